//! Reading standard input one key at a time.
//!
//! A key is a character or an escape sequence: Up is `ESC [ A`. Each byte is looked at before it is
//! taken, so all that follows a key is still there for the next read, of a key or of a line.

use std::io::{self, IsTerminal};
use std::ops::RangeInclusive;
use std::time::{Duration, Instant};

use super::{System, World};
use crate::api::KeyEvent;
use crate::platform::terminal::{self, ALTERNATE_SCREEN, SINGLE_KEYS};

const ESCAPE: u8 = 0x1b;

/// The Escape key sends the byte that starts a sequence, so only a pause tells the two apart.
const ESCAPE_PAUSE: Duration = Duration::from_millis(50);

/// How long the rest of a sequence may take, as over a slow network.
const SEQUENCE_PAUSE: Duration = Duration::from_millis(500);

/// The most bytes before a sequence's last character.
const LONGEST_SEQUENCE: usize = 32;

/// A signal cuts a wait short. One that came just before the wait is noticed after this time.
const LONGEST_WAIT: Duration = Duration::from_millis(250);

enum Next {
    Byte(u8),
    End,
    Late,
}

impl System<'_> {
    /// Waits for up to some time until [`World::read_line`] has something to read, and tells whether
    /// it has. A signal ends the wait early, so a caller can heed Ctrl-C, as the read would not.
    ///
    /// # Errors
    ///
    /// If a standard stream fails.
    pub fn await_line(&mut self, patience: Duration) -> io::Result<bool> {
        self.changed.remove(SINGLE_KEYS)?;
        self.flush()?;
        self.await_input(patience)
    }

    pub(super) fn take_key(&mut self, patience: Duration) -> io::Result<KeyEvent> {
        let is_terminal = self.is_standard && io::stdin().is_terminal();
        if is_terminal {
            // This lasts, or else what is typed between two reads would be echoed.
            self.changed.add(SINGLE_KEYS)?;
        }
        let start = Instant::now();
        loop {
            self.changed.renew()?;
            if self.changed.has(ALTERNATE_SCREEN) && terminal::take_staleness() {
                return Ok(KeyEvent::Redraw);
            }
            match self.peek(patience.saturating_sub(start.elapsed()))? {
                Next::Byte(first) => return self.take_key_from(first, is_terminal),
                Next::End => return Ok(KeyEvent::End),
                Next::Late if start.elapsed() >= patience => return Ok(KeyEvent::Timeout),
                Next::Late => {}
            }
        }
    }

    fn take_key_from(&mut self, first: u8, is_terminal: bool) -> io::Result<KeyEvent> {
        let mut key = Vec::new();
        self.take_if(first..=first, Duration::ZERO, &mut key)?;
        match first {
            ESCAPE => self.take_sequence(&mut key)?,
            b'\r' if !is_terminal => drop(self.take_if(b'\n'..=b'\n', ESCAPE_PAUSE, &mut key)?),
            0xc2..=0xf4 => {
                // The writer of a pipe may stop anywhere, and for any time.
                let patience = if is_terminal { SEQUENCE_PAUSE } else { Duration::MAX };
                let size = first.leading_ones() as usize;
                while key.len() < size && self.take_if(0x80..=0xbf, patience, &mut key)? {}
            }
            _ => {}
        }
        Ok(KeyEvent::Key(String::from_utf8(key).unwrap_or_else(|_| '\u{fffd}'.into())))
    }

    /// What follows an escape: `[`, some parameters and a last character, or `O` and one character.
    fn take_sequence(&mut self, key: &mut Vec<u8>) -> io::Result<()> {
        if self.take_if(b'['..=b'[', ESCAPE_PAUSE, key)? {
            // Linux's console has a second bracket in F1 to F5.
            self.take_if(b'['..=b'[', SEQUENCE_PAUSE, key)?;
            while key.len() < LONGEST_SEQUENCE && self.take_if(b' '..=b'?', SEQUENCE_PAUSE, key)? {}
        } else if !self.take_if(b'O'..=b'O', Duration::ZERO, key)? {
            return Ok(());
        }
        self.take_if(b'@'..=b'~', SEQUENCE_PAUSE, key).map(drop)
    }

    /// Moves the next byte to a key, if it comes in time and is one of these.
    fn take_if(
        &mut self,
        wanted: RangeInclusive<u8>,
        patience: Duration,
        key: &mut Vec<u8>,
    ) -> io::Result<bool> {
        let start = Instant::now();
        loop {
            match self.peek(patience.saturating_sub(start.elapsed()))? {
                Next::Byte(byte) if wanted.contains(&byte) => {
                    key.push(byte);
                    self.has_input = self.input.fill_buf()?.len() > 1;
                    self.input.consume(1);
                    return Ok(true);
                }
                Next::Late if start.elapsed() < patience => {}
                _ => return Ok(false),
            }
        }
    }

    /// The next byte, which stays in the input. This may give up before its time is over.
    fn peek(&mut self, patience: Duration) -> io::Result<Next> {
        if !self.has_input {
            self.flush()?;
        }
        if !self.await_input(patience.min(LONGEST_WAIT))? {
            return Ok(Next::Late);
        }
        match self.input.fill_buf() {
            Ok([]) => Ok(Next::End),
            Ok(&[byte, ..]) => {
                self.has_input = true;
                Ok(Next::Byte(byte))
            }
            Err(error) if error.kind() == io::ErrorKind::Interrupted => Ok(Next::Late),
            Err(error) => Err(error),
        }
    }

    /// Other input than the process's own cannot be asked, and counts as ready.
    fn await_input(&mut self, patience: Duration) -> io::Result<bool> {
        if self.has_input || !self.is_standard {
            return Ok(true);
        }
        // Whoever read standard input before this run may have left bytes in its buffer, of which
        // the system knows nothing. Only a read can tell.
        if !self.is_buffer_known {
            if terminal::await_input(Duration::ZERO)? {
                return Ok(true);
            }
            self.is_buffer_known = true;
            let read = || self.input.fill_buf().is_ok_and(|bytes| !bytes.is_empty());
            self.has_input = terminal::without_waiting(read);
        }
        Ok(self.has_input || terminal::await_input(patience)?)
    }
}
