//! Makes, checks and reads objects in the heap.

use coal_bytecode::Kind;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I8, I32, I64};
use cranelift_codegen::ir::{self, InstBuilder};

use super::Translator;
use super::calls::{BOXED, Position};
use super::state::Fact;
use super::values::TRUSTED;
use crate::heap::{Header, Heap, ObjectShape, WORD};
use crate::native::convention::{HEADROOM, Request, Unit};
use crate::stop::Stop;
use crate::value::Value;

/// The offset from a pointer to the word of its object at a position, where the header is 0.
pub(in crate::native) const fn word(position: usize) -> i32 {
    (position * WORD) as i32 - Value::POINTER_TAG as i32
}

/// The offset from a pointer to a block's tag or a closure's function.
pub(super) const LABEL: i32 = word(0) + size_of::<u32>() as i32;

impl Translator<'_> {
    /// Makes an object of the top `count` operands, and zeros up to the header's size.
    pub(super) fn construct(&mut self, header: Header, count: usize, fact: Fact) {
        self.reserve(1 + header.size() as u32);
        self.place(header, count, fact);
    }

    /// Like [`Self::construct`], in room that has been reserved.
    pub(super) fn place(&mut self, header: Header, count: usize, fact: Fact) {
        let words = 1 + header.size();
        let start = self.cursor.ins().get_pinned_reg(I64);
        let first = self.state.below(count);
        for position in 0..words {
            let value = match position {
                0 => self.number(I64, header.0 as i64),
                _ if position > count => self.number(I64, 0),
                _ => self.register(self.state.operands[first + position - 1]),
            };
            self.cursor.ins().store(TRUSTED, value, start, (position * WORD) as i32);
        }
        let object = self.cursor.ins().iadd_imm_u(start, Value::POINTER_TAG as i64);
        let end = self.cursor.ins().iadd_imm_u(start, (words * WORD) as i64);
        self.cursor.ins().set_pinned_reg(end);
        self.state.discard(count);
        self.push(Kind::Any, fact, object);
    }

    /// One check of the allocation pointer serves until the next call or turn of a loop.
    pub(super) fn reserve(&mut self, words: u32) {
        if self.state.headroom < words {
            let next = self.cursor.ins().get_pinned_reg(I64);
            let limit = self.load_cell(Kind::I64, &self.environment.shared.heap_limit);
            let is_full = self.cursor.ins().icmp(IntCC::UnsignedGreaterThan, next, limit);
            self.detour(is_full, |this| {
                // A collection moves arrays, but changes none.
                let newest = this.newest_arrays_below(0);
                this.request(Request::Collect, &[]);
                newest.into_iter().for_each(|(at, fact)| this.state.operands[at].fact = fact);
            });
            self.state.headroom = HEADROOM;
        }
        self.state.headroom -= words;
    }

    pub(super) fn field(&mut self, index: u32, count: u32) {
        self.expect_block(0, count);
        let block = self.pop();
        let field = self.load_word(block, 1 + index as usize);
        self.push(Kind::Any, Fact::Unknown, field);
    }

    pub(super) fn fill(&mut self, index: u32, count: u32) {
        self.expect_block(1, count);
        let (value, block) = (self.pop(), self.pop());
        let old = self.load_word(block, 1 + index as usize);
        self.expect_equal(old, Value::HOLE.bits() as i64);
        self.overwrite(block, 1 + index as usize, value);
    }

    /// Changes a word of an object that may be old.
    pub(super) fn overwrite(&mut self, object: ir::Value, position: usize, value: ir::Value) {
        self.cursor.ins().store(TRUSTED, value, object, word(position));
        let young_end = self.environment.heap.young_end() as i64;
        let is_old = self.cursor.ins().icmp_imm_u(IntCC::UnsignedGreaterThan, object, young_end);
        self.detour(is_old, |this| {
            let slot = this.cursor.ins().iadd_imm_s(object, i64::from(word(position)));
            this.request(Request::Remember, &[slot]);
        });
    }

    pub(super) fn force(&mut self) {
        if matches!(self.state.peek(0).fact, Fact::Unknown | Fact::Object) {
            self.call(Unit::Force, &BOXED[..1], &BOXED[..1], Position::Inner);
        }
    }

    pub(super) fn global(&mut self, function: u32) {
        const { assert!(Heap::UNSET.bits() | Value::HOLE.bits() == Heap::RUNNING.bits()) };
        let value = self.load_cell(Kind::Any, &self.environment.heap.globals[function as usize]);
        let either_mark = self.cursor.ins().bor_imm_u(value, Value::HOLE.bits() as i64);
        let is_missing =
            self.cursor.ins().icmp_imm_u(IntCC::Equal, either_mark, Heap::RUNNING.bits() as i64);
        let missing = self.split_cold(is_missing);
        self.push(Kind::Any, Fact::Unknown, value);
        self.rejoin(missing, |this| {
            let newest = this.newest_arrays_below(0);
            this.ask(Request::Global(function), &[], Kind::Any);
            this.bet_afterwards(&newest);
        });
    }

    pub(super) fn is_block(&mut self) {
        let identity = self.state.peek(0).identity;
        let value = self.pop();
        let is_pointer = self.has_bits(value, Value::POINTER_TAG);
        let truth = self.cursor.ins().uextend(I32, is_pointer);
        self.push(Kind::I32, Fact::IsObject(identity), truth);
    }

    pub(super) fn tag(&mut self) {
        let of_block = |this: &mut Self| {
            this.expect_shape(0, ObjectShape::Block);
            let block = this.pop();
            let tag = this.cursor.ins().load(I32, TRUSTED, block, LABEL);
            this.push(Kind::I32, Fact::Unknown, tag);
        };
        let operand = self.state.peek(0);
        if operand.fact.implies(Fact::Object) {
            return of_block(self);
        }
        let value = self.peek(0);
        let is_immediate = self.lacks_bits(value, Value::POINTER_TAG);
        let immediate = self.split(is_immediate);
        self.state.learn(operand.identity, Fact::Object);
        of_block(self);
        self.rejoin(immediate, |this| this.unbox_atom(Kind::I32));
    }

    /// Faults unless the operand at a depth is a pointer.
    pub(super) fn expect_object(&mut self, depth: usize) {
        self.expect(depth, Fact::Object, |this, value| {
            let is_immediate = this.lacks_bits(value, Value::POINTER_TAG);
            this.fault_if(is_immediate, Stop::IllTyped);
        });
    }

    pub(super) fn expect_shape(&mut self, depth: usize, shape: ObjectShape) {
        self.expect_object(depth);
        self.expect(depth, Fact::Shaped(shape), |this, object| {
            let actual = this.load_shape(object);
            this.expect_equal(actual, shape as i64);
        });
    }

    fn expect_block(&mut self, depth: usize, count: u32) {
        self.expect_object(depth);
        self.expect(depth, Fact::Block(count), |this, object| {
            let form = this.cursor.ins().load(I32, TRUSTED, object, word(0));
            this.expect_equal(
                form,
                Header::labelled(ObjectShape::Block, count as usize, 0).form().into(),
            );
        });
    }

    /// Establishes a fact about the operand at a depth, with `check` unless it is known.
    pub(super) fn expect(
        &mut self,
        depth: usize,
        fact: Fact,
        check: impl FnOnce(&mut Self, ir::Value),
    ) {
        let operand = self.state.peek(depth);
        if !operand.fact.implies(fact) {
            let value = self.register(operand);
            check(self, value);
            self.establish(operand.identity, fact);
        }
    }

    pub(super) fn expect_equal(&mut self, value: ir::Value, expected: i64) {
        let differs = self.cursor.ins().icmp_imm_u(IntCC::NotEqual, value, expected);
        self.fault_if(differs, Stop::IllTyped);
    }

    pub(super) fn has_bits(&mut self, value: ir::Value, mask: u64) -> ir::Value {
        let bits = self.cursor.ins().band_imm_u(value, mask as i64);
        self.cursor.ins().icmp_imm_u(IntCC::NotEqual, bits, 0)
    }

    pub(super) fn lacks_bits(&mut self, value: ir::Value, mask: u64) -> ir::Value {
        let bits = self.cursor.ins().band_imm_u(value, mask as i64);
        self.cursor.ins().icmp_imm_u(IntCC::Equal, bits, 0)
    }

    pub(super) fn load_shape(&mut self, object: ir::Value) -> ir::Value {
        self.cursor.ins().load(I8, TRUSTED, object, word(0))
    }

    pub(super) fn load_word(&mut self, object: ir::Value, position: usize) -> ir::Value {
        self.cursor.ins().load(I64, TRUSTED, object, word(position))
    }
}
