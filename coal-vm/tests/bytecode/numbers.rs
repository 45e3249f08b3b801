//! The primitives on numbers, with their arguments in locals, in the accumulator and in the code.

use coal_vm::{FaultKind, Integer};

use crate::{check, fault};

/// Checks a primitive on all pairs of some numbers, however it gets them.
fn check_binary<T: ToString + Copy>(
    kind: &str,
    name: &str,
    edges: &[T],
    model: impl Fn(T, T) -> i64,
) {
    let is_test = ["eq", "ne", "lt", "le"].contains(&name);
    let (mut text, mut expected) = (format!("locals {kind} {kind}\n"), Vec::new());
    let say = match kind {
        "i64" if !is_test => "call say64",
        _ => "call say32",
    };
    for (&a, &b) in edges.iter().flat_map(|a| edges.iter().map(move |b| (a, b))) {
        let [x, y] = [a, b].map(|number| format!("const.{kind} {}", number.to_string()));
        let fresh = |local| format!("get {local} box.{kind} call same unbox.{kind}");
        text += &format!("{x} set 0  {y} set 1\n");
        for first in ["get 0", &x, &fresh(0)] {
            for second in ["get 1", &y, &fresh(1)] {
                let operation = format!("{first} {second} {name}.{kind}");
                text += &format!("{operation} {say}\n");
                expected.push(model(a, b).to_string());
                for (jump, when) in [("jump_if", 1), ("jump_unless", 0)].iter().filter(|_| is_test)
                {
                    let label = format!("after{}", text.len());
                    text +=
                        &format!("{operation} {jump} {label} const.i32 9 call say32\n{label}:\n");
                    expected.extend((model(a, b) != *when).then(|| "9".to_owned()));
                }
            }
        }
    }
    check(&(text + "return\nfunction same (any) -> (any)\nget 0 return"), &expected.join(" "));
}

/// Checks the integer primitives against wide arithmetic that is cut to `bits` bits.
fn check_integers(bits: u32, edges: &[i64]) {
    type Model = fn(i128, i128, u32) -> i128;
    let models: [(&str, Model); 15] = [
        ("add", |a, b, _| a + b),
        ("sub", |a, b, _| a - b),
        ("mul", |a, b, _| a * b),
        ("div", |a, b, _| a.checked_div(b).unwrap_or(0)),
        ("rem", |a, b, _| a.checked_rem(b).unwrap_or(a)),
        ("and", |a, b, _| a & b),
        ("or", |a, b, _| a | b),
        ("xor", |a, b, _| a ^ b),
        ("shl", |a, b, bits| a << b.rem_euclid(bits.into())),
        ("shr", |a, b, bits| a >> b.rem_euclid(bits.into())),
        ("ushr", |a, b, bits| a.rem_euclid(1 << bits) >> b.rem_euclid(bits.into())),
        ("eq", |a, b, _| (a == b).into()),
        ("ne", |a, b, _| (a != b).into()),
        ("lt", |a, b, _| (a < b).into()),
        ("le", |a, b, _| (a <= b).into()),
    ];
    for (name, model) in models {
        let cut = |a: i64, b: i64| {
            (model(a.into(), b.into(), bits) << (128 - bits) >> (128 - bits)) as i64
        };
        check_binary(&format!("i{bits}"), name, edges, cut);
    }
}

#[test]
fn i32_arithmetic_wraps_and_is_total() {
    check_integers(32, &[i32::MIN.into(), -1, 0, 7, i32::MAX.into()]);
}

#[test]
fn i64_arithmetic_wraps_and_is_total() {
    check_integers(64, &[i64::MIN, -1, 0, 7, i64::MAX]);
}

#[test]
fn comparisons_with_nan_are_false() {
    let edges = [f64::NAN, -1.5, 0.0, f64::INFINITY];
    for kind in ["f32", "f64"] {
        check_binary(kind, "eq", &edges, |a, b| (a == b).into());
        check_binary(kind, "lt", &edges, |a, b| (a < b).into());
        check_binary(kind, "le", &edges, |a, b| (a <= b).into());
    }
}

