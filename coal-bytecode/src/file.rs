//! Replacing a file in one step, for the commands that write bytecode and the programs that run.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

/// The longest chain of symbolic links that is followed, as in Linux.
const MAX_LINKS: usize = 40;

/// What a file is to its owner, which decides how much care [`replace_file`] takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum FileRole {
    /// It cannot be made again. It keeps its permissions and its write protection, and its new
    /// contents reach the disk before the old ones go.
    Document,
    /// The result of a build, which gets the permissions of any new file.
    Product,
    /// A product that may be run.
    Executable,
}

/// Makes or replaces a file, which is never half written. Links are followed.
///
/// # Errors
///
/// The file cannot be written, and is as it was.
pub fn replace_file(path: &Path, bytes: &[u8], role: FileRole) -> io::Result<()> {
    let kept = match fs::metadata(path) {
        // A device or a pipe has no contents to lose, and must stay what it is.
        Ok(old) if !old.is_file() => {
            return File::options().append(true).open(path)?.write_all(bytes);
        }
        Ok(old) if role == FileRole::Document => {
            // Renaming would get round a file's write protection, so try that first.
            File::options().write(true).open(path)?;
            Some(old.permissions())
        }
        Err(error) if error.kind() != io::ErrorKind::NotFound => return Err(error),
        _ => None,
    };
    let path = follow_links(path);
    let folder = path.parent().ok_or(io::ErrorKind::NotFound)?;
    let mut file = tempfile::Builder::new().make_in(folder, |name| create(name, role))?;
    if let Some(permissions) = kept {
        file.as_file().set_permissions(permissions)?;
    }
    file.as_file_mut().write_all(bytes)?;
    if role == FileRole::Document {
        file.as_file().sync_data()?;
    }
    file.persist(path)?;
    Ok(())
}

fn create(path: &Path, role: FileRole) -> io::Result<File> {
    let mut options = File::options();
    if role == FileRole::Executable {
        // The umask narrows this mode, as for any new file.
        #[cfg(unix)]
        std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o777);
    }
    options.write(true).create_new(true).open(path)
}

/// Where a write to `path` ends up, whether or not a file is there.
fn follow_links(path: &Path) -> PathBuf {
    let mut path = path.to_owned();
    for _ in 0..MAX_LINKS {
        let Ok(target) = fs::read_link(&path) else { break };
        path.pop();
        path.push(target);
    }
    path
}
