//! From the bytes of a file to its text: UTF-8, or UTF-16 with a byte-order mark.

/// The most bytes that a source file may have, which keeps every offset within a `u32`.
pub(crate) const SIZE_LIMIT: usize = 1 << 30;

/// The byte-order mark, which some editors put at the start of a UTF-8 file too.
const UTF8_MARK: &[u8] = b"\xEF\xBB\xBF";

/// Why a file's bytes are not text that Coal reads. Offsets are into the decoded text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum EncodingFault {
    NotUtf8 { offset: u32, byte: u8 },
    BrokenUtf16 { offset: u32 },
    Utf16WithoutMark,
    Utf32,
    Binary,
    TooLarge,
}

/// The text of `bytes`, as far as it can be told, and the first thing wrong with them.
pub(super) fn decode(bytes: &[u8]) -> (String, Option<EncodingFault>) {
    let refuse = |fault| (String::new(), Some(fault));
    match bytes {
        _ if bytes.len() > SIZE_LIMIT => refuse(EncodingFault::TooLarge),
        // A byte-order mark of UTF-32, or two ASCII characters of four bytes each. This comes
        // first, as the little-endian mark begins with that of UTF-16.
        [0xFF, 0xFE, 0, 0, ..]
        | [0, 0, 0xFE, 0xFF, ..]
        | [1..=0x7F, 0, 0, 0, 1..=0x7F, 0, 0, 0, ..]
        | [0, 0, 0, 1..=0x7F, 0, 0, 0, 1..=0x7F, ..] => refuse(EncodingFault::Utf32),
        // The byte-order marks of UTF-16.
        [0xFF, 0xFE, rest @ ..] => utf16(rest, u16::from_le_bytes),
        [0xFE, 0xFF, rest @ ..] => utf16(rest, u16::from_be_bytes),
        // Two ASCII characters of two bytes each.
        [1..=0x7F, 0, 1..=0x7F, 0, ..] | [0, 1..=0x7F, 0, 1..=0x7F, ..] => {
            refuse(EncodingFault::Utf16WithoutMark)
        }
        _ => utf8(bytes.strip_prefix(UTF8_MARK).unwrap_or(bytes)),
    }
}

fn utf8(bytes: &[u8]) -> (String, Option<EncodingFault>) {
    match std::str::from_utf8(bytes) {
        Ok(text) => (text.to_owned(), None),
        Err(_) if bytes.contains(&0) => (String::new(), Some(EncodingFault::Binary)),
        Err(error) => {
            let offset = error.valid_up_to();
            let fault = EncodingFault::NotUtf8 { offset: offset as u32, byte: bytes[offset] };
            (String::from_utf8_lossy(bytes).into_owned(), Some(fault))
        }
    }
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> (String, Option<EncodingFault>) {
    let (pairs, odd_byte) = bytes.as_chunks();
    let characters = char::decode_utf16(pairs.iter().copied().map(unit)).map(Result::ok);
    let mut text = String::with_capacity(pairs.len());
    let mut fault = None;
    for character in characters.chain(odd_byte.iter().map(|_| None)) {
        if character.is_none() {
            fault.get_or_insert(EncodingFault::BrokenUtf16 { offset: text.len() as u32 });
        }
        text.push(character.unwrap_or(char::REPLACEMENT_CHARACTER));
    }
    (text, fault)
}
