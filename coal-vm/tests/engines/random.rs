//! Generated and mutated bytecode does the same in every engine.
//!
//! `COAL_BYTECODE_CASES` sets the number of programs, for a longer run.

use std::env;

use coal_vm::Ending;
use proptest::prelude::Rng;
use proptest::test_runner::{RngAlgorithm, TestRng};

use crate::subject;

#[test]
fn engines_agree() {
    let cases = env::var("COAL_BYTECODE_CASES").map_or(64, |cases| cases.parse().unwrap());
    let mut random = TestRng::from_seed(RngAlgorithm::XorShift, &[1; 16]);
    let (mut intact, mut finished) = (0, 0);
    for case in 0..cases {
        let mut bytes = vec![0; 200 + 100 * (case % 16)];
        random.fill_bytes(&mut bytes);
        if let (false, observation) = subject::check(&bytes) {
            intact += 1;
            finished += usize::from(observation.ending == Ending::Finished);
        }
    }
    assert!(2 * finished > intact, "only {finished} of {intact} programs got to their ends");
}
