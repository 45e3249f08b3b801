//! Which instance serves a trait at a type.
//!
//! Instances may overlap, and the most specific one wins. A head *matches* a type if some choice of
//! the head's parameters makes the two equal. One head is *as specific* as another if the other
//! matches it. Take these instances:
//!
//! ```text
//! A: Show<(a, b)>      B: Show<(int32, b)>      C: Show<(a, bool)>
//! ```
//!
//! - `(char, char)` is matched by A alone.
//! - `(int32, char)` is matched by A and B. A's head matches B's and not the reverse, so B wins.
//! - `(int32, bool)` is matched by all three. Neither of B and C is as specific as the other, which
//!   is an error unless there is also an instance for `(int32, bool)` itself.
//!
//! If no declared instance matches, `Comparable` falls back on a declared `Ordered`. Failing that,
//! the compiler derives `Comparable`, `Ordered`, `Show`, `Hashable`, `ToJson` and `FromJson` from the
//! type's parts. [`InstanceIndex`] only narrows down which heads are tried.
//!
//! Equal values must have equal hashes. So where the program says what `==` means for a type, only
//! the program can say what `hash` does: neither a standard nor a derived instance serves.

use hashbrown::{HashMap, HashSet};
use smallvec::SmallVec;

use super::{
    Constraint, InstanceId, PRELUDE_ID, Program, Space, Traces, TraitId, Ty, Type, TypeId, Types,
    Tys,
};

/// Up to this many generic instances with one outermost layer are simply all tried. With more, it
/// pays to walk the wanted type and use [`InstanceIndex::by_newest_name`].
const MOST_TRIED_IN_TURN: usize = 16;

/// A part of a head that is no deeper than this, such as `List<a>`, has only leaves under it.
/// Matching it twice costs less than remembering that it has been matched.
const SHALLOW_DEPTH: u32 = 2;

/// How a constraint is met. Whether its own needs are met is a further question.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Evidence {
    /// The most specific declared instance, with a type for each of its parameters.
    Declared(InstanceId, Tys),
    /// A derivable trait, from the parts of a tuple, a closed record, `void` or a type with
    /// constructors.
    Derived,
    /// `Comparable` for a type with a declared `Ordered`: `==` follows `compare`.
    EqualityByOrder,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum NoEvidence {
    Missing,
    /// Both instances match, and neither is the more specific.
    Overlap(InstanceId, InstanceId),
    /// `Hashable` is wanted, and the program has none to go with this instance of its own, which
    /// decides `==`.
    OwnEquality(InstanceId),
}

/// The outermost layer of a type, without its parts. A head can match only a type that has the
/// same.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Outermost {
    Named(TypeId),
    Function,
    Tuple(usize),
    Record,
    /// A head that starts with a parameter may match any type.
    Any,
}

impl Outermost {
    fn of(layer: &Type) -> Self {
        match layer {
            Type::Named(id, _) => Self::Named(*id),
            Type::Function(..) => Self::Function,
            Type::Tuple(items) => Self::Tuple(items.len()),
            Type::Record(..) => Self::Record,
            _ => Self::Any,
        }
    }
}

/// The instances that are in force: all but the standard ones that the program has replaced.
#[derive(Debug, Default)]
pub(super) struct InstanceIndex {
    /// Those without parameters, which match one type each.
    exact: HashMap<Constraint, InstanceId>,
    /// All of them, by their trait, their head's outermost layer and whether they have parameters.
    by_outermost: HashMap<(TraitId, Outermost, bool), Vec<InstanceId>>,
    /// Those with parameters, by their trait and the most recently declared type that their head
    /// names.
    ///
    /// A head can match only a type that names all that it names. So of a thousand instances
    /// `Show<(T1, a)>` to `Show<(T1000, a)>`, a lookup of `(T7, bool)` tries just those filed under
    /// `T7`, under `bool` and under no name.
    by_newest_name: HashMap<(TraitId, Option<TypeId>), Vec<InstanceId>>,
    /// The standard ones, in force or not.
    standard: Vec<InstanceId>,
}

