//! `@*results`: where the folded values lie in a part, and the type of their results.
//!
//! The part's type is walked from the outside in, through the library's containers, tuples and
//! records, up to each place that has the type of the fold's subject. The results have the part's
//! type, with the fold's result at those places. For a fold from `Json` to `nat`:
//!
//! ```text
//! List<Json>                    List<nat>
//! Map<string, Option<Json>>     Map<string, Option<nat>>
//! List<(string, Json)>          List<(string, nat)>
//! ```

use hashbrown::HashSet;

use super::Inference;
use super::problem::{NothingToFold, Problem};
use crate::model::tree::{Body, ExprKind, PatternKind, Route, RouteId, Target, Use, UseId};
use crate::model::{SIZE_LIMIT, Ty, Type, TypeId, same_layer};
use crate::resolve::Resolved;
use crate::source::Span;
use crate::stack::guarded;

/// The search of one part.
struct Walk {
    subject: Ty,
    result: Ty,
    span: Span,
    steps: usize,
}

impl Inference<'_> {
    /// Fills in the route of an `@*` at `span`, and gives the type of what it binds.
    pub(super) fn fold_inside(
        &mut self,
        part: Ty,
        (subject, result): (Ty, Ty),
        id: RouteId,
        span: Span,
    ) -> Ty {
        // The fault is in the type's declaration, and has been reported there.
        if self.head(part) == Ty::ERROR {
            return Ty::ERROR;
        }
        let mut walk = Walk { subject, result, span, steps: 0 };
        let found = self.route_inside(part, true, &mut walk);
        if walk.steps > SIZE_LIMIT {
            self.report(Problem::TooLarge(span));
        } else if let Some((route, ty)) = found {
            self.current.body.routes[id] = route;
            return ty;
        } else if self.is_worth_reporting(part, subject.into(), span) {
            let (is_subject, is_unknown) = (self.may_match(part, subject), self.is_unknown(part));
            let start = span.start + self.text(span).find('*').unwrap_or_default() as u32;
            let star = Span { start, end: start + 1, ..span };
            let [part, subject] = self.show([part, subject]);
            self.report(NothingToFold { span, part, subject, is_subject, is_unknown, star });
        }
        Ty::ERROR
    }

    /// The route to the subjects strictly inside `ty`, and that type with their results.
    /// `is_only_way` says that the walk has met no tuple or record, and so has no other place to try.
    fn route_inside(&mut self, ty: Ty, is_only_way: bool, walk: &mut Walk) -> Option<(Route, Ty)> {
        match self.layer(ty) {
            Type::Named(id, mut args) => {
                let (map, element) = (self.program.container_map(id)?, args.pop()?);
                let (inner, result) = self.route(element, is_only_way, walk)?;
                args.push(result);
                let mapped = self.program.types.named(id, &args);
                let (target, uses) = (Target::Def(map), &mut self.current.body.uses);
                let used = UseId::new(uses.len());
                uses.push(Use { target, type_args: Default::default(), span: walk.span });
                let each = self.program.types.function(&[element], result);
                let wanted = self.program.types.function(&[each, ty], mapped);
                let found = self.instantiate(used);
                self.expect(found, wanted.into(), walk.span);
                Some((Route::Elements(used, inner), mapped))
            }
            Type::Tuple(mut items) => {
                let routes: Vec<_> = items.iter_mut().map(|it| self.reroute(it, walk)).collect();
                let ty = self.program.types.intern(Type::Tuple(items));
                routes.iter().any(Option::is_some).then_some((Route::Tuple(routes), ty))
            }
            Type::Record(..) => {
                let (mut row, mut routes, mut previous) = (self.row(ty), Vec::new(), None);
                for (label, field) in &mut row.fields {
                    let is_hidden = previous.replace(*label) == Some(*label);
                    if !is_hidden && let Some(route) = self.reroute(field, walk) {
                        routes.push((*label, route));
                    }
                }
                let mapped = self.program.types.record(row.fields, row.rest);
                (!routes.is_empty()).then_some((Route::Record(ty, routes), mapped))
            }
            _ => None,
        }
    }

    /// The route through one item of a tuple or a record, whose type becomes that of its results.
    fn reroute(&mut self, item: &mut Ty, walk: &mut Walk) -> Option<RouteId> {
        let route;
        (route, *item) = self.route(*item, false, walk)?;
        Some(route)
    }

    /// Like [`Self::route_inside`], but `ty` may be the subject itself.
    fn route(&mut self, ty: Ty, is_only_way: bool, walk: &mut Walk) -> Option<(RouteId, Ty)> {
        walk.steps += 1;
        self.effort.add(1);
        if walk.steps > SIZE_LIMIT || self.is_exhausted(walk.span) {
            return None;
        }
        // The unknown `a` in `List<(a, Tree<a>)>` could be anything, but is not meant.
        let (route, ty) =
            if (is_only_way || !self.is_unknown(ty)) && self.may_match(ty, walk.subject) {
                self.unify(ty, walk.subject).ok()?;
                (Route::Here, walk.result)
            } else {
                guarded(|| self.route_inside(ty, is_only_way, walk))?
            };
        Some((self.current.body.add_route(route), ty))
    }

    /// Whether two types differ only where one of them is unknown. It solves nothing.
    pub(super) fn may_match(&mut self, one: Ty, other: Ty) -> bool {
        let (mut pending, mut seen) = (vec![(one, other)], HashSet::new());
        while let Some((one, other)) = pending.pop() {
            self.effort.add(1);
            let (one, other) = (self.head(one), self.head(other));
            let is_open = |ty| ty == Ty::ERROR || self.flexible(ty).is_some();
            if one == other || is_open(one) || is_open(other) || !seen.insert((one, other)) {
                continue;
            }
            match (&self.program.types[one], &self.program.types[other]) {
                (Type::Record(..), Type::Record(..)) => {
                    let Some(shared) = self.fields_in_common(one, other) else { return false };
                    pending.extend(shared);
                }
                (Type::Var(_), _) => return false,
                (one, other) if same_layer(one, other) => {
                    pending.extend(one.parts().into_iter().zip(other.parts()));
                }
                _ => return false,
            }
        }
        true
    }

    /// What lies under all the containers that `ty` starts with.
    pub(super) fn innermost_element(&mut self, mut ty: Ty) -> Ty {
        while let Type::Named(id, args) = self.layer(ty)
            && let Some(&element) = self.program.container_map(id).and(args.last())
        {
            ty = element;
        }
        ty
    }

    /// Gives folds that are inferred together the outermost layers of their subjects, as their
    /// patterns show them. `name(@*parts)` must know what `name` takes, even if that comes later.
    pub(super) fn outline_subjects(&mut self, group: &[Resolved], types: &[Ty]) {
        if group.iter().all(|member| member.body.routes.is_empty()) {
            return;
        }
        for (member, &ty) in group.iter().zip(types) {
            if let Some(subject) = self.outline_subject(&member.body)
                && let Some((param, _)) = self.split_function(ty)
            {
                self.expect(subject, param.into(), member.body.exprs[member.body.root].span);
            }
        }
    }

    fn outline_subject(&mut self, body: &Body) -> Option<Ty> {
        let ExprKind::FoldFunction(clauses) = &body.exprs[body.root].kind else { return None };
        let mut pending: Vec<_> = clauses.iter().rev().map(|clause| clause.patterns[0]).collect();
        loop {
            match &body.patterns[pending.pop()?].kind {
                PatternKind::As(inner, _) => pending.push(*inner),
                PatternKind::Or(sides) => pending.extend(sides),
                PatternKind::Constructor(id, _) => return Some(self.instantiate_data(id.owner).0),
                PatternKind::List(..) => return Some(self.instantiate_data(TypeId::LIST).0),
                PatternKind::Tuple(items) => {
                    let items = items.iter().map(|_| self.fresh()).collect();
                    return Some(self.program.types.intern(Type::Tuple(items)));
                }
                _ => {}
            }
        }
    }
}
