//! What is asked of git: to fetch a repository's objects, and to read them out.
//!
//! Only checked URLs, hashes and our own paths reach its command line; tags never do.

mod export;
mod process;

use std::env;
use std::path::PathBuf;
use std::process::Command;

pub(super) use process::Git;

use super::PackageError;
use super::address::{self, Address};
use super::source::Author;
use crate::error::{Error, Result};
use crate::project::{GitUrl, Release, parse_version};

/// The serving side of a fetch from the disk. It runs inside the package's repository, where a
/// relative `packObjectsHook` of the user's could name a file of the package. That setting cannot
/// be unset, so it is given `env`, which merely runs its arguments.
const LOCAL_SERVER: &str = "--upload-pack=git -c uploadpack.packObjectsHook=env upload-pack";

/// A bare clone of a package's repository.
pub(super) struct Repository {
    pub(super) url: GitUrl,
    pub(super) author: Author,
    pub(super) folder: PathBuf,
}

impl Git {
    /// Fetches the branches and tags. A clone takes on the hash function of its original, which a
    /// fetch into a new repository would not.
    pub(super) fn clone_bare(&self, repository: &Repository) -> Result<()> {
        let mut command = self.transfer(repository, Vec::new());
        // Without `--no-local`, a repository on the disk would be copied file by file, unchecked.
        command.args(["clone", "--quiet", "--bare", "--no-local", "--template="]);
        self.add_url(&mut command, repository)?;
        command.arg(&repository.folder);
        self.run(command, "", &format!("fetch {}", repository.url)).map(drop)
    }

    /// The versions that a clone's tags name, newest first.
    pub(super) fn releases(&self, repository: &Repository) -> Result<Vec<Release>> {
        let url = &repository.url;
        let mut command = self.inside(repository);
        command.args(["for-each-ref", "--format=%(refname:strip=2) %(objectname)", "refs/tags"]);
        let tags = self.ask(command, "", &format!("list the tags of {url}"))?;
        // `^{commit}` follows tags of tags, and finds nothing behind a tag of a tree or a file.
        let (versions, names): (Vec<_>, Vec<_>) = (tags.lines())
            .filter_map(|line| line.rsplit_once(' '))
            .filter_map(|(tag, hash)| Some((parse_version(tag)?, format!("{hash}^{{commit}}"))))
            .unzip();
        let commits = self.look_up(repository, &names)?;
        let release = |(version, commit): (_, &str)| {
            Some(Release { version, source: url.clone(), commit: commit.parse().ok()? })
        };
        let mut releases: Vec<_> =
            versions.into_iter().zip(commits.lines()).filter_map(release).collect();
        releases.sort_by(|first, second| second.version.cmp(&first.version));
        if releases.is_empty() {
            Err(PackageError::NoTags(url.clone()).into())
        } else {
            Ok(releases)
        }
    }

    /// Sees that a clone has a release's commit, to which no tag or branch may lead any more.
    pub(super) fn obtain(&self, repository: &Repository, release: &Release) -> Result<()> {
        let Release { version, commit, .. } = release;
        // The answer is compared, as a hash of the wrong length could be the name of a branch.
        let is_there = || -> Result<bool> {
            let found = self.look_up(repository, &[commit.to_string()])?;
            Ok(found.trim_end().eq_ignore_ascii_case(commit))
        };
        if is_there()? {
            return Ok(());
        }
        // From version 2 of the protocol on, a server hands out any object that it still has.
        match self.fetch(repository, commit, vec!["protocol.version=2".to_owned()]) {
            Ok(()) if is_there()? => return Ok(()),
            Ok(()) | Err(Error::Package(_)) => {}
            Err(error) => return Err(error),
        }
        // An older one needs a reference that leads to it, such as that of a pull request.
        self.fetch(repository, "+refs/*:refs/everything/*", Vec::new())?;
        if is_there()? {
            return Ok(());
        }
        let (url, version, commit) = (repository.url.clone(), version.clone(), commit.clone());
        Err(PackageError::CommitGone { url, version, commit }.into())
    }

    fn fetch(&self, repository: &Repository, wanted: &str, settings: Vec<String>) -> Result<()> {
        let mut command = self.transfer(repository, settings);
        command.arg("--git-dir").arg(&repository.folder);
        command.args(["fetch", "--quiet", "--no-tags", "--update-shallow"]);
        self.add_url(&mut command, repository)?;
        command.arg(wanted);
        self.run(command, "", &format!("fetch {}", repository.url)).map(drop)
    }

    /// A line for each name: the hash of its object, or else `NAME missing`.
    fn look_up(&self, repository: &Repository, names: &[String]) -> Result<String> {
        let mut command = self.inside(repository);
        command.args(["cat-file", "--batch-check=%(objectname)"]);
        let input: String = names.iter().flat_map(|name| [name, "\n"]).collect();
        self.ask(command, &input, &format!("read the objects of {}", repository.url))
    }

    /// The start of a command that reads a clone.
    fn inside(&self, repository: &Repository) -> Command {
        let mut command = self.command(&[]);
        command.arg("--git-dir").arg(&repository.folder);
        command
    }

    /// The start of a command that talks to a clone's original.
    ///
    /// For a URL `NAME://…` of an unknown scheme git runs the program `git-remote-NAME`, and the
    /// one called `ext` runs whatever follows. A package must not choose a program. Git does the
    /// refusing, as only it knows what the user's `insteadOf` settings make of the URL.
    fn transfer(&self, repository: &Repository, mut settings: Vec<String>) -> Command {
        if repository.author == Author::User {
            return self.command(&settings);
        }
        let refused: Vec<_> = address::helper(&repository.url).into_iter().chain(["ext"]).collect();
        settings.extend(refused.iter().map(|name| format!("protocol.{name}.allow=never")));
        let mut command = self.command(&settings);
        // Where this variable is set, it takes the place of those settings.
        if let Some(allowed) = env::var_os("GIT_ALLOW_PROTOCOL") {
            let allowed = allowed.to_string_lossy();
            let rest: Vec<_> = allowed.split(':').filter(|name| !refused.contains(name)).collect();
            command.env("GIT_ALLOW_PROTOCOL", rest.join(":"));
        }
        command
    }

    /// Ends a command's options, and names the original of a clone.
    fn add_url(&self, command: &mut Command, repository: &Repository) -> Result<()> {
        if self.is_served_from_disk(repository)? {
            command.arg(LOCAL_SERVER);
        }
        command.arg("--").arg(&*repository.url);
        Ok(())
    }

    /// Git is asked, as the user's `insteadOf` settings may turn any URL into a path, or a path
    /// into a URL. The question contacts nobody.
    fn is_served_from_disk(&self, repository: &Repository) -> Result<bool> {
        let mut command = self.inside(repository);
        command.args(["ls-remote", "--get-url", "--", &repository.url]);
        let rewritten = self.ask(command, "", &format!("fetch {}", repository.url))?;
        Ok(rewritten.parse().is_ok_and(|url| Address::of(&url, &self.root).is_on_disk()))
    }
}
