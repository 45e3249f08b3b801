//! Measures and compares strings in line, at least in the common case.

use coal_bytecode::Kind;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{self, InstBuilder};

use super::Translator;
use super::primitives::{Attempt, FastResult};
use super::state::Fact;
use crate::heap::{ObjectShape, WORD, text};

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

    /// Compares two strings whose sizes, first words and last words settle the matter.
    pub(super) fn equal_prefixes(&mut self, attempt: &mut Attempt) -> FastResult {
        let [(left, left_size), (right, right_size)] =
            [0, 1].map(|side| self.prefix(attempt, side));
        let is_long = self.has_more_words(right_size, 2);
        self.give_up_if(attempt, is_long);
        // If the sizes differ, this may read past the left string, but it makes no difference.
        let has_two = self.has_more_words(right_size, 1);
        let last = self.cursor.ins().uextend(I64, has_two);
        let last = self.cursor.ins().ishl_imm_u(last, i64::from(WORD.ilog2()));
        let [left_last, right_last] = [0, 1].map(|side| {
            let shifted = self.cursor.ins().iadd(attempt.arguments[side].0, last);
            self.load_word(shifted, text::BYTES)
        });
        let mut differences = self.cursor.ins().bxor(left_size, right_size);
        for (left, right) in [(left, right), (left_last, right_last)] {
            let bytes = self.cursor.ins().bxor(left, right);
            differences = self.cursor.ins().bor(differences, bytes);
        }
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
            let is_long = this.has_more_words(right_size, 1);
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

    fn has_more_words(&mut self, stored_size: ir::Value, words: usize) -> ir::Value {
        let limit = ((words * WORD) as i64) << text::COUNT_SHIFT;
        self.cursor.ins().icmp_imm_u(IntCC::UnsignedGreaterThan, stored_size, limit)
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

    pub(super) fn load_count(&mut self, string: ir::Value, position: usize) -> ir::Value {
        let stored = self.load_word(string, position);
        self.cursor.ins().ushr_imm_u(stored, i64::from(text::COUNT_SHIFT))
    }
}
