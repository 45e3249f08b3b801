//! The `.coalb` format, which is all that the compiler and the VM know of each other.
//!
//! A compiler builds a [`Module`] and calls [`encode`]. A VM calls [`decode`] and then [`verify`],
//! and runs only a [`Verified`] module. [`disassemble`] shows any module as text. Both sides write
//! their files with [`replace_file`].

#[cfg(any(test, feature = "assemble"))]
mod assemble;
mod decode;
mod disassemble;
mod effect;
mod encode;
mod envelope;
mod file;
mod instruction;
mod module;
#[cfg_attr(unix, path = "platform/unix.rs")]
#[cfg_attr(not(unix), path = "platform/other.rs")]
mod platform;
mod primitive;
#[cfg(test)]
mod tests;
mod verify;
mod version;

#[cfg(any(test, feature = "assemble"))]
#[doc(hidden)]
pub use assemble::{AssembleError, assemble};
pub use decode::{DecodeError, decode};
pub use disassemble::disassemble;
pub use encode::encode;
pub use file::{Descriptor, Destination, FileRole, copy_file, replace_file};
pub use instruction::{Flow, Instruction, Operand};
pub use module::{Constant, Function, HostImport, HostType, Kind, Module, Place};
pub use primitive::{Effect, Primitive};
pub use verify::{MAX_RESULTS, Verified, VerifyError, verify};
