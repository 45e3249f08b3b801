//! Constraints: what each definition needs of its type parameters, and whether instances meet it.
//!
//! ```text
//! trait Size<a> { size : a -> int32 }
//! instance Size<List<a>> { fun size(items) = …size(item)… }
//! fun measure(x) = size([x])
//! ```
//!
//! 1. A use needs its target's context, at the use's type arguments. `size` has the context
//!    `Size<a>`, and `measure` uses it at `List<a>`, so that use needs `Size<List<a>>`.
//! 2. An instance turns a need into the needs of its own context, until only needs on type
//!    parameters are left ([`reduce`]). Here that leaves `Size<a>`.
//! 3. Those join the context of the `let` or the definition whose parameters they mention, or else
//!    decide a default ([`body`]). So `measure` gets the context `Size<a>`.
//!
//! Step 2 read the instance's context, but that is inferred too, from its methods. If `measure` is
//! checked first, it finds that context still empty. So the solver records who has read each
//! context, and when one grows, its readers are checked again. This is a worklist algorithm:
//! contexts only grow, and it ends when none does.
//!
//! Messages from such a pass may rest on contexts that were incomplete. So if any reader had to be
//! checked again, they are dropped and the whole pass is repeated with the final contexts.

mod body;
mod problem;
mod reduce;
mod report;
mod typed_holes;

use std::collections::BTreeSet;
use std::rc::Rc;

use hashbrown::{HashMap, HashSet};

use self::problem::Problem;
use super::Effort;
use super::infer::{infer_entry, unfit_entry};
use crate::diagnostic::Diagnostic;
use crate::model::tree::Body;
use crate::model::{
    Constraint, DefId, DefKind, Instance, InstanceId, ModuleId, Need, Printer, Program, Ty,
    TypeParam,
};
use crate::source::{FileId, Span};

/// How often one context may grow after it has been read. Real ones are complete in a few rounds.
/// One that keeps growing needs `Show<a>`, then `Show<f<a>>`, then `Show<f<f<a>>>`, without end.
const MOST_ROUNDS: u32 = 100;

/// Infers all contexts and defaults. The standard instances are trusted unless
/// `is_library_checked`. `earlier` are the messages so far: a failed constraint on a line with an
/// error is probably its consequence.
pub(crate) fn check_constraints(
    program: &mut Program,
    is_library_checked: bool,
    earlier: &[Diagnostic],
) -> Vec<Diagnostic> {
    let errors = earlier.iter().filter(|it| it.is_error()).filter_map(Diagnostic::span);
    let faulty_lines: HashSet<_> = errors.map(|span| line_of(program, span)).collect();
    let duplicates = program.index_instances();
    let order = program.order.clone();
    for &module in &order {
        reset_contexts(program, module);
    }
    loop {
        let mut solver = Solver { faulty_lines: faulty_lines.clone(), ..Solver::new(program) };
        for &module in &order {
            solver.check_module(module, is_library_checked);
        }
        while let Some(reader) = solver.outdated.pop_first().filter(|_| !solver.is_over_limit) {
            solver.check(reader);
        }
        if solver.rounds.is_empty() || solver.is_over_limit {
            for (first, second) in duplicates {
                let head = solver.show_head(second);
                let (first, second) =
                    (solver.program.instances[first].span, solver.program.instances[second].span);
                solver.diagnostics.push(Problem::DuplicateInstance { head, first, second }.into());
            }
            return solver.diagnostics;
        }
    }
}

/// The ground type arguments at which the entry point is run.
pub(crate) fn entry_arguments(program: &mut Program, entry: DefId) -> Result<Vec<Ty>, Diagnostic> {
    let mut body = infer_entry(program, entry)?;
    let mut solver = Solver::new(program);
    solver.check_body(&mut body, &[]);
    if !solver.diagnostics.is_empty() {
        return Err(unfit_entry(program, entry));
    }
    let args = body.uses[0].type_args.iter();
    Ok(args.map(|&arg| program.types.substitute(arg, &body.defaults)).collect())
}

/// Picks the defaults in a standard definition that was not checked with its module, and finds the
/// contexts of its `let`s. Returns what the instances now in force leave unmet.
pub(crate) fn solve_library_body(program: &mut Program, def: DefId) -> Vec<Diagnostic> {
    let mut solver = Solver::new(program);
    solver.check_def(def);
    solver.diagnostics
}

fn line_of(program: &Program, span: Span) -> (FileId, u32) {
    (span.file, program.sources[span.file].line(span.start))
}

