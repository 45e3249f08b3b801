//! The lines of a text that arrives in pieces.
//!
//! A piece may end anywhere: in the mark, in a character, or between a CR and its LF. All lines
//! before a flaw are given before the flaw is, so the outcome does not depend on where pieces end.

use super::saved::Encoding;

/// The text keeps no more room than this after a long line.
const ROOM_KEPT: usize = 64 << 10;

#[derive(Default)]
pub(crate) struct Lines {
    encoding: Option<Encoding>,
    /// The bytes after the last whole character.
    undecoded: Vec<u8>,
    /// How many bytes came before those.
    offset: u64,
    text: String,
    /// Where the next line starts in the text.
    start: usize,
    /// The text has no line ending from `start` up to here.
    searched: usize,
    /// Whether the last line ended in a CR, and what follows that has not been seen.
    is_after_return: bool,
    lines_given: u64,
    /// What comes after the text, once that is known.
    ending: Option<Ending>,
}

enum Ending {
    Clean,
    Flaw(Encoding),
    /// The bytes are in no known encoding, for this reason.
    Unreadable(String),
}

impl Lines {
    /// The bytes of the line that is not whole yet.
    pub(crate) fn held(&self) -> usize {
        self.text.len() - self.start
    }

    /// Takes more bytes. An empty piece is the end.
    pub(crate) fn add(&mut self, piece: &[u8]) {
        self.forget_given(2 * (self.held() + piece.len()));
        self.undecoded.extend_from_slice(piece);
        let (encoding, mark) = match self.encoding {
            Some(encoding) => (encoding, 0),
            None if !piece.is_empty() && Encoding::is_undecided(&self.undecoded) => return,
            None => match Encoding::of(&self.undecoded) {
                Ok(found) => found,
                Err(reason) => return self.ending = Some(Ending::Unreadable(reason)),
            },
        };
        let decoded = encoding.decode(&self.undecoded[mark..]);
        self.text += &decoded.text;
        let (used, is_flawed) = (mark + decoded.size, decoded.is_flawed);
        self.undecoded.drain(..used);
        (self.encoding, self.offset) = (Some(encoding), self.offset + used as u64);
        if is_flawed || piece.is_empty() {
            let is_clean = self.undecoded.is_empty();
            self.ending = Some(if is_clean { Ending::Clean } else { Ending::Flaw(encoding) });
        }
    }

    /// Gives back the room of a long line that has been taken. The next piece may be far off.
    pub(crate) fn shrink(&mut self) {
        if self.start > ROOM_KEPT {
            self.forget_given(0);
        }
    }

    /// Drops the lines that have been given, and all but `room` bytes of what they took.
    fn forget_given(&mut self, room: usize) {
        self.text.drain(..self.start);
        (self.start, self.searched) = (0, self.searched - self.start);
        self.text.shrink_to(ROOM_KEPT.max(room));
    }

    /// Whether [`Self::take`] can do without another piece.
    pub(crate) fn is_ready(&mut self) -> bool {
        let bytes = self.text.as_bytes();
        if self.is_after_return && self.start < bytes.len() {
            self.start += usize::from(bytes[self.start] == b'\n');
            (self.searched, self.is_after_return) = (self.start, false);
        }
        let found = memchr::memchr2(b'\n', b'\r', &bytes[self.searched..]);
        self.searched = found.map_or(bytes.len(), |distance| self.searched + distance);
        found.is_some() || self.ending.is_some()
    }

    /// The next line without its ending, or what is wrong with it. It must be ready.
    pub(crate) fn take(&mut self) -> Result<Option<&str>, String> {
        let (line, line_end) = (self.start..self.searched, self.text.as_bytes().get(self.searched));
        match (line_end, &self.ending) {
            (None, Some(Ending::Flaw(encoding))) => {
                return Err(encoding.complaint(self.lines_given + 1, self.offset));
            }
            (None, Some(Ending::Unreadable(reason))) => return Err(reason.clone()),
            (None, _) if line.is_empty() => return Ok(None),
            _ => {}
        }
        self.is_after_return = line_end == Some(&b'\r');
        self.searched += usize::from(line_end.is_some());
        (self.start, self.lines_given) = (self.searched, self.lines_given + 1);
        Ok(Some(&self.text[line]))
    }
}

#[cfg(test)]
mod tests {
    use super::{Lines, ROOM_KEPT};

    #[test]
    fn a_long_line_is_let_go_before_the_next_piece() {
        let mut lines = Lines::default();
        lines.add(format!("{}\nb\n", "a".repeat(10 * ROOM_KEPT)).as_bytes());
        assert!(lines.is_ready() && lines.take().is_ok());
        lines.shrink();
        assert!(lines.text.capacity() <= ROOM_KEPT);
        assert!(lines.is_ready());
        assert_eq!(lines.take(), Ok(Some("b")));
    }
}
