//! Everything that this crate asks of a Unix system beyond the portable part of Rust's library.

#![allow(unsafe_code)]

use std::ffi::CString;
use std::fs::{File, Metadata, OpenOptions, Permissions};
use std::mem::MaybeUninit;
use std::os::fd::{AsRawFd, FromRawFd};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::{FileTypeExt, MetadataExt, OpenOptionsExt, PermissionsExt};
use std::path::Path;
use std::{io, ptr};

fn for_new_file(is_executable: bool) -> OpenOptions {
    let mut options = File::options();
    // The umask narrows this mode, as for any new file.
    options.write(true).mode(if is_executable { 0o777 } else { 0o666 });
    options
}

/// Makes a file at a path where there is none.
pub(crate) fn create_new(path: &Path, is_executable: bool) -> io::Result<File> {
    for_new_file(is_executable).create_new(true).open(path)
}

/// Makes a file without a name, for a folder. Only Linux can, and not on every file system.
pub(crate) fn create_unnamed(folder: &Path, is_executable: bool) -> io::Result<File> {
    #[cfg(target_os = "linux")]
    return for_new_file(is_executable).custom_flags(libc::O_TMPFILE).open(folder);
    #[cfg(not(target_os = "linux"))]
    {
        let _ = (folder, is_executable);
        Err(io::ErrorKind::Unsupported.into())
    }
}

/// Puts a file of [`create_unnamed`] at a path where there is none.
pub(crate) fn give_name(file: &File, path: &Path) -> io::Result<()> {
    let from = CString::new(format!("/proc/self/fd/{}", file.as_raw_fd()))?;
    let to = CString::new(path.as_os_str().as_bytes())?;
    let (here, follow) = (libc::AT_FDCWD, libc::AT_SYMLINK_FOLLOW);
    // SAFETY: both paths are strings that end in a zero.
    checked(unsafe { libc::linkat(here, from.as_ptr(), here, to.as_ptr(), follow) }).map(drop)
}

/// Lets whoever may read an ordinary file run it too.
pub(crate) fn allow_running(file: &File) -> io::Result<()> {
    let old = file.metadata()?;
    let mode = old.mode() | (old.mode() & 0o444) >> 2;
    if old.is_file() { file.set_permissions(Permissions::from_mode(mode)) } else { Ok(()) }
}

/// A copy may have another owner, so it must not run with its owner's rights.
pub(crate) fn permissions_for_copy(source: &Metadata) -> Permissions {
    Permissions::from_mode(source.mode() & 0o777)
}

/// A second descriptor for the stream that this one is open on.
pub(crate) fn duplicate(descriptor: i32) -> io::Result<File> {
    // SAFETY: the call takes any number, and changes no descriptor that is open.
    let copy = checked(unsafe { libc::fcntl(descriptor, libc::F_DUPFD_CLOEXEC, 0) })?;
    // SAFETY: the copy is open, and nothing else owns it.
    Ok(unsafe { File::from_raw_fd(copy) })
}

pub(crate) fn is_readable(descriptor: i32) -> bool {
    // SAFETY: the call takes any number, and only reports.
    let flags = checked(unsafe { libc::fcntl(descriptor, libc::F_GETFL) });
    flags.is_ok_and(|flags| flags & libc::O_ACCMODE != libc::O_WRONLY)
}

pub(crate) fn is_pipe(file: &Metadata) -> bool {
    file.file_type().is_fifo()
}

pub(crate) fn is_open_on(descriptor: i32, file: &Metadata) -> bool {
    let mut status = MaybeUninit::uninit();
    // SAFETY: the call takes any number, and has filled `status` if it succeeds.
    let status = unsafe {
        checked(libc::fstat(descriptor, status.as_mut_ptr())).map(|_| status.assume_init())
    };
    #[allow(clippy::unnecessary_cast, reason = "the types differ between systems")]
    status.is_ok_and(|it| (it.st_dev as u64, it.st_ino as u64) == (file.dev(), file.ino()))
}

/// While this lives, signals to the thread wait. They take effect when it is dropped.
pub(crate) struct HeldSignals {
    held_before: libc::sigset_t,
}

impl HeldSignals {
    pub(crate) fn new() -> Self {
        // SAFETY: a set of signals is plain numbers, for which zeros are valid.
        unsafe {
            let [mut all, mut held_before]: [libc::sigset_t; 2] = std::mem::zeroed();
            libc::sigfillset(&raw mut all);
            libc::pthread_sigmask(libc::SIG_BLOCK, &raw const all, &raw mut held_before);
            Self { held_before }
        }
    }
}

impl Drop for HeldSignals {
    fn drop(&mut self) {
        // SAFETY: the set is valid, and the old one is not asked for.
        unsafe {
            libc::pthread_sigmask(libc::SIG_SETMASK, &raw const self.held_before, ptr::null_mut());
        }
    }
}

fn checked(result: libc::c_int) -> io::Result<libc::c_int> {
    if result < 0 { Err(io::Error::last_os_error()) } else { Ok(result) }
}
