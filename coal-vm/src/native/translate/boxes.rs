//! Boxes and unboxes numbers.

use coal_bytecode::Kind;
use cranelift_codegen::ir::types::{F64, I32, I64};
use cranelift_codegen::ir::{self, InstBuilder};

use super::Translator;
use super::state::Fact;
use crate::heap::{Header, ObjectShape};
use crate::stop::Stop;
use crate::value::Value;

/// The shape of the object for an `i64` or an `f64` that is not immediate.
fn shape(kind: Kind) -> ObjectShape {
    if kind == Kind::F64 { ObjectShape::F64 } else { ObjectShape::I64 }
}

impl Translator<'_> {
    pub(super) fn box_atom(&mut self, kind: Kind) {
        if let Some(bits) = self.state.peek(0).constant {
            self.state.discard(1);
            return self.push_value(Value::atom(bits as i32));
        }
        let number = self.pop();
        let atom = self.encode_word(kind, number);
        self.push(Kind::Any, Fact::Atom, atom);
    }

    pub(super) fn unbox_atom(&mut self, kind: Kind) {
        self.expect(0, Fact::Atom, |this, value| {
            let low_half = this.cursor.ins().ireduce(I32, value);
            this.fault_if(low_half, Stop::IllTyped);
        });
        let atom = self.pop();
        let number = self.decode_word(kind, atom);
        self.push(kind, Fact::Unknown, number);
    }

    /// Boxes an `i64` or an `f64`.
    pub(super) fn box_wide(&mut self, kind: Kind) {
        let number = self.peek(0);
        let (immediate, is_unfit) =
            if kind == Kind::F64 { self.tag_double(number) } else { self.tag_small(number) };
        let unfit = self.split_cold(is_unfit);
        self.state.discard(1);
        self.push(Kind::Any, Fact::Unknown, immediate);
        self.rejoin(unfit, |this| this.construct(Header::new(shape(kind), 1), 1, Fact::Object));
    }

    pub(super) fn unbox_wide(&mut self, kind: Kind) {
        let boxed = self.peek(0);
        let is_other = self.lacks_tag(kind, boxed);
        let other = self.split_cold(is_other);
        let number =
            if kind == Kind::F64 { self.untag_double(boxed) } else { self.untag_small(boxed) };
        self.state.discard(1);
        self.push(kind, Fact::Unknown, number);
        self.rejoin(other, |this| {
            this.expect_shape(0, shape(kind));
            let object = this.pop();
            let word = this.load_word(object, 1);
            let number = this.decode_word(kind, word);
            this.push(kind, Fact::Unknown, number);
        });
    }

    /// The number as an immediate value, and whether its exponent is unfit for that.
    fn tag_double(&mut self, number: ir::Value) -> (ir::Value, ir::Value) {
        let bits = self.reinterpret(I64, number);
        let biased = self.cursor.ins().iadd_imm_u(bits, Value::DOUBLE_BIAS as i64);
        let boxed = self.cursor.ins().rotl_imm_u(biased, i64::from(Value::DOUBLE_TURN));
        (boxed, self.lacks_tag(Kind::F64, boxed))
    }

    fn untag_double(&mut self, boxed: ir::Value) -> ir::Value {
        let biased = self.cursor.ins().rotr_imm_u(boxed, i64::from(Value::DOUBLE_TURN));
        let bits = self.cursor.ins().iadd_imm_s(biased, -(Value::DOUBLE_BIAS as i64));
        self.reinterpret(F64, bits)
    }

    /// Whether a value is anything but an immediate `i64` or `f64`.
    pub(super) fn lacks_tag(&mut self, kind: Kind, value: ir::Value) -> ir::Value {
        let (mask, tag) = match kind {
            Kind::F64 => (Value::DOUBLE_MASK, Value::DOUBLE_TAG),
            _ => (Value::SMALL_MASK, Value::SMALL_TAG),
        };
        let untagged = self.cursor.ins().iadd_imm_s(value, -(tag as i64));
        self.has_bits(untagged, mask)
    }
}
