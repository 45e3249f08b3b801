//! Operators, calls and collections.

use super::brackets::Spread;
use super::cursor::Formatter;
use crate::stack::guarded;
use crate::syntax::ast::{Change, ExprId, ExprKind, Field, Literal, Operation, PatternId, Step};
use crate::syntax::{Kind, Precedence, PrefixOp};

/// A pipeline with this many steps has one on each line.
const LONG_PIPELINE: usize = 3;

impl Formatter<'_> {
    pub(super) fn expr(&mut self, id: ExprId) {
        let expr = &self.arena[id];
        guarded(|| match &expr.kind {
            ExprKind::Literal(_)
            | ExprKind::Variable(_)
            | ExprKind::Constructor(_)
            | ExprKind::TypedHole => self.copy_through(expr.span),
            ExprKind::Host { name, annotation } => {
                self.copy_through(name.span);
                self.annotation(Some(*annotation));
                self.copy();
            }
            ExprKind::Parenthesized(inner) => self.grouping(|f| f.expr(*inner)),
            ExprKind::Tuple(items) | ExprKind::List(items) => {
                let is_short = |&item: &ExprId| self.is_number_or_char(item);
                let spread =
                    if items.iter().all(is_short) { Spread::Packed } else { Spread::OnePerLine };
                self.collection(items, spread, |f, &item| f.expr(item), |_| {});
            }
            ExprKind::Record { fields, rest } => {
                let write = |f: &mut Self, field: &Field<ExprId>| f.field(field.value);
                self.collection(fields, Spread::OnePerLine, write, |f| {
                    rest.iter().for_each(|&it| f.expr(it))
                });
            }
            ExprKind::Update { record, changes } => self.update(*record, changes),
            ExprKind::Interpolation(_) => self.verbatim(expr.span),
            ExprKind::Postfix { head, steps } => {
                self.expr(*head);
                steps.iter().for_each(|step| self.step(step));
            }
            ExprKind::Prefix { op, operand } => {
                self.copy();
                // `--` would look like another language's comment.
                if *op == PrefixOp::Negate && self.is_at(Kind::MINUS) {
                    self.space();
                }
                self.expr(*operand);
            }
            ExprKind::Operators { first, rest } => self.operators(*first, rest),
            ExprKind::Annotated { value, annotation } => {
                self.expr(*value);
                self.annotation(Some(*annotation));
            }
            ExprKind::Lambda { parameters, body } => {
                self.lambda_head(parameters);
                self.group(|f| f.signed_body("=>", *body));
            }
            ExprKind::Let { bindings, body } => self.let_in(bindings, *body),
            ExprKind::If { branches, otherwise } => self.conditional(branches, *otherwise),
            ExprKind::Match { subject, clauses } => self.case_analysis(subject.as_slice(), clauses),
            ExprKind::Fold { subject, arguments, clauses } => {
                self.case_analysis(&[&[*subject], &arguments[..]].concat(), clauses);
            }
            ExprKind::Do { bind, statements } => {
                self.copy_through(bind.map_or(self.peek().span, |bind| bind.span()));
                self.block(statements, Self::statement);
            }
        });
    }

    fn is_number_or_char(&self, id: ExprId) -> bool {
        let is_short = |id: ExprId| matches!(&self.arena[id].kind, ExprKind::Literal(it) if !matches!(it, Literal::String(_)));
        match self.arena[id].kind {
            ExprKind::Prefix { operand, .. } => is_short(operand),
            _ => is_short(id),
        }
    }

    /// `label = value`, or the shorthand `label`.
    pub(super) fn field(&mut self, value: ExprId) {
        let is_shorthand = self.arena[value].span == self.peek().span;
        self.copy();
        if !is_shorthand {
            self.body("=", value);
        }
    }

    /// When broken:
    ///
    /// ```text
    /// { record with
    ///   first = 1
    /// , inner.second = 2
    /// }
    /// ```
    fn update(&mut self, record: ExprId, changes: &[Change]) {
        self.group(|f| {
            f.aligned(|f| {
                f.copy();
                f.opening_remark();
                f.space();
                f.item(|f| f.expr(record));
                f.space();
                f.copy();
                for (index, change) in changes.iter().enumerate() {
                    let write = |f: &mut Self| {
                        f.item(|f| {
                            let last = change.path[change.path.len() - 1];
                            f.copy_through(last.span.before());
                            f.field(change.value);
                        });
                    };
                    if index == 0 {
                        f.indented(|f| {
                            f.line();
                            write(f);
                        });
                    } else {
                        f.soft_line();
                        f.leading_comma();
                        write(f);
                    }
                }
                f.discard(Kind::Comma);
                f.line();
                f.copy();
            });
        });
    }

    /// `=` or `=>`, and what it leads to: on the same line if it fits, and otherwise indented on
    /// the next. A function or a `do` block starts on the same line if it can.
    pub(super) fn body(&mut self, sign: &'static str, body: ExprId) {
        self.space();
        self.group(|f| f.signed_body(sign, body));
    }

    pub(super) fn signed_body(&mut self, sign: &'static str, body: ExprId) {
        self.respell(sign);
        self.indented(|f| {
            f.line();
            f.comments();
            match &f.arena[body].kind {
                ExprKind::Lambda { parameters, body } => {
                    f.lambda_head(parameters);
                    f.out.hug();
                    guarded(|| f.group(|f| f.signed_body("=>", *body)));
                }
                ExprKind::Do { .. } | ExprKind::Match { subject: None, .. } => {
                    f.out.hug();
                    f.expr(body);
                }
                _ => f.expr(body),
            }
        });
    }

    /// An anonymous function up to its `=>`.
    fn lambda_head(&mut self, parameters: &[PatternId]) {
        self.copy();
        self.group(|f| f.parameters(parameters));
        self.space();
        self.comments();
    }

    fn operators(&mut self, first: ExprId, rest: &[Operation]) {
        let precedence = rest[0].op.precedence();
        let is_one_per_line = precedence <= Precedence::And;
        self.group(|f| {
            if precedence == Precedence::Pipe && rest.len() >= LONG_PIPELINE {
                f.out.force();
            }
            f.expr(first);
            f.indented(|f| {
                for operation in rest {
                    let write = |f: &mut Self| {
                        f.line();
                        f.copy_through(operation.span);
                        f.space();
                        f.expr(operation.operand);
                    };
                    if is_one_per_line { write(f) } else { f.fill(write) }
                }
            });
        });
    }

    fn step(&mut self, step: &Step) {
        match step {
            Step::Call { arguments, .. } => self.group(|f| f.arguments(arguments)),
            Step::Field(label) | Step::Observe(label) => self.copy_through(label.span),
        }
    }

    /// Expressions in parentheses, as part of the open group. A last one that ends in a body may
    /// start on the line of the call, unless it is one function among several.
    pub(super) fn arguments(&mut self, arguments: &[ExprId]) {
        let is_lambda = |&it: &ExprId| matches!(self.arena[it].kind, ExprKind::Lambda { .. });
        let hugged = arguments.split_last().filter(|(_, others)| !others.iter().any(is_lambda));
        self.parenthesized(arguments, Spread::OnePerLine, |f, &argument| {
            if hugged.is_some_and(|(&last, _)| last == argument) {
                f.last_argument(argument)
            } else {
                f.expr(argument)
            }
        });
    }

    fn last_argument(&mut self, argument: ExprId) {
        self.comments();
        match &self.arena[argument].kind {
            ExprKind::Lambda { parameters, body } => {
                self.lambda_head(parameters);
                self.out.hug();
                guarded(|| self.hugged_body(*body));
            }
            ExprKind::Do { .. } | ExprKind::Match { .. } | ExprKind::Fold { .. } => {
                self.out.hug();
                self.expr(argument);
            }
            _ => self.expr(argument),
        }
    }

    /// The body of a function that is a last argument. If it goes on a line of its own, so does
    /// the call's `)`.
    fn hugged_body(&mut self, body: ExprId) {
        self.group(|f| {
            f.signed_body("=>", body);
            f.discard(Kind::Comma);
            f.indented(|f| {
                f.soft_line();
                f.comments();
            });
        });
    }
}
