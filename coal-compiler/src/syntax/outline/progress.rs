//! Whether an entry at a prompt is finished.

use super::form;
use crate::source::{SourceFile, Sources};
use crate::syntax::doc_comment::is_doc_comment;
use crate::syntax::problem::Problem;
use crate::syntax::{Invalid, Keyword, Kind, Lexed, Token, lex};

/// [`still_open`] names no more brackets than this, so that it stays short in a deep entry.
const MOST_BRACKETS: usize = 64;

/// How far a text is from its end.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Progress {
    /// More text would not help, or is not needed.
    Complete,
    /// Complete, but the last line is a clause or a constructor, which another may follow.
    MayContinue,
    /// It stops in the middle of a phrase, such as after `=`.
    CutShort,
    /// A bracket, a string or a comment is open.
    Open,
    /// One of those is open, but there is a syntax error before the end.
    Broken,
}

/// `problem` is the first syntax error in the file, if it has one.
pub(super) fn progress(file: &SourceFile, lexed: &Lexed, problem: Option<&Problem>) -> Progress {
    let Some((last, earlier)) = lexed.tokens[..lexed.tokens.len() - 1].split_last() else {
        // A doc comment waits for its definition.
        let is_doc = lexed.comments.iter().any(|it| is_doc_comment(&file.text()[it.range()]));
        return if is_doc { Progress::CutShort } else { Progress::Complete };
    };
    let tokens = &lexed.tokens[..=earlier.len()];
    let Some(problem) = problem else {
        let last_line = file.line(last.span.start);
        let first_there = tokens.iter().find(|it| file.line(it.span.start) == last_line);
        let is_clause = first_there.is_some_and(|it| matches!(it.kind, Kind::Bar | Kind::Equals));
        return if is_clause { Progress::MayContinue } else { Progress::Complete };
    };
    let is_right_so_far = match last.kind {
        Kind::Invalid(Invalid::UnclosedString) => is_right_with(file, "\n\""),
        Kind::Invalid(Invalid::UnclosedComment) => is_right_with(file, "\n*/"),
        _ => problem.reach() >= last.span.end,
    };
    match (still_open(tokens).is_empty(), is_right_so_far) {
        (false, true) => Progress::Open,
        (false, false) => Progress::Broken,
        (true, true) if !is_bare_import(tokens) => Progress::CutShort,
        (true, _) => Progress::Complete,
    }
}

/// Whether the parser comes to the end of the file, once `closer` is added to it.
fn is_right_with(file: &SourceFile, closer: &str) -> bool {
    let mut sources = Sources::default();
    let closed = sources.add(file.name(), [file.text(), closer].concat().as_bytes());
    let (text, lexed) = (sources[closed].text(), lex(&sources[closed]));
    let end = lexed.tokens.iter().rev().nth(1).map_or(0, |last| last.span.end);
    form(text, &lexed).err().is_none_or(|problem| problem.reach() >= end)
}

/// `import List` is a habit from other languages, rather than half an import.
fn is_bare_import(tokens: &[Token]) -> bool {
    let [first, path @ .., last] = tokens else { return false };
    first.kind == Keyword::Import.into()
        && path.iter().all(|it| matches!(it.kind, Kind::Upper | Kind::Dot))
        && last.kind == Kind::Upper
}

/// See [`super::Outline::still_open`].
pub(super) fn still_open(tokens: &[Token]) -> String {
    let mut open = Vec::new();
    for token in tokens {
        match token.kind {
            Kind::OpenParen => open.push("("),
            Kind::OpenBracket => open.push("["),
            Kind::OpenBrace => open.push("{"),
            Kind::OpenQuote => open.push("$\""),
            Kind::CloseQuote => close(&mut open, "$\""),
            // This is the last of the text of an interpolation, which is listed already.
            Kind::Invalid(Invalid::UnclosedString) if open.last() == Some(&"$\"") => {}
            Kind::Invalid(Invalid::UnclosedString) => open.push("\""),
            Kind::Invalid(Invalid::UnclosedComment) => open.push("/*"),
            Kind::CloseParen => close(&mut open, "("),
            Kind::CloseBracket => close(&mut open, "["),
            Kind::CloseBrace => close(&mut open, "{"),
            _ => {}
        }
    }
    open[open.len().saturating_sub(MOST_BRACKETS)..].concat()
}

/// A closer also closes what was left open inside it, so that `f([1)` is at its end. One that has
/// no opener is taken for a slip, and closes the innermost bracket.
fn close(open: &mut Vec<&str>, opener: &str) {
    let inside = open.iter().rev().take(MOST_BRACKETS).position(|it| *it == opener);
    open.truncate(open.len().saturating_sub(inside.unwrap_or(0) + 1));
}

#[cfg(test)]
mod tests {
    use super::super::Outline;
    use super::*;

    #[track_caller]
    fn check(expected: Progress, entries: &[&str]) {
        for entry in entries {
            let mut sources = Sources::default();
            let file = sources.add("entry", entry.as_bytes());
            assert_eq!(Outline::of(&sources[file]).progress, expected, "{entry}");
        }
    }

    #[test]
    fn what_is_open_must_be_closed() {
        let strings = ["\"a", "f(\"a)", "\"a\\\"", "f(\"a\nb\"", "\"a\nb\" +++ \"c", "let s = \""];
        check(Progress::Open, &strings);
        check(Progress::Open, &["/* a", "1 + /** a", "[1,", "{ a = (", "do { x <- f;", "f(')'"]);
    }

    #[test]
    fn an_interpolation_is_open_in_its_text_and_in_its_parts() {
        let open =
            ["$\"", "$\"a {b} c", "$\"{b}", "$\"{f(", "$\"{ $\"a\n", "$\"\\{ \\\"", "{ r with"];
        check(Progress::Open, &open);
        check(
            Progress::Complete,
            &["$\"(\"", "$\"{\"}\"} \\{\"", "$\"a\n{\n1}\"", "f({ r with a = 1 })"],
        );
        check(Progress::CutShort, &["Result.do", "import namespace List as"]);
    }

    #[test]
    fn half_a_phrase_is_cut_short() {
        check(Progress::CutShort, &["1 +", "a >", "\"a\nb\" +++", "x <-", "List.", "1 :", "!"]);
        check(Progress::CutShort, &["if (\"a\nb\" == c) then \"d\ne\"", "fn(x) =>", "1 + // c"]);
        check(Progress::CutShort, &["import", "import Coal.", "import A(b) let c =", "/** a */"]);
    }

    #[test]
    fn an_error_before_the_end_is_not_mended_by_more_text() {
        check(Progress::Broken, &["(1 2", "f(a\")", "\"a\nf(\"b\")", "1 2 /*", "[1, ~", "1) + ("]);
        check(Progress::Complete, &["f([1)", "(1]", "1 2 +", "'a", "import Coal.Show", "// a"]);
    }

    #[test]
    fn a_clause_may_have_another_after_it() {
        check(Progress::MayContinue, &["fun f\n| true => 1", "fun f\n| true => \"a\nb\""]);
    }
}
