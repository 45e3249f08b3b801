//! Direct threading: each op in the code is the address of its handler, followed by its operands.
//!
//! A handler gets the interpreter's registers as arguments and ends by calling the next handler,
//! which an optimised build turns into a jump. Other builds return to a loop after each op. So does
//! any op that needs a [`Service`], which keeps the handlers free of calls and of stack frames.
//!
//! The accessors here trust the translator: every [`Slot`] lies within its frame, every [`Jump`]
//! leads to an op, and an op is followed by the operands and the list that its type says.

use std::any::TypeId;
use std::marker::PhantomData;

use crate::heap::Heap;
use crate::machine::{Machine, Stop};
use crate::value::{Value, Word};

/// The unit of translated code.
pub(crate) type Unit = u32;

/// The units in a handler's address.
pub(crate) const HANDLER_UNITS: usize = units::<Handler>();

pub(crate) const fn units<T>() -> usize {
    size_of::<T>() / size_of::<Unit>()
}

/// `Ok` asks the loop to go on from the saved registers.
pub(crate) type Status = Result<(), Stop>;

/// The third and fourth arguments are in the registers that x86-64 division and shifts need.
pub(crate) type Handler =
    fn(*const Unit, *mut Word, Word, usize, *mut Machine<'static>, f64) -> Status;

/// The rare or heavy part of an op. It works on the saved registers, and may collect.
pub(crate) type Service = fn(&mut Machine) -> Status;

/// The position of a word in a frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(transparent)]
pub(crate) struct Slot(pub(super) u32);

/// The address of an op, which is filled in once the code has its place.
#[derive(Clone, Copy)]
#[repr(C, packed(4))]
pub(crate) struct Jump(pub(crate) *const Unit);

impl Jump {
    pub(crate) const UNRESOLVED: Self = Self(std::ptr::null());
}

/// One step of translated code.
pub(crate) trait Op: 'static {
    /// A `repr(C)` type without padding, aligned to at most a [`Unit`].
    type Operands: Copy;

    /// Does the step, with `r.ip` at its start, and goes on with `K` if it does not jump.
    fn run<K: Next>(r: Registers, operands: &Self::Operands) -> Status;
}

/// What follows an op.
pub(crate) trait Next {
    /// Runs the op at `r.ip`.
    fn run(r: Registers) -> Status;
}

/// Goes on with whatever op comes next.
struct Dispatch;

impl Next for Dispatch {
    #[inline(always)]
    fn run(r: Registers) -> Status {
        r.dispatch()
    }
}

/// Goes on with an op that is known to be `O`, and then with `K`.
struct Known<O, K>(PhantomData<(O, K)>);

impl<O: Op, K: Next> Next for Known<O, K> {
    #[inline(always)]
    fn run(r: Registers) -> Status {
        O::run::<K>(r, r.operands::<O::Operands>())
    }
}

/// Two ops in a row, run by one handler. The second keeps its own handler in the code, so that
/// jumps and services can still go on from there.
pub(crate) struct Then<A, B>(PhantomData<(A, B)>);

impl<A: Op, B: Op> Op for Then<A, B> {
    type Operands = A::Operands;

    #[inline(always)]
    fn run<K: Next>(r: Registers, operands: &A::Operands) -> Status {
        A::run::<Known<B, K>>(r, operands)
    }
}

fn handler<O: Op>(
    ip: *const Unit,
    fp: *mut Word,
    acc: Word,
    hp: usize,
    machine: *mut Machine<'static>,
    float: f64,
) -> Status {
    Known::<O, Dispatch>::run(Registers { ip, fp, acc, hp, machine, float })
}

/// An op whose operands are a `T`, as a value.
pub(crate) struct Opcode<T> {
    pub(crate) handler: Handler,
    pub(crate) id: TypeId,
    operands: PhantomData<T>,
}

pub(crate) fn opcode<O: Op>() -> Opcode<O::Operands> {
    Opcode { handler: handler::<O>, id: TypeId::of::<O>(), operands: PhantomData }
}

/// The interpreter's state while handlers run.
#[derive(Clone, Copy)]
pub(crate) struct Registers {
    /// The current op.
    pub(crate) ip: *const Unit,
    /// The first slot of the current frame.
    pub(crate) fp: *mut Word,
    /// A copy of the latest result that is not an `f64`. Reading it is faster than reading the slot.
    pub(crate) acc: Word,
    /// A copy of the latest `f64` result.
    pub(crate) float: f64,
    /// Stands for [`Heap::next`].
    pub(crate) hp: usize,
    pub(crate) machine: *mut Machine<'static>,
}

impl Registers {
    /// The registers as they were saved.
    #[inline(always)]
    pub(crate) fn load(machine: &mut Machine) -> Self {
        let saved = &machine.interpreter;
        let (ip, fp, acc, float) = (saved.ip, saved.stack.fp, saved.acc, saved.float);
        let hp = machine.heap.next.get();
        Self { ip, fp, acc, float, hp, machine: std::ptr::from_mut(machine).cast() }
    }

    /// Gives the machine, with all that it needs of the registers to collect or to fault.
    #[inline(always)]
    pub(crate) fn save(self) -> &'static mut Machine<'static> {
        // SAFETY: the machine is lent to the handlers while they run, and they run one at a time.
        let machine = unsafe { &mut *self.machine };
        machine.heap.next.set(self.hp);
        (machine.interpreter.ip, machine.interpreter.stack.fp) = (self.ip, self.fp);
        machine
    }

    /// Calls the handler of the op at `ip`.
    #[inline(always)]
    pub(crate) fn enter(self) -> Status {
        // SAFETY: an op starts with its handler.
        let handler = unsafe { self.ip.cast::<Handler>().read_unaligned() };
        handler(self.ip, self.fp, self.acc, self.hp, self.machine, self.float)
    }

