//! The lines of source that a message quotes, made fit for a terminal.

use std::fmt::Write;
use std::ops::Range;

use crate::source::{SourceFile, Span};

/// A line of more bytes than this is cut down to the parts around its labels.
const LONG_LINE: usize = 160;
/// How many bytes of a long line are kept on each side of a label's start and end.
const MARGIN: usize = 40;
/// The renderer leaves out the middle of a long label. Lines further than this from every label's
/// start and end fall in that gap, so they are left blank and cost nothing to copy.
const NEARBY_LINES: u32 = 6;

/// A run of lines with plain line endings, no control characters and no very long line.
pub(super) struct Excerpt {
    pub(super) first_line: u32,
    pub(super) text: String,
    /// The *marks*: where the spans start and end, ascending, as offsets into the file.
    marks: Vec<usize>,
    /// The marks that have been copied so far, as offsets into `text`. Cutting and escaping shift
    /// them.
    placed: Vec<usize>,
}

impl Excerpt {
    /// The lines of `file` from the first of the spans to the last.
    pub(super) fn new(file: &SourceFile, spans: impl Iterator<Item = Span>) -> Self {
        let mut marks: Vec<usize> =
            spans.flat_map(|span| [span.start as usize, span.end as usize]).collect();
        marks.sort_unstable();
        marks.dedup();
        let lines: Vec<u32> = marks.iter().map(|&mark| file.line(mark as u32)).collect();
        let (first_line, last_line) = (lines[0], lines[lines.len() - 1]);
        let mut excerpt = Self { first_line, text: String::new(), marks, placed: Vec::new() };
        for line in first_line..=last_line {
            let next = lines.partition_point(|&marked| marked + NEARBY_LINES < line);
            if lines[next] <= line + NEARBY_LINES
                && let Some(span) = file.line_span(line)
            {
                excerpt.push_line(file.text(), span.range());
            }
            excerpt.text.push('\n');
        }
        excerpt.place_marks(usize::MAX);
        excerpt
    }

    /// Where one of the spans lies in the excerpt.
    pub(super) fn range(&self, span: Span) -> Range<usize> {
        let place = |offset| self.placed[self.marks.partition_point(|&it| it < offset as usize)];
        place(span.start)..place(span.end)
    }

    fn push_line(&mut self, source: &str, line: Range<usize>) {
        let mut done = line.start;
        for window in self.windows(line.clone()) {
            let start = source.floor_char_boundary(window.start).max(done);
            if start > done {
                self.text.push_str("...");
            }
            done = source.floor_char_boundary(window.end).max(start);
            for (at, character) in source[start..done].char_indices() {
                self.place_marks(start + at);
                push_escaped(&mut self.text, character);
            }
        }
        if done < line.end {
            self.text.push_str("...");
        }
        self.place_marks(line.end);
    }

    /// The parts of a line to show, ascending. They may overlap.
    fn windows(&self, line: Range<usize>) -> Vec<Range<usize>> {
        let ahead = self.marks[self.placed.len()..].iter().take_while(|&&mark| mark <= line.end);
        let around = |&mark: &usize| mark.saturating_sub(MARGIN)..line.end.min(mark + MARGIN);
        let mut windows: Vec<_> = ahead.map(around).collect();
        if windows.is_empty() || line.len() <= LONG_LINE {
            windows.clear();
            windows.push(line.start..line.end.min(line.start + LONG_LINE));
        }
        windows
    }

    /// Records that the text so far stands for the file up to `offset`.
    fn place_marks(&mut self, offset: usize) {
        let reached = self.marks.partition_point(|&mark| mark <= offset);
        self.placed.resize(reached, self.text.len());
    }
}

/// `text` with every character that could command a terminal or hide from the eye spelled out.
pub(super) fn escaped(text: &str) -> String {
    let mut safe = String::with_capacity(text.len());
    text.chars().for_each(|character| push_escaped(&mut safe, character));
    safe
}

fn push_escaped(text: &mut String, character: char) {
    // The soft hyphen, characters of no width, line separators and changes of writing direction.
    // U+FFFF is among them because `render` uses it as a marker.
    let is_hidden = matches!(
        character,
        '\u{AD}' | '\u{200B}' | '\u{200E}' | '\u{200F}' | '\u{2028}'..='\u{202E}' | '\u{2060}'..='\u{2069}' | '\u{FEFF}' | '\u{FFFF}'
    );
    if is_hidden || character.is_control() && character != '\t' {
        // Writing to a string cannot fail.
        let _ = write!(text, "{}", character.escape_unicode());
    } else {
        text.push(character);
    }
}
