//! Small programs whose types, patterns or copies can grow exponentially.

use super::{Big, Kind, commas, each, lines, program};

const SIZE: &str =
    "trait Size<a> { weigh : a -> int32 }\ninstance Size<int32> { fun weigh(x) = x }";
const NEST: &str = "type Nest<a> = Nil | Cons(a, Nest<(a, a)>)";

/// Clauses over `width` truth values. `column` gives the pattern for a row and a column.
fn truth_table(
    rows: usize,
    width: usize,
    column: impl Fn(usize, usize) -> &'static str,
    last: &str,
) -> Big {
    let row = |row| (0..width).map(|at| column(row, at)).collect::<Vec<_>>().join(", ");
    let clauses: Vec<_> = (0..rows).map(|at| format!("| ({}) => 1", row(at))).collect();
    let function = format!("fun f\n{}\n{last}", clauses.join("\n"));
    program(&function, &format!("f(({}))", commas(width, "one > 0")), 1)
}

/// That `holes + 1` pigeons do not fit in `holes` holes: exhaustive, but with no short proof.
fn pigeons(holes: usize) -> Big {
    let pairs = (0..=holes).flat_map(|one| (0..one).map(move |other| [one, other]));
    let clashes: Vec<_> = pairs
        .flat_map(|pair| (0..holes).map(move |hole| pair.map(|bird| bird * holes + hole)))
        .collect();
    let column = |row: usize, at: usize| match clashes.get(row) {
        Some(clash) if clash.contains(&at) => "true",
        None if at / holes == row - clashes.len() => "false",
        _ => "_",
    };
    truth_table(clashes.len() + holes + 1, holes * (holes + 1), column, "").or_limit()
}

