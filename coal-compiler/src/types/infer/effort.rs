//! How much work inference may do, which keeps it linear in the size of a module.
//!
//! Work is counted in steps, each about one visit of one part of a type.

use super::Inference;
use super::problem::Problem;
use crate::source::Span;

/// What a module may take besides [`STEPS_PER_NODE`] for each expression and pattern.
const BASE_STEPS: usize = 30_000_000;
const STEPS_PER_NODE: usize = 512;

/// What the definitions of a module have spent and may spend between them.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Allowance {
    allowed: usize,
    spent: usize,
    is_reported: bool,
}

impl Default for Allowance {
    fn default() -> Self {
        Self { allowed: BASE_STEPS, spent: 0, is_reported: false }
    }
}

/// The work of one [`Inference`].
pub(super) struct Effort {
    allowance: Allowance,
    /// The weight of the program's types at the start.
    weight_before: usize,
    /// The steps that made no new type.
    pub(super) visits: usize,
}

impl Effort {
    pub(super) fn new(allowance: Allowance, weight_before: usize) -> Self {
        Self { allowance, weight_before, visits: 0 }
    }

    pub(super) fn allow_for(&mut self, nodes: usize) {
        self.allowance.allowed += STEPS_PER_NODE * nodes;
    }
}

impl Inference<'_> {
    pub(super) fn allowance_left(&self) -> Allowance {
        let Effort { allowance, weight_before, visits } = self.effort;
        let spent = allowance.spent + self.program.types.weight() - weight_before + visits;
        Allowance { spent, ..allowance }
    }

    /// Whether the allowance is spent. If so, that has been reported.
    pub(super) fn is_exhausted(&mut self, span: Span) -> bool {
        let Allowance { allowed, spent, is_reported } = self.allowance_left();
        if spent <= allowed {
            return false;
        }
        if !is_reported {
            self.effort.allowance.is_reported = true;
            self.report(Problem::TooMuchWork(span));
        }
        self.current.body.has_errors = true;
        true
    }
}
