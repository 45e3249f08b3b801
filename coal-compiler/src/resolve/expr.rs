//! Expressions.

use std::rc::Rc;

use rug::Integer;

use super::body::BodyResolver;
use super::pattern::{PatternGroup, Recursion};
use super::problem::TypeProblem;
use crate::model::tree::{
    Associativity, Branch, Clause, Comparison, ExprId, ExprKind, Field, Foreign, IntegerLiteral,
    Literal, Operator, OperatorKind, Piece, Statement, Suffix, SuffixKind, Target, UseId,
};
use crate::model::{ConstructorId, DefId, Item, Space, Ty};
use crate::source::Span;
use crate::stack::guarded;
use crate::syntax::ast::{self, ExprKind as Syntax};
use crate::syntax::{self, BinaryOp, PrefixOp};

/// A literal, in an expression or a pattern.
pub(super) enum Constant {
    Constructor(ConstructorId),
    Integer(IntegerLiteral),
    Other(Literal),
}

impl BodyResolver<'_, '_> {
    pub(super) fn expr(&mut self, id: ast::ExprId) -> ExprId {
        guarded(|| {
            let ast::Expr { kind, span } = &self.arena[id];
            match kind {
                Syntax::Parenthesized(inner) => self.expr(*inner),
                Syntax::Annotated { value, annotation } => {
                    let value = self.expr(*value);
                    self.annotate(value, Some(*annotation));
                    value
                }
                Syntax::Lambda { parameters, body } => {
                    self.function(None, parameters, None, *body, *span)
                }
                Syntax::Postfix { head, steps } => self.postfix(*head, steps, *span),
                Syntax::TypedHole => self.typed_hole(*span),
                _ => {
                    let kind = self.expr_kind(kind, *span).unwrap_or(ExprKind::Error);
                    self.push(kind, *span)
                }
            }
        })
    }

    fn exprs(&mut self, ids: &[ast::ExprId]) -> Vec<ExprId> {
        ids.iter().map(|&id| self.expr(id)).collect()
    }

    fn expr_kind(&mut self, kind: &Syntax, span: Span) -> Option<ExprKind> {
        Some(match kind {
            Syntax::Literal(literal) => match self.literal(literal, span) {
                Constant::Constructor(id) => ExprKind::Constructor(id),
                Constant::Integer(integer) => ExprKind::Integer(integer),
                Constant::Other(literal) => ExprKind::Literal(literal),
            },
            Syntax::Variable(path) => {
                let target = self.variable(*path)?;
                ExprKind::Use(self.use_of(target, span))
            }
            Syntax::Constructor(path) => {
                ExprKind::Constructor(self.member(Space::Constructor, *path)?)
            }
            Syntax::Host { .. } => {
                self.module.report(TypeProblem::IncompleteHostCall(span));
                return None;
            }
            Syntax::Tuple(items) => ExprKind::Tuple(self.exprs(items)),
            Syntax::List(items) => ExprKind::List(self.exprs(items)),
            Syntax::Record { fields, rest } => {
                let fields = self.fields(fields, Self::expr);
                ExprKind::Record(fields, rest.map(|rest| self.expr(rest)))
            }
            Syntax::Update { record, changes } => {
                ExprKind::Update(Box::new(self.update(*record, changes)))
            }
            Syntax::Interpolation(pieces) => {
                ExprKind::Interpolation(pieces.iter().map(|piece| self.piece(piece)).collect())
            }
            Syntax::Prefix { op: PrefixOp::Not, operand } => ExprKind::Not(self.expr(*operand)),
            Syntax::Prefix { op: PrefixOp::Negate, operand } => {
                let operand = self.expr(*operand);
                ExprKind::Negate(self.implied(self.module.program.known.negate, span), operand)
            }
            Syntax::Operators { first, rest } => self.operators(*first, rest),
            Syntax::Let { bindings, body } => self.scoped(span.end, |this| {
                let bindings = bindings.iter().map(|binding| this.binding(binding)).collect();
                ExprKind::Let(bindings, this.expr(*body))
            }),
            Syntax::If { branches, otherwise } => {
                let branch = |it: &ast::Branch| (self.expr(it.condition), self.expr(it.value));
                ExprKind::If(branches.iter().map(branch).collect(), self.expr(*otherwise))
            }
            Syntax::Match { subject: Some(subject), clauses } => {
                ExprKind::Match(self.expr(*subject), self.clauses(clauses, Recursion::Forbidden))
            }
            Syntax::Match { subject: None, clauses } => {
                ExprKind::Clauses(self.clauses(clauses, Recursion::Forbidden))
            }
            Syntax::Fold { subject, arguments, clauses } => {
                let (subject, arguments) = (self.expr(*subject), self.exprs(arguments));
                ExprKind::Fold(subject, arguments.into(), self.clauses(clauses, Recursion::Plain))
            }
            Syntax::Do { bind, statements } => {
                self.scoped(span.end, |this| this.do_block(*bind, statements))?
            }
            Syntax::Parenthesized(_)
            | Syntax::Annotated { .. }
            | Syntax::Lambda { .. }
            | Syntax::TypedHole
            | Syntax::Postfix { .. } => unreachable!("`expr` takes these"),
        })
    }

