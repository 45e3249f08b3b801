//! `coal run`, `check`, `build` and `compile`, and the executables that they make.

use std::fs;

use serde_json::json;

use crate::programs::{ECHO, HELLO, ILL_TYPED, WARNED};
use crate::support::{Folder, assert_holds};

#[test]
fn a_project_goes_from_init_to_an_executable() {
    let tree = Folder::new();
    let shout = tree.folder("shout");
    shout.write("coal.json", r#"{"name": "shout", "modules": ["Shout"], "source_dirs": ["lib"]}"#);
    shout.write("lib/Shout.coal", r#"module Shout { fun shout(s : string) : string = s +++ "!" }"#);
    shout.release("v0.3.0");
    let greet = tree.folder("greet");
    greet.run("coal init").succeeds();
    greet.run(&format!("coal add {}", shout.url())).succeeds();
    let library = r#"module Text.Greet {
      import Shout(shout)
      fun greet(name : string) : string = shout("Hi, " +++ name)
    }"#;
    greet.write("src/Text/Greet.coal", library).release("v1.0.0");

    let app = tree.folder("app");
    app.run("coal init --name hi").succeeds();
    app.run("coal run").succeeds_quietly().prints("Hello, world!\n");
    app.run(&format!("coal add {}", greet.url())).succeeds();
    let main = r"module Main {
      import IO(println, readln)
      import Text.Greet(greet)
      fun main() : IO<unit> = bind(readln(), println << greet)
    }";
    let test = r#"module GreetTest {
      import Test(Check, equals)
      import Text.Greet(greet)
      fun test_greet() : Check = greet("you") |. equals("Hi, you!")
    }"#;
    app.write("src/Main.coal", main).write("tests/GreetTest.coal", test);

    for repository in [shout, greet] {
        fs::remove_dir_all(repository.path).unwrap();
    }
    let inside = app.folder("src");
    inside.run("coal check").succeeds();
    assert_holds(&inside.run("coal test").succeeds().output, &["1 passed"]);
    inside.run_with_input("coal run Main.coal", "file").prints("Hi, file!\n");
    inside.run("coal build").ends(0, &["hi-0.1.0"]);
    app.run_with_input("coalvm .build/hi-0.1.0.coalb", "VM").prints("Hi, VM!\n");

    let elsewhere = Folder::new();
    fs::rename(app.path.join("hi-0.1.0"), elsewhere.path.join("hi")).unwrap();
    fs::remove_dir_all(&app.path).unwrap();
    elsewhere.run_with_input("./hi", "there").succeeds_quietly().prints("Hi, there!\n");
}

#[test]
fn run_passes_on_arguments_input_and_exit_status() {
    let project = Folder::new().project("app", json!({}));
    project.write("src/Main.coal", ECHO);
    let before = project.snapshot();
    for command in ["coal run --", "coal run src/Main.coal --", "coal run src/Main.coal -O0 --"] {
        let outcome = project.run_with_input(&format!("{command} a --help"), "line\n");
        outcome.ends(2, &[]).prints("([\"a\", \"--help\"], \"line\")\n");
    }
    project.run("coal run src/Main.coal a -- -b").prints("([\"a\", \"-b\"], \"\")\n");
    assert_eq!(project.snapshot(), before);
}

#[test]
fn run_reports_what_it_cannot_run() {
    let folder = Folder::new();
    folder.run("coal run Main.coal").ends_with_line(1, &["Main.coal", "o such file"]);
    folder.write("Main.coal", ILL_TYPED).run("coal run Main.coal").ends(1, &["Main.coal:3:42"]);
    folder
        .write("Main.coal", WARNED)
        .run("coal run Main.coal")
        .ends(0, &["warning"])
        .prints("hello\n");
    folder.run("coal run --deny-warnings Main.coal").ends(1, &["readln"]).prints("");
}

