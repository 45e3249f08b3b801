//! Hints are shown, and never fail a build.

use crate::support::Folder;

const MAY_NOT_END: &str = "module Main {
  type Box<r> = Box({ a : int32 | r })
  instance Comparable<Box<r>> { fun `==`(Box(x), Box(y)) = { b = Box(x) | x } == { b = Box(y) | y } }
  fun main() = pure(())
}";

#[test]
fn a_hint_passes_even_where_warnings_are_denied() {
    let folder = Folder::new();
    folder.write("Main.coal", MAY_NOT_END);
    for command in ["coalc", "coal check", "coal run"] {
        folder.run(&format!("{command} --deny-warnings Main.coal")).ends(0, &["hint[H0601]"]);
        folder.run(&format!("{command} --total Main.coal")).ends(1, &["error[E0623]"]);
    }
    folder.run("coalc --message-format json Main.coal").ends(0, &[r#""severity":"hint""#]);
    assert!(folder.run("coal explain h601").succeeds().output.starts_with("H0601: May not end"));
}

/// A project whose `Main` imports `Used`, with these further keys in its manifest.
fn project(keys: &str) -> Folder {
    let folder = Folder::new();
    folder.write("coal.json", format!(r#"{{ "name": "app", {keys} }}"#));
    folder.write("src/Main.coal", "module Main { import Used(run)  fun main() = run() }");
    folder.write("src/Used.coal", "module Used { fun run() : IO<unit> = pure(()) }");
    folder
}

#[test]
fn a_file_that_is_left_out_gets_a_hint_until_it_is_listed() {
    let folder = project(r#""modules": ["Main"]"#);
    folder.write("src/Shop/Old.coal", "module Shop.Old { let x = 'x' }");
    let words = ["hint[H0201]", "src/Shop/Old.coal:1:8", "import `Shop.Old`, or list it"];
    for command in ["coal check", "coal build", "coal run"] {
        folder.run(&format!("{command} --deny-warnings")).ends(0, &words);
    }
    folder.run("coal check --message-format json").ends(0, &[r#""file":"src/Shop/Old.coal""#]);
    for command in ["coal check src/Main.coal", "coal run --entry-point Used.run"] {
        assert_eq!(folder.run(command).succeeds().errors, "");
    }
    folder.write("coal.json", r#"{ "name": "app", "modules": ["Main", "Shop.Old"] }"#);
    assert_eq!(folder.run("coal check").succeeds().errors, "");
}

#[test]
fn a_file_that_no_import_can_reach_is_told_why() {
    let folder = project(r#""modules": [], "source_dirs": ["src", "more"]"#);
    folder.write("more/Used.coal", "module Used {}");
    folder.write("src/old-notes.coal", "module Notes {}");
    folder.write("src/Empty.coal", "");
    let words = ["`Used` means src/Used.coal", "belongs in Notes.coal", "a `module` header"];
    folder.run("coal check").ends(0, &words);
}

#[test]
fn tests_and_other_projects_under_a_source_folder_are_not_left_out() {
    let folder = project(r#""modules": [], "source_dirs": ["."]"#);
    folder.write("tests/MainTest.coal", "module MainTest {}");
    folder.write("demo/coal.json", r#"{ "name": "demo", "modules": [] }"#);
    folder.write("demo/src/Main.coal", "module Main {}");
    assert_eq!(folder.run("coal check").succeeds().errors, "");
}

#[test]
fn tests_and_the_repl_show_hints() {
    let folder = project(r#""modules": []"#);
    let test = "import Test(equals)  fun test_it() = equals(0 : nat, -1)";
    folder.write("tests/ItTest.coal", format!("module ItTest {{ {test} }}"));
    let outcome = folder.run("coal test --deny-warnings").succeeds();
    assert_eq!(outcome.errors.matches("hint[").count(), 1, "{}", outcome.errors);
    let outcome = folder.run_with_input("coal repl", "let n = -1\nn : nat\nn + 2\n").succeeds();
    assert_eq!(outcome.errors.matches("hint[H0301]").count(), 1, "{}", outcome.errors);
}
