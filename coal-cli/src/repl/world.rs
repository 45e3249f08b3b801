//! Running an entry, and recording or replaying what it learns from the outside.
//!
//! `x <- action` runs the action for real and keeps every answer that it gets on a tape. A later
//! line that needs `x` runs the action again between two host calls, which switch to that tape: the
//! same answers come back and nothing is written. As the language is pure, the result is the same.
//! That holds for functions and abstract types too, which no copy of a printed value could carry.

use std::cell::RefCell;
use std::io::{self, ErrorKind, IsTerminal};
use std::os::fd::AsFd;
use std::slice;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use coal_vm::{Ending, Fault, FaultKind, HostType, HostValue, Options, Program, System, Vm, World};
use nix::errno::Errno;
use nix::poll::{PollFd, PollFlags, poll};

use super::context::{ENTRY, FILE_NAME, MAIN};
use crate::error::{Error, Result};
use crate::terminal;

/// `string -> unit`: takes the text of an entry's value.
pub(super) const SHOW: &str = "repl_show";
/// `int32 -> unit`: starts to replay the tape with this number, or stops if it is negative.
pub(super) const REPLAY: &str = "repl_replay";

const POLL_MILLISECONDS: u8 = 100;

type Answer = Result<Vec<u8>, ErrorKind>;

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

struct Taped<'a, 'tapes> {
    real: System<'static>,
    interrupted: &'a AtomicBool,
    /// The tapes being replayed, innermost last: one action may need the result of another.
    replays: &'a RefCell<Vec<slice::Iter<'tapes, Answer>>>,
    recording: Option<Vec<Answer>>,
    /// Whether the output lacks a final line break.
    is_mid_line: bool,
}

impl Taped<'_, '_> {
    fn is_replaying(&self) -> bool {
        !self.replays.borrow().is_empty()
    }

    /// The next answer on the tape, or else the real world's.
    fn ask(
        &mut self,
        question: impl FnOnce(&mut System) -> io::Result<Vec<u8>>,
    ) -> io::Result<Vec<u8>> {
        if let Some(tape) = self.replays.borrow_mut().last_mut() {
            let answer = tape.next().cloned().unwrap_or(Err(ErrorKind::UnexpectedEof));
            return answer.map_err(io::Error::from);
        }
        let answer = question(&mut self.real);
        if let Some(tape) = &mut self.recording {
            tape.push(answer.as_ref().cloned().map_err(io::Error::kind));
        }
        answer
    }

    fn ask_number(&mut self, question: impl FnOnce(&mut System) -> f64) -> f64 {
        let bytes = self.ask(|real| Ok(question(real).to_le_bytes().into())).unwrap_or_default();
        f64::from_le_bytes(bytes.try_into().unwrap_or_default())
    }
}

/// Waits until a line has been typed. Unlike a read, this fails on Ctrl-C.
fn await_typing(real: &mut System, interrupted: &AtomicBool) -> io::Result<()> {
    let input = io::stdin();
    if !input.is_terminal() {
        return Ok(());
    }
    real.flush()?;
    // A signal ends the wait, and the timeout catches one that came just before it.
    while !interrupted.load(Ordering::Relaxed) {
        match poll(&mut [PollFd::new(input.as_fd(), PollFlags::POLLIN)], POLL_MILLISECONDS) {
            Ok(0) | Err(Errno::EINTR) => {}
            ready => return Ok(ready.map(drop)?),
        }
    }
    Err(ErrorKind::Interrupted.into())
}

impl World for Taped<'_, '_> {
    fn write(&mut self, text: &str) -> io::Result<()> {
        if self.is_replaying() || text.is_empty() {
            return Ok(());
        }
        self.is_mid_line = !text.ends_with('\n');
        self.real.write(text)
    }

    fn write_error(&mut self, text: &str) -> io::Result<()> {
        if self.is_replaying() { Ok(()) } else { self.real.write_error(text) }
    }

    fn flush(&mut self) -> io::Result<()> {
        self.real.flush()
    }

    fn read_line(&mut self, limit: u64) -> io::Result<Vec<u8>> {
        // A terminal echoes the line's end.
        self.is_mid_line &= self.is_replaying() || !io::stdin().is_terminal();
        let interrupted = self.interrupted;
        self.ask(|real| await_typing(real, interrupted).and_then(|()| real.read_line(limit)))
    }

    fn read_all(&mut self, limit: u64) -> io::Result<Vec<u8>> {
        let interrupted = self.interrupted;
        self.ask(|real| await_typing(real, interrupted).and_then(|()| real.read_all(limit)))
    }

    fn read_file(&mut self, path: &str, limit: u64) -> io::Result<Vec<u8>> {
        self.ask(|real| real.read_file(path, limit))
    }

    fn write_file(&mut self, path: &str, text: &str) -> io::Result<()> {
        self.ask(|real| real.write_file(path, text).map(|()| Vec::new())).map(drop)
    }

    fn append_file(&mut self, path: &str, text: &str) -> io::Result<()> {
        self.ask(|real| real.append_file(path, text).map(|()| Vec::new())).map(drop)
    }

    fn environment(&mut self, name: &str) -> Option<String> {
        let value = self.ask(|real| Ok(real.environment(name).ok_or(ErrorKind::NotFound)?.into()));
        String::from_utf8(value.ok()?).ok()
    }

    fn random(&mut self) -> f64 {
        self.ask_number(|real| real.random())
    }

    fn time(&mut self) -> f64 {
        self.ask_number(|real| real.time())
    }

    fn clock(&mut self) -> f64 {
        self.ask_number(|real| real.clock())
    }
}
