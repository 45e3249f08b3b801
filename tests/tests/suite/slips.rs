//! The slips that newcomers make: each gets one message, which says what to write instead.

use coal_compiler::{Memory, Options, compile};

/// What each slip follows.
const OPENING: &str = "module Main {
import IO(println, println_int32, println_string, readln)
import List(head, length, map)
type alias Person = { name : string, age : int32 }
type Shape = Circle(double) | Rect(double, double)
";

/// Each definition gets exactly one error, which holds the fragment beside it.
#[track_caller]
fn check(name: &str, slips: &[(&str, &str)]) {
    let mut options = Options::default();
    options.check_only = true;
    let mut messages = String::new();
    for (slip, fragment) in slips {
        let source = Memory::default().with("Main", format!("{OPENING}{slip}\n}}\n"));
        let compilation = compile(&source, &["Main"], &options);
        let rendered =
            compilation.diagnostics.iter().map(|it| it.render(&compilation.sources, false));
        let rendered: Vec<_> = rendered.collect();
        assert!(
            matches!(&rendered[..], [one] if one.contains(fragment)),
            "{slip}\n{}",
            rendered.concat()
        );
        messages += &(rendered.concat() + "\n");
    }
    insta::with_settings!({ prepend_module_to_snapshot => false, snapshot_path => "slips", omit_expression => true }, {
        insta::assert_snapshot!(name, messages);
    });
}

#[test]
fn values() {
    check(
        "values",
        &[
            ("let a = \"a\" + \"b\"", "`+++`"),
            ("let a = \"a\" ++ \"b\"", "`+++`"),
            ("let a = \"a\" ^ \"b\"", "`+++`"),
            ("let a = length . head", "`f << head`"),
            ("let a = List::reverse([1])", "`List.item`"),
            ("let a = Shape::Circle(1.0)", "without its type's name"),
            ("fun f(_) = 1\nfun f(_) = 2", "a function by cases is one definition"),
            ("fun f(s) = s.Left.Right.Label", "unknown cotype field `Left`"),
            ("let a = reverse([1])", "help: import it: `import List(reverse)`"),
            ("fun f({ c | _ } : { a : int32 | r }) = c", "the fields that the annotation lists"),
            ("let a = println_string(42)", "found a number"),
            ("let a = println_int32(length([1]))", "`unpack` from `Nat`"),
            ("let a = length(\"abc\")", "`String.length`"),
            ("let a = head([1]) + 1", "take it apart with `match`"),
            ("fun f(x : double, n : int32) = x * n", "`int32_to_double`"),
            ("let a : float = 1.5", "`1.5f`"),
            ("fun f(n : int32) = if (n) then 1 else 2", "a condition must be a `bool`"),
            ("fun f(n : int32) = if (n > 0) then n else \"none\"", "all branches"),
            ("fun f(n : int32) : Option<int32> = n", "`Some(…)`"),
        ],
    );
}

#[test]
fn functions() {
    check(
        "functions",
        &[
            (
                "fun f(xs : List<int32>) = map(xs, fn(x) => x + 1)",
                "`map` is `(a -> b) -> f<a> -> f<b>`",
            ),
            ("let a : Shape = Rect(1.0)", "1 more argument"),
            ("let a = Rect((1.0, 2.0))", "passes one pair"),
            ("fun add((a, b) : (int32, int32)) = a + b  let c = add(1, 2)", "takes 1 argument"),
            ("let a = [true] |. map(not) |. println_string", "piped into this"),
            ("fun f(xs : List<int32>) = xs.length", "`x |. length`"),
            ("fun f(x : str) : string = x", "is `string` meant?"),
            ("fun f(c : Colour, n : Colour) = (c, n)", "unknown type"),
            ("fun f(s) = String.length(s)", "`import namespace String`"),
        ],
    );
}

#[test]
fn records() {
    check(
        "records",
        &[
            ("let ann : Person = { name = \"Ann\", agee = 3 }", "a slip for `age`"),
            ("fun f(p : Person) = p.nme", "did you mean `name`?"),
            ("fun f(p : Person) : Person = { age = 2 | p }", "`{ r with age = … }`"),
            (
                "let a = (fn(p : { x : bool | q }) => p.x)({ x = true, y = 1 })",
                "`q` stands for any",
            ),
            ("fun f(p : Person) = { p with agee = 2 }", "did you mean `age`?"),
            ("fun f(p : Person) = { p with height = 2 }", "adds one"),
            ("fun f(p : Person) : Person = { p with age = \"old\" }", "expected `int32`"),
            ("fun f(s : Shape) = { s with radius = 1.0 }", "not a record"),
            ("fun f({ name } : Person) = name", "`| _`"),
        ],
    );
}

#[test]
fn folds() {
    check(
        "folds",
        &[
            ("fun f(xs) = fold(xs) { | [] => 0 | x :: rest => x + rest }", "`@rest`"),
            ("fun f(xs : List<bool>) = fold(xs) { | [] => 0 | _ :: rest => 1 + rest }", "`@rest`"),
            (
                "fun f(xs : List<int32>) = fold(xs, 0) { | [] => 0 | x :: @r => x + r }",
                "each clause gives a function",
            ),
            (
                "fun f(n : nat) = fold(n, 0) { | Zero => 0 | Succ(@go) => fn(a) => go(a) }",
                "each clause gives a function",
            ),
            (
                "fun f(xs) = fold(xs, 0) { | [] => 0 | x :: @r => x + r }\nlet a : int32 = f([1])",
                "each clause gives a function",
            ),
            ("fun f(n : int32) = fold(n) { | Zero => 1 | Succ(@r) => r }", "`pack` from `Nat`"),
            ("fun f(xs : List<int32>) = fold(xs) { | [] => 0 | @x :: _ => x }", "top-level folds"),
            ("fun f(xs) = match(xs) { | [] => 0 | x : rest => 1 }", "`x :: rest`"),
            ("type T = T(List<T>)\nfun f(t) = fold(t) { | T(@rs) => length(rs) }", "write `@*`"),
            (
                "type T = T(Option<T>)\nfun f(t) = fold(t) { | T(r) => r == Some(true) }",
                "bind it as `@*r`",
            ),
            ("type T = T(List<T>)\nfun f(T(ts)) = length(map(f, ts))", "`@*below`"),
            (
                "type T = T(List<T>)\nfold f { | T(ts) => length(map(fn(t) => f(t), ts)) }",
                "`Node(f(@*results))`",
            ),
            ("type T = T(Lost)\nfun f(t) = fold(t) { | T(@*rs) => length(rs) }", "unknown type"),
            ("let a = let go(n) = go(n - 1) in go(3)", "recur with `fold`"),
        ],
    );
}

#[test]
fn actions() {
    check(
        "actions",
        &[
            ("let a = do { name <- readln; println(name) }", "call it with `()`"),
            ("let a = do { let name = readln(); println_string(name) }", "`x <- action;`"),
            ("fun f(o : Option<int32>) = do { x <- o; println(x) }", "one monad"),
            ("fun f(r : Result<int32, string>) = do { n <- r; pure(n + 1) }", "`Result.do`"),
            ("fun f(r : Result<int32, string>) = do { n <- r; Ok(n +++ \"\") }", "`Result.do`"),
            ("let a : Result<int32, int32> = pure(1)", "write `Ok(…)`"),
            ("fun main() = map(println, [1])", "`for_each`"),
            ("fun main() = 5", "`unit -> IO<a>`"),
            ("let main = println(1)", "`fun main() = …`"),
        ],
    );
}
