//! The function that `simplify` is writing, with what is known at the point it has reached.
//!
//! Two kinds of thing are learnt on the way: that an expression has been computed, and what a
//! branch shows of the variable that it tested. Each is filed under the block where it was learnt,
//! and counts only in the blocks which that one dominates. So what is learnt in one arm of an `if`
//! holds in the rest of that arm, but not in the other arm, nor after the two have met. Nothing has
//! to be undone when a block is left.
//!
//! A string, array or big integer that has been computed is forgotten at the next call. The program
//! as written may have dropped it by then, and sharing it with a later use would keep one alive at
//! each level of a recursion.

use coal_bytecode::Kind;
use hashbrown::HashMap;
use smallvec::SmallVec;

use super::definitions::{Built, Definitions};
use crate::ir::{
    Atom, Atoms, Block, BlockId, Constants, Dominators, Exit, Function, Op, PlaceId, Stmt, Var,
    atoms,
};

/// What taking a branch shows of the variable that was tested.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Fact {
    Is(i32),
    IsNot(i32),
    HasTag(u32),
}

/// A block that has no exit yet, on its way to a block that is not written yet.
pub(super) struct Edge {
    pub(super) from: BlockId,
    pub(super) args: Atoms,
    pub(super) fact: Option<(Var, Fact)>,
}

pub(super) type Edges = SmallVec<[Edge; 1]>;

/// An operation on given operands. Two that are equal have the same value.
#[derive(PartialEq, Eq, Hash)]
pub(super) struct Expression {
    pub(super) op: Op,
    pub(super) args: SmallVec<[Atom; 2]>,
    /// For the read of a field, the tag of the constructor that is read. Reads from two
    /// constructors must not be shared, since the same position may hold another type in each.
    pub(super) tag: Option<u32>,
}

impl Expression {
    pub(super) fn new(op: Op, args: &[Atom]) -> Self {
        Self { op, args: args.into(), tag: None }
    }

    /// Whether the value is new, and may be of any size.
    fn makes_data(&self) -> bool {
        matches!(self.op, Op::Primitive(primitive) if primitive.result() == Kind::Any)
            && self.op.reads_data()
    }
}

pub(super) struct Output {
    function: Function,
    current: BlockId,
    dominators: Dominators,
    definitions: Definitions,
    /// What is known of each variable, and where that was learnt. It grows as facts come.
    facts: Vec<Option<(BlockId, Fact)>>,
    /// Each expression's value, with the block and the count of `calls` when it was computed.
    computed: HashMap<Expression, (BlockId, u32, Atom)>,
    /// How many calls have been written. A loop counts as one, since its calls are yet to come.
    calls: u32,
}

impl Output {
    /// Starts a function with the name and signature of `model`, and likely about its size.
    pub(super) fn new(model: &Function) -> Self {
        let blocks = Vec::with_capacity(model.blocks.len());
        let mut function = Function { name: model.name.clone(), blocks, var_count: 0, ..*model };
        let params = function.fresh_vars(model.params().len());
        Self {
            current: function.add_block(Block { params, ..Block::default() }),
            function,
            dominators: Dominators::default(),
            definitions: Definitions::default(),
            facts: Vec::new(),
            computed: HashMap::with_capacity(model.var_count as usize),
            calls: 0,
        }
    }

    pub(super) fn params(&self) -> Atoms {
        atoms(self.function.params())
    }

    pub(super) fn finish(mut self) -> Function {
        self.function.sort_blocks();
        self.function
    }

    pub(super) fn push(
        &mut self,
        op: Op,
        args: Atoms,
        result_count: usize,
        place: PlaceId,
    ) -> Atoms {
        self.calls += u32::from(op.runs_code());
        let results = self.function.fresh_vars(result_count);
        let stmts = &mut self.function.blocks[self.current].stmts;
        results
            .iter()
            .for_each(|&result| self.definitions.record(result, (self.current, stmts.len())));
        let defined = atoms(&results);
        stmts.push(Stmt { results, op, args, place });
        defined
    }

    /// The value of an expression, from an earlier statement if there is one.
    pub(super) fn push_once(&mut self, expression: Expression, place: PlaceId) -> Atom {
        self.recall(&expression).unwrap_or_else(|| {
            let value = self.push(expression.op, expression.args[..].into(), 1, place)[0];
            self.remember(expression, value);
            value
        })
    }

