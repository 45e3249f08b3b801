//! Derived `to_json` and `from_json`. What the JSON looks like, and what an error says, is up to
//! functions of the standard module. The code here only takes a value apart, or puts one together:
//!
//! ```text
//! to_json(Line(n))  = write_variant("Line", [to_json(n)])
//! from_json(json)   = tag <- find_variant([("Dot", 0), ("Line", 1)], json)
//!                     for 0: Ok(Dot)
//!                     for 1: n <- read_argument(from_json, 0, json); Ok(Line(n))
//! ```

use smallvec::smallvec;

use super::{Deriver, Variant};
use crate::ir::{Arm, Atom, Atoms, Constant, Exit, Family, Op, PRODUCT_TAG};
use crate::library::VisibleInstances;
use crate::model::{ConstructorId, DefId, JsonItems, Type};
use crate::specialize::callee::ERASED;
use crate::specialize::problem::Problem;
use crate::syntax::Symbol;

/// The constructors of `Result`.
const OK: u32 = 0;
const ERR: u32 = 1;

impl Deriver<'_, '_> {
    pub(super) fn encode(&mut self, variants: &[Variant], value: Atom) -> Result<(), Problem> {
        let (items, labels) = (self.json_items(), self.labels());
        let method = self.whole.program.traits[items.to_json].methods[0];
        for (variant, block) in self.choose(value, variants, None) {
            self.out.switch_to(block);
            let mut parts = Vec::new();
            for (index, &ty) in variant.fields.iter().enumerate() {
                let field = self.field(value, variant, index);
                let part = self.call_method(method, ty, &[field])?;
                let label = labels.as_ref().map(|labels| self.text(labels[index].as_str()));
                parts.push(label.map_or(part, |label| self.pair(label, part)));
            }
            let parts = self.list(&parts);
            let json = match variant.name.map(|name| self.text(name.as_str())) {
                Some(name) => self.call_helper(items.write_variant, &[name, parts])?,
                None if labels.is_some() => self.call_helper(items.write_record, &[parts])?,
                None => self.call_helper(items.write_tuple, &[parts])?,
            };
            self.give(json);
        }
        Ok(())
    }

    pub(super) fn decode(&mut self, variants: &[Variant], json: Atom) -> Result<(), Problem> {
        if self.owner.is_some() {
            return self.decode_data(variants, json);
        }
        let (items, only) = (self.json_items(), &variants[0]);
        if let Some(labels) = self.labels() {
            let checked = self.call_helper(items.check_object, &[json])?;
            self.unless_error(checked);
            let keys: Atoms = labels.iter().map(|label| self.text(label.as_str())).collect();
            return self.decode_fields(only, items.read_field, &keys, json);
        }
        let count = self.nat(only.fields.len());
        let checked = self.call_helper(items.check_length, &[count, json])?;
        self.unless_error(checked);
        let positions = self.positions(only);
        self.decode_fields(only, items.read_item, &positions, json)
    }

    fn decode_data(&mut self, variants: &[Variant], json: Atom) -> Result<(), Problem> {
        let items = self.json_items();
        let mut forms = Vec::new();
        for variant in variants {
            let name = self.text(variant.name.map_or("", Symbol::as_str));
            let count = self.nat(variant.fields.len());
            forms.push(self.pair(name, count));
        }
        let forms = self.list(&forms);
        let found = self.call_helper(items.find_variant, &[forms, json])?;
        // A type without constructors has no values, so there is always an error.
        let Some(last) = variants.len().checked_sub(1) else {
            self.give(found);
            return Ok(());
        };
        let tag = self.unless_error(found);
        let blocks: Vec<_> = variants.iter().map(|_| self.out.new_block(0)).collect();
        self.out.exit(match last {
            0 => Exit::Jump(blocks[0], smallvec![]),
            _ => {
                let cases = (0..).zip(blocks[..last].iter().copied()).collect();
                Exit::Switch { value: tag, cases, default: blocks[last] }
            }
        });
        for (variant, block) in variants.iter().zip(blocks) {
            self.out.switch_to(block);
            let positions = self.positions(variant);
            self.decode_fields(variant, items.read_argument, &positions, json)?;
        }
        Ok(())
    }

    /// Gives a variant whose fields `read` finds in `json` at their `places`, or the first error.
    fn decode_fields(
        &mut self,
        variant: &Variant,
        read: DefId,
        places: &[Atom],
        json: Atom,
    ) -> Result<(), Problem> {
        let method = self.whole.program.traits[self.json_items().from_json].methods[0];
        let mut fields = Vec::new();
        for (&ty, &place) in variant.fields.iter().zip(places) {
            let from_json = self.call_method(method, ty, &[])?;
            let result = self.call_helper(read, &[from_json, place, json])?;
            fields.push(self.unless_error(result));
        }
        let value = match fields[..] {
            [] => Atom::Int(variant.tag as i32),
            [only] if self.is_product => only,
            _ => self.whole.construct(&mut self.out, variant.tag, &fields),
        };
        let result = self.whole.construct(&mut self.out, OK, &[value]);
        self.give(result);
        Ok(())
    }

    /// Returns a `Result` if it is an error, and otherwise goes on with its value.
    fn unless_error(&mut self, result: Atom) -> Atom {
        let [ok, err] = [OK, ERR].map(|tag| Arm { tag, fields: 1, target: self.out.new_block(0) });
        let family = Family { atoms: 0, blocks: 2 };
        self.out.exit(Exit::Match {
            value: result,
            family,
            arms: smallvec![ok, err],
            default: None,
        });
        self.out.switch_to(err.target);
        self.give(result);
        self.out.switch_to(ok.target);
        self.out.push(Op::Field { index: 0, count: 1, product: false }, [result])
    }

    /// Calls one of the module's functions, none of which has constraints.
    fn call_helper(&mut self, helper: DefId, args: &[Atom]) -> Result<Atom, Problem> {
        let types = smallvec![ERASED; self.whole.program.defs[helper].scheme.params.len()];
        let callable = self.whole.callable(helper, types, VisibleInstances::StandardOnly)?;
        Ok(self.whole.call(&mut self.out, callable, args))
    }

    fn labels(&self) -> Option<Vec<Symbol>> {
        let Type::Record(fields, _) = &self.whole.program.types[self.ty] else { return None };
        Some(fields.iter().map(|field| field.0).collect())
    }

    fn positions(&mut self, variant: &Variant) -> Atoms {
        (0..variant.fields.len()).map(|position| self.nat(position)).collect()
    }

    fn nat(&mut self, number: usize) -> Atom {
        self.whole.shared.constants.intern(Constant::Big(number.into()))
    }

    fn pair(&mut self, first: Atom, second: Atom) -> Atom {
        self.whole.construct(&mut self.out, PRODUCT_TAG, &[first, second])
    }

    fn list(&mut self, elements: &[Atom]) -> Atom {
        elements.iter().rfold(Atom::Int(ConstructorId::NIL.index as i32), |rest, &element| {
            self.whole.construct(&mut self.out, ConstructorId::CONS.index, &[element, rest])
        })
    }

    fn json_items(&self) -> JsonItems {
        self.whole.program.known.json.expect("the traits' module has been loaded")
    }
}
