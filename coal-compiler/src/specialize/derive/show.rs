//! Derived `show`. All parts append to one string, so a deep value takes linear time.

use coal_bytecode::Primitive;

use super::{Derived, Deriver, Variant};
use crate::ir::{Atom, Op};
use crate::library::VisibleInstances;
use crate::model::{Constraint, Evidence, Ty, Type};
use crate::specialize::problem::Problem;

impl Deriver<'_, '_> {
    pub(super) fn show(&mut self, value: Atom) {
        let empty = self.text("");
        let text = self.call_derived(Derived::Write, self.ty, value, empty);
        self.give(text);
    }

    pub(super) fn write(
        &mut self,
        variants: &[Variant],
        value: Atom,
        start: Atom,
    ) -> Result<(), Problem> {
        let labels = match &self.whole.program.types[self.ty] {
            Type::Record(fields, _) => Some(fields.clone()),
            _ => None,
        };
        let (open, close, empty) =
            if labels.is_some() { ("{ ", " }", "{}") } else { ("(", ")", "") };
        for (variant, block) in self.choose(value, variants, None) {
            self.out.switch_to(block);
            let mut text = start;
            let mut pending = variant.name.map_or("", |name| name.as_str()).to_owned();
            for (index, &ty) in variant.fields.iter().enumerate() {
                pending += if index == 0 { open } else { ", " };
                if let Some(labels) = &labels {
                    pending.extend([labels[index].0.as_str(), " = "]);
                }
                text = self.append_text(text, &std::mem::take(&mut pending));
                let field = self.field(value, variant, index);
                text = self.append_value(text, ty, field)?;
            }
            pending += if variant.fields.is_empty() { empty } else { close };
            text = self.append_text(text, &pending);
            self.give(text);
        }
        Ok(())
    }

    /// Appends `at_end` for an empty list; otherwise `before_element`, and then all the rest.
    pub(super) fn write_list(
        &mut self,
        variants: &[Variant],
        [at_end, before_element]: [&str; 2],
        list: Atom,
        start: Atom,
    ) -> Result<(), Problem> {
        for (variant, block) in self.choose(list, variants, None) {
            self.out.switch_to(block);
            let text = if let Some(&element) = variant.fields.first() {
                let text = self.append_text(start, before_element);
                let [head, tail] = [0, 1].map(|index| self.field(list, variant, index));
                let text = self.append_value(text, element, head)?;
                self.call_derived(Derived::WriteTail, self.ty, tail, text)
            } else {
                self.append_text(start, at_end)
            };
            self.give(text);
        }
        Ok(())
    }

    fn append_value(&mut self, text: Atom, ty: Ty, value: Atom) -> Result<Atom, Problem> {
        let trait_id = self.whole.program.known.show;
        let evidence = self.whole.evidence(Constraint { trait_id, ty }, VisibleInstances::All);
        if matches!(evidence, Ok(Evidence::Derived)) {
            return Ok(self.call_derived(Derived::Write, ty, value, text));
        }
        let shown =
            self.call_method(self.whole.program.traits[trait_id].methods[0], ty, &[value])?;
        Ok(self.out.push(Op::Primitive(Primitive::StringAppend), [text, shown]))
    }

    fn append_text(&mut self, text: Atom, more: &str) -> Atom {
        let more = self.text(more);
        self.out.push(Op::Primitive(Primitive::StringAppend), [text, more])
    }
}
