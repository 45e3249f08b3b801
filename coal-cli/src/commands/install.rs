//! `coal install`: fetches what the manifest and the lock ask for.

use clap::Args;

use crate::error::Result;
use crate::packages::{Installation, Versions};
use crate::project;

/// Install the project's dependencies, in the versions that coal.lock.json records
#[derive(Args)]
pub(super) struct Install {
    /// Take the newest versions that coal.json allows, and record those
    #[arg(long)]
    update: bool,
}

impl Install {
    pub(super) fn run(self) -> Result<()> {
        let versions = if self.update { Versions::Newest } else { Versions::Locked };
        Installation::begin(&project::current_root()?, versions)?.finish()
    }
}
