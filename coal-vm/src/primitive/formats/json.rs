//! Reads JSON, as RFC 8259 has it, into values of the standard library's type `Json`.

use std::collections::HashSet;

use super::{Failure, Maker, excerpt, slip};
use crate::heap::ObjectShape;
use crate::stop::Stop;
use crate::value::Value;

/// The constructors of `Json`.
const NULL: Value = Value::ZERO;
const BOOL: u32 = 1;
const INTEGER: u32 = 2;
const NUMBER: u32 = 3;
const STRING: u32 = 4;
const ARRAY: u32 = 5;
const OBJECT: u32 = 6;

const MOST_NESTING: usize = 10_000;

/// A key is compared with each earlier one of its object, until there are this many. From then on
/// they are kept in a set.
const MOST_COMPARED_KEYS: usize = 16;
/// The most that a key takes in such a set, which is while the set grows.
const BYTES_PER_KEY: usize = 64;

/// An array or object whose end is yet to come.
struct Open<'m> {
    /// Where the maker has its parts.
    mark: usize,
    /// In an object, the key of the value that is being read.
    key: Option<Value>,
    many_keys: Option<HashSet<&'m str>>,
}

struct Reader<'r, 'c, 'm, 'a> {
    maker: &'r mut Maker<'c, 'm, 'a>,
    text: &'m str,
    at: usize,
    /// Holds a string with escapes while they are undone.
    unescaped: String,
    empty_array: Option<Value>,
}

pub(super) fn read(maker: &mut Maker, start: usize) -> Result<Value, Failure> {
    let text = maker.source.as_str();
    Reader { maker, text, at: start, unescaped: String::new(), empty_array: None }.document()
}

