//! The collections that are built on arrays: against simple models, and for their costs.

use std::collections::VecDeque;
use std::fmt::{Debug, Write};

use coal_compiler::{Memory, Options};
use coal_tests::{build, in_main, run};
use coal_vm::{Ending, Engine, Program, Stats};
use proptest::prelude::RngExt;
use proptest::test_runner::{RngAlgorithm, TestRng};

fn compile(source: &str, optimize: bool) -> Program {
    let modules = [
        "Array",
        "Deque",
        "HashMap",
        "HashSet",
        "List",
        "Number",
        "Option",
        "PriorityQueue",
        "String",
    ];
    let imports = modules.map(|module| format!("import namespace {module}\n")).concat();
    let mut options = Options::default();
    options.optimize = optimize;
    let built =
        build(&Memory::default().with("Main", in_main(&(imports + source))), "Main", &options);
    built.program.unwrap_or_else(|| panic!("{}", built.messages))
}

/// How many versions of a collection [`PLAYER`] keeps.
const VERSIONS: u64 = 4;

/// Reads lines `from to action x y`. Each takes the version `from`, gives it to `step`, prints what
/// that says, and keeps the result as the version `to`. The action -1 prints all of the version.
const PLAYER: &str = r#"
  fun play(line, versions) =
    match(List.filter_map(Number.parse_int64, String.words(line))) {
      | [from, to, action, x, y] =>
          let old = Option.with_default(start, Array.at(from, versions));
              (said, new) = if (action < 0) then (show(contents(old)), old) else step(action, x, y, old)
          in (said, Array.set(from_int64(to), new, versions))
      | _ => ("", versions)
    }
  fun main() = do {
    text <- IO.read_all();
    fold(String.lines(text), Array.replicate(4, start)) {
      | [] => fn(_) => pure(())
      | line :: @go => fn(versions) =>
          let (said, next) = play(line, versions) in bind(IO.println(said), fn(_) => go(next))
    };
  }"#;

/// Does an action with two numbers to a model, and gives what the program must say.
type Step<M> = fn(&mut M, u64, i64, i64) -> String;

/// A seeded script, and the lines that it must print. The actions 0 and 1 add, 2 and 3 take away, and
/// 4 and 5 are rarer. The collections grow and shrink three times, with ever more different keys.
fn script<M: Clone + Default + Debug>(step: Step<M>) -> (String, Vec<String>) {
    let mut random = TestRng::from_seed(RngAlgorithm::ChaCha, &[7; 32]);
    let mut below = |limit: u64| random.random_range(0..limit);
    let mut models: [M; VERSIONS as usize] = Default::default();
    let (mut script, mut expected, mut to) = (String::new(), Vec::new(), 0);
    for (keys, line) in
        [5, 60, 300].into_iter().flat_map(|keys| (0..2000).map(move |line| (keys, line)))
    {
        let mut from = to;
        if below(25) == 0 {
            to = below(VERSIONS) as usize;
            from = if below(4) == 0 { below(VERSIONS) as usize } else { from };
        }
        let usual = if line < 500 { 0 } else { 2 };
        let action = if below(12) == 0 { below(6) } else { usual + below(2) };
        let (x, y) = (below(keys) as i64, below(1000) as i64);
        models[to] = models[from].clone();
        expected.push(step(&mut models[to], action, x, y));
        writeln!(script, "{from} {to} {action} {x} {y}").unwrap();
        if below(20) == 0 {
            let any = below(VERSIONS) as usize;
            expected.push(format!("{:?}", models[any]));
            writeln!(script, "{any} {any} -1 0 0").unwrap();
        }
    }
    (script, expected)
}

/// `definitions` has the `start`, `step` and `contents` of a collection that must act as the model.
fn check_against<M: Clone + Default + Debug>(definitions: &str, step: Step<M>) {
    let (script, expected) = script(step);
    for optimize in [true, false] {
        let program = compile(&format!("import Coal.Show(show)\n{definitions}{PLAYER}"), optimize);
        let fuel = [Engine::Interp, Engine::Native].map(|engine| {
            let mut options = coal_vm::Options::default();
            (options.engine, options.fuel) = (engine, Some(u64::MAX));
            let ran = run(&program, &script, options);
            assert_eq!(ran.outcome.ending, Ending::Finished);
            assert_eq!(ran.output.lines().count(), expected.len());
            for (line, (actual, expected)) in ran.output.lines().zip(&expected).enumerate() {
                assert_eq!(actual, expected, "line {line}, {engine:?}, optimised: {optimize}");
            }
            ran.outcome.stats.fuel_used
        });
        assert_eq!(fuel[0], fuel[1]);
    }
}

