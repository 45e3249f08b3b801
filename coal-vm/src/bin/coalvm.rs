//! The `coalvm` command: runs, verifies or lists a `.coalb` file.

use std::ffi::OsString;
use std::fs::File;
use std::io::{self, Read, Write};
use std::path::Path;
use std::process::ExitCode;

use clap::Parser;
use coal_bytecode::{DecodeError, decode};
use coal_vm::Program;
use coal_vm::command::{
    Allocator, FAULT, INVALID_BYTECODE, RunFlags, argument_text, fail, survive_address_limit,
    survive_file_size_limit,
};

#[global_allocator]
static ALLOCATOR: Allocator = Allocator::new();

/// The exit status for a file that cannot be read.
const UNREADABLE: u8 = 1;

/// Runs Coal bytecode.
#[derive(Parser)]
#[command(
    name = "coalvm",
    version,
    after_help = "\
Exit status: 0; 1 if the file cannot be read; 2 for wrong usage; 65 if the file is not valid
bytecode; 70 for a run-time fault or a limit; or what the program gives to System.exit."
)]
struct Arguments {
    #[command(flatten)]
    flags: RunFlags,
    /// Check the file and run nothing
    #[arg(long)]
    verify: bool,
    /// List the file's contents and run nothing
    #[arg(long)]
    disassemble: bool,
    /// The file that coalc wrote, and the arguments for the program
    #[arg(required = true, trailing_var_arg = true, num_args = 1.., value_names = ["FILE.coalb", "ARG"])]
    words: Vec<OsString>,
}

fn main() -> ExitCode {
    survive_address_limit();
    survive_file_size_limit();
    let arguments = Arguments::parse();
    ExitCode::from(match load(Path::new(&arguments.words[0])) {
        Err(status) => status,
        Ok(program) if arguments.disassemble => list(&program),
        Ok(_) if arguments.verify => 0,
        Ok(program) => {
            let rest = arguments.words[1..].iter().map(|word| argument_text(word));
            arguments.flags.run(&program, rest.collect())
        }
    })
}

/// Gives the program, or reports why not and gives the exit status.
fn load(path: &Path) -> Result<Program, u8> {
    let bytes = read(path)
        .map_err(|error| fail(format_args!("cannot read {path:?}: {error}"), UNREADABLE))?;
    Program::load(&bytes).map_err(|error| fail(format_args!("{path:?}: {error}"), INVALID_BYTECODE))
}

/// Reads a file, or only its start if that shows it to be no bytecode: it may have no end.
fn read(path: &Path) -> io::Result<Vec<u8>> {
    const START: u64 = 1 << 20;
    let (mut file, mut bytes) = (File::open(path)?, Vec::new());
    let has_more = (&mut file).take(START).read_to_end(&mut bytes)? as u64 == START;
    if has_more
        && !matches!(decode(&bytes), Err(DecodeError::NotBytecode | DecodeError::SourceText))
    {
        file.read_to_end(&mut bytes)?;
    }
    Ok(bytes)
}

fn list(program: &Program) -> u8 {
    let listing = coal_bytecode::disassemble(program.module());
    match io::stdout().write_all(listing.as_bytes()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            fail(format_args!("cannot write the listing: {error}"), FAULT)
        }
        _ => 0,
    }
}
