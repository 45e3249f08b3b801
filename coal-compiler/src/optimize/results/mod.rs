//! The pass `results`: returns a constructor as its tag and fields, and passes it on in that form
//! to functions and loops. It is then never allocated.
//!
//! ```text
//! before                                         after
//!
//! function half(n)                               function half(n)
//!     switch and(n, 1) | 0 => b1 | _ => b2           switch and(n, 1) | 0 => b1 | _ => b2
//!   b1():                                          b1():
//!     return construct Some(shr(n, 1))               return 1, shr(n, 1)
//!   b2():                                          b2():
//!     return None                                    return 0, absent
//!
//!     option = call half(x)                          tag, value = call half(x)
//!     match option | None => b1 | Some => b2         switch tag | 0 => b1 | _ => b2
//!   b2():                                          b2():
//!     return add(field 0(option), 1)                 return add(present(value), 1)
//! ```
//!
//! Each field of each constructor has a place of its own, so that a number can stay bare. The
//! places of the other constructors hold `absent`. `present` marks where a test has shown that a
//! place holds a real value, and only that may be unboxed.
//!
//! 1. `webs` joins the parameters and results that flow into one another. A web changes as a whole,
//!    so a tail call stays one, and a result that is only passed up is not built on the way.
//! 2. `survey` chooses the webs for which this pays, by how often `heat` expects each place to run.
//! 3. `rewrite` takes a value apart where it enters such a web, and builds it where it leaves.
//!
//! That removes one layer. The fields are then parameters and results in their turn, so three runs
//! of the pass remove all three blocks of `Ok((value, { count, names }))`.
//!
//! The pass needs `simplify` and `prune` after it, to cancel each constructor against the reads of
//! its fields. `split` must not follow it, as that would read the fields of `absent`.

mod heat;
mod layout;
mod rewrite;
mod survey;
mod webs;

use smallvec::smallvec;

use self::heat::Heat;
use self::webs::Webs;
use super::context::Context;
use crate::ir::{BlockId, Builder, Constant, Exit, FuncId, Op, Reachable, atoms};

/// Removes one layer, and gives the functions that have changed, callees first.
pub(super) fn pass_parts(context: &mut Context<'_>) -> Vec<FuncId> {
    let mut reachable = Reachable::of(context.program);
    let is_called = separate_entries(context, &mut reachable);
    let program = &*context.program;
    let webs = Webs::of(program, &reachable.functions, &is_called);
    if !webs.has_candidates() {
        return Vec::new();
    }
    let heat = Heat::of(program, &reachable);
    let layouts = survey::choose(program, &reachable.functions, &webs, &heat);
    if layouts.is_empty() {
        return Vec::new();
    }
    let absent = context.program.constants.intern(Constant::Absent);
    let rewritten =
        |id| Some((id, rewrite::rewrite(context.program, id, &webs, &layouts, absent)?));
    let (changed, bodies): (Vec<_>, Vec<_>) = heat.callees_first().filter_map(rewritten).unzip();
    for (&id, body) in changed.iter().zip(bodies) {
        context.program.functions[id] = body;
    }
    changed
}

/// Says of each function whether it is called directly, and sees to it that it is then entered in
/// no other way, so that its parameters and results are free to change. Where a closure, thunk or
/// global names it too, its body moves to a new function, which gets the calls.
fn separate_entries(context: &mut Context<'_>, reachable: &mut Reachable) -> Vec<bool> {
    let program = &*context.program;
    let mut is_called = vec![false; program.functions.len()];
    let mut entries = Vec::new();
    for stmt in reachable.functions.iter().flat_map(|&id| program.functions[id].stmts()) {
        match stmt.op {
            Op::Call(callee) => is_called[callee.index()] = true,
            op => entries.extend(op.function()),
        }
    }
    for &id in &reachable.constants {
        if let Constant::Closure(function, _) = program.constants[id] {
            entries.push(function);
        }
    }
    entries.retain(|entry| std::mem::take(&mut is_called[entry.index()]));
    if entries.is_empty() {
        return is_called;
    }
    let mut workers = vec![None; is_called.len()];
    for id in entries {
        let body = std::mem::take(&mut context.program.functions[id]);
        let mut entry = Builder::new(body.name.clone(), body.params().len(), body.first_place());
        let worker = context.add(body);
        context.summaries[worker.index()] = context.summary(id).clone();
        let result = entry.push(Op::Call(worker), atoms(entry.params(BlockId::ENTRY)));
        entry.exit(Exit::Return(smallvec![result]));
        context.program.functions[id] = entry.finish();
        workers[id.index()] = Some(worker);
        reachable.functions.push(worker);
        is_called.push(true);
    }
    for &id in &reachable.functions {
        let blocks = &mut context.program.functions[id].blocks;
        for stmt in blocks.iter_mut().flat_map(|block| &mut block.stmts) {
            if let Op::Call(callee) = &mut stmt.op
                && let Some(&Some(worker)) = workers.get(callee.index())
            {
                *callee = worker;
            }
        }
    }
    *reachable = Reachable::of(context.program);
    is_called
}
