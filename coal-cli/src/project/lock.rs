//! `coal.lock.json`: the exact commit of every git dependency, direct or not.

use std::collections::BTreeMap;
use std::path::Path;

use semver::Version;
use serde::de::Error as _;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::{Commit, Document, GitUrl, LOCK_FILE, PackageName, json, parse_version};
use crate::error::{Error, Result};
use crate::files;

#[derive(Clone, Debug, Default, PartialEq, Deserialize, Serialize)]
pub(crate) struct Lock {
    pub(crate) packages: BTreeMap<PackageName, Release>,
}

/// One version of a package.
#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
#[serde(expecting = "an object with \"version\", \"source\" and \"commit\"")]
pub(crate) struct Release {
    #[serde(deserialize_with = "read_version", serialize_with = "write_version")]
    pub(crate) version: Version,
    pub(crate) source: GitUrl,
    pub(crate) commit: Commit,
}

impl Lock {
    /// The lock of the project at `root`, if it has one.
    pub(crate) fn read(root: &Path) -> Result<Option<Lock>> {
        let path = root.join(LOCK_FILE);
        let mut lock = path.exists().then(|| Document::read(path)?.parse()).transpose();
        if let Err(Error::File { message, .. } | Error::Syntax { message, .. }) = &mut lock {
            message.push_str("\nhelp: `coal install --update` writes a new lock");
        }
        lock
    }

    pub(crate) fn write(&self, root: &Path) -> Result<()> {
        files::write_file(&root.join(LOCK_FILE), json::render(self, "  ").as_bytes())
    }
}

fn read_version<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Version, D::Error> {
    let text = String::deserialize(deserializer)?;
    parse_version(&text)
        .ok_or_else(|| D::Error::custom(format!("{text:?} is not a version such as 1.2.3")))
}

fn write_version<S: Serializer>(version: &Version, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_str(version)
}
