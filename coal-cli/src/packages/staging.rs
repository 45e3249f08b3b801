//! The scratch folder in which an install downloads, before anything in the project changes.

use std::fs::{self, File, TryLockError};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use signal_hook::consts::TERM_SIGNALS;

use super::git::Git;
use super::resolve::Catalog;
use super::{STORE_FOLDER, installed_folder};
use crate::error::{Error, Result};
use crate::project::{GitUrl, PackageName, Release};
use crate::terminal;

/// While this lives, no other install runs in the project, and Ctrl-C becomes an error, so that
/// destructors run. Dropping it removes the folder.
pub(super) struct Staging {
    root: PathBuf,
    folder: PathBuf,
    git: Git,
    clones: Vec<(GitUrl, PathBuf)>,
    checkouts: Vec<(Release, PathBuf)>,
    _turn: File,
}

impl Staging {
    pub(super) fn create(root: &Path) -> Result<Staging> {
        let turn = wait_for_turn(root)?;
        let interrupted = Arc::new(AtomicBool::new(false));
        for &signal in TERM_SIGNALS {
            signal_hook::flag::register(signal, Arc::clone(&interrupted))
                .map_err(Error::io("watch for", "signals"))?;
        }
        let folder = root.join(STORE_FOLDER).join("staging");
        // Only an install that was killed outright leaves one behind.
        if folder.exists() {
            fs::remove_dir_all(&folder).map_err(Error::io("remove", &folder))?;
        }
        fs::create_dir_all(&folder).map_err(Error::io("create", &folder))?;
        let git = Git { base: root.to_owned(), interrupted };
        let (clones, checkouts) = (Vec::new(), Vec::new());
        Ok(Staging { root: root.to_owned(), folder, git, clones, checkouts, _turn: turn })
    }

    pub(super) fn check_for_interruption(&self) -> Result<()> {
        if self.git.interrupted.load(Ordering::Relaxed) { Err(Error::Interrupted) } else { Ok(()) }
    }

    pub(super) fn releases_at(&mut self, url: &GitUrl) -> Result<Vec<Release>> {
        let clone = self.clone_of(url)?;
        self.git.releases(url, &clone)
    }

    /// A folder with the files of a release. It may be moved away, and is then made anew.
    pub(super) fn check_out(&mut self, release: &Release) -> Result<PathBuf> {
        let mut known = self.checkouts.iter();
        if let Some((_, folder)) = known.find(|(it, folder)| it == release && folder.exists()) {
            return Ok(folder.clone());
        }
        let clone = self.clone_of(&release.source)?;
        let folder = self.folder.join(format!("checkout-{}", self.checkouts.len()));
        self.git.check_out(&clone, release, &folder)?;
        self.checkouts.push((release.clone(), folder.clone()));
        Ok(folder)
    }

    fn clone_of(&mut self, url: &GitUrl) -> Result<PathBuf> {
        if let Some((_, clone)) = self.clones.iter().find(|(known, _)| known == url) {
            return Ok(clone.clone());
        }
        terminal::progress("Fetching", url);
        let clone = self.folder.join(format!("clone-{}", self.clones.len()));
        self.git.clone_bare(url, &clone)?;
        self.clones.push((url.clone(), clone.clone()));
        Ok(clone)
    }
}

impl Catalog for Staging {
    fn releases(&mut self, _: &PackageName, url: &GitUrl) -> Result<Vec<Release>> {
        self.releases_at(url)
    }

    fn folder(&mut self, name: &PackageName, release: &Release) -> Result<PathBuf> {
        self.check_for_interruption()?;
        let installed = installed_folder(&self.root, name, release);
        if installed.is_dir() { Ok(installed) } else { self.check_out(release) }
    }
}

impl Drop for Staging {
    fn drop(&mut self) {
        remove_with_empty_parents(&self.folder, &self.root);
    }
}

/// Removes a folder, and those between it and `root` that this leaves empty. It serves to tidy up,
/// where a failure has no remedy and does no harm.
pub(super) fn remove_with_empty_parents(folder: &Path, root: &Path) {
    let _ = fs::remove_dir_all(folder);
    for parent in folder.ancestors().skip(1).take_while(|&parent| parent != root) {
        let _ = fs::remove_dir(parent);
    }
}

/// Locks the project's folder, until the result is dropped.
fn wait_for_turn(root: &Path) -> Result<File> {
    let folder = File::open(root).map_err(Error::io("open", root))?;
    // A file system that has no locks is no reason to refuse the install.
    if let Err(TryLockError::WouldBlock) = folder.try_lock() {
        terminal::progress("Waiting", "for another install in this project");
        folder.lock().map_err(Error::io("lock", root))?;
    }
    Ok(folder)
}
