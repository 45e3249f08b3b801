//! The values of number, character and string tokens.

use std::borrow::Cow;

use nom::branch::alt;
use nom::bytes::complete::tag;
use nom::character::complete::{anychar, char, digit1, hex_digit1, oct_digit1, satisfy};
use nom::sequence::{delimited, preceded};
use nom::{IResult, Parser};

use super::ast::Literal;
use super::problem::Problem;
use crate::source::Span;

/// The escapes that name the ASCII codes from 0 to 32.
const ASCII_NAMES: [&str; 33] = [
    "NUL", "SOH", "STX", "ETX", "EOT", "ENQ", "ACK", "BEL", "BS", "HT", "LF", "VT", "FF", "CR",
    "SO", "SI", "DLE", "DC1", "DC2", "DC3", "DC4", "NAK", "SYN", "ETB", "CAN", "EM", "SUB", "ESC",
    "FS", "GS", "RS", "US", "SP",
];

/// The value of a number token, or `None` if it is malformed.
pub(super) fn number(text: &str, is_negative: bool) -> Option<Literal> {
    let text: Cow<'_, str> =
        if text.contains('_') { text.replace('_', "").into() } else { text.into() };
    let sign = if is_negative { -1i8 } else { 1 };
    match text.as_bytes() {
        [b'0', b'x' | b'X', ..] => integer(&text[2..], 16, sign),
        [b'0', b'b' | b'B', ..] => integer(&text[2..], 2, sign),
        digits if digits.iter().all(u8::is_ascii_digit) => integer(&text, 10, sign),
        _ => match text.strip_suffix(['f', 'F']) {
            Some(text) => Some(Literal::Float(text.parse::<f32>().ok()? * f32::from(sign))),
            None => Some(Literal::Double(text.parse::<f64>().ok()? * f64::from(sign))),
        },
    }
}

fn integer(digits: &str, radix: u8, sign: i8) -> Option<Literal> {
    if let Ok(small) = i64::from_str_radix(digits, radix.into()) {
        return Some(Literal::Integer(small * i64::from(sign)));
    }
    let big = rug::Integer::from_str_radix(digits, radix.into()).ok()? * sign;
    Some(big.to_i64().map_or_else(|| Literal::BigInteger(Box::new(big)), Literal::Integer))
}

/// The value of the character token `text`, which lies at `span`.
pub(super) fn character(text: &str, span: Span) -> Result<Literal, Problem> {
    let value = unquote(text, span)?;
    let mut characters = value.chars();
    match (characters.next(), characters.next()) {
        (Some(only), None) => Ok(Literal::Char(only)),
        _ => Err(Problem::NotOneCharacter(span)),
    }
}

/// The value of the string token `text`, which lies at `span`.
pub(super) fn string(text: &str, span: Span) -> Result<Literal, Problem> {
    Ok(Literal::String(unquote(text, span)?.into()))
}

/// The value of a piece of text at `span`, in the interpolation that `quote` starts.
pub(super) fn text(text: &str, span: Span, quote: Span) -> Result<Box<str>, Problem> {
    Ok(unescape(text, span, Some(quote))?.into())
}

fn unquote(text: &str, span: Span) -> Result<String, Problem> {
    unescape(&text[1..text.len() - 1], Span { end: span.end - 1, ..span }, None)
}

/// `rest` ends where `span` does. Braces are special only in an `interpolation`.
fn unescape(mut rest: &str, span: Span, interpolation: Option<Span>) -> Result<String, Problem> {
    let offset = |rest: &str| span.end - rest.len() as u32;
    let next_special = |rest: &str| match interpolation {
        Some(_) => memchr::memchr3(b'\\', b'\r', b'}', rest.as_bytes()),
        None => memchr::memchr2(b'\\', b'\r', rest.as_bytes()),
    };
    let mut value = String::with_capacity(rest.len());
    while let Some(at) = next_special(rest) {
        let (plain, special) = rest.split_at(at);
        value.push_str(plain);
        if let Some(after) = special.strip_prefix('\r') {
            value.push('\n');
            rest = after.strip_prefix('\n').unwrap_or(after);
            continue;
        }
        let up_to = |end| Span { start: offset(special), end: offset(end), ..span };
        match (interpolation, special.as_bytes()) {
            (Some(quote), [b'}', ..]) => {
                return Err(Problem::StrayBrace { brace: up_to(&special[1..]), quote });
            }
            (Some(_), [_, brace @ (b'{' | b'}'), ..]) => {
                value.push(char::from(*brace));
                rest = &special[2..];
                continue;
            }
            _ => {}
        }
        let Ok((after, code)) = escape(&special[1..]) else {
            return Err(Problem::UnknownEscape(up_to(&special[special.ceil_char_boundary(2)..])));
        };
        value.push(char::from_u32(code).ok_or(Problem::NotACodePoint(up_to(after)))?);
        rest = after;
    }
    value.push_str(rest);
    Ok(value)
}

/// What follows a backslash, and the code that it stands for. Digits are taken greedily.
fn escape(input: &str) -> IResult<&str, u32, ()> {
    let code = |radix| move |digits| u32::from_str_radix(digits, radix).unwrap_or(u32::MAX);
    alt((
        anychar.map_opt(single_letter_escape),
        digit1.map(code(10)),
        preceded(char('x'), hex_digit1).map(code(16)),
        preceded(char('o'), oct_digit1).map(code(8)),
        delimited(tag("u{"), hex_digit1, char('}')).map(code(16)),
        // A control key: `\^A` is 1, as `A` comes right after `@`.
        preceded(char('^'), satisfy(|c| c.is_ascii_uppercase()))
            .map(|c| u32::from(c) - u32::from('@')),
        named_escape,
    ))
    .parse(input)
}

fn single_letter_escape(letter: char) -> Option<u32> {
    Some(match letter {
        'a' => 7,
        'b' => 8,
        't' => 9,
        'n' => 10,
        'v' => 11,
        'f' => 12,
        'r' => 13,
        '\\' | '"' | '\'' => letter.into(),
        _ => return None,
    })
}

/// `SOH` comes before `SO` in the table, so the longer name wins.
fn named_escape(input: &str) -> IResult<&str, u32, ()> {
    let mut names = ASCII_NAMES.into_iter().zip(0..).chain([("DEL", 127)]);
    names
        .find_map(|(name, code)| Some((input.strip_prefix(name)?, code)))
        .ok_or(nom::Err::Error(()))
}
