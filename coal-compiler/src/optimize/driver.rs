//! Runs the passes of [`PASSES`]: two walks over the program, and rounds on each function.

use hashbrown::HashMap;

use super::context::Context;
use super::copies::Copies;
use super::inlining::Budget;
use super::inspect::{Inspector, PassDump, Requests};
use super::order;
use super::passes::{CLEANUP, COPIES, Condition, ListedPass, PASSES, Pass, SINK, Step, Walk};
use super::sink;
use crate::ir::{FuncId, Function, Program, Reachable};

/// A function that is still changing after this many rounds is left as it is.
const MOST_ROUNDS: usize = 16;
/// How often a [`Step::Repeated`] may run.
const MOST_REPEATS: usize = 5;

/// Gives the dumps that were asked for.
pub(crate) fn optimize(program: &mut Program, requests: Requests<'_>) -> Vec<PassDump> {
    let mut dumps = Vec::new();
    for walk in [Walk::First, Walk::Second] {
        let is_wanted = |listed: &&ListedPass| {
            listed.walks.contains(&walk)
                && !requests.skipped.contains(&listed.pass)
                && !listed.needs.iter().any(|other| requests.skipped.contains(other))
        };
        let passes: Vec<_> = PASSES.iter().filter(is_wanted).collect();
        run_walk(program, &passes, Inspector::new(requests, walk, &mut dumps));
    }
    dumps
}

fn run_walk<'a>(
    program: &'a mut Program,
    passes: &'a [&'a ListedPass],
    mut inspector: Inspector<'a>,
) {
    let reachable = Reachable::freeing_the_rest(program);
    let order = order::callees_first(program, &reachable);
    for listed in passes {
        let Step::BeforeWalk(run) = listed.step else { continue };
        let before = inspector.watches(listed.pass).then(|| program.functions.clone());
        run(program, &reachable, &order);
        if let Some(before) = before {
            inspector.inspect_all(listed.pass, program, &reachable.functions, &before);
        }
    }
    let makes_copies = passes.iter().any(|listed| listed.pass == COPIES);
    let copies =
        Copies::for_functions(program, if makes_copies { &reachable.functions } else { &[] });
    let context = Context::new(program, &reachable, &order.cycle_breakers);
    let waiting = HashMap::new();
    let mut optimizer =
        Optimizer { context, passes, inspector, copies, waiting, is_cleaning: false };
    order.functions.iter().for_each(|&id| optimizer.finish(id));
    optimizer.repeat();
    optimizer.after_walk();
    optimizer.last_of_all();
    optimizer.inspector.end_walk(optimizer.context.program);
}

/// The state of one walk.
pub(super) struct Optimizer<'a> {
    pub(super) context: Context<'a>,
    /// The passes of this walk, less those that are skipped.
    passes: &'a [&'a ListedPass],
    pub(super) inspector: Inspector<'a>,
    pub(super) copies: Copies,
    /// For each unfinished function, the callers that wanted a copy of it.
    pub(super) waiting: HashMap<FuncId, Vec<FuncId>>,
    /// Whether the rounds run only the passes of [`CLEANUP`], and inline nothing.
    is_cleaning: bool,
}

