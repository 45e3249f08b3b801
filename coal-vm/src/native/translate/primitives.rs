//! The primitives that involve an `any`. Some have a fast path for the common case, and leave
//! the others, faults included, to the runtime.

use coal_bytecode::{Kind, Primitive};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{F64, I32, I64};
use cranelift_codegen::ir::{self, InstBuilder};
use smallvec::SmallVec;

use super::Translator;
use super::objects::word;
use super::paths::Path;
use super::state::{Fact, Operand};
use super::values::TRUSTED;
use crate::heap::{Header, Shape, WORD, text};
use crate::machine::Stop;
use crate::native::convention::Request;
use crate::primitive::number;
use crate::value::Value;

/// An attempt at a primitive in line.
pub(super) struct Attempt {
    /// The arguments, each in a register. They stay on the stack for the slow path.
    pub(super) arguments: SmallVec<[(ir::Value, Operand); 3]>,
    slow_path: Option<Path>,
}

/// The result of a fast path, and what is known of it.
pub(super) type Fast = (ir::Value, Fact);

impl Translator<'_> {
    pub(super) fn primitive(&mut self, primitive: Primitive) {
        use Primitive as P;
        match primitive {
            _ if number::is_numeric(primitive) => self.numeric(primitive),
            P::BoxI32 | P::BoxF32 => self.box_atom(primitive.params()[0]),
            P::UnboxI32 | P::UnboxF32 => self.unbox_atom(primitive.result()),
            P::Tag => self.tag(),
            P::IsBlock => self.is_block(),
            P::BoxF64 => self.attempt(primitive, Self::box_double),
            P::UnboxF64 => self.attempt(primitive, Self::unbox_double),
            P::BoxI64 => self.box_integer(),
            P::UnboxI64 => self.unbox_integer(),
            P::I32ToBig | P::I64ToBig | P::BigToI32 | P::BigToI64 | P::BigToF64 => {
                self.attempt(primitive, |this, attempt| this.convert_small(attempt, primitive));
            }
            P::EqBig | P::LtBig | P::LeBig => {
                self.attempt(primitive, |this, attempt| this.compare_small(attempt, primitive));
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
                self.attempt(primitive, |this, attempt| this.combine_small(attempt, primitive));
            }
            P::StringSize => self.measure_string(text::SIZE),
            P::StringLength => self.measure_string(text::LENGTH),
            P::StringCharAt => {
                self.expect_string(1);
                self.attempt(primitive, Self::ascii_at);
            }
            P::ArrayLength => self.array_length(),
            P::ArrayGet => self.array_get(),
            _ => self.delegate(primitive),
        }
    }

    fn delegate(&mut self, primitive: Primitive) {
        let mut words = SmallVec::<[ir::Value; 3]>::new();
        for &kind in primitive.params().iter().rev() {
            let argument = self.pop();
            words.insert(0, self.encode_word(kind, argument));
        }
        self.ask(Request::Primitive(primitive), &words, primitive.result());
    }

    fn attempt(
        &mut self,
        primitive: Primitive,
        fast: impl FnOnce(&mut Self, &mut Attempt) -> Fast,
    ) {
        let count = primitive.params().len();
        let arguments = (0..count).rev().map(|depth| (self.peek(depth), self.state.peek(depth)));
        let mut attempt = Attempt { arguments: arguments.collect(), slow_path: None };
        let (result, fact) = fast(self, &mut attempt);
        self.state.discard(count);
        self.push(primitive.result(), fact, result);
        if let Some(path) = attempt.slow_path {
            self.rejoin(path, |this| this.delegate(primitive));
        }
    }

    pub(super) fn give_up_if(&mut self, attempt: &mut Attempt, condition: ir::Value) {
        match &attempt.slow_path {
            Some(path) => self.branch_to(condition, path),
            None => attempt.slow_path = Some(self.split_cold(condition)),
        }
    }

    /// Whether the bits under a mask differ from a tag.
    pub(super) fn lacks_tag(&mut self, value: ir::Value, mask: u64, tag: u64) -> ir::Value {
        let untagged = self.cursor.ins().iadd_imm_s(value, -(tag as i64));
        self.has_bits(untagged, mask)
    }

    fn box_double(&mut self, attempt: &mut Attempt) -> Fast {
        let bits = self.reinterpret(I64, attempt.arguments[0].0);
        let biased = self.cursor.ins().iadd_imm_u(bits, Value::DOUBLE_BIAS as i64);
        let boxed = self.cursor.ins().rotl_imm_u(biased, i64::from(Value::DOUBLE_TURN));
        let is_unfit = self.lacks_tag(boxed, Value::DOUBLE_MASK, Value::DOUBLE_TAG);
        self.give_up_if(attempt, is_unfit);
        (boxed, Fact::Unknown)
    }

    fn unbox_double(&mut self, attempt: &mut Attempt) -> Fast {
        let boxed = attempt.arguments[0].0;
        let is_other = self.lacks_tag(boxed, Value::DOUBLE_MASK, Value::DOUBLE_TAG);
        self.give_up_if(attempt, is_other);
        let biased = self.cursor.ins().rotr_imm_u(boxed, i64::from(Value::DOUBLE_TURN));
        let bits = self.cursor.ins().iadd_imm_s(biased, -(Value::DOUBLE_BIAS as i64));
        (self.reinterpret(F64, bits), Fact::Unknown)
    }

    /// Replaces a string with one of the counts that it holds.
    fn measure_string(&mut self, position: usize) {
        self.expect_string(0);
        let string = self.pop();
        let count = self.load_count(string, position);
        self.push(Kind::I64, Fact::Unknown, count);
    }

    fn expect_string(&mut self, depth: usize) {
        const { assert!(Shape::View as u8 | 2 == Shape::Text as u8) };
        self.expect_object(depth);
        self.expect(depth, Fact::String, |this, object| {
            let shape = this.load_shape(object);
            let either = this.cursor.ins().bor_imm_u(shape, 2);
            this.expect_equal(either, Shape::Text as i64);
        });
    }

    fn load_count(&mut self, string: ir::Value, position: usize) -> ir::Value {
        let stored = self.load_word(string, position);
        self.cursor.ins().ushr_imm_u(stored, i64::from(text::COUNT_SHIFT))
    }

    fn ascii_at(&mut self, attempt: &mut Attempt) -> Fast {
        let (string, offset) = (attempt.arguments[0].0, attempt.arguments[1].0);
        let size = self.load_count(string, text::SIZE);
        let is_outside = self.cursor.ins().icmp(IntCC::UnsignedGreaterThanOrEqual, offset, size);
        self.fault_if(is_outside, Stop::OutOfRange);

        let shape = self.load_shape(string);
        let is_view = self.cursor.ins().icmp_imm_u(IntCC::Equal, shape, Shape::View as i64);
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
        let is_wide = self.has_bits(byte, 0x80);
        self.give_up_if(attempt, is_wide);
        (byte, Fact::Unknown)
    }

    fn array_length(&mut self) {
        self.expect_shape(0, Shape::Array);
        let array = self.pop();
        let length = self.load_size(array);
        self.push(Kind::I64, Fact::Unknown, length);
    }

    fn array_get(&mut self) {
        self.expect_shape(1, Shape::Array);
        let (index, array) = (self.pop(), self.pop());
        let length = self.load_size(array);
        let is_outside = self.cursor.ins().icmp(IntCC::UnsignedGreaterThanOrEqual, index, length);
        self.fault_if(is_outside, Stop::OutOfRange);
        let offset = self.cursor.ins().ishl_imm_u(index, i64::from(WORD.ilog2()));
        let shifted = self.cursor.ins().iadd(array, offset);
        let element = self.load_word(shifted, 1);
        self.push(Kind::Any, Fact::Unknown, element);
    }

    fn load_size(&mut self, array: ir::Value) -> ir::Value {
        let header = self.load_word(array, 0);
        self.cursor.ins().ushr_imm_u(header, i64::from(Header::SIZE_SHIFT))
    }
}
