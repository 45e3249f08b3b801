//! The primitives that read standard input and files, and how bytes become text.

use std::{io, mem};

use super::answer::{affordable_bytes, invalid_text};
use super::{optional_string, status};
use crate::api::World;
use crate::encoding::{saved_text, size_from_utf16};
use crate::machine::{Frames, Machine};
use crate::stop::Stop;
use crate::value::Value;

const BYTE_ORDER_MARK: &[u8] = "\u{feff}".as_bytes();

/// What is read is held this many times while it is copied to the heap.
const COPIES: usize = 2;

pub(super) fn read_line(machine: &mut Machine<impl Frames>) -> Result<Value, Stop> {
    let bytes = input_bytes(machine, |world, limit| world.read_line(limit))?;
    let line = lossy_text(machine, bytes)?;
    let content = line.strip_suffix("\r\n").or_else(|| line.strip_suffix('\n')).unwrap_or(&line);
    optional_string(machine, (!line.is_empty()).then_some(content))
}

pub(super) fn read_all(machine: &mut Machine<impl Frames>) -> Result<Value, Stop> {
    let bytes = input_bytes(machine, |world, limit| world.read_all(limit))?;
    let text = lossy_text(machine, bytes)?;
    machine.with_memory(|machine| machine.heap.string(&text))
}

pub(super) fn read_text(machine: &mut Machine<impl Frames>) -> Result<Value, Stop> {
    let bytes = input_bytes(machine, |world, limit| world.read_all(limit))?;
    status_and_text(machine, plain_text(bytes, read_limit(machine)))
}

pub(super) fn read_bytes(machine: &mut Machine<impl Frames>, count: i64) -> Result<Value, Stop> {
    let (count, limit) = (count.max(0) as u64, affordable_bytes(machine));
    let bytes = paid_input(machine, limit, |world, limit| world.read_bytes(count.min(limit)))?;
    machine.outside.is_input_fresh &= bytes.is_empty();
    machine.with_memory(|machine| machine.heap.new_byte_slice(&bytes))
}

pub(super) fn read_file(machine: &mut Machine<impl Frames>, path: Value) -> Result<Value, Stop> {
    let text = file_bytes(machine, path)?.and_then(exact_text);
    status_and_text(machine, text)
}

pub(super) fn read_text_file(
    machine: &mut Machine<impl Frames>,
    path: Value,
) -> Result<Value, Stop> {
    let limit = read_limit(machine);
    let text = file_bytes(machine, path)?.and_then(|bytes| plain_text(unmarked(bytes), limit));
    status_and_text(machine, text)
}

/// The most bytes that one read may give.
pub(super) fn read_limit(machine: &Machine<impl Frames>) -> u64 {
    (machine.heap.budget() / COPIES) as u64
}

/// Reads what is meant as text, so a byte-order mark at the input's start is dropped.
fn input_bytes(
    machine: &mut Machine<impl Frames>,
    read: fn(&mut dyn World, u64) -> io::Result<Vec<u8>>,
) -> Result<Vec<u8>, Stop> {
    let bytes = paid_input(machine, read_limit(machine), read)?;
    Ok(if mem::take(&mut machine.outside.is_input_fresh) { unmarked(bytes) } else { bytes })
}

/// Reads from the input and pays for it. To reach the limit is to run out of memory.
fn paid_input(
    machine: &mut Machine<impl Frames>,
    limit: u64,
    read: impl Fn(&mut dyn World, u64) -> io::Result<Vec<u8>>,
) -> Result<Vec<u8>, Stop> {
    let bytes = machine.outside.stream("read the input", |world| read(world, limit))?;
    machine.fuel.spend(bytes.len())?;
    if bytes.len() as u64 >= limit { Err(Stop::OutOfMemory) } else { Ok(bytes) }
}

fn file_bytes(
    machine: &mut Machine<impl Frames>,
    path: Value,
) -> Result<io::Result<Vec<u8>>, Stop> {
    let (path, limit) = (machine.heap.text(path)?, read_limit(machine));
    machine.outside.permit(&mut machine.fuel, "reading a file", &path)?;
    let bytes = machine.outside.world.read_file(&path, limit);
    machine.fuel.spend(bytes.as_ref().map_or(0, Vec::len))?;
    Ok(bytes.and_then(|bytes| require_below(limit, bytes.len()).map(|()| bytes)))
}

fn require_below(limit: u64, size: usize) -> io::Result<()> {
    if (size as u64) < limit { Ok(()) } else { Err(io::ErrorKind::OutOfMemory.into()) }
}

fn status_and_text(
    machine: &mut Machine<impl Frames>,
    text: io::Result<String>,
) -> Result<Value, Stop> {
    machine.with_memory(|Machine { heap, .. }| {
        let fields = [Value::atom(status(&text)), heap.string(text.as_deref().unwrap_or(""))?];
        heap.block(0, fields)
    })
}

/// Without UTF-8's byte-order mark.
fn unmarked(mut bytes: Vec<u8>) -> Vec<u8> {
    if bytes.starts_with(BYTE_ORDER_MARK) {
        bytes.drain(..BYTE_ORDER_MARK.len());
    }
    bytes
}

/// The text of some bytes, with U+FFFD for those that are not UTF-8.
fn lossy_text(machine: &mut Machine<impl Frames>, bytes: Vec<u8>) -> Result<String, Stop> {
    String::from_utf8(bytes).or_else(|error| {
        let bytes = error.as_bytes();
        let size = |chunk: std::str::Utf8Chunk| chunk.valid().len() + '\u{fffd}'.len_utf8();
        let size: usize = bytes.utf8_chunks().map(size).sum();
        machine.with_memory(|machine| machine.heap.require_outside(COPIES * size))?;
        Ok(String::from_utf8_lossy(bytes).into_owned())
    })
}

fn exact_text(bytes: Vec<u8>) -> io::Result<String> {
    String::from_utf8(bytes).map_err(|_| io::ErrorKind::InvalidData.into())
}

/// The text of UTF-8, or of UTF-16 with a mark, with each line ending as `\n`.
fn plain_text(mut bytes: Vec<u8>, limit: u64) -> io::Result<String> {
    if let Some(size) = size_from_utf16(&bytes) {
        require_below(limit, size)?;
        bytes = saved_text(&bytes).map_err(invalid_text)?.into_owned().into();
    }
    // UTF-32, UTF-16 without a mark and binary data can all be valid as what they are not.
    if bytes.contains(&0) {
        return Err(io::ErrorKind::InvalidData.into());
    }
    if bytes.contains(&b'\r') {
        let mut previous = 0;
        bytes.retain_mut(|byte| {
            let pair = [mem::replace(&mut previous, *byte), *byte];
            *byte = if *byte == b'\r' { b'\n' } else { *byte };
            pair != *b"\r\n"
        });
    }
    exact_text(bytes)
}
