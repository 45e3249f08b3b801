//! Problems with the form of patterns.

use crate::diagnostic::Diagnostic;
use crate::diagnostic::phrase::{LONGEST_LIST, count};
use crate::source::Span;
use crate::syntax::Symbol;
use crate::syntax::ast::Name;

pub(in crate::resolve) enum PatternProblem {
    FieldCount { span: Span, name: Symbol, takes: usize, given: usize },
    UnevenOr { name: Name, side: Span },
}

impl From<PatternProblem> for Diagnostic {
    fn from(problem: PatternProblem) -> Self {
        match problem {
            PatternProblem::FieldCount { span, name, takes, given } => {
                let fields = vec!["_"; takes.min(LONGEST_LIST)].join(", ");
                let example =
                    if takes == 0 { name.to_string() } else { format!("{name}({fields})") };
                Self::error("E0501", format!("`{name}` has {}", count(takes, "field")))
                    .with_label(span, format!("this pattern has {}", count(given, "field")))
                    .with_help(format!("a pattern names every field, as in `{example}`"))
            }
            PatternProblem::UnevenOr { name, side } => {
                Self::error("E0502", format!("`{name}` is not bound on every side of `or`"))
                    .with_label(side, format!("this does not bind `{name}`"))
                    .with_label(name.span, "this does")
            }
        }
    }
}
