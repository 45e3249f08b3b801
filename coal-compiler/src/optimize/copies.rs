//! The second half of the pass `copies`: makes a copy of a function for one pattern of call.
//! `call_sites.rs` finds the calls.
//!
//! A pattern says how some arguments are built, and whether the result is applied at once. The copy
//! takes the parts in place of each such argument, and builds the argument itself, where `simplify`
//! can see it. For the call `map(closure plus(k), xs)`, and leaving out the empty list:
//!
//! ```text
//! before                                 after
//!
//! function map(f, xs)                    function [map of plus](k, xs)
//!     y = apply(f, field 0(xs))              f = closure plus(k)
//!     ys = call map(f, field 1(xs))          y = apply(f, field 0(xs))
//!     return construct ::(y, ys)             ys = call map(f, field 1(xs))
//!                                            return construct ::(y, ys)
//! ```
//!
//! The copy is then optimised like any function. `simplify` inlines `plus`. The recursive call has
//! the very pattern that the copy was made for, so it becomes `call [map of plus](k, ...)`. Nothing
//! uses `f` any more, and a list is mapped with no closure and no unknown call.
//!
//! This one device specialises higher-order functions, passes tuples as their fields, gives a
//! function that returns a function the further parameters, and makes one function of the nested
//! closures that monadic code builds.

use hashbrown::HashMap;
use smallvec::{SmallVec, smallvec};

use super::driver::Optimizer;
use super::fuse;
use super::passes::{COPIES, FUSE, Pass};
use super::summary::size;
use crate::ir::{Atom, Atoms, Block, BlockId, Exit, FuncId, Function, Op, Program, atoms};

/// No bigger function is copied.
const LARGEST_COPIED: usize = 1000;
/// No copy gets more parameters.
pub(super) const MOST_PARAMS: usize = 32;
/// How many times in a row a copy may be copied. Fusion comes last and saves the most, so it gets
/// one more.
const MOST_GENERATIONS: u32 = 6;
/// A copy is open while it is being optimised, which may ask for further copies. This many may be
/// open at once.
const MOST_OPEN: usize = 24;
/// This many of them may come from one recursive function. Its recursive call might otherwise have
/// a new pattern in each copy, for ever.
const MOST_OPEN_OF_ONE: usize = 3;
/// The statements that all copies together may go through, counted again in each round: a fixed
/// number, and more for each statement of the program. This keeps compile time linear.
const BASE_BUDGET: usize = 100_000;
const BUDGET_PER_STATEMENT: usize = 32;

/// Where a copy gets one of the original's arguments, or one part of such an argument.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum ArgumentForm {
    /// The copy's next parameter.
    Passed,
    /// An earlier parameter of the copy, again.
    Repeated(usize),
    Constant(Atom),
    /// The copy builds it with this operation. The operands are the next so many forms in the list,
    /// none of which is itself `Built`. So `f(construct(a, 7))` is `[Built(Construct, 2), Passed,
    /// Constant(7)]`.
    Built(Op, usize),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Pattern {
    pub(super) function: FuncId,
    pub(super) args: SmallVec<[ArgumentForm; 4]>,
    /// If the result is applied at once: the operation that does so, and how many arguments it
    /// gives.
    pub(super) then: Option<(Op, usize)>,
}

impl Pattern {
    /// A call about which nothing is known.
    pub(super) fn plain(function: FuncId, arity: usize) -> Self {
        Self { function, args: smallvec![ArgumentForm::Passed; arity], then: None }
    }

    /// The pass to which a copy for this pattern is put down.
    fn pass(&self) -> Pass {
        let fuses =
            self.args.iter().any(|form| matches!(form, ArgumentForm::Built(Op::Call(_), _)));
        if fuses { FUSE } else { COPIES }
    }

    fn arity(&self) -> usize {
        let passed = self.args.iter().filter(|&&form| form == ArgumentForm::Passed).count();
        passed + self.then.map_or(0, |then| then.1)
    }
}

pub(super) struct Copies {
    made: HashMap<Pattern, FuncId>,
    /// For each copy, through how many copies it descends from its original.
    generations: HashMap<FuncId, u32>,
    /// The copies that are being optimised, outermost first, each as its original and itself.
    open: Vec<(FuncId, FuncId)>,
    /// How many more statements of copies may be made and rewritten.
    budget: usize,
}

impl Copies {
    pub(super) fn for_functions(program: &Program, functions: &[FuncId]) -> Self {
        let total: usize = functions.iter().map(|&id| size(&program.functions[id])).sum();
        Self {
            made: HashMap::new(),
            generations: HashMap::new(),
            open: Vec::new(),
            budget: BASE_BUDGET + BUDGET_PER_STATEMENT * total,
        }
    }

    /// Whether the copy for this pattern is being optimised, so that a call of it is recursive.
    pub(super) fn is_open(&self, pattern: &Pattern) -> bool {
        self.made.get(pattern).is_some_and(|&copy| self.open.iter().any(|open| open.1 == copy))
    }

    /// Pays for a round of work on a function, if that is part of making a copy.
    pub(super) fn charge(&mut self, function: &Function) {
        if !self.open.is_empty() {
            self.budget = self.budget.saturating_sub(size(function) + 1);
        }
    }
}

