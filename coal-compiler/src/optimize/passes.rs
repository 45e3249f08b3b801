//! The optimiser's passes, as a list.
//!
//! To add a pass, give it a line in [`PASSES`] and a row in `docs/optimizer.md`. The driver then
//! runs it, the flags can skip and dump it, and the tests try programs without it.

use std::fmt::{self, Display, Formatter};

use super::context::Context;
use super::driver::Optimizer;
use super::inlining::Budget;
use super::order::Order;
use super::{
    accumulate, bounds, call_sites, closures, counters, demand, hoist, holes, loops, owners,
    params, prune, results, simplify, sink, split, thread, unroll,
};
use crate::ir::{FuncId, Function, Program, Reachable};

/// The passes that other code has to name.
const SIMPLIFY: Pass = Pass("simplify");
const PRUNE: Pass = Pass("prune");
const THREAD: Pass = Pass("thread");
pub(super) const SINK: Pass = Pass("sink");
pub(super) const COPIES: Pass = Pass("copies");
pub(super) const FUSE: Pass = Pass("fuse");

/// The passes of the rounds that follow a [`Step::Repeated`].
pub(super) const CLEANUP: &[Pass] = &[SIMPLIFY, PRUNE, SINK, THREAD];

/// Every pass, in the order in which they run within a walk.
#[rustfmt::skip]
pub(super) static PASSES: &[ListedPass] = {
    use Condition::{Always, IfNoChangeYet};
    use Step::{AfterWalk, BeforeWalk, Last, PartOfCopies, Rebuild, Repeated, Reshape, Tidy};
    const FIRST: &[Walk] = &[Walk::First];
    const SECOND: &[Walk] = &[Walk::Second];
    const BOTH: &[Walk] = &[Walk::First, Walk::Second];
    &[
        listed(Pass("params"), SECOND, BeforeWalk(params::drop_needless)),
        listed(Pass("counters"), SECOND, BeforeWalk(counters::narrow)),
        listed(SIMPLIFY, BOTH, Rebuild(simplify::simplify)),
        listed(PRUNE, BOTH, Tidy(prune::prune)),
        listed(SINK, BOTH, Tidy(|function, context| sink::sink(function, &context.summaries))),
        listed(Pass("hoist"), BOTH, Reshape(Always, |function, _, _| {
            hoist::hoist(function)
        })).needing(&[SIMPLIFY]),
        listed(THREAD, BOTH, Reshape(Always, |function, _, optimizer| {
            thread::thread(function, &optimizer.context.program.constants)
        })).needing(&[SIMPLIFY]),
        listed(Pass("split"), BOTH, Reshape(IfNoChangeYet, |function, _, optimizer| {
            split::split(function, &optimizer.context.program.constants)
        })),
        listed(Pass("demand"), FIRST, Reshape(IfNoChangeYet, |function, id, optimizer| {
            demand::place(function, id, &optimizer.context)
        })).needing(&[PRUNE]),
        // Copies are dear, so they are made last, for only the calls that the others leave.
        listed(COPIES, FIRST, Reshape(IfNoChangeYet, call_sites::use_copies)),
        listed(FUSE, FIRST, PartOfCopies).needing(&[PRUNE, COPIES]),
        listed(Pass("closures"), FIRST, Last(closures::make_calls_direct)),
        listed(Pass("loops"), SECOND, Reshape(Always, |function, id, _| {
            loops::close(function, id)
        })),
        listed(Pass("bounds"), SECOND, Reshape(IfNoChangeYet, |function, _, optimizer| {
            bounds::merge_tests(function, &optimizer.context.program.constants)
        })),
        listed(Pass("accumulate"), SECOND, Reshape(IfNoChangeYet, |function, id, optimizer| {
            accumulate::accumulate(function, id, &mut optimizer.context)
        })),
        listed(Pass("unroll"), SECOND, Reshape(IfNoChangeYet, |function, id, optimizer| {
            unroll::unroll(function, id, &mut optimizer.context.program.places)
        })),
        listed(Pass("results"), SECOND, Repeated(results::pass_parts)).needing(&[SIMPLIFY, PRUNE]),
        listed(Pass("holes"), SECOND, AfterWalk(holes::build_in_place)),
        listed(Pass("owners"), SECOND, Last(owners::place_shares)),
    ]
};

/// One of the optimiser's two visits to every function.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Walk {
    /// Recursion is still as it was written, so no function has a loop.
    First,
    /// Recursion becomes loops.
    Second,
}

