//! A value in one 64-bit word.
//!
//! ```text
//! address + 1                          ..1  an object in the heap
//! rotated bits of the number           .10  a double of ordinary magnitude, zero or not finite
//! 61-bit integer                       100  a small `i64` or big integer
//! 32 bits   00000000 ... 00000000      000  an atom: a boxed `i32` or `f32`
//! 00000000 ... 00000000              1 000  the hole
//! ```
//!
//! The collector looks at bit 0 alone, so an object may hold any even word.

#![allow(unsafe_code)]

/// The contents of a slot, of whatever kind the verifier proved: a [`Value`], the bits of an `i64`
/// or an `f64`, or an `i32` or `f32` in the upper half above zeros.
///
/// So an `i32` is the same word boxed and unboxed, and it is added and compared like an `i64`.
pub(crate) type Word = u64;

/// What a slot of kind `any` or a field holds.
///
/// If it is a pointer, then it points to an object in the heap, and safe code relies on that. So
/// the safe constructors make only immediates. The type cannot show that a pointer is *current*:
/// that it was made since the last collection, or was a root in it. See "Unsafe code" in
/// `docs/vm.md`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(transparent)]
pub(crate) struct Value(Word);

impl Value {
    pub(crate) const POINTER_TAG: u64 = 0b1;
    pub(crate) const DOUBLE_TAG: u64 = 0b10;
    pub(crate) const DOUBLE_MASK: u64 = 0b11;
    pub(crate) const SMALL_TAG: u64 = 0b100;
    pub(crate) const SMALL_MASK: u64 = 0b111;
    pub(crate) const SMALL_SHIFT: u32 = 3;

    /// A double is boxed by adding this to its bits and rotating them left by
    /// [`Self::DOUBLE_TURN`]. That leaves the second and third bits of the adjusted exponent as the
    /// tag, which is right for magnitudes from 2^-127 to 2^129, and for those next to zero and
    /// infinity.
    pub(crate) const DOUBLE_BIAS: u64 = (128 + 2 * 256) << 52;
    pub(crate) const DOUBLE_TURN: u32 = 4;

    /// The atom 0: also unit, `false` and the empty list.
    pub(crate) const ZERO: Self = Self(0);
    pub(crate) const HOLE: Self = Self(0b1000);

    /// # Safety
    ///
    /// The word is even, or it is a current pointer to an object.
    #[inline(always)]
    pub(crate) const unsafe fn from_bits(word: Word) -> Self {
        Self(word)
    }

    #[inline(always)]
    pub(crate) const fn bits(self) -> Word {
        self.0
    }

    /// A boxed `f32`.
    #[inline(always)]
    pub(crate) const fn float(number: f32) -> Self {
        Self(from_f32(number))
    }

    #[inline(always)]
    pub(crate) const fn atom(number: i32) -> Self {
        Self(from_i32(number))
    }

    #[inline(always)]
    pub(crate) const fn is_atom(self) -> bool {
        is_atom(self.0)
    }

    #[inline(always)]
    pub(crate) fn as_atom(self) -> Option<i32> {
        self.is_atom().then_some(to_i32(self.0))
    }

    /// The integer as an immediate value, if it fits.
    #[inline(always)]
    pub(crate) fn small(number: i64) -> Option<Self> {
        number.checked_mul(1 << Self::SMALL_SHIFT).map(|word| Self(word as u64 | Self::SMALL_TAG))
    }

    #[inline(always)]
    pub(crate) fn is_small(self) -> bool {
        is_small(self.0)
    }

    #[inline(always)]
    pub(crate) fn as_small(self) -> Option<i64> {
        self.is_small().then_some(self.0 as i64 >> Self::SMALL_SHIFT)
    }

    /// The double as an immediate value, if its exponent allows.
    #[inline(always)]
    pub(crate) fn double(number: f64) -> Option<Self> {
        let word = number.to_bits().wrapping_add(Self::DOUBLE_BIAS).rotate_left(Self::DOUBLE_TURN);
        (word & Self::DOUBLE_MASK == Self::DOUBLE_TAG).then_some(Self(word))
    }

    #[inline(always)]
    pub(crate) fn as_double(self) -> Option<f64> {
        let bits = self.0.rotate_right(Self::DOUBLE_TURN).wrapping_sub(Self::DOUBLE_BIAS);
        (self.0 & Self::DOUBLE_MASK == Self::DOUBLE_TAG).then_some(f64::from_bits(bits))
    }

    /// The value of the object whose header is at this address.
    ///
    /// # Safety
    ///
    /// An object is there, or will be before the value is used and before the next collection.
    #[inline(always)]
    pub(crate) unsafe fn pointer(header: *mut Word) -> Self {
        Self(header as u64 + Self::POINTER_TAG)
    }

    #[inline(always)]
    pub(crate) fn is_pointer(self) -> bool {
        is_pointer(self.0)
    }

    /// The address of the header, for a value that is a pointer.
    #[inline(always)]
    pub(crate) fn address(self) -> *mut Word {
        self.0.wrapping_sub(Self::POINTER_TAG) as *mut Word
    }
}

/// Like [`Value::is_atom`], for a word that need not be a value.
#[inline(always)]
pub(crate) const fn is_atom(word: Word) -> bool {
    word as u32 == 0
}

/// Like [`Value::is_small`], for a word that need not be a value.
#[inline(always)]
pub(crate) const fn is_small(word: Word) -> bool {
    word.wrapping_sub(Value::SMALL_TAG) & Value::SMALL_MASK == 0
}

/// Like [`Value::is_pointer`], for a word that need not be a value.
#[inline(always)]
pub(crate) const fn is_pointer(word: Word) -> bool {
    word & Value::POINTER_TAG != 0
}

#[inline(always)]
pub(crate) const fn from_i32(number: i32) -> Word {
    (number as u32 as u64) << 32
}

#[inline(always)]
pub(crate) const fn to_i32(word: Word) -> i32 {
    (word >> 32) as i32
}

#[inline(always)]
pub(crate) const fn from_bool(truth: bool) -> Word {
    from_i32(truth as i32)
}

#[inline(always)]
pub(crate) const fn from_f32(number: f32) -> Word {
    from_i32(number.to_bits() as i32)
}

#[inline(always)]
pub(crate) const fn to_f32(word: Word) -> f32 {
    f32::from_bits(to_i32(word) as u32)
}

#[cfg(test)]
mod tests {
    use super::Value;

    #[test]
    fn common_doubles_are_immediate() {
        for number in [0.0, -0.0, 1.0, -2.5, 1e-38, 1e38, f64::INFINITY, f64::NAN] {
            let back = Value::double(number).and_then(Value::as_double);
            assert_eq!(back.map(f64::to_bits), Some(number.to_bits()), "{number}");
        }
        assert_eq!(Value::double(1e40), None);
    }

    #[test]
    fn small_integers_have_61_bits() {
        for number in [0, -1, (1 << 60) - 1, -(1 << 60)] {
            assert_eq!(Value::small(number).and_then(Value::as_small), Some(number));
        }
        assert_eq!(Value::small(1 << 60), None);
        assert_eq!(Value::small(-(1 << 60) - 1), None);
    }
}