impl Program {
    /// Puts the instances of all modules in force. One of the program's own replaces a standard one
    /// with the same head. Any other two with the same head are an error, and are returned as pairs
    /// with the earlier first.
    pub(crate) fn index_instances(&mut self) -> Vec<(InstanceId, InstanceId)> {
        let (standard, own): (Vec<_>, Vec<_>) = (self.order.iter())
            .flat_map(|&module| self.modules[module].items.instances.iter().copied())
            .partition(|&id| self.modules[self.instances[id].module].is_standard);
        let mut index = InstanceIndex::default();
        let mut heads = HashMap::new();
        let mut duplicates = Vec::new();
        for (position, &id) in own.iter().chain(&standard).enumerate() {
            // Parameters are numbered as they first occur, so equal heads are one type.
            let head = self.instances[id].head;
            if let Some(&(earlier, is_own)) = heads.get(&head) {
                if is_own == (position < own.len()) && !self.types.has(head.ty, Traces::ERROR) {
                    duplicates.push((earlier, id));
                }
                continue;
            }
            heads.insert(head, (id, position < own.len()));
            let outermost = Outermost::of(self.types.get(head.ty));
            let is_generic = self.types.has(head.ty, Traces::PARAM);
            index.by_outermost.entry((head.trait_id, outermost, is_generic)).or_default().push(id);
            if is_generic {
                let name = self.types.names_in(head.ty).max();
                index.by_newest_name.entry((head.trait_id, name)).or_default().push(id);
            } else {
                index.exact.insert(head, id);
            }
        }
        self.instance_index = InstanceIndex { standard, ..index };
        duplicates
    }

    /// How a constraint is met. It must have no aliases. A parameter in it is treated as a type of
    /// its own that equals no other, so see [`Self::may_match_later`] too.
    pub(crate) fn evidence(&mut self, constraint: Constraint) -> Result<Evidence, NoEvidence> {
        let declared = self.most_specific(constraint)?;
        if self.known.is_hashable(constraint.trait_id)
            && !declared.as_ref().is_some_and(|(id, _)| self.is_own(*id))
            && let Some(id) = self.declared_equality(constraint.ty)?.filter(|&id| self.is_own(id))
        {
            return Err(NoEvidence::OwnEquality(id));
        }
        if let Some((id, args)) = declared {
            return Ok(Evidence::Declared(id, args));
        }
        let known = self.known;
        let ordered = Constraint { trait_id: known.ordered, ..constraint };
        if constraint.trait_id == known.comparable && self.most_specific(ordered)?.is_some() {
            return Ok(Evidence::EqualityByOrder);
        }
        self.derived(constraint)
    }

    /// How a constraint would be met if the program had no instances of its own for the type.
    pub(crate) fn library_evidence(
        &mut self,
        constraint: Constraint,
    ) -> Result<Evidence, NoEvidence> {
        match self.most_specific_standard(constraint)? {
            Some((id, args)) => Ok(Evidence::Declared(id, args)),
            None => self.derived(constraint),
        }
    }

    fn most_specific_standard(
        &mut self,
        wanted: Constraint,
    ) -> Result<Option<(InstanceId, Tys)>, NoEvidence> {
        let is_of_trait = |id: &InstanceId| self.instances[*id].head.trait_id == wanted.trait_id;
        let candidates = self.instance_index.standard.iter().copied().filter(is_of_trait).collect();
        self.best_of(candidates, wanted.ty)
    }

    /// The instance of `Comparable` for a type, or else that of `Ordered`.
    fn declared_equality(&mut self, ty: Ty) -> Result<Option<InstanceId>, NoEvidence> {
        for trait_id in [self.known.comparable, self.known.ordered] {
            if let Some((id, _)) = self.most_specific(Constraint { trait_id, ty })? {
                return Ok(Some(id));
            }
        }
        Ok(None)
    }

    fn is_own(&self, id: InstanceId) -> bool {
        !self.modules[self.instances[id].module].is_standard
    }

    /// Whether it is a standard type with an `==` of its own, such as `HashMap`. Its fields are only
    /// how it is stored, so nothing that is derived from them would make sense.
    fn has_private_parts(&mut self, ty: Ty) -> bool {
        let module = self.types.name_of(ty).map(|id| self.data_types[id].origin.module);
        let equality = Constraint { trait_id: self.known.comparable, ty };
        module.is_some_and(|module| module != PRELUDE_ID && self.modules[module].is_standard)
            && matches!(self.most_specific_standard(equality), Ok(Some(_)))
    }

