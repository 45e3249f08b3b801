//! Derived `==` and `compare`. The last field is compared by a tail call, so a list takes no stack.

use coal_bytecode::Primitive;

use super::{Deriver, Variant};
use crate::ir::{Atom, BlockId, Exit, Op};
use crate::model::DefId;
use crate::specialize::callee::{EQUAL_TO, GREATER_THAN, LESS_THAN};
use crate::specialize::problem::Problem;

const TRUE: Atom = Atom::Int(1);
const FALSE: Atom = Atom::Int(0);

impl Deriver<'_, '_> {
    pub(super) fn equal_by_order(&mut self, left: Atom, right: Atom) -> Result<(), Problem> {
        let order = self.call_method(self.whole.program.known.compare, self.ty, &[left, right])?;
        let is_equal = self.out.push(Op::Primitive(Primitive::EqI32), [order, EQUAL_TO]);
        self.give(is_equal);
        Ok(())
    }

    pub(super) fn equal(
        &mut self,
        variants: &[Variant],
        left: Atom,
        right: Atom,
    ) -> Result<(), Problem> {
        if variants.iter().all(|variant| variant.fields.is_empty()) {
            let is_equal = self.out.push(Op::Primitive(Primitive::EqI32), [left, right]);
            self.give(is_equal);
            return Ok(());
        }
        let differ = self.out.new_block(0);
        for (variant, block) in self.choose(left, variants, None) {
            self.out.switch_to(block);
            self.compare_fields(
                self.whole.program.known.equal,
                TRUE,
                variant,
                [left, right],
                differ,
            )?;
        }
        self.out.switch_to(differ);
        self.give(FALSE);
        Ok(())
    }

    pub(super) fn compare(
        &mut self,
        variants: &[Variant],
        left: Atom,
        right: Atom,
    ) -> Result<(), Problem> {
        let by_tag = self.out.new_block(0);
        let has_atoms = variants.iter().any(|variant| variant.fields.is_empty());
        let blocks = variants.iter().filter(|variant| !variant.fields.is_empty());
        for (variant, block) in self.choose(left, blocks, has_atoms.then_some(by_tag)) {
            self.out.switch_to(block);
            let compare = self.whole.program.known.compare;
            self.compare_fields(compare, EQUAL_TO, variant, [left, right], by_tag)?;
        }
        self.out.switch_to(by_tag);
        let [left, right] =
            [left, right].map(|value| self.out.push(Op::Primitive(Primitive::Tag), [value]));
        for (operands, order) in [([left, right], LESS_THAN), ([right, left], GREATER_THAN)] {
            let is_less = self.out.push(Op::Primitive(Primitive::LtI32), operands);
            self.give_unless(is_less, FALSE, order);
        }
        self.give(EQUAL_TO);
        Ok(())
    }

    /// With the left value of this variant, goes to `differ` unless the right one is too, and
    /// otherwise returns the first result of `method` on their fields that is not `tie`.
    fn compare_fields(
        &mut self,
        method: DefId,
        tie: Atom,
        variant: &Variant,
        values: [Atom; 2],
        differ: BlockId,
    ) -> Result<(), Problem> {
        let same = self.choose(values[1], [variant], Some(differ))[0].1;
        self.out.switch_to(same);
        let mut result = tie;
        for (index, &ty) in variant.fields.iter().enumerate() {
            if index > 0 {
                self.give_unless(result, tie, result);
            }
            let fields = values.map(|value| self.field(value, variant, index));
            result = self.call_method(method, ty, &fields)?;
        }
        self.give(result);
        Ok(())
    }

    /// Goes on if `value` is `expected`, and otherwise returns `result`.
    fn give_unless(&mut self, value: Atom, expected: Atom, result: Atom) {
        let Atom::Int(expected) = expected else { unreachable!("it is a constructor's number") };
        let (next, default) = (self.out.new_block(0), self.out.new_block(0));
        self.out.exit(Exit::Switch {
            value,
            cases: smallvec::smallvec![(expected, next)],
            default,
        });
        self.out.switch_to(default);
        self.give(result);
        self.out.switch_to(next);
    }
}
