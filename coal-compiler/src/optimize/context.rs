//! The program under optimisation, with what is known of each function.

use coal_bytecode::Effect;

use super::space::find_cycles;
use super::summary::Summary;
use crate::ir::{FuncId, Function, Op, Program, Reachable, Reference};

pub(super) struct Context<'a> {
    pub(super) program: &'a mut Program,
    pub(super) summaries: Vec<Summary>,
}

impl<'a> Context<'a> {
    pub(super) fn new(
        program: &'a mut Program,
        reachable: &Reachable,
        cycle_breakers: &[FuncId],
    ) -> Self {
        let mut summaries = vec![Summary::default(); program.functions.len()];
        cycle_breakers.iter().for_each(|id| summaries[id.index()].breaks_cycle = true);
        for (summary, cycle) in summaries.iter_mut().zip(find_cycles(program, reachable)) {
            summary.cycle = cycle;
        }
        let mut context = Self { program, summaries };
        context.find_lone_references(reachable);
        context.find_effects(reachable);
        context
    }

    pub(super) fn summary(&self, id: FuncId) -> &Summary {
        &self.summaries[id.index()]
    }

    /// Whether an operation must run when and as often as the program says.
    pub(super) fn has_effect(&self, op: Op) -> bool {
        match op {
            Op::Primitive(primitive) => primitive.effect() != Effect::Pure,
            Op::Call(id) | Op::Global(id) => self.summary(id).is_effectful,
            Op::Apply | Op::Force => self.program.has_escapes,
            Op::Perform | Op::Host(_) | Op::Fill { .. } => true,
            Op::Present => false,
            Op::Construct(_) | Op::Field { .. } | Op::Closure(_) | Op::Delay(_) | Op::Hole => false,
        }
    }

    /// Adds a function that is yet to be optimised, and that one place will call.
    pub(super) fn add(&mut self, function: Function) -> FuncId {
        let is_effectful = function.stmts().any(|stmt| self.has_effect(stmt.op));
        self.summaries.push(Summary { is_effectful, is_named_once: true, ..Summary::default() });
        self.program.functions.push(function);
        FuncId::new(self.summaries.len() - 1)
    }

    /// Stores a function's optimised body, which makes it available for inlining and copying.
    pub(super) fn publish(&mut self, id: FuncId, mut function: Function) {
        function.shrink_to_fit();
        self.summaries[id.index()] = Summary::of(&function, id, self);
        self.program.functions[id] = function;
    }

    /// Marks the functions that are named in just one place outside their own body.
    fn find_lone_references(&mut self, reachable: &Reachable) {
        let mut counts = vec![0_u32; self.summaries.len()];
        for owner in reachable.all() {
            for &named in reachable.named_by(owner).iter().filter(|&&named| named != owner) {
                if let Reference::Function(id) = named {
                    counts[id.index()] += 1;
                }
            }
        }
        for (summary, count) in self.summaries.iter_mut().zip(counts) {
            summary.is_named_once = count == 1;
        }
    }

    /// Spreads effects from the functions that have their own to all that call them.
    fn find_effects(&mut self, reachable: &Reachable) {
        let mut callers = vec![Vec::new(); self.summaries.len()];
        let mut effectful = Vec::new();
        for &id in &reachable.functions {
            for stmt in self.program.functions[id].stmts() {
                match stmt.op {
                    Op::Call(callee) | Op::Global(callee) => callers[callee.index()].push(id),
                    op if self.has_effect(op) => effectful.push(id),
                    _ => {}
                }
            }
        }
        while let Some(id) = effectful.pop() {
            self.summaries[id.index()].is_effectful = true;
            effectful.append(&mut callers[id.index()]);
        }
    }
}
