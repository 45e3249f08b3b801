//! The pass `counters`: keeps a `nat` or `bignum` in an `int64` where it cannot outgrow one, as a
//! fold's counter cannot. It then stays in a register, and its arithmetic needs no overflow check.
//!
//! ```text
//! before                     after
//!
//! function down(n)           function down(bare)
//!     m = sub.big(n, 1)          n = i64.to.big(bare)
//!     call down(m)               m = i64.to.big(sub.i64(big.to.i64(n), big.to.i64(1)))
//!                                call down(big.to.i64(m))
//! ```
//!
//! As that shows, the pass only wraps operations and parameters in conversions. `simplify` then
//! cancels them in pairs, which leaves `call down(sub.i64(bare, 1))`.
//!
//! A number is called narrow if it starts below 2^60 and afterwards only shrinks or moves by small
//! steps. To overflow, it would need more steps than a machine can take in decades. Any other
//! number is wide. The narrow ones are found in three steps:
//! 1. Take as narrow every parameter, every number made from an `int32` or a length, and the result
//!    of every operation that keeps narrow operands narrow.
//! 2. Mark as wide whatever gets a large constant, and the parameters of every function that is
//!    used as a closure, thunk or global, since its callers are unknown.
//! 3. Spread wideness from operands to results and from arguments to parameters.
//!
//! A [countdown](super::countdowns) is narrow whatever it starts from.

use coal_bytecode::Primitive as P;
use rug::Integer;

use super::arithmetic::is_test;
use super::countdowns;
use super::definitions::Definitions;
use super::order::Order;
use crate::ir::{
    Atom, Atoms, BlockId, Constant, Constants, Exit, FlowEdge, FuncId, Function, Nodes, Op,
    PlaceId, Program, Reachable, Stmt, Var, spread,
};

/// A constant of at most this many bits is narrow.
pub(super) const START_BITS: u32 = 60;
/// Adding or subtracting a constant of at most this many bits is a small step.
pub(super) const STEP_BITS: u32 = 2;
/// Shifting an `int64` right by this many bits gives -1 if it is negative, and otherwise 0.
const SIGN_BIT: i64 = i64::BITS as i64 - 1;

pub(super) fn narrow(program: &mut Program, reachable: &Reachable, _: &Order) {
    let widths = Widths::of(program, reachable);
    let sign_shift = program.constants.intern(Constant::I64(SIGN_BIT));
    let mut params = vec![Vec::new(); program.functions.len()];
    for &id in &reachable.functions {
        params[id.index()] = widths.narrow_params(id, &program.functions[id], BlockId::ENTRY);
    }
    for &id in &reachable.functions {
        let function = &mut program.functions[id];
        if widths.has_narrow(id) || function.stmts().any(|stmt| calls_narrow(stmt, &params)) {
            let place = function.first_place();
            let constants = &program.constants;
            Rewriter {
                function,
                id,
                widths: &widths,
                constants,
                params: &params,
                sign_shift,
                place,
            }
            .rewrite();
        }
    }
}

fn calls_narrow(stmt: &Stmt, params: &[Vec<bool>]) -> bool {
    matches!(stmt.op, Op::Call(callee) if params[callee.index()].contains(&true))
}

fn big_constant(constants: &Constants, atom: Atom) -> Option<&Integer> {
    let Atom::Const(id) = atom else { return None };
    if let Constant::Big(value) = &constants[id] { Some(value) } else { None }
}

/// Whether an atom is a constant big integer of at most so many bits.
pub(super) fn fits(constants: &Constants, atom: Atom, bits: u32) -> bool {
    big_constant(constants, atom).is_some_and(|value| value.significant_bits() <= bits)
}

/// The `int64` operation that does the same as a statement, if its operands are narrow.
fn narrow_form(stmt: &Stmt, constants: &Constants) -> Option<P> {
    let Op::Primitive(primitive) = stmt.op else { return None };
    let is_step = || fits(constants, stmt.args[1], STEP_BITS);
    // A negative mask could take a number further from zero.
    let is_mask = || big_constant(constants, stmt.args[1]).is_some_and(|mask| *mask >= 0);
    Some(match primitive {
        P::AddBig if is_step() => P::AddI64,
        P::SubBig if is_step() => P::SubI64,
        P::SubNat => P::SubI64,
        P::DivBig => P::DivI64,
        P::RemBig => P::RemI64,
        P::AndBig if is_mask() => P::AndI64,
        P::EqBig => P::EqI64,
        P::LtBig => P::LtI64,
        P::LeBig => P::LeI64,
        _ => return None,
    })
}

