//! Programs that use the module `Terminal`: what they see, and that the terminal is restored.

use std::io::{self, BufRead, BufReader, Write};
use std::os::unix::process::ExitStatusExt;
use std::process::Stdio;
use std::time::Duration;

use nix::sys::signal::Signal;
use nix::sys::wait::{WaitPidFlag, WaitStatus, waitpid};

use crate::pseudo_terminal::Terminal;
use crate::support::{Folder, assert_holds};

/// Takes over the terminal and names each key, until one that makes it end in some way.
const SCREEN: &str = r#"module Main {
  import IO(print, println, readln, repeat_while)
  import Terminal(Key, Stream, Style)
  import namespace List
  import namespace System
  import namespace Terminal
  fun step(_ : unit) : IO<Option<unit>> = do {
    key <- Terminal.read_key();
    match(key) {
      | Character('q') or EndOfInput => pure(None)
      | Character('x') => System.exit(3)
      | Character('e') => System.fail("last words")
      | Character('m') => do { println(List.range(0 : int64, 100000000)); pure(None) }
      | Character('s') => do { print("asleep"); System.sleep(1.0e300); pure(None) }
      | Character('l') => do { print("line?"); line <- readln(); println([line]); pure(Some(())) }
      | _ => do { println([key]); pure(Some(())) }
    }
  }
  fun main() = do {
    ink <- Terminal.painter(Stdout);
    Terminal.enter_alternate_screen();
    Terminal.hide_cursor();
    early <- Terminal.read_key_within(0.01);
    print(ink([Bold], $"ready {early}"));
    repeat_while((), step)
  }
}"#;

const READY: &str = "\x1b[1mready None\x1b[0m";
const TAKEN: &str = "\x1b[?1049h\x1b[H\x1b[?25l";
const RESTORED: &str = "\x1b[0m\x1b[?1049l\x1b[?25h";

fn compiled(source: &str) -> Folder {
    let folder = Folder::new();
    folder.write("Main.coal", source).run("coalc Main.coal -o main.coalb").succeeds();
    folder
}

#[track_caller]
fn ready(folder: &Folder, flags: &str) -> Terminal {
    let mut terminal = Terminal::start(folder.command(&format!("coalvm {flags} main.coalb")));
    assert_eq!(terminal.expect(READY), TAKEN);
    assert!(!terminal.has_original_mode());
    terminal
}

#[test]
fn the_terminal_is_restored_when_the_program_ends_or_faults() {
    let folder = compiled(SCREEN);
    for (key, status, afterwards) in [
        ("q", 0, ""),
        ("x", 3, ""),
        ("e", 1, "last words"),
        ("m", 70, "error: out of memory"),
        ("s", 70, "error: out of fuel"),
    ] {
        let mut terminal = ready(&folder, "--sandbox --max-memory 8M --fuel 1000000000");
        terminal.answer("", key).expect(RESTORED);
        assert_eq!(terminal.expect(afterwards), "");
        assert_eq!(terminal.child.wait().unwrap().code(), Some(status));
        assert!(terminal.has_original_mode(), "{key}");
    }
}

#[test]
fn a_signal_restores_the_terminal_and_still_ends_the_process() {
    let folder = compiled(SCREEN);
    for signal in [Signal::SIGINT, Signal::SIGTERM, Signal::SIGHUP] {
        for (key, seen) in [("a", "[Character('a')]"), ("s", "asleep")] {
            let mut terminal = ready(&folder, "");
            terminal.answer("", key).expect(seen);
            terminal.signal(signal).expect(RESTORED);
            assert_eq!(terminal.child.wait().unwrap().signal(), Some(signal as i32));
            assert!(terminal.has_original_mode(), "{signal}");
        }
    }
}

#[test]
fn a_signal_that_was_ignored_stays_so() {
    let folder = compiled(SCREEN);
    let mut shell = folder.command("sh -c");
    shell.arg("trap '' HUP; exec \"$0\" main.coalb").arg(folder.command("coalvm").get_program());
    let mut terminal = Terminal::start(shell);
    terminal.expect(READY);
    assert_eq!(terminal.signal(Signal::SIGHUP).answer("", "a").expect("[Character('a')]"), "");
}

