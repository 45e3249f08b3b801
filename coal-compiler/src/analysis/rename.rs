//! Giving something another name, everywhere.

use hashbrown::HashSet;

use super::complete::words;
use super::occurrence::Referent;
use crate::diagnostic::Fix;
use crate::model::tree::Body;
use crate::model::{Item, Module, ModuleId, PRELUDE_ID, Space};
use crate::session::Session;
use crate::source::{FileId, Sources, Span};
use crate::syntax::ast::{Arena, DefinitionKind, ExprKind};
use crate::syntax::{self, Kind, Symbol};

impl Session {
    /// The edits that rename what the name at a byte offset stands for.
    ///
    /// # Errors
    /// One line that says why the program would break or change its meaning.
    pub fn rename(&self, file: FileId, offset: u32, new_name: &str) -> Result<Vec<Fix>, String> {
        let program = &self.program;
        let (span, referent) = self.referent_at(file, offset).ok_or("there is no name here")?;
        let old_name = program.sources.text(span);
        let own = program.order.iter().map(|&id| &program.modules[id]).filter(|it| !it.is_standard);
        let mut shorthands: HashSet<_> =
            own.flat_map(|it| shorthand_fields(&it.syntax.arena)).collect();
        let space = match referent {
            Referent::Local(def, _) => {
                shorthands
                    .extend(program.defs[def].body.iter().flat_map(|body| body.pattern_labels()));
                Space::Value
            }
            Referent::Item(item)
                if item
                    .origin(program)
                    .is_some_and(|it| program.modules[it.module].is_standard) =>
            {
                return Err(format!("`{old_name}` belongs to the standard library"));
            }
            Referent::Item(Item::Value(_)) => Space::Value,
            Referent::Item(Item::Member(id)) if program.data_types[id.owner].is_codata => {
                Space::Field
            }
            Referent::Item(Item::Member(_)) => Space::Constructor,
            Referent::Item(_) => Space::Type,
            Referent::Alias { importer, .. } => return self.rename_alias(importer, span, new_name),
            Referent::Module(_) => return Err("a module is renamed with its file".to_owned()),
            Referent::Typed(..) => return Err("this has no declaration to rename".to_owned()),
        };
        let spans = self.references(file, offset);
        if spans.iter().any(|&span| program.sources.text(span) == "do") {
            return Err("a qualified `do` uses this function, and needs it to be `bind`".to_owned());
        }
        check_sort(old_name, new_name)?;
        if new_name != old_name
            && spans.iter().any(|&span| self.is_taken(span, space, Symbol::new(new_name)))
        {
            return Err(format!("`{new_name}` already means something where `{old_name}` is used"));
        }
        let mut modules = program.order.iter().map(|&id| &program.modules[id]);
        if matches!(referent, Referent::Item(_))
            && let Some(broken) = modules.find_map(|it| self.unparsed_mention(it, old_name))
        {
            return Err(mend_first(broken, old_name));
        }
        let edit = |span| Fix {
            title: format!("rename `{old_name}` to `{new_name}`"),
            span,
            replacement: if shorthands.contains(&span) {
                format!("{old_name} = {new_name}")
            } else {
                new_name.to_owned()
            },
        };
        Ok(spans.into_iter().map(edit).collect())
    }

    fn rename_alias(
        &self,
        importer: ModuleId,
        span: Span,
        new_name: &str,
    ) -> Result<Vec<Fix>, String> {
        let (module, old_name) = (&self.program.modules[importer], self.program.sources.text(span));
        check_sort(old_name, new_name)?;
        let is_path = |name: &str| {
            let mut imports = module.syntax.imports.iter();
            imports.any(|it| {
                it.items.is_none() && it.alias.is_none() && it.module.symbol.as_str() == name
            })
        };
        if is_path(old_name) {
            return Err(format!("`{old_name}` is also the path of the module"));
        }
        if new_name != old_name && module.scope.namespaces.contains_key(&Symbol::new(new_name)) {
            return Err(format!("`{new_name}` is a namespace here already"));
        }
        if let Some(broken) = self.unparsed_mention(module, old_name) {
            return Err(mend_first(broken, old_name));
        }
        let title = format!("rename `{old_name}` to `{new_name}`");
        let edit = |span| Fix { title: title.clone(), span, replacement: new_name.to_owned() };
        Ok(self.references(span.file, span.start).into_iter().map(edit).collect())
    }

    /// Whether the module at `span`, or any part of the definition there, has the name.
    fn is_taken(&self, span: Span, space: Space, name: Symbol) -> bool {
        let program = &self.program;
        program.module_in(span.file).is_some_and(|id| {
            let has_local = |(_, body): (_, &Body)| body.locals.iter().any(|it| it.name == name);
            program.modules[id].scope.entries.contains_key(&(space, name))
                || program.modules[PRELUDE_ID].scope.exports.contains_key(&(space, name))
                || (space == Space::Value && program.body_at(id, span.start).is_some_and(has_local))
        })
    }

    /// The name of a module's file, if it has code that does not parse and that may use `name`.
    fn unparsed_mention(&self, module: &Module, name: &str) -> Option<&str> {
        let program = &self.program;
        let file = &program.sources[module.file];
        let mentions = |text| words(text).any(|word| word == name);
        let mut broken = (module.syntax.definitions.iter())
            .filter(|it| matches!(it.kind, DefinitionKind::Broken { .. }));
        // A gap, such as an instance or an import that does not parse, may be anywhere.
        let is_mentioned = module.syntax.has_gaps && mentions(file.text())
            || broken.any(|it| mentions(program.sources.text(it.span)));
        is_mentioned.then(|| file.name())
    }
}

fn mend_first(file: &str, name: &str) -> String {
    format!("{file} mentions `{name}` in code with an error: mend that first")
}

fn check_sort(old_name: &str, new_name: &str) -> Result<(), String> {
    if token_kind(new_name).is_none_or(|kind| Some(kind) != token_kind(old_name)) {
        return Err(format!("`{new_name}` is not a name of the same sort as `{old_name}`"));
    }
    Ok(())
}

/// Where a literal or an update has `x` for `x = x`.
fn shorthand_fields(arena: &Arena) -> Vec<Span> {
    let mut fields = Vec::new();
    for expr in &arena.exprs {
        match &expr.kind {
            ExprKind::Record { fields: all, .. } => {
                fields.extend(all.iter().map(|it| (it.label, it.value)));
            }
            ExprKind::Update { changes, .. } => {
                fields.extend(changes.iter().map(|it| (it.path[0], it.value)));
            }
            _ => {}
        }
    }
    fields.retain(|&(label, value)| label.span == arena[value].span);
    fields.into_iter().map(|(label, _)| label.span).collect()
}

/// What sort of token the text is, if it is exactly one.
fn token_kind(text: &str) -> Option<Kind> {
    let mut sources = Sources::default();
    let file = sources.add("", text.as_bytes());
    let token = *syntax::lex(&sources[file]).tokens.first()?;
    (token.span.range() == (0..text.len())).then_some(token.kind)
}
