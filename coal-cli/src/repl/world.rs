//! Running an entry, in a world that is [on tape](super::tape).

use std::cell::RefCell;
use std::io::{self, IsTerminal};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use coal_vm::{Ending, Fault, FaultKind, HostType, HostValue, Options, Program, System, Vm};

use super::context::{ENTRY, FILE_NAME, MAIN};
use super::tape::{Answer, Taped};
use crate::error::{Error, Result};
use crate::terminal;

/// `string -> unit`: takes the text of an entry's value.
pub(super) const SHOW: &str = "repl_show";
/// `int32 -> unit`: starts to replay the tape with this number, or stops if it is negative.
pub(super) const REPLAY: &str = "repl_replay";

pub(super) struct Runner {
    tapes: Vec<Vec<Answer>>,
    interrupted: Arc<AtomicBool>,
}

impl Runner {
    pub(super) fn new(interrupted: Arc<AtomicBool>) -> Runner {
        Runner { tapes: Vec::new(), interrupted }
    }

    /// The number of the tape that the next recorded run will leave.
    pub(super) fn next_tape(&self) -> usize {
        self.tapes.len()
    }

    /// Runs a program to its end, and gives what it passed to [`SHOW`].
    pub(super) fn run(&mut self, program: &Program, is_recorded: bool) -> Result<Option<String>> {
        let mut shown = None;
        let replays = RefCell::new(Vec::new());
        let mut options = Options::default();
        options.interrupt = Some(Arc::clone(&self.interrupted));
        let mut vm = Vm::new(options);
        vm.register(SHOW, &[HostType::String], HostType::Unit, |arguments| {
            if let [HostValue::String(text)] = arguments {
                shown = Some(text.clone());
            }
            Ok(HostValue::Unit)
        });
        vm.register(REPLAY, &[HostType::Int32], HostType::Unit, |arguments| {
            let [HostValue::Int32(number)] = *arguments else { return Ok(HostValue::Unit) };
            match usize::try_from(number).ok().and_then(|number| self.tapes.get(number)) {
                Some(tape) => replays.borrow_mut().push(tape.iter()),
                None => drop(replays.borrow_mut().pop()),
            }
            Ok(HostValue::Unit)
        });
        let recording = is_recorded.then(Vec::new);
        let mut world = Taped {
            real: System::standard(),
            interrupted: &self.interrupted,
            replays: &replays,
            recording,
            is_mid_line: false,
        };
        let ending = vm.run(program, &mut world)?.ending;
        let (recording, is_mid_line) = (world.recording.take(), world.is_mid_line);
        drop((vm, world));

        let was_interrupted = self.interrupted.load(Ordering::Relaxed);
        // A terminal has echoed the Ctrl-C.
        if is_mid_line || (was_interrupted && io::stdout().is_terminal()) {
            terminal::print("\n")?;
        }
        match ending {
            Ending::Finished => self.tapes.extend(recording),
            Ending::OutputClosed => return Err(Error::Exit(0)),
            Ending::Exited(status) => return Err(Error::ActionExited(status)),
            Ending::Fault(fault) if !was_interrupted => return Err(without_wrapping(fault).into()),
            _ => return Err(Error::Interrupted),
        }
        Ok(shown)
    }
}

/// A fault without the modules and definitions that the user did not write.
fn without_wrapping(mut fault: Fault) -> Fault {
    fault.frames.retain(|frame| !frame.name.starts_with(MAIN) && !frame.name.contains(".repl_"));
    for frame in fault.frames.iter_mut().filter(|frame| frame.name.starts_with(ENTRY)) {
        frame.name = frame.name.rsplit('.').next().unwrap_or_default().to_owned();
        frame.place = frame.place.take().map(|(_, line)| (FILE_NAME.to_owned(), line));
    }
    // The fault of a hole names its file, which for an entry is `Repl/Entry3.coal`.
    if fault.kind == FaultKind::Unfinished
        && let Some((start, rest)) = fault.message.split_once(&ENTRY.replace('.', "/"))
        && let Some((_, line)) = rest.split_once(':')
    {
        fault.message = format!("{start}{FILE_NAME}:{line}");
    }
    fault
}
