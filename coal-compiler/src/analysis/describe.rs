//! What a module offers, and what a file defines.

use super::doc;
use super::signature::{signature, type_of};
use crate::model::{DefKind, InstanceId, Item, ModuleId, Printer, Private, Program, Space};
use crate::session::Session;
use crate::source::{FileId, Span};

/// What sort of thing a name stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Sort {
    /// A parameter, or a variable of a pattern or a local `let`.
    Local,
    /// A top-level function or constant.
    Value,
    /// A method of a trait or an instance.
    Method,
    /// A constructor of a data type.
    Constructor,
    /// A field of a record or a cotype.
    Field,
    /// A data type or a cotype.
    Type,
    /// A type alias.
    Alias,
    /// A trait.
    Trait,
    /// An instance of a trait.
    Instance,
    /// A module.
    Module,
    /// The `do` of `M.do`, as a completion.
    Keyword,
}

/// A module of the program.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct LoadedModule {
    /// Its path, such as `Shop.Stock`. That of a package's module is the way for the project to
    /// import it, which is usually under the package's namespace.
    pub path: &'static str,
    /// The package that it lies in, if it does.
    pub package: Option<&'static str>,
    /// Its source.
    pub file: FileId,
    /// Whether it is from the standard library.
    pub is_standard: bool,
    /// Whether it is no part of the program, and has only been [surveyed](Session::survey).
    pub is_surveyed: bool,
}

/// What a module exports.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ModuleInfo {
    /// The text of the doc comment before its header.
    pub doc: Option<String>,
    /// Its own items as they are written, and then those that it passes on.
    pub items: Vec<ItemInfo>,
    /// Those of its instances whose trait and types other modules can name.
    pub instances: Vec<ItemInfo>,
}

/// A top-level item, or a member of one.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ItemInfo {
    /// An operator has no backquotes. An instance's name is its head.
    pub name: String,
    /// What it is.
    pub sort: Sort,
    /// Its declaration without any bodies, and with inferred types.
    pub signature: String,
    /// The type of what is a value, with its constraints.
    pub ty: Option<String>,
    /// The text of its doc comment.
    pub doc: Option<String>,
    /// The name in its declaration. Empty for what is built into the compiler.
    pub span: Span,
    /// The whole of its declaration if it is a top-level one, and otherwise the same as `span`.
    pub extent: Span,
    /// Its constructors, fields or methods.
    pub members: Vec<ItemInfo>,
}

pub(super) fn sort_of(program: &Program, item: Item) -> Sort {
    match item {
        Item::Value(id) => match program.defs[id].kind {
            DefKind::Value | DefKind::Fold => Sort::Value,
            DefKind::Method(..) | DefKind::Implementation(..) => Sort::Method,
        },
        Item::Member(id) if program.data_types[id.owner].is_codata => Sort::Field,
        Item::Member(_) => Sort::Constructor,
        Item::Type(_) => Sort::Type,
        Item::Alias(_) => Sort::Alias,
        Item::Trait(_) => Sort::Trait,
        Item::Broken => Sort::Value,
    }
}

impl Session {
    /// The program's modules and the surveyed ones, each after those that it imports.
    pub fn modules(&self) -> Vec<LoadedModule> {
        let modules = self.program.order.iter().map(|&id| &self.program.modules[id]);
        (modules.enumerate())
            .map(|(position, it)| LoadedModule {
                path: it.name.as_str(),
                package: it.package.map(|name| name.as_str()),
                is_surveyed: position >= self.program_size,
                file: it.file,
                is_standard: it.is_standard,
            })
            .collect()
    }

