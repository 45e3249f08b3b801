//! The collector: what it keeps, what it frees, and how much it copies.

use coal_vm::{Ending, Engine, Options};

use crate::{check, check_with, options, program, run, within_mebibytes};

/// Builds the list of 1 to `count` from its front, through holes.
fn filled(count: u32) -> String {
    format!(
        "locals any any any i32
        const nil hole make 1 2 set 0  get 0 set 1
    more:
        get 3 const.i32 1 add.i32 set 3
        get 3 box.i32 hole make 1 2 set 2  const.i32 3 call upto drop
        get 1 get 2 fill 1 2  get 2 set 1
        get 3 const.i32 {count} lt.i32 jump_if more
        get 1 const nil fill 1 2  get 0 call total call say64 return"
    )
}

#[test]
fn an_old_block_keeps_what_fills_its_hole() {
    check(&filled(300), "45150");
    check_with(&Options::default(), &filled(100_000), "5000050000");
}

/// Walks a stream whose head was once old, in a frame whose dead local still names the head.
fn stream(count: u32) -> String {
    format!(
        "locals any any i32
        const nil const nil call from set 0  const.i32 60000 call upto drop
        get 0 set 1
    more:
        get 1 field 1 2 force set 1
        get 2 const.i32 1 add.i32 set 2  get 2 const.i32 {count} lt.i32 jump_if more
        get 1 field 0 2 call say_boxed return
        function from (any any) -> (any)
            captures 1
            get 0  get 0 unbox.i32 const.i32 1 add.i32 box.i32 thunk from  make 0 2 return"
    )
}

#[test]
fn the_part_of_a_stream_that_has_been_passed_is_freed() {
    check_with(&within_mebibytes(4), &stream(400_000), "400000");
}

#[test]
fn a_stream_is_not_promoted_for_long() {
    let options =
        options(|options| (options.engine, options.max_memory) = (Engine::Interp, Some(4 << 20)));
    let stats = run(&program(&stream(1_000_000)), options, b"").1.stats;
    assert!(stats.promoted_bytes < stats.allocated_bytes / 5, "{stats}");
}

#[test]
fn a_running_thunk_lets_go_of_its_captures() {
    let text = "const.i32 100000 call upto thunk twice force call say_boxed return
        function twice (any any) -> (any)
            captures 1
            get 0 call total call say64  const.i32 100000 call upto field 0 2 return";
    check_with(&within_mebibytes(5), text, "5000050000 1");
}

#[test]
fn lasting_data_survives_compaction() {
    let text = "locals any any i32
        const nil set 0
    more:
        const.i32 9000 call upto set 1
        get 2 i32.to.big const.i64 200 shift.big format.big  get 1 field 0 2  get 0  make 0 3 set 0
        const.i32 9000 call upto drop  get 1 call total drop
        get 2 const.i32 1 add.i32 set 2  get 2 const.i32 40 lt.i32 jump_if more
    skip:
        get 0 field 2 3 set 0  get 0 field 2 3 field 2 3 is_block jump_if skip
        get 0 field 0 3 call say return";
    let mut options = within_mebibytes(1);
    check_with(&options, text, "1606938044258990275541962092341162602522202993782792835301376");
    options.engine = Engine::Interp;
    assert!(run(&program(text), options, b"").1.stats.major_collections > 3);
}

#[test]
fn data_that_overflows_the_stack_of_marks_survives() {
    // Each link leaves its second field pending, while garbage forces major collections.
    let text = "locals any i32 i64
    build:
        get 0  get 1 box.i32 make 0 1 make 0 1  make 0 2 set 0
        get 1 const.i32 1 add.i32 set 1  get 1 const.i32 40000 lt.i32 jump_if build
    churn:
        const.i32 20000 call upto array.from_list drop
        get 1 const.i32 2000 sub.i32 set 1  get 1 jump_if churn
    add:
        get 2  get 0 field 1 2 field 0 1 field 0 1 unbox.i32 i32.to.i64  add.i64 set 2
        get 0 field 0 2 set 0  get 0 is_block jump_if add
        get 2 call say64 return";
    check_with(&within_mebibytes(4), text, "799980000");
}

#[test]
fn a_large_object_keeps_young_ones() {
    let text = "locals any
        const.i32 50000 call upto array.from_list
        const.i64 7  const.i32 10 call upto  array.with set 0
        const.i32 50000 call upto drop
        get 0 const.i64 7 array.get call total call say64 return";
    check_with(&Options::default(), text, "55");
}

#[test]
fn large_strings_and_integers_are_freed() {
    let text = "locals i32
    more:
        const.i32 1 i32.to.big const.i64 4000000 shift.big drop
        const text const.i32 500 call copies string.join drop
        get 0 const.i32 1 add.i32 set 0  get 0 const.i32 100 lt.i32 jump_if more
        get 0 call say32 return
        function copies (i32) -> (any)
            get 0 jump_unless done
            const text  get 0 const.i32 1 sub.i32 call copies  make 1 2 return
        done:
            const nil return";
    check_with(
        &within_mebibytes(4),
        &format!("{text}\nconstant text string \"{}\"", "x".repeat(500)),
        "100",
    );
}

#[test]
fn statistics_count_what_was_made() {
    let options = options(|options| options.engine = Engine::Interp);
    let (_, outcome) = run(&program("const.i32 100000 call upto drop return"), options, b"");
    assert_eq!((outcome.ending, outcome.stats.allocated_bytes), (Ending::Finished, 100_000 * 24));
    assert!(outcome.stats.minor_collections > 0 && outcome.stats.peak_bytes > 1 << 20);
}

#[test]
fn a_few_mebibytes_of_data_keep_the_heap_small() {
    let options = options(|options| options.engine = Engine::Interp);
    let text = "const.i32 50000 call upto drop ".repeat(200) + "return";
    let (_, outcome) = run(&program(&text), options, b"");
    assert_eq!(outcome.ending, Ending::Finished);
    assert!(outcome.stats.peak_bytes < 14 << 20, "{:?}", outcome.stats);
}
