//! Values that are passed in parts, where only a skipped pass lets a rare shape arise.

use coal_compiler::{Memory, Options, Pass};
use coal_tests::{build, in_main, run};

/// The lists are fields of a value in parts, and are then passed in parts themselves.
#[test]
fn a_field_that_may_be_absent_is_taken_apart_after_its_test() {
    let source = r#"
        import Number(is_even, parse_int32)
        import Option(with_default)
        type Pair<a> = Pair(a, a) | Nested(Pair<a>)
        fun main() =
          let input = with_default(0, parse_int32("")) in
            IO.println(fold((0 : nat), (0 : float), Pair([], []), (0 : int32)) {
              | Succ(@go) => fn(_, _, n) =>
                  go(0, if (is_even(n)) then Pair([], []) else Pair([], [n]), match(input) {
                    | 5 => 0
                    | other => other
                  })
              | Zero => fn(_, pair, n) => if (is_even(n)) then pair else Pair([], [n])
            })"#;
    let mut options = Options::default();
    options.skip_passes = vec![Pass::named("loops").unwrap()];
    let built = build(&Memory::default().with("Main", in_main(source)), "Main", &options);
    let program = built.program.unwrap_or_else(|| panic!("{}", built.messages));
    assert_eq!(run(&program, "", coal_vm::Options::default()).output, "Pair([], [])\n");
}