#[test]
fn a_hash_map_is_a_list_of_pairs() {
    let definitions = "
      let start : HashMap.HashMap<(int64, int64), int64> = HashMap.empty
      fun contents(table) = List.map(fn(((x, _), y)) => (x, y), HashMap.to_list(table))
      fun step(action : int64, x, y, table) =
        let key = (x, x * 2 ^ 32) in (show((HashMap.get(key, table), HashMap.size(table))), match(action) {
          | 0 => HashMap.insert(key, y, table)
          | 1 => HashMap.insert_with(`-`, key, y, table)
          | 2 => HashMap.remove(key, table)
          | 3 => HashMap.update(key, fn(_) => None, table)
          | 4 => HashMap.update(key, fn(old) => Some(Option.with_default(y, old) + 1), table)
          | _ => HashMap.filter(fn(_, value) => value != y, table)
        })";
    check_against(definitions, |pairs: &mut Vec<(i64, i64)>, action, x, y| {
        let place = pairs.iter().position(|pair| pair.0 == x);
        let old = place.map(|at| pairs[at].1);
        let said = format!("{:?}", (old, pairs.len()));
        let new = match action {
            0 => Some(y),
            1 => Some(y - old.unwrap_or(0)),
            4 => Some(old.unwrap_or(y) + 1),
            _ => None,
        };
        match (new, place) {
            (Some(value), Some(at)) => pairs[at].1 = value,
            (Some(value), None) => pairs.push((x, value)),
            (None, _) => pairs.retain(|pair| if action == 5 { pair.1 != y } else { pair.0 != x }),
        }
        said
    });
}

#[test]
fn a_hash_set_is_a_list_without_repeats() {
    let definitions = "
      let start : HashSet.HashSet<string> = HashSet.empty
      fun contents(set) = List.filter_map(Number.parse_int64, HashSet.to_list(set))
      fun step(action : int64, x : int64, _ : int64, set) =
        let key = show(x) in (show((HashSet.contains(key, set), HashSet.size(set))), match(action) {
          | 0 or 1 => HashSet.insert(key, set)
          | 2 or 3 => HashSet.remove(key, set)
          | 4 => HashSet.union(set, HashSet.singleton(key))
          | _ => HashSet.difference(set, HashSet.singleton(key))
        })";
    check_against(definitions, |elements: &mut Vec<i64>, action, x, _| {
        let said = format!("{:?}", (elements.contains(&x), elements.len()));
        match action {
            0 | 1 | 4 => elements.extend((!elements.contains(&x)).then_some(x)),
            _ => elements.retain(|&element| element != x),
        }
        said
    });
}

#[test]
fn a_deque_is_a_sequence() {
    for element in ["int64", "bignum"] {
        let definitions = format!(
            "let start : Deque.Deque<{element}> = Deque.empty
            fun contents(deque) = Deque.to_list(deque)
            fun taken(deque, result) = match(result) {{
              | Some((x, rest)) => (show(Some(x)), rest)
              | None => (\"None\", deque)
            }}
            fun step(action : int64, x, y, deque) =
              let said = show(Deque.get(from_int64(x), deque)) in match(action) {{
                | 0 => (said, Deque.push_front(from_int64(y), deque))
                | 1 => (said, Deque.push_back(from_int64(y), deque))
                | 2 => taken(deque, Deque.pop_front(deque))
                | 3 => taken(deque, Deque.pop_back(deque))
                | 4 => (said, Deque.set(from_int64(x), from_int64(y), deque))
                | _ => (said, Deque.reverse(deque))
              }}"
        );
        check_against(&definitions, |deque: &mut VecDeque<i64>, action, x, y| {
            let mut said = deque.get(x as usize).copied();
            match action {
                0 => deque.push_front(y),
                1 => deque.push_back(y),
                2 => said = deque.pop_front(),
                3 => said = deque.pop_back(),
                4 => deque.get_mut(x as usize).into_iter().for_each(|element| *element = y),
                _ => deque.make_contiguous().reverse(),
            }
            format!("{said:?}")
        });
    }
}

#[test]
fn a_priority_queue_is_a_stably_sorted_list() {
    for part in ["int64", "bignum"] {
        let definitions = format!(
            "let start : PriorityQueue.PriorityQueue<{part}, {part}> = PriorityQueue.empty
            fun contents(queue) = PriorityQueue.to_list(queue)
            fun step(action : int64, x, y, queue) =
              let said = show(PriorityQueue.minimum(queue)) in match((action, PriorityQueue.pop_minimum(queue))) {{
                | (0 or 1, _) => (said, PriorityQueue.insert(from_int64(x), from_int64(y), queue))
                | (2 or 3, Some((pair, rest))) => (show(Some(pair)), rest)
                | (4, _) => (said, PriorityQueue.map(negate, queue))
                | _ => (said, queue)
              }}"
        );
        check_against(&definitions, |pairs: &mut Vec<(i64, i64)>, action, x, y| {
            let said = format!("{:?}", pairs.first());
            match action {
                0 | 1 => pairs.insert(pairs.partition_point(|pair| pair.0 <= x), (x, y)),
                2 | 3 if !pairs.is_empty() => drop(pairs.remove(0)),
                4 => pairs.iter_mut().for_each(|pair| pair.1 = -pair.1),
                _ => {}
            }
            said
        });
    }
}

/// Runs `result`, in which `times(start, fn(i, state) => …)` steps a state `count` times.
fn measure(result: &str, count: u64, memory: u64) -> (String, Stats) {
    let source = format!(
        "fun main() = do {{
          line <- IO.readln();
          let times(start, step) = fold(Option.with_default(0, Number.parse_nat(line)), 0, start) {{
            | Zero => fn(_, state) => state
            | Succ(@go) => fn(i : int64, state) => go(i + 1, step(i, state))
          }};
          IO.print({result});
        }}"
    );
    let mut options = coal_vm::Options::default();
    (options.fuel, options.max_memory) = (Some(1_000_000_000), Some(memory));
    options.engine = Engine::Interp;
    let ran = run(&compile(&source, true), &count.to_string(), options);
    assert_eq!(ran.outcome.ending, Ending::Finished, "{result}");
    (ran.output, ran.outcome.stats)
}

