//! The types of expressions, except for calls and operators.

use super::{Expected, Fold, Inference, Reason};
use crate::model::tree::{
    Clause, ExprId, ExprKind, Foreign, IntegerLiteral, Literal, PatternId, Piece, UnfoldField,
};
use crate::model::{ConstructorId, Ty, Type, TypeId, Tys};
use crate::source::Span;
use crate::stack::guarded;

/// The one type that all branches of an `if` or a `match`, or all items of a list, must have.
struct SharedType {
    expected: Expected,
    /// If nothing outside says what that type is, the first branch or item sets it. This then makes
    /// the reason that is given to the later ones, from the span of the first.
    set_by_first: Option<fn(Span) -> Reason>,
}

pub(super) fn literal_type(literal: &Literal) -> Ty {
    match literal {
        Literal::Float(_) => Ty::FLOAT,
        Literal::Double(_) => Ty::DOUBLE,
        Literal::Char(_) => Ty::CHAR,
        Literal::String(_) => Ty::STRING,
    }
}

impl Inference<'_> {
    /// The type of an expression of which nothing is expected.
    pub(super) fn infer(&mut self, id: ExprId) -> Ty {
        // A short cut for a name. The general way solves a new unknown as the name's type, and the
        // occurs check would walk that whole type at each use.
        if let ExprKind::Use(mut used) = self.current.body.exprs[id].kind
            && !self.current.expr_annotations.contains_key(&id)
        {
            let ty = self.instantiate_name(&mut used);
            let expr = &mut self.current.body.exprs[id];
            (expr.kind, expr.ty) = (ExprKind::Use(used), ty);
            return ty;
        }
        let ty = self.fresh();
        self.check(id, ty.into());
        ty
    }

    pub(super) fn span(&self, id: ExprId) -> Span {
        self.current.body.exprs[id].span
    }

    /// Gives an expression the expected type, or reports why it cannot have it.
    pub(super) fn check(&mut self, id: ExprId, mut expected: Expected) {
        let span = self.span(id);
        if self.is_exhausted(span) {
            return;
        }
        let annotations = self.current.expr_annotations.get(&id).cloned().unwrap_or_default();
        for annotation in annotations.into_iter().rev() {
            let written = self.annotated(annotation);
            self.expect(written.ty, expected, annotation.span);
            expected = written;
        }
        // The node leaves the tree while its parts are checked.
        let mut kind = std::mem::replace(&mut self.current.body.exprs[id].kind, ExprKind::Error);
        guarded(|| self.check_kind(&mut kind, expected, span));
        let expr = &mut self.current.body.exprs[id];
        (expr.kind, expr.ty) = (kind, expected.ty);
    }

    fn check_kind(&mut self, kind: &mut ExprKind, expected: Expected, span: Span) {
        let found = match kind {
            ExprKind::Use(used) => self.instantiate_name(used),
            ExprKind::Constructor(id) => {
                let (result, args) = self.instantiate_data(id.owner);
                let fields = self.field_types(*id, &args);
                self.program.types.function(&fields, result)
            }
            ExprKind::Integer(integer) => self.integer(integer),
            ExprKind::Literal(literal) => literal_type(literal),
            ExprKind::Tuple(items) => self.tuple(items, expected),
            ExprKind::List(items) => self.list(items, expected),
            ExprKind::Record(fields, base) => {
                return self.check_record(fields, *base, expected, span);
            }
            ExprKind::Update(update) => return self.check_update(update, expected, span),
            ExprKind::Interpolation(pieces) => self.interpolation(pieces),
            ExprKind::Suffixes(head, suffixes) => {
                return self.check_suffixes(*head, suffixes, expected);
            }
            ExprKind::Negate(negate, operand) => {
                let function = self.instantiate(*negate);
                let (param, result) = self.split_function(function).unwrap_or_default();
                self.check(*operand, param.into());
                result
            }
            ExprKind::Not(operand) => {
                let operator = Span { end: span.start + 1, ..span };
                self.check(*operand, Expected { ty: Ty::BOOL, reason: Reason::Operand(operator) });
                Ty::BOOL
            }
            ExprKind::Operators(associativity, operands, operators) => {
                return self.check_operators(*associativity, operands, operators, expected);
            }
            ExprKind::If(branches, otherwise) => {
                return self.check_if(branches, *otherwise, expected);
            }
            ExprKind::Let(bindings, body) => {
                bindings.iter().for_each(|&binding| self.check_binding(binding));
                return self.check(*body, expected);
            }
            ExprKind::Lambda(params, body) => {
                self.function(params.len(), expected, |this, types, result| {
                    this.check_patterns(params, types, expected.reason);
                    this.check(*body, result);
                })
            }
            ExprKind::Match(subject, clauses) => {
                let (ty, reason) = (self.infer(*subject), Reason::Subject(self.span(*subject)));
                if clauses.is_empty() && self.is_unknown(ty) {
                    self.expect(ty, Ty::VOID.into(), self.span(*subject));
                }
                return self.check_clauses(clauses, &[ty], reason, expected);
            }
            ExprKind::Clauses(clauses) | ExprKind::FoldFunction(clauses) => {
                self.function(clauses[0].patterns.len(), expected, |this, types, result| {
                    this.check_clauses(clauses, types, expected.reason, result);
                })
            }
            ExprKind::Fold(subject, extra, clauses) => {
                return self.check_fold(*subject, extra, clauses, expected);
            }
            ExprKind::Unfold(params, cotype, fields) => self.unfold(params, *cotype, fields),
            ExprKind::Do(statements, last, wildcard, Some(bind)) => {
                let end = (*last, *wildcard);
                return self.check_qualified_do(*bind, statements, end, expected, span);
            }
            ExprKind::Do(statements, last, wildcard, None) => {
                self.check_do(statements, *last, expected, span);
                return wildcard.iter().for_each(|&it| self.check_discarded(it, *last));
            }
            ExprKind::Foreign(foreign) => self.foreign(foreign, span),
            ExprKind::TypedHole(_) => return,
            ExprKind::Error => Ty::ERROR,
        };
        self.expect(found, expected, span);
    }

    pub(super) fn integer(&mut self, integer: &IntegerLiteral) -> Ty {
        let ty = self.fresh();
        self.variables.last_mut().expect("one was just made").is_number = true;
        self.current.body.uses[integer.convert].type_args = smallvec::smallvec![ty];
        ty
    }

    fn interpolation(&mut self, pieces: &[Piece]) -> Ty {
        for piece in pieces {
            if let Piece::Part(as_text, value) = *piece {
                let ty = self.infer(value);
                self.current.body.uses[as_text].type_args = smallvec::smallvec![ty];
            }
        }
        Ty::STRING
    }

    fn tuple(&mut self, items: &[ExprId], expected: Expected) -> Ty {
        match self.layer(expected.ty) {
            Type::Tuple(types) if types.len() == items.len() => {
                items.iter().zip(types).for_each(|(&item, ty)| self.check(item, expected.part(ty)));
                expected.ty
            }
            _ => {
                let types = items.iter().map(|&item| self.infer(item)).collect();
                self.program.types.intern(Type::Tuple(types))
            }
        }
    }

    fn list(&mut self, items: &[ExprId], expected: Expected) -> Ty {
        let element = match self.layer(expected.ty) {
            Type::Named(TypeId::LIST, args) if args.len() == 1 => args[0],
            _ => self.fresh(),
        };
        let mut shared = self.shared_type(expected.part(element), Reason::Item);
        items.iter().for_each(|&item| self.check_shared(item, &mut shared));
        self.program.types.named(TypeId::LIST, &[element])
    }

    fn shared_type(&mut self, expected: Expected, reason: fn(Span) -> Reason) -> SharedType {
        SharedType { expected, set_by_first: self.is_unknown(expected.ty).then_some(reason) }
    }

    fn check_shared(&mut self, id: ExprId, shared: &mut SharedType) {
        self.check(id, shared.expected);
        if let Some(reason) = shared.set_by_first.take() {
            shared.expected.reason = reason(self.span(id));
        }
    }

    fn check_condition(&mut self, id: ExprId) {
        self.check(id, Expected { ty: Ty::BOOL, reason: Reason::Condition });
    }

    fn check_if(&mut self, branches: &[(ExprId, ExprId)], otherwise: ExprId, expected: Expected) {
        let mut shared = self.shared_type(expected, Reason::Branch);
        for &(condition, value) in branches {
            self.check_condition(condition);
            self.check_shared(value, &mut shared);
        }
        self.check_shared(otherwise, &mut shared);
    }

    /// The type of a function with `arity` parameters. `check` is to check its patterns and its
    /// body, and is given the parameters' types and what is expected of the result.
    fn function(
        &mut self,
        arity: usize,
        expected: Expected,
        check: impl FnOnce(&mut Self, &[Ty], Expected),
    ) -> Ty {
        let (mut params, mut result) = (Tys::new(), expected);
        for _ in 0..arity {
            let (param, rest) = self.split_function(result.ty).unwrap_or_else(|| {
                result.reason = Reason::None;
                (self.fresh(), self.fresh())
            });
            params.push(param);
            result.ty = rest;
        }
        check(self, &params, result);
        self.program.types.function(&params, result.ty)
    }

    fn check_patterns(&mut self, patterns: &[PatternId], types: &[Ty], reason: Reason) {
        for (&pattern, &ty) in patterns.iter().zip(types) {
            self.check_pattern(pattern, Expected { ty, reason });
        }
    }

    fn check_clauses(
        &mut self,
        clauses: &[Clause],
        subjects: &[Ty],
        why: Reason,
        result: Expected,
    ) {
        let mut shared = self.shared_type(result, Reason::Branch);
        for clause in clauses {
            // This is set for every clause, also of a `match`, where it does no harm: `resolve`
            // allows `@` only in the clauses of a fold. It is set each time, since an earlier
            // clause's result may hold another fold.
            let is_definition = !matches!(why, Reason::Subject(_));
            self.fold = Fold { subject: subjects[0], result: result.ty, is_definition };
            self.check_patterns(&clause.patterns, subjects, why);
            for branch in &clause.branches {
                branch.guard.into_iter().for_each(|guard| self.check_condition(guard));
                self.check_shared(branch.value, &mut shared);
            }
        }
    }

    fn check_fold(
        &mut self,
        subject: ExprId,
        extra: &[ExprId],
        clauses: &[Clause],
        expected: Expected,
    ) {
        let ty = self.infer(subject);
        let params: Tys = extra.iter().map(|&arg| self.infer(arg)).collect();
        let mut result = expected.part(self.program.types.function(&params, expected.ty));
        if let (Some(&first), Some(&last)) = (extra.first(), extra.last()) {
            result.reason = Reason::FoldArguments(self.span(first).to(self.span(last)));
        }
        self.check_clauses(clauses, &[ty], Reason::Subject(self.span(subject)), result);
    }

    fn unfold(&mut self, patterns: &[PatternId], owner: TypeId, fields: &[UnfoldField]) -> Ty {
        let params: Tys = patterns.iter().map(|_| self.fresh()).collect();
        self.check_patterns(patterns, &params, Reason::None);
        let (mut result, args) = self.instantiate_data(owner);
        if let Some(annotation) = self.current.unfold_result {
            let written = self.annotated(annotation);
            self.expect(result, written, annotation.span);
            result = written.ty;
        }
        let seed = match params[..] {
            [only] => only,
            _ => self.program.types.intern(Type::Tuple(params.clone())),
        };
        for (field, index) in fields.iter().zip(0..) {
            let member = ConstructorId { owner, index };
            let declaration = self.program.constructor(member).origin.span;
            let ty = self.field_types(member, &args)[0];
            let declared = Expected { ty, reason: Reason::Annotation(declaration) };
            if field.is_seed {
                self.expect(result, declared, self.span(field.value));
                self.check(field.value, Expected { ty: seed, reason: Reason::Seed });
            } else {
                self.check(field.value, declared);
            }
        }
        self.program.types.function(&params, result)
    }

    fn foreign(&mut self, foreign: &mut Foreign, span: Span) -> Ty {
        foreign.ty = self.written(foreign.ty);
        let result = self.apply_now(foreign.ty, span, &foreign.args);
        let Some(continuation) = foreign.continuation else { return result };
        let ty = self.fresh();
        let function = self.program.types.function(&[result], ty);
        self.check(continuation, function.into());
        ty
    }
}
