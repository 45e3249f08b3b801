//! Finds the patterns of a body, and reports the values they miss and the clauses they hide.

use smallvec::SmallVec;

use super::coverage::{Coverage, Gaps, Line, TooHard};
use super::problem::Problem;
use crate::edit::indentation;
use crate::model::tree::{Body, Clause, Expr, ExprKind, PatternId, PatternKind, Statement};
use crate::model::{Constraint, Program, Ty, Type, TypeId};
use crate::source::Span;

/// A place where a pattern must match every value.
#[derive(Clone, Copy)]
pub(super) enum Binder {
    Parameter,
    Let,
    Action,
}

pub(super) fn check(program: &mut Program, body: &Body, problems: &mut Vec<Problem>) {
    let traits = [program.known.numeric, program.known.comparable];
    let nat_is_standard = traits
        .into_iter()
        .all(|trait_id| program.is_standard(Constraint { trait_id, ty: Ty::NAT }));
    let coverage = Coverage::new(program, body, nat_is_standard);
    let mut checker = Checker { program, body, coverage, problems };
    for binding in &body.bindings {
        checker.irrefutable(binding.pattern, Binder::Let);
    }
    for expr in &body.exprs {
        match &expr.kind {
            ExprKind::Lambda(params, _) | ExprKind::Unfold(params, ..) => {
                params.iter().for_each(|&param| checker.irrefutable(param, Binder::Parameter));
            }
            ExprKind::Match(subject, clauses) if clauses.is_empty() => {
                let ty = checker.program.types.get(body.exprs[*subject].ty);
                if !matches!(ty, Type::Named(TypeId::VOID, _)) {
                    checker.problems.push(Problem::NoClauses(expr.span));
                }
            }
            ExprKind::Match(_, clauses)
            | ExprKind::Clauses(clauses)
            | ExprKind::Fold(_, _, clauses)
            | ExprKind::FoldFunction(clauses) => checker.clauses(expr, clauses),
            ExprKind::Do(statements, ..) => {
                for statement in statements {
                    if let Statement::Bind(_, Some(pattern), _) = *statement {
                        checker.irrefutable(pattern, Binder::Action);
                    }
                }
            }
            _ => {}
        }
    }
}

struct Checker<'a> {
    program: &'a Program,
    body: &'a Body,
    coverage: Coverage<'a>,
    problems: &'a mut Vec<Problem>,
}

impl Checker<'_> {
    fn irrefutable(&mut self, id: PatternId, binder: Binder) {
        let pattern = &self.body.patterns[id];
        if matches!(pattern.kind, PatternKind::Wildcard | PatternKind::Bind(_)) {
            return;
        }
        match self.coverage.gaps(&[Line { patterns: &[id], is_guarded: false }]) {
            Ok(None) => {}
            Ok(Some(gaps)) => {
                self.problems.push(Problem::Refutable { span: pattern.span, binder, gaps })
            }
            Err(TooHard) => self.problems.push(Problem::PatternLimit(pattern.span)),
        }
    }

    fn clauses(&mut self, expr: &Expr, clauses: &[Clause]) {
        let lines: SmallVec<[Line; 4]> = (clauses.iter())
            .map(|clause| Line { patterns: &clause.patterns, is_guarded: clause.may_refuse() })
            .collect();
        match self.coverage.gaps(&lines) {
            Ok(None) => {}
            Ok(Some(gaps)) => self.report_gaps(expr, clauses, gaps),
            Err(TooHard) => {
                return self.problems.push(Problem::PatternLimit(self.heading(expr, clauses)));
            }
        }
        // A warning is not worth refusing the program for.
        for index in self.coverage.unreachable(&lines).unwrap_or_default() {
            self.problems.push(Problem::UnreachableClause(self.patterns_span(&clauses[index])));
        }
        for clause in clauses {
            let sure = clause.branches.iter().position(|branch| branch.guard.is_none());
            if let Some(hidden) = sure.and_then(|sure| clause.branches.get(sure + 1)) {
                let span = self.body.exprs[hidden.guard.unwrap_or(hidden.value)].span;
                self.problems.push(Problem::UnreachableGuard(span));
            }
        }
    }

    fn report_gaps(&mut self, expr: &Expr, clauses: &[Clause], gaps: Gaps) {
        let last = clauses[clauses.len() - 1].span;
        let file = &self.program.sources[last.file];
        self.problems.push(Problem::Missing {
            span: self.heading(expr, clauses),
            gaps,
            has_guards: clauses.iter().any(Clause::may_refuse),
            insertion: last.after(),
            separator: indentation(file, last.start).map_or(" ".to_owned(), |it| format!("\n{it}")),
        });
    }

    /// What comes before the clauses, as far as it is on one line.
    fn heading(&self, expr: &Expr, clauses: &[Clause]) -> Span {
        let first = self.patterns_span(&clauses[0]);
        let text = self.program.sources.text(Span { end: first.start, ..expr.span });
        let line = text.lines().next().unwrap_or(text).trim_end_matches([' ', '{', '|', '(']);
        Span { end: expr.span.start + line.len() as u32, ..expr.span }
    }

    fn patterns_span(&self, clause: &Clause) -> Span {
        let span = |index: usize| self.body.patterns[clause.patterns[index]].span;
        span(0).to(span(clause.patterns.len() - 1))
    }
}
