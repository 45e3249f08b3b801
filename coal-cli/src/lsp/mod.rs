//! The language server: the conversation with an editor.
//!
//! Messages are handled one at a time. After a change, the programs of the open documents are
//! checked as soon as no further change is waiting, and always before a request is answered.

mod address;
mod capabilities;
mod convert;
mod documents;
mod frames;
mod inbox;
mod library;
mod message;
mod position;
mod requests;
mod workspace;

use std::collections::BTreeMap;
use std::io;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;

use lsp_server::ErrorCode;
use lsp_types::{
    Diagnostic, DidCloseTextDocumentParams, DidOpenTextDocumentParams, PublishDiagnosticsParams,
};
use serde_json::{Value, from_value, json};

use self::address::UriSpellings;
use self::capabilities::Client;
use self::documents::Documents;
use self::inbox::Inbox;
use self::message::{Incoming, Refusal};
use self::workspace::Workspaces;
use crate::error::{Error, Result};

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Stage {
    #[default]
    Starting,
    Serving,
    ShutDown,
}

#[derive(Default)]
struct Server {
    stage: Stage,
    client: Client,
    spellings: UriSpellings,
    documents: Documents,
    workspaces: Workspaces,
    /// Whether anything may have changed since the last check.
    is_stale: bool,
    /// What the editor has last been told of each file, and of which version if it is open.
    published: BTreeMap<PathBuf, (Option<i32>, Vec<Diagnostic>)>,
    /// The messages for the editor that have not been written yet.
    outbox: Vec<Value>,
    /// How many requests the server has made, which gives the next one its id.
    requests_made: u32,
    is_watching: bool,
}

/// Serves until the editor says `exit` or goes away.
pub(crate) fn serve() -> Result<()> {
    let mut server = Server::default();
    server.run(&Inbox::of_standard_input()).map_err(Error::io("write to", "standard output"))?;
    if server.stage == Stage::ShutDown { Ok(()) } else { Err(Error::REPORTED) }
}

impl Server {
    fn run(&mut self, inbox: &Inbox) -> io::Result<()> {
        while let Some(frame) = inbox.take() {
            match Incoming::of(frame) {
                Incoming::Request { id, method, params } => {
                    self.refresh();
                    let outcome = self.respond(&method, params);
                    self.outbox.push(message::response(id, outcome));
                }
                Incoming::Notification { method, .. } if method == "exit" => break,
                Incoming::Notification { method, params } => {
                    // The protocol has no answer to a notification. Editors log standard error.
                    if let Err(error) = self.take_note(&method, params) {
                        crate::terminal::error(format!("`{method}` is malformed: {error}"));
                    }
                }
                Incoming::Response => {}
                Incoming::TooLarge(refusal) => {
                    self.documents.doubt_all();
                    self.outbox.push(message::response(Value::Null, Err(refusal)));
                }
                Incoming::Malformed { id, refusal } => {
                    self.outbox.push(message::response(id, Err(refusal)));
                }
            }
            if inbox.is_empty() {
                self.refresh();
            }
            for mut message in self.outbox.drain(..) {
                self.spellings.restore(&mut message);
                message::write(message)?;
            }
        }
        Ok(())
    }

    fn ask_editor(&mut self, method: &str, params: Value) {
        self.requests_made += 1;
        self.outbox.push(json!({ "id": self.requests_made, "method": method, "params": params }));
    }

    fn take_note(&mut self, method: &str, mut params: Value) -> serde_json::Result<()> {
        if self.stage != Stage::Serving || method.starts_with("$/") {
            return Ok(());
        }
        // A save or a change in a watched file counts too: the next check reads the disk again.
        self.is_stale = true;
        let spelling = params["textDocument"]["uri"].as_str().unwrap_or_default().to_owned();
        UriSpellings::make_strict(&mut params);
        match method {
            "initialized" if !self.is_watching => {
                self.is_watching = true;
                if let Some(registration) = self.client.watcher_registration() {
                    self.ask_editor("client/registerCapability", registration);
                }
            }
            "textDocument/didOpen" => {
                self.documents.open(from_value::<DidOpenTextDocumentParams>(params)?.text_document);
                self.spellings.learn(&spelling);
            }
            "textDocument/didChange" => {
                let change = from_value(params).inspect_err(|_| self.documents.doubt(&spelling))?;
                self.documents.change(change);
            }
            "textDocument/didClose" => {
                let closed: DidCloseTextDocumentParams = from_value(params)?;
                self.documents.close(&closed.text_document.uri);
            }
            _ => {}
        }
        Ok(())
    }

    fn respond(&mut self, method: &str, mut params: Value) -> Result<Value, Refusal> {
        let refuse = |code, reason: &str| Err((code, reason.to_owned()));
        match (self.stage, method) {
            (Stage::Starting, "initialize") if !params.is_object() => {
                refuse(ErrorCode::InvalidParams, "the parameters must be an object")
            }
            (Stage::Starting, "initialize") => {
                self.stage = Stage::Serving;
                self.client = Client::new(params["capabilities"].take());
                self.workspaces.folders = address::folders_in(&params);
                self.documents.encoding = self.client.encoding();
                Ok(self.client.introduction())
            }
            (Stage::Starting, _) => {
                refuse(ErrorCode::ServerNotInitialized, "`initialize` comes first")
            }
            (Stage::Serving, "initialize") => {
                refuse(ErrorCode::InvalidRequest, "`initialize` comes only once")
            }
            (Stage::Serving, "shutdown") => {
                self.stage = Stage::ShutDown;
                Ok(Value::Null)
            }
            (Stage::Serving, _) => {
                UriSpellings::make_strict(&mut params);
                self.shielded(|server| server.answer(method, params)).unwrap_or_else(|| {
                    refuse(ErrorCode::InternalError, "this is a fault in `coal lsp`")
                })
            }
            (Stage::ShutDown, _) => refuse(ErrorCode::InvalidRequest, "the server has shut down"),
        }
    }

    /// Should the compiler panic, what it knew is thrown away and the server goes on.
    fn shielded<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> Option<T> {
        let outcome = catch_unwind(AssertUnwindSafe(|| work(self))).ok();
        if outcome.is_none() {
            self.workspaces.forget();
            self.is_stale = true;
        }
        outcome
    }

    /// Checks the programs, and tells the editor of the files for which anything is new.
    fn refresh(&mut self) {
        if !self.is_stale {
            return;
        }
        let checked = self.shielded(|server| server.workspaces.check(&server.documents));
        self.is_stale = false;
        let Some(mut found) = checked else { return };
        for path in self.published.keys().chain(self.documents.paths()) {
            found.entry(path.clone()).or_default();
        }
        for (path, diagnostics) in found {
            let news = (self.documents.version(&path), diagnostics);
            if self.published.get(&path).map_or(news != (None, Vec::new()), |old| *old != news)
                && let Some(uri) = self.documents.uri(&path)
            {
                let shown = news.1.iter().map(|it| self.client.fit(it.clone())).collect();
                let version = news.0.filter(|_| self.client.has_versioned_diagnostics());
                let params = PublishDiagnosticsParams::new(uri, shown, version);
                let method = "textDocument/publishDiagnostics";
                self.outbox.push(json!({ "method": method, "params": params }));
                self.published.insert(path, news);
            }
        }
    }
}
