//! Nests statements into expression trees, so that a value with one use stays on the stack and
//! needs no local.
//!
//! ```text
//! before             after
//!
//! a = add(x, 1)      get x, const 1, add, set a
//! b = mul(a, a)      get y, get a, get a, mul, sub
//! c = sub(y, b)      return
//! return c
//! ```
//!
//! Each block is written backward from its exit, and the code is reversed at the end. Here `return`
//! is written first, and asks for `c`. That has one use, so its statement is written in place, and
//! asks in turn for `b`, which is treated alike, and for `y`. But `a` has two uses, so it is read
//! from a local. Its statement is left over, and becomes the root of a tree that sets that local.
//!
//! Writing a statement at its use moves it past those in between. That is allowed if none is left
//! in between, or if it is pure and none of them is a call or changes an array.

use coal_bytecode::{Effect, Instruction, Kind, Primitive};
use smallvec::{SmallVec, smallvec};

use super::{Kinds, Step, Tables};
use crate::ir::{
    ArrayAccess, Atom, Block, BlockId, Constant, Exit, FuncId, Function, Op, Program, Stmt, Var,
};

/// Finding a good order for a jump's assignments is slow when there are many. With more than this,
/// all the values are pushed and then all are set.
const MOST_ORDERED_ASSIGNMENTS: usize = 16;

/// The function's code, and its jump tables.
pub(super) fn schedule(
    program: &Program,
    id: FuncId,
    kinds: &Kinds,
    tables: &mut Tables<'_>,
) -> (Vec<Step>, Vec<Vec<BlockId>>) {
    let function = &program.functions[id];
    let mut scheduler = Scheduler {
        program,
        id,
        function,
        kinds,
        tables,
        use_counts: function.use_counts(),
        positions: vec![None; function.var_count as usize],
        unwritten: Vec::new(),
        calls_before: Vec::new(),
        reversed: Vec::new(),
        jump_tables: Vec::new(),
    };
    for block in function.block_ids().rev() {
        scheduler.write_block(block);
    }
    scheduler.reversed.reverse();
    (scheduler.reversed, scheduler.jump_tables)
}

struct Scheduler<'a, 'p> {
    program: &'a Program,
    id: FuncId,
    function: &'a Function,
    kinds: &'a Kinds,
    tables: &'a mut Tables<'p>,
    use_counts: Vec<u32>,
    /// Where in the current block each variable is defined, while that is not yet written.
    positions: Vec<Option<usize>>,
    /// The current block's statements, with `None` for each that has been written. Those at the end
    /// are removed, so the last entry is always the next root.
    unwritten: Vec<Option<&'a Stmt>>,
    /// For each statement of the current block, how many before it are [barriers](is_barrier).
    calls_before: Vec<u32>,
    reversed: Vec<Step>,
    jump_tables: Vec<Vec<BlockId>>,
}

type Operands = SmallVec<[(Atom, Kind); 8]>;

