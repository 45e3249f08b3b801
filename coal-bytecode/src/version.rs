//! Format versions, and how the format grows without orphaning a file.
//!
//! A version only adds to the one before it, so the decoder reads them all. Each thing that a file
//! can hold says since which version it exists, and a file is written with the lowest version that
//! has everything in it. Version 2 has the primitive `unfinished`, for one. A program that uses
//! nothing of version 2 is written as version 1, and runs on the first VM. Any other is written as
//! version 2, and that VM asks to be updated instead of calling the file malformed.

use crate::{Constant, HostType, Module};

/// The version of the first release.
pub(crate) const FIRST_VERSION: u32 = 1;

/// The latest version that this release reads and writes.
pub(crate) const LATEST_VERSION: u32 = 3;

/// The one byte that is never an opcode. When the others have run out, it will be followed by a
/// number that picks an instruction from a second table.
const ESCAPE: u8 = 0xff;

/// Stops the build at a line of the instruction tables that would use up the room to grow, or
/// that no file could hold.
pub(crate) const fn check_table_line(opcode: u8, since: u32) {
    assert!(opcode != ESCAPE, "this byte is kept as the escape to further opcodes");
    assert!(FIRST_VERSION <= since && since <= LATEST_VERSION, "there is no such version");
}

/// The lowest version that can hold the module.
pub(crate) fn needed_by(module: &Module) -> u32 {
    let code = module.functions.iter().flat_map(|function| &function.code);
    let host_types = module.imports.iter().flat_map(|it| it.params.iter().chain([&it.result]));
    code.map(|instruction| instruction.since())
        .chain(module.constants.iter().map(Constant::since))
        .chain(host_types.map(|host_type| host_type.since()))
        .fold(FIRST_VERSION, u32::max)
}

// These two list every variant, so that a new one does not compile until it has a version.

impl Constant {
    /// The first format version that has this sort of constant.
    pub(crate) fn since(&self) -> u32 {
        match self {
            Self::I32(_) | Self::I64(_) | Self::F32(_) | Self::F64(_) | Self::Big { .. } => 1,
            Self::String(_) | Self::Block { .. } | Self::Closure { .. } => 1,
        }
    }
}

impl HostType {
    /// The first format version that has this type.
    pub(crate) fn since(self) -> u32 {
        match self {
            Self::Unit | Self::Bool | Self::Char | Self::Int32 | Self::Int64 => 1,
            Self::Float | Self::Double | Self::Bignum | Self::Nat | Self::String => 1,
        }
    }
}
