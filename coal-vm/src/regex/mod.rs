//! Regular expressions, over `regex-automata`.
//!
//! To a program, an expression is just its text. The automata lie outside the heap, in a [`Cache`]
//! that may drop them at any time. So that no result and no fuel depends on what it holds, every
//! search pays as if it had to compile the expression, and to work out each state that it enters.
//!
//! ```text
//! text ─ translate ─► tree ─ compile ─► automata ─ search or simulate ─► match ─ groups ─► offsets
//! ```

mod cache;
mod compile;
mod groups;
mod limits;
mod search;
mod simulate;
#[cfg(test)]
mod tests;
mod translate;
mod unicode;

pub(crate) use cache::Cache;
pub(crate) use compile::Regex;
pub(crate) use search::Cursor;

use crate::fuel::{BYTES_PER_UNIT, Fuel};
use crate::stop::Stop;

/// A *step* takes one part of an expression over one byte of text.
const STEPS_PER_UNIT: usize = 16;

fn pay_for_steps(fuel: &mut Fuel, steps: usize) -> Result<(), Stop> {
    fuel.spend(steps.saturating_mul(BYTES_PER_UNIT / STEPS_PER_UNIT))
}