#[test]
fn division_by_a_constant_is_exact() {
    let (mut text, mut expected) = ("locals i32\n".to_owned(), Vec::new());
    for divisor in [2, 3, 7, 10, 64, 641, 65_521, 1_000_003, 1 << 30, i32::MAX] {
        let largest = i32::MAX / divisor * divisor;
        let near = [0, 1, divisor - 1, divisor, largest - 1, largest, i32::MAX];
        for dividend in near.into_iter().flat_map(|n| [n, -n]).chain([i32::MIN]) {
            text += &format!("const.i32 {dividend} set 0\n");
            for name in ["div", "rem"] {
                text += &format!("get 0 const.i32 {divisor} {name}.i32 call say32\n");
            }
            expected.extend([dividend / divisor, dividend % divisor].map(|n| n.to_string()));
        }
    }
    check(&(text + "return"), &expected.join(" "));
}

#[test]
fn boxes_keep_every_number() {
    for number in [0, -1, (1 << 60) - 1, 1 << 60, -(1 << 60), -(1 << 60) - 1, i64::MAX] {
        let text =
            format!("const.i64 {number} box.i64 make 0 1 field 0 1 unbox.i64 call say64 return");
        check(&text, &number.to_string());
    }
    for number in ["0.0", "-0.0", "1.5", "1e300", "1e-100", "5e-324", "inf", "nan"] {
        let boxed = format!("const.f64 {number} box.f64 make 0 1 field 0 1");
        check(&format!("{boxed} unbox.f64 call say_double return"), number);
    }
}

#[test]
fn big_arithmetic_crosses_the_size_of_a_word() {
    type Model = fn(Integer, Integer) -> Integer;
    let models: [(&str, Model); 13] = [
        ("add.big", |a, b| a + b),
        ("sub.big", |a, b| a - b),
        ("sub.nat", |a, b| (a - b).max(Integer::new())),
        ("mul.big", |a, b| a * b),
        ("div.big", |a, b| if b == 0 { b } else { a / b }),
        ("rem.big", |a, b| if b == 0 { a } else { a % b }),
        ("gcd.big", |a, b| a.gcd(&b)),
        ("and.big", |a, b| a & b),
        ("or.big", |a, b| a | b),
        ("xor.big", |a, b| a ^ b),
        ("eq.big i32.to.big", |a, b| (a == b).into()),
        ("lt.big i32.to.big", |a, b| (a < b).into()),
        ("le.big i32.to.big", |a, b| (a <= b).into()),
    ];
    let edges: [i128; 8] = [0, -1, 6, (1 << 60) - 1, 1 << 60, -(1 << 60), -(1 << 64), 3 << 100];
    let constants: String =
        (0..8).map(|index| format!("\nconstant n{index} big {}", edges[index])).collect();
    for (operation, model) in models {
        let (mut text, mut expected) = ("locals any\n".to_owned(), Vec::new());
        for (a, b) in (0..8).flat_map(|a| (0..8).map(move |b| (a, b))) {
            text += &format!("const n{a} const n{b} {operation} call say_big  const n{b} set 0\n");
            text += &format!("const n{a} get 0 {operation} call say_big\n");
            expected.extend(vec![model(edges[a].into(), edges[b].into()).to_string(); 2]);
        }
        check(&format!("{text} return {constants}"), &expected.join(" "));
    }
}

fn big(number: i64) -> String {
    format!("const.i64 {number} i64.to.big")
}

#[test]
fn powers_and_shifts() {
    let power = |base, exponent| format!("{} {} pow.big", big(base), big(exponent));
    let shift = |number, count| format!("{} const.i64 {count} shift.big", big(number));
    for (text, expected) in [
        (power(0, 0), "1"),
        (power(-3, 41), "-36472996377170786403"),
        (power(-1, i64::MAX), "-1"),
        (power(0, i64::MAX), "0"),
        (shift(3, 70), "3541774862152233910272"),
        (shift(-5, -1), "-3"),
        (shift(-5, i64::MIN), "-1"),
        (shift(0, i64::MAX), "0"),
    ] {
        check(&format!("{text} call say_big return"), expected);
    }
    for text in [power(7, 100_000_000_000), power(7, 4_000_000_000), shift(1, i64::MAX)] {
        assert_eq!(fault(&format!("{text} drop return")).kind, FaultKind::OutOfMemory);
    }
    assert_eq!(fault(&format!("{} drop return", power(2, -1))).kind, FaultKind::OutOfRange);
}

