//! From text to tokens. The lexer never fails: what is no token becomes [`Kind::Invalid`].
//!
//! An interpolation is several tokens, so that its parts are code like any other: `$"a {n}!"` is
//! `$"`, the text `a `, `{`, `n`, `}`, the text `!` and `"`.

use memchr::{memchr_iter, memchr2};
use nom::branch::alt;
use nom::bytes::complete::{tag, take_till, take_while};
use nom::character::complete::{anychar, char, none_of, one_of, satisfy};
use nom::combinator::{opt, value};
use nom::multi::many0_count;
use nom::sequence::{delimited, preceded};
use nom::{IResult, Parser};

use super::BinaryOp;
use super::token::{Invalid, Kind, Token};
use crate::source::{SourceFile, Span};

/// The tokens of a file, the last of them [`Kind::End`], and its comments, both in order.
#[derive(Debug)]
pub(crate) struct Lexed {
    pub(crate) tokens: Vec<Token>,
    /// A first line `#!…` counts as a comment.
    pub(crate) comments: Vec<Span>,
}

/// A guess at how dense source text is, so that the list of tokens seldom has to grow.
const BYTES_PER_TOKEN: usize = 4;

type Scan<'a, T = Kind> = IResult<&'a str, T, ()>;

pub(crate) fn lex(file: &SourceFile) -> Lexed {
    let text = file.text();
    let offset = |rest: &str| (text.len() - rest.len()) as u32;
    let span = |from, to| Span { file: file.id(), start: offset(from), end: offset(to) };
    let mut lexed =
        Lexed { tokens: Vec::with_capacity(text.len() / BYTES_PER_TOKEN), comments: Vec::new() };
    let mut input = text;
    if let Ok((rest, _)) = preceded(tag("#!"), rest_of_line).parse(input) {
        lexed.comments.push(span(input, rest));
        input = rest;
    }
    let mut interpolations = Interpolations::default();
    loop {
        let (rest, kind) = if interpolations.is_in_text() {
            text_token(input)
        } else {
            input = skip_space(input);
            if input.as_bytes().first() == Some(&b'/')
                && let Ok((rest, _)) = comment(input)
            {
                lexed.comments.push(span(input, rest));
                input = rest;
                continue;
            }
            token(&text[..offset(input) as usize], input)
        };
        interpolations.pass(kind);
        lexed.tokens.push(Token { kind, span: span(input, rest) });
        if kind == Kind::End {
            return lexed;
        }
        input = rest;
    }
}

/// How many braces are open in each interpolation that has not ended, the innermost last.
#[derive(Default)]
struct Interpolations(Vec<u32>);

impl Interpolations {
    fn is_in_text(&self) -> bool {
        self.0.last() == Some(&0)
    }

    fn pass(&mut self, kind: Kind) {
        match (kind, self.0.last_mut()) {
            (Kind::OpenQuote, _) => self.0.push(0),
            (Kind::OpenBrace, Some(braces)) => *braces += 1,
            (Kind::CloseBrace, Some(braces)) => *braces -= 1,
            (Kind::CloseQuote | Kind::Invalid(Invalid::UnclosedString), _) => {
                self.0.pop();
            }
            _ => {}
        }
    }
}

/// The token at the start of `input`, which lies in an interpolation and outside its parts.
fn text_token(input: &str) -> (&str, Kind) {
    let plain = || take_till(|c| matches!(c, '"' | '\\' | '{'));
    // The brace of `\u{1F989}` starts no part.
    let escape = preceded(char('\\'), alt((value('u', tag("u{")), anychar)));
    let text: Scan<'_> = value(Kind::Text, (plain(), many0_count((escape, plain())))).parse(input);
    match (input.split_at_checked(1), text) {
        (Some(("\"", rest)), _) => (rest, Kind::CloseQuote),
        (Some(("{", rest)), _) => (rest, Kind::OpenBrace),
        (_, Ok((rest, kind))) if rest.starts_with(['"', '{']) => (rest, kind),
        _ => ("", Kind::Invalid(Invalid::UnclosedString)),
    }
}

/// The operator that `text` spells, if any.
pub(super) fn operator_named(text: &str) -> Option<BinaryOp> {
    match (text, punctuation(text.as_bytes())) {
        (">>", _) => Some(BinaryOp::ComposeForward),
        (">=", _) => Some(BinaryOp::GreaterOrEqual),
        (_, Some((length, Kind::Operator(op)))) if length == text.len() => Some(op),
        _ => None,
    }
}

