//! What the optimiser promises, judged by the memory that a program takes and by its size.
//!
//! Each program defines `work(n)`, and reads `n` from its input so that it is not a constant.

use coal_compiler::{Memory, Options};
use coal_tests::{build, in_main, run};
use coal_vm::{Ending, Program};

const SMALL: u64 = 1_000;
const LARGE: u64 = 11_000;
/// A list cell or a pair: a header and two fields.
const CELL: u64 = 24;

fn compile(imports: &str, definitions: &str) -> Program {
    let source = in_main(&format!(
        "import Nat(pack, unpack)\nimport Number(parse_int32)\nimport Option(with_default)\n{imports}\n\
         {definitions}\n\
         fun main() = do {{ line <- IO.readln(); work(pack(with_default(0, parse_int32(line)))); }}\n"
    ));
    let built = build(&Memory::default().with("Main", source), "Main", &Options::default());
    built.program.unwrap_or_else(|| panic!("{}", built.messages))
}

/// Checks the result for the larger input, and gives the bytes that each further step allocates.
fn bytes_per_step(imports: &str, definitions: &str, expected: &str) -> u64 {
    let program = compile(imports, definitions);
    let [small, large] =
        [SMALL, LARGE].map(|size| run(&program, &size.to_string(), coal_vm::Options::default()));
    assert_eq!(large.output, expected);
    (large.outcome.stats.allocated_bytes - small.outcome.stats.allocated_bytes) / (LARGE - SMALL)
}

#[test]
fn guards_do_not_stop_an_accumulating_fold_from_being_a_loop() {
    let definitions = "
        fun work(n : nat) = IO.print_int32(fold(n, 0) {
          | Zero => fn(sum) => sum
          | Succ(@go) as i when (i % 2 == 0) => fn(sum) => go(sum + unpack(i))
          | Succ(@go) => go
        })";
    assert_eq!(bytes_per_step("", definitions, "30255500"), 0);
}

#[test]
fn arity_is_raised_through_combinators() {
    let definitions = "
        fun add(a : int32, b : int32) = a + b
        fun work(n : nat) = IO.print_int32(fold(n, 0) {
          | Zero => identity
          | Succ(Zero) => always(7)
          | Succ(@go) as i => go << add(unpack(i))
        })";
    assert_eq!(bytes_per_step("import Coal.Combinators(always, identity)", definitions, "7"), 0);
}

#[test]
fn a_chain_of_actions_builds_no_closures() {
    let definitions = r#"
        fun work(n : nat) = fold(n) {
          | Zero => IO.print_string("end")
          | Succ(@rest) as i => do {
              if (i == 5) then IO.print_string("five ") else pure(());
              rest;
            }
        }"#;
    assert_eq!(bytes_per_step("", definitions, "five end"), 0);
}

#[test]
fn a_state_monad_is_inlined_away() {
    let imports = "import Coal.Functor(Functor)\nimport Coal.Applicative(Applicative)\nimport Coal.Monad(Monad)";
    let definitions = "
        type Count<a> = Count(int32 -> (a, int32))
        fun start(Count(f), s) = f(s)
        instance Functor<Count> { fun map(f, m) = bind(m, fn(a) => pure(f(a))) }
        instance Applicative<Count> {
          fun pure(a) = Count(fn(s) => (a, s))
          fun ap(mf, m) = bind(mf, fn(f) => map(f, m))
        }
        instance Monad<Count> {
          fun bind(m, f) = Count(fn(s) => let (a, t) = start(m, s) in start(f(a), t))
        }
        let tick = Count(fn(s) => (s, s + 1))
        fun ticks(n : nat) = fold(n) { | Zero => tick | Succ(@rest) => do { tick; tick; rest; } }
        fun work(n) = let (last, _) = start(ticks(n), 0) in IO.print_int32(last)";
    assert_eq!(bytes_per_step(imports, definitions, "22000"), 0);
}

#[test]
fn nested_records_and_doubles_stay_out_of_the_heap() {
    let definitions = "
        fun moved({ at = (x, y) | rest }) = { at = (x + 1.0e200, y + 1) | rest }
        fun work(n : nat) =
          let (_, y) = fold(n, { at = (0.0, 0 : int64), name = 'p' }) {
            | Zero => fn(point) => point
            | Succ(@go) => fn(point) => go(moved(point))
          }.at
          in IO.print_int64(y)";
    assert_eq!(bytes_per_step("", definitions, "11000"), 0);
}

#[test]
fn a_returned_pair_stays_out_of_the_heap() {
    let definitions = "
        fun work(n : nat) =
          let (a, b) = fold(n) {
            | Zero => (0, 1)
            | Succ(@below) => let (x, y) = below in (y, (x + y) % 1000)
          }
          in IO.print_int32(a * 1000 + b)";
    assert_eq!(bytes_per_step("", definitions, "125626"), 0);
}

