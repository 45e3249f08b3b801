//! How the primitives on files and commands answer: with a value, or with an error as a value.

use std::io::{self, ErrorKind};

use super::input::read_limit;
use crate::heap::Heap;
use crate::heap::array::MOST_ELEMENTS;
use crate::machine::{Frames, Machine};
use crate::stop::Stop;
use crate::value::Value;

/// Gives the program what `build` makes of an outcome, or else the error's kind and words.
pub(super) fn answer<T>(
    machine: &mut Machine<impl Frames>,
    outcome: io::Result<T>,
    build: impl Fn(&Heap, &T) -> Result<Value, Stop>,
) -> Result<Value, Stop> {
    machine.with_memory(|Machine { heap, .. }| match &outcome {
        Ok(found) => heap.block(0, [build(heap, found)?]),
        Err(error) => heap.block(1, [Value::atom(kind_number(error)), heap.string(&words(error))?]),
    })
}

/// The bytes at which one read stops: it could not be kept, or not be paid for.
pub(super) fn affordable_bytes(machine: &Machine<impl Frames>) -> u64 {
    read_limit(machine).min(MOST_ELEMENTS as u64).min(machine.fuel.unaffordable_bytes())
}

/// Pays for what the world gave under a limit of [`affordable_bytes`], and refuses it if it has
/// reached that. If the fuel set the limit, paying for that much ends the run.
pub(super) fn paid<T>(
    machine: &mut Machine<impl Frames>,
    limit: u64,
    outcome: io::Result<T>,
    size: impl FnOnce(&T) -> usize,
) -> Result<io::Result<T>, Stop> {
    let size = match &outcome {
        Ok(found) => size(found).min(limit as usize),
        // With a number, it is the system that is out of memory, and the limit was not reached.
        Err(error) if error.kind() == ErrorKind::OutOfMemory && error.raw_os_error().is_none() => {
            limit as usize
        }
        Err(_) => return Ok(outcome),
    };
    machine.fuel.spend(size)?;
    Ok(if size as u64 == limit { Err(too_large(limit)) } else { outcome })
}

pub(super) fn too_large(limit: u64) -> io::Error {
    let words = format!("it reaches the limit of {limit} bytes for what is read at once");
    io::Error::new(ErrorKind::OutOfMemory, words)
}

pub(super) fn invalid_text(complaint: String) -> io::Error {
    io::Error::new(ErrorKind::InvalidData, complaint)
}

/// Its position among the constructors of `File.ErrorKind`.
fn kind_number(error: &io::Error) -> i32 {
    use ErrorKind as E;
    match error.kind() {
        E::NotFound => 0,
        E::PermissionDenied | E::ReadOnlyFilesystem => 1,
        E::AlreadyExists => 2,
        E::NotADirectory => 3,
        E::IsADirectory => 4,
        E::DirectoryNotEmpty => 5,
        E::InvalidInput | E::InvalidFilename | E::ArgumentListTooLong => 6,
        E::InvalidData => 7,
        E::OutOfMemory | E::FileTooLarge => 8,
        E::StorageFull | E::QuotaExceeded => 9,
        E::Unsupported | E::CrossesDevices => 10,
        _ => 11,
    }
}

/// The system's words, without the number that Rust adds to them.
fn words(error: &io::Error) -> String {
    let mut words = error.to_string();
    words.truncate(words.find(" (os error ").unwrap_or(words.len()));
    words
}
