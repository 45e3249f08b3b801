//! The scratch folder in which an install downloads, before anything in the project changes.

use std::fs::{self, File, TryLockError};
use std::path::{Path, PathBuf};

use super::address::{Address, without_links};
use super::copy::{Condition, InstalledCopy, Scope};
use super::git::{Git, Repository};
use super::resolve::Catalog;
use super::source::Source;
use super::{PackageError, STORE_FOLDER, signals};
use crate::error::{Error, Result};
use crate::project::{GitUrl, PackageName, Release};
use crate::terminal;

/// While this lives, no other install runs in the project, and Ctrl-C becomes an error, so that
/// destructors run. Dropping it removes the folder.
pub(super) struct Staging {
    folder: PathBuf,
    git: Git,
    clones: Vec<Repository>,
    /// The folder that was given for each version: its installed copy, or one in here.
    opened: Vec<(PackageName, Release, PathBuf)>,
    /// How many paths in the folder have been given out.
    paths: usize,
    _turn: File,
}

impl Staging {
    pub(super) fn create(root: &Path) -> Result<Staging> {
        let turn = wait_for_turn(root)?;
        let interrupted = signals::watch().map_err(Error::io("watch for", "signals"))?;
        let folder = root.join(STORE_FOLDER).join("staging");
        // Only an install that was killed outright leaves one behind.
        if let Ok(old) = folder.symlink_metadata() {
            let remove = if old.is_dir() { fs::remove_dir_all } else { fs::remove_file };
            remove(&folder).map_err(Error::io("remove", &folder))?;
        }
        fs::create_dir_all(&folder).map_err(Error::io("create", &folder))?;
        let git = Git { root: root.to_owned(), interrupted };
        Ok(Staging { folder, git, clones: Vec::new(), opened: Vec::new(), paths: 0, _turn: turn })
    }

    pub(super) fn check_for_interruption(&self) -> Result<()> {
        self.git.check_for_interruption()
    }

    pub(super) fn releases_at(&mut self, source: &Source) -> Result<Vec<Release>> {
        let clone = first_success(&source.candidates, |url| self.clone_of(url, source))?;
        self.git.releases(&self.clones[clone])
    }

    /// Makes a new folder with the files of a release.
    pub(super) fn download(&mut self, release: &Release, source: &Source) -> Result<PathBuf> {
        let clone = first_success(source.mirrors(&release.source), |url| {
            let clone = self.clone_of(url, source)?;
            self.git.obtain(&self.clones[clone], release).map(|()| clone)
        })?;
        let folder = self.new_path("files");
        self.git.export(&self.clones[clone], release, &folder)?;
        Ok(folder)
    }

    /// The folder in here that should become a release's installed copy, unless that one serves.
    pub(super) fn replacement(&self, name: &PackageName, release: &Release) -> Option<&Path> {
        self.opened(name, release).filter(|folder| folder.starts_with(&self.folder))
    }

    fn opened(&self, name: &PackageName, release: &Release) -> Option<&Path> {
        let found = self.opened.iter().find(|it| it.0 == *name && it.1 == *release);
        found.map(|(_, _, folder)| folder.as_path())
    }

    /// A folder with a release's files as they should be, downloaded only if need be.
    fn open(&mut self, name: &PackageName, release: &Release, source: &Source) -> Result<PathBuf> {
        let copy = InstalledCopy::of(&self.git.root, name, release);
        match copy.condition(Scope::Everything) {
            Condition::Sound => Ok(copy.folder),
            Condition::Missing => self.download(release, source),
            Condition::Damaged => {
                terminal::note(format_args!("the installed copy of {name} is damaged"));
                self.download(release, source)
            }
            Condition::Cluttered(files) => {
                let folder = self.new_path("files");
                copy.salvage(&files, &folder).map(|()| folder)
            }
            Condition::Unrecorded => match self.download(release, source) {
                Err(Error::Interrupted) => Err(Error::Interrupted),
                Err(_) => {
                    terminal::note(format_args!(
                        "{name} could not be fetched, so its installed copy is kept unchecked"
                    ));
                    Ok(copy.folder)
                }
                fresh => fresh,
            },
        }
    }

    /// The index among the clones of the one of a URL, which is made if it is not there.
    fn clone_of(&mut self, url: &GitUrl, source: &Source) -> Result<usize> {
        if let Some(known) = self.clones.iter().position(|clone| clone.url == *url) {
            return Ok(known);
        }
        // A package's files can form a bare repository, with settings of the package's choosing.
        let store = without_links(&self.git.root.join(STORE_FOLDER));
        if matches!(Address::of(url, &self.git.root), Address::Local(it) if it.starts_with(store)) {
            return Err(PackageError::InStore(url.clone()).into());
        }
        terminal::progress("Fetching", url);
        let folder = self.new_path("clone");
        let clone = Repository { url: url.clone(), author: source.author, folder };
        self.git.clone_bare(&clone)?;
        self.clones.push(clone);
        Ok(self.clones.len() - 1)
    }

    fn new_path(&mut self, kind: &str) -> PathBuf {
        self.paths += 1;
        self.folder.join(format!("{kind}-{}", self.paths))
    }
}

impl Catalog for Staging {
    fn releases(&mut self, _: &PackageName, source: &Source) -> Result<Vec<Release>> {
        self.releases_at(source)
    }

    fn folder(
        &mut self,
        name: &PackageName,
        release: &Release,
        source: &Source,
    ) -> Result<PathBuf> {
        self.check_for_interruption()?;
        if let Some(folder) = self.opened(name, release) {
            return Ok(folder.to_owned());
        }
        let folder = self.open(name, release, source)?;
        self.opened.push((name.clone(), release.clone(), folder.clone()));
        Ok(folder)
    }
}

/// Tries one or more URLs in turn. If all fail, the first one's error is the one to report.
fn first_success<'a, T>(
    urls: impl IntoIterator<Item = &'a GitUrl>,
    mut attempt: impl FnMut(&GitUrl) -> Result<T>,
) -> Result<T> {
    let mut first_error = None;
    for url in urls {
        match attempt(url) {
            Err(error @ Error::Package(_)) => drop(first_error.get_or_insert(error)),
            outcome => return outcome,
        }
    }
    Err(first_error.expect("a source has at least one URL"))
}

impl Drop for Staging {
    fn drop(&mut self) {
        remove_with_empty_parents(&self.folder, &self.git.root);
    }
}

/// Removes a folder or file, and the folders between it and `root` that this leaves empty. It
/// serves to tidy up, where a failure has no remedy and does no harm.
pub(super) fn remove_with_empty_parents(path: &Path, root: &Path) {
    let _ = fs::remove_dir_all(path).or_else(|_| fs::remove_file(path));
    for parent in path.ancestors().skip(1).take_while(|&parent| parent != root) {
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
