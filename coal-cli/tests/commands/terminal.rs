//! The commands on a pseudo-terminal: colour, watching, and the REPL's line editing.

use std::io::{Read, Write};
use std::process::Stdio;

use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;
use serde_json::json;

use crate::programs::{HELLO, ILL_TYPED};
use crate::pseudo_terminal::Terminal;
use crate::support::Folder;

const ESCAPE: &str = "\x1b[";

#[test]
fn messages_are_in_colour_only_on_a_terminal_and_without_no_color() {
    let folder = Folder::new();
    folder.write("Main.coal", ILL_TYPED);
    for (line, end) in
        [("coalc Main.coal", ":3:42"), ("coal run Main.coal", ":3:42"), ("coal build", "init")]
    {
        assert!(!folder.run(line).errors.contains(ESCAPE), "{line}");
        for (no_color, is_coloured) in [("", true), ("1", false)] {
            let mut command = folder.command(line);
            command.env("NO_COLOR", no_color);
            assert_eq!(
                Terminal::start(command).expect(end).contains(ESCAPE),
                is_coloured,
                "{line}"
            );
        }
    }
}

#[test]
fn watch_checks_again_after_each_change() {
    let project = Folder::new().project("app", json!({}));
    let mut watch = Terminal::start(project.command("coal check --watch"));
    watch.expect("no errors");
    project.write("src/Main.coal", ILL_TYPED);
    watch.expect("src/Main.coal:3:42");
    project.write("coal.json", "{,");
    watch.expect("coal.json:1:2");
    project.write("src/Main.coal", HELLO).write("coal.json", r#"{"name": "app", "modules": []}"#);
    watch.expect("no errors");
}

#[test]
fn the_repl_completes_continues_and_remembers() {
    let folder = Folder::new();
    let mut repl = Terminal::start(folder.command("coal repl"));
    repl.answer("coal> ", "let quantity : int32 =\r")
        .answer("... ", "20\r")
        .expect("quantity : int32\r");
    repl.answer("coal> ", "import Lis\t(rever\t)\r").expect("\n");
    repl.answer("coal> ", "rever\t([quan\t, 1])\r").expect("[1, 20] : List<int32>");
    repl.answer("coal> ", ":ty\t String.to_up\t\r").expect("String.to_upper : string -> string");
    repl.answer("coal> ", "[1,\r").answer("... ", "\x03");
    repl.answer("coal> ", "\x1b[200~1 + 1\n2 + 2\x1b[201~\r3 + 3\r");
    for answer in ["2 : int32", "4 : int32", "6 : int32"] {
        repl.expect(answer);
    }
    repl.answer("coal> ", "6 * 7\r").expect("42 : int32");
    repl.answer("coal> ", "\x04");
    assert!(repl.child.wait().unwrap().success());

    let mut again = Terminal::start(folder.command("coal repl"));
    again.answer("coal> ", "\x1b[A\r").expect("42 : int32");
}

#[test]
fn ctrl_c_stops_an_evaluation_and_loses_nothing() {
    let folder = Folder::new();
    let mut repl = Terminal::start(folder.command("coal repl"));
    repl.answer("coal> ", "name <- do { IO.print(6 * 7); IO.readln() }\r");
    repl.answer("42", "Ada\r").expect("name : string");
    let endless = "do { IO.println(6 * 7); IO.repeat_while(0, fn(n) => pure(Some(n + 1))) }\r";
    repl.answer("coal> ", endless).expect("42");
    repl.interrupt().expect("interrupted");
    repl.answer("coal> ", "name <- do { IO.print(6 * 7); IO.readln() }\r").expect("42");
    repl.interrupt().expect("interrupted");
    repl.answer("coal> ", "name\r").expect("\"Ada\" : string");
}

#[test]
fn a_second_ctrl_c_ends_an_entry_that_does_not_heed_the_first() {
    // Nothing writes to this pipe, and only a read from a terminal can be stopped.
    let (reader, mut writer) = std::io::pipe().unwrap();
    writeln!(writer, "do {{ IO.eprintln(6 * 7); IO.readln() }}").unwrap();
    let folder = Folder::new();
    let mut repl =
        folder.command("coal repl").stdin(reader).stderr(Stdio::piped()).spawn().unwrap();
    let mut errors = repl.stderr.take().unwrap();
    errors.read_exact(&mut [0; 2]).unwrap();
    // Signals that come together count as one.
    while repl.try_wait().unwrap().is_none() {
        kill(Pid::from_raw(repl.id() as i32), Signal::SIGINT).unwrap();
        std::thread::yield_now();
    }
    assert_eq!(repl.wait().unwrap().code(), Some(130));
}
