//! Writes the Unicode tables of `regex-syntax` in a form without pointers, for `regex/unicode.rs`.

use std::collections::BTreeMap;

use regex_syntax::hir::{Class, ClassUnicode, ClassUnicodeRange, HirKind};

type Ranges = Vec<(char, char)>;

/// The tables, as Rust source.
pub(crate) fn tables() -> String {
    let lines = include_str!("properties.txt").lines().filter(|line| !line.starts_with('#'));
    let (mut names, mut spans, mut ranges) = (String::new(), Vec::new(), Ranges::new());
    // A category has two names, which share their ranges.
    let mut known = BTreeMap::new();
    for name in lines.flat_map(str::split_whitespace) {
        names += &format!("{} ", name.replace('_', "").to_lowercase());
        // `regex-syntax` takes a bare `LC` for the property of being mapped to lower case.
        let query = if name == "LC" { "gc=LC" } else { name };
        let class = ranges_of(&format!(r"\p{{{query}}}"));
        spans.push(*known.entry(class).or_insert_with_key(|class| {
            ranges.extend(class);
            (ranges.len() - class.len(), ranges.len())
        }));
    }
    let pairs: Ranges = ranges_of(r"[\p{Cased}\p{Changes_When_Casefolded}]")
        .into_iter()
        .flat_map(|(first, last)| first..=last)
        .flat_map(|letter| other_cases(letter).into_iter().map(move |other| (letter, other)))
        .collect();
    let table = |name: &str, rows: &Ranges| {
        format!("static {name}: [(char, char); {}] = {rows:?};\n", rows.len())
    };
    [
        format!("const NAMES: &str = {:?};\n", names.trim_end()),
        format!("static SPANS: [(u32, u32); {}] = {spans:?};\n", spans.len()),
        table("RANGES", &ranges),
        table("DIGIT", &ranges_of(r"\d")),
        table("SPACE", &ranges_of(r"\s")),
        table("WORD", &ranges_of(r"\w")),
        table("OTHER_CASES", &pairs),
    ]
    .concat()
}

fn ranges_of(class: &str) -> Ranges {
    match regex_syntax::parse(class).expect("the class is known").into_kind() {
        HirKind::Class(Class::Unicode(class)) => {
            class.iter().map(|range| (range.start(), range.end())).collect()
        }
        HirKind::Literal(only) => {
            String::from_utf8_lossy(&only.0).chars().map(|only| (only, only)).collect()
        }
        other => panic!("{class} is {other:?}"),
    }
}

fn other_cases(letter: char) -> Vec<char> {
    let mut class = ClassUnicode::new([ClassUnicodeRange::new(letter, letter)]);
    class.case_fold_simple();
    let all = class.iter().flat_map(|range| range.start()..=range.end());
    all.filter(|&other| other != letter).collect()
}
