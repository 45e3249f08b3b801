//! The primitives on strings that are done in line, at least in the common case.

use coal_bytecode::Kind;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I32;
use cranelift_codegen::ir::{self, InstBuilder};

use super::Translator;
use super::objects::word;
use super::primitives::{Attempt, FastResult};
use super::state::Fact;
use super::values::TRUSTED;
use crate::heap::{ObjectShape, WORD, text};
use crate::stop::Stop;

/// The bit that is set in every byte of a character outside ASCII.
const NOT_ASCII: u64 = 0x80;

impl Translator<'_> {
    /// Replaces a string with one of the counts that it holds.
    pub(super) fn measure_string(&mut self, position: usize) {
        self.expect_string(0);
        let string = self.pop();
        let count = self.load_count(string, position);
        self.push(Kind::I64, Fact::Unknown, count);
    }

    pub(super) fn expect_string(&mut self, depth: usize) {
        /// The two shapes of string differ only in this bit, so one comparison accepts both.
        const TEXT_BIT: u8 = 2;
        const { assert!(ObjectShape::View as u8 | TEXT_BIT == ObjectShape::Text as u8) };
        self.expect_object(depth);
        self.expect(depth, Fact::String, |this, object| {
            let shape = this.load_shape(object);
            let either = this.cursor.ins().bor_imm_u(shape, i64::from(TEXT_BIT));
            this.expect_equal(either, ObjectShape::Text as i64);
        });
    }

    pub(super) fn ascii_at(&mut self, attempt: &mut Attempt) -> FastResult {
        let (string, offset) = (attempt.arguments[0].0, attempt.arguments[1].0);
        let size = self.load_count(string, text::SIZE);
        let is_outside = self.cursor.ins().icmp(IntCC::UnsignedGreaterThanOrEqual, offset, size);
        self.fault_if(is_outside, Stop::OutOfRange);
        let header = self.load_word(string, 0);
        let is_rope = self.cursor.ins().icmp_imm_u(IntCC::Equal, header, text::rope::ROPE.0 as i64);
        self.give_up_if(attempt, is_rope);

        let shape = self.load_shape(string);
        let is_view = self.cursor.ins().icmp_imm_u(IntCC::Equal, shape, ObjectShape::View as i64);
        let view = self.split(is_view);
        let own_bytes = self.cursor.ins().iadd_imm_u(string, (text::BYTES * WORD) as i64);
        self.push(Kind::I64, Fact::Unknown, own_bytes);
        self.rejoin(view, |this| {
            let owner = this.load_word(string, text::OWNER);
            let start = this.load_count(string, text::OFFSET);
            let shared_bytes = this.cursor.ins().iadd(owner, start);
            this.push(Kind::I64, Fact::Unknown, shared_bytes);
        });
        let bytes = self.pop();
        let address = self.cursor.ins().iadd(bytes, offset);
        let byte = self.cursor.ins().uload8(I32, TRUSTED, address, word(0));
        let is_wide = self.has_bits(byte, NOT_ASCII);
        self.give_up_if(attempt, is_wide);
        (byte, Fact::Unknown)
    }

    /// Compares two strings whose sizes and first words settle the matter.
    pub(super) fn equal_prefixes(&mut self, attempt: &mut Attempt) -> FastResult {
        let [(left, left_size), (right, right_size)] =
            [0, 1].map(|side| self.prefix(attempt, side));
        let is_long = self.is_long(right_size);
        self.give_up_if(attempt, is_long);
        let (bytes, sizes) =
            (self.cursor.ins().bxor(left, right), self.cursor.ins().bxor(left_size, right_size));
        let differences = self.cursor.ins().bor(bytes, sizes);
        let truth = self.cursor.ins().icmp_imm_u(IntCC::Equal, differences, 0);
        (self.cursor.ins().uextend(I32, truth), Fact::Unknown)
    }

    /// Orders two strings whose sizes and first words settle the matter.
    pub(super) fn compare_prefixes(&mut self, attempt: &mut Attempt) -> FastResult {
        let [(left, left_size), (right, right_size)] =
            [0, 1].map(|side| self.prefix(attempt, side));
        let is_tie = self.cursor.ins().icmp(IntCC::Equal, left, right);
        let tie = self.split(is_tie);
        let (left, right) = (self.cursor.ins().bswap(left), self.cursor.ins().bswap(right));
        self.push_order(left, right);
        self.rejoin(tie, |this| {
            let is_long = this.is_long(right_size);
            this.give_up_if(attempt, is_long);
            this.push_order(left_size, right_size);
        });
        (self.pop(), Fact::Unknown)
    }

    /// The first word of an argument's bytes, and its size as that is stored.
    fn prefix(&mut self, attempt: &mut Attempt, side: usize) -> (ir::Value, ir::Value) {
        let (string, operand) = attempt.arguments[side];
        if operand.fact != Fact::Shaped(ObjectShape::Text) {
            let shape = self.load_shape(string);
            let is_other =
                self.cursor.ins().icmp_imm_u(IntCC::NotEqual, shape, ObjectShape::Text as i64);
            self.give_up_if(attempt, is_other);
        }
        (self.load_word(string, text::BYTES), self.load_word(string, text::SIZE))
    }

    fn is_long(&mut self, stored_size: ir::Value) -> ir::Value {
        let one_word = (WORD as i64) << text::COUNT_SHIFT;
        self.cursor.ins().icmp_imm_u(IntCC::UnsignedGreaterThan, stored_size, one_word)
    }

    /// Pushes -1, 0 or 1.
    fn push_order(&mut self, a: ir::Value, b: ir::Value) {
        let [above, below] = [IntCC::UnsignedGreaterThan, IntCC::UnsignedLessThan].map(|order| {
            let truth = self.cursor.ins().icmp(order, a, b);
            self.cursor.ins().uextend(I32, truth)
        });
        let order = self.cursor.ins().isub(above, below);
        self.push(Kind::I32, Fact::Unknown, order);
    }

    fn load_count(&mut self, string: ir::Value, position: usize) -> ir::Value {
        let stored = self.load_word(string, position);
        self.cursor.ins().ushr_imm_u(stored, i64::from(text::COUNT_SHIFT))
    }
}
