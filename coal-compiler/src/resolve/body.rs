//! The tree of one definition: its parameters, local variables and `let`s.

use hashbrown::{HashMap, HashSet};
use smallvec::SmallVec;

use super::annotation::Variables;
use super::pattern::{PatternGroup, Recursion};
use super::problem::{FoldProblem, NameProblem, TypeProblem};
use super::{Resolver, closest};
use crate::diagnostic::MOST_SHOWN;
use crate::model::tree::{
    Binding, BindingId, Body, Expr, ExprId, ExprKind, LocalId, PatternId, Target, TypedHole,
    TypedHoleId, UnfoldField, Use, UseId,
};
use crate::model::{Constraint, DefId, DefKind, Item, Space, Ty, Type, TypeId, TypeParam};
use crate::source::Span;
use crate::syntax::Symbol;
use crate::syntax::ast::{self, DefinitionKind};

/// The warning for a hole lists at most this many locals, so that its size does not grow with the
/// definition's.
const MOST_LOCALS_LISTED: usize = 30;

/// A type that is written in a definition. Its parameters are [`Resolved::variables`].
#[derive(Clone, Copy, Debug)]
pub(crate) struct Annotation {
    pub(crate) ty: Ty,
    pub(crate) span: Span,
}

/// A definition's tree, still without types, and what is written about them.
#[derive(Debug, Default)]
pub(crate) struct Resolved {
    pub(crate) def: DefId,
    pub(crate) body: Body,
    /// The type variables of its annotations. Those of its declared scheme or of its instance
    /// come first.
    pub(crate) variables: Vec<TypeParam>,
    /// The annotations on each expression. In `((x : a) : b)`, `a` comes before `b`.
    pub(crate) expr_annotations: HashMap<ExprId, SmallVec<[Annotation; 1]>>,
    pub(crate) pattern_annotations: HashMap<PatternId, SmallVec<[Annotation; 1]>>,
    /// The bindings whose patterns bind no name.
    pub(crate) nameless: HashSet<BindingId>,
    /// The result type of an `unfold`.
    pub(crate) unfold_result: Option<Annotation>,
}

pub(super) struct BodyResolver<'r, 'a> {
    pub(super) module: &'r mut Resolver<'a>,
    pub(super) arena: &'a ast::Arena,
    pub(super) out: Resolved,
    pub(super) variables: Variables,
    pub(super) locals: HashMap<Symbol, LocalId>,
    /// The names that have come into scope, in order, so that leaving a scope can remove them. Each
    /// has the local that it hides, if any. Hiding one is an error, but resolving goes on after it.
    pub(super) bound: Vec<(Symbol, Option<LocalId>)>,
    /// How many of the first entries of `bound` are marked as seen by a hole.
    seen_by_hole: usize,
    /// The offset at which the innermost scope ends.
    pub(super) scope_end: u32,
    /// The names of the local `let`s whose values are being resolved. They are not in scope yet,
    /// and a use of one gets a message about recursion.
    defining: Vec<ast::Name>,
}

impl Resolver<'_> {
    pub(super) fn body(&mut self, def: DefId) -> Resolved {
        let declared = &self.program.defs[def];
        let value = match &self.syntax.definitions[declared.syntax.0 as usize].kind {
            DefinitionKind::Value(value) => value,
            DefinitionKind::Instance(instance) => &instance.methods[declared.syntax.1 as usize],
            _ => unreachable!("only values have bodies"),
        };
        let shared = match declared.kind {
            DefKind::Implementation(instance, _) => &self.program.instances[instance].params,
            _ => &declared.scheme.params,
        };
        let errors_before = self.error_count;
        let mut resolver = BodyResolver {
            variables: Variables::open(shared.clone()),
            arena: &self.syntax.arena,
            module: self,
            out: Resolved { def, ..Resolved::default() },
            locals: HashMap::new(),
            bound: Vec::new(),
            seen_by_hole: 0,
            scope_end: value.span.end,
            defining: Vec::new(),
        };
        resolver.out.body.root = resolver.value(value);
        resolver.out.body.given = resolver.given(&value.constraints);
        let mut out = Resolved { variables: resolver.variables.params, ..resolver.out };
        self.kinds.settle(&mut out.variables);
        out.body.has_errors = self.error_count > errors_before;
        out.body.shrink_to_fit();
        out
    }
}

