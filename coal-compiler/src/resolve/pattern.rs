//! Patterns, and the local variables that they bind.

use hashbrown::HashMap;

use super::body::{Annotation, BodyResolver};
use super::expr::Constant;
use super::problem::{FoldProblem, Mark, NameProblem, PatternProblem};
use crate::model::tree::{
    Body, Local, LocalId, Pattern, PatternId, PatternKind, Route, Target, UseId,
};
use crate::model::{DefKind, Item, Space, Ty};
use crate::source::Span;
use crate::stack::guarded;
use crate::syntax::Symbol;
use crate::syntax::ast::{self, Name, PatternKind as Syntax};

/// Which `@` patterns a clause may have.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Recursion {
    Forbidden,
    /// `@r`, in a `fold` expression.
    Plain,
    /// Also `name(@r)`, in a top-level fold.
    Named,
}

/// Patterns among which a name may be bound only once: the parameters of one function, or the
/// patterns of one clause.
pub(super) struct PatternGroup {
    recursion: Recursion,
    /// The locals from this one on are bound by the group.
    first_local: LocalId,
    /// Whether the pattern at hand matches a proper part of the value, as one with `@` must.
    is_under_constructor: bool,
    /// The locals that earlier sides of the enclosing `or` patterns have bound. A later side binds
    /// the same name to the same local.
    rebindable: HashMap<Symbol, LocalId>,
}

impl PatternGroup {
    pub(super) fn new(recursion: Recursion, body: &Body) -> Self {
        let first_local = LocalId::new(body.locals.len());
        Self { recursion, first_local, is_under_constructor: false, rebindable: HashMap::new() }
    }

    pub(super) fn has_bound(&self, local: LocalId) -> bool {
        local >= self.first_local
    }
}

impl BodyResolver<'_, '_> {
    /// Leaves the names that it binds in scope.
    pub(super) fn pattern(&mut self, id: ast::PatternId, group: &mut PatternGroup) -> PatternId {
        guarded(|| {
            let ast::Pattern { kind, span } = &self.arena[id];
            let (pattern, annotation) = match kind {
                Syntax::Parenthesized(inner) => return self.pattern(*inner, group),
                Syntax::Annotated { pattern, annotation } => {
                    (self.pattern(*pattern, group), self.annotation(*annotation))
                }
                _ => match self.pattern_kind(kind, *span, group) {
                    Ok(kind) => return self.push_pattern(kind, *span),
                    // The parts still bind their names, at types that fit anywhere.
                    Err(kind) => {
                        (self.push_pattern(kind, *span), Annotation { ty: Ty::ERROR, span: *span })
                    }
                },
            };
            self.out.pattern_annotations.entry(pattern).or_default().push(annotation);
            pattern
        })
    }

    fn push_pattern(&mut self, kind: PatternKind, span: Span) -> PatternId {
        self.out.body.patterns.push(Pattern { kind, ty: Ty::ERROR, span });
        PatternId::new(self.out.body.patterns.len() - 1)
    }

    fn patterns(&mut self, ids: &[ast::PatternId], group: &mut PatternGroup) -> Vec<PatternId> {
        ids.iter().map(|&id| self.pattern(id, group)).collect()
    }

    fn under_constructor<T>(
        &mut self,
        group: &mut PatternGroup,
        work: impl FnOnce(&mut Self, &mut PatternGroup) -> T,
    ) -> T {
        let outer = std::mem::replace(&mut group.is_under_constructor, true);
        let result = work(self, group);
        group.is_under_constructor = outer;
        result
    }

    /// `Err` holds a stand-in for a pattern that was reported as wrong.
    fn pattern_kind(
        &mut self,
        kind: &Syntax,
        span: Span,
        group: &mut PatternGroup,
    ) -> Result<PatternKind, PatternKind> {
        Ok(match kind {
            Syntax::Wildcard => PatternKind::Wildcard,
            Syntax::Variable(name) => PatternKind::Bind(self.bind(*name, group)),
            Syntax::Literal(literal) => match self.literal(literal, span) {
                Constant::Constructor(id) => PatternKind::Constructor(id, Vec::new()),
                Constant::Other(literal) => PatternKind::Literal(literal),
                Constant::Integer(integer) => PatternKind::Integer(
                    integer,
                    self.implied(self.module.program.known.equal, span),
                ),
            },
            Syntax::Constructor { name, arguments } => {
                let fields = self.under_constructor(group, |this, it| this.patterns(arguments, it));
                return self.constructor_pattern(*name, fields, span);
            }
            Syntax::Tuple(items) => PatternKind::Tuple(self.patterns(items, group)),
            Syntax::List(items) => self.under_constructor(group, |this, group| {
                PatternKind::List(this.patterns(items, group), None)
            }),
            Syntax::Cons { heads, tail } => self.under_constructor(group, |this, group| {
                PatternKind::List(this.patterns(heads, group), Some(this.pattern(*tail, group)))
            }),
            Syntax::Record { fields, rest } => {
                let fields = self.fields(fields, |this, field| this.pattern(field, group));
                PatternKind::Record(fields, rest.map(|rest| self.pattern(rest, group)))
            }
            Syntax::Or(sides) => PatternKind::Or(self.alternatives(sides, group)),
            Syntax::As { pattern, name } => {
                PatternKind::As(self.pattern(*pattern, group), self.bind(*name, group))
            }
            &Syntax::Recursive { fold, name, is_starred } => {
                let local = self.bind(name, group);
                let mark = Mark { name: name.symbol, is_starred };
                let fold =
                    self.recursion(fold, mark, span, group).ok_or(PatternKind::Bind(local))?;
                let route = is_starred.then(|| self.out.body.add_route(Route::Here));
                PatternKind::Recurse(local, fold, route)
            }
            Syntax::Parenthesized(_) | Syntax::Annotated { .. } => {
                unreachable!("`pattern` takes these")
            }
        })
    }

