//! The rules by which the format grows.

use super::SAMPLE;
use crate::envelope::{open, seal};
use crate::version::{FIRST_VERSION, LATEST_VERSION};
use crate::*;

/// The last opcode of each version. A version never changes once it is released.
const LAST_OPCODES: [u8; LATEST_VERSION as usize] = [0xb5, 0xc9, 0xe7];

fn instructions() -> impl Iterator<Item = Instruction> {
    (0..=u8::MAX).filter_map(Instruction::from_opcode)
}

fn file_with(instruction: Instruction) -> Vec<u8> {
    let function = Function { code: vec![instruction], ..Function::default() };
    encode(&Module { functions: vec![function], ..Module::default() })
}

#[test]
fn a_version_keeps_its_instructions() {
    for instruction in instructions() {
        let earlier = LAST_OPCODES.iter().filter(|&&last| last < instruction.opcode()).count();
        assert_eq!(instruction.since(), FIRST_VERSION + earlier as u32, "{instruction:?}");
    }
}

#[test]
fn a_file_gets_the_lowest_version_that_holds_it() {
    assert_eq!(open(&encode(&assemble(SAMPLE).unwrap())).unwrap().0, FIRST_VERSION);
    for instruction in instructions() {
        assert_eq!(open(&file_with(instruction)).unwrap().0, instruction.since());
    }
}

#[test]
fn an_instruction_is_read_from_its_own_version_on() {
    for instruction in instructions() {
        let file = file_with(instruction);
        let (since, body) = open(&file).unwrap();
        for version in 0..=LATEST_VERSION + 1 {
            let is_readable = (since..=LATEST_VERSION).contains(&version);
            let read = decode(&seal(version, body));
            assert_eq!(read.is_ok(), is_readable, "{instruction:?} in version {version}");
        }
    }
}
