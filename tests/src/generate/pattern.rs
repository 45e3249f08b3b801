//! Patterns and exhaustive clauses.
//!
//! Patterns are first made as shapes, with a wildcard at every leaf. A second pass puts names, or
//! `@` in a fold, in the place of most wildcards.

use super::containers::is_container_of;
use super::{Depth, Generator};
use crate::model::{Clause, Expr, Literal, Name, Pattern, PatternKind, Type};

const MOST_CLAUSES: usize = 6;

/// What `@` may do at a part of some type.
pub(super) struct Recursion {
    pub(super) subject: Type,
    /// The top-level fold to name, if any.
    pub(super) fold: Option<Name>,
    pub(super) result: Type,
}

/// Makes the body of a clause, given the results of its `@` patterns.
pub(super) type Body<'a, G> = &'a dyn Fn(&mut G, &[Expr]) -> Option<Expr>;

/// The wildcards that are parts of a value, and not inside an `or`.
fn holes(pattern: &mut Pattern) -> Vec<&mut Pattern> {
    match pattern.kind {
        PatternKind::Wildcard => vec![pattern],
        PatternKind::Or(..) => Vec::new(),
        _ => pattern.children_mut().into_iter().flat_map(holes).collect(),
    }
}

impl Generator<'_> {
    /// A pattern that cannot fail, with its names brought into scope.
    pub(super) fn binder(&mut self, ty: &Type) -> Pattern {
        let mut pattern = self.irrefutable(ty);
        self.name_parts(&mut pattern, &[], &mut Vec::new());
        pattern
    }

    /// Clauses that cover all values of `subjects`.
    pub(super) fn clauses(
        &mut self,
        subjects: &[Type],
        recursions: &[Recursion],
        depth: Depth,
        body: Body<Self>,
    ) -> Option<Vec<Clause>> {
        let mut clauses = Vec::new();
        for _ in 0..self.one_of(&[0, 0, 0, 1, 1, 2]).min(depth) {
            let rows = self.cover(subjects, 2);
            let (row, guards) = (self.pick(rows)?, self.one_of(&[0, 1, 1, 2]));
            let is_sure = guards == 0;
            clauses.push(self.clause(row, recursions, (guards, is_sure), body)?);
        }
        let nesting = if depth > 0 && self.chance(35) { 2 } else { 1 };
        let mut rows = self.cover(subjects, nesting);
        if rows.len() > MOST_CLAUSES || (rows.len() > 2 && self.chance(25)) {
            rows.truncate(self.between(1, rows.len().min(MOST_CLAUSES) - 1));
            rows.push(subjects.iter().map(Pattern::wildcard).collect());
        }
        for row in rows {
            let guards = usize::from(depth > 0 && self.chance(10));
            clauses.push(self.clause(row, recursions, (guards, true), body)?);
        }
        Some(clauses)
    }

    /// A clause with a number of guards, and with a last arm that has none if `is_sure`.
    fn clause(
        &mut self,
        mut patterns: Vec<Pattern>,
        recursions: &[Recursion],
        (guards, is_sure): (usize, bool),
        body: Body<Self>,
    ) -> Option<Clause> {
        self.scoped(|it| {
            let mut results = Vec::new();
            for pattern in &mut patterns {
                let is_whole = matches!(pattern.kind, PatternKind::Wildcard);
                it.name_parts(pattern, if is_whole { &[] } else { recursions }, &mut results);
            }
            let mut arms = Vec::new();
            for _ in 0..guards {
                arms.push((Some(it.condition(1)?), body(it, &results)?));
            }
            if is_sure {
                arms.push((None, body(it, &results)?));
            }
            Some(Clause { patterns, arms })
        })
    }

    fn irrefutable(&mut self, ty: &Type) -> Pattern {
        let has_one_shape =
            ty.is_tuple() || matches!(ty, Type::Record(..)) || self.constructors(ty).len() == 1;
        if has_one_shape && self.chance(55) {
            self.shapes(ty, 0).swap_remove(0)
        } else {
            Pattern::wildcard(ty)
        }
    }

    /// Rows of shapes that together match all values of `types`.
    fn cover(&mut self, types: &[Type], nesting: u32) -> Vec<Vec<Pattern>> {
        if nesting == 0 || types.is_empty() {
            return vec![types.iter().map(|ty| self.irrefutable(ty)).collect()];
        }
        let mut others = types.to_vec();
        let column = self.below(types.len());
        let mut rows = Vec::new();
        for shape in self.alternatives(&others.remove(column), nesting) {
            let deeper = if self.chance(40) { nesting - 1 } else { 0 };
            for mut row in self.cover(&others, deeper) {
                row.insert(column, shape.clone());
                rows.push(row);
            }
        }
        rows
    }

    /// Like [`Self::shapes`], with some patterns of the kinds that never are needed.
    fn alternatives(&mut self, ty: &Type, nesting: u32) -> Vec<Pattern> {
        let mut shapes = self.shapes(ty, nesting);
        if ty.name() == "List" && self.chance(20) {
            let elements = self.several(1, 3, |it| it.irrefutable(&ty.arguments()[0]));
            shapes.insert(0, Pattern::new(ty, PatternKind::List(elements)));
        }
        if shapes.len() > 2 && self.chance(35) {
            let at = self.below(shapes.len() - 2);
            let (left, right) = (shapes.remove(at), shapes.remove(at));
            shapes.insert(at, Pattern::new(ty, PatternKind::Or(left.into(), right.into())));
        }
        shapes
    }

    /// Shapes that together match all values of `ty`.
    fn shapes(&mut self, ty: &Type, nesting: u32) -> Vec<Pattern> {
        let shape = |kind| Pattern::new(ty, kind);
        if ty.is_tuple() {
            let rows = self.cover(ty.arguments(), nesting);
            return rows.into_iter().map(|row| shape(PatternKind::Tuple(row))).collect();
        }
        if let Type::Record(..) = ty {
            return self.record_shapes(ty, nesting);
        }
        let mut shapes = self.literal_shapes(ty, nesting);
        let constructors = self.constructors(ty);
        for (name, fields) in &constructors {
            let rows = self.cover(fields, nesting.saturating_sub(1));
            shapes.extend(
                rows.into_iter().map(|row| shape(PatternKind::Constructor(name.clone(), row))),
            );
        }
        if constructors.is_empty() && ty.name() != "bool" {
            shapes.push(Pattern::wildcard(ty));
        } else if self.chance(40) {
            shapes.reverse();
        } else if matches!(shapes[0].kind, PatternKind::Literal(_)) {
            // A literal among constructors leaves code for a failure that cannot happen.
            let place = shapes.len().saturating_sub(2);
            shapes.swap(0, place);
        }
        shapes
    }

    fn literal_shapes(&mut self, ty: &Type, nesting: u32) -> Vec<Pattern> {
        let literals = match ty.name() {
            _ if nesting == 0 || !self.holds("Comparable", ty) => Vec::new(),
            "bool" => vec![Literal::Bool(false), Literal::Bool(true)],
            _ if !self.constructors(ty).is_empty() && self.chance(80) => Vec::new(),
            // Neighbours, for a jump table.
            _ if ty.is_integer() && self.chance(35) => {
                let first = self.below(3);
                (first..first + self.between(2, 5)).map(|n| Literal::Integer(n.into())).collect()
            }
            _ => self.several(1, 2, |it| it.literal(ty)).into_iter().flatten().collect(),
        };
        literals
            .into_iter()
            .map(|literal| Pattern::new(ty, PatternKind::Literal(literal)))
            .collect()
    }

    fn record_shapes(&mut self, ty: &Type, nesting: u32) -> Vec<Pattern> {
        let mut fields = self.fields(ty);
        fields.retain(|_| self.chance(70));
        if self.chance(50) {
            fields.reverse();
        }
        let (labels, types): (Vec<_>, Vec<_>) = fields.into_iter().unzip();
        let rest = labels.iter().try_fold(ty.clone(), |rest, label| Some(rest.remove(label)?.1));
        let Some(rest) = rest.filter(|_| !labels.is_empty()) else {
            return vec![Pattern::wildcard(ty)];
        };
        let is_closed = rest == Type::record(Vec::new(), None) && self.chance(80);
        let rest = (!is_closed).then(|| Box::new(Pattern::wildcard(&rest)));
        let record = |row: Vec<_>| {
            PatternKind::Record(labels.iter().cloned().zip(row).collect(), rest.clone())
        };
        self.cover(&types, nesting).into_iter().map(|row| Pattern::new(ty, record(row))).collect()
    }

    fn name_parts(
        &mut self,
        pattern: &mut Pattern,
        recursions: &[Recursion],
        results: &mut Vec<Expr>,
    ) {
        match &mut pattern.kind {
            PatternKind::Wildcard => {
                pattern.kind = self.leaf_pattern(&pattern.ty, recursions, results);
            }
            PatternKind::Or(left, right) => {
                let mut twins = holes(right);
                for hole in holes(left) {
                    if let Some(at) = twins.iter().rposition(|twin| twin.ty == hole.ty) {
                        hole.kind = self.leaf_pattern(&hole.ty, recursions, results);
                        twins.remove(at).kind = hole.kind.clone();
                    }
                }
            }
            _ => {
                for part in pattern.children_mut() {
                    self.name_parts(part, recursions, results);
                }
            }
        }
        let is_named = matches!(pattern.kind, PatternKind::Wildcard | PatternKind::Bind(_));
        if !is_named && self.chance(if pattern.ty.name() == "nat" { 50 } else { 15 }) {
            let name = self.declare("v", &pattern.ty);
            pattern.kind = PatternKind::As(pattern.clone().into(), name);
        }
    }

    fn leaf_pattern(
        &mut self,
        ty: &Type,
        recursions: &[Recursion],
        results: &mut Vec<Expr>,
    ) -> PatternKind {
        let fits = |it: &&Recursion| it.subject == *ty || is_container_of(ty, &it.subject);
        match self.pick(recursions.iter().filter(fits)) {
            Some(Recursion { subject, fold, result }) if self.chance(92) => {
                let through = (subject != ty).then(|| subject.clone());
                let ty = ty.replaced(subject, result);
                let result = self.declare("r", &ty);
                results.push(Expr::local(&result, &ty));
                PatternKind::Recurse { fold: fold.clone(), result, through }
            }
            _ if self.chance(88) => PatternKind::Bind(self.declare("v", ty)),
            _ => PatternKind::Wildcard,
        }
    }
}
