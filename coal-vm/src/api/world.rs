//! Everything outside a program, as one interface.

use std::io;
use std::time::Duration;

use super::{CommandOutcome, CommandRequest, FileChange, FileInfo, FileKind, PathQuery};
use super::{KeyEvent, Stream, TerminalChange, TerminalInfo, ZoneRules};

/// What a running program can observe and change. [`System`](crate::System) is the real one.
///
/// A method that reads gets a `limit`, past which the VM has no use for the bytes: it may stop
/// there, and the VM reports that memory ran out.
pub trait World {
    /// Writes to standard output.
    ///
    /// # Errors
    ///
    /// [`io::ErrorKind::BrokenPipe`] ends the run quietly, and any other error is a fault. So it
    /// is for all of the standard streams.
    fn write(&mut self, text: &str) -> io::Result<()>;

    /// Writes to standard error.
    fn write_error(&mut self, text: &str) -> io::Result<()>;

    /// Delivers what has been written. The VM calls it at the end of a run and before a host call.
    fn flush(&mut self) -> io::Result<()>;

    /// The next line of input with its ending, or nothing at the end of input.
    fn read_line(&mut self, limit: u64) -> io::Result<Vec<u8>>;

    /// The rest of the input.
    fn read_all(&mut self, limit: u64) -> io::Result<Vec<u8>>;

    /// The contents of a file.
    ///
    /// # Errors
    ///
    /// The program gets an error's kind as a value. So it is for all uses of files.
    fn read_file(&mut self, path: &str, limit: u64) -> io::Result<Vec<u8>>;

    /// Replaces a file, or makes it.
    fn write_file(&mut self, path: &str, text: &str) -> io::Result<()>;

    /// Adds to the end of a file, or makes it.
    fn append_file(&mut self, path: &str, text: &str) -> io::Result<()>;

    /// The value of an environment variable.
    fn environment(&mut self, name: &str) -> Option<String>;

    /// A number from 0 up to 1.
    fn random(&mut self) -> f64;

    /// Seconds since 1970.
    fn time(&mut self) -> f64;

    /// Seconds since the program started.
    fn clock(&mut self) -> f64;

    /// Lets some time pass. If this fails, the program goes on at once.
    fn sleep(&mut self, time: Duration) -> io::Result<()> {
        not_offered(time)
    }

    /// The time zone with a name, which the program may have made up, or else the local one.
    fn time_zone(&mut self, name: Option<&str>) -> io::Result<ZoneRules> {
        not_offered(name)
    }

    /// The terminal that a stream is, if it is one.
    fn terminal(&mut self, _stream: Stream) -> Option<TerminalInfo> {
        None
    }

    /// Changes the terminal, if there is one. However a run ends that has called this or
    /// [`World::read_key`], the VM then asks for [`TerminalChange::Restore`].
    fn change_terminal(&mut self, change: TerminalChange) -> io::Result<()> {
        not_offered(change)
    }

    /// Waits for up to some time for one key of standard input. To a program, a world that does not
    /// support this is at the end of its input.
    fn read_key(&mut self, patience: Duration) -> io::Result<KeyEvent> {
        not_offered(patience)
    }

    /// The next `count` bytes of input, or fewer at its end.
    fn read_bytes(&mut self, count: u64) -> io::Result<Vec<u8>> {
        not_offered(count)
    }

    /// Writes bytes to standard output.
    fn write_bytes(&mut self, bytes: &[u8]) -> io::Result<()> {
        not_offered(bytes)
    }

    /// Writes bytes to standard error.
    fn write_error_bytes(&mut self, bytes: &[u8]) -> io::Result<()> {
        not_offered(bytes)
    }

    /// The contents of a file, for the module `File`.
    fn read_file_bytes(&mut self, path: &str, limit: u64) -> io::Result<Vec<u8>> {
        not_offered((path, limit))
    }

    /// Replaces a file with bytes, or makes it.
    fn write_file_bytes(&mut self, path: &str, bytes: &[u8]) -> io::Result<()> {
        not_offered((path, bytes))
    }

    /// Adds bytes to the end of a file, or makes it.
    fn append_file_bytes(&mut self, path: &str, bytes: &[u8]) -> io::Result<()> {
        not_offered((path, bytes))
    }

    /// Opens a file for reading, and gives a number for it.
    fn open_file(&mut self, path: &str) -> io::Result<u64> {
        not_offered(path)
    }

    /// The next bytes of an open file: at most `limit`, and none only at its end.
    fn read_piece(&mut self, file: u64, limit: u64) -> io::Result<Vec<u8>> {
        not_offered((file, limit))
    }

    /// Closes a file. The VM closes each that it has opened, however the run ends.
    fn close_file(&mut self, file: u64) -> io::Result<()> {
        not_offered(file)
    }

    /// The names in a folder, in any order and without `.` and `..`. Links are not followed.
    fn list_folder(&mut self, path: &str, limit: u64) -> io::Result<Vec<(String, FileKind)>> {
        not_offered((path, limit))
    }

    /// The facts about what is at a path.
    fn file_info(&mut self, path: &str, follows_link: bool) -> io::Result<FileInfo> {
        not_offered((path, follows_link))
    }

    /// Makes a change. Gives the bytes that it copied, or as many as its work is worth in fuel. If
    /// that would reach `unaffordable`, it gives the number without making the change.
    fn change_file(
        &mut self,
        path: &str,
        change: FileChange,
        limit: u64,
        unaffordable: u64,
    ) -> io::Result<u64> {
        not_offered((path, change, limit, unaffordable))
    }

    /// Finds a path.
    fn find_path(&mut self, query: PathQuery) -> io::Result<String> {
        not_offered(query)
    }

    /// Runs a program to its end. If what is captured reaches `limit`, it may end it and give
    /// [`io::ErrorKind::OutOfMemory`].
    fn run_command(&mut self, request: &CommandRequest, limit: u64) -> io::Result<CommandOutcome> {
        not_offered((request, limit))
    }
}

/// What a method does with its arguments unless a world has its own.
fn not_offered<T>(_arguments: impl Sized) -> io::Result<T> {
    Err(io::Error::new(io::ErrorKind::Unsupported, "not supported"))
}
