//! The module `File` in a process of its own: odd names, streams, limits and the REPL.

use std::ffi::OsStr;
use std::fs;
use std::os::unix::ffi::OsStrExt;

use crate::support::Folder;

/// A folder with `Main.coalb`, which runs a task with `--total` and its first argument as `path`, and
/// prints how that ends.
pub fn with_task(task: &str) -> Folder {
    let modules = ["Bytes", "Command", "File", "IO", "List", "System", "Task"];
    let imports = modules.map(|module| format!("import namespace {module}\n")).concat();
    let source = format!(
        "module Main {{ {imports}
           fun task(path : string) = Task.do {{ Task.succeed(path); {task} }}
           fun main() = bind(System.arguments(), fn(words) =>
             bind(task(List.reduce_right(fn(word, _) => word, \"\", words)), match {{
               | Ok(value) => IO.println(value)
               | Err(error) => IO.println(File.describe(error))
             }}))
         }}"
    );
    let folder = Folder::new();
    folder.write("Main.coal", source).run("coalc --total Main.coal").succeeds();
    folder
}

const COUNT_LINES: &str = "File.reduce_lines(fn(_, n) => n + 1, 0, path)";

#[test]
#[cfg(target_os = "linux")]
fn names_that_are_not_utf8_lead_back_to_their_files() {
    let folder = with_task(
        r#"paths <- File.walk(path);
           names <- File.list(path);
           texts <- Task.traverse(File.read, paths);
           shown <- Command.run("cat", paths);
           Task.traverse(fn(it) => File.rename(it, it +++ ".old"), paths);
           Task.traverse(fn(it) => File.remove(it +++ ".old"), List.drop(1, paths));
           Task.succeed((List.map(Bytes.to_hex << Bytes.from_path, names), texts, shown.output))"#,
    );
    let top = folder.path.join(OsStr::from_bytes(b"d\xff"));
    fs::create_dir(&top).unwrap();
    // The last is the UTF-8 of what stands for the first.
    for (name, text) in [(&b"\xe9"[..], "a"), (b"\xea", "b"), ("\u{10fee9}".as_bytes(), "c")] {
        fs::write(top.join(OsStr::from_bytes(name)), text).unwrap();
    }
    folder
        .run_script(r#"coalvm Main.coalb "$(printf 'd\377')""#)
        .prints("([\"e9\", \"ea\", \"f48fbba9\"], [\"a\", \"b\", \"c\"], \"abc\")\n");
    let left: Vec<_> = top.read_dir().unwrap().map(|entry| entry.unwrap().file_name()).collect();
    assert_eq!(left, [OsStr::from_bytes(b"\xe9.old")]);
}

#[test]
fn a_walk_skips_pipes_and_names_a_folder_that_it_cannot_read() {
    let folder = with_task(
        "found <- Task.lift(File.walk_readable(path));
         Task.lift(IO.println((found.files, List.length(found.errors))));
         File.walk(path)",
    );
    // Not even the superuser can use a path that is longer than the system's limit.
    let long = "d".repeat(250);
    let script = format!(
        "mkdir top top/{long} && touch top/z && mkfifo top/pipe && cd top &&
         for i in $(seq 18); do mkdir next && mv {long} next && mv next {long}; done &&
         cd .. && coalvm Main.coalb top; rm -r top"
    );
    let output = folder.run_script(&script).succeeds().output;
    assert!(output.starts_with(&format!("([\"top/z\"], 1)\ntop/{long}/")), "{output}");
    assert!(output.ends_with("d: File name too long\n"), "{output}");
}

#[test]
fn a_file_is_replaced_whole_or_not_at_all() {
    for task in [r#"File.write(path, "new")"#, r#"File.copy("Main.coal", path)"#] {
        let folder = with_task(task);
        let before = folder.write("kept.txt", "old").snapshot();
        let output = folder.run_without_file_quota("coalvm Main.coalb kept.txt").succeeds().output;
        assert!(output.starts_with("kept.txt: File too large"), "{output}");
        assert_eq!(folder.snapshot(), before);
    }
}

#[test]
fn the_names_of_streams_mean_those_streams() {
    let folder = with_task(
        r#"first <- Task.lift(IO.readln());
           Task.lift(IO.print(first));
           File.write(path, "b");
           File.append_bytes(path, Bytes.from_list([99]));
           File.copy("part.txt", path);
           File.copy("/dev/stdin", path);
           File.read_lines("/dev/stdin")"#,
    );
    folder.write("part.txt", "d").write("in.txt", "a\ne");
    for name in ["/dev/stdout", "/dev/fd/1", "log"] {
        let script = format!("printf 0 >log; coalvm Main.coalb {name} <in.txt >>log; cat log");
        folder.run_script(&script).prints("0abcde[]\n");
    }
}

#[test]
fn bytes_pass_through_the_streams_as_they_are() {
    let folder = with_task(
        "Task.lift(do {
           start <- IO.read_bytes(2);
           line <- IO.readln();
           rest <- IO.read_all_bytes();
           IO.write_error_bytes(Bytes.from_string(line));
           IO.write_bytes(rest <> start);
         })",
    );
    folder.write("in", b"\xef\xbb\xef\xbb\xbfa\n\0\xff\r\n");
    let outcome = folder.run_script("coalvm --sandbox Main.coalb <in >out");
    assert_eq!(outcome.succeeds().errors, "\u{feff}a");
    assert_eq!(fs::read(folder.path.join("out")).unwrap(), b"\0\xff\r\n\xef\xbb()\n");
}

