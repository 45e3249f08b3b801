//! What the server tells an editor that it can do.

use serde_json::{Value, json};

/// The answer to `initialize`.
pub(super) fn introduction() -> Value {
    let incremental = lsp_types::TextDocumentSyncKind::INCREMENTAL;
    json!({
        "serverInfo": { "name": "coal", "version": env!("CARGO_PKG_VERSION") },
        "capabilities": {
            "positionEncoding": "utf-16",
            "textDocumentSync": { "openClose": true, "change": incremental, "save": true },
            "hoverProvider": true,
            "definitionProvider": true,
            "referencesProvider": true,
            "renameProvider": true,
            "completionProvider": { "triggerCharacters": ["."] },
            "documentSymbolProvider": true,
            "documentFormattingProvider": true,
            "codeActionProvider": { "codeActionKinds": ["quickfix"] },
        },
    })
}
