//! Recording and replaying what an entry learns from the outside.
//!
//! `x <- action` runs the action for real and keeps every answer that it gets on a tape. A later
//! line that needs `x` runs the action again between two host calls, which switch to that tape: the
//! same answers come back and nothing is written. As the language is pure, the result is the same.
//! That holds for functions and abstract types too, which no copy of a printed value could carry.

use std::any::Any;
use std::cell::RefCell;
use std::io::{self, ErrorKind, IsTerminal};
use std::slice;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use coal_vm::{CommandOutcome, CommandRequest, FileChange, FileInfo, FileKind, PathQuery};
use coal_vm::{KeyEvent, Stream, TerminalChange, TerminalInfo, ZoneRules};
use coal_vm::{System, World};

const LONGEST_WAIT: Duration = Duration::from_millis(100);

/// An `io::Result` of whatever its question gives.
pub(super) type Answer = Box<dyn Any>;

pub(super) struct Taped<'a, 'tapes> {
    pub(super) real: System<'static>,
    pub(super) interrupted: &'a AtomicBool,
    /// The tapes being replayed, innermost last: one action may need the result of another.
    pub(super) replays: &'a RefCell<Vec<slice::Iter<'tapes, Answer>>>,
    pub(super) recording: Option<Vec<Answer>>,
    /// Whether the output lacks a final line break.
    pub(super) is_mid_line: bool,
}

impl Taped<'_, '_> {
    fn is_replaying(&self) -> bool {
        !self.replays.borrow().is_empty()
    }

    /// The next answer on the tape, or else the real world's.
    fn ask<T: Any + Clone>(
        &mut self,
        question: impl FnOnce(&mut System) -> io::Result<T>,
    ) -> io::Result<T> {
        if let Some(tape) = self.replays.borrow_mut().last_mut() {
            let answer = tape.next().and_then(|answer| answer.downcast_ref::<io::Result<T>>());
            return answer.map_or_else(|| Err(ErrorKind::UnexpectedEof.into()), duplicate);
        }
        let answer = question(&mut self.real);
        if let Some(tape) = &mut self.recording {
            tape.push(Box::new(duplicate(&answer)));
        }
        answer
    }

    /// The same for a question that cannot fail.
    fn ask_value<T: Any + Clone + Default>(
        &mut self,
        question: impl FnOnce(&mut System) -> T,
    ) -> T {
        self.ask(|real| Ok(question(real))).unwrap_or_default()
    }
}

/// An error cannot be cloned, so this makes another with the same kind and words.
fn duplicate<T: Clone>(answer: &io::Result<T>) -> io::Result<T> {
    answer.as_ref().cloned().map_err(|error| match error.raw_os_error() {
        Some(code) => io::Error::from_raw_os_error(code),
        None => io::Error::new(error.kind(), error.to_string()),
    })
}

/// Waits until a line has been typed. Unlike a read, this fails on Ctrl-C.
fn await_typing(real: &mut System, interrupted: &AtomicBool) -> io::Result<()> {
    if !io::stdin().is_terminal() {
        return Ok(());
    }
    // A signal ends the wait, and the timeout catches one that came just before it.
    while !interrupted.load(Ordering::Relaxed) {
        if real.await_line(LONGEST_WAIT)? {
            return Ok(());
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
        self.ask(|real| real.write_file(path, text))
    }

    fn append_file(&mut self, path: &str, text: &str) -> io::Result<()> {
        self.ask(|real| real.append_file(path, text))
    }

    fn sleep(&mut self, time: Duration) -> io::Result<()> {
        if self.is_replaying() { Ok(()) } else { self.real.sleep(time) }
    }

    fn time_zone(&mut self, name: Option<&str>) -> io::Result<ZoneRules> {
        self.ask(|real| real.time_zone(name))
    }

    fn terminal(&mut self, stream: Stream) -> Option<TerminalInfo> {
        self.ask_value(|real| real.terminal(stream))
    }

    fn change_terminal(&mut self, change: TerminalChange) -> io::Result<()> {
        if self.is_replaying() { Ok(()) } else { self.real.change_terminal(change) }
    }

    fn read_key(&mut self, patience: Duration) -> io::Result<KeyEvent> {
        self.ask(|real| real.read_key(patience))
    }

    fn environment(&mut self, name: &str) -> Option<String> {
        self.ask_value(|real| real.environment(name))
    }

    fn random(&mut self) -> f64 {
        self.ask_value(|real| real.random())
    }

    fn time(&mut self) -> f64 {
        self.ask_value(|real| real.time())
    }

    fn clock(&mut self) -> f64 {
        self.ask_value(|real| real.clock())
    }

    fn read_bytes(&mut self, count: u64) -> io::Result<Vec<u8>> {
        let interrupted = self.interrupted;
        self.ask(|real| await_typing(real, interrupted).and_then(|()| real.read_bytes(count)))
    }

    fn write_bytes(&mut self, bytes: &[u8]) -> io::Result<()> {
        if self.is_replaying() || bytes.is_empty() {
            return Ok(());
        }
        self.is_mid_line = !bytes.ends_with(b"\n");
        self.real.write_bytes(bytes)
    }

    fn write_error_bytes(&mut self, bytes: &[u8]) -> io::Result<()> {
        if self.is_replaying() { Ok(()) } else { self.real.write_error_bytes(bytes) }
    }

    fn read_file_bytes(&mut self, path: &str, limit: u64) -> io::Result<Vec<u8>> {
        self.ask(|real| real.read_file_bytes(path, limit))
    }

    fn write_file_bytes(&mut self, path: &str, bytes: &[u8]) -> io::Result<()> {
        self.ask(|real| real.write_file_bytes(path, bytes))
    }

    fn append_file_bytes(&mut self, path: &str, bytes: &[u8]) -> io::Result<()> {
        self.ask(|real| real.append_file_bytes(path, bytes))
    }

    fn open_file(&mut self, path: &str) -> io::Result<u64> {
        self.ask(|real| real.open_file(path))
    }

    fn read_piece(&mut self, file: u64, limit: u64) -> io::Result<Vec<u8>> {
        self.ask(|real| real.read_piece(file, limit))
    }

    fn close_file(&mut self, file: u64) -> io::Result<()> {
        if self.is_replaying() { Ok(()) } else { self.real.close_file(file) }
    }

    fn list_folder(&mut self, path: &str, limit: u64) -> io::Result<Vec<(String, FileKind)>> {
        self.ask(|real| real.list_folder(path, limit))
    }

    fn file_info(&mut self, path: &str, follows_link: bool) -> io::Result<FileInfo> {
        self.ask(|real| real.file_info(path, follows_link))
    }

    fn change_file(
        &mut self,
        path: &str,
        change: FileChange,
        limit: u64,
        unaffordable: u64,
    ) -> io::Result<u64> {
        self.ask(|real| real.change_file(path, change, limit, unaffordable))
    }

    fn find_path(&mut self, query: PathQuery) -> io::Result<String> {
        self.ask(|real| real.find_path(query))
    }

    fn run_command(&mut self, request: &CommandRequest, limit: u64) -> io::Result<CommandOutcome> {
        self.ask(|real| real.run_command(request, limit))
    }
}
