//! `coal build`: a project to a standalone executable and a bytecode file.

use std::fs;
use std::path::Path;

use clap::Args;
use coal_bytecode::Destination;
use coal_compiler::Flags;

use crate::error::{Error, Result};
use crate::packages::STORE_FOLDER;
use crate::program::Inputs;
use crate::project::{BUILD_FOLDER, MANIFEST_FILE, Project};
use crate::{files, standalone, terminal};

/// Make the project's executable, and leave its bytecode in .build
#[derive(Args)]
pub(super) struct Build {
    #[command(flatten)]
    flags: Flags,
}

impl Build {
    pub(super) fn run(self) -> Result<()> {
        let project = Project::current()?;
        let name = project.manifest.executable_name();
        let file_name = Path::new(&name).file_name();
        let Some(file_name) = file_name.filter(|_| files::stays_inside(Path::new(&name))) else {
            let message = format!("the executable {name:?} is not a file inside the project");
            return Err(Error::File { path: project.root.join(MANIFEST_FILE), message });
        };
        let module = Inputs::of_project(&project)?.compile(&self.flags)?;

        // Without `..`, the path means the same before and after its folders are made.
        let executable = files::normalised(&project.root.join(&name))?;
        let bytecode =
            project.root.join(BUILD_FOLDER).join(file_name).with_added_extension("coalb");
        require_unreserved(&project, &executable)?;
        files::require_no_input_at(&executable)?;
        files::require_no_input_at(&bytecode)?;
        require_no_foreign_file_at(&executable, &bytecode)?;

        files::create_folder_for(&executable)?;
        standalone::write(&executable, &module)?;
        files::create_folder_for(&bytecode)?;
        files::write_file(&bytecode, &coal_bytecode::encode(&module))?;
        terminal::progress("Built", terminal::path(&executable));
        Ok(())
    }
}

/// A new file can do harm too: git runs one in `.git/hooks`, and one called `.build` or `.coal`
/// would be in the way of every later build or install.
fn require_unreserved(project: &Project, executable: &Path) -> Result<()> {
    let (root, place) =
        (files::real(&project.root), files::real(Destination::of(executable).path()));
    let inside = place.strip_prefix(&root).unwrap_or(&place);
    let owner = if inside.iter().any(|name| name.eq_ignore_ascii_case(".git")) {
        "git"
    } else if inside.starts_with(STORE_FOLDER) {
        "the installed packages"
    } else if inside == Path::new(BUILD_FOLDER) {
        "the folder of the bytecode"
    } else {
        return Ok(());
    };
    let message = format!(
        "this place is kept for {owner}\nhelp: choose another \"executable_name\" in coal.json"
    );
    Err(Error::File { path: executable.to_owned(), message })
}

/// Whoever builds may not have read the manifest or looked at the project's links, which choose
/// where the outputs go. So a build replaces only what a build has made.
fn require_no_foreign_file_at(executable: &Path, bytecode: &Path) -> Result<()> {
    let refuse = |path: &Path, help: &str| {
        let message =
            format!("this was not made by `coal build`, and will not be replaced\nhelp: {help}");
        Err(Error::File { path: path.to_owned(), message })
    };
    if executable.exists()
        && !standalone::is_executable(executable).map_err(Error::io("read", executable))?
    {
        return refuse(executable, "move it, or choose another \"executable_name\" in coal.json");
    }
    // A plain file there is a build's own, however damaged it is.
    let is_bytecode = |bytes: Vec<u8>| coal_bytecode::decode(&bytes).is_ok();
    if bytecode.is_symlink() && bytecode.is_file() && !fs::read(bytecode).is_ok_and(is_bytecode) {
        return refuse(bytecode, "it is a link to another file; `coal clean` removes the link");
    }
    Ok(())
}
