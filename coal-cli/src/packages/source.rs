//! Which repository a dependency's URL means, given the manifest that holds it.
//!
//! Git runs in the project's root and the lock's URLs start there, so a relative URL is rewritten
//! to start there too. Say that the path dependency `../libs/web` needs `../json`. Its *own*
//! reading is `../libs/json`. Its *fallback* is `../json` as it stands, which is taken when there is
//! no repository at the first. A lock that records either reading fits.

use std::path::{Component, Path, PathBuf};

use super::address::{Address, Spelling, same_repository, without_links};
use crate::files;
use crate::project::GitUrl;

/// Who wrote a URL.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Author {
    /// It is in the manifest of the project, or of a folder that the project refers to.
    User,
    /// It came with a download.
    Package,
}

/// Where a manifest is at home, and so where its relative URLs start. The default is the project.
#[derive(Clone, Default)]
pub(super) struct Home {
    /// The repository that it was downloaded from, if any.
    repository: Option<GitUrl>,
    /// Its folder, from the top of that repository or else from the project's root.
    folder: PathBuf,
}

impl Home {
    pub(super) fn in_repository(url: &GitUrl) -> Home {
        Home { repository: Some(url.clone()), folder: PathBuf::new() }
    }

    /// The home of a path dependency of this manifest.
    pub(super) fn join(&self, path: &Path) -> Home {
        Home { repository: self.repository.clone(), folder: self.folder.join(path) }
    }

    /// The own reading of a URL, if it is relative and the manifest is not the project's.
    fn read(&self, url: &GitUrl, root: &Path) -> Option<GitUrl> {
        let Spelling::Path(path) = Spelling::of(url) else { return None };
        let is_project = self.repository.is_none() && self.folder.as_os_str().is_empty();
        if is_project || path.is_absolute() {
            return None;
        }
        let path = self.folder.join(path);
        let Some(repository) = &self.repository else { return local_url(&path, root) };
        match Spelling::of(repository) {
            Spelling::Path(top) if top.ends_with(".git") => {
                local_url(&top.with_file_name(path), root)
            }
            Spelling::Path(top) => local_url(&top.join(path), root),
            Spelling::Remote { path: top, .. } if url.starts_with('.') => {
                remote_url(repository.strip_suffix(top)?, top, &path)
            }
            Spelling::Remote { .. } => None,
        }
    }
}

/// A path from the root, tidied. It stays relative if it is, so that the lock can move with it.
fn local_url(path: &Path, root: &Path) -> Option<GitUrl> {
    let root = without_links(root);
    let whole = files::normalised(&root.join(path)).ok()?;
    let tidy = if path.is_absolute() { whole } else { files::relative(&root, &whole) };
    tidy.to_str()?.parse().ok()
}

/// Follows a path from the repository `top` on a server, as git does for a submodule: `../text`
/// leads from `ada/json.git` to `ada/text`.
fn remote_url(server: &str, top: &str, path: &Path) -> Option<GitUrl> {
    let mut names: Vec<_> = top.split('/').filter(|name| !matches!(*name, "" | ".git")).collect();
    for component in path.components() {
        match component {
            Component::Normal(name) => names.push(name.to_str()?),
            Component::ParentDir => drop(names.pop()?),
            _ => {}
        }
    }
    let slash = if server.ends_with(':') && !top.starts_with('/') { "" } else { "/" };
    format!("{server}{slash}{}", names.join("/")).parse().ok()
}

/// The repository of a git dependency.
#[derive(Clone)]
pub(super) struct Source {
    root: PathBuf,
    /// The own reading, if there is one, and the fallback.
    readings: Vec<GitUrl>,
    /// Those of them that are worth asking for versions, in order. There is at least one.
    pub(super) candidates: Vec<GitUrl>,
    pub(super) author: Author,
}

impl Source {
    pub(super) fn new(url: &GitUrl, home: &Home, root: &Path) -> Source {
        let own = home.read(url, root);
        let readings = own.iter().chain([url]).cloned().collect();
        let has_fallback = || Address::of(url, root).is_on_disk();
        let candidates = match own.map(|own| (Address::of(&own, root), own)) {
            Some((address, own)) if address.is_on_disk() => vec![own],
            // Only a fetch can tell whether a server has it.
            Some((Address::Remote { .. }, own)) if has_fallback() => vec![own, url.clone()],
            // If neither is there, the error should name the own reading. But a URL without a
            // leading dot may be a short name that the user's `insteadOf` settings explain.
            Some((_, own)) if !has_fallback() && url.starts_with('.') => vec![own],
            _ => vec![url.clone()],
        };
        let author = if home.repository.is_some() { Author::Package } else { Author::User };
        Source { root: root.to_owned(), readings, candidates, author }
    }

    /// Whether a repository is the one that is meant, when the lock has no say.
    pub(super) fn is(&self, url: &GitUrl) -> bool {
        self.candidates.iter().any(|candidate| same_repository(candidate, url, &self.root))
    }

    /// The reading that leads to the same repository as a URL in the lock.
    ///
    /// Here `json` and `json.git` agree even if both exist. A lock of Coal 0.1.0 may have one for
    /// the other, and the locked commit gives the same files from either.
    pub(super) fn reading_of(&self, locked: &GitUrl) -> Option<&GitUrl> {
        let locked = Address::of(locked, &self.root);
        self.readings.iter().find(|reading| {
            let reading = Address::of(reading, &self.root);
            reading == locked || reading.is_twin_of(&locked)
        })
    }

    /// Where to look for a commit that was found at `url`, in order. The manifest's spelling comes
    /// first: someone who changes it from HTTPS to SSH does so to be let in.
    pub(super) fn mirrors<'a>(&'a self, url: &'a GitUrl) -> Vec<&'a GitUrl> {
        let mut mirrors = Vec::new();
        for mirror in self.reading_of(url).into_iter().chain([url]).chain(&self.candidates) {
            if !mirrors.contains(&mirror) {
                mirrors.push(mirror);
            }
        }
        mirrors
    }
}
