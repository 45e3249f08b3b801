//! What `coal` itself prints: results on standard output, progress and errors on standard error.

use std::env;
use std::fmt::Display;
use std::io::{self, IsTerminal, Write};
use std::path::Path;

use clap::builder::styling::{AnsiColor, Style};
use coal_compiler::{Diagnostic, Sources};

use crate::error::{Error, Result};

pub(crate) const GOOD: Style = AnsiColor::Green.on_default().bold();
pub(crate) const BAD: Style = AnsiColor::Red.on_default().bold();

/// Writes to standard output. A closed pipe ends the command quietly.
pub(crate) fn print(text: impl Display) -> Result<()> {
    let mut output = io::stdout().lock();
    write!(output, "{text}").and_then(|()| output.flush()).map_err(|error| match error.kind() {
        io::ErrorKind::BrokenPipe => Error::Exit(0),
        _ => Error::io("write to", "standard output")(error),
    })
}

/// Reports a step of the work, such as "Fetching json".
pub(crate) fn progress(verb: &str, subject: impl Display) {
    message(GOOD, &format!("{verb:>10}"), subject);
}

pub(crate) fn note(text: impl Display) {
    message(Style::new().bold(), "note:", text);
}

pub(crate) fn error(error: impl Display) {
    message(BAD, "error:", error);
}

pub(crate) fn diagnostic(diagnostic: &Diagnostic, sources: &Sources) {
    write_error(&(diagnostic.render(sources, wants_colour(&io::stderr())) + "\n"));
}

fn message(style: Style, label: &str, text: impl Display) {
    write_error(&format!("{} {}\n", paint(&io::stderr(), style, label), escape(&text.to_string())));
}

pub(crate) fn write_error(text: &str) {
    // There is nowhere left to report that standard error has failed.
    let _ = io::stderr().write_all(text.as_bytes());
}

/// `text` in a style, if `stream` is a terminal whose user has not turned colour off.
pub(crate) fn paint(stream: &impl IsTerminal, style: Style, text: &str) -> String {
    if wants_colour(stream) { format!("{style}{text}{style:#}") } else { text.to_owned() }
}

fn wants_colour(stream: &impl IsTerminal) -> bool {
    stream.is_terminal() && env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
}

/// Spells out control characters, so that a name from a file cannot drive the terminal.
pub(crate) fn escape(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for character in text.chars() {
        if character.is_control() && character != '\n' {
            escaped.extend(character.escape_default());
        } else {
            escaped.push(character);
        }
    }
    escaped
}

/// The path from the current folder, if it lies below that.
pub(crate) fn nearby(path: &Path) -> &Path {
    let below = env::current_dir().ok().and_then(|folder| path.strip_prefix(folder).ok());
    below.filter(|rest| !rest.as_os_str().is_empty()).unwrap_or(path)
}

/// A path as messages show it.
pub(crate) fn path(path: &Path) -> String {
    nearby(path).display().to_string()
}
