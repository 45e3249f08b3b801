//! Paths that stand for a stream which the process already has open.
//!
//! Take `program >> log`, where the program writes to `/dev/fd/1`. On Linux that is a link to
//! `log`. Replacing `log` would lose its earlier lines, and all that is printed later. Opening it
//! again would give a second position in the file, so that under `> log` one writer would overwrite
//! the other. Only the descriptor itself puts everything in order.

use std::fs::{self, File};
use std::io::{self, Seek};
use std::path::Path;

use super::{Destination, folder_of};
use crate::platform;

/// The names of descriptors 0, 1 and 2, which hold even where the system has no such files.
const STANDARD_NAMES: [&str; 3] = ["/dev/stdin", "/dev/stdout", "/dev/stderr"];

/// The folders that list a process's own descriptors by number.
const LISTINGS: [&str; 3] = ["/dev/fd", "/proc/self/fd", "/proc/thread-self/fd"];

/// One of the streams that the process has open, such as its standard output.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Descriptor(i32);

impl Descriptor {
    /// Standard input.
    pub const INPUT: Self = Self(0);
    /// Standard output.
    pub const OUTPUT: Self = Self(1);
    /// Standard error.
    pub const ERRORS: Self = Self(2);

    /// The descriptor that a path names, as `/dev/stdin`, `/dev/fd/3` and links to them do.
    pub fn named_by(path: &Path) -> Option<Self> {
        Destination::of(path).names().iter().find_map(|name| {
            let standard = STANDARD_NAMES.iter().position(|standard| name == Path::new(standard));
            standard.map(|number| number as i32).or_else(|| listed_number(name)).map(Self)
        })
    }

    /// The descriptor that a write to a path must go through: the one that it names, or else the
    /// standard output or error if that goes to the very same file.
    pub fn written_by(path: &Path) -> Option<Self> {
        Self::named_by(path).or_else(|| {
            // A device or a pipe has no position, so opening it again does no harm.
            Self::output_to(&fs::metadata(path).ok().filter(fs::Metadata::is_file)?)
        })
    }

    /// The descriptor that a read of a path must go through: the one that it names, or standard
    /// input if the read would take bytes away from that.
    ///
    /// An ordinary file under its own name has none, as it can be read whole at no one's cost.
    pub fn read_by(path: &Path) -> Option<Self> {
        let named = Self::named_by(path);
        if named == Some(Self::INPUT) {
            return named;
        }
        let file = fs::metadata(path).ok()?;
        let is_input = Self::INPUT.is_open_on(&file)
            && (!file.is_file() || named.is_some_and(Self::has_moved_with_input));
        if is_input {
            return Some(Self::INPUT);
        }
        if platform::is_pipe(&file) {
            // Opening a pipe that the process writes to would take back its own output, and then
            // wait for ever for the end. A read through the descriptor fails instead.
            return named.or_else(|| Self::output_to(&file));
        }
        named.filter(|it| platform::is_readable(it.0))
    }

    /// A handle that shares the descriptor's position. Closing it leaves the descriptor open.
    ///
    /// # Errors
    ///
    /// The descriptor is closed, or the process may open no more files.
    pub fn open(self) -> io::Result<File> {
        platform::duplicate(self.0)
    }

    /// Standard output or error, if it goes to this file.
    fn output_to(file: &fs::Metadata) -> Option<Self> {
        [Self::OUTPUT, Self::ERRORS].into_iter().find(|stream| stream.is_open_on(file))
    }

    fn is_open_on(self, file: &fs::Metadata) -> bool {
        platform::is_open_on(self.0, file)
    }

    /// Whether this is a copy of standard input, as `3<&0` makes, and some of that has been read.
    fn has_moved_with_input(self) -> bool {
        let position = |it: Self| it.open().and_then(|mut file| file.stream_position()).ok();
        position(self).is_some_and(|own| own > 0 && Some(own) == position(Self::INPUT))
    }
}

/// The number of the open descriptor whose entry in one of the [`LISTINGS`] this is.
fn listed_number(name: &Path) -> Option<i32> {
    let number = name.file_name()?.to_str()?.parse().ok()?;
    let folder = folder_of(name).canonicalize().ok()?;
    let is_listing = |listing| fs::canonicalize(listing).is_ok_and(|listing| listing == folder);
    (LISTINGS.into_iter().any(is_listing) && name.symlink_metadata().is_ok()).then_some(number)
}
