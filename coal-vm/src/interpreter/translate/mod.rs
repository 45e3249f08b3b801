//! Translates a verified function from stack code to ops, in one pass and in linear time.
//!
//! The ops name slots of the frame, as the instructions of a register machine name registers. The
//! translator runs through the code with a model of the operand stack, whose entries only say where
//! a value is. An op is written when an instruction has real work to do:
//!
//! ```text
//! instruction    the model afterwards    op
//! get 0          local 0
//! const.i64 5    local 0, constant 5
//! mul.i64        temporary 0             temporary 0 = local 0 * 5
//! get 1          temporary 0, local 1
//! add.i64        temporary 0             temporary 0 = accumulator + local 1
//! set 2                                  none: the last op is changed to write to local 2
//! ```
//!
//! The *accumulator* is a machine register that holds a copy of the latest result. The model
//! ([`frame`]) knows which slot that is, and chooses the form of an op that reads it from there.
//! For each op that may collect, it also lists the slots with live values, by [`liveness`].

mod call;
mod condition;
mod frame;
mod liveness;
mod primitive;

use std::mem::offset_of;

use coal_bytecode::{Flow, Function, Instruction, Kind, Module};

use super::code::{Body, ENTRY, Writer};
use super::dispatch::{CodeUnit, HANDLER_UNITS, Jump, Opcode, Slot, opcode, units};
use super::ops::branch::{Goto, Switch, Switching, TESTED_CASES};
use super::ops::closure::MOST_QUICK_PARAMETERS;
use super::ops::compute::{Load, Loading, Unary, Unbox};
use super::ops::data::{ANY_SIZE, Field, Fill, Filling, Make, Making, Reading};
use super::ops::service::{Burn, Clear, Countdown, Counting, Reserve, Unreachable};
use super::ops::{Acc, Mem};
use super::stack::{Link, SLACK, Safepoints};
use crate::heap::{Header, ObjectShape};
use crate::interpreter::Machine;
use crate::stop::Stop;
use crate::value::{self, Value, Word, from_i32};
use frame::{Fact, Frame, Place};
use liveness::{Label, Liveness, TRACKED, only};

struct Translator<'a> {
    module: &'a Module,
    function: &'a Function,
    index: u32,
    constants: &'a [Value],
    is_metered: bool,
    /// How often a function's entry or a loop's head is passed before it is hot.
    countdown: Option<u32>,
    liveness: Liveness<'a>,
    safepoints: &'a mut Safepoints,
    pc: usize,
    frame: Frame,
    code: Writer,
    latest_op: usize,
    /// The latest op that reads a field.
    latest_field: usize,
    /// Pairs of a jump's position and its target: an instruction or, past those, a table.
    jumps: Vec<(usize, usize)>,
    origins: Vec<(u32, u32)>,
    calls: Vec<(usize, u32)>,
    blocks: Vec<(u32, u32)>,
}

/// The memory that translating a function takes beyond a small multiple of its size. A call of a
/// few bytes can have hundreds of results, each with an entry here and a slot in the code.
pub(super) fn excess_bytes(module: &Module, index: u32) -> usize {
    const BYTES_PER_RESULT: usize = 64;
    let code = &module.functions[index as usize].code;
    let results = code.iter().map(|instruction| match *instruction {
        Instruction::Call(callee) => module.functions[callee as usize].results.len(),
        _ => 0,
    });
    results.sum::<usize>().saturating_sub(code.len()) * BYTES_PER_RESULT
}

pub(super) fn function(machine: &mut Machine, index: u32) -> Result<Body, Stop> {
    let module = machine.program.module();
    let function = &module.functions[index as usize];
    let mut translator = Translator {
        module,
        function,
        index,
        constants: &machine.constants,
        is_metered: machine.fuel.is_metered(),
        countdown: machine.options.countdown(),
        liveness: Liveness::new(function),
        safepoints: &mut machine.interpreter.code.safepoints,
        pc: 0,
        frame: Frame::default(),
        code: Writer::default(),
        latest_op: 0,
        latest_field: 0,
        jumps: Vec::new(),
        origins: Vec::new(),
        calls: Vec::new(),
        blocks: Vec::new(),
    };
    translator.prologue(machine.program.max_stack(index));
    let entry = (ENTRY, translator.code.position() as u32);
    translator.checkpoint(false);
    let positions = translator.body();
    if !translator.blocks.is_empty() {
        translator.blocks.push(entry);
    }
    translator.finish(positions)
}

