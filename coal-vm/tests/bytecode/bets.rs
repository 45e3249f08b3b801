//! Integers that stop being small, and arrays that change, in code that has bet on them.

use rug::Integer;
use rug::ops::Pow;

use crate::{check, check_with, options, repeated};

const HELPERS: &str = "
    constant one big 1
    constant three big 3
    function triple (any) -> (any)
        get 0 const three mul.big return";

/// The engines must also use the same fuel.
#[track_caller]
fn check_bets(text: &str, words: &str) {
    let text = format!("{text} {HELPERS}");
    check(&text, words);
    check_with(&options(|options| options.fuel = Some(10_000_000)), &text, words);
}

fn power(exponent: u32) -> Integer {
    Integer::from(3).pow(exponent)
}

/// Code that counts an `i32` local down, and jumps back until it is zero.
fn until_zero(local: u32, head: &str) -> String {
    format!("get {local} const.i32 1 sub.i32 set {local}  get {local} jump_if {head}")
}

#[test]
fn a_bet_is_lost_with_values_of_every_kind_on_the_stack() {
    let text = format!(
        "locals any i32 any
        const one set 0  const.i32 50 set 1
        again:
        const.f32 1.5  const.f64 -2.5  const.i64 -7  get 1  get 0 make 0 1
        get 0 const three mul.big set 0  call pack set 2  {}
        get 0 call say_big  get 2 field 0 2 call say  get 2 field 1 2 field 0 1 call say_big  return
        function pack (f32 f64 i64 i32 any) -> (any)
            get 0 f32.to.f64 get 1 add.f64 get 2 i64.to.f64 add.f64 get 3 i32.to.f64 add.f64 format.f64
            get 4 make 0 2 return",
        until_zero(1, "again")
    );
    check_bets(&text, &format!("{} -7.0 {}", power(50), power(49)));
}

/// The body only compares the number, so the check moves to the jumps to the head.
#[test]
fn a_bet_is_lost_at_the_head_of_a_loop() {
    for (start, exponent) in [("const one", 50), ("const one call triple call huge", 91)] {
        let text = format!(
            "locals any i32 i32
            {start} set 0  const.i32 50 set 1
            again:  const one get 0 le.big get 2 add.i32 set 2  get 0 call triple set 0  {}
            get 0 call say_big  get 2 call say32  return
            function huge (any) -> (any)  get 0 {} return",
            until_zero(1, "again"),
            repeated(40, "call triple")
        );
        check_bets(&text, &format!("{} 50", power(exponent)));
    }
}

#[test]
fn a_bet_is_lost_in_each_of_three_nested_loops() {
    for [outer, middle, inner] in [[1, 0, 0], [0, 1, 0], [0, 0, 1], [1, 1, 1]] {
        let grow = |times| repeated(times, "get 0 const three mul.big set 0");
        let text = format!(
            "locals any i32 i32 i32 any
            const one set 0  const.i32 45 set 1
            outer:  {}  const.i32 3 set 2
            middle:  {}  const.i32 3 set 3
            inner:  {}  get 0 const one add.big set 4
            {} {} {}  get 4 call say_big  return",
            grow(outer),
            grow(middle),
            grow(inner),
            until_zero(3, "inner"),
            until_zero(2, "middle"),
            until_zero(1, "outer"),
        );
        let exponent = 45 * (outer + 3 * middle + 9 * inner) as u32;
        check_bets(&text, &(power(exponent) + 1_u32).to_string());
    }
}

/// The loop is compiled on its own, and its resumption must leave by the right one of its exits.
#[test]
fn a_loop_that_has_lost_a_bet_returns_to_the_interpreter() {
    for (limit, words) in [(45, format!("1 {} 6", power(45))), (70, format!("2 {} 6", power(60)))] {
        let text = format!(
            "locals any i32 any
            const one set 0  const.i32 3 call upto set 2
            again:  get 0 const three mul.big set 0  get 1 const.i32 1 add.i32 set 1
            get 1 const.i32 {limit} eq.i32 jump_if early
            get 1 const.i32 60 lt.i32 jump_if again
            const.i32 2 call say32  jump done
            early:  const.i32 1 call say32
            done:  get 0 call say_big  get 2 call total call say64  return"
        );
        check_bets(&text, &words);
    }
}

/// Thousands of frames of the code that made the bet are still waiting when it is replaced.
#[test]
fn a_bet_is_lost_deep_in_a_recursion() {
    let text = "const.i32 3000 call descend call say_big return
        function descend (i32) -> (any)
            get 0 jump_if deeper  const one return
            deeper:  get 0 i32.to.big make 0 1  get 0 const.i32 1 sub.i32 call descend
            const three mul.big  tail_call join
        function join (any any) -> (any)  get 0 field 0 1 get 1 add.big return";
    let expected = (1..=3000).fold(Integer::from(1), |below, level| below * 3 + level);
    check_bets(text, &expected.to_string());
}

/// Each of the numbers overflows on another turn, far more often than a function may lose.
#[test]
fn a_function_loses_one_bet_after_another() {
    let text = format!(
        "locals {} i32
        {}  const.i32 50 set 12
        again:  {} {}  {} return",
        repeated(12, "any"),
        repeated(12, "const one const.i64 # shift.big const.i64 # shift.big set #"),
        repeated(12, "get # const three mul.big set #"),
        until_zero(12, "again"),
        repeated(12, "get # call say_big"),
    );
    let words: Vec<_> = (0..12_u32).map(|local| (power(50) << (2 * local)).to_string()).collect();
    check_bets(&text, &words.join(" "));
}

/// The number and the truth exist only in other forms until the bet is lost.
#[test]
fn a_lost_bet_finds_the_values_that_were_never_tagged() {
    let text = format!(
        "locals i64 i32 any i32
        const.i64 3 set 0  const.i32 6 set 1
        again:  get 0 const.i64 2 lt.i64 set 3  get 0 i64.to.big set 2
        get 0 const.i64 1 sub.i64 i64.to.big get 2 mul.big call say_big  get 3 call say32
        get 0 const.i64 1 sub.i64 set 0  {} return",
        until_zero(1, "again")
    );
    check_bets(&text, "6 0 2 0 0 1 0 1 2 1 6 1");
}

/// No value is what both locals are expected to be, so the bets at the head are always lost.
#[test]
fn one_array_is_read_with_two_layouts_in_a_loop() {
    let text = format!(
        "locals any any i32
        const.i64 1 const.i32 7 box.i32 const.i32 1 array.replicate set 0  get 0 set 1
        const.i32 3 set 2
        again:  get 0 const.i64 0 array.get.u8  get 1 const.i64 0 array.get.i32 add.i32 call say32
        get 0 set 1  {} return",
        until_zero(2, "again")
    );
    check_bets(&text, "14 14 14");
}
