//! Strings, characters, and numbers as text.

use rug::Integer;
use unicode_normalization::UnicodeNormalization;

use super::lists::append;
use super::{Call, Table, give};
use crate::reference::value::{Value, Width};
use crate::reference::{Outcome, Stop};

#[rustfmt::skip]
pub(super) const TABLE: Table = &[
    ("+++ : string -> string -> string", append),
    ("Coal.Show.show : a -> string with Show<a>", |c| give(c.evaluator.show(&c[0])?)),
    ("digest : string -> int32",
        |c| Ok(Width::Int32.fit(c[0].text().chars().fold(0u32, |hash, c| hash.wrapping_mul(31).wrapping_add(c.into()))))),
    ("String.length : string -> nat", |c| give(c[0].text().chars().count())),
    ("String.is_empty : string -> bool", |c| give(c[0].text().is_empty())),
    ("String.head : string -> Option<char>", |c| give(c[0].text().chars().next())),
    ("String.tail : string -> string", |c| string(c[0].text().chars().skip(1))),
    ("String.cons : char -> string -> string", |c| give(format!("{}{}", c[0].char(), c[1].text()))),
    ("String.take : nat -> string -> string", |c| string(c[1].text().chars().take(c[0].count()))),
    ("String.drop : nat -> string -> string", |c| string(c[1].text().chars().skip(c[0].count()))),
    ("String.reverse : string -> string", |c| string(c[0].text().chars().rev())),
    ("String.to_list : string -> List<char>", |c| Ok(c[0].text().chars().collect())),
    ("String.from_list : List<char> -> string", |c| string(c[0].parts().iter().map(Value::char))),
    ("String.intercalate : string -> List<string> -> string",
        |c| give(c[1].parts().iter().map(Value::text).collect::<Vec<_>>().join(c[0].text()))),
    ("String.contains : string -> string -> bool", |c| give(c[1].text().contains(c[0].text()))),
    ("String.is_prefix_of : string -> string -> bool", |c| give(c[1].text().starts_with(c[0].text()))),
    ("String.to_upper : string -> string", |c| give(c[0].text().to_uppercase())),
    ("String.to_lower : string -> string", |c| give(c[0].text().to_lowercase())),
    ("String.normalize : string -> string", |c| string(c[0].text().stream_safe().nfc())),

    ("Char.ord : char -> int32", |c| Ok(Width::Int32.fit(u32::from(c[0].char())))),
    ("Char.chr : int32 -> char", |c| give(c[0].integer().to_u32().and_then(char::from_u32).unwrap_or('\u{fffd}'))),
    ("Char.is_digit : char -> bool", |c| give(c[0].char().is_ascii_digit())),
    ("Char.is_upper : char -> bool", |c| give(c[0].char().is_uppercase())),

    ("String.int32_to_string : int32 -> string", |c| give(c[0].integer().to_string())),
    ("String.float_to_string : float -> string", |c| give(general(c[0].real(), 6))),
    ("String.double_to_string : double -> string", |c| give(general(c[0].real(), 15))),
    ("Number.parse_int32 : string -> Option<int32>", parse_integer),
    ("Number.parse_int64 : string -> Option<int64>", parse_integer),
    ("Number.parse_bignum : string -> Option<bignum>", parse_integer),
    ("Number.parse_nat : string -> Option<nat>", parse_integer),
    ("Number.parse_float : string -> Option<float>", |c| parse_real(c, Value::Float)),
    ("Number.parse_double : string -> Option<double>", |c| parse_real(c, Value::Double)),
];

fn string(chars: impl Iterator<Item = char>) -> Outcome {
    give(chars.collect::<String>())
}

fn parse_integer(call: &Call) -> Outcome {
    let text = call[0].text();
    let digits = text.strip_prefix(['-', '+']).unwrap_or(text);
    let exact =
        text.parse::<Integer>().ok().filter(|_| digits.bytes().all(|it| it.is_ascii_digit()));
    give(exact.and_then(|exact| {
        Value::number(&call.result.arguments()[0], &exact)
            .filter(|fitted| *fitted.integer() == exact)
    }))
}

fn parse_real<T: std::str::FromStr>(call: &Call, value: fn(T) -> Value) -> Outcome {
    let text = call[0].text();
    let parsed = text.parse().ok().map(value).filter(|x| x.real().is_finite());
    let has_bare_point = text.split('.').count() == 2
        && !text
            .as_bytes()
            .windows(3)
            .any(|it| it[0].is_ascii_digit() && it[1] == b'.' && it[2].is_ascii_digit());
    if parsed.is_some() && has_bare_point { Err(Stop::Unspecified) } else { give(parsed) }
}

/// C's `%.*f`.
pub(super) fn fixed(x: f64, decimals: usize) -> String {
    format!("{x:.decimals$}").to_lowercase()
}

/// C's `%.*g`, with `.0` after what looks like an integer.
fn general(x: f64, digits: usize) -> String {
    let scientific = format!("{x:.*e}", digits - 1);
    let Some((mantissa, exponent)) = scientific.split_once('e') else { return fixed(x, 0) };
    let exponent: i32 = exponent.parse().expect("an exponent is a number");
    if !(-4..digits as i32).contains(&exponent) {
        return format!("{}e{exponent:+03}", mantissa.trim_end_matches('0').trim_end_matches('.'));
    }
    match fixed(x, (digits as i32 - 1 - exponent) as usize).split_once('.') {
        Some((whole, fraction)) => format!("{whole}.{:0<1}", fraction.trim_end_matches('0')),
        None => fixed(x, 0) + ".0",
    }
}
