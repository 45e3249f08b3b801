//! Reducing a constraint by instances, which is usually called context reduction.
//!
//! The instance that serves a constraint needs others in turn, its *premises*. A derived instance
//! needs the same trait at the type of each field. With `type Tree<a> = Leaf | Node(a, Tree<a>)`:
//!
//! ```text
//! Show<(int32, Tree<a>)>      derived
//!   Show<int32>               a declared instance that needs nothing
//!   Show<Tree<a>>             derived
//!     Show<a>                 must wait until `a` is known
//!     Show<Tree<a>>           met before, so taken to hold
//! ```
//!
//! The result is what must wait, here `Show<a>`. Taking a constraint to hold when it comes up again
//! (coinduction) is what lets a recursive type have an instance. A reduction that meets ever new
//! constraints is stopped by a limit.

use hashbrown::HashSet;
use smallvec::{SmallVec, smallvec};

use super::{Owner, Solver};
use crate::model::{
    Constraint, Evidence, LOOKUP_STEPS, NoEvidence, Program, SIZE_LIMIT, Traces, Ty, Type, Tys,
};

/// How much deeper than its start a reduction may make a type. One that goes on deepening it, as
/// from `Nest<a>` to `Nest<(a, a)>`, would never end.
const GROWTH_LIMIT: u32 = 2000;

/// A reduction may visit one constraint for each part of the largest type, and this many for each
/// data type of the program. A derived instance can reach every data type, also inside a few
/// wrappers such as `List<T>` and `Option<T>`.
const CONSTRAINTS_PER_DATA_TYPE: usize = 4;

pub(super) type Constraints = SmallVec<[Constraint; 2]>;

/// The constraint at which a reduction stopped.
#[derive(Clone, Copy)]
pub(super) struct Failure {
    pub(super) constraint: Constraint,
    /// `None` if the reduction does not end.
    pub(super) cause: Option<NoEvidence>,
}

impl Solver<'_> {
    /// Reduces a constraint, and returns those that must wait until type parameters are known.
    pub(super) fn reduce(&mut self, start: Constraint) -> Result<Constraints, Failure> {
        if self.proven.contains(&start) {
            return Ok(Constraints::new());
        }
        if matches!(self.program.types[start.ty], Type::Param(_)) {
            return Ok(smallvec![start]);
        }
        let mut waiting = Constraints::new();
        let visited = self.search(start, |solver, constraint| {
            if solver.must_wait(constraint) {
                waiting.push(constraint);
                return Ok(Constraints::new());
            }
            solver.premises(constraint)
        })?;
        let types = &self.program.types;
        self.proven.extend(visited.into_iter().filter(|it| !types.has(it.ty, Traces::PARAM)));
        Ok(waiting)
    }

    /// What must be added to `given` for a constraint to follow. Unlike [`Self::reduce`], this does
    /// not wait for a more specific instance that may match later: a `with` clause need only
    /// provide for the instances that match now.
    pub(super) fn not_implied(
        &mut self,
        start: Constraint,
        given: &HashSet<Constraint>,
    ) -> Constraints {
        let known = self.program.known;
        let mut missing = Constraints::new();
        let search = self.search(start, |solver, constraint| {
            // Whatever is `Ordered` has `==` too, by one means or another.
            let by_order = constraint.trait_id == known.comparable
                && given.contains(&Constraint { trait_id: known.ordered, ..constraint });
            if by_order || given.contains(&constraint) {
                return Ok(Constraints::new());
            }
            Ok(solver.premises(constraint).unwrap_or_else(|_| {
                missing.push(constraint);
                Constraints::new()
            }))
        });
        if search.is_ok() { missing } else { Constraints::new() }
    }

    /// Visits each constraint that `start` leads to once, depth first, and returns them all. `step`
    /// gives the premises of one.
    fn search(
        &mut self,
        start: Constraint,
        mut step: impl FnMut(&mut Self, Constraint) -> Result<Constraints, NoEvidence>,
    ) -> Result<HashSet<Constraint>, Failure> {
        let deepest = self.program.types.depth(start.ty) + GROWTH_LIMIT;
        let most = SIZE_LIMIT + CONSTRAINTS_PER_DATA_TYPE * self.program.data_types.len();
        let mut visited = HashSet::new();
        let mut pending: Constraints = smallvec![start];
        while let Some(constraint) = pending.pop() {
            if self.program.types.has(constraint.ty, Traces::ERROR)
                || self.proven.contains(&constraint)
                || !visited.insert(constraint)
            {
                continue;
            }
            self.effort.add(LOOKUP_STEPS);
            let is_too_deep = self.program.types.depth(constraint.ty) > deepest;
            if is_too_deep || visited.len() > most || self.is_exhausted() {
                return Err(Failure { constraint, cause: None });
            }
            let premises = step(self, constraint)
                .map_err(|cause| Failure { constraint, cause: Some(cause) })?;
            pending.extend(premises.into_iter().rev());
        }
        Ok(visited)
    }

    /// Whether the instance depends on what type parameters turn out to be.
    fn must_wait(&mut self, constraint: Constraint) -> bool {
        match self.program.types[constraint.ty] {
            Type::Param(_) | Type::Apply(..) | Type::Record(_, Some(_)) => true,
            _ => {
                self.program.types.has(constraint.ty, Traces::PARAM)
                    && self.program.may_match_later(constraint)
            }
        }
    }

    /// What the instance that serves a constraint needs in turn.
    fn premises(&mut self, constraint: Constraint) -> Result<Constraints, NoEvidence> {
        let evidence = self.program.evidence(constraint)?;
        match evidence {
            Evidence::Declared(id, _) => self.read(Owner::Instance(id)),
            // Deriving would fail at the function inside a type such as `IO`. Failing here makes
            // the message name the type that the user wrote, and not its private insides.
            Evidence::Derived if is_standard_over_function(self.program, constraint.ty) => {
                return Err(NoEvidence::Missing);
            }
            _ => {}
        }
        let Program { types, instances, known, .. } = &mut *self.program;
        let parts: Tys = match evidence {
            Evidence::Declared(id, args) => {
                let context = instances[id].context.iter();
                return Ok(context.map(|need| need.constraint.substitute(types, &args)).collect());
            }
            Evidence::EqualityByOrder => {
                return Ok(smallvec![Constraint { trait_id: known.ordered, ..constraint }]);
            }
            Evidence::Derived => self.program.derived_parts(constraint.ty),
        };
        Ok(parts.into_iter().map(|ty| Constraint { ty, ..constraint }).collect())
    }
}

/// Whether it is a standard type that has a function as a field.
fn is_standard_over_function(program: &Program, ty: Ty) -> bool {
    program.types.name_of(ty).map(|id| &program.data_types[id]).is_some_and(|data| {
        let mut fields = data.members.iter().flat_map(|member| member.fields.iter());
        program.modules[data.origin.module].is_standard
            && fields.any(|&field| matches!(program.types.get(field), Type::Function(..)))
    })
}
