//! Superinstructions: runs of ops that one handler does, with no dispatch between them.
//!
//! The step `i += 1` at the end of a loop is two ops, each of which ends by jumping to the address
//! that it finds in the code. Fusing them replaces only the first address:
//!
//! ```text
//! before   | Increment           | operands | Goto | target |
//! after    | Increment-then-Goto | operands | Goto | target |
//! ```
//!
//! The new handler is [`Then`] of the two ops, which Rust compiles to one function. Nothing moves
//! and the second op keeps its own handler, so a jump may still land on it.
//!
//! [`Runs`] lists the runs that get such a handler, as a pattern made of types. An op matches
//! itself, `(A, B)` matches `A` and then `B`, `any![A, B]` matches the first of them that fits, and
//! `Maybe<A>` may match nothing. Matching builds up the type of the run, so Rust generates a
//! handler for each run that the pattern allows. They are the runs that are most frequent in the
//! benchmarks.

use std::any::TypeId;
use std::marker::PhantomData;

use coal_bytecode::Primitive as P;

use super::dispatch::{Handler, Next, Op, Registers, Status, Then, opcode};
use super::ops::branch::{Compare, Goto, IfObject, InRange, Switch};
use super::ops::call::{Call, Return, TailCall};
use super::ops::compute::{Compute, Divide, Load, Move, Perform, Quick, Unbox};
use super::ops::data::{Field, Fill, Make};
use super::ops::lazy::Force;
use super::ops::{Acc, Float, Imm, Mem};

/// The handler of a run that these ops start with.
pub(super) fn find(ops: &[(usize, TypeId)]) -> Option<Handler> {
    // Without sibling calls there is little to gain, and the handlers are slow to compile.
    if cfg!(sibling_calls) { Runs::find::<Nothing, End>(ops) } else { None }
}

/// The first of some patterns that matches.
macro_rules! any {
    ($only:ty $(,)?) => { $only };
    ($first:ty, $($rest:ty),+ $(,)?) => { Or<$first, any![$($rest),+]> };
}

type Runs = any![
    // Taking a value apart.
    (Maybe<TestOfShape>, (Field<true, Mem>, (Field<false, Mem>, Maybe<AfterTwoFields>))),
    (TestOfShape, (Field<true, Mem>, Maybe<any![UseOfField, Goto]>)),
    (IfObject<false, Acc>, (Field<true, Acc>, Maybe<InRange<Acc>>)),
    (any![Tag<Mem>, Tag<Acc>], any![Switch<Acc>, InRange<Acc>]),
    (Field<false, Mem>, (Field<false, Mem>, Maybe<Field<false, Mem>>)),
    (NamedField, (UnboxDouble, Maybe<Double>)),
    (NamedField, (Increment, Goto)),
    (NamedField, any![Force, UseOfField, IfObject<false, Acc>, Start, Ending]),
    (Field<true, Acc>, any![Field<false, Mem>, Field<true, Acc>, TestOfResult]),
    // Building one.
    (Maybe<Load>, (Make<2>, (Fill<Acc>, Maybe<any![LoopBack, (NamedField, LoopBack)]>))),
    (Maybe<Load>, (Construction, any![Return<1, Acc>, Make<2>, Goto])),
    (Load, any![Construction, Load, Return<1, Mem>, Fill<Mem>, Perform, Start, Ending]),
    // Integers.
    (InRange<Mem>, (Start, any![InRange<Acc>, Increment])),
    (Increment, (Increment, Ending)),
    (Start, (Step, Maybe<Closing>)),
    (Start, any![TestOfResult, Start, Construction, Return<1, Acc>, Ending]),
    (Step, any![Closing, Step, TestOfResult, Start, Ending]),
    (Test, any![Start, Test, IfObject<false, Mem>, NamedField, Return<1, Mem>, Ending]),
    (Verdict, InRange<Acc>),
    // Doubles.
    (Double, any![Double, DoubleTest, BoxDouble, Goto]),
    (InRange<Mem>, Compute<MUL_F64, Mem, Mem>),
    (Move, any![Ending, Move, Load, Start]),
];

type TestOfShape = any![IfObject<false, Mem>, InRange<Acc>];
type NamedField = any![Field<true, Mem>, Field<false, Mem>];
type AfterTwoFields = any![
    (Field<false, Mem>, Maybe<(Field<false, Mem>, Maybe<Field<false, Mem>>)>),
    Field<true, Mem>,
    Call<1>,
    Call<2>,
];
type UseOfField = any![TestOfResult, Field<true, Acc>, Field<true, Mem>, Step, Return<1, Acc>];
type Construction = any![Make<1>, Make<2>, Make<3>, Make<4>, Make<5>];
type LoopBack = any![Goto, (Move, any![Goto, (Move, Goto)])];
type Ending = any![LoopBack, Call<1>, Call<2>, Call<3>, TailCall<1>, TailCall<2>];
type Increment = Compute<ADD, Mem, Imm>;

/// The first op of an integer expression.
type Start = any![
    Increment,
    Compute<ADD, Mem, Mem>,
    Compute<SUB, Mem, Mem>,
    Compute<MUL, Mem, Imm>,
    Compute<MUL_I32, Mem, Mem>,
    Compute<{ P::AndI64 as u8 }, Mem, Imm>,
    Compute<{ P::I64ToI32 as u8 }, Mem, Imm>,
    Divide<true, Mem>,
    Quick<{ P::SubBig as u8 }, Mem, Imm>,
];

