//! Calls, closures, thunks and globals.

use coal_vm::{Engine, FaultKind, Options};

use crate::{check, check_with, fault, options, program, repeated, run, within_mebibytes};

/// A function of boxed digits that gives the number that they spell, modulo 2^32.
fn digits(arity: usize, captures: usize) -> String {
    let params = repeated(arity, "any");
    let steps = repeated(arity, "const.i32 10  mul.i32  get #  unbox.i32  add.i32");
    format!(
        "\nfunction digits ({params}) -> (any)\ncaptures {captures}\nconst.i32 0 {steps} box.i32 return\n"
    )
}

fn push_digits(range: std::ops::Range<usize>) -> String {
    range.map(|index| format!("const.i32 {} box.i32 ", (index + 1) % 10)).collect()
}

fn spelled(arity: usize) -> String {
    let step = |number: i32, index| number.wrapping_mul(10).wrapping_add((index as i32 + 1) % 10);
    (0..arity).fold(0, step).to_string()
}

#[test]
fn calls_pass_any_number_of_arguments() {
    for arity in (0..10).chain([70, 600]) {
        let (args, params) = (push_digits(0..arity), repeated(arity, "any"));
        let reversed: String = (0..arity).rev().map(|index| format!("get {index} ")).collect();
        let turn = |name, next| {
            format!("function {name} ({params}) -> (any)\n{reversed} tail_call {next}\n")
        };
        let functions = turn("once", "twice") + &turn("twice", "digits") + &digits(arity, 0);
        check(&format!("{args} call once  call say_boxed  return\n{functions}"), &spelled(arity));
    }
}

#[test]
fn functions_give_any_number_of_results() {
    for count in [0, 1, 2, 3, 4, 5, 9, 255] {
        let (results, kinds) = (push_digits(0..count), repeated(count, "any"));
        let source = format!("function source () -> ({kinds})\n{results} return");
        let text = format!(
            "call source  call digits  call say_boxed  return\n{source}{}",
            digits(count, 0)
        );
        check(&text, &spelled(count));
    }
}

#[test]
fn the_first_result_wins_a_local_that_two_are_set_to() {
    let text = "locals i32
        call pair  set 0  set 0  get 0  call say32  return
        function pair () -> (i32 i32)
            const.i32 1  const.i32 2  return";
    check(text, "1");
}

#[test]
fn closures_take_their_arguments_in_any_portions() {
    for (arity, captures) in [(1, 0), (3, 1), (6, 0), (8, 2), (100, 90)] {
        for portion in 1..=(arity - captures).min(6) {
            let applications: String = (captures..arity)
                .step_by(portion)
                .map(|start| start..(start + portion).min(arity))
                .map(|range| format!("{} apply {} ", push_digits(range.clone()), range.len()))
                .collect();
            let (held, function) = (push_digits(0..captures), digits(arity, captures));
            let text =
                format!("{held} closure digits {applications} call say_boxed  return {function}");
            check(&text, &spelled(arity));
        }
    }
}

#[test]
fn surplus_arguments_go_to_the_result() {
    let curried = "
        function first (any) -> (any)
            const.i32 9  call upto  drop  get 0  closure digits  return
        function in_tail () -> (any)
            closure first";
    let (args, function) = (push_digits(0..4), digits(4, 1));
    let main = format!(
        "closure first {args} apply 4  call say_boxed  call in_tail  call say_boxed  return"
    );
    check(&format!("{main} {curried} {args} tail_apply 4 {function}"), "1234 1234");
}

#[test]
fn waiting_arguments_are_roots() {
    let text =
        "closure first  const nil  const.i32 4  call upto  apply 2  unbox.i64  call say64  return
        function first (any) -> (any)
            const.i32 50  call upto  drop  closure second  return
        function second (any) -> (any)
            get 0  call total  box.i64  return";
    check(text, "10");
}

