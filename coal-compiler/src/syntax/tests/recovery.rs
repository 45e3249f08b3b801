//! What is left of a file with syntax errors.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::{parse_definitions, parse_file};
use crate::source::Sources;
use crate::syntax::ast::DefinitionKind;
use crate::syntax::{lex, parse_imports};

/// The search for modules goes by these, and resolving pairs its finds with the whole tree's imports.
#[test]
fn the_imports_alone_are_those_of_the_whole_tree() {
    for (text, expected) in [
        ("module M { import A(a) import namespace B fun f() = 1 }", &["A", "B"][..]),
        ("module M { import A(a) fun f() = 1\n import Late(b) }", &["A", "Late"]),
        ("module M {\n import A(\n import B(b)\n}", &["B"]),
        ("import A(a)", &["A"]),
        ("module M { fun f() = \"import A(a)\" } import B(b)", &[]),
    ] {
        let mut sources = Sources::default();
        let id = sources.add("M.coal", text.as_bytes());
        let file = &sources[id];
        for module in [parse_imports(file, &lex(file)), parse_file(text).module] {
            let found: Vec<_> = module.imports.iter().map(|it| it.module.symbol.as_str()).collect();
            assert_eq!(found, expected, "{text}");
        }
    }
}

/// Checks the error codes, and the definitions' names: `?` marks a broken one, `...` a gap.
#[track_caller]
fn check(definitions: &str, codes: &[&str], names: &str) {
    let parsed = parse_definitions(definitions);
    let mut found = Vec::new();
    for definition in &parsed.module.definitions {
        match &definition.kind {
            DefinitionKind::Value(value) => found.push(value.name.symbol.to_string()),
            DefinitionKind::Broken { values, types, constructors } => {
                let names = types.iter().chain(constructors).chain(values);
                found.extend(names.map(|name| format!("{}?", name.symbol)));
            }
            _ => found.push("other".to_owned()),
        }
    }
    found.extend(parsed.module.has_gaps.then(|| "...".to_owned()));
    assert_eq!(
        (&parsed.codes()[..], &found.join(" ")[..]),
        (codes, names),
        "{}",
        parsed.rendered()
    );
}

#[test]
fn each_broken_definition_gets_one_error_and_keeps_its_names() {
    check(
        "fun a() = (1 +\nfun b() = 2\nlet c = [1 2]\nlet d = 4",
        &["E0110", "E0110"],
        "a? b c? d",
    );
    check("type T = A(int32 | B\nlet x = A", &["E0110"], "T? A? B? x");
    check("trait T<a> {\n  m : ->\n  fun n : a\n}\nlet x = m", &["E0110"], "T? m? n? x");
    check("fun a() = g x\nfun b() = 2", &["E0110"], "a? b");
}

#[test]
fn local_lets_are_not_taken_for_definitions() {
    check("fun a() = ) +\nlet x = 1 in\nlet y = 2 in y\nlet b = 2", &["E0110"], "a? b ...");
    check("fun a() =\n  let x = ] in\n  let y = 2 in y\nlet b = 2", &["E0110"], "a? b");
}

#[test]
fn a_definition_that_may_be_lost_leaves_a_gap() {
    check("def a() = 1\nlet b = 2", &["E0110"], "b ...");
    check("let a =\nlet b = 2\nfun c() = 3", &["E0110"], "a? c ...");
    check("let a = \"one\nlet b = \"two\"\nlet c = 3", &["E0104"], "a? ...");
    check("import List(map\nlet b = 2", &["E0110"], "b ...");
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::with_cases(2000) })]

    #[test]
    fn any_tokens_give_a_tree_and_messages_that_render(
        words in prop::collection::vec(prop::sample::select(WORDS.split(' ').collect::<Vec<_>>()), 0..30),
        separator in prop::sample::select(&["", " ", "\n", "\r\n", "\r"][..]),
    ) {
        let parsed = parse_file(format!("module Main {{ {}", words.join(separator)));
        for diagnostic in &parsed.diagnostics {
            prop_assert!(diagnostic.to_json(&parsed.sources).contains("Main.coal:"));
        }
    }
}

const WORDS: &str = "fun let type alias trait instance fold unfold cotype import if then else in fn \
    match do when otherwise with as or x f A B int32 1 1.5x \"s\" \" '\\ 'c' `+` ` ( ) [ ] { } , ; : :: . = \
    => -> <- | @ # _ - -- + < > /* */ // “ 🦉 漢 \t \u{1b}";
