//! Runs Coal bytecode.
//!
//! Load a [`Program`] once, then give it to a [`Vm`] as often as you like. Each run has a heap of
//! its own and meets the outside through a [`World`].
//!
//! ```no_run
//! use coal_vm::{Ending, Options, Program, System, Vm};
//!
//! let program = Program::load(&std::fs::read("hello.coalb")?)?;
//! let mut options = Options::default();
//! options.fuel = Some(1_000_000);
//! let mut output = Vec::new();
//! let mut world = System::new(&b"some input\n"[..], &mut output, std::io::sink());
//! let outcome = Vm::new(options).run(&program, &mut world)?;
//! assert_eq!(outcome.ending, Ending::Finished);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod api;
pub mod command;
mod driver;
mod encoding;
mod fuel;
mod heap;
mod interpreter;
mod machine;
#[cfg_attr(not(native_tier), path = "native/absent.rs")]
mod native;
mod platform;
mod primitive;
mod random;
mod regex;
mod stop;
mod value;
mod vm;

pub use api::{
    CommandOutcome, CommandRequest, Ending, Engine, Fault, FaultKind, FileChange, FileInfo,
    FileKind, Frame, HostValue, LoadError, Options, Outcome, PathQuery, Program, Stats, System,
    World,
};
pub use api::{KeyEvent, Stream, TerminalChange, TerminalInfo, ZoneRules};
pub use coal_bytecode::HostType;
pub use rug::Integer;
pub use vm::Vm;
