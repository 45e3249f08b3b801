//! An installed copy of a package, and the record that tells whether it is still as installed.
//!
//! The record lists each file's size and checksum. It is meant for accidents: whoever can change a
//! copy on purpose can change its record too.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{self, BufRead, BufReader};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::{PACKAGES_FOLDER, RECORDS_FOLDER};
use crate::error::{Error, Result};
use crate::files::create_folder_for;
use crate::project::{MANIFEST_FILE, PackageName, Project, Release};

/// Where a release and its record lie once it is installed.
pub(super) struct InstalledCopy {
    pub(super) folder: PathBuf,
    pub(super) record: PathBuf,
}

pub(super) enum Condition {
    Missing,
    Sound,
    /// It looks like a package, but has no record to be compared with. Coal 0.1.0 writes none.
    Unrecorded,
    /// All its files are sound, and these are they. But others have been added.
    Cluttered(Vec<PathBuf>),
    Damaged,
}

/// Which files of a copy are looked at.
#[derive(Clone, Copy)]
pub(super) enum Scope {
    Everything,
    /// Only what a compilation may read.
    Sources,
}

impl Scope {
    fn covers(self, name: &str) -> bool {
        // Editors leave hidden files such as `.#Json.coal`, which no import can name.
        let is_hidden = name.rsplit('/').next().is_some_and(|last| last.starts_with('.'));
        let is_source = name == MANIFEST_FILE || (name.ends_with(".coal") && !is_hidden);
        matches!(self, Scope::Everything) || is_source
    }
}

impl InstalledCopy {
    pub(super) fn of(root: &Path, name: &PackageName, release: &Release) -> InstalledCopy {
        let place = |folder| root.join(folder).join(&**name).join(&*release.commit);
        let record = place(RECORDS_FOLDER).with_extension("json");
        InstalledCopy { folder: place(PACKAGES_FOLDER), record }
    }

    pub(super) fn condition(&self, scope: Scope) -> Condition {
        if self.folder.symlink_metadata().is_err() {
            return Condition::Missing;
        }
        let Some(Record { files: mut expected }) = Record::read(&self.record) else {
            let has_manifest = self.folder.join(MANIFEST_FILE).is_file();
            let opens = has_manifest && Project::open(self.folder.clone()).is_ok();
            return if opens { Condition::Unrecorded } else { Condition::Damaged };
        };
        expected.retain(|name, _| scope.covers(name));
        let Ok(mut found) = files_in(&self.folder) else { return Condition::Damaged };
        found.retain(|name, _| scope.covers(name));
        let is_sound = |(name, expected): (&String, &Fingerprint)| {
            let actual = found.get(name).map(|path| Fingerprint::of(&self.folder.join(path)));
            matches!(actual, Some(Ok(actual)) if actual == *expected)
        };
        if !expected.iter().all(is_sound) {
            Condition::Damaged
        } else if found.len() == expected.len() {
            Condition::Sound
        } else {
            Condition::Cluttered(expected.keys().filter_map(|name| found.remove(name)).collect())
        }
    }

    /// Copies some of the files into a new folder.
    pub(super) fn salvage(&self, files: &[PathBuf], folder: &Path) -> Result<()> {
        for file in files {
            let target = folder.join(file);
            create_folder_for(&target)?;
            fs::copy(self.folder.join(file), &target).map_err(Error::io("write", &target))?;
        }
        Ok(())
    }
}

/// The files of a copy, by their names as [`files_in`] gives them.
#[derive(PartialEq, Deserialize, Serialize)]
pub(super) struct Record {
    files: BTreeMap<String, Fingerprint>,
}

impl Record {
    /// The record of a folder as it is.
    pub(super) fn of(folder: &Path) -> Result<Record> {
        let mut files = BTreeMap::new();
        for (name, path) in files_in(folder).map_err(Error::io("read", folder))? {
            let path = folder.join(path);
            files.insert(name, Fingerprint::of(&path).map_err(Error::io("read", &path))?);
        }
        Ok(Record { files })
    }

    /// A record that is damaged itself counts as none.
    fn read(path: &Path) -> Option<Record> {
        let record: Record = serde_json::from_slice(&fs::read(path).ok()?).ok()?;
        record.files.contains_key(MANIFEST_FILE).then_some(record)
    }

    pub(super) fn write(&self, path: &Path) -> Result<()> {
        let bytes = serde_json::to_vec(self).map_err(io::Error::from);
        bytes.and_then(|bytes| fs::write(path, bytes)).map_err(Error::io("write", path))
    }
}

#[derive(PartialEq, Deserialize, Serialize)]
struct Fingerprint {
    size: u64,
    crc32: u32,
}

impl Fingerprint {
    fn of(path: &Path) -> io::Result<Fingerprint> {
        // An install writes nothing else, and reading a pipe could take for ever.
        if !path.symlink_metadata()?.is_file() {
            return Err(io::Error::other("it is not a plain file"));
        }
        let mut file = BufReader::new(File::open(path)?);
        let (mut size, mut checksum) = (0, crc32fast::Hasher::new());
        while let chunk @ [_, ..] = file.fill_buf()? {
            let length = chunk.len();
            checksum.update(chunk);
            size += length as u64;
            file.consume(length);
        }
        Ok(Fingerprint { size, crc32: checksum.finalize() })
    }
}

/// The paths from a folder to all below it but folders, by their names in a record. There, bytes
/// beyond ASCII are escaped, as a file's name need not be UTF-8.
fn files_in(top: &Path) -> io::Result<BTreeMap<String, PathBuf>> {
    let mut files = BTreeMap::new();
    let mut folders = vec![PathBuf::new()];
    while let Some(folder) = folders.pop() {
        for entry in fs::read_dir(top.join(&folder))? {
            let entry = entry?;
            let path = folder.join(entry.file_name());
            if entry.file_type()?.is_dir() {
                folders.push(path);
            } else {
                files.insert(path.as_os_str().as_encoded_bytes().escape_ascii().to_string(), path);
            }
        }
    }
    Ok(files)
}
