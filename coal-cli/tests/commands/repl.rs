//! `coal repl` on piped input.

use serde_json::json;

use crate::support::{Folder, Outcome, assert_holds};

/// Runs a transcript, in which a line that starts with `> ` is input and any other is output.
#[track_caller]
fn replay(folder: &Folder, transcript: &str) -> Outcome {
    let lines = transcript.trim().lines().map(str::trim_start);
    let (input, output): (Vec<_>, Vec<_>) = lines.partition(|line| line.starts_with('>'));
    let input: String = input.iter().flat_map(|line| [line.get(2..).unwrap_or(""), "\n"]).collect();
    let output: String = output.iter().flat_map(|line| [line, "\n"]).collect();
    folder.run_with_input("coal repl", input).succeeds().prints(&output)
}

#[track_caller]
fn check(transcript: &str) {
    replay(&Folder::new(), transcript).succeeds_quietly();
}

#[test]
fn an_expression_prints_its_value_and_type() {
    check(
        r#"
        > 1 + 2
        3 : int32
        > ("é", [1.5], { a = Some('x') }); // a comment
        ("é", [1.5], { a = Some('x') }) : (string, List<double>, { a : Option<char> })
        > []
        [] : List<a>
        > let n = 3 in n * n
        9 : int32
        > List.reverse([true, false])
        [false, true] : List<bool>
        > not
        <function> : bool -> bool
        > Some(not)
        <value> : Option<bool -> bool>
        > :type IO.readln
        IO.readln : unit -> IO<string>
    "#,
    );
}

