//! `coal add` and `coal install`, against local git repositories.

use std::fs;
use std::os::unix::fs::{PermissionsExt, symlink};

use serde_json::{Value, json};

use crate::support::{Folder, Outcome};

/// Releases a version of a package whose dependencies are its sibling folders.
fn publish(tree: &Folder, name: &str, version: &str, needs: &[(&str, &str)]) -> String {
    tree.project(name, dependencies(tree, needs)).release(&format!("v{version}"))
}

fn dependencies(tree: &Folder, needs: &[(&str, &str)]) -> Value {
    let entry = |name, version| json!({"git": tree.folder(name).url(), "version": version});
    needs.iter().map(|&(name, version)| (name, entry(name, version))).collect()
}

fn app(tree: &Folder, needs: &[(&str, &str)]) -> Folder {
    tree.project("app", dependencies(tree, needs))
}

/// Runs a command, and checks what the lock holds after it.
#[track_caller]
fn check_locks(project: &Folder, line: &str, expected: &str) {
    project.run(line).succeeds();
    let lock = project.json("coal.lock.json");
    let packages = lock["packages"].as_object().unwrap().iter();
    let locked: Vec<_> =
        packages.map(|(name, it)| format!("{name} {}", it["version"].as_str().unwrap())).collect();
    assert_eq!(locked.join(", "), expected);
}

/// Checks that a command fails and changes nothing, in the project or beside it.
#[track_caller]
fn check_fails(tree: &Folder, line: &str, status: i32, fragments: &[&str]) {
    let before = tree.snapshot();
    tree.folder("app").run(line).ends(status, fragments);
    assert!(tree.snapshot() == before, "`{line}` left changes");
}

#[test]
fn add_installs_the_newest_version_with_what_it_needs() {
    let tree = Folder::new();
    let text = publish(&tree, "text", "1.0.0", &[]);
    publish(&tree, "text", "1.0.1", &[]);
    publish(&tree, "json", "1.9.0", &[]);
    let json = publish(&tree, "json", "1.10.0", &[("text", "1.0.0")]);
    publish(&tree, "json", "2.0.0-rc.1", &[]);
    tree.folder("json").release("nightly");
    let (app, url) = (app(&tree, &[]), tree.folder("json").url());
    app.run(&format!("coal add {url}")).ends(0, &["Fetching", "json 1.10.0", "text 1.0.0"]);

    assert_eq!(
        app.json("coal.json")["dependencies"],
        json!({"json": {"git": url, "version": "*"}})
    );
    let expected = json!({"packages": {
        "json": {"version": "1.10.0", "source": url, "commit": json},
        "text": {"version": "1.0.0", "source": tree.folder("text").url(), "commit": text},
    }});
    assert_eq!(app.json("coal.lock.json"), expected);
    assert!(app.has(&format!(".coal/packages/text/{text}/src/Main.coal")));
    assert!(!app.has(".coal/staging"));
}

#[test]
fn add_keeps_the_rest_of_the_manifest() {
    let tree = Folder::new();
    publish(&tree, "json", "1.0.0", &[]);
    let start = "{\n    \"zebra\": {\n        \"é\": 1.5\n    },\n    \"name\": \"app\",\n    \"modules\": []";
    let app = tree.folder("app");
    for start in [start, &start.replace('\n', "\r\n")] {
        app.write("coal.json", format!("{start}}}"));
        check_locks(&app, "coal add --name data --version 1.0.0 ../json", "data 1.0.0");
        assert!(app.read("coal.json").starts_with(start), "{}", app.read("coal.json"));
    }
}

#[test]
fn add_reads_a_path_from_the_folder_where_it_is_typed() {
    let tree = Folder::new();
    publish(&tree, "json", "1.0.0", &[]);
    let app = app(&tree, &[]);
    let whole = tree.folder("json").path.display().to_string();
    for (folder, typed, stored) in [
        ("src", "../../json", "../json"),
        ("src/Deep", "./../../../app/../json/", "../json"),
        ("", ".././json//", "../json"),
        ("src", &format!("{whole}/../json/"), &whole),
    ] {
        app.folder(folder).run(&format!("coal add --name json {typed}")).succeeds();
        assert_eq!(app.json("coal.json")["dependencies"]["json"]["git"], stored);
        assert_eq!(app.json("coal.lock.json")["packages"]["json"]["source"], stored);
    }
    publish(&app.folder("vendor"), "text", "1.0.0", &[]);
    app.folder("vendor").run("coal add text").succeeds();
    assert_eq!(app.json("coal.json")["dependencies"]["text"]["git"], "./vendor/text");
    check_locks(&app, "coal install --update", "json 1.0.0, text 1.0.0");
}