/// Forgets the contexts that an earlier check inferred, since the instances may have changed.
fn reset_contexts(program: &mut Program, module: ModuleId) {
    let module = &program.modules[module];
    if module.is_standard {
        return;
    }
    for &def in &module.items.checked {
        program.defs[def].context.clear();
    }
    for &id in &module.items.instances {
        program.instances[id].context = program.instances[id].given.clone();
    }
}

/// What has a context: the unit that the solver checks, and checks again.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Owner {
    Def(DefId),
    Instance(InstanceId),
}

/// One pass over the program.
struct Solver<'a> {
    program: &'a mut Program,
    diagnostics: Vec<Diagnostic>,
    /// Ground constraints that are known to hold.
    proven: HashSet<Constraint>,
    /// The lines on which earlier stages have found errors.
    faulty_lines: HashSet<(FileId, u32)>,
    /// The definitions with inferred types in which a constraint has failed. Their types may make
    /// no sense, so failures on the lines that use them are not reported.
    failed: HashSet<DefId>,
    /// What is being checked.
    current: Option<Owner>,
    /// For each context, those that have read it since it last grew.
    readers: HashMap<Owner, Vec<Owner>>,
    /// Those that have read a context that has grown since, and must be checked again.
    outdated: BTreeSet<Owner>,
    /// How often each context has grown after it was read.
    rounds: HashMap<Owner, u32>,
    /// The parameters of each definition that a hole leaves open, once they have been asked for.
    left_by_holes: HashMap<DefId, Rc<HashSet<u32>>>,
    is_over_limit: bool,
    effort: Effort,
}

impl<'a> Solver<'a> {
    fn new(program: &'a mut Program) -> Self {
        let (diagnostics, proven, faulty_lines, readers, outdated) = Default::default();
        Self {
            effort: Effort::starting(&program.types),
            program,
            diagnostics,
            proven,
            faulty_lines,
            failed: HashSet::new(),
            current: None,
            readers,
            outdated,
            rounds: HashMap::new(),
            left_by_holes: HashMap::new(),
            is_over_limit: false,
        }
    }

    fn check_module(&mut self, module: ModuleId, is_library_checked: bool) {
        for def in self.program.modules[module].items.checked.clone() {
            self.check(Owner::Def(def));
        }
        if is_library_checked || !self.program.modules[module].is_standard {
            for instance in self.program.modules[module].items.instances.clone() {
                self.check(Owner::Instance(instance));
            }
        }
    }

    fn check(&mut self, owner: Owner) {
        self.current = Some(owner);
        let earlier = self.diagnostics.len();
        let span = match owner {
            Owner::Def(def) => {
                self.check_def(def);
                self.program.defs[def].origin.span
            }
            Owner::Instance(instance) => {
                self.check_parents(instance);
                self.program.instances[instance].span
            }
        };
        if self.is_exhausted() {
            // A reduction also fails when the allowance is spent, so these messages may be wrong.
            self.diagnostics.truncate(earlier);
            self.diagnostics
                .extend(self.effort.mark_reported().then(|| Problem::Endless(span).into()));
            self.is_over_limit = true;
        }
    }

    fn is_exhausted(&self) -> bool {
        self.effort.is_spent(&self.program.types)
    }

    /// Notes that what is being checked depends on the context of `owner`. Those of traits' methods
    /// and of standard items are taken as fixed, and need no note.
    fn read(&mut self, owner: Owner) {
        let module = match owner {
            Owner::Def(id) if self.program.defs[id].is_method() => return,
            Owner::Def(id) => self.program.defs[id].origin.module,
            Owner::Instance(id) => self.program.instances[id].module,
        };
        if let Some(current) = self.current.filter(|_| !self.program.modules[module].is_standard) {
            let readers = self.readers.entry(owner).or_default();
            if readers.last() != Some(&current) {
                readers.push(current);
            }
        }
    }

    fn check_def(&mut self, id: DefId) {
        let Some(mut body) = self.program.defs[id].body.take() else { return };
        let def = &self.program.defs[id];
        let is_fixed = def.is_declared && self.program.modules[def.origin.module].is_standard;
        if let DefKind::Implementation(instance, index) = def.kind {
            self.check_method(id, Rc::make_mut(&mut body), instance, index);
        } else {
            let needs = self.check_body(Rc::make_mut(&mut body), &[]);
            self.warn_of_omissions(&body, &body.given, &needs);
            if !is_fixed {
                self.grow(Owner::Def(id), needs);
            }
        }
        self.program.defs[id].body = Some(body);
    }

