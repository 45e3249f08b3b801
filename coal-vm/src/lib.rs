//! Runs Coal bytecode.
