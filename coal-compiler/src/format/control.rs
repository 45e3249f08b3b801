//! `if`, `let`, `do` and clauses.

use super::cursor::Formatter;
use super::layout::{INDENT, Indent, Role};
use crate::syntax::ast::{Binding, Branch, Clause, ExprId, ExprKind, Outcome, Statement};
use crate::syntax::{Keyword, Kind};

impl Formatter<'_> {
    pub(super) fn conditional(&mut self, branches: &[Branch], otherwise: ExprId) {
        let mut values = branches.iter().map(|branch| branch.value).chain([otherwise]);
        let has_block = values.any(|value| self.is_block(value));
        self.group(|f| match branches {
            [only] if !has_block => f.simple_conditional(*only, otherwise),
            _ => {
                for branch in branches {
                    f.word();
                    f.expr(branch.condition);
                    f.space();
                    f.branch(branch.value, has_block);
                    f.hard_line();
                    if branch.value != branches[branches.len() - 1].value {
                        f.word();
                    }
                }
                f.branch(otherwise, has_block);
            }
        });
    }

    /// On one line, or with `then` and `else` indented under the condition.
    fn simple_conditional(&mut self, branch: Branch, otherwise: ExprId) {
        self.word();
        self.expr(branch.condition);
        self.indented(|f| {
            for value in [branch.value, otherwise] {
                f.line();
                f.branch(value, false);
            }
        });
    }

    /// `then` or `else`, and its value.
    fn branch(&mut self, value: ExprId, is_broken: bool) {
        self.group(|f| {
            f.copy();
            f.indented(|f| {
                if is_broken {
                    f.hard_line()
                } else {
                    f.line()
                }
                f.expr(value);
            });
        });
    }

    /// Whether an expression is of a kind that takes lines of its own.
    fn is_block(&self, id: ExprId) -> bool {
        use ExprKind::{Do, Fold, If, Let, Match};
        matches!(
            self.arena[id].kind,
            Do { .. } | Fold { .. } | If { .. } | Let { .. } | Match { .. }
        )
    }

    /// Each `let … in` starts a line, and the body is indented under the last. Only a single
    /// binding may share a line with its body.
    pub(super) fn let_in(&mut self, mut bindings: &[Binding], body: ExprId) {
        let is_single = bindings.len() == 1;
        self.group(|f| {
            loop {
                f.group(|f| bindings = f.binding_group(bindings));
                if bindings.is_empty() {
                    break;
                }
                f.next_line();
            }
            f.indented(|f| {
                if is_single {
                    f.line()
                } else {
                    f.next_line()
                }
                f.expr(body);
            });
        });
    }

    /// Writes one `let a = …; b = … in`, and returns the bindings after it.
    fn binding_group<'b>(&mut self, bindings: &'b [Binding]) -> &'b [Binding] {
        self.word();
        let count = 1 + bindings[1..]
            .iter()
            .take_while(|it| self.follows(Kind::Semicolon, it.span))
            .count();
        self.with_margin(Indent::By(if count == 1 { 0 } else { 2 * INDENT }), |f| {
            f.binding(&bindings[0]);
            for binding in &bindings[1..count] {
                f.terminator(Kind::Semicolon, ";");
                f.next_line();
                f.binding(binding);
            }
        });
        self.discard(Kind::Semicolon);
        self.line();
        self.copy();
        &bindings[count..]
    }

    fn binding(&mut self, binding: &Binding) {
        let head = |f: &mut Self| {
            f.group(|f| {
                f.pattern(binding.pattern);
                if !binding.parameters.is_empty() {
                    f.parameters(&binding.parameters);
                    f.annotation(binding.result);
                }
            });
            f.constraints(&binding.constraints);
        };
        self.equation(head, binding.value);
    }

    /// `head = value`. After a head of several lines, the value starts a new one.
    pub(super) fn equation(&mut self, head: impl FnOnce(&mut Self), value: ExprId) {
        self.group(|f| {
            head(f);
            f.space();
            f.comments();
            f.out.hug();
            f.group_as(Role::Follower, |f| f.signed_body("=", value));
        });
    }

    pub(super) fn statement(&mut self, statement: &Statement) {
        match statement {
            Statement::Run(action) => self.expr(*action),
            Statement::Bind { pattern, action } => {
                self.pattern(*pattern);
                self.space();
                self.comments();
                self.discard(Kind::LESS);
                self.group(|f| f.signed_body("<-", *action));
            }
            Statement::Let(binding) => {
                self.supply(Keyword::Let, "let");
                self.space();
                self.binding(binding);
            }
        }
        self.terminator(Kind::Semicolon, ";");
    }

    /// A `match` or a `fold`.
    pub(super) fn case_analysis(&mut self, subjects: &[ExprId], clauses: &[Clause]) {
        self.copy();
        if !subjects.is_empty() {
            self.group(|f| f.arguments(subjects));
        }
        self.block(clauses, Self::clause);
    }

    pub(super) fn clause(&mut self, clause: &Clause) {
        self.supply(Kind::Bar, "|");
        self.space();
        self.comments();
        self.aligned(|f| {
            for (index, &pattern) in clause.patterns.iter().enumerate() {
                f.fill(|f| {
                    if index > 0 {
                        f.terminator(Kind::Comma, ",");
                        f.line();
                    }
                    f.pattern(pattern);
                });
            }
            f.discard(Kind::Comma);
            match &clause.outcomes[..] {
                [only] => f.outcome(only),
                several => f.fill(|f| {
                    f.indented(|f| {
                        for outcome in several {
                            f.hard_line();
                            f.outcome(outcome);
                        }
                    })
                }),
            }
        });
    }

    fn outcome(&mut self, outcome: &Outcome) {
        if let Some(guard) = outcome.guard {
            self.infix();
            if self.peek().span.start < self.arena[guard].span.start {
                self.grouping(|f| f.expr(guard));
            } else {
                self.expr(guard);
            }
        } else if self.is_at(Keyword::Otherwise) {
            self.space();
            self.copy();
        }
        self.body("=>", outcome.body);
    }
}
