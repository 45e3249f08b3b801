//! Everything outside a program, as one interface.

use std::io;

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
}
