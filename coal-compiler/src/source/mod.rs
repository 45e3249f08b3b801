//! Source files, and places in them.

mod decode;

use std::ops::{Index, Range};
use std::sync::{Arc, OnceLock};

pub(crate) use decode::{EncodingFault, SIZE_LIMIT};

/// One file of a [`Sources`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct FileId(u32);

/// A range of bytes in the decoded text of one file.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Span {
    /// The file.
    pub file: FileId,
    /// The offset of the first byte.
    pub start: u32,
    /// The offset just past the last byte.
    pub end: u32,
}

impl Span {
    /// From the start of this span to the end of `last`.
    pub(crate) fn to(self, last: Span) -> Span {
        Span { end: last.end, ..self }
    }

    /// The empty span just before this one.
    pub(crate) fn before(self) -> Span {
        Span { end: self.start, ..self }
    }

    /// The empty span just after this one.
    pub(crate) fn after(self) -> Span {
        Span { start: self.end, ..self }
    }

    /// Whether all of `inner` lies in this span.
    pub(crate) fn contains(self, inner: Span) -> bool {
        self.file == inner.file && self.start <= inner.start && inner.end <= self.end
    }

    /// The offsets, for slicing [`SourceFile::text`].
    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}

/// A place as people count it: lines and characters, both from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Position {
    /// The line. LF, CRLF and a lone CR each end one.
    pub line: u32,
    /// The column, in code points.
    pub column: u32,
}

/// A file's name and its text, decoded to UTF-8 with the line endings as they were.
#[derive(Debug)]
pub struct SourceFile {
    id: FileId,
    name: String,
    text: String,
    fault: Option<EncodingFault>,
    line_starts: OnceLock<Vec<u32>>,
}

impl SourceFile {
    fn new(id: FileId, name: String, bytes: &[u8]) -> Self {
        let (text, fault) = decode::decode(bytes);
        Self { id, name, text, fault, line_starts: OnceLock::new() }
    }

    /// What spans call this file.
    pub fn id(&self) -> FileId {
        self.id
    }

    /// What messages call this file.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The text, without a byte-order mark.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// Whether the bytes were valid text. If not, [`Self::text`] is empty or has replacement
    /// characters.
    pub fn is_decoded(&self) -> bool {
        self.fault.is_none()
    }

    /// Why the bytes could not be decoded faithfully. The parser reports it.
    pub(crate) fn fault(&self) -> Option<EncodingFault> {
        self.fault
    }

    /// The line, from 1, that holds the byte at `offset`.
    pub fn line(&self, offset: u32) -> u32 {
        self.line_starts().partition_point(|&start| start <= offset) as u32
    }

    /// The line and column of the byte at `offset`.
    pub fn position(&self, offset: u32) -> Position {
        let line = self.line(offset);
        let start = self.line_starts()[line as usize - 1] as usize;
        let before = &self.text[start..self.text.floor_char_boundary(offset as usize)];
        Position { line, column: before.chars().count() as u32 + 1 }
    }

    /// A line, counted from 1, without its line ending. `None` past the last line.
    pub fn line_span(&self, line: u32) -> Option<Span> {
        let starts = self.line_starts();
        let start = *starts.get((line as usize).checked_sub(1)?)?;
        let next = starts.get(line as usize).map_or(self.text.len(), |&next| next as usize);
        let length = self.text[start as usize..next].trim_end_matches(['\r', '\n']).len();
        Some(Span { file: self.id, start, end: start + length as u32 })
    }

    fn line_starts(&self) -> &[u32] {
        self.line_starts.get_or_init(|| {
            let bytes = self.text.as_bytes();
            let ends = memchr::memchr2_iter(b'\n', b'\r', bytes)
                .filter(|&at| !bytes[at..].starts_with(b"\r\n"));
            std::iter::once(0).chain(ends.map(|at| at as u32 + 1)).collect()
        })
    }
}

/// The files that spans refer to. A clone shares their texts.
#[derive(Clone, Debug, Default)]
pub struct Sources {
    files: Vec<Arc<SourceFile>>,
}

impl Sources {
    /// Decodes `bytes` and keeps them under `name`. Undecodable bytes are reported on parsing.
    pub fn add(&mut self, name: impl Into<String>, bytes: &[u8]) -> FileId {
        let id = FileId(self.files.len() as u32);
        self.files.push(Arc::new(SourceFile::new(id, name.into(), bytes)));
        id
    }

    /// Gives a file new contents. Earlier spans into it lose their meaning.
    pub fn replace(&mut self, id: FileId, bytes: &[u8]) {
        let name = self[id].name.clone();
        self.files[id.0 as usize] = Arc::new(SourceFile::new(id, name, bytes));
    }

    /// The text that a span covers.
    pub fn text(&self, span: Span) -> &str {
        &self[span.file].text[span.range()]
    }
}

impl Index<FileId> for Sources {
    type Output = SourceFile;

    fn index(&self, id: FileId) -> &SourceFile {
        &self.files[id.0 as usize]
    }
}
