//! Literals, with the edges of every type well represented.

use proptest::prelude::RngExt;
use rug::Integer;

use super::Generator;
use crate::model::{Literal, Type};

/// Where a type, a tagged word or a mantissa runs out.
const EDGE_BITS: &[u32] = &[7, 8, 15, 16, 24, 30, 31, 31, 32, 53, 61, 62, 62, 63, 63, 64, 65, 128];

const DOUBLES: &[f64] = &[
    0.0,
    -0.0,
    1.0,
    -1.0,
    0.5,
    0.1,
    2.5,
    -3.5,
    1e-5,
    1e15,
    1e16,
    1e-77,
    1e77,
    1e200,
    1e-200,
    5e-324,
    2147483648.0,
    -2147483649.0,
    9.223372036854776e18,
    16777217.0,
    f64::MAX,
    f64::MIN_POSITIVE,
];

const FLOATS: &[f32] =
    &[0.0, -0.0, 1.0, -1.0, 0.1, 2.5, 1e-45, 1e7, 1e-5, 2147483648.0, 16777216.0, f32::MAX];

const CHARS: &[char] = &[
    'a',
    'b',
    'a',
    'Z',
    '0',
    '7',
    ' ',
    '-',
    '{',
    '}',
    '$',
    '\n',
    '\t',
    '\\',
    '"',
    '\'',
    '\0',
    '\u{7f}',
    'é',
    'ß',
    'É',
    '€',
    '\u{ffff}',
    '🦉',
    '\u{10ffff}',
];

impl Generator<'_> {
    /// A literal of a built-in type, or of any other that is `Numeric`.
    pub(super) fn literal(&mut self, ty: &Type) -> Option<Literal> {
        Some(match ty.name() {
            "unit" => Literal::Unit,
            "bool" => Literal::Bool(self.chance(50)),
            "char" => Literal::Char(self.one_of(CHARS)),
            "string" => Literal::String(self.text()),
            "float" if self.chance(40) => Literal::Float(self.one_of(FLOATS)),
            "float" if self.chance(70) => Literal::Float(self.real() as f32),
            "double" if self.chance(40) => Literal::Double(self.one_of(DOUBLES)),
            "double" if self.chance(70) => Literal::Double(self.real()),
            _ if self.holds("Numeric", ty) => Literal::Integer(self.integer(ty)),
            _ => return None,
        })
    }

    fn real(&mut self) -> f64 {
        f64::from(self.rng.random_range(-9999..9999)) / self.one_of(&[1.0, 8.0, 100.0, 7.0])
    }

    pub(super) fn text(&mut self) -> String {
        let most = self.one_of(&[1, 3, 6, 6, 40]);
        self.several(0, most, |it| it.one_of(CHARS)).into_iter().collect()
    }

    fn integer(&mut self, ty: &Type) -> Integer {
        let magnitude: Integer = match self.below(10) {
            0..5 => self.below(10).into(),
            5..7 => self.below(1000).into(),
            7 => (self.rng.random::<u64>() >> self.below(64)).into(),
            _ => (Integer::from(1) << self.one_of(EDGE_BITS)) + self.below(3) - 1,
        };
        let is_signed = ty.is_number() && ty.name() != "nat";
        let exact = if is_signed && self.chance(25) { -magnitude } else { magnitude };
        match ty.name() {
            "int32" => exact.keep_signed_bits(32),
            "int64" => exact.keep_signed_bits(64),
            _ => exact,
        }
    }
}
