//! Snapshots of syntax errors, each with its source.

use std::fmt::Write;

use insta::assert_snapshot;

use super::{Outcome, parse_definitions, parse_file};

/// Compares each source and its message with a snapshot. A fix must leave a source that parses.
fn check<S: AsRef<[u8]>>(name: &str, sources: &[S], parse: impl Fn(&S) -> Outcome) {
    let mut report = String::new();
    for source in sources {
        let parsed = parse(source);
        let shown = String::from_utf8_lossy(source.as_ref());
        let shown = format!("{:?}", &shown[..shown.floor_char_boundary(80)]);
        assert_eq!(parsed.diagnostics.len(), 1, "{shown}\n{}", parsed.rendered());
        for fix in &parsed.diagnostics[0].fixes {
            let mut text = parsed.sources[fix.span.file].text().to_owned();
            text.replace_range(fix.span.range(), &fix.replacement);
            assert_eq!(parse_file(text).rendered(), "", "after the fix of {shown}");
        }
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
        "let a = { x, y }",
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
        "let a = match(b) {}",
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
        "module Main {\r\n\tlet a = (\"漢字🦉\",\t?)\r\n}".to_owned(),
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
