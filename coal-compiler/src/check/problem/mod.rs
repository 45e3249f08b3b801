//! What the checks find, and how it is told.

mod recursion;

use super::coverage::Gaps;
use super::patterns::Binder;
use super::polarity::Polarity;
use crate::diagnostic::{Diagnostic, Tag};
use crate::model::{DefId, Program, TypeId};
use crate::source::Span;

/// How many missing values, or calls of a cycle, a message shows.
const MOST_SHOWN: usize = 6;
/// How many characters of a missing value it shows.
const LONGEST_VALUE: usize = 200;

pub(super) enum Problem {
    /// Clauses leave values out. New ones would go at `insertion`, each after a `separator`.
    Missing {
        span: Span,
        gaps: Gaps,
        has_guards: bool,
        insertion: Span,
        separator: String,
    },
    NoClauses(Span),
    Refutable {
        span: Span,
        binder: Binder,
        gaps: Gaps,
    },
    UnreachableClause(Span),
    UnreachableGuard(Span),
    PatternLimit(Span),
    LiteralRange {
        span: Span,
        name: &'static str,
        wrapped: i64,
        /// The use that gives it the type, if it is in something generalised.
        user: Option<Span>,
    },
    /// With the name of its type.
    InfiniteLiteral(Span, &'static str),
    HostType(Span, String),
    Cycle(Vec<Link>),
    CycleLimit(Span),
    UnprovedCycle {
        links: Vec<Link>,
        /// Whether `--total` asks for the proof.
        is_required: bool,
    },
    TerminationLimit {
        span: Span,
        is_required: bool,
    },
    /// A constructor of `owner` holds `inner`, which is `owner` or holds it.
    RecursiveType {
        span: Span,
        owner: TypeId,
        inner: TypeId,
        polarity: Polarity,
    },
    Escape {
        span: Span,
        what: String,
        danger: &'static str,
    },
}

/// One step of a cycle: `caller` uses `name`, which leads to the next step's caller.
pub(super) struct Link {
    pub(super) caller: DefId,
    pub(super) name: DefId,
    pub(super) span: Span,
}

impl Problem {
    pub(super) fn diagnose(self, program: &Program) -> Diagnostic {
        match self {
            Self::Missing { span, gaps, has_guards, insertion, separator } => {
                missing(span, &gaps, has_guards, insertion, &separator)
            }
            Self::NoClauses(span) => Diagnostic::error("E0510", "this `match` has no clauses")
                .with_label(span, "")
                .with_note("only a value of type `void` needs none, as there is no such value")
                .with_help("add a clause `| pattern => result` for each case"),
            Self::Refutable { span, binder, gaps } => refutable(span, binder, &gaps),
            Self::UnreachableClause(span) => {
                Diagnostic::warning("W0501", "this clause is unreachable")
                    .with_tag(Tag::Unreachable)
                    .with_label(span, "the clauses before it take every value that this matches")
                    .with_help("remove it, or move it up")
            }
            Self::UnreachableGuard(span) => {
                Diagnostic::warning("W0501", "this alternative is unreachable")
                    .with_tag(Tag::Unreachable)
                    .with_label(span, "an earlier guard of the clause always holds")
            }
            Self::PatternLimit(span) => Diagnostic::error(
                "E0712",
                "checking these patterns takes more work than the limit",
            )
            .with_label(span, "too many combinations")
            .with_help(
                "end with a clause that takes any value, or match the parts in separate steps",
            ),
            Self::LiteralRange { span, name, wrapped, user } => {
                let larger = if name == "int32" { "`int64` or `bignum`" } else { "`bignum`" };
                let start =
                    Diagnostic::warning("W0502", format!("this number does not fit in `{name}`"))
                        .with_label(span, format!("wraps round to {wrapped}"));
                (user.into_iter())
                    .fold(start, |it, user| it.with_label(user, format!("here it is `{name}`")))
                    .with_help(format!("use {larger} to keep its value"))
            }
            Self::InfiniteLiteral(span, name) => {
                Diagnostic::warning("W0502", format!("this number does not fit in `{name}`"))
                    .with_label(span, "becomes infinity")
            }
            Self::HostType(span, ty) => Diagnostic::error(
                "E0390",
                format!("the host cannot take or give a value of type `{ty}`"),
            )
            .with_label(span, "in this call")
            .with_note(
                "the arguments and the result must be `unit`, `bool`, `char`, `string` or \
                     numbers, and the call must give all the arguments",
            ),
            Self::Cycle(links) => recursion::cycle(program, links),
            Self::CycleLimit(span) | Self::TerminationLimit { span, is_required: true } => {
                let message = "following instances from here takes more work than the limit";
                recursion::too_many_types(Diagnostic::error("E0713", message), span)
            }
            Self::TerminationLimit { span, is_required: false } => {
                let message = "the calls from here are too many to show that they end";
                recursion::too_many_types(Diagnostic::hint("H0601", message), span)
            }
            Self::UnprovedCycle { links, is_required } => {
                recursion::unproved_cycle(program, links, is_required)
            }
            Self::RecursiveType { span, owner, inner, polarity } => {
                recursion::recursive_type(program, span, [owner, inner], polarity)
            }
            Self::Escape { span, what, danger } => {
                Diagnostic::error("E0622", format!("{what} is not allowed under `--total`"))
                    .with_label(span, danger)
            }
        }
    }
}

fn missing(
    span: Span,
    gaps: &Gaps,
    has_guards: bool,
    insertion: Span,
    separator: &str,
) -> Diagnostic {
    let clauses: String =
        gaps.patterns.iter().flat_map(|pattern| [separator, "| ", pattern, " => ?"]).collect();
    let title =
        if gaps.patterns.len() == 1 { "add the missing clause" } else { "add the missing clauses" };
    let diagnostic = Diagnostic::error("E0510", "these clauses do not cover every value")
        .with_tag(Tag::MissingClauses)
        .with_label(span, format!("no clause for {}", list(gaps)))
        .with_fix(title, insertion, clauses);
    if has_guards {
        return diagnostic
            .with_note("a clause with guards covers nothing unless it ends with `otherwise`");
    }
    diagnostic
}

fn refutable(span: Span, binder: Binder, gaps: &Gaps) -> Diagnostic {
    let (place, help) = match binder {
        Binder::Parameter => (
            "a parameter",
            "`match` on it, or define the function by clauses: `fun f | … => … | … => …`",
        ),
        Binder::Let => ("a `let`", "use `match`, with a clause for each case"),
        Binder::Action => ("a `<-`", "give the result a name and `match` on it"),
    };
    Diagnostic::error("E0511", format!("the pattern of {place} must match every value"))
        .with_label(span, format!("does not match {}", list(gaps)))
        .with_help(help)
}

/// As in "`A`, `B` or `C`".
fn list(gaps: &Gaps) -> String {
    let quote = |value: &String| match value.char_indices().nth(LONGEST_VALUE) {
        Some((end, _)) => format!("`{}…`", &value[..end]),
        None => format!("`{value}`"),
    };
    let mut shown: Vec<_> = gaps.examples.iter().take(MOST_SHOWN).map(quote).collect();
    if gaps.has_more || gaps.examples.len() > MOST_SHOWN {
        shown.push("others".to_owned());
    }
    match shown.split_last() {
        Some((last, earlier)) if !earlier.is_empty() => format!("{} or {last}", earlier.join(", ")),
        _ => shown.concat(),
    }
}
