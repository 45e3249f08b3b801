//! What the commands that run bytecode share: their flags, their reports and their exit statuses.

use std::ffi::OsStr;
use std::fmt::Display;
use std::io::{self, Write};

use crate::api::{Ending, Engine, Options, Program, System};
use crate::platform;
pub use crate::platform::{Allocator, FAULT};
use crate::vm::Vm;

/// The exit status for a file that is not valid bytecode.
pub const INVALID_BYTECODE: u8 = 65;

/// The exit status of a process that Ctrl-C has ended.
const INTERRUPTED: u8 = 130;

/// The flags that say how to run a program.
#[derive(Clone, Debug, Default, clap::Args)]
pub struct RunFlags {
    /// What executes the bytecode
    #[arg(long, value_enum, default_value_t)]
    engine: Engine,
    /// Limit heap and stack to SIZE bytes, as in 64M or 2G [default: half of the memory]
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    max_memory: Option<u64>,
    /// Stop after N units of work: calls, turns of loops, and bytes that primitives handle
    #[arg(long, value_name = "N")]
    fuel: Option<u64>,
    /// Deny files, commands, the environment and host calls
    #[arg(long)]
    sandbox: bool,
    /// Fix the numbers that `random` gives
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// Report allocation, collections and pauses on standard error
    #[arg(long)]
    stats: bool,
}

impl RunFlags {
    /// The options that the flags stand for.
    pub fn options(&self) -> Options {
        Options {
            engine: self.engine,
            max_memory: self.max_memory,
            fuel: self.fuel,
            sandbox: self.sandbox,
            seed: self.seed,
            ..Options::default()
        }
    }

    /// Runs a program on the process's own streams, reports any fault, and gives the exit status.
    pub fn run(&self, program: &Program, arguments: Vec<String>) -> u8 {
        let mut vm = Vm::new(Options { arguments, ..self.options() });
        let outcome = match vm.run(program, &mut System::standard()) {
            Ok(outcome) => outcome,
            Err(error) => return fail(error, INVALID_BYTECODE),
        };
        let status = match outcome.ending {
            Ending::Finished | Ending::OutputClosed => 0,
            // The system keeps only the low byte.
            Ending::Exited(status) => status as u8,
            Ending::Interrupted => INTERRUPTED,
            Ending::Fault(fault) => fail(fault, FAULT),
        };
        if self.stats {
            report(outcome.stats);
        }
        status
    }
}

/// An argument as a program gets it. Bytes that are not UTF-8 are escaped as in the names of files,
/// so that it still names the same file.
pub fn argument_text(argument: &OsStr) -> String {
    platform::name_to_text(argument)
}

/// Makes a write past `ulimit -f` fail as on a full disk. Its signal would otherwise end the
/// process without a word.
pub fn survive_file_size_limit() {
    platform::ignore_file_size_signal();
}

/// Makes the process end with a message and the status [`FAULT`] if GMP is refused memory, as under
/// `ulimit -v`, where it would abort. [`Allocator`] does the same for Rust.
///
/// Call it first thing in `main`: it sets GMP's memory functions for the whole process.
pub fn survive_address_limit() {
    platform::exit_when_memory_is_refused();
}

/// Reports an error on standard error, and gives `status` back.
pub fn fail(error: impl Display, status: u8) -> u8 {
    report(format_args!("error: {error}"));
    status
}

fn report(message: impl Display) {
    // If standard error fails there is nowhere left to say so.
    let _ = io::stderr().write_all(format!("{message}\n").as_bytes());
}

/// Reads a number of bytes with an optional unit: K, M, G or T, each 1024 times the one before.
fn parse_size(text: &str) -> Result<u64, String> {
    let digits = text.trim_end_matches(|c: char| c.is_ascii_alphabetic());
    let shift = match text[digits.len()..].to_ascii_uppercase().as_str() {
        "" | "B" => Some(0),
        "K" | "KB" | "KIB" => Some(10),
        "M" | "MB" | "MIB" => Some(20),
        "G" | "GB" | "GIB" => Some(30),
        "T" | "TB" | "TIB" => Some(40),
        _ => None,
    };
    let size = shift.zip(digits.trim_end().parse::<u64>().ok());
    size.and_then(|(shift, count)| count.checked_mul(1 << shift))
        .ok_or_else(|| "expected a whole number of bytes, or of K, M, G or T, as in 64M".to_owned())
}

#[cfg(test)]
mod tests {
    use super::parse_size;

    #[test]
    fn sizes_have_binary_units() {
        assert_eq!(parse_size("4096"), Ok(4096));
        assert_eq!(parse_size("64M"), Ok(64 << 20));
        assert_eq!(parse_size("2 GiB"), Ok(2 << 30));
        assert_eq!(parse_size("512kb"), Ok(512 << 10));
        for wrong in ["", "M", "-1", "1.5G", "12Q", "99999999999T"] {
            assert!(parse_size(wrong).is_err(), "{wrong}");
        }
    }
}
