//! Names of files and arguments of programs, which the system keeps as bytes.
//!
//! A Coal string is Unicode, so a byte that is no part of a UTF-8 character is *escaped*: it becomes
//! the private-use character U+10FE00 plus its value. A name that really has one of those characters
//! gets each of the character's four bytes escaped. So no two names have the same string:
//!
//! ```text
//! bytes             string
//! 61 c3 a9          "aé"
//! 61 e9             "a\u{10fee9}"
//! f4 8f bb a9       "\u{10fef4}\u{10fe8f}\u{10febb}\u{10fea9}"
//! ```

use std::borrow::Cow;

/// The code of an escape, less the value of its byte.
const BASE: u32 = 0x10_fe00;

/// In UTF-8, every escape starts with this byte.
const FIRST_BYTE: u8 = 0xf4;

/// The string, if it has the very same bytes.
pub(crate) fn plain(bytes: &[u8]) -> Option<&str> {
    str::from_utf8(bytes).ok().filter(|text| !has_escapes(text))
}

pub(crate) fn escaped(bytes: &[u8]) -> Cow<'_, str> {
    if let Some(text) = plain(bytes) {
        return text.into();
    }
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        for character in chunk.valid().chars() {
            match byte_of(character) {
                Some(_) => text.extend(character.encode_utf8(&mut [0; 4]).bytes().map(escape_of)),
                None => text.push(character),
            }
        }
        text.extend(chunk.invalid().iter().copied().map(escape_of));
    }
    text.into()
}

pub(crate) fn unescaped(text: &str) -> Cow<'_, [u8]> {
    if !has_escapes(text) {
        return text.as_bytes().into();
    }
    let mut bytes = Vec::with_capacity(text.len());
    for character in text.chars() {
        match byte_of(character) {
            Some(byte) => bytes.push(byte),
            None => bytes.extend(character.encode_utf8(&mut [0; 4]).bytes()),
        }
    }
    bytes.into()
}

fn has_escapes(text: &str) -> bool {
    let mut starts = memchr::memchr_iter(FIRST_BYTE, text.as_bytes());
    starts.any(|start| text[start..].chars().next().and_then(byte_of).is_some())
}

fn escape_of(byte: u8) -> char {
    char::from_u32(BASE + u32::from(byte)).expect("the last plane has these characters")
}

/// ASCII is never escaped, so no escape can hide a `/` or a `.` from a program that checks a path.
fn byte_of(character: char) -> Option<u8> {
    let byte = u8::try_from(u32::from(character).checked_sub(BASE)?).ok()?;
    (!byte.is_ascii()).then_some(byte)
}
