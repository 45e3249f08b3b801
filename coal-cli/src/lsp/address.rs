//! Between URIs and paths.
//!
//! Editors spell one file's URI in different ways, and some of those are not valid. Helix leaves
//! the brackets in `file:///[draft]/A.coal` as they are, where VS Code writes `%5B` and Neovim `%5b`.
//! An editor may know a file by its own spelling only. So inside the server a file has one strict
//! URI, and [`UriSpellings`] translates as messages come and go.

use std::collections::HashMap;
use std::path::{MAIN_SEPARATOR, Path, PathBuf};

use lsp_types::Uri;
use serde_json::Value;

use crate::files::normalised;

/// Stands for every document that is no file on this machine.
const NO_FILE: &str = "untitled:";

/// No system has longer paths, and walking up through one takes time in the square of its length.
const LONGEST_PATH: usize = 1 << 15;

/// The file that a URI names. All after the host is the path, also a `?` or a `#`.
pub(super) fn path_of(uri: &str) -> Option<PathBuf> {
    let (_, rest) = uri.split_once(':').filter(|it| it.0.eq_ignore_ascii_case("file"))?;
    let (host, path) = match rest.strip_prefix("//") {
        Some(rest) => rest.split_at(rest.find('/')?),
        None => ("", rest),
    };
    if !path.starts_with('/') || !(host.is_empty() || host.eq_ignore_ascii_case("localhost")) {
        return None;
    }
    let path = unescaped(path).filter(|path| path.len() <= LONGEST_PATH)?;
    // On Windows, a slash comes before the drive's letter.
    normalised(Path::new(if cfg!(windows) { path.trim_start_matches('/') } else { &path })).ok()
}

/// The folders that the parameters of `initialize` say the editor has been opened in.
pub(super) fn folders_in(params: &Value) -> Vec<PathBuf> {
    let listed = params["workspaceFolders"].as_array().into_iter().flatten().map(|it| &it["uri"]);
    listed.chain([&params["rootUri"]]).filter_map(|uri| path_of(uri.as_str()?)).collect()
}

pub(super) fn uri_of(path: &Path) -> Option<Uri> {
    format!("file:///{}", escaped(path)?.trim_start_matches('/')).parse().ok()
}

/// A `%` without two hexadecimal digits after it stands for itself.
fn unescaped(text: &str) -> Option<String> {
    let mut pieces = text.split('%');
    let mut bytes = pieces.next()?.as_bytes().to_vec();
    for piece in pieces {
        let digits = piece.get(..2).filter(|it| it.bytes().all(|it| it.is_ascii_hexdigit()));
        let byte = digits.and_then(|digits| u8::from_str_radix(digits, 16).ok());
        bytes.push(byte.unwrap_or(b'%'));
        bytes.extend(piece[if byte.is_some() { 2 } else { 0 }..].bytes());
    }
    String::from_utf8(bytes).ok()
}

fn escaped(path: &Path) -> Option<String> {
    let escape = |byte: u8| match byte {
        b'/' | b'-' | b'.' | b'_' | b'~' => char::from(byte).to_string(),
        _ if byte.is_ascii_alphanumeric() => char::from(byte).to_string(),
        _ => format!("%{byte:02X}"),
    };
    Some(path.to_str()?.replace(MAIN_SEPARATOR, "/").bytes().map(escape).collect())
}

/// How the editor has spelt the files that it opened, and the folders that hold them.
#[derive(Default)]
pub(super) struct UriSpellings(HashMap<PathBuf, String>);

impl UriSpellings {
    /// Each folder costs a pass over the URI, so only the innermost are learnt.
    const MOST_FOLDERS: usize = 32;

    pub(super) fn learn(&mut self, uri: &str) {
        let folders = uri.rmatch_indices('/').map(|(end, _)| &uri[..end]);
        for spelling in std::iter::once(uri).chain(folders).take(Self::MOST_FOLDERS) {
            let Some(path) = path_of(spelling) else { return };
            self.0.insert(path, spelling.to_owned());
        }
    }

    /// Gives the document that a message from the editor is about its strict URI.
    pub(super) fn make_strict(params: &mut Value) {
        if let Some(Value::String(uri)) = params.pointer_mut("/textDocument/uri") {
            let strict = path_of(uri).and_then(|path| uri_of(&path));
            *uri = strict.as_ref().map_or(NO_FILE, |it| it.as_str()).to_owned();
        }
    }

    /// Gives the URIs in a message to the editor the editor's spelling.
    pub(super) fn restore(&self, message: &mut Value) {
        match message {
            Value::Array(items) => items.iter_mut().for_each(|item| self.restore(item)),
            Value::Object(fields) => {
                for (key, value) in fields {
                    match (key.as_str(), value) {
                        ("uri", Value::String(uri)) => self.respell(uri),
                        // The keys of a `WorkspaceEdit`'s changes are URIs.
                        ("changes", Value::Object(edits)) => {
                            for (mut uri, list) in std::mem::take(edits) {
                                self.respell(&mut uri);
                                edits.insert(uri, list);
                            }
                        }
                        (_, value) => self.restore(value),
                    }
                }
            }
            _ => {}
        }
    }

    /// A file that was never open is spelt from the nearest folder that is known.
    fn respell(&self, uri: &mut String) {
        let Some(path) = path_of(uri) else { return };
        let spelt_from = |known: &Path| {
            let (start, rest) = (self.0.get(known)?, escaped(path.strip_prefix(known).ok()?)?);
            Some(if rest.is_empty() { start.clone() } else { format!("{start}/{rest}") })
        };
        if let Some(spelling) = path.ancestors().find_map(spelt_from) {
            *uri = spelling;
        }
    }
}
