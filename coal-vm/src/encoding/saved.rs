//! The encodings in which people save text: UTF-8, and UTF-16 with a byte-order mark.

use std::borrow::Cow;

/// The byte-order marks. Those of UTF-32 come first, as one of them starts like UTF-16's.
const MARKS: [(&[u8], Option<Encoding>); 5] = [
    (b"\xff\xfe\0\0", None),
    (b"\0\0\xfe\xff", None),
    (b"\xef\xbb\xbf", Some(Encoding::Utf8)),
    (b"\xff\xfe", Some(Encoding::Utf16(u16::from_le_bytes))),
    (b"\xfe\xff", Some(Encoding::Utf16(u16::from_be_bytes))),
];

/// How many bytes at the start are looked at to tell whether they are UTF-16 without a mark.
const SAMPLE_BYTES: usize = 256;

#[derive(Clone, Copy)]
pub(super) enum Encoding {
    Utf8,
    /// With the function that reads a unit.
    Utf16(fn([u8; 2]) -> u16),
}

/// The text at the start of some bytes.
pub(super) struct Decoded<'a> {
    pub(super) text: Cow<'a, str>,
    /// How many bytes that is.
    pub(super) size: usize,
    /// Whether what follows is no character, whatever more bytes may come.
    pub(super) is_flawed: bool,
}

/// The text of a whole file without its mark, or else what is wrong and where.
pub(crate) fn saved_text(bytes: &[u8]) -> Result<Cow<'_, str>, String> {
    let (encoding, mark) = Encoding::of(bytes)?;
    let Decoded { text, size, .. } = encoding.decode(&bytes[mark..]);
    if mark + size == bytes.len() {
        return Ok(text);
    }
    let endings = text.matches(['\n', '\r']).count() - text.matches("\r\n").count();
    Err(encoding.complaint(endings as u64 + 1, (mark + size) as u64))
}

/// How many bytes [`saved_text`] would give at most, if the file is marked as UTF-16.
pub(crate) fn size_from_utf16(bytes: &[u8]) -> Option<usize> {
    let Ok((Encoding::Utf16(unit), mark)) = Encoding::of(bytes) else { return None };
    Some(utf16_characters(&bytes[mark..], unit).map(char::len_utf8).sum())
}

impl Encoding {
    /// Whether more bytes could still make a mark of these.
    pub(super) fn is_undecided(start: &[u8]) -> bool {
        MARKS.iter().any(|(mark, _)| mark.len() > start.len() && mark.starts_with(start))
    }

    /// The encoding of a file that starts like this, and the size of its mark.
    pub(super) fn of(start: &[u8]) -> Result<(Self, usize), String> {
        match MARKS.iter().find(|(mark, _)| start.starts_with(mark)) {
            Some(&(mark, Some(encoding))) => Ok((encoding, mark.len())),
            Some(_) => Err("the text is UTF-32, where UTF-8 or UTF-16 is needed".to_owned()),
            None if has_wide_characters(start) => {
                Err("this is binary data, or UTF-16 without a byte-order mark".to_owned())
            }
            None => Ok((Self::Utf8, 0)),
        }
    }

    pub(super) fn decode(self, bytes: &[u8]) -> Decoded<'_> {
        match self {
            Self::Utf8 => {
                let (text, is_flawed) = match str::from_utf8(bytes) {
                    Ok(text) => (text, false),
                    Err(error) => (
                        str::from_utf8(&bytes[..error.valid_up_to()]).unwrap_or_default(),
                        error.error_len().is_some(),
                    ),
                };
                Decoded { text: text.into(), size: text.len(), is_flawed }
            }
            Self::Utf16(unit) => {
                let text: String = utf16_characters(bytes, unit).collect();
                let size = 2 * text.chars().map(char::len_utf16).sum::<usize>();
                // No character takes more than two units.
                Decoded { text: text.into(), size, is_flawed: bytes.len() - size >= 4 }
            }
        }
    }

    pub(super) fn complaint(self, line: u64, offset: u64) -> String {
        let name = if matches!(self, Self::Utf8) { "UTF-8" } else { "UTF-16" };
        format!("line {line} is not valid {name}, at byte offset {offset}")
    }
}

/// The characters up to the first flaw.
fn utf16_characters(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> impl Iterator<Item = char> {
    char::decode_utf16(bytes.as_chunks().0.iter().copied().map(unit)).map_while(Result::ok)
}

/// Whether nearly every second byte is a control character that text has no use for.
///
/// That is how the Latin, Greek, Cyrillic, Hebrew and Arabic scripts look in UTF-16 and UTF-32. They
/// may be valid UTF-8 as well, and would then be misread: "ab" is `61 00 62 00`.
fn has_wide_characters(start: &[u8]) -> bool {
    let pairs = start[..start.len().min(SAMPLE_BYTES)].as_chunks::<2>().0;
    let controls = |side: usize| pairs.iter().filter(|pair| pair[side] < b'\x07').count();
    pairs.len() >= 2 && 4 * controls(0).max(controls(1)) >= 3 * pairs.len()
}
