//! Questions about a checked program, for editors, the REPL and generated documentation.
//!
//! They are methods of [`crate::Session`], and concern the program as it was last checked. They
//! work as far as they can on a program with errors.

mod complete;
mod describe;
mod occurrence;
mod rename;
mod signature;

pub use complete::Completion;
pub use describe::{ItemInfo, LoadedModule, ModuleInfo, Sort};
pub use occurrence::Occurrence;

use crate::source::{FileId, Span};
use crate::syntax::doc_text;
use crate::types::tree::Body;
use crate::types::{DefId, ModuleId, Program};

/// Whether a cursor at `offset` is in the span or touches it.
fn touches(span: Span, offset: u32) -> bool {
    (span.start..=span.end).contains(&offset)
}

fn module_in(program: &Program, file: FileId) -> Option<ModuleId> {
    program.order.iter().copied().find(|&id| program.modules[id].file == file)
}

/// The definition that is written around `offset`, if its body has been checked.
fn body_at(program: &Program, module: ModuleId, offset: u32) -> Option<(DefId, &Body)> {
    program.modules[module].items.checked.iter().find_map(|&id| {
        let body = program.defs[id].body.as_deref()?;
        touches(body.exprs[body.root].span, offset).then_some((id, body))
    })
}

fn doc(program: &Program, comment: Option<Span>) -> Option<String> {
    comment.map(|span| doc_text(program.sources.text(span)))
}
