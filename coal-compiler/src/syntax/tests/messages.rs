//! Snapshots of syntax errors, each with its source.

use std::fmt::Write;

use insta::assert_snapshot;

use super::{Outcome, parse_definitions, parse_file};

/// Checks that there is one error, and that each of its fixes leaves a source that parses.
fn check_fixes(parsed: &Outcome) {
    assert_eq!(parsed.diagnostics.len(), 1, "{}", parsed.rendered());
    for fix in &parsed.diagnostics[0].fixes {
        let mut text = parsed.sources[fix.span.file].text().to_owned();
        text.replace_range(fix.span.range(), &fix.replacement);
        assert_eq!(parse_file(text).rendered(), "", "after the fix of:\n{}", parsed.rendered());
    }
}

/// Compares each source and its message with a snapshot.
fn check<S: AsRef<[u8]>>(name: &str, sources: &[S], parse: impl Fn(&S) -> Outcome) {
    let mut report = String::new();
    for source in sources {
        let parsed = parse(source);
        let shown = String::from_utf8_lossy(source.as_ref());
        let shown = format!("{:?}", &shown[..shown.floor_char_boundary(80)]);
        check_fixes(&parsed);
        writeln!(report, "---- {shown}\n{}", parsed.rendered()).unwrap();
    }
    assert_snapshot!(name, report, "");
}

#[test]
fn encodings() {
    let files: [&[u8]; 6] = [
        b"module Main { let name = \"caf\xE9\" }",
        b"m\0o\0d\0u\0l\0e\0",
        b"\xFF\xFEm\0\x00\xD8o\0",
        b"\xFF\xFE\0\0m\0\0\0",
        b"\x7FELF\x02\x01\0\0\xFF",
        b"module Main { \0 }",
    ];
    check("encodings", &files, |file| parse_file(file));
}

#[test]
fn characters_and_literals() {
    let sources = [
        "let a = “text”",
        "let a = ‘c’",
        "let a = \"text”",
        "let a = 1 − 2",
        "let a =\u{200B} 1",
        "let a = \\x -> x",
        "-- a note\nlet a = 1",
        "let a = 1 # a note",
        "let a = f(\"one)\nlet b = \"two\"",
        "let a = 1 /* a note",
        "let a = 1 /* a /* b */ c */",
        "{- a note -}",
        r#"let a = "C:\users""#,
        r#"let a = "\xD800""#,
        "let a = 'ab'",
        "let a = 'b",
        "let a' = 1",
        "fun f(x') = x'",
        "let a = 12px",
        "let a = 1 `max` 2",
    ];
    check("characters_and_literals", &sources, |source| parse_definitions(source));
}

#[test]
fn expressions() {
    let sources = [
        "let a = if b then c\nlet d = 1",
        "let a = if (b) c else d",
        "let a = if (b = 1) then c else d",
        "fun f() =\n  let a = 1\n  a + 1",
        "fun f() =\n  let a = 1\n      b = 2\n  in a",
        "let a = fn(x) -> x",
        "let a = fun(x) => x",
        "let a = f(1, g(2)\nfun b() = 1",
        "let a = [1, 2)",
        "let a = [1 2]",
        "let a = f(1))",
        "let a = max 1 2",
        "let a = { x: 1 }",
        "let a = { point | x = 3 }",
        "let a = case b of _ -> 1",
        "let a = b = c",
        "let a = pair.0",
        "let a = b |> f",
        "let a = b >>= f",
        "let a = reduce((+), 0)",
        "let a = b : int32 + 1",
        "let a = 1 < 2 < 3",
        "let a = b + c <> d",
        "let a = match(b, c) { | _ => 1 }",
        "let a = match b { | _ => 1 }",
        "let a = match(b) { | 1 | 2 => 3 }",
        "let a = match(b) { | n if (n > 0) => 3 }",
        "let a = match(b) { | Some x => 3 }",
        "let a = match {}",
        "let a = do {\n  f()\n  g()\n}",
        "let a = do { x <- f(); }",
        "fun f() = x <- g()",
        "fun f() = g(); h()",
        "fun f() = let when = 1 in 2",
        "fun f(string) = 1",
    ];
    check("expressions", &sources, |source| parse_definitions(source));
}

