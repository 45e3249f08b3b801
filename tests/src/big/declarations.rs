//! Many definitions, types, instances and modules.

use super::{Big, Kind, commas, each, lines, program};

/// A program with the modules `M0` to `Mn` too, of which all but the first are made from `module`.
fn with_modules(n: usize, module: &str, mut main: Big) -> Big {
    let first = "module M0 { fun f0(x : int32) = x }".to_owned();
    let texts = each(n, module, "\0");
    let texts = std::iter::once(first).chain(texts.split('\0').map(str::to_owned));
    main.modules.splice(0..0, texts.enumerate().map(|(i, text)| (format!("M{i}"), text)));
    main
}

pub(super) const KINDS: &[Kind] = &[
    ("call-chain", |n| {
        program(
            &format!(
                "fun f0(x : int32) = x\n{}",
                lines(n, "fun f£(x : int32) : int32 = f$(x) + 1")
            ),
            &format!("f{n}(zero)"),
            n,
        )
    }),
    ("generic-call-chain", |n| {
        program(&format!("{}\nfun f{n}(x) = x", lines(n, "fun f$(x) = f£(x + 1)")), "f0(zero)", n)
    }),
    ("higher-order-chain", |n| {
        let chain =
            lines(n, "fun f£(k : int32 -> int32, x : int32) : int32 = f$(fn(y) => k(y) + 1, x)");
        program(&format!("fun f0(k, x) = k(x)\n{chain}"), &format!("f{n}(fn(x) => x, zero)"), n)
    }),
    ("constant-chain", |n| {
        program(&format!("let c0 = 0\n{}", lines(n, "let c£ = c$ + 1")), &format!("c{n}"), n)
    }),
    ("action-chain", |n| {
        let chain = lines(n, "fun f£(x : int32) = do { IO.print_string(\"\"); f$(x + 1) }");
        super::action(
            &format!("fun f0(x) = IO.println_int32(x)\n{chain}"),
            &format!("f{n}(zero)"),
            n,
        )
    }),
    ("many-callees", |n| {
        program(
            &lines(n, "fun f$(x : int32) = if (x > £) then x else 1"),
            &each(n, "f$(zero)", " + "),
            n,
        )
    }),
    ("cycle", |n| {
        program(&format!("{}\nfun f{n}(x) = f0(x)", lines(n, "fun f$(x) = f£(x)")), "f0(zero)", 0)
            .refused("fold")
    }),
    ("mutual-folds", |n| {
        let ring = lines(n, "fold f$ | Zero => 0 | Succ(f£(@r)) => r + 1");
        program(
            &format!("{ring}\nfold f{n} | Zero => 0 | Succ(f0(@r)) => r + 1"),
            &format!("f0(Nat.pack(zero + {n}))"),
            n,
        )
    }),
    ("type-chain", |n| {
        let types = format!("{}\ntype T{n} = E{n} | C{n}(T0)", lines(n, "type T$ = E$ | C$(T£)"));
        program(&types, "if (C0(E1) == (if (one > 0) then E0 else C0(E1))) then 0 else 1", 1)
    }),
    ("alias-chain", |n| {
        program(
            &format!("type alias A0 = int32\n{}", lines(n, "type alias A£ = A$")),
            &format!("one : A{n}"),
            1,
        )
        .or_limit()
    }),
    ("type-parameters", |n| {
        let wide =
            format!("type T<{0}> = T({0})\nfun f(T({1})) = x0", commas(n, "a$"), commas(n, "x$"));
        program(&wide, &format!("f(T({}))", commas(n, "one")), 1)
    }),
    ("instances", |n| {
        let instances = lines(n, "type T$ = C$\ninstance Size<T$> { fun weigh(_) = 1 }");
        program(
            &format!("trait Size<a> {{ weigh : a -> int32 }}\n{instances}"),
            &each(n, "weigh(C$)", " + "),
            n,
        )
    }),
    ("instances-under-one-head", |n| {
        let instances = lines(n, "type T$ = C$\ninstance Size<List<T$>> { fun weigh(_) = 1 }");
        program(
            &format!("trait Size<a> {{ weigh : a -> int32 }}\n{instances}"),
            &each(n, "weigh([C$])", " + "),
            n,
        )
    }),
    ("generic-instances-under-one-head", |n| {
        let instances = lines(n, "type T$ = C$\ninstance Size<(T$, a)> { fun weigh(_) = 1 }");
        program(
            &format!("trait Size<a> {{ weigh : a -> int32 }}\n{instances}"),
            &each(n, "weigh((C$, one))", " + "),
            n,
        )
    }),
    ("instance-chain", |n| {
        let first = "trait Size<a> { weigh : a -> int32 }\ntype T0 = C0\ninstance Size<T0> { fun weigh(_) = 0 }";
        let chain = lines(n, "type T£ = C£\ninstance Size<T£> { fun weigh(_) = weigh(C$) + 1 }");
        program(&format!("{first}\n{chain}"), &format!("weigh(C{n})"), n)
    }),
    ("methods", |n| {
        let (declared, given) = (lines(n, "m$ : a -> int32"), lines(n, "fun m$(x) = x"));
        program(
            &format!("trait Wide<a> {{\n{declared} }}\ninstance Wide<int32> {{\n{given} }}"),
            &each(n, "m$(one)", " + "),
            n,
        )
    }),
    ("traits", |n| {
        let traits =
            lines(n, "trait R$<a> { m$ : a -> int32 }\ninstance R$<int32> { fun m$(x) = x }");
        program(&format!("{traits}\nfun f(x) = {}", each(n, "m$(x)", " + ")), "f(one)", n)
    }),
    ("parent-chain", |n| {
        let first = "trait R0<a> { m0 : a -> int32 }\ninstance R0<int32> { fun m0(x) = x }";
        let chain = lines(
            n,
            "trait R£<a> with (R$<a>) { m£ : a -> int32 }\ninstance R£<int32> { fun m£(x) = m$(x) + 1 }",
        );
        program(&format!("{first}\n{chain}"), &format!("m{n}(zero)"), n).or_limit()
    }),
    ("codata-fields", |n| {
        let wide = format!(
            "cotype C = {{ {} }}\nunfold f(x : int32) : C {{ {} }}",
            commas(n, "F$ : int32"),
            commas(n, "F$ = x")
        );
        program(&wide, &format!("let c = f(one) in {}", each(n, "c.F$", " + ")), n)
    }),
    ("module-chain", |n| {
        let main = program(&format!("import M{n}(f{n})"), &format!("f{n}(zero)"), n);
        with_modules(n, "module M£ { import M$(f$) fun f£(x : int32) = f$(x) + 1 }", main)
    }),
    ("imports", |n| {
        let main = program(&lines(n, "import M£(f£)"), &each(n, "f£(one)", " + "), n);
        with_modules(n, "module M£ { fun f£(x : int32) = x }", main)
    }),
    ("type-errors", |n| program(&lines(n, "let c$ : bool = \"$\""), "one", 1).refused("bool")),
    ("unknown-names", |n| {
        program(&lines(n, "let known$ = unknown$"), "one", 1).refused("unknown0")
    }),
    ("errors-on-one-line", |n| program("", &each(n, "missing$", " + "), 1).refused("missing0")),
];