impl<'a> Scheduler<'a, '_> {
    fn write_block(&mut self, id: BlockId) {
        let block = &self.function.blocks[id];
        self.calls_before.clear();
        self.calls_before.push(0);
        for (position, stmt) in block.stmts.iter().enumerate() {
            if let [result] = stmt.results[..] {
                self.positions[result.index()] = Some(position);
            }
            self.unwritten.push(Some(stmt));
            self.calls_before.push(self.calls_before[position] + u32::from(is_barrier(stmt.op)));
        }
        self.write_exit(block);
        while let Some(last) = self.unwritten.len().checked_sub(1) {
            let stmt = self.take(last);
            for (position, &result) in stmt.results.iter().enumerate() {
                self.write_set(result, self.produced_kind(stmt, position));
            }
            let operands = self.write_op(stmt, false);
            self.write_operands(operands);
        }
        self.reversed.push(Step::Label(id));
    }

    fn take(&mut self, position: usize) -> &'a Stmt {
        let stmt = self.unwritten[position].take().expect("a statement is written once");
        stmt.results.iter().for_each(|result| self.positions[result.index()] = None);
        while let Some(None) = self.unwritten.last() {
            self.unwritten.pop();
        }
        stmt
    }

    fn write_exit(&mut self, block: &Block) {
        let operands = match &block.exit {
            Exit::Return(_)
                if block.returned_stmt().is_some_and(|last| self.can_tail_call(last)) =>
            {
                let call = self.take(block.stmts.len() - 1);
                self.write_op(call, true)
            }
            Exit::Return(results) => {
                self.write(Instruction::Return);
                results.iter().copied().zip(self.kinds.results(self.id).iter().copied()).collect()
            }
            Exit::Jump(target, args) => {
                self.write(Instruction::Jump(target.0));
                return self.write_assignments(&self.function.blocks[*target].params, args);
            }
            Exit::Switch { value, cases, default } => {
                self.write_switch(cases, *default);
                [(*value, Kind::I32)].into_iter().collect()
            }
            Exit::Match { .. } => unreachable!("`branches` has reduced every match"),
            Exit::Unreachable => return self.write(Instruction::Unreachable),
        };
        self.write_operands(operands);
    }

    fn can_tail_call(&self, stmt: &Stmt) -> bool {
        let results = self.kinds.results(self.id);
        match stmt.op {
            Op::Call(callee) => self.kinds.results(callee) == results,
            Op::Apply | Op::Perform => results == [Kind::Any],
            _ => false,
        }
    }

    fn write_switch(&mut self, cases: &[(i32, BlockId)], default: BlockId) {
        if let [(0, when_zero)] = cases {
            self.write(Instruction::Jump(default.0));
            self.write(Instruction::JumpUnless(when_zero.0));
        } else {
            let mut table = vec![default; cases.last().map_or(0, |last| last.0 as usize + 1) + 1];
            cases.iter().for_each(|&(case, target)| table[case as usize] = target);
            self.write(Instruction::Switch(self.jump_tables.len() as u32));
            self.jump_tables.push(table);
        }
    }

    /// Sets a block's parameters as if all at once.
    ///
    /// A parameter is set as soon as no other argument needs its old value, which spares the
    /// machine a copy. For `(i, sum) = (i + 1, sum + i)`, that means `sum` first. If every one is
    /// still needed, as in `(a, b) = (b, a)`, one new value waits on the stack until the end. If
    /// two arguments may have effects, their order must stay, and then all wait. Nor does a call go
    /// ahead of an argument that reads data, which would keep that data alive during the call.
    fn write_assignments(&mut self, params: &[Var], args: &[Atom]) {
        let mut assignments = Vec::new();
        for (&param, &arg) in
            params.iter().zip(args).rev().filter(|&(&param, &arg)| arg != param.into())
        {
            let start = self.reversed.len();
            self.write_operands([(arg, self.kind(param))].into_iter().collect());
            assignments.push((param, self.reversed.split_off(start)));
        }
        assignments.reverse();
        let count_with = |test: fn(&Step) -> bool| {
            assignments.iter().filter(|(_, steps)| steps.iter().any(test)).count()
        };
        let has_order = count_with(is_ordered) > 0
            && count_with(|step| is_ordered(step) || sees_array(step)) > 1;
        let may_reorder = !has_order && assignments.len() <= MOST_ORDERED_ASSIGNMENTS;
        let (mut forward, mut waiting) = (Vec::new(), Vec::new());
        let mut assignments = std::collections::VecDeque::from(assignments);
        while !assignments.is_empty() {
            let is_needed = |position: usize| {
                let param = Instruction::Get(assignments[position].0.0);
                let mut others = assignments.iter().enumerate().filter(|other| other.0 != position);
                others.any(|(_, (_, steps))| {
                    steps.iter().any(|step| matches!(step, Step::Do(read) if *read == param))
                })
            };
            let prolongs_data = |position: usize| {
                let mut earlier = assignments.iter().take(position).flat_map(|other| &other.1);
                assignments[position].1.iter().any(is_ordered) && earlier.any(reads_data)
            };
            let free = (0..assignments.len())
                .take_while(|_| may_reorder)
                .find(|&position| !is_needed(position) && !prolongs_data(position));
            let (param, steps) =
                assignments.remove(free.unwrap_or(0)).expect("the position is in range");
            forward.extend(steps.into_iter().rev());
            if free.is_some() { &mut forward } else { &mut waiting }
                .push(Step::Do(Instruction::Set(param.0)));
        }
        self.reversed.extend(waiting.into_iter().chain(forward.into_iter().rev()));
    }

    fn write_operands(&mut self, mut pending: Operands) {
        while let Some((atom, wanted)) = pending.pop() {
            let Atom::Var(var) = atom else {
                self.write_constant(atom, wanted);
                continue;
            };
            if let Some(position) = self.nestable(var) {
                let stmt = self.take(position);
                self.write_conversion(self.produced_kind(stmt, 0), wanted);
                pending.extend(self.write_op(stmt, false));
            } else {
                self.write_conversion(self.kind(var), wanted);
                self.write(Instruction::Get(var.0));
            }
        }
    }

    /// The position of the variable's statement, if it can be computed at its use.
    fn nestable(&self, var: Var) -> Option<usize> {
        let position = self.positions[var.index()].filter(|_| self.use_counts[var.index()] == 1)?;
        let is_movable = match self.unwritten[position]?.op {
            op if is_barrier(op) => false,
            Op::Primitive(primitive) => primitive.effect() == Effect::Pure,
            _ => true,
        };
        let passes_no_call = self.calls_before[position] == self.calls_before[self.unwritten.len()];
        (position + 1 == self.unwritten.len() || is_movable && passes_no_call).then_some(position)
    }

    /// Writes a statement's instruction, and gives the operands to write before it.
    fn write_op(&mut self, stmt: &Stmt, is_tail: bool) -> Operands {
        let count = stmt.args.len() as u32;
        let function = stmt.op.function().map_or(0, |id| self.tables.function(id));
        self.write(match stmt.op {
            // All that it does is to convert its operand to its result's kind.
            Op::Present => return smallvec![(stmt.args[0], self.kind(stmt.results[0]))],
            Op::Primitive(primitive) => Instruction::Primitive(primitive),
            Op::Construct(tag) => Instruction::Make(tag, count),
            Op::Field { index, count, .. } => Instruction::Field(index, count),
            Op::Closure(_) => Instruction::Closure(function),
            Op::Call(_) if is_tail => Instruction::TailCall(function),
            Op::Call(_) => Instruction::Call(function),
            Op::Apply | Op::Perform if is_tail => Instruction::TailApply(count - 1),
            Op::Apply | Op::Perform => Instruction::Apply(count - 1),
            Op::Delay(_) => Instruction::Thunk(function),
            Op::Force => Instruction::Force,
            Op::Global(_) => Instruction::Global(function),
            Op::Host(import) => Instruction::Host(import),
            Op::Hole => Instruction::Hole,
            Op::Fill { index, count } => Instruction::Fill(index, count),
        });
        self.reversed.push(Step::Line(stmt.place));
        let wanted = |position: usize| match stmt.op {
            Op::Primitive(primitive) => primitive.params()[position],
            Op::Call(callee) => {
                self.kinds.of(callee, self.program.functions[callee].params()[position])
            }
            _ => Kind::Any,
        };
        stmt.args.iter().enumerate().map(|(position, &arg)| (arg, wanted(position))).collect()
    }

    fn produced_kind(&self, stmt: &Stmt, position: usize) -> Kind {
        match stmt.op {
            Op::Primitive(primitive) => primitive.result(),
            Op::Call(callee) => self.kinds.results(callee)[position],
            Op::Present => self.kind(stmt.results[0]),
            _ => Kind::Any,
        }
    }

    fn write_set(&mut self, var: Var, produced: Kind) {
        if self.use_counts[var.index()] == 0 {
            self.write(Instruction::Drop);
        } else {
            self.write(Instruction::Set(var.0));
            self.write_conversion(produced, self.kind(var));
        }
    }

    fn write_constant(&mut self, atom: Atom, wanted: Kind) {
        let constant =
            if let Atom::Const(id) = atom { Some(&self.program.constants[id]) } else { None };
        let instruction = match (wanted, atom, constant) {
            (Kind::I32, Atom::Int(value), _) => Instruction::ConstI32(value),
            (Kind::I64, _, Some(Constant::I64(value))) => Instruction::ConstI64(*value),
            (Kind::F32, _, Some(Constant::F32(bits))) => Instruction::ConstF32(*bits),
            (Kind::F64, _, Some(Constant::F64(bits))) => Instruction::ConstF64(*bits),
            (Kind::I32, _, Some(Constant::Absent)) => Instruction::ConstI32(0),
            (Kind::I64, _, Some(Constant::Absent)) => Instruction::ConstI64(0),
            (Kind::F32, _, Some(Constant::Absent)) => Instruction::ConstF32(0),
            (Kind::F64, _, Some(Constant::Absent)) => Instruction::ConstF64(0),
            _ => {
                self.write_conversion(Kind::Any, wanted);
                Instruction::Const(self.tables.constant(atom))
            }
        };
        self.write(instruction);
    }

    fn write_conversion(&mut self, from: Kind, to: Kind) {
        if from != to {
            let steps = [boxing(to).map(|pair| pair.1), boxing(from).map(|pair| pair.0)];
            steps
                .into_iter()
                .flatten()
                .for_each(|primitive| self.write(Instruction::Primitive(primitive)));
        }
    }

    fn kind(&self, var: Var) -> Kind {
        self.kinds.of(self.id, var)
    }

    fn write(&mut self, instruction: Instruction) {
        self.reversed.push(Step::Do(instruction));
    }
}

