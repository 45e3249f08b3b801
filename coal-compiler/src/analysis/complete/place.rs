//! What the text before the cursor says about the word there.

use crate::edit::is_in_word;
use crate::source::{SourceFile, Span};
use crate::syntax::{self, Invalid, Kind, Token};

/// The text before the word at the cursor, with its comments filled with spaces and its literals
/// with quotes. `None` if no name can stand there: in a comment, a literal or
/// backquotes, after a number's dot, or as the name of a hole.
pub(super) fn code_before(file: &SourceFile, offset: u32) -> Option<String> {
    let text = file.text();
    let lexed = syntax::lex(file);
    // Each comment and literal, and whether it would take in what is typed at its end.
    let comments = lexed.comments.iter().map(|&span| (span, !text[span.range()].starts_with("/*")));
    let literals = lexed.tokens.iter().filter_map(|token| match token.kind {
        Kind::String | Kind::Char | Kind::Backquoted | Kind::OpenQuote => Some((token.span, false)),
        Kind::Text => Some((token.span, true)),
        Kind::Invalid(Invalid::Character) => None,
        Kind::Number | Kind::Invalid(_) => Some((token.span, true)),
        _ => None,
    });
    let is_around = |(span, is_open): (Span, bool)| {
        span.start < offset && offset < span.end + u32::from(is_open)
    };
    let starts_text = |token: &Token| match token.kind {
        Kind::OpenQuote => token.span.end == offset,
        Kind::Text | Kind::CloseQuote => token.span.start == offset,
        _ => false,
    };
    if comments.clone().chain(literals.clone()).any(is_around)
        || lexed.tokens.iter().any(starts_text)
    {
        return None;
    }
    let before = text[..text.floor_char_boundary(offset as usize)].trim_end_matches(is_in_word);
    let mut earlier =
        lexed.tokens.iter().rev().filter(|it| (it.span.start as usize) < before.len());
    let last_two = [earlier.next(), earlier.next()].map(|token| token.map(|it| it.kind));
    if last_two == [Some(Kind::Dot), Some(Kind::Number)] || before.ends_with('?') {
        return None;
    }
    let mut code = before.as_bytes().to_vec();
    let blanks = comments.map(|it| (it.0, b' ')).chain(literals.map(|it| (it.0, b'"')));
    for (span, blank) in blanks {
        code.get_mut(span.range()).unwrap_or_default().fill(blank);
    }
    String::from_utf8(code).ok()
}

/// The word or dotted path that a text ends in.
pub(super) fn last_path(text: &str) -> &str {
    &text[text.trim_end_matches(|character| is_in_word(character) || character == '.').len()..]
}

/// A place in an import.
pub(super) enum InImport<'a> {
    /// In the module's path, of which this much is written.
    Path(&'a str),
    /// In the list of what is taken from this module.
    List(&'a str),
    /// In the list of the members of `owner`.
    Members { module: &'a str, owner: &'a str },
}

/// Where in an import the code ends, if it ends in one.
pub(super) fn in_import(code: &str) -> Option<InImport<'_>> {
    let (earlier, rest) = code.rsplit_once("import")?;
    if earlier.ends_with(is_in_word) || !rest.starts_with(char::is_whitespace) {
        return None;
    }
    let rest = rest.trim_start();
    let rest = rest.strip_prefix("namespace").unwrap_or(rest).trim_start();
    let (module, list) =
        rest.split_at(rest.find(|it| !is_in_word(it) && it != '.').unwrap_or(rest.len()));
    if list.is_empty() {
        return Some(InImport::Path(module));
    }
    let list = list.trim_start().strip_prefix('(')?;
    let mut owner = None;
    for (at, character) in list.char_indices() {
        match character {
            '(' if owner.is_none() => owner = Some(last_path(list[..at].trim_end())),
            ')' if owner.is_some() => owner = None,
            ',' | '"' => {}
            _ if is_in_word(character) || character.is_whitespace() => {}
            _ => return None,
        }
    }
    Some(owner.map_or(InImport::List(module), |owner| InImport::Members { module, owner }))
}
