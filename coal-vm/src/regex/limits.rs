//! How large an expression may be, and why one is refused. `docs/limits.md` states these figures.

use std::fmt;

/// The most bytes in an expression's text.
pub(super) const LONGEST: usize = 1 << 16;

/// How deep it may nest. Each group, repetition, sequence, choice and bracket is a level.
pub(super) const DEEPEST: u32 = 250;

/// The most ranges of characters that its classes may have together. `\w` has about 800.
pub(super) const MOST_RANGES: usize = 500_000;

/// The most parts that it may have once its counted repetitions are written out.
pub(super) const MOST_PARTS: usize = 100_000;

/// The most bytes that building one of its two automata may take.
pub(super) const LARGEST_AUTOMATON: usize = 16 << 20;

/// The most that its automaton's states times its groups may come to. Finding the groups takes
/// memory in proportion to that.
pub(super) const MOST_STATES_BY_GROUPS: usize = 2_000_000;

#[derive(Debug, PartialEq, Eq)]
pub(crate) enum Refusal {
    /// The first character is number 1.
    Wrong {
        cause: String,
        character: usize,
    },
    TooLong,
    TooLarge,
}

impl fmt::Display for Refusal {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Wrong { cause, character } => write!(out, "character {character}: {cause}"),
            Self::TooLong => write!(out, "the expression is longer than {LONGEST} bytes"),
            Self::TooLarge => out.write_str(
                "the expression is too large: use smaller counts, or fewer groups and Unicode classes",
            ),
        }
    }
}
