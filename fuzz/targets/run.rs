//! Bytecode that verifies, however it was mutated, does the same in every engine.

#![no_main]

#[path = "../../coal-vm/tests/engines/subject/mod.rs"]
mod subject;

use libfuzzer_sys::fuzz_target;

fuzz_target!(|bytes: &[u8]| {
    subject::check(bytes);
});