const MIB: u64 = 1 << 20;

#[test]
fn keys_in_a_pattern_take_few_steps_each() {
    let keys = [
        "i",
        "i * 2 ^ 32",
        "i * 2 ^ 48",
        "i * 2971215073",
        "(i / 150, i % 150)",
        "(i, i)",
        "[i % 30, i / 30 % 30, i / 900]",
        "\"key \" +++ String.int64_to_string(i)",
        "from_int64(i) / 1024.0",
        "from_int64(i) * 2 ^ 64 : bignum",
        "(i, 0.0 / 0.0)",
        "0.0 / 0.0",
    ];
    for key in keys {
        let set = format!("times(HashSet.empty, fn(i, set) => HashSet.insert({key}, set))");
        let (size, stats) = measure(&format!("HashSet.size({set})"), 20_000, 64 * MIB);
        assert_eq!(size, "20000", "{key}");
        assert!(stats.fuel_used < Some(60 * 20_000), "{key}: {:?}", stats.fuel_used);
    }
}

#[test]
fn counting_and_looking_up_allocate_nothing() {
    let counts = "times(HashMap.empty, fn(i, counts) => HashMap.insert_with(`+`, i % 100, 1 : int64, counts))";
    let result = format!(
        "let counts = {counts} in times(0, fn(i, sum) => sum + Option.with_default(0, HashMap.get(i, counts)))"
    );
    let [small, large] = [1_000, 50_000].map(|count| measure(&result, count, 64 * MIB));
    assert_eq!(large.0, "50000");
    assert_eq!(small.1.allocated_bytes, large.1.allocated_bytes);
}

#[test]
fn endless_churn_takes_bounded_memory() {
    let results = [
        "HashSet.size(times(HashSet.empty, fn(i, set) => HashSet.remove(i - 9, HashSet.insert(i, set))))",
        "Deque.length(times(Deque.from_list(List.range(0, 9)), fn(i, deque) =>
          match(Deque.pop_front(deque)) { | Some((_, rest)) => Deque.push_back(i, rest) | None => deque }))",
        "PriorityQueue.size(times(PriorityQueue.from_list(List.replicate(9, (0, 'a'))), fn(i, queue) =>
          match(PriorityQueue.pop_minimum(queue)) { | Some((_, rest)) => PriorityQueue.insert(i, 'b', rest) | None => queue }))",
    ];
    for result in results {
        assert_eq!(measure(result, 300_000, 2 * MIB).0, "9");
    }
}

/// Each keeps 500 small values, so it does not move to new arrays while 200 large ones pass through.
#[test]
fn what_is_taken_out_is_freed() {
    let (small, large) = ("List.range(-500, 500)", "Array.replicate(10000, i)");
    let pairs = format!("List.map(fn(i) => (i, Array.replicate(0, i)), {small})");
    let results = [
        format!(
            "HashMap.size(times(HashMap.from_list({pairs}), fn(i, table) =>
              HashMap.remove(i, HashMap.insert(i, {large}, table))))"
        ),
        format!(
            "Deque.length(times(Deque.from_list({pairs}), fn(i, deque) =>
              match(Deque.pop_front(Deque.set(0, (i, {large}), deque))) {{
                | Some((_, rest)) => Deque.push_back((i, Array.empty), rest) | None => deque }}))"
        ),
    ];
    for result in results {
        assert_eq!(measure(&result, 200, 8 * MIB).0, "500");
    }
}

#[test]
fn a_large_priority_queue_sorts_stably() {
    let result = "
        let pairs = times([], fn(i, rest) => (i * 7919 % 1009, i) :: rest);
            (_, wrong) = List.reduce(fn(expected, (queue, count)) => match(PriorityQueue.pop_minimum(queue)) {
              | Some((pair, rest)) when (pair == expected) => (rest, count)
              | _ => (queue, count + 1)
            }, (PriorityQueue.from_list(pairs), 0), List.sort_by(fn((priority, _)) => priority, pairs))
        in wrong";
    assert_eq!(measure(result, 30_000, 64 * MIB).0, "0");
}
