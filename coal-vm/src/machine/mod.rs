//! The state of one run, and the services that both engines use: collecting, allocating and running
//! primitives.
//!
//! A method here that takes `&mut self` may collect garbage. Before calling one, an engine makes
//! its frames visible as roots and stores its copy of [`Heap::next`].

#![allow(unsafe_code)]

mod constants;
mod outside;
mod trace;

use coal_bytecode::{Effect, Kind, Primitive, Verified};
use rug::Integer;

pub(crate) use outside::{Outside, call_host};
use trace::Trace;

use crate::api::{Ending, Options, Outcome, Stats};
use crate::fuel::Fuel;
use crate::heap::{Heap, Roots, Scope};
use crate::native::Tier;
use crate::primitive::{self, Context};
use crate::regex;
use crate::stop::{Stop, stream_failure};
use crate::value::{Value, Word};

/// What a collection needs of the interpreter. That is built on the machine, so the machine has
/// its state as a type parameter and does not name it.
pub(crate) trait Frames: Roots {
    /// Gives up the stack that is far from use, and tells how many bytes that was.
    fn shrink_stack(&mut self) -> usize;
}

pub(crate) struct Machine<'a, I> {
    pub(crate) heap: Heap,
    pub(crate) fuel: Fuel<'a>,
    pub(crate) interpreter: I,
    pub(crate) native: Tier<'a>,
    pub(crate) program: &'a Verified,
    pub(crate) options: &'a Options,
    pub(crate) constants: Vec<Value>,
    /// Roots for values that are in no frame, such as the arguments of a primitive.
    pub(crate) pinned: Vec<Value>,
    pub(crate) outside: Outside<'a>,
    pub(crate) trace: Trace<'a>,
    /// Where GMP puts a result before it is copied to the heap.
    pub(crate) scratch: Integer,
    pub(crate) regexes: regex::Cache,
}

impl<'a, I: Frames> Machine<'a, I> {
    /// A machine that is ready to run, or else how the run ends before it starts.
    pub(crate) fn new(
        program: &'a Verified,
        options: &'a Options,
        outside: Outside<'a>,
        interpreter: I,
    ) -> Result<Self, Ending> {
        let module = program.module();
        let mut heap =
            Heap::new(options.max_memory, module.functions.len(), options.collect_always)
                .map_err(|stop| stop.ending(options.max_memory.unwrap_or_default()))?;
        let constants =
            constants::build(&heap, program).map_err(|stop| stop.ending(heap.budget() as u64))?;
        heap.freeze_constants();
        Ok(Self {
            heap,
            fuel: Fuel::new(options),
            interpreter,
            native: Tier::default(),
            program,
            options,
            constants,
            pinned: Vec::new(),
            outside,
            trace: Trace::new(module),
            scratch: Integer::new(),
            regexes: regex::Cache::default(),
        })
    }

    /// Flushes the output, and tells how the run ended and what it cost.
    pub(crate) fn outcome(&mut self, result: Result<(), Stop>) -> Outcome {
        let ending = self.ending(result);
        let stats = self.native.complete(self.heap.stats());
        Outcome { ending, stats: Stats { fuel_used: self.fuel.used(), ..stats } }
    }

    fn ending(&mut self, result: Result<(), Stop>) -> Ending {
        let stopped = |stop: Stop| {
            self.outside.ending.take().unwrap_or_else(|| stop.ending(self.heap.budget() as u64))
        };
        let ending = result.map_or_else(stopped, |()| Ending::Finished);
        let flushed = self.outside.world.flush();
        self.outside.restore_terminal();
        match (ending, flushed) {
            (Ending::Fault(mut fault), _) => {
                (fault.frames, fault.omitted_frames) = self.trace.frames();
                Ending::Fault(fault)
            }
            (Ending::Finished, Err(error)) => stream_failure("write the output", &error),
            (Ending::Exited(status), Err(error)) => {
                match stream_failure("write the output", &error) {
                    Ending::OutputClosed => Ending::Exited(status),
                    failure => failure,
                }
            }
            (ending, _) => ending,
        }
    }

    pub(crate) fn collect(&mut self, scope: Scope) -> Result<(), Stop> {
        // A stack that has been deep is likely to be so again, and keeps its pages while it can.
        if scope == Scope::Whole || self.heap.is_short() {
            self.heap.refund(self.interpreter.shrink_stack() + self.native.shrink_stack());
        }
        if scope == Scope::Whole || self.heap.is_nearly_full() {
            self.regexes.clear(&self.heap);
        }
        let mut roots = AllRoots {
            interpreter: &mut self.interpreter,
            native: &mut self.native,
            pinned: &mut self.pinned,
        };
        self.heap.collect(scope, &mut roots)
    }

    /// Room for an object of `words` words, the header included.
    ///
    /// # Safety
    ///
    /// The caller writes an object of that size there before the next collection.
    pub(crate) unsafe fn allocate(&mut self, words: usize) -> Result<*mut Word, Stop> {
        // SAFETY: as the caller promises.
        unsafe { self.with_memory(|machine| machine.heap.allocate(words)) }
    }

    /// Counts memory outside the heap, such as a stack, toward the limit.
    pub(crate) fn charge(&mut self, bytes: usize) -> Result<(), Stop> {
        self.with_memory(|machine| machine.heap.charge(bytes))
    }

