//! Problems with finding modules, and with their imports and exports.

use crate::diagnostic::phrase::LONGEST_LIST;
use crate::diagnostic::{Diagnostic, Fix, Tag, phrase};
use crate::loader::relative_path;
use crate::source::Span;
use crate::syntax::ast::Name;
use crate::syntax::{Symbol, is_module_path};

pub(crate) enum LoadProblem {
    /// The span is that of the import, if one asks for the module.
    NotFound {
        module: Symbol,
        span: Option<Span>,
        similar: Option<Symbol>,
        /// The package whose namespace the path starts with, and the rest of the path.
        in_package: Option<(Symbol, Symbol)>,
    },
    Unreadable {
        reason: String,
        span: Option<Span>,
    },
    /// Two packages have one namespace, and the module is in both.
    Ambiguous {
        module: Symbol,
        packages: [Symbol; 2],
        span: Option<Span>,
    },
    WrongName {
        declared: Name,
        expected: Symbol,
    },
    /// Each import on the cycle, starting with the one that closes it.
    Cycle(Vec<Name>),
    NoEntryPoint {
        module: Symbol,
        name: Symbol,
        span: Option<Span>,
        similar: Option<Symbol>,
    },
    MalformedEntryPoint(String),
}

impl From<LoadProblem> for Diagnostic {
    fn from(problem: LoadProblem) -> Self {
        let at = |diagnostic: Self, span: Option<Span>| {
            span.into_iter().fold(diagnostic, |it, span| it.with_label(span, ""))
        };
        match problem {
            LoadProblem::NotFound { module, span, similar, in_package } => {
                let note = match in_package {
                    Some((package, path)) => {
                        format!("the package {package} has no `{}`", relative_path(path.as_str()))
                    }
                    None => format!(
                        "it is not a standard module, and no source root has `{}`",
                        relative_path(module.as_str())
                    ),
                };
                let diagnostic =
                    at(Self::error("E0201", format!("there is no module `{module}`")), span)
                        .with_note(note);
                span.into_iter().fold(diagnostic, |it, span| it.with_similar(span, similar))
            }
            LoadProblem::Unreadable { reason, span } => at(Self::error("E0202", reason), span),
            LoadProblem::Ambiguous { module, packages: [one, other], span } => {
                let message = format!("the packages {one} and {other} both have `{module}`");
                at(Self::error("E0219", message), span)
                    .with_note("their names give one namespace")
                    .with_help("give one of them another name in `coal.json`")
            }
            LoadProblem::WrongName { declared: Name { symbol, span }, expected } => {
                let diagnostic = Self::error(
                    "E0203",
                    format!(
                        "the module `{symbol}` must be in a file `{}`",
                        relative_path(symbol.as_str())
                    ),
                )
                .with_label(span, "")
                .with_help("rename or move the file: a module's path and its file's must match");
                match is_module_path(expected.as_str()) {
                    true => diagnostic.with_fix(
                        format!("or call the module `{expected}`"),
                        span,
                        expected.as_str(),
                    ),
                    false => diagnostic,
                }
            }
            LoadProblem::Cycle(imports) => {
                let names: Vec<_> = imports.iter().map(|import| import.symbol).collect();
                let start = Self::error(
                    "E0204",
                    format!("the imports form a cycle: {}", phrase::cycle(&names)),
                );
                (imports.iter().take(LONGEST_LIST))
                    .fold(start, |it, import| it.with_label(import.span, ""))
                    .with_help("move what they share into a module that imports none of them")
            }
            LoadProblem::NoEntryPoint { module, name, span, similar } => {
                let diagnostic = at(
                    Self::error("E0217", format!("the module `{module}` has no `{name}` to run")),
                    span,
                );
                diagnostic.with_help(match similar {
                    Some(similar) => format!("is `{similar}` meant to be it?"),
                    None => format!("define `fun {name}() = …`, which gives an `IO` action"),
                })
            }
            LoadProblem::MalformedEntryPoint(text) => Self::error(
                "E0217",
                format!("the entry point `{text}` is not of the form `Module.name`"),
            ),
        }
    }
}

