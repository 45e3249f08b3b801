//! Each construct inside itself.

use super::{Big, Kind, each, program};

/// `core` inside `depth` pairs of `open` and `close`. See [`each`] for `$` and `£`.
fn nest(depth: usize, open: &str, core: &str, close: &str) -> String {
    format!("{}{core}{}", each(depth, open, ""), close.repeat(depth))
}

fn nested(depth: usize, open: &str, core: &str, close: &str, expected: usize) -> Big {
    program("fun inc(x : int32) = x + 1", &nest(depth, open, core, close), expected)
}

/// A value that is built by `wrap`, and taken apart by the same text as a pattern.
fn wrapped(depth: usize, [open, close]: [&str; 2], otherwise: &str) -> Big {
    let unwrap = format!("fun f | {} => x {otherwise}", nest(depth, open, "x", close));
    program(&unwrap, &format!("f({})", nest(depth, open, "one", close)), 1)
}

fn interpolations(depth: usize) -> String {
    format!("{}one{}", "$\"a{".repeat(depth), "}\"".repeat(depth))
}

pub(super) const KINDS: &[Kind] = &[
    ("parentheses", |n| nested(n, "(", "one", ")", 1)),
    ("calls", |n| nested(n, "inc(", "zero", ")", n)),
    ("right-operands", |n| nested(n, "one + (", "zero", ")", n)),
    ("negations", |n| nested(n / 2 * 2, "- ", "one", "", 1)),
    ("annotations", |n| nested(n, "(", "one", " : int32)", 1)),
    ("conditions", |n| nested(n, "if 0 < ", "one", " then one else zero", 1)),
    ("thens", |n| nested(n, "if (one > -$) then ", "one", " else zero", 1)),
    ("let-values", |n| nested(n, "let v$ = ", "one", " in one", 1)),
    ("generic-let-values", |n| {
        program("", &format!("{}0{}", each(n, "let v = ", ""), " in v + 1".repeat(n)), n)
    }),
    ("local-functions", |n| {
        program("", &format!("{}0{}", each(n, "let f(x$) = x$ + ", ""), " in f(1)".repeat(n)), n)
    }),
    ("match-subjects", |n| nested(n, "match(", "zero", ") { | -1 => 0 | x => x + 1 }", n)),
    ("match-bodies", |n| {
        nested(n, "match(Some(one)) { | None => 0 | Some(x$) => x$ + ", "zero", " }", n)
    }),
    ("guards", |n| nested(n, "match(one) { | x$ when (0 < ", "one", ") => 1 | _ => 0 }", 1)),
    ("folds", |n| {
        nested(n, "fold(Nat.pack(one)) { | Succ(@r$) => r$ + 1 | Zero => ", "zero", " }", n)
    }),
    ("curried-lambdas", |n| {
        program(
            &format!("let f = {}{}", each(n, "fn(a$ : int32) => ", ""), each(n, "a$", " + ")),
            &format!("f{}", "(one)".repeat(n)),
            n,
        )
    }),
    ("callbacks", |n| {
        let pass =
            "fun pass(x : int32, k : int32 -> int32) = if (x < 0) then k(0) + k(1) else k(x)";
        program(pass, &nest(n, "pass(one, fn(a$) => ", &each(n, "a$", " + "), ")"), n)
    }),
    ("do-blocks", |n| {
        super::action(
            "",
            &nest(n, "do { IO.print_string(line); ", "IO.println_int32(one)", " }"),
            1,
        )
    }),
    ("options", |n| wrapped(n, ["Some(", ")"], "| _ => 0")),
    ("lists", |n| wrapped(n, ["[", "]"], "| _ => 0")),
    ("tuples", |n| wrapped(n, ["((), ", ")"], "")),
    ("records", |n| wrapped(n, ["{ a = (), b = ", " }"], "")),
    ("selections", |n| {
        program("", &format!("{}{}", nest(n, "{ a = ", "one", " }"), ".a".repeat(n)), 1)
    }),
    ("extensions", |n| program("", &format!("{}.f0", nest(n, "{ f$ = one | ", "{}", " }")), 1)),
    ("updated-records", |n| {
        program("", &format!("{}.a", nest(n, "{ ", "{ a = zero }", " with a = one }")), 1)
    }),
    ("update-values", |n| {
        let value = nest(n, "{ r with a = ", "one", " }.a");
        program("", &format!("let r = {{ a = zero, b = line }} in {value}"), 1)
    }),
    ("update-path", |n| {
        let (record, path) = (nest(n, "{ a = ", "zero", " }"), vec!["a"; n].join("."));
        program("", &format!("{{ {record} with {path} = one }}.{path}"), 1)
    }),
    ("update-path-past-the-limit", |n| {
        program("", &format!("{{ zero with {} = 1 }}", vec!["a"; 100 * n].join(".")), 0)
            .refused("limit")
    }),
    ("interpolations", |n| program("", &format!("size({})", interpolations(n)), n + 1)),
    ("interpolations-past-the-limit", |n| {
        program("", &format!("size({})", interpolations(100 * n)), 0).refused("limit")
    }),
    ("containers-of-results", |n| {
        let tree = format!("type Tree = Leaf | Node({})", nest(n, "Option<", "Tree", ">"));
        let clauses = "| Leaf => 0 | Node(@*r) => match(r) { | None => 0 | Some(_) => one }";
        program(&tree, &format!("fold(Node(Some(None))) {{ {clauses} }}"), 1)
    }),
    ("successors", |n| {
        program(
            &format!("fun f | {} => 1 | _ => 0", nest(n, "Succ(", "Zero", ")")),
            &format!("f(Nat.pack(zero + {n}))"),
            1,
        )
    }),
    ("alternatives", |n| {
        program(&format!("fun f | {} => 1 | _ => 0", nest(n, "$ or (", "-1", ")")), "f(-one)", 1)
    }),
    ("missing-value", |n| wrapped(n, ["Some(", ")"], "").refused("None")),
    ("types", |n| {
        program(
            &format!("let x : {} = None", nest(n, "Option<", "int32", ">")),
            "if (x == x) then 1 else 0",
            1,
        )
    }),
    ("function-types", |n| {
        program(
            &format!("fun f(_ : {}) = 1", nest(n, "(", "unit", " -> unit)")),
            "f(fn(_) => ())",
            1,
        )
    }),
    ("derived", |n| {
        let value = nest(n, "[", "one", "]");
        program(
            "import Coal.Show(show)",
            &format!("let x = {value} in if (x <= x && x == x) then size(show(x)) else 0"),
            2 * n + 1,
        )
    }),
    ("instances", |n| {
        let size = "trait Size<a> { weigh : a -> int32 }\ninstance Size<int32> { fun weigh(x) = x }\n\
                    instance Size<Option<a>> { fun weigh | Some(x) => weigh(x) + 1 | None => 0 }";
        program(size, &format!("weigh({})", nest(n, "Some(", "zero", ")")), n)
    }),
    ("documents", |n| {
        let json = "type Json = Number(int32) | Object(List<(string, Json)>)\n\
                    fun depth(json : Json) : int32 = fold(json) {\n\
                    | Number(n) => n | Object([(_, Number(n))]) => n | Object(_) => 2 }";
        program(json, &format!("depth({})", nest(n, "Object([(\"key\", ", "Number(one)", ")])")), 2)
    }),
    ("mixed-constructs", |n| {
        let open = "match(one) { | 0 => 0 | x$ => (if (x$ > 0) then inc(";
        nested(n, open, "zero", ") else 0) }", n)
    }),
    ("past-the-limit", |n| nested(100 * n, "inc(", "zero", ")", 0).refused("limit")),
];
