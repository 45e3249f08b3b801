//! Source text as a tree, which keeps only as much structure as shrinking needs.

use std::fmt;

use super::types::{INFERRED, Name, Type};

#[derive(Clone)]
pub(super) enum Code {
    Text(String),
    /// Items with a separator between those that are not empty.
    Joined(&'static str, Vec<Code>),
    /// Items in parentheses, which go when the last item does.
    Arguments(Vec<Code>),
    /// Any other expression of this type could stand in its place.
    Expression(Type, Box<Code>),
    Annotated(Box<Code>, Type),
    /// It may be left out, along with all the other parts of this name. A constructor's
    /// declaration and the clauses for it share a name, for example.
    Part(Name, Box<Code>),
}

/// Pieces of code or text, one after the other.
macro_rules! code {
    ($($piece:expr),* $(,)?) => { Code::Joined("", vec![$(Code::from($piece)),*]) };
}
pub(super) use code;

impl<T: AsRef<str>> From<T> for Code {
    fn from(text: T) -> Self {
        Self::Text(text.as_ref().into())
    }
}

impl Code {
    pub(super) fn part(self, name: &str) -> Self {
        Self::Part(name.into(), Box::new(self))
    }

    /// With its type, if that can be written.
    pub(super) fn annotated(self, ty: &Type) -> Self {
        if ty.mentions(INFERRED) { self } else { Self::Annotated(Box::new(self), ty.clone()) }
    }

    pub(super) fn children(&mut self) -> &mut [Code] {
        match self {
            Self::Text(_) => &mut [],
            Self::Joined(_, items) | Self::Arguments(items) => items,
            Self::Expression(_, inner) | Self::Annotated(inner, _) | Self::Part(_, inner) => {
                std::slice::from_mut(inner)
            }
        }
    }
}

impl fmt::Display for Code {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let join = |items: &[Code], separator| {
            let texts = items.iter().map(Self::to_string).filter(|text| !text.is_empty());
            texts.collect::<Vec<_>>().join(separator)
        };
        match self {
            Self::Text(text) => f.write_str(text),
            Self::Joined(separator, items) => f.write_str(&join(items, separator)),
            Self::Arguments(items) => match join(items, ", ") {
                text if text.is_empty() => Ok(()),
                text => write!(f, "({text})"),
            },
            Self::Annotated(inner, ty) => write!(f, "({inner} : {ty})"),
            Self::Expression(_, inner) | Self::Part(_, inner) => inner.fmt(f),
        }
    }
}