pub(in crate::resolve) enum ImportProblem {
    /// Two imports give one qualifier to different modules.
    NamespaceTwice {
        name: Name,
        first: Span,
    },
    /// `M.do`, where `M` has no `bind`.
    NoBind {
        module: Name,
        keyword: Span,
    },
    /// `homes` are the standard modules that do have the name.
    Missing {
        module: Symbol,
        name: Name,
        similar: Option<Symbol>,
        homes: Vec<Symbol>,
    },
    Private {
        module: Symbol,
        /// As the module's own header has it.
        path: Symbol,
        name: Name,
        definition: Span,
    },
    InPrelude {
        module: Symbol,
        name: Name,
    },
    BareConstructor {
        name: Name,
        owner: Symbol,
    },
    NoSuchMember {
        owner: Name,
        name: Name,
        similar: Option<Symbol>,
    },
    UnknownExport {
        name: Name,
        similar: Option<Symbol>,
    },
    Unused {
        name: Name,
        fix: Fix,
    },
}

impl From<ImportProblem> for Diagnostic {
    fn from(problem: ImportProblem) -> Self {
        match problem {
            ImportProblem::NamespaceTwice { name, first } => {
                Self::error("E0208", format!("`{name}` is the namespace of two modules"))
                    .with_label(name.span, "again")
                    .with_label(first, "first")
                    .with_help("give one of them another name with `as`")
            }
            ImportProblem::NoBind { module, keyword } => {
                Self::error("E0205", format!("`{module}` exports no `bind`"))
                    .with_label(module.span.to(keyword), "")
                    .with_note(format!("`{module}.do` joins its statements with `{module}.bind`"))
                    .with_help("a monad, such as `IO`, `Option` or `List`, takes a plain `do`")
            }
            ImportProblem::Missing { module, name, similar, homes } => {
                let diagnostic =
                    Self::error("E0205", format!("the module `{module}` has no `{name}`"))
                        .with_label(name.span, "")
                        .with_similar(name.span, similar);
                match homes.is_empty() {
                    true => diagnostic,
                    false => diagnostic.with_help(format!(
                        "there is a `{name}` in {}",
                        phrase::quoted_list(&homes)
                    )),
                }
            }
            ImportProblem::Private { module, path, name, definition } => {
                Self::error("E0205", format!("the module `{module}` does not export `{name}`"))
                    .with_label(name.span, "")
                    .with_label(definition, "it is defined here")
                    .with_help(format!("add it to the list after `module {path}`"))
            }
            ImportProblem::InPrelude { module, name } => {
                Self::error("E0205", format!("the module `{module}` has no `{name}`"))
                    .with_label(name.span, "")
                    .with_help(format!("`{name}` is in scope everywhere, and needs no import"))
            }
            ImportProblem::BareConstructor { name, owner } => Self::error(
                "E0205",
                format!("`{name}` is a constructor, and is listed with its type"),
            )
            .with_label(name.span, "")
            .with_fix(
                format!("write `{owner}({name})`, or `{owner}` for all its constructors"),
                name.span,
                format!("{owner}({name})"),
            ),
            ImportProblem::NoSuchMember { owner, name, similar } => {
                Self::error("E0205", format!("`{owner}` comes with no `{name}`"))
                    .with_label(name.span, "")
                    .with_similar(name.span, similar)
            }
            ImportProblem::UnknownExport { name, similar } => {
                Self::error("E0206", format!("`{name}` is exported, but not defined"))
                    .with_label(name.span, "")
                    .with_similar(name.span, similar)
            }
            ImportProblem::Unused { name, fix } => {
                Self::warning("W0201", format!("`{name}` is imported, but never used"))
                    .with_tag(Tag::UnusedImport)
                    .with_label(name.span, "")
                    .with_fix(fix.title, fix.span, fix.replacement)
            }
        }
    }
}
