//! Standalone executables, made without a linker: a copy of `coal` with a program at its end.
//!
//! ```text
//! | coal, with ROLE changed | bytecode | its length, 8 bytes little-endian | TRAILER |
//! ```
//!
//! The changed byte spares `coal` itself from reading its own file at each start, and lets a copy
//! that has lost its end, as `strip` leaves it, say so instead of acting as `coal`.

use std::fs::File;
use std::hint::black_box;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::Path;
use std::{env, mem};

use coal_bytecode::{FileRole, Module, replace_file};
use coal_vm::Program;
use coal_vm::command::RunFlags;

use crate::error::{Error, Result};
use crate::program;
use crate::project::{LOCK_FILE, MANIFEST_FILE};

/// Found in the executable by its first bytes. The last is 1 in a copy that holds a program.
static ROLE: [u8; 24] = *b"\xC0\xA1 carries a program: \xC0\0";
const TRAILER: [u8; 8] = *b"\0coalb\r\n";

/// Hidden from the optimiser, which would take the value for a constant.
fn role() -> &'static [u8] {
    black_box(&ROLE)
}

/// Creates or replaces an executable that runs `module`.
pub(crate) fn write(path: &Path, module: &Module) -> Result<()> {
    let is_manifest = path.ends_with(MANIFEST_FILE) || path.ends_with(LOCK_FILE);
    if is_manifest || path.extension().is_some_and(|extension| extension == "coal") {
        let message = "an executable will not be written over a source file".to_owned();
        return Err(Error::File { path: path.to_owned(), message });
    }
    if let Some(import) = module.imports.first() {
        return Err(Error::HostFunction(import.name.clone()));
    }
    let image = image(&coal_bytecode::encode(module));
    let image = image.map_err(Error::io("copy", "the coal executable"))?;
    replace_file(path, &image, FileRole::Executable).map_err(Error::io("write", path))
}

fn image(bytecode: &[u8]) -> io::Result<Vec<u8>> {
    let mut image = Vec::new();
    own_file()?.read_to_end(&mut image)?;
    let start = memchr::memmem::find(&image, role())
        .ok_or_else(|| io::Error::other("it is compressed or damaged"))?;
    image[start + role().len() - 1] = 1;
    image.extend_from_slice(bytecode);
    image.extend((bytecode.len() as u64).to_le_bytes());
    image.extend(TRAILER);
    Ok(image)
}

/// Whether the running executable is a standalone one.
pub(crate) fn carries_program() -> bool {
    role().ends_with(&[1])
}

/// Runs the program that the running executable carries, with all of the arguments.
pub(crate) fn run() -> Result<()> {
    let program = Program::load(&read_bytecode().map_err(Error::CarriedProgram)?)?;
    program::execute(&program, &RunFlags::default(), env::args_os().skip(1))
}

fn read_bytecode() -> io::Result<Vec<u8>> {
    let mut file = own_file()?;
    let mut tail = [[0; 8]; 2];
    let end = file.seek(SeekFrom::End(-(mem::size_of_val(&tail) as i64)))?;
    file.read_exact(tail.as_flattened_mut())?;
    let [length, trailer] = tail;
    let start = end.checked_sub(u64::from_le_bytes(length)).filter(|_| trailer == TRAILER);
    let start = start.ok_or_else(|| io::Error::other("the file was stripped or cut short"))?;
    file.seek(SeekFrom::Start(start))?;
    let mut bytecode = vec![0; (end - start) as usize];
    file.read_exact(&mut bytecode)?;
    Ok(bytecode)
}

fn own_file() -> io::Result<File> {
    // Linux's link holds even when a new build has just replaced the file.
    File::open("/proc/self/exe").or_else(|_| File::open(env::current_exe()?))
}
