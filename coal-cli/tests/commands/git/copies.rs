//! Installed copies that have been damaged, or that have no record.

use std::fs;
use std::os::unix::fs::symlink;

use super::{app, check_installs, copy_path, library, remove};
use crate::support::Folder;

const OTHER_VALUE: &str = "module Lib { let value : int32 = 7 }\n";

/// A project with `lib` installed, and the copy of that.
fn installed(tree: &Folder) -> (Folder, Folder) {
    library(tree, 1).write("README", "words").release("v1.0.0");
    let app = app(tree);
    check_installs(&app, 1);
    let copy = app.folder(&copy_path(&app));
    (app, copy)
}

#[test]
fn damaged_sources_are_noticed_and_mended() {
    let tree = Folder::new();
    let (app, copy) = installed(&tree);
    let sound = app.snapshot();
    let damages: [&dyn Fn(); 8] = [
        &|| remove(&copy, "src/Lib.coal"),
        &|| remove(&copy, "coal.json"),
        &|| _ = copy.write("src/Lib.coal", OTHER_VALUE),
        &|| _ = copy.write("coal.json", "{"),
        &|| _ = copy.write("src/List.coal", "module List {}"),
        &|| {
            ["src", "coal.json", "README"].iter().for_each(|name| remove(&copy, name));
        },
        &|| {
            remove(&copy, "");
            fs::write(&copy.path, "a file").unwrap();
        },
        &|| {
            remove(&copy, "src");
            symlink(tree.path.join("lib/src"), copy.path.join("src")).unwrap();
        },
    ];
    for damage in damages {
        damage();
        app.run("coal check").ends(1, &["package lib is damaged", "coal install"]);
        app.run("coal install").ends(0, &["Mended lib 1.0.0"]);
        assert!(app.snapshot() == sound);
    }
    assert!(tree.has("lib/src/Lib.coal"));
}

#[test]
fn a_file_in_the_place_of_a_folder_of_the_store_is_replaced() {
    let tree = Folder::new();
    let (app, _) = installed(&tree);
    let sound = app.snapshot();
    for folder in ["packages/lib", "packages", "records/lib", "records", "staging"] {
        for make in ["touch", "ln -s nowhere"] {
            app.run_script(&format!("rm -rf .coal/{folder} && {make} .coal/{folder}")).succeeds();
            check_installs(&app, 1);
            assert!(app.snapshot() == sound, "{make} {folder}");
        }
    }
}

#[test]
fn other_files_stop_no_command_and_are_mended_too() {
    let tree = Folder::new();
    let (app, copy) = installed(&tree);
    let sound = app.snapshot();
    copy.write("README", "Words").write("src/.#Lib.coal", "");
    app.run("coal run").succeeds_quietly();
    app.run("coal install").ends(0, &["Mended"]);
    assert!(app.snapshot() == sound);
}

#[test]
fn offline_only_a_loss_fails_and_that_changes_nothing() {
    let tree = Folder::new();
    let (app, copy) = installed(&tree);
    let sound = app.snapshot();
    remove(&tree, "lib");
    app.run("coal install").ends_with_line(0, &["all dependencies are installed"]);
    copy.write("src/.DS_Store", "");
    app.run("coal install").ends_with_line(0, &["Mended"]);
    assert!(app.snapshot() == sound);

    let damaged = copy.write("src/Lib.coal", OTHER_VALUE).snapshot();
    app.run("coal install").ends(1, &["lib is damaged", "could not fetch"]);
    assert!(copy.snapshot() == damaged);
}

#[test]
fn a_copy_without_a_record_serves_and_is_checked_once_it_can_be() {
    let tree = Folder::new();
    let (app, copy) = installed(&tree);
    let sound = app.snapshot();
    let record = copy_path(&app).replace("packages", "records") + ".json";
    for damaged_record in ["", "{\"files\": {}}"] {
        app.write(&record, damaged_record).run("coal install").ends(0, &["Checked"]);
        assert!(app.snapshot() == sound);
    }

    remove(&app, ".coal/records");
    copy.write("src/Lib.coal", OTHER_VALUE);
    app.run_with_variable("coal install", "PATH", &tree.path).ends(0, &["kept unchecked"]);
    fs::rename(tree.path.join("lib"), tree.path.join("away")).unwrap();
    check_installs(&app, 7);
    fs::rename(tree.path.join("away"), tree.path.join("lib")).unwrap();
    check_installs(&app, 1);
    assert!(app.snapshot() == sound);

    remove(&app, ".coal/records");
    remove(&copy, "coal.json");
    app.run("coal run").ends(1, &["damaged", "coal install"]);
}

#[test]
fn a_mending_that_fails_half_way_is_undone() {
    let tree = Folder::new();
    let (app, copy) = installed(&tree);
    copy.write("src/Lib.coal", OTHER_VALUE);
    remove(&app, ".coal/records");
    // The lock is written after the copy and its record have been moved in.
    app.run("ln -sf nowhere/lock coal.lock.json").succeeds();
    let before = app.write(".coal/records", "a file in the way").snapshot();
    app.run("coal install").ends(1, &["cannot write coal.lock.json"]);
    assert!(app.snapshot() == before);
}
