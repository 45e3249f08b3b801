//! URIs, the order of a conversation, and messages that are wrong.

use std::io::{BufRead, Write};

use serde_json::{Value, json};

use super::{Editor, MAIN, STOCK, column, shop};
use crate::support::{Folder, assert_holds};

fn framed(body: impl AsRef<[u8]>) -> Vec<u8> {
    let body = body.as_ref();
    [format!("Content-Length: {}\r\n\r\n", body.len()).as_bytes(), body].concat()
}

impl Editor {
    /// Sends bytes and then a sound request, and gives the errors that come before its answer.
    fn errors_for(&mut self, bytes: &[u8]) -> Vec<Value> {
        let probe = framed(r#"{"id": "probe", "method": "coal/wait"}"#);
        self.server.stdin.as_mut().unwrap().write_all(&[bytes, &probe].concat()).unwrap();
        let mut errors = Vec::new();
        loop {
            let mut headers = String::new();
            while !headers.ends_with("\r\n\r\n") {
                assert_ne!(self.output.read_line(&mut headers).unwrap(), 0, "the server has ended");
            }
            let mut body = vec![0; headers["Content-Length:".len()..].trim().parse().unwrap()];
            std::io::Read::read_exact(&mut self.output, &mut body).unwrap();
            let message: Value = serde_json::from_slice(&body).unwrap();
            if message["id"] == "probe" {
                return errors;
            }
            errors.extend(message.get("error").cloned());
        }
    }
}

#[test]
fn replies_spell_a_uri_as_the_editor_does() {
    for (name, spelling) in [
        ("[draft]", "[draft]"),
        ("[draft]", "%5bdraft%5D"),
        ("a b", "a b"),
        ("a b", "a%20b"),
        ("é🦉", "é🦉"),
        ("é", "%c3%a9"),
        ("c++ & c#", "c++%20&%20c%23"),
        ("100%", "100%"),
        ("{a|b}^", "{a|b}^"),
    ] {
        let tree = Folder::new();
        let folder = tree.folder(name);
        folder.write("Shop/Stock.coal", STOCK);
        let mut editor = Editor::start_in(folder);
        let [main, stock] =
            ["Main", "Shop/Stock"].map(|it| format!("{}/{spelling}/{it}.coal", tree.url()));
        editor.open_at(&main, &MAIN.replace("= Tea", "= Teas"), "module");
        let at = |character| json!({"line": 2, "character": character});
        let place = json!({"textDocument": {"uri": main}, "position": at(27), "newName": "cost"});
        let found = editor.send("textDocument/definition", place.clone()).result.unwrap();
        assert_eq!(found["uri"], stock);
        let mut diagnostic = editor.diagnostics[&main][0].clone();
        diagnostic["relatedInformation"] = json!([{"location": found, "message": ""}]);
        let context = json!({"diagnostics": [diagnostic]});
        let fix = json!({"textDocument": {"uri": main}, "range": diagnostic["range"], "context": context});
        let actions = editor.send("textDocument/codeAction", fix).result.unwrap();
        assert!(actions[0]["edit"]["changes"][&main].is_array(), "{actions}");
        let edit = editor.send("textDocument/rename", place).result.unwrap();
        assert!([main, stock].iter().all(|uri| edit["changes"][uri].is_array()), "{edit}");
    }
}

#[test]
fn the_folder_that_the_editor_names_claims_its_outlying_sources() {
    let tree = Folder::new();
    let app = tree.folder("app");
    let manifest = json!({"name": "app", "modules": ["Main"], "source_dirs": ["src", "../common"]});
    app.write("coal.json", manifest.to_string()).write("src/Shop/Stock.coal", STOCK);
    tree.write("common/Main.coal", MAIN);
    let main = format!("{}/common/Main.coal", tree.url());
    for (mut params, codes) in [
        (json!({"rootUri": app.url()}), &[][..]),
        (json!({"workspaceFolders": [{"uri": app.url(), "name": "app"}]}), &[]),
        (json!({}), &["E0201"]),
    ] {
        let mut editor = Editor::launch(tree.folder("elsewhere"));
        params["capabilities"] = json!({});
        editor.send("initialize", params);
        editor.open_at(&main, MAIN, "module");
        editor.send("coal/wait", json!({}));
        assert_eq!(column(&editor.diagnostics[&main], "code"), codes);
    }
}

#[test]
fn a_document_that_is_no_file_is_left_alone() {
    let mut editor = Editor::start();
    let path = editor.uri("Main").replace("file://", "");
    let endless = format!("file://{}/Main.coal", "/a".repeat(500_000));
    for uri in
        ["untitled:Untitled-1".to_owned(), format!("git:{path}?{{}}"), String::new(), endless]
    {
        editor.open_at(&uri, "module Main { let a = nothing }", "module");
        let place = json!({"textDocument": {"uri": uri}, "position": {"line": 0, "character": 19}});
        let response = editor.send("textDocument/hover", place);
        assert!(response.error.is_none() && response.result.unwrap_or_default().is_null());
    }
    assert!(editor.diagnostics.is_empty());
}

#[test]
fn a_wrong_message_gets_one_error_and_the_next_is_served() {
    let mut editor = Editor::start();
    let many_values = format!("[{}0]", "0,".repeat(1_000_000));
    for (bytes, code, reason) in [
        (framed("{oops"), -32700, "not JSON"),
        (framed(""), -32700, "not JSON"),
        (framed("[".repeat(100_000)), -32700, "not JSON"),
        (framed(b"{\"id\": 1, \"method\": \"\xff\"}"), -32700, "UTF-8"),
        (framed(many_values), -32700, "limit of 1000000 values"),
        (framed("[]"), -32600, "object"),
        (framed(r#"{"id": 1}"#), -32600, "method"),
        (framed(r#"{"id": [], "method": "shutdown"}"#), -32600, "an id"),
        (b"Content-Length: 99999999999999999999999\r\n\r\n{}".to_vec(), -32700, "32 MiB"),
        (b"Content-Length: 4000000000\r\n\r\n{}".to_vec(), -32700, "32 MiB"),
        (b"Content-Length: -1\r\n\r\n{}".to_vec(), -32700, "not a number"),
        (b"Content-Length: 5000\r\n\r\n{}".to_vec(), -32700, "shorter"),
        (b"Content-Length: 6\r\n\r\n{}".to_vec(), -32700, "not JSON"),
        (b"Content-Length: 3\r\n\r\n{\"id\": 1}".to_vec(), -32700, "not JSON"),
        (b"Content-Type: text\r\n\r\n{}".to_vec(), -32700, "no `Content-Length`"),
        (vec![b'x'; 100_000], -32700, "no `Content-Length`"),
    ] {
        let errors = editor.errors_for(&bytes);
        let [error] = &errors[..] else { panic!("{reason}: {errors:?}") };
        assert_eq!(error["code"], code, "{error}");
        assert_holds(error["message"].as_str().unwrap(), &[reason]);
    }
}

#[test]
fn half_a_surrogate_pair_keeps_its_place() {
    let mut editor = Editor::start();
    let text = "module Extra { let a = (\"HALF\", zz) }";
    let document =
        json!({"uri": editor.uri("Extra"), "languageId": "coal", "version": 1, "text": text});
    let open = json!({"method": "textDocument/didOpen", "params": {"textDocument": document}});
    assert!(editor.errors_for(&framed(open.to_string().replace("HALF", "\\ud83e"))).is_empty());
    let place = json!({"textDocument": document, "position": {"line": 0, "character": 19}});
    assert!(editor.send("textDocument/hover", place).result.unwrap().is_object());
}

#[test]
fn no_edit_is_given_after_a_change_may_have_been_missed() {
    let mut editor = Editor::start();
    let rename = |editor: &mut Editor| {
        editor.try_ask("rename", "Main", "let $order", json!({"newName": "sale"})).error
    };
    editor.open("Main", MAIN).errors_for(b"Content-Length: 99999999\r\n\r\n");
    assert_holds(&rename(&mut editor).unwrap().message, &["Main.coal", "open it again"]);
    assert!(rename(editor.open("Main", MAIN)).is_none());
    editor.notify("textDocument/didChange", json!({"textDocument": {"uri": editor.uri("Main")}}));
    assert!(rename(&mut editor).is_some());
}

#[test]
fn only_what_comes_between_initialize_and_shutdown_is_served() {
    let code = |editor: &mut Editor, method| editor.send(method, json!({})).error.map(|it| it.code);
    let mut editor = Editor::launch(shop());
    editor.open("Main", "module Main { let a = nothing }");
    assert_eq!(code(&mut editor, "textDocument/hover"), Some(-32002));
    assert_eq!(code(&mut editor, "shutdown"), Some(-32002));
    assert_eq!(code(&mut editor, "initialize"), None);
    assert_eq!(code(&mut editor, "initialize"), Some(-32600));
    assert_eq!(code(&mut editor, "shutdown"), None);
    editor.open("Main", "module Main { let a = nothing }");
    assert_eq!(code(&mut editor, "textDocument/hover"), Some(-32600));
    assert!(editor.diagnostics.is_empty());
    editor.notify("exit", Value::Null);
    assert_eq!(editor.server.wait().unwrap().code(), Some(0));
}

#[test]
fn an_end_without_shutdown_is_a_failure() {
    let mut editor = Editor::start();
    editor.notify("exit", Value::Null);
    assert_eq!(editor.server.wait().unwrap().code(), Some(1));
    let mut editor = Editor::start();
    editor.server.stdin.take().unwrap().write_all(b"Content-Length: 90\r\n\r\n{").unwrap();
    assert_eq!(editor.server.wait().unwrap().code(), Some(1));
}
