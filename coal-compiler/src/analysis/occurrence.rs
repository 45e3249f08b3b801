//! What the name at a place stands for, and where else it occurs.

use super::describe::declared_items;
use super::signature::signature;
use super::{doc, touches};
use crate::model::tree::{Body, ExprKind, LocalId, NewValue, SuffixKind, Target};
use crate::model::{DefId, Item, Module, ModuleId, Printer, Private, Program, Ty};
use crate::session::Session;
use crate::source::{FileId, Span};
use crate::syntax::Symbol;
use crate::syntax::ast::Name;

/// A name in the source.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Occurrence {
    /// The name.
    pub span: Span,
    /// The declaration of what it stands for, with inferred types.
    pub signature: String,
    /// The text of that declaration's doc comment.
    pub doc: Option<String>,
    /// The name in that declaration, unless it is built in or a record's field.
    pub definition: Option<Span>,
}

/// What a name stands for.
#[derive(Clone, Copy)]
pub(super) enum Referent {
    Item(Item),
    Local(DefId, LocalId),
    Module(ModuleId),
    /// The `N` of `import namespace M as N`, in the module `importer`.
    Alias {
        importer: ModuleId,
        name: Symbol,
        module: ModuleId,
    },
    /// A record's field, a literal or a hole, which has a type and no declaration.
    Typed(DefId, Ty),
}

impl Session {
    /// The name at or just before a byte offset.
    pub fn occurrence_at(&self, file: FileId, offset: u32) -> Option<Occurrence> {
        let (program, (span, referent)) = (&self.program, self.referent_at(file, offset)?);
        let text = program.sources.text(span);
        let (signature, comment, definition) = match referent {
            Referent::Item(item) => {
                let origin = item.origin(program)?;
                let mut members = item.members(program);
                let home = &program.modules[origin.module];
                members.retain(|it| home.file == file || home.scope.exports.contains_key(&it.0));
                let members: Vec<_> = members.into_iter().map(|member| member.1).collect();
                let definition = Some(origin.span).filter(|span| !span.range().is_empty());
                (signature(program, &Private::default(), item, &members), origin.doc, definition)
            }
            Referent::Local(def, id) => {
                let body = program.defs[def].body.as_deref()?;
                (
                    format!("{text} : {}", local_type(program, body, id)),
                    None,
                    Some(body.locals[id].span),
                )
            }
            Referent::Module(id) | Referent::Alias { module: id, .. } => {
                let module = &program.modules[id];
                (
                    format!("module {}", module.name),
                    module.syntax.doc,
                    module.syntax.name.map(|it| it.span),
                )
            }
            Referent::Typed(def, ty) => {
                let body = program.defs[def].body.as_deref()?;
                let shown = match body.holes.iter().find(|it| body.exprs[it.expr].span == span) {
                    Some(hole) => Printer::for_body(program, body, ty).hole(body, hole),
                    None => show_in(program, body, ty),
                };
                (format!("{text} : {shown}"), None, None)
            }
        };
        Some(Occurrence { span, signature, doc: doc(program, comment), definition })
    }

    /// Every occurrence of what the name at a byte offset stands for, its declaration included.
    pub fn references(&self, file: FileId, offset: u32) -> Vec<Span> {
        let program = &self.program;
        let modules = program.order.iter().map(|&id| &program.modules[id]);
        let mut spans: Vec<_> = match self.referent_at(file, offset) {
            Some((_, Referent::Item(item))) => {
                let uses =
                    modules.flat_map(|module| &module.scope.references).filter(|it| it.1 == item);
                uses.map(|it| it.0).chain(item.origin(program).map(|origin| origin.span)).collect()
            }
            Some((_, Referent::Local(def, local))) => {
                let all =
                    program.defs[def].body.iter().flat_map(|body| local_occurrences(program, body));
                all.filter(|it| it.1 == local).map(|it| it.0).collect()
            }
            Some((_, Referent::Module(id))) => {
                let imports = modules.flat_map(|module| module.imported()).filter(|it| it.1 == id);
                let names = imports.map(|it| it.0).chain(program.modules[id].syntax.name);
                names.map(|name| name.span).collect()
            }
            Some((_, Referent::Alias { importer, name, .. })) => {
                let all = qualifiers(&program.modules[importer]);
                all.filter(|it| it.symbol == name).map(|it| it.span).collect()
            }
            Some((_, Referent::Typed(..))) | None => Vec::new(),
        };
        spans.retain(|span| !span.range().is_empty());
        spans.sort_unstable();
        spans.dedup();
        spans
    }

