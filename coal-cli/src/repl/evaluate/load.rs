//! `:load` and `:reload`.

use std::path::{Path, PathBuf};

use super::Evaluator;
use crate::error::Result;
use crate::terminal;

impl Evaluator {
    pub(in crate::repl) fn load_file(&mut self, file: &Path) -> Result<()> {
        self.all_or_nothing(|this| {
            let module = this.context.read_files_anew(Some(file))?.unwrap_or_default();
            this.load(module, Some(file.to_owned()))
        })
    }

    pub(in crate::repl) fn load_module(&mut self, module: &str) -> Result<()> {
        self.all_or_nothing(|this| {
            this.context.read_files_anew(None)?;
            this.load(module.to_owned(), None)
        })
    }

    pub(in crate::repl) fn reload(&mut self) -> Result<()> {
        self.all_or_nothing(|this| {
            this.context.read_files_anew(None)?;
            this.check(coal_compiler::Session::PRELUDE)?;
            let mut loaded = this.context.loaded.clone().into_iter();
            loaded.try_for_each(|(module, file)| this.load(module, file))
        })
    }

    fn load(&mut self, module: String, file: Option<PathBuf>) -> Result<()> {
        self.check(&module)?;
        self.context.scope.remove_all_from(&module);
        for item in &self.exports(&module) {
            self.context.scope.add(&module, item, |_| true);
        }
        terminal::progress("Loaded", &module);
        self.context.permanent.insert(module.clone());
        self.context.loaded.retain(|(other, _)| *other != module);
        self.context.loaded.push((module, file));
        Ok(())
    }
}
