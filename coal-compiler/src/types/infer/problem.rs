//! What inference can find wrong, and its messages.

use super::generalize::DEPTH_LIMIT;
use crate::diagnostic::phrase::count;
use crate::diagnostic::{Diagnostic, Fix, Tag};
use crate::model::SIZE_LIMIT;
use crate::source::Span;
use crate::syntax::Symbol;

/// Two types whose texts are longer than this together go on lines of their own.
const LONGEST_INLINE: usize = 60;

/// A type that is not the expected one.
#[derive(Default)]
pub(super) struct Mismatch {
    pub(super) span: Span,
    pub(super) is_pattern: bool,
    pub(super) found: String,
    pub(super) expected: String,
    pub(super) because: Option<(Span, String)>,
    pub(super) notes: Vec<String>,
    pub(super) help: Option<String>,
    pub(super) fix: Option<Fix>,
}

impl From<Mismatch> for Diagnostic {
    fn from(mismatch: Mismatch) -> Self {
        let Mismatch { span, is_pattern, found, expected, because, notes, help, fix } = mismatch;
        let subject = if is_pattern { "this pattern is for" } else { "this is" };
        let mut diagnostic = if found.len() + expected.len() <= LONGEST_INLINE {
            Self::error("E0301", format!("expected `{expected}`, found `{found}`"))
                .with_tag(Tag::TypeMismatch)
                .with_label(span, format!("{subject} `{found}`"))
        } else {
            Self::error("E0301", "this does not have the expected type")
                .with_tag(Tag::TypeMismatch)
                .with_label(span, "")
                .with_note(format!("expected `{expected}`\n   found `{found}`"))
        };
        if let Some((span, text)) = because {
            diagnostic = diagnostic.with_label(span, text);
        }
        diagnostic.notes.extend(notes);
        diagnostic.help.extend(help);
        diagnostic.fixes.extend(fix);
        diagnostic
    }
}

/// The part at an `@*` holds nothing that the fold takes.
pub(super) struct NothingToFold {
    pub(super) span: Span,
    pub(super) part: String,
    pub(super) subject: String,
    /// Whether the fold takes the part as a whole.
    pub(super) is_subject: bool,
    pub(super) is_unknown: bool,
    pub(super) star: Span,
}

impl From<NothingToFold> for Diagnostic {
    fn from(problem: NothingToFold) -> Self {
        let NothingToFold { span, part, subject, is_subject, is_unknown, star } = problem;
        let diagnostic =
            Self::error("E0605", format!("`@*` finds no `{subject}` inside this part"))
                .with_label(span, format!("this is `{part}`"));
        if is_unknown {
            diagnostic.with_help("its type must be known here, so annotate the fold")
        } else if is_subject {
            diagnostic.with_fix("fold the part itself, with a plain `@`", star, "")
        } else {
            diagnostic
                .with_note(
                    "`@*` looks in a `List`, an `Option`, an `Array`, the values of a \
                             `Map` or a `HashMap`,\nand in tuples and records",
                )
                .with_help(
                    "for parts of another type, write top-level folds that call each \
                             other as `name(@part)` or `name(@*parts)`",
                )
        }
    }
}

/// How an entry point comes to have the wrong type.
pub(super) enum EntrySlip {
    Constant,
    ListOfActions,
}

/// What a field is asked of.
pub(super) enum Selected {
    /// With the label that may be meant.
    Record(Option<Symbol>),
    Function,
    Other,
    /// What an update is to copy.
    Updated {
        is_record: bool,
        similar: Option<Symbol>,
    },
}

pub(super) enum Problem {
    InfiniteType {
        span: Span,
        variable: String,
        whole: String,
    },
    TooManyArguments {
        callee: Span,
        name: Option<String>,
        ty: String,
        takes: usize,
        given: usize,
        surplus: Span,
    },
    PipedIntoValue {
        span: Span,
        ty: String,
    },
    NoSuchField {
        span: Span,
        subject: Span,
        label: Symbol,
        ty: String,
        selected: Selected,
    },
    /// The `bind` of an `M.do` does not take an action and a function.
    UnfitBind {
        span: Span,
        ty: String,
    },
    EntryType {
        span: Span,
        name: Symbol,
        found: String,
        slip: Option<EntrySlip>,
    },
    TooLarge(Span),
    TooMuchWork(Span),
    UnusedLocal {
        name: Symbol,
        span: Span,
        fix: Option<Fix>,
        /// A plain string that names it as an interpolation would.
        template: Option<Span>,
    },
    UnusedAction {
        name: Option<Symbol>,
        span: Span,
    },
}

