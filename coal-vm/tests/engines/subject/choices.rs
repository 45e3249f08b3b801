//! Turns bytes into decisions, so that a fuzzer and a seeded test can drive the same code.

/// When the bytes run out, every decision is the first on offer.
pub struct Choices<'a>(pub &'a [u8]);

impl Choices<'_> {
    pub fn byte(&mut self) -> u8 {
        self.0.split_off_first().copied().unwrap_or_default()
    }

    /// A number from 0 up to `bound`.
    pub fn below(&mut self, bound: usize) -> usize {
        let bytes = (bound.next_power_of_two().ilog2()).div_ceil(8);
        (0..bytes).fold(0, |number, _| number << 8 | usize::from(self.byte())) % bound
    }

    pub fn one_in(&mut self, count: usize) -> bool {
        self.below(count) == count - 1
    }

    pub fn pick<T: Copy>(&mut self, options: &[T]) -> T {
        options[self.below(options.len())]
    }

    /// An integer that is small, or near a power of two at which some representation ends.
    pub fn integer(&mut self) -> i64 {
        let small = self.below(13) as i64 - 4;
        match self.below(4) {
            0 | 1 => small,
            2 => i64::from(self.byte()) * 257 + small,
            _ => (self.pick(&[1_i64, -1]) << self.pick(&[7, 30, 31, 32, 59, 60, 61, 63]))
                .wrapping_add(small),
        }
    }

    pub fn double(&mut self) -> f64 {
        let scale = self.pick(&[1.0, 0.25, 1e-3, 1e9, 1e60, 1e-60, 1e300, f64::INFINITY]);
        self.integer() as f64 * scale
    }
}
