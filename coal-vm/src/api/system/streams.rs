//! Standard input, output and error.

use std::io::{self, Read, Write};

use super::{System, World};
use crate::platform::handling_refusal;
use crate::platform::terminal::SINGLE_KEYS;

impl System<'_> {
    pub(super) fn put_output(&mut self, bytes: &[u8]) -> io::Result<()> {
        if !self.is_output_terminal {
            return self.output.write_all(bytes);
        }
        self.changed.before_output()?;
        self.output.write_all(bytes)?;
        self.flush()
    }

    pub(super) fn put_error(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.flush()?;
        self.changed.before_error(bytes)?;
        self.errors.write_all(bytes)
    }

    pub(super) fn take_line(&mut self, limit: u64) -> io::Result<Vec<u8>> {
        self.changed.remove(SINGLE_KEYS)?;
        let mut line = Vec::new();
        while line.last() != Some(&b'\n') && (line.len() as u64) < limit {
            if !self.has_input {
                self.flush()?;
            }
            let ready = match self.input.fill_buf() {
                Ok([]) => break,
                Ok(ready) => ready,
                Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
                Err(error) => return Err(error),
            };
            let taken = memchr::memchr(b'\n', ready).map_or(ready.len(), |end| end + 1);
            handling_refusal(|| line.try_reserve(taken))?;
            line.extend_from_slice(&ready[..taken]);
            self.has_input = taken < ready.len();
            self.input.consume(taken);
        }
        Ok(line)
    }

    pub(super) fn take_bytes(&mut self, count: u64) -> io::Result<Vec<u8>> {
        let mut bytes = Vec::new();
        while (bytes.len() as u64) < count {
            if !self.take_ready(count - bytes.len() as u64, &mut bytes)? {
                break;
            }
        }
        Ok(bytes)
    }

    /// Adds up to `most` bytes of input, and waits only for the first. Gives `false` at the end.
    pub(super) fn take_ready(&mut self, most: u64, bytes: &mut Vec<u8>) -> io::Result<bool> {
        self.changed.remove(SINGLE_KEYS)?;
        if !self.has_input {
            self.flush()?;
        }
        loop {
            let ready = match self.input.fill_buf() {
                Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
                ready => ready?,
            };
            let taken = most.min(ready.len() as u64) as usize;
            handling_refusal(|| bytes.try_reserve(taken))?;
            bytes.extend_from_slice(&ready[..taken]);
            self.has_input = taken < ready.len();
            self.input.consume(taken);
            return Ok(taken > 0);
        }
    }

    pub(super) fn take_rest(&mut self, limit: u64) -> io::Result<Vec<u8>> {
        self.changed.remove(SINGLE_KEYS)?;
        self.has_input = false;
        read_up_to(&mut self.input, limit)
    }
}

pub(super) fn read_up_to(source: impl Read, limit: u64) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    handling_refusal(|| source.take(limit).read_to_end(&mut bytes))?;
    Ok(bytes)
}
