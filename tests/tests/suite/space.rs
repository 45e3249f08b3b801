//! Optimised code never needs much more memory than `-O0`, and fusion removes what it should.
//!
//! Each level of a deep recursion makes a large value, and boils it down to a short list before it
//! recurses. As written, one large value is alive at a time. If the optimiser puts the boiling down
//! off, or brings the recursion forward, there is one for each level, and the run passes its limit.

use coal_compiler::{Memory, Options, Session};
use coal_tests::{in_main, run};
use coal_vm::{Ending, Program};

/// How deep each recursion goes. That many large values take 9 MiB at the least.
const DEPTH: u32 = 800;
/// Every program runs within this at `-O0`, and gets twice as much when it is optimised.
const LIMIT: u64 = 2 << 20;

const DEFINITIONS: &str = r#"
import namespace Array
import namespace List
import namespace Nat
import namespace Number
import namespace Option
import namespace String
import Coal.Combinators(fst)

type Tree = Leaf | Fork(Tree, nat, Tree)
type Chain = End | Link(List<nat>, Chain)

fun long(k : nat) : List<nat> = List.reverse(List.range(k, 500))
fun text(k : nat) : string = String.repeat(12000 + k, "x")
fun paired(k : nat) : (List<nat>, List<nat>) =
  List.reduce(fn(x, (_, all)) => ([x], x :: all), ([], []), List.range(k, 500))
fun adding(xs : List<nat>) : List<nat> -> List<nat> =
  let total = List.sum(xs) in fn(ys) => [total + List.sum(ys)]
fun comb(n : nat) : Tree = fold(n) { | Zero => Leaf | Succ(@t as k) => Fork(t, k, Fork(Leaf, k, Leaf)) }
fun total(chain : Chain) : nat = fold(chain) { | End => 0 | Link(xs, @rest) => List.sum(xs) + rest }
fun main() = do {
  line <- IO.readln();
  IO.println(work(Option.with_default(0, Number.parse_nat(line))));
}
"#;

/// Ways to make a large value from `k`, and to get a short list out of it.
const DIGESTS: &[&str] = &[
    "List.take(3, long(k))",
    "List.map(fn(x) => x + 1, List.filter(fn(x) => x < k + 2, long(k)))",
    "List.zip_with(`+`, [k, 1], long(k))",
    "fst(paired(k))",
    "[String.length(text(k))]",
    "[Array.length(Array.from_list(long(k) ++ long(k) ++ long(k)))]",
];

/// Recursions of depth `n`, each with the pass that it tempts. `SHORT` stands for a digest.
const RECURSIONS: &[(&str, &str)] = &[
    ("fuse", "List.sum(fold(n) { | Zero => [] | Succ(@rest as k) => SHORT ++ rest })"),
    (
        "fuse",
        "fold(n) { | Zero => 0 | Succ(@rest as k) => let s = SHORT in List.reduce(`+`, rest, s) }",
    ),
    ("fuse", "List.sum(List.concat_map(fn(k) => SHORT, List.range(0, n)))"),
    (
        "fuse",
        "fold(n) { | Zero => 0 | Succ(@rest as k) => List.sum(List.map(fn(x) => if (x > 0) then rest % 7 + x else 0, SHORT)) }",
    ),
    (
        "fuse",
        "fold(n) { | Zero => 0 | Succ(@rest as k) => List.reduce(fn(x, sum) => (sum + x + rest) % 1000, 0, SHORT) }",
    ),
    (
        "fuse",
        "List.sum(fold(comb(n)) { | Leaf => [] | Fork(@left, k, @right) => SHORT ++ List.take(2, left) ++ right })",
    ),
    ("fuse", "total(fold(n) { | Zero => End | Succ(@rest as k) => Link(SHORT, rest) })"),
    (
        "demand",
        "fold(n) { | Zero => 0 | Succ(@rest as k) => let s = SHORT in if (rest % 2 == 0) then List.sum(s) + rest else List.length(s) + rest }",
    ),
    (
        "demand",
        "fold(List.range(0, n)) { | [] => 0 | k :: @rest => let s = SHORT in if (List.sum(s) % 2 == 0) then rest + rest % 3 else rest % 5 + rest }",
    ),
    (
        "demand",
        "fold(n, [1]) { | Zero => List.sum | Succ(@go as k) => fn(xs) => let first = List.sum(xs) in first % 3 + go(SHORT) }",
    ),
    (
        "copies",
        "List.sum(fold(n) { | Zero => [] | Succ(@rest as k) => let add = adding(long(k) ++ SHORT) in add(rest) })",
    ),
    (
        "copies",
        "List.sum(fold(n, []) { | Zero => fn(xs) => xs | Succ(@go as k) => adding(SHORT) << go })",
    ),
    (
        "copies",
        "List.sum(List.reduce(fn(k, after) => let s = SHORT in fn(xs) => s ++ after(xs), fn(xs) => xs, List.range(0, n))([]))",
    ),
    (
        "demand",
        "fold(n) { | Zero => 0 | Succ(@rest as k) => let a = List.reverse(SHORT); b = if (List.sum(a) % 2 == 0) then 1 else rest % 3 in b + rest }",
    ),
    (
        "hoist",
        "fold(n, 0) { | Zero => fn(a) => a | Succ(@go as k) => fn(a) => let next = if (a % 2 == 0) then go else go << Succ; s = SHORT in next(a + 1) + List.sum(s) }",
    ),
    (
        "sink",
        "fold(n) { | Zero => 0 | Succ(@rest as k) => let s = SHORT in if (rest % 2 == 0) then rest + 1 else rest + List.sum(s) }",
    ),
    (
        "accumulate",
        "from_int32(fold(n) { | Zero => 0 | Succ(@rest as k) => let s = SHORT in rest + Nat.unpack(List.sum(s)) })",
    ),
    (
        "holes",
        "List.length(List.concat(fold(n) { | Zero => [] | Succ(@rest as k) => let s = SHORT; r = rest in List.reverse(s) :: r }))",
    ),
    (
        "results",
        "fst(fold(n) { | Zero => (0, []) | Succ(@rest as k) => let s = SHORT; (a, b) = rest in (a + List.sum(b), s) })",
    ),
];

