//! `coalvm`: its streams, its limits and its exit statuses.

use std::fs;

use crate::programs::{ECHO, HELLO, YES};
use crate::support::{Folder, assert_holds};

/// A folder with `Main.coalb`.
fn compiled(source: &str) -> Folder {
    let folder = Folder::new();
    folder.write("Main.coal", source).run("coalc Main.coal").succeeds();
    folder
}

fn compiled_action(imports: &str, action: &str) -> Folder {
    compiled(&format!("module Main {{\n  {imports}\n  fun main() = {action}\n}}\n"))
}

#[test]
fn arguments_input_and_exit_status_are_the_programs() {
    let outcome = compiled(ECHO).run_with_input("coalvm Main.coalb é --stats -h", b"a\xff\r\nb");
    outcome.ends(3, &[]).prints("([\"é\", \"--stats\", \"-h\"], \"a\u{fffd}\")\n");
}

#[test]
fn wrong_usage_has_its_own_status() {
    for line in
        ["coalvm", "coalvm --fuel much x", "coalvm --max-memory 1Q x", "coalvm --engine v8 x"]
    {
        Folder::new().run(line).ends(2, &[]).prints("");
    }
}

#[test]
fn a_file_that_cannot_be_read_gets_one_line() {
    let folder = Folder::new();
    folder.folder("folder");
    folder.run("coalvm absent.coalb").ends_with_line(1, &["absent.coalb", "o such file"]);
    folder.run("coalvm folder").ends_with_line(1, &["folder", "directory"]);
}

#[test]
fn what_is_not_whole_bytecode_is_refused_with_the_cause() {
    let folder = compiled(HELLO);
    let whole = fs::read(folder.path.join("Main.coalb")).unwrap();
    let mut damaged = whole.clone();
    damaged[whole.len() * 3 / 4] ^= 1;
    for (bytes, cause) in [
        (&damaged[..], "damaged"),
        (&whole[..whole.len() - 5], "truncated"),
        (HELLO.as_bytes(), "source"),
        (&[], "truncated"),
    ] {
        folder.write("bad.coalb", bytes);
        for flag in ["", "--verify", "--disassemble"] {
            folder.run(&format!("coalvm {flag} bad.coalb")).ends_with_line(65, &[cause]).prints("");
        }
    }
}

#[test]
fn verify_and_disassemble_do_not_run_the_program() {
    let folder = compiled(YES);
    folder.run("coalvm --verify Main.coalb").succeeds();
    assert_holds(&folder.run("coalvm --disassemble Main.coalb").succeeds().output, &["io.write"]);
}

#[test]
fn a_closed_pipe_ends_the_program_quietly() {
    let folder = compiled(YES);
    for line in ["coalvm Main.coalb", "coalvm --disassemble Main.coalb", "coal run Main.coal"] {
        folder.run_into_closed_pipe(line).succeeds_quietly();
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_is_a_fault() {
    for source in [HELLO, YES] {
        compiled(source).run_into_full_disk("coalvm Main.coalb").ends(70, &["No space left"]);
    }
}

#[test]
fn a_limit_on_file_size_is_an_error_that_leaves_the_old_file() {
    let action = "bind(write_file(\"note\", \"new\"), println)";
    let folder = compiled_action("import IO(println, write_file)", action);
    let before = folder.write("note", "old").snapshot();
    for line in ["coalvm Main.coalb", "coal run Main.coal"] {
        folder.run_without_file_quota(line).succeeds_quietly().prints("Some(IOError)\n");
    }
    for line in ["coalc Main.coal", "coal compile -s Main.coal -o note"] {
        folder.run_without_file_quota(line).ends_with_line(1, &["too large"]);
    }
    assert_eq!(folder.snapshot(), before);
}

#[test]
fn fuel_stops_each_run_at_the_same_point_with_its_output() {
    let folder = compiled(YES);
    let output = folder.run("coalvm --fuel 1000 Main.coalb").ends(70, &["fuel"]).output;
    assert!(output.starts_with("y\ny\n"));
    folder.run("coalvm --fuel 1000 Main.coalb").prints(&output);
    folder.run("coal run --fuel 1000 Main.coal").ends(70, &["fuel"]).prints(&output);
}

#[test]
fn a_fault_names_the_place_and_keeps_the_output_so_far() {
    let action = "do { print(\"so far\"); print((7 : bignum) ^ 100000000000); }";
    let outcome =
        compiled_action("import IO(print)", action).run("coalvm --max-memory 16M Main.coalb");
    outcome.ends(70, &["memory", "Main.coal:3"]).prints("so far");
}

#[test]
fn the_sandbox_denies_files() {
    let folder = compiled_action("import IO(write_file)", "write_file(\"note\", \"text\")");
    folder.run("coalvm --sandbox Main.coalb").ends(70, &["sandbox"]);
    assert!(!folder.has("note"));
    folder.run("coalvm Main.coalb").succeeds();
    assert_eq!(folder.read("note"), "text");
}

#[test]
fn a_seed_fixes_random_numbers() {
    let folder = compiled_action("import IO(println, random)", "bind(random(), println)");
    let [first, again, other] =
        [1, 1, 2].map(|seed| folder.run(&format!("coalvm --seed {seed} Main.coalb")).output);
    assert_eq!(first, again);
    assert_ne!(first, other);
}

#[test]
fn a_missing_host_function_is_refused_before_the_program_starts() {
    let action = "do { println(0); #{mystery : int32 -> int32}(1)(fn(n) => println(n)); }";
    let folder = compiled_action("import IO(println)", action);
    folder.run("coalvm Main.coalb").ends_with_line(65, &["mystery"]).prints("");
    folder.run("coal compile Main.coal -o main").ends(1, &["mystery"]);
}

#[test]
fn statistics_stay_out_of_the_output() {
    compiled(HELLO).run("coalvm --stats Main.coalb").ends(0, &["allocated"]).prints("hello\n");
}
