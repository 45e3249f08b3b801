//! The hidden flags that skip, dump and verify the optimiser's passes.

use std::process::Command;

use clap::Parser;
use coal_compiler::{Flags, Pass};

const PROGRAM: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../tests/benchmarks/loop/Main.coal");

/// The exit status, the flow graph on standard output, and standard error.
fn coalc(flags: &str) -> (Option<i32>, String, String) {
    let mut command = Command::new(env!("CARGO_BIN_EXE_coalc"));
    command.args([PROGRAM, "--emit", "core"]).args(flags.split_whitespace());
    let ended = command.output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    (ended.status.code(), text(ended.stdout), text(ended.stderr))
}

#[test]
fn dumps_go_to_standard_error_and_change_nothing() {
    let (status, graph, dumps) = coalc("--dump-pass loops --dump-pass copies --verify-passes");
    assert_eq!((status, graph, String::new()), coalc(""));
    for heading in ["before loops", "after loops", "made by copies"] {
        assert!(dumps.contains(heading), "no {heading:?} in:\n{dumps}");
    }
    assert!(!dumps.contains("simplify"));
}

#[test]
fn a_skipped_pass_does_nothing_and_nor_does_one_that_needs_it() {
    for (skipped, dumped) in [("loops", "loops"), ("simplify", "thread")] {
        let (_, usual, dumps) = coalc(&format!("--dump-pass {dumped}"));
        assert_ne!(dumps, "");
        let (status, graph, dumps) = coalc(&format!("--skip-pass {skipped} --dump-pass {dumped}"));
        assert_eq!((status, &dumps[..]), (Some(0), ""));
        assert_ne!(graph, usual);
    }
}

#[test]
fn an_unknown_pass_is_a_usage_error_that_lists_the_passes() {
    for flag in ["--skip-pass", "--dump-pass"] {
        let (status, _, message) = coalc(&format!("{flag} vectorize"));
        assert_eq!(status, Some(2));
        assert!(message.contains("vectorize"), "{message}");
        assert!(Pass::all().all(|pass| message.contains(pass.name())), "{message}");
    }
}

#[test]
fn verifying_is_on_when_asked_for_or_in_a_debug_build() {
    #[derive(Parser)]
    struct Arguments {
        #[command(flatten)]
        flags: Flags,
    }
    let verifies = |words: &[&str]| Arguments::parse_from(words).flags.options().verify_passes;
    assert!(verifies(&["coalc", "--verify-passes"]));
    assert_eq!(verifies(&["coalc"]), cfg!(debug_assertions));
}

#[test]
fn the_flags_are_hidden() {
    let (_, help, _) = coalc("--help");
    assert!(help.contains("--total") && !help.contains("-pass"), "{help}");
}