    /// Goes on with the op at `ip`.
    #[inline(always)]
    pub(crate) fn dispatch(self) -> Status {
        if cfg!(sibling_calls) {
            return self.enter();
        }
        let saved = &mut self.save().interpreter;
        (saved.acc, saved.float) = (self.acc, self.float);
        Ok(())
    }

    /// Leaves the rest of this op to a service. The accumulators are lost.
    #[inline(always)]
    pub(crate) fn serve(self, service: Service) -> Status {
        service(self.save())
    }

    /// Like [`Registers::serve`], for a path that is seldom taken.
    #[inline(always)]
    pub(crate) fn fall_back(self, service: Service) -> Status {
        serve_seldom(self.ip, self.fp, service, self.hp, self.machine)
    }

    #[inline(always)]
    pub(crate) fn ill_typed(self) -> Status {
        self.fall_back(|_| Err(Stop::IllTyped))
    }

    /// Goes on after the current op, whose operands are a `T` and whose list has `count` units.
    #[inline(always)]
    pub(crate) fn next<K: Next, T>(self, _: &T, count: usize) -> Status {
        K::run(Self { ip: after::<T>(self.ip, count), ..self })
    }

    /// Writes the op's result to a slot and to the accumulator, and goes on.
    #[inline(always)]
    pub(crate) fn give<K: Next, T>(self, operands: &T, slot: Slot, result: Word) -> Status {
        self.set(slot, result);
        Self { acc: result, ..self }.next::<K, T>(operands, 0)
    }

    #[inline(always)]
    pub(crate) fn jump(self, jump: &Jump) -> Status {
        Self { ip: keep_apart(jump.0 as Word) as *const Unit, ..self }.dispatch()
    }

    #[inline(always)]
    pub(crate) fn branch<K: Next, T>(self, operands: &T, is_taken: bool, jump: &Jump) -> Status {
        if is_taken { self.jump(jump) } else { self.next::<K, T>(operands, 0) }
    }

    #[inline(always)]
    pub(crate) fn machine(&self) -> &Machine<'static> {
        // SAFETY: the machine is lent to the handlers while they run.
        unsafe { &*self.machine }
    }

    #[inline(always)]
    pub(crate) fn machine_mut(&mut self) -> &mut Machine<'static> {
        // SAFETY: the machine is lent to the handlers while they run, and they run one at a time.
        unsafe { &mut *self.machine }
    }

    #[inline(always)]
    pub(crate) fn heap(&self) -> &Heap {
        &self.machine().heap
    }

    #[inline(always)]
    pub(crate) fn operands<'a, T>(self) -> &'a T {
        operands(self.ip)
    }

    #[inline(always)]
    pub(crate) fn get(self, slot: Slot) -> Word {
        // SAFETY: the slot is in the frame, and has been written.
        unsafe { *self.fp.add(slot.0 as usize) }
    }

    #[inline(always)]
    pub(crate) fn value(self, slot: Slot) -> Value {
        Value(self.get(slot))
    }

    #[inline(always)]
    pub(crate) fn set(self, slot: Slot, word: Word) {
        // SAFETY: the slot is in the frame, or in the room that is kept above it.
        unsafe { *self.fp.add(slot.0 as usize) = word }
    }

    /// The word in one of the slots that are listed after the operands.
    #[inline(always)]
    pub(crate) fn listed<T>(self, _: &T, index: usize) -> Word {
        self.get(read(after::<T>(self.ip, index)))
    }

    /// The words in the first `N` listed slots.
    #[inline(always)]
    pub(crate) fn gather<const N: usize, T>(self, operands: &T) -> [Word; N] {
        let mut words = [0; N];
        for (index, word) in words.iter_mut().enumerate() {
            *word = self.listed(operands, index);
        }
        words
    }
}

#[cold]
#[inline(never)]
fn serve_seldom(
    ip: *const Unit,
    fp: *mut Word,
    service: Service,
    hp: usize,
    machine: *mut Machine<'static>,
) -> Status {
    Registers { ip, fp, acc: 0, float: 0.0, hp, machine }.serve(service)
}

/// Gives a word back, and keeps the compiler from merging the path that it is on with another.
///
/// If `ip` were computed from the program's data, every later op would wait for that data. On
/// separate paths it follows from a predicted branch.
#[inline(always)]
pub(crate) fn keep_apart(word: Word) -> Word {
    #[cfg(sibling_calls)]
    let mut word = word;
    #[cfg(sibling_calls)]
    // SAFETY: there are no instructions.
    unsafe {
        std::arch::asm!("/* {0} */", inout(reg) word, options(nomem, nostack, preserves_flags));
    }
    word
}

/// The operands of the op at `ip`.
#[inline(always)]
pub(crate) fn operands<'a, T>(ip: *const Unit) -> &'a T {
    const { assert!(align_of::<T>() <= align_of::<Unit>()) };
    // SAFETY: the operands follow the handler, and code lives as long as the machine.
    unsafe { &*ip.add(HANDLER_UNITS).cast() }
}

/// The address that is `count` units past the operands of the op at `ip`.
#[inline(always)]
pub(crate) fn after<T>(ip: *const Unit, count: usize) -> *const Unit {
    ip.wrapping_add(HANDLER_UNITS + units::<T>() + count)
}

/// Reads what the translator has put at this place in the code.
#[inline(always)]
pub(crate) fn read<T: Copy>(place: *const Unit) -> T {
    // SAFETY: code lives as long as the machine.
    unsafe { place.cast::<T>().read_unaligned() }
}