/// Which variables are narrow numbers.
struct Widths {
    numbers: Nodes,
    is_narrow: Vec<bool>,
}

impl Widths {
    fn of(program: &Program, reachable: &Reachable) -> Self {
        let numbers = Nodes::new(program, &reachable.functions);
        let widths = Self { is_narrow: vec![false; numbers.count()], numbers };
        let mut flow =
            Flow { program, widths, edges: Vec::new(), wide: Vec::new(), has_subtraction: false };
        reachable.functions.iter().for_each(|&id| flow.add_function(id));
        for &id in &reachable.constants {
            if let Constant::Closure(function, _) = program.constants[id] {
                flow.escape(function);
            }
        }
        let (has_subtraction, mut widths) = (flow.has_subtraction, flow.solve());
        if has_subtraction {
            for node in countdowns::find(program, reachable, &widths.numbers) {
                widths.is_narrow[node] = true;
            }
        }
        widths
    }

    fn node(&self, function: FuncId, var: Var) -> usize {
        self.numbers.of(function).variable(var)
    }

    fn is_narrow(&self, function: FuncId, var: Var) -> bool {
        self.is_narrow[self.node(function, var)]
    }

    fn has_narrow(&self, function: FuncId) -> bool {
        self.is_narrow[self.numbers.of(function).variables()].contains(&true)
    }

    fn narrow_params(&self, id: FuncId, function: &Function, block: BlockId) -> Vec<bool> {
        function.blocks[block].params.iter().map(|&param| self.is_narrow(id, param)).collect()
    }
}

/// The graph along which wideness spreads, while it is being built.
struct Flow<'a> {
    program: &'a Program,
    /// At first, the variables that could be narrow.
    widths: Widths,
    edges: Vec<FlowEdge>,
    /// Variables that get something wide from outside the graph.
    wide: Vec<usize>,
    has_subtraction: bool,
}

impl Flow<'_> {
    fn add_function(&mut self, id: FuncId) {
        let Program { functions, constants, .. } = self.program;
        let function = &functions[id.index()];
        let definitions = Definitions::of(function);
        let is_length = |atom| {
            let source = definitions.stmt(function, atom).map(|source| source.op);
            matches!(source, Some(Op::Primitive(P::StringLength | P::StringSize | P::ArrayLength)))
        };
        for block in &function.blocks {
            block.params.iter().for_each(|&param| self.admit(id, param, &[]));
            for stmt in &block.stmts {
                self.has_subtraction |= stmt.op == Op::Primitive(P::SubBig);
                match stmt.op {
                    Op::Primitive(P::I32ToBig) => self.admit(id, stmt.results[0], &[]),
                    Op::Primitive(P::I64ToBig) if is_length(stmt.args[0]) => {
                        self.admit(id, stmt.results[0], &[])
                    }
                    Op::Primitive(_)
                        if narrow_form(stmt, constants).is_some_and(|form| !is_test(form)) =>
                    {
                        self.admit(id, stmt.results[0], &stmt.args);
                    }
                    Op::Call(callee) => {
                        self.pass(id, &stmt.args, callee, functions[callee.index()].params())
                    }
                    op => op.function().into_iter().for_each(|target| self.escape(target)),
                }
            }
            if let Exit::Jump(target, args) = &block.exit {
                self.pass(id, args, id, &function.blocks[*target].params);
            }
        }
    }

    /// Makes a variable narrow if its sources are.
    fn admit(&mut self, id: FuncId, var: Var, sources: &[Atom]) {
        let node = self.widths.node(id, var);
        self.widths.is_narrow[node] = true;
        sources.iter().for_each(|source| self.pass(id, std::slice::from_ref(source), id, &[var]));
    }

    fn pass(&mut self, caller: FuncId, args: &[Atom], callee: FuncId, params: &[Var]) {
        for (&arg, &param) in args.iter().zip(params) {
            let to = self.widths.node(callee, param);
            match arg {
                Atom::Var(var) => {
                    self.edges.push((self.widths.node(caller, var) as u32, to as u32))
                }
                _ if fits(&self.program.constants, arg, START_BITS) => {}
                _ => self.wide.push(to),
            }
        }
    }

    /// Notes that a function has callers that cannot be seen, and which may pass it anything.
    fn escape(&mut self, id: FuncId) {
        let params = self.program.functions[id].params().iter();
        self.wide.extend(params.map(|&param| self.widths.node(id, param)));
    }

    fn solve(self) -> Widths {
        let Self { mut widths, edges, wide, .. } = self;
        let is_narrow = &mut widths.is_narrow;
        wide.into_iter().for_each(|node| is_narrow[node] = false);
        spread(edges, |from, to| !is_narrow[from] && std::mem::take(&mut is_narrow[to]));
        widths
    }
}

