//! Importing from packages, in each command.

use serde_json::{Value, json};

use crate::support::{Folder, assert_holds};

const IMPORTS: &str = "import Util(name) import namespace CoalLeft.Lib import Right.Lib(value)";
const NAMES: &str = "[name, CoalLeft.Lib.value, value]";
const PRINTED: &str = "[\"app\", \"left\", \"right\"]";

/// A project whose `Util` has its name, and whose `Lib` passes that on.
fn package(tree: &Folder, folder: &str, name: &str, dependencies: Value) -> Folder {
    let package = tree.project(folder, dependencies);
    package.write("src/Util.coal", format!("module Util {{ let name = \"{name}\" }}"));
    package.write("src/Lib.coal", "module Lib { import Util(name) let value = name }");
    package
}

fn printing(imports: &str, expression: &str) -> String {
    format!("module Main {{ import IO(println) {imports} fun main() = println({expression}) }}")
}

/// A project with one package from git and one by path. All three have the same modules.
pub fn app_with_twins() -> Folder {
    let tree = Folder::new();
    package(&tree, "left", "left", json!({})).release("v1.0.0");
    package(&tree, "right", "right", json!({}));
    let needs = json!({"coal-left": {"git": "../left"}, "right": {"path": "../right"}});
    let app = package(&tree, "app", "app", needs);
    app.write("src/Main.coal", printing(IMPORTS, NAMES));
    app.run("coal install").ends(0, &["Installed"]);
    app
}

#[test]
fn each_command_gives_each_package_its_own_modules() {
    let app = app_with_twins();
    app.run("coal check").ends(0, &["hint[H0201]", "src/Lib.coal"]);
    for line in ["coal check src", "coal check src ../right/src/Lib.coal"] {
        app.run(line).succeeds_quietly();
    }
    for line in ["coal build", "coal compile src/Main.coal -o compiled", "coal doc", "coal fmt"] {
        app.run(line).succeeds();
    }
    for line in ["coal run", "coal run src/Main.coal", "./app", "./compiled"] {
        app.run(line).prints(&format!("{PRINTED}\n"));
    }
    let test = format!("fun test_names() = {NAMES} |. equals({PRINTED})");
    app.write(
        "tests/Names.coal",
        format!("module Names {{ import Test(equals) {IMPORTS} {test} }}"),
    );
    assert_holds(&app.run("coal test").succeeds().output, &["1 passed"]);
}

#[test]
fn the_repl_reaches_a_packages_module_in_every_way() {
    let app = app_with_twins();
    for (entries, name) in [
        ("Lib.value", "app"),
        ("CoalLeft.Lib.value", "left"),
        ("import Right.Lib(value)\nvalue", "right"),
        (":load CoalLeft.Lib\nvalue", "left"),
        (":load ../right/src/Lib.coal\n:reload\nvalue", "right"),
    ] {
        app.run_with_input("coal repl", entries).prints(&format!("\"{name}\" : string\n"));
    }
    let page = app.run_with_input("coal repl", ":doc Right.Lib").output;
    assert_holds(&page, &["module Right.Lib", "value : string"]);
}

#[test]
fn a_package_imports_its_own_dependency_by_namespace() {
    let tree = Folder::new();
    let base = tree.folder("base");
    base.write("coal.json", r#"{"name": "base", "modules": [], "source_dirs": ["lib"]}"#);
    base.write("lib/Data/Text.coal", "module Data.Text { type Text = Text let empty = Text }");
    let mid = tree.project("mid", json!({"coal-base": {"path": "../base"}}));
    mid.write("src/Mid.coal", "module Mid(empty) { import CoalBase.Data.Text(empty) }");
    let app = tree.project("app", json!({"mid": {"path": "../mid"}}));
    let imports = "import namespace Mid.Mid import Data.Text(Text)";
    app.write("src/Main.coal", printing(imports, "Mid.Mid.empty == Text"));
    app.run("coal run").prints("true\n");
    app.write("src/Main.coal", printing("import Base.Data.Text(empty)", "empty"));
    app.run("coal check").ends(1, &["E0201", "did you mean `CoalBase.Data.Text`?"]);
}

#[test]
fn the_files_of_an_installed_package_see_its_dependencies() {
    let tree = Folder::new();
    package(&tree, "base", "base", json!({})).release("v1.0.0");
    let mid = package(&tree, "mid", "mid", json!({"base": {"git": "../base"}}));
    let text = "module Both { import Base.Lib(value) import Util(name) let both = [value, name] }";
    mid.write("src/Both.coal", text).release("v1.0.0");
    let app = package(&tree, "app", "app", json!({"mid": {"git": "../mid"}}));
    app.write("src/Util.coal", "module Util {}").run("coal install").succeeds();
    app.run_script("coal check .coal/packages/mid/*/src/Both.coal").succeeds_quietly();
    app.run_script("coal doc -o pages .coal/packages/mid/*/src/Both.coal").succeeds();
    assert_holds(&app.read("pages/Mid.Both.md"), &["both : List<string>"]);
}

#[test]
fn a_file_that_is_reached_in_two_ways_is_one_module() {
    let tree = Folder::new();
    tree.project("kit", json!({})).write("src/Unit.coal", "module Unit { type Unit = Unit }");
    let needs = json!({"one": {"path": "../kit"}, "two": {"path": "../app/../kit"}});
    let app = tree.project("app", needs);
    let imports = "import namespace One.Unit import namespace Two.Unit import namespace Unit";
    app.write("src/Main.coal", printing(imports, "[One.Unit.Unit, Two.Unit.Unit, Unit.Unit]"));
    for line in ["coal run", "coal run -I ../kit/src src/Main.coal"] {
        app.run(line).prints("[Unit, Unit, Unit]\n");
    }
}

#[test]
fn a_packages_main_is_not_that_of_a_library() {
    let tree = Folder::new();
    let kit = package(&tree, "kit", "kit", json!({}));
    let manifest =
        json!({"name": "lib", "modules": ["Util"], "dependencies": {"kit": {"path": "../kit"}}});
    let library = tree.folder("lib");
    library.write("coal.json", manifest.to_string());
    library.run("coal run --entry-point Kit.Main.main").prints(&kit.run("coal run").output);
    kit.write("src/Main.coal", "module Main {}");
    library.run("coal check").succeeds_quietly();
    library.run("coal doc").succeeds();
    assert!(library.has(".build/doc/Kit.Util.md"));
}

#[test]
fn an_install_says_how_to_import_a_hidden_module() {
    let tree = Folder::new();
    tree.folder("kit").write("coal.json", r#"{"name": "kit", "modules": ["Util"]}"#);
    let needs = json!({"art-kit": {"path": "../kit"}});
    let manifest = json!({"name": "app", "modules": ["Util"], "dependencies": needs});
    let outcome = tree.folder("app").write("coal.json", manifest.to_string()).run("coal install");
    outcome.ends(0, &["hides that of art-kit, which is imported as ArtKit.Util"]);
}