    /// Checks an instance's version of a method.
    ///
    /// What it needs of the instance's parameters joins the instance's context. Of the method's own
    /// parameters it may need only what the trait declares, since a caller knows only the trait.
    fn check_method(&mut self, id: DefId, body: &mut Body, instance: InstanceId, index: u32) {
        let Instance { head, ref params, .. } = self.program.instances[instance];
        let shared = params.len() as u32;
        let declared = self.program.traits[head.trait_id].methods[index as usize];
        let types = &mut self.program.types;
        let args: Vec<_> = std::iter::once(head.ty)
            .chain((shared..body.open.start).map(|it| types.param(it)))
            .collect();
        // The first need of a trait's method is the trait itself. The others are its `with` clause.
        let mut granted: Vec<_> = (self.program.defs[declared].context[1..].iter())
            .map(|need| need.constraint.substitute(types, &args))
            .collect();
        granted.extend(self.program.instances[instance].given.iter().map(|need| need.constraint));
        let needs = self.check_body(body, &granted);
        let (of_instance, own): (Vec<_>, Vec<_>) = needs.into_iter().partition(|need| {
            self.program.types.params_in(need.constraint.ty).iter().all(|&param| param < shared)
        });
        let granted = self.program.with_ancestors(granted);
        let mut of_instance = of_instance;
        for need in &own {
            for constraint in self.not_implied(need.constraint, &granted) {
                let params = self.program.types.params_in(constraint.ty);
                if params.iter().all(|&param| param < shared) {
                    of_instance.push(Need { constraint, ..*need });
                } else if !body.has_errors {
                    let constraint = self.show(&body.params, constraint);
                    let method = self.program.defs[id].origin.name;
                    self.diagnostics.push(
                        Problem::MethodNeedsMore { span: need.span, method, constraint }.into(),
                    );
                }
            }
        }
        self.program.defs[id].context = own;
        self.grow_instance(instance, of_instance);
    }

    /// An instance of `Monad<T>` needs one of the parent `Applicative<T>`, and so whatever that
    /// needs.
    fn check_parents(&mut self, id: InstanceId) {
        self.effort.allow_for(1);
        let Instance { head, span, ref params, .. } = self.program.instances[id];
        let (params, mut needs) = (params.clone(), Vec::new());
        for parent in self.program.parents_of(head).collect::<Vec<_>>() {
            match self.reduce(parent) {
                Ok(rest) => {
                    needs.extend(rest.into_iter().map(|constraint| Need { constraint, span }))
                }
                Err(_) if self.program.has_lost_instances() => {}
                Err(failure) => {
                    let (head, missing) =
                        (self.show_head(id), self.show(&params, failure.constraint));
                    self.diagnostics.push(Problem::MissingParent { span, head, missing }.into());
                }
            }
        }
        self.grow_instance(id, needs);
    }

    /// Adds needs to an instance's context. That of a standard instance is fixed, so there a need
    /// that its `with` clause does not provide for gets a warning.
    fn grow_instance(&mut self, id: InstanceId, needs: Vec<Need>) {
        let instance = &self.program.instances[id];
        if !self.program.modules[instance.module].is_standard {
            return self.grow(Owner::Instance(id), needs);
        }
        let (params, given) =
            (instance.params.clone(), instance.given.iter().map(|it| it.constraint));
        let given = self.program.with_ancestors(given);
        self.warn_unless_implied(&params, &given, &needs);
    }

    /// Adds needs to a context. If any is new, the context's readers must be checked again.
    fn grow(&mut self, owner: Owner, needs: Vec<Need>) {
        let Some(&Need { span, .. }) = needs.last() else { return };
        let context = match owner {
            Owner::Def(id) => &mut self.program.defs[id].context,
            Owner::Instance(id) => &mut self.program.instances[id].context,
        };
        self.effort.add(context.len());
        let mut known: HashSet<_> = context.iter().map(|need| need.constraint).collect();
        let before = context.len();
        context.extend(needs.into_iter().filter(|need| known.insert(need.constraint)));
        if context.len() > before
            && let Some(readers) = self.readers.remove(&owner)
        {
            *self.rounds.entry(owner).or_default() += 1;
            self.outdated.extend(readers);
        }
        if self.rounds.get(&owner) > Some(&MOST_ROUNDS) {
            context.clear();
            self.is_over_limit = true;
            self.diagnostics.push(Problem::Endless(span).into());
        }
    }

    fn show(&self, params: &[TypeParam], constraint: Constraint) -> String {
        Printer::new(self.program, params, &[constraint.ty]).constraint(constraint)
    }

    fn show_head(&self, id: InstanceId) -> String {
        self.show(&self.program.instances[id].params, self.program.instances[id].head)
    }
}
