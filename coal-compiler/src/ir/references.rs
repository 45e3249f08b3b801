//! Which functions and constants name which, and what the entry reaches.

use std::ops::Range;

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
    /// What all of them named when they were found. A large program does not fit in the processor's
    /// cache, so this is much quicker to read again than the bodies.
    mentions: Vec<Reference>,
    /// Which of those are each function's own, and each constant's. The unreached have none.
    of_functions: Vec<Option<Range<u32>>>,
    of_constants: Vec<Option<Range<u32>>>,
}

impl Reachable {
    pub(crate) fn of(program: &Program) -> Self {
        let mut of_functions = vec![None; program.functions.len()];
        let mut of_constants = vec![None; program.constants.len()];
        let mut mentions = Vec::new();
        let mut pending = vec![Reference::Function(program.entry)];
        while let Some(reference) = pending.pop() {
            let start = mentions.len();
            let own = match reference {
                Reference::Function(id) if of_functions[id.index()].is_none() => {
                    program.functions[id].references().for_each(|named| mentions.push(named));
                    &mut of_functions[id.index()]
                }
                Reference::Constant(id) if of_constants[id.index()].is_none() => {
                    mentions.extend(program.constants[id].references());
                    &mut of_constants[id.index()]
                }
                _ => continue,
            };
            *own = Some(start as u32..mentions.len() as u32);
            pending.extend_from_slice(&mentions[start..]);
        }
        let functions = reached(&of_functions).map(FuncId::new).collect();
        let constants = reached(&of_constants).map(ConstId::new).collect();
        Self { functions, constants, mentions, of_functions, of_constants }
    }

    /// What the entry reaches, after the bodies of all other functions have been freed.
    pub(crate) fn freeing_the_rest(program: &mut Program) -> Self {
        let reachable = Self::of(program);
        for (function, own) in program.functions.iter_mut().zip(&reachable.of_functions) {
            if own.is_none() {
                function.blocks = Vec::new();
            }
        }
        reachable
    }

    /// Each mention in a function or constant, as it was when this was made.
    pub(crate) fn named_by(&self, owner: Reference) -> &[Reference] {
        let own = match owner {
            Reference::Function(id) => self.of_functions.get(id.index()),
            Reference::Constant(id) => self.of_constants.get(id.index()),
        };
        match own {
            Some(Some(own)) => &self.mentions[own.start as usize..own.end as usize],
            _ => &[],
        }
    }

    /// The functions, and then the constants.
    pub(crate) fn all(&self) -> impl Iterator<Item = Reference> {
        let functions = self.functions.iter().copied().map(Reference::Function);
        functions.chain(self.constants.iter().copied().map(Reference::Constant))
    }

    /// What each function and constant names, all by [`Reference::node`].
    pub(crate) fn graph(&self, program: &Program) -> Vec<Vec<usize>> {
        let mut edges = vec![Vec::new(); program.functions.len() + program.constants.len()];
        for owner in self.all() {
            let named = self.named_by(owner).iter();
            edges[owner.node(program)] = named.map(|named| named.node(program)).collect();
        }
        edges
    }
}

fn reached(ranges: &[Option<Range<u32>>]) -> impl Iterator<Item = usize> {
    (0..ranges.len()).filter(|&index| ranges[index].is_some())
}
