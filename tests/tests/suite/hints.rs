//! Which programs get a hint, and how many. `docs/errors.md` has one of each with its remedies, and
//! the tests of the library, the examples and the benchmarks see to it that those get none.

use coal_compiler::{Memory, Options, Severity, compile};
use coal_tests::in_main;

const DATE: &str = "type alias Date = { year : int32, month : int32, day : int32 }";

/// Each hint's code, and the text that it points at.
fn hints_in(sources: &Memory) -> Vec<String> {
    let mut options = Options::default();
    (options.hints, options.check_only) = (true, true);
    let compilation = compile(sources, &["Main"], &options);
    let (found, sources) = (&compilation.diagnostics, &compilation.sources);
    assert!(!compilation.has_errors(), "{}", found[0].render(sources, false));
    let hints = found.iter().filter(|it| it.severity == Severity::Hint);
    hints.map(|it| format!("{} {}", it.code, sources.text(it.labels[0].span))).collect()
}

fn main_with(source: &str) -> Memory {
    Memory::default().with("Main", in_main(source))
}

/// Checks programs, each with the texts at which it must get the hint.
fn check(code: &str, programs: &[(&str, &[&str])]) {
    for (source, places) in programs {
        let expected: Vec<_> = places.iter().map(|place| format!("{code} {place}")).collect();
        assert_eq!(hints_in(&main_with(source)), expected, "in\n{source}");
    }
}

#[test]
fn a_negative_literal_at_nat() {
    check(
        "H0301",
        &[
            ("let n : nat = -1", &["-1"]),
            ("let n = 2.0 ^ -3", &["-3"]),
            ("fun f(n : nat) = match(n) { | -2 => true | _ => false }", &["-2"]),
            ("let none = -1  let again = none  let n : nat = again  let m : nat = none", &["-1"]),
            ("fun f() : nat = let none = -1 in none", &["-1"]),
            ("let none = -1  let n : int32 = none", &[]),
            ("fun f(n : nat) : nat = n - 1 + -0", &[]),
            ("import Number(sign)  let n : nat = sign(3)", &[]),
        ],
    );
}

#[test]
fn a_field_that_is_added_again() {
    check(
        "H0302",
        &[
            ("let r = { x = 'a' }  let s = { y = 'b', x = 'c' | r }", &["x"]),
            ("fun f(r : { x : char | rest }) = { x = 'c' | r }", &["x"]),
            ("fun f(r) = ({ x = 'c' | r }, r.x)", &["x"]),
            ("fun f(r : { x : char, y : { z : char } }) = { r with x = 'c', y.z = 'd' }", &[]),
            ("fun f({ x | rest }) = { x = x | rest }", &[]),
            ("fun hide(r) = { x = 'c' | r }  let s = hide({ x = 'a' })", &[]),
        ],
    );
}

#[test]
fn a_let_that_is_computed_at_two_types() {
    let local = |lets: &str| format!("fun f() : (int32, double) = let {lets} in (a, a)");
    check(
        "H0303",
        &[
            (&local("a = 7 / 2"), &["a"]),
            (&local("b = 7 / 2; a = b + 1"), &["a"]),
            (&local("b = 7 / 2; a = b"), &["a"]),
            (&local("(a, _) = (7 / 2, 'c')"), &["(a, _)"]),
            (&local("a = -7"), &[]),
            (&local("b = 7; a = b"), &[]),
            ("let a = 7 / 2  let i : int32 = a  let d : double = a", &["a"]),
            ("let a = 7 / 2  let i : int32 = a  let j : int32 = a", &[]),
            // The default type counts.
            ("fun f() = let a = 9 ^ 20 in (IO.print(a), a : bignum)", &["a"]),
            ("fun f() = let a = 7 / 2; b = a + 1 in (a : int32, b : double)", &["a"]),
            ("fun f() = let a = 7 / 2; g(x) = x + a in (g(1.0), g(1 : int32))", &["a"]),
            ("fun g(x) = let a = 7 / 2 in x + a  let both = (g(1.0), g(1 : int32))", &[]),
            ("fun f() = let (a, b) = (7 / 2, 9 / 2) in (a : int64, b : double)", &[]),
            ("let a = [Some(1), None]  let both = (a == [Some(1.0)], a == [Some(1 : nat)])", &[]),
            ("import List(sum)  let total = sum  let both = (total([1.0]), total([1 : nat]))", &[]),
            (
                "import List(reverse)  let a = reverse([])  let both = (1.0 :: a, (1 : nat) :: a)",
                &[],
            ),
        ],
    );
}

