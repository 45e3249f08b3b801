//! An install as one step: it changes packages, lock and manifest together, or none of them.
//!
//! All that is slow or likely to fail happens in the staging folder. What follows is a few renames,
//! which no signal interrupts and which are undone if one fails. Their order is packages, lock,
//! manifest, so that even after a power cut nothing refers to what is not there.

use std::collections::HashMap;
use std::path::Path;

use serde_json::{Value, json};

use super::PackageError;
use super::address::same_repository;
use super::copy::{InstalledCopy, Record};
use super::resolve::{self, Choice};
use super::source::{Home, Source};
use super::staging::Staging;
use super::undo::Undo;
use crate::error::Result;
use crate::project::{
    Constraint, Dependency, Document, GitUrl, Lock, MANIFEST_FILE, PackageName, Project,
};
use crate::terminal;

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
        let Project { manifest, root } = &self.project;
        let known = manifest.dependencies().find(|(_, dependency)| {
            matches!(dependency, Dependency::Git { url: known, .. } if same_repository(known, url, root))
        });
        if let Some((name, _)) = known {
            return Ok(name.clone());
        }
        let source = Source::new(url, &Home::default(), root);
        let releases = self.staging.releases_at(&source)?;
        let newest = releases.iter().find(|release| constraint.allows(&release.version));
        let newest = newest
            .ok_or_else(|| resolve::no_version(&format!("{constraint} from {url}"), &releases))?;
        let folder = self.staging.download(newest, &source)?;
        let name = resolve::open_checkout(&folder, newest)?.manifest.name;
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
        let (mut moves, mut news) = (Vec::new(), Vec::new());
        for (name, release) in &lock.packages {
            let copy = InstalledCopy::of(root, name, release);
            let was_locked = self.old_lock.as_ref().and_then(|old| old.packages.get(name));
            let mut verb = (was_locked != Some(release)).then_some("Installed");
            if let Some(folder) = self.staging.replacement(name, release) {
                let (record, record_file) = (Record::of(folder)?, folder.with_extension("json"));
                record.write(&record_file)?;
                // A copy that lacked nothing but its record stays where it is.
                if !Record::of(&copy.folder).is_ok_and(|old| old == record) {
                    verb = Some(if copy.folder.exists() { "Mended" } else { "Installed" });
                    moves.push((folder.to_owned(), copy.folder));
                }
                moves.push((record_file, copy.record));
            }
            news.extend(verb.map(|verb| (verb, format!("{name} {}", release.version))));
        }
        self.staging.check_for_interruption()?;

        let mut undo = Undo::new(root);
        for (staged, target) in &moves {
            undo.move_in(staged, target)?;
        }
        if self.old_lock.as_ref() != Some(&lock) {
            undo.write_lock(&lock)?;
        }
        if self.manifest_changed {
            self.manifest.write()?;
        }
        undo.forget();

        for (verb, package) in &news {
            terminal::progress(verb, package);
        }
        if news.is_empty() {
            terminal::progress("Checked", "all dependencies are installed");
        }
        Ok(())
    }
}

/// A plain import means the nearest module of its path, which may not be the one that was wanted.
fn note_hidden_modules(project: &Project, choices: &[Choice]) {
    let packages = choices.iter().map(|choice| (&choice.name, &choice.package));
    let mut owners = HashMap::new();
    for (name, package) in [(&project.manifest.name, project)].into_iter().chain(packages) {
        // Nothing imports a package's own program.
        for module in package.manifest.modules.iter().filter(|module| &***module != "Main") {
            let owner = *owners.entry(&**module).or_insert(name);
            if owner != name {
                let way_round = coal_compiler::namespace_of(name)
                    .map(|namespace| format!(", which is imported as {namespace}.{module}"))
                    .unwrap_or_default();
                let hiding = format!("module {module} of {owner} hides that of {name}");
                terminal::note(hiding + &way_round);
            }
        }
    }
}
