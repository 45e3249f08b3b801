//! Telling the files that a user writes from those that an output may replace.

use std::fmt;
use std::path::{Path, PathBuf};

use serde_json::Value;

use crate::source::Sources;
use crate::syntax;

/// A kind of file that programs are made from, and that no build can make again.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum InputFile {
    /// A module.
    Source,
    /// A project's `coal.json`.
    Manifest,
    /// A project's `coal.lock.json`.
    Lock,
}

impl InputFile {
    /// What a file is, given the names that lead to it and its first bytes. The bytes give away a
    /// file that is reached under a name of another sort, as through a hard link.
    pub fn recognise(names: &[PathBuf], first_bytes: &[u8]) -> Option<Self> {
        names.iter().find_map(|name| Self::by_name(name)).or_else(|| Self::by_contents(first_bytes))
    }

    fn by_name(path: &Path) -> Option<Self> {
        match path.file_name()?.to_str() {
            Some("coal.json") => Some(Self::Manifest),
            Some("coal.lock.json") => Some(Self::Lock),
            _ => (path.extension()? == "coal").then_some(Self::Source),
        }
    }

    fn by_contents(bytes: &[u8]) -> Option<Self> {
        let mut sources = Sources::default();
        let file = sources.add("", bytes);
        if syntax::module_name(&sources[file]).is_some() {
            return Some(Self::Source);
        }
        let json: Value = serde_json::from_str(sources[file].text()).ok()?;
        if json["name"].is_string() && json["modules"].is_array() {
            return Some(Self::Manifest);
        }
        json["packages"].is_object().then_some(Self::Lock)
    }
}

impl fmt::Display for InputFile {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Self::Source => "a source file",
            Self::Manifest => "a manifest",
            Self::Lock => "a lock file",
        })
    }
}
