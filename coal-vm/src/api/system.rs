//! The real world: the machine's files, environment and clocks, with a choice of streams.

use std::fs::File;
use std::hash::{BuildHasher, RandomState};
use std::io::{self, BufRead, BufWriter, IsTerminal, Read, Write};
use std::path::Path;
use std::time::{Instant, SystemTime};

use coal_bytecode::{Descriptor, FileRole, replace_file};

use super::World;
use crate::platform::handling_refusal;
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
    output: BufWriter<Box<dyn Write + 'streams>>,
    flushes_lines: bool,
    errors: Box<dyn Write + 'streams>,
    /// Whether the streams are the process's own.
    is_standard: bool,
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
            output: BufWriter::with_capacity(OUTPUT_BUFFER_BYTES, Box::new(output)),
            flushes_lines: false,
            errors: Box::new(errors),
            is_standard: false,
            generator: None,
            start: Instant::now(),
        }
    }

    /// With the process's own streams. It holds the lock of [`io::stdin`] until it is dropped, and
    /// leaves there what the program did not read. A terminal gets each line at once.
    pub fn standard() -> Self {
        let flushes_lines = io::stdout().is_terminal();
        Self {
            flushes_lines,
            is_standard: true,
            ..Self::new(io::stdin().lock(), io::stdout(), io::stderr())
        }
    }

    /// Writes to the file at a path with `write`, unless that is a name of one of the streams.
    fn write_path(
        &mut self,
        path: &Path,
        text: &str,
        write: impl FnOnce() -> io::Result<()>,
    ) -> io::Result<()> {
        match Descriptor::named_by(path) {
            Some(Descriptor::OUTPUT) => self.write(text),
            Some(Descriptor::ERRORS) => self.write_error(text),
            _ => {
                self.flush_for_file();
                write()
            }
        }
    }

    /// The output may go to the file that is used next, or to whoever is at its other end.
    fn flush_for_file(&mut self) {
        // A failure is not the file's, and comes again later.
        let _ = self.output.flush();
    }
}

impl World for System<'_> {
    fn write(&mut self, text: &str) -> io::Result<()> {
        self.output.write_all(text.as_bytes())?;
        if self.flushes_lines && text.contains('\n') { self.flush() } else { Ok(()) }
    }

    fn write_error(&mut self, text: &str) -> io::Result<()> {
        self.flush()?;
        self.errors.write_all(text.as_bytes())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.output.flush()
    }

    fn read_line(&mut self, limit: u64) -> io::Result<Vec<u8>> {
        let mut line = Vec::new();
        while line.last() != Some(&b'\n') && (line.len() as u64) < limit {
            if !self.has_input {
                self.flush()?;
            }
            let ready = match self.input.fill_buf() {
                Ok([]) => break,
                Ok(ready) => ready,
                Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
                Err(error) => return Err(error),
            };
            let taken = memchr::memchr(b'\n', ready).map_or(ready.len(), |end| end + 1);
            handling_refusal(|| line.try_reserve(taken))?;
            line.extend_from_slice(&ready[..taken]);
            self.has_input = taken < ready.len();
            self.input.consume(taken);
        }
        Ok(line)
    }

    fn read_all(&mut self, limit: u64) -> io::Result<Vec<u8>> {
        self.flush()?;
        self.has_input = false;
        read_up_to(&mut self.input, limit)
    }

    fn read_file(&mut self, path: &str, limit: u64) -> io::Result<Vec<u8>> {
        let path = Path::new(path);
        self.flush_for_file();
        match Descriptor::read_by(path) {
            // Other input than the process's own goes by the names of standard input only.
            Some(Descriptor::INPUT)
                if self.is_standard || Descriptor::named_by(path) == Some(Descriptor::INPUT) =>
            {
                self.has_input = false;
                read_up_to(&mut self.input, limit)
            }
            Some(descriptor) => read_up_to(descriptor.open()?, limit),
            None => read_up_to(File::open(path)?, limit),
        }
    }

    fn write_file(&mut self, path: &str, text: &str) -> io::Result<()> {
        let path = Path::new(path);
        self.write_path(path, text, || replace_file(path, text.as_bytes(), FileRole::Document))
    }

    fn append_file(&mut self, path: &str, text: &str) -> io::Result<()> {
        let path = Path::new(path);
        let open = || match Descriptor::written_by(path) {
            Some(descriptor) => descriptor.open(),
            None => File::options().append(true).create(true).open(path),
        };
        self.write_path(path, text, || open()?.write_all(text.as_bytes()))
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
}

fn read_up_to(source: impl Read, limit: u64) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    handling_refusal(|| source.take(limit).read_to_end(&mut bytes))?;
    Ok(bytes)
}
