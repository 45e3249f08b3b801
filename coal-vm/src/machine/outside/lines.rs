//! The primitives that read a file line by line.
//!
//! Fuel is taken for each line and not for each piece that the world gives, since a pipe cuts its
//! pieces differently on every run.

use std::collections::BTreeMap;
use std::io;

use super::answer::{affordable_bytes, answer, invalid_text, paid};
use crate::api::World;
use crate::encoding::Lines;
use crate::machine::{Frames, Machine};
use crate::stop::Stop;
use crate::value::Value;

/// How much the world is asked for at once.
const PIECE_BYTES: usize = 32 << 10;

/// What an open file counts toward the memory limit: a piece, and its text.
const HELD_BYTES: usize = 3 * PIECE_BYTES;

/// The files that a program has open, by the numbers that it has for them. Those are not the
/// world's, so bytecode cannot reach a file that it has not opened.
#[derive(Default)]
pub(super) struct OpenFiles {
    files: BTreeMap<i64, Box<OpenFile>>,
    next_number: i64,
}

struct OpenFile {
    number_in_world: u64,
    lines: Lines,
}

impl OpenFiles {
    pub(super) fn close_all(&mut self, world: &mut dyn World) {
        while let Some((_, file)) = self.files.pop_last() {
            file.close(world);
        }
    }
}

impl OpenFile {
    fn close(self, world: &mut dyn World) {
        // Nothing was written, so nothing can be lost.
        let _ = world.close_file(self.number_in_world);
    }

    /// The next line, unless the file is at its end. It gives up on one that reaches the limit.
    fn read_line(&mut self, world: &mut dyn World, limit: u64) -> io::Result<Option<&str>> {
        while !self.lines.is_ready() {
            if self.lines.held() as u64 >= limit {
                return Err(io::ErrorKind::OutOfMemory.into());
            }
            self.lines.add(&world.read_piece(self.number_in_world, PIECE_BYTES as u64)?);
        }
        self.lines.take().map_err(invalid_text)
    }
}

pub(super) fn open(machine: &mut Machine<impl Frames>, path: Value) -> Result<Value, Stop> {
    let path = machine.heap.text(path)?;
    machine.outside.permit(&mut machine.fuel, "reading a file", &path)?;
    let opened = machine.outside.world.open_file(&path).map(|number_in_world| {
        let open = &mut machine.outside.open_files;
        open.next_number += 1;
        let file = OpenFile { number_in_world, lines: Lines::default() };
        open.files.insert(open.next_number, Box::new(file));
        open.next_number
    });
    if opened.is_ok() {
        machine.charge(HELD_BYTES)?;
    }
    answer(machine, opened, |heap, &number| heap.box_i64(number))
}

pub(super) fn read_line(machine: &mut Machine<impl Frames>, number: i64) -> Result<Value, Stop> {
    // The file is taken out for a moment, so that its line can be lent to the machine.
    let mut file = machine.outside.open_files.files.remove(&number).ok_or(Stop::OutOfRange)?;
    let limit = affordable_bytes(machine);
    let line = file.read_line(machine.outside.world, limit);
    let is_flawed = line.as_ref().is_err_and(|error| error.kind() == io::ErrorKind::InvalidData);
    let mut has_more = false;
    let value = paid(machine, limit, line, |line| line.map_or(0, str::len)).and_then(|line| {
        has_more = matches!(line, Ok(Some(_)));
        answer(machine, line, |heap, line| {
            heap.optional(line.map(|it| heap.string(it)).transpose()?)
        })
    });
    // The text up to a flaw has been read all the same.
    let unpaid = if is_flawed { file.lines.held() } else { 0 };
    if has_more {
        file.lines.shrink();
        machine.outside.open_files.files.insert(number, file);
    } else {
        file.close(machine.outside.world);
        machine.heap.refund(HELD_BYTES);
    }
    machine.fuel.spend(unpaid).and(value)
}
