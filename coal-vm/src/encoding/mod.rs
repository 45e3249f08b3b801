//! Bytes as text, where they need not be plain UTF-8.

mod lines;
pub(crate) mod names;
mod saved;

pub(crate) use lines::Lines;
pub(crate) use saved::{saved_text, size_from_utf16};
