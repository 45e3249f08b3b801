//! Paths that stand for a stream of the process, as a program reads, writes and appends to them.

use std::os::unix::fs::symlink;

use crate::support::Folder;

/// Prints around a write and an append to the path that it is given.
const WRITER: &str = r#"module Main {
  import IO(println, eprintln, write_file, append_file)
  import System(arguments)
  fun use(path : string) = do {
    println("one");
    eprintln("two");
    written <- write_file(path, "three\n");
    println(written);
    appended <- append_file(path, "four\n");
    println(appended);
  }
  fun main() = bind(arguments(), fn(words) => use(match(words) { | it :: _ => it | [] => "" }))
}"#;

/// Reads a line, the path that it is given, and another line.
const READER: &str = r#"module Main {
  import IO(println, read_line, read_file)
  import System(arguments)
  fun use(path : string) = do {
    first <- read_line();
    println(first);
    text <- read_file(path);
    last <- read_line();
    println((text, last));
  }
  fun main() = bind(arguments(), fn(words) => use(match(words) { | it :: _ => it | [] => "" }))
}"#;

/// A folder with `Main.coalb`, and with links to the streams and to the file `log`.
fn compiled(source: &str) -> Folder {
    let folder = Folder::new();
    folder.write("Main.coal", source).run("coalc Main.coal").succeeds();
    for (link, target) in
        [("in", "/dev/stdin"), ("out", "/dev/fd/1"), ("again", "out"), ("fds", "/dev/fd")]
    {
        symlink(target, folder.path.join(link)).unwrap();
    }
    symlink("log", folder.path.join("soft")).unwrap();
    folder
}

#[test]
fn every_name_of_the_output_gets_its_text_in_order() {
    const ALL: &str = "one\ntwo\nthree\nNone\nfour\nNone\n";
    let folder = compiled(WRITER);
    folder.write("log", "").run("ln log hard").succeeds();
    let streams = "/dev/stdout /dev/stderr /dev/fd/1 /dev/fd/3 /proc/self/fd/2 again fds/2";
    for name in streams.split(' ').chain(["log", "soft", "hard"]) {
        for (redirection, before) in [(">", ""), (">>", "zero\n")] {
            let script = format!("coalvm Main.coalb {name} {redirection} log 2>&1 3>&1");
            folder.write("log", "zero\n").run_script(&script).succeeds();
            assert_eq!(folder.read("log"), format!("{before}{ALL}"), "{script}");
        }
    }
    for name in streams.split(' ') {
        folder.run_script(&format!("coalvm Main.coalb {name} 2>&1 3>&1")).prints(ALL);
    }
}

#[test]
fn the_file_of_standard_error_keeps_its_earlier_lines() {
    let folder = compiled(WRITER);
    for name in ["/dev/fd/2", "log"] {
        let script = format!("coalvm Main.coalb {name} 2>> log");
        folder.write("log", "zero\n").run_script(&script).prints("one\nNone\nNone\n");
        assert_eq!(folder.read("log"), "zero\ntwo\nthree\nfour\n");
    }
}

#[test]
fn a_write_to_standard_input_fails_and_leaves_its_file() {
    let folder = compiled(WRITER);
    for name in ["/dev/stdin", "/dev/fd/0", "in"] {
        let script = format!("coalvm Main.coalb {name} < log");
        folder
            .write("log", "kept")
            .run_script(&script)
            .prints("one\nSome(IOError)\nSome(IOError)\n");
        assert_eq!(folder.read("log"), "kept");
    }
}

#[test]
fn every_name_of_the_input_gives_the_rest_of_it() {
    let folder = compiled(READER);
    folder.write("log", "a\nb\nc\n");
    for name in ["/dev/stdin", "/dev/fd/0", "/dev/fd/3", "/proc/self/fd/0", "in", "fds/0"] {
        let command = format!("coalvm Main.coalb {name}");
        for script in [format!("{command} < log 3<&0"), format!("cat log | {command} 3<&0")] {
            folder.run_script(&script).prints("Some(\"a\")\n(Ok(\"b\\nc\\n\"), None)\n");
        }
    }
    let through_pipe = "mkfifo pipe; cat log > pipe & coalvm Main.coalb pipe < pipe";
    folder.run_script(through_pipe).prints("Some(\"a\")\n(Ok(\"b\\nc\\n\"), None)\n");
}

#[test]
fn a_redirected_file_is_read_whole_under_its_own_name() {
    let folder = compiled(READER);
    let outcome = folder.write("log", "a\nb\n").run_script("coalvm Main.coalb log < log");
    outcome.prints("Some(\"a\")\n(Ok(\"a\\nb\\n\"), Some(\"b\"))\n");
    folder.run_script("coalvm Main.coalb log > log").succeeds();
    assert_eq!(folder.read("log"), "None\n(Ok(\"None\\n\"), None)\n");
}

#[test]
fn a_read_of_the_outputs_pipe_fails_and_takes_nothing_back() {
    compiled(READER).run("coalvm Main.coalb /dev/stdout").prints("None\n(Err(IOError), None)\n");
}

#[test]
fn bytecode_for_a_stream_comes_after_what_that_holds() {
    let folder = compiled(READER);
    let script = "(echo zero; coalc Main.coal -o /dev/fd/1; echo last) > log
        (echo zero; cat Main.coalb; echo last) | cmp - log";
    folder.run_script(script).succeeds();
}
