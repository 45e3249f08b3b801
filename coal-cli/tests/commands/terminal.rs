//! The commands on a pseudo-terminal: colour, watching, and the REPL's line editing.

use std::fs::File;
use std::io::{Read, Write};
use std::os::fd::AsFd;
use std::process::{Child, Command, Stdio};

use nix::poll::{PollFd, PollFlags, poll};
use nix::pty::{Winsize, openpty};
use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;
use serde_json::json;

use crate::programs::{HELLO, ILL_TYPED};
use crate::support::Folder;

/// Only a test that has failed waits this long.
const PATIENCE_MILLISECONDS: u16 = 60_000;
const ESCAPE: &str = "\x1b[";

/// A command that runs on a terminal of its own, until this is dropped.
struct Terminal {
    child: Child,
    device: File,
    unread: Vec<u8>,
}

impl Terminal {
    fn start(mut command: Command) -> Terminal {
        let size = Winsize { ws_row: 40, ws_col: 200, ws_xpixel: 0, ws_ypixel: 0 };
        let pair = openpty(&size, None).unwrap();
        let side = || pair.slave.try_clone().unwrap();
        let child =
            command.env("TERM", "xterm").stdin(side()).stdout(side()).stderr(side()).spawn();
        Terminal { child: child.unwrap(), device: pair.master.into(), unread: Vec::new() }
    }

    /// Reads up to and including `text`, and gives what came before it.
    #[track_caller]
    fn expect(&mut self, text: &str) -> String {
        loop {
            let seen = String::from_utf8_lossy(&self.unread).into_owned();
            if let Some((before, after)) = seen.split_once(text) {
                self.unread = after.into();
                return before.to_owned();
            }
            let waiting = &mut [PollFd::new(self.device.as_fd(), PollFlags::POLLIN)];
            assert_eq!(poll(waiting, PATIENCE_MILLISECONDS), Ok(1), "no {text:?} in {seen:?}");
            let mut buffer = [0; 4096];
            let count = self.device.read(&mut buffer).unwrap_or(0);
            assert_ne!(count, 0, "no {text:?} in {seen:?}");
            self.unread.extend(&buffer[..count]);
        }
    }

    /// Types some keys at the next prompt.
    #[track_caller]
    fn answer(&mut self, prompt: &str, keys: &str) -> &mut Terminal {
        self.expect(prompt);
        self.device.write_all(keys.as_bytes()).unwrap();
        self
    }

    /// What a terminal does for Ctrl-C while no line is being edited.
    fn interrupt(&mut self) -> &mut Terminal {
        kill(Pid::from_raw(self.child.id() as i32), Signal::SIGINT).unwrap();
        self
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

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
