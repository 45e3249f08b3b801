//! The formatter: one style, 100 columns wide.
//!
//! The tree is walked in step with the tokens ([`cursor`]), which gives a stream of text and
//! possible line breaks for [`layout`]. Only blank lines and the lines of comments depend on how
//! the source was laid out.

mod brackets;
mod control;
mod cursor;
mod definition;
mod expression;
mod layout;
mod pattern;
#[cfg(test)]
mod tests;

use self::cursor::Formatter;
use crate::diagnostic::Diagnostic;
use crate::source::{SourceFile, Sources};
use crate::syntax;

/// The text of a file in the standard style, with lines that end in LF.
///
/// Comments keep their places, and literals their spelling. Formatting again changes nothing.
///
/// # Errors
/// The file's syntax errors, if it has any.
pub fn format(file: &SourceFile) -> Result<String, Vec<Diagnostic>> {
    let (module, errors) = syntax::parse(file);
    if !errors.is_empty() {
        return Err(errors);
    }
    if file.text().contains('\r') {
        let mut sources = Sources::default();
        let text = file.text().replace("\r\n", "\n").replace('\r', "\n");
        let plain = sources.add(file.name(), text.as_bytes());
        return format(&sources[plain]);
    }
    let lexed = syntax::lex(file);
    let mut formatter = Formatter::new(file.text(), &lexed, &module.arena);
    formatter.module(&module);
    Ok(formatter.out.print())
}
