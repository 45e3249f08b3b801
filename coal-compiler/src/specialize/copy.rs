//! Copies one definition's template at given types.
//!
//! Each graph is copied when it is first named. A generic `let` leaves a gap in its function, and
//! each new choice of types that a use makes puts a copy of the value in that gap. So the value is
//! computed once per type used, and where it is written.

use hashbrown::HashMap;

use super::closures::{MemberId, Nest, Value};
use super::problem::Problem;
use super::scope::{ScopeId, Scopes};
use super::{Definition, Specializer};
use crate::ir::{Atom, Atoms, BlockId, Builder, Exit, FuncId, Var};
use crate::lower::Relevance;
use crate::lower::template::{GraphId, Template};
use crate::source::Span;
use crate::types::tree::{BindingId, UseId};
use crate::types::{Constraint, Ty, Type, Tys};

/// Where statements go, and the types that they are copied at.
#[derive(Clone, Copy)]
pub(super) struct Context {
    pub(super) member: MemberId,
    pub(super) scope: ScopeId,
}

/// A graph to copy.
struct Task {
    graph: GraphId,
    context: Context,
    entry: BlockId,
    /// The block that takes the results, if the function does not return them.
    after: Option<BlockId>,
}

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

pub(super) struct Copier<'s, 'a> {
    pub(super) whole: &'s mut Specializer<'a>,
    pub(super) definition: &'s Definition,
    pub(super) nest: Nest,
    scopes: Scopes,
    values: HashMap<(ScopeId, Var), Value>,
    /// The function that holds each copy of a graph.
    holders: HashMap<(ScopeId, GraphId), MemberId>,
    functions: HashMap<(ScopeId, GraphId, Tys), MemberId>,
    gaps: Vec<Gap>,
    gap_indices: HashMap<(ScopeId, GraphId), usize>,
    /// The block that follows each copy in a gap, and has its results as parameters.
    instances: HashMap<(usize, Tys), BlockId>,
    tasks: Vec<Task>,
    /// The source of the statement at hand.
    span: Option<Span>,
}

/// Fills the function `id`, and adds those nested in it.
pub(super) fn copy(
    whole: &mut Specializer,
    id: FuncId,
    definition: &Definition,
    mut args: Tys,
) -> Result<(), Problem> {
    let (nest, scopes, holders, functions, gaps, gap_indices, instances, tasks) =
        Default::default();
    let values = HashMap::with_capacity(definition.template.size);
    let mut copier = Copier {
        whole,
        definition,
        nest,
        scopes,
        values,
        holders,
        functions,
        gaps,
        gap_indices,
        instances,
        tasks,
        span: None,
    };
    args.extend_from_slice(&definition.body.defaults);
    let scope = copier.scopes.add(None, 0, args);
    copier.add_function(id, Template::ROOT, Context { member: MemberId(0), scope });
    copier.run_tasks()?;
    copier.close_gaps()?;
    let steps = copier.nest.propagate(copier.whole.budget);
    copier.whole.spend(steps)?;
    copier.nest.close(&mut copier.whole.output.functions);
    Ok(())
}

impl Copier<'_, '_> {
    pub(super) fn out(&mut self, context: Context) -> &mut Builder {
        &mut self.nest.members[context.member].builder
    }

    /// Notes the source of what follows, for call stacks and for errors.
    pub(super) fn locate(&mut self, span: Span) {
        if self.span.replace(span) != Some(span) {
            self.whole.origin.place = self.whole.place(self.definition, span);
            if !self.definition.is_standard {
                self.whole.origin.span = span;
            }
        }
    }

    pub(super) fn ground(&mut self, context: Context, ty: Ty) -> Ty {
        self.scopes.ground(&mut self.whole.program.types, context.scope, ty)
    }

    pub(super) fn type_args(&mut self, context: Context, at: UseId) -> Tys {
        let args = &self.definition.body.uses[at].type_args;
        args.iter().map(|&arg| self.ground(context, arg)).collect()
    }

    /// The types that choose a copy of a graph.
    fn choice(
        &mut self,
        context: Context,
        graph: GraphId,
        at: Option<UseId>,
    ) -> Result<Tys, Problem> {
        let generics = &self.definition.template.graphs[graph].generics;
        let Some(at) = at.filter(|_| generics.matter()) else { return Ok(Tys::new()) };
        let mut args = self.type_args(context, at);
        self.whole.erase(generics, &mut args)?;
        Ok(args)
    }

    /// The scope inside a graph that is written in `outer`.
    fn enter(&mut self, outer: ScopeId, graph: GraphId, args: Tys) -> ScopeId {
        let first = self.definition.template.graphs[graph].generics.first;
        if args.is_empty() { outer } else { self.scopes.add(Some(outer), first, args) }
    }

    pub(super) fn define(&mut self, context: Context, var: Var, value: Value) {
        self.values.insert((context.scope, var), value);
    }

    pub(super) fn operand(&mut self, context: Context, atom: Atom) -> Atom {
        let Atom::Var(var) = atom else { return atom };
        let value = self.scopes.find(context.scope, |scope| self.values.get(&(scope, var)));
        self.nest.import(context.member, *value)
    }

