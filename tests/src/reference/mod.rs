//! The reference evaluator: what a generated program means, worked out as plainly as possible.
//!
//! It walks the tree with an environment. Types are passed at run time and pick the instances,
//! every integer is a `rug::Integer` cut to its width, and functions take one argument at a time.
//! The standard library is modelled in Rust. Nothing here uses the compiler or the VM.

mod derived;
mod environment;
mod expr;
mod globals;
mod holes;
mod library;
mod pattern;
mod value;

use std::cell::{Cell, RefCell};
use std::collections::{BTreeMap, VecDeque};

use crate::model::{Bindings, Data, Item, Name, Program};
use environment::Environment;
pub(crate) use library::Library;
use value::Value;

/// How much work a program may take. It also bounds the size of its values.
const BUDGET: usize = 20_000;

/// Enough for dropping the deepest values that the budget can pay for.
const STACK_BYTES: usize = BUDGET * 8192;

/// Why a program has no output to compare.
#[derive(Debug, PartialEq)]
pub(crate) enum Stop {
    TooCostly,
    /// The language leaves the result open, as for the last digit of `hypot` of huge numbers.
    Unspecified,
    /// The program uses a name or an instance that it lacks, or no clause matches.
    Stuck(String),
}

type Outcome<T = Value> = Result<T, Stop>;

struct Evaluator {
    items: Vec<Item>,
    data: Vec<Data>,
    library: Library,
    constants: RefCell<BTreeMap<(Name, Bindings), Value>>,
    budget: Cell<usize>,
    input: RefCell<VecDeque<String>>,
    output: RefCell<String>,
}

/// What the program prints.
pub(crate) fn evaluate(program: &Program, library: &Library) -> Result<String, Stop> {
    stacker::grow(STACK_BYTES, || run(&holes::without_unused_holes(program), library))
}

fn run(program: &Program, library: &Library) -> Outcome<String> {
    let declared = program.items.iter().filter_map(|item| match item {
        Item::Data(data) => Some(data.clone()),
        _ => None,
    });
    let evaluator = Evaluator {
        items: program.items.clone(),
        data: Data::built_in().into_iter().chain(declared).collect(),
        library: library.clone(),
        constants: RefCell::default(),
        budget: Cell::new(BUDGET),
        input: RefCell::new(program.input.iter().cloned().collect()),
        output: RefCell::default(),
    };
    evaluator.perform(&evaluator.expr(&program.main, &Environment::default())?)?;
    Ok(evaluator.output.take())
}

impl Evaluator {
    fn spend(&self, work: usize) -> Outcome<()> {
        self.budget.set(self.budget.get().checked_sub(work).ok_or(Stop::TooCostly)?);
        Ok(())
    }

    fn apply(&self, function: &Value, arguments: impl IntoIterator<Item = Value>) -> Outcome {
        arguments.into_iter().try_fold(function.clone(), |function, argument| {
            self.spend(1)?;
            let Value::Function(body) = function else {
                unreachable!("only functions are applied")
            };
            body(self, argument)
        })
    }

    /// Runs an `IO` action.
    fn perform(&self, action: &Value) -> Outcome {
        self.apply(&action.parts()[0], [Value::unit()])
    }
}
