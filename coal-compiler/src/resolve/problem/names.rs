//! Problems with names: those that are not there, and those that are there twice.

use crate::diagnostic::{Diagnostic, Fix, Tag};
use crate::model::{Entry, Space};
use crate::source::Span;
use crate::syntax::Symbol;
use crate::syntax::ast::Name;

pub(in crate::resolve) enum NameProblem {
    Clash {
        name: Symbol,
        first: Entry,
        second: Entry,
    },
    Unknown {
        space: Space,
        name: Name,
        similar: Option<Symbol>,
    },
    /// An unknown name such as `todo`.
    Placeholder(Name),
    UnknownNamespace {
        name: Name,
        similar: Option<Symbol>,
        import: Fix,
    },
    /// A module's or a type's name, where `::` takes it for a constructor.
    PathWithColons {
        name: Name,
        is_module: bool,
    },
    NotAType(Name),
    NotATrait(Name),
    Shadowing {
        name: Name,
        first: Span,
    },
    ParameterAsFunction {
        owner: Name,
        parameter: Span,
    },
    BoundTwice {
        name: Name,
        first: Span,
    },
    LabelTwice {
        label: Name,
        first: Span,
    },
    /// An update that gives a field a value, and also changes a field inside it.
    OverlappingPaths {
        label: Name,
        first: Span,
    },
}

impl From<NameProblem> for Diagnostic {
    fn from(problem: NameProblem) -> Self {
        match problem {
            NameProblem::Clash { name, first, second } => clash(name, first, second),
            NameProblem::Unknown { space, name, similar } => {
                let what = match space {
                    Space::Value => "name",
                    Space::Constructor => "constructor",
                    Space::Field => "cotype field",
                    Space::Type => "type or trait",
                };
                Self::error("E0209", format!("unknown {what} `{name}`"))
                    .with_tag(Tag::UnknownName)
                    .with_label(name.span, "not defined or imported")
                    .with_similar(name.span, similar)
            }
            NameProblem::Placeholder(name) => {
                Self::error("E0209", format!("unknown name `{name}`"))
                    .with_tag(Tag::UnknownName)
                    .with_label(name.span, "not defined or imported")
                    .with_hole(name.span)
            }
            NameProblem::UnknownNamespace { name, similar, import } => {
                let diagnostic =
                    Self::error("E0210", format!("`{name}` is not imported as a namespace"))
                        .with_label(name.span, "");
                match similar {
                    Some(_) => diagnostic.with_similar(name.span, similar),
                    None => Self { fixes: vec![import], ..diagnostic },
                }
            }
            NameProblem::PathWithColons { name, is_module } => {
                let help = match is_module {
                    true => format!(
                        "`::` builds a list; a module's item is `{name}.item`, after `import \
                         namespace {name}`"
                    ),
                    false => "`::` builds a list; a constructor is written without its type's name"
                        .to_owned(),
                };
                Self::error("E0209", format!("unknown constructor `{name}`"))
                    .with_tag(Tag::UnknownName)
                    .with_label(name.span, "")
                    .with_help(help)
            }
            NameProblem::NotAType(name) => {
                Self::error("E0218", format!("`{name}` is a trait, not a type"))
                    .with_label(name.span, "")
                    .with_help(format!("use a type variable, and constrain it: `with ({name}<a>)`"))
            }
            NameProblem::NotATrait(name) => {
                Self::error("E0218", format!("`{name}` is a type, not a trait"))
                    .with_label(name.span, "")
            }
            NameProblem::Shadowing { name, first } => {
                Self::error("E0211", format!("`{name}` is already the name of a local variable"))
                    .with_label(name.span, "this would hide it")
                    .with_label(first, "it is bound here")
                    .with_help(format!(
                        "a variable keeps its one value: choose another name, such as `new_{name}`"
                    ))
            }
            NameProblem::ParameterAsFunction { owner, parameter } => Self::error(
                "E0211",
                format!("the parameter `{owner}` has the name of its own function"),
            )
            .with_label(parameter, "")
            .with_help("choose another name for it"),
            NameProblem::BoundTwice { name, first } => {
                Self::error("E0212", format!("`{name}` is bound twice"))
                    .with_label(name.span, "again")
                    .with_label(first, "first")
                    .with_help(
                        "give each part its own name; to ask that they be equal, use a guard",
                    )
            }
            NameProblem::LabelTwice { label, first } => {
                Self::error("E0213", format!("the field `{label}` is given twice"))
                    .with_label(label.span, "again")
                    .with_label(first, "first")
            }
            NameProblem::OverlappingPaths { label, first } => {
                Self::error("E0213", format!("`{label}` is changed both as a whole and in part"))
                    .with_label(label.span, "again")
                    .with_label(first, "first")
                    .with_help(format!("make it one change, as in `{label} = {{ value with … }}`"))
            }
        }
    }
}

fn clash(name: Symbol, first: Entry, second: Entry) -> Diagnostic {
    let (diagnostic, help) = match (first.source, second.source) {
        (Some(one), Some(other)) => (
            Diagnostic::error(
                "E0208",
                format!("`{name}` is imported from both `{one}` and `{other}`"),
            ),
            format!(
                "import only one, and reach the other as `{other}.{name}` after `import namespace \
                 {other}`"
            ),
        ),
        (Some(module), None) | (None, Some(module)) => (
            Diagnostic::error(
                "E0208",
                format!("`{name}` is both defined here and imported from `{module}`"),
            ),
            format!(
                "rename yours, or reach the other as `{module}.{name}` after `import namespace \
                 {module}`"
            ),
        ),
        (None, None) => (
            Diagnostic::error("E0207", format!("`{name}` is defined twice")),
            match name.as_str().starts_with(char::is_lowercase) {
                true => format!(
                    "rename or remove one of them; a function by cases is one definition, as in \
                     `fun {name} | 0 => … | n => …`"
                ),
                false => "rename or remove one of them".to_owned(),
            },
        ),
    };
    let how = |entry: Entry| if entry.source.is_some() { "imported" } else { "defined" };
    diagnostic
        .with_label(second.span, format!("{} here", how(second)))
        .with_label(first.span, format!("first {} here", how(first)))
        .with_help(help)
}
