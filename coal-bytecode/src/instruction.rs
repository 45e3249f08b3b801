//! The instruction set, as one table.
//!
//! A function has numbered locals and an operand stack. The stack is empty at every jump and at
//! every jump's target, and holds just the operands at a `return` or a tail call. In the stack
//! pictures below the top is on the right, and a value is of kind `any` unless a kind is given.

use crate::Primitive;
use crate::version::check_table_line;

/// Where control goes after an instruction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flow {
    /// To the next instruction.
    Next,
    /// To the next instruction or to the target.
    Branch,
    /// To a target.
    Jump,
    /// Out of the function.
    Leave,
}

/// An immediate operand, with what it means.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Operand {
    /// An index into the function's parameters and locals.
    Local(u32),
    /// An index into the module's constants.
    Constant(u32),
    /// An index into the module's functions.
    Function(u32),
    /// An index into the module's host imports.
    Import(u32),
    /// An index into the function's code.
    Target(u32),
    /// An index into the function's jump tables.
    Table(u32),
    /// A count, a tag or a field's position.
    Number(u32),
    /// A 32-bit integer.
    I32(i32),
    /// A 64-bit integer.
    I64(i64),
    /// The bits of an `f32`.
    F32(u32),
    /// The bits of an `f64`.
    F64(u64),
}

macro_rules! instructions {
    ($($(#[doc = $doc:literal])+
       $opcode:literal $since:literal $name:ident $mnemonic:literal $(($($field:ident: $role:ident $type:ty),+))? $flow:ident;)+) => {
        const _: () = { $(check_table_line($opcode, $since);)+ };

        /// One step of a function.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Instruction {
            $($(#[doc = $doc])+ $name $(($($type),+))?,)+
            /// Pops the primitive's arguments and pushes its result.
            Primitive(Primitive),
        }

        impl Instruction {
            /// The mnemonics of all instructions but the primitives.
            pub const MNEMONICS: &[&str] = &[$($mnemonic),+];

            /// The instruction that a byte stands for, with every operand zero.
            pub fn from_opcode(opcode: u8) -> Option<Self> {
                match opcode {
                    $($opcode => Some(Self::$name $(($(<$type>::default()),+))?),)+
                    _ => Primitive::from_opcode(opcode).map(Self::Primitive),
                }
            }

            /// The byte that stands for this instruction in a file.
            pub fn opcode(self) -> u8 {
                match self {
                    $(Self::$name { .. } => $opcode,)+
                    Self::Primitive(primitive) => primitive.opcode(),
                }
            }

            /// The first format version that has this instruction.
            pub(crate) fn since(self) -> u32 {
                match self {
                    $(Self::$name { .. } => $since,)+
                    Self::Primitive(primitive) => primitive.since(),
                }
            }

            /// The name in a listing.
            pub fn mnemonic(self) -> &'static str {
                match self {
                    $(Self::$name { .. } => $mnemonic,)+
                    Self::Primitive(primitive) => primitive.mnemonic(),
                }
            }

            /// Where control goes next.
            pub fn flow(self) -> Flow {
                match self {
                    $(Self::$name { .. } => Flow::$flow,)+
                    Self::Primitive(_) => Flow::Next,
                }
            }

            /// Shows `visit` each immediate operand, in the order of the encoding.
            pub(crate) fn for_each_operand(self, mut visit: impl FnMut(Operand)) {
                match self {
                    $(Self::$name $(($($field),+))? => { $($(visit(Operand::$role($field));)+)? })+
                    Self::Primitive(_) => {}
                }
            }

            /// Replaces each immediate operand with the low bits of what `replace` gives for it.
            pub fn map_operands<E>(
                self,
                mut replace: impl FnMut(Operand) -> Result<u64, E>,
            ) -> Result<Self, E> {
                Ok(match self {
                    $(Self::$name $(($($field),+))? => {
                        Self::$name $(($(replace(Operand::$role($field))? as $type),+))?
                    })+
                    Self::Primitive(_) => self,
                })
            }

            /// The names of the operands and the description, for the manual.
            #[cfg(test)]
            pub(crate) fn documentation(self) -> (&'static [&'static str], &'static str) {
                match self {
                    $(Self::$name { .. } => (&[$($(stringify!($field)),+)?], concat!($($doc),+)),)+
                    Self::Primitive(primitive) => (&[], primitive.description()),
                }
            }
        }
    };
}