#[test]
fn a_result_with_a_value_and_a_state_stays_out_of_the_heap() {
    let definitions = r#"
        fun walk(n : nat, start) = fold(n, start) {
          | Zero => fn(state) => Ok((0, state))
          | Succ(@below) as i => fn({ steps, weight }) =>
              if (steps < 0) then Err("overflow")
              else match(below({ steps = steps + 1, weight = weight * 0.5 + 1.0e200 })) {
                | Ok((sum, after)) => Ok((sum + unpack(i), { steps = after.steps + 1, weight = after.weight }))
                | Err(e) => Err(e)
              }
        }
        fun work(n : nat) = match(walk(n, { steps = 0 : int32, weight = 1.0 : double })) {
          | Ok((sum, state)) => IO.print_int32(if (state.weight > 1.0) then sum + state.steps else 0)
          | Err(e) => IO.print_string(e)
        }"#;
    assert_eq!(bytes_per_step("", definitions, "60527500"), 0);
}

#[test]
fn an_optional_number_is_returned_bare() {
    let definitions = "
        fun work(n : nat) =
          let found = fold(n) {
            | Zero => None
            | Succ(@below) => match(below) { | None => Some(1.0e200 : double) | Some(x) => Some(x + 1.0e200) }
          }
          in IO.print_int32(match(found) { | Some(x) when (x > 1.0e204) => 1 | _ => 0 })";
    assert_eq!(bytes_per_step("", definitions, "1"), 0);
}

#[test]
fn a_loop_carries_an_option_of_a_pair_outside_the_heap() {
    let definitions = "
        fun work(n : nat) =
          let last = fold(n, None) {
            | Zero => fn(best) => best
            | Succ(@go) as i => fn(best) => go(match(best) {
                | None => Some((unpack(i), 1))
                | Some((first, count)) => if (count == 7) then None else Some((first, count + 1))
              })
          }
          in IO.print_int32(match(last) { | Some((first, count)) => first + count | None => -1 })";
    assert_eq!(bytes_per_step("", definitions, "-1"), 0);
}

#[test]
fn an_array_in_an_optional_result_changes_in_place() {
    let definitions = "
        fun search(n : nat, start) = fold(n, start) {
          | Zero => fn(marks) => Some((0, marks))
          | Succ(@below) as i => fn(marks) =>
              if (unpack(i) < 0) then None
              else match(below(Array.set(i % 64, unpack(i), marks))) {
                | Some((count, after)) => Some((count + 1, Array.set(0, count, after)))
                | None => None
              }
        }
        fun work(n : nat) = IO.print_int32(match(search(n, Array.replicate(64, 0 : int32))) {
          | Some((count, marks)) => count + with_default(0, Array.get(0, marks))
          | None => 0
        })";
    assert_eq!(bytes_per_step("import namespace Array", definitions, "21999"), 0);
}

#[test]
fn a_table_of_closures_keeps_its_state_out_of_the_heap() {
    let definitions = "
        type alias State = { count : int32, size : double }
        fun add(n : int32, { count, size } : State) : State = { count = count + n, size = size }
        fun grow({ count, size } : State) : State = { count = count, size = size + 1.0e200 }
        let table : Array<State -> State> = Array.from_list([add(1), grow, add(2), grow])
        fun work(n : nat) = IO.print_int32(fold(n, { count = 0, size = 0.0 }) {
          | Zero => fn(state) => if (state.size > 1.0) then state.count else 0
          | Succ(@go) as i => fn(state) =>
              go(match(Array.get(i % 4, table)) { | Some(step) => step(state) | None => state })
        })";
    assert_eq!(
        bytes_per_step("import Array(Array)\nimport namespace Array", definitions, "8250"),
        0
    );
}

#[test]
fn an_evaluator_returns_stored_and_computed_numbers_bare() {
    let definitions = "
        type Term = Number(double) | Add(Term, Term)
        fun value(term : Term) : double = fold(term) { | Number(x) => x | Add(@a, @b) => a + b }
        fun work(n : nat) =
          let term = fold(n % 3 + 2) { | Zero => Number(1.0e200) | Succ(@half) => Add(half, half) } in
            IO.print_int32(fold(n, 0) {
              | Zero => fn(count) => count
              | Succ(@go) => fn(count) => go(if (value(term) > 1.0e200) then count + 1 else count)
            })";
    assert_eq!(bytes_per_step("", definitions, "11000"), 0);
}

#[test]
fn a_list_pipeline_is_fused() {
    let definitions = "
        fun work(n : nat) =
          let step = unpack(n) in
            IO.print_int32(range(1, n) |. map(fn(x) => x + step) |. filter(fn(x) => x % 2 == 0) |. sum)";
    assert_eq!(bytes_per_step("import List(filter, map, range, sum)", definitions, "90755500"), 0);
}