#[test]
fn lines_and_copies_need_little_memory_where_a_whole_read_is_refused() {
    let folder = with_task(&format!(
        r#"count <- {COUNT_LINES}; Task.lift(IO.println(count));
           File.copy(path, "copy.txt"); File.read("copy.txt")"#
    ));
    folder.write("big.txt", "a line of text\n".repeat(200_000));
    let refusal = "it reaches the limit of 524288 bytes for what is read at once";
    let run = |name: &str| folder.run(&format!("coalvm --max-memory 1M Main.coalb {name}"));
    run("big.txt").prints(&format!("200000\ncopy.txt: {refusal}\n"));
    folder.write("wide.txt", "a".repeat(600_000));
    run("wide.txt").prints(&format!("wide.txt: {refusal}\n"));
}

#[test]
fn a_listing_keeps_to_the_limits() {
    let folder = with_task("names <- File.list(path); Task.succeed(List.length(names))");
    for number in 0..2000 {
        folder.write(&format!("many/{number:0250}"), "");
    }
    folder.run("coalvm Main.coalb many").prints("2000\n");
    folder.run("coalvm --fuel 5000 Main.coalb many").ends(70, &["out of fuel"]);
    let output = folder.run("coalvm --max-memory 1M Main.coalb many").succeeds().output;
    assert!(output.ends_with("for what is read at once\n"), "{output}");
}

#[test]
fn endless_files_end_in_an_error_or_at_a_limit() {
    let folder = with_task(COUNT_LINES);
    folder
        .run("coalvm Main.coalb /dev/zero")
        .prints("/dev/zero: this is binary data, or UTF-16 without a byte-order mark\n");
    for source in ["yes", "yes | tr -d '\\n'"] {
        let script = format!("{source} | coalvm --fuel 100000 Main.coalb /dev/stdin");
        folder.run_script(&script).ends(70, &["out of fuel"]);
    }
    folder.run_script("mkfifo pipe; seq 3 >pipe & coalvm Main.coalb pipe; wait").prints("3\n");
    let folder = with_task("File.read_bytes(path)");
    folder.run("coalvm --fuel 100000 Main.coalb /dev/zero").ends(70, &["out of fuel"]);
}