impl Optimizer<'_> {
    /// Whether a pass belongs to this walk and is not skipped.
    pub(super) fn runs(&self, pass: Pass) -> bool {
        self.passes.iter().any(|listed| listed.pass == pass)
    }

    fn repeat(&mut self) {
        self.is_cleaning = true;
        for listed in self.passes {
            let Step::Repeated(run) = listed.step else { continue };
            for _ in 0..MOST_REPEATS {
                let changed = self.run_on_program(listed.pass, run);
                if changed.is_empty() {
                    break;
                }
                // What is known of their parameters is out of date.
                changed
                    .iter()
                    .for_each(|id| self.context.summaries[id.index()].is_finished = false);
                changed.into_iter().for_each(|id| self.finish(id));
            }
        }
    }

    fn after_walk(&mut self) {
        for listed in self.passes {
            let Step::AfterWalk(run) = listed.step else { continue };
            for id in Reachable::of(self.context.program).functions {
                let has_changed =
                    self.run_on_stored(listed.pass, id, |this| run(&mut this.context, id));
                if has_changed && self.runs(SINK) {
                    self.run_on_stored(SINK, id, |this| {
                        let Context { program, summaries } = &mut this.context;
                        sink::sink(&mut program.functions[id], summaries);
                    });
                }
            }
        }
    }

    fn last_of_all(&mut self) {
        for listed in self.passes {
            let Step::Last(run) = listed.step else { continue };
            self.run_on_program(listed.pass, |context| run(context.program));
        }
    }

    /// Optimises a function, and then once more the callers that were waiting for it.
    pub(super) fn finish(&mut self, id: FuncId) {
        self.run_rounds(id);
        for caller in self.waiting.remove(&id).unwrap_or_default() {
            if self.context.summary(caller).is_finished {
                self.run_rounds(caller);
            }
        }
    }

    /// The rounds work on a draft. The program keeps the old body until they are over, since a
    /// pass may optimise other functions meanwhile, and those may look at this one.
    fn run_rounds(&mut self, id: FuncId) {
        let mut budget = if self.is_cleaning {
            Budget::none(self.context.summary(id).large_depth)
        } else {
            Budget::for_function(&self.context.program.functions[id])
        };
        let mut draft = self.rebuild(None, id, &mut budget);
        for round in 1..=MOST_ROUNDS {
            self.copies.charge(&draft);
            self.tidy(&mut draft, id);
            if round == MOST_ROUNDS || !self.reshape(&mut draft, id) {
                break;
            }
            draft = self.rebuild(Some(draft), id, &mut budget);
        }
        self.context.publish(id, draft);
        self.context.summaries[id.index()].large_depth = budget.large_depth;
    }

    fn rebuild(
        &mut self,
        mut draft: Option<Function>,
        id: FuncId,
        budget: &mut Budget,
    ) -> Function {
        for listed in self.passes {
            let Step::Rebuild(run) = listed.step else { continue };
            let after = run(&mut self.context, id, draft.as_ref(), budget);
            let program = &*self.context.program;
            let before = draft.as_ref().unwrap_or(&program.functions[id]);
            self.inspector.inspect(listed.pass, program, id, Some(before), &after);
            draft = Some(after);
        }
        draft.unwrap_or_else(|| self.context.program.functions[id].clone())
    }

    fn tidy(&mut self, draft: &mut Function, id: FuncId) {
        for listed in self.passes {
            let Step::Tidy(run) = listed.step else { continue };
            self.run_on_draft(listed.pass, id, draft, |draft, this| run(draft, &this.context));
        }
    }

    /// Says whether anything changed.
    fn reshape(&mut self, draft: &mut Function, id: FuncId) -> bool {
        let mut has_changed = false;
        for listed in self.passes {
            if let Step::Reshape(condition, run) = listed.step
                && (!self.is_cleaning || CLEANUP.contains(&listed.pass))
                && (condition == Condition::Always || !has_changed)
            {
                has_changed |=
                    self.run_on_draft(listed.pass, id, draft, |draft, this| run(draft, id, this));
            }
        }
        has_changed
    }

    /// Runs a pass on a function's draft, and shows the inspector what it did.
    fn run_on_draft<T>(
        &mut self,
        pass: Pass,
        id: FuncId,
        draft: &mut Function,
        run: impl FnOnce(&mut Function, &mut Self) -> T,
    ) -> T {
        let before = self.inspector.watches(pass).then(|| self.inspector.copy_of(draft));
        let result = run(draft, self);
        if let Some(before) = before {
            self.inspector.inspect(pass, self.context.program, id, Some(&before), draft);
            self.inspector.keep(before);
        }
        result
    }

    /// The same, for a pass over the whole program.
    fn run_on_program<T>(&mut self, pass: Pass, run: impl FnOnce(&mut Context<'_>) -> T) -> T {
        let before = self.inspector.watches(pass).then(|| self.context.program.functions.clone());
        let result = run(&mut self.context);
        if let Some(before) = before {
            let program = &*self.context.program;
            self.inspector.inspect_all(pass, program, &Reachable::of(program).functions, &before);
        }
        result
    }

    /// The same, for a pass that changes the body that the program holds.
    fn run_on_stored<T>(&mut self, pass: Pass, id: FuncId, run: impl FnOnce(&mut Self) -> T) -> T {
        let before =
            self.inspector.watches(pass).then(|| self.context.program.functions[id].clone());
        let result = run(self);
        if let Some(before) = before {
            let program = &*self.context.program;
            self.inspector.inspect(pass, program, id, Some(&before), &program.functions[id]);
        }
        result
    }
}

#[cfg(test)]
mod tests {
    use std::panic::catch_unwind;

    use super::*;

    /// Takes the example through a first walk whose one pass, called `sink`, drops all statements.
    fn run_broken_pass(verify: bool) {
        let step = Step::Tidy(|function, _| {
            function.blocks.iter_mut().for_each(|block| block.stmts.clear());
        });
        let broken = ListedPass { pass: SINK, walks: &[Walk::First], step, needs: &[] };
        let (requests, mut dumps) = (Requests { skipped: &[], dumped: &[], verify }, Vec::new());
        let inspector = Inspector::new(requests, Walk::First, &mut dumps);
        run_walk(&mut Program::example(), &[&broken], inspector);
    }

    #[test]
    fn a_pass_that_breaks_a_function_is_named_with_the_graph_before_and_after() {
        run_broken_pass(false);
        let panic = catch_unwind(|| run_broken_pass(true)).unwrap_err();
        let message = panic.downcast_ref::<String>().unwrap();
        assert!(
            message.starts_with("the pass `sink` broke choose#1: v1 is used in b1"),
            "{message}"
        );
        let (before, after) = message.split_once("=== choose#1 after sink").unwrap();
        assert!(
            before.contains("=== choose#1 before sink") && before.contains("v1 = "),
            "{message}"
        );
        assert!(after.contains("jump b3(v1)") && !after.contains("v1 = "), "{message}");
    }
}
