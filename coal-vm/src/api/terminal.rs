//! What a program and its [`World`](super::World) say to each other about a terminal.

/// One of the standard streams.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stream {
    /// Standard input.
    Input,
    /// Standard output.
    Output,
    /// Standard error.
    Errors,
}

/// What a terminal is like. Start from [`TerminalInfo::default`] and set fields.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct TerminalInfo {
    /// Its width, or 0 if that is unknown.
    pub columns: u16,
    /// Its height, or 0 if that is unknown.
    pub rows: u16,
    /// Whether ANSI sequences move its cursor and clear it.
    pub takes_controls: bool,
    /// Whether it shows colours and styles, and its user wants them.
    pub takes_colors: bool,
}

/// A change to the terminal that must not outlast the program.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum TerminalChange {
    /// Undoes all the others, and whatever reading keys has changed.
    Restore,
    /// Hides the cursor.
    HideCursor,
    /// Shows it again.
    ShowCursor,
    /// Puts an empty screen in front of the usual one.
    EnterAlternateScreen,
    /// Brings the usual one back.
    LeaveAlternateScreen,
    /// The program is going to write colours to this stream.
    UseColors(Stream),
}

/// What came of waiting for a key.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum KeyEvent {
    /// All that a terminal sends for one key: a character, or an escape sequence.
    Key(String),
    /// No key came in time.
    Timeout,
    /// The input has ended.
    End,
    /// The alternate screen has another size, or has lost what was on it.
    Redraw,
}
