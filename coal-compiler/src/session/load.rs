//! Reading and parsing a program's modules, and putting them in the order of their imports.
//!
//! The order comes from a depth-first search: a module is added when all its imports have been. The
//! *trail* is the chain of modules that have been entered and not yet finished. If `Main` imports
//! `A` and `A` imports `B`, it is `Main, A, B` while `B`'s imports are followed. An import of a
//! module on the trail, say of `A` by `B`, is a cycle. It is reported, and then treated like the
//! import of a module that could not be loaded.
//!
//! The search needs only a module's imports, so the rest is parsed when the module is checked.
//! Syntax trees are large, and this way a compilation holds one at a time.

use std::rc::Rc;

use hashbrown::HashMap;

use super::{Session, State, missing};
use crate::check::hints::WrittenRecord;
use crate::diagnostic::Diagnostic;
use crate::loader::{Address, Failure, Home, Loader, Lookup, Source, relative_path};
use crate::model::{Module, ModuleId, PRELUDE};
use crate::resolve::LoadProblem;
use crate::source::Span;
use crate::syntax::ast::Name;
use crate::syntax::{self, Symbol};

/// One walk over the imports.
struct Walk<'a> {
    session: &'a mut Session,
    lookup: Lookup<'a>,
    diagnostics: Vec<Diagnostic>,
    /// What each import means, by the home of the module that has it.
    found: HashMap<(Home, Symbol), Result<Option<ModuleId>, Failure>>,
    /// The modules of all packages, once a missing module has called for them.
    listed: Option<Vec<Address>>,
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
        self.spellings.clear();
        let (inputs, diagnostics) = self.load_more(loader, paths);
        (self.inputs, self.program_size) = (inputs, self.program.order.len());
        diagnostics
    }

    /// Adds modules and their imports to the order, and leaves alone those that it has. Returns the
    /// modules that the paths stand for, and what went wrong.
    pub(super) fn load_more<'p>(
        &mut self,
        loader: &dyn Loader,
        paths: impl Iterator<Item = &'p str>,
    ) -> (Vec<ModuleId>, Vec<Diagnostic>) {
        let is_finished = self.program.order.iter().map(|&id| (id, true)).collect();
        let (lookup, (diagnostics, found, listed)) = (Lookup::new(loader), Default::default());
        let mut walk = Walk { session: self, lookup, diagnostics, found, listed, is_finished };
        let prelude =
            walk.session.standard(Symbol::new(PRELUDE)).expect("the library has a prelude");
        walk.visit(prelude);
        let mut inputs = Vec::new();
        for path in paths {
            if let Some(id) = walk.find(None, Symbol::new(path), None) {
                inputs.push(id);
                walk.visit(id);
            }
        }
        (inputs, walk.diagnostics)
    }

    /// The standard module with this path, which is parsed on first use.
    fn standard(&mut self, path: Symbol) -> Option<ModuleId> {
        if let Some(&id) = self.ids.get(&(path, true)) {
            return Some(id);
        }
        let file_name = format!("<standard>/{}", relative_path(path.as_str()));
        let (address, text) = (Address { home: None, path }, coal_stdlib::source(path.as_str())?);
        let id = self.add(path, address, true, &file_name, text.as_bytes());
        self.parse_imports(id);
        Some(id)
    }

    /// The module of the project or of a package that has this name. It is read anew, and what was
    /// known of it is forgotten, unless it is where it was and its source is as it was.
    fn own(&mut self, name: Symbol, address: Address, source: Rc<Source>) -> ModuleId {
        let known = self.ids.get(&(name, false)).copied().filter(|&id| {
            let module = &self.program.modules[id];
            address == Address { home: module.package, path: module.path }
        });
        let former = known.and_then(|id| Some((id, self.states[id.index()].source.as_ref()?)));
        let id = match former {
            Some((id, former)) if *former == source => return id,
            Some((id, former)) if former.name == source.name => {
                self.program.sources.replace(self.program.modules[id].file, &source.bytes);
                id
            }
            _ => self.add(name, address, false, &source.name, &source.bytes),
        };
        self.states[id.index()] = State { source: Some(source), ..State::default() };
        self.parse_imports(id);
        id
    }

    fn add(
        &mut self,
        name: Symbol,
        Address { home: package, path }: Address,
        is_standard: bool,
        file_name: &str,
        bytes: &[u8],
    ) -> ModuleId {
        let id = ModuleId::new(self.states.len());
        let file = self.program.sources.add(file_name, bytes);
        let (syntax, imports, scope, items) = Default::default();
        let module =
            Module { name, path, package, file, is_standard, syntax, imports, scope, items };
        self.program.modules.push(module);
        self.states.push(State::default());
        self.ids.insert((name, is_standard), id);
        id
    }

    fn parse_imports(&mut self, id: ModuleId) {
        let module = &mut self.program.modules[id];
        let file = &self.program.sources[module.file];
        let tokens = self.states[id.index()].tokens.insert(syntax::lex(file));
        // The tree of a standard module is kept in any case, for the bodies checked on demand.
        if module.is_standard {
            return self.finish_parsing(id);
        }
        module.syntax = Rc::new(syntax::parse_imports(file, tokens));
    }

    /// Gives a module its whole tree, if it has only its imports so far.
    pub(super) fn finish_parsing(&mut self, id: ModuleId) {
        let Some(tokens) = self.states[id.index()].tokens.take() else { return };
        let module = &mut self.program.modules[id];
        let (syntax, mut diagnostics) =
            syntax::parse_tokens(&self.program.sources[module.file], &tokens);
        if let Some(declared) = syntax.name.filter(|name| name.symbol != module.path) {
            diagnostics.push(LoadProblem::WrongName { declared, expected: module.path }.into());
        }
        self.states[id.index()].records = WrittenRecord::all_in(&syntax);
        module.syntax = Rc::new(syntax);
        self.states[id.index()].syntax_diagnostics = diagnostics;
    }
}