#[test]
fn a_list_with_two_uses_is_built_once() {
    let definitions = "
        fun work(n : nat) =
          let numbers = map(fn(x) => x * 2, range(1, n)) in
            IO.print_int32(sum(numbers) + unpack(length(numbers)))";
    assert_eq!(
        bytes_per_step("import List(length, map, range, sum)", definitions, "121022000"),
        CELL
    );
}

#[test]
fn a_result_that_is_applied_twice_needs_no_thunk() {
    let definitions = "
        fun work(n : nat) = IO.print_int32(fold(n, 1) {
          | Zero => identity
          | Succ(@go) => fn(k) => if (k == 0) then 0 else go(k + 1) + go(0)
        })";
    assert_eq!(bytes_per_step("import Coal.Combinators(identity)", definitions, "11001"), 0);
}

#[test]
fn a_closure_holds_no_thunk_for_a_result_that_is_only_a_function() {
    let definitions = "
        fun steps(n : nat) : (int32 -> int32) -> int32 = fold(n) {
          | Zero => flip(identity, 0)
          | Succ(@rest) => fn(next) => rest(fn(a) => if (a < 0) then rest(next) else next(a + 1))
        }
        fun work(n : nat) = IO.print_int32(steps(n, identity))";
    // Each step makes one closure, of the count and the continuation.
    let imports = "import Coal.Combinators(flip, identity)";
    assert_eq!(bytes_per_step(imports, definitions, "11000"), CELL);
}

#[test]
fn sums_and_products_take_no_stack() {
    let definitions = "
        fun sum(n : nat) : int32 = fold(n) { | Zero => 7 | Succ(@rest) as i => unpack(i) + rest - 1 }
        fun power(n : nat) : int64 = fold(n) { | Zero => 2 | Succ(@rest) => 3 * rest }
        fun odds(n : nat) : nat = fold(n) {
          | Zero => Zero
          | Succ(@rest) as i => if (i % 2 == 0) then rest else Succ(rest)
        }
        fun work(n : nat) = IO.print((sum(n), power(n), odds(n)))";
    let mut options = coal_vm::Options::default();
    options.max_memory = Some(4 << 20);
    let ran = run(&compile("", definitions), "1000000", options);
    assert_eq!(ran.output, "(1783293671, -3081941530290468350, 500000)");
}

#[test]
fn results_in_parts_keep_their_tail_calls() {
    let definitions = "
        fold even : nat -> int32 -> Option<(int32, int32)>
          | Zero => fn(sum) => Some((sum, 0))
          | Succ(odd(@next)) => fn(sum) => if (sum < 0) then None else next(sum + 1)
        fold odd : nat -> int32 -> Option<(int32, int32)>
          | Zero => fn(sum) => Some((sum, 1))
          | Succ(even(@next)) => fn(sum) => next(sum + 2)
        fun work(n : nat) = IO.print_int32(match(even(n, 0)) { | Some((sum, last)) => sum + last | None => 0 })";
    assert_eq!(bytes_per_step("", definitions, "16500"), 0);
    let mut options = coal_vm::Options::default();
    options.max_memory = Some(4 << 20);
    assert_eq!(run(&compile("", definitions), "1000000", options).output, "1500000");
}

#[test]
fn a_growing_continuation_is_not_unrolled() {
    let definitions = "
        type Term = Number(int32) | Add(Term, Term) | Multiply(Term, Term)
        fun value(term : Term) : int32 = fold(term, fn(result) => result) {
          | Number(n) => fn(next) => next(n)
          | Add(@left, @right) => fn(next) => left(fn(a) => right(fn(b) => next(a + b)))
          | Multiply(@left, @right) => fn(next) => left(fn(a) => right(fn(b) => next(a * b)))
        }
        fun work(n : nat) = IO.print_int32(value(fold(n) {
          | Zero => Number(1)
          | Succ(@inner) => Multiply(Add(inner, Number(1)), Number(2))
        }))";
    let program = compile("", definitions);
    assert_eq!(run(&program, "3", coal_vm::Options::default()).output, "22");
    let size: usize = program.module().functions.iter().map(|function| function.code.len()).sum();
    assert!(size < 1_000, "it has {size} instructions");
}

#[test]
fn a_fault_shows_the_calls_that_were_inlined() {
    let source = in_main(
        "fun huge(n : bignum) : bignum = 1 + n ^ 100000000000\n\
         fun doubled(n : bignum) : bignum = 2 * huge(n)\n\
         fun main() = IO.print_bignum(doubled(7))",
    );
    let built = build(&Memory::default().with("Main", source), "Main", &Options::default());
    let ran = run(&built.program.unwrap(), "", coal_vm::Options::default());
    let Ending::Fault(fault) = ran.outcome.ending else { panic!("it printed {}", ran.output) };
    let own = fault.frames.iter().filter(|frame| frame.name.starts_with("Main."));
    let lines: Vec<_> =
        own.map(|frame| (&frame.name[..], frame.place.as_ref().unwrap().1)).collect();
    assert_eq!(lines, [("Main.huge", 3), ("Main.doubled", 4), ("Main.main", 5)]);
}