struct Rewriter<'a> {
    function: &'a mut Function,
    id: FuncId,
    widths: &'a Widths,
    constants: &'a Constants,
    /// For each function, which of its parameters are narrow.
    params: &'a [Vec<bool>],
    sign_shift: Atom,
    place: PlaceId,
}

impl Rewriter<'_> {
    fn rewrite(&mut self) {
        let blocks = self.function.block_ids();
        let block_params: Vec<_> =
            blocks.map(|block| self.widths.narrow_params(self.id, self.function, block)).collect();
        for block in self.function.block_ids() {
            let stmts = std::mem::take(&mut self.function.blocks[block].stmts);
            for position in
                (0..block_params[block.index()].len()).filter(|&at| block_params[block.index()][at])
            {
                let bare = self.function.fresh_var();
                let big =
                    std::mem::replace(&mut self.function.blocks[block].params[position], bare);
                self.define(block, big, P::I64ToBig, [bare.into()].into_iter().collect());
            }
            stmts.into_iter().for_each(|stmt| self.rewrite_stmt(block, stmt));
            if let Exit::Jump(target, args) = self.function.blocks[block].exit.clone() {
                let args = self.convert(block, &args, &block_params[target.index()]);
                self.function.blocks[block].exit = Exit::Jump(target, args);
            }
        }
    }

    fn rewrite_stmt(&mut self, block: BlockId, mut stmt: Stmt) {
        self.place = stmt.place;
        let is_narrow = |&arg: &Atom| match arg {
            Atom::Var(var) => self.widths.is_narrow(self.id, var),
            constant => fits(self.constants, constant, START_BITS),
        };
        let form = narrow_form(&stmt, self.constants).filter(|_| stmt.args.iter().all(is_narrow));
        let Some(primitive) = form else {
            if let Op::Call(callee) = stmt.op {
                stmt.args = self.convert(block, &stmt.args, &self.params[callee.index()]);
            }
            return self.function.blocks[block].stmts.push(stmt);
        };
        let args = self.convert(block, &stmt.args, &[true, true]);
        if is_test(primitive) {
            return self.define(block, stmt.results[0], primitive, args);
        }
        let mut bare = self.push(block, primitive, &args);
        if stmt.op == Op::Primitive(P::SubNat) {
            // A `nat` stops at zero. Without a branch: subtract the result from itself if negative.
            let sign = self.push(block, P::ShrI64, &[bare, self.sign_shift]);
            let deficit = self.push(block, P::AndI64, &[bare, sign]);
            bare = self.push(block, P::SubI64, &[bare, deficit]);
        }
        self.define(block, stmt.results[0], P::I64ToBig, [bare].into_iter().collect());
    }

    fn convert(&mut self, block: BlockId, args: &[Atom], is_narrow: &[bool]) -> Atoms {
        let converted = |(&arg, &is_narrow)| {
            if is_narrow { self.push(block, P::BigClampI64, &[arg]) } else { arg }
        };
        args.iter().zip(is_narrow).map(converted).collect()
    }

    fn push(&mut self, block: BlockId, primitive: P, args: &[Atom]) -> Atom {
        self.function.push(block, Op::Primitive(primitive), args.iter().copied(), self.place)
    }

    fn define(&mut self, block: BlockId, result: Var, primitive: P, args: Atoms) {
        self.function.blocks[block].stmts.push(Stmt::new(
            result,
            Op::Primitive(primitive),
            args,
            self.place,
        ));
    }
}
