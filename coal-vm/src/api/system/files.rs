//! The contents of files, where a path may also stand for an open stream.

use std::fs::File;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use coal_bytecode::{Descriptor, FileRole, copy_file, replace_file};

use super::System;
use super::streams::read_up_to;
use crate::platform::name_from_text;

/// Where the bytes at a path come from.
pub(super) enum Source {
    Input,
    File(File),
}

pub(super) fn path_of(text: &str) -> PathBuf {
    name_from_text(text).into()
}

impl System<'_> {
    pub(super) fn source(&mut self, path: &Path) -> io::Result<Source> {
        self.flush_for_file();
        match Descriptor::read_by(path) {
            // Other input than the process's own goes by the names of standard input only.
            Some(Descriptor::INPUT)
                if self.is_standard || Descriptor::named_by(path) == Some(Descriptor::INPUT) =>
            {
                Ok(Source::Input)
            }
            Some(descriptor) => descriptor.open().map(Source::File),
            None => File::open(path).map(Source::File),
        }
    }

    pub(super) fn contents(&mut self, path: &Path, limit: u64) -> io::Result<Vec<u8>> {
        match self.source(path)? {
            Source::Input => self.take_rest(limit),
            Source::File(file) => read_up_to(file, limit),
        }
    }

    /// Gives the number of bytes. Those from a stream or for one pass through memory.
    pub(super) fn copy(
        &mut self,
        from: &Path,
        to: &Path,
        limit: u64,
        unaffordable: u64,
    ) -> io::Result<u64> {
        let has_stream = [from, to].into_iter().any(|path| Descriptor::named_by(path).is_some());
        if !has_stream && from.is_file() {
            self.flush_for_file();
            let source = File::open(from)?;
            let size = source.metadata()?.len();
            if size < unaffordable {
                copy_file(&source, to)?;
            }
            return Ok(size);
        }
        let bytes = self.contents(from, limit)?;
        if bytes.len() as u64 >= limit {
            return Err(io::ErrorKind::OutOfMemory.into());
        }
        self.replace(to, &bytes).map(|()| bytes.len() as u64)
    }

    pub(super) fn replace(&mut self, path: &Path, bytes: &[u8]) -> io::Result<()> {
        self.write_path(path, bytes, || replace_file(path, bytes, FileRole::Document))
    }

    pub(super) fn append(&mut self, path: &Path, bytes: &[u8]) -> io::Result<()> {
        let open = || match Descriptor::written_by(path) {
            Some(descriptor) => descriptor.open(),
            None => File::options().append(true).create(true).open(path),
        };
        self.write_path(path, bytes, || open()?.write_all(bytes))
    }

    /// Writes to the file at a path with `write`, unless that is a name of one of the streams.
    fn write_path(
        &mut self,
        path: &Path,
        bytes: &[u8],
        write: impl FnOnce() -> io::Result<()>,
    ) -> io::Result<()> {
        match Descriptor::named_by(path) {
            Some(Descriptor::OUTPUT) => self.put_output(bytes),
            Some(Descriptor::ERRORS) => self.put_error(bytes),
            _ => {
                self.flush_for_file();
                write()
            }
        }
    }

    /// The output may go to the file that is used next, or to whoever is at its other end.
    pub(super) fn flush_for_file(&mut self) {
        // A failure is not the file's, and comes again later.
        let _ = self.output.flush();
    }
}
