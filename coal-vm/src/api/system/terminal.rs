//! The terminal, if the streams are the process's own: what it is like, and what is changed on it.

use std::env;
use std::io::{self, IsTerminal, Write};

use super::{System, World};
use crate::api::{Stream, TerminalChange, TerminalInfo};
use crate::platform::terminal::{
    self, ALTERNATE_SCREEN, COLORED_ERRORS, COLORED_OUTPUT, Changes, HIDDEN_CURSOR,
};

const MOST_LAST_WORDS: usize = 64 << 10;

/// What the program has changed on the terminal. Dropping it undoes that.
#[derive(Default)]
pub(super) struct Changed {
    wanted: Changes,
    /// The errors that were written to the alternate screen after all else. They may well say why
    /// the program ends, so they are written again when that screen goes.
    last_words: Vec<u8>,
}

impl Changed {
    pub(super) fn has(&self, changes: Changes) -> bool {
        self.wanted & changes != 0
    }

    pub(super) fn add(&mut self, changes: Changes) -> io::Result<()> {
        self.wanted |= changes;
        terminal::apply(self.wanted)
    }

    pub(super) fn remove(&mut self, changes: Changes) -> io::Result<()> {
        if !self.has(changes) {
            return Ok(());
        }
        self.wanted &= !changes;
        terminal::apply(self.wanted)?;
        if changes & ALTERNATE_SCREEN != 0 {
            io::stderr().write_all(&std::mem::take(&mut self.last_words))?;
        }
        Ok(())
    }

    /// Makes the changes again if Ctrl-Z has undone them.
    pub(super) fn renew(&mut self) -> io::Result<()> {
        if self.wanted == 0 { Ok(()) } else { terminal::apply(self.wanted) }
    }

    pub(super) fn before_output(&mut self) -> io::Result<()> {
        self.last_words.clear();
        self.renew()
    }

    pub(super) fn before_error(&mut self, bytes: &[u8]) -> io::Result<()> {
        if self.has(ALTERNATE_SCREEN) && io::stderr().is_terminal() {
            self.last_words.extend(&bytes[bytes.len().saturating_sub(MOST_LAST_WORDS)..]);
            self.last_words.drain(..self.last_words.len().saturating_sub(MOST_LAST_WORDS));
        }
        self.renew()
    }
}

impl Drop for Changed {
    fn drop(&mut self) {
        // Only a terminal that is gone can fail here.
        let _ = self.remove(Changes::MAX);
    }
}

impl System<'_> {
    pub(super) fn describe_terminal(&self, stream: Stream) -> Option<TerminalInfo> {
        let (is_terminal, descriptor) = match stream {
            _ if !self.is_standard => return None,
            Stream::Input => (io::stdin().is_terminal(), 0),
            Stream::Output => (self.is_output_terminal, 1),
            Stream::Errors => (io::stderr().is_terminal(), 2),
        };
        is_terminal.then(|| {
            let (columns, rows) = terminal::size(descriptor);
            let takes_controls = env::var_os("TERM").is_none_or(|name| name != "dumb");
            let wants_colors = env::var_os("NO_COLOR").is_none_or(|value| value.is_empty());
            let takes_colors = takes_controls && wants_colors;
            TerminalInfo { columns, rows, takes_controls, takes_colors }
        })
    }

    pub(super) fn make_change(&mut self, change: TerminalChange) -> io::Result<()> {
        let (stream, added) = match change {
            TerminalChange::Restore => return self.changed.remove(Changes::MAX),
            TerminalChange::ShowCursor => return self.changed.remove(HIDDEN_CURSOR),
            TerminalChange::LeaveAlternateScreen => return self.changed.remove(ALTERNATE_SCREEN),
            TerminalChange::UseColors(Stream::Input) => return Ok(()),
            TerminalChange::UseColors(Stream::Output) => (Stream::Output, COLORED_OUTPUT),
            TerminalChange::UseColors(Stream::Errors) => (Stream::Errors, COLORED_ERRORS),
            TerminalChange::HideCursor => (Stream::Output, HIDDEN_CURSOR),
            TerminalChange::EnterAlternateScreen => (Stream::Output, ALTERNATE_SCREEN),
        };
        if !self.terminal(stream).is_some_and(|terminal| terminal.takes_controls) {
            return Ok(());
        }
        if added == ALTERNATE_SCREEN {
            // Whatever happened before now happened to another screen.
            terminal::take_staleness();
        }
        self.changed.add(added)
    }
}
