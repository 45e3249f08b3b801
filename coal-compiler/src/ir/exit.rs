//! The ways in which a block ends.

use smallvec::SmallVec;

use super::{Atom, Atoms, BlockId};

#[derive(Clone, Debug, Default, PartialEq)]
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

/// The constructors of a matched type. `atoms` counts those without fields, which are plain
/// integers at run time, and `blocks` those with fields, which are on the heap.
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