#[test]
fn conversions_wrap_saturate_and_round_to_nearest() {
    let two_to = |exponent| format!("{} const.i64 {exponent} shift.big", big(1));
    let just_past_half = format!("{} {} add.big {} add.big", two_to(200), two_to(147), big(1));
    for (text, expected) in [
        ("const.f64 1e30 f64.to.i32 call say32", "2147483647"),
        ("const.f64 nan f64.to.i64 call say64", "0"),
        ("const.f64 -2.9 f64.to.big call say_big", "-2"),
        ("const.f64 inf f64.to.big call say_big", "0"),
        ("const.i64 4294967295 i64.to.i32 call say32", "-1"),
        (&format!("{} {} sub.big big.to.i32 call say32", two_to(90), big(5)), "-5"),
        (&format!("{} big.to.i64 call say64", two_to(63)), "-9223372036854775808"),
        (&format!("{just_past_half} big.to.f64 call say_double"), "1.6069380442589906e60"),
        (&format!("{} big.to.f64 call say_double", two_to(1023)), "8.98846567431158e307"),
        (&format!("{} big.to.f64 call say_double", two_to(5000)), "inf"),
        (&format!("{} big.to.f32 format.f32 call say", big(-16_777_219)), "-16777220.0"),
    ] {
        check(&format!("{text} return"), expected);
    }
}

#[test]
fn doubles_are_formatted_as_in_c() {
    for (number, precision, fixed, general) in [
        ("0.5", 0, "0", "0.5"),
        ("-0.0", 2, "-0.00", "-0"),
        ("999999.5", 6, "999999.500000", "1e+06"),
        ("0.0001", 6, "0.000100", "0.0001"),
        ("0.00001234", 6, "0.000012", "1.234e-05"),
        ("100.0", 15, "100.000000000000000", "100"),
        ("-inf", 3, "-inf", "-inf"),
        ("0xfff8000000000000", 3, "nan", "nan"),
    ] {
        let format =
            |name| format!("const.f64 {number} const.i32 {precision} format.{name} call say");
        check(
            &format!("{} {} return", format("fixed"), format("general")),
            &format!("{fixed} {general}"),
        );
    }
    let too_precise = "const.f64 1.0 const.i32 101 format.fixed drop return";
    assert_eq!(fault(too_precise).kind, FaultKind::OutOfRange);
}

#[test]
fn parsing_takes_numbers_and_nothing_else() {
    let parse = |name, text| {
        format!(
            "constant text string \"{text}\"\nfunction parsed () -> (any)\nconst text parse.{name} return"
        )
    };
    let long = "-123456789012345678901234567890";
    for (name, text, say, expected) in [
        ("big", "+007", "call say_big", "7"),
        ("big", long, "call say_big", long),
        ("f64", "-25e-2", "unbox.f64 call say_double", "-0.25"),
        ("f32", "0.1", "unbox.f32 format.f32 call say", "0.1"),
    ] {
        check(&format!("call parsed field 0 2 {say} return\n{}", parse(name, text)), expected);
    }
    let junk = [("big", ""), ("big", "-"), ("big", "1_0"), ("big", " 1"), ("big", "+-1")];
    for (name, text) in junk.into_iter().chain([("f64", "nan"), ("f64", "1e999"), ("f32", "1e39")])
    {
        check(&format!("call parsed call say_boxed return\n{}", parse(name, text)), "0");
    }
}

/// Machine code does some of these runs in one step, and must tell them from their near misses.
#[test]
fn a_shift_and_a_mask_give_what_they_give_apart() {
    for (kind, bits) in [("i32", 32), ("i64", 64)] {
        let cut = |number: i128| (number << (128 - bits)) >> (128 - bits);
        let (mut text, mut expected) = (format!("locals {kind}\n"), Vec::new());
        for number in [0, 5, -1, -5, 1 << (bits - 2), -1 << (bits - 1)] {
            text += &format!("const.{kind} {number} set 0\n");
            for distance in [0, 1, 8, bits - 2, bits - 1, bits, bits + 1] {
                let shift = format!("get 0 const.{kind} {distance} shr.{kind}");
                let shifted: i128 = number >> (distance % bits);
                let kept = 1 << (bits - distance % bits);
                for mask in [kept - 1, kept / 2 - 1, kept * 2 - 1].map(cut) {
                    text += &format!("{shift} const.{kind} {mask} and.{kind} call say{bits}\n");
                    expected.push((shifted & mask).to_string());
                }
                text += &format!("get 0 get 0 {shift} and.{kind} sub.{kind} call say{bits}\n");
                expected.push(cut(number - (number & shifted)).to_string());
            }
        }
        check(&(text + "return"), &expected.join(" "));
    }
}
