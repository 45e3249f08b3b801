//! What callers need to know of an optimised function, so that they can decide to inline, copy or
//! fuse it without reading its body again.
//!
//! The main part is what it does with each parameter. That is found in one pass backward over the
//! body, so that the usage of a statement's result is known by the time its operands are reached:
//!
//! ```text
//! function run(pair, flag)         read from the bottom up
//!     f = field 0(pair)            3. pair is PROJECTED, and APPLIED because its field is
//!     y = apply(f, 1)              2. f is APPLIED
//!     switch flag | ...            1. flag is TESTED
//! ```
//!
//! A caller that builds `pair` from a known closure sees from this that a copy of `run` will pay.
//! Callees are optimised first, so for an argument of a call the callee's summary tells its usage.
//!
//! Usage only guides such choices: if it says too little or too much, the program's results are
//! still right.

use coal_bytecode::{Effect, Kind};
use smallvec::SmallVec;

use super::context::Context;
use super::definitions::Definitions;
use super::fuse;
use super::space::{self, Cycle};
use crate::ir::{Atom, Block, Exit, FuncId, Function, Op, Stmt};

/// A thunk whose body has more statements than this is worth putting off.
const MOST_TRIVIAL_STEPS: usize = 4;
/// In a function's [`size`], this many operands weigh as much as one more statement.
const OPERANDS_PER_STATEMENT: usize = 8;

#[derive(Clone, Debug, Default)]
pub(super) struct Summary {
    // The first five fields are set when a walk starts or the function is added, the rest when it
    // is finished.
    pub(super) is_effectful: bool,
    /// Only one place names it, so inlining it adds no code: the original is then dropped.
    pub(super) is_named_once: bool,
    /// It was chosen from a cycle of functions as the one that is never inlined; see `order`.
    pub(super) breaks_cycle: bool,
    pub(super) cycle: Cycle,
    /// For a copy, the function that it descends from, perhaps through other copies.
    pub(super) original: Option<FuncId>,

    /// It has been through its rounds in this walk.
    pub(super) is_finished: bool,
    pub(super) names_itself: bool,
    pub(super) size: usize,
    /// The longest chain of large functions that has been inlined into it, one into the next.
    pub(super) large_depth: u32,
    /// Some path returns a constant, or a new block or closure, which inlining would show the
    /// caller.
    pub(super) builds_result: bool,
    /// It only reads its arguments and computes numbers. Two equal calls can then share a result,
    /// without keeping any new data alive between them.
    pub(super) is_query: bool,
    /// As the body of a thunk, it costs less than the thunk would.
    pub(super) is_trivial_thunk: bool,
    /// See [`fuse`].
    pub(super) is_producer: bool,
    /// See [`space::calls_back`].
    pub(super) calls_back: bool,
    /// See [`space::recurses_first`].
    pub(super) recurses_first: bool,
    pub(super) params: SmallVec<[Usage; 8]>,
}

/// What a function does with a value, itself or through its callees.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Usage(u8);

impl Usage {
    pub(super) const USED: Self = Self(1);
    /// It, or a field of it, is applied or forced, and it is not one of [`growing_closures`].
    pub(super) const APPLIED: Self = Self(2);
    /// It is a product whose fields are read.
    pub(super) const PROJECTED: Self = Self(4);
    /// It decides a branch.
    pub(super) const TESTED: Self = Self(8);
    /// It is data that the function walks once and does not keep; see [`fuse`].
    pub(super) const CONSUMED: Self = Self(16);
    /// It is a machine number or a count; see [`space::numbers`].
    pub(super) const NUMBER: Self = Self(32);
    /// Recursive calls pass it, or a part of it; see [`space::steady_params`].
    pub(super) const STEADY: Self = Self(64);
    /// Some recursive call passes a value whose parts are not in view; see [`obscured_params`].
    pub(super) const OBSCURED: Self = Self(128);

    pub(super) fn has(self, usage: Self) -> bool {
        self.0 & usage.0 != 0
    }

    fn only(self, usage: Self) -> Self {
        Self(self.0 & usage.0)
    }

    fn without(self, usage: Self) -> Self {
        Self(self.0 & !usage.0)
    }
}

