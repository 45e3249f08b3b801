//! Files that a release wrote, in a folder named after it. They are never made again: a later
//! release that cannot use them has broken its promise.
//!
//! `programs` holds bytecode, each with an input and the output that it gave with `--seed 1`.
//! `project` is a project as `coal init` and `coal add` left it, with its packages installed. The
//! two bundles are the git repositories of those packages, where `greeting` has since had a newer
//! release than the locked one.

use std::fs;
use std::path::{Path, PathBuf};

use crate::support::{Folder, Outcome};

fn release() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/commands/released/0.1.0")
}

fn bytecode_files() -> Vec<PathBuf> {
    let entries = fs::read_dir(release().join("programs")).unwrap().map(|it| it.unwrap().path());
    let files: Vec<_> = entries.filter(|it| it.extension().unwrap() == "coalb").collect();
    assert!(!files.is_empty());
    files
}

/// A copy of the project, with the repositories beside it.
fn project(tree: &Folder) -> Folder {
    for name in ["greeting", "text"] {
        let bundle = release().join(name).with_extension("bundle");
        Outcome::of(tree.command("git clone").arg(bundle).arg(name)).succeeds();
    }
    Outcome::of(tree.command("cp -R").arg(release().join("project")).arg(".")).succeeds();
    tree.folder("project")
}

#[test]
fn bytecode_runs_on_each_engine() {
    let folder = Folder::new();
    for path in bytecode_files() {
        let text = |extension| fs::read_to_string(path.with_extension(extension)).unwrap();
        folder.write("program.coalb", fs::read(&path).unwrap());
        for engine in ["interp", "native"] {
            let line = format!("coalvm --seed 1 --engine {engine} program.coalb");
            folder.run_with_input(&line, text("in")).succeeds().prints(&text("out"));
        }
    }
}

/// So nothing is lost in reading, and a program that needs nothing new keeps its old version.
#[test]
fn bytecode_is_written_back_the_same() {
    for path in bytecode_files() {
        let file = fs::read(&path).unwrap();
        let module = coal_bytecode::decode(&file).unwrap();
        assert!(coal_bytecode::encode(&module) == file, "{}", path.display());
    }
}

#[test]
fn installed_packages_serve_as_they_are() {
    let tree = Folder::new();
    project(&tree).run("coal run").succeeds_quietly().prints("hello!\n");
}

#[test]
fn an_install_keeps_them_with_or_without_their_repositories() {
    for has_repositories in [true, false] {
        let tree = Folder::new();
        let project = project(&tree);
        if !has_repositories {
            tree.run("rm -rf greeting text").succeeds();
        }
        let before = project.snapshot();
        project.run("coal install").ends(0, &["all dependencies are installed"]);
        project.run("coal run").succeeds_quietly().prints("hello!\n");
        assert_eq!(project.has(".coal/records"), has_repositories);
        let mut after = project.snapshot();
        after.retain(|path, _| !path.starts_with(project.path.join(".coal/records")));
        assert!(after == before);
    }
}

#[test]
fn the_lock_installs_the_same_commits_and_neither_file_changes() {
    let tree = Folder::new();
    let project = project(&tree);
    let documents = || ["coal.json", "coal.lock.json"].map(|name| project.read(name));
    let before = documents();
    fs::remove_dir_all(project.path.join(".coal")).unwrap();

    project.run("coal install").succeeds();
    project.run("coal run").succeeds().prints("hello!\n");
    assert_eq!(documents(), before);

    project.run("coal install --update").succeeds();
    project.run("coal run").succeeds().prints("howdy!\n");
}
