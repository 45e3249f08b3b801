//! Runs of primitives that the processor does in one step.
//!
//! ```text
//! bytecode                     machine code
//!
//! x - (x & (x >> 63))          the larger of x and 0, which is how a `nat` stops at zero
//! (x >> 24) & 255, on an i32   a shift that brings in zeros
//! ```
//!
//! The earlier steps of a run have been translated already. Cranelift drops those that go unused.

use coal_bytecode::Primitive;
use cranelift_codegen::ir::condcodes::{CondCode, IntCC};
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{self, InstBuilder, InstructionData, Opcode};

use super::Translator;

impl Translator<'_> {
    /// The result, if this primitive ends such a run. `constant` is the value of `b`, if known.
    pub(super) fn idiom(
        &mut self,
        primitive: Primitive,
        a: ir::Value,
        b: ir::Value,
        constant: Option<i64>,
    ) -> Option<ir::Value> {
        match primitive {
            Primitive::SubI64 => {
                let [whole, sign] = self.operands_of(Opcode::Band, b)?;
                (whole == a && self.signed_shift(sign)? == (a, i64::BITS - 1)).then(|| {
                    let zero = self.number(I64, 0);
                    self.cursor.ins().smax(a, zero)
                })
            }
            Primitive::AndI32 | Primitive::AndI64 => {
                let (whole, distance) = self.signed_shift(a)?;
                let kept = self.cursor.func.dfg.value_type(a).bits() - distance;
                (constant? as u64 == (1 << kept) - 1)
                    .then(|| self.cursor.ins().ushr_imm_u(whole, i64::from(distance)))
            }
            _ => None,
        }
    }

    /// What is zero just where a condition is not, unless that would cost more to branch on.
    pub(super) fn negate(&mut self, condition: ir::Value) -> Option<ir::Value> {
        let truth = match self.made_by(condition) {
            Some(InstructionData::Unary { opcode: Opcode::Uextend, arg }) => arg,
            _ => condition,
        };
        match self.made_by(truth) {
            Some(InstructionData::IntCompare { cond, args: [a, b], .. }) => {
                Some(self.cursor.ins().icmp(cond.complement(), a, b))
            }
            Some(InstructionData::FloatCompare { .. }) => None,
            _ => Some(self.cursor.ins().icmp_imm_u(IntCC::Equal, condition, 0)),
        }
    }

    /// The same value, but computed here if it is the truth of a comparison of integers.
    pub(super) fn compare_again(&mut self, value: ir::Value) -> ir::Value {
        if let Some(InstructionData::Unary { opcode: Opcode::Uextend, arg }) = self.made_by(value)
            && let Some(InstructionData::IntCompare { cond, args: [a, b], .. }) = self.made_by(arg)
        {
            let ty = self.cursor.func.dfg.value_type(value);
            let truth = self.cursor.ins().icmp(cond, a, b);
            return self.cursor.ins().uextend(ty, truth);
        }
        value
    }

    /// What was shifted right to make a value, and by what constant, which is less than its width
    /// and not zero.
    fn signed_shift(&self, value: ir::Value) -> Option<(ir::Value, u32)> {
        let [whole, distance] = self.operands_of(Opcode::Sshr, value)?;
        let InstructionData::UnaryImm { opcode: Opcode::Iconst, imm } = self.made_by(distance)?
        else {
            return None;
        };
        let distance = u32::try_from(imm.bits()).ok()?;
        let width = self.cursor.func.dfg.value_type(value).bits();
        (1..width).contains(&distance).then_some((whole, distance))
    }

    fn operands_of(&self, wanted: Opcode, value: ir::Value) -> Option<[ir::Value; 2]> {
        match self.made_by(value)? {
            InstructionData::Binary { opcode, args } if opcode == wanted => Some(args),
            _ => None,
        }
    }

    fn made_by(&self, value: ir::Value) -> Option<InstructionData> {
        let dfg = &self.cursor.func.dfg;
        Some(dfg.insts[dfg.value_def(value).inst()?])
    }
}
