//! The driver: a program from its sources through every stage.
//!
//! [`Session::check`] loads the modules ([`load`]), resolves and infers each after its imports
//! ([`incremental`]), and then runs the steps that need the whole program. [`mod@compile`] takes a
//! checked program on to bytecode.

mod compile;
mod entry;
mod exports;
mod fingerprint;
mod incremental;
mod left_out;
mod load;
mod missing;
mod paths;
#[cfg(test)]
mod tests;

use std::rc::Rc;

use hashbrown::HashMap;

pub use self::compile::{Compilation, compile};
pub(crate) use self::exports::LIBRARY_EXPORTS;
use self::incremental::Checked;
use crate::check::Totality;
use crate::check::hints::WrittenRecord;
use crate::diagnostic::Diagnostic;
use crate::loader::{Loader, Source};
use crate::model::{DefKind, ModuleId, PRELUDE, Program};
use crate::options::Options;
use crate::source::{FileId, Sources};
use crate::specialize::Liberties;
use crate::syntax::{Lexed, Symbol};
use crate::{check, edit, ir, resolve, specialize, types};

/// Stored types are never freed, so each edit leaves some behind. A session that has more than this
/// many starts afresh, which bounds the memory of an editor that runs for days.
const MOST_TYPES_KEPT: usize = 4_000_000;

/// A program that is checked again and again as it changes, and can be asked about.
///
/// A check parses only the files that have changed, and infers types only in those and where an
/// import has come to mean something else.
#[derive(Debug, Default)]
pub struct Session {
    pub(crate) program: Program,
    states: Vec<State>,
    /// Each module by its name, and by whether it is a standard one.
    ids: HashMap<(Symbol, bool), ModuleId>,
    /// The other spellings by which the project gets modules of its packages.
    spellings: HashMap<Symbol, ModuleId>,
    /// How many modules at the start of the program's order make up the program. Those after them
    /// have only been [surveyed](Session::survey).
    pub(crate) program_size: usize,
    /// The modules that the last check was given.
    inputs: Vec<ModuleId>,
    /// The files that have had a hint for not being part of the program, by name.
    left_out: HashMap<String, FileId>,
    /// The first error of the last check.
    rejection: Option<Diagnostic>,
    /// Whether it is checked only once and not asked about, so that trees need not be kept.
    is_single_use: bool,
}

/// What is kept of a module from one check to the next.
#[derive(Debug, Default)]
struct State {
    /// `None` for a standard module.
    source: Option<Rc<Source>>,
    /// Kept from when the imports are parsed until the rest is.
    tokens: Option<Lexed>,
    syntax_diagnostics: Vec<Diagnostic>,
    /// Kept apart from the syntax tree, which may be dropped before the hints are looked for.
    records: Vec<WrittenRecord>,
    checked: Option<Checked>,
}

impl Session {
    /// The path of the module whose exports are in scope everywhere.
    pub const PRELUDE: &str = PRELUDE;

    /// Checks the program that has these modules and all that they import. Returns its errors and
    /// warnings, module by module and in the order of the text.
    pub fn check(
        &mut self,
        loader: &dyn Loader,
        modules: &[impl AsRef<str>],
        options: &Options,
    ) -> Vec<Diagnostic> {
        self.check_among(loader, modules, &[], options)
    }

