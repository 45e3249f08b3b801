//! Paths and files, whatever they hold.

use std::path::{self, Component, Path, PathBuf};
use std::{env, fs};

use coal_bytecode::{Destination, FileRole, replace_file};
use coal_compiler::InputFile;

use crate::error::{Error, Result};

pub(crate) fn current_folder() -> Result<PathBuf> {
    env::current_dir().map_err(Error::io("find", "the current folder"))
}

/// The folder of `coal` in the one that an XDG variable names, or else in `fallback` under home.
pub(crate) fn user_folder(variable: &str, fallback: &str) -> Option<PathBuf> {
    let chosen = env::var_os(variable).map(PathBuf::from).filter(|path| path.is_absolute());
    Some(chosen.or_else(|| Some(env::home_dir()?.join(fallback)))?.join("coal"))
}

/// The absolute path, without `.` and `..`. Links are followed only where a `..` comes after them.
pub(crate) fn normalised(path: &Path) -> Result<PathBuf> {
    let mut plain = PathBuf::new();
    for component in path::absolute(path).map_err(Error::io("find", path))?.components() {
        if component == Component::ParentDir {
            if plain.is_symlink() {
                plain = plain.canonicalize().map_err(Error::io("find", path))?;
            }
            plain.pop();
        } else {
            plain.push(component);
        }
    }
    Ok(plain)
}

/// The one spelling that all paths to a file share: normalised, with every link followed. The file
/// need not be there yet.
pub(crate) fn real(path: &Path) -> PathBuf {
    let path = normalised(path).unwrap_or_else(|_| path.to_owned());
    let resolve = |start: &Path| {
        let rest = path.strip_prefix(start).ok()?.components();
        Some(start.canonicalize().ok()?.components().chain(rest).collect())
    };
    path.ancestors().find_map(resolve).unwrap_or_else(|| path.clone())
}

/// The way from a folder to a path, both normalised. It starts with `.` or `..`.
pub(crate) fn relative(folder: &Path, path: &Path) -> PathBuf {
    let shared = folder.components().zip(path.components()).take_while(|(a, b)| a == b).count();
    let up = folder.components().skip(shared).map(|_| Component::ParentDir);
    let here = path.starts_with(folder).then_some(Component::CurDir);
    here.into_iter().chain(up).chain(path.components().skip(shared)).collect()
}

/// Whether `path`, read from a folder, never leaves that folder.
pub(crate) fn stays_inside(path: &Path) -> bool {
    let depth = path.components().try_fold(0_usize, |depth, component| match component {
        Component::Normal(_) => Some(depth + 1),
        Component::CurDir => Some(depth),
        Component::ParentDir => depth.checked_sub(1),
        Component::RootDir | Component::Prefix(_) => None,
    });
    depth.is_some()
}

/// Where a module's file is under its source root.
pub(crate) fn module_file(module: &str) -> String {
    module.replace('.', "/") + ".coal"
}

/// The `.coal` files below a folder, in order. Hidden entries and links to folders are skipped.
pub(crate) fn coal_files(folder: &Path) -> Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    let mut folders = vec![folder.to_owned()];
    while let Some(folder) = folders.pop() {
        for entry in fs::read_dir(&folder).map_err(Error::io("read", &folder))? {
            let entry = entry.map_err(Error::io("read", &folder))?;
            if entry.file_name().as_encoded_bytes().starts_with(b".") {
                continue;
            }
            let path = entry.path();
            if entry.file_type().is_ok_and(|kind| kind.is_dir()) {
                folders.push(path);
            } else if path.extension().is_some_and(|extension| extension == "coal") {
                files.push(path);
            }
        }
    }
    files.sort();
    Ok(files)
}

/// The paths, with each folder replaced by the `.coal` files below it.
pub(crate) fn with_folders_listed(paths: &[PathBuf]) -> Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    for path in paths {
        files.extend(if path.is_dir() { coal_files(path)? } else { vec![path.clone()] });
    }
    Ok(files)
}

pub(crate) fn create_folder_for(file: &Path) -> Result<()> {
    let folder = file.parent().unwrap_or(file);
    fs::create_dir_all(folder).map_err(Error::io("create", folder))
}

/// Creates or replaces a file in one step.
pub(crate) fn write_file(path: &Path, bytes: &[u8]) -> Result<()> {
    replace_file(path, bytes, FileRole::Document).map_err(Error::io("write", path))
}

/// The source, manifest or lock that a path leads to or is named as, if any.
pub(crate) fn input_at(path: &Path) -> Option<InputFile> {
    let file = Destination::of(path);
    // A file that cannot be read is known by its names alone.
    InputFile::recognise(file.names(), &file.first_bytes().unwrap_or_default())
}

/// Fails if an output at this path would take the place of a source, a manifest or a lock.
pub(crate) fn require_no_input_at(path: &Path) -> Result<()> {
    input_at(path).map_or(Ok(()), |input| {
        let message = format!("an output will not be written in the place of {input}");
        Err(Error::File { path: path.to_owned(), message })
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_path_may_go_up_only_as_far_as_it_went_down() {
        for inside in ["src", ".", "a/../b", "a/b/../.."] {
            assert!(stays_inside(Path::new(inside)), "{inside}");
        }
        for outside in ["..", "/src", "a/../../a"] {
            assert!(!stays_inside(Path::new(outside)), "{outside}");
        }
    }
}
