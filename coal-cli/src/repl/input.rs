//! From lines to entries, each of which may span several.

use std::io::{self, BufRead};

use coal_compiler::Sources;
use coal_compiler::outline::{Outline, Progress};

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
        let mut entry = String::new();
        let mut progress = Progress::Complete;
        loop {
            let line = self.ahead.take().map_or_else(|| self.lines.read(!entry.is_empty()), Ok)?;
            match line {
                Line::Cancel => entry.clear(),
                Line::End if entry.is_empty() => return Ok(None),
                Line::Text(text) if entry.is_empty() => entry = text,
                Line::Text(text) if continues(progress, &text) => {
                    entry.extend(["\n", &text]);
                    // Parsing a long entry anew after each line would take quadratic time.
                    if progress == Progress::Open && closes_nothing(&text) {
                        continue;
                    }
                }
                other => {
                    self.ahead = Some(other);
                    return Ok(Some(entry));
                }
            }
            let is_directive = entry.trim_start().starts_with(':');
            progress = if is_directive { Progress::Complete } else { outline(&entry).0.progress };
            if progress == Progress::Complete && !entry.is_empty() {
                return Ok(Some(entry));
            }
        }
    }
}

/// Whether a line belongs to an entry that has come this far.
fn continues(progress: Progress, line: &str) -> bool {
    match progress {
        Progress::Open => true,
        _ if line.trim().is_empty() => false,
        Progress::MayContinue => line.starts_with(['|', ' ', '\t']),
        _ => true,
    }
}

fn closes_nothing(line: &str) -> bool {
    !line.contains("*/") && outline(&format!("[{line}")).0.progress == Progress::Open
}

/// The outline of an entry, and the file that its syntax error would point into.
pub(super) fn outline(entry: &str) -> (Outline, Sources) {
    let mut sources = Sources::default();
    let file = sources.add(super::context::FILE_NAME, entry.as_bytes());
    (Outline::of(&sources[file]), sources)
}
