//! How much work on types a stage may do, which keeps it linear in the size of the source.
//!
//! Work is counted in steps, each about one visit of one part of a type. [`Types`] counts its own.

use crate::model::Types;

/// What a stage may take besides [`STEPS_PER_NODE`] for each node of the trees that it is given.
const BASE_STEPS: usize = 30_000_000;
const STEPS_PER_NODE: usize = 512;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Effort {
    /// What [`Types::steps`] and the further steps may come to.
    deadline: usize,
    further_steps: usize,
    is_reported: bool,
}

impl Effort {
    pub(crate) fn starting(types: &Types) -> Self {
        Self { deadline: types.steps() + BASE_STEPS, further_steps: 0, is_reported: false }
    }

    pub(super) fn allow_for(&mut self, nodes: usize) {
        if !self.is_reported {
            self.deadline += STEPS_PER_NODE * nodes;
        }
    }

    /// Counts steps that [`Types`] does not see.
    pub(super) fn add(&mut self, steps: usize) {
        self.further_steps += steps;
    }

    pub(super) fn is_spent(&self, types: &Types) -> bool {
        types.steps() + self.further_steps > self.deadline
    }

    /// Notes that the limit has been reported, and says whether that is for the first time.
    pub(super) fn report(&mut self) -> bool {
        !std::mem::replace(&mut self.is_reported, true)
    }
}
