//! What can be wrong with constraints, and its messages.

use crate::diagnostic::{Diagnostic, Tag};
use crate::source::Span;
use crate::syntax::Symbol;

/// How many of the needs on an ambiguous type are pointed at. A few are enough to find the type.
const MOST_NEEDS_SHOWN: usize = 4;

/// The syntax that asks for an instance.
#[derive(PartialEq, Eq)]
pub(super) enum UseSyntax {
    /// An integer literal.
    Literal,
    /// A statement of a `do` block.
    Statement,
    /// A part of an interpolation.
    Part,
    /// A name or an operator.
    Name(String),
}

/// A constraint that no instance meets.
pub(super) struct Unmet {
    pub(super) span: Span,
    pub(super) syntax: UseSyntax,
    pub(super) trait_name: Symbol,
    pub(super) ty: String,
    /// The constraint that led to this one, if another did.
    pub(super) needed: Option<String>,
    pub(super) is_function: bool,
    /// The type's name, if it is built in or standard.
    pub(super) standard_name: Option<Symbol>,
    /// Whether the trait or the type is the program's own, so that an instance is natural.
    pub(super) is_own: bool,
    /// Whether the trait is a standard one, and the program has its own of that name.
    pub(super) is_trait_hidden: bool,
    /// The module of the trait, if it is the program's own and another trait has its name.
    pub(super) trait_module: Option<Symbol>,
    /// Where the definition that is used comes to need it.
    pub(super) source: Option<Span>,
}

pub(super) enum Problem {
    Unmet(Box<Unmet>),
    /// Each constraint on the open type, and where it arises.
    Ambiguous(Vec<(Span, String)>),
    DuplicateInstance {
        head: String,
        first: Span,
        second: Span,
    },
    Overlap {
        span: Span,
        constraint: String,
        instances: [Span; 2],
    },
    /// A hash is needed of a type whose `==` is decided by an instance for `head`.
    OwnEquality {
        span: Span,
        ty: String,
        head: String,
        instance: Span,
        is_by_order: bool,
    },
    MissingParent {
        span: Span,
        head: String,
        missing: String,
    },
    MethodNeedsMore {
        span: Span,
        method: Symbol,
        constraint: String,
    },
    Endless(Span),
    /// `slip` is a type variable that looks meant as a built-in type, and that type.
    Omitted {
        span: Span,
        constraint: String,
        slip: Option<(Symbol, &'static str)>,
    },
}

impl From<Problem> for Diagnostic {
    fn from(problem: Problem) -> Self {
        match problem {
            Problem::Unmet(unmet) => unmet.diagnostic(),
            Problem::Ambiguous(needs) => {
                let start = Self::error("E0402", "the type here is ambiguous");
                (needs.into_iter().take(MOST_NEEDS_SHOWN))
                    .fold(start, |it, (span, need)| {
                        it.with_label(span, format!("this needs `{need}`"))
                    })
                    .with_note(
                        "nothing says which type is meant, and none of `int32`, `int64`, \
                         `bignum`, `double`, `nat` and `unit` will do",
                    )
                    .with_help("say which with an annotation, as in `(value : Type)`")
            }
            Problem::DuplicateInstance { head, first, second } => {
                Self::error("E0405", format!("there are two instances `{head}`"))
                    .with_tag(Tag::DuplicateInstance)
                    .with_label(second, "the second")
                    .with_label(first, "the first")
                    .with_note("instances hold in the whole program, whichever module has them")
            }
            Problem::Overlap { span, constraint, instances: [one, other] } => {
                Self::error("E0406", format!("two instances fit `{constraint}` equally well"))
                    .with_label(span, "needed here")
                    .with_label(one, "this one fits")
                    .with_label(other, "and so does this")
                    .with_help(format!(
                        "add `instance {constraint}`: the most specific instance wins"
                    ))
            }
            Problem::OwnEquality { span, ty, head, instance, is_by_order } => {
                let method = if is_by_order { "compare" } else { "==" };
                Self::error(
                    "E0411",
                    format!("`{ty}` has its own `{method}`, but no `hash` to match"),
                )
                .with_label(span, format!("this needs `Hashable<{ty}>`"))
                .with_label(instance, "this decides what is equal")
                .with_note("equal keys must have equal hashes, or a lookup would miss them")
                .with_help(format!(
                    "import `Coal.Hashable(Hashable)`, and hash just what `{method}` looks at: \
                         `instance Hashable<{head}> {{ fun hash(value) = hash(…) }}`"
                ))
            }
            Problem::MissingParent { span, head, missing } => {
                Self::error("E0407", format!("the instance `{head}` needs an instance `{missing}`"))
                    .with_label(span, "")
                    .with_note(
                        "a type has an instance of a trait only if it has those of the trait's \
                         parents",
                    )
                    .with_help(format!("add `instance {missing} {{ … }}`"))
            }
            Problem::MethodNeedsMore { span, method, constraint } => {
                Self::error("E0408", format!("`{method}` is less general than its trait declares"))
                    .with_label(span, format!("this needs `{constraint}`"))
                    .with_note(
                        "the trait promises the method for every such type, with no constraint",
                    )
            }
            Problem::Endless(span) => {
                Self::error("E0703", "the constraints here exceed the size limit")
                    .with_label(span, "")
                    .with_note("each instance that is tried asks for one of a larger type")
            }
            Problem::Omitted { span, constraint, slip } => {
                let help = match slip {
                    Some((name, meant)) => format!(
                        "`{name}` is a type variable, and stands for any type: is `{meant}` meant?"
                    ),
                    None => format!(
                        "it has been inferred; to say so, add `with ({constraint})` after the type"
                    ),
                };
                Self::warning("W0401", format!("the `with` clause omits `{constraint}`"))
                    .with_label(span, format!("this needs `{constraint}`"))
                    .with_help(help)
            }
        }
    }
}

impl Unmet {
    fn diagnostic(&self) -> Diagnostic {
        let Self { span, trait_name, ty, .. } = self;
        let missing = format!("{trait_name}<{ty}>");
        let headline = format!("`{ty}` has no instance of `{trait_name}`");
        let needed = self.needed.as_ref().unwrap_or(&missing);
        let mut diagnostic = match &self.syntax {
            UseSyntax::Literal if self.needed.is_none() && trait_name.as_str() == "Numeric" => {
                Diagnostic::error("E0401", format!("expected `{ty}`, found a number"))
                    .with_tag(Tag::MissingInstance)
                    .with_label(*span, format!("this is used as `{ty}`"))
                    .with_note(format!(
                        "a number can be any type that is `Numeric`, but {headline}"
                    ))
            }
            UseSyntax::Literal => Diagnostic::error("E0401", headline)
                .with_tag(Tag::MissingInstance)
                .with_label(*span, format!("this needs `{needed}`")),
            UseSyntax::Statement => Diagnostic::error("E0401", headline)
                .with_tag(Tag::MissingInstance)
                .with_label(*span, format!("as a statement of `do`, this needs `{needed}`")),
            UseSyntax::Part => Diagnostic::error("E0401", headline)
                .with_tag(Tag::MissingInstance)
                .with_label(*span, format!("to be put in a string, this needs `{needed}`")),
            UseSyntax::Name(name) => Diagnostic::error("E0401", headline)
                .with_tag(Tag::MissingInstance)
                .with_label(*span, format!("`{name}` needs `{needed}` here")),
        };
        if let Some(source) = self.source {
            diagnostic = diagnostic.with_label(source, "because of this");
        }
        if self.needed.is_some() {
            diagnostic = diagnostic.with_note(format!("`{needed}` needs `{missing}`"));
        }
        if let Some(module) = self.trait_module {
            let note = format!("of the traits called `{trait_name}`, this is that of `{module}`");
            diagnostic = diagnostic.with_note(note);
        }
        diagnostic.help.extend(self.help(&missing));
        diagnostic
    }

