//! From lines to entries, each of which may span several.

use std::io::{self, BufRead};

use coal_compiler::Sources;
use coal_compiler::outline::Outline;

use super::entry::Entry;
use crate::error::{Error, Result};

pub(super) enum Line {
    Text(String),
    /// The user has pressed Ctrl-C.
    Cancel,
    End,
}

/// Where lines come from.
pub(super) trait Lines {
    fn read(&mut self, is_continuation: bool) -> Result<Line>;
}

/// Standard input that is no terminal. It shares its buffer with the actions that read from it.
pub(super) struct Piped;

impl Lines for Piped {
    fn read(&mut self, _: bool) -> Result<Line> {
        let mut line = Vec::new();
        let read = io::stdin().lock().read_until(b'\n', &mut line);
        if read.map_err(Error::io("read", "standard input"))? == 0 {
            return Ok(Line::End);
        }
        match String::from_utf8(line) {
            Ok(line) => Ok(Line::Text(
                line.trim_start_matches('\u{feff}').trim_end_matches(['\r', '\n']).into(),
            )),
            Err(_) => {
                crate::terminal::error("a line of the input is not UTF-8, and is skipped");
                Ok(Line::Cancel)
            }
        }
    }
}

pub(super) struct Entries<'a> {
    lines: Box<dyn Lines + 'a>,
    /// A line that was read to see whether the last entry went on, and did not belong to it.
    ahead: Option<Line>,
}

impl<'a> Entries<'a> {
    pub(super) fn new(lines: impl Lines + 'a) -> Self {
        Entries { lines: Box::new(lines), ahead: None }
    }

    pub(super) fn next(&mut self) -> Result<Option<String>> {
        let mut entry = Entry::default();
        loop {
            let is_started = !entry.text.is_empty();
            match self.ahead.take().map_or_else(|| self.lines.read(is_started), Ok)? {
                Line::Cancel => entry = Entry::default(),
                Line::End if !is_started => return Ok(None),
                Line::Text(line) if !is_started || entry.takes(&line) => entry.push(&line),
                other => {
                    self.ahead = Some(other);
                    return Ok(Some(entry.text));
                }
            }
            if entry.is_finished() {
                return Ok(Some(entry.text));
            }
        }
    }
}

/// The outline of an entry, and the file that its syntax error would point into.
pub(super) fn outline(entry: &str) -> (Outline, Sources) {
    let mut sources = Sources::default();
    let file = sources.add(super::context::FILE_NAME, entry.as_bytes());
    (Outline::of(&sources[file]), sources)
}