    /// Whether a type's parts can stand for it in JSON. An object cannot have a label twice. And to
    /// decode a standard type that hides its constructors could make a value that breaks its rules.
    fn has_json_form(&self, ty: Ty) -> bool {
        match self.types.get(ty) {
            Type::Record(fields, _) => fields.windows(2).all(|pair| pair[0].0 != pair[1].0),
            Type::Named(id, _) => {
                let data = &self.data_types[*id];
                let module = &self.modules[data.origin.module];
                let is_exported =
                    |name| module.scope.exports.contains_key(&(Space::Constructor, name));
                !module.is_standard || data.members.iter().all(|it| is_exported(it.origin.name))
            }
            _ => true,
        }
    }

    fn derived(&mut self, constraint: Constraint) -> Result<Evidence, NoEvidence> {
        let has_parts = match self.types.get(constraint.ty) {
            Type::Tuple(_) | Type::Record(_, None) | Type::Named(TypeId::VOID, _) => true,
            Type::Named(id, _) => {
                !self.data_types[*id].is_codata && !self.data_types[*id].members.is_empty()
            }
            _ => false,
        };
        let is_derived = has_parts
            && self.is_derivable(constraint.trait_id)
            && !self.has_private_parts(constraint.ty)
            && (!self.known.is_json(constraint.trait_id) || self.has_json_form(constraint.ty));
        is_derived.then_some(Evidence::Derived).ok_or(NoEvidence::Missing)
    }

    /// Whether an instance of the standard library serves a constraint.
    pub(crate) fn is_standard(&mut self, constraint: Constraint) -> bool {
        matches!(self.evidence(constraint), Ok(Evidence::Declared(id, _)) if !self.is_own(id))
    }

    /// The types of the fields that a derived instance goes into.
    pub(crate) fn derived_parts(&mut self, ty: Ty) -> Tys {
        let Type::Named(id, args) = self.types[ty].clone() else { return self.types[ty].parts() };
        let fields = self.data_types[id].members.iter().flat_map(|member| member.fields.iter());
        fields.map(|&field| self.types.substitute(field, &args)).collect()
    }

    pub(crate) fn is_derivable(&self, trait_id: TraitId) -> bool {
        [self.known.comparable, self.known.ordered, self.known.show].contains(&trait_id)
            || self.known.is_hashable(trait_id)
            || self.known.is_json(trait_id)
    }

    /// Whether an instance that does not match now could, once the parameters are known. For
    /// `Show<List<a>>`, an instance `Show<List<char>>` could.
    pub(crate) fn may_match_later(&mut self, constraint: Constraint) -> bool {
        let known = self.known;
        let deciding: &[TraitId] = match constraint.trait_id {
            id if id == known.comparable => &[id, known.ordered],
            id if known.is_hashable(id) => &[id, known.comparable, known.ordered],
            id => &[id],
        };
        deciding.iter().any(|&trait_id| {
            let constraint = Constraint { trait_id, ..constraint };
            let is_open = self.types.has(constraint.ty, Traces::PARAM);
            let kinds = if is_open { &[true, false][..] } else { &[] };
            self.candidates(constraint, kinds).into_iter().any(|id| {
                self.match_head(id, constraint.ty).is_none()
                    && may_unify(&self.types, self.instances[id].head.ty, constraint.ty)
            })
        })
    }

    /// The instances whose outermost layer fits. `are_generic` says which to take: `true` in it
    /// takes those with parameters, and `false` those without.
    fn candidates(
        &self,
        constraint: Constraint,
        are_generic: &[bool],
    ) -> SmallVec<[InstanceId; 4]> {
        let outermost = Outermost::of(self.types.get(constraint.ty));
        let own_layer = (outermost != Outermost::Any).then_some(outermost).into_iter();
        (own_layer.chain([Outermost::Any]))
            .flat_map(|outermost| {
                are_generic.iter().map(move |&it| (constraint.trait_id, outermost, it))
            })
            .filter_map(|key| self.instance_index.by_outermost.get(&key))
            .flatten()
            .copied()
            .collect()
    }

    fn most_specific(
        &mut self,
        wanted: Constraint,
    ) -> Result<Option<(InstanceId, Tys)>, NoEvidence> {
        if let Some(&id) = self.instance_index.exact.get(&wanted) {
            return Ok(Some((id, Tys::new())));
        }
        let index = &self.instance_index;
        let by_outermost = (wanted.trait_id, Outermost::of(self.types.get(wanted.ty)), true);
        let candidates = if index
            .by_outermost
            .get(&by_outermost)
            .is_some_and(|all| all.len() > MOST_TRIED_IN_TURN)
        {
            let mut names: Vec<_> =
                self.types.names_in(wanted.ty).map(Some).chain([None]).collect();
            names.sort_unstable();
            names.dedup();
            let by_newest_name = |name| index.by_newest_name.get(&(wanted.trait_id, name));
            names.into_iter().filter_map(by_newest_name).flatten().copied().collect()
        } else {
            self.candidates(wanted, &[true])
        };
        self.best_of(candidates, wanted.ty)
    }

