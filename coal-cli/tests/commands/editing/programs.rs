//! Which files the editor checks together, in projects with packages, tests, strays and links.

use serde_json::{Value, json};

use super::{Editor, column};
use crate::namespaces::app_with_twins;
use crate::support::{Folder, assert_holds};

const INSTANCE: &str = "instance Semigroup<bool> { fun `<>`(a, b) = a && b }";
const NEEDS_INSTANCE: &str = "let both = true <> false";

fn module(path: &str, definitions: &str) -> String {
    format!("module {path} {{\n  {definitions}\n}}\n")
}

impl Editor {
    /// Opens a file by its address, and gives the start of the text's first `word` as a place.
    pub(super) fn open_at(&mut self, uri: &str, text: &str, word: &str) -> Value {
        let document = json!({"uri": uri, "languageId": "coal", "version": 1, "text": text});
        self.notify("textDocument/didOpen", json!({"textDocument": document}));
        self.texts.insert(uri.into(), text.into());
        json!({"textDocument": {"uri": uri}, "position": self.position(uri, &format!("${word}"))})
    }

    /// The address of each file with a message.
    fn flagged(&mut self) -> Vec<String> {
        self.send("coal/wait", json!({}));
        self.diagnostics.iter().filter(|it| *it.1 != json!([])).map(|it| it.0.clone()).collect()
    }

    fn renamed_files(&mut self, file: &str, marked: &str) -> Vec<String> {
        let edit = self.ask("rename", file, marked, json!({"newName": "renamed"}));
        let mut files = Vec::from_iter(edit["changes"].as_object().unwrap().keys().cloned());
        files.sort();
        files
    }
}

#[test]
fn a_packages_modules_are_told_apart_from_the_projects() {
    let mut editor = Editor::start_in(app_with_twins());
    let main = editor.folder.read("src/Main.coal");
    assert_eq!(editor.open("Main", &main).flagged(), [""; 0]);
    assert_holds(&editor.hover("Main", "import Right.$Lib"), &["module Right.Lib"]);
    let place = editor.ask("definition", "Main", ", $value]", json!({}));
    assert!(place["uri"].as_str().unwrap().ends_with("/right/src/Lib.coal"));
    let context = json!({"context": {"includeDeclaration": false}});
    let uses = editor.ask("references", "Main", "CoalLeft.Lib.$value", context);
    assert_eq!(column(&uses, "uri"), [editor.uri("Main")]);
    let own = ["Lib", "Main", "Util"].map(|file| editor.uri(file));
    assert_eq!(editor.renamed_files("Main", "[$name"), own);
    let refusal = editor.try_ask("rename", "Main", ", $value]", json!({"newName": "worth"}));
    assert_holds(&refusal.error.unwrap().message, &["not the project's own"]);
}

#[test]
fn an_installed_file_is_served_as_part_of_its_package() {
    let mut editor = Editor::start_in(app_with_twins());
    let main = editor.folder.read("src/Main.coal");
    let place = editor.open("Main", &main).ask("definition", "Main", "Lib.$value,", json!({}));
    let uri = place["uri"].as_str().unwrap();
    let text = std::fs::read_to_string(uri.strip_prefix("file://").unwrap()).unwrap();
    let place = editor.open_at(uri, &text, "Util");
    // It stays in its package when the program stops importing it.
    for main in [main, module("Main", "")] {
        let hover = editor.open("Main", &main).send("textDocument/hover", place.clone());
        assert_holds(&hover.result.unwrap().to_string(), &["module CoalLeft.Util"]);
    }
}

#[test]
fn completion_and_fixes_offer_modules_that_nothing_imports_yet() {
    let app = app_with_twins();
    app.write("../right/src/Deep/Extra.coal", module("Deep.Extra", "let spare = true"));
    let mut editor = Editor::start_in(app);
    editor.open("Main", &module("Main", "import Right."));
    assert_eq!(editor.completions("Main", "Right.$"), ["Deep.Extra", "Lib", "Main", "Util"]);
    editor.open("Main", &module("Main", "import Right.Deep.Extra("));
    assert_eq!(editor.completions("Main", "Extra($"), ["spare"]);
    editor.open("Main", &module("Main", "let used = spare")).apply_fix("Main", "$spare");
    assert_holds(&editor.texts["Main"], &["import Right.Deep.Extra(spare)"]);
    assert_eq!(editor.flagged(), [""; 0]);
}

