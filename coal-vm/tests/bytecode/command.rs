//! How much of a file `coalvm` reads.

use std::io::{ErrorKind, Write};
use std::process::{Command, Output, Stdio};

use crate::program;

/// Runs a file that comes through a pipe, and tells whether the pipe was closed before its end.
fn run_piped(file: &[u8]) -> (Output, bool) {
    let mut command = Command::new(env!("CARGO_BIN_EXE_coalvm"));
    command.arg("/dev/stdin").stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = command.spawn().expect("coalvm starts");
    let written = child.stdin.take().expect("a pipe").write_all(file);
    let was_cut = written.is_err_and(|error| error.kind() == ErrorKind::BrokenPipe);
    (child.wait_with_output().expect("coalvm ends"), was_cut)
}

#[test]
fn a_large_file_is_read_to_its_end_only_if_it_is_bytecode() {
    const SIZE: usize = 4 << 20;
    for (byte, cause) in [(0, "not a Coal bytecode file"), (b'x', "source text")] {
        let (output, was_cut) = run_piped(&vec![byte; SIZE]);
        assert_eq!((output.status.code(), was_cut), (Some(65), true));
        assert!(String::from_utf8_lossy(&output.stderr).contains(cause), "{output:?}");
    }
    let long = "x".repeat(SIZE);
    let text = format!("const long string.size call say64 return\nconstant long string \"{long}\"");
    let (output, _) = run_piped(&coal_bytecode::encode(program(&text).module()));
    assert_eq!(String::from_utf8_lossy(&output.stdout), format!("{SIZE}\n"));
}
