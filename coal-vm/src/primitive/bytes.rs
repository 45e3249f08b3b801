//! The primitives on slices of bytes. `heap/bytes.rs` says what those are.

use std::borrow::Cow;
use std::cmp::Ordering;
use std::sync::LazyLock;

use data_encoding::{BASE64, BASE64URL, BASE64URL_NOPAD, DecodeKind, Encoding, HEXLOWER};

use super::Context;
use crate::encoding::{names, saved_text};
use crate::heap::CELL_BYTES;
use crate::heap::text::shared_pieces;
use crate::stop::Stop;
use crate::value::{Value, Word};

/// How text stands for bytes.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Notation {
    Utf8,
    /// As UTF-8, with U+FFFD for bytes that are not.
    Lossy,
    /// As in a file that someone saved.
    Saved,
    /// As in the name of a file.
    Name,
    Latin1,
    Hex,
    Base64,
    Base64Url,
}

impl Notation {
    /// By the numbers that the bytecode has for them.
    fn numbered(number: i32) -> Result<Self, Stop> {
        use Notation::*;
        let all = [Utf8, Lossy, Saved, Name, Latin1, Hex, Base64, Base64Url];
        all.get(number as usize).copied().ok_or(Stop::OutOfRange)
    }

    /// The text of one byte takes at most this many.
    fn expansion(self) -> usize {
        match self {
            Self::Utf8 => 0,
            Self::Saved | Self::Latin1 | Self::Hex | Self::Base64 | Self::Base64Url => 2,
            Self::Lossy => 3,
            Self::Name => 4,
        }
    }

    fn write(self, bytes: &[u8]) -> Result<Cow<'_, str>, String> {
        Ok(match self {
            Self::Utf8 => str::from_utf8(bytes)
                .map_err(|error| format!("not valid UTF-8 at byte offset {}", error.valid_up_to()))?
                .into(),
            Self::Lossy => String::from_utf8_lossy(bytes),
            Self::Saved => saved_text(bytes)?,
            Self::Name => names::escaped(bytes),
            Self::Latin1 => bytes.iter().copied().map(char::from).collect(),
            Self::Hex => HEXLOWER.encode(bytes).into(),
            Self::Base64 => BASE64.encode(bytes).into(),
            Self::Base64Url => BASE64URL_NOPAD.encode(bytes).into(),
        })
    }

    fn read(self, text: &str) -> Result<Cow<'_, [u8]>, String> {
        static HEX: LazyLock<Encoding> = LazyLock::new(|| {
            let mut either_case = HEXLOWER.specification();
            either_case.translate.from.push_str("ABCDEF");
            either_case.translate.to.push_str("abcdef");
            lenient(either_case)
        });
        static STANDARD: LazyLock<[Encoding; 2]> = LazyLock::new(|| bare_and_padded(&BASE64));
        static FOR_URLS: LazyLock<[Encoding; 2]> = LazyLock::new(|| bare_and_padded(&BASE64URL));
        let is_padded = || usize::from(text.contains('='));
        Ok(match self {
            Self::Utf8 | Self::Lossy | Self::Saved => text.as_bytes().into(),
            Self::Name => names::unescaped(text),
            Self::Latin1 => latin1(text)?.into(),
            Self::Hex => digits(&HEX, "hex", text)?.into(),
            Self::Base64 => digits(&STANDARD[is_padded()], "base64", text)?.into(),
            Self::Base64Url => digits(&FOR_URLS[is_padded()], "base64", text)?.into(),
        })
    }
}

fn bare_and_padded(encoding: &Encoding) -> [Encoding; 2] {
    let mut bare = encoding.specification();
    bare.padding = None;
    [bare, encoding.specification()].map(lenient)
}

/// An encoding that skips white space, as dumps and mail have it, and bits that are left over.
fn lenient(mut specification: data_encoding::Specification) -> Encoding {
    specification.ignore.push_str(" \t\r\n");
    specification.check_trailing_bits = false;
    specification.encoding().expect("no alphabet here has white space")
}

fn latin1(text: &str) -> Result<Vec<u8>, String> {
    let byte = |(position, character): (usize, char)| {
        u8::try_from(character)
            .map_err(|_| format!("{character:?} at position {position} is not in Latin-1"))
    };
    text.chars().enumerate().map(byte).collect()
}

