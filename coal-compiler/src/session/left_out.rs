//! The hint for a file under the source folders that is not part of the program.
//!
//! Nothing checks such a file, and its instances do not count, which is easy to overlook.

use super::Session;
use crate::diagnostic::Diagnostic;
use crate::loader::{Loader, Source, relative_path};
use crate::source::{FileId, Span};
use crate::syntax::{self, Symbol};

impl Session {
    pub(super) fn hints_on_files_left_out(&mut self, loader: &dyn Loader) -> Vec<Diagnostic> {
        let program = &self.program;
        let modules = program.order.iter().map(|&id| &program.modules[id]);
        let own = modules.filter(|module| !module.is_standard);
        let used: Vec<_> = own.map(|module| program.sources[module.file].name()).collect();
        let sources = loader.files_besides(&used);
        sources.iter().map(|source| self.hint_on(loader, source)).collect()
    }

    fn hint_on(&mut self, loader: &dyn Loader, source: &Source) -> Diagnostic {
        let file = self.file_left_out(source);
        let header = syntax::parse(&self.program.sources[file]).0.name;
        let hint = Diagnostic::hint("H0201", "this file is not part of the program").with_label(
            header.map_or(Span { file, start: 0, end: 0 }, |name| name.span),
            "it is not checked, and its instances do not count",
        );
        let remedy = header.map_or_else(
            || "give it a `module` header and import it".to_owned(),
            |name| remedy(loader, source, name.symbol),
        );
        hint.with_help(remedy).with_help("if it is not needed, move it out of the source folders")
    }

    /// Keeps a file's text for messages, in place of what an earlier check had under its name.
    fn file_left_out(&mut self, Source { name, bytes }: &Source) -> FileId {
        let sources = &mut self.program.sources;
        let file = *self.left_out.entry_ref(name).or_insert_with(|| sources.add(name, b""));
        sources.replace(file, bytes);
        file
    }
}

/// How a file that declares this module can join the program.
fn remedy(loader: &dyn Loader, source: &Source, module: Symbol) -> String {
    match loader.load(module.as_str()) {
        Ok(Some(found)) if found.name == source.name || loader.is_same_file(&found, source) => {
            format!("import `{module}`, or list it under \"modules\" in coal.json")
        }
        Ok(Some(found)) => {
            format!(
                "`{module}` means {}, so give this module another name and import it",
                found.name
            )
        }
        _ => {
            let path = relative_path(module.as_str());
            format!(
                "`{module}` belongs in {path} under a source folder; move it there and import it"
            )
        }
    }
}