impl<'m> Reader<'_, '_, 'm, '_> {
    fn document(&mut self) -> Result<Value, Failure> {
        let mut open = Vec::new();
        loop {
            let Some(mut value) = self.value_or_opening(&mut open)? else { continue };
            // The value may be the last of its container, that the last of the next, and so on.
            loop {
                let Some(inner) = open.last_mut() else {
                    return match self.next_token() {
                        None => Ok(value),
                        Some(_) => self.expected("the end of the text after the value"),
                    };
                };
                if !self.add_and_close(inner, value)? {
                    break;
                }
                value = self.finish(inner)?;
                open.pop();
            }
        }
    }

    /// Reads a whole value, or else opens a container that is not empty.
    #[inline(always)]
    fn value_or_opening(&mut self, open: &mut Vec<Open<'m>>) -> Result<Option<Value>, Failure> {
        let value = match self.next_token() {
            Some(b'"') => {
                let string = self.string()?;
                self.maker.block(STRING, [string])?
            }
            Some(b'-' | b'0'..=b'9') => self.number()?,
            Some(bracket @ (b'[' | b'{')) => {
                if open.len() == MOST_NESTING {
                    let reason = format!("arrays and objects nest more than {MOST_NESTING} deep");
                    return slip(self.at, reason);
                }
                self.at += 1;
                match (bracket, self.next_token()) {
                    (b'[', Some(b']')) => self.empty_array()?,
                    (b'{', Some(b'}')) => {
                        self.at += 1;
                        self.maker.block(OBJECT, [Value::ZERO])?
                    }
                    _ => {
                        let mut inner =
                            Open { mark: self.maker.mark(), key: None, many_keys: None };
                        if bracket == b'{' {
                            self.key(&mut inner)?;
                        }
                        open.push(inner);
                        return Ok(None);
                    }
                }
            }
            _ if self.skip("true") => self.maker.block(BOOL, [Value::atom(1)])?,
            _ if self.skip("false") => self.maker.block(BOOL, [Value::atom(0)])?,
            _ if self.skip("null") => NULL,
            _ => return self.expected("a value"),
        };
        Ok(Some(value))
    }

    fn empty_array(&mut self) -> Result<Value, Stop> {
        self.at += 1;
        let array = self.empty_array.map_or_else(|| self.maker.array(self.maker.mark()), Ok)?;
        self.empty_array = Some(array);
        self.maker.block(ARRAY, [array])
    }

    /// Adds a value to its container, and reads on up to the next one. Says whether the container
    /// ends instead.
    #[inline(always)]
    fn add_and_close(&mut self, inner: &mut Open<'m>, value: Value) -> Result<bool, Failure> {
        let part = inner.key.map_or(Ok(value), |key| self.maker.block(0, [key, value]))?;
        self.maker.push(part)?;
        let is_object = inner.key.is_some();
        let is_closed = match (self.next_token(), is_object) {
            (Some(b','), _) => false,
            (Some(b']'), false) | (Some(b'}'), true) => true,
            (_, false) => return self.expected("`,` or `]`"),
            (_, true) => return self.expected("`,` or `}`"),
        };
        self.at += 1;
        if is_object && !is_closed {
            self.key(inner)?;
        }
        Ok(is_closed)
    }

    fn finish(&mut self, inner: &Open) -> Result<Value, Stop> {
        let (tag, parts) = match inner.key {
            Some(_) => (OBJECT, self.maker.list(inner.mark)?),
            None => (ARRAY, self.maker.array(inner.mark)?),
        };
        self.maker.heap.block(tag, [parts])
    }

    /// Reads a key and its colon.
    fn key(&mut self, object: &mut Open<'m>) -> Result<(), Failure> {
        if self.next_token() != Some(b'"') {
            return self.expected("a key in double quotes");
        }
        let (start, key) = (self.at, self.string()?);
        if !self.is_new(self.maker.heap.text(key)?.as_str(), object)? {
            let key = excerpt(&self.text[start..self.at]);
            return slip(start, format!("the key {key} occurs twice in one object"));
        }
        object.key = Some(key);
        if self.next_token() != Some(b':') {
            return self.expected("`:`");
        }
        self.at += 1;
        Ok(())
    }

    fn is_new(&self, key: &'m str, object: &mut Open<'m>) -> Result<bool, Stop> {
        let (heap, members) = (self.maker.heap, self.maker.parts_since(object.mark));
        let mut earlier = members.iter().filter_map(|&member| {
            let key = *heap.contents(member, ObjectShape::Block).ok()?.first()?;
            Some(heap.text(key).ok()?.as_str())
        });
        if members.len() < MOST_COMPARED_KEYS {
            return Ok(earlier.all(|other| other != key));
        }
        let keys = object.many_keys.get_or_insert_with(|| earlier.collect());
        if keys.len() == keys.capacity() {
            heap.require_outside(keys.len() * BYTES_PER_KEY)?;
        }
        Ok(keys.insert(key))
    }

    /// Reads a string, from its opening quote.
    #[inline]
    fn string(&mut self) -> Result<Value, Failure> {
        let start = self.at + 1;
        let end = self.plain_end(start);
        if self.byte(end) != Some(b'"') {
            return self.escaped_string();
        }
        self.at = end + 1;
        Ok(self.maker.slice(start..end)?)
    }

    fn escaped_string(&mut self) -> Result<Value, Failure> {
        let opening = self.at;
        self.at += 1;
        self.unescaped.clear();
        loop {
            let end = self.plain_end(self.at);
            let size = self.unescaped.len() + end - self.at + size_of::<char>();
            if size > self.unescaped.capacity() {
                self.maker.heap.require_outside(2 * size)?;
            }
            self.unescaped.push_str(&self.text[self.at..end]);
            self.at = end;
            match self.byte(end) {
                Some(b'"') => break,
                Some(b'\\') => {
                    let c = self.escape()?;
                    self.unescaped.push(c);
                }
                None => return slip(opening, "this string is never closed"),
                Some(b'\n' | b'\r') => {
                    return slip(opening, "this string is not closed on its line");
                }
                Some(byte) => {
                    let reason = format!("a control character must be written as `\\u{byte:04x}`");
                    return slip(end, reason);
                }
            }
        }
        self.at += 1;
        Ok(self.maker.string(&self.unescaped)?)
    }

    /// The end of the characters from `start` on that stand for themselves in a string.
    #[inline(always)]
    fn plain_end(&self, start: usize) -> usize {
        let rest = &self.text.as_bytes()[start..];
        let is_special = |&byte: &u8| byte == b'"' || byte == b'\\' || byte < b' ';
        start + rest.iter().position(is_special).unwrap_or(rest.len())
    }

    /// Reads an escape, from its backslash.
    fn escape(&mut self) -> Result<char, Failure> {
        let c = match self.byte(self.at + 1) {
            Some(byte @ (b'"' | b'\\' | b'/')) => char::from(byte),
            Some(b'b') => '\u{8}',
            Some(b'f') => '\u{c}',
            Some(b'n') => '\n',
            Some(b'r') => '\r',
            Some(b't') => '\t',
            Some(b'u') => return self.unicode_escape(),
            _ => return slip(self.at, "this is no escape: a backslash is written as `\\\\`"),
        };
        self.at += 2;
        Ok(c)
    }

    /// A character beyond U+FFFF is written as two escapes, a pair of surrogates.
    fn unicode_escape(&mut self) -> Result<char, Failure> {
        let start = self.at;
        let Some(first) = self.code_unit() else {
            return slip(start, "`\\u` must be followed by four hexadecimal digits");
        };
        let pair = || char::decode_utf16([first, self.code_unit()?]).next()?.ok();
        match char::from_u32(first.into()).or_else(pair) {
            Some(c) => Ok(c),
            None => {
                slip(start, format!("`\\u{first:04x}` is half a surrogate pair, and no character"))
            }
        }
    }

    fn code_unit(&mut self) -> Option<u16> {
        let digits = self.text.as_bytes().get(self.at..self.at + 6)?.strip_prefix(b"\\u")?;
        self.at += 6;
        let add = |unit: u16, &digit| Some(unit << 4 | char::from(digit).to_digit(16)? as u16);
        digits.iter().try_fold(0, add)
    }

    fn number(&mut self) -> Result<Value, Failure> {
        let start = self.at;
        self.skip("-");
        if !self.skip("0") {
            self.digits()?;
        } else if self.byte(self.at).is_some_and(|byte| byte.is_ascii_digit()) {
            return slip(start, "a number may not have a zero in front");
        }
        let whole_end = self.at;
        if self.skip(".") {
            self.digits()?;
        }
        if self.skip("e") || self.skip("E") {
            self.at += usize::from(matches!(self.byte(self.at), Some(b'+' | b'-')));
            self.digits()?;
        }
        if self.at == whole_end {
            let integer = self.maker.integer(start..whole_end)?;
            return Ok(self.maker.block(INTEGER, [integer])?);
        }
        let written = &self.text[start..self.at];
        let Some(number) = written.parse().ok().filter(|number: &f64| number.is_finite()) else {
            return slip(start, format!("{} is too large for a `double`", excerpt(written)));
        };
        Ok(self.maker.block(NUMBER, [self.maker.heap.box_f64(number)?])?)
    }

    #[inline(always)]
    fn digits(&mut self) -> Result<(), Failure> {
        let rest = &self.text.as_bytes()[self.at..];
        let count = rest.iter().take_while(|byte| byte.is_ascii_digit()).count();
        self.at += count;
        if count == 0 { self.expected("a digit") } else { Ok(()) }
    }

    /// Skips white space, and gives the byte after it.
    #[inline(always)]
    fn next_token(&mut self) -> Option<u8> {
        while let Some(b' ' | b'\n' | b'\r' | b'\t') = self.byte(self.at) {
            self.at += 1;
        }
        self.byte(self.at)
    }

    /// Skips a word, if it comes next.
    #[inline(always)]
    fn skip(&mut self, word: &str) -> bool {
        let is_next = self.text.as_bytes()[self.at..].starts_with(word.as_bytes());
        self.at += if is_next { word.len() } else { 0 };
        is_next
    }

    #[inline(always)]
    fn byte(&self, offset: usize) -> Option<u8> {
        self.text.as_bytes().get(offset).copied()
    }

    #[cold]
    fn expected<T>(&self, wanted: &str) -> Result<T, Failure> {
        let (before, rest) = self.text.split_at(self.at);
        let Some(first) = rest.chars().next() else {
            return slip(self.at, format!("expected {wanted}, found the end of the text"));
        };
        let word_end = rest.find(|c: char| !c.is_alphanumeric()).unwrap_or(rest.len());
        let found = &rest[..word_end.max(first.len_utf8())];
        let advice = match found {
            "]" | "}" if before.trim_end().ends_with(',') => ": remove the comma before it",
            "/" | "#" => ": JSON has no comments",
            "'" | "“" | "”" => ": a string stands between two `\"`",
            "NaN" | "Infinity" => ": JSON has no such number",
            _ => "",
        };
        slip(self.at, format!("expected {wanted}, found {}{advice}", excerpt(found)))
    }
}
