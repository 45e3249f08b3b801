//! Checks on typed programs: exhaustiveness and totality.
