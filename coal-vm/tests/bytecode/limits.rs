//! Memory, fuel, interrupts, and the call stack of a fault.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use coal_vm::{Ending, Engine, FaultKind, Options};

use crate::{
    agreed, check, check_with, fault, fault_with, options, program, repeated, run, within_mebibytes,
};

const ENDLESS_LOOP: &str = "again:\njump again";
const ENDLESS_RECURSION: &str = "call main  return";

fn doubling(start: &str, step: &str) -> String {
    format!("locals any\n{start} set 0\nagain:\nget 0 get 0 {step} set 0 jump again")
}

#[test]
fn the_memory_limit_covers_heap_stack_strings_and_integers() {
    for text in [
        ENDLESS_RECURSION,
        &doubling("const nil", "make 0 2"),
        &doubling("const newline", "string.append"),
        &doubling("const.i32 3 i32.to.big", "mul.big"),
    ] {
        let fault = fault_with(&within_mebibytes(4), text);
        assert_eq!(fault.message, "out of memory: the program needs more than its limit of 4 MiB");
        assert!(run(&program(text), within_mebibytes(4), b"").1.stats.peak_bytes < 5 << 20);
    }
}

/// Calls itself to a depth, and there makes a list of a length.
const DESCENT: &str = "
    function descend (i32 i32) -> ()
        get 0 jump_unless bottom
        get 0 const.i32 1 sub.i32 get 1 call descend return
    bottom:
        get 1 call upto drop return";

#[test]
fn a_stack_that_has_unwound_leaves_its_room_to_the_heap() {
    // A frame takes one word in the interpreter, and two in machine code.
    for (engine, depth) in [(Engine::Interp, 1_200_000), (Engine::Native, 600_000)] {
        let deep = |length| format!("const.i32 {depth} const.i32 {length} call descend");
        let ending = |body: String| {
            let mut options = within_mebibytes(16);
            options.engine = engine;
            run(&program(&format!("{body} return {DESCENT}")), options, b"").1.ending
        };
        let in_turn = format!("{} const.i32 450000 call upto drop ", deep(0)).repeat(2);
        assert_eq!(ending(in_turn), Ending::Finished, "{engine:?}");
        assert_ne!(ending(deep(450_000)), Ending::Finished, "{engine:?}");
    }
}

#[test]
fn a_large_frame_keeps_its_values_when_the_stack_shrinks() {
    let text = format!(
        "const.i32 140000 const.i32 0 call descend
        {} const.i32 1 i32.to.big const.i64 10000000 shift.big drop {} call say32 return {DESCENT}",
        repeated(20_000, "const.i32 1"),
        repeated(19_999, "add.i32"),
    );
    check_with(&within_mebibytes(4), &text, "20000");
}

#[test]
fn code_that_outgrows_its_file_counts_toward_the_memory_limit() {
    let kinds = repeated(255, "any");
    let text = format!(
        "const.i32 3 call upto call busy return
        function busy (any) -> ()
            {} get 0 call total call say64 return
        function give () -> ({kinds})
            {} return
        function take ({kinds}) -> ()
            return",
        repeated(200, "call give call take"),
        repeated(255, "const nil"),
    );
    assert_eq!(fault_with(&within_mebibytes(2), &text).kind, FaultKind::OutOfMemory);
    check(&text, "6");
}

#[test]
fn a_limit_too_small_to_start_is_a_fault() {
    let options = options(|options| options.max_memory = Some(0));
    assert_eq!(
        fault_with(&options, "const nil make 0 1 call say return").kind,
        FaultKind::OutOfMemory
    );
}

#[test]
fn input_counts_toward_the_memory_limit() {
    for primitive in ["io.read_line", "io.read_all", "io.read_text"] {
        let program = program(&format!("{primitive} drop return"));
        let ending = agreed(&program, &within_mebibytes(1), &vec![b'x'; 2 << 20]).1;
        assert!(matches!(ending, Ending::Fault(fault) if fault.kind == FaultKind::OutOfMemory));
    }
}

