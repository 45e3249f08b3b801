//! Makes a program of any bytes, and compares the engines on it. The fuzzer uses this too.

mod choices;
pub mod compare;
mod generate;
mod mutate;

use choices::Choices;
use compare::Observation;

const FUEL: u64 = 4_000;

/// Compiled Coal, which has shapes that generated code lacks.
const COMPILED: [&[u8]; 2] =
    [include_bytes!("../fixtures/data.coalb"), include_bytes!("../fixtures/unoptimised.coalb")];

/// Whether the program was mutated, and what it did.
pub fn check(bytes: &[u8]) -> (bool, Observation) {
    let (for_changes, for_module) = bytes.split_at(bytes.len() / 8);
    let choices = &mut Choices(for_changes);
    let threshold = choices.below(6) as u32;
    let (module, changes) = if choices.one_in(8) {
        let module = coal_bytecode::decode(choices.pick(&COMPILED)).expect("a fixture decodes");
        (module, 1 + choices.below(20))
    } else {
        (generate::module(&mut Choices(for_module)), choices.pick(&[0, 0, 5, 20]))
    };
    (changes > 0, compare::check(mutate::mutate(module, changes, choices), FUEL, threshold))
}
