//! Functions, blocks and statements.

use std::rc::Rc;

use coal_bytecode::Primitive;
use smallvec::SmallVec;

use super::{ConstId, FuncId, PlaceId, index_type};

index_type!(
    /// A variable of one function.
    Var
);
index_type!(
    /// A block of one function.
    BlockId for Block
);

pub(crate) type Vars = SmallVec<[Var; 4]>;
pub(crate) type Atoms = SmallVec<[Atom; 3]>;

/// An operand.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Atom {
    Var(Var),
    /// An `int32`, a `char`, or the number of a constructor without fields. `()`, `{}`, `false`
    /// and `[]` are 0.
    Int(i32),
    Const(ConstId),
}

impl Atom {
    pub(crate) const UNIT: Self = Self::Int(0);

    pub(crate) fn as_var(self) -> Option<Var> {
        match self {
            Self::Var(var) => Some(var),
            Self::Int(_) | Self::Const(_) => None,
        }
    }
}

impl From<Var> for Atom {
    fn from(var: Var) -> Self {
        Self::Var(var)
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Function {
    /// The enclosing definition, as `Module.name`.
    pub(crate) name: Rc<str>,
    pub(crate) blocks: Vec<Block>,
    /// Variables are numbered below this.
    pub(crate) var_count: u32,
    /// One, unless the optimiser has split a returned tuple.
    pub(crate) result_count: usize,
}

impl Function {
    pub(crate) fn params(&self) -> &[Var] {
        &self.blocks[0].params
    }

    pub(crate) fn stmts(&self) -> impl Iterator<Item = &Stmt> {
        self.blocks.iter().flat_map(|block| &block.stmts)
    }

    pub(crate) fn fresh_var(&mut self) -> Var {
        let var = Var::new(self.var_count as usize);
        self.var_count += 1;
        var
    }

    pub(crate) fn fresh_vars(&mut self, count: usize) -> Vars {
        (0..count).map(|_| self.fresh_var()).collect()
    }

    pub(crate) fn add_block(&mut self, block: Block) -> BlockId {
        self.blocks.push(block);
        BlockId::new(self.blocks.len() - 1)
    }

    /// Adds a statement with one result to the end of a block.
    pub(crate) fn push(
        &mut self,
        block: BlockId,
        op: Op,
        args: impl IntoIterator<Item = Atom>,
        place: PlaceId,
    ) -> Atom {
        let result = self.fresh_var();
        self.blocks[block].stmts.push(Stmt::new(result, op, args, place));
        Atom::Var(result)
    }

    /// Reads every field of a value at the end of a block.
    pub(crate) fn push_fields(
        &mut self,
        block: BlockId,
        value: Atom,
        count: u32,
        product: bool,
        place: PlaceId,
    ) -> Atoms {
        (0..count)
            .map(|index| self.push(block, Op::Field { index, count, product }, [value], place))
            .collect()
    }

    /// A place for code that stands for no source line of its own.
    pub(crate) fn first_place(&self) -> PlaceId {
        self.stmts().next().map(|stmt| stmt.place).unwrap_or_default()
    }

    pub(crate) fn block_ids(&self) -> impl DoubleEndedIterator<Item = BlockId> + use<> {
        (0..self.blocks.len()).map(BlockId::new)
    }

    pub(crate) fn has_loop(&self) -> bool {
        self.block_ids()
            .any(|id| matches!(self.blocks[id].exit, Exit::Jump(target, _) if target <= id))
    }

    pub(crate) fn names(&self, function: FuncId) -> bool {
        self.stmts().any(|stmt| stmt.op.function() == Some(function))
    }

    /// Every operand of every statement and exit.
    pub(crate) fn operands(&self) -> impl Iterator<Item = Atom> {
        self.blocks.iter().flat_map(Block::operands)
    }

    /// How many operands name each variable.
    pub(crate) fn use_counts(&self) -> Vec<u32> {
        let mut counts = vec![0; self.var_count as usize];
        self.operands().filter_map(Atom::as_var).for_each(|var| counts[var.index()] += 1);
        counts
    }

    /// The source of each edge into each block, in ascending order.
    pub(crate) fn predecessors(&self) -> Vec<SmallVec<[BlockId; 4]>> {
        let mut predecessors = vec![SmallVec::new(); self.blocks.len()];
        for source in self.block_ids() {
            for target in self.blocks[source].exit.targets() {
                predecessors[target.index()].push(source);
            }
        }
        predecessors
    }

    /// Drops unreachable blocks and puts the rest in reverse postorder, with an exit's first
    /// target first.
    pub(crate) fn sort_blocks(&mut self) {
        self.sort_blocks_deferring(|_| &[]);
    }

    /// Sorts as if each block also had the `deferred` ones as its last targets.
    pub(crate) fn sort_blocks_deferring<'a>(
        &mut self,
        deferred: impl Fn(BlockId) -> &'a [BlockId],
    ) {
        if self.blocks.len() == 1 {
            return;
        }
        let mut seen = vec![false; self.blocks.len()];
        let mut postorder = Vec::with_capacity(self.blocks.len());
        let step = |block: BlockId| {
            let mut targets = self.blocks[block].exit.targets();
            targets.extend_from_slice(deferred(block));
            (block, targets)
        };
        let mut path = vec![step(BlockId(0))];
        seen[0] = true;
        while let Some((block, unvisited)) = path.last_mut() {
            match unvisited.pop() {
                Some(next) if seen[next.index()] => {}
                Some(next) => {
                    seen[next.index()] = true;
                    path.push(step(next));
                }
                None => {
                    postorder.push(*block);
                    path.pop();
                }
            }
        }
        let mut renumbered = vec![BlockId(0); self.blocks.len()];
        for (position, old) in postorder.iter().rev().enumerate() {
            renumbered[old.index()] = BlockId::new(position);
        }
        let mut blocks = std::mem::take(&mut self.blocks);
        self.blocks = postorder.iter().rev().map(|&old| std::mem::take(&mut blocks[old])).collect();
        for block in &mut self.blocks {
            block.exit.for_each_target_mut(|target| *target = renumbered[target.index()]);
        }
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Block {
    pub(crate) params: Vars,
    pub(crate) stmts: Vec<Stmt>,
    pub(crate) exit: Exit,
}

impl Block {
    pub(crate) fn operands(&self) -> impl Iterator<Item = Atom> {
        self.stmts.iter().flat_map(|stmt| &stmt.args).chain(self.exit.operands()).copied()
    }

    pub(crate) fn operands_mut(&mut self) -> impl Iterator<Item = &mut Atom> {
        self.stmts.iter_mut().flat_map(|stmt| &mut stmt.args).chain(self.exit.operands_mut())
    }

    /// Whether the block ends in a tail call of any function.
    pub(crate) fn makes_tail_call(&self) -> bool {
        self.returned_stmt()
            .is_some_and(|last| matches!(last.op, Op::Call(_) | Op::Apply | Op::Perform))
    }

    /// The last statement, if the block returns exactly its results.
    pub(crate) fn returned_stmt(&self) -> Option<&Stmt> {
        let Exit::Return(returned) = &self.exit else { return None };
        self.stmts.last().filter(|last| atoms(&last.results) == *returned)
    }
}

pub(crate) fn atoms(vars: &[Var]) -> Atoms {
    vars.iter().copied().map(Atom::Var).collect()
}

#[derive(Clone, Debug)]
pub(crate) struct Stmt {
    /// One variable, but for a call of a function that the optimiser has given several results,
    /// and for [`Op::Fill`], which has none.
    pub(crate) results: Vars,
    pub(crate) op: Op,
    pub(crate) args: Atoms,
    pub(crate) place: PlaceId,
}

impl Stmt {
    pub(crate) fn new(
        result: Var,
        op: Op,
        args: impl IntoIterator<Item = Atom>,
        place: PlaceId,
    ) -> Self {
        Self { results: smallvec::smallvec![result], op, args: args.into_iter().collect(), place }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Op {
    Primitive(Primitive),
    /// Builds a block with this tag from one or more fields. Tuples and records have tag 0, and
    /// `::` has tag 1.
    Construct(u32),
    /// Reads from a block of `count` fields. `product` says that its type has no other
    /// constructor, so the read is safe wherever the value is in scope.
    Field {
        index: u32,
        count: u32,
        product: bool,
    },
    /// Gives a function fewer arguments than it has parameters.
    Closure(FuncId),
    /// Gives a function all its arguments.
    Call(FuncId),
    /// Applies the first argument, a closure, to the others.
    Apply,
    /// An [`Op::Apply`] that runs an `IO` action, so that it has effects.
    Perform,
    /// Makes a thunk from all but the last of a function's arguments. The last is the thunk.
    Delay(FuncId),
    /// The result of a thunk. Any other value is its own result.
    Force,
    /// The result of a function without parameters, computed on first use.
    Global(FuncId),
    /// Calls an entry of [`super::Program::imports`].
    Host(u32),
    /// A stand-in for the field that a [`Op::Fill`] sets.
    Hole,
    /// Sets a field of the first argument, a block of `count` fields, to the second.
    Fill {
        index: u32,
        count: u32,
    },
}

impl Op {
    /// The function that this operation names.
    pub(crate) fn function(self) -> Option<FuncId> {
        match self {
            Self::Closure(id) | Self::Call(id) | Self::Delay(id) | Self::Global(id) => Some(id),
            _ => None,
        }
    }

    /// Whether this operation may run other code of the program or its host.
    pub(crate) fn runs_code(self) -> bool {
        matches!(
            self,
            Self::Call(_)
                | Self::Apply
                | Self::Perform
                | Self::Force
                | Self::Global(_)
                | Self::Host(_)
        )
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) enum Exit {
    Return(Atoms),
    Jump(BlockId, Atoms),
    /// Chooses by an integer: an `int32`, a `char`, or a type whose constructors have no fields,
    /// such as `bool`.
    Switch {
        value: Atom,
        cases: SmallVec<[(i32, BlockId); 2]>,
        default: BlockId,
    },
    /// Chooses by constructor, in a type with several of which at least one has fields. There is
    /// a default unless the arms name every constructor.
    Match {
        value: Atom,
        family: Family,
        arms: SmallVec<[Arm; 2]>,
        default: Option<BlockId>,
    },
    /// Ends a path that no run takes.
    #[default]
    Unreachable,
}

/// How many constructors of a type lack fields, and how many have them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Family {
    pub(crate) atoms: u32,
    pub(crate) blocks: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Arm {
    /// The constructor's position in its type's definition.
    pub(crate) tag: u32,
    pub(crate) fields: u32,
    pub(crate) target: BlockId,
}

impl Exit {
    pub(crate) fn branch(condition: Atom, when_true: BlockId, when_false: BlockId) -> Self {
        Self::Switch {
            value: condition,
            cases: smallvec::smallvec![(0, when_false)],
            default: when_true,
        }
    }

    pub(crate) fn operands(&self) -> &[Atom] {
        match self {
            Self::Return(atoms) | Self::Jump(_, atoms) => atoms,
            Self::Switch { value, .. } | Self::Match { value, .. } => std::slice::from_ref(value),
            Self::Unreachable => &[],
        }
    }

    pub(crate) fn operands_mut(&mut self) -> &mut [Atom] {
        match self {
            Self::Return(atoms) | Self::Jump(_, atoms) => atoms,
            Self::Switch { value, .. } | Self::Match { value, .. } => std::slice::from_mut(value),
            Self::Unreachable => &mut [],
        }
    }

    /// The target of each edge, a default last.
    pub(crate) fn targets(&self) -> SmallVec<[BlockId; 4]> {
        match self {
            Self::Return(_) | Self::Unreachable => SmallVec::new(),
            Self::Jump(target, _) => smallvec::smallvec![*target],
            Self::Switch { cases, default, .. } => {
                cases.iter().map(|case| case.1).chain([*default]).collect()
            }
            Self::Match { arms, default, .. } => {
                arms.iter().map(|arm| arm.target).chain(*default).collect()
            }
        }
    }

    pub(crate) fn for_each_target_mut(&mut self, mut visit: impl FnMut(&mut BlockId)) {
        match self {
            Self::Return(_) | Self::Unreachable => {}
            Self::Jump(target, _) => visit(target),
            Self::Switch { cases, default, .. } => {
                cases.iter_mut().map(|case| &mut case.1).chain([default]).for_each(visit);
            }
            Self::Match { arms, default, .. } => {
                arms.iter_mut().map(|arm| &mut arm.target).chain(default).for_each(visit);
            }
        }
    }
}
