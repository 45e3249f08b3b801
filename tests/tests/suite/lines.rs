//! Reading a file line by line gives the same, for the same fuel, wherever its pieces end.

use std::io::{self, BufReader};

use coal_compiler::Memory;
use coal_tests::{build, in_main};
use coal_vm::{Ending, Options, System, Vm};
use proptest::prelude::RngExt;
use proptest::test_runner::{RngAlgorithm, TestRng};

const ECHO: &str = r#"
  import namespace File
  fun main() = bind(File.for_each_line(IO.println, "/dev/stdin"), match {
    | Ok(_) => pure(())
    | Err(error) => IO.print(error.message)
  })"#;

/// UTF-8 with and without a mark, and UTF-16 in both orders.
fn encoded(text: &str, encoding: usize) -> Vec<u8> {
    let marked = format!("\u{feff}{text}");
    match encoding {
        0 => text.into(),
        1 => marked.into(),
        2 => marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        _ => marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
    }
}

#[test]
fn lines_do_not_depend_on_the_pieces() {
    let built = build(&Memory::default().with("Main", in_main(ECHO)), "Main", &Default::default());
    let program = built.program.unwrap_or_else(|| panic!("{}", built.messages));
    let mut options = Options::default();
    options.fuel = Some(1_000_000);
    let mut random = TestRng::from_seed(RngAlgorithm::ChaCha, &[4; 32]);
    let long = "long ".repeat(30);
    let parts = ["a", "é", "€", "🦉", "\u{a0a}", "\r", "\n", "\r\n", &long];
    for round in 0..200 {
        let count = random.random_range(0..12);
        let text: String = (0..count).map(|_| parts[random.random_range(0..parts.len())]).collect();
        let (encoding, is_broken) = (round % 4, round % 3 == 0);
        let mut bytes = encoded(&text, encoding);
        let mut expected = text.replace("\r\n", "\n").replace('\r', "\n");
        if is_broken {
            expected.truncate(expected.rfind('\n').map_or(0, |end| end + 1));
            let (line, offset) = (expected.lines().count() + 1, bytes.len());
            let name = if encoding < 2 { "UTF-8" } else { "UTF-16" };
            expected += &format!("line {line} is not valid {name}, at byte offset {offset}");
            bytes.extend(&b"\xdc\xdcmore\n\n"[..random.random_range(1..=8)]);
        } else if !expected.is_empty() && !expected.ends_with('\n') {
            expected.push('\n');
        }
        let fuels = [1, 2, 3, 7, 4096].map(|size| {
            let (input, mut output) = (BufReader::with_capacity(size, &bytes[..]), Vec::new());
            let outcome = Vm::new(options.clone())
                .run(&program, &mut System::new(input, &mut output, io::sink()))
                .unwrap();
            assert_eq!(outcome.ending, Ending::Finished);
            assert_eq!(String::from_utf8(output).unwrap(), expected, "{bytes:x?} by {size}");
            outcome.stats.fuel_used
        });
        assert_eq!(fuels, [fuels[0]; 5], "{bytes:x?}");
    }
}
