//! How much work inference may do, which keeps it linear in the size of a module.
//!
//! Work is counted in steps, each about one visit of one part of a type.

use super::Inference;
use super::problem::Problem;
use crate::source::Span;

/// What a module may take besides [`STEPS_PER_NODE`] for each expression and pattern.
const BASE_STEPS: usize = 30_000_000;
const STEPS_PER_NODE: usize = 512;

/// The steps that the definitions of a module have left between them.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Allowance(usize);

impl Default for Allowance {
    fn default() -> Self {
        Self(BASE_STEPS)
    }
}

/// The work of one [`Inference`].
pub(super) struct Effort {
    allowed: usize,
    /// The weight of the program's types at the start.
    weight_before: usize,
    /// The steps that made no new type.
    pub(super) visits: usize,
}

impl Effort {
    pub(super) fn new(allowance: Allowance, weight_before: usize) -> Self {
        Self { allowed: allowance.0, weight_before, visits: 0 }
    }

    pub(super) fn allow_for(&mut self, nodes: usize) {
        self.allowed += STEPS_PER_NODE * nodes;
    }
}

impl Inference<'_> {
    pub(super) fn allowance_left(&self) -> Allowance {
        let Effort { allowed, weight_before, visits } = self.effort;
        Allowance(allowed.saturating_sub(self.program.types.weight() - weight_before + visits))
    }

    /// Whether the allowance is spent. If so, that has been reported.
    pub(super) fn is_exhausted(&mut self, span: Span) -> bool {
        let is_exhausted = self.allowance_left().0 == 0;
        if is_exhausted && !self.current.body.has_errors {
            self.report(Problem::TooMuchWork(span));
        }
        is_exhausted
    }
}
