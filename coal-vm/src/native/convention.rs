//! What machine code and the runtime agree on: where values are passed, and what code can ask for.

#![allow(unsafe_code)]

use std::cell::Cell;

use coal_bytecode::{Kind, Primitive};

use super::x64::Register;
use crate::heap::{SMALL_WORDS, WORD};
use crate::primitive::Context;
use crate::stop::Stop;
use crate::value::Word;

/// The registers in which Cranelift's `tail` convention passes integers, and returns them.
pub(super) const ARGUMENTS: [Register; 6] =
    [Register::RDI, Register::RSI, Register::RDX, Register::RCX, Register::R8, Register::R9];
pub(super) const RESULTS: [Register; 6] =
    [Register::RAX, Register::RCX, Register::RDX, Register::RSI, Register::RDI, Register::R8];
const FLOAT_REGISTERS: usize = 8;

/// The most arguments that a closure is given at once, which leaves a register for the closure.
pub(crate) const MOST_APPLIED: usize = ARGUMENTS.len() - 1;

/// A closure that holds more than this is extended by the runtime, and not by [`Unit::Partial`].
pub(crate) const MOST_HELD: usize = 16;

/// The words that code may allocate after one comparison with [`Shared::heap_limit`].
pub(super) const HEADROOM: u32 = SMALL_WORDS as u32;

/// The most locals and operands that may be live at once in compiled code.
pub(super) const MOST_LIVE: usize = 255;

/// The words that code reaches by their addresses. They are current while code runs.
#[derive(Default)]
#[repr(C)]
pub(super) struct Shared {
    /// Where code jumps to suspend itself.
    pub(super) gate: Cell<usize>,
    /// The stack pointer of the runtime.
    pub(super) host_stack: Cell<usize>,
    /// The address of a [`Context`], for the primitives that are called directly.
    pub(super) context: Cell<usize>,
    /// The allocation pointer, while it is not in its register.
    pub(super) next: Cell<usize>,
    /// An allocation pointer up to this has [`HEADROOM`] before it.
    pub(super) heap_limit: Cell<usize>,
    /// A stack pointer below this must ask for more stack before a call.
    pub(super) stack_limit: Cell<usize>,
    pub(super) fuel: Cell<i64>,
    /// The runtime's answer to a request.
    pub(super) answer: Cell<Word>,
}

impl Shared {
    /// Takes over the state of the heap and the fuel, for code to go on with.
    #[inline]
    pub(super) fn load(&self, Context { heap, fuel, .. }: &Context) {
        self.next.set(heap.next());
        self.heap_limit.set(heap.limit().saturating_sub(SMALL_WORDS * WORD));
        self.fuel.set(fuel.left);
    }

    /// Gives it back.
    ///
    /// # Safety
    ///
    /// `next` is fit for [`crate::heap::Heap::set_next`].
    #[inline]
    pub(super) unsafe fn unload(&self, Context { heap, fuel, .. }: &mut Context) {
        // SAFETY: as the caller promises.
        unsafe { heap.set_next(self.next.get()) };
        fuel.left = self.fuel.get();
    }
}

/// Where an argument or a result is passed. Nothing is passed on the stack.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Location {
    /// An index into [`ARGUMENTS`] or [`RESULTS`].
    Integer(usize),
    /// The number of an `xmm` register.
    Float(usize),
    /// As a [`Word`], in the transfer buffer at the value's position.
    Buffer,
}

/// The position and location of each value, last first. In that order a closure's arguments are
/// already where its function wants them, however many values the closure holds.
pub(super) fn locations(kinds: &[Kind]) -> impl Iterator<Item = (usize, Location)> {
    let (mut integers, mut floats) = (0..ARGUMENTS.len(), 0..FLOAT_REGISTERS);
    kinds.iter().enumerate().rev().map(move |(position, kind)| {
        let register = match kind {
            Kind::F32 | Kind::F64 => floats.next().map(Location::Float),
            Kind::Any | Kind::I32 | Kind::I64 => integers.next().map(Location::Integer),
        };
        (position, register.unwrap_or(Location::Buffer))
    })
}

