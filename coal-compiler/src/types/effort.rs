//! How much work on types a stage may do, which keeps its time linear in the size of the source.
//!
//! Inference can take exponential time. Here each line doubles the size of the type:
//!
//! ```text
//! let f1 = fn(x) => (x, x);
//!     f2 = fn(x) => f1(f1(x));
//!     f3 = fn(x) => f2(f2(x)); …
//! ```
//!
//! `SIZE_LIMIT` refuses any one type that grows too large. But a program could stop just short of
//! that, and then use the type ten thousand times. So work is also counted, in *steps*: one step is
//! about one look at one part of a type. A stage starts with an allowance, which grows with each
//! body that it is given. When the allowance is spent, the stage reports that once and does no
//! more.
//!
//! Steps do not depend on the machine, so the same program is accepted everywhere.

use crate::model::Types;

/// The allowance that a stage starts with. It lets a short program have some very large types.
const BASE_STEPS: usize = 30_000_000;
/// What each expression and pattern adds to the allowance. It is meant to be well above what an
/// ordinary node takes, so that no program is refused for its length alone.
const STEPS_PER_NODE: usize = 512;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Effort {
    /// The most that [`Types::steps`] and `further_steps` may come to together.
    allowance: usize,
    /// [`Types`] counts the steps of making and walking types. These are the stage's other steps.
    further_steps: usize,
    is_reported: bool,
}

impl Effort {
    pub(crate) fn starting(types: &Types) -> Self {
        Self { allowance: types.steps() + BASE_STEPS, further_steps: 0, is_reported: false }
    }

    /// Adds the allowance for a body with this many nodes, unless the stage has given up already.
    pub(super) fn allow_for(&mut self, nodes: usize) {
        if !self.is_reported {
            self.allowance += STEPS_PER_NODE * nodes;
        }
    }

    /// Counts steps that [`Types`] does not see.
    pub(super) fn add(&mut self, steps: usize) {
        self.further_steps += steps;
    }

    pub(super) fn is_spent(&self, types: &Types) -> bool {
        types.steps() + self.further_steps > self.allowance
    }

    /// Notes that the limit has been reported, and says whether that is for the first time.
    pub(super) fn mark_reported(&mut self) -> bool {
        !std::mem::replace(&mut self.is_reported, true)
    }
}
