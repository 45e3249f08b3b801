//! An install as one step: it changes packages, lock and manifest together, or none of them.
//!
//! All that is slow or likely to fail happens in the staging folder. What follows is a few renames,
//! which no signal interrupts and which are undone if one fails. Their order is packages, lock,
//! manifest, so that even after a power cut nothing refers to what is not there.

use std::collections::HashMap;
use std::fs;
use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use super::resolve::{self, Choice};
use super::staging::{Staging, remove_with_empty_parents};
use super::{PackageError, installed_folder};
use crate::error::{Error, Result};
use crate::project::{
    Constraint, Dependency, Document, GitUrl, LOCK_FILE, Lock, MANIFEST_FILE, PackageName, Project,
};
use crate::{files, terminal};

/// Which versions an install prefers.
#[derive(Clone, Copy)]
pub(crate) enum Versions {
    Locked,
    /// The lock has no say, so it may be damaged.
    Newest,
}

pub(crate) struct Installation {
    project: Project,
    manifest: Document,
    manifest_changed: bool,
    /// The lock on the disk.
    old_lock: Option<Lock>,
    /// The versions to keep where possible.
    preferred: Lock,
    staging: Staging,
}

impl Installation {
    pub(crate) fn begin(root: &Path, versions: Versions) -> Result<Installation> {
        let staging = Staging::create(root)?;
        let manifest = Document::read(root.join(MANIFEST_FILE))?;
        let project = Project { root: root.to_owned(), manifest: manifest.parse()? };
        let (old_lock, preferred) = match (versions, Lock::read(root)) {
            (Versions::Newest, lock) => (lock.unwrap_or(None), Lock::default()),
            (Versions::Locked, lock) => lock.map(|it| (it.clone(), it.unwrap_or_default()))?,
        };
        Ok(Installation {
            project,
            manifest,
            manifest_changed: false,
            old_lock,
            preferred,
            staging,
        })
    }

    /// Adds or replaces a dependency, of which the newest allowed version will be taken.
    pub(crate) fn add(
        &mut self,
        name: Option<PackageName>,
        url: &GitUrl,
        constraint: &Constraint,
    ) -> Result<()> {
        let name = name.map_or_else(|| self.name_for(url, constraint), Ok)?;
        let mut manifest: Value = self.manifest.parse()?;
        let entry = &mut manifest["dependencies"][&*name];
        if entry.get("git").is_none() {
            *entry = json!({});
        }
        entry["git"] = json!(url);
        entry["version"] = json!(constraint.to_string());
        self.manifest = self.manifest.with_value(&manifest);
        self.manifest_changed = true;
        self.project.manifest = self.manifest.parse()?;
        self.preferred.packages.remove(&name);
        Ok(())
    }

    /// The name that the project already knows a repository by, or else the one it gives itself.
    fn name_for(&mut self, url: &GitUrl, constraint: &Constraint) -> Result<PackageName> {
        let manifest = &self.project.manifest;
        let known = manifest.dependencies().find(|(_, dependency)| {
            matches!(dependency, Dependency::Git { url: known, .. } if known.same_repository(url))
        });
        if let Some((name, _)) = known {
            return Ok(name.clone());
        }
        let releases = self.staging.releases_at(url)?;
        let newest = releases.iter().find(|release| constraint.allows(&release.version));
        let newest = newest
            .ok_or_else(|| resolve::no_version(&format!("{constraint} from {url}"), &releases))?;
        let name = resolve::open_checkout(&self.staging.check_out(newest)?, newest)?.manifest.name;
        if manifest.dependencies().any(|(known, _)| *known == name) {
            return Err(PackageError::NameTaken(name).into());
        }
        Ok(name)
    }

    pub(crate) fn finish(mut self) -> Result<()> {
        let choices = resolve::resolve(&self.project, &self.preferred, &mut self.staging)?;
        note_hidden_modules(&self.project, &choices);
        let releases = choices.into_iter().filter_map(|it| Some((it.name, it.release?)));
        let lock = Lock { packages: releases.collect() };

        let root = &self.project.root;
        let mut undo = Undo { root, folders: Vec::new(), lock: None };
        let mut news = Vec::new();
        for (name, release) in &lock.packages {
            let target = installed_folder(root, name, release);
            let was_locked = self.old_lock.as_ref().and_then(|old| old.packages.get(name));
            if !target.is_dir() {
                undo.move_folder(&self.staging.check_out(release)?, target)?;
            } else if was_locked == Some(release) {
                continue;
            }
            news.push(format!("{name} {}", release.version));
        }
        self.staging.check_for_interruption()?;
        if self.old_lock.as_ref() != Some(&lock) {
            undo.write_lock(&lock)?;
        }
        if self.manifest_changed {
            self.manifest.write()?;
        }
        undo.forget();

        for package in &news {
            terminal::progress("Installed", package);
        }
        if news.is_empty() {
            terminal::progress("Checked", "all dependencies are installed");
        }
        Ok(())
    }
}

/// Module names are global, so a clash would otherwise show only as a puzzling error in a package.
fn note_hidden_modules(project: &Project, choices: &[Choice]) {
    let packages = choices.iter().map(|choice| (&choice.name, &choice.package));
    let mut owners = HashMap::new();
    for (name, package) in [(&project.manifest.name, project)].into_iter().chain(packages) {
        // Nothing imports a package's own program.
        for module in package.manifest.modules.iter().filter(|module| &***module != "Main") {
            let owner = *owners.entry(&**module).or_insert(name);
            if owner != name {
                terminal::note(format_args!("module {module} of {owner} hides that of {name}"));
            }
        }
    }
}

/// Changes to a project that are taken back when this is dropped.
struct Undo<'a> {
    root: &'a Path,
    folders: Vec<PathBuf>,
    lock: Option<OldLock>,
}

enum OldLock {
    Missing,
    Bytes(Vec<u8>),
}

impl Undo<'_> {
    fn move_folder(&mut self, source: &Path, target: PathBuf) -> Result<()> {
        let parent = target.parent().unwrap_or(self.root);
        let moved = fs::create_dir_all(parent).and_then(|()| fs::rename(source, &target));
        self.folders.push(target.clone());
        moved.map_err(Error::io("create", target))
    }

    fn write_lock(&mut self, lock: &Lock) -> Result<()> {
        let old = fs::read(self.root.join(LOCK_FILE)).map_or(OldLock::Missing, OldLock::Bytes);
        lock.write(self.root)?;
        self.lock = Some(old);
        Ok(())
    }

    fn forget(mut self) {
        self.folders.clear();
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
        for folder in &self.folders {
            remove_with_empty_parents(folder, self.root);
        }
    }
}
