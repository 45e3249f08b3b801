//! The contents of files, where a path may also stand for an open stream.

use std::fs::File;
use std::io::{self, Write};
use std::path::Path;

use coal_bytecode::{Descriptor, FileRole, replace_file};

use super::System;
use super::streams::read_up_to;

impl System<'_> {
    pub(super) fn contents(&mut self, path: &Path, limit: u64) -> io::Result<Vec<u8>> {
        self.flush_for_file();
        match Descriptor::read_by(path) {
            // Other input than the process's own goes by the names of standard input only.
            Some(Descriptor::INPUT)
                if self.is_standard || Descriptor::named_by(path) == Some(Descriptor::INPUT) =>
            {
                self.take_rest(limit)
            }
            Some(descriptor) => read_up_to(descriptor.open()?, limit),
            None => read_up_to(File::open(path)?, limit),
        }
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
    fn flush_for_file(&mut self) {
        // A failure is not the file's, and comes again later.
        let _ = self.output.flush();
    }
}
