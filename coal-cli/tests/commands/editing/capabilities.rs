//! The server sends only what the editor says that it understands.

use serde_json::{Value, json};

use super::{Editor, MAIN, STOCK, column, shop, usual_capabilities};

const UNTIDY: &str = "module Extra {\n  import List(reverse)\n  let one = 1\n}\n";
const TWICE: &str = "module Extra {\n  let one = 1\n  let one = 2\n}\n";

fn editor_with(capabilities: Value) -> Editor {
    Editor::launch(shop()).initialized(capabilities)
}

fn first_diagnostic(editor: &mut Editor, text: &str) -> Value {
    editor.open("Extra", text).codes("Extra");
    editor.diagnostics[&editor.uri("Extra")][0].clone()
}

fn actions(editor: &mut Editor, context: Value) -> Value {
    editor.open("Extra", UNTIDY).ask("codeAction", "Extra", "$reverse", json!({"context": context}))
}

#[test]
fn an_editor_without_capabilities_gets_the_plain_forms() {
    let mut editor = editor_with(json!({}));
    assert_eq!(editor.offers["renameProvider"], true);
    assert_eq!(editor.offers["positionEncoding"], "utf-16");
    assert_eq!(editor.offers["codeActionProvider"], Value::Null);
    let hover = editor.open("Main", MAIN).ask("hover", "Main", "$price(order", json!({}));
    let plain = "fun price(item : Item) : int32\n\nWhat one item costs.";
    assert_eq!(hover["contents"], json!({"kind": "plaintext", "value": plain}));
    let items = editor.ask("completion", "Main", "$price(order", json!({}));
    let item = |name| items.as_array().unwrap().iter().find(|it| it["label"] == name).unwrap();
    assert_eq!(item("price")["documentation"], "What one item costs.");
    assert_eq!(item("price")["insertTextFormat"], Value::Null);
    assert_eq!(item("Tea")["kind"], 4);
    let symbols =
        editor.open("Shop/Stock", STOCK).ask("documentSymbol", "Shop/Stock", "$module", json!({}));
    assert_eq!(column(&symbols, "name"), ["Item", "Tea", "Cake", "price"]);
    assert_eq!(symbols[1]["containerName"], "Item");
    assert_eq!(first_diagnostic(&mut editor, UNTIDY)["tags"], Value::Null);
    let twice = first_diagnostic(&mut editor, TWICE);
    assert_eq!(twice["relatedInformation"], Value::Null);
    assert!(twice["message"].as_str().unwrap().ends_with("Extra.coal:2: first defined here"));
    assert_eq!(actions(&mut editor, json!({"diagnostics": []})), json!([]));
    assert!(editor.requests.is_empty());
}

#[test]
fn a_capable_editor_gets_the_rich_forms() {
    let mut editor = editor_with(json!({
        "workspace": {"workspaceEdit": {"documentChanges": true}},
        "textDocument": {
            "rename": {"prepareSupport": true},
            "completion": {"completionItem": {"documentationFormat": ["markdown", "plaintext"]}},
            "publishDiagnostics": {"relatedInformation": true, "tagSupport": {"valueSet": [1]}},
        },
    }));
    assert_eq!(editor.offers["renameProvider"], json!({"prepareProvider": true}));
    let range = editor.open("Main", MAIN).ask("prepareRename", "Main", "let or$der", json!({}));
    assert_eq!(range, editor.range("Main", "order"));
    assert!(editor.try_ask("prepareRename", "Main", "in $println", json!({})).error.is_some());
    let edit = editor.ask("rename", "Main", "$price(order", json!({"newName": "cost"}));
    let documents = edit["documentChanges"].as_array().unwrap().iter();
    let documents: Vec<_> = documents.map(|it| &it["textDocument"]).collect();
    assert!(documents.contains(&&json!({"uri": editor.uri("Main"), "version": 1})));
    assert!(documents.contains(&&json!({"uri": editor.uri("Shop/Stock"), "version": null})));
    let items = editor.ask("completion", "Main", "$price(order", json!({}));
    let price = items.as_array().unwrap().iter().find(|it| it["label"] == "price").unwrap();
    assert_eq!(price["documentation"]["kind"], "markdown");
    assert_eq!(first_diagnostic(&mut editor, UNTIDY)["tags"], json!([1]));
    let related = &first_diagnostic(&mut editor, TWICE)["relatedInformation"];
    assert_eq!(column(related, "message"), ["first defined here"]);
}

#[test]
fn only_the_kinds_of_action_that_are_asked_for_are_given() {
    let mut editor = editor_with(usual_capabilities());
    for (only, count) in [(json!(null), 1), (json!(["quickfix"]), 1), (json!(["source"]), 0)] {
        let found = actions(&mut editor, json!({"diagnostics": [], "only": only}));
        assert_eq!(found.as_array().unwrap().len(), count, "{only}");
    }
}

#[test]
fn without_action_literals_a_fix_is_a_command() {
    let mut editor = editor_with(json!({"workspace": {"applyEdit": true}}));
    let command = actions(&mut editor, json!({"diagnostics": []}))[0].take();
    assert_eq!(editor.offers["executeCommandProvider"]["commands"], json!([command["command"]]));
    assert!(editor.send("workspace/executeCommand", command).error.is_none());
    assert_eq!(editor.requests[0].method, "workspace/applyEdit");
    let edits = &editor.requests[0].params["edit"]["changes"][editor.uri("Extra")];
    assert_eq!(editor.edited("Extra", edits), "module Extra {\n  let one = 1\n}\n");
}

#[test]
fn positions_are_in_the_encoding_that_the_editor_prefers() {
    for (encoding, column) in [("utf-8", 34), ("utf-16", 31), ("utf-32", 30)] {
        let mut editor = editor_with(json!({"general": {"positionEncodings": ["x", encoding]}}));
        assert_eq!(editor.offers["positionEncoding"], encoding);
        let range =
            first_diagnostic(&mut editor, "module Extra { let a = (\"é🦉\", zz) }")["range"].take();
        assert_eq!(range["start"], json!({"line": 0, "character": column}));
        let document = json!({"uri": editor.uri("Extra"), "version": 2});
        let changes = json!([{"range": range, "text": "true"}]);
        let change = json!({"textDocument": document, "contentChanges": changes});
        editor.notify("textDocument/didChange", change);
        assert!(editor.codes("Extra").is_empty());
    }
}

#[test]
fn files_on_the_disk_are_watched_if_the_editor_can() {
    let watching = json!({"didChangeWatchedFiles": {"dynamicRegistration": true}});
    let mut editor = editor_with(json!({"workspace": watching}));
    assert!(editor.open("Main", MAIN).codes("Main").is_empty());
    let [request] = &editor.requests[..] else { panic!("{:?}", editor.requests) };
    assert_eq!(request.method, "client/registerCapability");
    let watchers = &request.params["registrations"][0]["registerOptions"]["watchers"];
    assert_eq!(column(watchers, "globPattern"), ["**/*.coal", "**/coal.json", "**/coal.lock.json"]);
    editor.folder.write("src/Shop/Stock.coal", STOCK.replace("price", "cost"));
    let changes = json!([{"uri": editor.uri("Shop/Stock"), "type": 2}]);
    editor.notify("workspace/didChangeWatchedFiles", json!({"changes": changes}));
    assert_eq!(editor.codes("Main"), ["E0205"]);
}
