//! Direct threading: each op in the code is the address of its handler, followed by its operands.
//!
//! A handler gets the interpreter's registers as arguments and ends by calling the next handler,
//! which an optimised build turns into a jump. Other builds return to a loop after each op. So does
//! any op that needs a [`Service`], which keeps the handlers free of calls and of stack frames.
//!
//! Nothing here checks anything, so nearly all of it is `unsafe`. The contracts use two terms.
//!
//! Registers are *live* if they come from [`Registers::load`] and nothing else has used the machine
//! since, `fp` is the top frame, and `hp` has been advanced only over whole objects.
//!
//! Registers, or the saved ones in a machine, are *at an op* if they are live, `ip` is the start of
//! an op that the translator wrote, and the frame is as the translator expected it there. Then:
//!
//! - the op is followed by the operands and the list that its type says;
//! - every [`Slot`] that it names lies within the stack, and every [`Jump`] leads to an op;
//! - a slot that it reads has been written, with the kind that the verifier proved, and one of the
//!   kind `any` holds a current value;
//! - once it has written its result, the registers are at the next op.

use std::any::TypeId;
use std::marker::PhantomData;

use super::Machine;
use crate::heap::Heap;
use crate::stop::Stop;
use crate::value::{Value, Word};

/// The unit of translated code.
pub(crate) type CodeUnit = u32;

/// The units in a handler's address.
pub(crate) const HANDLER_UNITS: usize = units::<Handler>();

pub(crate) const fn units<T>() -> usize {
    size_of::<T>() / size_of::<CodeUnit>()
}

/// `Ok` asks the loop to go on from the saved registers.
pub(crate) type Status = Result<(), Stop>;

/// Runs an op. The arguments are [`Registers`] that are at that op.
///
/// The third and fourth arguments are in the registers that x86-64 division and shifts need.
pub(crate) type Handler =
    unsafe fn(*const CodeUnit, *mut Word, Word, usize, *mut Machine<'static>, f64) -> Status;

/// The rare or heavy part of an op. It works on the saved registers, and may collect. They must
/// be at the op that the service belongs to.
pub(crate) type Service = unsafe fn(&mut Machine) -> Status;

/// The position of a word in a frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(transparent)]
pub(crate) struct Slot(pub(super) u32);

/// The address of an op, which is filled in once the code has its place.
#[derive(Clone, Copy)]
#[repr(C, packed(4))]
pub(crate) struct Jump(pub(crate) *const CodeUnit);

impl Jump {
    pub(crate) const UNRESOLVED: Self = Self(std::ptr::null());
}

/// One step of translated code.
pub(crate) trait Op: 'static {
    /// A `repr(C)` type without padding, aligned to at most a [`CodeUnit`].
    type Operands: Copy;

    /// Does the step, with `r.ip` at its start, and goes on with `K` if it does not jump.
    ///
    /// # Safety
    ///
    /// `r` is at an op of this type, these are its operands, and the op after it is one that `K`
    /// can run.
    unsafe fn run<K: Next>(r: Registers, operands: &Self::Operands) -> Status;
}

/// What follows an op.
pub(crate) trait Next {
    /// Runs the op at `r.ip`.
    ///
    /// # Safety
    ///
    /// `r` is at an op, and if this type names ops, they are the ones that are there.
    unsafe fn run(r: Registers) -> Status;
}

/// Goes on with whatever op comes next.
struct Dispatch;

impl Next for Dispatch {
    #[inline(always)]
    unsafe fn run(r: Registers) -> Status {
        // SAFETY: as the caller promises.
        unsafe { r.dispatch() }
    }
}

/// Goes on with an op that is known to be `O`, and then with `K`.
struct Known<O, K>(PhantomData<(O, K)>);

impl<O: Op, K: Next> Next for Known<O, K> {
    #[inline(always)]
    unsafe fn run(r: Registers) -> Status {
        // SAFETY: the caller promises that the op is an `O`, so these are its operands.
        unsafe { O::run::<K>(r, r.operands::<O::Operands>()) }
    }
}

/// Two ops in a row, run by one handler. The second keeps its own handler in the code, so that
/// jumps and services can still go on from there.
pub(crate) struct Then<A, B>(PhantomData<(A, B)>);

impl<A: Op, B: Op> Op for Then<A, B> {
    type Operands = A::Operands;

    #[inline(always)]
    unsafe fn run<K: Next>(r: Registers, operands: &A::Operands) -> Status {
        // SAFETY: this handler is only given to an `A` that a `B` follows.
        unsafe { A::run::<Known<B, K>>(r, operands) }
    }
}

