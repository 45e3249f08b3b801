//! The fast paths for big integers that are small.
//!
//! A small integer is a *bare* number that has been *scaled* by a shift and then tagged. The
//! translator remembers the earlier forms and uses the one that suits each operation, so an index
//! that is computed as a `nat` is often never tagged.

use coal_bytecode::{Kind, Primitive};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{F64, I32, I64};
use cranelift_codegen::ir::{self, InstBuilder};

use super::Translator;
use super::primitives::{Attempt, FastResult};
use super::state::Fact;
use crate::value::Value;

const TAG: i64 = Value::SMALL_TAG as i64;
const SHIFT: i64 = Value::SMALL_SHIFT as i64;

impl Translator<'_> {
    pub(super) fn convert_small(
        &mut self,
        attempt: &mut Attempt,
        primitive: Primitive,
    ) -> FastResult {
        let argument = attempt.arguments[0].0;
        match primitive.params()[0] {
            Kind::I32 => {
                let wide = self.cursor.ins().sextend(I64, argument);
                return (self.tag_fitting(wide), Fact::Small);
            }
            Kind::I64 => return self.try_small(attempt, argument),
            _ => self.require_small(attempt),
        }
        let number = self.untag_small(argument);
        let result = match primitive.result() {
            Kind::I32 => self.cursor.ins().ireduce(I32, number),
            Kind::F64 => self.cursor.ins().fcvt_from_sint(F64, number),
            _ => number,
        };
        (result, Fact::Unknown)
    }

    pub(super) fn compare_small(
        &mut self,
        attempt: &mut Attempt,
        primitive: Primitive,
    ) -> FastResult {
        let order = match primitive {
            Primitive::LtBig => IntCC::SignedLessThan,
            Primitive::LeBig => IntCC::SignedLessThanOrEqual,
            _ => IntCC::Equal,
        };
        // A small integer equals nothing but the same word.
        let one_is_small = attempt.arguments.iter().any(|(_, operand)| operand.fact == Fact::Small);
        if !(order == IntCC::Equal && one_is_small) {
            self.require_small(attempt);
        }
        let truth = self.cursor.ins().icmp(order, attempt.arguments[0].0, attempt.arguments[1].0);
        (self.cursor.ins().uextend(I32, truth), Fact::Unknown)
    }

    pub(super) fn combine_small(
        &mut self,
        attempt: &mut Attempt,
        primitive: Primitive,
    ) -> FastResult {
        use Primitive as P;
        self.require_small(attempt);
        let (a, (b, right)) = (attempt.arguments[0].0, attempt.arguments[1]);
        let constant = right.constant.map(|word| word >> SHIFT);
        // `b` without its tag, which can be added to a tagged number.
        let step = match constant {
            Some(constant) => self.number(I64, constant << SHIFT),
            None => self.without_tag(b),
        };
        let result = match primitive {
            P::AndBig => self.cursor.ins().band(a, b),
            P::OrBig => self.cursor.ins().bor(a, b),
            P::XorBig => self.cursor.ins().bxor(a, step),
            P::AddBig | P::SubBig => {
                self.add_small(attempt, a, step, constant, primitive == P::SubBig)
            }
            P::SubNat => {
                if constant.is_none_or(i64::is_negative) {
                    let is_negative = self.cursor.ins().icmp_imm_s(IntCC::SignedLessThan, b, 0);
                    self.give_up_if(attempt, is_negative);
                }
                let larger = self.cursor.ins().smax(a, b);
                if constant.is_some() {
                    self.cursor.ins().isub(larger, step)
                } else {
                    let difference = self.cursor.ins().isub(larger, b);
                    self.with_tag(difference)
                }
            }
            P::MulBig => {
                let factor = self.untag_small(a);
                let product = self.cursor.ins().smul_overflow(factor, step);
                let product = self.unless_overflow(attempt, product);
                self.with_tag(product)
            }
            _ => self.divide_small(attempt, a, step, constant, primitive == P::DivBig),
        };
        (result, Fact::Small)
    }

    fn add_small(
        &mut self,
        attempt: &mut Attempt,
        a: ir::Value,
        step: ir::Value,
        constant: Option<i64>,
        subtracts: bool,
    ) -> ir::Value {
        let Some(constant) = constant else {
            let ins = self.cursor.ins();
            let sum =
                if subtracts { ins.ssub_overflow(a, step) } else { ins.sadd_overflow(a, step) };
            return self.unless_overflow(attempt, sum);
        };
        // With a constant, a sum that wraps round ends up on the wrong side of `a`.
        let (ins, rises) = (self.cursor.ins(), constant.is_negative() == subtracts);
        let sum = if subtracts { ins.isub(a, step) } else { ins.iadd(a, step) };
        let wrong = if rises { IntCC::SignedLessThan } else { IntCC::SignedGreaterThan };
        let overflows = self.cursor.ins().icmp(wrong, sum, a);
        self.unless_overflow(attempt, (sum, overflows))
    }

    /// The quotient or the remainder, for a divisor that is above zero.
    fn divide_small(
        &mut self,
        attempt: &mut Attempt,
        a: ir::Value,
        step: ir::Value,
        constant: Option<i64>,
        wants_quotient: bool,
    ) -> ir::Value {
        if let Some(divisor) = constant.filter(|&divisor| divisor > 1) {
            let (x, divisor) = (self.untag_small(a), self.number(I64, divisor));
            let divide = if wants_quotient { Self::quotient } else { Self::remainder };
            let result = divide(self, x, divisor, constant);
            return self.tag_fitting(result);
        }
        let is_special = self.cursor.ins().icmp_imm_s(IntCC::SignedLessThanOrEqual, step, 0);
        self.give_up_if(attempt, is_special);
        let scaled = self.without_tag(a);
        if wants_quotient {
            let quotient = self.cursor.ins().sdiv(scaled, step);
            return self.tag_fitting(quotient);
        }
        let remainder = self.cursor.ins().srem(scaled, step);
        self.with_tag(remainder)
    }

    fn require_small(&mut self, attempt: &mut Attempt) {
        let mut untagged = None;
        for &(value, _) in attempt.arguments.iter().filter(|(_, o)| o.fact != Fact::Small) {
            let bare = self.cursor.ins().iadd_imm_s(value, -TAG);
            untagged = Some(untagged.map_or(bare, |other| self.cursor.ins().bor(other, bare)));
        }
        if let Some(untagged) = untagged {
            let is_other = self.has_bits(untagged, Value::SMALL_MASK);
            self.give_up_if(attempt, is_other);
        }
        if attempt.is_bet {
            attempt.arguments.iter().for_each(|(_, it)| self.establish(it.identity, Fact::Small));
        }
    }

    fn unless_overflow(
        &mut self,
        attempt: &mut Attempt,
        (result, overflows): (ir::Value, ir::Value),
    ) -> ir::Value {
        self.give_up_if(attempt, overflows);
        result
    }

    fn try_small(&mut self, attempt: &mut Attempt, number: ir::Value) -> FastResult {
        // One comparison does for a number that is not negative, which nearly all are.
        let is_unfit = if attempt.is_bet {
            let limit = self.number(I64, 1 << (i64::from(i64::BITS) - 1 - SHIFT));
            self.cursor.ins().icmp(IntCC::UnsignedGreaterThanOrEqual, number, limit)
        } else {
            self.tag_small(number).1
        };
        self.give_up_if(attempt, is_unfit);
        (self.tag_fitting(number), Fact::Small)
    }

    /// A number that is known to fit, as a small integer.
    fn tag_fitting(&mut self, number: ir::Value) -> ir::Value {
        let tagged = self.tag_small(number).0;
        self.untagged.insert(tagged, number);
        tagged
    }

    /// The number as a small integer, and whether that lost bits. An unused test costs nothing.
    pub(super) fn tag_small(&mut self, number: ir::Value) -> (ir::Value, ir::Value) {
        let shifted = self.cursor.ins().ishl_imm_u(number, SHIFT);
        let tagged = self.with_tag(shifted);
        let restored = self.untag_small(shifted);
        (tagged, self.cursor.ins().icmp(IntCC::NotEqual, restored, number))
    }

    pub(super) fn untag_small(&mut self, small: ir::Value) -> ir::Value {
        match self.untagged.get(&small) {
            Some(&number) => number,
            None => {
                let scaled = *self.scaled.get(&small).unwrap_or(&small);
                self.cursor.ins().sshr_imm_u(scaled, SHIFT)
            }
        }
    }

    fn with_tag(&mut self, scaled: ir::Value) -> ir::Value {
        let small = self.cursor.ins().iadd_imm_u(scaled, TAG);
        self.scaled.insert(small, scaled);
        small
    }

    fn without_tag(&mut self, small: ir::Value) -> ir::Value {
        match self.scaled.get(&small) {
            Some(&scaled) => scaled,
            None => self.cursor.ins().iadd_imm_s(small, -TAG),
        }
    }

    /// The same value, but tagged here if it is a small integer that was made from a bare one.
    pub(super) fn tag_again(&mut self, value: ir::Value) -> ir::Value {
        self.untagged.get(&value).copied().map_or(value, |number| self.tag_small(number).0)
    }
}
