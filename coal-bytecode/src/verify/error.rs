//! What the verifier reports.

use crate::Kind;

/// The first rule that a module breaks, and where.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the bytecode is invalid: {part}: {problem}")]
pub struct VerifyError {
    pub(super) part: Part,
    pub(super) problem: Problem,
}

/// A part of a module, named as in a listing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub(super) enum Part {
    #[error("entry")]
    Entry,
    #[error("place p{0}")]
    Place(usize),
    #[error("constant c{0}")]
    Constant(usize),
    #[error("function f{0}")]
    Function(usize),
    #[error("function f{function}, instruction {index} (`{mnemonic}`)")]
    Instruction { function: usize, index: usize, mnemonic: &'static str },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub(super) enum Problem {
    #[error("there is no {0} {1}")]
    NoSuch(&'static str, u32),
    #[error("{count} {what} is over the limit of {limit}")]
    OverLimit { what: &'static str, count: usize, limit: u32 },
    #[error("the entry function has parameters")]
    EntryWithParameters,
    #[error("it has more captures than parameters")]
    TooManyCaptures,
    #[error("a jump table is empty")]
    EmptyTable,
    #[error("its lines are out of order")]
    LinesOutOfOrder,
    #[error("control runs off its end")]
    RunsOffEnd,
    #[error("a block needs at least one field")]
    NoFields,
    #[error("at least one argument is needed")]
    NoArguments,
    #[error("the function's number of captures is {0}")]
    WrongCaptures(u32),
    #[error("the function must go from captures and arguments, all `any`, to one `any`")]
    UnfitForClosure,
    #[error("the function must take exactly one parameter besides its captures")]
    UnfitForThunk,
    #[error("the function must go from nothing to one `any`")]
    UnfitForGlobal,
    #[error("the callee's results differ from this function's")]
    DifferentResults,
    #[error("it needs a stack depth of {needed}, and finds {found}")]
    Underflow { needed: usize, found: usize },
    #[error("it needs `{expected}` on the stack, and finds `{found}`")]
    WrongKind { expected: Kind, found: Kind },
    #[error("it leaves values behind on the stack")]
    Leftovers,
    #[error("it is a jump's target, and the stack is not empty")]
    StackAtTarget,
}
