//! `coal clean`: removes what builds leave behind.

use std::path::{Path, PathBuf};
use std::{fs, io};

use clap::Args;

use crate::error::{Error, Result};
use crate::project::{self, Project};
use crate::{files, standalone, terminal};

/// Remove the project's .build folder
#[derive(Args)]
pub(super) struct Clean;

impl Clean {
    pub(super) fn run(self) -> Result<()> {
        let folder = project::current_root()?.join(project::BUILD_FOLDER);
        if folder.symlink_metadata().is_err_and(|error| error.kind() == io::ErrorKind::NotFound) {
            return Ok(());
        }
        let kept = if folder.is_symlink() {
            fs::remove_file(&folder).map_err(Error::io("remove", &folder))?;
            Vec::new()
        } else {
            let foreign = foreign_executable();
            remove_all_but(&folder, |path| {
                foreign.as_deref() == Some(path) || files::input_at(path).is_some()
            })?
        };
        for path in &kept {
            terminal::note(format_args!("kept {}, which no build made", terminal::path(path)));
        }
        let verb = if kept.is_empty() { "Removed" } else { "Cleaned" };
        terminal::progress(verb, terminal::path(&folder));
        Ok(())
    }
}

/// The path that the manifest gives to the executable, unless a build made what is there. A
/// manifest that cannot be read names none, and is no reason not to clean.
fn foreign_executable() -> Option<PathBuf> {
    let project = Project::current().ok()?;
    let path = files::normalised(&project.root.join(project.manifest.executable_name())).ok()?;
    (!standalone::is_executable(&path).unwrap_or(false)).then_some(path)
}

/// Removes a folder, apart from the files below it that are to be kept, and gives those. Links are
/// removed, not followed.
fn remove_all_but(root: &Path, is_kept: impl Fn(&Path) -> bool) -> Result<Vec<PathBuf>> {
    let mut kept = Vec::new();
    // Each folder comes after the one that holds it.
    let (mut folders, mut next) = (vec![root.to_owned()], 0);
    while let Some(folder) = folders.get(next).cloned() {
        next += 1;
        for entry in fs::read_dir(&folder).map_err(Error::io("remove", &folder))? {
            let entry = entry.map_err(Error::io("remove", &folder))?;
            let path = entry.path();
            if entry.file_type().is_ok_and(|kind| kind.is_dir()) {
                folders.push(path);
            } else if !path.is_symlink() && is_kept(&path) {
                kept.push(path);
            } else {
                fs::remove_file(&path).map_err(Error::io("remove", &path))?;
            }
        }
    }
    for folder in folders.iter().rev() {
        if !kept.iter().any(|path| path.starts_with(folder)) {
            fs::remove_dir(folder).map_err(Error::io("remove", folder))?;
        }
    }
    kept.sort();
    Ok(kept)
}
