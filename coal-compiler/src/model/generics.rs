//! Which type parameters call for a copy of the code.
//!
//! `specialize` copies a definition for each choice of the type arguments that matter. In
//!
//! ```text
//! fun describe(item : a, other : b, point : { x : int32 | r }) : string with (Show<a>) = …
//! ```
//!
//! all of `a` matters, since it picks the instance of `Show`. Of `r` only the labels matter, since
//! they say where `x` is stored. `b` does not matter, so one copy serves every `b`.

use smallvec::SmallVec;

use super::tree::{Binding, Body};
use super::{DefId, DefKind, Kind, Need, Program, TypeParam, Types};

/// How much code depends on a type argument.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Relevance {
    /// Not at all, so one copy serves every type.
    None,
    /// It is the type of an array's elements, and decides how they are stored. Only the back end
    /// tells this from `None`.
    Layout,
    /// It is a row, whose labels decide where fields are.
    Labels,
    /// It may decide an instance.
    Full,
}

/// The relevance of each type parameter of one definition or `let`.
#[derive(Clone, Debug, Default)]
pub(crate) struct Generics {
    /// The number of its first parameter. The others follow it.
    pub(crate) first: u32,
    pub(crate) relevance: SmallVec<[Relevance; 8]>,
}

impl Generics {
    /// Judges `params`, which are numbered from `first`, by the constraints on them.
    pub(crate) fn new<'n>(
        types: &Types,
        first: u32,
        params: &[TypeParam],
        context: impl IntoIterator<Item = &'n Need>,
    ) -> Self {
        let by_kind = |param: &TypeParam| match param.kind {
            Kind::Row => Relevance::Labels,
            _ => Relevance::None,
        };
        let mut relevance: SmallVec<_> = params.iter().map(by_kind).collect();
        for param in context.into_iter().flat_map(|need| types.params_in(need.constraint.ty)) {
            if let Some(own) =
                param.checked_sub(first).and_then(|at| relevance.get_mut(at as usize))
            {
                *own = Relevance::Full;
            }
        }
        Self { first, relevance }
    }

    /// Those of a definition whose body has been checked. Until then its context may be incomplete.
    pub(crate) fn of_checked(program: &Program, id: DefId) -> Self {
        let def = &program.defs[id];
        debug_assert!(def.body.is_some(), "`{}` has not been checked", def.origin.name);
        let inherited = match def.kind {
            DefKind::Implementation(instance, _) => &program.instances[instance].context[..],
            _ => &[],
        };
        Self::new(&program.types, 0, &def.scheme.params, def.context.iter().chain(inherited))
    }

    /// Those of a `let` in a body.
    pub(crate) fn of_binding(types: &Types, body: &Body, binding: &Binding) -> Self {
        let params = &body.params[binding.params.start as usize..binding.params.end as usize];
        Self::new(types, binding.params.start, params, &binding.context)
    }

    pub(crate) fn have_constraints(&self) -> bool {
        self.relevance.contains(&Relevance::Full)
    }

    /// Whether different type arguments may need different copies.
    pub(crate) fn matter(&self) -> bool {
        self.relevance.iter().any(|&relevance| relevance != Relevance::None)
    }
}
