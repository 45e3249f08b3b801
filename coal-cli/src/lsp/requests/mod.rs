//! The answers to an editor's requests: [`reading`] tells of the program, [`editing`] changes it.

mod editing;
mod reading;

use std::path::{Path, PathBuf};

use coal_compiler::{FileId, Sources, Span};
use lsp_server::ErrorCode;
use lsp_types::{
    CodeActionParams, DocumentFormattingParams, DocumentSymbolParams, ExecuteCommandParams,
    Location, Position, Range, ReferenceParams, RenameParams, TextDocumentPositionParams, Uri,
};
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use super::Server;
use super::address::path_of;
use super::capabilities::{APPLY_FIX, Client};
use super::documents::{Documents, as_file};
use super::message::Refusal;
use super::workspace::Workspace;

const GIVE_EDITS: [&str; 3] =
    ["textDocument/rename", "textDocument/formatting", "textDocument/codeAction"];

/// A place in an open document.
struct Cursor<'a> {
    workspace: &'a mut Workspace,
    documents: &'a Documents,
    client: &'a Client,
    path: PathBuf,
    file: FileId,
    offset: u32,
}

fn params<T: DeserializeOwned>(value: Value) -> Result<T, Refusal> {
    serde_json::from_value(value).map_err(|error| (ErrorCode::InvalidParams, error.to_string()))
}

fn result(value: impl Serialize) -> Result<Value, Refusal> {
    serde_json::to_value(value).map_err(|error| (ErrorCode::InternalError, error.to_string()))
}

fn result_or_reason(outcome: Option<Result<impl Serialize, String>>) -> Result<Value, Refusal> {
    result(outcome.transpose().map_err(|reason| (ErrorCode::RequestFailed, reason))?)
}

impl Server {
    /// A request about a document that is not open has the result `null`.
    pub(super) fn answer(&mut self, method: &str, mut value: Value) -> Result<Value, Refusal> {
        // An edit that is made for another text than the editor's would garble the user's work.
        if let Some(path) = self.documents.in_doubt().filter(|_| GIVE_EDITS.contains(&method)) {
            let reason =
                format!("a change to {} may have been missed: open it again", path.display());
            return Err((ErrorCode::RequestFailed, reason));
        }
        match method {
            "textDocument/hover" => result(self.at(&params(value)?).and_then(|it| it.hover())),
            "textDocument/definition" => {
                result(self.at(&params(value)?).and_then(|it| it.definition()))
            }
            "textDocument/completion" => result(self.at(&params(value)?).map(Cursor::completions)),
            "textDocument/references" => {
                let ReferenceParams { text_document_position, context, .. } = params(value)?;
                let cursor = self.at(&text_document_position);
                result(cursor.map(|mut it| it.references(context.include_declaration)))
            }
            "textDocument/prepareRename" => {
                result_or_reason(self.at(&params(value)?).and_then(|mut it| it.prepare_rename()))
            }
            "textDocument/rename" => {
                let RenameParams { text_document_position, new_name, .. } = params(value)?;
                let cursor = self.at(&text_document_position);
                result_or_reason(cursor.map(|mut it| it.rename(&new_name)))
            }
            "textDocument/documentSymbol" => {
                let DocumentSymbolParams { text_document, .. } = params(value)?;
                result(self.cursor(&text_document.uri, Position::default()).map(|it| it.symbols()))
            }
            "textDocument/formatting" => {
                let DocumentFormattingParams { text_document, .. } = params(value)?;
                let cursor = self.cursor(&text_document.uri, Position::default());
                result(cursor.and_then(|it| it.format()))
            }
            "textDocument/codeAction" => {
                // The server knows its diagnostics, and the editor's may hold URIs that do not parse.
                if let Some(Value::Object(context)) = value.get_mut("context") {
                    context.insert("diagnostics".to_owned(), json!([]));
                }
                let CodeActionParams { text_document, range, context, .. } = params(value)?;
                let cursor = self.cursor(&text_document.uri, range.start);
                result(cursor.map(|mut it| it.code_actions(range.end, context.only.as_deref())))
            }
            "workspace/executeCommand" => self.execute(params(value)?),
            _ => Err((ErrorCode::MethodNotFound, format!("`{method}` is not supported"))),
        }
    }

    fn execute(&mut self, params: ExecuteCommandParams) -> Result<Value, Refusal> {
        match (params.command.as_str(), &params.arguments[..]) {
            (APPLY_FIX, [edit]) if self.client.takes_fixes_as_commands() => {
                self.ask_editor("workspace/applyEdit", json!({ "edit": edit }));
                Ok(Value::Null)
            }
            _ => Err((ErrorCode::InvalidParams, "the server offered no such command".to_owned())),
        }
    }

    fn at(&mut self, place: &TextDocumentPositionParams) -> Option<Cursor<'_>> {
        self.cursor(&place.text_document.uri, place.position)
    }

    fn cursor(&mut self, uri: &Uri, position: Position) -> Option<Cursor<'_>> {
        let (documents, client, path) = (&self.documents, &self.client, path_of(uri.as_str())?);
        let workspace = self.workspaces.of(&path)?;
        let file = workspace.file_of(&path)?;
        let offset = documents.encoding.offset(workspace.session.sources()[file].text(), position);
        Some(Cursor { workspace, documents, client, path, file, offset: offset as u32 })
    }
}

impl Cursor<'_> {
    fn sources(&self) -> &Sources {
        self.workspace.session.sources()
    }

    fn range(&self, span: Span) -> Range {
        self.documents.encoding.range(self.sources(), span)
    }

    fn location(&self, span: Span) -> Option<Location> {
        self.workspace.location(span, self.documents)
    }

    /// Checks the program as if this document had another text.
    fn check_with(&mut self, text: &str) {
        let read = |path: &Path| match path == self.path {
            true => Ok(as_file(text)),
            false => self.documents.read(path),
        };
        self.workspace.check(false, read);
    }

    fn check_as_it_is(&mut self) {
        self.workspace.check(false, |path| self.documents.read(path));
    }

    /// Answers from a check of all files, and then checks as usual.
    fn with_all_files<T>(&mut self, answer: impl FnOnce(&Self) -> T) -> T {
        self.workspace.check(true, |path| self.documents.read(path));
        let answer = answer(self);
        self.check_as_it_is();
        answer
    }
}
