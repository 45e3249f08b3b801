//! Long chains and wide values.

use super::{Kind, action, commas, each, lines, program};

pub(super) const KINDS: &[Kind] = &[
    ("interpolation", |n| program("", &format!("size($\"{}\")", "{one}, {line}".repeat(n)), 3 * n)),
    ("qualified-do", |n| {
        let block =
            format!("R.do {{ x0 <- Ok(zero);\n{} Ok(x{n}) }}", lines(n, "x£ <- Ok(x$ + one);"));
        let result = format!("match({block}) {{ | Ok(last) => last | Err(()) => 0 }}");
        program("import namespace Result as R", &result, n)
    }),
    ("aliases", |n| {
        program(&lines(n, "import namespace List as L$"), &each(n, "L$.sum([one])", " + "), n)
    }),
    ("clauses-with-containers", |n| {
        let tree = format!("type Tree = Leaf {}", lines(n, "| C$(List<Tree>)"));
        let clauses = lines(n, "| C$(@*below) => List.sum(below)");
        program(&tree, &format!("fold(C0([Leaf])) {{ | Leaf => one\n{clauses} }}"), 1)
    }),
    ("constant-list", |n| {
        program(
            &format!("let xs : List<int32> = [{}]", commas(n, "-$")),
            "Nat.unpack(List.length(xs))",
            n,
        )
    }),
    ("computed-list", |n| program("", &format!("List.sum([{}])", commas(n, "one + zero * $")), n)),
    ("generic-list", |n| {
        program(
            &format!("let xs = [{}]", commas(n, "($, \"$\")")),
            "Nat.unpack(List.length(xs))",
            n,
        )
    }),
    ("list-of-records", |n| {
        program(
            "",
            &format!("Nat.unpack(List.length([{}]))", commas(n, "{ a = one, b = Some($) }")),
            n,
        )
    }),
    ("list-of-lambdas", |n| {
        program(
            "",
            &format!(
                "List.reduce(fn(f, s) => f(s), 0, [{}])",
                commas(n, "fn(x) => x + one + zero * $")
            ),
            n,
        )
    }),
    ("sum", |n| program("", &each(n, "one", " + "), n)),
    ("sum-of-calls", |n| {
        program("fun f(x : int32) = if (x > 5) then x else 1", &each(n, "f(one - $)", " + "), n)
    }),
    ("cons", |n| program("", &format!("List.sum({} :: [])", each(n, "one", " :: ")), n)),
    ("list-appends", |n| program("", &format!("List.sum({})", each(n, "[one]", " ++ ")), n)),
    ("string-appends", |n| {
        program("", &format!("size({})", each(n, "line +++ \"x\"", " +++ ")), n)
    }),
    ("constant-string-appends", |n| program("", &format!("size({})", each(n, "\"x\"", " <> ")), n)),
    ("powers", |n| program("", &format!("one ^ {}", each(n, "1", " ^ ")), 1)),
    ("conjunction", |n| {
        program("", &format!("if ({}) then 1 else 0", each(n, "zero < £", " && ")), 1)
    }),
    ("inequalities", |n| {
        program(
            &format!("fun f(x : int32) = {}", each(n, "x != £", " && ")),
            "if (f(zero - 1)) then 1 else 0",
            1,
        )
    }),
    ("disjunction", |n| {
        program(
            &format!("fun f(x : int32) = {}", each(n, "x == £", " || ")),
            "if (f(zero)) then 1 else 0",
            0,
        )
    }),
    ("pipeline", |n| {
        program("fun add(a : int32, b) = a + b", &format!("zero {}", lines(n, "|. add(one)")), n)
    }),
    ("list-pipeline", |n| {
        program("", &format!("[zero] {} |. List.sum", lines(n, "|. List.map(fn(x) => x + 1)")), n)
    }),
    ("composition", |n| {
        program("fun inc(x : int32) = x + 1", &format!("({})(zero)", each(n, "inc", " << ")), n)
    }),
    ("forward-composition", |n| {
        program(
            "fun add(a : int32, b) = a + b",
            &format!("({})(zero)", each(n, "add(one)", " >> ")),
            n,
        )
    }),
    ("calls-in-a-row", |n| {
        program("fun same(x) = x", &format!("same{}(one)", "(same)".repeat(n)), 1).or_limit()
    }),
    ("observations", |n| {
        let counter = "cotype Count = { At : int32, Next : Count }\nunfold from(k : int32) : Count { At = k, @Next = k + 1 }";
        program(counter, &format!("from(zero){}.At", ".Next".repeat(n)), n)
    }),
    ("lets", |n| {
        program("", &format!("let v0 = zero in\n{} v{n}", lines(n, "let v£ = v$ + 1 in")), n)
    }),
    ("generic-lets", |n| {
        program("", &format!("let v0 = 0 in\n{} v{n}", lines(n, "let v£ = v$ + 1 in")), n)
    }),
    ("unused-lets", |n| program("", &format!("let {} in one", each(n, "_v$ = $ + 1", ";\n")), 1)),
    ("lets-all-live", |n| {
        program(
            "",
            &format!(
                "let {} in {}",
                each(n, "v$ = size(line +++ \"$\") / 9 + 1", ";\n"),
                each(n, "v$", " + ")
            ),
            n,
        )
    }),
    ("pattern-lets", |n| {
        program(
            "",
            &format!(
                "let (a0, b0) = (zero, one) in\n{} a{n} * b{n}",
                lines(n, "let (a£, b£) = (a$ + b$, b$) in")
            ),
            n,
        )
    }),
    ("conditional-lets", |n| {
        program(
            "",
            &format!(
                "let v0 = zero in\n{} v{n}",
                lines(n, "let v£ = if (v$ < 0) then 0 else v$ + 1 in")
            ),
            n,
        )
    }),
    ("local-functions", |n| {
        let chain = lines(n, "let a$ = one + zero * $; f£(x) = f$(x) + a$ in");
        program("", &format!("let f0(x : int32) = x in\n{chain} f{n}(zero)"), n)
    }),
    ("generic-local-functions", |n| {
        program(
            "",
            &format!("let f0(x) = x in\n{} f{n}(zero)", lines(n, "let f£(x) = f$(x) + 1 in")),
            n,
        )
    }),
    ("folds-in-a-row", |n| {
        let chain =
            lines(n, "let v£ = fold(Nat.pack(one)) { | Zero => v$ | Succ(@r$) => r$ + 1 } in");
        program("", &format!("let v0 = zero in\n{chain} v{n}"), n)
    }),
    ("else-ifs", |n| {
        program(
            &format!("fun f(x : int32) =\n{} 0", lines(n, "if (x == £) then £ else")),
            &format!("f(zero + {n})"),
            n,
        )
    }),
    ("else-lets", |n| {
        let chain = lines(n, "if (x$ == 0) then $ else let x£ = x$ - 1 in");
        program(&format!("fun f(x0 : int32) =\n{chain} {n}"), &format!("f(zero + {n})"), n)
    }),
    ("do-block", |n| {
        action(
            "",
            &format!("do {{\n{} IO.println_int32(one) }}", lines(n, "IO.print_string(line);")),
            1,
        )
    }),
    ("do-with-binders", |n| {
        action(
            "",
            &format!(
                "do {{ v0 <- pure(zero);\n{} IO.println_int32(v{n}) }}",
                lines(n, "v£ <- pure(v$ + one);")
            ),
            n,
        )
    }),
    ("do-all-live", |n| {
        action(
            "",
            &format!(
                "do {{\n{} IO.println_int32({}) }}",
                lines(n, "v$ <- IO.readln();"),
                each(n, "size(v$) + 1", " + ")
            ),
            n,
        )
    }),
    ("do-after-lets", |n| {
        let (lets, prints) =
            (each(n, "v$ = String.drop(£, line)", ";\n"), lines(n, "IO.print_string(v$);"));
        action("", &format!("let {lets} in do {{\n{prints} IO.println_int32(one) }}"), 1)
    }),
    ("do-in-option", |n| {
        let block = format!(
            "do {{\n{} pure({}) }}",
            lines(n, "v$ <- check(one + zero * $);"),
            each(n, "v$", " + ")
        );
        let check = "fun check(x : int32) = if (x > 0) then Some(x) else None";
        program(check, &format!("match({block}) {{ | Some(x) => x | None => 0 }}"), n)
    }),
    ("do-in-list", |n| {
        program(
            "",
            &format!("List.sum(do {{\n{} [{}] }})", lines(n, "v$ <- [one];"), each(n, "v$", " + ")),
            n,
        )
    }),
    ("do-in-any-monad", |n| {
        let steps = format!(
            "fun steps(v0 : int32) = do {{\n{} pure(v{n}) }}",
            lines(n, "v£ <- pure(v$ + 1);")
        );
        action(&steps, "bind(steps(zero), IO.println_int32)", n)
    }),
    ("wide-tuple", |n| {
        program(
            &format!("fun f(({})) = {}", commas(n, "a$"), each(n, "a$", " + ")),
            &format!("f(({}))", commas(n, "one")),
            n,
        )
    }),
    ("calls-of-a-wide-closure", |n| {
        let (lets, sum) = (each(n, "v$ = zero * $", ";\n"), each(n, "v$", " + "));
        let calls = each(n, "f(one + zero * $)", " + ");
        program("", &format!("let {lets}; f(x : int32) = x + {sum} in 0 * ({calls})"), 0)
    }),
    ("parameters", |n| {
        program(
            &format!("fun f({}) = {}", commas(n, "a$"), each(n, "a$", " + ")),
            &format!("f({})", commas(n, "one")),
            n,
        )
    }),
    ("arguments-one-by-one", |n| {
        program(
            &format!("fun f({}) = {}", commas(n, "a$ : int32"), each(n, "a$", " + ")),
            &format!("f{}", "(one)".repeat(n)),
            n,
        )
    }),
    ("accumulators", |n| {
        let (params, sum) = (commas(n, "a$"), each(n, "a$", " + "));
        let clauses = format!(
            "| Zero => fn({params}) => {sum} | Succ(@go) => fn({params}) => go({})",
            commas(n, "a$ + 1")
        );
        program("", &format!("fold(Nat.pack(one), {}) {{ {clauses} }}", commas(n, "zero")), n)
    }),
    ("long-string", |n| program("", &format!("size(\"{}\")", "é\\n".repeat(n * 10)), n * 20)),
    ("long-number", |n| {
        program("", &format!("if ((1{} : bignum) > 0) then 1 else 0", "0".repeat(n)), 1)
    }),
];
