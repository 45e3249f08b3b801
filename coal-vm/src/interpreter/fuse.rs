//! Superinstructions: runs of ops that one handler does, with no dispatch between them.

use std::any::TypeId;
use std::sync::LazyLock;

use hashbrown::HashMap;

use super::dispatch::{Handler, Op, Then, opcode};
use super::ops::branch::Goto;
use super::ops::compute::Move;

/// For a run of ops and one more op, the longer run.
#[derive(Default)]
struct Runs(HashMap<(TypeId, TypeId), (TypeId, Handler)>);

impl Runs {
    fn add<A: Op, B: Op>(&mut self) {
        let run = opcode::<Then<A, B>>();
        self.0.insert((TypeId::of::<A>(), TypeId::of::<B>()), (run.id, run.handler));
    }
}

static RUNS: LazyLock<Runs> = LazyLock::new(|| {
    let mut runs = Runs::default();
    runs.add::<Move, Goto>();
    runs
});

/// The handler of the longest run that these ops start with.
pub(super) fn longest(mut ops: impl Iterator<Item = TypeId>) -> Option<Handler> {
    let mut run = ops.next()?;
    let extend = |op| {
        let handler;
        (run, handler) = *RUNS.0.get(&(run, op))?;
        Some(handler)
    };
    ops.map_while(extend).last()
}
