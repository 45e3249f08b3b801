//! The tokens of Coal.

use super::BinaryOp;
use crate::source::Span;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Token {
    pub(crate) kind: Kind,
    pub(crate) span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    /// A name that does not start with a capital.
    Lower,
    Upper,
    /// An operator used as a name: `` `+` ``.
    Backquoted,
    /// `int32`, `string` and the other reserved names of types.
    BuiltinType,
    Number,
    Char,
    String,
    /// The `$"` that starts an interpolation. Its parts follow in ordinary braces.
    OpenQuote,
    /// What an interpolation has before, between or after its parts. It is never empty.
    Text,
    /// The `"` that ends an interpolation.
    CloseQuote,
    Keyword(Keyword),
    /// `>` always stands alone, because it may close type arguments, and so does the `<` of `<-`.
    /// The parser joins them to what follows.
    Operator(BinaryOp),
    OpenParen,
    CloseParen,
    OpenBracket,
    CloseBracket,
    OpenBrace,
    CloseBrace,
    Comma,
    Semicolon,
    Colon,
    Dot,
    Equals,
    Bar,
    At,
    Hash,
    Bang,
    Underscore,
    /// `?` or `?name`
    TypedHole,
    /// `->`
    Arrow,
    /// `=>`
    FatArrow,
    /// Text that is no token. The parser reports it if it gets there.
    Invalid(Invalid),
    /// The empty token after all others.
    End,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Invalid {
    Character,
    /// A comment as another language writes it.
    ForeignComment,
    UnclosedString,
    UnclosedChar,
    UnclosedComment,
    Backquote,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Keyword {
    Alias,
    As,
    Do,
    Else,
    False,
    Fn,
    Fold,
    Fun,
    If,
    Import,
    In,
    Instance,
    Let,
    Match,
    Module,
    Or,
    Otherwise,
    Then,
    Trait,
    True,
    Type,
    When,
    Where,
    With,
}

impl Kind {
    pub(crate) const LESS: Kind = Kind::Operator(BinaryOp::Less);
    pub(crate) const GREATER: Kind = Kind::Operator(BinaryOp::Greater);
    pub(crate) const MINUS: Kind = Kind::Operator(BinaryOp::Subtract);
    pub(crate) const STAR: Kind = Kind::Operator(BinaryOp::Multiply);
    pub(crate) const CONS: Kind = Kind::Operator(BinaryOp::Cons);

    /// The kind of a word that does not start with a capital.
    pub(super) fn of_word(word: &str) -> Kind {
        Kind::Keyword(match word {
            "alias" => Keyword::Alias,
            "as" => Keyword::As,
            "do" => Keyword::Do,
            "else" => Keyword::Else,
            "false" => Keyword::False,
            "fn" => Keyword::Fn,
            "fold" => Keyword::Fold,
            "fun" => Keyword::Fun,
            "if" => Keyword::If,
            "import" => Keyword::Import,
            "in" => Keyword::In,
            "instance" => Keyword::Instance,
            "let" => Keyword::Let,
            "match" => Keyword::Match,
            "module" => Keyword::Module,
            "or" => Keyword::Or,
            "otherwise" => Keyword::Otherwise,
            "then" => Keyword::Then,
            "trait" => Keyword::Trait,
            "true" => Keyword::True,
            "type" => Keyword::Type,
            "when" => Keyword::When,
            "where" => Keyword::Where,
            "with" => Keyword::With,
            "bignum" | "bool" | "char" | "double" | "float" | "int32" | "int64" | "nat"
            | "string" | "unit" => return Kind::BuiltinType,
            "_" => return Kind::Underscore,
            _ => return Kind::Lower,
        })
    }

    pub(crate) fn is_reserved(self) -> bool {
        matches!(self, Kind::Keyword(_) | Kind::BuiltinType)
    }

    pub(crate) fn is_opener(self) -> bool {
        matches!(self, Kind::OpenParen | Kind::OpenBracket | Kind::OpenBrace)
    }

    pub(crate) fn is_closer(self) -> bool {
        matches!(self, Kind::CloseParen | Kind::CloseBracket | Kind::CloseBrace)
    }

    /// Whether this token is a whole expression by itself.
    pub(crate) fn is_atom(self) -> bool {
        use Kind::{Backquoted, Char, Lower, Number, String, Upper};
        matches!(self, Lower | Upper | Backquoted | Number | Char | String)
            || matches!(self, Kind::Keyword(Keyword::True | Keyword::False))
    }

    /// Whether an expression, a pattern or a type can end with this token.
    pub(crate) fn can_end_phrase(self) -> bool {
        self.is_atom()
            || self.is_closer()
            || matches!(
                self,
                Kind::BuiltinType
                    | Kind::Underscore
                    | Kind::TypedHole
                    | Kind::CloseQuote
                    | Kind::GREATER
            )
    }
}

impl From<Keyword> for Kind {
    fn from(keyword: Keyword) -> Kind {
        Kind::Keyword(keyword)
    }
}
