//! The primitives for terminals and for waiting. The sandbox allows them all, as they concern only
//! the standard streams and the clock.

use std::time::Duration;
use std::{io, mem};

use super::{Outside, SYSTEM_CALL_BYTES};
use crate::api::{KeyEvent, Stream, TerminalChange};
use crate::machine::{Frames, Machine};
use crate::stop::Stop;
use crate::value::Value;

/// A run that can be interrupted waits for no longer than this at a time.
const SLICE: Duration = Duration::from_millis(50);

impl Outside<'_> {
    /// For the end of a run. A failure means that there is no terminal left to restore.
    pub(crate) fn restore_terminal(&mut self) {
        if self.has_used_terminal {
            let _ = self.world.change_terminal(TerminalChange::Restore);
        }
    }

    /// As on a read of any other sort, a byte-order mark at the start is dropped.
    fn next_key(&mut self, patience: Duration) -> Result<KeyEvent, Stop> {
        let event =
            self.stream("read the input", |world| or(world.read_key(patience), KeyEvent::End))?;
        match &event {
            KeyEvent::Key(key) if mem::take(&mut self.is_input_fresh) && key == "\u{feff}" => {
                self.next_key(patience)
            }
            _ => Ok(event),
        }
    }
}

pub(super) fn flush(machine: &mut Machine<impl Frames>) -> Result<Value, Stop> {
    machine.fuel.spend(SYSTEM_CALL_BYTES)?;
    machine.outside.stream("write the output", |world| world.flush())?;
    Ok(Value::ZERO)
}

pub(super) fn sleep(machine: &mut Machine<impl Frames>, seconds: f64) -> Result<Value, Stop> {
    flush(machine)?;
    let time = duration(seconds);
    machine.fuel.spend_on_sleep(time)?;
    // A world that cannot sleep says so at once, and the program goes on.
    wait(machine, time, |machine, slice| Ok(machine.outside.world.sleep(slice).err()))?;
    Ok(Value::ZERO)
}

pub(super) fn describe(machine: &mut Machine<impl Frames>, stream: i32) -> Result<Value, Stop> {
    let stream = numbered(stream, [Stream::Input, Stream::Output, Stream::Errors])?;
    machine.fuel.spend(SYSTEM_CALL_BYTES)?;
    let fields = machine.outside.world.terminal(stream).map(|it| {
        [it.columns.into(), it.rows.into(), it.takes_controls.into(), it.takes_colors.into()]
            .map(Value::atom)
    });
    machine.with_memory(|Machine { heap, .. }| {
        heap.optional(fields.map(|fields| heap.block(0, fields)).transpose()?)
    })
}

pub(super) fn change(machine: &mut Machine<impl Frames>, number: i32) -> Result<Value, Stop> {
    let changes = [
        TerminalChange::Restore,
        TerminalChange::HideCursor,
        TerminalChange::ShowCursor,
        TerminalChange::EnterAlternateScreen,
        TerminalChange::LeaveAlternateScreen,
        TerminalChange::UseColors(Stream::Output),
        TerminalChange::UseColors(Stream::Errors),
    ];
    let change = numbered(number, changes)?;
    machine.fuel.spend(SYSTEM_CALL_BYTES)?;
    machine.outside.has_used_terminal = true;
    machine.outside.stream("change the terminal", |world| or(world.change_terminal(change), ()))?;
    Ok(Value::ZERO)
}

pub(super) fn read_key(machine: &mut Machine<impl Frames>, seconds: f64) -> Result<Value, Stop> {
    machine.fuel.spend(SYSTEM_CALL_BYTES)?;
    machine.outside.has_used_terminal = true;
    let event = wait(machine, duration(seconds), |Machine { outside, .. }, slice| {
        Ok(Some(outside.next_key(slice)?).filter(|event| *event != KeyEvent::Timeout))
    })?;
    let (sort, key) = match &event {
        Some(KeyEvent::Key(key)) => (0, key.as_str()),
        Some(KeyEvent::Timeout) | None => (1, ""),
        Some(KeyEvent::End) => (2, ""),
        Some(KeyEvent::Redraw) => (3, ""),
    };
    machine
        .with_memory(|Machine { heap, .. }| heap.block(0, [Value::atom(sort), heap.string(key)?]))
}

/// Passes some time to `attempt`, in slices if need be, until that gives something.
///
/// The slices are counted and no clock is read, so a world that replays a run is asked the same.
fn wait<'a, I: Frames, T>(
    machine: &mut Machine<'a, I>,
    mut time: Duration,
    mut attempt: impl FnMut(&mut Machine<'a, I>, Duration) -> Result<Option<T>, Stop>,
) -> Result<Option<T>, Stop> {
    loop {
        machine.fuel.heed_interrupt()?;
        let slice = if machine.options.interrupt.is_some() { time.min(SLICE) } else { time };
        let result = attempt(machine, slice)?;
        time -= slice;
        if result.is_some() || time.is_zero() {
            return Ok(result);
        }
    }
}

/// No time for NaN or less than zero, and the most there is for more than that.
fn duration(seconds: f64) -> Duration {
    if seconds > 0.0 {
        Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX)
    } else {
        Duration::ZERO
    }
}

fn numbered<T: Copy, const N: usize>(number: i32, choices: [T; N]) -> Result<T, Stop> {
    let choice = usize::try_from(number).ok().and_then(|index| choices.get(index));
    choice.copied().ok_or(Stop::OutOfRange)
}

/// A result, or a substitute from a world that does not support what was asked.
fn or<T>(result: io::Result<T>, substitute: T) -> io::Result<T> {
    match result {
        Err(error) if error.kind() == io::ErrorKind::Unsupported => Ok(substitute),
        result => result,
    }
}