    /// What the module with this path exports, if the program has it. An alias that is not exported
    /// is shown as its meaning, and such a type by its exported alias if it has one.
    pub fn describe(&self, module: &str) -> Option<ModuleInfo> {
        let (program, id) = (&self.program, self.module_named(module)?);
        let (exports, private) = (&program.modules[id].scope.exports, &Private::of(program, id));
        let is_listed_with_owner = |item: Item| {
            let owner = item.owner(program);
            let name = owner.and_then(|owner| owner.origin(program)).map(|origin| origin.name);
            name.is_some_and(|name| exports.get(&(Space::Type, name)) == owner.as_ref())
        };
        let mut items: Vec<_> =
            exports.values().copied().filter(|&it| !is_listed_with_owner(it)).collect();
        items.sort_by_key(|item| {
            let origin = item.origin(program)?;
            Some((
                origin.module != id,
                program.modules[origin.module].name,
                origin.span.start,
                origin.name,
            ))
        });
        let items = items.into_iter().filter_map(|item| {
            let members =
                item.members(program).into_iter().filter(|it| exports.contains_key(&it.0));
            info(program, private, item, &members.map(|member| member.1).collect::<Vec<_>>())
        });
        let instances = (program.modules[id].items.instances.iter())
            .filter(|&&it| private.can_name(program, program.instances[it].head));
        Some(ModuleInfo {
            doc: doc(program, program.modules[id].syntax.doc),
            items: items.collect(),
            instances: instances.map(|&it| instance_info(program, private, it)).collect(),
        })
    }

    /// All that a file defines, exported or not, in the order of its text.
    pub fn definitions(&self, file: FileId) -> Vec<ItemInfo> {
        let (program, private) = (&self.program, &Private::default());
        let Some(id) = program.module_in(file) else { return Vec::new() };
        let mut items: Vec<_> = (declared_items(program, id))
            .filter(|&item| item.owner(program).is_none())
            .filter_map(|item| info(program, private, item, &all_members(program, item)))
            .filter(|info| info.sort != Sort::Method)
            .collect();
        let instances = program.modules[id].items.instances.iter();
        items.extend(instances.map(|&it| instance_info(program, private, it)));
        items.sort_by_key(|item| item.span);
        items
    }
}

/// Everything that a module declares and that has a name, members included.
pub(super) fn declared_items(program: &Program, module: ModuleId) -> impl Iterator<Item = Item> {
    let items = &program.modules[module].items;
    let types = items.data_types.iter().copied().map(Item::Type);
    (types.clone().chain(types.flat_map(|item| all_members(program, item))))
        .chain(items.aliases.iter().copied().map(Item::Alias))
        .chain(items.traits.iter().copied().map(Item::Trait))
        .chain(items.defs.iter().copied().map(Item::Value))
}

pub(super) fn all_members(program: &Program, item: Item) -> Vec<Item> {
    item.members(program).into_iter().map(|member| member.1).collect()
}

fn info(program: &Program, private: &Private, item: Item, members: &[Item]) -> Option<ItemInfo> {
    let (origin, sort) = (item.origin(program)?, sort_of(program, item));
    let is_member = matches!(sort, Sort::Method | Sort::Constructor | Sort::Field);
    Some(ItemInfo {
        name: origin.name.to_string(),
        sort,
        signature: signature(program, private, item, members),
        ty: type_of(program, private, item),
        doc: doc(program, origin.doc),
        span: origin.span,
        extent: if is_member { origin.span } else { extent(program, origin.module, origin.span) },
        members: members.iter().filter_map(|&member| info(program, private, member, &[])).collect(),
    })
}

fn instance_info(program: &Program, private: &Private, id: InstanceId) -> ItemInfo {
    let instance = &program.instances[id];
    let name =
        Printer::new(program, &instance.params, &[]).avoiding(private).constraint(instance.head);
    let methods = instance.methods.iter().flatten();
    ItemInfo {
        signature: format!("instance {name}"),
        name,
        sort: Sort::Instance,
        ty: None,
        doc: None,
        span: instance.span,
        extent: extent(program, instance.module, instance.span),
        members: methods.filter_map(|&def| info(program, private, Item::Value(def), &[])).collect(),
    }
}

/// The top-level definition that holds a span.
fn extent(program: &Program, module: ModuleId, inner: Span) -> Span {
    let definitions = &program.modules[module].syntax.definitions;
    let around = definitions.get(definitions.partition_point(|it| it.span.end < inner.end));
    around.map(|it| it.span).filter(|span| span.start <= inner.start).unwrap_or(inner)
}