/// Steps for `List.reduce` that choose their next state in a branch, with a start and the result.
const BRANCHING_STEPS: &[(&str, &str, &str)] = &[
    (
        "fn(i, (a, b)) => if (i % 2 == 0) then (a + i, b) else (a, b + 1)",
        "(0, 0)",
        "(62499750000, 250000)",
    ),
    (
        "fn(i, (a, b)) => match(i % 3) { | 0 => (a + 1, b) | 1 => (a, b + 1) | _ => (b, a) }",
        "(0, 0)",
        "(166667, 166667)",
    ),
    (
        "fn(i, (a, b) as old) => if (i % 5 == 0) then old else if (a > b) then (a, b + 2) else (a + 1, b)",
        "(0, 0)",
        "(266667, 266666)",
    ),
    (
        "fn(i, { even = e, odd = o }) => if (i % 2 == 0) then { even = e + 1, odd = o } else { even = e, odd = o + i }",
        "{ even = 0, odd = 0 }",
        "{ even = 250000, odd = 62500000000 }",
    ),
    (
        "fn(i, ((a, b), c)) => (if (i % 2 == 0) then (a + 1, b) else (a, b + 2), c + i)",
        "((0, 0), 0)",
        "((250000, 500000), 124999750000)",
    ),
    (
        "fn(i, (best, { seen = s })) => match(best) { | Some(b) when (b >= i % 9) => (best, { seen = s + 1 }) | _ => (Some(i % 9), { seen = s }) }",
        "(None, { seen = 0 })",
        "(Some(8), { seen = 499991 })",
    ),
];

/// Lists of `0` to `n - 1`.
const SOURCES: &[&str] = &[
    "List.range(0 : nat, n)",
    "List.map(fn(i) => i - 1, List.range(1 : nat, n))",
    "List.filter(fn(i) => i < n, List.range(0, n + 5))",
];

/// The program in which `work(n)` is `body`, without optimisation and with it.
fn compile(session: &mut Session, body: &str) -> [Program; 2] {
    let source = in_main(&format!("{DEFINITIONS}fun work(n : nat) = {body}"));
    let messages =
        session.check(&Memory::default().with("Main", source), &["Main"], &Default::default());
    [false, true].map(|optimize| {
        let mut options = Options::default();
        (options.optimize, options.verify_passes) = (optimize, true);
        let module = session.generate(&options).unwrap_or_else(|_| panic!("{body}\n{messages:?}"));
        Program::new(module).unwrap()
    })
}

/// What the program prints, if it finishes within the limit.
fn output_within(limit: u64, program: &Program, n: u32) -> Option<String> {
    let mut options = coal_vm::Options::default();
    options.max_memory = Some(limit);
    let ran = run(program, &n.to_string(), options);
    (ran.outcome.ending == Ending::Finished).then_some(ran.output)
}

#[test]
fn optimised_code_keeps_no_large_value_for_each_level_of_a_recursion() {
    let mut session = Session::default();
    let mut leaks = Vec::new();
    for (pass, recursion) in RECURSIONS {
        for digest in DIGESTS {
            let body = format!("({}) : nat", recursion.replace("SHORT", digest));
            let [plain, optimised] = compile(&mut session, &body);
            let expected = output_within(LIMIT, &plain, DEPTH);
            assert!(expected.is_some(), "this needs too much even at -O0: {body}");
            if output_within(2 * LIMIT, &optimised, DEPTH) != expected {
                leaks.push(format!("{pass}: {body}"));
            }
        }
    }
    assert!(leaks.is_empty(), "{} programs differ:\n{}", leaks.len(), leaks.join("\n"));
}

#[test]
fn a_step_that_branches_on_tuples_or_records_is_fused() {
    let mut session = Session::default();
    for (step, start, expected) in BRANCHING_STEPS {
        for source in SOURCES {
            let body = format!("List.reduce({step}, {start}, {source})");
            let [plain, optimised] = compile(&mut session, &body);
            assert_eq!(output_within(LIMIT, &plain, 500_000), None, "the list fits: {body}");
            assert_eq!(
                output_within(LIMIT, &optimised, 500_000),
                Some(format!("{expected}\n")),
                "{body}"
            );
        }
    }
}
