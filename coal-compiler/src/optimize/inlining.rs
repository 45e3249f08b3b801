//! Which calls `simplify` inlines.
//!
//! A recursive function never is. A small one always is, while the caller's budget lasts. A larger
//! one is inlined only if the call is promising, which means that part of the body is likely to
//! vanish: the callee builds its result in plain view, or it tests, reads or applies an argument
//! whose value the caller knows. In `with_default(0, Some(x))` the callee tests an argument that is
//! known to be `Some`, so all that is left of it is `x`.
//!
//! A function that is named only once can be larger still, since the original is then dropped. That
//! is also worth doing for a call that is merely repeated, in a loop or a recursive function.
//!
//! Sizes are those of [`size`].

use super::summary::{Summary, Usage, size};
use crate::ir::{Function, Op};

/// A body this small is no bigger than its call.
const TINY: usize = 2;
/// A body this small is inlined at any call.
const SMALL: usize = 16;
/// The limit when the caller knows something that will make part of the body vanish.
const PROMISING: usize = 48;
/// The limit for a function with no other caller, if the call is promising or repeated.
const ONLY_CALL: usize = 256;
/// A function over [`PROMISING`] in size is large. If `c` is inlined into `b` and then `b` into
/// `a`, the code of `c` is rewritten each time, so a long chain of large functions would take
/// quadratic time. The chain may be this long.
const MOST_LARGE_DEPTH: u32 = 4;
/// How many inlined calls may lie within one another.
pub(super) const DEEPEST: usize = 16;
/// How much code may be inlined into one function: a fixed amount, and more for each statement of
/// its own. This keeps the program's growth linear.
const BASE_BUDGET: usize = 2000;
const BUDGET_PER_STATEMENT: usize = 16;

/// How much more code may be inlined into one function.
pub(super) struct Budget {
    left: usize,
    /// The longest chain of large functions that has been inlined, one into the next.
    pub(super) large_depth: u32,
}

impl Budget {
    pub(super) fn for_function(function: &Function) -> Self {
        Self { left: BASE_BUDGET + BUDGET_PER_STATEMENT * size(function), large_depth: 0 }
    }

    pub(super) fn none(large_depth: u32) -> Self {
        Self { left: 0, large_depth }
    }

    /// Decides on a call, and pays for it if so.
    pub(super) fn admits(
        &mut self,
        callee: &Summary,
        args: impl Iterator<Item = Argument>,
        is_repeated: bool,
    ) -> bool {
        if !callee.is_finished || callee.is_recursive() {
            return false;
        }
        let is_promising = || {
            callee.builds_result || args.zip(&callee.params).any(|(arg, &usage)| arg.settles(usage))
        };
        let may_be_large = callee.is_named_once && callee.large_depth < MOST_LARGE_DEPTH;
        let limit = if may_be_large { ONLY_CALL } else { PROMISING };
        let is_wanted = callee.size <= SMALL
            || callee.size <= limit && (callee.is_named_once && is_repeated || is_promising());
        // The body replaces its call, but even a tiny one costs something, so that inlining ends.
        let cost = callee.size.max(TINY) - TINY + 1;
        let is_admitted = is_wanted && cost <= self.left;
        if is_admitted {
            self.left -= cost;
            if callee.size > PROMISING {
                self.large_depth = self.large_depth.max(callee.large_depth + 1);
            }
        }
        is_admitted
    }
}

/// What a caller knows of an argument.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Argument {
    Unknown,
    /// An integer, or a value of a known constructor.
    Data,
    /// A closure or thunk of a known function.
    Code,
}

impl Argument {
    pub(super) fn new(built_by: Option<Op>, is_data: bool) -> Self {
        match built_by {
            Some(Op::Closure(_) | Op::Delay(_)) => Self::Code,
            _ if is_data => Self::Data,
            _ => Self::Unknown,
        }
    }

    /// Whether knowing this much lets the callee do at compile time what it does with the argument.
    fn settles(self, usage: Usage) -> bool {
        match self {
            Self::Unknown => false,
            Self::Data => usage.has(Usage::TESTED | Usage::PROJECTED),
            Self::Code => usage.has(Usage::APPLIED),
        }
    }
}