    /// The function of a graph, at the types of a use.
    pub(super) fn function(
        &mut self,
        context: Context,
        graph: GraphId,
        at: Option<UseId>,
    ) -> Result<FuncId, Problem> {
        if graph == Template::ROOT {
            return Ok(self.nest.members[0].id);
        }
        let parent = self.definition.template.graphs[graph].parent;
        let (outer, holder) = self.scopes.find(context.scope, |scope| {
            self.holders.get(&(scope, parent)).map(|&holder| (scope, holder))
        });
        let key = (outer, graph, self.choice(context, graph, at)?);
        let member = self.functions.get(&key).copied().unwrap_or_else(|| {
            let (id, scope) = (self.whole.reserve(), self.enter(outer, graph, key.2.clone()));
            let member = self.add_function(id, graph, Context { member: holder, scope });
            self.functions.insert(key, member);
            member
        });
        Ok(self.nest.mention(context.member, member))
    }

    fn add_function(&mut self, id: FuncId, graph: GraphId, within: Context) -> MemberId {
        let Definition { name, template, .. } = self.definition;
        let place = self.whole.place(self.definition, template.graphs[graph].span);
        let builder = Builder::new(name.clone(), template.arity(graph), place);
        let member = self.nest.add(id, builder, within.member);
        let context = Context { member, ..within };
        self.tasks.push(Task { graph, context, entry: BlockId(0), after: None });
        member
    }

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
        self.gap_indices.insert((context.scope, graph), self.gaps.len());
        self.gaps.push(Gap { graph, binding, results, context, open, next, is_used: false });
    }

    /// A variable of a generic `let`, at the types of a use.
    pub(super) fn instance(
        &mut self,
        context: Context,
        graph: GraphId,
        index: usize,
        at: UseId,
    ) -> Result<Value, Problem> {
        let gap = *self.scopes.find(context.scope, |scope| self.gap_indices.get(&(scope, graph)));
        let key = (gap, self.choice(context, graph, Some(at))?);
        let after = self.instances.get(&key).copied().unwrap_or_else(|| {
            let after = self.fill_gap(gap, key.1.clone());
            self.instances.insert(key, after);
            after
        });
        let holder = self.gaps[gap].context;
        Ok(Value { owner: holder.member, atom: self.out(holder).params(after)[index].into() })
    }

    fn fill_gap(&mut self, index: usize, args: Tys) -> BlockId {
        let Gap { graph, results, context, open, .. } = self.gaps[index];
        let after = self.out(context).new_block(results);
        (self.gaps[index].open, self.gaps[index].is_used) = (after, true);
        let context = Context { scope: self.enter(context.scope, graph, args), ..context };
        self.tasks.push(Task { graph, context, entry: open, after: Some(after) });
        after
    }

    /// Computes each unused `let` once, as it may have effects. Its value can use only earlier
    /// ones, so the last goes first.
    fn close_gaps(&mut self) -> Result<(), Problem> {
        let mut unseen: Vec<usize> = (0..self.gaps.len()).collect();
        while let Some(index) = unseen.pop() {
            if !self.gaps[index].is_used
                && let Some(args) = self.default_choice(index)
            {
                let known = self.gaps.len();
                self.fill_gap(index, args);
                self.run_tasks()?;
                unseen.extend(known..self.gaps.len());
            }
        }
        for Gap { context, open, next, .. } in std::mem::take(&mut self.gaps) {
            self.out(context).switch_to(open);
            self.out(context).exit(Exit::Jump(next, Atoms::new()));
        }
        Ok(())
    }

    /// The default types for a generic `let`, if some meet its constraints.
    fn default_choice(&mut self, gap: usize) -> Option<Tys> {
        let Gap { graph, binding, .. } = self.gaps[gap];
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
                _ => DEFAULT_TYPES.into_iter().find(|&ty| meets(ty)),
            }
        };
        (generics.first..).zip(&generics.relevance).map(choose).collect()
    }

    fn run_tasks(&mut self) -> Result<(), Problem> {
        while let Some(task) = self.tasks.pop() {
            self.copy_graph(&task)?;
        }
        Ok(())
    }

    fn copy_graph(
        &mut self,
        &Task { graph: id, context, entry, after }: &Task,
    ) -> Result<(), Problem> {
        let graph = &self.definition.template.graphs[id];
        self.holders.insert((context.scope, id), context.member);
        let mut blocks = vec![entry; graph.blocks.len()];
        for &block in &graph.order[1..] {
            blocks[block.index()] =
                self.out(context).new_block(graph.blocks[block.index()].params.len());
        }
        for &id in &graph.order {
            let (block, copy) = (&graph.blocks[id.index()], blocks[id.index()]);
            self.whole.spend(1 + block.params.len() + block.stmts.len())?;
            self.out(context).switch_to(copy);
            for (index, &param) in block.params.iter().enumerate() {
                let atom = self.out(context).params(copy)[index].into();
                self.define(context, param, Value { owner: context.member, atom });
            }
            block.stmts.iter().try_for_each(|stmt| self.statement(context, stmt))?;
            let mut exit = block.exit.clone();
            exit.for_each_target_mut(|target| *target = blocks[target.index()]);
            for operand in exit.operands_mut() {
                *operand = self.operand(context, *operand);
            }
            self.out(context).exit(match (exit, after) {
                (Exit::Return(results), Some(after)) => Exit::Jump(after, results),
                (exit, _) => exit,
            });
        }
        Ok(())
    }
}

const DEFAULT_TYPES: [Ty; 6] = [Ty::INT32, Ty::INT64, Ty::BIGNUM, Ty::DOUBLE, Ty::NAT, Ty::UNIT];
