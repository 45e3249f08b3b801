//! The documents that are open in the editor. Their text counts, not what is on the disk.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::{fs, io};

use lsp_types::{DidChangeTextDocumentParams, TextDocumentItem, Uri};

use super::address::{path_of, uri_of};
use super::position::Encoding;

const BYTE_ORDER_MARK: &str = "\u{FEFF}";

#[derive(Default)]
pub(super) struct Documents {
    open: BTreeMap<PathBuf, TextDocumentItem>,
    /// Those of which a change may have been missed, until their whole text comes again.
    doubtful: BTreeSet<PathBuf>,
    /// How the editor counts positions in them.
    pub(super) encoding: Encoding,
}

/// The bytes from which the compiler reads exactly this text. It drops one byte-order mark, which
/// the editor counts, and takes a second one for a space.
pub(super) fn as_file(text: &str) -> Vec<u8> {
    let dropped = if text.starts_with(BYTE_ORDER_MARK) { BYTE_ORDER_MARK } else { "" };
    [dropped, text].concat().into_bytes()
}

impl Documents {
    /// A buffer that is no file has no module path, and is left alone.
    pub(super) fn open(&mut self, document: TextDocumentItem) {
        if let Some(path) = path_of(document.uri.as_str()) {
            self.doubtful.remove(&path);
            self.open.insert(path, document);
        }
    }

    pub(super) fn change(&mut self, params: DidChangeTextDocumentParams) {
        let Some(path) = path_of(params.text_document.uri.as_str()) else { return };
        let Some(document) = self.open.get_mut(&path) else { return };
        document.version = params.text_document.version;
        for change in params.content_changes {
            let Some(range) = change.range else {
                document.text = change.text;
                self.doubtful.remove(&path);
                continue;
            };
            let [start, end] =
                [range.start, range.end].map(|it| self.encoding.offset(&document.text, it));
            document.text.replace_range(start.min(end)..start.max(end), &change.text);
        }
    }

    pub(super) fn close(&mut self, uri: &Uri) {
        if let Some(path) = path_of(uri.as_str()) {
            self.doubtful.remove(&path);
            self.open.remove(&path);
        }
    }

    /// Notes a message that may have been a change to any document, and could not be read.
    pub(super) fn doubt_all(&mut self) {
        self.doubtful.extend(self.open.keys().cloned());
    }

    pub(super) fn doubt(&mut self, uri: &str) {
        self.doubtful.extend(path_of(uri).filter(|path| self.open.contains_key(path)));
    }

    /// A document whose text may not be the editor's.
    pub(super) fn in_doubt(&self) -> Option<&Path> {
        self.doubtful.first().map(PathBuf::as_path)
    }

    pub(super) fn paths(&self) -> impl Iterator<Item = &PathBuf> {
        self.open.keys()
    }

    pub(super) fn version(&self, path: &Path) -> Option<i32> {
        self.open.get(path).map(|document| document.version)
    }

    /// A file's address, whether it is open or not.
    pub(super) fn uri(&self, path: &Path) -> Option<Uri> {
        self.open.get(path).map(|document| document.uri.clone()).or_else(|| uri_of(path))
    }

    pub(super) fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        self.open.get(path).map_or_else(|| fs::read(path), |document| Ok(as_file(&document.text)))
    }
}