#[test]
fn the_lock_holds_until_an_update_or_another_constraint() {
    let tree = Folder::new();
    let locked = publish(&tree, "json", "1.0.0", &[]);
    let project = app(&tree, &[("json", "*")]);
    check_locks(&project, "coal install", "json 1.0.0");

    tree.folder("json").write("moved", "").release("v1.0.0");
    publish(&tree, "json", "1.1.0", &[]);
    publish(&tree, "json", "2.0.0", &[]);
    fs::remove_dir_all(project.path.join(".coal")).unwrap();
    check_locks(&project, "coal install", "json 1.0.0");
    assert!(project.has(&format!(".coal/packages/json/{locked}/coal.json")));
    assert!(!project.has(&format!(".coal/packages/json/{locked}/moved")));

    check_locks(&project, "coal install --update", "json 2.0.0");
    check_locks(&app(&tree, &[("json", "^1.0.0")]), "coal install", "json 1.1.0");
    check_locks(&app(&tree, &[]), "coal install", "");
}

#[test]
fn an_installed_project_needs_no_git() {
    let tree = Folder::new();
    publish(&tree, "json", "1.0.0", &[]);
    let app = app(&tree, &[("json", "*")]);
    app.run_with_variable("coal install", "PATH", &tree.path).ends(1, &["cannot run git"]);
    app.run("coal install").succeeds();
    app.run_with_variable("coal install", "PATH", &tree.path).succeeds();
}

#[test]
fn older_versions_are_taken_where_the_newest_disagree() {
    let tree = Folder::new();
    for version in ["1.0.0", "2.0.0", "3.0.0"] {
        publish(&tree, "base", version, &[]);
        publish(&tree, "left", version, &[("base", version)]);
    }
    publish(&tree, "left", "4.0.0", &[("base", "9.0.0")]);
    publish(&tree, "right", "1.0.0", &[("base", "<3.0.0"), ("left", "*")]);
    let app = app(&tree, &[("left", "*"), ("right", "*")]);
    check_locks(&app, "coal install", "base 2.0.0, left 2.0.0, right 1.0.0");
}

#[test]
fn packages_may_need_each_other() {
    let tree = Folder::new();
    publish(&tree, "even", "1.0.0", &[("odd", "*")]);
    publish(&tree, "odd", "1.0.0", &[("even", "*")]);
    check_locks(&app(&tree, &[("odd", "*")]), "coal install", "even 1.0.0, odd 1.0.0");
}

#[test]
fn a_path_dependency_is_not_locked_but_its_own_are() {
    let tree = Folder::new();
    publish(&tree, "json", "1.0.0", &[]);
    tree.project("local", dependencies(&tree, &[("json", "*")]));
    let app = tree.project("app", json!({"local": {"path": "../local"}}));
    check_locks(&app, "coal install", "json 1.0.0");
}

#[test]
fn a_module_that_hides_another_is_pointed_out() {
    let tree = Folder::new();
    let manifest = |name| json!({"name": name, "modules": ["Main", "Utils"]}).to_string();
    tree.folder("json").write("coal.json", manifest("json")).release("v1.0.0");
    let outcome = tree.folder("app").write("coal.json", manifest("app")).run("coal add ../json");
    assert!(!outcome.ends(0, &["module Utils of app hides that of json"]).errors.contains("Main"));
}

#[test]
fn a_conflict_names_both_requirers() {
    let tree = Folder::new();
    for (name, version) in [("left", "1.0.0"), ("right", "2.0.0")] {
        publish(&tree, "base", version, &[]);
        publish(&tree, name, "0.1.0", &[("base", version)]);
    }
    app(&tree, &[("left", "*")]).run("coal install").succeeds();
    let both = ["left 0.1.0 requires base 1.0.0", "right 0.1.0 requires base 2.0.0"];
    check_fails(&tree, "coal add ../right", 1, &both);
}

