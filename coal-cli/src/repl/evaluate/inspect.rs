//! Questions that change nothing: `:type`, `:doc` and completion.

use std::collections::BTreeSet;

use coal_compiler::outline::Form;
use coal_compiler::{ItemInfo, Session};

use super::{Evaluator, VALUE, checking, parse, print_typed, with_members};
use crate::error::{Error, Result};
use crate::repl::context::ENTRY;
use crate::repl::input::outline;
use crate::repl::scope::quoted;
use crate::repl::wording::as_typed;
use crate::terminal;

impl Evaluator {
    pub(in crate::repl) fn show_type(&mut self, text: &str) -> Result<()> {
        let (Form::Expression, outline) = parse(text)? else {
            return Err(Error::Usage("`:type` takes an expression".to_owned()));
        };
        let text = &text[..outline.end];
        self.all_or_nothing(|this| print_typed(text, &this.check_expression(text, &outline)?))
    }

    /// Looks among the names in scope, then the prelude's, then all of the standard library's.
    pub(in crate::repl) fn show_documentation(&mut self, path: &str) -> Result<()> {
        let (name, searches): (_, Vec<Vec<String>>) = match path.rsplit_once('.') {
            Some((qualifier, name)) if let Some(module) = self.context.module_of(qualifier) => {
                (name, vec![vec![module.into()]])
            }
            _ => {
                let in_scope = self.context.scope.modules_of(path).map(String::from).collect();
                let library = coal_stdlib::MODULES.iter().map(|it| it.0.to_owned()).collect();
                (path, vec![in_scope, vec![Session::PRELUDE.to_owned()], library])
            }
        };
        let mut found = searches.iter().map(|modules| self.item_pages(modules, name));
        let mut pages = found.find(|pages| !pages.is_empty()).unwrap_or_default();
        let module = self.context.namespaces.get(path).map_or(path, String::as_str).to_owned();
        pages.extend(self.module_page(&module));
        if pages.is_empty() {
            return Err(Error::Usage(format!("there is no name or module `{path}`")));
        }
        terminal::print(pages.join("\n"))
    }

    fn module_page(&mut self, module: &str) -> Option<String> {
        module
            .parse::<crate::project::ModulePath>()
            .ok()
            .filter(|it| self.context.has_module(it))?;
        self.diagnose(module, &checking());
        let info = self.session.describe(module)?;
        let line = |item: &ItemInfo| match &item.ty {
            Some(ty) => format!("  {} : {ty}\n", quoted(&item.name)),
            None => format!("  {}\n", item.name),
        };
        let items: String = info.items.iter().map(line).collect();
        Some(format!("module {module}\n{}\n{items}", indented(info.doc.as_deref())))
    }

    /// A page for each meaning that the name has in the modules, headed by those that share it.
    fn item_pages(&mut self, modules: &[String], name: &str) -> Vec<String> {
        let mut pages: Vec<(String, BTreeSet<&str>)> = Vec::new();
        for module in modules {
            let Some(page) = self.item_page(module, name) else { continue };
            let is_named = module != Session::PRELUDE && !module.starts_with(ENTRY);
            let origin = is_named.then_some(module.as_str());
            match pages.iter_mut().find(|(known, _)| *known == page) {
                Some((_, origins)) => origins.extend(origin),
                None => pages.push((page, origin.into_iter().collect())),
            }
        }
        let headed = |(page, origins): (String, BTreeSet<&str>)| match origins.is_empty() {
            true => page,
            false => format!("// in {}\n{page}", Vec::from_iter(origins).join(", ")),
        };
        pages.into_iter().map(headed).collect()
    }

    fn item_page(&mut self, module: &str, name: &str) -> Option<String> {
        self.diagnose(module, &checking());
        let exports = self.exports(module);
        let item = with_members(&exports).find(|item| item.name == name)?;
        Some(format!("{}\n{}", as_typed(&item.signature), indented(item.doc.as_deref())))
    }

    /// The names that may stand where `text` ends, whatever they start with.
    pub(in crate::repl) fn completions(&mut self, text: &str) -> Vec<String> {
        let is_import = text.trim_start().starts_with("import ");
        let stem = text.trim_end_matches(|c: char| c.is_alphanumeric() || c == '_');
        let is_member = stem.ends_with('.') && !stem.ends_with("|.");
        // What comes before the dotted name at the cursor is unlikely to parse, and adds little.
        let start = stem.trim_end_matches(|c: char| c.is_alphanumeric() || "_.".contains(c)).len();
        let probe = match is_import {
            true => stem.to_owned(),
            false if is_member => format!("{}x", stem[start..].trim_start_matches('.')),
            false => "x".to_owned(),
        };
        let (entry, saved) = (self.entry(), self.context.clone());
        let before = if is_import { String::new() } else { format!("let {VALUE} =") };
        self.context.wrap(&entry, &outline(&probe).0, [&before, &probe, ""]);
        self.diagnose(&entry, &checking());
        if is_import {
            self.session.survey(&self.context, &self.context.importable());
        }
        let cursor = self.context.end_of_text(&entry);
        self.context = saved;

        let found = self.file_of(&entry).map(|file| self.session.completions(file, cursor));
        let found = found.into_iter().flatten().map(|completion| completion.name);
        let names = self.context.scope.names().chain(self.context.namespaces.keys());
        let in_scope = names.filter(|_| !is_import && !is_member).cloned();
        found.filter(|name| name != VALUE && !name.starts_with("Repl.")).chain(in_scope).collect()
    }
}

fn indented(doc: Option<&str>) -> String {
    doc.into_iter().flat_map(str::lines).flat_map(|line| ["    ", line, "\n"]).collect()
}