/// A further op of an integer expression.
type Step = any![
    Compute<ADD, Acc, Imm>,
    Compute<ADD, Acc, Mem>,
    Compute<SUB, Acc, Mem>,
    Compute<MUL, Acc, Imm>,
    Compute<MUL_I32, Acc, Mem>,
    Divide<true, Acc>,
    Unbox<Acc>,
];

type Closing = any![(Divide<true, Acc>, Maybe<any![Goto, Return<1, Acc>]>), Return<1, Acc>, Goto];

type TestOfResult = any![
    InRange<Acc>,
    Compare<EQUAL, true, Acc, Mem>,
    Compare<EQUAL, false, Acc, Mem>,
    Compare<LESS, true, Acc, Mem>,
    Compare<LESS, false, Acc, Mem>,
    Compare<LESS, true, Mem, Acc>,
    Compare<LESS, false, Mem, Acc>,
    Switch<Acc>,
];

type Test = any![
    InRange<Mem>,
    InRange<Acc>,
    Compare<EQUAL, true, Acc, Mem>,
    Compare<LESS, true, Mem, Mem>,
    Compare<LESS, false, Mem, Mem>,
];

/// A primitive whose result is mostly tested at once.
type Verdict = any![
    Perform,
    Quick<{ P::LtBig as u8 }, Mem, Mem>,
    Quick<{ P::LtBig as u8 }, Mem, Imm>,
    Quick<{ P::LeBig as u8 }, Mem, Mem>,
    Quick<{ P::EqBig as u8 }, Mem, Mem>,
    Quick<{ P::StringCharAt as u8 }, Mem, Mem>,
    Quick<{ P::StringEq as u8 }, Acc, Mem>,
    Quick<{ P::StringEq as u8 }, Mem, Mem>,
];

type Double = any![
    Compute<MUL_F64, Mem, Mem>,
    Compute<MUL_F64, Mem, Imm>,
    Compute<MUL_F64, Float, Mem>,
    Compute<MUL_F64, Float, Imm>,
    Compute<{ P::AddF64 as u8 }, Float, Mem>,
    Compute<SUB_F64, Mem, Mem>,
    Compute<SUB_F64, Mem, Float>,
    Compute<SUB_F64, Float, Mem>,
];

type DoubleTest = any![Compare<LESS_F64, true, Imm, Float>, Compare<LESS_F64, false, Float, Imm>];
type BoxDouble = Quick<{ P::BoxF64 as u8 }, Float, Imm>;
type UnboxDouble = Quick<{ P::UnboxF64 as u8 }, Acc, Imm>;
type Tag<A> = Quick<{ P::Tag as u8 }, A, Imm>;

const ADD: u8 = P::AddI64 as u8;
const SUB: u8 = P::SubI64 as u8;
const MUL: u8 = P::MulI64 as u8;
const MUL_I32: u8 = P::MulI32 as u8;
const MUL_F64: u8 = P::MulF64 as u8;
const SUB_F64: u8 = P::SubF64 as u8;
const EQUAL: u8 = P::EqI64 as u8;
const LESS: u8 = P::LtI64 as u8;
const LESS_F64: u8 = P::LtF64 as u8;

/// An op matches itself, and a pair of patterns matches one after the other.
trait Pattern {
    /// Matches this and then `Rest`, and gives the handler for `Run` followed by all that matched.
    fn find<Run: Op, Rest: Pattern>(ops: &[(usize, TypeId)]) -> Option<Handler>;
}

impl<O: Op> Pattern for O {
    #[inline]
    fn find<Run: Op, Rest: Pattern>(ops: &[(usize, TypeId)]) -> Option<Handler> {
        let (_, rest) = ops.split_first().filter(|(first, _)| first.1 == TypeId::of::<O>())?;
        Rest::find::<Then<Run, O>, End>(rest)
    }
}

impl<A: Pattern, B: Pattern> Pattern for (A, B) {
    #[inline]
    fn find<Run: Op, Rest: Pattern>(ops: &[(usize, TypeId)]) -> Option<Handler> {
        A::find::<Run, (B, Rest)>(ops)
    }
}

struct Or<A, B>(PhantomData<(A, B)>);

impl<A: Pattern, B: Pattern> Pattern for Or<A, B> {
    #[inline]
    fn find<Run: Op, Rest: Pattern>(ops: &[(usize, TypeId)]) -> Option<Handler> {
        match A::find::<Run, Rest>(ops) {
            None => B::find::<Run, Rest>(ops),
            found => found,
        }
    }
}

struct Maybe<A>(PhantomData<A>);

impl<A: Pattern> Pattern for Maybe<A> {
    #[inline]
    fn find<Run: Op, Rest: Pattern>(ops: &[(usize, TypeId)]) -> Option<Handler> {
        match A::find::<Run, Rest>(ops) {
            None => Rest::find::<Run, End>(ops),
            found => found,
        }
    }
}

struct End;

impl Pattern for End {
    #[inline]
    fn find<Run: Op, Rest: Pattern>(_: &[(usize, TypeId)]) -> Option<Handler> {
        Some(opcode::<Run>().handler)
    }
}

/// The run of no ops.
struct Nothing;

impl Op for Nothing {
    type Operands = ();

    #[inline(always)]
    unsafe fn run<K: Next>(r: Registers, (): &()) -> Status {
        // SAFETY: this op has no code, so `r` is at the op that `K` runs.
        unsafe { K::run(r) }
    }
}