#[test]
fn one_name_cannot_stand_for_two_repositories() {
    let tree = Folder::new();
    publish(&tree, "json", "1.0.0", &[]);
    publish(&tree.folder("fork"), "json", "1.0.0", &[]);
    publish(&tree.folder("fork"), "web", "1.0.0", &[("json", "*")]);
    app(&tree, &[("json", "*")]);
    check_fails(&tree, "coal add ../fork/json", 1, &["another dependency called json", "--name"]);
    check_fails(&tree, "coal add ../fork/web", 1, &["app requires json", "fork/json"]);
}

#[test]
fn a_failed_add_changes_nothing() {
    let tree = Folder::new();
    app(&tree, &[]);
    publish(&tree, "json", "1.0.0", &[]);
    publish(&tree, "orphan", "1.0.0", &[("gone", "*")]);
    tree.project("untagged", json!({})).release("nightly");
    tree.folder("plain").write("README", "").release("v1.0.0");
    tree.folder("broken").write("coal.json", "{\n  name").release("v1.0.0");
    check_fails(&tree, "coal add ../nowhere", 1, &["could not fetch ../nowhere"]);
    check_fails(&tree, "coal add ../orphan", 1, &["could not fetch", "gone"]);
    check_fails(&tree, "coal add ../untagged", 1, &["no version tags"]);
    check_fails(&tree, "coal add ../plain", 1, &["1.0.0 of ../plain", "no coal.json"]);
    check_fails(&tree, "coal add ../broken", 1, &["1.0.0 of ../broken", "2:3"]);
    check_fails(&tree, "coal add --version 2.0.0 ../json", 1, &["2.0.0", "versions are 1.0.0"]);
    check_fails(&tree, "coal add --name json --version ^2 ../json", 1, &["app requires json ^2"]);
}

#[test]
fn a_failure_among_the_last_renames_is_undone() {
    let tree = Folder::new();
    publish(&tree, "text", "1.0.0", &[]);
    publish(&tree, "json", "1.0.0", &[("text", "*")]);
    // The lock is written after the packages have been moved in.
    app(&tree, &[]).run("ln -sf nowhere/lock coal.lock.json").succeeds();
    check_fails(&tree, "coal add ../json", 1, &["cannot write coal.lock.json"]);
}

#[test]
fn a_faulty_lock_is_refused_until_an_update_replaces_it() {
    let tree = Folder::new();
    publish(&tree, "json", "1.0.0", &[]);
    let app = app(&tree, &[("json", "*")]);
    let lock = |commit: &str| {
        let entry =
            json!({"version": "1.0.0", "source": tree.folder("json").url(), "commit": commit});
        json!({"packages": {"json": entry}}).to_string()
    };
    for (text, cause) in [
        ("{\n<<<<<<< HEAD".to_owned(), "coal.lock.json:2:1:"),
        (lock("../../.."), "not the full hash"),
        (lock("--help"), "not the full hash"),
        (lock(&"1".repeat(40)), "could not check out version 1.0.0"),
    ] {
        app.write("coal.lock.json", text);
        check_fails(&tree, "coal install", 1, &[cause]);
        check_locks(&app, "coal install --update", "json 1.0.0");
    }
}

#[test]
fn no_name_or_url_becomes_an_option_or_another_path() {
    let tree = Folder::new();
    publish(&tree, "json", "1.0.0", &[]);
    let url = tree.folder("json").url();
    for name in ["..", "../../../up", "a/b", "a\\b", "-x", ""] {
        tree.project("app", json!({name: {"git": url}}));
        check_fails(&tree, "coal install", 1, &["is not a package name"]);
        check_fails(&tree, &format!("coal add --name={name} {url}"), 2, &["is not a package name"]);
    }
    for url in ["--version", "helper::address", "ssh://-V/json", "a\u{1b}b"] {
        tree.project("app", json!({"json": {"git": url}}));
        check_fails(&tree, "coal install", 1, &["is not a git URL"]);
        check_fails(&tree, &format!("coal add -- {url}"), 2, &["is not a git URL"]);
    }
}

