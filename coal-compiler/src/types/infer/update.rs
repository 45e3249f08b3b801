//! The type of `{ record with … }`: that of the record, with the types of the new values for the
//! fields that they replace.

use super::{Expected, Inference};
use crate::model::tree::{Level, NewValue, Update};
use crate::model::{Ty, find_field};
use crate::source::Span;

impl Inference<'_> {
    pub(super) fn check_update(&mut self, update: &mut Update, expected: Expected, span: Span) {
        let Update { record, values, levels } = update;
        levels[0].ty = self.infer(*record);
        // From the outside in: each level's old type, and what is expected of its copy. A field's
        // type may change, so its old one says nothing about its new value.
        let mut wanted = vec![None; levels.len()];
        wanted[0] = Some(expected.ty);
        let mut wanted_values = vec![None; values.len()];
        let mut is_sound = true;
        for index in 0..levels.len() {
            let subject = levels[index].mentions.first().copied().unwrap_or(self.span(*record));
            let known = wanted[index].map_or(Vec::new(), |ty| self.row(ty).fields);
            for position in 0..levels[index].fields.len() {
                let (holder, field) = (levels[index].ty, levels[index].fields[position]);
                let old = self.replaced_field(holder, field.label, subject, field.span);
                is_sound &= old != Ty::ERROR;
                let new = find_field(&known, field.label).map(|position| known[position].1);
                match field.value {
                    NewValue::Given(value) => wanted_values[value] = new,
                    NewValue::Updated(inner) => (levels[inner].ty, wanted[inner]) = (old, new),
                }
            }
        }
        let mut given = Vec::with_capacity(values.len());
        for (&value, wanted) in values.iter().zip(wanted_values) {
            given.push(match wanted {
                Some(ty) => {
                    self.check(value, expected.part(ty));
                    ty
                }
                None => self.infer(value),
            });
        }
        let found = if is_sound { self.updated_type(levels, &given) } else { Ty::ERROR };
        self.expect(found, expected, span);
    }

    /// `given` has the types of the new values.
    fn updated_type(&mut self, levels: &[Level], given: &[Ty]) -> Ty {
        let mut copies = vec![Ty::ERROR; levels.len()];
        for (index, level) in levels.iter().enumerate().rev() {
            let (mut row, mut is_same) = (self.row(level.ty), true);
            for field in &level.fields {
                let new = match field.value {
                    NewValue::Given(value) => given[value],
                    NewValue::Updated(inner) => copies[inner],
                };
                // A mismatch in one of the values may have poisoned the row since.
                let Some(position) = find_field(&row.fields, field.label) else { return Ty::ERROR };
                let old = std::mem::replace(&mut row.fields[position].1, new);
                is_same &= self.head(old) == self.head(new);
            }
            // The old type may be an alias, which reads better than its fields.
            copies[index] =
                if is_same { level.ty } else { self.program.types.record(row.fields, row.rest) };
        }
        copies[0]
    }
}
