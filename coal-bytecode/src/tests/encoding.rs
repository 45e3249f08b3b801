//! Round trips through bytes and text, and what the decoder says of bad files.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

use super::SAMPLE;
use crate::envelope::seal;
use crate::version::{FIRST_VERSION, LATEST_VERSION};
use crate::*;

fn sample_file() -> Vec<u8> {
    encode(&assemble(SAMPLE).unwrap())
}

#[track_caller]
fn check(file: &[u8], expected: &str) {
    let message = decode(file).unwrap_err().to_string();
    assert!(message.contains(expected), "{message}");
}

#[test]
fn listing() {
    insta::assert_snapshot!(disassemble(&assemble(SAMPLE).unwrap()));
}

#[test]
fn every_prefix_is_truncated() {
    let file = sample_file();
    (0..file.len()).for_each(|length| check(&file[..length], "truncated"));
}

#[test]
fn every_flipped_bit_is_damage() {
    let mut file = sample_file();
    for bit in 0..file.len() * 8 {
        file[bit / 8] ^= 1 << (bit % 8);
        check(&file, "damaged");
        file[bit / 8] ^= 1 << (bit % 8);
    }
}

#[test]
fn added_or_lost_bytes_are_damage() {
    let mut file = sample_file();
    check(&[&file[..], b"\n"].concat(), "damaged");
    file.remove(6);
    check(&file, "damaged");
}

#[test]
fn other_files_are_named() {
    let next = LATEST_VERSION + 1;
    check(&seal(next, b"anything"), &format!("newer format (version {next};"));
    check("\u{feff}module Main {\r\n\tfun main() = println(\"é\")\n}".as_bytes(), "source text");
    check(b"\xff\xfem\0o\0d\0", "source text");
    check(b"\x7fELF\x02\x01\x01\0", "not a Coal bytecode file");
}

#[test]
fn malformed_bodies_are_named() {
    let check_body = |body: &[u8], expected| check(&seal(FIRST_VERSION, body), expected);
    check_body(&[], "an early end at byte 24");
    check_body(&[0xff, 0xff, 0xff, 0xff, 0x0f], "a list longer than the file");
    check_body(&[0xff, 0xff, 0xff, 0xff, 0x1f], "wider than 32 bits");
    check_body(&[0xff; 11], "wider than 64 bits");
    check_body(&[1, 1, 0xff], "not UTF-8");
    check_body(&[0, 0, 1, 0, 0, 10], "unknown host type");
    check_body(&[0, 0, 0, 1, 9], "unknown sort of constant");
    check_body(&[0, 0, 0, 0, 1, 2], "several indices");
    check_body(&[0, 0, 0, 0, 1, 0, 1, 5], "unknown kind");
    check_body(&[0, 0, 0, 0, 1, 0, 0, 0, 0, 0, 1, 0xff], "unknown opcode");
    check_body(&[0; 7], "data after the end");
}

fn number() -> impl Strategy<Value = u64> {
    prop_oneof![0..3_u64, any::<u64>(), select(&[1 << 31, 1 << 63, u64::MAX][..])]
}

fn index() -> impl Strategy<Value = u32> {
    number().prop_map(|number| number as u32)
}

fn text() -> impl Strategy<Value = String> {
    vec(any::<char>(), 0..8).prop_map(String::from_iter)
}

fn instruction() -> impl Strategy<Value = Instruction> {
    let blanks: Vec<_> = (0..=u8::MAX).filter_map(Instruction::from_opcode).collect();
    let blank =
        prop_oneof![select(blanks[..Instruction::MNEMONICS.len()].to_vec()), select(blanks)];
    (blank, vec(number(), 2))
        .prop_map(|(blank, mut numbers)| blank.map_operands(|_| numbers.pop().ok_or(())).unwrap())
}

fn constant() -> impl Strategy<Value = Constant> {
    prop_oneof![
        number().prop_map(|bits| Constant::I32(bits as i32)),
        number().prop_map(|bits| Constant::I64(bits as i64)),
        index().prop_map(Constant::F32),
        number().prop_map(Constant::F64),
        (any::<bool>(), vec(number().prop_map(|bits| bits as u8), 0..20))
            .prop_map(|(negative, magnitude)| Constant::Big { negative, magnitude }),
        text().prop_map(Constant::String),
        (index(), vec(index(), 0..3)).prop_map(|(tag, fields)| Constant::Block { tag, fields }),
        (index(), vec(index(), 0..3))
            .prop_map(|(function, captures)| Constant::Closure { function, captures }),
    ]
}

prop_compose! {
    fn function()(
        name in proptest::option::of(index()),
        [params, results, locals] in proptest::array::uniform3(vec(select(&Kind::ALL[..]), 0..3)),
        captures in index(),
        code in vec(instruction(), 0..12),
        tables in vec(vec(index(), 0..3), 0..2),
        lines in vec((index(), index()), 0..3),
    ) -> Function {
        Function { name, params, captures, results, locals, code, tables, lines }
    }
}

prop_compose! {
    fn module()(
        constants in vec(constant(), 0..5),
        imports in vec((text(), vec(select(&HostType::ALL[..]), 1..4)), 0..2),
        functions in vec(function(), 0..3),
        entry in index(),
        names in vec(text(), 0..3),
        places in vec((index(), index(), index(), proptest::option::of(index())), 0..3),
    ) -> Module {
        let import = |(name, types): (_, Vec<_>)| {
            HostImport { name, params: types[1..].to_vec(), result: types[0] }
        };
        let place = |(definition, file, line, inlined_at)| Place { definition, file, line, inlined_at };
        let imports = imports.into_iter().map(import).collect();
        let places = places.into_iter().map(place).collect();
        Module { constants, imports, functions, entry, names, places }
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn decode_undoes_encode(module in module()) {
        prop_assert_eq!(decode(&encode(&module)), Ok(module));
    }

    #[test]
    fn assemble_undoes_disassemble(
        constants in vec(constant(), 0..5),
        body in vec(instruction(), 0..20),
        name in text(),
    ) {
        let mut module = assemble(SAMPLE).unwrap();
        let is_self_contained = |constant: &Constant| {
            !matches!(constant, Constant::Block { .. } | Constant::Closure { .. })
        };
        module.constants.extend(constants.into_iter().filter(is_self_contained));
        module.names[0] = name;
        module.functions[1].code.extend(body.into_iter().flat_map(with_indices_in_range));
        prop_assert_eq!(assemble(&disassemble(&module)), Ok(module));
    }

    #[test]
    fn any_module_has_a_listing_and_a_verdict(module in module()) {
        prop_assert_eq!(disassemble(&module).matches("\nfunction f").count(), module.functions.len());
        if let Ok(verified) = verify(module.clone()) {
            prop_assert_eq!(verified.module(), &module);
        }
    }
}

/// Points every operand that a listing shows as a symbol at the first of its sort.
fn with_indices_in_range(instruction: Instruction) -> Result<Instruction, ()> {
    instruction.map_operands(|operand| {
        Ok(match operand {
            Operand::Local(bits) | Operand::Number(bits) | Operand::F32(bits) => bits.into(),
            Operand::I32(value) => value as u64,
            Operand::I64(value) => value as u64,
            Operand::F64(bits) => bits,
            _ => 0,
        })
    })
}
