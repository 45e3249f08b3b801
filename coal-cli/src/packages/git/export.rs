//! Writes a commit's files into a folder, byte for byte as they were committed.
//!
//! A checkout by git would obey the package's `.gitattributes` and the user's filters, hooks and
//! line endings. It could run code of the package, and give different files to different people.
//! So git only lists the files and prints their contents, and the writing is done here.

use std::collections::HashSet;
use std::ffi::OsStr;
use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, Read};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::OpenOptionsExt;
use std::path::Path;

use super::process::read_output;
use super::{Git, Repository};
use crate::error::{Error, Result};
use crate::files::create_folder_for;
use crate::packages::PackageError;
use crate::project::Release;

const EXECUTABLE: &str = "100755";
const SUBMODULE: &str = "160000";

/// A line of `git ls-tree`: `MODE TYPE HASH`, a tab, and the path.
struct Entry<'a> {
    mode: &'a str,
    hash: &'a str,
    path: &'a [u8],
}

impl Entry<'_> {
    fn parse(line: &[u8]) -> Option<Entry<'_>> {
        let tab = memchr::memchr(b'\t', line)?;
        let mut words = str::from_utf8(&line[..tab]).ok()?.split(' ');
        Some(Entry { mode: words.next()?, hash: words.nth(1)?, path: &line[tab + 1..] })
    }
}

impl Git {
    /// Makes a folder with a release's files. A symbolic link becomes a plain file, so that none
    /// leads out of the package, and a submodule becomes an empty folder.
    pub(in crate::packages) fn export(
        &self,
        repository: &Repository,
        release: &Release,
        folder: &Path,
    ) -> Result<()> {
        let package = format!("version {} of {}", release.version, repository.url);
        let task = format!("read {package}");
        let mut command = self.inside(repository);
        command.args(["ls-tree", "-r", "-z", "--full-tree", &release.commit]);
        let listing = read_output(self.run(command, "", &task)?)?;
        let entries: Vec<_> = listing.split(|&byte| byte == 0).filter_map(Entry::parse).collect();

        let paths: Vec<_> = entries.iter().map(|entry| entry.path).collect();
        let unfit = paths.iter().find_map(|&path| Some((path, path_problem(path)?)));
        if let Some((path, problem)) = unfit.or_else(|| Some((clash(&paths)?, "is there twice"))) {
            let path = String::from_utf8_lossy(path).into_owned();
            return Err(PackageError::BadPath { package, path, problem }.into());
        }

        let files = entries.iter().filter(|entry| entry.mode != SUBMODULE);
        let hashes: String = files.flat_map(|entry| [entry.hash, "\n"]).collect();
        let mut command = self.inside(repository);
        command.args(["cat-file", "--batch"]);
        let mut contents = BufReader::new(self.run(command, &hashes, &task)?);

        fs::create_dir(folder).map_err(Error::io("create", folder))?;
        for entry in &entries {
            self.check_for_interruption()?;
            let path = folder.join(OsStr::from_bytes(entry.path));
            create_folder_for(&path)?;
            let written = match entry.mode {
                SUBMODULE => fs::create_dir_all(&path),
                mode => write_next(&mut contents, &path, mode == EXECUTABLE),
            };
            written.map_err(Error::io("write", &path))?;
        }
        Ok(())
    }
}

/// Copies one object from the output of `git cat-file --batch`, where each is a line
/// `HASH TYPE SIZE`, then that many bytes, and a line break.
fn write_next(contents: &mut impl BufRead, path: &Path, is_executable: bool) -> io::Result<()> {
    let missing = || io::Error::other("the repository lacks its contents");
    let mut header = String::new();
    contents.read_line(&mut header)?;
    let size = header.trim_end().split_once(" blob ").and_then(|(_, size)| size.parse().ok());
    let size: u64 = size.ok_or_else(missing)?;
    // The file may be there already, on a disk where `README` and `readme` are one name.
    let mode = if is_executable { 0o777 } else { 0o666 };
    let mut file = File::options().write(true).create(true).truncate(true).mode(mode).open(path)?;
    if io::copy(&mut contents.take(size), &mut file)? < size {
        return Err(missing());
    }
    contents.read_exact(&mut [0])
}

/// Why a path in a commit may not be written. Git makes no such commit, but passes one on.
fn path_problem(path: &[u8]) -> Option<&'static str> {
    let path = String::from_utf8_lossy(path);
    if path.split('/').any(|name| matches!(name, "" | "." | "..")) {
        Some("does not lead to a file inside it")
    } else if path.split(['/', '\\']).any(is_git_folder) {
        Some("would give it a .git of its own making")
    } else {
        None
    }
}

/// A path that names two files, or both a file and a folder.
fn clash<'a>(paths: &[&'a [u8]]) -> Option<&'a [u8]> {
    let mut files = HashSet::new();
    let repeated = paths.iter().copied().find(|&path| !files.insert(path));
    let folders_of = |path: &'a [u8]| memchr::memchr_iter(b'/', path).map(move |end| &path[..end]);
    repeated.or_else(|| paths.iter().copied().flat_map(folders_of).find(|it| files.contains(it)))
}

/// Whether some file system takes a name for `.git`, whose settings any git run nearby would obey.
fn is_git_folder(name: &str) -> bool {
    // macOS skips these invisible characters.
    let is_skipped = |c: &char| {
        matches!(c, '\u{200C}'..='\u{200F}' | '\u{202A}'..='\u{202E}' | '\u{206A}'..='\u{206F}')
            || *c == '\u{FEFF}'
    };
    // Windows ends a name at a colon, drops final dots and spaces, and has a short name for it.
    let name: String = name.chars().filter(|c| !is_skipped(c)).take_while(|&c| c != ':').collect();
    let name = name.trim_end_matches(['.', ' ']);
    name.eq_ignore_ascii_case(".git") || name.eq_ignore_ascii_case("git~1")
}
