//! From a module's syntax to its items and trees, with every name resolved.
//!
//! 1. [`declare()`] fills the program's tables with what a module declares. The modules that it
//!    imports must have been declared already.
//! 2. [`bodies`] builds the trees of its definitions, and puts them in an order in which their
//!    types can be inferred.
//!
//! What is wrong is reported once and replaced by a stand-in, about which no later stage complains:
//! `Item::Broken` for a name, `Ty::ERROR` for a type and `ExprKind::Error` for an expression.

mod annotation;
mod body;
mod builtins;
mod data;
mod declare;
mod expr;
mod import_advice;
mod import_edit;
mod imports;
mod kinds;
mod lookup;
mod order;
mod pattern;
mod problem;
mod suggest;
mod traits;
mod update;

use std::rc::Rc;

use hashbrown::{HashMap, HashSet};

pub(crate) use body::{Annotation, Resolved};
pub(crate) use import_advice::advise_on_imports;
pub(crate) use problem::LoadProblem;
pub(crate) use suggest::{builtin_meant_by, closest};

use crate::diagnostic::Diagnostic;
use crate::model::{
    DefId, DefKind, HASHABLE, JSON, Key, LibraryExports, ModuleId, ModuleItems, Origin, PRELUDE_ID,
    Program, Scope,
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
    resolver.note_orphans();
    resolver.export();
    if module == PRELUDE_ID {
        resolver.find_known_items();
    } else if resolver.is_standard() {
        match resolver.program.modules[module].name.as_str() {
            HASHABLE => resolver.find_hashing(),
            JSON => resolver.find_json_items(),
            _ => {}
        }
    }
}

/// Resolves the bodies of `all` of a module's definitions, or else only of those whose types are
/// not declared.
///
/// Returns them in groups, each after the groups that it names. A group is one definition, or
/// several folds that call each other.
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
    /// How many errors have been met. That includes consequences of earlier ones, which get no
    /// message.
    error_count: usize,
    /// How many parts of types the uses of aliases have expanded to so far.
    expansion: usize,
    /// Whether messages are held back. A definition's annotations are resolved once for its scheme
    /// and again with its body, and only the second time reports.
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
            error_count: 0,
            expansion: 0,
            is_quiet: false,
        }
    }

    fn report(&mut self, problem: impl Into<Diagnostic>) {
        self.error_count += 1;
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