#[test]
fn the_terminal_is_restored_when_the_output_is_closed() {
    let folder = compiled(SCREEN);
    let (_, closed) = io::pipe().unwrap();
    let mut terminal =
        Terminal::start_with(folder.command("coalvm main.coalb"), |it| it.stdout(closed));
    // Another test's child holds the pipe open until it has started, so one write may not fail.
    while terminal.child.try_wait().unwrap().is_none() {
        terminal.answer("", "a");
        std::thread::sleep(Duration::from_millis(10));
    }
    assert_eq!(terminal.child.wait().unwrap().code(), Some(0));
    assert!(terminal.has_original_mode());
}

#[test]
fn ctrl_z_lends_the_terminal_back_and_a_new_size_asks_for_a_redraw() {
    let folder = compiled(SCREEN);
    let mut terminal = ready(&folder, "");
    for _ in 0..2 {
        terminal.signal(Signal::SIGTSTP).expect(RESTORED);
        let status = waitpid(terminal.process(), Some(WaitPidFlag::WUNTRACED));
        assert_eq!(status, Ok(WaitStatus::Stopped(terminal.process(), Signal::SIGTSTP)));
        assert!(terminal.has_original_mode());
        assert_eq!(terminal.signal(Signal::SIGCONT).expect("[Redraw]\r\n"), TAKEN);
        assert!(!terminal.has_original_mode());
    }
    assert_eq!(terminal.signal(Signal::SIGWINCH).expect("[Redraw]"), "");
}

/// What is sent, and the keys that it stands for. A lone escape comes last.
const KEYS: [(&str, &str); 9] = [
    ("aé🦉 ", "Character('a') Character('é') Character('🦉') Character('_')"),
    ("\r\t\x7f\x01\x13\x04", "Enter Tab Backspace Control('a') Control('s') Control('d')"),
    ("\x1b[A\x1bOB\x1b[C\x1b[D", "Up Down Right Left"),
    ("\x1b[H\x1b[4~\x1b[2~\x1b[3~", "Home End Insert Delete"),
    ("\x1b[5~\x1b[6~\x1b[Z", "PageUp PageDown BackTab"),
    ("\x1bOP\x1b[[B\x1b[24~", "Function(1) Function(2) Function(12)"),
    ("\x1b[1;5A", r#"Unknown("\u{1b}[1;5A")"#),
    ("\x1ba\x1b\x1b[A", "Escape Character('a') Escape Up"),
    ("\x1b", "Escape"),
];

fn listed(keys: &str) -> impl Iterator<Item = String> {
    keys.split(' ').map(|key| format!("[{}]", key.replace('_', " ")))
}

#[test]
fn keys_are_the_same_from_a_terminal_and_from_a_file() {
    let folder = compiled(SCREEN);
    let mut terminal = ready(&folder, "");
    for (sent, keys) in KEYS {
        terminal.answer("", sent);
        // Nothing comes between them, so nothing is echoed.
        listed(keys).for_each(|key| assert_eq!(terminal.expect(&(key + "\r\n")), ""));
    }
    let input: String = KEYS.iter().map(|key| key.0).collect();
    let keys: String = KEYS.iter().flat_map(|key| listed(key.1)).map(|key| key + "\n").collect();
    folder
        .run_with_input("coalvm main.coalb", [b"\xef\xbb\xbf\r\n\xc3z", input.as_bytes()].concat())
        .prints(&format!("ready Some(Enter)[Character('\u{fffd}')]\n[Character('z')]\n{keys}"));
}

#[test]
fn a_line_is_edited_as_usual_between_keys_and_nothing_is_lost() {
    let folder = compiled(SCREEN);
    let mut terminal = ready(&folder, "");
    terminal.answer("", "lone\rbltw").expect("[\"one\"]\r\n[Character('b')]\r\nline?");
    // The prompt comes just before the mode is changed.
    while !terminal.has_original_mode() {
        std::thread::yield_now();
    }
    assert_holds(&terminal.answer("", "X\x7fo\r").expect("[\"two\"]"), &["X"]);
}

#[test]
fn an_open_pipe_times_out_and_may_stop_inside_a_character() {
    let folder = compiled(&SCREEN.replace("{early}", "{early}\\n"));
    let mut command = folder.command("coalvm main.coalb");
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let mut input = child.stdin.take().unwrap();
    let mut lines = BufReader::new(child.stdout.take().unwrap()).lines().map(Result::unwrap);
    for (sent, line) in
        [(&b""[..], "ready None"), (b"a\xc3", "[Character('a')]"), (b"\xa9", "[Character('é')]")]
    {
        input.write_all(sent).unwrap();
        assert_eq!(lines.next().unwrap(), line);
    }
    drop(input);
    assert!(child.wait().unwrap().success());
}

#[test]
fn colours_and_controls_heed_the_environment_even_in_the_sandbox() {
    let folder = compiled(
        r#"module Main {
          import IO(print)
          import Terminal(Color, Stream, Style)
          import namespace Terminal
          fun main() = do {
            ink <- Terminal.painter(Stdout);
            size <- Terminal.size(Stdout);
            is_typed <- Terminal.is_terminal(Stdin);
            Terminal.move_to(2, 0); Terminal.move_by(-3, 1); Terminal.clear_line();
            print($"{ink([Foreground(Red)], "red")} {size} {is_typed}.")
          }
        }"#,
    );
    let moves = "\x1b[1;3H\x1b[3D\x1b[1B\r\x1b[2K";
    for (name, value, expected) in [
        ("NO_COLOR", "", format!("{moves}\x1b[31mred\x1b[0m")),
        ("NO_COLOR", "1", format!("{moves}red")),
        ("TERM", "dumb", "red".into()),
    ] {
        let command = folder.command("coalvm --sandbox main.coalb");
        let mut terminal =
            Terminal::start_with(command, |it| it.env(name, value).stdin(Stdio::null()));
        assert_eq!(terminal.expect(" Some({ columns = 200, rows = 40 }) false."), expected);
    }
    folder.run("coalvm main.coalb").prints("red None false.");
}

