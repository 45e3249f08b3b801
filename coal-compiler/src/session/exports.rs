//! An index of the standard library, for advice on what to import.

use std::sync::LazyLock;

use super::Session;
use crate::loader::Memory;
use crate::model::{Export, LibraryExports, PRELUDE_ID, exports_of};

/// What the standard modules export, apart from the prelude. The list is made on first use, by a
/// session of its own that loads them all.
pub(crate) const LIBRARY_EXPORTS: LibraryExports = LibraryExports(library_exports);

fn library_exports() -> &'static [Export] {
    static EXPORTS: LazyLock<Vec<Export>> = LazyLock::new(|| {
        let mut session = Session::default();
        session.load(&Memory::default(), coal_stdlib::MODULES.iter().map(|module| module.0));
        let mut exports = Vec::new();
        for id in session.program.order.clone() {
            session.check_module(id, false);
            exports.extend(exports_of(&session.program, id).filter(|_| id != PRELUDE_ID));
        }
        exports.sort_unstable();
        exports
    });
    &EXPORTS
}
