//! Unification: making two types equal by solving unknowns.
//!
//! This is Robinson's algorithm, with the unknowns in a union-find structure: a solved unknown
//! points to its solution. A list holds the pairs of types that must still be made equal.
//!
//! ```text
//! ?a -> List<?a>  =  int32 -> ?b      the layers agree, so pair their parts
//! ?a              =  int32            solve ?a
//! List<?a>        =  ?b               solve ?b, which now means List<int32>
//! ```
//!
//! It fails if two layers differ, as in `int32 = bool`, or if an unknown would have to contain
//! itself, as in `?a = List<?a>` (the occurs check). A type constructor may be unknown too:
//! `?f<?a>` and `Map<char, int32>` are split at their last argument, into `?f = Map<char>` and
//! `?a = int32`. Records are left to [`super::records`].
//!
//! What was solved before a failure stays solved. The unknowns that are left are then *poisoned*:
//! solved as the error type, which equals anything, so that one mistake gives one message.

use hashbrown::HashSet;
use smallvec::{SmallVec, smallvec};

use super::{Expected, Inference};
use crate::model::{Kind, Replacement, Rewriter, Traces, Ty, Type, Tys, same_layer};
use crate::source::Span;
use crate::syntax::Symbol;

/// A walk must remember the parts that it has seen, or a type that repeats its parts takes
/// exponential time. But most types are tiny and a hash set is dear, so it starts only after this
/// many steps.
const SHORT_WALK: usize = 32;

/// The steps that replacing an unknown counts as: one to find its solution, and one to go there.
const STEPS_PER_UNKNOWN: usize = 2;

/// The innermost place where two types differ.
#[derive(Clone, Debug)]
pub(super) enum Conflict {
    Parts {
        found: Ty,
        expected: Ty,
    },
    /// The variable would have to hold itself.
    Infinite {
        variable: Ty,
        whole: Ty,
    },
    /// The labels that the found record lacks, and those that it should not have.
    Labels {
        missing: Vec<Symbol>,
        extra: Vec<Symbol>,
    },
}

/// Pairs of a found and an expected type that are still to be made equal.
pub(super) type Pending = SmallVec<[(Ty, Ty); 8]>;

