//! Tags, commits and trees of every shape.

use std::os::unix::fs::symlink;

use super::{app, check_installs, git, library, remove};
use crate::support::Folder;

#[test]
fn a_lock_holds_as_long_as_the_repository_has_its_commit() {
    for format in ["sha1", "sha256"] {
        let tree = Folder::new();
        git(&tree, &format!("init --object-format={format} lib"));
        let locked = library(&tree, 1).release("v1.0.0");
        let app = app(tree.write(".gitconfig", "[protocol]\nversion = 0\n"));
        check_installs(&app, 1);

        let library = library(&tree, 2);
        for change in ["commit --all --amend -m two", "tag --force v1.0.0", "tag -d v1.0.0"] {
            git(&library, change);
            remove(&app, ".coal");
            check_installs(&app, 1);
        }

        git(&library, "tag v1.0.0");
        git(&library, "reflog expire --expire=now --all");
        git(&library, "gc --prune=now");
        remove(&app, ".coal");
        app.run("coal install").ends(1, &["no longer has", &locked, "coal install --update"]);
        app.run("coal install --update").succeeds();
        check_installs(&app, 2);
    }
}

#[test]
fn a_version_is_a_tag_that_leads_to_a_commit() {
    let tree = Folder::new();
    let library = library(&tree, 1);
    let commit = library.release("inner");
    git(&library, "tag -m middle middle inner");
    git(&library, "tag -m outer v1.0.0 middle");
    git(&library, "tag v2.0.0 HEAD^{tree}");
    git(&library, "tag -m tree v3.0.0 HEAD^{tree}");
    git(&library, "tag -m file v4.0.0 HEAD:coal.json");
    let app = app(&tree);
    check_installs(&app, 1);
    let locked = &app.json("coal.lock.json")["packages"]["lib"];
    assert_eq!([&locked["version"], &locked["commit"]], ["1.0.0", &commit]);

    // Coal 0.1.0 could lock the hash of a tag or of a tree.
    let lock = app.read("coal.lock.json");
    for name in ["middle", "v2.0.0"] {
        let hash = git(&library, &format!("rev-parse {name}"));
        check_installs(app.write("coal.lock.json", lock.replace(&commit, &hash)), 1);
        assert!(app.read("coal.lock.json").contains(&hash));
    }
}

#[test]
fn a_replacement_does_not_change_what_a_commit_holds() {
    let tree = Folder::new();
    let real = library(&tree, 1).release("v1.0.0");
    let other = library(&tree, 2).release("other");
    git(&tree.folder("lib"), &format!("replace {real} {other}"));
    tree.write(".gitconfig", "[remote \"coal-package\"]\nfetch = +refs/replace/*:refs/replace/*\n");
    check_installs(&app(&tree), 1);
}

#[test]
fn a_path_that_escapes_or_names_dot_git_is_refused() {
    let tree = Folder::new();
    let (library, app) = (library(&tree, 1), app(&tree));
    library.release("v1.0.0");
    let hash = git(&library, "rev-parse HEAD:coal.json");
    let byte = |at| u8::from_str_radix(&hash[at..at + 2], 16).unwrap();
    let hash: Vec<_> = (0..hash.len()).step_by(2).map(byte).collect();
    let absolute = format!("{}/out", tree.path.display());
    for name in [
        "../../../out",
        &absolute,
        "a/./b",
        ".git/config",
        "src/.GIT/config",
        ".git. /config",
        "git~1/config",
        ".g\u{200C}it",
        "coal.json",
    ] {
        let entry = |name| [format!("100644 {name}\0").as_bytes(), &hash].concat();
        let write = "git hash-object -w -t tree --literally --stdin";
        let files = library.run_with_input(write, [entry(name), entry("coal.json")].concat());
        let commit = git(&library, &format!("commit-tree -m odd {}", files.succeeds().output));
        git(&library, &format!("tag --force v1.0.0 {commit}"));
        let before = tree.snapshot();
        app.run("coal install").ends(1, &["cannot be installed", &format!("{name:?}")]);
        assert!(tree.snapshot() == before, "{name}");
    }
}

#[test]
fn nothing_is_written_through_a_link() {
    let tree = Folder::new();
    let (library, app) = (library(&tree, 1), app(&tree));
    symlink(&app.path, library.path.join("link")).unwrap();
    library.release("v1.0.0");
    // A folder with the link's name joins it.
    let folder = format!("040000 tree {}\tlink", git(&library, "rev-parse HEAD:src"));
    let listing = format!("{}\n{folder}\n", git(&library, "ls-tree HEAD"));
    let files = library.run_with_input("git mktree", listing).succeeds().output;
    let commit = git(&library, &format!("commit-tree -m odd {files}"));
    git(&library, &format!("tag v2.0.0 {commit}"));
    let before = tree.snapshot();
    app.run("coal install").ends(1, &["its path \"link\" is there twice"]);
    assert!(tree.snapshot() == before);
}
