//! Long strings, indexed or in deep ropes, against Rust's own strings.

use std::fmt::Write;

use coal_vm::{Ending, FaultKind};
use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::RngSeed;

use crate::{agreed, fault, options, program, run};

/// What the edits insert: pieces that are merged with a neighbour, and pieces that are not.
fn pieces() -> [String; 5] {
    ["é".into(), "ab".into(), "🦉a€".repeat(5), "ñ".repeat(130), "abcdefg€".repeat(40)]
}

/// Changes the string in local 0, or asks something of it. Local 1 holds an earlier version.
#[derive(Clone, Debug)]
enum Step {
    Prepend(usize),
    Append(usize),
    Insert(Index, usize),
    /// Keeps only what is between two positions near the ends.
    Trim(usize, usize),
    Remember,
    Slice(Index, Index),
    /// Looks from one position on for the characters at another.
    Find(Index, Index, usize),
    /// Compares the two versions, from one position on.
    Compare(Index),
}

fn step() -> impl Strategy<Value = Step> {
    let (piece, at) = (|| 0..pieces().len(), any::<Index>);
    prop_oneof![
        piece().prop_map(Step::Prepend),
        piece().prop_map(Step::Append),
        (at(), piece()).prop_map(|(at, piece)| Step::Insert(at, piece)),
        (0..40_usize, 0..40_usize).prop_map(|(front, back)| Step::Trim(front, back)),
        Just(Step::Remember),
        (at(), at()).prop_map(|(from, to)| Step::Slice(from, to)),
        (at(), at(), prop_oneof![0..5_usize, 0..400_usize])
            .prop_map(|(from, at, length)| Step::Find(from, at, length)),
        at().prop_map(Step::Compare),
    ]
}

fn offset(text: &str, position: usize) -> usize {
    text.char_indices().nth(position).map_or(text.len(), |(offset, _)| offset)
}

fn between(text: &str, from: usize, to: usize) -> &str {
    &text[offset(text, from)..offset(text, to)]
}

/// The code for the characters of a local between two positions.
fn slice(local: usize, from: usize, to: usize) -> String {
    let offset = |position| format!("get {local} const.i64 {position} string.offset");
    format!("get {local} {} {} string.slice", offset(from), offset(to))
}

/// The code of a program, and what it should print.
fn script(start: &str, steps: Vec<Step>) -> (String, String) {
    const END: usize = 1 << 40;
    let pieces = pieces();
    let (mut text, mut earlier) = (start.to_owned(), start.to_owned());
    let mut code = "locals any any\nconst start set 0 get 0 set 1\n".to_owned();
    let mut expected = String::new();
    let mut expect = |value: &dyn std::fmt::Display| writeln!(expected, "{value}").unwrap();
    for step in steps {
        let length = text.chars().count();
        let position = |index: Index| index.index(length + 1);
        code += &match step {
            Step::Prepend(piece) => {
                text.insert_str(0, &pieces[piece]);
                format!("const p{piece} get 0 string.append set 0")
            }
            Step::Append(piece) => {
                text += &pieces[piece];
                format!("get 0 const p{piece} string.append set 0")
            }
            Step::Insert(at, piece) => {
                text.insert_str(offset(&text, position(at)), &pieces[piece]);
                let (front, back) = (slice(0, 0, position(at)), slice(0, position(at), END));
                format!("{front} const p{piece} {back} string.append string.append set 0")
            }
            Step::Trim(from, back) => {
                let to = length.saturating_sub(back).max(from);
                text = between(&text, from, to).into();
                format!("{} set 0", slice(0, from, to))
            }
            Step::Remember => {
                earlier.clone_from(&text);
                "get 0 set 1".into()
            }
            Step::Slice(a, b) => {
                let (from, to) = (position(a).min(position(b)), position(a).max(position(b)));
                expect(&(to - from));
                expect(&between(&text, from, to));
                format!("{0} string.length call say64 {0} call say", slice(0, from, to))
            }
            Step::Find(from, at, length) => {
                let (from, at) = (offset(&text, position(from)), position(at));
                let found = text[from..].find(between(&text, at, at + length));
                expect(&found.map_or(-1, |distance| (from + distance) as i64));
                let part = slice(0, at, at + length);
                format!("get 0 {part} const.i64 {from} string.find call say64")
            }
            Step::Compare(from) => {
                let from = position(from);
                expect(&(between(&text, from, END).cmp(between(&earlier, from, END)) as i32));
                expect(&i32::from(text == earlier));
                let (left, right) = (slice(0, from, END), slice(1, from, END));
                format!("{left} {right} string.compare call say32 get 0 get 1 string.eq call say32")
            }
        };
        code += "\n";
    }
    expect(&text);
    expect(&earlier);
    code += &format!("get 0 call say get 1 call say return\nconstant start string \"{start}\"\n");
    code.extend(
        pieces.iter().enumerate().map(|(n, it)| format!("constant p{n} string \"{it}\"\n")),
    );
    (code, expected)
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 40,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        max_shrink_iters: 200,
        ..ProptestConfig::default()
    })]

    #[test]
    fn edits_and_questions_agree_with_a_plain_string_and_fuel_ignores_the_collector(
        start in prop_oneof!["[aé€🦉]{0,3000}", "é[ab]{2000,6000}", "[éñ]{600,3000}"],
        steps in prop::collection::vec(step(), 1..150),
    ) {
        let (code, expected) = script(&start, steps);
        let program = program(&code);
        let mut options = options(|options| options.fuel = Some(1_000_000));
        prop_assert_eq!(agreed(&program, &options, b""), (expected.clone(), Ending::Finished));
        let usual = run(&program, options.clone(), b"").1.stats.fuel_used;
        options.collect_always = true;
        let (output, outcome) = run(&program, options, b"");
        prop_assert_eq!((output, outcome.stats.fuel_used), (expected, usual));
    }
}

#[test]
fn offsets_in_a_rope_are_checked() {
    let long = "é".repeat(2000);
    // The rope is `x` and 3,998 bytes of accents.
    let rope = "const x const long const.i64 2 const.i64 4000 string.slice string.append";
    for misuse in [
        "const.i64 2 string.char_at",
        "const.i64 3999 string.char_at",
        "const.i64 0 const.i64 2 string.slice",
        "const.i64 0 const.i64 4000 string.slice",
        "const.i64 3 const.i64 1 string.slice",
        "const x const.i64 2 string.find",
        "const x const.i64 4000 string.find",
        "const x const.i64 -1 string.find",
    ] {
        let constants = format!("constant x string \"x\"\nconstant long string \"{long}\"");
        let kind = fault(&format!("{rope} {misuse} drop return\n{constants}")).kind;
        assert_eq!(kind, FaultKind::OutOfRange, "{misuse}");
    }
}
