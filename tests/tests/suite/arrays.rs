//! Arrays as values, and what a change costs wherever the array is kept.

use coal_bytecode::{Instruction, Primitive};
use coal_compiler::Memory;
use coal_tests::{build, in_main, run};
use coal_vm::{Ending, Engine, Program};
use proptest::prelude::RngExt;
use proptest::test_runner::{RngAlgorithm, TestRng};

const IMPORTS: &str = "
    import Array(Array, get, initialize, length, pop, push, replicate, set, swap, update)
    import Option(with_default)
    import namespace Array
    import namespace Codata.Machine
    import namespace List
    import namespace Map
    import namespace Number
    import namespace Option
    import namespace String
    fun number(text : string) : nat = with_default(0, Number.parse_nat(text))
    fun shorten(array : Array<a>) : Array<a> =
      match(pop(array)) { | Some((_, rest)) => rest | None => array }";

fn compiled(source: &str, optimize: bool) -> Program {
    let mut options = coal_compiler::Options::default();
    options.optimize = optimize;
    compiled_with(source, &options)
}

fn compiled_with(source: &str, options: &coal_compiler::Options) -> Program {
    let sources = Memory::default().with("Main", in_main(&format!("{IMPORTS}\n{source}")));
    let built = build(&sources, "Main", options);
    built.program.unwrap_or_else(|| panic!("{}", built.messages))
}

/// Keeps some arrays in a map. Each line of input takes one, changes it, and stores the result under
/// another key or the same. At the end it prints them all.
const MODEL: &str = r#"
    fun step(line : string, kept : Map.Map<nat, Array<Element>>) : Map.Map<nat, Array<Element>> =
      match(List.map(number, String.words(line))) {
        | [action, from, to, i, j] =>
            let array = with_default(Array.empty, Map.get(from, kept));
                changed = match(action) {
                  | 0 => set(i, wrap(j), array)
                  | 1 => push(wrap(j), array)
                  | 2 => shorten(array)
                  | 3 => swap(i, j, array)
                  | 4 => update(i, fn(x) => change(j, x), array)
                  | _ => set(i, with_default(wrap(0), get(j, with_default(array, Map.get(to, kept)))), array)
                }
            in
              Map.insert(to, changed, kept)
        | _ => kept
      }
    fun main() = do {
      text <- IO.read_all();
      let kept = List.reduce(step, Map.empty, String.lines(text));
      IO.println(List.map(List.map(unwrap) << Array.to_list, Map.values(kept)));
    }"#;

const VERSIONS: usize = 4;

/// The input for [`MODEL`], and what it must print. One array gets most of the changes, so that the
/// others grow old.
fn session(seed: u8) -> (String, String) {
    let mut rng = TestRng::from_seed(RngAlgorithm::XorShift, &[seed + 1; 16]);
    let mut below = |limit: usize| rng.random_range(0..limit);
    let mut kept = vec![Vec::<usize>::new(); VERSIONS];
    let mut input: String = (0..VERSIONS).map(|key| format!("2 {key} {key} 0 0\n")).collect();
    for turn in 0..600 {
        let [from, to] = [(); 2].map(|()| if below(10) == 0 { below(VERSIONS) } else { 0 });
        let (mut array, action) = (kept[from].clone(), if turn < 60 { 1 } else { below(6) });
        let [i, j] = [(); 2].map(|()| below(array.len() + 2));
        match action {
            1 => array.push(j),
            2 => _ = array.pop(),
            3 if i.max(j) < array.len() => array.swap(i, j),
            0 if i < array.len() => array[i] = j,
            4 if i < array.len() => array[i] += j,
            5 if i < array.len() => array[i] = kept[to].get(j).copied().unwrap_or(0),
            _ => {}
        }
        kept[to] = array;
        input += &format!("{action} {from} {to} {i} {j}\n");
    }
    (input, format!("{kept:?}\n"))
}

#[test]
fn old_versions_that_are_used_at_random_match_a_model() {
    let by_sum = "wrap(unwrap(x) + n)";
    for (element, wrap, unwrap, change) in [
        ("string", "String.repeat(n, \"x\")", "String.length(x)", by_sum),
        ("int64", "from_bignum(Number.to_bignum(n))", "number(String.int64_to_string(x))", by_sum),
        ("Array<nat>", "replicate(3, n)", "with_default(0, get(1, x))", "update(1, `+`(n), x)"),
    ] {
        let source = format!(
            "type alias Element = {element}
            fun wrap(n : nat) : Element = {wrap}
            fun unwrap(x : Element) : nat = {unwrap}
            fun change(n : nat, x : Element) : Element = {change} {MODEL}"
        );
        for program in [compiled(&source, true), compiled(&source, false)] {
            for seed in 0..6 {
                let (input, expected) = session(seed);
                let mut options = coal_vm::Options::default();
                options.engine = if seed == 0 { Engine::Auto } else { Engine::Interp };
                (options.hot_threshold, options.collect_always) = (Some(100), seed == 1);
                assert_eq!(run(&program, &input, options).output, expected, "{element}, {seed}");
            }
        }
    }
}