/// # Safety
///
/// The arguments are registers that are at an `O`.
unsafe fn handler<O: Op>(
    ip: *const CodeUnit,
    fp: *mut Word,
    acc: Word,
    hp: usize,
    machine: *mut Machine<'static>,
    float: f64,
) -> Status {
    // SAFETY: as the caller promises.
    unsafe { Known::<O, Dispatch>::run(Registers { ip, fp, acc, hp, machine, float }) }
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
    pub(crate) ip: *const CodeUnit,
    /// The first slot of the current frame.
    pub(crate) fp: *mut Word,
    /// A copy of the latest result that is not an `f64`. Reading it is faster than reading the
    /// slot.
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
        let hp = machine.heap.next();
        Self { ip, fp, acc, float, hp, machine: std::ptr::from_mut(machine).cast() }
    }

    /// Gives the machine, with all that it needs of the registers to collect or to fault.
    ///
    /// # Safety
    ///
    /// The registers are live. The result is not used once other registers have used the machine,
    /// nor after the handler has returned.
    #[inline(always)]
    pub(crate) unsafe fn save(self) -> &'static mut Machine<'static> {
        // SAFETY: live registers have the machine to themselves, and `hp` is its allocation
        // pointer.
        unsafe {
            let machine = &mut *self.machine;
            machine.heap.set_next(self.hp);
            (machine.interpreter.ip, machine.interpreter.stack.fp) = (self.ip, self.fp);
            machine
        }
    }

    /// Calls the handler of the op at `ip`.
    ///
    /// # Safety
    ///
    /// The registers are at an op.
    #[inline(always)]
    pub(crate) unsafe fn enter(self) -> Status {
        // SAFETY: an op starts with its handler, which expects these registers.
        unsafe {
            let handler = self.ip.cast::<Handler>().read_unaligned();
            handler(self.ip, self.fp, self.acc, self.hp, self.machine, self.float)
        }
    }

    /// Goes on with the op at `ip`.
    ///
    /// # Safety
    ///
    /// The registers are at an op.
    #[inline(always)]
    pub(crate) unsafe fn dispatch(self) -> Status {
        // SAFETY: as the caller promises.
        unsafe {
            if cfg!(sibling_calls) {
                return self.enter();
            }
            let saved = &mut self.save().interpreter;
            (saved.acc, saved.float) = (self.acc, self.float);
            Ok(())
        }
    }

    /// Leaves the rest of this op to a service. The accumulators are lost.
    ///
    /// # Safety
    ///
    /// The registers are at an op that the service belongs to.
    #[inline(always)]
    pub(crate) unsafe fn serve(self, service: Service) -> Status {
        // SAFETY: as the caller promises.
        unsafe { service(self.save()) }
    }

    /// Like [`Registers::serve`], for a path that is seldom taken.
    ///
    /// # Safety
    ///
    /// The registers are at an op that the service belongs to.
    #[inline(always)]
    pub(crate) unsafe fn fall_back(self, service: Service) -> Status {
        // SAFETY: as the caller promises.
        unsafe { serve_seldom(self.ip, self.fp, service, self.hp, self.machine) }
    }

    /// # Safety
    ///
    /// The registers are at an op.
    #[inline(always)]
    pub(crate) unsafe fn ill_typed(self) -> Status {
        // SAFETY: this service suits any op.
        unsafe { self.fall_back(|_| Err(Stop::IllTyped)) }
    }

    /// Goes on after the current op, whose operands are a `T` and whose list has `count` units.
    ///
    /// # Safety
    ///
    /// The current op has done its work, and `K` can run the op after it.
    #[inline(always)]
    pub(crate) unsafe fn next<K: Next, T>(self, _: &T, count: usize) -> Status {
        // SAFETY: as the caller promises.
        unsafe { K::run(Self { ip: after::<T>(self.ip, count), ..self }) }
    }

    /// Writes the op's result to a slot and to the accumulator, and goes on.
    ///
    /// # Safety
    ///
    /// As for [`Registers::next`], and this is the slot for the op's result, which has the right
    /// kind.
    #[inline(always)]
    pub(crate) unsafe fn give<K: Next, T>(self, operands: &T, slot: Slot, result: Word) -> Status {
        // SAFETY: as the caller promises.
        unsafe {
            self.set(slot, result);
            Self { acc: result, ..self }.next::<K, T>(operands, 0)
        }
    }

    /// # Safety
    ///
    /// The current op has done its work, and the jump is one of its own.
    #[inline(always)]
    pub(crate) unsafe fn jump(self, jump: &Jump) -> Status {
        // SAFETY: as the caller promises.
        unsafe { Self { ip: keep_apart(jump.0 as Word) as *const CodeUnit, ..self }.dispatch() }
    }

    /// # Safety
    ///
    /// As for [`Registers::jump`] and [`Registers::next`].
    #[inline(always)]
    pub(crate) unsafe fn branch<K: Next, T>(
        self,
        operands: &T,
        is_taken: bool,
        jump: &Jump,
    ) -> Status {
        // SAFETY: as the caller promises.
        unsafe { if is_taken { self.jump(jump) } else { self.next::<K, T>(operands, 0) } }
    }

    /// # Safety
    ///
    /// The registers are live.
    #[inline(always)]
    pub(crate) unsafe fn machine(&self) -> &Machine<'static> {
        // SAFETY: the machine is lent to the handlers while they run.
        unsafe { &*self.machine }
    }

    /// # Safety
    ///
    /// The registers are live, and the result is not used to allocate or to change the stack.
    #[inline(always)]
    pub(crate) unsafe fn machine_mut(&mut self) -> &mut Machine<'static> {
        // SAFETY: the machine is lent to the handlers while they run, and they run one at a time.
        unsafe { &mut *self.machine }
    }

    /// # Safety
    ///
    /// The registers are live.
    #[inline(always)]
    pub(crate) unsafe fn heap(&self) -> &Heap {
        // SAFETY: as the caller promises.
        unsafe { &self.machine().heap }
    }

    /// # Safety
    ///
    /// As for [`operands`], with `ip`.
    #[inline(always)]
    pub(crate) unsafe fn operands<'a, T>(self) -> &'a T {
        // SAFETY: as the caller promises.
        unsafe { operands(self.ip) }
    }

    /// # Safety
    ///
    /// The registers are live, and the slot is in the frame and has been written.
    #[inline(always)]
    pub(crate) unsafe fn get(self, slot: Slot) -> Word {
        // SAFETY: the slot is in the frame, and has been written.
        unsafe { *self.fp.add(slot.0 as usize) }
    }

    /// # Safety
    ///
    /// As for [`Registers::get`], and the slot holds a current value.
    #[inline(always)]
    pub(crate) unsafe fn value(self, slot: Slot) -> Value {
        // SAFETY: as the caller promises.
        unsafe { Value::from_bits(self.get(slot)) }
    }

    /// # Safety
    ///
    /// The registers are live, and the slot is in the frame or in the room that is kept above it.
    #[inline(always)]
    pub(crate) unsafe fn set(self, slot: Slot, word: Word) {
        // SAFETY: the slot is in the frame, or in the room that is kept above it.
        unsafe { *self.fp.add(slot.0 as usize) = word }
    }

    /// The word in one of the slots that are listed after the operands.
    ///
    /// # Safety
    ///
    /// The registers are at an op with these operands, whose list is longer than `index`.
    #[inline(always)]
    pub(crate) unsafe fn listed<T>(self, _: &T, index: usize) -> Word {
        // SAFETY: as the caller promises.
        unsafe { self.get(read(after::<T>(self.ip, index))) }
    }

    /// The words in the first `N` listed slots.
    ///
    /// # Safety
    ///
    /// The registers are at an op with these operands, whose list has at least `N` slots.
    #[inline(always)]
    pub(crate) unsafe fn gather<const N: usize, T>(self, operands: &T) -> [Word; N] {
        // SAFETY: as the caller promises.
        unsafe {
            let mut words = [0; N];
            for (index, word) in words.iter_mut().enumerate() {
                *word = self.listed(operands, index);
            }
            words
        }
    }
}

