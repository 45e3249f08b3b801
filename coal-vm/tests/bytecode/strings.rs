//! Strings and arrays.

use coal_vm::{Ending, FaultKind, Options};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::{agreed, check, check_with, fault, options, program, repeated};

const TEXTS: &str = r#"
    constant owl string "a🦉é"
    constant comma string ","
    constant empty string ""
    constant street string "Straße"
    constant last block 1 (street nil)
    constant two block 1 (owl last)
"#;

#[test]
fn strings_count_characters_and_offsets_count_bytes() {
    for (text, expected) in [
        ("const owl string.length call say64", "3"),
        ("const owl string.size call say64", "7"),
        ("const owl const.i64 1 string.char_at call say32", "129417"),
        ("const owl const.i64 2 string.offset call say64", "5"),
        ("const owl const.i64 1 string.offset call say64", "1"),
        ("const owl const.i64 -4 string.offset call say64", "0"),
        ("const owl const.i64 9 string.offset call say64", "7"),
        ("const owl const.i64 1 const.i64 5 string.slice call say", "🦉"),
        ("const comma const two string.join call say", "a🦉é,Straße"),
        ("const comma const two string.join const street const.i64 1 string.find call say64", "8"),
        ("const owl const comma const.i64 0 string.find call say64", "-1"),
        ("const owl const empty const.i64 7 string.find call say64", "7"),
        (
            "const street string.upper call say  const street string.lower call say",
            "STRASSE straße",
        ),
        ("const street const owl string.compare call say32", "-1"),
        ("const owl const empty string.compare call say32", "1"),
        ("const owl const owl const empty string.append string.eq call say32", "1"),
        ("const.i32 55296 string.from_char call say", "\u{fffd}"),
        ("const.i32 233 box.i32 const nil make 1 2 string.from_chars call say", "é"),
        ("const.i32 201 char.class call say32", "3"),
    ] {
        check(&format!("{text} return {TEXTS}"), expected);
    }
}

#[test]
fn arrays_are_indexed_and_copied() {
    let text = "locals any
        const.i32 5 call upto array.from_list set 0
        get 0 const.i64 4 const.i32 9 box.i32 array.with const.i64 4 array.get call say_boxed
        get 0 const.i64 4 array.get call say_boxed  get 0 array.length call say64
        const nil array.from_list array.length call say64  return";
    check(text, "9 5 5 0");
}

#[test]
fn offsets_and_indices_are_checked() {
    for text in [
        "const owl const.i64 2 string.char_at",
        "const owl const.i64 7 string.char_at",
        "const owl const.i64 -1 string.char_at",
        "const owl const.i64 1 const.i64 3 string.slice",
        "const owl const.i64 5 const.i64 1 string.slice",
        "const owl const.i64 0 const.i64 8 string.slice",
        "const owl const comma const.i64 8 string.find",
        "const two array.from_list const.i64 2 array.get",
        "const two array.from_list const.i64 -1 const nil array.with",
    ] {
        assert_eq!(
            fault(&format!("{text} drop return {TEXTS}")).kind,
            FaultKind::OutOfRange,
            "{text}"
        );
    }
}

/// Fuel measures the bytes that are copied, so a quadratic loop would run out.
#[test]
fn growing_and_walking_a_string_take_linear_work() {
    for (step, length) in [
        ("get 1 const owl string.append", "60000"),
        ("const owl get 1 string.append", "60000"),
        ("const owl get 1 string.append const comma string.append", "80000"),
    ] {
        let text = format!(
            "locals i32 any
            const empty set 1
        grow:
            {step} set 1  get 1 const.i64 0 string.char_at drop
            get 0 const.i32 1 add.i32 set 0  get 0 const.i32 20000 lt.i32 jump_if grow
            get 1 string.length call say64
        walk:
            get 1  get 1 const.i64 1 string.offset  get 1 string.size  string.slice set 1
            const.i64 0 get 1 string.length lt.i64 jump_if walk
            return {TEXTS}"
        );
        check_with(&options(|options| options.fuel = Some(200_000)), &text, length);
    }
}

