//! Keeps the tables in `docs/bytecode.md` in step with the instruction set.

use std::path::Path;
use std::{env, fs};

use crate::Instruction;

/// The tables are the end of the page, from this heading on.
const HEADING: &str = "## Instructions\n";

fn tables() -> String {
    let mut instructions =
        String::from("| opcode | since | instruction | effect |\n|---|---|---|---|\n");
    let mut primitives =
        String::from("| opcode | since | primitive | kinds | result |\n|---|---|---|---|---|\n");
    for instruction in (0..=u8::MAX).filter_map(Instruction::from_opcode) {
        let (operands, description) = instruction.documentation();
        let form = [&[instruction.mnemonic()], operands].concat().join(" ");
        let (opcode, since) = (instruction.opcode(), instruction.since());
        let start = format!("| `{opcode:02x}` | {since} | `{form}` |");
        if let Instruction::Primitive(primitive) = instruction {
            let params: String = primitive.params().iter().map(|kind| format!("{kind} ")).collect();
            primitives +=
                &format!("{start} `{params}-> {}` | {description} |\n", primitive.result());
        } else {
            instructions += &format!("{start}{description} |\n");
        }
    }
    format!("{HEADING}\n{instructions}\n## Primitives\n\n{primitives}")
}

#[test]
fn instruction_tables_are_current() {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("../docs/bytecode.md");
    let page = fs::read_to_string(&path).unwrap();
    let (prose, _) = page.split_once(HEADING).unwrap();
    let current = prose.to_owned() + &tables();
    if env::var_os("UPDATE_EXPECT").is_some() {
        fs::write(&path, current).unwrap();
    } else {
        assert!(page == current, "docs/bytecode.md is stale: run this test with UPDATE_EXPECT=1");
    }
}