#[test]
fn updates_interpolations_and_qualified_blocks_are_entries() {
    check(
        r#"
        > let n = true
        n : bool
        > { { n, m = 'm' } with
        >   m = () }
        { m = (), n = true } : { m : unit, n : bool }
        > not({ { n } with n = false }.n)
        true : bool
        > $"a ( {n}
        > :quit {
        >   List.reverse([n, false])
        > } \{"
        "a ( true\n:quit [false, true] {" : string
        > Result.do {
        >   x <- Ok(n);
        >   Err(x) : Result<unit, bool>
        > }
        Err(true) : Result<unit, bool>
    "#,
    );
}

#[test]
fn an_alias_stays_until_another_import_takes_its_name() {
    check(
        r#"
        > import namespace List as L
        > L.reverse([true, false])
        [false, true] : List<bool>
        > import namespace String as L let back = L.reverse("ab")
        back : string
        > import namespace String as IO
        > text <- pure(IO.reverse(L.reverse(back)))
        text : string
        > import namespace IO
        > IO.println(text)
        ba
    "#,
    );
}

#[test]
fn an_action_runs_and_shares_the_input() {
    check(
        r#"
        > import IO(print, readln, return)
        > print("no line break")
        no line break
        > readln()
        > not an entry
        "not an entry" : string
        > do { print("ran"); return(not) }
        ran
        <function> : bool -> bool
        > let greet = print("hi")
        greet : IO<unit>
        > greet
        hi
    "#,
    );
}

#[test]
fn a_redefinition_leaves_earlier_definitions_as_they_were() {
    check(
        r#"
        > let n : int32 = 1
        n : int32
        > fun old() = n
        old : unit -> int32
        > let n = n + 1
        n : int32
        > let (n, m) = ("new", n)
        m : int32
        n : string
        > (old(), m, n)
        (1, 2, "new") : (int32, int32, string)
        > type Light = Red | Green
        > let stop = Red
        stop : Light
        > type Light = Off
        > type Wine = Red | White
        > (stop, Red)
        (Red, Red) : (Light, Wine)
        > import List(head)
        > import String(head)
        > head("a")
        Some('a') : Option<char>
    "#,
    );
}

#[test]
fn types_of_one_name_are_told_apart_without_the_modules_of_entries() {
    let transcript = r#"
        > type T = A
        > let old = A
        old : T
        > type T = B
        > (old, B)
        (A, B) : (T/1, T/3)
        > :type [(old, B)]
        [(old, B)] : List<(T/1, T/3)>
        > let pair = (old, B)
        pair : (T/1, T/3)
        > old == B
        > old == A
    "#;
    let causes = ["expected `T/1`, found `T/3`", "the later is higher", "went out of scope"];
    let errors = replay(&Folder::new(), transcript).ends(0, &causes).errors;
    assert!(!errors.contains("Repl") && !errors.contains("import "), "{errors}");
}

#[test]
fn a_misspelt_name_is_compared_with_all_that_is_in_scope() {
    let transcript = "
        > import List(reverse)
        > type Light = Amber
        > fun square(n : int32) = n * n
        square : int32 -> int32
        > sqare(revrse([Ambre]))
        > import List(length) type Light = Red fun size(_ : Light) = sqare(1)
    ";
    let causes = ["did you mean `square`?", "did you mean `reverse`?", "did you mean `Amber`?"];
    let errors = replay(&Folder::new(), transcript).ends(0, &causes).errors;
    assert_eq!(errors.matches("error[").count(), 4, "{errors}");
}

#[test]
fn a_command_without_its_colon_is_pointed_to_unless_it_is_a_name() {
    let transcript = "
        > quit
        > let quit = true
        quit : bool
        > quit
        true : bool
    ";
    replay(&Folder::new(), transcript).ends_with_line(0, &["`:quit` leaves"]);
}

#[test]
fn traits_instances_and_cotypes_persist() {
    let transcript = r#"
        > trait Named<a> { name : a -> string }
        > instance Named<bool> { fun name(_) = "first" }
        > instance Named<char> { fun name(_) = "char" }
        > name(true)
        "first" : string
        > instance Named<bool> { fun name(_) = "second" }
        > (name(true), name('c'))
        ("second", "char") : (string, string)
        > cotype Counter = { Count : int32, Next : Counter }
        > unfold from(n : int32) : Counter { Count = n, @Next = n + 1 }
        from : int32 -> Counter
        > from(5).Next.Count
        6 : int32
    "#;
    replay(&Folder::new(), transcript).ends_with_line(0, &["an earlier instance is replaced"]);
}

#[test]
fn a_named_action_has_its_effects_once() {
    let folder = Folder::new();
    let transcript = r#"
        > import IO(append_file, println, random, read_file, readln, return)
        > add <- do { println("name?"); name <- readln(); return(fn(text) => text +++ name) }
        > Ada
        name?
        add : string -> string
        > (old, _) <- do { _ <- append_file("log", add("+")); log <- read_file("log"); return((log, ())) }
        old : Result<string, FileIOError>
        > old <- do { _ <- append_file("log", "!"); return(old) }
        old : Result<string, FileIOError>
        > (add("Hi, "), old)
        ("Hi, Ada", Ok("+Ada")) : (string, Result<string, FileIOError>)
    "#;
    replay(&folder, transcript).succeeds_quietly();
    assert_eq!(folder.read("log"), "+Ada!");

    let output = folder.run_with_input("coal repl", "r <- IO.random()\nr\nr\n").output;
    let lines: Vec<_> = output.lines().collect();
    assert!(matches!(lines[..], [_, first, second] if first == second), "{output}");
}

#[test]
fn an_unfinished_entry_goes_on() {
    check(
        r#"
        > fun twice(n : int32) =
        >   let m = n in
        >   m * 2
        twice : int32 -> int32
        > [twice(1), /* ] */
        >
        >   "(" |. String.length |. Nat.unpack]
        [2, 1] : List<int32>
        > fun flip
        >   | true => false
        >   | false => true
        > flip(true)
        flip : bool -> bool
        false : bool
        > type Size =
        >   | Small
        >   | Large
        >
        > Large
        Large : Size
    "#,
    );
}

#[test]
fn an_open_string_goes_on() {
    check(
        r#"
        > String.length("a
        >
        > :quit)"
        > )
        9 : nat
        > "a
        > b" +++ "c
        > "
        "a\nbc\n" : string
    "#,
    );
}

#[test]
fn a_doc_comment_a_pattern_and_a_type_command_go_on() {
    let input = "/** Mine. */\nlet x = true\n:doc x\n(_,\ny) <- IO.return((1, x))\n:type x &&\ny";
    let output = "x : bool\nlet x : bool\n    Mine.\ny : bool\nx &&\ny : bool\n";
    Folder::new().run_with_input("coal repl", input).succeeds_quietly().prints(output);
}

