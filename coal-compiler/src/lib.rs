//! Compiles Coal source to bytecode.

mod check;
mod diagnostic;
mod emit;
mod format;
mod graph;
mod index;
mod ir;
mod lower;
mod optimize;
mod resolve;
mod source;
mod specialize;
mod stack;
mod syntax;
mod types;

pub use diagnostic::{Diagnostic, Fix, Label, Severity};
pub use format::format;
pub use source::{FileId, Position, SourceFile, Sources, Span};
