//! Ops that deal with the machine: translation, stack room, fuel, hot code, the host and exits.

use std::mem::offset_of;

use super::call::make_room;
use crate::interpreter::Machine;
use crate::interpreter::code::function_at;
use crate::interpreter::dispatch::{
    CodeUnit, Next, Op, Registers, Slot, Status, after, operands, read,
};
use crate::interpreter::stack::{Link, SafepointId};
use crate::interpreter::{Exit, translate};
use crate::machine::call_host;
use crate::stop::Stop;
use crate::value::Value;

/// An op that is nothing but a service.
pub(crate) trait Served: 'static {
    type Operands: Copy;

    /// Does the op, with the saved `ip` at its start, and leaves `ip` at the next one.
    ///
    /// # Safety
    ///
    /// The saved registers are at an op of this type, and these are its operands.
    unsafe fn serve(machine: &mut Machine, operands: &Self::Operands) -> Status;
}

impl<S: Served> Op for S {
    type Operands = S::Operands;

    #[inline(always)]
    unsafe fn run<K: Next>(r: Registers, _: &S::Operands) -> Status {
        // SAFETY: the op is an `S`, so these are its operands, and the service is its own.
        unsafe { r.serve(|machine| S::serve(machine, operands(machine.interpreter.ip))) }
    }
}

/// The entry of a function that has not been called yet.
pub(crate) struct Translate;

impl Served for Translate {
    type Operands = ();

    unsafe fn serve(machine: &mut Machine, (): &()) -> Status {
        // SAFETY: this op is the entry of a stub, so the first slots hold the function's arguments.
        unsafe {
            let function = function_at(machine.interpreter.ip);
            let excess = translate::excess_bytes(machine.program.module(), function);
            if excess > 0 {
                let kinds = &machine.program.module().functions[function as usize].params;
                let mut args = machine.interpreter.stack.slots(kinds.len()).to_vec();
                machine.interpreter.stack.safepoint = SafepointId::EMPTY;
                machine.holding(kinds, &mut args, |machine| machine.charge(excess))?;
                machine.interpreter.stack.slots(kinds.len()).copy_from_slice(&args);
            }
            let body = translate::function(machine, function)?;
            let interpreter = &mut machine.interpreter;
            interpreter.code.install(body);
            interpreter.ip = interpreter.code.callees[function as usize].entry;
            Ok(())
        }
    }
}

/// The first op of a function whose frame may need more than the usual room: this many slots.
pub(crate) struct Reserve;

impl Served for Reserve {
    type Operands = u32;

    unsafe fn serve(machine: &mut Machine, &slots: &u32) -> Status {
        // SAFETY: the translator writes this op only as a function's first.
        unsafe {
            let next = after::<u32>(machine.interpreter.ip, 0);
            make_room(machine, slots as usize)?;
            machine.interpreter.ip = next;
            Ok(())
        }
    }
}

/// Sets the slots from one up to another to zero.
pub(crate) struct Clear;

impl Served for Clear {
    type Operands = [Slot; 2];

    unsafe fn serve(Machine { interpreter, .. }: &mut Machine, [start, end]: &[Slot; 2]) -> Status {
        // SAFETY: the slots are only written, and zero is a valid content of every kind.
        unsafe {
            interpreter.stack.slots(end.0 as usize)[start.0 as usize..].fill(0);
            interpreter.ip = after::<[Slot; 2]>(interpreter.ip, 0);
            Ok(())
        }
    }
}

pub(crate) struct Halt;

impl Served for Halt {
    type Operands = ();

    unsafe fn serve(machine: &mut Machine, (): &()) -> Status {
        machine.interpreter.abandon();
        machine.interpreter.exit = Some(Exit::Returned);
        Ok(())
    }
}

pub(crate) struct Unreachable;

impl Served for Unreachable {
    type Operands = ();

    unsafe fn serve(_: &mut Machine, (): &()) -> Status {
        Err(Stop::Unreachable)
    }
}

/// The slots of the arguments are listed after these operands.
#[derive(Clone, Copy)]
#[repr(C)]
pub(crate) struct Hosting {
    pub(crate) result: Slot,
    pub(crate) safepoint: SafepointId,
    pub(crate) import: u32,
}