/// # Safety
///
/// As for [`Registers::serve`].
#[cold]
#[inline(never)]
unsafe fn serve_seldom(
    ip: *const CodeUnit,
    fp: *mut Word,
    service: Service,
    hp: usize,
    machine: *mut Machine<'static>,
) -> Status {
    // SAFETY: as the caller promises.
    unsafe { Registers { ip, fp, acc: 0, float: 0.0, hp, machine }.serve(service) }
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
///
/// # Safety
///
/// `ip` is the start of an op whose operands are a `T`. They are not rewritten, and the code is not
/// dropped, during `'a`.
#[inline(always)]
pub(crate) unsafe fn operands<'a, T>(ip: *const CodeUnit) -> &'a T {
    const { assert!(align_of::<T>() <= align_of::<CodeUnit>()) };
    // SAFETY: the operands follow the handler, and need no more alignment than code has.
    unsafe { &*ip.add(HANDLER_UNITS).cast() }
}

/// The address that is `count` units past the operands of the op at `ip`.
#[inline(always)]
pub(crate) fn after<T>(ip: *const CodeUnit, count: usize) -> *const CodeUnit {
    ip.wrapping_add(HANDLER_UNITS + units::<T>() + count)
}

/// Reads what the translator has put at this place in the code.
///
/// # Safety
///
/// The translator has put a `T` there, in code that has not been dropped.
#[inline(always)]
pub(crate) unsafe fn read<T: Copy>(place: *const CodeUnit) -> T {
    // SAFETY: as the caller promises.
    unsafe { place.cast::<T>().read_unaligned() }
}
