//! Derived `hash`. The constructor and each field are mixed into one running hash, and the last
//! field by a tail call, so a list takes no stack.

use smallvec::smallvec;

use super::{Derived, Deriver, Variant};
use crate::ir::{Atom, Constant};
use crate::library::VisibleInstances;
use crate::model::{Constraint, Evidence, Hashing, Ty};
use crate::specialize::problem::Problem;

impl Deriver<'_, '_> {
    pub(super) fn hash(&mut self, value: Atom) {
        let start = self.int64(0);
        let hash = self.call_derived(Derived::Mix, self.ty, value, start);
        self.give(hash);
    }

    pub(super) fn mix(
        &mut self,
        variants: &[Variant],
        value: Atom,
        start: Atom,
    ) -> Result<(), Problem> {
        for (variant, block) in self.choose(value, variants, None) {
            self.out.switch_to(block);
            let mut hash = start;
            if !self.is_product {
                let tag = self.int64(variant.tag.into());
                hash = self.mix_number(hash, tag)?;
            }
            for (index, &ty) in variant.fields.iter().enumerate() {
                let field = self.field(value, variant, index);
                hash = self.mix_value(hash, ty, field)?;
            }
            self.give(hash);
        }
        Ok(())
    }

    fn mix_value(&mut self, hash: Atom, ty: Ty, value: Atom) -> Result<Atom, Problem> {
        let trait_id = self.hashing().hashable;
        let evidence = self.whole.evidence(Constraint { trait_id, ty }, VisibleInstances::All);
        if matches!(evidence, Ok(Evidence::Derived)) {
            return Ok(self.call_derived(Derived::Mix, ty, value, hash));
        }
        let own = self.call_method(self.whole.program.traits[trait_id].methods[0], ty, &[value])?;
        self.mix_number(hash, own)
    }

    fn mix_number(&mut self, hash: Atom, number: Atom) -> Result<Atom, Problem> {
        let mix = self.whole.callable(self.hashing().mix, smallvec![], VisibleInstances::All)?;
        Ok(self.whole.call(&mut self.out, mix, &[hash, number]))
    }

    fn hashing(&self) -> Hashing {
        self.whole.program.known.hashing.expect("the trait's module has been loaded")
    }

    fn int64(&mut self, number: i64) -> Atom {
        self.whole.shared.constants.intern(Constant::I64(number))
    }
}
