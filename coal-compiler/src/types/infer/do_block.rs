//! The types of `do` blocks.

use super::problem::Problem;
use super::{Expected, Inference, Reason};
use crate::model::tree::{ExprId, PatternId, Statement};
use crate::model::{DefId, Kind, Ty};
use crate::source::Span;

/// The types in one call `bind(action, fn(value) => rest)`, which gives `whole`.
#[derive(Clone, Copy, Default)]
struct Link {
    action: Ty,
    value: Ty,
    rest: Ty,
    whole: Ty,
}

impl Inference<'_> {
    pub(super) fn check_do(
        &mut self,
        statements: &[Statement],
        last: ExprId,
        expected: Expected,
        span: Span,
    ) {
        let monad = self.fresh_of(Kind::taking([Kind::Type]));
        let mut block = None;
        for statement in statements {
            let (bind, pattern, action) = match *statement {
                Statement::Bind(bind, pattern, action) => (bind, pattern, action),
                Statement::Let(binding) => {
                    self.check_binding(binding);
                    continue;
                }
            };
            let (result, _) = *block.get_or_insert_with(|| self.open_block(monad, expected));
            let value = self.fresh();
            let ty = self.program.types.apply(monad, &[value]);
            self.check(action, Expected { ty, reason: Reason::Statement });
            self.current.body.uses[bind].type_args = smallvec::smallvec![monad, value, result];
            if let Some(pattern) = pattern {
                self.check_pattern(
                    pattern,
                    Expected { ty: value, reason: Reason::Subject(self.span(action)) },
                );
            }
        }
        match block {
            Some((result, false)) => {
                let ty = self.program.types.apply(monad, &[result]);
                self.check(last, Expected { ty, reason: Reason::Statement });
                self.expect(ty, expected, span);
            }
            Some((_, true)) | None => self.check(last, expected),
        }
    }

    /// Checks the `_ : t` of `_ : t <- action`, the last statement of a `do` block.
    pub(super) fn check_discarded(&mut self, wildcard: PatternId, action: ExprId) {
        let (monad, value) = (self.fresh_of(Kind::taking([Kind::Type])), self.fresh());
        let (ty, span) = (self.program.types.apply(monad, &[value]), self.span(action));
        let found = self.current.body.exprs[action].ty;
        self.expect(found, Expected { ty, reason: Reason::Statement }, span);
        self.check_pattern(wildcard, Expected { ty: value, reason: Reason::Subject(span) });
    }

    /// An unknown for the value that a `do` block yields, and whether the block's type has already
    /// been made equal to the expected one.
    fn open_block(&mut self, monad: Ty, expected: Expected) -> (Ty, bool) {
        let result = self.fresh();
        let ty = self.program.types.apply(monad, &[result]);
        (result, !self.is_unknown(expected.ty) && self.unify(ty, expected.ty).is_ok())
    }

    /// Checks `M.do`, where `bind` is `M.bind`. That may have any type that suits the calls which
    /// the block stands for, so each statement has an instance of its own.
    pub(super) fn check_qualified_do(
        &mut self,
        bind: DefId,
        statements: &[Statement],
        (last, wildcard): (ExprId, Option<PatternId>),
        mut expected: Expected,
        span: Span,
    ) {
        let reason = Reason::QualifiedStatement(bind);
        let (ty, _) = self.instantiate_def(bind);
        let sample = self.link(ty);
        if sample.is_none() {
            let ty = self.program.show_scheme_of(bind);
            let qualifier = self.text(span).find('{').map_or("", |end| &self.text(span)[..end]);
            let span = Span { end: span.start + qualifier.trim_end().len() as u32, ..span };
            self.report(Problem::UnfitBind { span, ty });
        }
        let mut blamed = span;
        for statement in statements {
            let (used, pattern, action) = match *statement {
                Statement::Bind(used, pattern, action) => (used, pattern, action),
                Statement::Let(binding) => {
                    self.check_binding(binding);
                    continue;
                }
            };
            let ty = self.instantiate(used);
            let link = self.link(ty).unwrap_or_default();
            self.expect(link.whole, expected, blamed);
            self.check(action, Expected { ty: link.action, reason });
            blamed = self.span(action);
            if let Some(pattern) = pattern {
                let reason = Reason::Subject(blamed);
                self.check_pattern(pattern, Expected { ty: link.value, reason });
            }
            expected = Expected { ty: link.rest, reason };
        }
        self.check(last, expected);
        if let Some(wildcard) = wildcard {
            let (link, span) = (sample.unwrap_or_default(), self.span(last));
            let found = self.current.body.exprs[last].ty;
            self.expect(found, Expected { ty: link.action, reason }, span);
            self.check_pattern(
                wildcard,
                Expected { ty: link.value, reason: Reason::Subject(span) },
            );
        }
    }

    fn link(&mut self, bind: Ty) -> Option<Link> {
        let (action, after) = self.split_function(bind)?;
        let (next, whole) = self.split_function(after)?;
        let (value, rest) = self.split_function(next)?;
        Some(Link { action, value, rest, whole })
    }
}
