//! Walks over types: replacing their leaves, and listing them.

use hashbrown::{HashMap, HashSet};
use smallvec::SmallVec;

use super::ty::LOOKUP_STEPS;
use super::{Traces, Ty, Type, TypeId, Types, Tys};
use crate::stack::guarded;

/// What a [`Rewriter`] puts in place of a parameter or a variable.
pub(crate) enum Replacement {
    Keep,
    With(Ty),
    /// This type, after its own leaves have been replaced in turn.
    Rewritten(Ty),
}

/// Replaces the leaves of types, and remembers the results for the parts that they share.
pub(crate) struct Rewriter {
    /// A type that contains none of these is returned as it is. If [`Traces::ALIAS`] is among them,
    /// each alias is replaced by what it stands for.
    affected: Traces,
    done: HashMap<Ty, Ty>,
    hidden_fields: usize,
}

impl Rewriter {
    pub(crate) fn new(affected: Traces) -> Self {
        Self { affected, done: HashMap::new(), hidden_fields: 0 }
    }

    /// How many distinct parts have been rewritten.
    pub(crate) fn size(&self) -> usize {
        self.done.len() + self.hidden_fields
    }

    pub(crate) fn rewrite(
        &mut self,
        types: &mut Types,
        ty: Ty,
        leaf: &mut impl FnMut(&Type) -> Replacement,
    ) -> Ty {
        if !types.has(ty, self.affected) {
            return ty;
        }
        if types.depth(ty) == 1 {
            return match leaf(&types[ty]) {
                Replacement::Keep => ty,
                Replacement::With(new) => new,
                Replacement::Rewritten(new) => guarded(|| self.rewrite(types, new, leaf)),
            };
        }
        if let Some(&done) = self.done.get(&ty) {
            return done;
        }
        let new = guarded(|| self.rewrite_layer(types, ty, leaf));
        self.done.insert(ty, new);
        self.hidden_fields += types[new].hidden_fields();
        new
    }

    /// Puts `args` for the parameters from `first` on.
    pub(crate) fn replace_params(
        &mut self,
        types: &mut Types,
        ty: Ty,
        first: u32,
        args: &[Ty],
    ) -> Ty {
        self.rewrite(types, ty, &mut |leaf| match leaf {
            Type::Param(index) => (index.checked_sub(first))
                .and_then(|index| args.get(index as usize))
                .map_or(Replacement::Keep, |&arg| Replacement::With(arg)),
            _ => Replacement::Keep,
        })
    }

    fn rewrite_layer(
        &mut self,
        types: &mut Types,
        ty: Ty,
        leaf: &mut impl FnMut(&Type) -> Replacement,
    ) -> Ty {
        if self.affected.or(Traces::ALIAS) == self.affected && types.unalias(ty) != ty {
            return self.rewrite(types, types.unalias(ty), leaf);
        }
        let mut parts = types[ty].parts();
        for part in &mut parts {
            *part = self.rewrite(types, *part, leaf);
        }
        let layer = match &types[ty] {
            Type::Named(id, _) => Type::Named(*id, parts),
            Type::Tuple(_) => Type::Tuple(parts),
            Type::Function(..) => Type::Function(parts[0], parts[1]),
            Type::Alias(name, ..) => Type::Alias(*name, Tys::from_slice(&parts[1..]), parts[0]),
            Type::Apply(..) => return types.apply(parts[0], &parts[1..]),
            Type::Record(fields, _) => {
                let rest = parts.get(fields.len()).copied();
                let fields = fields.iter().map(|field| field.0).zip(parts).collect();
                return types.record(fields, rest);
            }
            Type::Param(_) | Type::Var(_) | Type::Error => return ty,
        };
        types.intern(layer)
    }
}

impl Types {
    /// Puts `args[i]` for parameter `i`, and expands aliases. Other parameters stay.
    pub(crate) fn substitute(&mut self, ty: Ty, args: &[Ty]) -> Ty {
        self.replace_params(Traces::PARAM.or(Traces::ALIAS), ty, 0, args)
    }

    /// Like [`Self::substitute`], but keeps aliases for the sake of messages.
    pub(crate) fn instantiate(&mut self, ty: Ty, args: &[Ty]) -> Ty {
        self.replace_params(Traces::PARAM, ty, 0, args)
    }

    /// [`Rewriter::replace_params`] in one type.
    pub(crate) fn replace_params(&mut self, traces: Traces, ty: Ty, first: u32, args: &[Ty]) -> Ty {
        Rewriter::new(traces).replace_params(self, ty, first, args)
    }

    /// The parameters that occur in a type, each once, from left to right.
    pub(crate) fn params_in(&self, ty: Ty) -> SmallVec<[u32; 4]> {
        if let Type::Param(index) = self[ty] {
            return smallvec::smallvec![index];
        }
        let param = |part| if let Type::Param(index) = self[part] { Some(index) } else { None };
        self.walk(ty, |part| self.has(part, Traces::PARAM)).filter_map(param).collect()
    }

    /// The primitive, data and codata types that occur in a type.
    pub(crate) fn names_in(&self, ty: Ty) -> impl Iterator<Item = TypeId> {
        self.walk(ty, |_| true).filter_map(|part| self.name_of(part))
    }

    /// Each distinct part of a type, from the outside in and from left to right. A part that is not
    /// `wanted` is left out, with all that is under it.
    pub(crate) fn walk(&self, ty: Ty, wanted: impl Fn(Ty) -> bool) -> impl Iterator<Item = Ty> {
        let mut seen = HashSet::new();
        let mut pending = Tys::from_slice(&[ty]);
        std::iter::from_fn(move || {
            let next =
                std::iter::from_fn(|| pending.pop()).find(|&ty| wanted(ty) && seen.insert(ty))?;
            self.count_steps(LOOKUP_STEPS + self[next].width());
            pending.extend(self[next].parts().into_iter().rev());
            Some(next)
        })
    }
}
