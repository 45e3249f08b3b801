//! Versions, and the constraints that dependencies put on them.

use std::fmt;
use std::str::FromStr;

use semver::{Version, VersionReq};
use serde::Deserialize;

const OPERATOR_CHARACTERS: [char; 5] = ['=', '<', '>', '^', '~'];

/// Reads `1.2.3` or `v1.2.3`.
pub(crate) fn parse_version(text: &str) -> Option<Version> {
    Version::parse(text.strip_prefix('v').unwrap_or(text)).ok()
}

/// Alternatives between `||`, each a row of comparisons that must all hold.
///
/// Unlike in Cargo, a bare version means exactly that version, and a space serves as a comma.
#[derive(Clone, Debug, Deserialize)]
#[serde(try_from = "String")]
pub(crate) struct Constraint {
    text: String,
    alternatives: Vec<VersionReq>,
}

impl Constraint {
    pub(crate) fn allows(&self, version: &Version) -> bool {
        self.alternatives.iter().any(|alternative| alternative.matches(version))
    }
}

impl Default for Constraint {
    fn default() -> Self {
        Constraint { text: "*".to_owned(), alternatives: vec![VersionReq::STAR] }
    }
}

impl FromStr for Constraint {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let alternatives = text.split("||").map(parse_comparisons).collect::<Option<_>>();
        let alternatives = alternatives.ok_or_else(|| {
            format!("{text:?} is not a version constraint such as *, 1.2.3, ^1.2 or >=1.0.0 <2.0.0")
        })?;
        Ok(Constraint { text: text.trim().to_owned(), alternatives })
    }
}

fn parse_comparisons(text: &str) -> Option<VersionReq> {
    let mut words = text.split([' ', ',']).filter(|word| !word.is_empty());
    let mut comparisons = Vec::new();
    while let Some(word) = words.next() {
        let attached = word.trim_start_matches(OPERATOR_CHARACTERS);
        let operator = &word[..word.len() - attached.len()];
        let version = if attached.is_empty() { words.next()? } else { attached };
        let version = version.strip_prefix('v').unwrap_or(version);
        let exact = operator == "==" || (operator.is_empty() && version != "*");
        comparisons.push(format!("{}{version}", if exact { "=" } else { operator }));
    }
    VersionReq::parse(&comparisons.join(",")).ok()
}

impl TryFrom<String> for Constraint {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        text.parse()
    }
}

impl fmt::Display for Constraint {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&self.text)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[track_caller]
    fn check(constraint: &str, expected: &str) {
        let constraint: Constraint = constraint.parse().unwrap();
        let versions = ["0.9.0", "1.2.3", "1.2.4", "1.3.0", "2.0.0-rc.1", "2.0.0"];
        let allows = |version: &&str| constraint.allows(&parse_version(version).unwrap());
        assert_eq!(versions.into_iter().filter(allows).collect::<Vec<_>>().join(" "), expected);
    }

    #[test]
    fn constraints_allow_the_versions_that_they_name() {
        check("*", "0.9.0 1.2.3 1.2.4 1.3.0 2.0.0");
        for exact in ["1.2.3", "v1.2.3", "=1.2.3", "== 1.2.3"] {
            check(exact, "1.2.3");
        }
        for series in ["1.2", "1.2.*", "1.2.x", "~1.2.3"] {
            check(series, "1.2.3 1.2.4");
        }
        for range in ["^1.2.4", ">=1.2.4 <2.0.0", ">= 1.2.4, < 2"] {
            check(range, "1.2.4 1.3.0");
        }
        check("<1.0.0 || 2.0.0", "0.9.0 2.0.0");
        check("2.0.0-rc.1", "2.0.0-rc.1");
    }

    #[test]
    fn other_text_is_refused() {
        for text in ["", "latest", ">=", "1.2.3 ||", "1.2.3.4", "--force"] {
            assert!(text.parse::<Constraint>().is_err(), "{text}");
        }
    }
}
