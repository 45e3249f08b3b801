//! `coalc`: its files, its flags and its exit statuses.

use std::fs;
use std::os::unix::fs::symlink;

use crate::programs::{HELLO, ILL_TYPED, WARNED};
use crate::support::{Folder, assert_holds};

fn with_main(source: &str) -> Folder {
    let folder = Folder::new();
    folder.write("Main.coal", source);
    folder
}

#[test]
fn the_output_is_named_after_the_first_file_and_is_the_same_anywhere() {
    let [first, second] = [with_main(HELLO), with_main(HELLO)];
    first.run("coalc Main.coal").succeeds_quietly().prints("");
    first.run("coalvm Main.coalb").succeeds_quietly().prints("hello\n");
    second.run("coalc Main.coal -o other").succeeds();
    let bytes = |folder: &Folder, name| fs::read(folder.path.join(name)).unwrap();
    assert_eq!(bytes(&first, "Main.coalb"), bytes(&second, "other"));
}

#[test]
fn a_rejected_program_leaves_no_output_and_an_earlier_one_whole() {
    let folder = with_main(ILL_TYPED);
    for _ in 0..2 {
        let before = folder.snapshot();
        folder
            .run("coalc Main.coal")
            .ends(1, &["Main.coal:3:42", "println_string(true)"])
            .prints("");
        assert_eq!(folder.snapshot(), before);
        folder.write("Main.coalb", "earlier");
    }
}

#[test]
fn imports_are_found_under_each_kind_of_root() {
    let folder = Folder::new();
    let main = r"module App.Start {
      import IO(println)
      import Given(a)
      import Implied(b)
      import Usual(c)
      fun main() : IO<unit> = println([a, b, c])
      fun other() : IO<unit> = println(a)
    }";
    folder.write("code/App/Start.coal", main);
    folder.write("lib/Given.coal", "module Given { let a : int32 = 1 }");
    folder.write("code/Implied.coal", "module Implied { let b : int32 = 2 }");
    folder.write("src/Usual.coal", "module Usual { let c : int32 = 3 }");
    folder.run("coalc code/App/Start.coal").ends(1, &["Given"]);
    folder.run("coalc -I lib code/App/Start.coal").succeeds();
    folder.run("coalvm Start.coalb").prints("[1, 2, 3]\n");
    folder.run("coalc -O0 -I lib --entry-point App.Start.other code/App/Start.coal").succeeds();
    folder.run("coalvm Start.coalb").prints("1\n");
    folder
        .run("coalc -I lib --entry-point App.Start.absent code/App/Start.coal")
        .ends(1, &["absent"]);
}

#[test]
fn every_file_is_checked_and_check_writes_nothing() {
    let folder = with_main(HELLO);
    folder.write("Unused.coal", "module Unused { let x : string = true }");
    let before = folder.snapshot();
    folder.run("coalc Main.coal Unused.coal").ends(1, &["Unused.coal:1:"]);
    folder.run("coalc --check Main.coal").succeeds_quietly();
    assert_eq!(folder.snapshot(), before);
}

#[test]
fn a_warning_rejects_only_when_asked_to() {
    let folder = with_main(WARNED);
    folder.run("coalc --deny-warnings Main.coal").ends(1, &["readln"]);
    assert!(!folder.has("Main.coalb"));
    folder.run("coalc Main.coal").ends(0, &["warning", "readln"]);
}

#[test]
fn messages_can_be_lines_of_json() {
    let outcome =
        with_main(ILL_TYPED).run("coalc --message-format json Main.coal").ends_with_line(1, &[]);
    let message: serde_json::Value = serde_json::from_str(&outcome.errors).unwrap();
    assert_eq!(message["severity"], "error");
}

#[test]
fn wrong_usage_has_its_own_status() {
    for line in
        ["coalc", "coalc --fast Main.coal", "coalc --emit x Main.coal", "coalc Main.coal -o"]
    {
        with_main(HELLO).run(line).ends(2, &[]).prints("");
    }
}

#[test]
fn a_source_that_cannot_be_read_gets_one_line() {
    let folder = Folder::new();
    folder.folder("Folder.coal");
    folder.run("coalc Absent.coal").ends_with_line(1, &["Absent.coal", "o such file"]);
    folder.run("coalc Folder.coal").ends_with_line(1, &["Folder.coal", "a folder"]);
    let escaped = folder.run("coalc \u{1b}[31m.coal").ends_with_line(1, &["[31m.coal"]);
    assert!(!escaped.errors.contains('\u{1b}'));
}

#[test]
fn an_output_that_cannot_be_written_gets_one_line() {
    let folder = with_main(HELLO);
    folder.folder("taken");
    let before = folder.snapshot();
    for command in ["coalc", "coal compile --silent"] {
        for output in ["absent/out", "taken", "Main.coal/out", "Main.coal", "./Main.coal"] {
            folder.run(&format!("{command} Main.coal -o {output}")).ends_with_line(1, &[output]);
            assert!(folder.snapshot() == before, "{command} -o {output}");
        }
    }
}

#[test]
fn an_output_that_is_a_link_is_written_through() {
    let folder = with_main(HELLO);
    folder.write("real", "earlier");
    symlink("real", folder.path.join("link")).unwrap();
    folder.run("coalc Main.coal -o link").succeeds();
    folder.run("coalvm real").prints("hello\n");
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_gets_one_line() {
    let folder = with_main(HELLO);
    // Through the descriptor, so that a command that renamed over its output could do no harm.
    for line in ["coalc Main.coal -o /proc/self/fd/1", "coalc --emit asm Main.coal"] {
        folder.run_into_full_disk(line).ends_with_line(1, &["No space left"]);
    }
}

#[test]
fn a_listing_goes_to_standard_output_until_that_is_closed() {
    let folder = with_main(HELLO);
    assert_holds(&folder.run("coalc --emit types Main.coal").succeeds().output, &["IO<unit>"]);
    folder.run_into_closed_pipe("coalc --emit asm Main.coal").succeeds_quietly();
}
