//! Holds the translator and both ways of searching to what the two crates do by themselves.

use std::ops::Range;

use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::{Config, RngSeed};
use regex_automata::Input;
use regex_automata::nfa::thompson::pikevm::PikeVM;

use super::translate::translate;
use super::{Cache, Cursor, Regex, unicode};
use crate::api::Options;
use crate::fuel::Fuel;
use crate::heap::Heap;

const ATOMS: &str = r"a b A é ſ 🦉 \n . ^ $ \A \z \b \B \< \> \b{start-half} \b{end-half} \d \S \w [ab]
    [^a] [k-é] [\W\d] [[:upper:]] [[:^alpha:]b] [a-z&&[^b]] [a-c--b] [ab~~bc] \p{Lu} \P{Greek}
    (?-u:\b) (?-u:\B) (?-u:\w) (?i-u:k) (?:)";

const WRAPPERS: &str = "(#) (?:#)* (?:#)+ (#)? (?:#)*? (#)+? (?:#){2} (#){1,2} (?i:#) (?m:#) (?s:#)
    (?mR:#) (?U:#) (?i)# (?-i:#)";

fn pattern() -> impl Strategy<Value = String> {
    let one_of = |all: &'static str| select(all.split_whitespace().collect::<Vec<_>>());
    one_of(ATOMS).prop_map(String::from).prop_recursive(4, 12, 2, move |inner| {
        prop_oneof![
            (inner.clone(), select(&["", "", "|"]), inner.clone())
                .prop_map(|(left, between, right)| left + between + &right),
            (one_of(WRAPPERS), inner).prop_map(|(wrapper, inner)| wrapper.replace('#', &inner)),
        ]
    })
}

/// The matches that a way of searching finds, when it goes on as [`Regex::next_match`] does.
fn all(text: &str, mut search: impl FnMut(usize) -> Option<Range<usize>>) -> Vec<Range<usize>> {
    let (mut spans, mut from) = (Vec::new(), 0);
    while let Some(span) = (from <= text.len()).then(|| search(from)).flatten() {
        let skipped = text[span.end..].chars().next().map_or(1, char::len_utf8);
        from = span.end + if span.is_empty() { skipped } else { 0 };
        spans.push(span);
    }
    spans
}

proptest! {
    #![proptest_config(Config {
        cases: 400,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Config::default()
    })]

    #[test]
    fn the_translators_agree(pattern in pattern()) {
        // Without Unicode, theirs makes classes of bytes. The next test covers those.
        let ours = translate(&pattern).0.unwrap();
        if !pattern.contains(r"-u:\w") && !pattern.contains("-u:k") {
            prop_assert_eq!(ours, regex_syntax::parse(&pattern).unwrap());
        }
    }

    #[test]
    fn the_searches_agree(pattern in pattern(), text in "[aabbAkKé1 \r\n🦉]{0,24}|[ab ]{0,24}") {
        let (options, heap) = (Options::default(), Heap::new(Some(1 << 28), 0, false).unwrap());
        let fuel = &mut Fuel::new(&options);
        let mut regex = Regex::compile(&pattern, &heap).unwrap().ok().unwrap();
        let pike = PikeVM::new(&pattern).unwrap();
        let (cache, mut captures) = (&mut pike.create_cache(), pike.create_captures());
        let mut groups = Vec::new();
        let expected = all(&text, |from| {
            let mut starts = (from..=text.len()).filter(|&at| text.is_char_boundary(at));
            starts.find_map(|at| {
                let input = Input::new(&text).range(at..).anchored(regex_automata::Anchored::Yes);
                pike.search(cache, &input, &mut captures);
                let span = captures.get_match()?.range();
                groups.push(captures.slots().to_vec());
                Some(span)
            })
        });

        prop_assert_eq!(regex.is_match(&text, fuel), Ok(!expected.is_empty()));
        let cursor = &mut Cursor::default();
        prop_assert_eq!(&all(&text, |_| regex.next_match(&text, cursor, fuel).unwrap()), &expected);
        let mut resumed_at = None;
        let simulated = all(&text, |from| {
            let span = regex.simulation.search(&text, from, resumed_at, fuel).unwrap().span?;
            resumed_at = Some(span.end);
            Some(span)
        });
        prop_assert_eq!(&simulated, &expected);
        for (span, slots) in expected.into_iter().zip(groups) {
            prop_assert_eq!(regex.groups(&text, span, &heap, fuel).unwrap(), &slots[..]);
        }
    }
}

#[test]
fn the_tables_agree() {
    let properties = unicode::property_names().filter(|&name| name != "lc");
    let classes = properties.map(|name| format!(r"\p{{{name}}}"));
    let posix =
        "alnum alpha ascii blank cntrl digit graph lower print punct space upper word xdigit";
    let posix = posix.split(' ').map(|name| format!("[[:{name}:]]"));
    let others = [r"(?i)\p{Lu}", r"(?i)\p{Ll}", r"(?i)\p{Lt}", r"(?i)\pM", r"\p{sc=Greek}"];
    for class in classes.chain(posix).chain(others.map(String::from)) {
        assert_eq!(translate(&class).0, Ok(regex_syntax::parse(&class).unwrap()), "{class}");
    }
}

#[test]
fn the_cache_is_counted_and_bounded() {
    const LIMIT: usize = 8 << 20;
    let (heap, mut cache) = (Heap::new(Some(LIMIT as u64), 0, false).unwrap(), Cache::default());
    let room = heap.room();
    for number in 0..60 {
        assert!(cache.with(&format!(r"\w{number}"), &heap, |_| Ok(())).unwrap().is_ok());
        assert!((1..=LIMIT / 8).contains(&(room - heap.room())));
    }
    assert!(room - heap.room() > LIMIT / 10);
    cache.clear(&heap);
    assert_eq!(heap.room(), room);
}
