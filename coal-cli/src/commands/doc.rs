//! `coal doc`: writes reference pages for a project, some files or the standard library.

use std::path::{Path, PathBuf};
use std::{fs, io};

use crate::error::{Error, Result};
use crate::files::write_file;
use crate::program::Inputs;
use crate::project::{BUILD_FOLDER, Project};
use crate::reference::{self, MARK, Page};
use crate::terminal;

const EXAMPLES: &str = "\
Examples:
  coal doc                      Document the project's modules in .build/doc
  coal doc -o docs Shapes.coal  Document one module in docs
  coal doc --std -o library     Document the standard library

A comment `/** ... */` documents the module, definition, constructor, field or method after it.";

/// Write reference pages in Markdown, from doc comments and inferred types
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Doc {
    /// The files or folders to document [default: the project's modules]
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Document the standard library
    #[arg(long, conflicts_with = "paths")]
    std: bool,
    /// The folder for the pages [default: .build/doc]
    #[arg(short, long, value_name = "DIR")]
    output: Option<PathBuf>,
    /// Change nothing; list the pages that are out of date, and fail if there are any
    #[arg(long)]
    check: bool,
}

impl Doc {
    pub(super) fn run(self) -> Result<()> {
        let (inputs, title, root) = if self.std {
            (Inputs::of_standard_library(), "The standard library".to_owned(), PathBuf::new())
        } else if self.paths.is_empty() {
            let project = Project::current()?;
            (Inputs::of_project(&project)?, project.manifest.name.to_string(), project.root)
        } else {
            (Inputs::of_files_and_folders(&self.paths)?, "Modules".to_owned(), PathBuf::new())
        };
        let (session, modules) = inputs.analyse()?;
        if modules.iter().any(|module| module == "README") {
            return Err(Error::Source("the module README would have the index's page".to_owned()));
        }
        let pages = reference::pages(&session, &title, &modules);
        let folder = self.output.unwrap_or_else(|| root.join(BUILD_FOLDER).join("doc"));
        let changes = changes(&folder, &pages)?;
        if self.check {
            return report(&changes);
        }
        fs::create_dir_all(&folder).map_err(Error::io("create", &folder))?;
        for (path, text) in changes {
            match text {
                Some(text) => write_file(&path, text.as_bytes())?,
                None => fs::remove_file(&path).map_err(Error::io("remove", &path))?,
            }
        }
        terminal::progress("Wrote", terminal::path(&folder.join("README.md")));
        Ok(())
    }
}

/// A file that is out of date, and its new text; `None` for the page of a module that is gone.
type Change<'a> = (PathBuf, Option<&'a str>);

/// What must change in `folder` for it to hold `pages`. Only pages of `coal doc` ever do.
fn changes<'a>(folder: &Path, pages: &'a [Page]) -> Result<Vec<Change<'a>>> {
    let mut changes = Vec::new();
    for (name, text) in pages {
        let path = folder.join(name);
        match fs::read(&path) {
            Ok(old) if old == text.as_bytes() => {}
            Ok(old) if !old.starts_with(MARK.as_bytes()) => {
                let message = "this was not made by `coal doc`; move it, or choose another folder";
                return Err(Error::File { path, message: message.to_owned() });
            }
            Err(error) if error.kind() != io::ErrorKind::NotFound => {
                return Err(Error::io("read", path)(error));
            }
            _ => changes.push((path, Some(text.as_str()))),
        }
    }
    for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
        let (path, name) = (entry.path(), entry.file_name());
        let is_wanted = pages.iter().any(|(wanted, _)| name == wanted.as_str());
        let is_markdown = path.extension().is_some_and(|extension| extension == "md");
        if !is_wanted
            && is_markdown
            && fs::read(&path).is_ok_and(|old| old.starts_with(MARK.as_bytes()))
        {
            changes.push((path, None));
        }
    }
    changes.sort();
    Ok(changes)
}

fn report(changes: &[Change<'_>]) -> Result<()> {
    for (path, _) in changes {
        terminal::print(format_args!(
            "{} is out of date\n",
            terminal::escape(&terminal::path(path))
        ))?;
    }
    if changes.is_empty() { Ok(()) } else { Err(Error::REPORTED) }
}
