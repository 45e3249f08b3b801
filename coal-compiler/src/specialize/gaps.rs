//! Generic `let`s that are not functions.
//!
//! In `let n = 7 in (n + length, n * 0.5)`, `n` is needed as a `nat` and as a `double`. But when the
//! `let` is copied, its uses have not been seen yet. So it leaves a *gap*, an empty block, and each
//! use at a new type puts a copy of the value there:
//!
//! ```text
//! gap                  n1 = 7 : nat           n1 = 7 : nat
//! n + length     ->    gap              ->    n2 = 7 : double
//! n * 0.5              n1 + length            n1 + length
//!                      n * 0.5                n2 * 0.5
//! ```
//!
//! So the value is computed once per type used, and at the place where it is written.

use hashbrown::HashMap;

use super::closures::Value;
use super::copy::{Context, Copier, Task};
use super::problem::Problem;
use super::scope::ScopeId;
use crate::ir::{Atoms, BlockId, Exit};
use crate::lower::template::GraphId;
use crate::model::tree::{BindingId, UseId};
use crate::model::{Constraint, Relevance, Ty, Type, Tys};

/// The place of a generic `let`.
struct Gap {
    graph: GraphId,
    binding: BindingId,
    results: usize,
    context: Context,
    /// The empty block after the copies so far, and the block after the `let`.
    open: BlockId,
    next: BlockId,
    is_used: bool,
}

#[derive(Default)]
pub(super) struct Gaps {
    all: Vec<Gap>,
    indices: HashMap<(ScopeId, GraphId), usize>,
    /// The block that follows each copy in a gap, and has its results as parameters.
    instances: HashMap<(usize, Tys), BlockId>,
}

impl Copier<'_, '_> {
    /// Ends the current block with a gap, and goes on after it.
    pub(super) fn leave_gap(
        &mut self,
        context: Context,
        graph: GraphId,
        binding: BindingId,
        results: usize,
    ) {
        let out = self.out(context);
        let (open, next) = (out.new_block(0), out.new_block(0));
        out.exit(Exit::Jump(open, Atoms::new()));
        out.switch_to(next);
        self.gaps.indices.insert((context.scope, graph), self.gaps.all.len());
        self.gaps.all.push(Gap { graph, binding, results, context, open, next, is_used: false });
    }

    /// A variable of a generic `let`, at the types of a use.
    pub(super) fn instance(
        &mut self,
        context: Context,
        graph: GraphId,
        index: usize,
        at: UseId,
    ) -> Result<Value, Problem> {
        let gap = *self.scopes.find(context.scope, |scope| self.gaps.indices.get(&(scope, graph)));
        let key = (gap, self.choice(context, graph, Some(at))?);
        let after = self.gaps.instances.get(&key).copied().unwrap_or_else(|| {
            let after = self.fill_gap(gap, key.1.clone());
            self.gaps.instances.insert(key, after);
            after
        });
        let holder = self.gaps.all[gap].context;
        Ok(Value { owner: holder.member, atom: self.out(holder).params(after)[index].into() })
    }

    fn fill_gap(&mut self, index: usize, args: Tys) -> BlockId {
        let Gap { graph, results, context, open, .. } = self.gaps.all[index];
        let after = self.out(context).new_block(results);
        (self.gaps.all[index].open, self.gaps.all[index].is_used) = (after, true);
        let context = Context { scope: self.enter(context.scope, graph, args), ..context };
        self.tasks.push(Task { graph, context, entry: open, after: Some(after) });
        after
    }

    /// Ends the gaps. A `let` that nothing uses has no type to be computed at, so its gap stays
    /// empty, and the check of termination counts on that. But in a program with impure code it may
    /// have effects, which must not be lost, so there it is computed once at its default types. Its
    /// value can use only earlier ones, so the last goes first.
    pub(super) fn close_gaps(&mut self) -> Result<(), Problem> {
        let mut unseen: Vec<usize> = (0..self.gaps.all.len()).collect();
        while let Some(index) = unseen.pop() {
            if !self.gaps.all[index].is_used
                && self.whole.has_impure_code
                && let Some(args) = self.default_choice(index)
            {
                let known = self.gaps.all.len();
                self.fill_gap(index, args);
                self.run_tasks()?;
                unseen.extend(known..self.gaps.all.len());
            }
        }
        for Gap { context, open, next, .. } in std::mem::take(&mut self.gaps.all) {
            self.out(context).switch_to(open);
            self.out(context).exit(Exit::Jump(next, Atoms::new()));
        }
        Ok(())
    }

    /// The default types for a generic `let`, if some meet its constraints.
    fn default_choice(&mut self, gap: usize) -> Option<Tys> {
        let Gap { graph, binding, .. } = self.gaps.all[gap];
        let generics = &self.definition.template.graphs[graph].generics;
        let needs = &self.definition.body.bindings[binding].context;
        let program = &mut *self.whole.program;
        let param_of =
            |ty| if let Type::Param(param) = program.types.get(ty) { Some(*param) } else { None };
        let params: Vec<u32> =
            needs.iter().map(|need| param_of(need.constraint.ty)).collect::<Option<_>>()?;
        let choose = |(param, relevance): (u32, &Relevance)| {
            let own = needs.iter().zip(&params).filter(|need| *need.1 == param);
            let mut meets = |ty| {
                own.clone()
                    .all(|(need, _)| program.evidence(Constraint { ty, ..need.constraint }).is_ok())
            };
            match relevance {
                Relevance::Labels => Some(Ty::EMPTY_RECORD),
                _ => Ty::DEFAULTS.into_iter().find(|&ty| meets(ty)),
            }
        };
        (generics.first..).zip(&generics.relevance).map(choose).collect()
    }
}
