//! Counting work. Fuel is handed out in slices, and the interrupt flag is read between them.

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use crate::api::Options;
use crate::stop::Stop;

/// About a tenth of a millisecond's worth.
const SLICE: u64 = 20_000;

/// How many bytes a primitive may handle for one unit.
pub(crate) const BYTES_PER_UNIT: usize = 64;

pub(crate) struct Fuel<'a> {
    /// What remains of the slice. Whoever takes it below zero calls [`Fuel::refill`].
    pub(crate) left: i64,
    /// What remains besides the slice.
    reserve: u64,
    limit: Option<u64>,
    interrupt: Option<&'a AtomicBool>,
}

impl<'a> Fuel<'a> {
    pub(crate) fn new(options: &'a Options) -> Self {
        let (limit, interrupt) = (options.fuel, options.interrupt.as_deref());
        Self { left: 0, reserve: limit.unwrap_or(u64::MAX), limit, interrupt }
    }

    /// Whether code must take a unit on entering a function and on reaching a loop's head.
    pub(crate) fn is_metered(&self) -> bool {
        self.limit.is_some() || self.interrupt.is_some()
    }

    pub(crate) fn heed_interrupt(&self) -> Result<(), Stop> {
        let is_set = self.interrupt.is_some_and(|flag| flag.load(Ordering::Relaxed));
        if is_set { Err(Stop::Interrupted) } else { Ok(()) }
    }

    /// Pays a unit for each microsecond of a sleep, before it starts. Without a limit, a sleep may
    /// be longer than can be counted.
    pub(crate) fn spend_on_sleep(&mut self, time: Duration) -> Result<(), Stop> {
        if self.limit.is_none() {
            return Ok(());
        }
        let remaining = u128::from(self.mark()).checked_sub(time.as_micros());
        (self.left, self.reserve) = (0, remaining.unwrap_or(0) as u64);
        remaining.map(drop).ok_or(Stop::OutOfFuel)
    }

    /// Pays the debt in `left` from the reserve, and starts a new slice.
    #[cold]
    pub(crate) fn refill(&mut self) -> Result<(), Stop> {
        self.heed_interrupt()?;
        let remaining = self.reserve.checked_add_signed(self.left).ok_or(Stop::OutOfFuel)?;
        let slice = remaining.min(SLICE);
        (self.left, self.reserve) = (slice as i64, remaining - slice);
        Ok(())
    }

    /// Pays for a primitive's work on some bytes.
    #[inline]
    pub(crate) fn spend(&mut self, bytes: usize) -> Result<(), Stop> {
        self.left -= (bytes / BYTES_PER_UNIT) as i64;
        if self.left < 0 { self.refill() } else { Ok(()) }
    }

    /// The fewest bytes that cannot be paid for.
    pub(crate) fn unaffordable_bytes(&self) -> u64 {
        self.mark().saturating_add(1).saturating_mul(BYTES_PER_UNIT as u64)
    }

    /// All that remains, for [`Fuel::rewind`].
    #[inline]
    pub(crate) fn mark(&self) -> u64 {
        self.reserve.wrapping_add_signed(self.left)
    }

    /// Gives back what has been spent since a mark, on an attempt that will be made again.
    #[cold]
    pub(crate) fn rewind(&mut self, mark: u64) {
        (self.left, self.reserve) = (0, mark);
    }

    pub(crate) fn used(&self) -> Option<u64> {
        self.limit.map(|limit| limit - self.reserve.saturating_add_signed(self.left))
    }
}