pub(super) const KINDS: &[Kind] = &[
    ("doubling-values", |n| {
        program(
            "",
            &format!(
                "let v0 = one in\n{} match(v{n}) {{ | (_, _) => 1 }}",
                lines(n, "let v£ = (v$, v$) in")
            ),
            1,
        )
    }),
    ("doubling-results", |n| {
        let aliases = lines(n, "type alias T£ = (T$, T$)");
        let tree = format!("type alias T0 = Tree\n{aliases}\ntype Tree = Leaf | Node(List<T{n}>)");
        program(&tree, "fold(Leaf) { | Leaf => one | Node(@*_below) => zero }", 1).or_limit()
    }),
    ("doubling-constants", |n| {
        program(
            &format!("let v0 = true\n{}", lines(n, "let v£ = (v$, v$)")),
            &format!("List.sum(List.map(fn(_) => one, List.take(Nat.pack(one), [v{n}])))"),
            1,
        )
    }),
    ("doubling-generic-values", |n| {
        program(
            "",
            &format!(
                "let v0 = 1 in\n{} match(v{n}) {{ | (_, _) => 1 }}",
                lines(n, "let v£ = (v$, v$) in")
            ),
            1,
        )
        .or_limit()
    }),
    ("squaring-types", |n| {
        program(&format!("fun f0(x) = (x, x)\n{}", lines(n, "fun f£(x) = f$(f$(x))")), "one", 1)
            .or_limit()
    }),
    ("many-uses-of-a-huge-type", |n| {
        let huge = format!("fun f0(x) = (x, x)\n{}", lines(14, "fun f£(x) = f$(f$(x))"));
        let uses = lines(50 * n, "fun g$(x) = match(f14(x)) { | _ => 1 }");
        program(&format!("{huge}\n{uses}"), "one", 1).or_limit()
    }),
    ("many-endless-constraints", |n| {
        program(&format!("{NEST}\n{}", lines(50 * n, "fun f$(x : Nest<int32>) = x == x")), "one", 1)
            .refused("limit")
    }),
    ("mismatch-in-a-huge-type", |n| {
        program("", &format!("let v0 = one in\n{} v{n}", lines(n, "let v£ = (v$, v$) in")), 1)
            .refused("int32")
    }),
    ("doubling-aliases", |n| {
        let aliases = format!(
            "type alias A0 = int32\n{}\nlet x : List<A{n}> = []",
            lines(n, "type alias A£ = (A$, A$)")
        );
        program(&aliases, "if (x == x) then 1 else 0", 1)
    }),
    ("squaring-aliases", |n| {
        let aliases =
            format!("type alias A0<a> = (a, a)\n{}", lines(n, "type alias A£<a> = A$<A$<a>>"));
        program(
            &format!("{aliases}\nlet x : List<A{n}<int32>> = []"),
            "if (x == x) then 1 else 0",
            1,
        )
        .or_limit()
    }),
    ("doubling-row-aliases", |n| {
        let aliases = format!(
            "type alias R0<r> = {{ a : int32 | r }}\n{}",
            lines(n, "type alias R£<r> = R$<R$<r>>")
        );
        program(&format!("{aliases}\nfun f(x : R{n}<r>) = x.a"), "one", 1).or_limit()
    }),
    ("doubling-rows", |n| {
        let chain = lines(n, "fun f£(r) = f$(f$(r))");
        program(&format!("fun f0(r) = {{ a = 1 | r }}\n{chain}"), &format!("f{n}({{}}).a"), 1)
            .or_limit()
    }),
    ("doubling-kinds", |n| {
        let chain = lines(n, "type T£<f> = C£(f<T$, T$>)");
        program(&format!("type T0<f> = C0(f<int32>)\n{chain}"), "one", 1).or_limit()
    }),
    ("branching-aliases", |n| {
        let aliases = format!(
            "type alias A0<a> = a\n{}",
            lines(n, "type alias A£<a> = (A$<List<a>>, A$<Option<a>>)")
        );
        program(
            &format!("{aliases}\nlet x : List<A{n}<int32>> = []"),
            "if (x == x) then 1 else 0",
            1,
        )
        .or_limit()
    }),
    ("branching-data-types", |n| {
        let types = format!(
            "type T0<a> = C0(a)\n{}",
            lines(n, "type T£<a> = E£ | C£(T$<List<a>>, T$<Option<a>>)")
        );
        program(&types, &format!("if (E{n} == (E{n} : T{n}<int32>)) then 1 else 0"), 1).or_limit()
    }),
    ("branching-copies", |n| {
        let chain = lines(n, "fun f£(x) = f$([x]) || f$(Some(x))");
        program(
            &format!("fun f0(x) = x == x\n{chain}"),
            &format!("if (f{n}(one)) then 1 else 0"),
            1,
        )
        .or_limit()
    }),
    ("branching-without-constraints", |n| {
        let chain = lines(n, "fun f£(b, x) = if (b) then f$(b, [x]) else f$(b, Some(x))");
        program(&format!("fun f0(_, _) = 1\n{chain}"), &format!("f{n}(one > 0, one)"), 1)
    }),
    ("branching-rows", |n| {
        let chain =
            lines(n, "fun f£(r) = if (r.x > 0) then f$({ a$ = 0 | r }) else f$({ b$ = 0 | r })");
        program(&format!("fun f0(r) : int32 = r.x\n{chain}"), &format!("f{n}({{ x = one }})"), 1)
            .or_limit()
    }),
    ("branching-lets", |n| {
        let twice = " in if (v + 0.5 > 0.0 && v + zero > 0) then 1 else 0";
        program("", &format!("{}1{}", "let v = ".repeat(n), twice.repeat(n)), 1).or_limit()
    }),
    ("branching-instances", |n| {
        let first = "type T0<a> = C0\ninstance Size<T0<a>> with (Size<a>) { fun weigh(_) = 1 }\n\
                     instance Size<List<a>> with (Size<a>) { fun weigh(_) = 0 }\n\
                     instance Size<Option<a>> with (Size<a>) { fun weigh(_) = 0 }";
        let chain = lines(
            n,
            "type T£<a> = C£\ninstance Size<T£<a>> with (Size<a>) {\n\
                              fun weigh(_) = if (weigh([1 : int32]) > 0) then weigh(C$ : T$<List<a>>) else weigh(C$ : T$<Option<a>>) }",
        );
        program(&format!("{SIZE}\n{first}\n{chain}"), &format!("weigh(C{n} : T{n}<int32>)"), 1)
            .or_limit()
    }),
    ("doubling-instances", |n| {
        let pairs =
            "instance Size<(a, b)> { fun weigh((a, b)) = if (weigh(a) > 0) then 1 else weigh(b) }";
        program(
            &format!("{SIZE}\n{pairs}"),
            &format!("let v0 = one in\n{} weigh(v{n})", lines(n, "let v£ = (v$, v$) in")),
            1,
        )
    }),
    ("growing-context", |_| {
        let endless = "instance Size<List<a>> with (Size<List<List<a>>>) { fun weigh(_) = 1 }";
        program(&format!("{SIZE}\n{endless}"), "weigh([one])", 1).or_limit()
    }),
    ("nested-type", |_| {
        let depth = "fold depth : Nest<a> -> int32 | Nil => 0 | Cons(_, depth(@r)) => r + 1";
        program(&format!("{NEST}\n{depth}"), "depth(Cons(one, Cons((one, one), Nil)))", 2)
    }),
    ("nested-type-derived", |_| {
        program(NEST, "if (Cons(one, Nil) == Nil) then 0 else 1", 1).refused("limit")
    }),
    ("polymorphic-recursion", |_| {
        let count = "fold count : Nest<a> -> int32 with (Comparable<a>)\n\
                     | Nil => 0 | Cons(x, count(@r)) => if (x == x) then r + 1 else r";
        program(&format!("{NEST}\n{count}"), "count(Cons(one, Nil))", 1).refused("limit")
    }),
    ("growing-rows-derived", |_| {
        let grown = "type N<r> = End({ | r }) | More(N<{ y : bool | r }>)";
        program(grown, "if (End({}) == End({})) then 1 else 0", 1).refused("limit")
    }),
    ("growing-phantom-rows", |_| {
        let grow = "fold grow : nat -> Option<{ | r }> -> bool with (Comparable<{ | r }>)\n\
                    | Zero => fn(x) => x == x\n\
                    | Succ(grow(@go)) => fn(_) => go(None : Option<{ y : bool | r }>)";
        program(grow, "if (grow(Nat.pack(one), Some({}))) then 1 else 0", 1).refused("limit")
    }),
    ("growing-rows", |_| {
        let grow = "fold grow : nat -> { x : int32 | r } -> int32\n\
                    | Zero => fn(r) => r.x | Succ(grow(@go)) => fn(r) => go({ y = r.x | r })";
        program(grow, "grow(Nat.pack(one), { x = one })", 1).refused("limit")
    }),
    ("doubling-calls", |n| {
        let chain = lines(n, "fun f£(x : int32) = if (x > 0) then f$(x + 1) else f$(x - 1) * 2");
        program(&format!("fun f0(x : int32) = x\n{chain}"), &format!("f{n}(one)"), n + 1)
    }),
    ("doubling-closures", |n| {
        let chain = lines(n, "fun f£(k) = f$(fn(x) => if (x > 0) then k(x + 1) else k(x - 1) * 2)");
        program(
            &format!("fun f0(k : int32 -> int32) = k\n{chain}"),
            &format!("f{n}(fn(x) => x, one)"),
            n + 1,
        )
    }),
    ("squaring-numbers", |n| {
        program(
            "",
            &format!(
                "if (one > 0) then 1 else let v0 : bignum = 3 in\n{} if (v{n} > 0) then 1 else 0",
                lines(n, "let v£ = v$ * v$ in")
            ),
            1,
        )
    }),
    ("doubling-strings", |n| {
        program(
            "",
            &format!(
                "if (one > 0) then 1 else let v0 = \"ab\" in\n{} size(v{n})",
                lines(n, "let v£ = v$ +++ v$ in")
            ),
            1,
        )
    }),
    ("alternatives-everywhere", |n| truth_table(1, n, |_, _| "true or false", "")),
    ("alternatives-that-bind", |n| {
        let clause =
            format!("fun f(({})) = {}", commas(n, "Ok(x$) or Err(x$)"), each(n, "x$", " + "));
        program(
            &clause,
            &format!("f(({}))", commas(n, "if (one > 0) then Err(one) else Ok(zero)")),
            n,
        )
    }),
    ("diagonal", |n| {
        truth_table(
            2 * n,
            n,
            |row, at| if at != row / 2 { "_" } else { ["true", "false"][row % 2] },
            "",
        )
    }),
    ("pairs-of-columns", |n| {
        truth_table(n, 2 * n, move |row, at| if at % n == row { "true" } else { "_" }, "| _ => 0")
    }),
    ("decided-by-the-last-column", |n| {
        let column = move |row: usize, at: usize| match row.checked_sub(n) {
            None if at % n == row && at < 2 * n => "true",
            Some(last) if at == 2 * n => ["true", "false"][last],
            _ => "_",
        };
        truth_table(n + 2, 2 * n + 1, column, "").or_limit()
    }),
    ("pigeons", |n| pigeons(n.min(9))),
];
