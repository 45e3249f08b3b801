//! One rejected module for each rule of the verifier, and some accepted ones.

use super::SAMPLE;
use crate::verify::MAX_COUNT;
use crate::*;

/// What the listings below can refer to.
const PRELUDE: &str = "
    function main () -> ()  return
    function identity (any) -> (any)  get 0  return
    function first (any any) -> (any)  get 0  return
    function captor (any) -> (any)  captures 1  get 0  return
    function numeric (i32) -> (any)  hole  return
    constant zero i32 0
";

#[track_caller]
fn check(listing: &str, expected: &str) {
    check_module(assemble(&format!("{PRELUDE}{listing}")).unwrap(), expected);
}

#[track_caller]
fn check_body(body: &str, expected: &str) {
    check(&format!("function subject (any i32) -> (i32)\n{body}"), expected);
}

#[track_caller]
fn check_module(module: Module, expected: &str) {
    let message = verify(module).unwrap_err().to_string();
    assert!(message.contains(expected), "{message}");
}

#[test]
fn accepts_the_sample_and_measures_its_stacks() {
    let verified = verify(assemble(SAMPLE).unwrap()).unwrap();
    assert_eq!([verified.max_stack(0), verified.max_stack(1)], [2, 2]);
}

#[test]
fn accepts_a_stack_at_unreachable() {
    let module = assemble("function f () -> ()  hole  unreachable  return").unwrap();
    assert_eq!(verify(module).unwrap().max_stack(0), 1);
}

#[test]
fn accepts_wide_functions() {
    let (kinds, holes) = ("any ".repeat(100_000), "hole ".repeat(100_000));
    let listing = format!(
        "function main () -> (any)  {holes} tail_call wide
         function wide ({kinds}) -> (any)  locals {kinds}
             {holes} make 0 100000  field 99999 100000  return"
    );
    assert_eq!(verify(assemble(&listing).unwrap()).unwrap().max_stack(1), 100_000);
}

#[test]
fn entry() {
    check("entry 9", "entry: there is no function 9");
    check("entry identity", "the entry function has parameters");
}

#[test]
fn names_and_places() {
    check("name n \"\"\nplace p n 1 1", "place p0: there is no name 1");
    check("name n \"\"\nplace p n n 1 in p", "place p0: there is no earlier place 0");
    check_body("named 0  unreachable", "function f5: there is no name 0");
    check_body("at 0  unreachable", "there is no place 0");
    check_body("unreachable  at 0", "there is no instruction 1");
    let mut module = assemble(SAMPLE).unwrap();
    module.functions[1].lines.reverse();
    check_module(module, "its lines are out of order");
}

#[test]
fn constants() {
    check("constant c block 0 ()", "constant c1: a block needs at least one field");
    check("constant c block 0 (c)", "there is no earlier constant 1");
    check("constant c block 16777216 (zero)", "as a tag is over the limit");
    check("constant c closure 9 ()", "there is no function 9");
    check("constant c closure numeric ()", "all `any`");
    check("constant c closure identity (zero)", "number of captures is 0");
    check(
        "constant c closure f (c)\nfunction f (any any) -> (any)  captures 1  unreachable",
        "there is no earlier constant 1",
    );
}

#[test]
fn declarations() {
    check_body("captures 3  unreachable", "more captures than parameters");
    check_body("table t\nunreachable", "a jump table is empty");
    check_body("table t 1\nunreachable", "there is no instruction 1");
    check(&format!("function f () -> ({})", "i32 ".repeat(256)), "256 results is over the limit");
    let mut module = assemble(PRELUDE).unwrap();
    module.functions[1].locals = vec![Kind::I32; MAX_COUNT as usize];
    check_module(module, "16777216 parameters and locals is over the limit");
}

#[test]
fn operands() {
    check_body("get 2  return", "function f5, instruction 0 (`get`): there is no local 2");
    check_body("const 1  return", "there is no constant 1");
    check_body("call 9  return", "there is no function 9");
    check_body("host 0  return", "there is no import 0");
    check_body("jump 1", "there is no instruction 1");
    check_body("get 1  switch 0", "there is no table 0");
}

#[test]
fn blocks() {
    check_body("make 0 0  return", "at least one field");
    check_body("make 0 16777216  return", "fields is over the limit");
    check_body("get 0  field 2 2  return", "there is no field 2");
    check_body("get 0  get 0  fill 0 16777216  return", "fields is over the limit");
}

#[test]
fn functions_as_operands() {
    check_body("closure numeric  return", "all `any`");
    check_body("get 0  closure captor  return", "from captures and arguments");
    check_body("thunk first  return", "exactly one parameter");
    check_body("global identity  return", "from nothing to one `any`");
    check_body("global main  return", "from nothing to one `any`");
}

#[test]
fn calls() {
    check_body("get 0  apply 0  return", "at least one argument");
    check_body("get 0  apply 4294967295  return", "arguments is over the limit");
    check_body("get 0  tail_call identity", "results differ");
    check_body("get 0  get 0  tail_apply 1", "results differ");
}

#[test]
fn stack() {
    check_body("get 1  add.i32  return", "a stack depth of 2, and finds 1");
    check_body("drop  return", "a stack depth of 1, and finds 0");
    check_body("get 0  return", "needs `i32` on the stack, and finds `any`");
    check_body("get 1  set 0  return", "needs `any` on the stack, and finds `i32`");
    check_body("get 1  make 0 1  return", "needs `any` on the stack, and finds `i32`");
    let results = "i32 ".repeat(255);
    let calls = "call many ".repeat(66_000);
    check(&format!("function many () -> ({results})  {calls} return"), "entries is over the limit");
}

#[test]
fn control() {
    check_body("", "control runs off its end");
    check_body("get 1  jump_if 0", "control runs off its end");
    check_body("get 1  get 1  return", "leaves values behind");
    check_body("get 1  get 1  jump_if 0  return", "leaves values behind");
    check_body("get 1  there: return  jump there", "the stack is not empty");
    check_body("table t there\nget 1  there: return", "the stack is not empty");
}
