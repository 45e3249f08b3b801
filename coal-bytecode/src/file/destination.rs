//! Where a write to a path ends up, and what it would replace there.

use std::fs::{self, File};
use std::io::{self, Read};
use std::iter;
use std::path::{Path, PathBuf};

/// The longest chain of symbolic links that is followed, as in Linux.
const MAX_LINKS: usize = 40;

/// How much of a file [`Destination::first_bytes`] gives.
const FIRST_BYTES: u64 = 1 << 20;

/// The file that a write to some path would make or replace.
#[derive(Clone, Debug)]
pub struct Destination {
    /// Never empty.
    names: Vec<PathBuf>,
}

impl Destination {
    /// Follows symbolic links from `path`, whether or not a file is at their end.
    pub fn of(path: &Path) -> Self {
        let target = |link: &PathBuf| Some(link.parent()?.join(fs::read_link(link).ok()?));
        Self {
            names: iter::successors(Some(path.to_owned()), target).take(1 + MAX_LINKS).collect(),
        }
    }

    /// The path as it was given, and then the target of each link in turn.
    pub fn names(&self) -> &[PathBuf] {
        &self.names
    }

    /// The last of the names.
    pub fn path(&self) -> &Path {
        &self.names[self.names.len() - 1]
    }

    /// Enough of the file that is there to tell what it is. There is nothing if no ordinary file
    /// is there: reading a pipe or a terminal would take away what is meant for someone else.
    ///
    /// # Errors
    ///
    /// A file is there, and cannot be read.
    pub fn first_bytes(&self) -> io::Result<Vec<u8>> {
        let mut bytes = Vec::new();
        if self.path().is_file() {
            File::open(self.path())?.take(FIRST_BYTES).read_to_end(&mut bytes)?;
        }
        Ok(bytes)
    }
}
