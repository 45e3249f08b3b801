//! From a module's syntax to its items and trees, with every name resolved.
//!
//! [`declare`] fills the program's tables with what a module declares, given that its imports have
//! been declared. [`bodies`] then builds the trees of its definitions, in an order fit to infer
//! their types in.

mod annotation;
mod body;
mod builtins;
mod data;
mod declare;
mod expr;
mod import_advice;
mod imports;
mod kinds;
mod lookup;
mod order;
mod pattern;
mod problem;
mod suggest;
mod traits;

use std::rc::Rc;

use hashbrown::{HashMap, HashSet};

pub(crate) use body::{Annotation, Resolved};
pub(crate) use import_advice::advise_on_imports;
pub(crate) use problem::LoadProblem;
pub(crate) use suggest::{builtin_meant_by, closest};

use crate::diagnostic::Diagnostic;
use crate::model::{
    DefId, DefKind, Key, LibraryExports, ModuleId, ModuleItems, Origin, PRELUDE_ID, Program, Scope,
};
use crate::source::Span;
use crate::syntax::ast;

/// Declares a module's items, in place of any that it had. `imported` has the module of each
/// import that could be loaded.
pub(crate) fn declare(
    program: &mut Program,
    module: ModuleId,
    imported: &[Option<ModuleId>],
    library: LibraryExports,
    diagnostics: &mut Vec<Diagnostic>,
) {
    let syntax = Rc::clone(&program.modules[module].syntax);
    let former = std::mem::take(&mut program.modules[module].items);
    program.modules[module].scope = Scope { has_gaps: syntax.has_gaps, ..Scope::default() };
    let mut resolver =
        Resolver { former, ..Resolver::new(program, module, &syntax, library, diagnostics) };
    if module == PRELUDE_ID {
        resolver.declare_builtins();
    }
    for (import, &source) in syntax.imports.iter().zip(imported) {
        resolver.import(import, source);
    }
    resolver.declare_items();
    resolver.export();
    if module == PRELUDE_ID {
        resolver.find_known_items();
    }
}

/// Resolves the bodies of a module's definitions, or only of those whose types are not declared.
/// Each group comes after those that it names, and is one definition or folds that call each other.
pub(crate) fn bodies(
    program: &mut Program,
    module: ModuleId,
    all: bool,
    library: LibraryExports,
    diagnostics: &mut Vec<Diagnostic>,
) -> Vec<Vec<Resolved>> {
    let syntax = Rc::clone(&program.modules[module].syntax);
    let mut defs = program.modules[module].items.defs.clone();
    defs.retain(|&id| {
        let def = &program.defs[id];
        !matches!(def.kind, DefKind::Method(..)) && (all || !def.is_declared)
    });
    let mut resolver = Resolver::new(program, module, &syntax, library, diagnostics);
    let bodies = defs.into_iter().map(|def| resolver.body(def)).collect();
    let groups = resolver.order(bodies);
    if all {
        resolver.report_unused_imports();
    }
    groups
}

/// Resolves the body of one definition that [`bodies`] left out.
pub(crate) fn body(
    program: &mut Program,
    def: DefId,
    library: LibraryExports,
    diagnostics: &mut Vec<Diagnostic>,
) -> Resolved {
    let module = program.defs[def].origin.module;
    let syntax = Rc::clone(&program.modules[module].syntax);
    Resolver::new(program, module, &syntax, library, diagnostics).body(def)
}

struct Resolver<'a> {
    program: &'a mut Program,
    module: ModuleId,
    syntax: &'a ast::Module,
    library: LibraryExports,
    diagnostics: &'a mut Vec<Diagnostic>,
    kinds: kinds::Kinds,
    /// The items that the module had before an edit. Its new ones take their ids, so that the
    /// modules that import it may stay as they are.
    former: ModuleItems,
    /// The names that have been reported as unknown. Once for each is enough.
    unknown: HashSet<Key>,
    /// Counts the errors met, also those that needed no report.
    faults: usize,
    /// How many parts aliases have expanded to.
    expansion: usize,
    /// Whether problems are passed over, since the same syntax will be resolved again.
    is_quiet: bool,
}

impl<'a> Resolver<'a> {
    fn new(
        program: &'a mut Program,
        module: ModuleId,
        syntax: &'a ast::Module,
        library: LibraryExports,
        diagnostics: &'a mut Vec<Diagnostic>,
    ) -> Self {
        let (kinds, former, unknown) = Default::default();
        Self {
            program,
            module,
            syntax,
            library,
            diagnostics,
            kinds,
            former,
            unknown,
            faults: 0,
            expansion: 0,
            is_quiet: false,
        }
    }

    fn report(&mut self, problem: impl Into<Diagnostic>) {
        self.faults += 1;
        if !self.is_quiet {
            self.diagnostics.push(problem.into());
        }
    }

    fn scope(&self) -> &Scope {
        &self.program.modules[self.module].scope
    }

    fn scope_mut(&mut self) -> &mut Scope {
        &mut self.program.modules[self.module].scope
    }

    fn is_standard(&self) -> bool {
        self.program.modules[self.module].is_standard
    }

    fn origin(&self, name: ast::Name, doc: Option<Span>) -> Origin {
        Origin { name: name.symbol, module: self.module, span: name.span, doc }
    }

    /// Reports each label that an earlier one repeats.
    fn check_labels(&mut self, labels: impl ExactSizeIterator<Item = ast::Name>) {
        let mut seen = HashMap::with_capacity(labels.len());
        for label in labels {
            if let Some(first) = seen.insert(label.symbol, label.span) {
                self.report(problem::NameProblem::LabelTwice { label, first });
            }
        }
    }
}
