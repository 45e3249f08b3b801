//! Stands in for `serve` and `tiering` in a build without the native tier, which never needs them.

use crate::interpreter::{Exit, Machine};
use crate::stop::Stop;

pub(super) fn hot(_: &mut Machine, _: u32, _: Option<u32>) -> Result<Exit, Stop> {
    unreachable!("without a native tier, the interpreter counts nothing")
}

pub(super) fn resume(_: &mut Machine) -> Result<Exit, Stop> {
    unreachable!("without a native tier, no machine code waits")
}

pub(super) fn unwind(_: &mut Machine) {
    unreachable!("without a native tier, no machine code waits")
}