// A line gives the opcode, the format version that added it, the two names, the operands and the flow.
instructions! {
    /// `-> x`: pushes a local, of the local's kind.
    0x00 1 Get "get" (local: Local u32) Next;
    /// `x ->`: pops into a local of the same kind.
    0x01 1 Set "set" (local: Local u32) Next;
    /// `x ->`: pops a value of any kind.
    0x02 1 Drop "drop" Next;
    /// `-> i32`.
    0x03 1 ConstI32 "const.i32" (value: I32 i32) Next;
    /// `-> i64`.
    0x04 1 ConstI64 "const.i64" (value: I64 i64) Next;
    /// `-> f32`.
    0x05 1 ConstF32 "const.f32" (bits: F32 u32) Next;
    /// `-> f64`.
    0x06 1 ConstF64 "const.f64" (bits: F64 u64) Next;
    /// `-> value`: pushes an entry of the constant table.
    0x07 1 Const "const" (constant: Constant u32) Next;

    /// `field... -> block`: builds a block with a tag from a count of fields, at least one.
    0x08 1 Make "make" (tag: Number u32, count: Number u32) Next;
    /// `block -> field`: reads the field at an index. Faults unless the block has exactly `count`
    /// fields.
    0x09 1 Field "field" (index: Number u32, count: Number u32) Next;
    /// `-> hole`: pushes the stand-in for a field that `fill` sets later.
    0x0a 1 Hole "hole" Next;
    /// `block value ->`: sets the field at an index. Faults unless the block has exactly `count`
    /// fields and that one is a hole.
    0x0b 1 Fill "fill" (index: Number u32, count: Number u32) Next;

    /// `capture... -> closure`. The function takes at least one parameter besides its captures,
    /// and its parameters and its one result are all `any`.
    0x0c 1 Closure "closure" (function: Function u32) Next;
    /// `capture... -> thunk`. The function is as for `closure`, with exactly one parameter besides
    /// its captures, which receives the thunk itself.
    0x0d 1 Thunk "thunk" (function: Function u32) Next;
    /// `value -> result`: runs a thunk's function the first time, and keeps the result. Any other
    /// value is its own result. Faults if the thunk is already running.
    0x0e 1 Force "force" Next;
    /// `-> result`: calls a function from nothing to one `any` the first time, and keeps the
    /// result for the rest of the run. Faults if that call is still running.
    0x0f 1 Global "global" (function: Function u32) Next;

    /// `argument... -> result...`, of the kinds that the function declares.
    0x10 1 Call "call" (function: Function u32) Next;
    /// `argument... ->`: calls a function with the same results in place of this one.
    0x11 1 TailCall "tail_call" (function: Function u32) Leave;
    /// `closure argument... -> result`: applies a closure to a count of arguments, at least one.
    /// Too few make a closure that waits for the rest; the surplus goes to the result.
    0x12 1 Apply "apply" (count: Number u32) Next;
    /// `closure argument... ->`: `apply` in place of this function, whose result is one `any`.
    0x13 1 TailApply "tail_apply" (count: Number u32) Leave;
    /// `argument... -> result`: calls a host import.
    0x14 1 Host "host" (import: Import u32) Next;
    /// `result... ->`.
    0x15 1 Return "return" Leave;

    /// `->`.
    0x16 1 Jump "jump" (target: Target u32) Jump;
    /// `i32 ->`: jumps unless it is zero.
    0x17 1 JumpIf "jump_if" (target: Target u32) Branch;
    /// `i32 ->`: jumps if it is zero.
    0x18 1 JumpUnless "jump_unless" (target: Target u32) Branch;
    /// `i32 ->`: jumps to that entry of a table, or to the last if there is no such entry.
    0x19 1 Switch "switch" (table: Table u32) Jump;
    /// `->`: faults. It ends a path that a well-typed program cannot take.
    0x1a 1 Unreachable "unreachable" Leave;
}
