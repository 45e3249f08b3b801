//! What the hints say.

use crate::diagnostic::Diagnostic;
use crate::diagnostic::phrase::{LONGEST_LIST, quoted_list};
use crate::model::{Printer, Program, Ty};
use crate::source::Span;
use crate::syntax::Symbol;

/// The most bytes of an expression that advice repeats.
const LONGEST_QUOTE: usize = 30;

pub(super) enum Problem {
    NegativeNat {
        literal: Span,
        /// The use that gives it the type, if it is in something generalised.
        user: Option<Span>,
    },
    /// The field at `span` is added to the record at `base`.
    HiddenField {
        label: Symbol,
        span: Span,
        base: Span,
    },
    RepeatedLet {
        name: Span,
        uses: [(Ty, Span); 2],
    },
    /// The use at `span` orders the type that is written at `record`, with these labels.
    RecordOrder {
        span: Span,
        labels: Vec<Symbol>,
        record: Span,
    },
}

impl Problem {
    pub(super) fn diagnose(self, program: &Program) -> Diagnostic {
        match self {
            Self::NegativeNat { literal, user } => {
                let hint = Diagnostic::hint("H0301", "a `nat` cannot be negative")
                    .with_label(literal, "this is 0 as a `nat`");
                (user.into_iter())
                    .fold(hint, |hint, user| hint.with_label(user, "here it is a `nat`"))
                    .with_help("write `0` if that is meant, or use a signed type such as `int32`")
            }
            Self::HiddenField { label, span, base } => {
                let record = quote(program, base).unwrap_or("…");
                Diagnostic::hint("H0302", format!("this adds a second field `{label}`"))
                    .with_label(span, "hides the older field, and does not replace it")
                    .with_label(base, format!("this has `{label}` already"))
                    .with_help(format!("to replace it, write `{{ {record} with {label} = … }}`"))
            }
            Self::RepeatedLet { name, uses } => repeated_let(program, name, uses),
            Self::RecordOrder { span, labels, record } => record_order(span, &labels, record),
        }
    }
}

/// The text at a place, if it is short enough to stand in a sentence.
fn quote(program: &Program, span: Span) -> Option<&str> {
    let text = program.sources.text(span);
    (text.len() <= LONGEST_QUOTE && !text.contains(['\n', '\r'])).then_some(text)
}

fn repeated_let(program: &Program, name: Span, uses: [(Ty, Span); 2]) -> Diagnostic {
    let [first, second] = uses.map(|(ty, _)| Printer::new(program, &[], &[ty]).ty(ty));
    let subject = quote(program, name).map_or("this `let`".to_owned(), |name| format!("`{name}`"));
    let message = format!("{subject} is computed twice: with `{first}` and with `{second}`");
    Diagnostic::hint("H0303", message)
        .with_label(name, "each use chooses the type of its numbers")
        .with_label(uses[0].1, format!("here it is `{first}`"))
        .with_label(uses[1].1, format!("here it is `{second}`"))
        .with_note("the two may differ, since types round and overflow in their own ways")
        .with_help("annotate it with one type, and convert the number where another is needed")
        .with_help("if both are meant, annotate it with a type variable and a `with` clause")
}

fn record_order(span: Span, labels: &[Symbol], record: Span) -> Diagnostic {
    let mut sorted = labels.to_vec();
    sorted.sort_unstable();
    let mut pairs = sorted.iter().zip(labels);
    let (used, declared) = pairs.find(|pair| pair.0 != pair.1).expect("they are not sorted");
    let mut key: Vec<_> = labels.iter().take(LONGEST_LIST).map(|it| format!("r.{it}")).collect();
    key.extend((labels.len() > LONGEST_LIST).then(|| "…".to_owned()));
    Diagnostic::hint("H0401", format!("this orders records by `{used}` before `{declared}`"))
        .with_label(span, "uses the derived order")
        .with_label(record, format!("declared with `{declared}` before `{used}`"))
        .with_note(format!("a derived order takes the fields alphabetically: {}", quoted_list(&sorted)))
        .with_help(format!(
            "to choose the order, compare a tuple such as `({})`,\nor write an instance of `Ordered` for the record",
            key.join(", ")
        ))
        .with_help("if this order is right, or any will do, declare the fields alphabetically")
}
