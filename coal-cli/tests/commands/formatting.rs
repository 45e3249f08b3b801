//! `coal fmt`.

use std::fs::{self, File, Permissions};
use std::os::unix::fs::{PermissionsExt, symlink};

use serde_json::json;

use crate::support::{Folder, Outcome};

const UNTIDY: &str = "module Main{let x=1// one\r\n}";
const TIDY: &str = "module Main {\n\n  let x = 1 // one\n\n}\n";

#[test]
fn check_lists_files_and_changes_nothing() {
    let folder = Folder::new();
    folder.write("src/A.coal", UNTIDY).write("src/B.coal", TIDY).write("src/notes.txt", "{");
    let before = folder.snapshot();
    folder.run("coal fmt --check src").ends(1, &[]).prints("src/A.coal is not formatted\n");
    assert_eq!(folder.snapshot(), before);
    folder.run("coal fmt src").succeeds().prints("");
    assert_eq!(folder.read("src/A.coal"), TIDY);
    folder.run("coal fmt --check").succeeds().prints("");
}

#[test]
fn without_a_path_the_whole_project_is_formatted() {
    let project = Folder::new().project("shop", json!({}));
    project.write("src/Main.coal", UNTIDY).write("elsewhere/Other.coal", UNTIDY);
    project.folder("src/deep").run("coal fmt").succeeds();
    assert_eq!(project.read("src/Main.coal"), TIDY);
    assert_eq!(project.read("elsewhere/Other.coal"), UNTIDY);
}

#[test]
fn standard_input_goes_to_standard_output() {
    let folder = Folder::new();
    folder.run_with_input("coal fmt -", UNTIDY).succeeds().prints(TIDY);
    folder.run_with_input("coal fmt --check -", TIDY).succeeds().prints("");
    folder.run_with_input("coal fmt --check -", UNTIDY).ends(1, &[]);
    folder
        .run_with_input("coal fmt -", "module Main { let }")
        .ends(1, &["<stdin>:1:19"])
        .prints("");
}

#[test]
fn a_closed_pipe_is_no_fault_and_hides_none() {
    let folder = Folder::new();
    let source = File::open(folder.write("A.coal", UNTIDY).path.join("A.coal")).unwrap();
    let (_, writer) = std::io::pipe().unwrap();
    Outcome::of(folder.command("coal fmt -").stdin(source).stdout(writer)).succeeds_quietly();
    folder.run_into_closed_pipe("coal fmt --check A.coal").ends(1, &[]);
}

#[test]
fn a_bad_file_is_left_alone_and_stops_nothing() {
    let folder = Folder::new();
    let broken = "module Main{let x=(}";
    folder.write("A.coal", broken).write("C.coal", UNTIDY);
    folder.run("coal fmt A.coal B.coal C.coal").ends(1, &["A.coal:1:20", "cannot read B.coal"]);
    assert_eq!((&folder.read("A.coal")[..], &folder.read("C.coal")[..]), (broken, TIDY));
}

#[test]
fn links_and_permissions_survive() {
    let folder = Folder::new();
    let (script, link) = (folder.path.join("script"), folder.path.join("Main.coal"));
    folder.write("script", UNTIDY);
    fs::set_permissions(&script, Permissions::from_mode(0o751)).unwrap();
    symlink(&script, &link).unwrap();
    folder.run("coal fmt Main.coal").succeeds();
    assert!(link.is_symlink());
    assert_eq!(folder.read("script"), TIDY);
    assert_eq!(fs::metadata(script).unwrap().permissions().mode() & 0o777, 0o751);
}

#[test]
fn the_standard_library_and_the_examples_are_formatted() {
    Folder::run_in_repository("coal fmt --check stdlib docs/examples").succeeds();
}
