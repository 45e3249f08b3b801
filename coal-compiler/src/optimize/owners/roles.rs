//! Follows arrays through the whole program: which variables are changed, and which only read.

use coal_bytecode::Primitive;
use smallvec::SmallVec;

use crate::ir::{
    ArrayAccess, Atom, Block, Constant, Exit, FlowEdge, FuncId, Nodes, Op, Program, Reachable, Var,
    spread,
};

/// What an operand does with an array.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Use {
    /// It is done with it when the statement is over.
    Read,
    /// It gives it to a block's parameter that is not changed.
    Rename,
    /// It keeps it somewhere, or gives it to other code.
    HandOn,
    /// It changes it, or hands it on to a variable that is changed.
    Change,
}

/// Where an operand's value goes.
enum Destination {
    /// Only its length is looked at.
    Nowhere,
    Fixed(Use),
    /// The parameter of a function that is called.
    Argument(usize),
    /// A block's parameter, or the result of a `present`.
    Jump(usize),
    Result(usize),
}

pub(super) struct Roles {
    nodes: Nodes,
    /// It may flow into a change.
    is_changed: Vec<bool>,
    /// It may be kept, changed or returned.
    escapes: Vec<bool>,
    /// It comes from the heap or from unknown code.
    is_foreign: Vec<bool>,
}

impl Roles {
    pub(super) fn of(program: &Program, reachable: &Reachable) -> Self {
        let nodes = Nodes::new(program, &reachable.functions);
        let [is_changed, escapes, is_foreign] = std::array::from_fn(|_| vec![false; nodes.count()]);
        let mut roles = Self { nodes, is_changed, escapes, is_foreign };
        // Each edge leads from where a value goes to where it comes from.
        let mut edges = Vec::new();
        for &id in &reachable.functions {
            roles.add_definitions(program, id, &mut edges);
            roles.add_uses(program, id, &mut edges);
        }
        for &id in &reachable.constants {
            if let Constant::Closure(function, _) = program.constants[id] {
                roles.add_unknown_caller(program, function);
            }
        }
        for marks in [&mut roles.is_changed, &mut roles.escapes] {
            spread(edges.clone(), |to, from| {
                marks[to] && !std::mem::replace(&mut marks[from], true)
            });
        }
        roles
    }

    pub(super) fn has_changed(&self, function: FuncId) -> bool {
        self.is_changed[self.nodes.of(function).variables()].contains(&true)
    }

    pub(super) fn is_changed(&self, function: FuncId, var: Var) -> bool {
        self.is_changed[self.nodes.of(function).variable(var)]
    }

    pub(super) fn is_foreign(&self, function: FuncId, var: Var) -> bool {
        self.is_foreign[self.nodes.of(function).variable(var)]
    }

    /// Each operand that is a wanted variable, by its number, in the statement at a position of a
    /// block, or in the exit if that is past the last.
    pub(super) fn uses(
        &self,
        program: &Program,
        id: FuncId,
        block: &Block,
        position: usize,
        is_wanted: impl Fn(Var) -> bool,
    ) -> SmallVec<[(usize, Var, Use); 2]> {
        let operands = self.operands(program, id, block, position);
        let uses = operands.filter(|&(_, var, _)| is_wanted(var));
        uses.filter_map(|(operand, var, destination)| {
            let how = match destination {
                Destination::Nowhere => return None,
                Destination::Fixed(how) => how,
                Destination::Argument(param) if !self.escapes[param] => Use::Read,
                Destination::Jump(param) if !self.is_changed[param] => Use::Rename,
                Destination::Argument(to) | Destination::Jump(to) | Destination::Result(to) => {
                    if self.is_changed[to] {
                        Use::Change
                    } else {
                        Use::HandOn
                    }
                }
            };
            Some((operand, var, how))
        })
        .collect()
    }

    fn add_definitions(&mut self, program: &Program, id: FuncId, edges: &mut Vec<FlowEdge>) {
        let own = self.nodes.of(id);
        for stmt in program.functions[id].stmts() {
            let results = stmt.results.iter().map(|&result| own.variable(result));
            match stmt.op {
                Op::Call(callee) => {
                    let pairs = results.zip(self.nodes.of(callee).results());
                    edges.extend(pairs.map(|(to, from)| (to as u32, from as u32)));
                }
                Op::Primitive(Primitive::ArrayReplicate) | Op::Present => {}
                op if op.array_access() == Some(ArrayAccess::Change) => {}
                op => {
                    results.for_each(|result| self.is_foreign[result] = true);
                    op.function().into_iter().for_each(|it| self.add_unknown_caller(program, it));
                }
            }
        }
    }

    fn add_unknown_caller(&mut self, program: &Program, id: FuncId) {
        for &param in program.functions[id].params() {
            self.is_foreign[self.nodes.of(id).variable(param)] = true;
        }
    }

    fn add_uses(&mut self, program: &Program, id: FuncId, edges: &mut Vec<FlowEdge>) {
        let own = self.nodes.of(id);
        for block in &program.functions[id].blocks {
            let positions = 0..=block.stmts.len();
            let operands: Vec<_> = positions
                .flat_map(|position| self.operands(program, id, block, position))
                .collect();
            for (_, var, destination) in operands {
                let from = own.variable(var);
                match destination {
                    Destination::Nowhere | Destination::Fixed(Use::Read) => {}
                    Destination::Fixed(how) => {
                        self.escapes[from] = true;
                        self.is_changed[from] |= how == Use::Change;
                    }
                    Destination::Argument(to) | Destination::Jump(to) => {
                        edges.push((to as u32, from as u32));
                    }
                    Destination::Result(to) => {
                        self.escapes[from] = true;
                        edges.push((to as u32, from as u32));
                    }
                }
            }
        }
    }

    /// The operands that are variables, as for [`Self::uses`].
    fn operands<'a>(
        &'a self,
        program: &'a Program,
        id: FuncId,
        block: &'a Block,
        position: usize,
    ) -> impl Iterator<Item = (usize, Var, Destination)> + 'a {
        let (stmt, own) = (block.stmts.get(position), self.nodes.of(id));
        let destination = move |operand: usize| match (stmt.map(|stmt| stmt.op), &block.exit) {
            (Some(Op::Call(callee)), _) => {
                let param = program.functions[callee].params()[operand];
                Destination::Argument(self.nodes.of(callee).variable(param))
            }
            (Some(Op::Present), _) => {
                Destination::Jump(own.variable(block.stmts[position].results[0]))
            }
            // A row that is stored may be taken and changed later.
            (Some(Op::Primitive(Primitive::ArraySetRow)), _) if operand == 2 => {
                Destination::Fixed(Use::Change)
            }
            (Some(op), _) => match op.array_access().filter(|_| operand == 0) {
                Some(ArrayAccess::Measure) => Destination::Nowhere,
                Some(ArrayAccess::Read) => Destination::Fixed(Use::Read),
                Some(ArrayAccess::Change) => Destination::Fixed(Use::Change),
                Some(ArrayAccess::Share) | None => Destination::Fixed(Use::HandOn),
            },
            (None, Exit::Jump(target, _)) => Destination::Jump(
                own.variable(program.functions[id].blocks[*target].params[operand]),
            ),
            (None, Exit::Return(_)) => Destination::Result(own.results().start + operand),
            (None, _) => Destination::Nowhere,
        };
        let atoms: &[Atom] = stmt.map_or(block.exit.operands(), |stmt| &stmt.args);
        let numbered = atoms.iter().enumerate();
        numbered.filter_map(move |(at, atom)| Some((at, atom.as_var()?, destination(at))))
    }
}