impl From<Problem> for Diagnostic {
    fn from(problem: Problem) -> Self {
        match problem {
            Problem::InfiniteType { span, variable, whole } => {
                Self::error("E0302", "this would need a type that contains itself")
                    .with_tag(Tag::InfiniteType)
                    .with_label(span, format!("`{variable}` would have to be `{whole}`"))
                    .with_help(
                        "look for a missing argument, or a list where one item is meant; a type \
                         that really nests needs a `type` definition",
                    )
            }
            Problem::TooManyArguments { callee, name, ty, takes, given, surplus } => {
                let name = name.map_or("this".to_owned(), |name| format!("`{name}`"));
                if takes == 0 {
                    return Self::error("E0303", format!("{name} is not a function"))
                        .with_tag(Tag::TooManyArguments)
                        .with_label(callee, format!("this is `{ty}`, and takes no arguments"));
                }
                Self::error(
                    "E0303",
                    format!("{name} takes {}, but is given {given}", count(takes, "argument")),
                )
                .with_tag(Tag::TooManyArguments)
                .with_label(surplus, "too many")
                .with_label(callee, format!("this is `{ty}`"))
            }
            Problem::PipedIntoValue { span, ty } => {
                Self::error("E0303", "what follows `|.` is not a function")
                    .with_tag(Tag::TooManyArguments)
                    .with_label(span, format!("this is `{ty}`"))
                    .with_note("`x |. f(a)` means `f(a, x)`, so leave out the last argument")
            }
            Problem::NoSuchField { span, subject, label, ty, selected } => {
                no_such_field(span, subject, label, &ty, selected)
            }
            Problem::UnfitBind { span, ty } => {
                Self::error("E0309", "this module's `bind` cannot join the statements of a `do`")
                    .with_label(span, format!("its `bind` is `{ty}`"))
                    .with_note("`M.do { x <- action; rest }` is `M.bind(action, fn(x) => rest)`")
                    .with_help("it must take the action first, and then a function")
            }
            Problem::EntryType { span, name, found, slip } => {
                let help = match slip {
                    Some(EntrySlip::Constant) => format!("make it a function: `fun {name}() = …`"),
                    Some(EntrySlip::ListOfActions) => "to run an action for each item of a list, \
                                                       use `for_each` from `Coal.Monad`"
                        .to_owned(),
                    None => format!(
                        "a program is an action, as in `fun {name}() = println(6 * 7)`, with \
                         `import IO(println)`"
                    ),
                };
                Self::error("E0306", format!("`{name}` must have the type `unit -> IO<a>`"))
                    .with_label(span, format!("this is `{found}`"))
                    .with_help(help)
            }
            Problem::TooLarge(span) => Self::error("E0702", "the types here exceed the size limit")
                .with_label(span, "")
                .with_note(format!(
                    "a type may have {SIZE_LIMIT} distinct parts and nest {DEPTH_LIMIT} deep; \
                     more usually comes of a type that doubles at each step"
                ))
                .with_help("annotations with fixed types keep them small"),
            Problem::TooMuchWork(span) => {
                Self::error("E0702", "inferring these types takes more work than the limit")
                    .with_label(span, "the limit was reached here")
                    .with_note(
                        "each use of a type that is large and not yet fixed goes through all of it",
                    )
                    .with_help(
                        "give wide records and much-used values annotations with fixed types",
                    )
            }
            Problem::UnusedLocal { name, span, fix, template } => {
                unused_local(name, span, fix, template)
            }
            Problem::UnusedAction { name, span } => {
                let what =
                    name.map_or("this action".to_owned(), |name| format!("the action `{name}`"));
                Self::warning("W0301", format!("{what} is unused, so it never runs"))
                    .with_label(span, "")
                    .with_note(
                        "an `IO` value only describes what to do: just what `main` returns is run",
                    )
                    .with_help("make it a statement of a `do` block")
            }
        }
    }
}

fn no_such_field(
    span: Span,
    subject: Span,
    label: Symbol,
    ty: &str,
    selected: Selected,
) -> Diagnostic {
    let is_record =
        matches!(selected, Selected::Record(_) | Selected::Updated { is_record: true, .. });
    let what = if is_record { "this record has" } else { "this is not a record, so it has" };
    let diagnostic = Diagnostic::error("E0304", format!("{what} no field `{label}`"))
        .with_label(span, "")
        .with_label(subject, format!("this is `{ty}`"));
    match selected {
        Selected::Record(similar) | Selected::Updated { similar: similar @ Some(_), .. } => {
            diagnostic.with_similar(span, similar)
        }
        Selected::Updated { is_record: true, .. } => diagnostic.with_help(format!(
            "`with` replaces a field that is there; `{{ {label} = … | record }}` adds one"
        )),
        Selected::Updated { .. } => diagnostic.with_help(
            "`with` copies a record; if one lies in a data type, take it out with a pattern",
        ),
        Selected::Function => diagnostic.with_help(format!(
            "functions are composed with `<<`, as in `f << {label}`; to select from \
                         the result, give the arguments first"
        )),
        Selected::Other => diagnostic.with_help(format!(
            "to call a function on it, write `{label}(x)` or `x |. {label}`; to look \
                         inside a data type, use `match`"
        )),
    }
}

fn unused_local(name: Symbol, span: Span, fix: Option<Fix>, template: Option<Span>) -> Diagnostic {
    let mut diagnostic = Diagnostic::warning("W0202", format!("`{name}` is never used"))
        .with_tag(Tag::UnusedLocal)
        .with_label(span, "");
    diagnostic.fixes.extend(fix);
    match template {
        Some(string) => diagnostic
            .with_label(string, "a plain string stays as it is written")
            .with_help(format!("to put the value in it, write `$\"… {{{name}}} …\"`")),
        None => diagnostic,
    }
}