#[test]
fn definitions() {
    let sources = [
        "def f() = 1",
        "f : int32",
        "limit = 4",
        "f(x) = x",
        "fun f() { 1 }",
        "fun f() -> int32 = 1",
        "fun f(a, b) => 1",
        "fun f = 1",
        "fun Area(x) = 1",
        "fun f | 1, 2 => 3 | _ => 4",
        "let f(x) = x",
        "let (a, b) = (1, 2)",
        "type shape = Dot",
        "type Point = { x : int32 }",
        "type alias Row = [int32]",
        "trait T<a> { fun m(x) = x }",
        "import List\nlet a = 1",
        "let a = 1\nimport List(map)",
    ];
    check("definitions", &sources, |source| parse_definitions(source));
}

/// Each line is a slip, and then some words of the advice that it must get.
const HABITS: &str = r#"
    import List exposing (map)                    // remove the `exposing`
    import List as L                              // import namespace
    import List.map                               // import List(map, filter)
    import Option(Option(..))                     // all its constructors
    pub fun f() = 1                               // what its header lists
    struct P { x : int32 }                        // type alias Point
    type T = A | B deriving (Show)                // without being asked
    type T = A(x : int32)                         // may be a record
    trait T<a> : P<a> {}                          // parents are named by `with`
    trait T<a, b> {}                              // one parameter
    fun f<a>(x : a) = x                           // need no declaration
    let rec f = 1                                 // with `fold`
    let a = let mut b = 1 in b                    // values never change
    (* a note *)                                  // /* ... */
    let a = 1 (* a note *)                        // /* ... */
    let a : List(int32) = []                      // in angle brackets
    let a : int32 list = []                       // in angle brackets
    let a : int32 * int32 = b                     // the type of a tuple
    let a = |x| x                                 // fn(x) => x + 1
    let a = map(x => x, b)                        // fn(x) => x + 1
    let a = fun x -> x                            // fn(x) => ...
    let a = map((+ 1), b)                         // both its operands
    let a = map((1 +), b)                         // both its operands
    let a = map(.name, b)                         // record.name
    let a = f <$> b                               // map(f, x)
    let a = .5                                    // `0.5`
    let a = b +. c                                // write `+`
    let a = b mod 2                               // write `%`
    let a = b @ c                                 // write `++`
    let a = b as double                           // no casts
    let a = b[0]                                  // no indexing
    let a = [1..9]                                // List.range
    let a = ...                                   // write the hole `?`
    let a = if (b) then ... else 1                // write the hole `?`
    let a = f(_, 1)                               // write the hole `?`
    let a = [1, ...b]                             // x :: items
    let a = { b with x += 1 }                     // x = r.x + 1
    let a = $"{{ x: {b} }}"                       // the braces themselves
    let a = $"{{\"x\": {b}}}"                     // the braces themselves
    let a = $"{{ x, y = }}"                       // a record is written
    let a = $"{{ b with x = }}"                   // a record update
    let a = $"{f(\"b\")}"                         // plain quotes
    let a = match(b) { | $"{c}" => 1 }            // computes nothing
    let a = match(b) { | Some(n + 1) => 1 }       // computes nothing
    let a = fold(b) { | Node(*@c) => 1 }          // `@*name`
    let a = fold(b) { | Node(@c*) => 1 }          // `@*name`
    let a = [x | x <- b]                          // comprehension
    let a = { x = 1, ..b }                        // { x = 1 | r }
    let a = { ...b, x = 1 }                       // { r with x = 1 }
    let a = { b | x = 1 }                         // { r with x = 1 }
    let a = { b.x = 1 }                           // { r with x = 1 }
    let a = b { x = 1 }                           // { r with x = 1 }
    let a = f(b with { x = 1 })                   // { r with x = 1 }
    let a = b with x = 1                          // { r with x = 1 }
    let a = do { b.x = 1; b }                     // { r with x = 1 }
    let a = { b with x: 1 }                       // write `=`
    let a = { b with x.y }                        // needs its value
    let a = f"{b} items"                          // write `$`
    let a = `${b} items`                          // with values in it
    let a = "items: " +++ ${b}                    // with values in it
    let a = "\(b) items"                          // with values in it
    let a = $"{} items"                           // between the braces
    let a = $"{b:.2f}"                            // to_fixed
    let a = { let b = 1; b }                      // braces make a record
    let a = return b                              // pure(x)
    let a = for x in b { x }                      // no loops
    let a = println!(b)                           // remove the `!`
    let a = do { b = 1; c }                       // let x = value;
    let a = match(b) { 0 => 1, _ => 2 }           // write `|`
    let a = match(b) { | all@(x :: _) => 1 }      // pattern as name
    let a = match(b) { | { x, .. } => 1 }         // { x | _ }
    let a = match(b) { | [x, ..rest] => 1 }       // x :: rest
    let a = match(b) { | Node(x, ..) => 1 }       // write `_`
