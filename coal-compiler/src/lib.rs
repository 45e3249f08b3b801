//! Compiles Coal source to bytecode.

mod check;
mod diagnostic;
mod emit;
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