#[test]
fn a_derived_order_on_a_record_that_is_not_alphabetical() {
    let dated = |rest: &str| {
        format!("import namespace List  import namespace Map  import Number(max)\n{DATE}\n{rest}")
    };
    check(
        "H0401",
        &[
            (&dated("fun f(a : Date, b) = a < b && a >= b"), &["<"]),
            (&dated("fun f(all : List<Date>) = List.sort(all)"), &["List.sort"]),
            (&dated("fun f(a : Date) = Map.from_list([(a, 1)])"), &["Map.from_list"]),
            (&dated("fun f(a : Date) = max(('c', [Some(a)]), ('c', []))"), &["max"]),
            (
                &dated("type Log = End | Log(Log, Date)  fun f(a : Log) = compare(a, a)"),
                &["compare"],
            ),
            (&dated("fun least(a, b) = a < b  fun f(a : Date) = least(a, a)"), &["least"]),
            (&dated("fun f(a : Date) = let less(x, y) = x < y in less(a, a)"), &["less"]),
            (&dated("let all = List.sort([{ day = 1, month = 1, year = 2024 }])"), &["List.sort"]),
            (&dated("fun f(a : Map.Map<Date, char>) = a <> a"), &["<>"]),
            ("type Span = Span({ low : int32, high : int32 })  fun f(a : Span) = a < a", &["<"]),
            ("type alias Pair<a> = { y : a, x : a }  fun f(a : Pair<char>) = a < a", &["<"]),
            ("fun f(a : { y : char, x : char }) = a < a", &["<"]),
            (&dated("fun f(a : Date) = (a == a, IO.print(a), Map.from_list([('c', a)]))"), &[]),
            (&dated("fun f(all : List<Date>) = List.sort_by(fn(a) => (a.year, a.day), all)"), &[]),
            (
                &dated(
                    "instance Ordered<Date> { fun compare(a, b) = compare(a.day, b.day) }
                 fun f(a : Date) = [a] < [a]",
                ),
                &[],
            ),
            (
                &dated(
                    "type Day = Day(Date)  fun f(a : Day) = a < a
                 instance Ordered<Day> { fun compare(Day(a), Day(b)) = compare(a.day, b.day) }",
                ),
                &[],
            ),
            (
                "type alias P = { x : char, y : char }  fun f(a : { y : char, x : char }) = a < a",
                &[],
            ),
            ("let less = { y = 'a', x = 'b' } < { y = 'b', x = 'a' }", &[]),
        ],
    );
}

#[test]
fn a_package_gets_no_hints_but_the_use_of_its_alias_does() {
    let library = format!(
        "module Dates {{ {DATE}
          type Span = Span({{ low : int32, high : int32 }})
          let none : nat = -1
          fun is_before(a : Date, b) = a < b
        }}"
    );
    let hints = |rest: &str| {
        let main = main_with(&format!("import Dates(Date, Span)\n{rest}"));
        hints_in(&main.with_package("dates", Memory::default().with("Dates", &library)))
    };
    assert_eq!(hints("fun f(a : Span) = a < a"), [""; 0]);
    assert_eq!(hints("fun f(a : Date) = a > a"), ["H0401 >"]);
    let alias = "type alias Day = { day : int32, month : int32, year : int32 }";
    assert_eq!(hints(&format!("{alias}  fun f(a : Date) = a > a")), [""; 0]);
}

#[test]
fn long_chains_lead_to_one_hint_each() {
    let link = |n: usize| {
        let m = n - 1;
        format!("type T{n} = T{n}(T{m})  fun less{n}(a : T{n}) = a < a  let n{n} = n{m} + 1\n")
    };
    let chain: String = (1..=2000).map(link).collect();
    let source = format!(
        "{DATE}  type T0 = T0(Date)  let n0 = -1 / 2\n{chain}let both = (n2000 : nat, n0 : int32)"
    );
    assert_eq!(hints_in(&main_with(&source)), ["H0303 n0", "H0301 -1", "H0401 <"]);
}
