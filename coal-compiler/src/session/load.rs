//! Reading and parsing a program's modules, and putting them in the order of their imports.
//!
//! The order comes from a depth-first search: a module is added when all its imports have been. The
//! *trail* is the chain of modules that have been entered and not yet finished. If `Main` imports
//! `A` and `A` imports `B`, it is `Main, A, B` while `B`'s imports are followed. An import of a
//! module on the trail, say of `A` by `B`, is a cycle. It is reported, and then treated like the
//! import of a module that could not be loaded.

use std::rc::Rc;

use hashbrown::HashMap;

use super::{Session, State};
use crate::diagnostic::Diagnostic;
use crate::loader::{Loader, Source, relative_path};
use crate::model::{Module, ModuleId, PRELUDE};
use crate::resolve::{LoadProblem, closest};
use crate::source::Span;
use crate::syntax::{self, Symbol};

/// One walk over the imports.
struct Walk<'a> {
    session: &'a mut Session,
    loader: &'a dyn Loader,
    diagnostics: Vec<Diagnostic>,
    /// What each path means in the program's own modules.
    found: HashMap<Symbol, Result<Option<ModuleId>, String>>,
    /// Whether each module that has been reached is finished.
    is_finished: HashMap<ModuleId, bool>,
}

impl Session {
    /// Brings the modules and their imports up to date, and sets the program's order.
    pub(super) fn load<'p>(
        &mut self,
        loader: &dyn Loader,
        paths: impl Iterator<Item = &'p str>,
    ) -> Vec<Diagnostic> {
        self.program.order.clear();
        self.inputs.clear();
        let (diagnostics, found, is_finished) = Default::default();
        let mut walk = Walk { session: self, loader, diagnostics, found, is_finished };
        let prelude =
            walk.session.standard(Symbol::new(PRELUDE)).expect("the library has a prelude");
        walk.visit(prelude);
        for path in paths {
            if let Some(id) = walk.find(Symbol::new(path), None) {
                walk.session.inputs.push(id);
                walk.visit(id);
            }
        }
        walk.diagnostics
    }

    /// The standard module with this path, which is parsed on first use.
    fn standard(&mut self, path: Symbol) -> Option<ModuleId> {
        if let Some(&id) = self.ids.get(&(path, true)) {
            return Some(id);
        }
        let name = format!("<standard>/{}", relative_path(path.as_str()));
        let id = self.add(path, true, &name, coal_stdlib::source(path.as_str())?.as_bytes());
        self.parse(id);
        Some(id)
    }

    /// The program's own module with this path. It is parsed, and what was known of it is
    /// forgotten, unless its source is as it was.
    fn own(&mut self, path: Symbol, source: Source) -> ModuleId {
        let known = self.ids.get(&(path, false)).copied();
        let former = known.and_then(|id| Some((id, self.states[id.index()].source.as_ref()?)));
        let id = match former {
            Some((id, former)) if *former == source => return id,
            Some((id, former)) if former.name == source.name => {
                self.program.sources.replace(self.program.modules[id].file, &source.bytes);
                id
            }
            _ => self.add(path, false, &source.name, &source.bytes),
        };
        self.states[id.index()] = State { source: Some(source), ..State::default() };
        self.parse(id);
        id
    }

    fn add(&mut self, name: Symbol, is_standard: bool, file_name: &str, bytes: &[u8]) -> ModuleId {
        let id = ModuleId::new(self.states.len());
        let file = self.program.sources.add(file_name, bytes);
        let (syntax, scope, items) = Default::default();
        self.program.modules.push(Module { name, file, is_standard, syntax, scope, items });
        self.states.push(State::default());
        self.ids.insert((name, is_standard), id);
        id
    }

    fn parse(&mut self, id: ModuleId) {
        let module = &mut self.program.modules[id];
        let (syntax, mut diagnostics) = syntax::parse(&self.program.sources[module.file]);
        if let Some(declared) = syntax.name.filter(|name| name.symbol != module.name) {
            diagnostics.push(LoadProblem::WrongName { declared, expected: module.name }.into());
        }
        module.syntax = Rc::new(syntax);
        self.states[id.index()].syntax_diagnostics = diagnostics;
    }
}

impl Walk<'_> {
    /// The program's own module with this path, or else the standard one.
    fn find(&mut self, path: Symbol, span: Option<Span>) -> Option<ModuleId> {
        let session = &mut *self.session;
        let found =
            self.found.entry(path).or_insert_with(|| match self.loader.load(path.as_str())? {
                Some(source) => Ok(Some(session.own(path, source))),
                None => Ok(session.standard(path)),
            });
        let problem = match found {
            Ok(Some(id)) => return Some(*id),
            Ok(None) => {
                LoadProblem::NotFound { module: path, span, similar: similar_module(session, path) }
            }
            Err(reason) => LoadProblem::Unreadable { reason: reason.clone(), span },
        };
        self.diagnostics.push(problem.into());
        None
    }

    /// Adds a module to the order, after all that it imports.
    fn visit(&mut self, start: ModuleId) {
        let mut trail = Vec::new();
        self.enter(start, &mut trail);
        while let Some(&id) = trail.last() {
            // The imports that have been followed are in the module's state, so their count says
            // which is next.
            let module = &self.session.program.modules[id];
            let Some(import) =
                module.syntax.imports.get(self.session.states[id.index()].imports.len())
            else {
                trail.pop();
                self.is_finished.insert(id, true);
                self.session.program.order.push(id);
                continue;
            };
            let name = import.module;
            let mut target = match module.is_standard {
                true => self.session.standard(name.symbol),
                false => self.find(name.symbol, Some(name.span)),
            };
            if let Some(open) =
                target.take_if(|target| self.is_finished.get(target) == Some(&false))
            {
                self.report_cycle(name, &trail[..trail.len() - 1], open);
            }
            self.session.states[id.index()].imports.push(target);
            target.into_iter().for_each(|target| self.enter(target, &mut trail));
        }
    }

    fn enter(&mut self, id: ModuleId, trail: &mut Vec<ModuleId>) {
        if self.is_finished.try_insert(id, false).is_ok() {
            self.session.states[id.index()].imports.clear();
            trail.push(id);
        }
    }

    /// Reports the cycle that the import `closing` makes. It names `open`, which is either on the
    /// `trail` that led to the importing module, or is that module itself.
    fn report_cycle(&mut self, closing: syntax::ast::Name, trail: &[ModuleId], open: ModuleId) {
        let being_followed = |&id: &ModuleId| {
            let position = self.session.states[id.index()].imports.len() - 1;
            self.session.program.modules[id].syntax.imports[position].module
        };
        let earlier = trail.iter().skip_while(|&&id| id != open).map(being_followed);
        let imports = std::iter::once(closing).chain(earlier).collect();
        self.diagnostics.push(LoadProblem::Cycle(imports).into());
    }
}

/// A module whose path is nearly this one, or has the same last part.
fn similar_module(session: &Session, path: Symbol) -> Option<Symbol> {
    let standard = || coal_stdlib::MODULES.iter().map(|module| Symbol::new(module.0));
    let last_part = |path: Symbol| path.as_str().rsplit('.').next();
    closest(
        path,
        standard().chain(session.program.order.iter().map(|&id| session.program.modules[id].name)),
    )
    .or_else(|| standard().find(|&other| last_part(other) == last_part(path)))
}
