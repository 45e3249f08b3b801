//! Which functions and constants name which, and what the entry reaches.

use super::{Atom, ConstId, Constant, FuncId, Function, Program};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Reference {
    Function(FuncId),
    Constant(ConstId),
}

impl Reference {
    /// A number for it: the functions come first, and then the constants.
    pub(crate) fn node(self, program: &Program) -> usize {
        match self {
            Self::Function(id) => id.index(),
            Self::Constant(id) => program.functions.len() + id.index(),
        }
    }
}

impl Function {
    /// Each mention of a function or constant in the body.
    pub(crate) fn references(&self) -> impl Iterator<Item = Reference> {
        let functions = self.stmts().filter_map(|stmt| stmt.op.function()).map(Reference::Function);
        functions.chain(self.operands().filter_map(constant_reference))
    }
}

impl Constant {
    /// The atoms that a block or closure holds.
    pub(crate) fn parts(&self) -> &[Atom] {
        match self {
            Self::Block(_, parts) | Self::Closure(_, parts) => parts,
            _ => &[],
        }
    }

    pub(crate) fn references(&self) -> impl Iterator<Item = Reference> {
        let function = match self {
            Self::Closure(function, _) => Some(Reference::Function(*function)),
            _ => None,
        };
        self.parts().iter().copied().filter_map(constant_reference).chain(function)
    }
}

fn constant_reference(atom: Atom) -> Option<Reference> {
    match atom {
        Atom::Const(id) => Some(Reference::Constant(id)),
        Atom::Var(_) | Atom::Int(_) => None,
    }
}

/// The part of a program that its entry can reach, in ascending order.
#[derive(Debug)]
pub(crate) struct Reachable {
    pub(crate) functions: Vec<FuncId>,
    pub(crate) constants: Vec<ConstId>,
}

impl Reachable {
    pub(crate) fn of(program: &Program) -> Self {
        let mut functions = vec![false; program.functions.len()];
        let mut constants = vec![false; program.constants.len()];
        let mut pending = vec![Reference::Function(program.entry)];
        while let Some(reference) = pending.pop() {
            match reference {
                Reference::Function(id) if !functions[id.index()] => {
                    functions[id.index()] = true;
                    pending.extend(program.functions[id].references());
                }
                Reference::Constant(id) if !constants[id.index()] => {
                    constants[id.index()] = true;
                    pending.extend(program.constants[id].references());
                }
                _ => {}
            }
        }
        Self {
            functions: (0..functions.len()).filter(|&i| functions[i]).map(FuncId::new).collect(),
            constants: (0..constants.len()).filter(|&i| constants[i]).map(ConstId::new).collect(),
        }
    }

    /// What each function and constant names, all by [`Reference::node`].
    pub(crate) fn graph(&self, program: &Program) -> Vec<Vec<usize>> {
        let node = |reference: Reference| reference.node(program);
        let mut edges = vec![Vec::new(); program.functions.len() + program.constants.len()];
        for &id in &self.functions {
            edges[id.index()] = program.functions[id].references().map(node).collect();
        }
        for &id in &self.constants {
            let named = program.constants[id].references();
            edges[node(Reference::Constant(id))] = named.map(node).collect();
        }
        edges
    }
}
