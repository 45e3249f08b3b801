//! The Coal standard library, as embedded source text.