#[test]
fn an_entry_that_cannot_be_finished_ends_with_its_block() {
    let entries = [
        "(1 2",
        "not([true)",
        "String.length(abc\")",
        "[1,\n  2 3,",
        "[1,\n2 3,\nIO.println(4)\n",
        "do {\n  1 2;\n\n  IO.println(3)\n}",
        "[1,\n:type",
    ];
    for entry in entries {
        let outcome = Folder::new().run_with_input("coal repl", format!("{entry}\ntrue\n"));
        let errors = outcome.prints("true : bool\n").errors;
        assert_eq!(errors.matches("error[").count(), 1, "{entry}\n{errors}");
    }
}

#[test]
fn an_entry_may_have_very_many_lines() {
    let input = format!("List.length([\n{}])\ntrue", "(true, \"]\n\"\n),\n".repeat(5000));
    Folder::new().run_with_input("coal repl", input).prints("5000 : nat\ntrue : bool\n");
}

#[test]
fn an_error_shows_only_the_entry_and_loses_nothing() {
    let transcript = r#"
        > let n : int32 = 1
        n : int32
        > let n : string = true
        > import Absent(n)
        > n <- System.exit(3)
        > n <- Some(1)
        > fun huge(base : bignum) = base ^ 100000000000 + 1
        huge : bignum -> bignum
        > huge(7)
        > :nonsense
        > n +
        >
        > type T = A
        > type T = B
        > A
        > import List
        > n
        1 : int32
        > [n
    "#;
    let causes = [
        "<repl>:1:18",
        "1 | let n : string = true\n",
        "Absent",
        "status 3",
        "<repl>:1:6",
        "memory",
        "in huge (<repl>:1)",
        ":nonsense",
        "expected an expression",
        "not closed",
    ];
    let errors = replay(&Folder::new(), transcript).ends(0, &causes).errors;
    assert!(!errors.contains("repl_") && !errors.contains("Repl"), "{errors}");
}

#[test]
fn a_hole_tells_its_type_and_faults_when_it_is_needed() {
    let transcript = "
        > fun pick(flag : bool) = if (flag) then ?later else 'a'
        pick : bool -> char
        > pick(false)
        'a' : char
        > pick(true)
        > :type ?
        ? : a
    ";
    let causes = ["`?later` needs a value of type `char`", "flag : bool", "`?later` at <repl>:1"];
    let errors = replay(&Folder::new(), transcript).ends(0, &causes).errors;
    assert!(!errors.contains("repl_") && !errors.contains("Repl"), "{errors}");
}

#[test]
fn documentation_is_found_in_scope_and_in_the_library() {
    let input = "/** Mine. */ let x = 1\n:doc x\n:doc sort\n:doc List.head\n:doc Math\n:doc map\n:help\n:q\n7";
    let output = Folder::new().run_with_input("coal repl", input).succeeds_quietly().output;
    assert_holds(&output, &["Mine.", "// in List\nfun sort(", "fun head(", "  sqrt : ", ":reload"]);
    assert_eq!(output.matches("Applies a function to each value").count(), 1, "{output}");
    assert!(!output.contains("7 : int32"));
}

#[test]
fn a_project_is_seen_as_it_was_until_it_is_reloaded() {
    let project = Folder::new().project("app", json!({}));
    project.write("src/Shop/Price.coal", "module Shop.Price { let price : int32 = 3 }");
    project
        .write("notes/Note.coal", "module Note { import Shop.Price(price) let total = price * 2 }");
    let transcript = r#"
        > import Shop.Price(price)
        > :load ../notes/Note.coal
        > _ <- IO.write_file("Shop/Price.coal", "module Shop.Price { broken }")
        > :reload
        > (price, total)
        (3, 6) : (int32, int32)
        > _ <- IO.write_file("Shop/Price.coal", "module Shop.Price { let price : int32 = 5 }")
        > :reload
        > :load Absent.coal
        > (price, total)
        (5, 10) : (int32, int32)
    "#;
    replay(&project.folder("src"), transcript).ends(0, &["src/Shop/Price.coal:1:", "Absent.coal"]);
}

#[test]
fn input_may_come_from_any_editor() {
    let input = b"\xef\xbb\xbf1 +\r\n 1\r\n\"caf\xe9\"\r\n3";
    let outcome = Folder::new().run_with_input("coal repl", input).ends_with_line(0, &["UTF-8"]);
    outcome.prints("2 : int32\n3 : int32\n");
}
