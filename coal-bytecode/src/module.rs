//! A program in memory: what a `.coalb` file decodes to.

use std::fmt;

use crate::{Instruction, Operand};

/// A whole program.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Module {
    /// Values that are built once. A constant refers only to earlier ones.
    pub constants: Vec<Constant>,
    /// The functions that the host must provide.
    pub imports: Vec<HostImport>,
    /// The code.
    pub functions: Vec<Function>,
    /// The function that runs the program. It has no parameters, and its results are dropped.
    pub entry: u32,
    /// The names of definitions and files that [`Place`] and [`Function::name`] refer to.
    pub names: Vec<String>,
    /// The source lines that [`Function::lines`] refers to.
    pub places: Vec<Place>,
}

/// What a local, a parameter or an entry of the operand stack holds.
///
/// The verifier proves kinds, so numbers need no tag outside the heap. What an [`Kind::Any`]
/// holds is checked when it is used.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Kind {
    /// A tagged value: a boxed number, a big integer, a string, a block, an array, a closure, a
    /// thunk or a hole.
    Any,
    /// A 32-bit integer; also a character, or a truth value as 0 or 1.
    I32,
    /// A 64-bit integer.
    I64,
    /// A single-precision number.
    F32,
    /// A double-precision number.
    F64,
}

impl Kind {
    /// Every kind, at the position of the byte that stands for it in a file.
    pub(crate) const ALL: [Self; 5] = [Self::Any, Self::I32, Self::I64, Self::F32, Self::F64];
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Any => "any",
            Self::I32 => "i32",
            Self::I64 => "i64",
            Self::F32 => "f32",
            Self::F64 => "f64",
        })
    }
}

/// One function.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Function {
    /// An index into [`Module::names`], if the function has a name.
    pub name: Option<u32>,
    /// The parameters, which are the first locals.
    pub params: Vec<Kind>,
    /// How many of the first parameters a closure or thunk of this function holds. A direct call
    /// passes them like the others.
    pub captures: u32,
    /// What the function returns, first result deepest on the stack.
    pub results: Vec<Kind>,
    /// The locals after the parameters. Each starts as zero; an `Any` as the atom 0.
    pub locals: Vec<Kind>,
    /// The body. A jump's target is an index into it.
    pub code: Vec<Instruction>,
    /// The targets of each `switch`; the last of a table is its default.
    pub tables: Vec<Vec<u32>>,
    /// Pairs of an index into `code` and an index into [`Module::places`], in ascending order of
    /// the first. A pair holds up to the next one.
    pub lines: Vec<(u32, u32)>,
}

impl Function {
    /// The kind of a parameter or local.
    pub fn local_kind(&self, local: u32) -> Option<Kind> {
        self.local_kind_ref(local).copied()
    }

    /// For each instruction, whether a jump or a table names it.
    pub fn jump_targets(&self) -> Vec<bool> {
        let mut is_target = vec![false; self.code.len()];
        let mut mark = |target: u32| {
            if let Some(flag) = is_target.get_mut(target as usize) {
                *flag = true;
            }
        };
        self.tables.iter().flatten().copied().for_each(&mut mark);
        for instruction in &self.code {
            instruction.for_each_operand(|operand| {
                if let Operand::Target(target) = operand {
                    mark(target);
                }
            });
        }
        is_target
    }

    pub(crate) fn local_kind_ref(&self, local: u32) -> Option<&Kind> {
        match (local as usize).checked_sub(self.params.len()) {
            None => self.params.get(local as usize),
            Some(index) => self.locals.get(index),
        }
    }
}

/// A line of source.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Place {
    /// The definition that holds the line, as an index into [`Module::names`].
    pub definition: u32,
    /// The file, as an index into [`Module::names`].
    pub file: u32,
    /// The line, counted from 1.
    pub line: u32,
    /// The call that this line's code was put in place of, as an index of an earlier place.
    pub inlined_at: Option<u32>,
}

/// A value of kind [`Kind::Any`] that is known before the program runs.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Constant {
    /// A boxed `i32`, which is also an atom: a constructor without fields.
    I32(i32),
    /// A boxed `i64`.
    I64(i64),
    /// A boxed `f32`, by its bits.
    F32(u32),
    /// A boxed `f64`, by its bits.
    F64(u64),
    /// An integer of any size: a `bignum` or a `nat`.
    Big {
        /// Whether it is below zero.
        negative: bool,
        /// Its magnitude, least significant byte first.
        magnitude: Vec<u8>,
    },
    /// Text.
    String(String),
    /// A constructor with fields, a tuple or a record.
    Block {
        /// The constructor's number.
        tag: u32,
        /// At least one earlier constant.
        fields: Vec<u32>,
    },
    /// A function value.
    Closure {
        /// The function, which must suit the `closure` instruction.
        function: u32,
        /// An earlier constant for each of the function's captures.
        captures: Vec<u32>,
    },
}

/// A function that the program expects from its host.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct HostImport {
    /// The name that the host registers it under.
    pub name: String,
    /// What its arguments hold. Each is passed boxed.
    pub params: Vec<HostType>,
    /// What its boxed result holds.
    pub result: HostType,
}

/// The Coal types whose values can pass between a program and its host.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum HostType {
    /// `unit`: the atom 0.
    Unit,
    /// `bool`: the atom 0 or 1.
    Bool,
    /// `char`: a boxed `i32`.
    Char,
    /// `int32`.
    Int32,
    /// `int64`.
    Int64,
    /// `float`.
    Float,
    /// `double`.
    Double,
    /// `bignum`.
    Bignum,
    /// `nat`: a big integer that is not negative.
    Nat,
    /// `string`.
    String,
}

impl HostType {
    /// Every type, at the position of the byte that stands for it in a file.
    pub(crate) const ALL: [Self; 10] = [
        Self::Unit,
        Self::Bool,
        Self::Char,
        Self::Int32,
        Self::Int64,
        Self::Float,
        Self::Double,
        Self::Bignum,
        Self::Nat,
        Self::String,
    ];
}

impl fmt::Display for HostType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Unit => "unit",
            Self::Bool => "bool",
            Self::Char => "char",
            Self::Int32 => "int32",
            Self::Int64 => "int64",
            Self::Float => "float",
            Self::Double => "double",
            Self::Bignum => "bignum",
            Self::Nat => "nat",
            Self::String => "string",
        })
    }
}
