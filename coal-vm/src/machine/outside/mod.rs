//! The primitives that touch the world, and calls of the host. Unlike the pure primitives, they
//! cannot be tried twice, so they collect when they need to and take the whole machine.

mod answer;
mod command;
mod files;
mod host;
mod input;
mod lines;
mod terminal;
mod zone;

use std::io;

use coal_bytecode::Primitive;

pub(crate) use host::call_host;

use crate::api::{Ending, FaultKind, HostValue, Options, World};
use crate::fuel::Fuel;
use crate::heap::CELL_BYTES;
use crate::machine::{Frames, Machine};
use crate::random::Generator;
use crate::stop::{Stop, fault, stream_failure};
use crate::value::{Value, Word, from_i32, to_i32};

/// Calls the host function for an import.
type Host<'a> = dyn FnMut(u32, &[HostValue]) -> Result<HostValue, String> + 'a;

/// What a request to the operating system counts as, for fuel.
const SYSTEM_CALL_BYTES: usize = 4096;

/// A denial quotes no more bytes of a name than this.
const LONGEST_SHOWN_NAME: usize = 200;

/// The world and the host of one run.
pub(crate) struct Outside<'a> {
    pub(crate) world: &'a mut dyn World,
    host: &'a mut Host<'a>,
    is_sandboxed: bool,
    /// Whether nothing has been read from standard input yet.
    is_input_fresh: bool,
    has_used_terminal: bool,
    /// Takes the place of the world's random numbers, if there is a seed.
    generator: Option<Generator>,
    open_files: lines::OpenFiles,
    /// What [`Stop::Outside`] stands for.
    pub(crate) ending: Option<Ending>,
}

impl<'a> Outside<'a> {
    pub(crate) fn new(world: &'a mut dyn World, host: &'a mut Host<'a>, options: &Options) -> Self {
        let generator = options.seed.map(Generator::new);
        let is_sandboxed = options.sandbox;
        Self {
            world,
            host,
            is_sandboxed,
            is_input_fresh: true,
            has_used_terminal: false,
            generator,
            open_files: lines::OpenFiles::default(),
            ending: None,
        }
    }

    /// Ends the run in this way.
    pub(crate) fn stop(&mut self, ending: Ending) -> Stop {
        self.ending = Some(ending);
        Stop::Outside
    }

    /// Pays for an action on what has this name, unless the sandbox denies it.
    fn permit(&mut self, fuel: &mut Fuel, action: &str, name: &str) -> Result<(), Stop> {
        if !self.is_sandboxed {
            return fuel.spend(SYSTEM_CALL_BYTES + name.len());
        }
        let shown = &name[..name.floor_char_boundary(LONGEST_SHOWN_NAME)];
        let rest = if shown.len() < name.len() { "..." } else { "" };
        let message = format!("the sandbox denies {action}: {shown:?}{rest}");
        Err(self.stop(fault(FaultKind::Denied, message)))
    }

    /// Does something with a standard stream, and ends the run if that fails.
    fn stream<T>(
        &mut self,
        action: &str,
        attempt: impl FnOnce(&mut dyn World) -> io::Result<T>,
    ) -> Result<T, Stop> {
        attempt(self.world).map_err(|error| self.stop(stream_failure(action, &error)))
    }
}

impl Drop for Outside<'_> {
    fn drop(&mut self) {
        self.open_files.close_all(self.world);
    }
}

