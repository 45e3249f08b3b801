//! The primitives from bare numbers to a bare number.

use coal_bytecode::Primitive;
use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{self, InstBuilder};

use super::Translator;
use super::characters::NOT_ASCII;
use super::state::Fact;
use super::values::machine_type;
use crate::native::direct;

impl Translator<'_> {
    pub(super) fn numeric(&mut self, primitive: Primitive) {
        let constant = self.state.peek(0).constant;
        // Stepping over ASCII by a branch is quicker than by a conditional move, which would make
        // each step wait for the byte before.
        let tests_for_ascii = primitive == Primitive::LtI32
            && constant == Some(NOT_ASCII.into())
            && self.state.peek(1).fact == Fact::Character;
        let b = self.pop();
        let result = if primitive.params().len() == 1 {
            self.unary(primitive, b)
        } else {
            let a = self.pop();
            self.binary(primitive, a, b, constant)
        };
        let fact = if tests_for_ascii { Fact::Likely } else { Fact::Unknown };
        self.push(primitive.result(), fact, result);
    }

    fn unary(&mut self, primitive: Primitive, a: ir::Value) -> ir::Value {
        use Primitive as P;
        let (ins, ty) = (self.cursor.ins(), machine_type(primitive.result()));
        match primitive {
            P::NegF32 | P::NegF64 => ins.fneg(a),
            P::SqrtF64 => ins.sqrt(a),
            P::AbsF64 => ins.fabs(a),
            P::I32ToI64 => ins.sextend(ty, a),
            P::I64ToI32 => ins.ireduce(ty, a),
            P::I32ToF32 | P::I32ToF64 | P::I64ToF32 | P::I64ToF64 => ins.fcvt_from_sint(ty, a),
            P::F64ToI32 | P::F64ToI64 => ins.fcvt_to_sint_sat(ty, a),
            P::F32ToF64 => ins.fpromote(ty, a),
            P::F64ToF32 => ins.fdemote(ty, a),
            _ => self.call_evaluate(primitive, a, a),
        }
    }

    /// `constant` is the value of `b`, if that is known.
    fn binary(
        &mut self,
        primitive: Primitive,
        a: ir::Value,
        b: ir::Value,
        constant: Option<i64>,
    ) -> ir::Value {
        use Primitive as P;
        if let Some(result) = self.idiom(primitive, a, b, constant) {
            return result;
        }
        let ins = self.cursor.ins();
        let truth = match primitive {
            P::AddI32 | P::AddI64 => return ins.iadd(a, b),
            P::SubI32 | P::SubI64 => return ins.isub(a, b),
            P::MulI32 | P::MulI64 => return self.multiply(a, b, constant),
            P::DivI32 | P::DivI64 => return self.quotient(a, b, constant),
            P::RemI32 | P::RemI64 => return self.remainder(a, b, constant),
            P::AndI32 | P::AndI64 => return ins.band(a, b),
            P::OrI32 | P::OrI64 => return ins.bor(a, b),
            P::XorI32 | P::XorI64 => return ins.bxor(a, b),
            P::ShlI32 | P::ShlI64 => return ins.ishl(a, b),
            P::ShrI32 | P::ShrI64 => return ins.sshr(a, b),
            P::UshrI32 | P::UshrI64 => return ins.ushr(a, b),
            P::AddF32 | P::AddF64 => return ins.fadd(a, b),
            P::SubF32 | P::SubF64 => return ins.fsub(a, b),
            P::MulF32 | P::MulF64 => return ins.fmul(a, b),
            P::DivF32 | P::DivF64 => return ins.fdiv(a, b),
            P::EqI32 | P::EqI64 => ins.icmp(IntCC::Equal, a, b),
            P::NeI32 | P::NeI64 => ins.icmp(IntCC::NotEqual, a, b),
            P::LtI32 | P::LtI64 => ins.icmp(IntCC::SignedLessThan, a, b),
            P::LeI32 | P::LeI64 => ins.icmp(IntCC::SignedLessThanOrEqual, a, b),
            P::EqF32 | P::EqF64 => ins.fcmp(FloatCC::Equal, a, b),
            P::LtF32 | P::LtF64 => ins.fcmp(FloatCC::LessThan, a, b),
            P::LeF32 | P::LeF64 => ins.fcmp(FloatCC::LessThanOrEqual, a, b),
            _ => return self.call_evaluate(primitive, a, b),
        };
        self.cursor.ins().uextend(I32, truth)
    }

    /// A shift and a sum take less time than a product.
    pub(super) fn multiply(
        &mut self,
        a: ir::Value,
        b: ir::Value,
        constant: Option<i64>,
    ) -> ir::Value {
        let factor = constant.and_then(|factor| u64::try_from(factor).ok()).filter(|&f| f > 1);
        let near = |factor: u64| {
            [factor, factor - 1, factor + 1].into_iter().find(|n| n.is_power_of_two())
        };
        let Some((factor, power)) = factor.zip(factor.and_then(near)) else {
            return self.cursor.ins().imul(a, b);
        };
        let shifted = self.cursor.ins().ishl_imm_u(a, i64::from(power.ilog2()));
        match factor.cmp(&power) {
            std::cmp::Ordering::Less => self.cursor.ins().isub(shifted, a),
            std::cmp::Ordering::Equal => shifted,
            std::cmp::Ordering::Greater => self.cursor.ins().iadd(shifted, a),
        }
    }

    fn call_evaluate(&mut self, primitive: Primitive, a: ir::Value, b: ir::Value) -> ir::Value {
        let (kind, index) = (primitive.params()[0], direct::index_of(primitive) as i64);
        let words = [self.encode_word(kind, a), self.encode_word(kind, b), self.number(I64, index)];
        let results = self.call_rust(direct::evaluate as *const (), &words, 1);
        self.decode_word(primitive.result(), results[0])
    }
}
