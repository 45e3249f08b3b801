//! `coal.json`: what a project is called, holds and depends on.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use serde::de::{Error as _, IgnoredAny};
use serde::{Deserialize, Deserializer};

use super::{Constraint, GitUrl, ModulePath, PackageName};

/// Every optional key may also be `null`, and unknown keys are ignored.
#[derive(Clone, Debug, Deserialize)]
pub(crate) struct Manifest {
    pub(crate) name: PackageName,
    pub(crate) modules: Vec<ModulePath>,
    version: Option<String>,
    source_dirs: Option<Vec<PathBuf>>,
    pub(crate) entry_point: Option<String>,
    executable_name: Option<String>,
    dependencies: Option<BTreeMap<PackageName, Dependency>>,
    #[serde(default, rename = "c_sources", deserialize_with = "refuse_c_sources")]
    _c_sources: (),
}

impl Manifest {
    /// The listed source folders, then `src` unless it is among them.
    pub(crate) fn source_dirs(&self) -> impl Iterator<Item = &Path> {
        let listed = self.source_dirs.iter().flatten().map(PathBuf::as_path);
        let listed = listed.map(|folder| folder.strip_prefix(".").unwrap_or(folder));
        let src = Some(Path::new("src")).filter(|src| listed.clone().all(|folder| folder != *src));
        listed.chain(src)
    }

    pub(crate) fn executable_name(&self) -> String {
        match (&self.executable_name, &self.version) {
            (Some(name), _) => name.clone(),
            (None, Some(version)) => format!("{}-{version}", self.name),
            (None, None) => self.name.to_string(),
        }
    }

    pub(crate) fn dependencies(&self) -> impl Iterator<Item = (&PackageName, &Dependency)> {
        self.dependencies.iter().flatten()
    }
}

fn refuse_c_sources<'de, D: Deserializer<'de>>(deserializer: D) -> Result<(), D::Error> {
    if Option::<Vec<IgnoredAny>>::deserialize(deserializer)?.is_none_or(|files| files.is_empty()) {
        return Ok(());
    }
    Err(D::Error::custom(
        "\"c_sources\" is not supported: programs compile to bytecode, which cannot link C\n\
         help: a Rust program that embeds the VM can provide host functions",
    ))
}

#[derive(Clone, Debug, Deserialize)]
#[serde(try_from = "DependencyKeys")]
pub(crate) enum Dependency {
    Git { url: GitUrl, constraint: Constraint },
    Path(PathBuf),
}

#[derive(Deserialize)]
#[serde(expecting = "an object with \"git\" or \"path\"")]
struct DependencyKeys {
    git: Option<GitUrl>,
    version: Option<Constraint>,
    path: Option<PathBuf>,
}

impl TryFrom<DependencyKeys> for Dependency {
    type Error = &'static str;

    fn try_from(keys: DependencyKeys) -> Result<Self, Self::Error> {
        match (keys.git, keys.path) {
            (Some(url), None) => {
                Ok(Dependency::Git { url, constraint: keys.version.unwrap_or_default() })
            }
            (None, Some(path)) => Ok(Dependency::Path(path)),
            _ => Err("a dependency needs exactly one of \"git\" and \"path\""),
        }
    }
}
