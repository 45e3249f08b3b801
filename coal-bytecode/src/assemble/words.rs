//! Cuts a line of a listing into words, and reads literals.

use std::fmt::Display;
use std::str::{Chars, FromStr};

/// What is left of a line. A word is a bracket, or runs up to a bracket or a space.
#[derive(Clone, Copy)]
pub(super) struct Words<'a>(pub(super) &'a str);

impl<'a> Words<'a> {
    pub(super) fn peek(mut self) -> Option<&'a str> {
        self.word().ok()
    }

    pub(super) fn word(&mut self) -> Result<&'a str, String> {
        let rest = self.0.trim_start();
        let end = match rest.chars().next() {
            None | Some(';') => return Err("the line ends too early".to_owned()),
            Some('(' | ')') => 1,
            _ => rest.find(|c: char| c.is_whitespace() || "();".contains(c)).unwrap_or(rest.len()),
        };
        self.0 = &rest[end..];
        Ok(&rest[..end])
    }

    pub(super) fn expect(&mut self, expected: &str) -> Result<(), String> {
        match self.word()? {
            word if word == expected => Ok(()),
            word => Err(format!("expected `{expected}`, found `{word}`")),
        }
    }

    /// Items up to the end of the line or a closing bracket.
    pub(super) fn many<T>(
        &mut self,
        mut read: impl FnMut(&mut Self) -> Result<T, String>,
    ) -> Result<Vec<T>, String> {
        let mut items = Vec::new();
        while self.peek().is_some_and(|word| word != ")") {
            items.push(read(self)?);
        }
        Ok(items)
    }

    pub(super) fn bracketed<T>(
        &mut self,
        read: impl FnMut(&mut Self) -> Result<T, String>,
    ) -> Result<Vec<T>, String> {
        self.expect("(")?;
        let items = self.many(read)?;
        self.expect(")").map(|()| items)
    }

    pub(super) fn one_of<T: Copy + Display>(&mut self, choices: &[T]) -> Result<T, String> {
        let word = self.word()?;
        let choice = choices.iter().find(|choice| choice.to_string() == word);
        choice.copied().ok_or_else(|| format!("`{word}` is not a type"))
    }

    pub(super) fn number<T: FromStr>(&mut self) -> Result<T, String> {
        let word = self.word()?;
        word.parse().map_err(|_| not_a_number(word))
    }

    /// The bits of a float, which is in decimal or has its bits in hexadecimal.
    pub(super) fn float<T: FromStr>(&mut self, to_bits: fn(T) -> u64) -> Result<u64, String> {
        let word = self.word()?;
        let bits = match word.strip_prefix("0x") {
            Some(digits) => u64::from_str_radix(digits, 16).ok(),
            None => word.parse().ok().map(to_bits),
        };
        bits.ok_or_else(|| not_a_number(word))
    }

    /// Whether a big integer is negative, and its magnitude.
    pub(super) fn big(&mut self) -> Result<(bool, Vec<u8>), String> {
        let word = self.word()?;
        let digits = word.trim_start_matches('-');
        let magnitude = match digits.strip_prefix("0x") {
            Some(hex) => (hex.as_bytes().rchunks(2))
                .map(|pair| u8::from_str_radix(str::from_utf8(pair).ok()?, 16).ok())
                .collect(),
            None => digits.parse::<u128>().ok().map(|value| {
                value.to_le_bytes()[..(128 - value.leading_zeros() as usize).div_ceil(8)].to_vec()
            }),
        };
        Ok((word.starts_with('-'), magnitude.ok_or_else(|| not_a_number(word))?))
    }

    /// A string with Rust's escapes.
    pub(super) fn string(&mut self) -> Result<String, String> {
        let mut chars = self.0.trim_start().strip_prefix('"').ok_or("expected a string")?.chars();
        let mut text = String::new();
        loop {
            match chars.next().ok_or("the string does not end")? {
                '"' => break,
                '\\' => text.push(escape(&mut chars).ok_or("the string has a bad escape")?),
                other => text.push(other),
            }
        }
        self.0 = chars.as_str();
        Ok(text)
    }
}

fn escape(chars: &mut Chars<'_>) -> Option<char> {
    match chars.next()? {
        'n' => Some('\n'),
        'r' => Some('\r'),
        't' => Some('\t'),
        '0' => Some('\0'),
        'u' => {
            let (digits, rest) = chars.as_str().strip_prefix('{')?.split_once('}')?;
            *chars = rest.chars();
            char::from_u32(u32::from_str_radix(digits, 16).ok()?)
        }
        quoted @ ('"' | '\'' | '\\') => Some(quoted),
        _ => None,
    }
}

fn not_a_number(word: &str) -> String {
    format!("`{word}` is not a number in range")
}
