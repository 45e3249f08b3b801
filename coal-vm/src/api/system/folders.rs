//! Folders, links, and the facts about files.

use std::fs::{self, FileType};
use std::io::{self, ErrorKind};
use std::path::Path;
use std::time::SystemTime;

use super::System;
use super::files::path_of;
use crate::api::{FileChange, FileInfo, FileKind, PathQuery, entry_bytes};
use crate::platform::{make_link, name_to_text, permission_bits, permissions_with};

/// What removing one entry of a tree is worth, as a request to the system.
const REMOVAL_BYTES: u64 = 4096;

const FOR_OWNER_ALONE: u32 = 0o700;

pub(super) fn list(folder: &Path, limit: u64) -> io::Result<Vec<(String, FileKind)>> {
    let (mut entries, mut size) = (Vec::new(), 0);
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        let name = name_to_text(&entry.file_name());
        size += entry_bytes(&name) as u64;
        if size >= limit {
            return Err(ErrorKind::OutOfMemory.into());
        }
        entries.push((name, kind_of(entry.file_type()?)));
    }
    Ok(entries)
}

pub(super) fn info(path: &Path, follows_link: bool) -> io::Result<FileInfo> {
    let file = if follows_link { path.metadata() } else { path.symlink_metadata() }?;
    let modified = match file.modified()?.duration_since(SystemTime::UNIX_EPOCH) {
        Ok(after) => after.as_secs_f64(),
        Err(before) => -before.duration().as_secs_f64(),
    };
    let (kind, permissions) = (kind_of(file.file_type()), permission_bits(&file));
    Ok(FileInfo { kind, size: file.len(), modified, permissions })
}

pub(super) fn find(query: PathQuery) -> io::Result<String> {
    let path = match query {
        PathQuery::Resolved(path) => path_of(path).canonicalize()?,
        PathQuery::LinkTarget(link) => path_of(link).read_link()?,
        PathQuery::CurrentFolder => std::env::current_dir()?,
        PathQuery::NewTemporaryFolder => {
            let permissions = permissions_with(FOR_OWNER_ALONE)?;
            tempfile::Builder::new().prefix("coal-").permissions(permissions).tempdir()?.keep()
        }
    };
    Ok(name_to_text(path.as_os_str()))
}

impl System<'_> {
    pub(super) fn change(
        &mut self,
        path: &Path,
        change: FileChange,
        limit: u64,
        unaffordable: u64,
    ) -> io::Result<u64> {
        match change {
            FileChange::MakeFolder => fs::create_dir_all(path)?,
            FileChange::Remove if path.symlink_metadata()?.is_dir() => fs::remove_dir(path)?,
            FileChange::Remove => fs::remove_file(path)?,
            FileChange::RemoveTree => return remove_tree(path, unaffordable),
            FileChange::RenameTo(target) => fs::rename(path, path_of(target))?,
            FileChange::CopyTo(target) => {
                return self.copy(path, &path_of(target), limit, unaffordable);
            }
            FileChange::LinkTo(target) => make_link(&path_of(target), path)?,
            FileChange::SetPermissions(bits) => fs::set_permissions(path, permissions_with(bits)?)?,
        }
        Ok(0)
    }
}

fn remove_tree(path: &Path, unaffordable: u64) -> io::Result<u64> {
    let ends_in_dot = path.to_string_lossy().trim_end_matches('/').ends_with("/.");
    // With a `/` at its end, a link would be followed. This drops a last `.` too.
    let path = path.components().as_path();
    let is_folder = path.symlink_metadata()?.is_dir();
    // The system would empty these, and only then refuse to remove them.
    if ends_in_dot || path.file_name().is_none() {
        let words = "a tree that is named `/`, `.` or `..` is not removed";
        return Err(io::Error::new(ErrorKind::InvalidInput, words));
    }
    if !is_folder {
        return fs::remove_file(path).map(|()| 0);
    }
    // Rust's library is safe against a folder that turns into a link meanwhile, but does not count.
    let work = REMOVAL_BYTES * entries_below(path, unaffordable.div_ceil(REMOVAL_BYTES));
    if work < unaffordable {
        fs::remove_dir_all(path)?;
    }
    Ok(work)
}

/// It stops counting after the folder in which it has reached `enough`.
fn entries_below(top: &Path, enough: u64) -> u64 {
    let (mut count, mut folders) = (0, vec![top.to_owned()]);
    while count < enough
        && let Some(folder) = folders.pop()
    {
        for entry in fs::read_dir(folder).into_iter().flatten().map_while(Result::ok) {
            count += 1;
            folders.extend(entry.file_type().is_ok_and(|it| it.is_dir()).then(|| entry.path()));
        }
    }
    count
}

fn kind_of(file: FileType) -> FileKind {
    if file.is_file() {
        FileKind::Regular
    } else if file.is_dir() {
        FileKind::Folder
    } else if file.is_symlink() {
        FileKind::Link
    } else {
        FileKind::Special
    }
}
