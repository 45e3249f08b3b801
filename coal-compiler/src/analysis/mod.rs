//! Questions about a checked program, for editors, the REPL and generated documentation.
//!
//! They are methods of [`crate::Session`], and concern the program as it was last checked. They
//! work as far as they can on a program with errors.

mod complete;
mod describe;
mod occurrence;
mod rename;
mod signature;
mod trial;

pub use complete::Completion;
pub use describe::{ItemInfo, LoadedModule, ModuleInfo, Sort};
pub use occurrence::Occurrence;
pub use trial::FixTrial;

use crate::model::Program;
use crate::source::Span;
use crate::syntax::Comment;

/// Whether a cursor at `offset` is in the span or touches it.
fn touches(span: Span, offset: u32) -> bool {
    (span.start..=span.end).contains(&offset)
}

fn doc(program: &Program, comment: Option<Span>) -> Option<String> {
    comment.map(|span| Comment::at(program.sources[span.file].text(), span).markdown())
}