#[test]
fn tail_calls_take_no_stack() {
    let text = "const.i32 1000000  box.i32  call ping  call say_boxed  return
        function ping (any) -> (any)
            get 0  unbox.i32  jump_unless done
            const pong_value  get 0  tail_apply 1
        done:
            const.i32 7  box.i32  return
        function pong (any) -> (any)
            get 0  unbox.i32  const.i32 1  sub.i32  box.i32  tail_call ping
        constant pong_value closure pong ()";
    check_with(&within_mebibytes(2), text, "7");
}

#[test]
fn recursion_is_as_deep_as_memory_allows() {
    let text = "const.i32 500000  call upto  call copy  call total  call say64  return
        function copy (any) -> (any)
            get 0  is_block  jump_unless done
            get 0  field 0 2  const nil  make 1 2
            get 0  field 1 2  call copy  call join  return
        done:
            get 0  return
        function join (any any) -> (any)
            get 0  field 0 2  get 1  make 1 2  return";
    check_with(&Options::default(), text, "125000250000");
}

#[test]
fn a_thunk_runs_once() {
    for captures in [0, 1, 3, 100] {
        let (held, params) = (push_digits(0..captures), repeated(captures + 1, "any"));
        let text = format!(
            "locals any
            {held} thunk late  set 0  const.i32 1  call say32
            get 0  force  call say_boxed  get 0  force  force  call say_boxed  return
            function late ({params}) -> (any)
                captures {captures}
                const.i32 2  call say32  {} tail_call digits {}",
            repeated(captures, "get #"),
            digits(captures, 0),
        );
        check(&text, &format!("1 2 {0} {0}", spelled(captures)));
    }
}

#[test]
fn a_thunk_may_hold_itself_and_give_another() {
    let text = "locals any
        thunk knot  force  field 0 1  force  field 0 1  force  tag  call say32
        thunk outer  set 0  get 0  force  drop  const.i32 3  call upto  drop
        get 0  force  const.i32 1  call say32  force  drop  return
        function knot (any) -> (any)
            get 0  make 5 1  return
        function outer (any) -> (any)
            thunk inner  return
        function inner (any) -> (any)
            const.i32 2  call say32  const nil  return";
    check(text, "5 1 2");
}

#[test]
fn a_global_runs_once_and_is_a_root() {
    let text = "global list  drop  const.i32 300  call upto  drop  global list  call total  call say64  return
        function list () -> (any)
            const.i32 1  call say32  const.i32 100  tail_call upto";
    check(text, "1 5050");
}

#[test]
fn a_value_that_needs_itself_is_a_fault() {
    let thunk = "thunk own  force  drop  return\nfunction own (any) -> (any)\nget 0  force  return";
    let global = "global own  drop  return\nfunction own () -> (any)\nglobal own  return";
    assert_eq!([fault(thunk).kind, fault(global).kind], [FaultKind::Cycle; 2]);
}

/// In an optimised build, this shows that each handler's call of the next one is a jump.
#[test]
fn the_interpreter_takes_no_native_stack() {
    let program = program(
        "locals i32 f64 any any
        table ways again again
        const.i32 100000  set 0
    again:
        get 1  get 0  i32.to.f64  sin.f64  add.f64  box.f64  unbox.f64  set 1
        get 0  box.i32  hole  make 1 2  set 2  get 2  const nil  fill 1 2
        get 2  thunk head  force  closure head  const nil  apply 1  drop
        get 0  const.i32 7  rem.i32  i32.to.big  get 0  i32.to.big  mul.big  set 3
        get 2  call total  drop  global none  drop
        get 0  const.i32 1  sub.i32  set 0
        get 0  const.i32 0  eq.i32  jump_if done
        get 2  tag  switch ways
    done:
        get 3  tail_call say_big
        function head (any any) -> (any)
            captures 1
            get 0  return
        function none () -> (any)
            const nil  return",
    );
    let options =
        options(|options| (options.engine, options.fuel) = (Engine::Interp, Some(1 << 30)));
    let thread = std::thread::Builder::new().stack_size(256 << 10);
    let running = thread.spawn(move || run(&program, options, b"").0).expect("a thread starts");
    assert_eq!(running.join().expect("the run ends"), "1\n");
}
