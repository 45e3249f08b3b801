//! `coal build`: a project to a standalone executable and a bytecode file.

use std::path::Path;

use clap::Args;
use coal_compiler::Flags;

use crate::error::{Error, Result};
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

        let executable = project.root.join(&name);
        files::create_folder_for(&executable)?;
        standalone::write(&executable, &module)?;
        let bytecode =
            project.root.join(BUILD_FOLDER).join(file_name).with_added_extension("coalb");
        files::create_folder_for(&bytecode)?;
        files::write_file(&bytecode, &coal_bytecode::encode(&module))?;
        terminal::progress("Built", terminal::path(&executable));
        Ok(())
    }
}
