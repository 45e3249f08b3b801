//! Problems with type expressions, and with declarations of types, traits and instances.

use crate::diagnostic::Diagnostic;
use crate::diagnostic::phrase::{self, LONGEST_LIST, count, quoted_list};
use crate::model::{Kind, Origin, SIZE_LIMIT};
use crate::source::Span;
use crate::syntax::Symbol;
use crate::syntax::ast::Name;

pub(in crate::resolve) enum TypeProblem {
    UnboundVariable { name: Name, similar: Option<Symbol> },
    ParameterTwice { name: Name, first: Span },
    AliasCycle(Vec<Origin>),
    ArgumentCount { span: Span, name: Symbol, takes: usize, given: usize },
    WrongKind { span: Span, text: String, found: Kind, wanted: Kind },
    EndlessKind(Span),
    TooLarge(Span),
    NotACotype(Span),
    UnknownField { owner: Symbol, label: Name, similar: Option<Symbol> },
    MissingFields { owner: Symbol, unfold: Name, missing: Vec<Symbol> },
    IncompleteHostCall(Span),
}

fn cycle_of(code: &'static str, what: &str, origins: &[Origin]) -> Diagnostic {
    let names: Vec<_> = origins.iter().map(|origin| origin.name).collect();
    let start = Diagnostic::error(code, format!("{what}: {}", phrase::cycle(&names)));
    origins.iter().take(LONGEST_LIST).fold(start, |it, origin| it.with_label(origin.span, ""))
}

fn describe(kind: &Kind) -> String {
    match kind {
        Kind::Row => "a row of fields".to_owned(),
        Kind::Constructor(_) => format!("a type constructor of kind `{kind}`"),
        Kind::Type | Kind::Var(_) => "a type".to_owned(),
    }
}

impl From<TypeProblem> for Diagnostic {
    fn from(problem: TypeProblem) -> Self {
        match problem {
            TypeProblem::UnboundVariable { name, similar } => {
                Self::error("E0214", format!("the type variable `{name}` is not a parameter"))
                    .with_label(name.span, "")
                    .with_note(
                        "a lower-case name in a type is a variable, which must be declared as in \
                         `type Box<a>`",
                    )
                    .with_similar(name.span, similar)
            }
            TypeProblem::ParameterTwice { name, first } => {
                Self::error("E0215", format!("the type parameter `{name}` is declared twice"))
                    .with_label(name.span, "again")
                    .with_label(first, "first")
            }
            TypeProblem::AliasCycle(aliases) => {
                cycle_of("E0216", "an alias stands for itself", &aliases).with_help(format!(
                    "a recursive type needs a constructor: `type {0} = {0}(…)`",
                    aliases[0].name
                ))
            }
            TypeProblem::ArgumentCount { span, name, takes, given } => {
                Self::error("E0305", format!("`{name}` takes {}", count(takes, "type argument")))
                    .with_label(
                        span,
                        format!(
                            "this gives it {}",
                            if given == 0 { "none".to_owned() } else { given.to_string() }
                        ),
                    )
            }
            TypeProblem::WrongKind { span, text, found, wanted } => {
                let diagnostic = Self::error(
                    "E0305",
                    format!("expected {}, found {}", describe(&wanted), describe(&found)),
                )
                .with_label(span, "");
                match (found, wanted) {
                    (_, Kind::Row) if !text.starts_with(char::is_lowercase) => diagnostic
                        .with_help("give a variable or a record type, whose fields are then meant"),
                    (Kind::Row, _) | (_, Kind::Row) => diagnostic.with_help(format!(
                        "a variable after `|` stands for fields, and the record of just those is \
                         `{{ | {text} }}`"
                    )),
                    (_, Kind::Constructor(_)) => diagnostic.with_help(
                        "name a type without its last arguments, as `List` or `Result<string>`",
                    ),
                    _ => diagnostic,
                }
            }
            TypeProblem::EndlessKind(span) => Self::error(
                "E0305",
                "the kind of this would contain itself, or exceed the size limit",
            )
            .with_label(span, "")
            .with_help("look for a type constructor that is given itself as an argument"),
            TypeProblem::TooLarge(span) => Self::error("E0702", "this type exceeds the size limit")
                .with_label(span, "")
                .with_note(format!(
                    "with its aliases expanded, a type may have {SIZE_LIMIT} distinct parts"
                )),
            TypeProblem::NotACotype(span) => Self::error("E0307", "an `unfold` must give a cotype")
                .with_label(span, "this is not declared by `cotype`"),
            TypeProblem::UnknownField { owner, label, similar } => {
                Self::error("E0307", format!("the cotype `{owner}` has no field `{label}`"))
                    .with_label(label.span, "")
                    .with_similar(label.span, similar)
            }
            TypeProblem::MissingFields { owner, unfold, missing } => {
                Self::error("E0307", format!("`{unfold}` does not give {}", quoted_list(&missing)))
                    .with_label(unfold.span, "")
                    .with_note(format!("an `unfold` gives every field of `{owner}` once"))
            }
            TypeProblem::IncompleteHostCall(span) => {
                Self::error("E0308", "a host call needs its arguments and a continuation")
                    .with_label(span, "")
                    .with_help("write `#{name : type}(arguments)(fn(result) => …)`")
            }
        }
    }
}

pub(in crate::resolve) enum TraitProblem {
    /// Each method with its type.
    MissingMethods {
        span: Span,
        owner: Symbol,
        missing: Vec<(Symbol, String)>,
    },
    UnknownMethod {
        name: Name,
        owner: Symbol,
        similar: Option<Symbol>,
    },
    ParentCycle(Vec<Origin>),
    ParentOfOtherType {
        span: Span,
        param: Symbol,
    },
    OpenRecordHead(Span),
}

impl From<TraitProblem> for Diagnostic {
    fn from(problem: TraitProblem) -> Self {
        match problem {
            TraitProblem::MissingMethods { span, owner, missing } => {
                let names: Vec<_> = missing.iter().map(|method| method.0).collect();
                let lines = missing
                    .iter()
                    .take(LONGEST_LIST)
                    .map(|(name, ty)| format!("\n  {name} : {ty}"));
                Self::error("E0403", format!("this instance lacks {}", quoted_list(&names)))
                    .with_label(span, "")
                    .with_note(format!("`{owner}` also declares{}", lines.collect::<String>()))
            }
            TraitProblem::UnknownMethod { name, owner, similar } => {
                let diagnostic =
                    Self::error("E0404", format!("`{name}` is not a method of `{owner}`"))
                        .with_label(name.span, "");
                match similar {
                    Some(_) => diagnostic.with_similar(name.span, similar),
                    None => diagnostic.with_help(
                        "an instance has exactly its trait's methods: define this outside it",
                    ),
                }
            }
            TraitProblem::ParentCycle(traits) => {
                cycle_of("E0409", "a trait is its own parent", &traits)
            }
            TraitProblem::ParentOfOtherType { span, param } => {
                Self::error("E0409", format!("a parent must be a trait of `{param}` itself"))
                    .with_label(span, "")
            }
            TraitProblem::OpenRecordHead(span) => {
                Self::error("E0410", "an instance cannot be for an open record")
                    .with_label(span, "")
                    .with_help("list all the fields, or wrap the record in a type of its own")
            }
        }
    }
}
