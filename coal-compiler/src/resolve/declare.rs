//! Gives each of a module's items its id and its name, and each annotated definition its type.

use std::rc::Rc;

use super::Resolver;
use super::annotation::Variables;
use crate::model::{Def, DefId, DefKind, Item, Scheme, Space, Traces, Ty};
use crate::source::Span;
use crate::syntax::ast::{self, DefinitionKind, PatternKind};

/// Stores an item at the index of one that it replaces, or else at the end of the table.
pub(super) fn store<T>(table: &mut Vec<T>, former: Option<usize>, item: T) -> usize {
    match former {
        Some(index) => table[index] = item,
        None => table.push(item),
    }
    former.unwrap_or(table.len() - 1)
}

impl Resolver<'_> {
    /// Declares all the items. Every name is entered before any type is resolved, since a
    /// declaration may use a later one.
    pub(super) fn declare_items(&mut self) {
        let (mut data_types, mut aliases, mut traits, mut values) =
            <(Vec<_>, Vec<_>, Vec<_>, Vec<_>)>::default();
        for (definition, position) in self.syntax.definitions.iter().zip(0..) {
            let doc = definition.doc;
            match &definition.kind {
                DefinitionKind::Value(value) => {
                    let is_fold = matches!(value.body, ast::Body::Fold(_));
                    let kind = if is_fold { DefKind::Fold } else { DefKind::Value };
                    let id = self.add_def(value.name, doc, kind, (position, 0));
                    self.define(Space::Value, value.name, Item::Value(id));
                    values.push((id, value));
                }
                DefinitionKind::Data { name, parameters, constructors } => {
                    let members = constructors.iter().map(|it| (it.name, it.doc, &it.fields[..]));
                    data_types.push(self.add_data_type(*name, doc, parameters, false, members));
                }
                DefinitionKind::Cotype { name, parameters, fields } => {
                    let members = fields
                        .iter()
                        .map(|it| (it.label, it.doc, std::slice::from_ref(&it.annotation)));
                    data_types.push(self.add_data_type(*name, doc, parameters, true, members));
                }
                DefinitionKind::Alias { name, parameters, body } => {
                    aliases.push((self.add_alias(*name, doc, parameters), *body));
                }
                DefinitionKind::Trait(syntax) => {
                    traits.push((self.add_trait(syntax, doc, position), syntax));
                }
                DefinitionKind::Instance(_) => {}
                DefinitionKind::Broken { values, types, constructors } => {
                    self.scope_mut().has_lost_code = true;
                    self.scope_mut().has_lost_instances |= values.is_empty() && types.is_empty();
                    self.define_broken(Space::Value, values);
                    self.define_broken(Space::Type, types);
                    self.define_broken(Space::Constructor, constructors);
                    self.define_broken(Space::Field, constructors);
                }
            }
        }
        self.resolve_types(&data_types, &aliases);
        self.resolve_traits(&traits);
        for (definition, position) in self.syntax.definitions.iter().zip(0..) {
            if let DefinitionKind::Instance(instance) = &definition.kind {
                self.add_instance(instance, position);
            }
        }
        // These annotations are resolved again with their bodies, and reported then.
        self.is_quiet = true;
        for (id, value) in values {
            self.declare_signature(id, value);
        }
        self.is_quiet = false;
    }

    fn define_broken(&mut self, space: Space, names: &[ast::Name]) {
        for &name in names {
            self.define(space, name, Item::Broken);
        }
    }

    pub(super) fn add_def(
        &mut self,
        name: ast::Name,
        doc: Option<Span>,
        kind: DefKind,
        syntax: (u32, u32),
    ) -> DefId {
        let def = Def {
            origin: self.origin(name, doc),
            kind,
            scheme: Rc::default(),
            is_declared: false,
            context: Vec::new(),
            syntax,
            body: None,
        };
        let ids = &mut self.program.modules[self.module].items.defs;
        let former = self.former.defs.get(ids.len()).map(|id| id.index());
        let id = DefId::new(store(&mut self.program.defs, former, def));
        ids.push(id);
        id
    }

    /// Sets a definition's scheme, if its annotations give all of it.
    fn declare_signature(&mut self, id: DefId, value: &ast::Value) {
        let parameters = match &value.body {
            ast::Body::Function { parameters, .. } | ast::Body::Unfold { parameters, .. } => {
                &parameters[..]
            }
            _ => &[],
        };
        let Some(result) = value.annotation else { return };
        let mut variables = Variables::default();
        let params = parameters.iter().map(|&param| self.parameter_type(param, &mut variables));
        let Some(params) = params.collect::<Option<Vec<_>>>() else { return };
        let result = self.value_type(result, &mut variables);
        let ty = self.program.types.function(&params, result);
        let mut variables = Variables::closed(variables.params);
        let mut context = self.constraints(&value.constraints, &mut variables);
        context.retain(|need| !self.program.types.has(need.constraint.ty, Traces::ERROR));
        self.declare_scheme(id, Scheme { params: variables.params, ty });
        self.program.defs[id].context = context;
    }

    pub(super) fn declare_scheme(&mut self, id: DefId, mut scheme: Scheme) {
        self.kinds.settle(&mut scheme.params);
        let def = &mut self.program.defs[id];
        (def.scheme, def.is_declared) = (Rc::new(scheme), true);
    }

    fn parameter_type(&mut self, mut id: ast::PatternId, variables: &mut Variables) -> Option<Ty> {
        loop {
            match self.syntax.arena[id].kind {
                PatternKind::Parenthesized(inner) | PatternKind::As { pattern: inner, .. } => {
                    id = inner
                }
                PatternKind::Literal(ast::Literal::Unit) => return Some(Ty::UNIT),
                PatternKind::Annotated { annotation, .. } => {
                    return Some(self.value_type(annotation, variables));
                }
                _ => return None,
            }
        }
    }
}
