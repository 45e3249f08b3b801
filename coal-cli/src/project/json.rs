//! Reading a JSON file as editors save it, and writing it back in its own layout.

use std::fs;
use std::path::PathBuf;

use coal_compiler::{Position, Sources};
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
        let file = &sources[file];
        if !file.is_decoded() {
            let offset = file.text().find(char::REPLACEMENT_CHARACTER).unwrap_or(0);
            let Position { line, column } = file.position(offset as u32);
            let message = "the file is neither UTF-8 nor UTF-16 with a byte-order mark\n\
                           help: save it with the encoding UTF-8";
            let (line, column, message) = (line as usize, column as usize, message.to_owned());
            return Err(Error::Syntax { path, line, column, message });
        }
        Ok(Document { path, text: file.text().to_owned() })
    }

    pub(crate) fn parse<T: DeserializeOwned>(&self) -> Result<T> {
        // Left to itself, serde would also fill a struct from an array.
        if !self.text.trim_start().starts_with('{') {
            let cause = foreign_text(self.text.trim_start());
            let message =
                cause.unwrap_or("expected a JSON object, which starts with `{`").to_owned();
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
        let found = line.get(error.column().saturating_sub(1)..).filter(|_| error.is_syntax());
        let message = found.and_then(foreign_text).unwrap_or(message);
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

/// What a text that is not JSON starts with, if that is well known.
fn foreign_text(text: &str) -> Option<&'static str> {
    let starts_with = |marks: &[&str]| marks.iter().any(|mark| text.starts_with(mark));
    if starts_with(&["//", "/*", "#"]) {
        Some("JSON has no comments")
    } else if starts_with(&["<<<<<<<", "=======", ">>>>>>>"]) {
        Some("this mark is left from a merge conflict")
    } else if starts_with(&["'", "“", "”"]) {
        Some("JSON needs straight double quotes")
    } else {
        None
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
