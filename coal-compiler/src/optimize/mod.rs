//! Makes the flow graph of a whole program smaller and faster.
//!
//! The program is walked twice, callees before callers. In the first walk recursion stays as
//! written, which lets a function be copied for the closures and tuples that it is given
//! (`copies`) and fused with the function that feeds it (`fuse`). The second walk turns tail
//! recursion and recursive sums into loops, and returned tuples into several results. Last,
//! `holes` makes loops of functions that build a list.
//!
//! In both walks a function goes through rounds. `simplify` inlines and evaluates what it can, and
//! the other passes each make one small change of shape that gives it more to do.
//!
//! Coal is total, so code without effects may be dropped or moved. No pass makes work happen
//! twice, and all growth is paid from budgets that are linear in the program's size.

mod accumulate;
mod arithmetic;
mod call_sites;
mod context;
mod copies;
mod counters;
mod definitions;
mod demand;
mod fuse;
mod hoist;
mod holes;
mod inlining;
mod loops;
mod output;
mod params;
mod prune;
mod results;
mod simplify;
mod sink;
mod split;
mod summary;
mod thread;
mod walk;

use hashbrown::HashMap;

use crate::ir::{FuncId, Function, Program, Reachable, validate};
use context::Context;
use copies::Copies;
use inlining::Budget;

/// A function that is still changing after this many rounds is left as it is.
const MOST_ROUNDS: usize = 16;

pub(crate) fn optimize(program: &mut Program) {
    Optimizer::run(program, Phase::Recursive);
    validate(program);
    let context = Optimizer::run(program, Phase::Looping);
    for id in Reachable::of(context.program).functions {
        let is_effectful = context.summary(id).is_effectful;
        let function = &mut context.program.functions[id];
        if holes::build_in_place(function, id, is_effectful) {
            sink::sink(function);
        }
    }
    validate(program);
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Phase {
    /// No function has a loop.
    Recursive,
    Looping,
}

struct Optimizer<'a> {
    context: Context<'a>,
    phase: Phase,
    copies: Copies,
    /// For each unfinished function, the callers that wanted a copy of it.
    waiting: HashMap<FuncId, Vec<FuncId>>,
}

impl<'a> Optimizer<'a> {
    fn run(program: &'a mut Program, phase: Phase) -> Context<'a> {
        let reachable = Reachable::of(program);
        let order = walk::callees_first(program);
        let mut taken_apart = Vec::new();
        if phase == Phase::Looping {
            params::drop_needless(program, &reachable, &order.functions);
            counters::narrow(program, &reachable);
            taken_apart = results::taken_apart(program, &order.functions);
        }
        let copies = Copies::for_program(program, &reachable);
        let context = Context::new(program, &reachable, &order.cycle_breakers);
        let mut optimizer = Self { context, phase, copies, waiting: HashMap::new() };
        for id in order.functions {
            optimizer.finish(id);
            if let Some(&Some(count)) = taken_apart.get(id.index())
                && let Some(worker) = results::split(&mut optimizer.context, id, count)
            {
                optimizer.finish(worker);
            }
        }
        optimizer.context
    }

    /// Optimises a function, and then once more the callers that were waiting for it.
    fn finish(&mut self, id: FuncId) {
        self.improve(id);
        for caller in self.waiting.remove(&id).unwrap_or_default() {
            if self.context.summary(caller).is_finished {
                self.improve(caller);
            }
        }
    }

    fn improve(&mut self, id: FuncId) {
        let mut budget = Budget::for_function(&self.context.program.functions[id]);
        let mut function = simplify::simplify(&mut self.context, id, None, &mut budget);
        for round in 1..=MOST_ROUNDS {
            self.copies.charge(&function);
            prune::prune(&mut function, &self.context);
            sink::sink(&mut function);
            if round == MOST_ROUNDS || !self.reshape(&mut function, id) {
                break;
            }
            function = simplify::simplify(&mut self.context, id, Some(&function), &mut budget);
        }
        self.context.publish(id, function);
        self.context.summaries[id.index()].large_links = budget.large_links;
    }

    /// Says whether anything changed. Copies are made last, for only the calls that remain.
    fn reshape(&mut self, function: &mut Function, id: FuncId) -> bool {
        let reshaped_joins = function.blocks.len() > 1
            && (hoist::hoist(function) | thread::thread(function, &self.context.program.constants)
                || split::split(function, &self.context.program.constants));
        match self.phase {
            Phase::Recursive => {
                reshaped_joins
                    || demand::place(function, &self.context)
                    || self.specialize_sites(function, id)
            }
            Phase::Looping => {
                loops::close(function, id)
                    || reshaped_joins
                    || accumulate::accumulate(function, id, &mut self.context)
            }
        }
    }
}
