//! What an operation on big integers takes, in memory and in fuel.

#[cfg(test)]
mod tests;

use crate::value::Word;

/// The operations that differ in cost. Each has a *size*: that of its result, or of its larger
/// operand if the result is no larger. Some also give the bits of their smaller operand.
#[derive(Clone, Copy)]
pub(super) enum Cost {
    /// A sum, a shift, or logic on integers that are not negative.
    Linear,
    /// Logic on a negative integer, which GMP first copies to two's complement.
    SignedLogic,
    Product {
        smaller: u64,
    },
    /// A power of 2, 4, 8 and so on, for which GMP only shifts.
    PowerOfTwo,
    Power,
    /// A quotient or a remainder.
    Division {
        smaller: u64,
    },
    Gcd {
        smaller: u64,
    },
    Parsing,
    Printing,
}

impl Cost {
    /// The most bytes that the operation holds at once, for a size in bits. That covers GMP's
    /// working space, the digits of a text, the result, and its copy in the heap.
    ///
    /// The comments give the largest factors that were measured, with GMP 6.2 on x86-64 and up to
    /// 5 MB. GMP chooses its algorithms by processor, so those that depend on it have a margin.
    pub(super) fn space(self, bits: u64) -> usize {
        let is_one_limb = |bits| bits <= u64::from(Word::BITS);
        let factor = match self {
            Self::Linear | Self::PowerOfTwo => 2,
            Self::Product { smaller } if is_one_limb(smaller) => 2,
            Self::Division { smaller } | Self::Gcd { smaller } if is_one_limb(smaller) => 2,
            Self::SignedLogic => 3,
            Self::Product { .. } => 6,  // 5.0
            Self::Power => 7,           // 6.1
            Self::Division { .. } => 9, // 7.5
            Self::Gcd { .. } => 10,     // 8.7
            Self::Parsing => 10,        // 8.7
            Self::Printing => 11,       // 9.6
        };
        (bits / 8) as usize * factor
    }

    /// The bytes that the operation pays fuel for, for a size in bits. As for a product, the time
    /// for each byte grows with the square of the logarithm of the smaller factor.
    pub(super) fn work(self, bits: u64) -> usize {
        let smaller = match self {
            Self::Linear | Self::SignedLogic => 0,
            Self::Product { smaller } | Self::Division { smaller } | Self::Gcd { smaller } => {
                smaller
            }
            Self::PowerOfTwo | Self::Power => bits.saturating_sub(POWER_ROUNDING) / 2,
            Self::Parsing | Self::Printing => bits,
        };
        let depth = (smaller / u64::from(Word::BITS)).max(1).ilog2() as usize;
        (bits / 8) as usize * (1 + depth).pow(2)
    }
}

/// The bits that are added to the estimate of a power's size, which is rounded down.
pub(super) const POWER_ROUNDING: u64 = 2;
