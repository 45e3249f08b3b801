//! Checking one module, unless what was found last time still holds.
//!
//! A checked module has a [`Fingerprint`] of all that its importers depend on, and remembers the
//! fingerprints that its own imports had. It is checked again only if its text has changed, if one
//! of those fingerprints has, or if it had an error. Say `Main` imports `Shop`, which imports
//! `Stock`:
//!
//! - The body of a function in `Stock` changes, but not its type. `Stock` is checked again and gets
//!   the fingerprint that it had, so the other two are left alone. Build systems call this early
//!   cutoff.
//! - The function's type changes. `Shop` is checked again too, and `Main` only if that changes the
//!   type of something that `Shop` exports.
//! - A data type in `Stock` gains a constructor. All three are checked again, since a value of that
//!   type may reach `Main` through `Shop`.
//!
//! A module that is left alone refers to the items of its imports by their ids. That works because
//! a module that is declared again gives its items the ids that they had, in order.
//!
//! Only resolving and inference are saved. Instances are global, so constraints and the checks
//! after them are done afresh for the whole program each time.

use std::rc::Rc;

use super::fingerprint::Fingerprint;
use super::{LIBRARY_EXPORTS, Session};
use crate::diagnostic::Diagnostic;
use crate::model::{LibraryExports, ModuleId, PRELUDE_ID};
use crate::{resolve, types};

/// What checking a module gave, and what that rested on.
#[derive(Debug)]
pub(super) struct Checked {
    pub(super) diagnostics: Vec<Diagnostic>,
    /// The module of each import, and the fingerprint that it had at the time.
    imports: Vec<Option<(ModuleId, Fingerprint)>>,
    fingerprint: Fingerprint,
    /// Whether the bodies of definitions with declared types were checked too.
    has_all_bodies: bool,
}

impl Session {
    /// Resolves a module and infers its types, unless what was found last time still holds.
    pub(super) fn check_module(&mut self, id: ModuleId, with_all_bodies: bool) {
        self.finish_parsing(id);
        let state = &self.states[id.index()];
        let offered = |import: ModuleId| {
            Some((import, self.states[import.index()].checked.as_ref()?.fingerprint))
        };
        let imported = self.program.modules[id].imports.clone();
        let imports: Vec<_> = imported.iter().map(|import| import.and_then(offered)).collect();
        // A module with an error is always checked again, since the error's advice and labels may
        // depend on modules that it does not import.
        let still_holds = |checked: &Checked| {
            checked.imports == imports
                && (checked.has_all_bodies || !with_all_bodies)
                && !checked.diagnostics.iter().any(Diagnostic::is_error)
        };
        if state.checked.as_ref().is_some_and(still_holds) {
            return;
        }
        let (program, mut diagnostics) = (&mut self.program, Vec::new());
        let library =
            if program.modules[id].is_standard { LibraryExports::NONE } else { LIBRARY_EXPORTS };
        // The prelude never changes, and declares the built-in types, which must keep their ids.
        if id != PRELUDE_ID || state.checked.is_none() {
            resolve::declare(program, id, &imported, library, &mut diagnostics);
        }
        let groups = resolve::bodies(program, id, with_all_bodies, library, &mut diagnostics);
        program.modules[id].items.checked = groups.iter().flatten().map(|it| it.def).collect();
        // Nothing will read this module's syntax again, so inference can have its memory.
        if self.is_single_use
            && with_all_bodies
            && let Some(syntax) = Rc::get_mut(&mut program.modules[id].syntax)
        {
            (syntax.definitions, syntax.arena) = Default::default();
        }
        let mut effort = types::Effort::starting(&program.types);
        for group in groups {
            types::infer_group(program, group, library, &mut effort, &mut diagnostics);
        }
        let fingerprint = Fingerprint::of(program, id, imports.iter().flatten().map(|it| it.1));
        let checked =
            Checked { diagnostics, imports, fingerprint, has_all_bodies: with_all_bodies };
        self.states[id.index()].checked = Some(checked);
    }
}