    /// As [`Session::check`], but the advice on an unknown name includes importing it from one of
    /// the `others`. They are [surveyed](Session::survey) if there is such a name.
    pub fn check_among(
        &mut self,
        loader: &dyn Loader,
        modules: &[impl AsRef<str>],
        others: &[String],
        options: &Options,
    ) -> Vec<Diagnostic> {
        if self.program.types.len() > MOST_TYPES_KEPT {
            *self = Self::default();
        }
        let entry_module =
            options.entry_point.as_deref().and_then(|it| Some(it.rsplit_once('.')?.0));
        let mut diagnostics =
            self.load(loader, modules.iter().map(AsRef::as_ref).chain(entry_module));
        let order = self.program.order.clone();
        // Whether all of a module's bodies are checked now. Those of a standard one otherwise wait
        // until a later stage needs them.
        let is_thorough = |program: &Program, id: ModuleId| {
            options.check_library || !program.modules[id].is_standard
        };
        for &id in &order {
            self.check_module(id, is_thorough(&self.program, id));
            let State { syntax_diagnostics, checked, .. } = &self.states[id.index()];
            diagnostics.extend_from_slice(syntax_diagnostics);
            diagnostics.extend(checked.iter().flat_map(|it| &it.diagnostics).cloned());
        }
        let unmet =
            types::check_constraints(&mut self.program, options.check_library, &diagnostics);
        diagnostics.extend(unmet);
        for &id in &order {
            if is_thorough(&self.program, id) {
                diagnostics.extend(check::module(&mut self.program, id));
            }
        }
        if !diagnostics.iter().any(Diagnostic::is_error) {
            let entry = self.check_entry(options);
            let start = entry.iter().flatten().map(|(def, args)| (*def, &args[..])).next();
            let totality = match options {
                Options { total: true, .. } => Totality::Required,
                Options { hints: true, .. } => Totality::Hinted,
                _ => Totality::Unchecked,
            };
            diagnostics.extend(check::program(&mut self.program, start, totality));
            diagnostics.extend(entry.err());
        }
        if options.hints && !diagnostics.iter().any(Diagnostic::is_error) {
            let records = |module: ModuleId| &self.states[module.index()].records[..];
            diagnostics.extend(check::hints::find(
                &mut self.program,
                options.check_library,
                records,
            ));
            diagnostics.extend(self.hints_on_files_left_out(loader));
        }
        self.arrange(&mut diagnostics, options);
        if order.iter().any(|&id| !self.program.modules[id].scope.unknown.is_empty()) {
            self.survey(loader, others);
        }
        resolve::advise_on_imports(&self.program, LIBRARY_EXPORTS, &mut diagnostics);
        types::advise_on_constructs(&self.program, &mut diagnostics);
        for fix in diagnostics.iter_mut().flat_map(|it| &mut it.fixes) {
            edit::tidy(&self.program.sources[fix.span.file], fix);
        }
        self.rejection = diagnostics.iter().find(|it| it.is_error()).cloned();
        diagnostics
    }

    /// Lets questions, such as where a name is used, reach more modules until the next check. They
    /// do not join the program: their instances do not count, and their errors are not reported.
    pub fn survey(&mut self, loader: &dyn Loader, modules: &[String]) {
        if modules.is_empty() {
            return;
        }
        let known = self.program.order.len();
        self.load_more(loader, modules.iter().map(String::as_str));
        for position in known..self.program.order.len() {
            let id = self.program.order[position];
            self.check_module(id, !self.program.modules[id].is_standard);
        }
    }

    /// The files that diagnostics and spans point into.
    pub fn sources(&self) -> &Sources {
        &self.program.sources
    }

    fn flow_graph(&mut self, options: &Options) -> Result<ir::Program, Diagnostic> {
        if let Some(error) = &self.rejection {
            return Err(error.clone());
        }
        self.program.order.truncate(self.program_size);
        let entry = self.entry_point(options)?;
        let type_args = types::entry_arguments(&mut self.program, entry)?;
        let liberties = Liberties { reorder: options.optimize, free_trees: self.is_single_use };
        specialize::specialize(&mut self.program, entry, &type_args, liberties)
    }

    /// Sorts the messages by module and place, drops repeated ones, and applies `deny_warnings`.
    fn arrange(&self, diagnostics: &mut Vec<Diagnostic>, options: &Options) {
        let files = self.program.order.iter().map(|&id| self.program.modules[id].file);
        let ranks: HashMap<_, _> = files.zip(0..).collect();
        diagnostics.sort_by_key(|it| it.span().map(|span| (ranks.get(&span.file), span.start)));
        diagnostics.dedup();
        if options.deny_warnings && !diagnostics.iter().any(Diagnostic::is_error) {
            diagnostics.iter_mut().for_each(Diagnostic::deny_warning);
        }
    }

    /// The type of each top-level value in the program's own modules.
    fn list_types(&self) -> String {
        let program = &self.program;
        let mut lines = Vec::new();
        for module in
            program.order.iter().map(|&id| &program.modules[id]).filter(|it| !it.is_standard)
        {
            lines.push(format!("module {}\n", module.name));
            for &id in &module.items.defs {
                if !matches!(program.defs[id].kind, DefKind::Implementation(..)) {
                    lines.push(format!(
                        "  {} : {}\n",
                        program.defs[id].origin.name,
                        program.show_scheme_of(id)
                    ));
                }
            }
        }
        lines.concat()
    }
}