impl Inference<'_> {
    /// Makes the type found at `span` the expected one, or reports why it is not.
    pub(super) fn expect(&mut self, found: Ty, expected: Expected, span: Span) {
        self.fits(found, expected, span);
    }

    /// Like [`Self::expect`], and tells whether the types could be made equal.
    pub(super) fn fits(&mut self, found: Ty, expected: Expected, span: Span) -> bool {
        let Err(conflict) = self.unify(found, expected.ty) else { return true };
        if self.is_worth_reporting(found, expected, span) {
            self.report_mismatch(found, expected, &conflict, span);
        }
        self.poison(found);
        self.poison(expected.ty);
        false
    }

    /// Follows solved unknowns to the end of their chain: the "find" of union-find. An alias is not
    /// expanded, so that messages can show it.
    pub(super) fn shallow(&mut self, start: Ty) -> Ty {
        let mut end = start;
        while let Some(next) = self.solution(end) {
            end = next;
        }
        // Path compression: point each unknown on the chain straight at its end.
        let mut ty = start;
        while let Type::Var(var) = self.program.types[ty]
            && ty != end
        {
            ty = self.variables[var as usize].solution.replace(end).unwrap_or(end);
        }
        end
    }

    fn solution(&self, ty: Ty) -> Option<Ty> {
        match self.program.types[ty] {
            Type::Var(var) => self.variables[var as usize].solution,
            _ => None,
        }
    }

    /// The same type, with its true outermost layer showing: not an alias, not a solved unknown,
    /// and not a solved unknown applied to arguments.
    pub(super) fn head(&mut self, mut ty: Ty) -> Ty {
        loop {
            ty = self.shallow(ty);
            ty = match &self.program.types[ty] {
                Type::Alias(_, _, meaning) => *meaning,
                Type::Apply(head, args) if self.solution(*head).is_some() => {
                    let (head, args) = (*head, args.clone());
                    let head = self.shallow(head);
                    self.program.types.apply(head, &args)
                }
                _ => return ty,
            };
        }
    }

    pub(super) fn layer(&mut self, ty: Ty) -> Type {
        let head = self.head(ty);
        self.program.types[head].clone()
    }

    /// The number of the unknown that `head` is, unless it is rigid or no unknown at all.
    pub(super) fn flexible(&self, head: Ty) -> Option<u32> {
        match self.program.types[head] {
            Type::Var(var) if self.variables[var as usize].rigid.is_none() => Some(var),
            _ => None,
        }
    }

    pub(super) fn is_unknown(&mut self, ty: Ty) -> bool {
        let head = self.head(ty);
        self.flexible(head).is_some()
    }

    /// The type with every solved variable replaced.
    pub(super) fn resolve(&mut self, rewriter: &mut Rewriter, ty: Ty) -> Ty {
        rewriter.rewrite(&mut self.program.types, ty, &mut |leaf| {
            self.effort.add(STEPS_PER_UNKNOWN);
            match leaf {
                Type::Var(var) => self.variables[*var as usize]
                    .solution
                    .map_or(Replacement::Keep, Replacement::Rewritten),
                _ => Replacement::Keep,
            }
        })
    }

    pub(super) fn unify(&mut self, found: Ty, expected: Ty) -> Result<(), Conflict> {
        let mut pending: Pending = smallvec![(found, expected)];
        let mut seen = HashSet::new();
        let mut steps = 0;
        while let Some(pair) = pending.pop() {
            steps += 1;
            self.effort.add(1);
            let heads = (self.head(pair.0), self.head(pair.1));
            if heads.0 != heads.1 && (steps < SHORT_WALK || seen.insert(heads)) {
                self.unify_layers(pair, heads, &mut pending)?;
            }
        }
        Ok(())
    }

    fn unify_layers(
        &mut self,
        (found, expected): (Ty, Ty),
        heads: (Ty, Ty),
        pending: &mut Pending,
    ) -> Result<(), Conflict> {
        match (self.flexible(heads.0), self.flexible(heads.1)) {
            // The newer points to the older, which keeps chains of variables short.
            (Some(one), Some(other)) if one < other => return self.solve(other, heads.0),
            (Some(var), _) => return self.solve(var, expected),
            (None, Some(var)) => return self.solve(var, found),
            (None, None) => {}
        }
        let conflict = Conflict::Parts { found, expected };
        let types = &mut self.program.types;
        match (&types[heads.0], &types[heads.1]) {
            (Type::Error, _) => self.poison(expected),
            (_, Type::Error) => self.poison(found),
            (Type::Record(..), Type::Record(..)) => {
                self.unify_records(heads.0, heads.1, pending)?
            }
            (Type::Apply(..), _) | (_, Type::Apply(..)) => {
                let (Some(one), Some(other)) =
                    (types.split_last(heads.0), types.split_last(heads.1))
                else {
                    return Err(conflict);
                };
                if self.constructor_kind(one.0) != self.constructor_kind(other.0) {
                    return Err(conflict);
                }
                pending.extend([(one.1, other.1), (one.0, other.0)]);
            }
            (one, other) if same_layer(one, other) => {
                pending.extend(one.parts().into_iter().zip(other.parts()).rev());
            }
            _ => return Err(conflict),
        }
        Ok(())
    }

    /// The kind of a type constructor that lacks some of its arguments.
    fn constructor_kind(&self, ty: Ty) -> Kind {
        let (whole, given) = match &self.program.types[ty] {
            Type::Named(id, args) => (self.program.data_types[*id].kind(), args.len()),
            Type::Apply(head, args) => (self.constructor_kind(*head), args.len()),
            Type::Var(var) => return self.variables[*var as usize].kind.clone(),
            _ => return Kind::Type,
        };
        Kind::taking(whole.args().iter().skip(given).cloned())
    }

    /// Solves the unknown `var` as the type `whole`, unless that contains it.
    pub(super) fn solve(&mut self, var: u32, whole: Ty) -> Result<(), Conflict> {
        let mut solution = self.shallow(whole);
        if let Type::Var(other) = self.program.types[solution] {
            self.variables[other as usize].is_number |= self.variables[var as usize].is_number;
        }
        if self.lower_levels(var, solution) {
            // The unknown may occur only as an argument that an alias ignores, so look again with
            // the aliases expanded.
            solution = self.resolve(&mut Rewriter::new(Traces::VAR.or(Traces::ALIAS)), solution);
            if self.lower_levels(var, solution) {
                let variable = self.program.types.intern(Type::Var(var));
                return Err(Conflict::Infinite { variable, whole });
            }
        }
        self.variables[var as usize].solution = Some(solution);
        Ok(())
    }

    /// Lowers the level of each unknown in a type to at most that of `var`. The same walk is the
    /// occurs check, and tells whether `var` is in the type.
    fn lower_levels(&mut self, var: u32, ty: Ty) -> bool {
        let level = self.variables[var as usize].level;
        let mut occurs = false;
        self.for_each_unsolved(ty, |other, variable| {
            occurs |= other == var;
            variable.level = variable.level.min(level);
        });
        occurs
    }

    /// Solves the flexible unknowns of a type as the error type, so that they cause no more
    /// messages.
    pub(super) fn poison(&mut self, ty: Ty) {
        self.for_each_unsolved(ty, |_, variable| {
            if variable.rigid.is_none() {
                variable.solution = Some(Ty::ERROR);
            }
        });
    }

    /// Visits the unsolved variables of a type from left to right, some perhaps more than once.
    pub(super) fn for_each_unsolved(
        &mut self,
        ty: Ty,
        mut visit: impl FnMut(u32, &mut super::Variable),
    ) {
        let types = &self.program.types;
        let mut pending: Tys = smallvec![ty];
        let mut seen = HashSet::new();
        let mut steps = 0;
        while let Some(ty) = pending.pop() {
            steps += 1;
            if !types.has(ty, Traces::VAR) || (steps >= SHORT_WALK && !seen.insert(ty)) {
                continue;
            }
            match &types[ty] {
                Type::Var(var) => match self.variables[*var as usize].solution {
                    Some(solution) => pending.push(solution),
                    None => visit(*var, &mut self.variables[*var as usize]),
                },
                layer => pending.extend(layer.parts().into_iter().rev()),
            }
        }
        self.effort.add(steps);
    }

    /// The parameter and the result of a function type. An unknown type becomes one.
    pub(super) fn split_function(&mut self, ty: Ty) -> Option<(Ty, Ty)> {
        let head = self.head(ty);
        match self.program.types[head] {
            Type::Function(param, result) => return Some((param, result)),
            Type::Error => return Some((Ty::ERROR, Ty::ERROR)),
            _ => {}
        }
        let var = self.flexible(head)?;
        let (param, result) = (self.fresh(), self.fresh());
        let function = self.program.types.function(&[param], result);
        self.solve(var, function).ok()?;
        Some((param, result))
    }
}
