//! Starting a project, reading its manifest, and the commands that compile nothing.

use serde_json::json;

use crate::programs::HELLO;
use crate::support::{Folder, assert_holds};

#[test]
fn init_names_the_project_after_its_folder() {
    let project = Folder::new().folder("greeter");
    project.run("coal init").succeeds();
    assert_eq!(project.json("coal.json")["name"], "greeter");
    assert_eq!(project.json("coal.json")["modules"], json!(["Main"]));
    project.run("coal run").succeeds_quietly().prints("Hello, world!\n");
    project.run("coal fmt --check").succeeds();
}

#[test]
fn init_replaces_a_manifest_only_by_force_and_a_source_never() {
    let project = Folder::new().project("old", json!({}));
    project.write("src/Main.coal", "mine");
    let before = project.snapshot();
    project.run("coal init").ends(1, &["coal.json is already there", "--force"]);
    assert_eq!(project.snapshot(), before);
    project.run("coal init --force --name new").succeeds();
    assert_eq!(project.json("coal.json")["name"], "new");
    assert_eq!(project.read("src/Main.coal"), "mine");
}

#[test]
fn clean_removes_the_build_folder_from_anywhere_in_the_project() {
    let project = Folder::new().project("app", json!({}));
    let before = project.snapshot();
    project.write(".build/app.coalb", "old");
    for _ in 0..2 {
        project.folder("src").run("coal clean").succeeds();
        assert_eq!(project.snapshot(), before);
    }
}

#[test]
fn commands_that_need_a_project_say_so() {
    for command in ["build", "run", "check", "test", "clean", "install", "add somewhere"] {
        Folder::new().run(&format!("coal {command}")).ends(1, &["no coal.json", "coal init"]);
    }
}

#[test]
fn wrong_usage_has_its_own_status() {
    for line in ["coal", "coal frobnicate", "coal add", "coal init --name ../up", "coal compile"] {
        Folder::new().run(line).ends(2, &[]).prints("");
    }
}

#[test]
fn help_and_completions_know_the_subcommands() {
    let folder = Folder::new();
    assert_holds(&folder.run("coal --help").succeeds().output, &["Examples:", "coal build"]);
    for shell in ["bash", "zsh", "fish"] {
        let script = folder.run(&format!("coal completions {shell}")).succeeds().output;
        assert_holds(&script, &["install", "max-memory"]);
    }
}

#[track_caller]
fn check_refused(manifest: impl AsRef<[u8]>, fragments: &[&str]) {
    Folder::new().write("coal.json", manifest).run("coal install").ends(1, fragments);
}

#[test]
fn a_faulty_manifest_is_refused_with_place_and_cause() {
    let with = |key: &str| format!("{{\"name\": \"app\", \"modules\": [],\n{key}}}");
    check_refused(
        "{\n  \"name\": \"äöü\" \"modules\": []\n}",
        &["coal.json:2:17:", "expected `,`"],
    );
    check_refused("", &["coal.json:1:1:", "a JSON object"]);
    check_refused(r#"["app", [], null, null, null, null, null]"#, &["a JSON object"]);
    check_refused(r#"{"modules": []}"#, &["missing field `name`"]);
    check_refused(r#"{"name": "app"}"#, &["missing field `modules`"]);
    check_refused(r#"{"name": "app", "modules": ["../Up"]}"#, &["not a module"]);
    check_refused(b"{\"name\": \"caf\xe9\"}", &["coal.json:1:14:", "UTF-8"]);
    check_refused("// Mine\n{}", &["coal.json:1:1:", "no comments"]);
    check_refused(with(r#""é": 1 /* one */"#), &["coal.json:2:8:", "no comments"]);
    check_refused(with("<<<<<<< HEAD"), &["coal.json:2:1:", "merge conflict"]);
    check_refused(with("“version”: 1"), &["coal.json:2:1:", "straight double quotes"]);
    check_refused(
        with(r#""c_sources": ["io.c"]"#),
        &["coal.json:2:", "c_sources", "not supported"],
    );
    check_refused(with(r#""dependencies": {"a": {}}"#), &["one of \"git\" and \"path\""]);
    check_refused(with(r#""dependencies": {"a": "1.0.0"}"#), &["object with \"git\" or \"path\""]);
    let dependency = r#""dependencies": {"a": {"git": "a", "version": "newest"}}"#;
    check_refused(with(dependency), &["\"newest\" is not a version constraint"]);
}

#[test]
fn a_listed_module_that_is_missing_is_blamed_on_the_manifest() {
    let project = Folder::new().project("app", json!({}));
    project
        .write("coal.json", json!({"name": "app", "modules": ["Main", "Shop.Stok"]}).to_string());
    project.run("coal run").ends_with_line(1, &["coal.json: ", "Shop/Stok.coal"]);
}

#[test]
fn the_manifest_and_the_compiler_take_the_same_module_names() {
    let good = ["Col·lecció", "Cafe\u{301}.Menu_2", "A‿b"].map(|name| (name, true));
    let bad = ["A²", "Ⓐ", "_A", "Shop.stock", "Shop.", "A-B"].map(|name| (name, false));
    for (name, is_good) in good.into_iter().chain(bad) {
        let (folder, file) = (Folder::new(), format!("src/{}.coal", name.replace('.', "/")));
        folder.write(&file, format!("module {name} {{ let n = 1 }}"));
        assert_eq!(folder.run(&format!("coal check {file}")).status == Some(0), is_good, "{name}");
        folder.write("coal.json", json!({"name": "app", "modules": [name]}).to_string());
        match is_good {
            true => folder.run("coal check").succeeds(),
            false => folder.run("coal check").ends(1, &["is not a module's path"]),
        };
    }
}

#[test]
fn a_manifest_may_have_a_mark_nulls_and_unknown_keys() {
    let manifest = "\u{feff}{\"name\": \"app\", \"modules\": [], \"version\": null,\r\n\
        \"dependencies\": null, \"c_sources\": [], \"licence\": \"MIT\"}\r\n";
    let utf16: Vec<u8> = manifest.encode_utf16().flat_map(u16::to_le_bytes).collect();
    for bytes in [manifest.as_bytes(), &utf16] {
        let project = Folder::new();
        project.write("coal.json", bytes).run("coal install").succeeds();
        assert_eq!(project.json("coal.lock.json"), json!({"packages": {}}));
    }
}

#[test]
fn a_file_outside_the_project_is_not_taken_for_a_part_of_it() {
    let tree = Folder::new();
    tree.write("loose/Main.coal", HELLO).write("app/coal.json", "not JSON");
    tree.folder("app").run("coal run ../loose/Main.coal").succeeds_quietly();
}
