//! Chooses one version of each package that a project needs, directly or not.
//!
//! Requirements are met in order, breadth first. The first one for a package picks a version: the
//! locked one if it fits, then the others from the newest down. Later ones only check that choice.
//! When a check fails, the conflict names its *culprits*, the choices that had a part in it. The
//! search jumps back to the latest culprit, and tries no other version of the packages in between.
//! This is known as conflict-directed backjumping.
//!
//! Say that the project needs `left`, `other` and `base ^1`, and that the newest `left` needs
//! `base ^2`. The search picks `left`, `other` and `base 1`, and then finds that `left` disagrees.
//! The culprits are `left` and `base`. No other `base` that the project allows helps, so it goes
//! back to an older `left`, without trying each version of `other` on the way.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use super::PackageError;
use super::requirement::{Requirement, Requirer, Wanted};
use super::source::{Home, Source};
use crate::error::{Error, Result};
use crate::files::stays_inside;
use crate::project::{Dependency, Lock, MANIFEST_FILE, PackageName, Project, Release};

/// Where the versions of git packages come from.
pub(super) trait Catalog {
    /// All versions of a package, newest first.
    fn releases(&mut self, name: &PackageName, source: &Source) -> Result<Vec<Release>>;
    /// A folder with the files of one version.
    fn folder(&mut self, name: &PackageName, release: &Release, source: &Source)
    -> Result<PathBuf>;
}

/// A package of the solution.
pub(super) struct Choice {
    pub(super) name: PackageName,
    /// `None` for a package that is given by its path.
    pub(super) release: Option<Release>,
    pub(super) package: Project,
    /// The checkout that the package lies in and may not reach out of. The user's own folders
    /// have none.
    checkout: Option<PathBuf>,
    home: Home,
}

pub(super) fn resolve(
    project: &Project,
    lock: &Lock,
    catalog: &mut dyn Catalog,
) -> Result<Vec<Choice>> {
    let root = &project.root;
    let mut search = Search { root, lock, catalog, requirements: Vec::new(), choices: Vec::new() };
    let requirer = Requirer { label: project.manifest.name.to_string(), choice: None };
    search.require(project, &Home::default(), &requirer);
    match search.meet_from(0)? {
        None => Ok(search.choices),
        Some(conflict) => Err(conflict.error.into()),
    }
}

struct Conflict {
    error: PackageError,
    /// How many requirements had been met. The attempt that got furthest explains a failure best.
    progress: usize,
    /// The choices, by index, of which one must change.
    culprits: BTreeSet<usize>,
}

impl Conflict {
    fn merge(self, other: Conflict) -> Conflict {
        let culprits = &self.culprits | &other.culprits;
        Conflict { culprits, ..if other.progress > self.progress { other } else { self } }
    }
}

struct Search<'a> {
    root: &'a Path,
    lock: &'a Lock,
    catalog: &'a mut dyn Catalog,
    requirements: Vec<Requirement>,
    choices: Vec<Choice>,
}

