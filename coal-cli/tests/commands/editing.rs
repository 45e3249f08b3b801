//! `coal lsp`, over the protocol.

mod capabilities;
mod completion;
mod programs;
mod protocol;
mod shorthands;

use std::collections::BTreeMap;
use std::io::BufReader;
use std::process::{Child, ChildStdout, Stdio};

use lsp_server::{Message, Notification, Request, Response};
use serde_json::{Value, json};

use crate::support::{Folder, assert_holds};

const STOCK: &str = "module Shop.Stock {
  type Item = Tea | Cake(int32)

  /** What one item costs. */
  fun price(item : Item) : int32 = match(item) { | Tea => 2 | Cake(n) => n * 3 }
}
";
const MAIN: &str = "module Main {
  import IO(println)
  import Shop.Stock(Item, price)

  fun main() = let order = { item = Tea, count = 2 } in println((\"🦉🦉\", price(order.item)))
}
";

/// An editor that has started the server in a project of two modules.
struct Editor {
    folder: Folder,
    server: Child,
    output: BufReader<ChildStdout>,
    texts: BTreeMap<String, String>,
    /// By address.
    diagnostics: BTreeMap<String, Value>,
    /// What the server has asked of the editor.
    requests: Vec<Request>,
    /// What the server has said that it can do.
    offers: Value,
}

fn shop() -> Folder {
    let folder = Folder::new().project("shop", json!({}));
    folder.write("src/Shop/Stock.coal", STOCK).write("src/Main.coal", MAIN);
    folder
}

fn usual_capabilities() -> Value {
    json!({"textDocument": {
        "hover": {"contentFormat": ["markdown"]},
        "documentSymbol": {"hierarchicalDocumentSymbolSupport": true},
        "codeAction": {"codeActionLiteralSupport": {"codeActionKind": {"valueSet": ["quickfix"]}}},
    }})
}

impl Editor {
    fn start() -> Editor {
        Editor::start_in(shop())
    }

    fn start_in(folder: Folder) -> Editor {
        Editor::launch(folder).initialized(usual_capabilities())
    }

    /// Has sent nothing yet.
    fn launch(folder: Folder) -> Editor {
        let mut command = folder.command("coal lsp");
        command.env_remove("XDG_CACHE_HOME").stdin(Stdio::piped()).stdout(Stdio::piped());
        let mut server = command.stderr(Stdio::null()).spawn().unwrap();
        let output = BufReader::new(server.stdout.take().unwrap());
        let (texts, diagnostics, requests, offers) = Default::default();
        Editor { folder, server, output, texts, diagnostics, requests, offers }
    }

    fn initialized(mut self, capabilities: Value) -> Editor {
        let response = self.send("initialize", json!({"capabilities": capabilities}));
        self.offers = response.result.unwrap()["capabilities"].take();
        self.notify("initialized", json!({}));
        self
    }

    fn uri(&self, file: &str) -> String {
        format!("{}/src/{file}.coal", self.folder.url()).replace(' ', "%20")
    }

    fn notify(&mut self, method: &str, params: Value) {
        Message::from(Notification::new(method.into(), params))
            .write(self.server.stdin.as_mut().unwrap())
            .unwrap();
    }

    fn send(&mut self, method: &str, params: Value) -> Response {
        let request = Request::new(1.into(), method.into(), params);
        Message::from(request).write(self.server.stdin.as_mut().unwrap()).unwrap();
        loop {
            match Message::read(&mut self.output).unwrap().expect("the server has ended") {
                Message::Response(response) => return response,
                Message::Notification(Notification { mut params, .. }) => {
                    let uri = params["uri"].as_str().unwrap().to_owned();
                    self.diagnostics.insert(uri, params["diagnostics"].take());
                }
                Message::Request(request) => self.requests.push(request),
            }
        }
    }

    fn open(&mut self, file: &str, text: &str) -> &mut Editor {
        let document =
            json!({"uri": self.uri(file), "languageId": "coal", "version": 1, "text": text});
        self.notify("textDocument/didOpen", json!({"textDocument": document}));
        self.texts.insert(file.into(), text.into());
        self
    }

    /// The position of the `$` in a piece of the file.
    fn position(&self, file: &str, marked: &str) -> Value {
        let text = &self.texts[file];
        let start = text.find(&marked.replace('$', "")).unwrap_or_else(|| panic!("no {marked:?}"));
        let before = &text[..start + marked.find('$').unwrap()];
        let column = before.rsplit('\n').next().unwrap().encode_utf16().count();
        json!({"line": before.matches('\n').count(), "character": column})
    }

    fn range(&self, file: &str, piece: &str) -> Value {
        let [start, end] = [format!("${piece}"), format!("{piece}$")];
        json!({"start": self.position(file, &start), "end": self.position(file, &end)})
    }

    fn replace(&mut self, file: &str, old: &str, new: &str) {
        let change = json!({"range": self.range(file, old), "text": new});
        let document = json!({"uri": self.uri(file), "version": 2});
        self.notify(
            "textDocument/didChange",
            json!({"textDocument": document, "contentChanges": [change]}),
        );
        self.texts.insert(file.into(), self.texts[file].replacen(old, new, 1));
    }

    fn try_ask(&mut self, what: &str, file: &str, marked: &str, mut params: Value) -> Response {
        let position = self.position(file, marked);
        params["textDocument"] = json!({"uri": self.uri(file)});
        params["range"] = json!({"start": position, "end": position});
        params["position"] = position;
        self.send(&format!("textDocument/{what}"), params)
    }

    fn ask(&mut self, what: &str, file: &str, marked: &str, params: Value) -> Value {
        let response = self.try_ask(what, file, marked, params);
        assert!(response.error.is_none(), "{response:?}");
        response.result.unwrap_or_default()
    }

    fn hover(&mut self, file: &str, marked: &str) -> String {
        self.ask("hover", file, marked, json!({}))["contents"]["value"]
            .as_str()
            .unwrap_or_default()
            .into()
    }

    fn completions(&mut self, file: &str, marked: &str) -> Vec<String> {
        column(&self.ask("completion", file, marked, json!({})), "label")
    }

    fn codes(&mut self, file: &str) -> Vec<String> {
        self.send("coal/wait", json!({}));
        self.diagnostics.get(&self.uri(file)).map(|list| column(list, "code")).unwrap_or_default()
    }

    /// The text of a file after edits to it.
    fn edited(&self, file: &str, edits: &Value) -> String {
        let mut text = self
            .texts
            .get(file)
            .cloned()
            .unwrap_or_else(|| self.folder.read(&format!("src/{file}.coal")));
        for edit in edits.as_array().unwrap().iter().rev() {
            let [start, end] = ["start", "end"].map(|end| offset(&text, &edit["range"][end]));
            text.replace_range(start..end, edit["newText"].as_str().unwrap());
        }
        text
    }

    fn apply_fix(&mut self, file: &str, marked: &str) {
        let actions = self.ask("codeAction", file, marked, json!({"context": {"diagnostics": []}}));
        let text = self.edited(file, &actions[0]["edit"]["changes"][self.uri(file)]);
        self.open(file, &text);
    }
}

impl Drop for Editor {
    fn drop(&mut self) {
        self.server.stdin.take();
        self.server.wait().unwrap();
    }
}

fn column(list: &Value, key: &str) -> Vec<String> {
    list.as_array().unwrap().iter().map(|item| item[key].as_str().unwrap().to_owned()).collect()
}

fn offset(text: &str, position: &Value) -> usize {
    let [line, column] = ["line", "character"].map(|key| position[key].as_u64().unwrap() as usize);
    let start: usize = text.split_inclusive('\n').take(line).map(str::len).sum();
    start
        + String::from_utf16(&text[start..].encode_utf16().take(column).collect::<Vec<_>>())
            .unwrap()
            .len()
}

#[test]
fn diagnostics_follow_unsaved_edits_across_modules() {
    let mut editor = Editor::start();
    assert!(editor.open("Shop/Stock", STOCK).codes("Main").is_empty());
    editor.replace("Shop/Stock", "Tea | Cake", "Coffee | Cake");
    assert_eq!([editor.codes("Main"), editor.codes("Shop/Stock")], [["E0209"], ["E0209"]]);
    editor.notify(
        "textDocument/didClose",
        json!({"textDocument": {"uri": editor.uri("Shop/Stock")}}),
    );
    assert!(editor.open("Main", MAIN).codes("Main").is_empty());
    assert!(editor.codes("Shop/Stock").is_empty());
}

#[test]
fn positions_count_utf16_units() {
    let mut editor = Editor::start();
    editor.open("Main", &MAIN.replace('\n', "\r\n")).replace("Main", "order.item)", "true)");
    assert_eq!(editor.codes("Main"), ["E0301"]);
    let diagnostic = &editor.diagnostics[&editor.uri("Main")][0];
    assert_eq!(diagnostic["range"], editor.range("Main", "true"));
    assert_holds(diagnostic["message"].as_str().unwrap(), &["expected `Item`, found `bool`"]);
}

#[test]
fn hover_shows_types_and_docs() {
    let mut editor = Editor::start();
    let price = editor.open("Main", MAIN).hover("Main", "pr$ice(order");
    assert_eq!(price, "```coal\nfun price(item : Item) : int32\n```\n\nWhat one item costs.");
    assert_holds(
        &editor.hover("Main", "let $order"),
        &["order : { count : a, item : Item } with (Numeric<a>)"],
    );
    assert_holds(&editor.hover("Main", "order.it$em"), &["item : Item"]);
    assert_holds(&editor.hover("Main", "($Item,"), &["type Item = Tea | Cake(int32)"]);
    assert_holds(&editor.hover("Main", "fun $main"), &["fun main() : IO<unit>"]);
    assert_eq!(editor.hover("Main", "f$un main"), "");
}

#[test]
fn hover_shows_the_type_that_a_hole_needs() {
    let mut editor = Editor::start();
    editor.open("Main", "module Main { fun f(n : int32) = (n * ?factor, -?) }");
    assert_eq!(editor.codes("Main"), ["W0302", "W0302"]);
    assert_eq!(editor.hover("Main", "?fac$tor"), "```coal\n?factor : int32\n```");
    assert_eq!(editor.hover("Main", "-?$"), "```coal\n? : a with (Numeric<a>)\n```");
}

#[test]
fn definitions_are_found_also_in_the_standard_library() {
    let mut editor = Editor::start();
    editor.open("Main", MAIN).open("Shop/Stock", STOCK);
    let found = editor.ask("definition", "Main", "= $Tea", json!({}));
    assert_eq!(
        found,
        json!({"uri": editor.uri("Shop/Stock"), "range": editor.range("Shop/Stock", "Tea")})
    );
    let found = editor.ask("definition", "Main", "($order.item", json!({}));
    assert_eq!(found["range"], editor.range("Main", "order"));
    let found = editor.ask("definition", "Main", "in $println", json!({}));
    let text =
        std::fs::read_to_string(found["uri"].as_str().unwrap().strip_prefix("file://").unwrap())
            .unwrap();
    let start = offset(&text, &found["range"]["start"]);
    assert!(text[..start].ends_with("fun ") && text[start..].starts_with("println("));
    let document = json!({"uri": found["uri"], "languageId": "coal", "version": 1, "text": text});
    editor.notify("textDocument/didOpen", json!({"textDocument": document}));
    let place = json!({"textDocument": {"uri": found["uri"]}, "position": found["range"]["start"]});
    assert_holds(
        &editor.send("textDocument/hover", place).result.unwrap().to_string(),
        &["with (Show<a>)"],
    );
    assert_eq!(editor.diagnostics[found["uri"].as_str().unwrap()], json!([]));
}

#[test]
fn references_and_renaming_reach_files_that_are_not_open() {
    let loose = Folder::new().folder("no project");
    loose.write("src/Shop/Stock.coal", STOCK).write("src/Main.coal", MAIN);
    for mut editor in [Editor::start(), Editor::start_in(loose)] {
        let context = json!({"context": {"includeDeclaration": false}});
        let found =
            editor.open("Shop/Stock", STOCK).ask("references", "Shop/Stock", "fun $price", context);
        assert_eq!(column(&found, "uri"), [editor.uri("Main"), editor.uri("Main")]);
        let changes = &editor.ask("rename", "Shop/Stock", "fun $price", json!({"newName": "cost"}))
            ["changes"];
        for (file, text) in [("Main", MAIN), ("Shop/Stock", STOCK)] {
            assert_eq!(
                editor.edited(file, &changes[editor.uri(file)]),
                text.replace("price", "cost")
            );
        }
    }
}

#[test]
fn renaming_keeps_the_meaning_or_is_refused() {
    let mut editor = Editor::start();
    let text = "module Extra { fun f({ size }, o) = match(o) { | Ok(n) or Err(n) => n + size } }";
    editor.open("Main", MAIN).open("Extra", text);
    for (marked, expected) in
        [("+ $size", "({ size = x }, o)"), ("=> $n", "Ok(x) or Err(x) => x + size")]
    {
        let changes = &editor.ask("rename", "Extra", marked, json!({"newName": "x"}))["changes"];
        assert_holds(&editor.edited("Extra", &changes[editor.uri("Extra")]), &[expected]);
    }
    for (marked, name, reason) in [
        ("in $println", "say", "standard library"),
        (" $price(order", "order", "already means"),
        (" $price(order", "Cost", "same sort"),
        (" $price(order", "match", "same sort"),
        ("order.$item", "thing", "no declaration"),
    ] {
        let error =
            editor.try_ask("rename", "Main", marked, json!({"newName": name})).error.unwrap();
        assert_holds(&error.message, &[reason]);
    }
}

#[test]
fn completion_offers_names_fields_and_modules() {
    let mut editor = Editor::start();
    let has = |found: &[String], name: &str| found.iter().any(|it| it == name);
    let names = editor.open("Main", MAIN).completions("Main", "price(or$der");
    assert!(["order", "price", "Tea", "Some", "main"].iter().all(|name| has(&names, name)));
    assert!(!has(&editor.completions("Main", "item = T$ea"), "order"));
    editor.replace("Main", "order.item)", "order.)");
    assert_eq!(editor.completions("Main", "order.$)"), ["count", "item"]);
    editor.replace(
        "Main",
        "import IO(",
        "import namespace List\n  import Coal.\n  import String(\n  import IO(",
    );
    assert!(has(&editor.completions("Main", "import Coal.$"), "Monad"));
    assert!(has(&editor.completions("Main", "import String($"), "intercalate"));
    assert!(has(&editor.completions("Main", "import namespace L$ist"), "Shop.Stock"));
    editor.replace("Main", "order.)", "List.)");
    assert!(has(&editor.completions("Main", "(List.$)"), "reverse"));
}

#[test]
fn fields_are_completed_in_open_brackets_and_along_chains() {
    let mut editor = Editor::start();
    for (line, marked, expected) in [
        ("fun f(p : { x : bool }) = match(p) { | w => [(w.", "(w.$", &["x"][..]),
        ("fun f(feed : Feed) = (feed).Later.", ".Later.$", &["Later", "Now"]),
    ] {
        let cotype = "cotype Feed = { Now : bool, Later : Feed }";
        editor.open("Extra", &format!("module Extra {{\n  {cotype}\n  {line}\n}}\n"));
        assert_eq!(editor.completions("Extra", marked), expected);
    }
}

#[test]
fn a_file_that_does_not_parse_is_still_served() {
    let mut editor = Editor::start();
    editor.open("Main", &MAIN.replace("  fun main", "  fun half(whole) = (1 + wh\n\n  fun main"));
    assert_eq!(editor.codes("Main").len(), 1);
    assert_holds(&editor.hover("Main", "$price(order"), &["int32"]);
    assert!(editor.completions("Main", "+ wh$").contains(&"whole".to_owned()));
    assert_eq!(
        editor.ask(
            "formatting",
            "Main",
            "$module",
            json!({"options": {"tabSize": 2, "insertSpaces": true}})
        ),
        Value::Null
    );
}

#[test]
fn symbols_and_formatting() {
    let mut editor = Editor::start();
    let symbols =
        editor.open("Shop/Stock", STOCK).ask("documentSymbol", "Shop/Stock", "$module", json!({}));
    assert_eq!(column(&symbols, "name"), ["Item", "price"]);
    assert_eq!(column(&symbols[0]["children"], "name"), ["Tea", "Cake"]);
    assert_eq!(symbols[0]["range"], editor.range("Shop/Stock", "type Item = Tea | Cake(int32)"));
    editor.open("Extra", "module Extra{let  owl=\"🦉\"}");
    let edits = editor.ask(
        "formatting",
        "Extra",
        "$module",
        json!({"options": {"tabSize": 2, "insertSpaces": true}}),
    );
    let expected =
        editor.folder.run_with_input("coal fmt -", &editor.texts["Extra"]).succeeds().output;
    assert_eq!(editor.edited("Extra", &edits), expected);
}

#[test]
fn quick_fixes_add_imports_and_clauses() {
    let mut editor = Editor::start();
    editor.open("Extra", "module Extra {\n  let sold = int32_to_string(price(Tea))\n}\n");
    for marked in ["$int32_to_string(", "$price(", "($Tea"] {
        editor.apply_fix("Extra", marked);
    }
    assert_holds(
        &editor.texts["Extra"],
        &["import String(int32_to_string)\n  import Shop.Stock(price, Item)\n"],
    );
    assert!(editor.codes("Extra").is_empty());
    editor.open("Shop/Stock", &STOCK.replace("| Tea => 2 ", "")).apply_fix("Shop/Stock", "$match");
    assert_holds(&editor.texts["Shop/Stock"], &["{ | Cake(n) => n * 3 | Tea => ? }"]);
}

#[test]
fn no_message_brings_the_server_down() {
    let mut editor = Editor::start();
    editor.open("Main", MAIN);
    editor.notify("textDocument/didChange", json!({"textDocument": 7}));
    assert_eq!(editor.send("textDocument/hover", json!([])).error.unwrap().code, -32602);
    assert_eq!(editor.send("no/such/method", json!({})).error.unwrap().code, -32601);
    let far = json!({"line": u32::MAX, "character": u32::MAX});
    for uri in [editor.uri("Main"), editor.uri("Absent"), "untitled:1".into()] {
        let response = editor.send(
            "textDocument/completion",
            json!({"textDocument": {"uri": uri}, "position": far}),
        );
        assert!(response.error.is_none());
    }
    for (end, _) in MAIN.char_indices().step_by(5) {
        editor.open("Main", &MAIN[..end]);
        for what in ["hover", "completion", "documentSymbol"] {
            editor.ask(what, "Main", &format!("{}$", &MAIN[..end]), json!({}));
        }
    }
    editor.send("shutdown", Value::Null);
    editor.notify("exit", Value::Null);
    assert!(editor.server.wait().unwrap().success());
}

#[test]
fn a_dependency_is_known_by_its_plain_path_and_only_its_errors_are_shown() {
    let tree = Folder::new();
    let untidy =
        |name: &str| format!("module {name} {{ fun {}(unused) = 1 }}", name.to_lowercase());
    tree.project("near", json!({})).write("src/Near.coal", untidy("Near"));
    tree.project("far", json!({})).write("src/Far.coal", untidy("Far")).release("v1.0.0");
    let app = tree.project("app", json!({"near": {"path": "../near"}, "far": {"git": "../far"}}));
    app.run("coal install").succeeds();
    let mut editor = Editor::start_in(app);
    editor.open("Main", "module Main { import Near(near) import Far(far) let x = near(far(())) }");
    let place = editor.ask("definition", "Main", "= $near", json!({}));
    let near = format!("{}/near/src/Near.coal", tree.url());
    assert_eq!(place["uri"], near);
    editor.diagnostics.retain(|_, list| *list != json!([]));
    assert_eq!(Vec::from_iter(editor.diagnostics.keys()), [&near]);
}

#[test]
fn a_faulty_manifest_is_pointed_out_until_it_is_mended() {
    let mut editor = Editor::start();
    let (manifest, sound) =
        (format!("{}/coal.json", editor.folder.url()), editor.folder.read("coal.json"));
    editor.folder.write("coal.json", "{\n  name");
    editor.open("Main", MAIN).codes("Main");
    assert_eq!(editor.diagnostics[&manifest][0]["range"]["start"]["line"], 1);
    editor.folder.write("coal.json", sound);
    editor.open("Main", MAIN).codes("Main");
    assert_eq!(editor.diagnostics[&manifest], json!([]));
}

#[test]
fn renaming_waits_for_an_instance_that_does_not_parse() {
    let mut editor = Editor::start();
    let main = "module Main {\n  let size = 1\n  instance T<bool> { fun m(_) = size + }\n}";
    editor.open("Main", main);
    let response = editor.try_ask("rename", "Main", "let $size", json!({"newName": "count"}));
    assert_holds(&response.error.unwrap().message, &["mend that first"]);
}
