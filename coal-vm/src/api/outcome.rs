//! How a run ended, and what it cost.

use std::fmt;
use std::time::Duration;

/// The result of a run.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Outcome {
    /// Why it ended.
    pub ending: Ending,
    /// What it cost.
    pub stats: Stats,
}

/// Why a run ended.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Ending {
    /// The entry point returned.
    Finished,
    /// The program called `System.exit` with this status.
    Exited(i32),
    /// The reader of the output has gone, as when a pipe is closed.
    OutputClosed,
    /// [`Options::interrupt`](crate::Options::interrupt) was set.
    Interrupted,
    /// The program could not go on.
    Fault(Fault),
}

/// A run-time error. It displays as its message and, on further lines, its call stack.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Fault {
    /// The sort of error.
    pub kind: FaultKind,
    /// One line that says what happened.
    pub message: String,
    /// The calls under way, innermost first. A call in tail position leaves no frame, but the
    /// entry point always has one.
    pub frames: Vec<Frame>,
    /// How many further calls were under way, outside those in `frames`.
    pub omitted_frames: u64,
}

/// The sorts of [`Fault`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum FaultKind {
    /// The memory limit was reached.
    OutOfMemory,
    /// The fuel was used up.
    OutOfFuel,
    /// The sandbox refused an operation.
    Denied,
    /// A lazy value needs its own result.
    Cycle,
    /// An index, an offset or another argument of a primitive is outside its range.
    OutOfRange,
    /// The bytecode used a value as what it is not, which compiled Coal never does.
    IllTyped,
    /// The bytecode reached an `unreachable` instruction, which compiled Coal never does.
    Unreachable,
    /// A host function failed.
    Host,
    /// Standard input or output failed.
    Io,
    /// The program needs a part that is not written yet: a hole, `?`, in its source.
    Unfinished,
}

/// A call that was under way at a [`Fault`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Frame {
    /// The name of the definition.
    pub name: String,
    /// The file and the line, if the bytecode has them.
    pub place: Option<(String, u32)>,
    /// How many calls in a row were at this place.
    pub count: u64,
}

/// Figures of one run. They display one to a line.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Stats {
    /// The bytes of all objects that were made.
    pub allocated_bytes: u64,
    /// The bytes that moved from the nursery to the old generation.
    pub promoted_bytes: u64,
    /// The most bytes that counted toward the memory limit at one time.
    pub peak_bytes: u64,
    /// Collections of the nursery.
    pub minor_collections: u64,
    /// Collections of the whole heap.
    pub major_collections: u64,
    /// The time in all collections.
    pub total_pause: Duration,
    /// The time in the longest collection.
    pub longest_pause: Duration,
    /// The functions and loops that were compiled to machine code.
    pub compiled_units: u64,
    /// The time that compiling them took.
    pub compile_time: Duration,
    /// The fuel that was used, if it was limited.
    pub fuel_used: Option<u64>,
}

impl std::error::Error for Fault {}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)?;
        for frame in &self.frames {
            write!(f, "\n    in {frame}")?;
        }
        if self.omitted_frames > 0 {
            write!(f, "\n    and {} more calls", self.omitted_frames)?;
        }
        Ok(())
    }
}

impl fmt::Display for Frame {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", Printable(&self.name))?;
        if let Some((file, line)) = &self.place {
            write!(f, " ({}:{line})", Printable(file))?;
        }
        if self.count > 1 {
            write!(f, ", {} times", self.count)?;
        }
        Ok(())
    }
}

impl fmt::Display for Stats {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mebibytes = |bytes: u64| bytes as f64 / f64::from(1 << 20);
        let milliseconds = |time: Duration| time.as_secs_f64() * 1e3;
        writeln!(f, "allocated          {:.1} MiB", mebibytes(self.allocated_bytes))?;
        writeln!(f, "promoted           {:.1} MiB", mebibytes(self.promoted_bytes))?;
        writeln!(f, "peak memory        {:.1} MiB", mebibytes(self.peak_bytes))?;
        writeln!(f, "minor collections  {}", self.minor_collections)?;
        writeln!(f, "major collections  {}", self.major_collections)?;
        writeln!(f, "total pause        {:.2} ms", milliseconds(self.total_pause))?;
        writeln!(f, "longest pause      {:.2} ms", milliseconds(self.longest_pause))?;
        writeln!(f, "compiled units     {}", self.compiled_units)?;
        write!(f, "compile time       {:.2} ms", milliseconds(self.compile_time))?;
        if let Some(fuel) = self.fuel_used {
            write!(f, "\nfuel used          {fuel}")?;
        }
        Ok(())
    }
}

/// Displays text from an untrusted source with its control characters escaped.
pub(crate) struct Printable<'a>(pub(crate) &'a str);

impl fmt::Display for Printable<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.chars().try_for_each(|c| {
            if c.is_control() { write!(f, "{}", c.escape_default()) } else { write!(f, "{c}") }
        })
    }
}
