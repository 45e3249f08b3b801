//! The primitives that involve an `any`. Some have a fast path for the common case, and leave
//! the others, faults included, to the runtime.

use coal_bytecode::{Effect, Primitive};
use cranelift_codegen::ir;
use cranelift_codegen::ir::types::I64;
use smallvec::SmallVec;

use super::Translator;
use super::characters::SHORT_SLICE_WORDS;
use super::paths::Path;
use super::state::{Fact, Operand};
use crate::heap::text;
use crate::native::convention::{Request, Unit};
use crate::native::direct;
use crate::primitive::number;

/// An attempt at a primitive in line.
pub(super) struct Attempt {
    /// The arguments, each in a register. They stay on the stack for the slow path.
    pub(super) arguments: SmallVec<[(ir::Value, Operand); 3]>,
    /// Whether giving up leaves this code for good.
    pub(super) is_bet: bool,
    slow_path: Option<Path>,
}

/// The result of a fast path, and what is known of it.
pub(super) type FastResult = (ir::Value, Fact);

impl Translator<'_> {
    pub(super) fn primitive(&mut self, primitive: Primitive) {
        use Primitive as P;
        match primitive {
            _ if number::is_numeric(primitive) => self.numeric(primitive),
            P::BoxI32 | P::BoxF32 => self.box_atom(primitive.params()[0]),
            P::UnboxI32 | P::UnboxF32 => self.unbox_atom(primitive.result()),
            P::Tag => self.tag(),
            P::IsBlock => self.is_block(),
            P::BoxI64 | P::BoxF64 => self.box_wide(primitive.params()[0]),
            P::UnboxI64 | P::UnboxF64 => self.unbox_wide(primitive.result()),
            P::I32ToBig
            | P::I64ToBig
            | P::BigToI32
            | P::BigToI64
            | P::BigClampI64
            | P::BigToF64 => {
                self.bet(primitive, |this, attempt| this.convert_small(attempt, primitive));
            }
            P::EqBig | P::LtBig | P::LeBig => {
                self.bet(primitive, |this, attempt| this.compare_small(attempt, primitive));
            }
            P::AddBig
            | P::SubBig
            | P::SubNat
            | P::MulBig
            | P::DivBig
            | P::RemBig
            | P::AndBig
            | P::OrBig
            | P::XorBig => {
                self.bet(primitive, |this, attempt| this.combine_small(attempt, primitive));
            }
            P::StringSize => self.measure_string(text::SIZE),
            P::StringLength => self.measure_string(text::LENGTH),
            P::StringCharAt => {
                self.expect_string(1);
                self.bet(primitive, Self::char_at);
            }
            P::StringHash => {
                self.expect_string(0);
                self.attempt(primitive, Self::short_hash);
            }
            P::StringOffset => {
                self.expect_string(1);
                self.attempt(primitive, Self::ascii_offset);
            }
            P::StringSlice => {
                self.expect_string(2);
                self.reserve(SHORT_SLICE_WORDS);
                self.attempt(primitive, Self::short_slice);
            }
            P::StringEq | P::StringCompare => {
                (0..2).for_each(|depth| self.expect_object(depth));
                let fast = if primitive == P::StringEq {
                    Self::equal_prefixes
                } else {
                    Self::compare_prefixes
                };
                self.attempt(primitive, fast);
            }
            P::ArrayLength => self.array_length(),
            P::ArrayHas => self.array_has(),
            P::ArrayShare => self.array_share(),
            P::ArrayShareRow => self.array_share_row(),
            P::ArrayGet | P::ArrayGetRow => self.array_get(primitive),
            P::ArraySet | P::ArraySetRow => self.array_set(primitive),
            P::ArrayGetU8 | P::ArrayGetI32 | P::ArrayGetI64 | P::ArrayGetF64 => {
                self.array_get(primitive);
            }
            P::ArraySetU8 | P::ArraySetI32 | P::ArraySetI64 | P::ArraySetF64 => {
                self.array_set(primitive);
            }
            _ if primitive.effect() == Effect::World => self.request_primitive(primitive),
            _ => self.call_primitive(primitive),
        }
    }

    /// Pops a primitive's arguments as words.
    pub(super) fn pop_words(&mut self, primitive: Primitive) -> SmallVec<[ir::Value; 4]> {
        let mut words = SmallVec::new();
        for &kind in primitive.params().iter().rev() {
            let argument = self.pop();
            words.insert(0, self.encode_word(kind, argument));
        }
        words
    }

    /// Leaves a primitive that touches the world to the runtime.
    fn request_primitive(&mut self, primitive: Primitive) {
        let words = self.pop_words(primitive);
        self.ask(Request::Primitive(Some(primitive)), &words, primitive.result());
    }

    /// Leaves a pure primitive to [`Unit::Primitive`].
    fn call_primitive(&mut self, primitive: Primitive) {
        let mut words = self.pop_words(primitive);
        words.resize(3, words[0]);
        words.push(self.number(I64, direct::index_of(primitive) as i64));
        let word = self.call_routine(Unit::Primitive, &words);
        let result = self.decode_word(primitive.result(), word);
        self.push(primitive.result(), Fact::Unknown, result);
    }

    /// For a primitive whose other cases are common enough to rejoin the fast one.
    fn attempt(
        &mut self,
        primitive: Primitive,
        fast: impl FnOnce(&mut Self, &mut Attempt) -> FastResult,
    ) {
        if let Some(path) = self.fast_path(primitive, false, fast) {
            self.rejoin(path, |this| {
                let newest = this.newest_arrays_below(primitive.params().len());
                this.call_primitive(primitive);
                this.bet_afterwards(&newest);
            });
        }
    }

    /// For a primitive whose other cases most programs never meet.
    pub(super) fn bet(
        &mut self,
        primitive: Primitive,
        fast: impl FnOnce(&mut Self, &mut Attempt) -> FastResult,
    ) {
        if !self.may_bet() {
            return self.attempt(primitive, fast);
        }
        if let Some(path) = self.fast_path(primitive, true, fast) {
            self.end_path(path, Self::lose_bet);
        }
    }

    /// Gives the path on which `fast` has given up, with the arguments still on its stack.
    pub(super) fn fast_path(
        &mut self,
        primitive: Primitive,
        is_bet: bool,
        fast: impl FnOnce(&mut Self, &mut Attempt) -> FastResult,
    ) -> Option<Path> {
        let count = primitive.params().len();
        let arguments = (0..count).rev().map(|depth| (self.peek(depth), self.state.peek(depth)));
        let mut attempt = Attempt { arguments: arguments.collect(), is_bet, slow_path: None };
        let (result, fact) = fast(self, &mut attempt);
        self.state.discard(count);
        self.push(primitive.result(), fact, result);
        attempt.slow_path
    }

    pub(super) fn give_up_if(&mut self, attempt: &mut Attempt, condition: ir::Value) {
        match &attempt.slow_path {
            Some(path) => self.branch_to(condition, path),
            None => attempt.slow_path = Some(self.split_cold(condition)),
        }
    }
}
