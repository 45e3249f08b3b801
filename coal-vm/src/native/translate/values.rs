//! Moves values between constants, registers, the frame's slots and memory.

use std::cell::Cell;

use coal_bytecode::Kind;
use cranelift_codegen::ir::immediates::{Ieee32, Ieee64};
use cranelift_codegen::ir::types::{F32, F64, I32, I64};
use cranelift_codegen::ir::{self, InstBuilder, MemFlagsData, Type};

use super::Translator;
use super::state::{Fact, Identity, Operand};
use crate::heap::{ObjectShape, WORD};
use crate::value::Value;

/// No access faults: each follows the checks that make it safe.
pub(super) const TRUSTED: MemFlagsData = MemFlagsData::trusted();

pub(super) const UNALIGNED: MemFlagsData = MemFlagsData::new().with_notrap();

/// How far up its word an `i32` or an `f32` lies.
const HALF: i64 = 32;

pub(super) fn machine_type(kind: Kind) -> Type {
    match kind {
        Kind::Any | Kind::I64 => I64,
        Kind::I32 => I32,
        Kind::F32 => F32,
        Kind::F64 => F64,
    }
}

impl Translator<'_> {
    /// A new value that is nowhere yet.
    pub(super) fn fresh(&mut self, kind: Kind, fact: Fact) -> Operand {
        self.identities += 1;
        let identity = Identity(self.identities);
        let (register, length, storage) = (None, None, None);
        Operand { identity, kind, fact, constant: None, register, slot: None, length, storage }
    }

    pub(super) fn push(&mut self, kind: Kind, fact: Fact, value: ir::Value) {
        let operand = Operand { register: Some(value), ..self.fresh(kind, fact) };
        self.state.push(operand);
    }

    /// Pushes a constant that is a bare number.
    pub(super) fn push_number(&mut self, kind: Kind, bits: i64) {
        debug_assert!(kind != Kind::Any, "a value goes through `push_value`");
        let operand = Operand { constant: Some(bits), ..self.fresh(kind, Fact::Unknown) };
        self.state.push(operand);
    }

    /// Pushes an immediate value or one of the module's constants, which never move.
    pub(super) fn push_value(&mut self, value: Value) {
        let fact = self.fact_of(value);
        let operand =
            Operand { constant: Some(value.bits() as i64), ..self.fresh(Kind::Any, fact) };
        self.state.push(operand);
    }

    fn fact_of(&self, constant: Value) -> Fact {
        match self.environment.heap.header(constant) {
            Some(header) if header.is(ObjectShape::Block) => Fact::Block(header.fields() as u32),
            Some(header) if header.is(ObjectShape::Closure) => Fact::Shaped(ObjectShape::Closure),
            Some(header) if header.is(ObjectShape::Text) => Fact::Shaped(ObjectShape::Text),
            Some(_) => Fact::Object,
            None if constant.is_atom() => Fact::Atom,
            None if constant.is_small() => Fact::Small,
            None => Fact::Unknown,
        }
    }

    /// The register of an operand as it now is in the state, which learns of any load.
    pub(super) fn register(&mut self, operand: Operand) -> ir::Value {
        let ty = machine_type(operand.kind);
        match operand {
            Operand { register: Some(value), .. } => value,
            Operand { constant: Some(bits), .. } => self.number(ty, bits),
            Operand { slot, identity, .. } => {
                let offset = slot_offset(slot.expect("a live value is somewhere"));
                let value = self.cursor.ins().stack_load(I64, ty, self.frame, offset);
                self.state.update(identity, |operand| operand.register = Some(value));
                value
            }
        }
    }

    /// The register of the entry of the stack that has `depth` others above it.
    pub(super) fn peek(&mut self, depth: usize) -> ir::Value {
        self.register(self.state.peek(depth))
    }

    pub(super) fn pop(&mut self) -> ir::Value {
        let operand = self.state.pop();
        self.register(operand)
    }

    /// Gives a slot to the operand at a position, unless it has one or is a constant.
    pub(super) fn save(&mut self, position: usize) {
        let operand = self.state.operands[position];
        if let (Some(value), None) = (operand.register, operand.slot) {
            let slot = self.state.slots(|_| true).first_absent();
            self.cursor.ins().stack_store(I64, value, self.frame, slot_offset(slot));
            self.state.update(operand.identity, |operand| operand.slot = Some(slot));
            let size = &mut self.cursor.func.sized_stack_slots[self.frame].size;
            *size = (*size).max((u32::from(slot) + 1) * WORD as u32);
        }
    }

    /// Saves the chosen operands and forgets their registers, so that they are loaded again when
    /// used.
    pub(super) fn evict(&mut self, chosen: impl Fn(&Operand) -> bool) {
        for position in 0..self.state.operands.len() {
            if chosen(&self.state.operands[position]) {
                self.save(position);
                self.state.operands[position].register = None;
            }
        }
    }

    pub(super) fn number(&mut self, ty: Type, bits: i64) -> ir::Value {
        match ty {
            F32 => self.cursor.ins().f32const(Ieee32::with_bits(bits as u32)),
            F64 => self.cursor.ins().f64const(Ieee64::with_bits(bits as u64)),
            I32 => self.cursor.ins().iconst(I32, i64::from(bits as u32)),
            _ => self.cursor.ins().iconst(ty, bits),
        }
    }

    pub(super) fn reinterpret(&mut self, ty: Type, value: ir::Value) -> ir::Value {
        self.cursor.ins().bitcast(ty, MemFlagsData::new(), value)
    }

    /// A value in the form that the interpreter and the primitives have it.
    pub(super) fn encode_word(&mut self, kind: Kind, value: ir::Value) -> ir::Value {
        match kind {
            Kind::Any | Kind::I64 => value,
            Kind::F64 => self.reinterpret(I64, value),
            Kind::F32 => {
                let bits = self.reinterpret(I32, value);
                self.encode_word(Kind::I32, bits)
            }
            Kind::I32 => {
                let wide = self.cursor.ins().uextend(I64, value);
                self.cursor.ins().ishl_imm_u(wide, HALF)
            }
        }
    }

    pub(super) fn decode_word(&mut self, kind: Kind, word: ir::Value) -> ir::Value {
        match kind {
            Kind::Any | Kind::I64 => word,
            Kind::F64 => self.reinterpret(F64, word),
            Kind::F32 => {
                let bits = self.decode_word(Kind::I32, word);
                self.reinterpret(F32, bits)
            }
            Kind::I32 => {
                let lowered = self.cursor.ins().ushr_imm_u(word, HALF);
                self.cursor.ins().ireduce(I32, lowered)
            }
        }
    }

    /// Reads a word that stays where it is for the whole run.
    pub(super) fn load_cell<T>(&mut self, kind: Kind, cell: &Cell<T>) -> ir::Value {
        let address = self.number(I64, cell.as_ptr() as i64);
        let word = self.cursor.ins().load(I64, TRUSTED, address, 0);
        self.decode_word(kind, word)
    }

    pub(super) fn store_cell<T>(&mut self, kind: Kind, cell: &Cell<T>, value: ir::Value) {
        let word = self.encode_word(kind, value);
        let address = self.number(I64, cell.as_ptr() as i64);
        self.cursor.ins().store(TRUSTED, word, address, 0);
    }
}

fn slot_offset(slot: u8) -> i32 {
    i32::from(slot) * WORD as i32
}
