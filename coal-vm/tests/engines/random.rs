//! Generated and mutated bytecode does the same in every engine.
//!
//! `COAL_BYTECODE_CASES` sets the number of programs, for a longer run.

use std::env;

use coal_bytecode::verify;
use coal_vm::Ending;
use proptest::prelude::Rng;
use proptest::test_runner::{RngAlgorithm, TestRng};

use crate::choices::Choices;
use crate::{compare, generate, mutate};

/// Gives the share of the programs that ran to their ends.
fn check(mutations: usize) -> f64 {
    let cases = env::var("COAL_BYTECODE_CASES").map_or(40, |cases| cases.parse().unwrap());
    let mut random = TestRng::from_seed(RngAlgorithm::XorShift, &[1 + mutations as u8; 16]);
    let mut finished = 0;
    for case in 0..cases {
        let mut bytes = vec![0; 200 + 100 * (case as usize % 16)];
        random.fill_bytes(&mut bytes);
        let (for_changes, for_module) = bytes.split_at(100);
        let module = generate::module(&mut Choices(for_module));
        verify(module.clone()).unwrap();
        let module = mutate::mutate(module, mutations, &mut Choices(for_changes));
        let observation = compare::check(module, 2_000, case % 5).unwrap();
        finished += u32::from(observation.ending == Ending::Finished);
    }
    f64::from(finished) / f64::from(cases)
}

#[test]
fn generated_programs() {
    let finished = check(0);
    assert!(finished > 0.5, "only {finished} of the programs got to their ends");
}

#[test]
fn mutated_programs() {
    let finished = check(20);
    assert!(finished < 0.9, "the changes broke too few programs: {finished} got to their ends");
}
