//! The `.coalb` format, which is all that the compiler and the VM know of each other.

mod instruction;
mod module;
mod primitive;

pub use instruction::{Flow, Instruction, Operand};
pub use module::{Constant, Function, HostImport, HostType, Kind, Module, Place};
pub use primitive::{Effect, Primitive};
