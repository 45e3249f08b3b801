//! Why a program that passed its checks cannot be built.

use super::{BASE_SIZE_LIMIT, DEPTH_LIMIT, GROWTH_LIMIT};
use crate::diagnostic::Diagnostic;
use crate::model::{Constraint, NoEvidence, Printer, Program};
use crate::source::Span;

pub(super) enum Problem {
    /// A generic use ends up at a type that no one instance serves.
    NoInstance(Constraint, NoEvidence),
    TooDeep,
    TooLarge,
}

impl Problem {
    /// `span` is the use in the program's own source that led to the problem.
    pub(super) fn diagnose(self, program: &Program, span: Span) -> Diagnostic {
        match self {
            Self::NoInstance(constraint, why) => {
                let wanted = Printer::new(program, &[], &[constraint.ty]).constraint(constraint);
                let message = format!("no single instance `{wanted}` serves this use");
                let diagnostic =
                    Diagnostic::error("E0420", message).with_label(span, "needed here");
                match why {
                    NoEvidence::Missing => diagnostic.with_note(
                        "a more specific instance took the place of a general one, and needs more",
                    ),
                    NoEvidence::OwnEquality(id) => diagnostic
                        .with_label(program.instances[id].span, "this decides what is equal")
                        .with_help(format!("add `instance {wanted}`, to agree with it")),
                    NoEvidence::Overlap(one, other) => diagnostic
                        .with_label(program.instances[one].span, "this instance matches")
                        .with_label(program.instances[other].span, "and so does this one")
                        .with_help("add an instance for the types that both match"),
                }
            }
            Self::TooDeep => {
                let message = format!("a type here nests past the limit of {DEPTH_LIMIT} levels");
                Diagnostic::error("E0710", message)
                    .with_label(span, "needs code for ever larger types")
                    .with_note(
                        "code that uses a trait is compiled once for each type it is used at",
                    )
                    .with_help(
                        "look for a fold or a data type that refers to itself at a larger type",
                    )
            }
            Self::TooLarge => Diagnostic::error(
                "E0711",
                "the compiled program grows past the size limit",
            )
            .with_label(span, "the limit was reached here")
            .with_note(format!(
                "code that uses a trait or an open record is compiled once for each type it is \
                     used at; the copies may total {BASE_SIZE_LIMIT} operations plus \
                     {GROWTH_LIMIT} times the source"
            )),
        }
    }
}
