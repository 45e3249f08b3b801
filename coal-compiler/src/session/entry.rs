//! Finding the function that a program starts with.

use super::Session;
use crate::diagnostic::Diagnostic;
use crate::model::{DefId, Item, Space, Ty};
use crate::options::Options;
use crate::resolve::{LoadProblem, closest};
use crate::syntax::Symbol;
use crate::types;

impl Session {
    pub(super) fn entry_point(&self, options: &Options) -> Result<DefId, Diagnostic> {
        let (path, name) = match &options.entry_point {
            Some(text) => text
                .rsplit_once('.')
                .ok_or_else(|| LoadProblem::MalformedEntryPoint(text.clone()))?,
            None => ("Main", "main"),
        };
        let fallback = self.inputs.first().copied().filter(|_| options.entry_point.is_none());
        let Some(id) = self.module_named(path).or(fallback) else {
            return Err(LoadProblem::NotFound {
                module: Symbol::new(path),
                span: None,
                similar: None,
                in_package: None,
            }
            .into());
        };
        let (module, name) = (&self.program.modules[id], Symbol::new(name));
        if let Some(Item::Value(def)) =
            module.scope.entries.get(&(Space::Value, name)).map(|it| it.item)
        {
            return Ok(def);
        }
        let values = module.scope.entries.keys().filter(|key| key.0 == Space::Value);
        let (span, similar) =
            (module.syntax.name.map(|it| it.span), closest(name, values.map(|key| key.1)));
        Err(LoadProblem::NoEntryPoint { module: module.name, name, span, similar }.into())
    }

    /// The error, if the entry point is missing or cannot be run.
    ///
    /// A program that is only checked, with no entry point named, may be a library. Then it need
    /// not have a `main`, and a `main` is looked at only if it is in the module `Main`.
    pub(super) fn check_entry(
        &mut self,
        options: &Options,
    ) -> Result<Option<(DefId, Vec<Ty>)>, Diagnostic> {
        let is_optional = options.check_only && options.entry_point.is_none();
        if is_optional && self.module_named("Main").is_none() {
            return Ok(None);
        }
        match self.entry_point(options) {
            Ok(entry) => {
                Ok(Some((entry, types::entry_arguments(&mut self.program, entry)?.to_vec())))
            }
            Err(_) if is_optional => Ok(None),
            Err(missing) => Err(missing),
        }
    }
}