impl Search<'_> {
    fn require(&mut self, package: &Project, home: &Home, requirer: &Requirer) {
        for (name, dependency) in package.manifest.dependencies() {
            let wanted = match dependency {
                Dependency::Path(path) => {
                    Wanted::Folder { path: package.root.join(path), home: home.join(path) }
                }
                Dependency::Git { url, constraint } => Wanted::Git {
                    source: Source::new(url, home, self.root),
                    constraint: constraint.clone(),
                },
            };
            let (requirer, name) = (requirer.clone(), name.clone());
            self.requirements.push(Requirement { requirer, name, wanted });
        }
    }

    /// Meets the requirements from an index on. After a conflict, all is as it was before.
    fn meet_from(&mut self, first: usize) -> Result<Option<Conflict>> {
        for (index, requirement) in self.requirements.iter().enumerate().skip(first) {
            match self.choices.iter().position(|choice| choice.name == requirement.name) {
                Some(choice) if requirement.accepts(&self.choices[choice], self.lock) => {}
                Some(choice) => return Ok(Some(self.disagreement(index, choice))),
                None => return self.choose(index),
            }
        }
        Ok(None)
    }

    fn disagreement(&self, index: usize, choice: usize) -> Conflict {
        let Requirement { name, requirer, .. } = &self.requirements[index];
        let all = self.requirements.iter().filter(|requirement| requirement.name == *name);
        let requirements = all.map(Requirement::to_string).collect();
        Conflict {
            error: PackageError::Conflict { name: name.clone(), requirements },
            progress: index,
            culprits: requirer.choice.into_iter().chain([choice]).collect(),
        }
    }

    /// Meets the first requirement for a package, and all after it.
    fn choose(&mut self, index: usize) -> Result<Option<Conflict>> {
        let requirement = self.requirements[index].clone();
        let own = self.choices.len();
        let conflict = match &requirement.wanted {
            Wanted::Git { source, .. } => self.choose_release(index, &requirement, source)?,
            Wanted::Folder { path, home } => {
                let requirer = requirement.requirer.choice.map(|choice| &self.choices[choice]);
                let checkout = requirer.and_then(|requirer| requirer.checkout.clone());
                confine(&requirement.requirer.label, path, checkout.as_deref())?;
                let package = Project::open(path.clone())?;
                let (name, home) = (requirement.name.clone(), home.clone());
                self.attempt(index, Choice { name, release: None, package, checkout, home })?
            }
        };
        Ok(conflict.map(|mut conflict| {
            // No version of this package helped, so what is left to change is who asked for it.
            if conflict.culprits.remove(&own) {
                conflict.culprits.extend(requirement.requirer.choice);
            }
            conflict
        }))
    }

    fn choose_release(
        &mut self,
        index: usize,
        requirement: &Requirement,
        source: &Source,
    ) -> Result<Option<Conflict>> {
        let name = &requirement.name;
        let own = self.choices.len();
        let mut failure: Option<Conflict> = None;
        let lock = self.lock;
        let fits = |release: &&Release| requirement.accepts_release(release, lock);
        if let Some(release) = lock.packages.get(name).filter(fits) {
            let choice = self.open(name, release, source)?;
            match self.attempt(index, choice)? {
                Some(conflict) if conflict.culprits.contains(&own) => failure = Some(conflict),
                outcome => return Ok(outcome),
            }
        }
        let releases = self.catalog.releases(name, source)?;
        for release in releases.iter().filter(fits) {
            let choice = match self.open(name, release, source) {
                // Tags from before a repository was a package should not hide the conflict.
                Err(Error::Package(PackageError::NoManifest(_))) if failure.is_some() => continue,
                choice => choice?,
            };
            match self.attempt(index, choice)? {
                Some(conflict) if conflict.culprits.contains(&own) => {
                    failure = failure.into_iter().chain([conflict]).reduce(Conflict::merge);
                }
                outcome => return Ok(outcome),
            }
        }
        Ok(failure.or_else(|| {
            let error = no_version(requirement, &releases);
            Some(Conflict { error, progress: index, culprits: BTreeSet::from([own]) })
        }))
    }

    fn open(&mut self, name: &PackageName, release: &Release, source: &Source) -> Result<Choice> {
        let folder = self.catalog.folder(name, release, source)?;
        let package = open_checkout(&folder, release)?;
        Ok(Choice {
            name: name.clone(),
            release: Some(release.clone()),
            package,
            checkout: Some(folder),
            home: Home::in_repository(
                source.reading_of(&release.source).unwrap_or(&release.source),
            ),
        })
    }

    /// Goes on from the requirement at `index`, with this choice for it.
    fn attempt(&mut self, index: usize, choice: Choice) -> Result<Option<Conflict>> {
        let label = match &choice.release {
            Some(release) => format!("{} {}", choice.name, release.version),
            None => choice.name.to_string(),
        };
        for folder in choice.package.source_folders() {
            confine(&label, &folder, choice.checkout.as_deref())?;
        }
        let known = self.requirements.len();
        let requirer = Requirer { label, choice: Some(self.choices.len()) };
        self.require(&choice.package, &choice.home, &requirer);
        self.choices.push(choice);
        let conflict = self.meet_from(index + 1)?;
        if conflict.is_some() {
            self.choices.pop();
            self.requirements.truncate(known);
        }
        Ok(conflict)
    }
}

/// Opens a checked-out package. Errors name the release, as the folder may be a passing one.
pub(super) fn open_checkout(folder: &Path, release: &Release) -> Result<Project> {
    let package = format!("version {} of {}", release.version, release.source);
    if !folder.join(MANIFEST_FILE).is_file() {
        return Err(PackageError::NoManifest(package).into());
    }
    Project::open(folder.to_owned()).map_err(|error| {
        let problem = match error {
            Error::Syntax { line, column, message, .. } => format!("{line}:{column}: {message}"),
            Error::File { message, .. } => message,
            other => return other,
        };
        PackageError::BadManifest { package, problem }.into()
    })
}

pub(super) fn no_version(requirement: &impl ToString, releases: &[Release]) -> PackageError {
    let versions: Vec<_> = releases.iter().rev().map(|it| it.version.to_string()).collect();
    PackageError::NoVersion { requirement: requirement.to_string(), available: versions.join(", ") }
}

/// Refuses a path by which a downloaded package would reach the user's other files.
fn confine(package: &str, path: &Path, checkout: Option<&Path>) -> Result<(), PackageError> {
    match checkout.map(|checkout| path.strip_prefix(checkout)) {
        None => Ok(()),
        Some(Ok(rest)) if stays_inside(rest) => Ok(()),
        Some(rest) => {
            let path = rest.unwrap_or(path).to_owned();
            Err(PackageError::Escapes { package: package.to_owned(), path })
        }
    }
}
