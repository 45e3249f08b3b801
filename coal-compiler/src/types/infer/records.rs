//! Records: rows with scoped labels (Leijen, "Extensible records with scoped labels", 2005).
//!
//! A record type has some fields, and perhaps an unknown for the row of its other fields. To unify
//! two, pair off the fields that both have. Each side's unknown must then supply what only the
//! other side has, and both end in one new unknown:
//!
//! ```text
//! { a : int32, b : bool | ?r }  =  { b : ?t, c : char | ?s }
//!
//! ?t = bool      ?r = { c : char | ?n }      ?s = { a : int32 | ?n }
//! ```
//!
//! A side that has no unknown, or a rigid one, cannot gain fields. Nor can two sides that end in
//! the same unknown, which would have to contain itself.
//!
//! A label may repeat. The newest field hides the others until it is removed, and repeated labels
//! are paired off from the newest on.
//!
//! Solving `?r` above leaves the first record in two *segments*: `a` and `b`, and then `c`. Each
//! segment is sorted by label, and the earlier ones hold the newer fields.

use std::cmp::Ordering;

use super::problem::{Problem, Selected};
use super::unify::{Conflict, Pending};
use super::{Expected, Inference};
use crate::model::tree::{ExprId, Field, PatternId, PatternKind};
use crate::model::{Kind, Ty, Type, find_field};
use crate::resolve::closest;
use crate::source::Span;
use crate::syntax::Symbol;

/// All the fields of a record in order, and what is left of its row.
#[derive(Default)]
pub(super) struct Row {
    pub(super) fields: Vec<(Symbol, Ty)>,
    pub(super) rest: Option<Ty>,
}

impl Row {
    fn labels(&self) -> Vec<Symbol> {
        self.fields.iter().map(|field| field.0).collect()
    }
}

