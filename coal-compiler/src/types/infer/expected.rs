//! What type a node must have, and why.

use crate::model::{DefId, Ty};
use crate::source::Span;

/// The type that a node must have.
#[derive(Clone, Copy, Debug)]
pub(super) struct Expected {
    pub(super) ty: Ty,
    pub(super) reason: Reason,
}

impl Expected {
    /// What is expected of a part, for the same reason.
    pub(super) fn part(self, ty: Ty) -> Self {
        Self { ty, ..self }
    }
}

impl From<Ty> for Expected {
    fn from(ty: Ty) -> Self {
        Self { ty, reason: Reason::None }
    }
}

/// What is called.
#[derive(Clone, Copy, Debug)]
pub(super) struct Callee {
    pub(super) span: Span,
    /// The definition, if the callee is just its name.
    pub(super) def: Option<DefId>,
}

impl From<Span> for Callee {
    fn from(span: Span) -> Self {
        Self { span, def: None }
    }
}

/// Why a type is expected. A span is the place that a message points at to explain it.
#[derive(Clone, Copy, Debug)]
pub(super) enum Reason {
    None,
    Annotation(Span),
    Argument {
        callee: Callee,
        position: usize,
    },
    Operand(Span),
    /// The function after `|.` must take the value before it, which is at the span.
    Piped(Span),
    /// The value before `|.` must suit the function at the span. A mismatch for [`Self::Piped`] is
    /// turned into this, so that the message blames the value.
    Receiver(Span),
    Condition,
    /// The first result of an `if` or of clauses.
    Branch(Span),
    /// The first item of a list.
    Item(Span),
    /// The value that a pattern is matched against.
    Subject(Span),
    /// The same variable on an earlier side of `or`.
    Alternative(Span),
    /// What `@` folds has the type of the fold's subject.
    Recursion,
    /// The arguments after a fold's subject.
    FoldArguments(Span),
    /// A statement of a `do` block is an action of the block's monad.
    Statement,
    /// A statement of `M.do` is what this function, `M.bind`, takes.
    QualifiedStatement(DefId),
    /// The `@` field of an `unfold`.
    Seed,
    /// The type that a trait declares for this method.
    Method(DefId),
}
