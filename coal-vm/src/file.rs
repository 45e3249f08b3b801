//! Replacing a file in one step.

use std::fs::{self, File};
use std::io::{self, Write};
use std::os::unix::fs::OpenOptionsExt;
use std::path::{Path, PathBuf};

/// The longest chain of symbolic links that is followed, as in Linux.
const MAX_LINKS: usize = 40;

/// Makes or replaces a file, which is never half written. Links are followed. The file keeps its
/// permissions, unless it is to be an executable.
///
/// # Errors
///
/// The file cannot be written, and is as it was.
pub fn replace_file(path: &Path, bytes: &[u8], is_executable: bool) -> io::Result<()> {
    let kept = match fs::metadata(path) {
        // A device or a pipe has no contents to lose, and must stay what it is.
        Ok(old) if !old.is_file() => {
            return File::options().append(true).open(path)?.write_all(bytes);
        }
        // One that is running cannot be opened for writing, but can be replaced.
        Ok(_) if is_executable => None,
        Ok(old) => {
            // Renaming would get round a file's write protection, so try that first.
            File::options().write(true).open(path)?;
            Some(old.permissions())
        }
        Err(error) if error.kind() == io::ErrorKind::NotFound => None,
        Err(error) => return Err(error),
    };
    let path = follow_links(path);
    let folder = path.parent().ok_or(io::ErrorKind::NotFound)?;
    // The umask narrows this mode, as for any new file.
    let mode = if is_executable { 0o777 } else { 0o666 };
    let create = |name: &Path| File::options().write(true).create_new(true).mode(mode).open(name);
    let mut file = tempfile::Builder::new().make_in(folder, create)?;
    if let Some(permissions) = kept {
        file.as_file().set_permissions(permissions)?;
    }
    file.as_file_mut().write_all(bytes)?;
    file.as_file().sync_data()?;
    file.persist(path)?;
    Ok(())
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