    fn piece(&mut self, piece: &ast::Piece) -> Piece {
        match *piece {
            ast::Piece::Text(ref text) => Piece::Text(Rc::from(&**text)),
            ast::Piece::Part(value) => {
                let as_text = self.module.program.known.as_text;
                Piece::Part(self.implied(as_text, self.arena[value].span), self.expr(value))
            }
        }
    }

    /// A use of something from the prelude that the syntax at `span` stands for.
    pub(super) fn implied(&mut self, def: DefId, span: Span) -> UseId {
        self.use_of(Target::Def(def), span)
    }

    pub(super) fn member(&mut self, space: Space, path: ast::Path) -> Option<ConstructorId> {
        match self.module.lookup(space, path)? {
            Item::Member(id) => Some(id),
            _ => None,
        }
    }

    pub(super) fn literal(&mut self, literal: &ast::Literal, span: Span) -> Constant {
        let known = self.module.program.known;
        let (value, convert) = match literal {
            ast::Literal::Unit => return Constant::Constructor(ConstructorId::UNIT),
            ast::Literal::Bool(false) => return Constant::Constructor(ConstructorId::FALSE),
            ast::Literal::Bool(true) => return Constant::Constructor(ConstructorId::TRUE),
            ast::Literal::Float(value) => return Constant::Other(Literal::Float(*value)),
            ast::Literal::Double(value) => return Constant::Other(Literal::Double(*value)),
            ast::Literal::Char(value) => return Constant::Other(Literal::Char(*value)),
            ast::Literal::String(text) => {
                return Constant::Other(Literal::String(Rc::from(&**text)));
            }
            ast::Literal::Integer(value) if i32::try_from(*value).is_ok() => {
                (Integer::from(*value), known.from_int32)
            }
            ast::Literal::Integer(value) => (Integer::from(*value), known.from_int64),
            ast::Literal::BigInteger(value) => (Integer::clone(value), known.from_bignum),
        };
        Constant::Integer(IntegerLiteral { value, convert: self.implied(convert, span) })
    }

    pub(super) fn fields<Syntax: Copy, Tree>(
        &mut self,
        fields: &[ast::Field<Syntax>],
        mut resolve: impl FnMut(&mut Self, Syntax) -> Tree,
    ) -> Vec<Field<Tree>> {
        self.module.check_labels(fields.iter().map(|field| field.label));
        let field = |&ast::Field { label, value }| Field {
            label: label.symbol,
            span: label.span,
            value: resolve(self, value),
        };
        fields.iter().map(field).collect()
    }

    fn postfix(&mut self, head: ast::ExprId, steps: &[ast::Step], span: Span) -> ExprId {
        let (mut head, steps) =
            self.foreign(head, steps).unwrap_or_else(|| (self.expr(head), steps));
        let mut suffixes = Vec::with_capacity(steps.len());
        for step in steps {
            let (kind, span) = match step {
                ast::Step::Call { arguments, span } => {
                    (SuffixKind::Call(self.exprs(arguments)), *span)
                }
                ast::Step::Field(name) => (SuffixKind::Select(name.symbol), name.span),
                ast::Step::Observe(name) => {
                    let path = ast::Path { module: None, name: *name };
                    // One missing import usually explains all the fields of a chain.
                    let is_lost = matches!(self.out.body.exprs[head].kind, ExprKind::Error);
                    let field = if is_lost { None } else { self.member(Space::Field, path) };
                    let Some(field) = field else {
                        head = self.push(ExprKind::Error, span);
                        continue;
                    };
                    (SuffixKind::Observe(field.owner, field.index), name.span)
                }
            };
            suffixes.push(Suffix { kind, ty: Ty::ERROR, span });
        }
        if suffixes.is_empty() { head } else { self.push(ExprKind::Suffixes(head, suffixes), span) }
    }

