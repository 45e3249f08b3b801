//! Any bytes as a bytecode file are refused, or decode to a module that can be listed and verified.

#![no_main]

use coal_bytecode::{decode, disassemble, encode, verify};
use libfuzzer_sys::fuzz_target;

fuzz_target!(|file: &[u8]| {
    let unchanged = decode(file);
    let Ok(module) = unchanged.or_else(|_| decode(&resealed(file))) else { return };
    assert_eq!(decode(&encode(&module)).as_ref(), Ok(&module));
    assert!(disassemble(&module).len() <= 1000 * file.len(), "a listing is in proportion");
    if let Err(error) = verify(module) {
        assert!(error.to_string().starts_with("the bytecode is invalid"));
    }
});

/// The file with its length and checksum put right, or the fuzzer would get no further than those.
fn resealed(file: &[u8]) -> Vec<u8> {
    let mut file = file.to_vec();
    if let Some(length) = file.len().checked_sub(24) {
        let checksum = crc32fast::hash(&file[20..]);
        file[8..16].copy_from_slice(&(length as u64).to_le_bytes());
        file[16..20].copy_from_slice(&checksum.to_le_bytes());
    }
    file
}