#[test]
fn a_package_cannot_reach_out_of_its_checkout() {
    let tree = Folder::new();
    let app = app(&tree, &[]);
    let package = tree.folder("nosy");
    for (key, value, cause) in [
        ("name", json!("../../up"), "is not a package name"),
        ("source_dirs", json!(["../../.."]), "outside it"),
        ("source_dirs", json!([app.path]), "outside it"),
        ("dependencies", json!({"up": {"path": "../../.."}}), "outside it"),
    ] {
        let mut manifest = json!({"name": "nosy", "modules": []});
        manifest[key] = value;
        package.write("coal.json", manifest.to_string()).release("v1.0.0");
        check_fails(&tree, "coal add ../nosy", 1, &[cause]);
    }

    symlink(&app.path, tree.project("nosy", json!({})).path.join("link")).unwrap();
    let commit = package.release("v1.0.0");
    app.run("coal add ../nosy").succeeds();
    assert!(!app.path.join(format!(".coal/packages/nosy/{commit}/link")).is_symlink());
}

/// A folder with a `git` that runs a line of shell before it does its work.
fn git_after(tree: &Folder, line: &str) -> Folder {
    let path = std::env::var("PATH").unwrap();
    let tools = tree.folder("tools");
    tools.write("git", format!("#!/bin/sh\n{line}\nPATH='{path}' exec git \"$@\"\n"));
    fs::set_permissions(tools.path.join("git"), fs::Permissions::from_mode(0o755)).unwrap();
    tools
}

/// Runs `coal add ../json` with a git that sends coal a signal when it is to fetch `text`.
fn add_with_signal(tree: &Folder, signal: &str) -> Outcome {
    let line = format!("case \"$*\" in clone*/text\\ *) kill -{signal} $PPID; exit 1;; esac");
    tree.folder("app").run_with_variable("coal add ../json", "PATH", &git_after(tree, &line).path)
}

#[test]
fn an_interrupted_add_changes_nothing() {
    let tree = Folder::new();
    publish(&tree, "text", "1.0.0", &[]);
    publish(&tree, "json", "1.0.0", &[("text", "*")]);
    let app = app(&tree, &[]);
    let before = app.snapshot();
    // If the tests themselves run under `nohup`, no command of theirs feels a hang-up.
    let feels_hang_up = Outcome::of(tree.command("sh -c").arg("kill -HUP $$")).status.is_none();
    for signal in ["INT", "TERM"].into_iter().chain(feels_hang_up.then_some("HUP")) {
        add_with_signal(&tree, signal).ends(130, &["interrupted"]);
        assert_eq!(app.snapshot(), before);
    }

    assert_eq!(add_with_signal(&tree, "KILL").status, None);
    let mut left = app.snapshot();
    left.retain(|path, _| {
        !path.ends_with(".coal") && !path.starts_with(app.path.join(".coal/staging"))
    });
    assert_eq!(left, before);
    check_locks(&app, "coal add ../json", "json 1.0.0, text 1.0.0");
    assert!(!app.has(".coal/staging"));
}

#[test]
fn an_add_under_nohup_outlives_a_hang_up() {
    let tree = Folder::new();
    publish(&tree, "json", "1.0.0", &[]);
    let (app, tools) = (app(&tree, &[]), git_after(&tree, "kill -HUP $PPID"));
    let mut shell = app.command("/bin/sh -c");
    shell.args(["trap '' HUP && exec \"$0\" add ../json", env!("CARGO_BIN_EXE_coal")]);
    Outcome::of(shell.env("PATH", &tools.path)).ends(0, &["Installed json 1.0.0"]);
}

#[test]
fn two_adds_at_once_both_count() {
    let tree = Folder::new();
    let app = app(&tree, &[]);
    let adds = ["json", "text"].map(|name| {
        publish(&tree, name, "1.0.0", &[]);
        app.command(&format!("coal add ../{name}"))
    });
    std::thread::scope(|scope| {
        for mut add in adds {
            scope.spawn(move || Outcome::of(&mut add).succeeds());
        }
    });
    check_locks(&app, "coal install", "json 1.0.0, text 1.0.0");
}
