//! `coal init`: starts a project in the current folder.

use std::path::Path;

use clap::Args;
use serde_json::json;

use crate::error::{Error, Result};
use crate::project::{MANIFEST_FILE, PackageName};
use crate::{files, terminal};

const MAIN: &str = r#"module Main {

  import IO(println_string)

  fun main() : IO<unit> = println_string("Hello, world!")

}
"#;

/// Start a project in the current folder
#[derive(Args)]
pub(super) struct Init {
    /// The project's name [default: the folder's]
    #[arg(long)]
    name: Option<PackageName>,
    /// Replace an existing coal.json (source files are always kept)
    #[arg(long)]
    force: bool,
}

impl Init {
    pub(super) fn run(self) -> Result<()> {
        let root = files::current_folder()?;
        let manifest_path = root.join(MANIFEST_FILE);
        if manifest_path.exists() && !self.force {
            return Err(Error::ProjectExists(manifest_path));
        }
        let name = self.name.map_or_else(|| name_of_folder(&root), Ok)?;
        let ignored = format!("/.build/\n/.coal/\n/{name}-[0-9]*\n");
        create_if_missing(&root, "src/Main.coal", MAIN)?;
        create_if_missing(&root, ".gitignore", &ignored)?;
        // Last, so that a failed attempt can be repeated without `--force`.
        let manifest = json!({
            "name": name,
            "version": "0.1.0",
            "modules": ["Main"],
            "source_dirs": ["src"],
            "entry_point": "Main.main",
            "dependencies": {},
        });
        files::write_file(&manifest_path, format!("{manifest:#}\n").as_bytes())?;
        terminal::progress("Created", format_args!("project {name}; `coal run` runs it"));
        Ok(())
    }
}

fn name_of_folder(folder: &Path) -> Result<PackageName> {
    let name = folder.file_name().unwrap_or_default().to_string_lossy();
    name.trim_start_matches(['.', '-'])
        .parse()
        .map_err(|problem| Error::Usage(format!("{problem}\nhelp: choose a name with `--name`")))
}

fn create_if_missing(root: &Path, file: &str, text: &str) -> Result<()> {
    let path = root.join(file);
    if path.exists() {
        return Ok(());
    }
    files::create_folder_for(&path)?;
    files::write_file(&path, text.as_bytes())
}