impl Walk<'_> {
    /// The module that an import means where the `importer` is at home. If there is none, that is
    /// reported.
    fn find(&mut self, importer: Home, spelling: Symbol, span: Option<Span>) -> Option<ModuleId> {
        if !self.found.contains_key(&(importer, spelling)) {
            let found = self.look_up(importer, spelling);
            self.found.insert((importer, spelling), found);
        }
        let problem = match &self.found[&(importer, spelling)] {
            Ok(Some(id)) => return Some(*id),
            Ok(None) => {
                let listed = self.listed.get_or_insert_with(|| self.lookup.listed());
                missing::not_found(self.session, &self.lookup, listed, importer, spelling, span)
            }
            Err(Failure::Unreadable(reason)) => {
                LoadProblem::Unreadable { reason: reason.clone(), span }
            }
            &Err(Failure::Ambiguous(packages)) => {
                LoadProblem::Ambiguous { module: spelling, packages, span }
            }
        };
        self.diagnostics.push(problem.into());
        None
    }

    fn look_up(&mut self, importer: Home, spelling: Symbol) -> Result<Option<ModuleId>, Failure> {
        let Some((address, source)) = self.lookup.find(importer, spelling)? else {
            return Ok(self.session.standard(spelling));
        };
        let name = self.lookup.name_of(address);
        // A module that has been reached stays as it is, even if its file has changed since.
        let known = self.session.ids.get(&(name, false)).copied();
        let reached = known.filter(|id| self.is_finished.contains_key(id));
        let id = reached.unwrap_or_else(|| self.session.own(name, address, source));
        for other in [spelling, address.path].into_iter().chain(self.lookup.namespaced(address)) {
            if other != name && self.lookup.leads_to(other, address) {
                self.session.spellings.insert(other, id);
            }
        }
        Ok(Some(id))
    }

    /// Adds a module to the order, after all that it imports.
    fn visit(&mut self, start: ModuleId) {
        let mut trail = Vec::new();
        self.enter(start, &mut trail);
        while let Some(&id) = trail.last() {
            // The imports that have been followed are in the module, so their count says
            // which is next.
            let module = &self.session.program.modules[id];
            let Some(import) = module.syntax.imports.get(module.imports.len()) else {
                trail.pop();
                self.is_finished.insert(id, true);
                self.session.program.order.push(id);
                continue;
            };
            let name = import.module;
            let mut target = match module.is_standard {
                true => self.session.standard(name.symbol),
                false => self.find(module.package, name.symbol, Some(name.span)),
            };
            if let Some(open) =
                target.take_if(|target| self.is_finished.get(target) == Some(&false))
            {
                self.report_cycle(name, &trail[..trail.len() - 1], open);
            }
            self.session.program.modules[id].imports.push(target);
            target.into_iter().for_each(|target| self.enter(target, &mut trail));
        }
    }

    fn enter(&mut self, id: ModuleId, trail: &mut Vec<ModuleId>) {
        if self.is_finished.try_insert(id, false).is_ok() {
            self.session.program.modules[id].imports.clear();
            trail.push(id);
        }
    }

    /// Reports the cycle that the import `closing` makes. It names `open`, which is either on the
    /// `trail` that led to the importing module, or is that module itself.
    fn report_cycle(&mut self, closing: Name, trail: &[ModuleId], open: ModuleId) {
        let modules = &self.session.program.modules;
        let earlier = trail.iter().skip_while(|&&id| id != open);
        let earlier = earlier.filter_map(|&id| modules[id].imported().last());
        // Modules of two packages may be imported by one path, so the message has their names.
        let named = |(import, id): (Name, ModuleId)| Name { symbol: modules[id].name, ..import };
        let imports = std::iter::once((closing, open)).chain(earlier).map(named).collect();
        self.diagnostics.push(LoadProblem::Cycle(imports).into());
    }
}
