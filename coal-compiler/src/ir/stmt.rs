//! Statements, their operations and their operands.

use coal_bytecode::{Kind, Primitive};
use smallvec::SmallVec;

use super::{ConstId, FuncId, PlaceId};
use crate::index::index_type;

index_type!(
    /// A variable of one function.
    Var
);

/// The tag of a product: a tuple, a record, or a value of a type with only one constructor.
pub(crate) const PRODUCT_TAG: u32 = 0;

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

pub(crate) fn atoms(vars: &[Var]) -> Atoms {
    vars.iter().copied().map(Atom::Var).collect()
}

pub(crate) fn are_constant(atoms: &[Atom]) -> bool {
    atoms.iter().all(|atom| atom.as_var().is_none())
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Stmt {
    /// Usually one variable. A call has several if the optimiser has made its function return
    /// several, and [`Op::Fill`] has none.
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
    /// Builds a block with this tag from one or more fields. The tag is the position of the
    /// constructor in its type's definition: 1 for `::`, and [`PRODUCT_TAG`] for a product.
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
    /// Makes a thunk: a call that is put off until [`Op::Force`] asks for its result. It gives the
    /// function all arguments but the last, for which the function gets the thunk itself.
    Delay(FuncId),
    /// The result of a thunk. Any other value is its own result.
    Force,
    /// The result of a function without parameters, computed on first use.
    Global(FuncId),
    /// Calls an entry of [`super::Program::imports`].
    Host(u32),
    /// Its operand, at a point where that is known not to be [`super::Constant::Absent`].
    Present,
    /// The content of a new block's field until an [`Op::Fill`] sets it. It has no other use.
    Hole,
    /// Sets a field of the first argument, a block of `count` fields, to the second.
    Fill {
        index: u32,
        count: u32,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ArrayAccess {
    /// Looks at its length, which never changes.
    Measure,
    Read,
    Share,
    /// Gives a changed array. That may be the same object, unless it has been shared. The library
    /// shares each array that it changes, so until the pass `owners` this is as pure as any sum.
    Change,
}

impl Op {
    /// The function that this operation names.
    pub(crate) fn function(self) -> Option<FuncId> {
        match self {
            Self::Closure(id) | Self::Call(id) | Self::Delay(id) | Self::Global(id) => Some(id),
            _ => None,
        }
    }

    /// Whether this operation looks into a boxed value, which may be far larger than its result.
    /// Putting the operation off keeps all of that value alive.
    pub(crate) fn reads_data(self) -> bool {
        match self {
            Self::Primitive(primitive) => primitive.params().contains(&Kind::Any),
            op => matches!(op, Self::Field { .. }),
        }
    }

    /// What this operation does with the array that is its first argument.
    pub(crate) fn array_access(self) -> Option<ArrayAccess> {
        use Primitive as P;
        let Self::Primitive(primitive) = self else { return None };
        Some(match primitive {
            P::ArrayLength | P::ArrayHas => ArrayAccess::Measure,
            P::ArrayGet | P::ArrayGetU8 | P::ArrayGetI32 | P::ArrayGetI64 | P::ArrayGetF64 => {
                ArrayAccess::Read
            }
            P::ArrayGetRow => ArrayAccess::Read,
            P::ArrayShare | P::ArrayShareRow => ArrayAccess::Share,
            P::ArraySet | P::ArraySetU8 | P::ArraySetI32 | P::ArraySetI64 | P::ArraySetF64 => {
                ArrayAccess::Change
            }
            P::ArraySetRow | P::ArrayPop => ArrayAccess::Change,
            _ => return None,
        })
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
