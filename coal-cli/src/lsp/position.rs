//! Between byte offsets and the protocol's positions.

use coal_compiler::{SourceFile, Sources, Span};
use lsp_types::{Position, Range};

/// The units in which a position counts along its line.
#[derive(Clone, Copy, Default)]
pub(super) enum Encoding {
    Utf8,
    #[default]
    Utf16,
    Utf32,
}

impl Encoding {
    pub(super) fn named(name: &str) -> Option<Self> {
        [Self::Utf8, Self::Utf16, Self::Utf32].into_iter().find(|it| it.name() == name)
    }

    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Utf8 => "utf-8",
            Self::Utf16 => "utf-16",
            Self::Utf32 => "utf-32",
        }
    }

    fn units(self, character: char) -> u32 {
        match self {
            Self::Utf8 => character.len_utf8() as u32,
            Self::Utf16 => character.len_utf16() as u32,
            Self::Utf32 => 1,
        }
    }

    /// A position past the end of its line or of the text means that end, and one inside a
    /// character means its start.
    pub(super) fn offset(self, text: &str, position: Position) -> usize {
        let bytes = text.as_bytes();
        let breaks = memchr::memchr2_iter(b'\n', b'\r', bytes)
            .filter(|&at| !bytes[at..].starts_with(b"\r\n"));
        let mut starts = std::iter::once(0).chain(breaks.map(|at| at + 1));
        let Some(start) = starts.nth(position.line as usize) else { return text.len() };
        let mut units = 0;
        let reached = text[start..].find(|character| {
            units += self.units(character);
            units > position.character || matches!(character, '\n' | '\r')
        });
        reached.map_or(text.len(), |length| start + length)
    }

    fn position(self, file: &SourceFile, offset: u32) -> Position {
        let line = file.line(offset);
        let start = file.line_span(line).map_or(offset, |span| span.start);
        let before = file.text().get(start as usize..offset as usize).unwrap_or_default();
        Position::new(line - 1, before.chars().map(|character| self.units(character)).sum())
    }

    pub(super) fn range(self, sources: &Sources, span: Span) -> Range {
        let file = &sources[span.file];
        Range::new(self.position(file, span.start), self.position(file, span.end))
    }
}
