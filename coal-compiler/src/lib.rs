//! Compiles Coal source to bytecode.
//!
//! [`compile`] takes a program from its sources to bytecode in one call. A [`Session`] keeps a
//! program between edits, and answers questions about it. Sources come in through a [`Loader`],
//! and [`Diagnostic`]s go out as values: the library reads no files and prints nothing.

mod analysis;
mod ancestry;
mod check;
mod diagnostic;
mod edit;
mod emit;
mod format;
mod graph;
mod index;
mod input_file;
mod ir;
mod library;
mod loader;
mod lower;
mod model;
mod optimize;
mod options;
mod resolve;
mod session;
mod source;
mod specialize;
mod stack;
mod syntax;
mod types;
mod vector;

pub use analysis::{Completion, FixTrial, ItemInfo, LoadedModule, ModuleInfo, Occurrence, Sort};
pub use diagnostic::{Diagnostic, Fix, Label, Severity, Tag};
pub use format::format;
pub use input_file::InputFile;
pub use loader::{FoundModule, Loader, Memory, Roots, Source, find_module, namespace_of};
pub use optimize::{Pass, PassDump};
pub use options::{Emit, Flags, Options};
pub use session::{Compilation, Session, compile};
pub use source::{FileId, Position, SourceFile, Sources, Span};
pub use syntax::{is_module_path, outline};
