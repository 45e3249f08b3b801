//! Kinds, type inference and traits.