impl BodyResolver<'_, '_> {
    fn value(&mut self, value: &ast::Value) -> ExprId {
        let root = match &value.body {
            ast::Body::Function { parameters, body } => {
                return self.function(
                    Some(value.name),
                    parameters,
                    value.annotation,
                    *body,
                    value.span,
                );
            }
            ast::Body::Unfold { parameters, fields } => {
                return self.unfold(value, parameters, fields);
            }
            ast::Body::Constant(constant) => self.expr(*constant),
            ast::Body::Clauses(clauses) => {
                let clauses = self.clauses(clauses, Recursion::Forbidden);
                self.push(ExprKind::Clauses(clauses), value.span)
            }
            ast::Body::Fold(clauses) => {
                let clauses = self.clauses(clauses, Recursion::Named);
                self.push(ExprKind::FoldFunction(clauses), value.span)
            }
        };
        self.annotate(root, value.annotation);
        root
    }

    pub(super) fn push(&mut self, kind: ExprKind, span: Span) -> ExprId {
        self.out.body.exprs.push(Expr { kind, ty: Ty::ERROR, span });
        ExprId::new(self.out.body.exprs.len() - 1)
    }

    pub(super) fn use_of(&mut self, target: Target, span: Span) -> UseId {
        self.out.body.uses.push(Use { target, type_args: SmallVec::new(), span });
        UseId::new(self.out.body.uses.len() - 1)
    }

    pub(super) fn annotation(&mut self, id: ast::TypeId) -> Annotation {
        Annotation {
            ty: self.module.value_type(id, &mut self.variables),
            span: self.arena[id].span,
        }
    }

    pub(super) fn annotate(&mut self, expr: ExprId, annotation: Option<ast::TypeId>) {
        if let Some(id) = annotation {
            let annotation = self.annotation(id);
            self.out.expr_annotations.entry(expr).or_default().push(annotation);
        }
    }

    fn given(&mut self, constraints: &[ast::Constraint]) -> Vec<Constraint> {
        let needs = self.module.constraints(constraints, &mut self.variables);
        needs.into_iter().map(|need| need.constraint).collect()
    }

    /// Runs `work` in a scope that reaches to the offset `end`. The locals that it binds go out of
    /// scope afterwards.
    pub(super) fn scoped<T>(&mut self, end: u32, work: impl FnOnce(&mut Self) -> T) -> T {
        let (outer, outer_end) = (self.bound.len(), std::mem::replace(&mut self.scope_end, end));
        let result = work(self);
        self.scope_end = outer_end;
        self.seen_by_hole = self.seen_by_hole.min(outer);
        for (name, hidden) in self.bound.drain(outer..).rev() {
            match hidden {
                Some(hidden) => self.locals.insert(name, hidden),
                None => self.locals.remove(&name),
            };
        }
        result
    }

    pub(super) fn variable(&mut self, path: ast::Path) -> Option<Target> {
        let name = path.name;
        if path.module.is_none() {
            if let Some(&local) = self.locals.get(&name.symbol) {
                return Some(Target::Local(local));
            }
            if self.module.find((Space::Value, name.symbol)).is_none() {
                match self.defining.iter().rfind(|defined| defined.symbol == name.symbol) {
                    Some(&defined) => {
                        self.module.report(FoldProblem::LocalRecursion { defined, name })
                    }
                    None => {
                        let locals = || self.locals.keys().copied().collect();
                        self.module.report_unknown(Space::Value, name, locals);
                        self.module.error_count += 1;
                    }
                }
                return None;
            }
        }
        match self.module.lookup(Space::Value, path)? {
            Item::Value(def) => Some(Target::Def(def)),
            _ => None,
        }
    }

    pub(super) fn typed_hole(&mut self, span: Span) -> ExprId {
        let id = TypedHoleId::new(self.out.body.holes.len());
        let expr = self.push(ExprKind::TypedHole(id), span);
        let body = &mut self.out.body;
        for (name, _) in &self.bound[self.seen_by_hole..] {
            body.locals[self.locals[name]].is_seen_by_hole = true;
        }
        self.seen_by_hole = self.bound.len();
        let most = if id.index() < MOST_SHOWN { MOST_LOCALS_LISTED } else { 0 };
        let unlisted = self.bound.len().saturating_sub(most);
        let locals = self.bound[unlisted..].iter().map(|(name, _)| self.locals[name]).collect();
        body.holes.push(TypedHole { expr, locals, unlisted, context: Vec::new() });
        expr
    }

    fn parameters(&mut self, owner: Option<ast::Name>, list: &[ast::PatternId]) -> Vec<PatternId> {
        let mut group = PatternGroup::new(Recursion::Forbidden, &self.out.body);
        let patterns = list.iter().map(|&param| self.pattern(param, &mut group)).collect();
        if let Some(owner) = owner
            && let Some(&local) = self.locals.get(&owner.symbol)
            && group.has_bound(local)
        {
            let parameter = self.out.body.locals[local].span;
            self.module.report(NameProblem::ParameterAsFunction { owner, parameter });
        }
        patterns
    }