/// Runs a primitive that touches the world. It is done with its arguments before it allocates.
///
/// # Safety
///
/// Each argument that the primitive takes as an `any` is a current value.
pub(crate) unsafe fn perform(
    machine: &mut Machine<impl Frames>,
    primitive: Primitive,
    args: [Word; 3],
) -> Result<Word, Stop> {
    use Primitive as P;
    let (kinds, mut values) = (primitive.params(), [Value::ZERO; 3]);
    for index in super::boxed(kinds) {
        // SAFETY: as the caller promises.
        values[index] = unsafe { Value::from_bits(args[index]) };
    }
    machine.flatten(&mut values[..kinds.len()])?;
    let [a, b, _] = values;
    let outside = &mut machine.outside;
    let value = match primitive {
        P::IoWrite | P::IoWriteError => {
            let text = machine.heap.text(a)?;
            machine.fuel.spend(text.len())?;
            outside.stream("write the output", |world| match primitive {
                P::IoWrite => world.write(&text),
                _ => world.write_error(&text),
            })?;
            Value::ZERO
        }
        P::IoReadLine => input::read_line(machine)?,
        P::IoReadAll => input::read_all(machine)?,
        P::IoReadText => input::read_text(machine)?,
        P::IoReadFile => input::read_file(machine, a)?,
        P::IoReadTextFile => input::read_text_file(machine, a)?,
        P::IoWriteFile | P::IoAppendFile => return write_file(machine, primitive, a, b),
        P::IoReadBytes => input::read_bytes(machine, args[0] as i64)?,
        P::IoWriteBytes => {
            let bytes = machine.heap.byte_slice(a)?.bytes();
            machine.fuel.spend(bytes.len())?;
            outside.stream("write the output", |world| match to_i32(args[1]) {
                0 => world.write_bytes(bytes),
                _ => world.write_error_bytes(bytes),
            })?;
            Value::ZERO
        }
        P::FileRead => files::read(machine, a, to_i32(args[1]) != 0)?,
        P::FileWrite => files::write(machine, a, b, to_i32(args[2]) != 0)?,
        P::FileOpen => lines::open(machine, a)?,
        P::FileReadLine => lines::read_line(machine, args[0] as i64)?,
        P::FileList => files::list(machine, a)?,
        P::FileInfo => files::info(machine, a, to_i32(args[1]) != 0)?,
        P::FileChange => files::change(machine, a, b, to_i32(args[2]))?,
        P::FileLocate => files::locate(machine, a, to_i32(args[1]))?,
        P::CommandRun => command::run(machine, a, b, to_i32(args[2]))?,
        P::IoRandom => {
            let seeded = outside.generator.as_mut().map(Generator::next_fraction);
            return Ok(seeded.unwrap_or_else(|| outside.world.random()).to_bits());
        }
        P::SystemArguments => arguments(machine)?,
        P::SystemEnvironment => {
            let name = machine.heap.text(a)?;
            outside.permit(&mut machine.fuel, "reading the environment", &name)?;
            let value = machine.outside.world.environment(&name);
            optional_string(machine, value.as_deref())?
        }
        P::SystemTime => return Ok(outside.world.time().to_bits()),
        P::SystemClock => return Ok(outside.world.clock().to_bits()),
        P::SystemSleep => terminal::sleep(machine, f64::from_bits(args[0]))?,
        P::IoFlush => terminal::flush(machine)?,
        P::TerminalDescribe => terminal::describe(machine, to_i32(args[0]))?,
        P::TerminalChange => terminal::change(machine, to_i32(args[0]))?,
        P::TerminalReadKey => terminal::read_key(machine, f64::from_bits(args[0]))?,
        P::TimeZone => zone::load(machine, a)?,
        P::SystemExit => return Err(outside.stop(Ending::Exited(to_i32(args[0])))),
        P::Unfinished => {
            let part = machine.heap.text(a)?;
            machine.fuel.spend(part.len())?;
            let message = format!("the program is unfinished: it needs {}", &*part);
            return Err(outside.stop(fault(FaultKind::Unfinished, message)));
        }
        _ => return Err(Stop::Unreachable),
    };
    Ok(value.bits())
}

fn optional_string(machine: &mut Machine<impl Frames>, text: Option<&str>) -> Result<Value, Stop> {
    machine.with_memory(|Machine { heap, .. }| {
        heap.optional(text.map(|text| heap.string(text)).transpose()?)
    })
}

fn arguments(machine: &mut Machine<impl Frames>) -> Result<Value, Stop> {
    let arguments = &machine.options.arguments;
    machine.fuel.spend(arguments.iter().map(|word| word.len() + CELL_BYTES).sum())?;
    machine.with_memory(|Machine { heap, .. }| {
        arguments.iter().try_rfold(Value::ZERO, |rest, word| heap.cons(heap.string(word)?, rest))
    })
}

fn write_file(
    machine: &mut Machine<impl Frames>,
    primitive: Primitive,
    path: Value,
    text: Value,
) -> Result<Word, Stop> {
    let (path, text) = (machine.heap.text(path)?, machine.heap.text(text)?);
    machine.outside.permit(&mut machine.fuel, "writing a file", &path)?;
    machine.fuel.spend(text.len())?;
    let world = &mut machine.outside.world;
    Ok(from_i32(status(&match primitive {
        Primitive::IoAppendFile => world.append_file(&path, &text),
        _ => world.write_file(&path, &text),
    })))
}

/// The number that the bytecode has for the result of using a file.
fn status<T>(result: &io::Result<T>) -> i32 {
    use io::ErrorKind as E;
    match result.as_ref().map_err(io::Error::kind) {
        Ok(_) => 0,
        Err(E::NotFound) => 1,
        Err(E::InvalidInput | E::InvalidData | E::InvalidFilename) => 2,
        Err(E::OutOfMemory) => 4,
        Err(E::Other) => 5,
        Err(_) => 3,
    }
}
