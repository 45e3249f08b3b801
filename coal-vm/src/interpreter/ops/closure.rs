//! Ops that apply closures.
//!
//! A closure holds the first arguments of its function. Applying it to exactly the rest is quick.
//! Too few make a new closure. Each surplus argument waits in a frame of its own, whose link
//! applies the result to it.

use crate::heap::{Header, ObjectShape};
use crate::interpreter::Machine;
use crate::interpreter::dispatch::{
    CodeUnit, Next, Op, Registers, Slot, Status, after, operands, read,
};
use crate::interpreter::reserve;
use crate::interpreter::stack::SafepointId;
use crate::stop::Stop;
use crate::value::Value;

/// The room above every frame holds this many arguments.
pub(crate) const MOST_QUICK_PARAMETERS: usize = 64;

/// The words in the frame of a surplus argument: the argument, and the link of the next frame.
pub(crate) const SURPLUS_FRAME: u32 = 2;

/// The slots of the arguments are listed after these operands.
#[derive(Clone, Copy)]
#[repr(C)]
pub(crate) struct Applying {
    pub(crate) closure: Slot,
    pub(crate) count: u32,
}

impl Registers {
    /// For a closure or thunk that lacks exactly `missing` arguments, the function's entry.
    ///
    /// # Safety
    ///
    /// The registers are live, and the header is that of a closure or thunk.
    #[inline(always)]
    pub(super) unsafe fn quick_entry(
        &self,
        header: Header,
        missing: usize,
    ) -> Option<*const CodeUnit> {
        // SAFETY: the label of a closure or thunk is the index of a function.
        unsafe {
            let callees = &self.machine().interpreter.code.callees;

            let callee = callees.get_unchecked(header.label() as usize);
            (callee.quick_arity == header.fields() + missing).then_some(callee.entry)
        }
    }

    /// Copies the `count` arguments that a closure or thunk holds to the first slots.
    ///
    /// # Safety
    ///
    /// The registers are live, the object holds that many, and [`Registers::quick_entry`] has
    /// accepted it.
    #[inline(always)]
    pub(super) unsafe fn unpack(self, object: Value, count: usize) {
        // SAFETY: the object has that many words, and a quick function has no more parameters than
        // there is room for.
        unsafe {
            for index in 0..count {
                // Volatile reads keep this short loop a plain one.
                self.spread(index, [object.address().add(1 + index).read_volatile()]);
            }
        }
    }

    /// The closure in a slot, the number of arguments that it holds and its entry, if it lacks `N`.
    ///
    /// # Safety
    ///
    /// The registers are live, and the slot holds a current value.
    #[inline(always)]
    unsafe fn saturated<const N: usize>(
        self,
        slot: Slot,
    ) -> Option<(Value, usize, *const CodeUnit)> {
        // SAFETY: the slot is as the caller promises, and the shape is checked.
        unsafe {
            let closure = self.value(slot);
            let header =
                self.heap().header(closure).filter(|header| header.is(ObjectShape::Closure))?;
            Some((closure, header.fields(), self.quick_entry(header, N)?))
        }
    }
}

/// Applies a closure to `N` arguments. The link follows their list.
pub(crate) struct Apply<const N: usize>;

impl<const N: usize> Op for Apply<N> {
    type Operands = Applying;

    #[inline(always)]
    unsafe fn run<K: Next>(r: Registers, o: &Applying) -> Status {
        // SAFETY: the op lists `N` values, and its link follows them. With those that the closure
        // holds, they are exactly its function's arguments.
        unsafe {
            let Some((closure, held, entry)) = r.saturated::<N>(o.closure) else {
                return r.fall_back(apply::<false>);
            };
            let args = r.gather::<N, _>(o);
            let callee = r.push_frame(after::<Applying>(r.ip, N));
            callee.spread(held, args);
            callee.unpack(closure, held);
            callee.start(entry)
        }
    }
}

pub(crate) struct TailApply<const N: usize>;

