//! Builds the whole program from its entry, with a copy of each definition for each choice of
//! instances and record shapes that it is used at. No dictionary exists at run time.
//!
//! ```text
//! fun twice(x) = x + x               twice<int32>(x)  = add.i32 x x
//! fun first((a, _)) = a              twice<double>(x) = add.f64 x x
//! twice(first((1, 'a'))),            first(pair)      = field 0 of pair
//! twice(first((1.5, "b")))
//! ```
//!
//! `twice` needs `Numeric`, so each type gets a copy, in which `+` is a known function. No
//! constraint mentions the types of `first`, so they are *erased*, and one copy serves all.
//!
//! Naming a copy only reserves its function and queues a [`Job`] to fill it, so long chains of calls
//! take no native stack. Everything that is made is paid from one budget, counted in statements.

mod array;
mod callee;
mod closures;
mod copy;
mod derive;
mod gaps;
mod problem;
mod record;
mod scope;
mod statement;
mod streams;
mod undecided;

use std::rc::Rc;

use hashbrown::{HashMap, HashSet};

use self::callee::Callable;
use self::derive::Derived;
use self::problem::Problem;
use crate::diagnostic::Diagnostic;
use crate::ir::{self, Atom, Builder, Exit, FuncId, Line, Op, PlaceId};
use crate::library::{VisibleInstances, check_on_demand, has_holes, has_impure_code};
use crate::loader::relative_path;
use crate::lower;
use crate::lower::elements::ElementParams;
use crate::lower::layout::Shared;
use crate::lower::reads_first::ReadsFirst;
use crate::lower::template::Template;
use crate::model::tree::Body;
use crate::model::{DefId, Generics, Program, Ty, TypeId, Tys};
use crate::source::Span;

/// How deep the types that select a copy may nest.
const DEPTH_LIMIT: u32 = 5000;
/// The size of all copies together is limited to this, and [`GROWTH_LIMIT`] times the source's.
const BASE_SIZE_LIMIT: usize = 500_000;
const GROWTH_LIMIT: usize = 20;
/// This much work on types counts toward that limit as one statement does.
const STEPS_PER_STATEMENT: usize = 128;

/// A definition, lowered once for all its copies.
struct Definition {
    id: DefId,
    name: Rc<str>,
    file: Rc<str>,
    is_standard: bool,
    body: Rc<Body>,
    generics: Generics,
    template: Template,
}

/// What a reserved function is to hold.
enum Contents {
    Copy(Rc<Definition>, Tys, VisibleInstances),
    Derived(Derived, Ty),
}

struct Job {
    id: FuncId,
    contents: Contents,
    /// What asked for it.
    origin: Origin,
}

/// The statement at hand.
#[derive(Clone, Copy)]
struct Origin {
    place: PlaceId,
    /// The last place in the program's own source that led here.
    span: Span,
}

struct Specializer<'a> {
    program: &'a mut Program,
    shared: Shared,
    output: ir::Program,
    definitions: HashMap<DefId, Rc<Definition>>,
    /// The definitions that have one copy for all types. Their templates are not kept.
    sole_copies: HashMap<DefId, Callable>,
    /// What a definition or a method is at some types.
    callables: HashMap<(DefId, Tys, VisibleInstances), Callable>,
    derived: HashMap<(Derived, Ty), FuncId>,
    /// The data types whose size the budget allows for.
    declarations: HashSet<TypeId>,
    places: HashMap<(DefId, u32), PlaceId>,
    jobs: Vec<Job>,
    origin: Origin,
    has_impure_code: bool,
    frees_trees: bool,
    /// How many more statements may be made.
    budget: usize,
}

/// What may be done beyond the plain translation.
#[derive(Clone, Copy)]
pub(crate) struct Liberties {
    /// Arrays may be [read before they change](crate::lower::reads_first).
    pub(crate) reorder: bool,
    /// A definition's typed tree may be freed once it is lowered, as nothing will ask for it later.
    pub(crate) free_trees: bool,
}

