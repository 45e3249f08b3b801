//! Reading a JSON file as editors save it, and writing it back in its own layout.

use std::fs;
use std::path::PathBuf;

use coal_compiler::Sources;
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::ser::{PrettyFormatter, Serializer};

use crate::error::{Error, Result};
use crate::files;

/// The text of a JSON file.
pub(crate) struct Document {
    path: PathBuf,
    text: String,
}

impl Document {
    pub(crate) fn read(path: PathBuf) -> Result<Document> {
        let bytes = fs::read(&path).map_err(Error::io("read", &path))?;
        // The compiler's decoding, so that a manifest may be saved in any way that a source may.
        let mut sources = Sources::default();
        let file = sources.add("", &bytes);
        if !sources[file].is_decoded() {
            let message = "the file is neither UTF-8 nor UTF-16 with a byte-order mark".to_owned();
            return Err(Error::File { path, message });
        }
        Ok(Document { path, text: sources[file].text().to_owned() })
    }

    pub(crate) fn parse<T: DeserializeOwned>(&self) -> Result<T> {
        // Left to itself, serde would also fill a struct from an array.
        if !self.text.trim_start().starts_with('{') {
            let message = "expected a JSON object, which starts with `{`".to_owned();
            return Err(Error::Syntax { path: self.path.clone(), line: 1, column: 1, message });
        }
        serde_json::from_str(&self.text).map_err(|error| self.locate(&error))
    }

    /// Restates an error with its place first, and the column in characters rather than bytes.
    fn locate(&self, error: &serde_json::Error) -> Error {
        let line = self.text.lines().nth(error.line().saturating_sub(1)).unwrap_or_default();
        let column = line.char_indices().take_while(|&(offset, _)| offset < error.column()).count();
        let text = error.to_string();
        let message = text.rsplit_once(" at line ").map_or(text.as_str(), |(message, _)| message);
        Error::Syntax {
            path: self.path.clone(),
            line: error.line().max(1),
            column: column.max(1),
            message: message.to_owned(),
        }
    }

    /// The document with another value, with the indentation and line endings of this one.
    pub(crate) fn with_value(&self, value: &serde_json::Value) -> Document {
        let indent_of = |line: &'_ str| line[..line.len() - line.trim_start().len()].to_owned();
        let indent = self.text.lines().map(indent_of).find(|indent| !indent.is_empty());
        let text = render(value, indent.as_deref().unwrap_or("  "));
        let text = if self.text.contains("\r\n") { text.replace('\n', "\r\n") } else { text };
        Document { path: self.path.clone(), text }
    }

    pub(crate) fn write(&self) -> Result<()> {
        files::write_file(&self.path, self.text.as_bytes())
    }
}

/// A value as the text of a file.
pub(super) fn render(value: &impl Serialize, indent: &str) -> String {
    let mut bytes = Vec::new();
    let formatter = PrettyFormatter::with_indent(indent.as_bytes());
    let mut serializer = Serializer::with_formatter(&mut bytes, formatter);
    value.serialize(&mut serializer).expect("all keys are strings, and the writer is memory");
    format!("{}\n", String::from_utf8_lossy(&bytes))
}
