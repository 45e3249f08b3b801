//! What Unix has of its own in names, links and permissions.

use std::ffi::{OsStr, OsString};
use std::fs::{Metadata, Permissions};
use std::io;
use std::os::unix::ffi::{OsStrExt, OsStringExt};
use std::os::unix::fs::PermissionsExt;
use std::path::Path;

use crate::encoding::names;

/// The bits of a mode that are permissions, and not the kind of the file.
const PERMISSION_BITS: u32 = 0o7777;

/// The string that a program has for a name of the system's.
pub(crate) fn name_to_text(name: &OsStr) -> String {
    names::escaped(name.as_bytes()).into_owned()
}

/// Undoes [`name_to_text`].
pub(crate) fn name_from_text(text: &str) -> OsString {
    OsString::from_vec(names::unescaped(text).into_owned())
}

pub(crate) fn make_link(target: &Path, link: &Path) -> io::Result<()> {
    std::os::unix::fs::symlink(target, link)
}

pub(crate) fn permission_bits(file: &Metadata) -> u32 {
    file.permissions().mode() & PERMISSION_BITS
}

pub(crate) fn permissions_with(bits: u32) -> io::Result<Permissions> {
    if bits > PERMISSION_BITS {
        let words = "permissions are a number from 0 to 4095";
        return Err(io::Error::new(io::ErrorKind::InvalidInput, words));
    }
    Ok(Permissions::from_mode(bits))
}
