//! Proves that a module is safe to run: every index is in range, and every instruction finds the
//! kinds that it expects on the stack.
//!
//! Locals have declared kinds and the stack is empty wherever paths meet, so one pass over each
//! function is enough. An instruction pushes at most [`MAX_RESULTS`] entries and pops only what was
//! pushed, so that pass takes linear time.

mod code;
mod error;

pub use error::VerifyError;
use error::{Part, Problem};

use crate::{Constant, Function, Kind, Module};

/// The most fields of a block, arguments of an `apply`, parameters and locals of a function
/// together, and entries of its operand stack; also the largest tag.
pub(crate) const MAX_COUNT: u32 = (1 << 24) - 1;

/// The most results of a function.
pub const MAX_RESULTS: u32 = 255;

/// A module that [`verify`] has accepted.
#[derive(Clone, Debug)]
pub struct Verified {
    module: Module,
    max_stacks: Vec<u32>,
}

impl Verified {
    /// The module.
    pub fn module(&self) -> &Module {
        &self.module
    }

    /// The greatest depth of a function's operand stack.
    ///
    /// # Panics
    /// If the module has no such function.
    pub fn max_stack(&self, function: u32) -> u32 {
        self.max_stacks[function as usize]
    }
}

/// Checks every rule of the format that does not depend on what an `any` holds.
pub fn verify(module: Module) -> Result<Verified, VerifyError> {
    let verifier = Verifier::new(&module);
    let at = |part| move |problem| VerifyError { part, problem };
    verifier.entry().map_err(at(Part::Entry))?;
    for (index, place) in module.places.iter().enumerate() {
        let names = [place.definition, place.file];
        all_exist("name", &names, module.names.len())
            .and_then(|()| all_exist("earlier place", place.inlined_at.as_slice(), index))
            .map_err(at(Part::Place(index)))?;
    }
    for (index, function) in module.functions.iter().enumerate() {
        verifier.declarations(function).map_err(at(Part::Function(index)))?;
    }
    for (index, constant) in module.constants.iter().enumerate() {
        verifier.constant(index, constant).map_err(at(Part::Constant(index)))?;
    }
    let functions = 0..module.functions.len();
    let max_stacks = functions.map(|index| verifier.body(index)).collect::<Result<_, _>>()?;
    Ok(Verified { module, max_stacks })
}

struct Verifier<'a> {
    module: &'a Module,
    /// For each function, whether its parameters and its one result are all `any`.
    is_boxed: Vec<bool>,
}

impl<'a> Verifier<'a> {
    fn new(module: &'a Module) -> Self {
        let is_boxed = |function: &Function| {
            function.results == [Kind::Any] && function.params.iter().all(|&kind| kind == Kind::Any)
        };
        Self { module, is_boxed: module.functions.iter().map(is_boxed).collect() }
    }

    fn entry(&self) -> Result<(), Problem> {
        require(self.function(self.module.entry)?.params.is_empty(), Problem::EntryWithParameters)
    }

    /// Checks all of a function but its instructions.
    fn declarations(&self, function: &Function) -> Result<(), Problem> {
        all_exist("name", function.name.as_slice(), self.module.names.len())?;
        within("parameters and locals", function.params.len() + function.locals.len(), MAX_COUNT)?;
        within("results", function.results.len(), MAX_RESULTS)?;
        require(function.captures as usize <= function.params.len(), Problem::TooManyCaptures)?;
        for table in &function.tables {
            require(!table.is_empty(), Problem::EmptyTable)?;
            all_exist("instruction", table, function.code.len())?;
        }
        for &(start, place) in &function.lines {
            exists("instruction", start, function.code.len())?;
            exists("place", place, self.module.places.len())?;
        }
        require(function.lines.is_sorted_by_key(|line| line.0), Problem::LinesOutOfOrder)
    }

    fn constant(&self, index: usize, constant: &Constant) -> Result<(), Problem> {
        match constant {
            Constant::Block { tag, fields } => {
                block(*tag, fields.len())?;
                all_exist("earlier constant", fields, index)
            }
            Constant::Closure { function, captures } => {
                let expected = self.closure_function(*function)?.captures;
                require(captures.len() == expected as usize, Problem::WrongCaptures(expected))?;
                all_exist("earlier constant", captures, index)
            }
            _ => Ok(()),
        }
    }

    fn function(&self, index: u32) -> Result<&'a Function, Problem> {
        self.module.functions.get(index as usize).ok_or(Problem::NoSuch("function", index))
    }

    fn closure_function(&self, index: u32) -> Result<&'a Function, Problem> {
        let function = self.function(index)?;
        let takes_arguments = function.params.len() > function.captures as usize;
        require(self.is_boxed[index as usize] && takes_arguments, Problem::UnfitForClosure)?;
        Ok(function)
    }
}

fn block(tag: u32, fields: usize) -> Result<(), Problem> {
    require(fields > 0, Problem::NoFields)?;
    within("fields", fields, MAX_COUNT)?;
    within("as a tag", tag as usize, MAX_COUNT)
}

fn require(holds: bool, problem: Problem) -> Result<(), Problem> {
    if holds { Ok(()) } else { Err(problem) }
}

fn within(what: &'static str, count: usize, limit: u32) -> Result<(), Problem> {
    require(count <= limit as usize, Problem::OverLimit { what, count, limit })
}

fn exists(what: &'static str, index: u32, count: usize) -> Result<(), Problem> {
    require((index as usize) < count, Problem::NoSuch(what, index))
}

fn all_exist(what: &'static str, indices: &[u32], count: usize) -> Result<(), Problem> {
    indices.iter().try_for_each(|&index| exists(what, index, count))
}
