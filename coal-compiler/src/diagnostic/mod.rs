//! Errors and warnings, as values.
