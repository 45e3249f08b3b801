//! Writing a file without losing anything, for the commands that write bytecode and the programs
//! that run.

mod descriptor;
mod destination;

use std::fs::{self, File, Permissions};
use std::io::{self, Read, Seek, Write};
use std::path::Path;

pub use descriptor::Descriptor;
pub use destination::Destination;

use crate::platform::{self, HeldSignals};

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
/// A signal that ends the process leaves no temporary file, unless another thread takes it.
///
/// A stream is not replaced but written to, after what it has got so far. That goes for devices,
/// pipes, and whatever [`Descriptor::written_by`] finds.
///
/// # Errors
///
/// The file cannot be written, and is as it was.
pub fn replace_file(path: &Path, bytes: &[u8], role: FileRole) -> io::Result<()> {
    replace(path, Contents::Bytes(bytes), role)
}

/// Makes or replaces a [document](FileRole::Document) as [`replace_file`] does, with the contents of an
/// ordinary file, which are never all in memory. A new file gets that one's permissions.
///
/// # Errors
///
/// One file cannot be read or the other cannot be written, and both are as they were.
pub fn copy_file(source: &File, path: &Path) -> io::Result<()> {
    replace(path, Contents::CopyOf(source), FileRole::Document)
}

/// What a file is to be filled with.
#[derive(Clone, Copy)]
pub(crate) enum Contents<'a> {
    Bytes(&'a [u8]),
    CopyOf(&'a File),
}

impl Contents<'_> {
    fn write_to(self, mut target: &File) -> io::Result<()> {
        match self {
            Self::Bytes(bytes) => target.write_all(bytes),
            Self::CopyOf(mut source) => {
                source.rewind()?;
                // The target may be a stream that adds to the source, which would then have no end.
                // Files under `/proc` claim to be empty.
                let size = Some(source.metadata()?.len()).filter(|&size| size > 0);
                io::copy(&mut source.take(size.unwrap_or(u64::MAX)), &mut target).map(drop)
            }
        }
    }

    fn permissions(self) -> io::Result<Option<Permissions>> {
        let Self::CopyOf(source) = self else { return Ok(None) };
        Ok(Some(platform::permissions_for_copy(&source.metadata()?)))
    }
}

fn replace(path: &Path, contents: Contents, role: FileRole) -> io::Result<()> {
    if let Some(descriptor) = Descriptor::written_by(path) {
        let stream = descriptor.open()?;
        contents.write_to(&stream)?;
        if role == FileRole::Executable {
            // The file may be another user's. It has its bytes all the same.
            let _ = platform::allow_running(&stream);
        }
        return Ok(());
    }
    let permissions = match fs::metadata(path) {
        // A device or a pipe has no contents to lose, and must stay what it is.
        Ok(old) if !old.is_file() => {
            return contents.write_to(&File::options().append(true).open(path)?);
        }
        Ok(old) if role == FileRole::Document => {
            // Renaming would get round a file's write protection, so try that first.
            File::options().write(true).open(path)?;
            Some(old.permissions())
        }
        Err(error) if error.kind() != io::ErrorKind::NotFound => return Err(error),
        _ => contents.permissions()?,
    };
    let destination = Destination::of(path);
    let replacement = Replacement { path: destination.path(), contents, role, permissions };
    if replacement.through_unnamed_file()? { Ok(()) } else { replacement.through_named_file() }
}

/// A new file that is to take the place of whatever is at a path.
pub(crate) struct Replacement<'a> {
    pub(crate) path: &'a Path,
    pub(crate) contents: Contents<'a>,
    pub(crate) role: FileRole,
    /// Those of the old file if they are kept, or of a file that is copied.
    pub(crate) permissions: Option<Permissions>,
}

impl Replacement<'_> {
    /// Writes a file that has no name until it is whole, and so vanishes however the process ends.
    /// Gives `false` if the system cannot do that here.
    fn through_unnamed_file(&self) -> io::Result<bool> {
        let Ok(file) = platform::create_unnamed(folder_of(self.path), self.is_executable()) else {
            return Ok(false);
        };
        self.fill(&file)?;
        if platform::give_name(&file, self.path).is_ok() {
            return Ok(true);
        }
        // No call gives such a file a name that is taken, so it has another one for a moment.
        let _held = HeldSignals::new();
        let name = |name: &Path| platform::give_name(&file, name);
        let Ok(named) = tempfile::Builder::new().make_in(folder_of(self.path), name) else {
            return Ok(false);
        };
        named.persist(self.path)?;
        Ok(true)
    }

    /// Writes a file under a temporary name. Ctrl-C waits until that name is gone.
    pub(crate) fn through_named_file(&self) -> io::Result<()> {
        let _held = HeldSignals::new();
        let create = |name: &Path| platform::create_new(name, self.is_executable());
        let named = tempfile::Builder::new().make_in(folder_of(self.path), create)?;
        self.fill(named.as_file())?;
        named.persist(self.path)?;
        Ok(())
    }

    fn fill(&self, file: &File) -> io::Result<()> {
        if let Some(permissions) = &self.permissions {
            file.set_permissions(permissions.clone())?;
        }
        self.contents.write_to(file)?;
        if self.role == FileRole::Document { file.sync_data() } else { Ok(()) }
    }

    fn is_executable(&self) -> bool {
        self.role == FileRole::Executable
    }
}

/// The folder that holds the last part of a path.
fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}
