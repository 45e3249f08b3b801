//! The types that are inferred.

use coal_compiler::{Emit, Memory, Options, compile};

/// Each definition is of `it`, and has the type beside it.
#[track_caller]
fn check(examples: &[(&str, &str)]) {
    let mut options = Options::default();
    (options.check_only, options.emit) = (true, Some(Emit::Types));
    for (definitions, expected) in examples {
        let source = Memory::default().with("Main", format!("module Main {{ {definitions} }}"));
        let compilation = compile(&source, &["Main"], &options);
        let listing =
            compilation.listing.unwrap_or_else(|| panic!("{:?}", compilation.diagnostics));
        let found = listing.lines().find_map(|line| line.strip_prefix("  it : "));
        assert_eq!(found, Some(*expected), "{definitions}");
    }
}

#[test]
fn types_are_the_most_general() {
    check(&[
        ("fun it(f, g, x) = f(x, g(x))", "(a -> b -> c) -> (a -> b) -> a -> c"),
        (
            "fun it(x) = let pair(y) = (x, y) in (pair(true), pair('c'))",
            "a -> ((a, bool), (a, char))",
        ),
        ("fun it(x) = let y = x in y", "a -> a"),
        ("let it = []", "List<a>"),
        (
            "fun it(xs) = fold(xs, []) { | [] => fn(a) => a | x :: @go => fn(a) => go(x :: a) }",
            "List<a> -> List<a>",
        ),
        (
            "fold it | [] => true | _ :: odd(@r) => r  fold odd | [] => false | _ :: it(@r) => r",
            "List<a> -> bool",
        ),
    ]);
}

#[test]
fn rows_hold_just_what_is_used() {
    check(&[
        ("fun it(r) = (r.y, r.x, r.y)", "{ x : a, y : b | r } -> (b, a, b)"),
        ("fun it({ x = _ | rest }) = { y = true | rest }", "{ x : a | r } -> { y : bool | r }"),
        ("let it = { x = true | { x = 'c' } }", "{ x : bool, x : char }"),
        (
            "fun it(p, q) = [{ x = true | p }, { y = 'c' | q }]",
            "{ y : char | r } -> { x : bool | r } -> List<{ x : bool, y : char | r }>",
        ),
    ]);
}

#[test]
fn contexts_are_reduced_and_have_no_implied_parents() {
    check(&[
        ("let it = 1", "a with (Numeric<a>)"),
        (
            "fun it(x, y) = [(x, Some(y))] == []",
            "a -> b -> bool with (Comparable<a>, Comparable<b>)",
        ),
        ("fun it(x) = (x, 1) == (x, 2)", "a -> bool with (Comparable<a>)"),
        ("fun it(m) = do { x <- m; pure([x]) }", "f<a> -> f<List<a>> with (Monad<f>)"),
        ("fun it(x) = let twice(y) = y <> y in twice(x)", "a -> a with (Semigroup<a>)"),
        (
            "trait T<a> { t : a -> bool }  instance T<List<bool>> { fun t(_) = true }  fun it(x) = t([x])",
            "a -> bool with (T<List<a>>)",
        ),
    ]);
}

#[test]
fn written_names_and_aliases_are_kept() {
    check(&[
        ("fun it(x : item, y) = (y, x)", "item -> a -> (a, item)"),
        ("fun it(x : a, y) = (y, x)", "a -> b -> (b, a)"),
        (
            "type alias Two<a> = (a, a)  fun same(p : Two<a>) = p  fun it(p) = [same(p)]",
            "Two<a> -> List<Two<a>>",
        ),
    ]);
}
