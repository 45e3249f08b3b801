//! The ops of translated code.
//!
//! An op that has a result takes the slot for it as its first operand, and writes it last of all.

pub(crate) mod branch;
pub(crate) mod call;
pub(crate) mod closure;
pub(crate) mod compute;
pub(crate) mod data;
pub(crate) mod lazy;
pub(crate) mod service;

use coal_bytecode::Primitive;

use super::dispatch::{Registers, Slot};
use crate::value::Word;

/// Where an op finds an argument. The operand is a slot's number, or the argument itself.
pub(crate) trait Source: 'static {
    const IS_IMMEDIATE: bool = false;

    /// # Safety
    ///
    /// `r` is at an op for which the translator chose this source, and this is the operand that
    /// goes with it.
    unsafe fn read(r: Registers, operand: u64) -> Word;

    /// # Safety
    ///
    /// As for [`Source::read`].
    #[inline(always)]
    unsafe fn slot(r: Registers, slot: Slot) -> Word {
        // SAFETY: as the caller promises.
        unsafe { Self::read(r, slot.0.into()) }
    }
}

/// In a slot.
pub(crate) struct Mem;

/// In the accumulator, as well as in a slot.
pub(crate) struct Acc;

/// In the accumulator for an `f64`, as well as in a slot.
pub(crate) struct Float;

/// In the code.
pub(crate) struct Imm;

impl Source for Mem {
    #[inline(always)]
    unsafe fn read(r: Registers, operand: u64) -> Word {
        // SAFETY: for this source, the operand is a slot that the op reads.
        unsafe { r.get(Slot(operand as u32)) }
    }
}

impl Source for Acc {
    #[inline(always)]
    unsafe fn read(r: Registers, _: u64) -> Word {
        r.acc
    }
}

impl Source for Float {
    #[inline(always)]
    unsafe fn read(r: Registers, _: u64) -> Word {
        r.float.to_bits()
    }
}

impl Source for Imm {
    const IS_IMMEDIATE: bool = true;

    #[inline(always)]
    unsafe fn read(_: Registers, operand: u64) -> Word {
        operand
    }
}

/// The primitive with an opcode, which is how a type names one.
pub(crate) const fn primitive(opcode: u8) -> Primitive {
    Primitive::ALL[(opcode - Primitive::ALL[0].opcode()) as usize]
}
