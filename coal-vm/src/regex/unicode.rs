//! The characters that a class names, and the other cases of letters.
//!
//! `regex-syntax` has these tables, but its own hold thousands of pointers. The system must adjust
//! each when a process starts, even one that never uses them. So `build/unicode.rs` copies the
//! tables into plain arrays, and the linker leaves the originals out.

use regex_syntax::ast::{ClassAsciiKind, ClassPerlKind};

// `NAMES` has the properties' names, in lower case and without `_`. For each, `SPANS` tells which
// part of `RANGES` is its own. `OTHER_CASES` has each letter with each of its other cases, in order.
include!(concat!(env!("OUT_DIR"), "/unicode.rs"));

/// The first and the last character of each run.
pub(super) type Ranges = &'static [(char, char)];

/// The class of a category, a script or another property, however its name is spelled.
pub(super) fn property(name: &str) -> Option<Ranges> {
    let name = simplified(name);
    let (start, end) = SPANS[NAMES.split(' ').position(|known| known == name)?];
    Some(&RANGES[start as usize..end as usize])
}

/// Unicode tells names apart by neither their case nor what joins their words.
pub(super) fn simplified(name: &str) -> String {
    name.replace([' ', '_', '-'], "").to_ascii_lowercase()
}

/// The class of `\d`, `\s` or `\w`.
pub(super) fn shorthand(kind: &ClassPerlKind, is_unicode: bool) -> Ranges {
    let (all, within_ascii): (Ranges, _) = match kind {
        ClassPerlKind::Digit => (&DIGIT, ClassAsciiKind::Digit),
        ClassPerlKind::Space => (&SPACE, ClassAsciiKind::Space),
        ClassPerlKind::Word => (&WORD, ClassAsciiKind::Word),
    };
    if is_unicode { all } else { posix(&within_ascii) }
}

/// A class such as `[:alpha:]`.
pub(super) fn posix(kind: &ClassAsciiKind) -> Ranges {
    match kind {
        ClassAsciiKind::Alnum => &[('0', '9'), ('A', 'Z'), ('a', 'z')],
        ClassAsciiKind::Alpha => &[('A', 'Z'), ('a', 'z')],
        ClassAsciiKind::Ascii => &[('\0', '\x7f')],
        ClassAsciiKind::Blank => &[('\t', '\t'), (' ', ' ')],
        ClassAsciiKind::Cntrl => &[('\0', '\x1f'), ('\x7f', '\x7f')],
        ClassAsciiKind::Digit => &[('0', '9')],
        ClassAsciiKind::Graph => &[('!', '~')],
        ClassAsciiKind::Lower => &[('a', 'z')],
        ClassAsciiKind::Print => &[(' ', '~')],
        ClassAsciiKind::Punct => &[('!', '/'), (':', '@'), ('[', '`'), ('{', '~')],
        ClassAsciiKind::Space => &[('\t', '\r'), (' ', ' ')],
        ClassAsciiKind::Upper => &[('A', 'Z')],
        ClassAsciiKind::Word => &[('0', '9'), ('A', 'Z'), ('_', '_'), ('a', 'z')],
        ClassAsciiKind::Xdigit => &[('0', '9'), ('A', 'F'), ('a', 'f')],
    }
}

/// Each letter from `first` to `last`, with each of its other cases.
pub(super) fn other_cases(first: char, last: char) -> &'static [(char, char)] {
    let start = OTHER_CASES.partition_point(|&(letter, _)| letter < first);
    &OTHER_CASES[start..OTHER_CASES.partition_point(|&(letter, _)| letter <= last)]
}

#[cfg(test)]
pub(super) fn property_names() -> impl Iterator<Item = &'static str> {
    NAMES.split(' ')
}
