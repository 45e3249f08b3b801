//! `coal test`.

use std::path::Path;

use serde_json::json;

use crate::support::{Folder, assert_holds};

const MIXED: &str = r#"module Deep.MixedTest {
  import IO(println, repeat_while)
  import System(exit)
  import Test(Check, equals, pass)

  fun test_endless() : IO<Check> = repeat_while(pass, fn(check) => pure(Some(check)))
  fun test_quiet() : IO<Check> = do { println("unseen"); pure(pass); }
  fun test_wrong() : Check = [1 + 1] |. equals([3])
  fun test_leaves() : IO<Check> = do { println("leaving"); exit(0); }
  fun helper() : Check = pass
}"#;

fn project_with(file: &str, source: &str) -> Folder {
    let project = Folder::new().project("app", json!({}));
    project.write(file, source);
    project
}

#[test]
fn each_test_is_judged_on_its_own() {
    let project = project_with("tests/Deep/MixedTest.coal", MIXED);
    let output = project.run("coal test --fuel 100000").ends(1, &[]).output;
    assert_holds(
        &output,
        &[
            "FAIL Deep.MixedTest.test_endless",
            "fuel",
            "ok   Deep.MixedTest.test_quiet",
            "FAIL Deep.MixedTest.test_wrong (tests/Deep/MixedTest.coal:8:7)\n    \
         expected: [3]\n      actual: [2]\n",
            "leaving\n    the test exited with status 0",
            "1 passed, 3 failed",
        ],
    );
    assert!(!output.contains("unseen"));
}

#[test]
fn a_filter_chooses_tests_and_must_match_one() {
    let project = project_with("test/Deep/MixedTest.coal", MIXED);
    assert_holds(
        &project.run("coal test quiet").succeeds().output,
        &["1 passed", "3 filtered out"],
    );
    project.run("coal test absent").ends(1, &["absent"]);
}

#[test]
fn a_project_without_tests_passes_and_is_told_how_to_write_one() {
    Folder::new().project("app", json!({})).run("coal test").ends(0, &["tests/", "test_"]);
}

#[test]
fn a_test_that_cannot_run_is_an_error_at_its_definition() {
    for (source, cause) in [
        ("module T { fun test_x() : int32 = true }", "bool"),
        ("module T { fun test_x() : bool = true }", "Check"),
        ("module T { import Test(Check, pass) fun test_x(_ : string) : Check = pass }", "Check"),
        ("module T(x) { import Test(pass) let x = 1 fun test_x() = pass }", "export"),
    ] {
        project_with("tests/T.coal", source).run("coal test").ends(1, &["tests/T.coal:1:", cause]);
    }
}

#[test]
fn a_module_is_tested_once_and_hides_neither_a_test_nor_the_runner() {
    let passing = "module T { import Test(pass) fun test_x() = pass }";
    let project = project_with("tests/T.coal", passing);
    project.write("test/T.coal", passing);
    assert_holds(&project.run("coal test").succeeds().output, &["1 passed"]);
    project.write("src/IO.coal", "module IO {}");
    project.run("coal test").ends_with_line(1, &["src/IO.coal: this hides the standard IO"]);
    project.write("test/T.coal", "module T {}");
    project.run("coal test").ends_with_line(1, &["tests/T.coal", "test/T.coal"]);
}

#[test]
fn the_standard_library_passes_its_tests() {
    // A copy, as the tests write files.
    let library = Path::new(env!("CARGO_MANIFEST_DIR")).join("../stdlib");
    let copy = Folder::new();
    copy.command("cp -R").arg(library).arg("stdlib").status().unwrap();
    assert_holds(&copy.folder("stdlib").run("coal test").succeeds().output, &["ok   ListTest."]);
}
