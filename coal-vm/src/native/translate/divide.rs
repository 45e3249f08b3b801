//! Total division of 32-bit and 64-bit integers.
//!
//! A constant divisor becomes a multiplication, after Granlund and Montgomery: for `n`-bit numbers
//! and `2^(l-1) < d < 2^l`, let `m = floor(2^(n+l-1) / d) + 1`. Then `x / d` is
//! `floor(m * x / 2^(n+l-1))`, plus 1 if `x` is negative.
//!
//! For 32 bits and `d = 7`, `l` is 3 and `m` is `floor(2^34 / 7) + 1 = 2454267027`. Then `m * 100 /
//! 2^34` is 14.28, whose floor is `100 / 7`. For -100 the floor is -15, and adding 1 rounds toward
//! zero.
//!
//! A power of two needs only a shift, which rounds down. So `d - 1` is first added to a negative
//! `x`.

use coal_bytecode::Kind;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{self, InstBuilder};

use super::Translator;
use super::state::Fact;

impl Translator<'_> {
    /// `constant` is the value of `divisor`, if that is known.
    pub(super) fn quotient(
        &mut self,
        x: ir::Value,
        divisor: ir::Value,
        constant: Option<i64>,
    ) -> ir::Value {
        if let Some(constant) = constant.filter(|constant| constant.unsigned_abs() > 1) {
            let quotient = self.divide_by(x, constant.unsigned_abs());
            return if constant < 0 { self.cursor.ins().ineg(quotient) } else { quotient };
        }
        self.divide(
            x,
            divisor,
            |this| this.cursor.ins().sdiv(x, divisor),
            |this| this.cursor.ins().imul(x, divisor),
        )
    }

    pub(super) fn remainder(
        &mut self,
        x: ir::Value,
        divisor: ir::Value,
        constant: Option<i64>,
    ) -> ir::Value {
        if constant.is_some_and(|constant| constant.unsigned_abs() > 1) {
            let quotient = self.quotient(x, divisor, constant);
            let multiple = self.multiply(quotient, divisor, constant);
            return self.cursor.ins().isub(x, multiple);
        }
        self.divide(
            x,
            divisor,
            |this| this.cursor.ins().srem(x, divisor),
            |this| {
                let mask = this.cursor.ins().bnot(divisor);
                this.cursor.ins().band(x, mask)
            },
        )
    }

    /// Gives `special` where the divisor is 0 or -1, on which the processor can fault.
    fn divide(
        &mut self,
        x: ir::Value,
        divisor: ir::Value,
        ordinary: impl FnOnce(&mut Self) -> ir::Value,
        special: impl FnOnce(&mut Self) -> ir::Value,
    ) -> ir::Value {
        let kind = if self.cursor.func.dfg.value_type(x) == I32 { Kind::I32 } else { Kind::I64 };
        let successor = self.cursor.ins().iadd_imm_u(divisor, 1);
        let is_special = self.cursor.ins().icmp_imm_u(IntCC::UnsignedLessThan, successor, 2);
        let rare = self.split_cold(is_special);
        let result = ordinary(self);
        self.push(kind, Fact::Unknown, result);
        self.rejoin(rare, |this| {
            let result = special(this);
            this.push(kind, Fact::Unknown, result);
        });
        self.pop()
    }

    fn divide_by(&mut self, x: ir::Value, divisor: u64) -> ir::Value {
        let ty = self.cursor.func.dfg.value_type(x);
        let (bits, log) = (i64::from(ty.bits()), i64::from(divisor.next_power_of_two().ilog2()));
        let sign = self.cursor.ins().sshr_imm_u(x, bits - 1);
        if divisor.is_power_of_two() {
            let rounding = self.cursor.ins().ushr_imm_u(sign, bits - log);
            let rounded = self.cursor.ins().iadd(x, rounding);
            return self.cursor.ins().sshr_imm_u(rounded, log);
        }
        let shift = bits + log - 1;
        let multiplier = self.number(I64, ((1_u128 << shift) / u128::from(divisor) + 1) as i64);
        let floor = if ty == I32 {
            let wide = self.cursor.ins().sextend(I64, x);
            let product = self.cursor.ins().imul(wide, multiplier);
            let shifted = self.cursor.ins().sshr_imm_u(product, shift);
            self.cursor.ins().ireduce(I32, shifted)
        } else {
            // As a signed number the multiplier is 2^64 too small, which adding `x` makes up for.
            let high = self.cursor.ins().smulhi(x, multiplier);
            let product = self.cursor.ins().iadd(high, x);
            self.cursor.ins().sshr_imm_u(product, log - 1)
        };
        self.cursor.ins().isub(floor, sign)
    }
}
