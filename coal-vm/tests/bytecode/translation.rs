//! The interpreter's translation: random stack code against a plain model, and huge functions.

use coal_vm::{Ending, Options};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::{agreed, check, check_with, options, program, repeated};

/// Every entry of the stack and every local is a block of one `i32`, so a lost root shows.
#[derive(Clone, Copy, Debug)]
enum Step {
    Get(usize),
    Set(usize),
    Constant,
    Drop,
    Increment,
    Subtract,
    Swap,
    Force,
    Say,
}

const LOCALS: usize = 3;

fn step() -> impl Strategy<Value = Step> {
    use Step::{Constant, Drop, Force, Increment, Say, Subtract, Swap};
    prop_oneof![
        3 => (0..LOCALS).prop_map(Step::Get),
        2 => (0..LOCALS).prop_map(Step::Set),
        5 => prop::sample::select(vec![Constant, Drop, Increment, Subtract, Swap, Force, Say]),
    ]
}

const HELPERS: &str = "
    constant five i32 5
    constant boxed block 0 (five)
    function subtract (any any) -> (any)
        get 0 field 0 1 unbox.i32  get 1 field 0 1 unbox.i32  sub.i32 box.i32 make 0 1 return
    function swap (any any) -> (any any)
        get 1 get 0 return
    function copy (any any) -> (any)
        captures 1
        get 0 field 0 1 make 0 1 return
";

/// The code for some steps and what it prints, with the locals numbered from `first`.
fn realize(steps: &[Step], first: usize) -> (String, String) {
    let (mut locals, mut stack) = ([5_i32; LOCALS], Vec::new());
    let (mut text, mut output) = (String::new(), String::new());
    text.extend((0..LOCALS).map(|local| format!("const five make 0 1 set {}\n", first + local)));
    let epilogue = (0..LOCALS).map(Step::Get).chain([Step::Say; 200]);
    for step in steps.iter().copied().chain(epilogue) {
        let top = stack.len().wrapping_sub(1);
        let (code, ()) = match (step, stack.len()) {
            (Step::Get(local), _) => {
                (&*format!("get {}", first + local), stack.push(locals[local]))
            }
            (Step::Constant, _) => ("const boxed", stack.push(5)),
            (Step::Set(local), 1..) => {
                (&*format!("set {}", first + local), locals[local] = stack.remove(top))
            }
            (Step::Drop, 1..) => ("drop", stack.truncate(top)),
            (Step::Increment, 1..) => {
                ("field 0 1 unbox.i32 const.i32 1 add.i32 box.i32 make 0 1", stack[top] += 1)
            }
            (Step::Subtract, 2..) => ("call subtract", stack[top - 1] -= stack.remove(top)),
            (Step::Swap, 2..) => ("call swap", stack.swap(top, top - 1)),
            (Step::Force, 1..) => ("thunk copy force", ()),
            (Step::Say, 1..) => {
                ("field 0 1 call say_boxed", output += &format!("{}\n", stack.remove(top)))
            }
            _ => continue,
        };
        text += &format!("{code}\n");
    }
    (format!("locals {}\n{text} return {HELPERS}", "any ".repeat(first + LOCALS)), output)
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 200,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    /// Deep stacks and many locals are past what the translator follows exactly.
    #[test]
    fn stack_code_keeps_its_meaning(
        steps in prop::collection::vec(step(), 0..60),
        depth in prop::sample::select(vec![0, 0, 62]),
        first_local in prop::sample::select(vec![0, 0, 63, 127]),
    ) {
        let steps: Vec<_> = (0..depth).map(|index| Step::Get(index % LOCALS)).chain(steps).collect();
        let (text, expected) = realize(&steps, first_local);
        let options = options(|options| options.collect_always = true);
        prop_assert_eq!(agreed(&program(&text), &options, b""), (expected, Ending::Finished));
    }
}

#[test]
fn locals_start_as_zero() {
    let text = format!(
        "call dirty  call clean  return
        function dirty () -> ()
            locals {0}
            {1} return
        function clean () -> ()
            locals {0}
            const.i64 0 {2} call say64 return",
        repeated(200, "i64"),
        repeated(200, "const.i64 -1 set #"),
        repeated(200, "get # or.i64"),
    );
    check(&text, "0");
}

#[test]
fn a_switch_takes_its_last_target_by_default() {
    let text = "const.i32 0 call pick  const.i32 1 call pick  const.i32 2 call pick  const.i32 -1 call pick  return
        function pick (i32) -> ()
            table ways zero one other
            get 0 switch ways
        one:
            const.i32 1 tail_call say32
        zero:
            const.i32 0 tail_call say32
        other:
            const.i32 9 tail_call say32";
    check(text, "0 1 9 9");
}

#[test]
fn a_huge_function_has_many_locals_a_deep_stack_and_wide_blocks() {
    const COUNT: usize = 20_000;
    let text = format!(
        "locals {}
        {} {} make 0 {COUNT} field 777 {COUNT} field 0 1 call say_boxed return",
        repeated(COUNT, "any"),
        repeated(COUNT, "const.i32 # box.i32 set #  const.i32 0 jump_if next#\nnext#:\n"),
        repeated(COUNT, "get # make 0 1"),
    );
    check_with(&Options::default(), &text, "777");
}