impl Inference<'_> {
    /// Gathers the segments of a record.
    pub(super) fn row(&mut self, record: Ty) -> Row {
        let mut row = Row { fields: Vec::new(), rest: Some(record) };
        while let Some(rest) = row.rest {
            let head = self.head(rest);
            row.rest = Some(head);
            let Type::Record(fields, further) = &self.program.types[head] else { break };
            row.fields.extend_from_slice(fields);
            row.rest = *further;
        }
        self.effort.add(row.fields.len());
        row.fields.sort_by_key(|field| field.0);
        row
    }

    /// A label that a record type has twice.
    pub(super) fn repeated_label(&mut self, record: Ty) -> Option<Symbol> {
        self.row(record).fields.windows(2).find(|pair| pair[0].0 == pair[1].0).map(|pair| pair[0].0)
    }

    /// The variable for a record's other fields, if it has one.
    pub(super) fn rest_of(&mut self, record: Ty) -> Option<Ty> {
        self.row(record).rest.filter(|&rest| rest != self.head(record))
    }

    /// The types of the fields that two records share, in pairs, unless one has a field that the
    /// other cannot gain.
    pub(super) fn fields_in_common(&mut self, one: Ty, other: Ty) -> Option<Vec<(Ty, Ty)>> {
        let (mut one, mut other) = (self.row(one), self.row(other));
        let shared = take_shared(&mut one, &mut other);
        let can_take = |row: &Row, from: &Row| {
            from.fields.is_empty() || row.rest.is_some_and(|rest| self.flexible(rest).is_some())
        };
        (can_take(&one, &other) && can_take(&other, &one)).then_some(shared)
    }

    pub(super) fn unify_records(
        &mut self,
        found: Ty,
        expected: Ty,
        pending: &mut Pending,
    ) -> Result<(), Conflict> {
        // With the shared fields taken out, `extra` has those of the found record alone, and
        // `missing` those of the expected one alone.
        let (mut extra, mut missing) = (self.row(found), self.row(expected));
        let shared = take_shared(&mut extra, &mut missing);
        pending.extend(shared.into_iter().rev());
        let can_grow = |row: &Row| {
            row.rest.is_some_and(|rest| rest == Ty::ERROR || self.flexible(rest).is_some())
                && extra.rest != missing.rest
        };
        let lacks = if can_grow(&extra) { Vec::new() } else { missing.labels() };
        let has_too = if can_grow(&missing) { Vec::new() } else { extra.labels() };
        if !lacks.is_empty() || !has_too.is_empty() {
            return Err(Conflict::Labels { missing: lacks, extra: has_too });
        }
        // The row that both end in. It needs a new unknown only if both sides gain fields.
        let common = match (extra.fields.is_empty(), missing.fields.is_empty()) {
            (true, _) => missing.rest,
            (false, true) => extra.rest,
            (false, false) => Some(self.fresh_of(Kind::Row)),
        };
        let found_rest = self.row_type(missing.fields, common);
        let expected_rest = self.row_type(extra.fields, common);
        pending.push((extra.rest.unwrap_or(Ty::EMPTY_RECORD), found_rest));
        pending.push((expected_rest, missing.rest.unwrap_or(Ty::EMPTY_RECORD)));
        Ok(())
    }

    fn row_type(&mut self, fields: Vec<(Symbol, Ty)>, rest: Option<Ty>) -> Ty {
        match rest {
            Some(rest) if fields.is_empty() => rest,
            _ => self.program.types.record(fields, rest),
        }
    }

    /// The type of `record.label`.
    pub(super) fn select(&mut self, record: Ty, label: Symbol, subject: Span, span: Span) -> Ty {
        self.field_of(record, label).unwrap_or_else(|| {
            let selected = match self.layer(record) {
                Type::Record(..) => {
                    Selected::Record(closest(label, self.row(record).labels().into_iter()))
                }
                Type::Function(..) => Selected::Function,
                _ => Selected::Other,
            };
            let [ty] = self.show([record]);
            self.report(Problem::NoSuchField { span, subject, label, ty, selected });
            Ty::ERROR
        })
    }

    /// The old type of a field that an update replaces.
    pub(super) fn replaced_field(
        &mut self,
        record: Ty,
        label: Symbol,
        subject: Span,
        span: Span,
    ) -> Ty {
        self.field_of(record, label).unwrap_or_else(|| {
            let is_record = matches!(self.layer(record), Type::Record(..));
            let similar = closest(label, self.row(record).labels().into_iter());
            let ([ty], selected) = (self.show([record]), Selected::Updated { is_record, similar });
            self.report(Problem::NoSuchField { span, subject, label, ty, selected });
            Ty::ERROR
        })
    }

    /// The type of a field. A record that lacks it but ends in a flexible unknown gains it. This
    /// does not unify whole records, so selecting from a wide one does not cost time for every
    /// field.
    fn field_of(&mut self, record: Ty, label: Symbol) -> Option<Ty> {
        let mut segment = record;
        let last = loop {
            let head = self.merge_segments(segment);
            let Type::Record(fields, rest) = &self.program.types[head] else { break head };
            match find_field(fields, label) {
                Some(position) => return Some(fields[position].1),
                None => segment = (*rest)?,
            }
        };
        let Some(var) = self.flexible(last) else { return (last == Ty::ERROR).then_some(last) };
        let (field, rest) = (self.fresh(), self.fresh_of(Kind::Row));
        let grown = self.program.types.record(vec![(label, field)], Some(rest));
        Some(self.solve(var, grown).map_or(Ty::ERROR, |()| field))
    }

    /// The first segment of a row, after merging the next one into it for as long as that is at
    /// least as long.
    ///
    /// Each selection of a new field adds a segment of one field, so a search would get ever
    /// longer. Merging works like the carry of a binary counter: segments of 2, 1 and 1 fields
    /// become 2 and 2, and then 4. That keeps their number logarithmic.
    fn merge_segments(&mut self, row: Ty) -> Ty {
        loop {
            let head = self.head(row);
            let (Type::Var(var), Type::Record(fields, Some(rest))) =
                (self.program.types[row].clone(), self.program.types[head].clone())
            else {
                return head;
            };
            let next = self.head(rest);
            match &self.program.types[next] {
                Type::Record(more, _) if more.len() >= fields.len() => {}
                _ => return head,
            }
            let merged = self.program.types.record(fields.to_vec(), Some(next));
            self.variables[var as usize].solution = Some(merged);
        }
    }

    pub(super) fn check_record(
        &mut self,
        fields: &[Field<ExprId>],
        base: Option<ExprId>,
        expected: Expected,
        span: Span,
    ) {
        let wanted = self.row(expected.ty).fields;
        let mut types = Vec::with_capacity(fields.len());
        for field in fields {
            let ty = match find_field(&wanted, field.label) {
                Some(position) => {
                    self.check(field.value, expected.part(wanted[position].1));
                    wanted[position].1
                }
                None => self.infer(field.value),
            };
            types.push((field.label, ty));
        }
        let rest = base.map(|base| {
            let (row, record) = self.any_record();
            self.check(base, record.into());
            row
        });
        let found = self.program.types.record(types, rest);
        self.expect(found, expected, span);
    }

    /// A new row, and the record of it.
    fn any_record(&mut self) -> (Ty, Ty) {
        let row = self.fresh_of(Kind::Row);
        (row, self.program.types.record(Vec::new(), Some(row)))
    }

    pub(super) fn check_record_pattern(
        &mut self,
        fields: &[Field<PatternId>],
        others: Option<PatternId>,
        expected: Expected,
        span: Span,
    ) {
        if let Some(others) = others
            && let Some(types) = self.selected_by(fields, others, expected.ty)
        {
            for (field, ty) in fields.iter().zip(types) {
                self.check_pattern(field.value, expected.part(ty));
            }
            self.current.body.patterns[others].ty = Ty::EMPTY_RECORD;
            return;
        }
        let types: Vec<_> = fields.iter().map(|field| (field.label, self.fresh())).collect();
        let rest = others.map(|pattern| (pattern, self.any_record()));
        let found = self.program.types.record(types.clone(), rest.map(|(_, (row, _))| row));
        self.expect_of_pattern(found, expected, span);
        for (field, (_, ty)) in fields.iter().zip(types) {
            self.check_pattern(field.value, expected.part(ty));
        }
        if let Some((pattern, (_, record))) = rest {
            self.check_pattern(pattern, expected.part(record));
        }
    }

    /// The types of the fields in `{ a, b | _ }`. Such a pattern only selects, so it need not pay
    /// for the type of a wide record's other fields.
    fn selected_by(
        &mut self,
        fields: &[Field<PatternId>],
        others: PatternId,
        record: Ty,
    ) -> Option<Vec<Ty>> {
        let is_ignored = matches!(self.current.body.patterns[others].kind, PatternKind::Wildcard)
            && !self.current.pattern_annotations.contains_key(&others);
        if !is_ignored || fields.is_empty() {
            return None;
        }
        fields.iter().map(|field| self.field_of(record, field.label)).collect()
    }
}

/// Removes the fields that both rows have, and returns their types in pairs.
fn take_shared(one: &mut Row, other: &mut Row) -> Vec<(Ty, Ty)> {
    let mut shared = Vec::new();
    let mut left = std::mem::take(&mut one.fields).into_iter().peekable();
    let mut right = std::mem::take(&mut other.fields).into_iter().peekable();
    while let (Some(x), Some(y)) = (left.peek(), right.peek()) {
        match x.0.cmp(&y.0) {
            Ordering::Less => one.fields.extend(left.next()),
            Ordering::Greater => other.fields.extend(right.next()),
            Ordering::Equal => {
                shared.extend(left.next().zip(right.next()).map(|(x, y)| (x.1, y.1)))
            }
        }
    }
    one.fields.extend(left);
    other.fields.extend(right);
    shared
}