impl std::ops::BitOr for Usage {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl Summary {
    pub(super) fn of(function: &Function, id: FuncId, context: &Context<'_>) -> Self {
        let names_itself = function.names(id);
        let mut params = param_usage(function, id, context);
        let (is_number, is_steady) =
            (space::numbers(function, context), space::steady_params(function, id));
        for (position, param) in function.params().iter().enumerate() {
            if is_number[param.index()] {
                params[position] = params[position] | Usage::NUMBER;
            }
            if is_steady[position] {
                params[position] = params[position] | Usage::STEADY;
            }
        }
        let is_producer = names_itself && fuse::is_producer(function, id);
        if names_itself {
            let consumed = fuse::consumed_params(function, id);
            if is_producer || !consumed.is_empty() {
                for position in obscured_params(function, id, context) {
                    params[position] = params[position] | Usage::OBSCURED;
                }
            }
            for position in consumed {
                params[position] = params[position] | Usage::CONSUMED;
            }
            for position in growing_closures(function, id) {
                params[position] = params[position].without(Usage::APPLIED);
            }
        }
        let before = context.summary(id);
        Self {
            is_effectful: function
                .stmts()
                .any(|stmt| stmt.op != Op::Call(id) && context.has_effect(stmt.op)),
            is_named_once: before.is_named_once,
            breaks_cycle: before.breaks_cycle,
            cycle: before.cycle,
            original: before.original,
            is_finished: true,
            names_itself,
            size: size(function),
            large_depth: 0,
            builds_result: function.blocks.iter().any(builds_result),
            is_query: function.stmts().all(|stmt| match stmt.op {
                Op::Field { .. } => true,
                Op::Primitive(primitive) => {
                    primitive.result() != Kind::Any && !context.has_effect(stmt.op)
                }
                Op::Call(callee) => callee == id || context.summary(callee).is_query,
                _ => false,
            }),
            is_trivial_thunk: is_trivial(function)
                && params.last().is_some_and(|this| !this.has(Usage::USED)),
            is_producer,
            calls_back: space::calls_back(function, id, context),
            recurses_first: space::recurses_first(function, id, context),
            params,
        }
    }

    pub(super) fn is_recursive(&self) -> bool {
        self.names_itself || self.breaks_cycle
    }

    pub(super) fn may_call_back(&self) -> bool {
        self.calls_back || !self.is_finished
    }

