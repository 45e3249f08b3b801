//! The types of patterns, and of the variables that they bind.

use smallvec::SmallVec;

use super::expr::literal_type;
use super::{Expected, Inference, Reason};
use crate::model::tree::{LocalId, PatternId, PatternKind, Target, Use, UseId};
use crate::model::{DefKind, Rewriter, Traces, Ty, Type, TypeId, Tys, same_layer};
use crate::source::Span;
use crate::stack::guarded;

impl Inference<'_> {
    pub(super) fn check_pattern(&mut self, id: PatternId, mut expected: Expected) {
        let span = self.current.body.patterns[id].span;
        if self.is_exhausted(span) {
            return;
        }
        let annotations = self.current.pattern_annotations.get(&id).cloned().unwrap_or_default();
        for annotation in annotations.into_iter().rev() {
            let written = self.annotated(annotation);
            self.expect_of_pattern(written.ty, expected, annotation.span);
            expected = written;
        }
        // The node leaves the tree while its parts are checked.
        let mut kind =
            std::mem::replace(&mut self.current.body.patterns[id].kind, PatternKind::Wildcard);
        guarded(|| self.check_pattern_kind(&mut kind, expected, span));
        let pattern = &mut self.current.body.patterns[id];
        (pattern.kind, pattern.ty) = (kind, expected.ty);
    }

    pub(super) fn expect_of_pattern(&mut self, found: Ty, expected: Expected, span: Span) -> bool {
        self.is_in_pattern = true;
        let fits = self.fits(found, expected, span);
        self.is_in_pattern = false;
        fits
    }

    fn check_pattern_kind(&mut self, kind: &mut PatternKind, expected: Expected, span: Span) {
        match kind {
            PatternKind::Wildcard => {}
            PatternKind::Bind(local) => self.bind(*local, expected.ty, span),
            PatternKind::As(inner, local) => {
                self.check_pattern(*inner, expected);
                self.bind(*local, expected.ty, span);
            }
            PatternKind::Recurse(local, named, route) => {
                if named.is_none() && self.recurs_at_another_type(expected.ty, route.is_some()) {
                    let (target, uses) =
                        (Target::Def(self.current.def), &mut self.current.body.uses);
                    *named = Some(UseId::new(uses.len()));
                    uses.push(Use { target, type_args: SmallVec::new(), span });
                }
                let (subject, result) =
                    named.map_or((self.fold.subject, self.fold.result), |named| {
                        let function = self.instantiate(named);
                        self.split_function(function).unwrap_or_default()
                    });
                let ty = match *route {
                    Some(route) => self.fold_inside(expected.ty, (subject, result), route, span),
                    None => {
                        let wanted = Expected { ty: subject, reason: Reason::Recursion };
                        if self.fits(expected.ty, wanted, span) { result } else { Ty::ERROR }
                    }
                };
                self.bind(*local, ty, span);
            }
            PatternKind::Constructor(id, parts) => {
                let (found, args) = self.instantiate_data(id.owner);
                let mut fields = self.field_types(*id, &args);
                if !self.expect_of_pattern(found, expected, span) {
                    fields.fill(Ty::ERROR);
                }
                self.check_parts(parts, fields, expected);
            }
            PatternKind::Integer(integer, equal) => {
                let found = self.integer(integer);
                self.current.body.uses[*equal].type_args = smallvec::smallvec![found];
                self.expect_of_pattern(found, expected, span);
            }
            PatternKind::Literal(literal) => {
                self.expect_of_pattern(literal_type(literal), expected, span);
            }
            PatternKind::Tuple(parts) => {
                let types: Tys = parts.iter().map(|_| self.fresh()).collect();
                let found = self.program.types.intern(Type::Tuple(types.clone()));
                self.expect_of_pattern(found, expected, span);
                self.check_parts(parts, types, expected);
            }
            PatternKind::List(items, tail) => {
                let (found, args) = self.instantiate_data(TypeId::LIST);
                self.expect_of_pattern(found, expected, span);
                self.check_parts(items, std::iter::repeat(args[0]), expected);
                self.check_parts(tail.as_slice(), [found], expected);
            }
            PatternKind::Record(fields, others) => {
                self.check_record_pattern(fields, *others, expected, span);
            }
            PatternKind::Or(sides) => {
                self.check_parts(sides, std::iter::repeat(expected.ty), expected)
            }
        }
    }

    /// Whether a plain `@r` folds a part whose type is not that of the fold's subject (polymorphic
    /// recursion).
    ///
    /// A top-level fold with a declared type may do so: one over `Nest<a>` may meet a part of type
    /// `Nest<(a, a)>`. The `@r` is then treated as `name(@r)`, a use of the fold with type
    /// arguments of its own. For `@*r`, the same goes for the elements of the part.
    fn recurs_at_another_type(&mut self, mut part: Ty, is_starred: bool) -> bool {
        let def = &self.program.defs[self.current.def];
        if !(self.fold.is_definition && def.is_declared && def.kind == DefKind::Fold) {
            return false;
        }
        if is_starred {
            part = self.innermost_element(part);
            let subject = self.layer(self.fold.subject);
            if !matches!(subject, Type::Named(..)) || !same_layer(&self.layer(part), &subject) {
                return false;
            }
        }
        let mut rewriter = Rewriter::new(Traces::VAR.or(Traces::ALIAS));
        self.resolve(&mut rewriter, part) != self.resolve(&mut rewriter, self.fold.subject)
    }

    fn check_parts(
        &mut self,
        parts: &[PatternId],
        types: impl IntoIterator<Item = Ty>,
        whole: Expected,
    ) {
        for (&part, ty) in parts.iter().zip(types) {
            self.check_pattern(part, whole.part(ty));
        }
    }

    /// Gives a local its type. One that has a type already was bound by an earlier side of an `or`,
    /// and the two types must agree.
    fn bind(&mut self, id: LocalId, ty: Ty, span: Span) {
        let local = &mut self.current.body.locals[id];
        if local.ty == Ty::ERROR {
            local.ty = ty;
        } else {
            let earlier = Expected { ty: local.ty, reason: Reason::Alternative(local.span) };
            self.expect(ty, earlier, span);
        }
    }
}
