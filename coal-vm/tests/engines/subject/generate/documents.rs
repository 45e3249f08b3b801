//! Generates calls of the primitives that read JSON, CSV, regular expressions and encoded bytes.
//!
//! An arbitrary string would be refused at its first character, so the texts are put together from
//! pieces of each notation.

use coal_bytecode::{Constant, Instruction as I, Primitive as P};

use super::{Generator, Sort};

const JSON: &[&str] = &[
    "[",
    "]",
    ",",
    "{\"k\":",
    "}",
    "\"é\\n\"",
    "\"\\ud83e",
    "\\udd89\"",
    "-1",
    "2.5e3",
    "null",
    "true",
    "99999999999999999999",
    "[{},[]]",
    " ",
];
const CSV: &[&str] = &["a", ",", ";", "\"", "\"b,\"\"\"", "\r\n", "\n", "\r", "é", "\u{feff}"];
const REGEX: &[&str] = &[
    "l",
    ".",
    "\\w+",
    "(é|o)",
    "(?<name>\\d)?",
    "[^a-z]*?",
    "\\b",
    "^",
    "$",
    "|",
    "s{2,3}",
    "(",
    "*",
];
const ENCODED: &[&str] = &["4a", "QUJD", "==", "-_", "+/", "é", "\u{feff}", " ", "\n"];

/// How many notations `bytes.from_text` has.
const NOTATIONS: usize = 8;

impl Generator<'_, '_> {
    /// Pushes an `i32` that depends on what one of the primitives gave.
    pub(super) fn read_document(&mut self, depth: usize) {
        match self.choices.below(5) {
            0 => {
                self.text_of(JSON);
                self.keep_and_tag(P::JsonParse);
            }
            1 => {
                self.text_of(CSV);
                let separator = self.choices.pick(&[',', ';', 'é']) as i32;
                let has_lines = self.choices.below(2) as i32;
                self.emit([I::ConstI32(separator), I::ConstI32(has_lines)]);
                self.keep_and_tag(P::CsvParse);
            }
            2 => {
                self.text_of(ENCODED);
                let notation = self.choices.below(NOTATIONS) as i32;
                self.emit([I::ConstI32(notation)]);
                self.keep_and_tag(P::BytesFromText);
            }
            3 => {
                self.text_of(REGEX);
                self.keep_and_tag(P::RegexCheck);
            }
            _ => {
                self.text_of(REGEX);
                self.expression(Sort::Text, depth);
                let (most, search) =
                    (self.choices.integer(), self.choices.pick(&[P::RegexFind, P::RegexGroups]));
                self.emit([I::ConstI64(most)]);
                self.emit([search, P::ArrayLength, P::I64ToI32].map(I::Primitive));
            }
        }
    }

    fn text_of(&mut self, pieces: &[&str]) {
        let text = (0..self.choices.below(12)).map(|_| self.choices.pick(pieces)).collect();
        self.emit([I::Const(self.module.constants.len() as u32)]);
        self.module.constants.push(Constant::String(text));
    }

    /// The result goes through a local, where a collection may come across it.
    fn keep_and_tag(&mut self, primitive: P) {
        self.emit([I::Primitive(primitive)]);
        let result = self.store(Sort::Hidden);
        self.emit([I::Get(result), I::Primitive(P::Tag)]);
    }
}