pub(crate) struct Host;

impl Served for Host {
    type Operands = Hosting;

    unsafe fn serve(machine: &mut Machine, o: &Hosting) -> Status {
        // SAFETY: the op lists a value for each of the import's parameters, and its safepoint is
        // set before anything collects.
        unsafe {
            let count = machine.program.module().imports[o.import as usize].params.len();
            let (ip, stack) = (machine.interpreter.ip, &mut machine.interpreter.stack);
            let argument = |index| Value::from_bits(*stack.slot(read(after::<Hosting>(ip, index))));
            let args: Vec<_> = (0..count).map(argument).collect();
            stack.safepoint = o.safepoint;
            let result = call_host(machine, o.import, &args)?;
            machine.interpreter.give(o.result, result.bits(), after::<Hosting>(ip, count));
            Ok(())
        }
    }
}

/// Takes a unit of fuel.
pub(crate) struct Burn;

impl Op for Burn {
    type Operands = ();

    #[inline(always)]
    unsafe fn run<K: Next>(mut r: Registers, o: &()) -> Status {
        // SAFETY: only the fuel is changed, and the op has no result.
        unsafe {
            let fuel = &mut r.machine_mut().fuel;
            fuel.left -= 1;
            if fuel.left < 0 { r.fall_back(refuel) } else { r.next::<K, _>(o, 0) }
        }
    }
}

/// # Safety
///
/// The saved registers are at a [`Burn`].
#[inline(never)]
unsafe fn refuel(machine: &mut Machine) -> Status {
    machine.fuel.refill()?;
    machine.interpreter.ip = after::<()>(machine.interpreter.ip, 0);
    Ok(())
}

#[derive(Clone, Copy)]
#[repr(C)]
pub(crate) struct Counting {
    /// How many more times the op lets control pass.
    pub(crate) count: u32,
    /// For a frame above all the locals.
    pub(crate) link: Link,
    /// 1 at the head of a loop, and 0 at a function's entry.
    pub(crate) is_loop: u32,
}

/// Leaves the interpreter once this point is hot.
pub(crate) struct Countdown;

impl Op for Countdown {
    /// The op changes its operands, so it takes no reference to them.
    type Operands = ();

    #[inline(always)]
    unsafe fn run<K: Next>(r: Registers, (): &()) -> Status {
        // SAFETY: the translator puts a `Counting` after this op, and the next op after that.
        unsafe {
            let next = after::<Counting>(r.ip, 0);
            match read::<Counting>(after::<()>(r.ip, 0)).count.checked_sub(1) {
                Some(count) => {
                    set_countdown(next, count);
                    K::run(Registers { ip: next, ..r })
                }
                None => r.serve(report_hot),
            }
        }
    }
}

/// Sets the count of the [`Countdown`] that comes before the op at `next`.
///
/// # Safety
///
/// `next` is the op after a [`Countdown`].
#[inline(always)]
pub(crate) unsafe fn set_countdown(next: *const CodeUnit, count: u32) {
    let place =
        next.cast::<Counting>().wrapping_sub(1).wrapping_byte_add(offset_of!(Counting, count));
    // SAFETY: code is made of cells, and nothing refers to this one.
    unsafe { place.cast::<u32>().cast_mut().write(count) };
}

/// # Safety
///
/// The saved registers are at a [`Countdown`].
#[inline(never)]
unsafe fn report_hot(Machine { interpreter, .. }: &mut Machine) -> Status {
    // SAFETY: the translator puts a `Counting` after this op.
    let Counting { link: Link { safepoint, .. }, is_loop, .. } =
        unsafe { *operands(interpreter.ip) };
    interpreter.stack.safepoint = safepoint;
    interpreter.ip = after::<Counting>(interpreter.ip, 0);
    let hot = |(function, pc)| Exit::Hot { function, loop_head: (is_loop == 1).then_some(pc) };
    interpreter.exit = interpreter.code.safepoints.origin(safepoint).map(hot);
    Ok(())
}
