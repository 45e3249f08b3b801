//! Copies of the standard modules in the user's cache, so that an editor has files to open.

use std::fs;
use std::path::PathBuf;

use crate::files::{module_file, user_folder, write_file};

/// Where the copies for this version go.
pub(super) fn folder() -> Option<PathBuf> {
    let cache = user_folder("XDG_CACHE_HOME", ".cache")?;
    Some(cache.join(concat!("stdlib-", env!("CARGO_PKG_VERSION"))))
}

/// The path of a module's copy, which is made if it is not there as it should be.
pub(super) fn copy(module: &str, text: &str) -> Option<PathBuf> {
    let path = folder()?.join(module_file(module));
    if fs::read(&path).ok().is_none_or(|bytes| bytes != text.as_bytes()) {
        fs::create_dir_all(path.parent()?).ok()?;
        write_file(&path, text.as_bytes()).ok()?;
    }
    Some(path)
}
