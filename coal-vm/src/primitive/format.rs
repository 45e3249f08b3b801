//! Fixed-size numbers to and from text.

use std::fmt::Debug;

use coal_bytecode::Primitive;

use super::Context;
use crate::heap::Heap;
use crate::stop::Stop;
use crate::value::Value;

const MOST_DIGITS: usize = 100;

pub(super) fn integer(heap: &Heap, number: i64) -> Result<Value, Stop> {
    let mut digits = itoa::Buffer::new();
    let text = digits.format(number);
    heap.counted_string(text, text.len())
}

/// C's `%.*f`.
pub(super) fn fixed(number: f64, precision: i32) -> Result<String, Stop> {
    let precision = checked(precision)?;
    Ok(if number.is_finite() { format!("{number:.precision$}") } else { shortest(number) })
}

/// C's `%.*g`.
pub(super) fn general(number: f64, precision: i32) -> Result<String, Stop> {
    let significant = checked(precision)?.max(1) as i32;
    let scientific = format!("{number:.*e}", significant as usize - 1);
    let parts = scientific.split_once('e');
    let Some((mantissa, Ok(exponent))) = parts.map(|(m, e)| (m, e.parse::<i32>())) else {
        return Ok(shortest(number));
    };
    Ok(if (-4..significant).contains(&exponent) {
        let decimals = (significant - 1 - exponent) as usize;
        without_trailing_zeros(&format!("{number:.decimals$}")).to_owned()
    } else {
        format!("{}e{exponent:+03}", without_trailing_zeros(mantissa))
    })
}

/// The shortest text that reads back as this `f32` or `f64`.
pub(super) fn shortest(number: impl Debug) -> String {
    let mut text = format!("{number:?}");
    text.make_ascii_lowercase();
    text
}

fn checked(precision: i32) -> Result<usize, Stop> {
    usize::try_from(precision).ok().filter(|&digits| digits <= MOST_DIGITS).ok_or(Stop::OutOfRange)
}

fn without_trailing_zeros(number: &str) -> &str {
    if number.contains('.') { number.trim_end_matches('0').trim_end_matches('.') } else { number }
}

impl Context<'_, '_> {
    pub(super) fn parse_float(&mut self, string: Value) -> Result<Option<Value>, Stop> {
        let text = self.text(string)?;
        self.fuel.spend(text.len())?;
        if self.primitive == Primitive::ParseF32 {
            let number = text.parse().ok().filter(|number: &f32| number.is_finite());
            return Ok(number.map(Value::float));
        }
        let number = text.parse().ok().filter(|number: &f64| number.is_finite());
        number.map(|number| self.heap.box_f64(number)).transpose()
    }
}