impl Optimizer<'_> {
    /// The copy for a pattern that `caller` has, made now if need be and if the limits allow.
    pub(super) fn copy_for(&mut self, pattern: Pattern, caller: FuncId) -> Option<FuncId> {
        if let Some(&copy) = self.copies.made.get(&pattern) {
            let summary = &mut self.context.summaries[copy.index()];
            // A call of an open copy from another function closes a cycle through that copy.
            summary.breaks_cycle |= !summary.is_finished && copy != caller;
            return Some(copy);
        }
        let summary = self.context.summary(pattern.function);
        if !summary.is_finished {
            let callers = self.waiting.entry(pattern.function).or_default();
            if callers.last() != Some(&caller) {
                callers.push(caller);
            }
            return None;
        }
        let ancestor = summary.original.unwrap_or(pattern.function);
        let generation = self.copies.generations.get(&pattern.function).copied().unwrap_or(0);
        let most_generations = MOST_GENERATIONS + u32::from(pattern.pass() == FUSE);
        let open_relatives =
            self.copies.open.iter().filter(|open| open.0 == ancestor).map(|open| open.1);
        if summary.is_recursive() && open_relatives.clone().count() >= MOST_OPEN_OF_ONE {
            // The refused call stays in these copies. If they were inlined, it would land in a
            // caller with fewer copies open, be allowed there, and start all this again.
            open_relatives
                .for_each(|copy| self.context.summaries[copy.index()].breaks_cycle = true);
            return None;
        }
        let is_allowed = summary.size < LARGEST_COPIED.min(self.copies.budget)
            && pattern.arity() <= MOST_PARAMS
            && generation < most_generations
            && self.copies.open.len() < MOST_OPEN;
        if !is_allowed {
            return None;
        }
        let function = build(self.context.program, &pattern)?;
        let copy = self.context.add(function);
        self.inspector.inspect_new(pattern.pass(), self.context.program, copy);
        self.copies.made.insert(pattern, copy);
        self.context.summaries[copy.index()].original = Some(ancestor);
        self.copies.generations.insert(copy, generation + 1);
        self.copies.open.push((ancestor, copy));
        self.finish(copy);
        self.copies.open.pop();
        Some(copy)
    }
}

/// The copy's first body: it builds the arguments that the pattern describes, and goes on into the
/// original's code.
fn build(program: &Program, pattern: &Pattern) -> Option<Function> {
    let original = &program.functions[pattern.function];
    let place = original.first_place();
    let mut copy = Function { name: original.name.clone(), result_count: 1, ..Function::default() };
    let params = copy.fresh_vars(pattern.arity());
    let passed = atoms(&params);
    let entry = copy.add_block(Block { params, ..Block::default() });
    let mut unused = passed.iter().copied();
    let mut operand = |form: ArgumentForm| match form {
        ArgumentForm::Repeated(earlier) => Some(passed[earlier]),
        ArgumentForm::Constant(constant) => Some(constant),
        ArgumentForm::Passed | ArgumentForm::Built(..) => unused.next(),
    };
    let (mut args, mut source) = (Atoms::new(), None);
    let mut forms = pattern.args.iter().copied();
    while let Some(form) = forms.next() {
        let ArgumentForm::Built(op, count) = form else {
            args.push(operand(form)?);
            continue;
        };
        let parts: Atoms = forms.by_ref().take(count).map(&mut operand).collect::<Option<_>>()?;
        if let Op::Call(producer) = op {
            source = Some(fuse::ProducerCall { producer, args: parts, position: args.len() });
        } else {
            args.push(copy.push(entry, op, parts, place));
        }
    }
    if let Some(source) = source {
        fuse::unfold(&mut copy, program, pattern.function, args, source)?;
    } else {
        let returns = append_body(&mut copy, entry, original, args);
        if let Some((op, _)) = pattern.then {
            let surplus: Atoms = unused.collect();
            for block in returns {
                let callee = copy.blocks[block].exit.operands()[0];
                let result =
                    copy.push(block, op, [callee].into_iter().chain(surplus.clone()), place);
                copy.blocks[block].exit = Exit::Return(smallvec![result]);
            }
        }
    }
    copy.sort_blocks();
    Some(copy)
}

/// Ends a block with a jump into a copy of another function's body, and gives the copied blocks
/// that return.
pub(super) fn append_body(
    function: &mut Function,
    from: BlockId,
    body: &Function,
    args: Atoms,
) -> Vec<BlockId> {
    let (first_var, first_block) = (function.var_count, function.blocks.len() as u32);
    function.var_count += body.var_count;
    function.blocks[from].exit = Exit::Jump(BlockId(first_block), args);
    let mut returns = Vec::new();
    for mut block in body.blocks.iter().cloned() {
        let results = block.stmts.iter_mut().flat_map(|stmt| &mut stmt.results);
        results.chain(&mut block.params).for_each(|var| var.0 += first_var);
        for operand in block.operands_mut() {
            if let Atom::Var(var) = operand {
                var.0 += first_var;
            }
        }
        block.exit.for_each_target_mut(|target| target.0 += first_block);
        let is_return = matches!(block.exit, Exit::Return(_));
        let id = function.add_block(block);
        returns.extend(is_return.then_some(id));
    }
    returns
}