    /// The candidate that matches `ty` and is as specific as every other that does, with its
    /// arguments.
    fn best_of(
        &mut self,
        candidates: SmallVec<[InstanceId; 4]>,
        ty: Ty,
    ) -> Result<Option<(InstanceId, Tys)>, NoEvidence> {
        let matches: SmallVec<[_; 2]> = (candidates.into_iter())
            .filter_map(|id| Some((id, self.match_head(id, ty)?)))
            .collect();
        // If there is such a candidate, this pass ends on it. The second pass checks that there is.
        let Some(mut best) = matches.first() else { return Ok(None) };
        for other in &matches[1..] {
            if self.is_as_specific(other.0, best.0) {
                best = other;
            }
        }
        match matches.iter().find(|other| !self.is_as_specific(best.0, other.0)) {
            Some(rival) => Err(NoEvidence::Overlap(best.0, rival.0)),
            None => Ok(Some(best.clone())),
        }
    }

    fn is_as_specific(&mut self, one: InstanceId, other: InstanceId) -> bool {
        one == other || self.match_head(other, self.instances[one].head.ty).is_some()
    }

    /// The arguments that make the instance's head equal to `ty`.
    fn match_head(&mut self, id: InstanceId, ty: Ty) -> Option<Tys> {
        let (instance, types) = (&self.instances[id], &mut self.types);
        let mut args: SmallVec<[Option<Ty>; 4]> = smallvec::smallvec![None; instance.params.len()];
        let mut pending: SmallVec<[(Ty, Ty); 4]> = smallvec::smallvec![(instance.head.ty, ty)];
        let mut seen = HashSet::new();
        while let Some((pattern, ty)) = pending.pop() {
            let fits = match &types[pattern] {
                _ if !types.has(pattern, Traces::PARAM) => pattern == ty,
                Type::Param(index) => *args[*index as usize].get_or_insert(ty) == ty,
                _ if types.depth(pattern) > SHALLOW_DEPTH && !seen.insert((pattern, ty)) => true,
                Type::Apply(..) => {
                    let (pattern, ty) = (types.split_last(pattern)?, types.split_last(ty)?);
                    pending.extend([(pattern.0, ty.0), (pattern.1, ty.1)]);
                    true
                }
                layer => {
                    pending.extend(layer.parts().into_iter().zip(types[ty].parts()));
                    same_layer(layer, &types[ty])
                }
            };
            if !fits {
                return None;
            }
        }
        Some(args.into_iter().map(Option::unwrap_or_default).collect())
    }
}

/// Whether two layers differ in their parts alone.
pub(crate) fn same_layer(one: &Type, other: &Type) -> bool {
    match (one, other) {
        (Type::Named(one, xs), Type::Named(other, ys)) => one == other && xs.len() == ys.len(),
        (Type::Function(..), Type::Function(..)) => true,
        (Type::Tuple(xs), Type::Tuple(ys)) => xs.len() == ys.len(),
        (Type::Record(xs, x_rest), Type::Record(ys, y_rest)) => {
            x_rest.is_some() == y_rest.is_some()
                && xs.iter().map(|field| field.0).eq(ys.iter().map(|field| field.0))
        }
        _ => false,
    }
}

/// Whether the types agree wherever neither has a parameter.
fn may_unify(types: &Types, one: Ty, other: Ty) -> bool {
    let is_open =
        |layer: &Type| matches!(layer, Type::Param(_) | Type::Apply(..) | Type::Record(_, Some(_)));
    let mut seen = HashSet::new();
    let mut pending = vec![(one, other)];
    while let Some((one, other)) = pending.pop() {
        if is_open(&types[one]) || is_open(&types[other]) || !seen.insert((one, other)) {
            continue;
        }
        if !same_layer(&types[one], &types[other]) {
            return false;
        }
        pending.extend(types[one].parts().into_iter().zip(types[other].parts()));
    }
    true
}