    pub(super) fn recall(&self, expression: &Expression) -> Option<Atom> {
        let &(block, calls, value) = self.computed.get(expression)?;
        let is_forgotten = calls != self.calls && expression.makes_data();
        (!is_forgotten && self.holds_here(block)).then(|| self.refine(value))
    }

    pub(super) fn remember(&mut self, expression: Expression, value: Atom) {
        self.computed.insert(expression, (self.current, self.calls, value));
    }

    pub(super) fn exit(&mut self, exit: Exit) {
        self.function.blocks[self.current].exit = exit;
    }

    /// Leaves the current block for one that is not written yet.
    pub(super) fn leave(&self, args: Atoms) -> Edge {
        Edge { from: self.current, args, fact: None }
    }

    /// A new block for one arm of the current block's exit.
    pub(super) fn arm(&mut self, fact: Option<(Var, Fact)>) -> Edge {
        Edge { from: self.add_block(self.current), args: Atoms::new(), fact }
    }

    /// Goes on writing at the point where `edges` meet, and gives the values that they bring. It
    /// gives nothing if there is no edge, and so no way to get there.
    ///
    /// After a single edge, that edge's block is simply continued. Otherwise a new block starts,
    /// with a parameter only for each value on which the edges differ: `(x, 1)` and `(x, 2)` give
    /// `(x, p)`.
    ///
    /// For a loop's header the back edges are still to come, so `varies` says which values they
    /// will change. Those get a parameter too, and a new block starts even after a single edge.
    pub(super) fn merge(&mut self, mut edges: Edges, varies: Option<&[bool]>) -> Option<Atoms> {
        if let ([_], None) = (&edges[..], varies) {
            let Edge { from, args, fact } = edges.pop()?;
            self.current = from;
            if let Some((var, fact)) = fact {
                self.facts.resize(self.facts.len().max(var.index() + 1), None);
                self.facts[var.index()] = Some((from, fact));
            }
            return Some(args);
        }
        let parent =
            edges.iter().map(|edge| edge.from).reduce(|a, b| self.dominators.common(a, b))?;
        self.current = self.add_block(parent);
        self.calls += u32::from(varies.is_some());
        let mut values = edges[0].args.clone();
        let mut passed = Vec::new();
        for (position, value) in values.iter_mut().enumerate() {
            let loops = varies.is_some_and(|varies| varies[position]);
            if loops || edges.iter().any(|edge| edge.args[position] != *value) {
                let param = self.function.fresh_var();
                self.function.blocks[self.current].params.push(param);
                *value = param.into();
                passed.push(position);
            }
        }
        for edge in edges {
            let args = passed.iter().map(|&position| edge.args[position]).collect();
            self.function.blocks[edge.from].exit = Exit::Jump(self.current, args);
        }
        Some(values)
    }

    pub(super) fn current(&self) -> BlockId {
        self.current
    }

    pub(super) fn current_params(&self) -> &[Var] {
        &self.function.blocks[self.current].params
    }

    pub(super) fn fact(&self, atom: Atom) -> Option<Fact> {
        let (block, fact) = (*self.facts.get(atom.as_var()?.index())?)?;
        self.holds_here(block).then_some(fact)
    }

    /// The constant that a variable is known to be here, or else the atom itself.
    pub(super) fn refine(&self, atom: Atom) -> Atom {
        if let Some(Fact::Is(value)) = self.fact(atom) { Atom::Int(value) } else { atom }
    }

    pub(super) fn definition(&self, atom: Atom) -> Option<&Stmt> {
        self.definitions.stmt(&self.function, atom)
    }

    pub(super) fn built<'a>(&'a self, constants: &'a Constants, atom: Atom) -> Option<Built<'a>> {
        self.definitions.built(&self.function, constants, atom)
    }

    pub(super) fn tag(&self, constants: &Constants, atom: Atom) -> Option<i32> {
        match self.fact(atom) {
            Some(Fact::HasTag(tag)) => Some(tag as i32),
            _ => self.definitions.tag(&self.function, constants, self.refine(atom)),
        }
    }

    fn holds_here(&self, learnt_in: BlockId) -> bool {
        self.dominators.dominates(learnt_in, self.current)
    }

    fn add_block(&mut self, parent: BlockId) -> BlockId {
        self.dominators.add(parent);
        self.function.add_block(Block::default())
    }
}