    /// The call of a primitive or of the host that a chain starts with, and the steps after it.
    fn foreign<'s>(
        &mut self,
        head: ast::ExprId,
        steps: &'s [ast::Step],
    ) -> Option<(ExprId, &'s [ast::Step])> {
        use ast::Step::Call;
        let ast::Expr { kind: Syntax::Host { name, annotation }, span } = &self.arena[head] else {
            return None;
        };
        let (args, continuation, end, rest) = match steps {
            [Call { arguments, span }, rest @ ..] if self.module.is_standard() => {
                (arguments, None, span, rest)
            }
            [Call { arguments, .. }, Call { arguments: next, span }, rest @ ..]
                if next.len() == 1 =>
            {
                (arguments, Some(next[0]), span, rest)
            }
            _ => return None,
        };
        let foreign = Foreign {
            name: name.symbol.as_str().into(),
            ty: self.annotation(*annotation).ty,
            args: self.exprs(args),
            continuation: continuation.map(|continuation| self.expr(continuation)),
        };
        Some((self.push(ExprKind::Foreign(Box::new(foreign)), span.to(*end)), rest))
    }

    fn operators(&mut self, first: ast::ExprId, rest: &[ast::Operation]) -> ExprKind {
        let mut operands = Vec::with_capacity(1 + rest.len());
        operands.push(self.expr(first));
        let mut operators = Vec::with_capacity(rest.len());
        for &ast::Operation { op, span, operand } in rest {
            operators.push(Operator { kind: self.operator(op, span), span });
            operands.push(self.expr(operand));
        }
        let associativity = match rest[0].op.associativity() {
            syntax::Associativity::Right => Associativity::Right,
            syntax::Associativity::Left | syntax::Associativity::None => Associativity::Left,
        };
        ExprKind::Operators(associativity, operands.into(), operators.into())
    }

    fn operator(&mut self, op: BinaryOp, span: Span) -> OperatorKind {
        let comparison = match op {
            BinaryOp::Cons => return OperatorKind::Cons,
            BinaryOp::And => return OperatorKind::And,
            BinaryOp::Or => return OperatorKind::Or,
            BinaryOp::Pipe => return OperatorKind::Pipe,
            BinaryOp::Apply => return OperatorKind::Apply,
            BinaryOp::Less => Comparison::Less,
            BinaryOp::LessOrEqual => Comparison::LessOrEqual,
            BinaryOp::Greater => Comparison::Greater,
            BinaryOp::GreaterOrEqual => Comparison::GreaterOrEqual,
            _ => {
                return OperatorKind::Call(
                    self.implied(self.module.prelude_value(op.text()), span),
                );
            }
        };
        OperatorKind::Compare(comparison, self.implied(self.module.program.known.compare, span))
    }

    pub(super) fn clauses(
        &mut self,
        clauses: &[ast::Clause],
        recursion: Recursion,
    ) -> Box<[Clause]> {
        let clause = |clause: &ast::Clause| {
            self.scoped(clause.span.end, |this| {
                let mut group = PatternGroup::new(recursion, &this.out.body);
                let patterns =
                    clause.patterns.iter().map(|&it| this.pattern(it, &mut group)).collect();
                let branches = clause.outcomes.iter().map(|&it| this.branch(it)).collect();
                Clause { patterns, branches, span: clause.span }
            })
        };
        clauses.iter().map(clause).collect()
    }

    fn branch(&mut self, outcome: ast::Outcome) -> Branch {
        let is_sure = |id: &ast::ExprId| {
            matches!(self.arena[*id].kind, Syntax::Literal(ast::Literal::Bool(true)))
        };
        let guard = outcome.guard.filter(|guard| !is_sure(guard));
        Branch { guard: guard.map(|guard| self.expr(guard)), value: self.expr(outcome.body) }
    }

    fn do_block(
        &mut self,
        qualified: Option<ast::Path>,
        statements: &[ast::Statement],
    ) -> Option<ExprKind> {
        let own_bind = qualified.and_then(|path| self.module.lookup_bind(path));
        let bind = own_bind.unwrap_or(self.module.program.known.bind);
        let (last, earlier) = statements.split_last()?;
        let (wildcard, last) = match *last {
            ast::Statement::Run(action) => (None, action),
            ast::Statement::Bind { pattern, action } => (Some(pattern), action),
            ast::Statement::Let(_) => return None,
        };
        let statements = earlier.iter().map(|statement| self.statement(bind, statement)).collect();
        let last = self.expr(last);
        let mut group = PatternGroup::new(Recursion::Forbidden, &self.out.body);
        let wildcard = wildcard.map(|it| self.pattern(it, &mut group));
        // Without its `bind`, the statements have been resolved only for the errors in them.
        (qualified.is_some() == own_bind.is_some())
            .then_some(ExprKind::Do(statements, last, wildcard, own_bind))
    }

    fn statement(&mut self, bind: DefId, statement: &ast::Statement) -> Statement {
        let (pattern, action) = match statement {
            ast::Statement::Let(binding) => return Statement::Let(self.binding(binding)),
            ast::Statement::Bind { pattern, action } => (Some(*pattern), *action),
            ast::Statement::Run(action) => (None, *action),
        };
        let bind = self.implied(bind, self.arena[action].span);
        let action = self.expr(action);
        let mut group = PatternGroup::new(Recursion::Forbidden, &self.out.body);
        Statement::Bind(bind, pattern.map(|pattern| self.pattern(pattern, &mut group)), action)
    }
}
