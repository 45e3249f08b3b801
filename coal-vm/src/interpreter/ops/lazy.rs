//! Ops for values that are computed on first use: thunks and globals.
//!
//! Each is a call that may be skipped. Its operands end with what the call returns to: a link, the
//! slot for the result, and the handler of a second op, which keeps the result.

use std::mem::offset_of;

use super::closure::call_pinned;
use crate::heap::{Heap, ObjectShape};
use crate::interpreter::Machine;
use crate::interpreter::dispatch::{
    CodeUnit, Handler, Next, Op, Registers, Slot, Status, after, opcode, operands, units,
};
use crate::interpreter::stack::Link;
use crate::stop::Stop;
use crate::value::Value;

/// The operands of [`Force`] and [`Global`].
#[derive(Clone, Copy)]
#[repr(C, packed(4))]
pub(crate) struct Demanding {
    result: Slot,
    /// The thunk's slot, which is live during the call, or the global's function.
    subject: u32,
    link: Link,
    /// Where the call puts its result.
    returned: Slot,
    /// The op that the call returns to.
    keep: Handler,
}

impl Demanding {
    pub(crate) fn thunk(result: Slot, thunk: Slot, link: Link) -> Self {
        let keep = opcode::<KeepThunk>().handler;
        Self { result, subject: thunk.0, link, returned: Slot(link.frame - 1), keep }
    }

    pub(crate) fn global(result: Slot, function: u32, link: Link) -> Self {
        Self { keep: opcode::<KeepGlobal>().handler, ..Self::thunk(result, Slot(function), link) }
    }

    #[inline(always)]
    fn link(ip: *const CodeUnit) -> *const CodeUnit {
        after::<()>(ip, offset_of!(Self, link) / size_of::<CodeUnit>())
    }

    /// The op whose `keep` handler is at `ip`.
    #[inline(always)]
    fn around(ip: *const CodeUnit) -> *const CodeUnit {
        ip.wrapping_sub(units::<Self>())
    }
}

pub(crate) struct Force;

impl Op for Force {
    type Operands = Demanding;

    #[inline(always)]
    unsafe fn run<K: Next>(r: Registers, o: &Demanding) -> Status {
        // SAFETY: the op's argument is a value, and is used as a thunk only once its shape is
        // checked. A thunk's function takes the captures and then the thunk, and the op holds the
        // link for its call.
        unsafe {
            let thunk = r.value(Slot(o.subject));
            let Some(header) = r.heap().header(thunk).filter(|header| header.is_thunk()) else {
                return r.give::<K, _>(o, o.result, thunk.bits());
            };
            if header.is(ObjectShape::Forced) {
                // A forced thunk holds its result.
                return r.give::<K, _>(o, o.result, *thunk.address().add(1));
            }
            let Some(entry) =
                header.is(ObjectShape::Thunk).then(|| r.quick_entry(header, 1)).flatten()
            else {
                return r.fall_back(force);
            };
            let callee = r.push_frame(Demanding::link(r.ip));
            callee.unpack(thunk, header.fields());
            callee.spread(header.fields(), [thunk.bits()]);
            // The shape is checked.
            Heap::start_thunk(thunk);
            callee.start(entry)
        }
    }
}

/// Forces a thunk that has no captures or very many, or that is running.
///
/// # Safety
///
/// The saved registers are at a [`Force`].
#[inline(never)]
unsafe fn force(machine: &mut Machine) -> Status {
    // SAFETY: the op's argument is a value. A thunk's function takes and gives only values, and the
    // op holds the link for its call.
    unsafe {
        let Machine { interpreter, heap, pinned, program, .. } = machine;
        let ip = interpreter.ip;
        let thunk =
            Value::from_bits(*interpreter.stack.slot(Slot(operands::<Demanding>(ip).subject)));
        let (Ok(captures), Some(header)) =
            (heap.contents(thunk, ObjectShape::Thunk), heap.header(thunk))
        else {
            return Err(Stop::Cycle);
        };
        let base = pinned.len();
        let count = program.module().functions[header.label() as usize].captures as usize;
        pinned.extend(captures[..count].iter().chain([&thunk]));
        // The shape is checked.
        Heap::start_thunk(thunk);
        interpreter.stack.push(Demanding::link(ip));
        interpreter.abandon();
        let status = call_pinned(machine, header.label(), base);
        machine.pinned.truncate(base);
        status
    }
}

struct KeepThunk;

impl Op for KeepThunk {
    type Operands = ();

    #[inline(always)]
    unsafe fn run<K: Next>(r: Registers, (): &()) -> Status {
        // SAFETY: this handler lies only within the operands of a `Force`, and runs when its call
        // has put a value in `returned`.
        unsafe {
            let r = Registers { ip: Demanding::around(r.ip), ..r };
            let o = r.operands::<Demanding>();
            let (thunk, result) = (r.value(Slot(o.subject)), r.value(o.returned));
            // `Force` started this thunk, and its slot has been live since.
            r.heap().settle_thunk(thunk, result);
            r.give::<K, _>(o, o.result, result.bits())
        }
    }
}

pub(crate) struct Global;

impl Op for Global {
    type Operands = Demanding;

    #[inline(always)]
    unsafe fn run<K: Next>(r: Registers, o: &Demanding) -> Status {
        // SAFETY: the op writes a value to its own slot, or leaves the work to its own service.
        unsafe {
            match r.heap().globals.get(o.subject as usize).map(|global| global.get()) {
                Some(Heap::UNSET | Heap::RUNNING) | None => r.fall_back(start_global),
                Some(value) => r.give::<K, _>(o, o.result, value.bits()),
            }
        }
    }
}

/// # Safety
///
/// The saved registers are at a [`Global`].
#[inline(never)]
unsafe fn start_global(machine: &mut Machine) -> Status {
    // SAFETY: the verifier has checked that the function takes nothing and gives a value, and the
    // op holds the link for its call.
    unsafe {
        let ip = machine.interpreter.ip;
        let function = operands::<Demanding>(ip).subject;
        if machine.heap.globals[function as usize].replace(Heap::RUNNING) == Heap::RUNNING {
            return Err(Stop::Cycle);
        }
        machine.interpreter.stack.push(Demanding::link(ip));
        machine.interpreter.abandon();
        call_pinned(machine, function, machine.pinned.len())
    }
}

struct KeepGlobal;

impl Op for KeepGlobal {
    type Operands = ();

    #[inline(always)]
    unsafe fn run<K: Next>(r: Registers, (): &()) -> Status {
        // SAFETY: this handler lies only within the operands of a `Global`, and runs when its call
        // has put a value in `returned`.
        unsafe {
            r.serve(|Machine { interpreter, heap, .. }| {
                let ip = Demanding::around(interpreter.ip);
                let o = operands::<Demanding>(ip);
                let result = *interpreter.stack.slot(o.returned);
                heap.set_global(o.subject, Value::from_bits(result));
                interpreter.give(o.result, result, after::<Demanding>(ip, 0));
                Ok(())
            })
        }
    }
}