impl<const N: usize> Op for TailApply<N> {
    type Operands = Applying;

    #[inline(always)]
    unsafe fn run<K: Next>(r: Registers, o: &Applying) -> Status {
        // SAFETY: the op lists `N` values. With those that the closure holds, they are exactly its
        // function's arguments.
        unsafe {
            let Some((closure, held, entry)) = r.saturated::<N>(o.closure) else {
                return r.fall_back(apply::<true>);
            };
            r.spread(held, r.gather::<N, _>(o));
            r.unpack(closure, held);
            Registers { ip: entry, ..r }.dispatch()
        }
    }
}

/// Applies a closure to any number of arguments.
pub(crate) struct ApplyMany<const IS_TAIL: bool>;

impl<const IS_TAIL: bool> Op for ApplyMany<IS_TAIL> {
    type Operands = Applying;

    #[inline(always)]
    unsafe fn run<K: Next>(r: Registers, _: &Applying) -> Status {
        // SAFETY: the service is this op's.
        unsafe { r.serve(apply::<IS_TAIL>) }
    }
}

/// # Safety
///
/// The saved registers are at an op whose operands are an [`Applying`], and which has a link unless
/// `IS_TAIL`.
#[inline(never)]
unsafe fn apply<const IS_TAIL: bool>(machine: &mut Machine) -> Status {
    // SAFETY: the op names a value and lists `count` more. The function is that of a closure, and
    // the top frame is emptied for it.
    unsafe {
        let Machine { interpreter, heap, pinned, .. } = machine;
        let (ip, stack) = (interpreter.ip, &mut interpreter.stack);
        let o = operands::<Applying>(ip);
        let closure = Value::from_bits(*stack.slot(o.closure));
        let header = heap.header(closure).filter(|header| header.is(ObjectShape::Closure));
        let function = header.ok_or(Stop::IllTyped)?.label();
        let base = pinned.len();
        pinned.extend_from_slice(heap.contents(closure, ObjectShape::Closure)?);
        let count = o.count as usize;
        pinned.extend(
            (0..count)
                .map(|index| Value::from_bits(*stack.slot(read(after::<Applying>(ip, index))))),
        );
        if IS_TAIL {
            stack.safepoint = SafepointId::EMPTY;
        } else {
            stack.push(after::<Applying>(ip, count));
            interpreter.abandon();
        }
        let status = call_pinned(machine, function, base);
        machine.pinned.truncate(base);
        status
    }
}

/// Gives a function the pinned values from `base` on, however many, in the empty top frame.
///
/// # Safety
///
/// The function takes only values and gives one, as that of a closure, thunk or global does. The
/// top frame holds nothing, and its caller expects one value.
pub(super) unsafe fn call_pinned(machine: &mut Machine, function: u32, base: usize) -> Status {
    // SAFETY: a closure is made only if it lacks arguments. Otherwise `reserve` has made room for
    // the arguments, and for a frame of two words for each surplus one.
    unsafe {
        let count = machine.pinned.len() - base;
        let arity = machine.program.module().functions[function as usize].params.len();
        if count < arity {
            let header = Header::labelled(ObjectShape::Closure, count, function);
            let closure = machine.with_memory(|machine| {
                machine.heap.object(header, machine.pinned[base..].iter().copied())
            })?;
            machine.interpreter.leave(&[closure.bits()]);
            return Ok(());
        }
        reserve(machine, SURPLUS_FRAME as usize * count)?;
        let Machine { interpreter, pinned, .. } = machine;
        let (args, surplus) = pinned[base..].split_at(arity);
        for argument in surplus.iter().rev() {
            *interpreter.stack.slot(Slot(0)) = argument.bits();
            interpreter.stack.push(interpreter.code.surplus_link());
        }
        for (slot, argument) in interpreter.stack.slots(arity).iter_mut().zip(args) {
            *slot = argument.bits();
        }
        interpreter.ip = interpreter.code.callees[function as usize].entry;
        Ok(())
    }
}
