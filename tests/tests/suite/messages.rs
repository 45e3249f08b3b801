//! Every code of a message has a section in `docs/errors.md`, an example and a snapshot.

use std::collections::BTreeSet;
use std::fmt::Write;
use std::path::Path;

use coal_compiler::{Compilation, Loader, Options, Source, compile};

const PAGE: &str = include_str!("../../../docs/errors.md");

/// Each code with the Coal blocks of its section, as whole modules.
fn sections() -> impl Iterator<Item = (&'static str, Vec<String>)> {
    let module = |block: &str| match block.split_once("```").unwrap().0.split_once('\n').unwrap().1
    {
        whole if whole.starts_with("module ") => whole.to_owned(),
        inside => format!("module Main {{\n{inside}}}\n"),
    };
    let sections = PAGE.split("\n## ").filter(|section| is_code(&section[..5]));
    sections
        .map(move |section| (&section[..5], section.split("```coal").skip(1).map(module).collect()))
}

fn is_code(text: &str) -> bool {
    text.len() == 5
        && ["E0", "H0", "W0"].iter().any(|start| text.starts_with(start))
        && text[1..].bytes().all(|byte| byte.is_ascii_digit())
}

/// A program for each code whose cause the page cannot show as one small module.
fn unshown_example(code: &str) -> Option<Vec<u8>> {
    let main = |inside: &str| format!("module Main {{\n{inside}\n}}\n").into_bytes();
    let chain = |count, link: fn(usize, usize) -> String| {
        (1..=count).map(|n| link(n, n - 1)).collect::<String>()
    };
    Some(match code {
        "E0101" => b"module Main { let drink = \"caf\xE9\" }".into(),
        "E0115" => b"let answer = 42\n".into(),
        "E0202" => main("import namespace Locked"),
        "E0203" => b"module Shop {}\n".into(),
        "E0204" => main("import namespace Hen"),
        "E0217" => main("fun mian() = 1"),
        "E0219" => main("import namespace AB.Twin"),
        "E0309" => main("import namespace Sums\nlet three = Sums.do { x <- 1; x + 2 }"),
        "E0700" => vec![0; (1 << 30) + 1],
        "E0701" => main(&format!("let deep = {}1{}", "(".repeat(6000), ")".repeat(6000))),
        "E0702" => main(&format!(
            "type alias T0<a> = (a, a)\n{}",
            chain(20, |n, m| format!("type alias T{n}<a> = T{m}<T{m}<a>>\n"))
        )),
        "E0711" => main(&format!(
            "import IO(println)\nimport Coal.Show(show)\nfun f0(x) = show(x)\n{}fun main() = println(f30(true))",
            chain(30, |n, m| format!("fun f{n}(x) = f{m}(Some(x)) +++ f{m}([x])\n"))
        )),
        "E0712" => main(&pigeonholes(9)),
        "H0201" => main(""),
        _ => return None,
    })
}

/// Clauses that cover every value only because `holes + 1` pigeons cannot each have their own hole.
fn pigeonholes(holes: usize) -> String {
    let clause = |cell: &dyn Fn(usize, usize) -> &'static str| {
        let cells = (0..=holes).flat_map(|pigeon| (0..holes).map(move |hole| cell(pigeon, hole)));
        format!("\n| {} => 0", cells.collect::<Vec<_>>().join(", "))
    };
    let mut text = "fun f".to_owned();
    for one in 0..=holes {
        text += &clause(&|pigeon, _| if pigeon == one { "false" } else { "_" });
        for (other, shared) in (0..one).flat_map(|other| (0..holes).map(move |hole| (other, hole)))
        {
            text += &clause(&|pigeon, hole| {
                if hole == shared && [one, other].contains(&pigeon) { "true" } else { "_" }
            });
        }
    }
    text
}

/// A module `Main`, which is handed over and not copied, and others for it to import.
struct Example {
    main: std::cell::Cell<Vec<u8>>,
    /// Whether `Hen` is expected to be part of the program.
    expects_hen: bool,
}

impl Loader for Example {
    fn load(&self, module: &str) -> Result<Option<Source>, String> {
        let bytes = match module {
            "Main" => self.main.take(),
            "Hen" => b"module Hen { import namespace Main }".into(),
            "Sums" => b"module Sums { fun bind(a : int32, b : int32) = a + b }".into(),
            "Locked" => return Err("cannot read Locked.coal: Permission denied".into()),
            _ => return Ok(None),
        };
        Ok(Some(Source { name: format!("{module}.coal"), bytes }))
    }

    fn files_besides(&self, _used: &[&str]) -> Vec<Source> {
        self.load("Hen").into_iter().flatten().filter(|_| self.expects_hen).collect()
    }

    fn packages(&self) -> Vec<String> {
        vec!["a-b".into(), "aB".into()]
    }

    fn load_from(&self, package: &str, module: &str) -> Result<Option<Source>, String> {
        let name = format!("{package}/Twin.coal");
        Ok((module == "Twin").then(|| Source { name, bytes: b"module Twin {}".into() }))
    }
}

fn check(code: &str, source: Vec<u8>) -> (Compilation, String) {
    let mut options = Options::default();
    options.optimize = false;
    options.total = ["E0622", "E0623"].contains(&code);
    options.hints = true;
    options.check_only = !["E0217", "E0306", "E0420", "E0710", "E0711"].contains(&code);
    let example = Example { main: source.into(), expects_hen: code == "H0201" };
    let compilation = compile(&example, &["Main"], &options);
    let rendered = compilation.diagnostics.iter().map(|it| it.render(&compilation.sources, false));
    let rendered = rendered.collect();
    (compilation, rendered)
}

#[test]
fn each_example_gets_its_one_message_and_each_mended_one_none() {
    let mut faults = String::new();
    for (code, blocks) in sections() {
        let mut blocks = blocks.into_iter().map(String::into_bytes);
        let wrong = unshown_example(code).or_else(|| blocks.next()).expect("an example");
        let shown = String::from_utf8_lossy(&wrong[..wrong.len().min(700)]).replace('\0', "");
        let (compilation, message) = check(code, wrong);
        if !compilation.diagnostics.iter().map(|it| it.code).eq([code]) {
            writeln!(faults, "the example of {code} gets:\n{message}").unwrap();
        }
        for (_, message) in blocks.map(|mended| check(code, mended)).filter(|it| !it.1.is_empty()) {
            writeln!(faults, "the mended example of {code} gets:\n{message}").unwrap();
        }
        insta::with_settings!({ prepend_module_to_snapshot => false, snapshot_path => "messages", omit_expression => true }, {
            insta::assert_snapshot!(code, format!("{}\n\n{message}", shown.trim_end()));
        });
    }
    assert!(faults.is_empty(), "{faults}");
}

/// Adds the string literals in the Rust files below `path` that are codes.
fn collect_codes(path: &Path, codes: &mut BTreeSet<String>) {
    for entry in path.read_dir().into_iter().flatten() {
        collect_codes(&entry.unwrap().path(), codes);
    }
    if path.extension().is_some_and(|extension| extension == "rs") {
        let text = std::fs::read_to_string(path).unwrap();
        codes.extend(text.split('"').filter(|part| is_code(part)).map(str::to_owned));
    }
}

#[test]
fn the_page_explains_exactly_the_codes_that_the_compiler_has() {
    let mut codes = BTreeSet::new();
    collect_codes(&Path::new(env!("CARGO_MANIFEST_DIR")).join("../coal-compiler/src"), &mut codes);
    let explained: Vec<_> = sections().map(|(code, _)| code.to_owned()).collect();
    assert_eq!(explained, Vec::from_iter(codes));
}
