//! The Rust functions that machine code calls on its own stack, because they are short and a
//! request would take longer than they do. None of them collects garbage or reaches the world.

#![allow(unsafe_code)]

use coal_bytecode::Primitive;

use super::convention::Shared;
use crate::primitive::{self, Context, number, string};
use crate::stop::Stop;
use crate::value::Word;

/// Two words, which are returned in two registers.
#[repr(C)]
pub(super) struct DirectResult {
    result: Word,
    /// 1 if the primitive has to be done again as a request, which can collect or fault.
    has_failed: Word,
}

/// The number by which code names a primitive.
pub(super) fn index_of(primitive: Primitive) -> usize {
    Primitive::ALL.partition_point(|other| other.opcode() < primitive.opcode())
}

/// A primitive on bare numbers.
pub(super) extern "sysv64" fn evaluate(a: Word, b: Word, index: usize) -> Word {
    number::evaluate(Primitive::ALL[index], a, b)
}

/// The hash of a string that is too short to cost fuel.
///
/// # Safety
///
/// There are so many bytes at this address.
pub(super) unsafe extern "sysv64" fn hash(bytes: *const u8, size: usize) -> Word {
    // SAFETY: as the caller promises.
    string::hash_bytes(unsafe { std::slice::from_raw_parts(bytes, size) })
}

/// Tries a pure primitive.
///
/// # Safety
///
/// The caller is running machine code, `shared` is its own and has its allocation pointer, and the
/// words are the primitive's arguments.
pub(super) unsafe extern "sysv64" fn compute(
    a: Word,
    b: Word,
    c: Word,
    index: usize,
    shared: &Shared,
) -> DirectResult {
    const FAILURE: DirectResult = DirectResult { result: 0, has_failed: 1 };
    // SAFETY: while code runs, this points to a context that nothing else uses.
    let context = unsafe { &mut *(shared.context.get() as *mut Context) };
    // SAFETY: the code has just stored its allocation pointer.
    unsafe { shared.unload(context) };
    let fuel = context.fuel.mark();
    if context.heap.is_due() {
        return FAILURE;
    }
    context.primitive = Primitive::ALL[index];
    // SAFETY: as the caller promises.
    let outcome = unsafe { primitive::compute(context, [a, b, c]) };
    // A debt stays: the second attempt may take less, if this one has flattened a rope.
    if outcome.is_err_and(|stop| stop != Stop::OutOfFuel) {
        context.fuel.rewind(fuel);
    }
    shared.load(context);
    outcome.map_or(FAILURE, |result| DirectResult { result, has_failed: 0 })
}