    fn help(&self, missing: &str) -> Option<String> {
        let is_plus = self.syntax == UseSyntax::Name("+".to_owned());
        let name = self.standard_name.map_or("", Symbol::as_str);
        let help = match (self.trait_name.as_str(), name) {
            ("Numeric", "string") if is_plus => "strings are joined with `+++`",
            ("Numeric", "IO" | "Option") if self.syntax == UseSyntax::Literal => {
                "wrap a plain value with `pure(…)`"
            }
            ("Numeric" | "Divisible" | "Modulo", "Option" | "Result") => {
                "there may be no number in it: take it apart with `match` first"
            }
            (_, "IO") => "this is an action: get its result in a `do` block, with `x <- action;`",
            ("ToJson" | "FromJson", _) if self.is_function && self.needed.is_some() => {
                "JSON cannot hold a function: leave it out, or give the type that holds it an \
                 instance of its own"
            }
            ("ToJson", "Map" | "HashMap") | ("FromKey", _) => {
                "only a map with `string` keys is a JSON object: use a list of its pairs, with \
                 `to_list` and `from_list`"
            }
            ("ToJson" | "FromJson", name) if !name.is_empty() => {
                return Some(format!(
                    "this type has no JSON form: convert it, or define `instance {missing} {{ … }}`"
                ));
            }
            ("Numeric", "List") if is_plus => "lists are joined with `++`",
            ("Numeric", "string") => "`show` from `Coal.Show` turns a number into a `string`",
            ("Numeric", "bool") => "a number is not a truth value: compare it, as in `n != 0`",
            ("Numeric", "char") => "`ord` and `chr` from `Char` go between characters and numbers",
            ("Modulo", "float" | "double") => "`%` is for whole numbers; `Math` has `remainder`",
            ("Applicative", "Result") => {
                "the last parameter of `Result` is its error, so it has no `pure`: write `Ok(…)`, \
                 also in a `Result.do`"
            }
            ("Functor" | "Monad", "Result") => {
                "the last parameter of `Result` is its error, so it is no monad: use `Result.do`, or \
                 `map` and `and_then` from `Result`"
            }
            _ if self.is_function && self.syntax == UseSyntax::Literal => {
                "a function is expected here: is there an argument too many?"
            }
            _ if self.is_function && self.needed.is_some() => {
                "nothing is derived for a value that holds a function"
            }
            _ if self.is_function => "this is a function: is an argument missing?",
            (name, _) if self.is_trait_hidden => {
                return Some(format!(
                    "this needs the standard `{name}`, which is not the program's own trait \
                     of that name: remove yours, so that the instances are of the standard one"
                ));
            }
            _ if self.is_own && self.syntax != UseSyntax::Literal => {
                return Some(format!("define one: `instance {missing} {{ … }}`"));
            }
            _ => return None,
        };
        Some(help.to_owned())
    }
}