/// The primitives that box and unbox a kind of number.
fn boxing(kind: Kind) -> Option<(Primitive, Primitive)> {
    match kind {
        Kind::Any => None,
        Kind::I32 => Some((Primitive::BoxI32, Primitive::UnboxI32)),
        Kind::I64 => Some((Primitive::BoxI64, Primitive::UnboxI64)),
        Kind::F32 => Some((Primitive::BoxF32, Primitive::UnboxF32)),
        Kind::F64 => Some((Primitive::BoxF64, Primitive::UnboxF64)),
    }
}

/// See [`Op::reads_data`].
fn reads_data(step: &Step) -> bool {
    match *step {
        Step::Do(Instruction::Primitive(primitive)) => Op::Primitive(primitive).reads_data(),
        step => matches!(step, Step::Do(Instruction::Field(..))),
    }
}

/// Whether a step may have effects, so that it must keep its order among others that may.
fn is_ordered(step: &Step) -> bool {
    use Instruction::{Apply, Call, Force, Global, Host};
    match step {
        Step::Do(Instruction::Primitive(primitive)) => {
            primitive.effect() != Effect::Pure || is_barrier(Op::Primitive(*primitive))
        }
        step => matches!(step, Step::Do(Call(_) | Apply(_) | Force | Global(_) | Host(_))),
    }
}

/// Whether a step must keep its place among those that may change an array.
fn sees_array(step: &Step) -> bool {
    let &Step::Do(Instruction::Primitive(primitive)) = step else { return false };
    Op::Primitive(primitive).array_access().is_some_and(|it| it != ArrayAccess::Measure)
}

/// Whether no statement may be moved past this operation. `array.share.row` looks at whether the
/// row's holder has been shared, so whatever shares that must stay before it.
fn is_barrier(op: Op) -> bool {
    op.runs_code()
        || op.array_access() == Some(ArrayAccess::Change)
        || op == Op::Primitive(Primitive::ArrayShareRow)
}
