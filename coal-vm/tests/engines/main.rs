//! The native tier against the interpreter. The fuzzer shares the first four modules.

mod choices;
mod compare;
mod generate;
mod mutate;

mod random;
