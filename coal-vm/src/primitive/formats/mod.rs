//! The readers of JSON and CSV, which build a whole document's values in one call.
//!
//! Each gives a `Result`: the values, or a [`Slip`] as a line, a column and a reason.

mod csv;
mod json;
mod maker;

use self::maker::Maker;
use super::Context;
use crate::stop::Stop;
use crate::value::Value;

/// The constructors of `Result`.
const OK: u32 = 0;
const ERR: u32 = 1;

/// Editors and spreadsheets put this before a text, and it is no part of it.
const BYTE_ORDER_MARK: char = '\u{feff}';

/// What is wrong with a text, and at which offset.
struct Slip {
    offset: usize,
    reason: String,
}

enum Failure {
    Slip(Box<Slip>),
    Stop(Stop),
}

impl From<Stop> for Failure {
    fn from(stop: Stop) -> Self {
        Self::Stop(stop)
    }
}

#[cold]
fn slip<T>(offset: usize, reason: impl Into<String>) -> Result<T, Failure> {
    Err(Failure::Slip(Box::new(Slip { offset, reason: reason.into() })))
}

impl Context<'_, '_> {
    pub(super) fn parse_json(&mut self, string: Value) -> Result<Value, Stop> {
        self.read_document(string, json::read)
    }

    pub(super) fn parse_csv(
        &mut self,
        string: Value,
        separator: char,
        has_line_numbers: bool,
    ) -> Result<Value, Stop> {
        self.read_document(string, |maker, start| {
            csv::read(maker, start, separator, has_line_numbers)
        })
    }

    /// Runs a reader, which is given the offset after any byte-order mark.
    fn read_document(
        &mut self,
        string: Value,
        read: impl FnOnce(&mut Maker, usize) -> Result<Value, Failure>,
    ) -> Result<Value, Stop> {
        let (heap, text) = (self.heap, self.text(string)?);
        self.fuel.spend(text.len())?;
        let start = if text.starts_with(BYTE_ORDER_MARK) { BYTE_ORDER_MARK.len_utf8() } else { 0 };
        match Maker::with(self, text, |maker| read(maker, start)) {
            Ok(document) => heap.block(OK, [document]),
            Err(Failure::Stop(stop)) => Err(stop),
            Err(Failure::Slip(slip)) => {
                let before = &text[start..slip.offset];
                let line_start = before.rfind(['\n', '\r']).map_or(0, |end| end + 1);
                let line = self.big_from_i64(1 + line_endings(before.as_bytes()) as i64)?;
                let column = self.big_from_i64(1 + before[line_start..].chars().count() as i64)?;
                heap.block(ERR, [heap.block(0, [line, column, heap.string(&slip.reason)?])?])
            }
        }
    }
}

/// How many lines end in some bytes, each with LF, CR or both.
fn line_endings(bytes: &[u8]) -> usize {
    let is_second_half = |at: usize| at > 0 && bytes[at - 1..=at] == *b"\r\n";
    memchr::memchr2_iter(b'\n', b'\r', bytes).filter(|&at| !is_second_half(at)).count()
}

/// The start of a text in backticks, for a message. One that cannot be seen is named instead.
fn excerpt(text: &str) -> String {
    const MOST_SHOWN: usize = 24;
    let is_unseen =
        |c: char| c.is_control() || c.is_whitespace() && c != ' ' || c == BYTE_ORDER_MARK;
    match text.chars().next() {
        Some(first) if is_unseen(first) => format!("the character U+{:04X}", u32::from(first)),
        _ => {
            let shown: String =
                text.chars().take_while(|&c| !is_unseen(c)).take(MOST_SHOWN).collect();
            format!("`{shown}{}`", if shown.len() < text.len() { "…" } else { "" })
        }
    }
}
