//! What the translator knows at one point of one path: the live values, where each of them is,
//! and what has been proved about it.

use coal_bytecode::Kind;
use cranelift_codegen::ir;

use crate::heap::{Layout, ObjectShape};
use crate::native::convention::Slots;

/// Operands with the same identity are copies of one value.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Identity(pub(super) u32);

/// What a check or a construction has proved about a value.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Fact {
    Unknown,
    Atom,
    /// An immediate integer.
    Small,
    /// A pointer, until the next collection.
    Object,
    /// A pointer to an object of this shape, which is not that of a thunk.
    Shaped(ObjectShape),
    /// A pointer to a string of either shape.
    String,
    /// A pointer to a block with this many fields.
    Block(u32),
    /// A pointer to any version of an array.
    Array,
    /// A pointer to the newest version of an array with this layout, until the next call.
    Newest(Layout),
    /// An `i32` that is zero unless that value is a pointer.
    IsObject(Identity),
    /// An `i32` that has been read from a string.
    Character,
    /// An `i32` that is seldom zero.
    Likely,
    /// An `i64` that is the length of that array.
    LengthOf(Identity),
    /// An `i64` that is an index within that array.
    Within(Identity),
    /// An `i32` that is zero unless that index is within that array.
    IsWithin {
        index: Identity,
        array: Identity,
    },
}

impl Fact {
    pub(super) fn implies(self, other: Self) -> bool {
        self == other || self.weaker().is_some_and(|weaker| weaker.implies(other))
    }

    /// What still holds after a call. That may change an array, or collect and so replace a forced
    /// thunk with its result.
    pub(super) fn lasting(self) -> Self {
        match self {
            Self::Object | Self::IsObject(_) => Self::Unknown,
            Self::Newest(_) => Self::Array,
            _ => self,
        }
    }

    /// What is worth keeping at a loop's head, where every value gets a new identity.
    pub(super) fn at_loop_head(self) -> Self {
        match self {
            Self::LengthOf(_) | Self::Within(_) | Self::IsWithin { .. } => Self::Unknown,
            _ => self.lasting(),
        }
    }

    /// The most that both facts imply.
    pub(super) fn common(self, other: Self) -> Self {
        match self.weaker() {
            Some(weaker) if !other.implies(self) => weaker.common(other),
            _ => self,
        }
    }

    fn weaker(self) -> Option<Self> {
        match self {
            Self::Unknown => None,
            Self::Newest(_) => Some(Self::Array),
            Self::Block(_) => Some(Self::Shaped(ObjectShape::Block)),
            Self::Shaped(_) | Self::String | Self::Array => Some(Self::Object),
            Self::Atom | Self::Small | Self::Object | Self::IsObject(_) => Some(Self::Unknown),
            Self::Within(_) | Self::IsWithin { .. } => Some(Self::Unknown),
            Self::Character | Self::Likely | Self::LengthOf(_) => Some(Self::Unknown),
        }
    }
}

/// A live value. It is a constant, or else in a register, in a slot of the frame, or in both.
#[derive(Clone, Copy)]
pub(super) struct Operand {
    pub(super) identity: Identity,
    pub(super) kind: Kind,
    pub(super) fact: Fact,
    /// The bits, with those of an `i32` sign-extended.
    pub(super) constant: Option<i64>,
    pub(super) register: Option<ir::Value>,
    pub(super) slot: Option<u8>,
    /// For an array, its length, if a loop has loaded that ahead. See `hoist.rs`.
    pub(super) length: Option<ir::Value>,
    /// Likewise the storage of a newest version, until the next call.
    pub(super) storage: Option<ir::Value>,
}

impl Operand {
    /// Whether it has no place yet, because the paths that meet here have it in different ones.
    pub(super) fn is_nowhere(&self) -> bool {
        self.constant.is_none() && self.register.is_none() && self.slot.is_none()
    }

    /// Whether a collection may have to change it.
    pub(super) fn is_root(&self) -> bool {
        self.kind == Kind::Any
            && self.constant.is_none()
            && !matches!(self.fact, Fact::Atom | Fact::Small)
    }
}

#[derive(Clone, Default)]
pub(super) struct State {
    /// The numbers of the live locals, in ascending order.
    pub(super) locals: Vec<u32>,
    /// The value of each of those, and then the operand stack.
    pub(super) operands: Vec<Operand>,
    /// The words that may be allocated without a check.
    pub(super) headroom: u32,
    /// Whether this call has made sure that there is stack for calls of its own.
    pub(super) has_stack: bool,
}

impl State {
    pub(super) fn push(&mut self, operand: Operand) {
        self.operands.push(operand);
    }

    pub(super) fn pop(&mut self) -> Operand {
        self.operands.pop().expect("the code is verified")
    }

    /// The position in `operands` of the deepest of the top `count`.
    pub(super) fn below(&self, count: usize) -> usize {
        self.operands.len() - count
    }

    /// The entry of the stack that has `depth` others above it.
    pub(super) fn peek(&self, depth: usize) -> Operand {
        self.operands[self.below(depth + 1)]
    }

    pub(super) fn discard(&mut self, count: usize) {
        self.operands.truncate(self.below(count));
    }

    /// Pushes a local, and forgets it if this is its last use.
    pub(super) fn get(&mut self, local: u32, is_last: bool) {
        let position = self.locals.binary_search(&local).expect("a local that is read is live");
        self.push(self.operands[position]);
        if is_last {
            self.locals.remove(position);
            self.operands.remove(position);
        }
    }

    /// Pops into a local, which is dead until now.
    pub(super) fn set(&mut self, local: u32) {
        let operand = self.pop();
        let position = self.locals.partition_point(|&other| other < local);
        self.locals.insert(position, local);
        self.operands.insert(position, operand);
    }

    /// Forgets some locals. The stack is empty.
    pub(super) fn retain_locals(&mut self, keep: impl Fn(u32) -> bool) {
        let mut locals = self.locals.iter();
        self.operands.retain(|_| locals.next().is_some_and(|&local| keep(local)));
        self.locals.retain(|&local| keep(local));
    }

    /// Changes every copy of a value.
    pub(super) fn update(&mut self, identity: Identity, change: impl FnMut(&mut Operand)) {
        self.operands.iter_mut().filter(|operand| operand.identity == identity).for_each(change);
    }

    pub(super) fn learn(&mut self, identity: Identity, fact: Fact) {
        self.update(identity, |operand| {
            if !operand.fact.implies(fact) {
                operand.fact = fact;
            }
        });
    }

    pub(super) fn slots(&self, wanted: impl Fn(&Operand) -> bool) -> Slots {
        self.operands.iter().filter(|operand| wanted(operand)).filter_map(|o| o.slot).collect()
    }
}
