//! The documents that are open in the editor. Their text counts, not what is on the disk.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::{fs, io};

use coal_compiler::Sources;
use lsp_types::{DidChangeTextDocumentParams, TextDocumentItem, Uri};

use super::convert::{offset_of, path_of, uri_of};

#[derive(Default)]
pub(super) struct Documents(BTreeMap<PathBuf, TextDocumentItem>);

impl Documents {
    /// A buffer that is no file has no module path, and is left alone.
    pub(super) fn open(&mut self, mut document: TextDocumentItem) {
        blank_mark(&mut document.text);
        if let Some(path) = path_of(&document.uri) {
            self.0.insert(path, document);
        }
    }

    pub(super) fn change(&mut self, params: DidChangeTextDocumentParams) {
        let path = path_of(&params.text_document.uri);
        let Some(document) = path.and_then(|path| self.0.get_mut(&path)) else { return };
        document.version = params.text_document.version;
        for change in params.content_changes {
            let Some(range) = change.range else {
                document.text = change.text;
                blank_mark(&mut document.text);
                continue;
            };
            let mut sources = Sources::default();
            let file = sources.add("", document.text.as_bytes());
            let [start, end] = [range.start, range.end].map(|it| {
                document.text.floor_char_boundary(offset_of(&sources[file], it) as usize)
            });
            document.text.replace_range(start..end.max(start), &change.text);
        }
    }

    pub(super) fn close(&mut self, uri: &Uri) {
        if let Some(path) = path_of(uri) {
            self.0.remove(&path);
        }
    }

    pub(super) fn paths(&self) -> impl Iterator<Item = &PathBuf> {
        self.0.keys()
    }

    pub(super) fn version(&self, path: &Path) -> Option<i32> {
        self.0.get(path).map(|document| document.version)
    }

    /// A file's address, as the editor spells it if the file is open.
    pub(super) fn uri(&self, path: &Path) -> Option<Uri> {
        self.0.get(path).map(|document| document.uri.clone()).or_else(|| uri_of(path))
    }

    pub(super) fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        self.0
            .get(path)
            .map_or_else(|| fs::read(path), |document| Ok(document.text.clone().into_bytes()))
    }
}

/// The compiler would drop a byte-order mark, which the editor counts. A space takes its place.
fn blank_mark(text: &mut String) {
    if text.starts_with('\u{FEFF}') {
        text.replace_range(..'\u{FEFF}'.len_utf8(), " ");
    }
}
