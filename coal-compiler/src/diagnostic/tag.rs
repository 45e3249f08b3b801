//! The sorts of problem that code tells apart.

/// What a [`Diagnostic`](super::Diagnostic) is about, for code that acts on some problems and not
/// on others. The error code is for people, and a misspelt one would still compile.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Tag {
    /// A name is neither defined nor imported.
    UnknownName,
    /// An expression or a pattern does not have the type that is expected of it.
    TypeMismatch,
    /// A type would have to contain itself.
    InfiniteType,
    /// Something is given more arguments than it takes, which may be none.
    TooManyArguments,
    /// No instance of a trait serves a type.
    MissingInstance,
    /// Two instances have the same head. The labels point at both.
    DuplicateInstance,
    /// An imported name is never used.
    UnusedImport,
    /// A local variable is never used.
    UnusedLocal,
    /// No value can reach a clause, or an alternative of one.
    Unreachable,
    /// An expression is a hole: `?` or `?name`.
    Hole,
    /// The clauses of a `match`, a fold or a function leave values out.
    MissingClauses,
}
