//! Declarations of traits and instances.

use hashbrown::{HashMap, HashSet};

use super::annotation::Variables;
use super::declare::store;
use super::problem::{NameProblem, TraitProblem};
use super::{Resolver, closest};
use crate::graph;
use crate::model::{
    Constraint, DefId, DefKind, Entry, Instance, InstanceId, Item, Kind, Need, Scheme, Space,
    Traces, Trait, TraitId, Ty, Type, TypeParam, Tys,
};
use crate::source::Span;
use crate::syntax::{Symbol, ast};

impl Resolver<'_> {
    pub(super) fn add_trait(&mut self, syntax: &ast::Trait, doc: Option<Span>, at: u32) -> TraitId {
        let kind = match syntax.arity {
            Some(arity) => Kind::taking(vec![Kind::Type; arity]),
            None => self.kinds.fresh(),
        };
        let declared = Trait {
            origin: self.origin(syntax.name, doc),
            param: TypeParam { name: Some(syntax.parameter.symbol), kind },
            parents: Vec::new(),
            methods: Vec::new(),
        };
        let ids = &mut self.program.modules[self.module].items.traits;
        let former = self.former.traits.get(ids.len()).map(|id| id.index());
        let id = TraitId::new(store(&mut self.program.traits, former, declared));
        ids.push(id);
        self.define(Space::Type, syntax.name, Item::Trait(id));
        for (method, index) in syntax.methods.iter().zip(0..) {
            let def =
                self.add_def(method.name, method.doc, DefKind::Method(id, index), (at, index));
            self.define(Space::Value, method.name, Item::Value(def));
            self.program.traits[id].methods.push(def);
        }
        id
    }

    /// Resolves the parents and the methods' types of the module's traits. They may mention each
    /// other, so no kind is settled until all have been seen.
    pub(super) fn resolve_traits(&mut self, traits: &[(TraitId, &ast::Trait)]) {
        let own_type = self.program.types.param(0);
        let mut schemes = Vec::new();
        for &(trait_id, syntax) in traits {
            let Trait { param, methods, .. } = self.program.traits[trait_id].clone();
            for parent in
                self.constraints(&syntax.parents, &mut Variables::closed(vec![param.clone()]))
            {
                if parent.constraint.ty == own_type {
                    self.program.traits[trait_id].parents.push(parent.constraint.trait_id);
                } else if !self.program.types.has(parent.constraint.ty, Traces::ERROR) {
                    let param = syntax.parameter.symbol;
                    self.report(TraitProblem::ParentOfOtherType { span: parent.span, param });
                }
            }
            for (method, def) in syntax.methods.iter().zip(methods) {
                let mut variables = Variables::open(vec![param.clone()]);
                let ty = self.value_type(method.annotation, &mut variables);
                let mut variables = Variables::closed(variables.params);
                let constraint = Constraint { trait_id, ty: own_type };
                let mut context = vec![Need { constraint, span: method.name.span }];
                context.extend(self.constraints(&method.constraints, &mut variables));
                self.program.defs[def].context = context;
                schemes.push((def, Scheme { params: variables.params, ty }));
            }
        }
        for (def, scheme) in schemes {
            self.declare_scheme(def, scheme);
        }
        for &(id, _) in traits {
            self.kinds.settle(std::slice::from_mut(&mut self.program.traits[id].param));
        }
        self.break_parent_cycles(&traits.iter().map(|it| it.0).collect::<Vec<_>>());
    }

    fn break_parent_cycles(&mut self, traits: &[TraitId]) {
        let positions: HashMap<_, _> = traits.iter().zip(0..).collect();
        let parents = |&id: &TraitId| {
            let parents = self.program.traits[id].parents.iter();
            parents.filter_map(|parent| positions.get(parent).copied()).collect()
        };
        let edges: Vec<Vec<usize>> = traits.iter().map(parents).collect();
        for component in graph::components(&edges) {
            let Some(cycle) = graph::cycle(&edges, &component) else { continue };
            let cycle =
                cycle.into_iter().map(|at| self.program.traits[traits[at]].origin).collect();
            self.report(TraitProblem::ParentCycle(cycle));
            for position in component {
                self.program.traits[traits[position]].parents.clear();
            }
        }
    }

    pub(super) fn add_instance(&mut self, syntax: &ast::Instance, at: u32) {
        let Some((params, head)) = self.instance_head(&syntax.head) else {
            let scope = self.scope_mut();
            (scope.has_lost_code, scope.has_lost_instances) = (true, true);
            return;
        };
        let given = self.constraints(&syntax.context, &mut Variables::closed(params.clone()));
        let (module, span, context) = (self.module, syntax.head.span, given.clone());
        let instance = Instance { module, span, params, head, given, context, methods: Vec::new() };
        let ids = &mut self.program.modules[self.module].items.instances;
        let former = self.former.instances.get(ids.len()).map(|id| id.index());
        let id = InstanceId::new(store(&mut self.program.instances, former, instance));
        ids.push(id);
        self.program.instances[id].methods = self.add_methods(id, syntax, at);
    }

    /// The head and its parameters. They are numbered as they first occur in it, so that two heads
    /// that differ only in the names of their variables are the same `Ty`.
    fn instance_head(&mut self, syntax: &ast::Constraint) -> Option<(Vec<TypeParam>, Constraint)> {
        let mut variables = Variables::default();
        let Constraint { trait_id, ty } = self.constraint(syntax, &mut variables)?.constraint;
        self.kinds.settle(&mut variables.params);
        let types = &mut self.program.types;
        if types.has(ty, Traces::ERROR) {
            return None;
        }
        let (mut params, mut renumbered) = (Vec::new(), vec![Ty::ERROR; variables.params.len()]);
        for old in types.params_in(ty) {
            renumbered[old as usize] = types.param(params.len() as u32);
            params.push(variables.params[old as usize].clone());
        }
        let ty = types.substitute(ty, &renumbered);
        if types.walk(ty, |_| true).any(|part| matches!(types[part], Type::Record(_, Some(_)))) {
            self.report(TraitProblem::OpenRecordHead(syntax.span));
            return None;
        }
        Some((params, Constraint { trait_id, ty }))
    }

    fn add_methods(
        &mut self,
        id: InstanceId,
        syntax: &ast::Instance,
        at: u32,
    ) -> Vec<Option<DefId>> {
        let owner = self.program.traits[self.program.instances[id].head.trait_id].clone();
        let names: Vec<_> =
            owner.methods.iter().map(|&it| self.program.defs[it].origin.name).collect();
        let positions: HashMap<_, _> = names.iter().copied().zip(0..).collect();
        let mut methods: Vec<Option<DefId>> = vec![None; names.len()];
        let mut misspelt = HashSet::new();
        for (method, position) in syntax.methods.iter().zip(0..) {
            let name = method.name;
            let Some(&index) = positions.get(&name.symbol) else {
                let similar = closest(name.symbol, names.iter().copied());
                misspelt.extend(similar);
                self.report(TraitProblem::UnknownMethod {
                    name,
                    owner: owner.origin.name,
                    similar,
                });
                continue;
            };
            let def =
                self.add_def(name, None, DefKind::Implementation(id, index as u32), (at, position));
            self.refer(name.span, Item::Value(owner.methods[index]));
            let scheme = self.method_scheme(id, owner.methods[index]);
            self.declare_scheme(def, scheme);
            if let Some(first) = methods[index].replace(def) {
                let entry =
                    |span| Entry { item: Item::Value(def), span, source: None, is_used: false };
                let (first, second) =
                    (entry(self.program.defs[first].origin.span), entry(name.span));
                self.report(NameProblem::Clash { name: name.symbol, first, second });
            }
        }
        let missing: Vec<_> = (owner.methods.iter().zip(&methods).zip(names))
            .filter(|((_, given), name)| given.is_none() && !misspelt.contains(name))
            .map(|((&method, _), name)| (name, self.program.show_type_of(method)))
            .collect();
        if !missing.is_empty() {
            let (span, owner) = (syntax.head.span, owner.origin.name);
            self.report(TraitProblem::MissingMethods { span, owner, missing });
        }
        methods
    }

    /// The type that a trait's method has in an instance. In `Functor<List>`, the type
    /// `(a -> b) -> f<a> -> f<b>` becomes `(a -> b) -> List<a> -> List<b>`. A variable of the
    /// method gets a `'` if the instance has one of its name.
    fn method_scheme(&mut self, instance: InstanceId, method: DefId) -> Scheme {
        let Instance { params, head, .. } = &self.program.instances[instance];
        let declared = &self.program.defs[method].scheme;
        let (mut params, mut args) = (params.clone(), Tys::from_slice(&[head.ty]));
        let taken: HashSet<_> = params.iter().map(|param| param.name).collect();
        for param in &declared.params[1..] {
            args.push(self.program.types.param(params.len() as u32));
            let name = match param.name {
                Some(name) if taken.contains(&param.name) => Some(Symbol::new(&format!("{name}'"))),
                name => name,
            };
            params.push(TypeParam { name, ..param.clone() });
        }
        Scheme { params, ty: self.program.types.instantiate(declared.ty, &args) }
    }
}
