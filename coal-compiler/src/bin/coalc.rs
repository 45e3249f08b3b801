//! The `coalc` command: source files in, one `.coalb` file out.

#![expect(
    clippy::disallowed_methods,
    reason = "the command does the library's reading and writing"
)]

use std::fs;
use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::Parser;
use coal_bytecode::{Destination, FileRole, encode, replace_file};
use coal_compiler::{Emit, Flags, InputFile, Roots, compile};

/// The system's allocator would take a quarter of the time of a large compile.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// Compiles Coal source to bytecode, which `coalvm` runs.
#[derive(Parser)]
#[command(name = "coalc", version, after_help = "Example:\n  coalc Main.coal && coalvm Main.coalb")]
struct Arguments {
    /// The source files. Each is checked, and so are the modules that they import
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Where to write the bytecode [default: the first file's name, with .coalb]
    #[arg(short, value_name = "OUT")]
    output: Option<PathBuf>,
    /// A folder to look for modules in, before the first file's root and `src`
    #[arg(short = 'I', value_name = "DIR")]
    include: Vec<PathBuf>,
    /// The function to run [default: Main.main, or the first file's main]
    #[arg(long, value_name = "Module.name")]
    entry_point: Option<String>,
    /// Check the program, and write nothing
    #[arg(long)]
    check: bool,
    /// Print a stage of the compiler. Bytecode is then written only with -o
    #[arg(long, value_name = "STAGE", value_enum)]
    emit: Option<Emit>,
    #[command(flatten)]
    flags: Flags,
}

fn main() -> ExitCode {
    // With its signal caught, a write past `ulimit -f` fails as on a full disk.
    #[cfg(unix)]
    let _ = signal_hook::flag::register(signal_hook::consts::SIGXFSZ, Default::default());
    match Arguments::parse().run() {
        Ok(status) => status,
        Err(message) => {
            report(&format!("error: {message}\n"));
            ExitCode::FAILURE
        }
    }
}

/// There is nowhere to say that standard error itself has failed.
fn report(text: &str) {
    let _ = io::stderr().write_all(text.as_bytes());
}

impl Arguments {
    fn run(self) -> Result<ExitCode, String> {
        let mut roots = Roots::new(self.include.clone(), |path: &Path| fs::read(path));
        let modules: Vec<_> =
            self.files.iter().map(|file| roots.add_file(file)).collect::<Result<_, _>>()?;
        roots.add_folder("src");
        let output = self.output_path()?;
        let mut options = self.flags.options();
        options.hints = true;
        options.check_only = output.is_none() && matches!(self.emit, None | Some(Emit::Types));
        (options.entry_point, options.emit) = (self.entry_point, self.emit);
        let compilation = compile(&roots, &modules, &options);
        report(&self.flags.report(
            &compilation.diagnostics,
            &compilation.sources,
            io::stderr().is_terminal(),
        ));
        compilation.dumps.iter().for_each(|dump| report(&dump.to_string()));
        if compilation.has_errors() {
            return Ok(ExitCode::FAILURE);
        }
        if let Some(listing) = &compilation.listing
            && let Err(error) = io::stdout().write_all(listing.as_bytes())
            && error.kind() != io::ErrorKind::BrokenPipe
        {
            return Err(format!("cannot write to standard output: {error}"));
        }
        if let (Some(path), Some(module)) = (output, &compilation.module) {
            replace_file(&path, &encode(module), FileRole::Product)
                .map_err(|error| unwritable(&path, &error))?;
        }
        Ok(ExitCode::SUCCESS)
    }

    /// Where the bytecode goes, if anywhere.
    fn output_path(&self) -> Result<Option<PathBuf>, String> {
        if self.check || (self.emit.is_some() && self.output.is_none()) {
            return Ok(None);
        }
        let default =
            || Path::new(self.files[0].file_name().unwrap_or_default()).with_extension("coalb");
        let path = self.output.clone().unwrap_or_else(default);
        let old = Destination::of(&path);
        // A file that cannot be read is known by its names alone.
        match InputFile::recognise(old.names(), &old.first_bytes().unwrap_or_default()) {
            Some(input) => Err(format!("will not write bytecode to {path:?}, which names {input}")),
            None => Ok(Some(path)),
        }
    }
}

fn unwritable(path: &Path, error: &io::Error) -> String {
    match error.kind() {
        io::ErrorKind::NotFound => format!("cannot write {path:?}: its folder does not exist"),
        io::ErrorKind::IsADirectory => format!("cannot write {path:?}: it is a folder"),
        _ => format!("cannot write {path:?}: {error}"),
    }
}