#[test]
fn a_terminal_shows_a_part_of_a_line_while_the_program_works() {
    let folder = compiled(
        "module Main {
          import IO(print, repeat_while)
          fun main() = do { print(\"50%\"); repeat_while(0, fn(n) => pure(Some(n + 1))) }
        }",
    );
    Terminal::start(folder.command("coalvm main.coalb")).expect("50%");
}

#[test]
fn the_repl_restores_after_each_entry_and_replays_keys() {
    let folder = Folder::new();
    let mut repl = Terminal::start(folder.command("coal repl"));
    let asks = "Terminal.hide_cursor(); Terminal.read_key_within(0.0); IO.print(6 * 7)";
    repl.answer("coal> ", &format!("key <- do {{ {asks}; Terminal.read_key() }}\r"));
    repl.answer("\x1b[?25l42", "\x1b[A").expect("\x1b[?25h");
    repl.answer("coal> ", "zone <- Time.Zone.load(\"Asia/Tokyo\")\r").expect("zone : ");
    for wait in ["Terminal.read_key()", "System.sleep(1.0e9)"] {
        repl.answer("coal> ", &format!("do {{ {asks}; {wait} }}\r")).expect("\x1b[?25l42");
        assert_holds(&repl.interrupt().expect("interrupted"), &["\x1b[?25h"]);
    }
    // The terminal echoes again.
    repl.answer("coal> ", "do { IO.print(6 * 7); IO.readln() }\r");
    repl.answer("42", "Ada\r").expect("Ada\r\n\"Ada\"");
    repl.answer("coal> ", "(key, zone)\r").expect("(Up, Ok(Asia/Tokyo))");
    repl.answer("coal> ", "\x04");
    assert!(repl.child.wait().unwrap().success() && repl.has_original_mode());
}

#[test]
fn a_piped_repl_gives_an_entry_the_keys_that_it_has_read_ahead() {
    let folder = Folder::new();
    let mut command = folder.command("coal repl");
    let mut repl = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let mut input = repl.stdin.take().unwrap();
    input.write_all(b"Terminal.read_key_within(0.0)\nk\n").unwrap();
    let line = BufReader::new(repl.stdout.take().unwrap()).lines().next().unwrap().unwrap();
    assert_holds(&line, &["Some(Character('k'))"]);
    drop(input);
    repl.wait().unwrap();
}

#[test]
fn the_game_follows_keys_and_its_timer() {
    let folder = compiled(include_str!("../../../docs/examples/game/Main.coal"));
    let mut game = Terminal::start(folder.command("coalvm --seed 1 main.coalb"));
    game.expect("Score 0");
    // With no key pressed, only the timer draws again.
    game.expect("Score 0");
    game.answer("Time ", "\x1b[D\x1b[B").expect("Score 4");
    game.answer("Time ", "q").expect("\x1b[?1049l");
    game.expect("Score 4");
    assert!(game.child.wait().unwrap().success() && game.has_original_mode());
}
