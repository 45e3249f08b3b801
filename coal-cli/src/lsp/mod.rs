//! The language server: the conversation with an editor.
//!
//! Messages are handled one at a time. After a change, the programs of the open documents are
//! checked as soon as no further change is waiting, and always before a request is answered.

mod capabilities;
mod convert;
mod documents;
mod library;
mod requests;
mod workspace;

use std::collections::BTreeMap;
use std::io::{self, ErrorKind};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;
use std::sync::mpsc::{self, Receiver, TryRecvError};

use lsp_server::{ErrorCode, Message, Notification, Request, Response};
use lsp_types::notification::{
    DidChangeTextDocument, DidCloseTextDocument, DidOpenTextDocument, Notification as Notice,
    PublishDiagnostics,
};
use lsp_types::{Diagnostic, PublishDiagnosticsParams};
use serde_json::Value;

use self::documents::Documents;
use self::workspace::Workspaces;
use crate::error::{Error, Result};

/// Why a request gets no result.
type Refusal = (ErrorCode, String);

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
    documents: Documents,
    workspaces: Workspaces,
    /// Whether anything may have changed since the last check.
    is_stale: bool,
    /// What the editor has last been told of each file, and of which version if it is open.
    published: BTreeMap<PathBuf, (Option<i32>, Vec<Diagnostic>)>,
}

/// Serves until the editor says `exit` or goes away.
pub(crate) fn serve() -> Result<()> {
    let (messages, mut server) = (read_in_background(), Server::default());
    server.run(&messages).map_err(Error::io("write to", "standard output"))?;
    if server.stage == Stage::ShutDown { Ok(()) } else { Err(Error::REPORTED) }
}

/// The messages on standard input. One that is malformed is passed over.
fn read_in_background() -> Receiver<Message> {
    let (sender, receiver) = mpsc::channel();
    std::thread::spawn(move || {
        loop {
            match Message::read(&mut io::stdin().lock()) {
                Ok(Some(message)) => {
                    if sender.send(message).is_err() {
                        break;
                    }
                }
                Err(error) if error.kind() == ErrorKind::InvalidData => {
                    crate::terminal::error(&error)
                }
                _ => break,
            }
        }
    });
    receiver
}

fn send(message: impl Into<Message>) -> io::Result<()> {
    message.into().write(&mut io::stdout().lock())
}

fn parse<N: Notice>(notification: &mut Notification) -> Option<N::Params> {
    let params = (notification.method == N::METHOD).then(|| notification.params.take())?;
    serde_json::from_value(params).ok()
}

impl Server {
    fn run(&mut self, messages: &Receiver<Message>) -> io::Result<()> {
        loop {
            let next = messages.try_recv();
            if matches!(next, Err(TryRecvError::Empty) | Ok(Message::Request(_))) {
                self.refresh()?;
            }
            match next.or_else(|_| messages.recv()) {
                Ok(Message::Request(request)) => send(self.respond(request))?,
                Ok(Message::Notification(exit)) if exit.method == "exit" => return Ok(()),
                Ok(Message::Notification(notification)) => self.take_note(notification),
                Ok(Message::Response(_)) => {}
                Err(_) => return Ok(()),
            }
        }
    }

    fn take_note(&mut self, mut notification: Notification) {
        if self.stage != Stage::Serving || notification.method.starts_with("$/") {
            return;
        }
        if let Some(params) = parse::<DidOpenTextDocument>(&mut notification) {
            self.documents.open(params.text_document);
        } else if let Some(params) = parse::<DidChangeTextDocument>(&mut notification) {
            self.documents.change(params);
        } else if let Some(params) = parse::<DidCloseTextDocument>(&mut notification) {
            self.documents.close(&params.text_document.uri);
        }
        // A save or a change in a watched file counts too: the next check reads the disk again.
        self.is_stale = true;
    }

    fn respond(&mut self, Request { id, method, params }: Request) -> Response {
        let refuse = |code, reason: &str| Err((code, reason.to_owned()));
        let outcome = match (self.stage, method.as_str()) {
            (Stage::Starting, "initialize") => {
                self.stage = Stage::Serving;
                Ok(capabilities::introduction())
            }
            (Stage::Starting, _) => {
                refuse(ErrorCode::ServerNotInitialized, "`initialize` comes first")
            }
            (Stage::Serving, "shutdown") => {
                self.stage = Stage::ShutDown;
                Ok(Value::Null)
            }
            (Stage::Serving, _) => {
                self.shielded(|server| server.answer(&method, params)).unwrap_or_else(|| {
                    refuse(ErrorCode::InternalError, "this is a fault in `coal lsp`")
                })
            }
            (Stage::ShutDown, _) => refuse(ErrorCode::InvalidRequest, "the server has shut down"),
        };
        match outcome {
            Ok(result) => Response::new_ok(id, result),
            Err((code, reason)) => Response::new_err(id, code as i32, reason),
        }
    }

    /// Should the compiler panic, what it knew is thrown away and the server goes on.
    fn shielded<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> Option<T> {
        let outcome = catch_unwind(AssertUnwindSafe(|| work(self))).ok();
        if outcome.is_none() {
            self.workspaces = Workspaces::default();
        }
        outcome
    }

    /// Checks the programs, and tells the editor of the files for which anything is new.
    fn refresh(&mut self) -> io::Result<()> {
        if !std::mem::take(&mut self.is_stale) {
            return Ok(());
        }
        let Some(mut found) = self.shielded(|server| server.workspaces.check(&server.documents))
        else {
            return Ok(());
        };
        for path in self.published.keys().chain(self.documents.paths()) {
            found.entry(path.clone()).or_default();
        }
        for (path, diagnostics) in found {
            let news = (self.documents.version(&path), diagnostics);
            if self.published.get(&path).map_or(news != (None, Vec::new()), |old| *old != news)
                && let Some(uri) = self.documents.uri(&path)
            {
                let params = PublishDiagnosticsParams::new(uri, news.1.clone(), news.0);
                send(Notification::new(PublishDiagnostics::METHOD.to_owned(), params))?;
                self.published.insert(path, news);
            }
        }
        Ok(())
    }
}
