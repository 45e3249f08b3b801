//! What the editor can do, and what the server tells it that it can do.

use lsp_types::{CompletionItemKind, Diagnostic, DiagnosticTag, SymbolKind};
use serde::Serialize;
use serde_json::{Value, json};

use super::position::Encoding;

/// The command that carries a quick fix to an editor which takes no edits in code actions.
pub(super) const APPLY_FIX: &str = "coal.applyFix";

/// The last kind of symbol or completion in the protocol's first version, which all editors know.
const LAST_BASIC_KIND: i64 = 18;

/// The editor's capabilities. One that is absent or malformed counts as lacking.
#[derive(Default)]
pub(super) struct Client(Value);

impl Client {
    pub(super) fn new(capabilities: Value) -> Self {
        Self(capabilities)
    }

    fn has(&self, pointer: &str) -> bool {
        self.0.pointer(pointer) == Some(&Value::Bool(true))
    }

    fn list(&self, pointer: &str) -> &[Value] {
        self.0.pointer(pointer).and_then(Value::as_array).map_or(&[], Vec::as_slice)
    }

    /// The editor lists formats from the one that it likes best.
    fn prefers_markdown(&self, pointer: &str) -> bool {
        let mut formats = self.list(pointer).iter();
        formats
            .find(|it| *it == "markdown" || *it == "plaintext")
            .is_some_and(|it| it == "markdown")
    }

    fn knows_kind(&self, pointer: &str, kind: impl Serialize) -> bool {
        let kind = json!(kind);
        kind.as_i64() <= Some(LAST_BASIC_KIND) || self.list(pointer).contains(&kind)
    }

    pub(super) fn encoding(&self) -> Encoding {
        let mut offered = self.list("/general/positionEncodings").iter();
        offered.find_map(|name| Encoding::named(name.as_str()?)).unwrap_or_default()
    }

    pub(super) fn has_markdown_hovers(&self) -> bool {
        self.prefers_markdown("/textDocument/hover/contentFormat")
    }

    pub(super) fn has_markdown_completions(&self) -> bool {
        self.prefers_markdown("/textDocument/completion/completionItem/documentationFormat")
    }

    pub(super) fn has_symbol_trees(&self) -> bool {
        self.has("/textDocument/documentSymbol/hierarchicalDocumentSymbolSupport")
    }

    pub(super) fn has_action_literals(&self) -> bool {
        let support = self.0.pointer("/textDocument/codeAction/codeActionLiteralSupport");
        support.is_some_and(Value::is_object)
    }

    pub(super) fn has_preferred_actions(&self) -> bool {
        self.has("/textDocument/codeAction/isPreferredSupport")
    }

    pub(super) fn takes_fixes_as_commands(&self) -> bool {
        !self.has_action_literals() && self.has("/workspace/applyEdit")
    }

    pub(super) fn has_versioned_edits(&self) -> bool {
        self.has("/workspace/workspaceEdit/documentChanges")
    }

    pub(super) fn has_versioned_diagnostics(&self) -> bool {
        self.has("/textDocument/publishDiagnostics/versionSupport")
    }

    pub(super) fn symbol_kind(&self, kind: SymbolKind) -> SymbolKind {
        match kind {
            _ if self.knows_kind("/textDocument/documentSymbol/symbolKind/valueSet", kind) => kind,
            SymbolKind::ENUM_MEMBER => SymbolKind::CONSTRUCTOR,
            _ => SymbolKind::CLASS,
        }
    }

    pub(super) fn completion_kind(&self, kind: CompletionItemKind) -> CompletionItemKind {
        let known = "/textDocument/completion/completionItemKind/valueSet";
        match kind {
            _ if self.knows_kind(known, kind) => kind,
            CompletionItemKind::ENUM_MEMBER => CompletionItemKind::CONSTRUCTOR,
            _ => CompletionItemKind::CLASS,
        }
    }

    /// Leaves out what the editor cannot show. Related places then become lines of the message.
    pub(super) fn fit(&self, mut diagnostic: Diagnostic) -> Diagnostic {
        let tags = self.list("/textDocument/publishDiagnostics/tagSupport/valueSet");
        let is_known = |tag: &DiagnosticTag| tags.contains(&json!(tag));
        diagnostic.tags.take_if(|tags| !tags.iter().all(is_known));
        if !self.has("/textDocument/publishDiagnostics/relatedInformation") {
            let related = diagnostic.related_information.take().into_iter().flatten();
            for place in related.filter(|place| !place.message.is_empty()) {
                let path = super::address::path_of(place.location.uri.as_str()).unwrap_or_default();
                let file = path.file_name().unwrap_or_default().display();
                let line = place.location.range.start.line + 1;
                diagnostic.message += &format!("\n{file}:{line}: {}", place.message);
            }
        }
        diagnostic
    }

    /// The answer to `initialize`.
    pub(super) fn introduction(&self) -> Value {
        let incremental = lsp_types::TextDocumentSyncKind::INCREMENTAL;
        let mut capabilities = json!({
            "positionEncoding": self.encoding().name(),
            "textDocumentSync": { "openClose": true, "change": incremental, "save": true },
            "hoverProvider": true,
            "definitionProvider": true,
            "referencesProvider": true,
            "renameProvider": true,
            "completionProvider": { "triggerCharacters": ["."] },
            "documentSymbolProvider": true,
            "documentFormattingProvider": true,
        });
        if self.has("/textDocument/rename/prepareSupport") {
            capabilities["renameProvider"] = json!({ "prepareProvider": true });
        }
        if self.has_action_literals() {
            capabilities["codeActionProvider"] = json!({ "codeActionKinds": ["quickfix"] });
        } else if self.takes_fixes_as_commands() {
            capabilities["codeActionProvider"] = true.into();
            capabilities["executeCommandProvider"] = json!({ "commands": [APPLY_FIX] });
        }
        json!({
            "serverInfo": { "name": "coal", "version": env!("CARGO_PKG_VERSION") },
            "capabilities": capabilities,
        })
    }

    /// What asks the editor to tell of files that change on the disk, if it can be asked.
    pub(super) fn watcher_registration(&self) -> Option<Value> {
        let watchers = ["**/*.coal", "**/coal.json", "**/coal.lock.json"]
            .map(|pattern| json!({ "globPattern": pattern }));
        let registration = json!({
            "id": "files",
            "method": "workspace/didChangeWatchedFiles",
            "registerOptions": { "watchers": watchers },
        });
        self.has("/workspace/didChangeWatchedFiles/dynamicRegistration")
            .then(|| json!({ "registrations": [registration] }))
    }
}