"#;

#[test]
fn habits_from_other_languages_get_what_to_write() {
    for line in HABITS.trim().lines() {
        let (source, advice) = line.split_once(" // ").unwrap();
        let parsed = parse_definitions(source.trim());
        check_fixes(&parsed);
        let rendered = parsed.rendered();
        let help = rendered.split_once("= help:").map_or("", |(_, help)| help);
        assert!(help.contains(advice), "no {advice:?} in:\n{rendered}");
    }
}

#[test]
fn interpolations_and_updates() {
    let sources = [
        r#"let a = $"{b} items"#,
        "let a = f($\"{b} items)\n  let c = \"d\"",
        "let a = $\"{b} items\n  let c = match(d) { | _ => 1 }",
        "let a = $\"{b items}\"",
        "let a = $\"{b\"\n  let c = \"d\"",
        "let a = $\"open: {\"",
        r#"let a = $"{b}}""#,
        r#"let a = $"{b} \q""#,
        r#"let a = "\{b""#,
        "let a = { b with }",
        "let a = { b c with x = 1 }",
        "let a = { b with x = 1 | c }",
        "let a = Result.do {}",
        "let a = fold(b) { | C(@*) => 1 }",
        "import namespace List as l",
    ];
    check("interpolations_and_updates", &sources, |source| parse_definitions(source));
}

#[test]
fn modules() {
    let files = [
        "",
        "fun main() = 1\n",
        "module main {}",
        "module Main where",
        "module Main {\n  let a = 1\n",
        "module Main {\n  let a = match(b) {\n    | _ => 1\n}\n",
        "module Main {\n  let a = 1 }\n  let b = 2\n}\n",
    ];
    check("modules", &files, |file| parse_file(file));
}

#[test]
fn excerpts() {
    let files = [
        "module Main {\r\n\tlet a = (\"漢字🦉\",\t~)\r\n}".to_owned(),
        "module Main {\r  let a = (1,\r    2]\r}".to_owned(),
        "module Main { let a = (\"\u{1b}[2J\u{202E}\", \u{7}) }".to_owned(),
        format!("module Main {{ let a = [{0}{0}1) let b = [{0}] }}", "\"é\", ".repeat(500)),
        format!("module Main {{\n  let a = [\n{}  1)\n}}", "    1,\n".repeat(500)),
    ];
    check("excerpts", &files, |file| parse_file(file));
}

#[test]
fn json() {
    let parsed = parse_definitions("let é = fn(x) -> x");
    assert_snapshot!(parsed.diagnostics[0].to_json(&parsed.sources));
}
