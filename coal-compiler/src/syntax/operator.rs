//! The operators: their spellings, precedence and associativity.

/// An operator in front of its operand.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum PrefixOp {
    /// `-`
    Negate,
    /// `!`
    Not,
}

/// An operator between its operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum BinaryOp {
    /// `f << g`, which applies `g` first.
    ComposeBackward,
    Power,
    Multiply,
    Divide,
    Modulo,
    Add,
    Subtract,
    /// `<>`, of `Semigroup`.
    Combine,
    /// `++`
    AppendLists,
    /// `+++`
    AppendStrings,
    Cons,
    Equal,
    NotEqual,
    Less,
    Greater,
    LessOrEqual,
    GreaterOrEqual,
    And,
    Or,
    /// `x |. f`
    Pipe,
    /// `f .| x`
    Apply,
    /// `f >> g`, which applies `f` first.
    ComposeForward,
}

/// How tightly operators bind, loosest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Precedence {
    ComposeForward,
    Pipe,
    Or,
    And,
    Comparison,
    Append,
    Sum,
    Product,
    Power,
    Prefix,
    ComposeBackward,
}

/// Which way a chain of operators groups.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Associativity {
    Left,
    Right,
    /// The chain has one operator only.
    None,
}

impl BinaryOp {
    pub(crate) fn text(self) -> &'static str {
        self.describe().0
    }

    pub(crate) fn precedence(self) -> Precedence {
        self.describe().1
    }

    pub(crate) fn associativity(self) -> Associativity {
        self.describe().2
    }

    fn describe(self) -> (&'static str, Precedence, Associativity) {
        use Associativity::{Left, None, Right};
        match self {
            Self::ComposeBackward => ("<<", Precedence::ComposeBackward, Right),
            Self::Power => ("^", Precedence::Power, Right),
            Self::Multiply => ("*", Precedence::Product, Left),
            Self::Divide => ("/", Precedence::Product, Left),
            Self::Modulo => ("%", Precedence::Product, Left),
            Self::Add => ("+", Precedence::Sum, Left),
            Self::Subtract => ("-", Precedence::Sum, Left),
            Self::Combine => ("<>", Precedence::Sum, Right),
            Self::AppendLists => ("++", Precedence::Append, Right),
            Self::AppendStrings => ("+++", Precedence::Append, Right),
            Self::Cons => ("::", Precedence::Append, Right),
            Self::Equal => ("==", Precedence::Comparison, None),
            Self::NotEqual => ("!=", Precedence::Comparison, None),
            Self::Less => ("<", Precedence::Comparison, None),
            Self::Greater => (">", Precedence::Comparison, None),
            Self::LessOrEqual => ("<=", Precedence::Comparison, None),
            Self::GreaterOrEqual => (">=", Precedence::Comparison, None),
            Self::And => ("&&", Precedence::And, Right),
            Self::Or => ("||", Precedence::Or, Right),
            Self::Pipe => ("|.", Precedence::Pipe, Left),
            Self::Apply => (".|", Precedence::Pipe, Left),
            Self::ComposeForward => (">>", Precedence::ComposeForward, Right),
        }
    }
}