/// A byte-order mark counts as space, as it is left behind when files are joined.
fn skip_space(input: &str) -> &str {
    let rest = input.trim_ascii_start();
    if rest.as_bytes().first().is_some_and(u8::is_ascii_graphic) {
        return rest;
    }
    rest.trim_start_matches(|c: char| c.is_whitespace() || c == '\u{FEFF}')
}

fn is_line_break(c: char) -> bool {
    matches!(c, '\n' | '\r')
}

fn rest_of_line(input: &str) -> Scan<'_, &str> {
    let end = memchr2(b'\n', b'\r', input.as_bytes()).unwrap_or(input.len());
    Ok((&input[end..], &input[..end]))
}

fn comment(input: &str) -> Scan<'_, &str> {
    let line = preceded(char('/'), rest_of_line);
    let block = preceded(char('*'), rest_of_block);
    preceded(char('/'), alt((line, block))).parse(input)
}

/// Up to and with the next `*/`. Every compilation skips the library's doc comments, and a search
/// for one character is several times as quick as one for two.
fn rest_of_block(input: &str) -> Scan<'_, &str> {
    let end = memchr_iter(b'/', input.as_bytes()).find(|&at| input[..at].ends_with('*'));
    let (block, rest) = input.split_at(end.ok_or(nom::Err::Error(()))? + 1);
    Ok((rest, block))
}

/// The token at the start of `input`, which follows the text `before`.
fn token<'a>(before: &str, input: &'a str) -> (&'a str, Kind) {
    let Some(first) = input.chars().next() else { return (input, Kind::End) };
    let invalid = |rest, fault| (rest, Kind::Invalid(fault));
    let after_first = &input[first.len_utf8()..];
    let scanned = match first {
        '0'..='9' => number(input),
        '"' => return string(after_first),
        '$' if after_first.starts_with('"') => return (&after_first[1..], Kind::OpenQuote),
        '\'' => character(input),
        '?' => value(Kind::TypedHole, word_tail).parse(after_first),
        '`' => backquoted(input).or(Ok(invalid(after_first, Invalid::Backquote))),
        '/' if after_first.starts_with('*') => Ok(invalid("", Invalid::UnclosedComment)),
        '-' | '#' if is_foreign_comment(before, input) => {
            value(Kind::Invalid(Invalid::ForeignComment), rest_of_line).parse(input)
        }
        _ if starts_word(first) => word(input),
        _ => punctuation(input.as_bytes())
            .map(|(length, kind)| (&input[length..], kind))
            .ok_or(nom::Err::Error(())),
    };
    scanned.unwrap_or(invalid(after_first, Invalid::Character))
}

/// `a --b` is a subtraction, but nobody means one by `a -- b` or by a line that starts `--b`.
fn is_foreign_comment(before: &str, input: &str) -> bool {
    let Some(text) = input.strip_prefix("--") else {
        return input.strip_prefix('#').is_some_and(|text| !text.trim_start().starts_with('{'));
    };
    let starts_line = || before.trim_end_matches([' ', '\t']).ends_with(is_line_break);
    text.chars().next().is_none_or(|next| {
        next.is_whitespace() || next == '-' || next.is_alphabetic() && starts_line()
    })
}

/// Whether a text is the path of a module, such as `Shop.Stock`, and nothing more.
pub fn is_module_path(text: &str) -> bool {
    let is_name = |part: &str| part.starts_with(starts_word) && word(part) == Ok(("", Kind::Upper));
    text.split('.').all(is_name)
}

fn starts_word(first: char) -> bool {
    first == '_' || unicode_ident::is_xid_start(first)
}

/// Nearly every word is ASCII, which is quicker to go through as bytes.
fn word_tail(input: &str) -> Scan<'_, &str> {
    let is_plain = |byte: &u8| byte.is_ascii_alphanumeric() || *byte == b'_';
    let mut rest = &input[input.bytes().take_while(is_plain).count()..];
    if !rest.as_bytes().first().is_none_or(u8::is_ascii) {
        rest = rest.trim_start_matches(unicode_ident::is_xid_continue);
    }
    Ok((rest, &input[..input.len() - rest.len()]))
}

fn word(input: &str) -> Scan<'_> {
    let kind = |word: &str| {
        if word.starts_with(char::is_uppercase) { Kind::Upper } else { Kind::of_word(word) }
    };
    word_tail.map(kind).parse(input)
}

