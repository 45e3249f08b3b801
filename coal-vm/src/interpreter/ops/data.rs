//! Ops that make, read and fill objects.

use std::marker::PhantomData;

use super::Source;
use crate::heap::{Header, Heap, WORD};
use crate::interpreter::Machine;
use crate::interpreter::dispatch::{Next, Op, Registers, Slot, Status, after, operands, read};
use crate::interpreter::stack::SafepointId;
use crate::value::{Value, Word};

/// The slots of the fields are listed after these operands.
#[derive(Clone, Copy)]
#[repr(C, packed(4))]
pub(crate) struct Making {
    pub(crate) result: Slot,
    /// Includes the fields.
    pub(crate) safepoint: SafepointId,
    pub(crate) header: Header,
}

/// The `N` of a [`Make`] that takes the number of fields from the header.
pub(crate) const ANY_SIZE: usize = 0;

/// Makes a block, a closure or a thunk of `N` fields.
pub(crate) struct Make<const N: usize>;

impl<const N: usize> Op for Make<N> {
    type Operands = Making;

    #[inline(always)]
    unsafe fn run<K: Next>(mut r: Registers, o: &Making) -> Status {
        // SAFETY: the translator made the header, and listed a value for each field. `hp` is
        // advanced over a whole object, within the nursery.
        unsafe {
            let count = if N == ANY_SIZE { o.header.fields() } else { N };
            let (object, end) = (r.hp as *mut Word, r.hp + (1 + count) * WORD);
            if end > r.heap().limit() {
                return r.fall_back(make_after_collecting);
            }
            // The words up to `end` are free.
            initialize(object, o.header, count, |index| r.listed(o, index));
            (r.hp, r.acc) = (end, Value::pointer(object).bits());
            r.set(o.result, r.acc);
            r.next::<K, _>(o, count)
        }
    }
}

/// # Safety
///
/// There is room at `object` for the header and `count` fields.
#[inline(always)]
unsafe fn initialize(
    object: *mut Word,
    header: Header,
    count: usize,
    mut field: impl FnMut(usize) -> Word,
) {
    // SAFETY: as the caller promises.
    unsafe {
        object.write(header.0);
        for index in 0..count {
            object.add(1 + index).write(field(index));
        }
    }
}

/// # Safety
///
/// The saved registers are at a [`Make`].
#[inline(never)]
unsafe fn make_after_collecting(machine: &mut Machine) -> Status {
    // SAFETY: the op's safepoint keeps the fields up to date while room is made, and the object is
    // written whole before it is used.
    unsafe {
        let ip = machine.interpreter.ip;
        let o = operands::<Making>(ip);
        let count = o.header.fields();
        machine.interpreter.stack.safepoint = o.safepoint;
        let object = machine.allocate(1 + count)?;
        let stack = &mut machine.interpreter.stack;
        // That much was just allocated.
        initialize(object, o.header, count, |index| *stack.slot(read(after::<Making>(ip, index))));
        machine.interpreter.give(
            o.result,
            Value::pointer(object).bits(),
            after::<Making>(ip, count),
        );
        Ok(())
    }
}

#[derive(Clone, Copy)]
#[repr(C)]
pub(crate) struct Reading {
    pub(crate) result: Slot,
    /// The bits that must be clear in the field: all of the lower half if it is to be unboxed as
    /// an atom, and otherwise none.
    pub(crate) forbidden: u32,
    pub(crate) block: Slot,
    /// What [`Header::form`] must be.
    pub(crate) form: u32,
    pub(crate) index: u32,
}

#[inline(always)]
fn has_form(heap: &Heap, value: Value, form: u32) -> bool {
    heap.header(value).is_some_and(|header| header.form() == form)
}

/// Reads a field. Unless `CHECKS`, an earlier op has checked the block.
pub(crate) struct Field<const CHECKS: bool, A>(PhantomData<A>);

impl<const CHECKS: bool, A: Source> Op for Field<CHECKS, A> {
    type Operands = Reading;

    #[inline(always)]
    unsafe fn run<K: Next>(r: Registers, o: &Reading) -> Status {
        // SAFETY: the op's argument is a value. It is read as a block only once this op or an
        // earlier one has checked its form.
        unsafe {
            let block = Value::from_bits(A::slot(r, o.block));
            if CHECKS && !has_form(r.heap(), block, o.form) {
                return r.ill_typed();
            }
            // The block has the number of fields that the verifier compared with the index.
            let field = *block.address().add(1 + o.index as usize);
            if field as u32 & o.forbidden != 0 {
                return r.ill_typed();
            }
            r.give::<K, _>(o, o.result, field)
        }
    }
}

#[derive(Clone, Copy)]
#[repr(C)]
pub(crate) struct Filling {
    pub(crate) block: Slot,
    pub(crate) value: Slot,
    pub(crate) form: u32,
    pub(crate) index: u32,
}

impl Filling {
    #[inline(always)]
    fn place(&self, block: Value) -> *mut Value {
        block.address().wrapping_add(1 + self.index as usize).cast()
    }
}

/// Puts a value in the place of a hole.
pub(crate) struct Fill<A>(PhantomData<A>);

impl<A: Source> Op for Fill<A> {
    type Operands = Filling;

    #[inline(always)]
    unsafe fn run<K: Next>(r: Registers, o: &Filling) -> Status {
        // SAFETY: both arguments are values, and the block is written only once its form is
        // checked.
        unsafe {
            let block = r.value(o.block);
            if !has_form(r.heap(), block, o.form) {
                return r.ill_typed();
            }
            // The block has the number of fields that the verifier compared with the index.
            let field = &mut *o.place(block);
            if *field != Value::HOLE {
                return r.ill_typed();
            }
            *field = Value::from_bits(A::slot(r, o.value));
            if r.heap().is_young(block) {
                r.next::<K, _>(o, 0)
            } else {
                r.fall_back(remember_filled)
            }
        }
    }
}

/// # Safety
///
/// The saved registers are at a [`Fill`] that has just filled a block which is not young.
#[inline(never)]
unsafe fn remember_filled(machine: &mut Machine) -> Status {
    // SAFETY: the op has checked that the block has this field.
    unsafe {
        let interpreter = &mut machine.interpreter;
        let o = operands::<Filling>(interpreter.ip);
        machine.heap.remember(o.place(Value::from_bits(*interpreter.stack.slot(o.block))));
        interpreter.ip = after::<Filling>(interpreter.ip, 0);
        Ok(())
    }
}