/// The program that runs the action of `entry`, a function from `unit`, at these type arguments.
pub(crate) fn specialize(
    program: &mut Program,
    entry: DefId,
    type_args: &[Ty],
    liberties: Liberties,
) -> Result<ir::Program, Diagnostic> {
    let origin = Origin { place: PlaceId::default(), span: program.defs[entry].origin.span };
    let mut shared = Shared::default();
    shared.element_params = ElementParams::new(program);
    if liberties.reorder {
        shared.reads_first = ReadsFirst::new(program);
    }
    let has_impure_code = has_impure_code(program);
    // These may have to be lowered a second time, in the order in which they are written.
    let may_start_over = liberties.reorder && (has_impure_code || has_holes(program));
    let (output, definitions, callables, derived, declarations, places, jobs) = Default::default();
    let mut specializer = Specializer {
        program,
        shared,
        output,
        definitions,
        sole_copies: HashMap::new(),
        callables,
        derived,
        declarations,
        places,
        jobs,
        origin,
        has_impure_code,
        frees_trees: liberties.free_trees && !may_start_over,
        budget: BASE_SIZE_LIMIT,
    };
    match specializer.run(entry, type_args) {
        // Only now is it known that the order could be seen.
        Ok(())
            if may_start_over
                && specializer.shared.has_escapes
                && specializer.shared.reads_first.has_reordered =>
        {
            drop(specializer);
            specialize(program, entry, type_args, Liberties { reorder: false, ..liberties })
        }
        Ok(()) => Ok(specializer.finish()),
        Err(problem) => Err(problem.diagnose(specializer.program, specializer.origin.span)),
    }
}

impl Specializer<'_> {
    fn run(&mut self, entry: DefId, type_args: &[Ty]) -> Result<(), Problem> {
        self.output.entry = self.reserve();
        let definition = self.definition(entry);
        self.origin.place = self.place(&definition, self.origin.span);
        let mut out = Builder::new(definition.name.clone(), 0, self.origin.place);
        let main = self.callable(entry, type_args.into(), VisibleInstances::All)?;
        let action = self.call(&mut out, main, &[Atom::UNIT]);
        let result = out.push(Op::Perform, [action, Atom::UNIT]);
        out.exit(Exit::Return(smallvec::smallvec![result]));
        self.output.functions[self.output.entry] = out.finish();
        while let Some(Job { id, contents, origin }) = self.jobs.pop() {
            self.origin = origin;
            let steps_before = self.program.types.steps();
            match contents {
                Contents::Copy(definition, args, visible) => {
                    copy::copy(self, id, &definition, args, visible)?
                }
                Contents::Derived(derived, ty) => self.derive(id, derived, ty)?,
            }
            self.spend((self.program.types.steps() - steps_before) / STEPS_PER_STATEMENT)?;
        }
        Ok(())
    }

    fn finish(self) -> ir::Program {
        let Shared { constants, imports, has_escapes, .. } = self.shared;
        let mut imports: Vec<_> = imports.into_iter().collect();
        imports.sort_unstable_by_key(|import| import.1);
        let imports = imports.into_iter().map(|import| import.0).collect();
        ir::Program { constants, imports, has_escapes, ..self.output }
    }

    fn reserve(&mut self) -> FuncId {
        self.output.functions.push(ir::Function::default());
        FuncId::new(self.output.functions.len() - 1)
    }

    fn queue(&mut self, contents: Contents) -> FuncId {
        let id = self.reserve();
        self.jobs.push(Job { id, contents, origin: self.origin });
        id
    }

    fn spend(&mut self, size: usize) -> Result<(), Problem> {
        self.budget = self.budget.checked_sub(size).ok_or(Problem::TooLarge)?;
        Ok(())
    }

    fn definition(&mut self, id: DefId) -> Rc<Definition> {
        if let Some(definition) = self.definitions.get(&id) {
            return definition.clone();
        }
        let body = check_on_demand(self.program, id);
        let template = lower::lower(self.program, &mut self.shared, &body);
        drop(body);
        if self.frees_trees {
            self.program.free_tree(id);
        }
        self.budget += GROWTH_LIMIT * template.size;
        let generics = Generics::of_checked(self.program, id);
        let def = &self.program.defs[id];
        let generics = self.shared.element_params.mark(self.program, def.scheme.ty, generics);
        let module = &self.program.modules[def.origin.module];
        let definition = Rc::new(Definition {
            id,
            name: [module.name.as_str(), ".", def.origin.name.as_str()].concat().into(),
            file: relative_path(module.path.as_str()).into(),
            is_standard: module.is_standard,
            generics,
            body: self.program.checked_body(id),
            template,
        });
        self.definitions.insert(id, definition.clone());
        definition
    }

    fn place(&mut self, definition: &Definition, span: Span) -> PlaceId {
        let line = self.program.sources[span.file].line(span.start);
        *self.places.entry((definition.id, line)).or_insert_with(|| {
            let (definition, file) = (definition.name.clone(), definition.file.clone());
            self.output.places.add(Line { definition, file, number: line })
        })
    }
}
