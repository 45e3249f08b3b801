//! Record literals, extensions and updates.

use super::{Depth, Generator};
use crate::model::{Expr, ExprKind, Name, Pattern, PatternKind, Type};

impl Generator<'_> {
    pub(super) fn record(&mut self, ty: &Type, depth: Depth) -> Option<Expr> {
        if depth > 0 && self.chance(35) {
            return self.update_giving(ty, depth);
        }
        let mut own = self.fields(ty);
        if own.len() > 1 && self.chance(30) {
            own.remove(self.below(own.len()));
        }
        if self.chance(50) {
            own.reverse();
        }
        let rest =
            own.iter().try_fold(ty.clone(), |rest, (label, _)| Some(rest.remove(label)?.1))?;
        let base = match rest == Type::record(Vec::new(), None) {
            true => None,
            false if own.is_empty() => return None,
            false => Some(self.expr(&rest, depth)?),
        };
        let fields = own.into_iter().map(|(label, ty)| Some((label, self.expr(&ty, depth)?)));
        let fields = fields.collect::<Option<_>>()?;
        if self.chance(20) {
            return Some(self.punned(ty, fields, base));
        }
        Some(Expr::new(ty.clone(), ExprKind::Record(fields, base)))
    }

    /// `let (a, v1) = (…, …) in { a, k = v1 }`. Labels are few and no local may hide another, so
    /// nothing but the literal lies in the scope of these names.
    fn punned(&mut self, ty: &Type, mut fields: Vec<(Name, Expr)>, mut base: Option<Expr>) -> Expr {
        let (mut patterns, mut values) = (Vec::new(), Vec::new());
        let labelled = fields.iter_mut().map(|(label, value)| (Some(label.clone()), value));
        for (label, value) in labelled.chain(base.iter_mut().map(|base| (None, base))) {
            let name = label.filter(|_| self.chance(75)).unwrap_or_else(|| self.fresh("v"));
            patterns.push(Pattern::bind(&name, &value.ty));
            values.push(std::mem::replace(value, Expr::local(&name, &value.ty)));
        }
        let value = if values.len() == 1 { values.remove(0) } else { Expr::tuple(values) };
        let pattern = match patterns.len() {
            1 => patterns.remove(0),
            _ => Pattern::new(&value.ty, PatternKind::Tuple(patterns)),
        };
        let literal = Expr::new(ty.clone(), ExprKind::Record(fields, base));
        Expr::new(ty.clone(), ExprKind::Let(pattern, value, literal))
    }

    pub(super) fn extend(&mut self, record: &Expr, depth: Depth) -> Option<Expr> {
        let Type::Record(fields, row) = &record.ty else { return None };
        let (label, value) = (self.label(), self.any_expr(depth)?);
        let ty =
            Type::record([&[(label.clone(), value.ty.clone())], &fields[..]].concat(), row.clone());
        Some(Expr::new(ty, ExprKind::Record(vec![(label, value)], Some(record.clone()))))
    }

    /// An update of a local record, or of a new one with records inside.
    pub(super) fn any_update(&mut self, depth: Depth) -> Option<Expr> {
        if let Some(record) = self.local(|local| matches!(local.ty, Type::Record(..))) {
            return self.update(&record, depth);
        }
        let mut ty = self.record_type(0, None);
        for _ in 0..self.below(3) {
            let path = self.paths(&ty).pop()?;
            ty = ty.with(&path, &self.record_type(0, None));
        }
        let mut record = self.expr(&ty, 0)?;
        // An extension often hides a field, which the update must leave alone.
        if self.chance(40) {
            record = self.extend(&record, 0)?;
        }
        self.named(record, |it| it.any_update(depth))
    }

    /// An update that may change the types of fields. Its values often read the old record.
    pub(super) fn update(&mut self, record: &Expr, depth: Depth) -> Option<Expr> {
        let (mut ty, mut changes) = (record.ty.clone(), Vec::new());
        for path in self.paths(&record.ty) {
            let wanted = if self.chance(30) { self.ty(1) } else { record.ty.at(&path)? };
            let old = match *record.kind {
                ExprKind::Local(_) if self.chance(70) => self.project(record.clone()),
                _ => None,
            };
            let value = old.and_then(|old| self.consume(old, &wanted, depth / 2));
            let value = value.or_else(|| self.expr(&wanted, depth / 2))?;
            ty = ty.with(&path, &wanted);
            changes.push((path, value));
        }
        (!changes.is_empty()).then(|| Expr::new(ty, ExprKind::Update(record.clone(), changes)))
    }

    /// An update that gives this type, of a record whose fields may have had others.
    fn update_giving(&mut self, ty: &Type, depth: Depth) -> Option<Expr> {
        let (mut before, mut changes) = (ty.clone(), Vec::new());
        for path in self.paths(ty) {
            if self.chance(20) {
                before = before.with(&path, &self.ty(0));
            }
            let value = self.body(&ty.at(&path)?, depth - 1)?;
            changes.push((path, value));
        }
        let record = self.expr(&before, depth - 1).filter(|_| !changes.is_empty())?;
        Some(Expr::new(ty.clone(), ExprKind::Update(record, changes)))
    }

    /// Some paths into a record, in any order, of which none starts with another.
    fn paths(&mut self, ty: &Type) -> Vec<Vec<Name>> {
        let mut paths: Vec<Vec<Name>> = Vec::new();
        for _ in 0..self.between(1, 4) {
            let (mut path, mut inner) = (Vec::new(), ty.clone());
            while matches!(inner, Type::Record(..))
                && (path.is_empty() || self.chance(80))
                && let Some((label, field)) = self.pick(self.fields(&inner))
            {
                path.push(label);
                inner = field;
            }
            let overlaps = |other: &Vec<Name>| other.starts_with(&path) || path.starts_with(other);
            if !path.is_empty() && !paths.iter().any(overlaps) {
                paths.push(path);
            }
        }
        paths
    }
}
