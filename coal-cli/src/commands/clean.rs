//! `coal clean`: removes what builds leave behind.

use std::{fs, io};

use clap::Args;

use crate::error::{Error, Result};
use crate::{project, terminal};

/// Remove the project's .build folder
#[derive(Args)]
pub(super) struct Clean;

impl Clean {
    pub(super) fn run(self) -> Result<()> {
        let folder = project::current_root()?.join(project::BUILD_FOLDER);
        match fs::remove_dir_all(&folder) {
            Ok(()) => terminal::progress("Removed", terminal::path(&folder)),
            Err(error) if error.kind() == io::ErrorKind::NotFound => {}
            Err(error) => return Err(Error::io("remove", folder)(error)),
        }
        Ok(())
    }
}
