//! Translates typed programs into a small core language.