    /// An unfinished function is taken to apply whatever it is given.
    pub(super) fn usage(&self, position: usize) -> Usage {
        if self.is_finished { self.params[position] } else { Usage::USED | Usage::APPLIED }
    }
}

/// Whether an operation takes constant time, has no effect and cannot fault.
pub(super) fn is_trivial_step(op: Op) -> bool {
    match op {
        Op::Primitive(primitive) => {
            let mut kinds = primitive.params().iter().copied().chain([primitive.result()]);
            primitive.effect() == Effect::Pure && kinds.all(|kind| kind != Kind::Any)
        }
        op => matches!(op, Op::Construct(_) | Op::Closure(_) | Op::Field { product: true, .. }),
    }
}

fn is_trivial(function: &Function) -> bool {
    let [only] = &function.blocks[..] else { return false };
    matches!(only.exit, Exit::Return(_))
        && only.stmts.len() <= MOST_TRIVIAL_STEPS
        && only.stmts.iter().all(|stmt| is_trivial_step(stmt.op))
}

fn builds_result(block: &Block) -> bool {
    let is_constant = |result: &Atom| result.as_var().is_none();
    matches!(&block.exit, Exit::Return(results) if results.iter().any(is_constant))
        || block
            .returned_stmt()
            .is_some_and(|last| matches!(last.op, Op::Construct(_) | Op::Closure(_)))
}

/// Roughly the number of instructions, of which a long operand list makes several.
pub(super) fn size(function: &Function) -> usize {
    let exits = function.blocks.iter().map(|block| match &block.exit {
        Exit::Switch { cases, .. } => cases.len(),
        // The last arm needs no test of its own, but a match makes at least one.
        Exit::Match { arms, .. } => arms.len().saturating_sub(1).max(1),
        exit => exit.operands().len() / OPERANDS_PER_STATEMENT,
    });
    exits.chain(function.stmts().map(|stmt| 1 + stmt.args.len() / OPERANDS_PER_STATEMENT)).sum()
}

/// The positions of the parameters that a recursive call wraps in a further closure, as it does a
/// continuation. A copy for one such closure would want a copy for the next, without end.
fn growing_closures(function: &Function, id: FuncId) -> impl Iterator<Item = usize> {
    // For each variable, the parameters that it is or holds, as bits.
    let mut held = vec![0_u64; function.var_count as usize];
    for (position, param) in (0..u64::BITS).zip(function.params()) {
        held[param.index()] = 1 << position;
    }
    let held_by = |held: &[u64], atom: Atom| atom.as_var().map_or(0, |var| held[var.index()]);
    let mut growing = 0;
    for stmt in function.stmts() {
        if let Op::Closure(_) = stmt.op {
            held[stmt.results[0].index()] =
                stmt.args.iter().fold(0, |all, &capture| all | held_by(&held, capture));
        } else if stmt.op == Op::Call(id) {
            let args = (0..u64::BITS).zip(stmt.args.iter().zip(function.params()));
            for (position, (&arg, _)) in args.filter(|(_, (arg, param))| **arg != (**param).into())
            {
                growing |= held_by(&held, arg) & 1 << position;
            }
        }
    }
    (0..u64::BITS as usize).filter(move |position| growing >> position & 1 == 1)
}

/// The positions at which some recursive call passes neither the parameter itself nor a block or
/// closure that is built in plain view. A state that a branch chooses is such a value.
///
/// A copy that took this parameter as its parts could not call itself. It would do one step and
/// then call the original, so it would be no producer or consumer, and could not be fused.
fn obscured_params(function: &Function, id: FuncId, context: &Context<'_>) -> Vec<usize> {
    let definitions = Definitions::of(function);
    let is_in_view =
        |arg: Atom| definitions.built(function, &context.program.constants, arg).is_some();
    let calls = function.stmts().filter(|stmt| stmt.op == Op::Call(id));
    calls
        .flat_map(|call| call.args.iter().zip(function.params()).enumerate())
        .filter(|&(_, (&arg, &param))| arg != param.into() && !is_in_view(arg))
        .map(|(position, _)| position)
        .collect()
}

fn param_usage(function: &Function, id: FuncId, context: &Context<'_>) -> SmallVec<[Usage; 8]> {
    let mut usages = vec![Usage::default(); function.var_count as usize];
    let note = |usages: &mut [Usage], atom: Atom, usage: Usage| {
        if let Atom::Var(var) = atom {
            usages[var.index()] = usages[var.index()] | Usage::USED | usage;
        }
    };
    for block in function.blocks.iter().rev() {
        for (position, &operand) in block.exit.operands().iter().enumerate() {
            let usage = match &block.exit {
                Exit::Jump(target, _) => usages[function.blocks[*target].params[position].index()],
                Exit::Return(_) => Usage::USED,
                _ => Usage::TESTED,
            };
            note(&mut usages, operand, usage);
        }
        for stmt in block.stmts.iter().rev() {
            for (position, &arg) in stmt.args.iter().enumerate() {
                let usage = operand_usage(stmt, position, &usages, id, context);
                note(&mut usages, arg, usage);
            }
        }
    }
    function.params().iter().map(|param| usages[param.index()]).collect()
}

fn operand_usage(
    stmt: &Stmt,
    position: usize,
    usages: &[Usage],
    id: FuncId,
    context: &Context<'_>,
) -> Usage {
    match stmt.op {
        Op::Apply | Op::Perform | Op::Force if position == 0 => Usage::APPLIED,
        Op::Field { product, .. } => {
            let own = if product { Usage::PROJECTED } else { Usage::USED };
            own | usages[stmt.results[0].index()].only(Usage::APPLIED)
        }
        // Knowing the one variable of a test, or of the arithmetic before it, decides the test.
        Op::Primitive(_) if stmt.args.iter().filter_map(|arg| arg.as_var()).count() == 1 => {
            usages[stmt.results[0].index()].only(Usage::TESTED)
        }
        Op::Call(callee) if callee != id => {
            context.summary(callee).usage(position).only(Usage::APPLIED | Usage::PROJECTED)
        }
        Op::Closure(callee) | Op::Delay(callee) if callee != id => {
            context.summary(callee).usage(position).only(Usage::APPLIED)
        }
        _ => Usage::USED,
    }
}
