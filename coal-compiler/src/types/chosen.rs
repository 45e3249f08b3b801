//! Where the standard library keeps to its own instances.
//!
//! A program's instance replaces a standard one at the types that the program chooses. At a type
//! that the library's source chooses, such as the `int64` of an offset, the library must not be
//! affected, neither directly nor in the generic functions that it calls there.

use super::tree::{Body, Use};
use super::{DefId, DefKind, Generics, Program, Relevance, Traces, Ty, Type};

/// Who chose the types that decide a call's instances.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Chosen {
    ByProgram,
    /// The library chose the outermost layer of a method's type, as in `List<a>`.
    HeadByLibrary,
    ByLibrary,
}

impl Chosen {
    /// For a trait at a type in a standard body.
    pub(crate) fn of_type(program: &Program, body: &Body, ty: Ty) -> Self {
        let ty = body.settled(&program.types, ty);
        match program.types[ty] {
            _ if !program.types.has(ty, Traces::PARAM) => Self::ByLibrary,
            Type::Param(_) | Type::Apply(..) | Type::Record(_, Some(_)) => Self::ByProgram,
            _ => Self::HeadByLibrary,
        }
    }

    /// For a use of `def` in a standard body.
    pub(crate) fn of_use(program: &mut Program, body: &Body, def: DefId, used: &Use) -> Self {
        if let DefKind::Method(..) = program.defs[def].kind {
            return Self::of_type(program, body, used.type_args[0]);
        }
        let mut args = used.type_args.iter().zip(Generics::of(program, def).relevance);
        let is_library = args.all(|(&arg, relevance)| {
            relevance != Relevance::Full || Self::of_type(program, body, arg) == Self::ByLibrary
        });
        if is_library { Self::ByLibrary } else { Self::ByProgram }
    }
}
