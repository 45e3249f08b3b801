//! Big integers. Their limbs lie in the heap, where GMP reads them in place.
//!
//! An integer that fits an immediate value is always one, so equal integers have one form.

use std::ops::Deref;
use std::ptr::NonNull;

use gmp_mpfr_sys::gmp::mpz_t;
use rug::Integer;
use rug::integer::{BorrowInteger, SmallInteger};

use super::{Header, Heap, ObjectShape};
use crate::stop::Stop;
use crate::value::{Value, Word};

/// An integer of the program, as one of `rug`.
pub(crate) enum Big<'heap> {
    Small(SmallInteger),
    Large(BorrowInteger<'heap>),
}

impl Deref for Big<'_> {
    type Target = Integer;

    fn deref(&self) -> &Integer {
        match self {
            Self::Small(integer) => integer,
            Self::Large(integer) => integer,
        }
    }
}

impl Heap {
    #[inline]
    pub(crate) fn big(&self, value: Value) -> Result<Big<'_>, Stop> {
        if let Some(number) = value.as_small() {
            return Ok(Big::Small(number.into()));
        }
        let (size, limbs) =
            self.words(value, ObjectShape::Big)?.split_first().ok_or(Stop::IllTyped)?;
        let size = *size as std::ffi::c_int;
        let raw = mpz_t { alloc: size.abs(), size, d: NonNull::from(limbs).cast() };
        // SAFETY: `box_big` copied the size and the limbs from an integer of GMP, and they neither
        // move nor change while the heap is borrowed.
        Ok(Big::Large(unsafe { BorrowInteger::from_raw(raw) }))
    }

    pub(crate) fn box_big(&self, integer: &Integer) -> Result<Value, Stop> {
        if let Some(small) = integer.to_i64().and_then(Value::small) {
            return Ok(small);
        }
        let limbs: &[Word] = integer.as_limbs();
        let size = limbs.len() as i64 * integer.cmp0() as i64;
        // SAFETY: the object is written whole, to the words that are allocated for it.
        unsafe {
            let object = self.allocate(2 + limbs.len())?;
            object.write(Header::new(ObjectShape::Big, 1 + limbs.len()).0);
            object.add(1).write(size as Word);
            object.add(2).copy_from_nonoverlapping(limbs.as_ptr(), limbs.len());
            Ok(Value::pointer(object))
        }
    }
}