    pub(super) fn function(
        &mut self,
        name: Option<ast::Name>,
        parameters: &[ast::PatternId],
        result: Option<ast::TypeId>,
        body: ast::ExprId,
        span: Span,
    ) -> ExprId {
        self.scoped(span.end, |this| {
            let parameters = this.parameters(name, parameters);
            let body = this.expr(body);
            this.annotate(body, result);
            this.push(ExprKind::Lambda(parameters.into(), body), span)
        })
    }

    /// Resolves one `pattern = value` of a `let`, and leaves the names that it binds in scope.
    pub(super) fn binding(&mut self, binding: &ast::Binding) -> BindingId {
        let name = self.plain_name(binding.pattern);
        self.defining.extend(name);
        let value = match &binding.parameters[..] {
            [] => self.expr(binding.value),
            params => self.function(name, params, binding.result, binding.value, binding.span),
        };
        self.defining.truncate(self.defining.len() - usize::from(name.is_some()));
        let first_local = self.out.body.locals.len();
        let pattern = self
            .pattern(binding.pattern, &mut PatternGroup::new(Recursion::Forbidden, &self.out.body));
        let given = self.given(&binding.constraints);
        let body = &mut self.out.body;
        let id = BindingId::new(body.bindings.len());
        for local in &mut body.locals[first_local..] {
            local.binding = Some(id);
        }
        if body.locals.len() == first_local {
            self.out.nameless.insert(id);
        }

        body.bindings.push(Binding { pattern, value, params: 0..0, given, context: Vec::new() });
        id
    }

    fn plain_name(&self, mut id: ast::PatternId) -> Option<ast::Name> {
        loop {
            match self.arena[id].kind {
                ast::PatternKind::Variable(name) => return Some(name),
                ast::PatternKind::Annotated { pattern, .. } => id = pattern,
                _ => return None,
            }
        }
    }

    fn unfold(
        &mut self,
        value: &ast::Value,
        parameters: &[ast::PatternId],
        fields: &[ast::UnfoldField],
    ) -> ExprId {
        let parameters = self.parameters(Some(value.name), parameters);
        let result = value.annotation.map(|id| self.annotation(id));
        let values: Vec<_> = (fields.iter())
            .map(|it| UnfoldField { is_seed: it.is_corecursive, value: self.expr(it.value) })
            .collect();
        let Some(cotype) = self.unfolded_type(result, fields) else {
            return self.push(ExprKind::Error, value.span);
        };
        self.module.check_labels(fields.iter().map(|field| field.label));
        let data = &self.module.program.data_types[cotype];
        let owner = data.origin.name;
        let members = Item::Type(cotype).members(self.module.program);
        let positions: HashMap<_, _> = members.iter().map(|it| it.0.1).zip(0..).collect();
        let mut ordered = vec![None; members.len()];
        let errors_before = self.module.error_count;
        for (field, value) in fields.iter().zip(values) {
            if let Some(&position) = positions.get(&field.label.symbol) {
                self.module.refer(field.label.span, members[position].1);
                ordered[position] = Some(value);
            } else {
                let similar = closest(field.label.symbol, positions.keys().copied());
                self.module.report(TypeProblem::UnknownField {
                    owner,
                    label: field.label,
                    similar,
                });
            }
        }
        let missing: Vec<_> =
            members.iter().zip(&ordered).filter(|it| it.1.is_none()).map(|it| it.0.0.1).collect();
        if !missing.is_empty() && errors_before == self.module.error_count {
            self.module.report(TypeProblem::MissingFields { owner, unfold: value.name, missing });
        }
        let Some(ordered) = ordered.into_iter().collect() else {
            return self.push(ExprKind::Error, value.span);
        };
        let root = self.push(ExprKind::Unfold(parameters.into(), cotype, ordered), value.span);
        self.out.unfold_result = result;
        root
    }

    /// The cotype that the annotation names, or else the one that the first field belongs to.
    fn unfolded_type(
        &mut self,
        result: Option<Annotation>,
        fields: &[ast::UnfoldField],
    ) -> Option<TypeId> {
        let Some(Annotation { ty, span }) = result else {
            let path = ast::Path { module: None, name: fields.first()?.label };
            let Item::Member(field) = self.module.lookup(Space::Field, path)? else { return None };
            return Some(field.owner);
        };
        match *self.module.program.types.get(ty) {
            Type::Named(id, _) if self.module.program.data_types[id].is_codata => return Some(id),
            Type::Error => {}
            _ => self.module.report(TypeProblem::NotACotype(span)),
        }
        None
    }
}
