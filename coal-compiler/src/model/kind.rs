//! Kinds: the types of types.

use std::fmt;
use std::rc::Rc;

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) enum Kind {
    /// The kind of the types that values have.
    #[default]
    Type,
    /// The kind of what follows `|` in a record type.
    Row,
    /// A type constructor: the kinds of its one or more arguments. It then gives a `Type`.
    Constructor(Rc<[Kind]>),
    /// An unknown. It exists only while declarations are resolved.
    Var(u32),
}

impl Kind {
    /// The kind of what is a type once it has arguments of these kinds.
    pub(crate) fn taking(args: impl IntoIterator<Item = Kind>) -> Self {
        let mut args = args.into_iter().peekable();
        if args.peek().is_none() { Self::Type } else { Self::Constructor(args.collect()) }
    }

    pub(crate) fn args(&self) -> &[Kind] {
        match self {
            Self::Constructor(args) => args,
            _ => &[],
        }
    }
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for arg in self.args() {
            match arg {
                Self::Constructor(_) => write!(f, "({arg}) -> ")?,
                _ => write!(f, "{arg} -> ")?,
            }
        }
        f.write_str(if *self == Self::Row { "row" } else { "*" })
    }
}