    fn constructor_pattern(
        &mut self,
        path: ast::Path,
        fields: Vec<PatternId>,
        span: Span,
    ) -> Result<PatternKind, PatternKind> {
        if let Some(id) = self.member(Space::Constructor, path) {
            let (takes, given) = (self.module.program.constructor(id).fields.len(), fields.len());
            if takes == given {
                return Ok(PatternKind::Constructor(id, fields));
            }
            self.module.report(PatternProblem::FieldCount {
                span,
                name: path.name.symbol,
                takes,
                given,
            });
        }
        Err(PatternKind::Tuple(fields))
    }

    /// Checks that an `@` may stand here. Gives `None` if it may not, `Some(None)` for a plain
    /// `@r`, and the use of the fold for `name(@r)`.
    fn recursion(
        &mut self,
        fold: Option<ast::Path>,
        mark: Mark,
        span: Span,
        group: &PatternGroup,
    ) -> Option<Option<UseId>> {
        let problem = match (group.recursion, fold) {
            (Recursion::Forbidden, _) => FoldProblem::OutsideFold { span, mark },
            (Recursion::Plain, Some(fold)) => {
                FoldProblem::NamedInExpression { fold: fold.name, mark }
            }
            _ if !group.is_under_constructor => FoldProblem::NotInside { span, mark },
            (_, None) => return Some(None),
            (_, Some(fold)) => {
                let item = self.module.lookup(Space::Value, fold)?;
                match item {
                    Item::Value(def) if self.module.program.defs[def].kind == DefKind::Fold => {
                        return Some(Some(self.use_of(Target::Def(def), fold.span())));
                    }
                    _ => FoldProblem::NotAFold(fold.name),
                }
            }
        };
        self.module.report(problem);
        None
    }

    fn bind(&mut self, name: Name, group: &PatternGroup) -> LocalId {
        let local = group.rebindable.get(&name.symbol).copied().unwrap_or_else(|| {
            let locals = &mut self.out.body.locals;
            let (span, scope_end) = (name.span, self.scope_end);
            locals.push(Local {
                name: name.symbol,
                span,
                ty: Ty::ERROR,
                scope_end,
                binding: None,
                is_seen_by_hole: false,
            });
            LocalId::new(locals.len() - 1)
        });
        let hidden = self.locals.insert(name.symbol, local);
        self.bound.push((name.symbol, hidden));
        if let Some(hidden) = hidden {
            let first = self.out.body.locals[hidden].span;
            self.module.report(match group.has_bound(hidden) {
                true => NameProblem::BoundTwice { name, first },
                false => NameProblem::Shadowing { name, first },
            });
        }
        local
    }

    /// The sides of an `or`. All bind the same locals.
    fn alternatives(
        &mut self,
        sides: &[ast::PatternId],
        group: &mut PatternGroup,
    ) -> Vec<PatternId> {
        let mut patterns = Vec::with_capacity(sides.len());
        let mut bound_by_sides = Vec::with_capacity(sides.len());
        let mut all = Vec::new();
        for &side in sides {
            let (pattern, mut bound) = self.scoped(self.scope_end, |this| {
                let outer = this.bound.len();
                let pattern = this.pattern(side, group);
                (
                    pattern,
                    this.bound[outer..].iter().map(|it| this.locals[&it.0]).collect::<Vec<_>>(),
                )
            });
            bound.sort_unstable();
            bound.dedup();
            group.rebindable.extend(bound.iter().map(|&it| (self.out.body.locals[it].name, it)));
            all.extend_from_slice(&bound);
            patterns.push(pattern);
            bound_by_sides.push(bound);
        }
        all.sort_unstable();
        all.dedup();
        let lacking = bound_by_sides.iter().position(|bound| bound.len() < all.len());
        if let Some(side) = lacking {
            let is_missing = |local: &&LocalId| bound_by_sides[side].binary_search(local).is_err();
            let local = &self.out.body.locals[*all.iter().find(is_missing).expect("it has fewer")];
            let name = Name { symbol: local.name, span: local.span };
            self.module
                .report(PatternProblem::UnevenOr { name, side: self.arena[sides[side]].span });
        }
        for local in all {
            let name = self.out.body.locals[local].name;
            self.bound.push((name, self.locals.insert(name, local)));
        }
        patterns
    }
}