/// Takes any letters that follow too, so that `12px` is one malformed number.
fn number(input: &str) -> Scan<'_> {
    let digits = || (satisfy(|c| c.is_ascii_digit()), take_while(is_digit_or_separator));
    let fraction = (char('.'), digits());
    let exponent = (one_of("eE"), opt(one_of("+-")), digits());
    value(Kind::Number, (digits(), opt(fraction), opt(exponent), word_tail)).parse(input)
}

fn is_digit_or_separator(c: char) -> bool {
    c.is_ascii_digit() || c == '_'
}

/// The rest of a string, after its opening quote.
fn string(input: &str) -> (&str, Kind) {
    let plain = || take_till(|c| matches!(c, '"' | '\\'));
    let escapes = many0_count((char('\\'), anychar, plain()));
    let closed: Scan<'_> = value(Kind::String, (plain(), escapes, char('"'))).parse(input);
    closed.unwrap_or(("", Kind::Invalid(Invalid::UnclosedString)))
}

/// Takes all up to the closing quote on the same line, so that `'ab'` is one malformed literal.
fn character(input: &str) -> Scan<'_> {
    let part = alt((preceded(char('\\'), none_of("\r\n")), none_of("'\r\n")));
    let end =
        opt(char('\'')).map(|end| end.map_or(Kind::Invalid(Invalid::UnclosedChar), |_| Kind::Char));
    alt((value(Kind::Char, tag("'''")), preceded((char('\''), many0_count(part)), end)))
        .parse(input)
}

fn backquoted(input: &str) -> Scan<'_> {
    let inside = take_till(|c: char| c == '`' || c.is_whitespace());
    let kind = |text| match operator_named(text) {
        Some(_) => Kind::Backquoted,
        None => Kind::Invalid(Invalid::Backquote),
    };
    delimited(char('`'), inside, char('`')).map(kind).parse(input)
}

/// The length and kind of the longest operator or mark that `input` starts with.
fn punctuation(input: &[u8]) -> Option<(usize, Kind)> {
    let operator = |op: BinaryOp| (op.text().len(), Kind::Operator(op));
    Some(match input {
        [b'(', ..] => (1, Kind::OpenParen),
        [b')', ..] => (1, Kind::CloseParen),
        [b'[', ..] => (1, Kind::OpenBracket),
        [b']', ..] => (1, Kind::CloseBracket),
        [b'{', ..] => (1, Kind::OpenBrace),
        [b'}', ..] => (1, Kind::CloseBrace),
        [b',', ..] => (1, Kind::Comma),
        [b';', ..] => (1, Kind::Semicolon),
        [b'@', ..] => (1, Kind::At),
        [b'#', ..] => (1, Kind::Hash),
        [b':', b':', ..] => operator(BinaryOp::Cons),
        [b':', ..] => (1, Kind::Colon),
        [b'.', b'|', ..] => operator(BinaryOp::Apply),
        [b'.', ..] => (1, Kind::Dot),
        [b'=', b'=', ..] => operator(BinaryOp::Equal),
        [b'=', b'>', ..] => (2, Kind::FatArrow),
        [b'=', ..] => (1, Kind::Equals),
        [b'|', b'|', ..] => operator(BinaryOp::Or),
        [b'|', b'.', ..] => operator(BinaryOp::Pipe),
        [b'|', ..] => (1, Kind::Bar),
        [b'!', b'=', ..] => operator(BinaryOp::NotEqual),
        [b'!', ..] => (1, Kind::Bang),
        [b'-', b'>', ..] => (2, Kind::Arrow),
        [b'-', ..] => operator(BinaryOp::Subtract),
        [b'+', b'+', b'+', ..] => operator(BinaryOp::AppendStrings),
        [b'+', b'+', ..] => operator(BinaryOp::AppendLists),
        [b'+', ..] => operator(BinaryOp::Add),
        [b'<', b'<', ..] => operator(BinaryOp::ComposeBackward),
        [b'<', b'=', ..] => operator(BinaryOp::LessOrEqual),
        [b'<', b'>', ..] => operator(BinaryOp::Combine),
        [b'<', ..] => operator(BinaryOp::Less),
        [b'>', ..] => operator(BinaryOp::Greater),
        [b'&', b'&', ..] => operator(BinaryOp::And),
        [b'*', ..] => operator(BinaryOp::Multiply),
        [b'/', ..] => operator(BinaryOp::Divide),
        [b'%', ..] => operator(BinaryOp::Modulo),
        [b'^', ..] => operator(BinaryOp::Power),
        _ => return None,
    })
}
