//! Replacing files.

use std::os::unix::fs::{PermissionsExt, symlink};
use std::path::Path;
use std::{fs, io};

use crate::file::{Contents, Replacement};
use crate::{FileRole, replace_file};

const ROLES: [FileRole; 3] = [FileRole::Document, FileRole::Product, FileRole::Executable];

fn mode(path: &Path) -> io::Result<u32> {
    Ok(fs::metadata(path)?.permissions().mode() & 0o777)
}

#[test]
fn a_link_is_followed_whether_or_not_its_file_exists() -> io::Result<()> {
    for role in ROLES {
        let folder = tempfile::tempdir()?;
        let (file, link) = (folder.path().join("file"), folder.path().join("link"));
        symlink("file", &link)?;
        replace_file(&link, b"old", role)?;
        let reader = fs::File::open(&file)?;
        replace_file(&link, b"new", role)?;
        assert_eq!([io::read_to_string(reader)?, fs::read_to_string(&file)?], ["old", "new"]);
        assert!(link.is_symlink());
        assert_eq!(fs::read_dir(folder.path())?.count(), 2);
    }
    Ok(())
}

#[test]
fn only_a_document_keeps_its_permissions() -> io::Result<()> {
    let folder = tempfile::tempdir()?;
    let file = folder.path().join("file");
    fs::write(&file, "")?;
    let usual = mode(&file)?;
    fs::set_permissions(&file, fs::Permissions::from_mode(0o614))?;
    let [document, product, executable] =
        ROLES.map(|role| replace_file(&file, b"", role).and_then(|()| mode(&file)));
    assert_eq!((document?, product?, executable? & 0o700), (0o614, usual, 0o700));
    Ok(())
}

#[test]
fn a_folder_is_neither_replaced_nor_made() -> io::Result<()> {
    let folder = tempfile::tempdir()?;
    for role in ROLES {
        let failure = |path: &Path| replace_file(path, b"", role).map_err(|error| error.kind());
        assert_eq!(failure(folder.path()), Err(io::ErrorKind::IsADirectory));
        assert_eq!(failure(&folder.path().join("no/file")), Err(io::ErrorKind::NotFound));
    }
    Ok(())
}

#[test]
fn a_system_without_unnamed_files_gets_the_same_result() -> io::Result<()> {
    let folder = tempfile::tempdir()?;
    let (file, inner) = (folder.path().join("file"), folder.path().join("inner"));
    fs::write(&file, "old")?;
    fs::create_dir(&inner)?;
    let replace = |path| {
        Replacement {
            path,
            contents: Contents::Bytes(b"new"),
            role: FileRole::Executable,
            permissions: None,
        }
        .through_named_file()
    };
    replace(&file)?;
    assert_eq!((fs::read_to_string(&file)?, mode(&file)? & 0o700), ("new".to_owned(), 0o700));
    assert!(replace(&inner).is_err());
    assert_eq!(fs::read_dir(folder.path())?.count(), 2);
    Ok(())
}

#[test]
#[cfg(target_os = "linux")]
fn signals_are_held_for_as_long_as_asked() -> io::Result<()> {
    const INT_AND_TERM: u64 = 1 << (libc::SIGINT - 1) | 1 << (libc::SIGTERM - 1);
    let blocked = || -> io::Result<u64> {
        let status = fs::read_to_string("/proc/thread-self/status")?;
        let mask = status.lines().find_map(|line| line.strip_prefix("SigBlk:")).unwrap();
        Ok(u64::from_str_radix(mask.trim(), 16).unwrap())
    };
    let before = blocked()?;
    let held = crate::platform::HeldSignals::new();
    assert_eq!(blocked()? & INT_AND_TERM, INT_AND_TERM);
    drop(held);
    assert_eq!(blocked()?, before);
    Ok(())
}
