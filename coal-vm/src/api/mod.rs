//! The types that an embedder sees: programs, options, the world, host functions and outcomes.
//! They know nothing of how a program is run.

mod host;
mod options;
mod outcome;
mod program;
mod requests;
mod system;
mod terminal;
mod world;
mod zone;

pub use host::HostValue;
pub(crate) use host::{HostFunction, link};
pub use options::{Engine, Options};
pub(crate) use outcome::Printable;
pub use outcome::{Ending, Fault, FaultKind, Frame, Outcome, Stats};
pub use program::{LoadError, Program};
pub(crate) use requests::entry_bytes;
pub use requests::{CommandOutcome, CommandRequest, FileChange, FileInfo, FileKind, PathQuery};
pub use system::System;
pub use terminal::{KeyEvent, Stream, TerminalChange, TerminalInfo};
pub use world::World;
pub use zone::ZoneRules;
