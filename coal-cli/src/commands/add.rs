//! `coal add`: records a dependency and installs it.

use std::path::Path;

use clap::Args;

use crate::error::{Error, Result};
use crate::files;
use crate::packages::{Installation, Versions};
use crate::project::{self, Constraint, GitUrl, PackageName};

const EXAMPLES: &str = "\
Examples:
  coal add https://example.com/coal-json.git
  coal add --name json --version '>=1.2.0 <2.0.0' git@example.com:coal-json.git";

/// Add a dependency from a git repository, and install it
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Add {
    /// The dependency's name [default: the one in its coal.json]
    #[arg(long)]
    name: Option<PackageName>,
    /// The versions to accept: 1.2.3 (exactly), ^1.2, '>=1.0.0 <3.0.0', ...
    #[arg(long, value_name = "CONSTRAINT", default_value = "*")]
    version: Constraint,
    /// The repository, whose tags such as v1.2.3 are the package's versions
    #[arg(value_name = "GIT_URL")]
    url: GitUrl,
}

impl Add {
    pub(super) fn run(self) -> Result<()> {
        let root = project::current_root()?;
        let url = as_seen_from(&root, self.url)?;
        let mut installation = Installation::begin(&root, Versions::Locked)?;
        installation.add(self.name, &url, &self.version)?;
        installation.finish()
    }
}

/// The manifest's paths are read from the project's root, but this one was typed in any folder.
fn as_seen_from(root: &Path, url: GitUrl) -> Result<GitUrl> {
    let typed = Path::new(&*url);
    if !(typed.exists() || typed.starts_with(".") || typed.starts_with("..")) {
        return Ok(url);
    }
    let whole = files::normalised(typed)?;
    let path = if typed.is_absolute() { whole } else { files::relative(root, &whole) };
    path.to_string_lossy().parse().map_err(Error::Usage)
}