    pub(super) fn referent_at(&self, file: FileId, offset: u32) -> Option<(Span, Referent)> {
        let (program, id) = (&self.program, self.program.module_in(file)?);
        let module = &program.modules[id];
        let declared =
            declared_items(program, id).filter_map(|it| Some((it.origin(program)?.span, it)));
        let items = module.scope.references.iter().copied().chain(declared);
        let mut found: Vec<_> = items.map(|(span, item)| (span, Referent::Item(item))).collect();
        let paths = module.imported().chain(module.syntax.name.map(|name| (name, id)));
        found.extend(paths.map(|(path, module)| (path.span, Referent::Module(module))));
        for Name { symbol: name, span } in qualifiers(module).filter(|it| touches(it.span, offset))
        {
            let Some(target) = module.scope.namespaces[&name].module else { continue };
            let mut aliases = module.syntax.imports.iter().filter_map(|import| import.alias);
            found.push(match aliases.any(|alias| alias.symbol == name) {
                true => (span, Referent::Alias { importer: id, name, module: target }),
                false => (span, Referent::Module(target)),
            });
        }
        if let Some((def, body)) = program.body_at(id, offset) {
            found.extend(
                local_occurrences(program, body).map(|(span, it)| (span, Referent::Local(def, it))),
            );
            found.extend(
                typed_leaves(body).into_iter().map(|(span, ty)| (span, Referent::Typed(def, ty))),
            );
        }
        // A name that the cursor is in comes before one that it is just after.
        found.into_iter().filter(|it| touches(it.0, offset)).min_by_key(|it| it.0.end == offset)
    }
}

/// Where a module declares an alias, and where it qualifies a name.
fn qualifiers(module: &Module) -> impl Iterator<Item = Name> {
    let aliases = module.syntax.imports.iter().filter_map(|import| import.alias);
    aliases.chain(module.scope.qualifiers.iter().copied())
}

/// A type in a body, with the defaults for what was left open.
pub(super) fn show_in(program: &Program, body: &Body, ty: Ty) -> String {
    Printer::for_body(program, body, ty).ty(ty)
}

pub(super) fn local_type(program: &Program, body: &Body, id: LocalId) -> String {
    Printer::for_body(program, body, body.locals[id].ty).local(body, id)
}

/// Where each local is bound and used.
fn local_occurrences<'a>(
    program: &'a Program,
    body: &'a Body,
) -> impl Iterator<Item = (Span, LocalId)> {
    let bound = body.binding_places(&program.sources);
    bound.chain(body.uses.iter().filter_map(|used| match used.target {
        Target::Local(id) => Some((used.span, id)),
        Target::Def(_) => None,
    }))
}

/// The labels of records, the integer literals and the holes, with their types.
fn typed_leaves(body: &Body) -> Vec<(Span, Ty)> {
    let mut leaves = Vec::new();
    for expr in &body.exprs {
        match &expr.kind {
            ExprKind::Integer(_) | ExprKind::TypedHole(_) => leaves.push((expr.span, expr.ty)),
            ExprKind::Record(fields, _) => {
                leaves.extend(fields.iter().map(|it| (it.span, body.exprs[it.value].ty)))
            }
            ExprKind::Update(update) => {
                for level in &update.levels {
                    leaves.extend(level.mentions.iter().map(|&span| (span, level.ty)));
                    leaves.extend(level.fields.iter().filter_map(|field| match field.value {
                        NewValue::Given(at) => Some((field.span, body.exprs[update.values[at]].ty)),
                        NewValue::Updated(_) => None,
                    }));
                }
            }
            ExprKind::Suffixes(_, suffixes) => {
                let selections =
                    suffixes.iter().filter(|it| matches!(it.kind, SuffixKind::Select(_)));
                leaves.extend(selections.map(|it| (it.span, it.ty)));
            }
            _ => {}
        }
    }
    leaves
}
