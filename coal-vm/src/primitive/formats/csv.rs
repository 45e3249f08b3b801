//! Reads CSV, as RFC 4180 has it, but with any line ending and any separator.

use super::{BYTE_ORDER_MARK, Failure, Maker, excerpt, line_endings, slip};
use crate::value::Value;

/// A first line of this and one character tells a spreadsheet the separator.
const DECLARATION: &str = "sep=";

struct Reader<'r, 'c, 'm, 'a> {
    maker: &'r mut Maker<'c, 'm, 'a>,
    text: &'m str,
    at: usize,
    line: usize,
    separator: char,
    /// The first byte of the separator.
    separator_start: u8,
}

/// A list of the rows, each a list of strings or else a pair of its first line's number and that.
pub(super) fn read(
    maker: &mut Maker,
    start: usize,
    separator: char,
    has_line_numbers: bool,
) -> Result<Value, Failure> {
    if matches!(separator, '"' | '\n' | '\r' | BYTE_ORDER_MARK) {
        return slip(start, "a quote, a line break or a byte-order mark cannot be the separator");
    }
    let separator_start = separator.encode_utf8(&mut [0; 4]).as_bytes()[0];
    let (text, rows) = (maker.source.as_str(), maker.mark());
    let mut reader = Reader { maker, text, at: start, line: 1, separator, separator_start };
    reader.skip_declaration()?;
    while reader.skip_line_endings() {
        let (line, mut row) = (reader.line, reader.row()?);
        if has_line_numbers {
            let line = reader.maker.number(line as i64)?;
            row = reader.maker.heap.block(0, [line, row])?;
        }
        reader.maker.push(row)?;
    }
    Ok(maker.list(rows)?)
}

impl Reader<'_, '_, '_, '_> {
    fn skip_declaration(&mut self) -> Result<(), Failure> {
        let mut rest = self.text[self.at..].strip_prefix(DECLARATION).unwrap_or_default().chars();
        let (Some(declared), Some('\n' | '\r')) = (rest.next(), rest.next()) else { return Ok(()) };
        if declared == self.separator {
            self.at += DECLARATION.len() + declared.len_utf8();
        } else if !matches!(declared, '\n' | '\r') {
            let reason =
                format!("the separator is said to be {declared:?}, not {:?}", self.separator);
            return slip(self.at, reason);
        }
        Ok(())
    }

    /// Skips to the next line that is not empty, and says whether there is one.
    fn skip_line_endings(&mut self) -> bool {
        loop {
            self.at += match self.text.as_bytes()[self.at..] {
                [] => return false,
                [b'\r', b'\n', ..] => 2,
                [b'\r' | b'\n', ..] => 1,
                _ => return true,
            };
            self.line += 1;
        }
    }

    fn row(&mut self) -> Result<Value, Failure> {
        let cells = self.maker.mark();
        loop {
            let cell = match self.byte(self.at) {
                Some(b'"') => self.quoted_cell()?,
                _ => self.plain_cell()?,
            };
            self.maker.push(cell)?;
            match self.text[self.at..].chars().next() {
                None | Some('\n' | '\r') => return Ok(self.maker.list(cells)?),
                Some(c) if c == self.separator => self.at += c.len_utf8(),
                Some(c) => return self.text_after_quote(c),
            }
        }
    }

    #[inline]
    fn plain_cell(&mut self) -> Result<Value, Failure> {
        let (start, bytes) = (self.at, self.text.as_bytes());
        let may_end = |&byte: &u8| byte == self.separator_start || byte == b'\n' || byte == b'\r';
        let mut end = start;
        loop {
            end += bytes[end..].iter().position(may_end).unwrap_or(bytes.len() - end);
            // Other characters start with the same byte as a separator beyond ASCII does.
            if bytes.get(end).is_none_or(u8::is_ascii)
                || self.text[end..].starts_with(self.separator)
            {
                break;
            }
            end += 1;
        }
        // In `a, "b, c"` the quotes are surely meant to hold one cell, but by the rules they do not.
        if let Some(b' ' | b'\t') = self.byte(start)
            && self.text[start..end].trim_start().starts_with('"')
        {
            return slip(start, "a space stands before an opening quote: remove it");
        }
        self.at = end;
        Ok(self.maker.slice(start..end)?)
    }

    fn quoted_cell(&mut self) -> Result<Value, Failure> {
        let start = self.at + 1;
        let (mut end, mut has_quotes) = (start, false);
        loop {
            let Some(distance) = memchr::memchr(b'"', &self.text.as_bytes()[end..]) else {
                return slip(self.at, "this quote is never closed");
            };
            end += distance;
            if self.byte(end + 1) != Some(b'"') {
                break;
            }
            (end, has_quotes) = (end + 2, true);
        }
        let written = &self.text[start..end];
        self.line += line_endings(written.as_bytes());
        self.at = end + 1;
        if !has_quotes {
            return Ok(self.maker.slice(start..end)?);
        }
        self.maker.heap.require_outside(2 * written.len())?;
        Ok(self.maker.string(&written.replace("\"\"", "\""))?)
    }

    #[cold]
    fn text_after_quote<T>(&self, found: char) -> Result<T, Failure> {
        let advice = match found {
            ',' | ';' | '\t' | '|' => "is that the separator?",
            _ => "a quote inside a quoted cell is written twice",
        };
        let [separator, found] = [self.separator, found].map(|c| excerpt(&c.to_string()));
        slip(
            self.at,
            format!("expected {separator} after a closing quote, found {found}: {advice}"),
        )
    }

    #[inline(always)]
    fn byte(&self, offset: usize) -> Option<u8> {
        self.text.as_bytes().get(offset).copied()
    }
}
