//! How soon the language server has an edit's diagnostics, against a full compile.

use std::fs;

use serde_json::{Value, json};

use crate::compiling::{Project, USUAL_MODULES};
use crate::measure::best;
use crate::table::Table;
use crate::{Result, Suite};

const EDITS: usize = 100;

/// What is edited, and the two texts that take turns in place of the first of them. They are in
/// the module that all others depend on, and the second has an error.
const CHANGES: [(&str, [&str; 2]); 2] = [
    ("a function's body", ["n * 3", "n * true"]),
    ("a type's definition", ["Dot0 | Bar0(int32)", "Dot0 | Bar0(int64)"]),
];

pub(crate) fn diagnostics(suite: &Suite) -> Result<Table> {
    let project = Project::write(suite, USUAL_MODULES)?;
    let compile = project.compile(suite, false)?.0.seconds;
    let title = format!("From an edit to its diagnostics, in a project of {} lines", project.lines);
    let mut table = Table::new(&title, &["edit of", "coal lsp ms", "full compile ms", "ratio"]);
    for (name, texts) in CHANGES {
        let seconds = (session(suite, texts, EDITS)? - session(suite, texts, 0)?) / EDITS as f64;
        let [edit, full] = [seconds, compile].map(|seconds| format!("{:.1}", seconds * 1e3));
        table.row([name.to_owned(), edit, full, format!("{:.2}", seconds / compile)]);
    }
    Ok(table)
}

/// The CPU time of a server that opens the project and then takes some edits.
fn session(suite: &Suite, texts: [&str; 2], edits: usize) -> Result<f64> {
    let uri = |name: &str| format!("file://{}", suite.path(name).display());
    let mut messages = vec![json!({"id": 0, "method": "initialize", "params": {}})];
    for name in ["Main.coal", "Part0.coal"] {
        let text = fs::read_to_string(suite.path(name))?;
        let document = json!({"uri": uri(name), "languageId": "coal", "version": 0, "text": text});
        messages
            .push(json!({"method": "textDocument/didOpen", "params": {"textDocument": document}}));
    }
    let original = fs::read_to_string(suite.path("Part0.coal"))?;
    for version in 0..=edits {
        let params = json!({
            "textDocument": {"uri": uri("Part0.coal"), "version": version},
            "contentChanges": [{"text": original.replacen(texts[0], texts[version % 2], 1)}],
        });
        messages.push(json!({"method": "textDocument/didChange", "params": params}));
        // A request makes the server check, where it would wait for the edits to end.
        messages.push(json!({"id": version + 1, "method": "coal/wait"}));
    }
    messages.extend([json!({"id": 0, "method": "shutdown"}), json!({"method": "exit"})]);
    let input: String = messages.iter().map(framed).collect();
    let (cost, _) = best(3, suite.command("coal").arg("lsp"), None, &input)?;
    if cost.output.matches("\"severity\":1").count() < edits / 2 {
        return Err("the server did not report the errors that the edits made".into());
    }
    Ok(cost.seconds)
}

fn framed(message: &Value) -> String {
    let text = message.to_string();
    format!("Content-Length: {}\r\n\r\n{text}", text.len())
}
