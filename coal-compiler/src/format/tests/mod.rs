//! Tests of the formatter.

mod programs;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::source::Sources;
use crate::syntax;

/// What formatting must not change: the tree without its spans, and the words of the comments.
fn meaning(text: &str) -> (String, Vec<String>) {
    let mut sources = Sources::default();
    let id = sources.add("Main.coal", text.as_bytes());
    let (module, errors) = syntax::parse(&sources[id]);
    assert!(errors.is_empty(), "{text}\n{}", errors[0].render(&sources, false));
    let tree = format!("{module:?}");
    let mut parts = tree.split("Span {");
    let first = parts.next().into_iter();
    let tree: String = first.chain(parts.map(|part| part.split_once('}').unwrap().1)).collect();
    // A stray doc comment finds a definition when a needless `;` after it goes.
    let tree = tree.replace("doc: Some()", "doc: None");
    let words = |span| sources.text(span).split_whitespace().collect();
    (tree, syntax::lex(&sources[id]).comments.into_iter().map(words).collect())
}

fn format(text: &str) -> String {
    let mut sources = Sources::default();
    let id = sources.add("Main.coal", text.as_bytes());
    super::format(&sources[id]).unwrap()
}

/// Formats a source, and checks that the result means the same and is stable.
#[track_caller]
fn check(source: &str) -> String {
    let before = meaning(source);
    let formatted = format(source);
    assert!(before == meaning(&formatted), "{source}\n==== changed its meaning:\n{formatted}");
    let again = format(&formatted);
    let same = formatted.lines().zip(again.lines()).take_while(|(a, b)| a == b).count();
    let excerpt = |text: &str| {
        text.lines().skip(same.saturating_sub(2)).take(8).collect::<Vec<_>>().join("\n")
    };
    assert!(
        formatted == again,
        "{source}\n==== became:\n{}\n==== and then:\n{}",
        excerpt(&formatted),
        excerpt(&again)
    );
    formatted
}

#[test]
fn the_style_does_not_depend_on_the_spacing() {
    let styled = include_str!("style.coal");
    assert_eq!(check(styled), styled);
    let lines: Vec<&str> = styled.lines().map(str::trim).collect();
    assert_eq!(check(&lines.join("\r\n")), styled);
}

#[test]
fn comments_keep_their_places() {
    insta::assert_snapshot!(check(include_str!("comments.coal")));
}

#[test]
fn older_spellings_become_the_usual_ones() {
    insta::assert_snapshot!(check(
        "module Main{import A(b,);trait T(a) with P<a>{m::a;} trait T<List<a>>{fun m 0=1 _=2}\
         fold f|[]=>0 let x=do{let a=1;b=2;f(a,)}}"
    ));
}

#[test]
fn long_input_stays_within_the_width() {
    let (items, terms) = ("1234, ".repeat(100_000), "f(x) + ".repeat(10_000));
    let formatted = format(&format!("module Main {{ let a = [{items}] let b = {terms} 1 }}"));
    assert_eq!(formatted.matches("1234").count(), 100_000);
    assert!(formatted.lines().all(|line| line.len() <= 100));
}

#[test]
fn deep_nesting_is_formatted() {
    check(&format!(
        "module Main {{ let a = {}1{} }}",
        "f(fn(x) => ".repeat(1000),
        ")".repeat(1000)
    ));
}

#[test]
fn no_line_starts_far_beyond_the_width() {
    let nests = [
        ("match(a) { | 0 => 0 | _ => ", " }"),
        ("(if (a) then ", " else b)"),
        ("(let a = ", " in a)"),
        ("f([", "])"),
        ("{ a = ", " }"),
        ("do { a <- ", "; a }"),
        ("(", " /* a\n * b\n */)"),
    ];
    for (open, close) in nests {
        let (opening, closing) = (open.repeat(300), close.repeat(300));
        let formatted = check(&format!("module Main {{ let a = {opening}1{closing} }}"));
        let margins = formatted.lines().map(|line| line.len() - line.trim_start().len());
        assert!(margins.max() <= Some(101), "{open}");
    }
}

#[test]
fn a_comment_after_a_very_long_literal_keeps_a_short_margin() {
    let literal = "x".repeat(70_000);
    let formatted = check(&format!("module Main {{ let a = \"{literal}\" /* a\n * b */ }}"));
    assert!(formatted.len() < literal.len() + 200);
}

#[test]
fn a_chain_of_ifs_and_lets_stays_within_the_width() {
    let chain = "if (a) then b else let c = d in ".repeat(10_000);
    let formatted = check(&format!("module Main {{ let a = {chain} e }}"));
    assert!(formatted.lines().all(|line| line.len() <= 100));
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn formatting_keeps_the_tree_and_the_comments_and_is_stable(source in programs::program()) {
        let formatted = check(&source);
        prop_assert!(formatted.lines().all(|line| !line.ends_with([' ', '\r'])));
    }
}
