//! Problems with recursion: by name, and by `@` where it may not stand.

use crate::diagnostic::Diagnostic;
use crate::diagnostic::phrase;
use crate::diagnostic::phrase::LONGEST_LIST;
use crate::source::Span;
use crate::syntax::Symbol;
use crate::syntax::ast::Name;

/// Where a definition names the next one on a cycle.
pub(in crate::resolve) struct Call {
    pub(in crate::resolve) caller: Symbol,
    pub(in crate::resolve) is_fold: bool,
    /// Whether it is made for each element of a container.
    pub(in crate::resolve) is_for_each: bool,
    pub(in crate::resolve) span: Span,
}

/// `@name` or `@*name`
#[derive(Clone, Copy)]
pub(in crate::resolve) struct Mark {
    pub(in crate::resolve) name: Symbol,
    pub(in crate::resolve) is_starred: bool,
}

impl std::fmt::Display for Mark {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "@{}{}", if self.is_starred { "*" } else { "" }, self.name)
    }
}

pub(in crate::resolve) enum FoldProblem {
    Cycle(Vec<Call>),
    LocalRecursion { defined: Name, name: Name },
    OutsideFold { span: Span, mark: Mark },
    NotInside { span: Span, mark: Mark },
    NamedInExpression { fold: Name, mark: Mark },
    NotAFold(Name),
}

const WHY_NO_RECURSION: &str = "every Coal program ends, so no definition may use itself";

const FOLD_OVER_ELEMENTS: &str = "recur with `fold`, where `@*below` holds the result for each \
    element of a container:\n\x20 fun total(tree) = fold(tree) { | Node(n, @*below) => n + sum(below) }";

fn fold_example(name: Symbol) -> String {
    let is_fit =
        |name: &&str| name.starts_with(char::is_alphabetic) && !["list", "n"].contains(name);
    let name = Some(name.as_str()).filter(is_fit).unwrap_or("total");
    format!(
        "recur with `fold`, where `@rest` is the result for a smaller part:\n\x20 fun \
         {name}(list) = fold(list) {{ | [] => 0 | x :: @rest => x + rest }}\nor, to count down a \
         `nat`:\n\x20 fun {name}(n : nat) = fold(n) {{ | Zero => 1 | Succ(@rest) as m => m * rest \
         }}"
    )
}

impl From<FoldProblem> for Diagnostic {
    fn from(problem: FoldProblem) -> Self {
        match problem {
            FoldProblem::Cycle(calls) => cycle(&calls),
            FoldProblem::LocalRecursion { defined, name } => {
                Self::error("E0601", format!("`{name}` is used in its own definition"))
                    .with_label(name.span, "")
                    .with_label(defined.span, "it is in scope only after this")
                    .with_note(WHY_NO_RECURSION)
                    .with_help(fold_example(name.symbol))
            }
            FoldProblem::OutsideFold { span, mark } => {
                Self::error("E0602", format!("`{mark}` stands outside a `fold`"))
                    .with_label(span, "")
                    .with_help(
                        "only the clauses of a `fold` may recur: write `fold` in place of \
                         `match`, or drop the `@`",
                    )
            }
            FoldProblem::NotInside { span, mark } => {
                Self::error("E0603", format!("`{mark}` must be inside a constructor"))
                    .with_label(span, "")
                    .with_note(
                        "a fold ends because each step goes on with a smaller part of the value",
                    )
                    .with_help(match mark.is_starred {
                        true => format!("mark a part, as in `Node(_, {mark})`"),
                        false => format!("mark a part, as in `Succ({mark})` or `_ :: {mark}`"),
                    })
            }
            FoldProblem::NamedInExpression { fold, mark } => {
                let name = mark.name;
                let call = match mark.is_starred {
                    true => format!("map({fold}, {name})"),
                    false => format!("{fold}({name})"),
                };
                Self::error("E0604", format!("`{fold}({mark})` is only for top-level folds"))
                    .with_label(fold.span, "")
                    .with_help(format!(
                        "bind the part as `{name}`, and call `{call}` in the clause's body"
                    ))
            }
            FoldProblem::NotAFold(name) => {
                Self::error("E0604", format!("`{name}` is not a top-level fold"))
                    .with_label(name.span, "")
                    .with_help("only what is defined by `fold` can be called in a pattern")
            }
        }
    }
}

fn cycle(calls: &[Call]) -> Diagnostic {
    let names: Vec<_> = calls.iter().map(|call| call.caller).collect();
    let mut diagnostic = match names[..] {
        [only] => Diagnostic::error("E0601", format!("`{only}` is used in its own definition")),
        _ => Diagnostic::error(
            "E0601",
            format!("these definitions use each other: {}", phrase::cycle(&names)),
        ),
    };
    for (call, callee) in calls.iter().zip(names.iter().cycle().skip(1)).take(LONGEST_LIST) {
        let label = if calls.len() == 1 {
            String::new()
        } else {
            format!("`{}` uses `{callee}`", call.caller)
        };
        diagnostic = diagnostic.with_label(call.span, label);
    }
    let callee = |position: usize| names[(position + 1) % names.len()];
    let for_each = calls.iter().position(|call| call.is_for_each);
    let help = match (calls.iter().all(|call| call.is_fold), for_each) {
        (true, None) => {
            format!("a fold calls a fold only from a pattern, as in `_ :: {}(@rest)`", callee(0))
        }
        (true, Some(position)) => format!(
            "a fold calls a fold only from a pattern; for each element of a container, that is \
             `Node({}(@*results))`",
            callee(position)
        ),
        (false, None) => fold_example(names[0]),
        (false, Some(_)) => FOLD_OVER_ELEMENTS.to_owned(),
    };
    diagnostic.with_note(WHY_NO_RECURSION).with_help(help)
}