fn with_fuel(fuel: u64) -> Options {
    options(|options| options.fuel = Some(fuel))
}

#[test]
fn fuel_ends_every_sort_of_endless_work() {
    for text in [
        ENDLESS_LOOP,
        ENDLESS_RECURSION,
        "tail_call main",
        "table back again\nagain:\nconst.i32 0 switch back",
        "closure own closure own apply 1 drop return\nfunction own (any) -> (any)\nget 0 get 0 tail_apply 1",
        "const.i32 7 i32.to.big const.i32 10000000 i32.to.big pow.big drop return",
        &doubling("const newline", "string.append"),
    ] {
        assert_eq!(fault_with(&with_fuel(50_000), text).kind, FaultKind::OutOfFuel, "{text}");
    }
}

#[test]
fn fuel_is_a_unit_for_each_call_and_each_pass_through_a_loop_head() {
    let program = program("const.i32 30000 call upto drop return");
    let needed = 2 + 30_001;
    assert_eq!(agreed(&program, &with_fuel(needed), b"").1, Ending::Finished);
    assert_ne!(agreed(&program, &with_fuel(needed - 1), b"").1, Ending::Finished);
    assert_eq!(run(&program, with_fuel(u64::MAX), b"").1.stats.fuel_used, Some(needed));
}

#[test]
fn an_append_pays_for_comparing_a_short_addition_and_compares_no_long_one() {
    let fuel = |addition: &str| {
        let text = format!(
            "const whole const.i64 0 const.i64 64000 string.slice const more string.append drop return
            constant whole string \"{}\"
            constant more string \"{addition}\"",
            "x".repeat(128_000)
        );
        run(&program(&text), with_fuel(10_000), b"").1.stats.fuel_used.expect("fuel is counted")
    };
    assert_eq!([1_024, 32_000].map(|size| fuel(&"x".repeat(size))), [1 + 1_024 / 64, 1]);
}

#[test]
fn an_interrupt_ends_a_loop() {
    let options = options(|options| options.interrupt = Some(Arc::new(AtomicBool::new(true))));
    assert_eq!(agreed(&program(ENDLESS_LOOP), &options, b"").1, Ending::Interrupted);
}

#[test]
fn a_fault_keeps_the_output_and_folds_repeated_calls() {
    let text = r#"
            at outer
            const.i32 1 call say32  const.i32 1000 call down  return
        function down (i32) -> ()
            get 0 jump_unless bottom
            at inner
            get 0 const.i32 1 sub.i32 call down  return
        bottom:
            at last
            unreachable
        name main_name "Main.main"
        name down_name "Main.down\u{1b}"
        name file "Main.coal"
        place outer main_name file 9
        place inner down_name file 4
        place last down_name file 5"#;
    assert_eq!(agreed(&program(text), &Options::default(), b"").0, "1\n");
    let expected = r"the program reached code that is marked unreachable
    in Main.down\u{1b} (Main.coal:5)
    in Main.down\u{1b} (Main.coal:4), 1000 times
    in Main.main (Main.coal:9)";
    assert_eq!(fault(text).to_string(), expected);
}

#[test]
fn the_entry_point_is_shown_once_even_after_a_tail_call() {
    for call in ["tail_call action", "call action return"] {
        let text = format!(
            r#"named main_name  at outer  {call}
            function action () -> ()
                unreachable
            name main_name "Main.main"
            name file "Main.coal"
            place outer main_name file 9"#
        );
        let frames: Vec<_> = fault(&text).frames.iter().map(ToString::to_string).collect();
        assert_eq!(frames[1..], ["Main.main (Main.coal:9)"]);
    }
}

#[test]
fn a_long_call_stack_is_cut_short() {
    let text = "const.i32 100 call even return
        function even (i32) -> ()
            get 0 jump_if more  unreachable
        more:
            get 0 const.i32 1 sub.i32 call odd return
        function odd (i32) -> ()
            get 0 call even return";
    let fault = fault(text);
    assert_eq!((fault.frames.len(), fault.omitted_frames), (40, 162));
}
