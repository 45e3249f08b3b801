//! Rows of patterns, and the splitting of a column.
//!
//! A row is a shared list of only those patterns that ask for something, with the number of
//! wildcards before each. So a wide row costs nothing to copy, and equal remainders look equal.

use std::rc::Rc;

use hashbrown::HashMap;
use rug::Integer;

use super::{Coverage, Line};
use crate::model::tree::{Literal, PatternId, PatternKind};
use crate::model::{ConstructorId, Ty};
use crate::syntax::Symbol;

/// A pattern, less the first `peeled` elements of a list or `Succ`s of a literal.
#[derive(Clone, Copy)]
struct Part {
    id: PatternId,
    peeled: usize,
}

/// Some wildcards and then a cell. Wildcards at the end are not counted.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
struct Columns {
    wildcards: usize,
    first: Option<u32>,
}

impl Columns {
    fn after(self, wildcards: usize) -> Self {
        Self { wildcards: self.first.map_or(0, |_| self.wildcards + wildcards), ..self }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Cell {
    part: Part,
    rest: Columns,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Row {
    pub(super) line: usize,
    pub(super) is_guarded: bool,
    /// Whether this is the place to find out if the row is reached.
    pub(super) is_wanted: bool,
    columns: Columns,
}

impl Row {
    pub(super) fn is_done(&self) -> bool {
        self.columns.first.is_none()
    }
}

/// What a pattern asks of a value.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Head {
    Constructor(ConstructorId),
    Tuple(usize),
    Record,
    Integer(Integer),
    /// The bits of its value as a `double`.
    Real(u64),
    Char(char),
    String(Rc<str>),
}

/// The rows of a matrix, with their positions, by what they ask of the first column.
#[derive(Default)]
pub(super) struct Split {
    pub(super) outcomes: Vec<(Head, Vec<(usize, Row)>)>,
    /// The rows that ask nothing, without that column.
    indifferent: Vec<(usize, Row)>,
    /// For a column of records, the labels that any row names, in order.
    pub(super) labels: Vec<Symbol>,
    /// Whether every value has one of the outcomes.
    pub(super) is_complete: bool,
}

/// Drops the columns before the first that some row asks about, and says how many there were.
pub(super) fn skip_wildcards(rows: &mut [Row]) -> usize {
    let asking = rows.iter().filter(|row| !row.is_done());
    let count = asking.map(|row| row.columns.wildcards).min().unwrap_or(0);
    for row in rows {
        row.columns.wildcards = row.columns.wildcards.saturating_sub(count);
    }
    count
}

impl Coverage<'_> {
    pub(super) fn row(&mut self, at: usize, line: &Line) -> Row {
        let columns = self.prepend_all(line.patterns, Columns::default());
        Row { line: at, is_guarded: line.is_guarded, is_wanted: true, columns }
    }

    fn prepend_all(&mut self, patterns: &[PatternId], rest: Columns) -> Columns {
        patterns.iter().rfold(rest, |rest, &id| self.prepend(Part { id, peeled: 0 }, rest))
    }

    fn prepend(&mut self, mut part: Part, rest: Columns) -> Columns {
        loop {
            let id = match self.body.patterns[part.id].kind {
                PatternKind::Wildcard | PatternKind::Bind(_) | PatternKind::Recurse(..) => {
                    return rest.after(1);
                }
                PatternKind::As(inner, _) => inner,
                PatternKind::List(ref heads, Some(tail)) if part.peeled == heads.len() => tail,
                _ => break,
            };
            part = Part { id, peeled: 0 };
        }
        self.cells.push(Cell { part, rest });
        Columns { wildcards: 0, first: Some(self.cells.len() as u32 - 1) }
    }

    /// The row's cell in the first column, unless it has a wildcard there.
    fn first_cell(&self, row: &Row) -> Option<Cell> {
        row.columns.first.filter(|_| row.columns.wildcards == 0).map(|at| self.cells[at as usize])
    }

    fn first_kind(&self, row: &Row) -> Option<&PatternKind> {
        self.first_cell(row).map(|cell| &self.body.patterns[cell.part.id].kind)
    }

    /// Gives each alternative of an `or` in the first column a row of its own.
    fn expand(&mut self, mut rows: Vec<Row>) -> Vec<Row> {
        let (body, mut expanded) = (self.body, Vec::with_capacity(rows.len()));
        rows.reverse();
        while let Some(row) = rows.pop() {
            if let Some(Cell { part, rest }) = self.first_cell(&row)
                && let PatternKind::Or(alternatives) = &body.patterns[part.id].kind
            {
                let with = |&id| Row { columns: self.prepend_all(&[id], rest), ..row };
                rows.extend(alternatives.iter().rev().map(with));
            } else {
                expanded.push(row);
            }
        }
        expanded
    }

    pub(super) fn split(&mut self, rows: Vec<Row>) -> Split {
        let rows = self.expand(rows);
        let mut split = Split::default();
        let mut has_constructors = false;
        for kind in rows.iter().filter_map(|row| self.first_kind(row)) {
            has_constructors |= matches!(kind, PatternKind::Constructor(..));
            if let PatternKind::Record(fields, _) = kind {
                split.labels.extend(fields.iter().map(|field| field.label));
            }
        }
        split.labels.sort_unstable();
        split.labels.dedup();
        let mut positions = HashMap::new();
        for (position, mut row) in rows.into_iter().enumerate() {
            let Some(cell) = self.first_cell(&row) else {
                row.columns.wildcards = row.columns.wildcards.saturating_sub(1);
                split.indifferent.push((position, row));
                continue;
            };
            let (head, columns) = self.open(cell, has_constructors, &split.labels);
            let index = *positions.entry(head).or_insert_with_key(|head: &Head| {
                split.outcomes.push((head.clone(), Vec::new()));
                split.outcomes.len() - 1
            });
            split.outcomes[index].1.push((position, Row { columns, ..row }));
        }
        split.is_complete = match split.outcomes.iter().find(|outcome| !outcome.0.is_literal()) {
            Some((Head::Constructor(id), _)) => {
                let named = split.outcomes.iter().filter(|outcome| !outcome.0.is_literal());
                named.count() == self.program.data_types[id.owner].members.len()
            }
            product => product.is_some(),
        };
        split
    }

    /// What a cell asks for, and its row with the parts of the pattern in the cell's place.
    fn open(
        &mut self,
        Cell { part, rest }: Cell,
        has_constructors: bool,
        labels: &[Symbol],
    ) -> (Head, Columns) {
        let pattern = &self.body.patterns[part.id];
        let further = Part { peeled: part.peeled + 1, ..part };
        match &pattern.kind {
            PatternKind::Constructor(id, parts) => {
                (Head::Constructor(*id), self.prepend_all(parts, rest))
            }
            PatternKind::Tuple(parts) => (Head::Tuple(parts.len()), self.prepend_all(parts, rest)),
            PatternKind::List(heads, _) if part.peeled < heads.len() => {
                let tail = self.prepend(further, rest);
                (
                    Head::Constructor(ConstructorId::CONS),
                    self.prepend_all(&[heads[part.peeled]], tail),
                )
            }
            PatternKind::List(..) => (Head::Constructor(ConstructorId::NIL), rest),
            PatternKind::Record(fields, _) => {
                let position = |label| labels.partition_point(|&other| other < label);
                let mut parts: Vec<_> =
                    fields.iter().map(|field| (position(field.label), field.value)).collect();
                parts.sort_unstable();
                let (mut columns, mut next) = (rest, labels.len());
                for (position, id) in parts.into_iter().rev() {
                    columns = self.prepend_all(&[id], columns.after(next - position - 1));
                    next = position;
                }
                (Head::Record, columns.after(next))
            }
            PatternKind::Integer(literal, _) => {
                let value = literal.value.clone() - part.peeled;
                let is_nat =
                    self.nat_is_standard && self.program.types.unalias(pattern.ty) == Ty::NAT;
                match is_nat && has_constructors {
                    true if value <= 0 => (Head::Constructor(ConstructorId::ZERO), rest),
                    true => (Head::Constructor(ConstructorId::SUCC), self.prepend(further, rest)),
                    false => (Head::Integer(value), rest),
                }
            }
            PatternKind::Literal(literal) => (Head::from(literal), rest),
            _ => unreachable!("other patterns are expanded, or make no cell"),
        }
    }

    /// The matrix for one outcome of a split, or for the values that have none of them.
    pub(super) fn outcome(
        &self,
        split: &Split,
        outcome: Option<usize>,
        keeps_order: bool,
    ) -> Vec<Row> {
        let (arity, own) = outcome.map_or((0, &[][..]), |index| {
            let (head, rows) = &split.outcomes[index];
            (self.arity(head, split), &rows[..])
        });
        let stays_wanted = outcome.is_none() || split.is_complete;
        let widen = |&(position, row): &(usize, Row)| {
            let is_wanted = row.is_wanted && stays_wanted;
            (position, Row { columns: row.columns.after(arity), is_wanted, ..row })
        };
        let (mut own, mut others) =
            (own.iter().copied().peekable(), split.indifferent.iter().map(widen).peekable());
        let mut rows = Vec::new();
        loop {
            let limit = others.peek().filter(|_| keeps_order).map_or(usize::MAX, |other| other.0);
            let Some((_, row)) = own.next_if(|row| row.0 < limit).or_else(|| others.next()) else {
                return rows;
            };
            rows.push(row);
            // Nothing after a row that takes every value matters.
            if row.is_done() && !row.is_guarded {
                return rows;
            }
        }
    }

    pub(super) fn arity(&self, head: &Head, split: &Split) -> usize {
        match head {
            Head::Constructor(id) => self.program.constructor(*id).fields.len(),
            Head::Tuple(count) => *count,
            Head::Record => split.labels.len(),
            _ => 0,
        }
    }
}

impl Head {
    pub(super) fn is_literal(&self) -> bool {
        !matches!(self, Self::Constructor(_) | Self::Tuple(_) | Self::Record)
    }
}

impl From<&Literal> for Head {
    fn from(literal: &Literal) -> Self {
        match literal {
            // Adding zero makes `-0.0` into `0.0`, which it equals.
            Literal::Float(float) => Self::Real((f64::from(*float) + 0.0).to_bits()),
            Literal::Double(double) => Self::Real((double + 0.0).to_bits()),
            Literal::Char(char) => Self::Char(*char),
            Literal::String(text) => Self::String(text.clone()),
        }
    }
}
