//! The paths by which the editor knows its open files.
//!
//! Links and `..` give a file several paths. A project may reach `/shared/Util.coal` as
//! `/app/linked/Util.coal`, while the editor has it open by the first path. The unsaved text must
//! count all the same, and messages must go to the path that the editor knows.

use std::collections::{HashMap, HashSet};
use std::ffi::OsString;
use std::path::{Path, PathBuf};

use crate::files::{normalised, real};

#[derive(Default)]
pub(super) struct Spellings {
    by_real_path: HashMap<PathBuf, PathBuf>,
    /// The names of the open files, without their folders.
    names: HashSet<OsString>,
}

impl Spellings {
    pub(super) fn of<'p>(open: impl Iterator<Item = &'p PathBuf>) -> Spellings {
        let by_real_path: HashMap<_, _> = open.map(|path| (real(path), path.clone())).collect();
        let names = by_real_path.keys().filter_map(|path| Some(path.file_name()?.to_owned()));
        Spellings { names: names.collect(), by_real_path }
    }

    /// The path by which a file is open, or else its path without `..`.
    pub(super) fn of_file(&self, path: &Path) -> PathBuf {
        // This is asked for each module at each keystroke, and following links takes a call to the
        // system for each folder on the way. Most files are ruled out by their names.
        let may_be_open =
            path.file_name().is_some_and(|name| self.names.contains(name)) || path.is_symlink();
        match may_be_open.then(|| self.by_real_path.get(&real(path))).flatten() {
            Some(open) => open.clone(),
            None => normalised(path).unwrap_or_else(|_| path.to_owned()),
        }
    }
}
