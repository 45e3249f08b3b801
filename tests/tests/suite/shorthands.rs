//! Updates, interpolations, qualified `do` and `@*` cost no more than the code that they stand for.

use coal_compiler::{Memory, Options};
use coal_tests::{build, in_main, run};

const IMPORTS: &str = "import Array(Array)\nimport Coal.Show(show)\nimport List(map, sum)\n\
    import Nat(pack, unpack)\nimport Number(parse_int32)\nimport Option(with_default)\n\
    import namespace Array\nimport namespace Result\nimport namespace String";

/// Runs `definitions`, which define `work(n)`, with each of two forms in place of `FORM`. The short
/// one must print the same, on no more fuel and with no more allocation.
#[track_caller]
fn check(definitions: &str, short: &str, by_hand: &str) {
    let [short, by_hand] = [short, by_hand].map(|form| {
        let source = in_main(&format!(
            "{IMPORTS}\n{}\nfun main() = do {{\n\
             line <- IO.readln(); IO.println(work(pack(with_default(0, parse_int32(line))))) }}\n",
            definitions.replace("FORM", form)
        ));
        let built = build(&Memory::default().with("Main", source), "Main", &Options::default());
        let program = built.program.unwrap_or_else(|| panic!("{}", built.messages));
        let mut options = coal_vm::Options::default();
        options.fuel = Some(100_000_000);
        let ran = run(&program, "1000", options);
        assert_eq!(ran.outcome.ending, coal_vm::Ending::Finished);
        (ran.output, ran.outcome.stats.fuel_used.unwrap(), ran.outcome.stats.allocated_bytes)
    });
    assert_eq!(short.0, by_hand.0);
    assert!(short.1 <= by_hand.1 && short.2 <= by_hand.2, "{short:?}, by hand {by_hand:?}");
}

#[test]
fn an_update_costs_as_much_as_a_literal() {
    check(
        "fun work(n) = fold(n, { count = 0, inner = { sum = 0, top = 5 }, name = \"a\" }) {
           | Zero => fn(r) => r
           | Succ(@go) as i => fn(r) => go(FORM) }",
        "{ r with count = r.count + 1, inner.sum = r.inner.sum + unpack(i) }",
        "{ count = r.count + 1, inner = { sum = r.inner.sum + unpack(i), top = r.inner.top }, \
           name = r.name }",
    );
}

#[test]
fn an_array_in_an_updated_record_changes_in_place() {
    check(
        "fun work(n) = Array.get(3, fold(n, { cells = Array.initialize(n, unpack), steps = 0 }) {
           | Zero => fn(r) => r.cells
           | Succ(@go) as i => fn(r) => go(FORM) })",
        "{ r with cells = Array.set(i, r.steps, r.cells) }",
        "let { cells, steps } = r in { cells = Array.set(i, steps, cells), steps = steps }",
    );
}

#[test]
fn an_interpolation_costs_as_much_as_appending() {
    check(
        "fun work(n : nat) = let name = show(n) in
           fold(n) { | Zero => 0 | Succ(@rest) as i => rest + String.length(FORM) }",
        "$\"{name} has {unpack(i)} of {[i]}\"",
        "name +++ \" has \" +++ show(unpack(i)) +++ \" of \" +++ show([i])",
    );
}

#[test]
fn a_qualified_do_costs_as_much_as_matching() {
    check(
        "fun half(n : int32) = if (n % 2 == 0) then Ok(n / 2) else Err(n)
         fun work(n) = fold(n) { | Zero => 0 | Succ(@rest) as i =>
           rest + match(FORM) { | Ok(x) or Err(x) => x } }",
        "Result.do { a <- half(unpack(i)); b <- half(a); Ok(a + b) }",
        "match(half(unpack(i))) { | Err(e) => Err(e) | Ok(a) => \
           match(half(a)) { | Err(e) => Err(e) | Ok(b) => Ok(a + b) } }",
    );
}

#[test]
fn a_fold_through_a_list_costs_as_much_as_a_second_fold() {
    check(
        "type Tree = Node(int32, List<Tree>)
         fold total : Tree -> int32 { | Node(n, FORM) => n + sum(below) }
         fold totals : List<Tree> -> List<int32> { | [] => [] | total(@x) :: @xs => x :: xs }
         fun work(n) = total(fold(n) { | Zero => Node(0, [])
           | Succ(@rest) as i => Node(unpack(i), [Node(1, []), rest, Node(2, [])]) })",
        "@*below",
        "totals(@below)",
    );
}
