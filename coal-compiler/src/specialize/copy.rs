//! Copies one definition's template at given types.
//!
//! A nested graph is queued when it is first named at some types, so nesting takes no native stack.

use hashbrown::HashMap;

use super::callee::Callable;
use super::closures::{MemberId, Nest, Value};
use super::gaps::Gaps;
use super::problem::Problem;
use super::scope::{ScopeId, Scopes};
use super::{Definition, Specializer};
use crate::ir::{Atom, BlockId, Builder, Exit, FuncId, Var};
use crate::library::VisibleInstances;
use crate::lower::template::{GraphId, Template};
use crate::model::tree::UseId;
use crate::model::{Ty, Tys};
use crate::source::Span;

/// Passing this many captured variables counts toward the size limit as one statement does.
const CAPTURES_PER_STATEMENT: usize = 6;

/// Where statements go, and the types that they are copied at.
#[derive(Clone, Copy)]
pub(super) struct Context {
    pub(super) member: MemberId,
    pub(super) scope: ScopeId,
}

/// A graph to copy.
pub(super) struct Task {
    pub(super) graph: GraphId,
    pub(super) context: Context,
    pub(super) entry: BlockId,
    /// The block that takes the results, if the function does not return them.
    pub(super) after: Option<BlockId>,
}

pub(super) struct Copier<'s, 'a> {
    pub(super) whole: &'s mut Specializer<'a>,
    pub(super) definition: &'s Definition,
    /// The instances that the definition sees at its type arguments.
    pub(super) visible: VisibleInstances,
    pub(super) nest: Nest,
    pub(super) scopes: Scopes,
    values: HashMap<(ScopeId, Var), Value>,
    /// The function that holds each copy of a graph.
    holders: HashMap<(ScopeId, GraphId), MemberId>,
    functions: HashMap<(ScopeId, GraphId, Tys), MemberId>,
    /// What each use with many type arguments stands for. Many statements may share one.
    pub(super) wide_uses: HashMap<(ScopeId, UseId), Callable>,
    pub(super) gaps: Gaps,
    pub(super) tasks: Vec<Task>,
    /// The source of the statement at hand.
    span: Option<Span>,
}

/// Fills the function `id`, and adds those nested in it.
pub(super) fn copy(
    whole: &mut Specializer,
    id: FuncId,
    definition: &Definition,
    mut args: Tys,
    visible: VisibleInstances,
) -> Result<(), Problem> {
    let mut copier = Copier {
        whole,
        definition,
        visible,
        nest: Nest::default(),
        scopes: Scopes::default(),
        values: HashMap::with_capacity(definition.template.size),
        holders: HashMap::new(),
        functions: HashMap::new(),
        wide_uses: HashMap::new(),
        gaps: Gaps::default(),
        tasks: Vec::new(),
        span: None,
    };
    args.extend_from_slice(&definition.body.defaults);
    let scope = copier.scopes.add(None, 0, args);
    copier.add_function(id, Template::ROOT, Context { member: MemberId(0), scope });
    copier.run_tasks()?;
    copier.close_gaps()?;
    let passed = copier.nest.propagate(copier.whole.budget * CAPTURES_PER_STATEMENT);
    copier.whole.spend(passed.div_ceil(CAPTURES_PER_STATEMENT))?;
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
    pub(super) fn choice(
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
    pub(super) fn enter(&mut self, outer: ScopeId, graph: GraphId, args: Tys) -> ScopeId {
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

    pub(super) fn run_tasks(&mut self) -> Result<(), Problem> {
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
            self.whole.spend(1 + block.params.len())?;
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
