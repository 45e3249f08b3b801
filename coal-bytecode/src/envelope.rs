//! The header round a file's body. Its layout is the same in every format version, so that any
//! release can tell a newer file from a damaged one.
//!
//! ```text
//! 0       8             16         20        24
//! | magic | body length | checksum | version | body ...
//!                                  '-- covered by the checksum
//! ```

use crate::DecodeError;
use crate::version::{FIRST_VERSION, LATEST_VERSION};

/// The first byte is not text, and the last two show up a transfer that changes line endings.
const MAGIC: [u8; 8] = *b"\x89COALB\r\n";

/// Puts the header before a body.
pub(crate) fn seal(version: u32, body: &[u8]) -> Vec<u8> {
    let version = version.to_le_bytes();
    let length = (body.len() as u64).to_le_bytes();
    [&MAGIC[..], &length, &checksum(version, body).to_le_bytes(), &version, body].concat()
}

/// How much of a foreign file is looked at, to tell text from other data.
const SAMPLE_SIZE: usize = 1024;

/// The version and the body of a whole, undamaged file, in any version up to the latest.
pub(crate) fn open(file: &[u8]) -> Result<(u32, &[u8]), DecodeError> {
    let has_magic = file.iter().zip(MAGIC).all(|(&byte, magic)| byte == magic);
    let Some(parts) = Parts::of(file) else {
        return Err(if has_magic { DecodeError::Truncated } else { identify(file) });
    };
    let size = parts.body.len() as u64;
    if parts.checksum != checksum(parts.version, parts.body) {
        return Err(match has_magic {
            true if size < parts.length => DecodeError::Truncated,
            true => DecodeError::Damaged,
            false => identify(file),
        });
    }
    if !has_magic || size != parts.length {
        return Err(DecodeError::Damaged);
    }
    match u32::from_le_bytes(parts.version) {
        ..FIRST_VERSION => Err(DecodeError::Damaged),
        version @ FIRST_VERSION..=LATEST_VERSION => Ok((version, parts.body)),
        version => Err(DecodeError::NewerFormat { version }),
    }
}

struct Parts<'a> {
    length: u64,
    checksum: u32,
    version: [u8; 4],
    body: &'a [u8],
}

impl<'a> Parts<'a> {
    fn of(file: &'a [u8]) -> Option<Self> {
        let (length, rest) = file.get(MAGIC.len()..)?.split_first_chunk()?;
        let (checksum, rest) = rest.split_first_chunk()?;
        let (&version, body) = rest.split_first_chunk()?;
        let (length, checksum) = (u64::from_le_bytes(*length), u32::from_le_bytes(*checksum));
        Some(Self { length, checksum, version, body })
    }
}

fn checksum(version: [u8; 4], body: &[u8]) -> u32 {
    let mut hasher = crc32fast::Hasher::new();
    hasher.update(&version);
    hasher.update(body);
    hasher.finalize()
}

/// Guesses what a file without the magic number is.
fn identify(file: &[u8]) -> DecodeError {
    let start = &file[..file.len().min(SAMPLE_SIZE)];
    let is_utf16 = matches!(start, [0xff, 0xfe, ..] | [0xfe, 0xff, ..]);
    if start.starts_with(&MAGIC[..6]) {
        DecodeError::Damaged
    } else if is_utf16 || start.iter().all(|byte| *byte >= b' ' || byte.is_ascii_whitespace()) {
        DecodeError::SourceText
    } else {
        DecodeError::NotBytecode
    }
}
