//! Text from manifests and locks that ends up in a path or on git's command line.
//!
//! Other people write those files, so each kind of text has a type that only a check can make.

use std::fmt;
use std::ops::Deref;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

/// Gives a checked wrapper of a `String` its conversions, all through its `FromStr`.
macro_rules! checked_text {
    ($($name:ident),*) => {$(
        impl Deref for $name {
            type Target = str;

            fn deref(&self) -> &str {
                &self.0
            }
        }

        impl TryFrom<String> for $name {
            type Error = String;

            fn try_from(text: String) -> Result<Self, String> {
                text.parse()
            }
        }

        impl fmt::Display for $name {
            fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
                formatter.write_str(&self.0)
            }
        }
    )*};
}

checked_text!(PackageName, ModulePath, GitUrl, Commit);

/// A name that is also a plain, visible file name.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Deserialize, Serialize)]
#[serde(try_from = "String")]
pub(crate) struct PackageName(String);

impl FromStr for PackageName {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let problem = if text.trim().is_empty() {
            "it is empty"
        } else if text.starts_with(['.', '-']) {
            "it may not start with `.` or `-`"
        } else if text.contains(['/', '\\', ':']) || text.contains(char::is_control) {
            "it may not hold `/`, `\\`, `:` or a control character"
        } else {
            return Ok(PackageName(text.to_owned()));
        };
        Err(format!("{text:?} is not a package name: {problem}"))
    }
}

/// The path of a module, such as `Utils.Math`.
#[derive(Clone, Debug, Deserialize)]
#[serde(try_from = "String")]
pub(crate) struct ModulePath(String);

impl FromStr for ModulePath {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        if coal_compiler::is_module_path(text) {
            Ok(ModulePath(text.to_owned()))
        } else {
            Err(format!("{text:?} is not a module's path, such as \"Main\" or \"Utils.Math\""))
        }
    }
}

/// The address or path of a repository, which git cannot take for an option or a program.
#[derive(Clone, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[serde(try_from = "String")]
pub(crate) struct GitUrl(String);

impl FromStr for GitUrl {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let text = text.trim();
        let is_word = |word: &str| word.chars().all(|c| c.is_alphanumeric() || "+-.".contains(c));
        let problem = if text.is_empty() {
            "it is empty"
        } else if text.starts_with('-') || text.contains("://-") || text.contains("@-") {
            "neither it nor its host may start with `-`"
        } else if text.contains(char::is_control) {
            "it holds a control character"
        } else if text.split_once("::").is_some_and(|(helper, _)| is_word(helper)) {
            "remote helpers are not supported"
        } else {
            return Ok(GitUrl(text.to_owned()));
        };
        Err(format!("{text:?} is not a git URL: {problem}"))
    }
}

/// The hash of a commit.
#[derive(Clone, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[serde(try_from = "String")]
pub(crate) struct Commit(String);

impl FromStr for Commit {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        if matches!(text.len(), 40 | 64) && text.bytes().all(|byte| byte.is_ascii_hexdigit()) {
            Ok(Commit(text.to_owned()))
        } else {
            Err(format!("{text:?} is not the full hash of a commit"))
        }
    }
}
