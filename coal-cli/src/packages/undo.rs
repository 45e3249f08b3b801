//! The last steps of an install, which are taken back unless all of them succeed.

use std::fs;
use std::path::{Path, PathBuf};

use super::staging::remove_with_empty_parents;
use crate::error::{Error, Result};
use crate::project::{LOCK_FILE, Lock};
use crate::{files, terminal};

/// Changes to a project that are taken back when this is dropped.
pub(super) struct Undo<'a> {
    root: &'a Path,
    moves: Vec<Move>,
    lock: Option<OldLock>,
}

struct Move {
    target: PathBuf,
    /// Where that which was at the target has been put.
    displaced: Option<PathBuf>,
}

enum OldLock {
    Missing,
    Bytes(Vec<u8>),
}

impl Undo<'_> {
    pub(super) fn new(root: &Path) -> Undo<'_> {
        Undo { root, moves: Vec::new(), lock: None }
    }

    /// Moves a file or folder out of the staging folder. What is in its way goes there instead,
    /// whether that is at the target or where a folder above the target should be.
    pub(super) fn move_in(&mut self, staged: &Path, target: &Path) -> Result<()> {
        let is_in_the_way =
            |path: &&Path| path.symlink_metadata().is_ok() && (*path == target || !path.is_dir());
        let obstacle = target.ancestors().find(is_in_the_way);
        let displaced = obstacle.map(|_| staged.with_added_extension("old"));
        let cleared = obstacle.unwrap_or(target);
        if let Some(displaced) = &displaced {
            fs::rename(cleared, displaced).map_err(Error::io("replace", cleared))?;
        }
        self.moves.push(Move { target: cleared.to_owned(), displaced });
        let parent = target.parent().unwrap_or(self.root);
        let moved = fs::create_dir_all(parent).and_then(|()| fs::rename(staged, target));
        moved.map_err(Error::io("create", target))
    }

    pub(super) fn write_lock(&mut self, lock: &Lock) -> Result<()> {
        let old = fs::read(self.root.join(LOCK_FILE)).map_or(OldLock::Missing, OldLock::Bytes);
        lock.write(self.root)?;
        self.lock = Some(old);
        Ok(())
    }

    pub(super) fn forget(mut self) {
        self.moves.clear();
        self.lock = None;
    }
}

impl Drop for Undo<'_> {
    fn drop(&mut self) {
        let path = self.root.join(LOCK_FILE);
        let restored = match &self.lock {
            None => Ok(()),
            Some(OldLock::Missing) => fs::remove_file(&path).map_err(Error::io("remove", &path)),
            Some(OldLock::Bytes(bytes)) => files::write_file(&path, bytes),
        };
        if let Err(error) = restored {
            // The new lock stays, and so must the packages that it names.
            return terminal::error(error);
        }
        for Move { target, displaced } in self.moves.iter().rev() {
            remove_with_empty_parents(target, self.root);
            let Some(displaced) = displaced else { continue };
            let restored = files::create_folder_for(target)
                .and_then(|()| fs::rename(displaced, target).map_err(Error::io("restore", target)));
            restored.unwrap_or_else(terminal::error);
        }
    }
}