fn digits(encoding: &Encoding, name: &str, text: &str) -> Result<Vec<u8>, String> {
    encoding.decode(text.as_bytes()).map_err(|error| {
        // A stray character may also upset the length, but is the better thing to hear of.
        let is_stray = |&(_, character): &(usize, char)| {
            u8::try_from(character).map_or(true, |byte| encoding.interpret_byte(byte).is_invalid())
        };
        // Without one the text is ASCII, where offsets are positions.
        match (text.chars().enumerate().find(is_stray), error.kind) {
            (Some((at, stray)), _) => format!("{stray:?} at position {at} is no {name} digit"),
            (None, DecodeKind::Length) => {
                format!("the {name} digits from position {} on are incomplete", error.position)
            }
            (None, _) => format!("the padding at position {} is wrong", error.position),
        }
    })
}

impl Context<'_, '_> {
    pub(super) fn bytes_from_text(&mut self, string: Value, notation: i32) -> Result<Value, Stop> {
        let (text, notation) = (self.text(string)?, Notation::numbered(notation)?);
        self.fuel.spend(text.len())?;
        self.heap.require_outside(if notation == Notation::Utf8 { 0 } else { text.len() })?;
        match notation.read(&text) {
            Ok(bytes) => self.heap.block(0, [self.heap.new_byte_slice(&bytes)?]),
            Err(complaint) => self.heap.block(1, [self.heap.string(&complaint)?]),
        }
    }

    pub(super) fn bytes_to_text(&mut self, slice: Value, notation: i32) -> Result<Value, Stop> {
        let (bytes, notation) =
            (self.heap.byte_slice(slice)?.bytes(), Notation::numbered(notation)?);
        self.fuel.spend(bytes.len())?;
        // Most text is UTF-8 already, and needs no room outside the heap.
        let is_utf8 = matches!(notation, Notation::Lossy | Notation::Name);
        if is_utf8 && let Some(text) = names::plain(bytes) {
            return self.heap.block(0, [self.heap.string(text)?]);
        }
        self.heap.require_outside(notation.expansion() * bytes.len())?;
        match notation.write(bytes) {
            Ok(text) => self.heap.block(0, [self.heap.string(&text)?]),
            Err(complaint) => self.heap.block(1, [self.heap.string(&complaint)?]),
        }
    }

    pub(super) fn join_bytes(&mut self, list: Value) -> Result<Value, Stop> {
        let heap = self.heap;
        let mut parts = heap.list(list)?;
        self.fuel.spend(parts.len() * CELL_BYTES)?;
        let Some(whole) = parts.next() else { return heap.new_byte_slice(&[]) };
        let (first, mut more) = (heap.byte_slice(whole)?, 0_usize);
        for part in parts.clone() {
            more = more.saturating_add(heap.byte_slice(part)?.size);
        }
        if more == 0 {
            return Ok(whole);
        }
        let copied = if first.has_room_for(more) { 0 } else { more.saturating_add(first.size) };
        heap.require(copied)?;
        self.fuel.spend(copied.max(more))?;
        heap.joined_slices(first, parts.flat_map(|part| heap.byte_slice(part)), more)
    }

    pub(super) fn compare_bytes(&mut self, a: Value, b: Value) -> Result<Ordering, Stop> {
        let (left, right) = (self.heap.byte_slice(a)?.bytes(), self.heap.byte_slice(b)?.bytes());
        let shared = shared_pieces(left, right);
        self.fuel.spend(shared)?;
        Ok(left[shared..].cmp(&right[shared..]))
    }

    pub(super) fn find_bytes(&mut self, whole: Value, part: Value) -> Result<Word, Stop> {
        let (whole, part) = (self.heap.byte_slice(whole)?, self.heap.byte_slice(part)?);
        if part.size > whole.size {
            return Ok(-1_i64 as Word);
        }
        let found = memchr::memmem::find(whole.bytes(), part.bytes());
        self.fuel.spend(found.unwrap_or(whole.size) + part.size)?;
        Ok(found.map_or(-1, |offset| offset as i64) as Word)
    }
}
