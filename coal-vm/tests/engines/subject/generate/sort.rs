//! The generator's types, which say what an `any` holds.

use coal_bytecode::{Effect, Kind, Primitive as P};

use super::Choices;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Sort {
    Number(Kind),
    Boxed(Kind),
    Big,
    Text,
    /// Of big integers.
    List,
    Array(Element),
    /// A thunk for a big integer.
    Lazy,
    /// From this many big integers, taken in any groups, to one.
    Function(usize),
    /// What no expression is asked for.
    Hidden,
}

/// What an array holds.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Element {
    Big,
    Boxed(Kind),
    /// An array of `i32`.
    Row,
}

impl Element {
    pub(super) fn choose(choices: &mut Choices) -> Self {
        let [narrow, wide, double] = [Kind::I32, Kind::I64, Kind::F64].map(Self::Boxed);
        choices.pick(&[Self::Big, Self::Big, narrow, narrow, wide, double, Self::Row, Self::Row])
    }
}

const NUMBERS: [Kind; 4] = [Kind::I32, Kind::I64, Kind::F32, Kind::F64];

impl Sort {
    pub(super) const I32: Self = Self::Number(Kind::I32);
    pub(super) const MOST_ARGUMENTS: usize = 8;

    pub(super) fn choose(choices: &mut Choices) -> Self {
        match choices.below(12) {
            0..4 => Self::Number(choices.pick(&NUMBERS)),
            _ => Self::choose_any(choices),
        }
    }

    pub(super) fn choose_any(choices: &mut Choices) -> Self {
        match choices.below(8) {
            0 => Self::Boxed(choices.pick(&NUMBERS)),
            1 => Self::Function(1 + choices.below(Self::MOST_ARGUMENTS)),
            2 => Self::Array(Element::choose(choices)),
            _ => choices.pick(&[Self::Big, Self::Big, Self::Text, Self::List, Self::Lazy]),
        }
    }

    /// What a function is that wants this many more arguments.
    pub(super) fn wanting(count: usize) -> Self {
        if count == 0 { Self::Big } else { Self::Function(count) }
    }

    pub(super) fn kind(self) -> Kind {
        if let Self::Number(kind) = self { kind } else { Kind::Any }
    }

    /// The sorts of a primitive's arguments and result, unless it is left out because it touches
    /// the world, seldom succeeds on arbitrary arguments, or needs other sorts than these.
    pub(super) fn of_primitive(primitive: P) -> Option<(Vec<Self>, Self)> {
        let (name, params) = (primitive.mnemonic(), primitive.params());
        let (any_param, any_result) = match primitive {
            _ if primitive.effect() == Effect::World => return None,
            P::PowBig
            | P::ShiftBig
            | P::FormatFixed
            | P::FormatGeneral
            | P::StringCharAt
            | P::StringSlice
            | P::StringFind
            | P::StringFromChars
            | P::StringJoin
            | P::ParseF32
            | P::ParseF64 => return None,
            P::Tag | P::IsBlock => (Self::List, Self::Hidden),
            P::ArrayLength | P::ArrayHas => (Self::Array(Element::Big), Self::Hidden),
            // It leaves any other value as it is.
            P::ArrayShare => (Self::Big, Self::Big),
            _ if name.starts_with("array.") || name.starts_with("bytes.") => return None,
            P::JsonParse | P::CsvParse => return None,
            _ if name.starts_with("regex.") => return None,
            P::ParseBig => (Self::Text, Self::List),
            _ if name.starts_with("box.") => (Self::Hidden, Self::Boxed(params[0])),
            _ if name.starts_with("unbox.") => (Self::Boxed(primitive.result()), Self::Hidden),
            _ if name.starts_with("string.") => (Self::Text, Self::Text),
            _ if name.starts_with("format.") => (Self::Big, Self::Text),
            _ => (Self::Big, Self::Big),
        };
        let sort = |kind, any| if kind == Kind::Any { any } else { Self::Number(kind) };
        let params = params.iter().map(|&kind| sort(kind, any_param)).collect();
        Some((params, sort(primitive.result(), any_result)))
    }
}