impl Translator<'_> {
    /// Writes an op, and gives the position of its operands.
    fn emit<T: Copy>(&mut self, opcode: Opcode<T>, operands: T) -> usize {
        self.latest_op = self.code.position();
        if self.origins.last().is_none_or(|&(_, pc)| pc as usize != self.pc) {
            self.origins.push((self.latest_op as u32, self.pc as u32));
        }
        self.code.op(opcode, operands)
    }

    /// Writes an op whose first operand is a jump to `target`.
    fn emit_jump<T: Copy>(&mut self, opcode: Opcode<T>, operands: T, target: usize) {
        self.emit(opcode, operands);
        self.jumps.push((self.latest_op + HANDLER_UNITS, target));
    }

    fn emit_list(&mut self, slots: &[Slot]) {
        for &slot in slots {
            self.code.push(slot);
        }
    }

    fn prologue(&mut self, max_stack: u32) {
        let function = self.function;
        let params = function.params.len() as u32;
        let locals = params + function.locals.len() as u32;
        self.frame.locals = locals;
        self.frame.last_use = vec![0; locals as usize];
        let kinds = function.params.iter().chain(&function.locals);
        for (local, _) in (0..).zip(kinds).filter(|&(_, &kind)| kind == Kind::Any) {
            self.frame.boxed_locals |= only(local);
            if local >= TRACKED {
                self.frame.untracked = self.safepoints.extend(self.frame.untracked, Slot(local));
            }
        }

        self.code.push(self.index);
        // After the locals come the temporaries, as many again for gathering the arguments of a
        // tail call, two words for a link and a result, and the arguments of a closure.
        let slots = locals + 2 * max_stack + 2 + MOST_QUICK_PARAMETERS as u32;
        if slots as usize > SLACK {
            self.emit(opcode::<Reserve>(), slots);
        }
        let live = self.liveness.before(0);
        for local in (params..locals.min(TRACKED)).filter(|&local| live & only(local) != 0) {
            self.emit(opcode::<Load>(), Loading { result: Slot(local), word: 0 });
        }
        if locals > params.max(TRACKED) {
            self.emit(opcode::<Clear>(), [Slot(params.max(TRACKED)), Slot(locals)]);
        }
    }

    /// Counts a pass through the function's entry or a loop's head.
    fn checkpoint(&mut self, is_loop: bool) {
        if let Some(count) = self.countdown {
            let link =
                Link { frame: self.frame.locals + 1, ..self.link(self.liveness.before(self.pc)) };
            self.emit(opcode::<Countdown>(), ());
            self.code.push(Counting { count, link, is_loop: is_loop.into() });
        }
        if self.is_metered {
            self.emit(opcode::<Burn>(), ());
        }
    }

    /// Translates the instructions, and gives the position of each that is a target.
    fn body(&mut self) -> Vec<usize> {
        let mut positions = vec![0; self.function.code.len()];
        // The native tier can leave a loop at the start of any block.
        let can_resume =
            self.countdown.is_some() && self.liveness.labels.contains(&Label::LoopHead);
        while let Some(&instruction) = self.function.code.get(self.pc) {
            positions[self.pc] = self.code.position();
            let label = self.liveness.labels[self.pc];
            let follows_branch =
                || self.pc > 0 && self.function.code[self.pc - 1].flow() == Flow::Branch;
            if label != Label::None || can_resume && follows_branch() {
                self.frame.merge_paths();
                self.blocks
                    .extend(can_resume.then_some((self.pc as u32, positions[self.pc] as u32)));
            }
            if label == Label::LoopHead {
                self.checkpoint(true);
            }
            self.instruction(instruction);
            self.pc += 1;
        }
        positions
    }

    /// Adds the jump tables, and resolves the jumps.
    fn finish(mut self, mut positions: Vec<usize>) -> Result<Body, Stop> {
        for table in &self.function.tables {
            positions.push(self.code.position());
            for &target in table {
                self.jumps.push((self.code.push(Jump::UNRESOLVED), target as usize));
            }
        }
        u32::try_from(self.code.position()).map_err(|_| Stop::OutOfMemory)?;
        let jumps = self.jumps.iter().map(|&(jump, target)| (jump, positions[target]));
        Ok(Body {
            units: self.code.finish(jumps),
            origins: self.origins,
            calls: self.calls,
            blocks: self.blocks,
        })
    }

    fn instruction(&mut self, instruction: Instruction) {
        use Instruction as I;
        match instruction {
            I::Get(local) => {
                let kind =
                    self.function.local_kind(local).expect("the verifier has checked locals");
                self.push(Place::Local(local), kind);
            }
            I::Set(local) => self.set_local(local),
            I::Drop => drop(self.frame.stack.pop()),
            I::ConstI32(number) => self.push_constant(from_i32(number)),
            I::ConstI64(number) => self.push_constant(number as Word),
            I::ConstF32(bits) => self.push_constant(from_i32(bits as i32)),
            I::ConstF64(bits) => self.push_constant(bits),
            I::Const(index) => self.push_constant(self.constants[index as usize].bits()),
            I::Hole => self.push_constant(Value::HOLE.bits()),

            I::Make(tag, count) => {
                self.make(Header::labelled(ObjectShape::Block, count as usize, tag))
            }
            I::Field(index, count) => self.field(index, count),
            I::Fill(index, count) => self.fill(index, count),
            I::Closure(function) => self.capture(ObjectShape::Closure, function),
            I::Thunk(function) => self.capture(ObjectShape::Thunk, function),

            I::Force => self.force(),
            I::Global(function) => self.global(function),
            I::Call(function) => self.call(function),
            I::TailCall(function) => self.tail_call(function),
            I::Apply(count) => self.apply(count),
            I::TailApply(count) => self.tail_apply(count),
            I::Host(import) => self.host(import),
            I::Return => self.leave(),

            I::Jump(target) if target as usize == self.pc + 1 => {}
            I::Jump(target) => self.emit_jump(opcode::<Goto>(), Jump::UNRESOLVED, target as usize),
            I::JumpIf(target) => self.jump_on_truth(true, target as usize),
            I::JumpUnless(target) => self.jump_on_truth(false, target as usize),
            I::Switch(table) => self.switch(table as usize),
            I::Primitive(primitive) => self.primitive(primitive),
            _ => {
                self.frame.stack.clear();
                self.emit(opcode::<Unreachable>(), ());
            }
        }
    }

    fn push_constant(&mut self, word: Word) {
        // Constants never move, so their kind does not matter.
        self.push(Place::Constant(word), Kind::I64);
    }

    fn make(&mut self, header: Header) {
        let count = header.fields();
        self.load_all(count);
        let safepoint = self.safepoint();
        let fields = self.pop_slots(count);
        let op = match count {
            1 => opcode::<Make<1>>(),
            2 => opcode::<Make<2>>(),
            3 => opcode::<Make<3>>(),
            4 => opcode::<Make<4>>(),
            5 => opcode::<Make<5>>(),
            6 => opcode::<Make<6>>(),
            _ => opcode::<Make<ANY_SIZE>>(),
        };
        self.produce(op, Making { result: self.frame.top(), safepoint, header }, Kind::Any);
        self.emit_list(&fields);
        if header.is(ObjectShape::Block) {
            self.frame.learn(
                self.frame.temporary(self.frame.stack.len() - 1),
                Fact::Block { fields: count as u32 },
            );
        }
    }

    fn capture(&mut self, shape: ObjectShape, function: u32) {
        let mut count = self.module.functions[function as usize].captures as usize;
        if shape == ObjectShape::Thunk && count == 0 {
            // Room for the result.
            self.push_constant(0);
            count = 1;
        }
        self.make(Header::labelled(shape, count, function));
    }

    fn field(&mut self, index: u32, fields: u32) {
        let (block, is_in_acc) = self.pop_slot(Kind::Any);
        let op = if self.frame.knows(block, Fact::Block { fields }) {
            opcode::<Field<false, Mem>>()
        } else {
            self.frame.learn(block, Fact::Block { fields });
            if is_in_acc { opcode::<Field<true, Acc>>() } else { opcode::<Field<true, Mem>>() }
        };
        let (result, form) = (self.frame.top(), block_form(fields));
        self.produce(op, Reading { result, forbidden: 0, block, form, index }, Kind::Any);
        self.latest_field = self.latest_op;
    }

    fn fill(&mut self, index: u32, fields: u32) {
        self.load_all(2);
        let (value, is_in_acc) = self.pop_slot(Kind::Any);
        let (block, _) = self.pop_slot(Kind::Any);
        let op = if is_in_acc { opcode::<Fill<Acc>>() } else { opcode::<Fill<Mem>>() };
        self.emit(op, Filling { block, value, form: block_form(fields), index });
        self.frame.clobber_accumulators();
    }

    /// Unboxes an `i32` or an `f32`.
    fn unbox_atom(&mut self) {
        let depth = self.frame.stack.len() - 1;
        match self.frame.stack[depth].place {
            Place::Constant(word) if value::is_atom(word) => {}
            Place::Local(local) if self.frame.knows(Slot(local), Fact::Atom) => {}
            Place::Computed(producer)
                if producer.op == self.latest_field && producer.op == self.latest_op =>
            {
                let forbidden = offset_of!(Reading, forbidden) / size_of::<CodeUnit>();
                self.code.patch(producer.operand + forbidden, u32::MAX);
            }
            _ => {
                let (source, is_in_acc) = self.pop_slot(Kind::Any);
                self.frame.learn(source, Fact::Atom);
                let op = if is_in_acc { opcode::<Unbox<Acc>>() } else { opcode::<Unbox<Mem>>() };
                self.produce(op, Unary { result: self.frame.top(), source }, Kind::I32);
            }
        }
    }

    fn switch(&mut self, table: usize) {
        let (source, is_in_acc) = self.pop_slot(Kind::I32);
        let targets = &self.function.tables[table];
        let op = if is_in_acc { opcode::<Switch<Acc>>() } else { opcode::<Switch<Mem>>() };
        let (tested, last) = ([Jump::UNRESOLVED; TESTED_CASES], targets.len() as u32 - 1);
        let first = self.emit(op, Switching { tested, table: Jump::UNRESOLVED, source, last });
        let position = |index| first + index * units::<Jump>();
        for (index, &target) in targets.iter().enumerate().take(TESTED_CASES) {
            self.jumps.push((position(index), target as usize));
        }
        self.jumps.push((position(TESTED_CASES), self.function.code.len() + table));
    }
}

fn block_form(fields: u32) -> u32 {
    Header::labelled(ObjectShape::Block, fields as usize, 0).form()
}
