//! Takes the place of `unix.rs` on a system without descriptors, modes or signals.

use std::fs::{File, Metadata, Permissions};
use std::io::{self, ErrorKind};
use std::path::Path;

pub(crate) fn create_new(path: &Path, _is_executable: bool) -> io::Result<File> {
    File::create_new(path)
}

pub(crate) fn create_unnamed(_folder: &Path, _is_executable: bool) -> io::Result<File> {
    Err(ErrorKind::Unsupported.into())
}

pub(crate) fn give_name(_file: &File, _path: &Path) -> io::Result<()> {
    Err(ErrorKind::Unsupported.into())
}

pub(crate) fn allow_running(_file: &File) -> io::Result<()> {
    Ok(())
}

pub(crate) fn permissions_for_copy(source: &Metadata) -> Permissions {
    source.permissions()
}

pub(crate) fn duplicate(_descriptor: i32) -> io::Result<File> {
    Err(ErrorKind::Unsupported.into())
}

pub(crate) fn is_readable(_descriptor: i32) -> bool {
    false
}

pub(crate) fn is_pipe(_file: &Metadata) -> bool {
    false
}

pub(crate) fn is_open_on(_descriptor: i32, _file: &Metadata) -> bool {
    false
}

pub(crate) struct HeldSignals;

impl HeldSignals {
    pub(crate) fn new() -> Self {
        Self
    }
}
