//! Which of the loaded modules a path stands for.

use super::Session;
use crate::model::{ModuleId, is_importable};
use crate::syntax::Symbol;

impl Session {
    /// The module that the project gets by this path, among those that were last loaded.
    pub(crate) fn module_named(&self, path: &str) -> Option<ModuleId> {
        let path = Symbol::new(path);
        let [own, standard] = [false, true].map(|is_standard| self.ids.get(&(path, is_standard)));
        let ids = [own, self.spellings.get(&path), standard];
        ids.into_iter().flatten().copied().find(|id| self.program.order.contains(id))
    }

    /// As [`Self::module_named`], for an import in a module that may be a package's.
    pub(crate) fn module_seen_from(&self, importer: ModuleId, path: &str) -> Option<ModuleId> {
        let home = &self.program.modules[importer];
        let is_neighbour = |id: &ModuleId| {
            let module = &self.program.modules[*id];
            (module.package, module.is_standard) == (home.package, home.is_standard)
                && module.path.as_str() == path
        };
        self.program.order.iter().copied().find(is_neighbour).or_else(|| self.module_named(path))
    }

    /// Each path by which a module can import one of those that were last loaded.
    pub(crate) fn importable_paths(&self, importer: ModuleId) -> Vec<&'static str> {
        let (program, mut paths) = (&self.program, Vec::new());
        for &id in &program.order {
            let Some(spelling) = program.spelling_for(&program.modules[importer], id) else {
                continue;
            };
            let module = &program.modules[id];
            let others = [module.name, module.path].into_iter().filter(|&other| {
                other != spelling
                    && is_importable(other)
                    && self.module_seen_from(importer, other.as_str()) == Some(id)
            });
            paths.extend(others.chain([spelling]).map(Symbol::as_str));
        }
        paths
    }
}
