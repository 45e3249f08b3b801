//! Declarations of data types, cotypes and aliases.

use std::rc::Rc;

use hashbrown::HashMap;

use super::Resolver;
use super::annotation::Variables;
use super::declare::store;
use super::problem::TypeProblem;
use crate::graph;
use crate::model::{
    Alias, AliasId, ConstructorId, DataType, Item, Kind, Member, Space, Ty, TypeId, TypeParam,
};
use crate::source::Span;
use crate::syntax::ast::{self, Name, TypeKind};

/// A declared type whose fields are not resolved yet, and the type expressions of each member.
pub(super) type PendingData<'a> = (TypeId, Vec<&'a [ast::TypeId]>);

impl<'a> Resolver<'a> {
    pub(super) fn add_data_type(
        &mut self,
        name: Name,
        doc: Option<Span>,
        parameters: &[Name],
        is_codata: bool,
        members: impl Iterator<Item = (Name, Option<Span>, &'a [ast::TypeId])>,
    ) -> PendingData<'a> {
        let (origin, params) = (self.origin(name, doc), self.type_params(parameters));
        let data = DataType { origin, params, is_codata, members: Vec::new() };
        let ids = &mut self.program.modules[self.module].items.data_types;
        let former = self.former.data_types.get(ids.len()).map(|id| id.index());
        let owner = TypeId::new(store(&mut self.program.data_types, former, data));
        ids.push(owner);
        self.define(Space::Type, name, Item::Type(owner));
        let space = if is_codata { Space::Field } else { Space::Constructor };
        let mut pending = Vec::new();
        for ((name, doc, fields), index) in members.zip(0..) {
            let member = Member { origin: self.origin(name, doc), fields: Rc::new([]) };
            self.program.data_types[owner].members.push(member);
            self.define(space, name, Item::Member(ConstructorId { owner, index }));
            pending.push(fields);
        }
        (owner, pending)
    }

    pub(super) fn add_alias(
        &mut self,
        name: Name,
        doc: Option<Span>,
        parameters: &[Name],
    ) -> AliasId {
        let (origin, params) = (self.origin(name, doc), self.type_params(parameters));
        let alias = Alias { origin, params, meaning: Ty::ERROR, kind: Kind::Type };
        let ids = &mut self.program.modules[self.module].items.aliases;
        let former = self.former.aliases.get(ids.len()).map(|id| id.index());
        let id = AliasId::new(store(&mut self.program.aliases, former, alias));
        ids.push(id);
        self.define(Space::Type, name, Item::Alias(id));
        id
    }

    fn type_params(&mut self, names: &[Name]) -> Vec<TypeParam> {
        let mut seen = HashMap::new();
        for &name in names {
            if let Some(first) = seen.insert(name.symbol, name.span) {
                self.report(TypeProblem::ParameterTwice { name, first });
            }
        }
        let param = |name: &Name| TypeParam { name: Some(name.symbol), kind: self.kinds.fresh() };
        names.iter().map(param).collect()
    }

    /// Resolves the aliases and the fields of the module's types. They may mention each other, so
    /// no kind is settled until all have been seen.
    pub(super) fn resolve_types(
        &mut self,
        data_types: &[PendingData<'_>],
        aliases: &[(AliasId, ast::TypeId)],
    ) {
        self.resolve_aliases(aliases);
        for (id, members) in data_types {
            let mut variables = Variables::closed(self.program.data_types[*id].params.clone());
            for (index, fields) in members.iter().enumerate() {
                let fields = fields.iter().map(|&ty| self.value_type(ty, &mut variables)).collect();
                self.program.data_types[*id].members[index].fields = fields;
            }
        }
        for (id, _) in data_types {
            self.kinds.settle(&mut self.program.data_types[*id].params);
        }
        for &(id, _) in aliases {
            let alias = &mut self.program.aliases[id];
            self.kinds.settle(&mut alias.params);
            alias.kind = self.kinds.settled(&alias.kind);
        }
    }

    /// Resolves each alias after those that it mentions.
    fn resolve_aliases(&mut self, aliases: &[(AliasId, ast::TypeId)]) {
        let origins: Vec<_> = aliases.iter().map(|it| self.program.aliases[it.0].origin).collect();
        let positions: HashMap<_, _> = origins.iter().map(|it| it.name).zip(0..).collect();
        let mentioned = |&(_, body): &(AliasId, ast::TypeId)| {
            let names = names_in(&self.syntax.arena, body).into_iter();
            names.filter_map(|name| positions.get(&name.symbol).copied()).collect()
        };
        let edges: Vec<Vec<usize>> = aliases.iter().map(mentioned).collect();
        for component in graph::components(&edges) {
            if let Some(cycle) = graph::cycle(&edges, &component) {
                let cycle = cycle.into_iter().map(|position| origins[position]).collect();
                self.report(TypeProblem::AliasCycle(cycle));
                continue;
            }
            let (id, body) = aliases[component[0]];
            let mut variables = Variables::closed(self.program.aliases[id].params.clone());
            let kind = self.kinds.fresh();
            let meaning = self.convert(body, &kind, &mut variables);
            if !matches!(self.kinds.shallow(&kind), Kind::Constructor(_)) {
                self.kinds.unify(&kind, &Kind::Type);
            }
            let alias = &mut self.program.aliases[id];
            alias.meaning = self.program.types.unalias(meaning);
            alias.kind = self.kinds.shallow(&kind).clone();
        }
    }
}

/// The unqualified type names in a type expression.
fn names_in(arena: &ast::Arena, root: ast::TypeId) -> Vec<Name> {
    let mut names = Vec::new();
    let mut pending = vec![root];
    while let Some(id) = pending.pop() {
        match &arena[id].kind {
            TypeKind::Named(path) if path.module.is_none() => names.push(path.name),
            TypeKind::Named(_) | TypeKind::Variable(_) => {}
            TypeKind::Parenthesized(inner) => pending.push(*inner),
            TypeKind::Tuple(items) => pending.extend(items),
            TypeKind::Apply { head: one, arguments: others }
            | TypeKind::Function { result: one, parameters: others } => {
                pending.extend(others.iter().chain([one]));
            }
            TypeKind::Record { fields, .. } => pending.extend(fields.iter().map(|it| it.value)),
        }
    }
    names
}