/// What is compiled as one piece.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Unit {
    Function(u32),
    /// The loop with its head at an instruction, entered from the interpreter and left to it.
    Loop {
        function: u32,
        head: u32,
    },
    /// The rest of a function or of such a loop, from an instruction at which it has lost a bet.
    Resumption {
        function: u32,
        head: Option<u32>,
        pc: u32,
    },
    /// Does the work of `force`.
    Force,
    /// Does a pure primitive, given three words and the primitive's index.
    Primitive,
    /// Does an `array.set` that is more than a plain store. It preserves every register, takes the
    /// arguments from the transfer buffer, and leaves the result in [`Shared::answer`].
    Change(Primitive),
    /// Does any pure primitive in that same way. Saving all the registers makes it slow, but it costs
    /// the code around it nothing.
    Aside(Primitive),
    /// Makes a closure that holds the `given` arguments as well, and still lacks some.
    Partial {
        held: u8,
        given: u8,
    },
    /// Applies a closure to the `wanted` arguments that it lacks, and the result to the rest.
    Surplus {
        wanted: u8,
        given: u8,
    },
}

impl Unit {
    /// A function, or its loop with this head.
    pub(crate) fn of(function: u32, head: Option<u32>) -> Self {
        head.map_or(Self::Function(function), |head| Self::Loop { function, head })
    }

    pub(crate) fn head(self) -> Option<u32> {
        match self {
            Self::Loop { head, .. } => Some(head),
            Self::Resumption { head, .. } => head,
            _ => None,
        }
    }

    pub(crate) fn function(self) -> Option<u32> {
        match self {
            Self::Function(function) | Self::Loop { function, .. } => Some(function),
            Self::Resumption { function, .. } => Some(function),
            Self::Force | Self::Primitive | Self::Change(_) | Self::Aside(_) => None,
            Self::Partial { .. } | Self::Surplus { .. } => None,
        }
    }
}

/// What code can call. Each has an address that suspends the code and asks the runtime.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Request {
    /// Runs a unit. Once that is compiled, its callers are patched to go there directly.
    Run(Unit),
    /// Applies a closure to this many arguments, for which it has no adapter.
    Apply(u8),
    /// Answers with a primitive's result, for the words in the argument registers. If the
    /// primitive is not given, its index is in the fourth.
    Primitive(Option<Primitive>),
    /// Answers with the result of a host import, for the values in the transfer buffer.
    Host(u32),
    /// Answers with the value of a global that has none yet.
    Global(u32),
    /// Makes [`HEADROOM`] in the nursery.
    Collect,
    GrowStack,
    Refuel,
    /// The write barrier, for the address in the first argument register.
    Remember,
    Fault(Stop),
    /// A return has reached a stack barrier.
    Barrier,
    /// The unit that the runtime entered has returned.
    Finish,
}

impl Request {
    /// Whether objects may move before the answer comes.
    pub(super) fn may_collect(self) -> bool {
        !matches!(self, Self::Refuel | Self::Remember | Self::Fault(_))
    }
}

/// A set of the slots in which a frame keeps values across calls.
#[derive(Clone, Copy, Default)]
pub(super) struct Slots([u64; 4]);

impl Slots {
    pub(super) fn first_absent(self) -> u8 {
        Self(self.0.map(|word| !word)).iter().next().expect("live values are fewer than slots")
    }

    pub(super) fn iter(self) -> impl Iterator<Item = u8> {
        (0..).zip(self.0).flat_map(|(index, word): (u32, u64)| {
            let without_lowest = |&rest: &u64| Some(rest & rest.wrapping_sub(1));
            std::iter::successors(Some(word), without_lowest)
                .take_while(|&rest| rest != 0)
                .map(move |rest| (index * u64::BITS + rest.trailing_zeros()) as u8)
        })
    }
}

impl FromIterator<u8> for Slots {
    fn from_iter<I: IntoIterator<Item = u8>>(slots: I) -> Self {
        let mut words = [0; 4];
        slots.into_iter().for_each(|slot| words[usize::from(slot / 64)] |= 1 << (slot % 64));
        Self(words)
    }
}
