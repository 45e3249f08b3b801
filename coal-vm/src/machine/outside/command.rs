//! The primitive that runs another program.

use std::io::{self, ErrorKind};

use super::SYSTEM_CALL_BYTES;
use super::answer::{affordable_bytes, answer, paid};
use crate::api::CommandRequest;
use crate::fuel::Fuel;
use crate::heap::{CELL_BYTES, Heap, ObjectShape};
use crate::machine::{Frames, Machine};
use crate::primitive::rope::flatten;
use crate::stop::Stop;
use crate::value::Value;

/// What starting a process counts as, for fuel.
const START_BYTES: usize = 64 * SYSTEM_CALL_BYTES;

/// The bits of the primitive's last argument.
const SHARES_STREAMS: i32 = 1;
const CLEARS_ENVIRONMENT: i32 = 2;

pub(super) fn run(
    machine: &mut Machine<impl Frames>,
    program: Value,
    settings: Value,
    flags: i32,
) -> Result<Value, Stop> {
    machine.outside.permit(&mut machine.fuel, "running a command", &machine.heap.text(program)?)?;
    machine.fuel.spend(START_BYTES)?;
    let base = machine.pinned.len();
    machine.pinned.extend([program, settings]);
    let request = machine.with_memory(|Machine { heap, fuel, pinned, .. }| {
        Copier { heap, fuel, copied: 0 }.request(pinned[base], pinned[base + 1], flags)
    });
    machine.pinned.truncate(base);
    let (request, limit) = (request?, affordable_bytes(machine));
    let outcome = check(&request).and_then(|()| machine.outside.world.run_command(&request, limit));
    drop(request);
    let outcome = paid(machine, limit, outcome, |it| it.output.len() + it.errors.len())?;
    answer(machine, outcome, |heap, outcome| {
        let [output, errors] = [&outcome.output, &outcome.errors].map(|it| heap.new_byte_slice(it));
        heap.block(0, [Value::atom(outcome.status), output?, errors?])
    })
}

/// Refuses what the system would cut short or take for something else.
fn check(request: &CommandRequest) -> io::Result<()> {
    let is_misnamed = |name: &str| name.is_empty() || name.contains(['=', '\0']);
    let has_nul = |text: &String| text.contains('\0');
    let variables = || request.variables.iter();
    let words = if has_nul(&request.program) {
        "the program's name has a NUL character".to_owned()
    } else if let Some(index) = request.arguments.iter().position(has_nul) {
        format!("argument {} has a NUL character", index + 1)
    } else if let Some((name, _)) = variables().find(|(name, _)| is_misnamed(name)) {
        format!("{name:?} cannot be the name of a variable")
    } else if let Some((name, _)) = variables().find(|(_, value)| value.iter().any(has_nul)) {
        format!("the variable {name} has a NUL character")
    } else {
        return Ok(());
    };
    Err(io::Error::new(ErrorKind::InvalidInput, words))
}

/// Copies a request out of the heap. A list may hold one long string many times, so the copies are
/// paid for, and must fit within the memory limit.
struct Copier<'m, 'a> {
    heap: &'m Heap,
    fuel: &'m mut Fuel<'a>,
    copied: usize,
}

impl Copier<'_, '_> {
    fn request(
        &mut self,
        program: Value,
        settings: Value,
        flags: i32,
    ) -> Result<CommandRequest, Stop> {
        let heap = self.heap;
        let &[arguments, folder, variables, input] = heap.contents(settings, ObjectShape::Block)?
        else {
            return Err(Stop::IllTyped);
        };
        Ok(CommandRequest {
            program: self.text(program)?,
            arguments: heap.list(arguments)?.map(|it| self.text(it)).collect::<Result<_, _>>()?,
            folder: self.optional_text(folder)?,
            clears_environment: flags & CLEARS_ENVIRONMENT != 0,
            variables: heap
                .list(variables)?
                .map(|it| self.variable(it))
                .collect::<Result<_, _>>()?,
            input: heap.list(input)?.next().map(|it| self.bytes(it)).transpose()?,
            shares_streams: flags & SHARES_STREAMS != 0,
        })
    }

    fn variable(&mut self, pair: Value) -> Result<(String, Option<String>), Stop> {
        let &[name, value] = self.heap.contents(pair, ObjectShape::Block)? else {
            return Err(Stop::IllTyped);
        };
        Ok((self.text(name)?, self.optional_text(value)?))
    }

    fn optional_text(&mut self, list: Value) -> Result<Option<String>, Stop> {
        let mut elements = self.heap.list(list)?;
        self.fuel.spend(elements.len() * CELL_BYTES)?;
        elements.next().map(|string| self.text(string)).transpose()
    }

    fn text(&mut self, string: Value) -> Result<String, Stop> {
        self.make_room(self.heap.extent(string)?.size)?;
        flatten(self.heap, self.fuel, string)?;
        Ok(self.heap.text(string)?.as_str().to_owned())
    }

    fn bytes(&mut self, slice: Value) -> Result<Vec<u8>, Stop> {
        let slice = self.heap.byte_slice(slice)?;
        self.make_room(slice.size)?;
        Ok(slice.bytes().to_vec())
    }

    fn make_room(&mut self, size: usize) -> Result<(), Stop> {
        self.copied += size + CELL_BYTES;
        self.heap.require(self.copied)?;
        self.heap.require_outside(size)?;
        self.fuel.spend(size + CELL_BYTES)
    }
}