#[test]
fn the_instances_of_strays_and_tests_do_not_count_for_the_program() {
    let app = Folder::new().project("app", json!({}));
    let (stray, main) = (module("Stray", INSTANCE), module("Main", NEEDS_INSTANCE));
    app.write("src/Stray.coal", &stray).write("src/Main.coal", &main);
    app.write("tests/Trial.coal", module("Trial", &format!("{INSTANCE} {NEEDS_INSTANCE}")));
    app.write("src/Closed.coal", module("Closed", "let wrong = nothing"));
    let errors = app.run("coal check").ends(1, &[]).errors;
    let mut editor = Editor::start_in(app);
    assert_eq!(editor.open("Main", &main).open("Stray", &stray).flagged(), [editor.uri("Main")]);
    assert_holds(&errors, &[&editor.codes("Main")[0]]);
    editor.open("Main", &module("Main", &format!("{INSTANCE} {NEEDS_INSTANCE}")));
    assert_eq!(editor.flagged(), [editor.uri("Stray")]);
    assert_eq!(editor.codes("Stray"), ["H0201"]);
    editor.open("Stray", &module("Stray", NEEDS_INSTANCE));
    assert_eq!(editor.flagged(), [editor.uri("Stray")]);
    assert_eq!(editor.codes("Stray"), ["H0201", "E0401"]);
}

#[test]
fn loose_files_are_checked_together_only_if_one_imports_the_other() {
    let mut editor = Editor::start_in(Folder::new());
    editor.open("Lib", &module("Lib", NEEDS_INSTANCE)).open("Main", &module("Main", INSTANCE));
    assert_eq!(editor.flagged(), [editor.uri("Lib")]);
    editor.open("Main", &module("Main", &format!("import Lib(both) {INSTANCE} let x = both")));
    assert_eq!(editor.flagged(), [""; 0]);
}

#[test]
fn tests_see_the_sources_and_renaming_sees_the_tests() {
    let app = Folder::new().project("app", json!({}));
    let (lib, user) = (module("Lib", "let one = true"), "import Lib(one) let uno = one");
    app.write("src/Lib.coal", &lib).write("src/Main.coal", module("Main", user));
    app.write("tests/Main.coal", module("Main", user)).write("tests/Aid.coal", module("Aid", ""));
    let test = format!("{}/tests/Main.coal", app.url());
    let mut editor = Editor::start_in(app);
    let users = [editor.uri("Lib"), editor.uri("Main"), test.clone()];
    assert_eq!(editor.open("Lib", &lib).renamed_files("Lib", "$one"), users);
    assert_eq!(editor.open("Lib", &module("Lib", "")).flagged(), users[1..]);
    editor.open("Lib", &lib).open("Main", &module("Main", "import namespace Aid"));
    assert_eq!(editor.codes("Main"), ["E0201"]);
}

#[test]
fn what_the_manifest_asks_for_in_vain_is_shown_in_it() {
    for (keys, expected) in [
        (json!({"modules": ["Gone"]}), "it lists the module Gone"),
        (json!({"modules": [], "entry_point": "Gone.main"}), "there is no module `Gone`"),
        (json!({"modules": [], "dependencies": {"far": {"git": "../far"}}}), "coal install"),
    ] {
        let (app, mut manifest) = (Folder::new(), keys);
        manifest["name"] = json!("app");
        let uri = format!("{}/coal.json", app.write("coal.json", manifest.to_string()).url());
        app.run("coal check").ends(1, &[expected]);
        let mut editor = Editor::start_in(app);
        assert_eq!(editor.open("Main", &module("Main", "")).flagged(), [uri.as_str()]);
        assert_holds(&column(&editor.diagnostics[&uri], "message").concat(), &[expected]);
    }
}

#[cfg(unix)]
#[test]
fn a_source_folder_may_lie_elsewhere_and_be_opened_by_any_path() {
    for (listed, opened) in
        [("../shared", "shared"), ("linked", "shared"), ("../shared", "app/linked")]
    {
        let tree = Folder::new();
        let app = tree.folder("app");
        let manifest = json!({"name": "app", "modules": ["Main"], "source_dirs": [listed]});
        let main = module("Main", "import Shop.Far(far) let x = far");
        let far = module("Shop.Far", "import Near(near) let far = near");
        app.write("coal.json", manifest.to_string()).write("src/Main.coal", &main);
        app.write("src/Near.coal", module("Near", "let near = true"));
        tree.write("shared/Shop/Far.coal", &far);
        std::os::unix::fs::symlink("../shared", app.path.join("linked")).unwrap();

        let (mut editor, uri) =
            (Editor::start_in(app), format!("{}/{opened}/Shop/Far.coal", tree.url()));
        let place = editor.open_at(&uri, &far, "far");
        assert_eq!(editor.flagged(), [""; 0]);
        let hover = editor.send("textDocument/hover", place).result.unwrap();
        assert_holds(&hover.to_string(), &["far : bool"]);
        let mut users = [editor.uri("Main"), uri.clone()];
        users.sort();
        assert_eq!(editor.open("Main", &main).renamed_files("Main", "= $far"), users);
        editor.open_at(&uri, &module("Shop.Far", "let other = nothing"), "other");
        assert_eq!(editor.flagged(), users);
    }
}