#[test]
fn a_file_that_grows_while_it_is_read_ends_even_as_standard_input() {
    let folder =
        with_task(r#"File.for_each_line(fn(line) => File.append("log", line +++ "\n"), path)"#);
    for name in ["log", "/dev/stdin"] {
        folder.write("log", "a\nb\n");
        let script = format!("coalvm --fuel 100000 Main.coalb {name} <log; cat log");
        folder.run_script(&script).prints("()\na\nb\na\nb\n");
    }
}

#[test]
fn the_text_before_a_flaw_costs_fuel() {
    let folder = with_task(COUNT_LINES);
    folder.write("flawed", [&[b'a'; 640_000][..], b"\xff"].concat());
    let run = |fuel: u32| folder.run(&format!("coalvm --fuel {fuel} Main.coalb flawed"));
    run(11_000).prints("flawed: line 1 is not valid UTF-8, at byte offset 640000\n");
    run(10_050).ends(70, &["out of fuel"]);
}

#[test]
fn a_change_that_the_fuel_cannot_pay_for_is_not_made() {
    let folder = with_task(r#"File.copy(path, "copy"); File.remove_tree("tree")"#);
    folder.write("large", "a".repeat(640_000)).write("small", "a");
    for number in 0..100 {
        folder.write(&format!("tree/{number}"), "");
    }
    folder.run("coalvm --fuel 2000 Main.coalb large").ends(70, &["out of fuel"]);
    assert!(!folder.path.join("copy").exists());
    folder.run("coalvm --fuel 2000 Main.coalb small").ends(70, &["out of fuel"]);
    assert_eq!(fs::read_dir(folder.path.join("tree")).unwrap().count(), 100);
}

#[test]
fn a_tree_whose_path_ends_in_a_dot_is_kept() {
    let folder = with_task("File.remove_tree(path)");
    folder.write("tree/a/b", "");
    for path in ["tree/.", "tree/./", "tree/a/.."] {
        let refusal = format!("{path}: a tree that is named `/`, `.` or `..` is not removed\n");
        folder.run(&format!("coalvm Main.coalb {path}")).prints(&refusal);
    }
    assert!(folder.path.join("tree/a/b").exists());
}

#[test]
fn reading_lines_leaves_no_file_open() {
    let folder = with_task(
        r#"let count(name) = File.reduce_lines(fn(_, n) => n + 1, 0, name);
           let round(_) = Task.do { Task.lift(count("bad.txt")); Task.lift(count(".")); count(path) };
           counts <- Task.traverse(round, List.replicate(100, ()));
           Task.succeed(List.sum(counts))"#,
    );
    folder.write("bad.txt", b"a\n\xff\n").write("good.txt", "a\nb\n");
    folder.run_script("ulimit -n 16; coalvm --max-memory 1M Main.coalb good.txt").prints("200\n");
}

#[test]
fn the_repl_replays_files_and_commands_without_touching_them_again() {
    let folder = Folder::new();
    let entries = [
        r#"a <- File.append("log", "1\n")"#,
        r#"b <- File.read_lines("log")"#,
        r#"c <- Command.run("sh", ["-c", "echo 2 >>log; cat log"])"#,
        r#"d <- File.read("absent") |. Task.map_error(File.describe)"#,
        r#"e <- File.walk(".")"#,
        r#"f <- File.rename("log", "moved")"#,
        r#"g <- IO.write_bytes(Bytes.from_string("once"))"#,
        "IO.println((Result.is_ok(a), Result.to_option(b), Result.to_option(c), d))",
        "IO.println((Result.to_option(e), Result.is_ok(f), g))",
    ];
    let output = folder.run_with_input("coal repl", entries.join("\n")).succeeds_quietly().output;
    let expected = r#"(true, Some(["1"]), Some({ errors = "", output = "1\n2\n", status = 0 }), Err("absent: No such file or directory"))
(Some(["./log"]), true, ())
"#;
    assert!(output.ends_with(expected), "{output}");
    assert_eq!(output.matches("once").count(), 1, "{output}");
    assert_eq!((folder.read("moved"), folder.has("log")), ("1\n2\n".into(), false));
}
