//! The real world: the machine's files, environment and clocks, with a choice of streams.
//!
//! Each topic has a file of its own, and the methods of [`World`] only lead there.

mod commands;
mod files;
mod folders;
mod keys;
mod pieces;
mod streams;
mod terminal;
mod zones;

use std::hash::{BuildHasher, RandomState};
use std::io::{self, BufRead, BufWriter, IsTerminal, Write};
use std::time::{Duration, Instant, SystemTime};

use self::files::path_of;
use self::pieces::OpenFiles;
use super::World;
use super::{CommandOutcome, CommandRequest, FileChange, FileInfo, FileKind, PathQuery};
use super::{KeyEvent, Stream, TerminalChange, TerminalInfo, ZoneRules};
use crate::random::Generator;

const OUTPUT_BUFFER_BYTES: usize = 64 << 10;

/// The machine's files, environment and clocks, with three streams.
///
/// Output is buffered, and flushed before waiting for input and before writing an error. A path
/// such as `/dev/stdout` or `/dev/fd/0` means one of these streams.
pub struct System<'streams> {
    input: Box<dyn BufRead + 'streams>,
    /// Whether `input` can give a byte without waiting.
    has_input: bool,
    /// Whether `has_input` also counts what was in the buffer of `input` from the start.
    is_buffer_known: bool,
    output: BufWriter<Box<dyn Write + 'streams>>,
    is_output_terminal: bool,
    changed: terminal::Changed,
    errors: Box<dyn Write + 'streams>,
    /// Whether the streams are the process's own.
    is_standard: bool,
    open_files: OpenFiles,
    generator: Option<Generator>,
    start: Instant,
}

impl<'streams> System<'streams> {
    /// With these streams as standard input, output and error.
    pub fn new(
        input: impl BufRead + 'streams,
        output: impl Write + 'streams,
        errors: impl Write + 'streams,
    ) -> Self {
        Self {
            input: Box::new(input),
            has_input: false,
            is_buffer_known: false,
            output: BufWriter::with_capacity(OUTPUT_BUFFER_BYTES, Box::new(output)),
            is_output_terminal: false,
            changed: terminal::Changed::default(),
            errors: Box::new(errors),
            is_standard: false,
            open_files: OpenFiles::default(),
            generator: None,
            start: Instant::now(),
        }
    }

    /// With the process's own streams. It holds the lock of [`io::stdin`] until it is dropped, and
    /// leaves there what the program did not read. A terminal gets all output at once.
    pub fn standard() -> Self {
        Self {
            is_output_terminal: io::stdout().is_terminal(),
            is_standard: true,
            ..Self::new(io::stdin().lock(), io::stdout(), io::stderr())
        }
    }
}

impl World for System<'_> {
    fn write(&mut self, text: &str) -> io::Result<()> {
        self.put_output(text.as_bytes())
    }

    fn write_error(&mut self, text: &str) -> io::Result<()> {
        self.put_error(text.as_bytes())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.output.flush()
    }

    fn read_line(&mut self, limit: u64) -> io::Result<Vec<u8>> {
        self.take_line(limit)
    }

    fn read_all(&mut self, limit: u64) -> io::Result<Vec<u8>> {
        self.flush()?;
        self.take_rest(limit)
    }

    fn read_file(&mut self, path: &str, limit: u64) -> io::Result<Vec<u8>> {
        self.contents(&path_of(path), limit)
    }

    fn write_file(&mut self, path: &str, text: &str) -> io::Result<()> {
        self.replace(&path_of(path), text.as_bytes())
    }

    fn append_file(&mut self, path: &str, text: &str) -> io::Result<()> {
        self.append(&path_of(path), text.as_bytes())
    }

    fn sleep(&mut self, time: Duration) -> io::Result<()> {
        std::thread::sleep(time);
        Ok(())
    }

    fn time_zone(&mut self, name: Option<&str>) -> io::Result<ZoneRules> {
        name.map_or_else(zones::local, zones::named)
    }

    fn terminal(&mut self, stream: Stream) -> Option<TerminalInfo> {
        self.describe_terminal(stream)
    }

    fn change_terminal(&mut self, change: TerminalChange) -> io::Result<()> {
        self.make_change(change)
    }

    fn read_key(&mut self, patience: Duration) -> io::Result<KeyEvent> {
        self.take_key(patience)
    }

    fn environment(&mut self, name: &str) -> Option<String> {
        std::env::var_os(name).map(|value| value.to_string_lossy().into_owned())
    }

    fn random(&mut self) -> f64 {
        let seeded = || Generator::new(RandomState::new().hash_one(()));
        self.generator.get_or_insert_with(seeded).next_fraction()
    }

    fn time(&mut self) -> f64 {
        SystemTime::UNIX_EPOCH.elapsed().map_or(0.0, |time| time.as_secs_f64())
    }

    fn clock(&mut self) -> f64 {
        self.start.elapsed().as_secs_f64()
    }

    fn read_bytes(&mut self, count: u64) -> io::Result<Vec<u8>> {
        self.take_bytes(count)
    }

    fn write_bytes(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.put_output(bytes)
    }

    fn write_error_bytes(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.put_error(bytes)
    }

    fn read_file_bytes(&mut self, path: &str, limit: u64) -> io::Result<Vec<u8>> {
        self.contents(&path_of(path), limit)
    }

    fn write_file_bytes(&mut self, path: &str, bytes: &[u8]) -> io::Result<()> {
        self.replace(&path_of(path), bytes)
    }

    fn append_file_bytes(&mut self, path: &str, bytes: &[u8]) -> io::Result<()> {
        self.append(&path_of(path), bytes)
    }

    fn open_file(&mut self, path: &str) -> io::Result<u64> {
        self.open(&path_of(path))
    }

    fn read_piece(&mut self, file: u64, limit: u64) -> io::Result<Vec<u8>> {
        self.take_piece(file, limit)
    }

    fn close_file(&mut self, file: u64) -> io::Result<()> {
        self.open_files.close(file);
        Ok(())
    }

    fn list_folder(&mut self, path: &str, limit: u64) -> io::Result<Vec<(String, FileKind)>> {
        folders::list(&path_of(path), limit)
    }

    fn file_info(&mut self, path: &str, follows_link: bool) -> io::Result<FileInfo> {
        self.flush_for_file();
        folders::info(&path_of(path), follows_link)
    }

    fn change_file(
        &mut self,
        path: &str,
        change: FileChange,
        limit: u64,
        unaffordable: u64,
    ) -> io::Result<u64> {
        self.change(&path_of(path), change, limit, unaffordable)
    }

    fn find_path(&mut self, query: PathQuery) -> io::Result<String> {
        folders::find(query)
    }

    fn run_command(&mut self, request: &CommandRequest, limit: u64) -> io::Result<CommandOutcome> {
        self.run(request, limit)
    }
}
