//! The type arguments of one copy of a definition, and of the copies of generic `let`s in it.

use super::callee::ERASED;
use crate::index::index_type;
use crate::model::{Replacement, Rewriter, Traces, Ty, Type, Types, Tys};

index_type!(
    /// One choice of types. Scope 0 is the definition's.
    ScopeId for Scope
);

pub(super) struct Scope {
    parent: Option<ScopeId>,
    /// The number of the parameter that the first argument is for.
    first: u32,
    args: Tys,
}

#[derive(Default)]
pub(super) struct Scopes {
    scopes: Vec<Scope>,
    rewriters: Vec<Rewriter>,
}

impl Scopes {
    pub(super) fn add(&mut self, parent: Option<ScopeId>, first: u32, args: Tys) -> ScopeId {
        self.scopes.push(Scope { parent, first, args });
        self.rewriters.push(Rewriter::new(Traces::PARAM.or(Traces::ALIAS)));
        ScopeId::new(self.scopes.len() - 1)
    }

    /// The first answer that `look` gives, from this scope outward.
    pub(super) fn find<T>(&self, scope: ScopeId, look: impl FnMut(ScopeId) -> Option<T>) -> T {
        outward(&self.scopes, scope).find_map(look).expect("what is used is in scope")
    }

    /// A type without its parameters and aliases. A parameter that has no argument does not matter.
    pub(super) fn ground(&mut self, types: &mut Types, scope: ScopeId, ty: Ty) -> Ty {
        let scopes = &self.scopes;
        self.rewriters[scope.index()].rewrite(types, ty, &mut |leaf| {
            let Type::Param(param) = *leaf else { return Replacement::Keep };
            let argument = outward(scopes, scope).find_map(|id| {
                let Scope { first, args, .. } = &scopes[id];
                args.get(param.checked_sub(*first)? as usize).copied()
            });
            Replacement::With(argument.unwrap_or(ERASED))
        })
    }
}

fn outward(scopes: &[Scope], scope: ScopeId) -> impl Iterator<Item = ScopeId> {
    std::iter::successors(Some(scope), |id| scopes[id.index()].parent)
}