pub(super) struct ListedPass {
    pub(super) pass: Pass,
    pub(super) walks: &'static [Walk],
    pub(super) step: Step,
    /// The passes that this one relies on, for a reason that its own file gives. Skipping one of
    /// them skips this one too. The list is not followed further, so it must be complete.
    pub(super) needs: &'static [Pass],
}

const fn listed(pass: Pass, walks: &'static [Walk], step: Step) -> ListedPass {
    ListedPass { pass, walks, step, needs: &[] }
}

impl ListedPass {
    const fn needing(self, needs: &'static [Pass]) -> Self {
        Self { needs, ..self }
    }
}

/// When in a walk a pass runs, with the function that does its work.
#[derive(Clone, Copy)]
pub(super) enum Step {
    /// Runs once on the whole program, before any function is visited.
    BeforeWalk(fn(&mut Program, &Reachable, &Order)),
    /// Opens each round. It writes a new body from the last round's, or in the first round from
    /// the one that the program holds.
    Rebuild(fn(&mut Context<'_>, FuncId, Option<&Function>, &mut Budget) -> Function),
    /// Runs next in each round. What it changes is no reason for another round.
    Tidy(fn(&mut Function, &Context<'_>)),
    /// Ends a round, and says whether it changed anything. If one of these did, a round follows.
    Reshape(Condition, fn(&mut Function, FuncId, &mut Optimizer<'_>) -> bool),
    /// Is tried by the pass `copies` at each call, and so has no turn of its own.
    PartOfCopies,
    /// Runs on the whole program when all functions have been visited, and gives those that it has
    /// changed, callees first. They get rounds of [`CLEANUP`], and then it runs again.
    Repeated(fn(&mut Context<'_>) -> Vec<FuncId>),
    /// Runs on each function when all have been visited, and says whether it changed anything. If
    /// it did, `sink` runs once more.
    AfterWalk(fn(&mut Context<'_>, FuncId) -> bool),
    /// Runs once on the whole program, when all else in the walk is done.
    Last(fn(&mut Program)),
}

/// How a [`Step::Reshape`] groups with those before it in the same round.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Condition {
    /// It runs whatever they did.
    Always,
    /// If one of them changed the function, it waits for a later round, and so sees the change
    /// only once that has been simplified.
    IfNoChangeYet,
}

/// A pass of the optimiser, to be skipped or dumped through [`crate::Options`].
///
/// This is for debugging the compiler: which passes exist may change from release to release.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Pass(&'static str);

impl Pass {
    /// Every pass, in the order of `docs/optimizer.md`.
    pub fn all() -> impl Iterator<Item = Self> {
        PASSES.iter().map(|listed| listed.pass)
    }

    /// The pass with this name, if there is one.
    pub fn named(name: &str) -> Option<Self> {
        Self::all().find(|pass| pass.0 == name)
    }

    /// The name that `--skip-pass` and `--dump-pass` take.
    pub fn name(self) -> &'static str {
        self.0
    }
}

impl Display for Pass {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        out.write_str(self.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The first cells of a pass's row in the manual.
    fn row(ListedPass { pass, walks, step, needs }: &ListedPass) -> String {
        let walk = match walks {
            [Walk::First] => "first",
            [Walk::Second] => "second",
            _ => "both",
        };
        let step = match step {
            Step::BeforeWalk(_) => "before the walk",
            Step::Rebuild(_) | Step::Tidy(_) | Step::Reshape(Condition::Always, _) => "each round",
            Step::Reshape(Condition::IfNoChangeYet, _) => "if no change yet",
            Step::PartOfCopies => "within `copies`",
            Step::Repeated(_) => "after the walk, repeatedly",
            Step::AfterWalk(_) => "after the walk",
            Step::Last(_) => "last of all",
        };
        let needs: Vec<_> = needs.iter().map(|other| format!("`{other}`")).collect();
        let needs = if needs.is_empty() { "-".into() } else { needs.join(", ") };
        format!("| `{pass}` | {walk} | {step} | {needs}")
    }

    #[test]
    fn the_manual_lists_the_passes_in_order() {
        let manual = include_str!("../../../docs/optimizer.md");
        let table = manual.lines().skip_while(|line| !line.starts_with("| Pass | Walk"));
        let rows = table.take_while(|line| !line.is_empty()).filter(|line| line.starts_with("| `"));
        let listed: Vec<_> = rows.filter_map(|row| Some(row.rsplit_once(" | ")?.0)).collect();
        assert_eq!(listed, PASSES.iter().map(row).collect::<Vec<_>>());
    }
}
