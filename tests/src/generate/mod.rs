//! Makes well-typed programs at random.
//!
//! An expression is built from the type that it must have. A rule that cannot make that type
//! from what is in scope gives `None`, and another is tried. Two habits keep programs from being
//! dead code: a body is usually built around a name that nothing has used yet (see `consume`),
//! and `main` prints a call of every definition, on values read from the input so that the
//! optimiser cannot know them. Each program has its own few scalar types and its own weights for
//! the rules, which makes some programs dense in what others lack.

mod arrays;
mod blocks;
mod call;
mod collections;
mod consume;
mod containers;
mod definitions;
mod entry;
mod expr;
mod fold;
mod holes;
mod literal;
mod machines;
mod pattern;
mod records;
mod traits;
mod types;

use proptest::prelude::RngExt;
use proptest::test_runner::TestRng;

use crate::model::{Constraint, Data, Expr, Item, Layout, Name, Program, Signature, Type};
use crate::reference::Library;

/// How many more levels an expression may have.
type Depth = u32;

/// How many compound expressions a definition or a statement of `main` may have.
const FUEL: usize = 12;

struct Local {
    name: Name,
    ty: Type,
    is_used: bool,
}

struct Generator<'a> {
    rng: &'a mut TestRng,
    library: Vec<&'a Signature>,
    items: Vec<Item>,
    data: Vec<Data>,
    /// The program's own definitions and methods, and the generic `let`s in scope.
    callable: Vec<Signature>,
    locals: Vec<Local>,
    /// Types made from the variables of the definition in hand.
    rigid: Vec<Type>,
    /// The constraints that the definition in hand may rely on.
    assumed: Vec<Constraint>,
    /// The type or trait whose instances are being written. To use one would be recursion.
    unsettled: Option<Name>,
    scalars: Vec<Type>,
    weights: Vec<usize>,
    /// Whether pure code may print as it is evaluated.
    has_traces: bool,
    /// Whether lists may go through `laden`, which makes it plain what is kept alive.
    has_ballast: bool,
    /// What [`arrays`] works with, if this program has such code.
    array_types: Vec<Type>,
    array_functions: Vec<Signature>,
    fuel: usize,
    names: usize,
}

/// A program that, among other things, calls each of `featured`.
pub(crate) fn generate(rng: &mut TestRng, library: &Library, featured: &[&Signature]) -> Program {
    let mut generator = Generator {
        rng,
        library: library.signatures().collect(),
        items: Vec::new(),
        data: Data::built_in(),
        callable: Vec::new(),
        locals: Vec::new(),
        rigid: Vec::new(),
        assumed: Vec::new(),
        unsettled: None,
        scalars: Vec::new(),
        weights: Vec::new(),
        has_traces: false,
        has_ballast: false,
        array_types: Vec::new(),
        array_functions: Vec::new(),
        fuel: FUEL,
        names: 0,
    };
    generator.choose_scalars();
    generator.choose_weights();
    generator.declare_types();
    if featured.iter().all(|signature| call::has_fixed_order(signature)) && generator.chance(15) {
        generator.has_traces = true;
    }
    let has_traces = generator.has_traces;
    generator
        .library
        .retain(|it| if has_traces { call::has_fixed_order(it) } else { &*it.name != "trace" });
    generator.has_ballast = generator.chance(30);
    if !has_traces && generator.chance(30) {
        generator.define_array_functions();
    } else {
        if generator.chance(20) {
            generator.define_bind();
        }
        generator.declare_traits();
        generator.define_all();
        if generator.chance(10) {
            generator.implement_functor();
        }
    }
    let (main, input) = generator.main(featured);
    let libraries = generator.below(Layout::MOST_LIBRARIES + 1);
    let layout = Layout { libraries, seed: generator.rng.random() };
    Program { items: generator.items, main, input, layout }
}

impl Generator<'_> {
    fn below(&mut self, limit: usize) -> usize {
        self.rng.random_range(0..limit)
    }

    fn between(&mut self, least: usize, most: usize) -> usize {
        self.rng.random_range(least..=most)
    }

    fn chance(&mut self, percent: usize) -> bool {
        self.below(100) < percent
    }

    fn pick<T>(&mut self, options: impl IntoIterator<Item = T>) -> Option<T> {
        let mut options: Vec<T> = options.into_iter().collect();
        (!options.is_empty()).then(|| options.swap_remove(self.below(options.len())))
    }

    fn one_of<T: Clone>(&mut self, options: &[T]) -> T {
        options[self.below(options.len())].clone()
    }

    /// Between `least` and `most` results of `make`.
    fn several<T>(
        &mut self,
        least: usize,
        most: usize,
        mut make: impl FnMut(&mut Self) -> T,
    ) -> Vec<T> {
        (0..self.between(least, most)).map(|_| make(self)).collect()
    }

    /// The first success of a few tries.
    fn attempt<T>(
        &mut self,
        tries: usize,
        mut make: impl FnMut(&mut Self) -> Option<T>,
    ) -> Option<T> {
        (0..tries).find_map(|_| make(self))
    }

    fn fresh(&mut self, stem: &str) -> Name {
        self.names += 1;
        format!("{stem}{}", self.names).into()
    }

    /// Runs `make`, and then forgets the names that it brought into scope.
    fn scoped<T>(&mut self, make: impl FnOnce(&mut Self) -> T) -> T {
        let (locals, callable) = (self.locals.len(), self.callable.len());
        let made = make(self);
        self.locals.truncate(locals);
        self.callable.truncate(callable);
        made
    }

    fn declare(&mut self, stem: &str, ty: &Type) -> Name {
        let name = self.fresh(stem);
        self.locals.push(Local { name: name.clone(), ty: ty.clone(), is_used: false });
        name
    }

    /// A use of a local that passes `test`: most often one that nothing has used, and a recent one.
    fn local(&mut self, test: impl Fn(&Local) -> bool) -> Option<Expr> {
        let mut fitting: Vec<_> =
            (0..self.locals.len()).filter(|&i| test(&self.locals[i])).collect();
        if fitting.iter().any(|&i| !self.locals[i].is_used) && self.chance(80) {
            fitting.retain(|&i| !self.locals[i].is_used);
        }
        let index = self.pick(fitting.clone())?.max(self.pick(fitting)?);
        let local = &mut self.locals[index];
        local.is_used = true;
        Some(Expr::local(&local.name, &local.ty))
    }
}
