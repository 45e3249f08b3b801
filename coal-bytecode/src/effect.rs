//! What each instruction takes from the operand stack and leaves on it.

use std::slice;

use crate::{Function, Instruction, Kind, Module};

/// The kinds of some adjacent entries of the operand stack, deepest first.
#[derive(Clone, Copy)]
pub(crate) enum Kinds<'a> {
    /// One entry of each of these kinds.
    Listed(&'a [Kind]),
    /// So many entries of [`Kind::Any`].
    Boxed(usize),
    /// One entry of whatever kind is there.
    Whatever,
}

impl Kinds<'_> {
    /// The number of entries.
    pub(crate) fn count(self) -> usize {
        match self {
            Self::Listed(kinds) => kinds.len(),
            Self::Boxed(count) => count,
            Self::Whatever => 1,
        }
    }

    /// The kind of an entry, if there is such an entry and its kind is fixed.
    pub(crate) fn get(self, index: usize) -> Option<Kind> {
        match self {
            Self::Listed(kinds) => kinds.get(index).copied(),
            Self::Boxed(count) => (index < count).then_some(Kind::Any),
            Self::Whatever => None,
        }
    }
}

/// An instruction's use of the operand stack.
#[derive(Clone, Copy)]
pub(crate) struct StackEffect<'a> {
    /// What it takes.
    pub(crate) pops: Kinds<'a>,
    /// What it leaves.
    pub(crate) pushes: &'a [Kind],
}

impl Module {
    /// The effect of an instruction of `function`, or `None` if that depends on a local, a
    /// function or an import that does not exist.
    pub(crate) fn stack_effect<'a>(
        &'a self,
        function: &'a Function,
        instruction: Instruction,
    ) -> Option<StackEffect<'a>> {
        use Instruction as I;
        use Kinds::{Boxed, Listed, Whatever};
        const ANY: &[Kind] = &[Kind::Any];

        let local = |index| function.local_kind_ref(index).map(slice::from_ref);
        let callee = |index: u32| self.functions.get(index as usize);
        let (pops, pushes) = match instruction {
            I::Get(index) => (Boxed(0), local(index)?),
            I::Set(index) => (Listed(local(index)?), &[][..]),
            I::Drop => (Whatever, &[][..]),
            I::ConstI32(_) => (Boxed(0), just(Kind::I32)),
            I::ConstI64(_) => (Boxed(0), just(Kind::I64)),
            I::ConstF32(_) => (Boxed(0), just(Kind::F32)),
            I::ConstF64(_) => (Boxed(0), just(Kind::F64)),
            I::Const(_) | I::Hole | I::Global(_) => (Boxed(0), ANY),
            I::Make(_, count) => (Boxed(count as usize), ANY),
            I::Field(..) | I::Force => (Boxed(1), ANY),
            I::Fill(..) => (Boxed(2), &[][..]),
            I::Closure(index) | I::Thunk(index) => (Boxed(callee(index)?.captures as usize), ANY),
            I::Call(index) => (Listed(&callee(index)?.params), &callee(index)?.results[..]),
            I::TailCall(index) => (Listed(&callee(index)?.params), &[][..]),
            I::Apply(count) => (Boxed((count as usize).saturating_add(1)), ANY),
            I::TailApply(count) => (Boxed((count as usize).saturating_add(1)), &[][..]),
            I::Host(index) => (Boxed(self.imports.get(index as usize)?.params.len()), ANY),
            I::Return => (Listed(&function.results), &[][..]),
            I::Jump(_) | I::Unreachable => (Boxed(0), &[][..]),
            I::JumpIf(_) | I::JumpUnless(_) | I::Switch(_) => (Listed(just(Kind::I32)), &[][..]),
            I::Primitive(primitive) => (Listed(primitive.params()), just(primitive.result())),
        };
        Some(StackEffect { pops, pushes })
    }
}

fn just(kind: Kind) -> &'static [Kind] {
    slice::from_ref(&Kind::ALL[kind as usize])
}
