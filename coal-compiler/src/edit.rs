//! Making a [`Fix`] fit the text around it.
//!
//! A stage says what to put where, with `\n` for a line break. [`tidy`] then does what is the same
//! for all fixes:
//!
//! ```text
//! import A(a)␍␊           remove `import A(a)`          import B(b) // why␍␊
//! import B(b) // why␍␊    add `\nimport C(c)` after B    import C(c)␍␊
//! ```

use crate::diagnostic::Fix;
use crate::source::{SourceFile, Span};

const BLANKS: [char; 2] = [' ', '\t'];
const BREAKS: [char; 2] = ['\n', '\r'];

pub(crate) fn is_in_word(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

/// How the first line of a text ends.
pub(crate) fn line_ending(text: &str) -> &'static str {
    match text.find(BREAKS).map_or("", |at| &text[at..]) {
        rest if rest.starts_with("\r\n") => "\r\n",
        rest if rest.starts_with('\r') => "\r",
        _ => "\n",
    }
}

/// The blanks before a place, if nothing else is before it on its line.
pub(crate) fn indentation(file: &SourceFile, offset: u32) -> Option<&str> {
    let before = &file.text()[..offset as usize];
    let earlier = before.trim_end_matches(BLANKS);
    (earlier.is_empty() || earlier.ends_with(BREAKS)).then(|| &before[earlier.len()..])
}

/// The text after the comment that it starts with, if it starts with one.
fn after_comment(text: &str) -> Option<&str> {
    match text.strip_prefix("/*") {
        Some(inside) => Some(inside.split_once("*/")?.1),
        None => Some(text.strip_prefix("//")?.trim_start_matches(|it| !BREAKS.contains(&it))),
    }
}

/// The empty span at which `rest`, an end of the file's text, starts.
fn place_of(file: &SourceFile, rest: &str) -> Span {
    let start = (file.text().len() - rest.len()) as u32;
    Span { file: file.id(), start, end: start }
}

/// Where `mark` is, if it is the next token after a span.
pub(crate) fn mark_after(file: &SourceFile, span: Span, mark: char) -> Option<Span> {
    let mut rest = file.text()[span.end as usize..].trim_start();
    while let Some(later) = after_comment(rest) {
        rest = later.trim_start();
    }
    Some(place_of(file, rest).to(place_of(file, rest.strip_prefix(mark)?)))
}

/// The end of the line, if only comments lie between a span and there. A doc comment belongs to
/// what follows it, and so counts as code.
pub(crate) fn end_of_line(file: &SourceFile, span: Span) -> Option<Span> {
    let mut rest = file.text()[span.end as usize..].trim_start_matches(BLANKS);
    while let Some(later) = after_comment(rest).filter(|_| !rest.starts_with("/**")) {
        rest = later.trim_start_matches(BLANKS);
    }
    (rest.is_empty() || rest.starts_with(BREAKS)).then(|| place_of(file, rest))
}

pub(crate) fn tidy(file: &SourceFile, fix: &mut Fix) {
    let (text, new) = (file.text(), &mut fix.replacement);
    if new.is_empty() {
        fix.span = with_spare_space(file, fix.span);
        return;
    }
    if fix.span.start < fix.span.end {
        // A word in place of a mark, as `or` for the `|` of `A|B`, must not join its neighbours.
        if new.starts_with(is_in_word) && text[..fix.span.start as usize].ends_with(is_in_word) {
            new.insert(0, ' ');
        }
        if new.ends_with(is_in_word) && text[fix.span.end as usize..].starts_with(is_in_word) {
            new.push(' ');
        }
    } else if new.starts_with('\n') {
        // A comment at the end of a line stays on that line.
        fix.span = end_of_line(file, fix.span).unwrap_or(fix.span);
    }
    if new.contains('\n') {
        *new = new.replace("\r\n", "\n").replace('\n', line_ending(text));
    }
}

/// What follows the line that a text starts in, if the rest of that line is blank.
fn after_blank_line(text: &str) -> Option<&str> {
    let rest = text.trim_start_matches(BLANKS);
    rest.strip_prefix("\r\n").or_else(|| rest.strip_prefix(BREAKS))
}

/// A span that is to be removed, and the blanks and lines that would be left over without it.
fn with_spare_space(file: &SourceFile, span: Span) -> Span {
    let (before, after) = (&file.text()[..span.start as usize], &file.text()[span.end as usize..]);
    let (earlier, later) = (before.trim_end_matches(BLANKS), after.trim_start_matches(BLANKS));
    let from_earlier = Span { start: earlier.len() as u32, ..span };
    match (indentation(file, span.start), after_blank_line(after)) {
        (Some(_), Some(next)) => {
            let above = &earlier[earlier.trim_end().len()..];
            let is_set_off = earlier.trim_end().ends_with(['{', '('])
                || after_blank_line(above).and_then(after_blank_line).is_some();
            let next = after_blank_line(next).filter(|_| is_set_off).unwrap_or(next);
            from_earlier.to(place_of(file, next))
        }
        (None, Some(_)) => from_earlier.to(place_of(file, later)),
        (None, None) if later.starts_with([')', ']', ',']) => from_earlier,
        _ if before.ends_with([' ', '\t', '\n', '\r', '(', '[']) => span.to(place_of(file, later)),
        _ => span,
    }
}
