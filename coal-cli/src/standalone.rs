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
use std::ops::Range;
use std::path::Path;
use std::{env, mem};

use coal_bytecode::{FileRole, Module, replace_file};
use coal_vm::Program;
use coal_vm::command::RunFlags;

use crate::error::{Error, Result};
use crate::{files, program};

/// Found in the executable by its first bytes. The last is 1 in a copy that holds a program.
static ROLE: [u8; 24] = *b"\xC0\xA1 carries a program: \xC0\0";
const TRAILER: [u8; 8] = *b"\0coalb\r\n";

/// No `coal` is as large as this, so [`ROLE`] is not looked for beyond it.
const LARGEST_IMAGE: u64 = 256 << 20;

/// Hidden from the optimiser, which would take the value for a constant.
fn role() -> &'static [u8] {
    black_box(&ROLE)
}

/// Creates or replaces an executable that runs `module`.
pub(crate) fn write(path: &Path, module: &Module) -> Result<()> {
    files::require_no_input_at(path)?;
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

/// Whether a file is a standalone executable, of this release or another, even a stripped one.
pub(crate) fn is_executable(path: &Path) -> io::Result<bool> {
    if !path.is_file() {
        return Ok(false);
    }
    let mut file = File::open(path)?;
    // An archive may hold such an executable among other things, but it starts differently.
    if format_mark(&mut file)? != format_mark(&mut own_file()?)? {
        return Ok(false);
    }
    if bytecode_place(&mut file).is_ok() {
        return Ok(true);
    }
    let mut image = Vec::new();
    file.rewind()?;
    file.take(LARGEST_IMAGE).read_to_end(&mut image)?;
    let changed_role = [&role()[..role().len() - 1], &[1]].concat();
    Ok(memchr::memmem::find(&image, &changed_role).is_some())
}

/// The first bytes of a file, which all executables of a system share.
fn format_mark(file: &mut File) -> io::Result<Vec<u8>> {
    let mut mark = Vec::new();
    file.take(4).read_to_end(&mut mark)?;
    Ok(mark)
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
    let Range { start, end } = bytecode_place(&mut file)?;
    file.seek(SeekFrom::Start(start))?;
    let mut bytecode = vec![0; (end - start) as usize];
    file.read_exact(&mut bytecode)?;
    Ok(bytecode)
}

fn bytecode_place(file: &mut File) -> io::Result<Range<u64>> {
    let mut tail = [[0; 8]; 2];
    let end = file.seek(SeekFrom::End(-(mem::size_of_val(&tail) as i64)))?;
    file.read_exact(tail.as_flattened_mut())?;
    let [length, trailer] = tail;
    let start = end.checked_sub(u64::from_le_bytes(length)).filter(|_| trailer == TRAILER);
    let start = start.ok_or_else(|| io::Error::other("the file was stripped or cut short"))?;
    Ok(start..end)
}

fn own_file() -> io::Result<File> {
    // Linux's link holds even when a new build has just replaced the file.
    File::open("/proc/self/exe").or_else(|_| File::open(env::current_exe()?))
}
