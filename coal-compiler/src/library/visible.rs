//! Where the standard library keeps to its own instances.
//!
//! A program may replace a standard instance, say `Ordered<int64>` by one that sorts backwards.
//! That must hold when the program sorts a `List<int64>` with the library's `sort`. But it must not
//! hold where the library compares two `int64` offsets for its own purposes, neither directly nor
//! in a generic function that it calls there. So the instances that a call sees depend on whose
//! source chose its types.

use super::generics_on_demand;
use crate::model::tree::{Body, Use};
use crate::model::{
    Constraint, DefId, DefKind, Evidence, Generics, NoEvidence, Program, Relevance, Traces, Ty,
    Type,
};

/// Which instances may serve a call.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum VisibleInstances {
    /// The program chose the types, so its own instances come first.
    All,
    /// The library chose the outermost layer of a method's type, and its caller the rest. At
    /// `List<a>`, the instance for `List` is the standard one, but that for `a` may be any.
    StandardAtHead,
    /// The library chose the types in full, as in `List<int64>`.
    StandardOnly,
}

impl VisibleInstances {
    /// Which of these instances meets a constraint.
    pub(crate) fn evidence(
        self,
        program: &mut Program,
        constraint: Constraint,
    ) -> Result<Evidence, NoEvidence> {
        match self {
            Self::All => program.evidence(constraint),
            Self::StandardAtHead | Self::StandardOnly => program.library_evidence(constraint),
        }
    }

    /// For the body of a definition that is called with these instances visible.
    pub(crate) fn inside(self, is_standard: bool, generics: &Generics) -> Self {
        let is_library =
            is_standard && (self == Self::StandardOnly || !generics.have_constraints());
        if is_library { Self::StandardOnly } else { Self::All }
    }

    /// For a trait at a type in a standard body.
    pub(crate) fn of_type(program: &Program, body: &Body, ty: Ty) -> Self {
        let ty = body.settled(&program.types, ty);
        match program.types[ty] {
            _ if !program.types.has(ty, Traces::PARAM) => Self::StandardOnly,
            Type::Param(_) | Type::Apply(..) | Type::Record(_, Some(_)) => Self::All,
            _ => Self::StandardAtHead,
        }
    }

    /// For a use of `def` in a standard body.
    pub(crate) fn of_use(program: &mut Program, body: &Body, def: DefId, used: &Use) -> Self {
        if let DefKind::Method(..) = program.defs[def].kind {
            return Self::of_type(program, body, used.type_args[0]);
        }
        let mut args = used.type_args.iter().zip(generics_on_demand(program, def).relevance);
        let is_library = args.all(|(&arg, relevance)| {
            relevance != Relevance::Full || Self::of_type(program, body, arg) == Self::StandardOnly
        });
        if is_library { Self::StandardOnly } else { Self::All }
    }
}