/// Changes of an array at a position `i`. The input picks one, so the optimiser cannot see which.
const CHANGES: &str = "
    fun change(kind : nat, i : nat, array : Array<int64>) : Array<int64> =
      match(kind) {
        | 0 => set(i, 7, array)
        | 1 => push(7, array)
        | 2 => shorten(array)
        | _ => swap(0, i, array)
      }
    fun main() = do {
      kind <- IO.readln();
      size <- IO.readln();
      let n = number(size);
      IO.println(length(work(change(number(kind)), List.range(0, n), replicate(n, 0))));
    }
    fun work(step : nat -> Array<int64> -> Array<int64>, turns : List<nat>, start : Array<int64>) : Array<int64> =";

/// Were each change a copy, 16 times the length would take 256 times the fuel.
#[test]
fn a_line_of_changes_takes_constant_time_wherever_the_array_is_kept() {
    for work in [
        "List.reduce(fn(i, { items = items, log = log }) => { items = step(i, items), log = i :: log },
           { items = start, log = [] }, turns).items",
        "List.reduce(fn(i) => update(1, step(i)), replicate(2, start), turns) |. get(1) |. with_default(start)",
        "List.reduce(fn(i) => update(1, update(0, step(i))), replicate(2, replicate(2, start)), turns)
           |. get(1) |. with_default(Array.empty) |. get(0) |. with_default(start)",
        "List.reduce(fn(i) => Map.update(1, Option.map(step(i))), Map.singleton(1, start), turns)
           |. Map.get(1) |. with_default(start)",
        "List.reduce(Codata.Machine.receive, Codata.Machine.machine(start, step, fn(state) => state), turns)
           |. Codata.Machine.observe",
        "List.reduce(fn(f, array) => f(array), start, List.reverse(List.reverse(List.map(step, turns))))",
    ] {
        let source = format!("{CHANGES} {work}");
        for (program, kind) in [true, false].map(|it| compiled(&source, it)).iter().flat_map(|it| [0, 1, 2, 3].map(|kind| (it, kind))) {
            let fuel = |size: usize| {
                let mut options = coal_vm::Options::default();
                (options.engine, options.fuel) = (Engine::Interp, Some(1 << 40));
                let ran = run(program, &format!("{kind}\n{size}\n"), options);
                let length = [size, 2 * size, 0, size][kind];
                assert_eq!((ran.output, ran.outcome.ending), (format!("{length}\n"), Ending::Finished));
                ran.outcome.stats.fuel_used.expect("fuel is limited")
            };
            let (small, large) = (fuel(500), fuel(8_000));
            assert!(large < 20 * small, "{small} and then {large} for change {kind} in {work}");
        }
    }
}

#[test]
fn plain_loops_share_nothing() {
    for (start, step) in [
        ("replicate(n, 0.5)", "set(i, 1.5, array)"),
        ("initialize(n, fn(k) => k)", "swap(0, i, array)"),
        ("replicate(n, (0 : int32))", "update(i, `+`(with_default(0, get(i / 2, array))), array)"),
        ("replicate(n, true)", "shorten(push(false, push(true, array)))"),
        ("initialize(n, fn(_) => replicate(n, 'a'))", "update(i, set(i, 'b'), array)"),
        ("replicate(n, 0.5)", "then_push(set(i, 1.5, array), Array.reduce(`+`, 0.0, array))"),
    ] {
        let program = compiled(
            &format!(
                "fun then_push(array, element) = push(element, array)
                fun main() = do {{
                  line <- IO.readln();
                  let n = number(line);
                  IO.println(length(List.reduce(fn(i, array) => {step}, {start}, List.range(0, n))));
                }}"
            ),
            true,
        );
        let code = || program.module().functions.iter().flat_map(|function| &function.code);
        assert!(
            code().any(|instruction| instruction.mnemonic().starts_with("array.set")),
            "{step}"
        );
        assert!(!code().any(|it| *it == Instruction::Primitive(Primitive::ArrayShare)), "{step}");
    }
}

/// Without `thread`, the `Some` around a row is still there when the owners are worked out.
#[test]
fn a_row_may_be_handed_on_in_an_option() {
    let source = "
        fun first_row(grid : Array<Array<a>>, blank : a) : Array<a> =
          match(get(0, grid)) {
            | Some(row) =>
                with_default(initialize(0, fn(_) => with_default(blank, get(0, row))), get(0, grid))
            | None => initialize(0, fn(_) => blank)
          }
        fun main() =
          let row : Array<int32> = initialize(0, fn(_) => 0) in
            IO.println((row, first_row(initialize(0, fn(_) => Array.from_list([])), row)))";
    let mut options = coal_compiler::Options::default();
    options.skip_passes = vec![coal_compiler::Pass::named("thread").unwrap()];
    let program = compiled_with(source, &options);
    let output = run(&program, "", coal_vm::Options::default()).output;
    assert_eq!(output, "(Array.from_list([]), Array.from_list([]))\n");
}