    /// Runs `attempt`, which allocates but does not collect. If it runs out of memory, it gets a
    /// second try after a major collection. So it must take its values from roots.
    pub(crate) fn with_memory<T>(
        &mut self,
        mut attempt: impl FnMut(&mut Self) -> Result<T, Stop>,
    ) -> Result<T, Stop> {
        if self.heap.is_due() {
            self.collect(Scope::Young)?;
        }
        let fuel = self.fuel.mark();
        match attempt(self) {
            Err(Stop::OutOfMemory) => {
                self.fuel.rewind(fuel);
                self.collect(Scope::Whole)?;
                attempt(self)
            }
            result => result,
        }
    }

    /// Does something that may collect while `words`, of these kinds, are in no frame. Those that
    /// are values are roots meanwhile, and are up to date afterwards.
    ///
    /// # Safety
    ///
    /// Each word of the kind `any` is a current value.
    pub(crate) unsafe fn holding<T>(
        &mut self,
        kinds: &[Kind],
        words: &mut [Word],
        action: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let base = self.pinned.len();
        // SAFETY: as the caller promises.
        self.pinned.extend(boxed(kinds).map(|index| unsafe { Value::from_bits(words[index]) }));
        let result = action(self);
        unpin(kinds, &self.pinned[base..], words);
        self.pinned.truncate(base);
        result
    }

    /// Makes any ropes among these values contiguous.
    pub(crate) fn flatten(&mut self, values: &mut [Value]) -> Result<(), Stop> {
        if values.iter().all(|&value| self.heap.halves(value).is_none()) {
            return Ok(());
        }
        let base = self.pinned.len();
        self.pinned.extend_from_slice(values);
        let result = self.with_memory(|Machine { heap, fuel, pinned, .. }| {
            pinned[base..].iter().try_for_each(|&value| primitive::rope::flatten(heap, fuel, value))
        });
        values.copy_from_slice(&self.pinned[base..]);
        self.pinned.truncate(base);
        result
    }

    /// Runs any primitive. Surplus arguments are ignored.
    ///
    /// # Safety
    ///
    /// Each argument that the primitive takes as an `any` is a current value.
    #[inline(always)]
    pub(crate) unsafe fn primitive(
        &mut self,
        primitive: Primitive,
        [a, b, c]: [Word; 3],
    ) -> Result<Word, Stop> {
        // SAFETY: as the caller promises.
        unsafe { self.run_primitive(primitive, a, b, c) }
    }

    /// This is [`Machine::with_memory`], but it pins the arguments only when it has to collect.
    /// They are apart so that they stay in registers.
    ///
    /// # Safety
    ///
    /// As for [`Machine::primitive`].
    #[inline(never)]
    unsafe fn run_primitive(
        &mut self,
        primitive: Primitive,
        a: Word,
        b: Word,
        c: Word,
    ) -> Result<Word, Stop> {
        // SAFETY: a failed attempt does not collect, so the arguments are current for each of these
        // calls.
        unsafe {
            if primitive.effect() == Effect::World {
                return outside::perform(self, primitive, [a, b, c]);
            }
            if !self.heap.is_due() {
                let fuel = self.fuel.mark();
                match self.compute(primitive, [a, b, c]) {
                    Err(Stop::OutOfMemory) => self.fuel.rewind(fuel),
                    result => return result,
                }
            }
            self.run_pinned(primitive, [a, b, c])
        }
    }

    /// # Safety
    ///
    /// As for [`Machine::primitive`].
    #[cold]
    unsafe fn run_pinned(
        &mut self,
        primitive: Primitive,
        mut args: [Word; 3],
    ) -> Result<Word, Stop> {
        // SAFETY: the arguments are current when they are pinned, and are brought up to date before
        // each attempt.
        unsafe {
            let (kinds, base) = (primitive.params(), self.pinned.len());
            self.pinned.extend(boxed(kinds).map(|index| Value::from_bits(args[index])));
            let result = self.with_memory(|machine| {
                unpin(kinds, &machine.pinned[base..], &mut args);
                machine.compute(primitive, args)
            });
            self.pinned.truncate(base);
            result
        }
    }

    /// # Safety
    ///
    /// As for [`Machine::primitive`].
    #[inline(always)]
    unsafe fn compute(&mut self, primitive: Primitive, args: [Word; 3]) -> Result<Word, Stop> {
        let Self { heap, fuel, scratch, regexes, .. } = self;
        let mut context = Context { primitive, heap, fuel, scratch, regexes };
        // SAFETY: as the caller promises.
        unsafe { primitive::compute(&mut context, args) }
    }
}

/// The positions of the words that are values.
fn boxed(kinds: &[Kind]) -> impl Iterator<Item = usize> {
    (0..kinds.len()).filter(|&index| kinds[index] == Kind::Any)
}

/// Brings the values among some words up to date.
fn unpin(kinds: &[Kind], pinned: &[Value], words: &mut [Word]) {
    boxed(kinds).zip(pinned).for_each(|(index, value)| words[index] = value.bits());
}

struct AllRoots<'m, 'a, I> {
    native: &'m mut Tier<'a>,
    interpreter: &'m mut I,
    pinned: &'m mut [Value],
}

impl<I: Roots> Roots for AllRoots<'_, '_, I> {
    fn visit(&mut self, scope: Scope, visit: &mut impl FnMut(&mut Value)) {
        self.pinned.iter_mut().for_each(&mut *visit);
        self.interpreter.visit(scope, visit);
        self.native.visit(scope, visit);
    }
}