#[test]
fn extending_a_string_where_other_bytes_lie_takes_linear_work() {
    let tail = "set 1  get 1  get 1 const.i64 1 string.offset  get 1 string.size  string.slice";
    for (step, length) in [
        ("get 1 const comma string.append drop  get 1 const owl string.append", "158304"),
        (&format!("const street get 1 {} string.append", repeated(7, tail)), "78304"),
        (
            &format!(
                "const comma get 1 {tail} {tail} string.append set 1 get 1 const.i64 0 string.char_at drop get 1"
            ),
            "78304",
        ),
    ] {
        let text = format!(
            "locals i32 any
            const owl set 1 {}
        again:
            {step} set 1
            get 0 const.i32 1 add.i32 set 0  get 0 const.i32 20000 lt.i32 jump_if again
            get 1 string.lower string.length call say64 return {TEXTS}",
            repeated(15, "get 1 get 1 string.append set 1"),
        );
        check_with(&options(|options| options.fuel = Some(200_000)), &text, length);
    }
}

/// Makes a new string from earlier ones, which are chosen modulo their number.
#[derive(Clone, Debug)]
enum Step {
    Append(usize, usize),
    Slice(usize, usize, usize),
}

fn step() -> impl Strategy<Value = Step> {
    let recent = || prop_oneof![0..2_usize, 0..40_usize];
    prop_oneof![
        3 => (recent(), recent()).prop_map(|(a, b)| Step::Append(a, b)),
        1 => (recent(), 0..3_usize, 0..3_usize).prop_map(|(a, front, back)| Step::Slice(a, front, back)),
        1 => (recent(), 0..300_usize, 0..300_usize).prop_map(|(a, front, back)| Step::Slice(a, front, back)),
    ]
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 120,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn shared_bytes_never_change(steps in prop::collection::vec(step(), 1..40), collects: bool, is_long: bool) {
        let mut model = vec!["é".to_owned(), "ab".to_owned(), "0123456789é".repeat(if is_long { 120 } else { 15 })];
        let mut text = format!("locals {}\nconst s0 set 0 const s1 set 1 const s2 set 2\n", "any ".repeat(43));
        let mut expected = String::new();
        for step in steps {
            let pick = |back: usize| model.len() - 1 - back % model.len();
            let result = match step {
                Step::Append(a, b) if model[pick(a)].len() + model[pick(b)].len() > 20_000 => continue,
                Step::Append(a, b) => {
                    text += &format!("get {} get {} string.append", pick(a), pick(b));
                    model[pick(a)].clone() + &model[pick(b)]
                }
                Step::Slice(a, front, back) => {
                    let whole = &model[pick(a)];
                    let end = whole.floor_char_boundary(whole.len().saturating_sub(back));
                    let start = whole.floor_char_boundary(front.min(end));
                    text += &format!("get {} const.i64 {start} const.i64 {end} string.slice", pick(a));
                    whole[start..end].to_owned()
                }
            };
            let (local, middle) = (model.len(), result.chars().count() / 2);
            text += &format!(" set {local}\n");
            if let Some(c) = result.chars().nth(middle) {
                text += &format!("get {local} get {local} const.i64 {middle} string.offset string.char_at call say32\n");
                expected += &format!("{}\n", c as u32);
            }
            model.push(result);
        }
        text += &repeated(model.len(), "get # io.write drop  get # string.length call say64");
        text += "return\n";
        text.extend((0..3).map(|index| format!("constant s{index} string \"{}\"\n", model[index])));
        expected.extend(model.iter().map(|s| format!("{s}{}\n", s.chars().count())));
        let options: Options = options(|options| options.collect_always = collects);
        prop_assert_eq!(agreed(&program(&text), &options, b""), (expected, Ending::Finished));
    }
}