#[test]
fn an_executable_keeps_no_argument_for_itself() {
    let folder = Folder::new();
    folder.write("lib/Main.coal", ECHO);
    folder.run("coal compile -I lib Main.coal -o echo -s --no-cache").succeeds_quietly();
    let expected = "([\"--help\", \"--\", \"run\", \"--fuel\"], \"\")\n";
    folder.run("./echo --help -- run --fuel").ends(4, &[]).prints(expected);

    // Another process writes the copy: a file that this one had open could still count as busy.
    let whole = fs::read(folder.path.join("echo")).unwrap();
    folder.write("part", &whole[..whole.len() - 20]).run("install part cut").succeeds();
    folder.run("./cut --help").ends_with_line(65, &["stripped or cut short"]).prints("");
}

#[test]
fn the_manifest_chooses_sources_entry_point_and_name() {
    let project = Folder::new();
    let manifest = json!({
        "name": "app", "modules": ["App.Start", "Words"], "source_dirs": ["code"],
        "entry_point": "App.Start.begin", "executable_name": "bin/start",
    });
    let start = "module App.Start { import IO(println) import Words(w) fun begin() = println(w) }";
    project.write("coal.json", manifest.to_string()).write("code/App/Start.coal", start);
    project.write("src/Words.coal", r#"module Words { let w : string = "word" }"#);
    project.run("coal build").succeeds();
    project.run("bin/start").prints("word\n");
}

#[test]
fn an_executable_is_written_only_inside_the_project_and_over_no_source() {
    let tree = Folder::new();
    let project = tree.project("app", json!({}));
    for (key, value) in [
        ("executable_name", "../outside"),
        ("executable_name", "coal.json"),
        ("executable_name", "src/Main.coal"),
        ("executable_name", ""),
        ("version", "1/../../outside"),
    ] {
        project.write("coal.json", json!({"name": "app", "modules": [], key: value}).to_string());
        let before = tree.snapshot();
        project.run("coal build").ends(1, &[value]);
        assert!(tree.snapshot() == before, "{value}");
    }
}

#[test]
fn every_listed_module_is_checked_and_a_failed_build_keeps_the_last() {
    let project = Folder::new().project("app", json!({}));
    project.run("coal build").succeeds();
    project.write("coal.json", r#"{"name": "app", "modules": ["Main", "Unused"]}"#);
    project.run("coal build").ends(1, &["Unused"]);
    project.write("src/Unused.coal", "module Unused { let x : string = true }");
    for command in ["build", "check", "run"] {
        project.run(&format!("coal {command}")).ends(1, &["src/Unused.coal:1:"]).prints("");
    }
    project.run("./app").prints("hello\n");
}

#[test]
fn warnings_in_installed_packages_are_not_the_users_to_mend() {
    let tree = Folder::new();
    tree.project("old", json!({}))
        .write("src/Old.coal", WARNED.replace("Main", "Old"))
        .release("v1.0.0");
    let app = tree.project("app", json!({"old": {"git": "../old"}}));
    app.write("src/Main.coal", "module Main { import namespace Old fun main() = Old.main() }");
    app.run("coal install").succeeds();
    app.run("coal run --deny-warnings").succeeds_quietly().prints("hello\n");
}

#[test]
fn a_library_is_checked_without_an_entry_point() {
    let project = Folder::new();
    project.write("coal.json", r#"{"name": "library", "modules": ["Library"]}"#);
    project.write("src/Library.coal", "module Library { let one : int32 = 1 }");
    project.run("coal check").succeeds();
    project.run("coal build").ends(1, &["Main"]);
}

#[test]
fn a_build_asks_for_missing_packages_but_uses_a_path_in_place() {
    let tree = Folder::new();
    tree.project("near", json!({})).write("src/Main.coal", HELLO.replace("hello", "near"));
    let app = tree.project("app", json!({"near": {"path": "../near"}}));
    app.run("coal run").prints("hello\n");
    fs::remove_file(app.path.join("src/Main.coal")).unwrap();
    app.run("coal run").prints("near\n");
    let app = tree.project("app", json!({"far": {"git": "../far"}}));
    app.run("coal build").ends(1, &["far is not installed", "coal install"]);
}
