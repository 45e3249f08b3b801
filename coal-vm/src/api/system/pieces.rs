//! Files that are open, and are read a piece at a time.

use std::collections::BTreeMap;
use std::io::{self, ErrorKind, Read};
use std::path::Path;

use coal_bytecode::Descriptor;

use super::System;
use super::files::Source;

#[derive(Default)]
pub(super) struct OpenFiles {
    /// Each with the most bytes that it may still give.
    files: BTreeMap<u64, (Source, u64)>,
    next_number: u64,
}

impl OpenFiles {
    pub(super) fn close(&mut self, file: u64) {
        self.files.remove(&file);
    }
}

impl System<'_> {
    /// An ordinary file ends where it ended when it was opened. Otherwise a program that adds to the
    /// file it is reading would never finish.
    pub(super) fn open(&mut self, path: &Path) -> io::Result<u64> {
        let source = self.source(path)?;
        let details = match &source {
            Source::File(file) => Some(file.metadata()?),
            Source::Input if self.is_standard => {
                Descriptor::INPUT.open().and_then(|input| input.metadata()).ok()
            }
            Source::Input => None,
        };
        // Files under `/proc` claim to be empty.
        let size = details.filter(|it| it.is_file() && it.len() > 0);
        let open = &mut self.open_files;
        open.next_number += 1;
        open.files.insert(open.next_number, (source, size.map_or(u64::MAX, |it| it.len())));
        Ok(open.next_number)
    }

    pub(super) fn take_piece(&mut self, file: u64, limit: u64) -> io::Result<Vec<u8>> {
        // What the lines so far have made the program print must show before it waits for more.
        self.flush_for_file();
        let mut piece = Vec::new();
        let (source, left) = self.open_files.files.get_mut(&file).ok_or(ErrorKind::InvalidInput)?;
        let most = limit.min(*left);
        match source {
            Source::Input => drop(self.take_ready(most, &mut piece)?),
            Source::File(file) => {
                piece.resize(most as usize, 0);
                let size = loop {
                    match file.read(&mut piece) {
                        Err(error) if error.kind() == ErrorKind::Interrupted => {}
                        size => break size?,
                    }
                };
                piece.truncate(size);
            }
        }
        self.open_files.files.entry(file).and_modify(|(_, left)| *left -= piece.len() as u64);
        Ok(piece)
    }
}
