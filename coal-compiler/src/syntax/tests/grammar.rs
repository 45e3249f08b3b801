//! What the parser accepts, and the trees that it builds.

use super::{Outcome, parse_definitions, parse_file};
use crate::syntax::NESTING_LIMIT;
use crate::syntax::ast::{Body, DefinitionKind, ExprId, ExprKind, Literal, Statement};

/// The value of the one constant that `parsed` defines.
#[track_caller]
fn constant(parsed: &Outcome) -> ExprId {
    assert_eq!(parsed.rendered(), "");
    match &parsed.module.definitions[0].kind {
        DefinitionKind::Value(value) if let Body::Constant(body) = value.body => body,
        other => panic!("not a constant: {other:?}"),
    }
}

/// An expression with brackets around each chain of operators and each form that ends in a body.
fn grouping(parsed: &Outcome, id: ExprId) -> String {
    let expr = &parsed.module.arena[id];
    let show = |id| grouping(parsed, id);
    match &expr.kind {
        ExprKind::Operators { first, rest } => {
            let rest = rest.iter().map(|it| format!(" {} {}", it.op.text(), show(it.operand)));
            format!("[{}{}]", show(*first), rest.collect::<String>())
        }
        ExprKind::Prefix { op, operand } => format!("[{op:?} {}]", show(*operand)),
        ExprKind::Annotated { value, .. } => format!("[{} : _]", show(*value)),
        ExprKind::Lambda { body, .. } => format!("[fn {}]", show(*body)),
        ExprKind::Let { bindings, body } => format!("[let*{} {}]", bindings.len(), show(*body)),
        ExprKind::If { branches, otherwise } => {
            format!("[if*{} {}]", branches.len(), show(*otherwise))
        }
        ExprKind::Postfix { head, steps } => format!("[{} steps*{}]", show(*head), steps.len()),
        ExprKind::Match { clauses, .. } => format!("[match*{}]", clauses.len()),
        ExprKind::Do { statements, .. } => {
            let kinds = statements.iter().map(|statement| match statement {
                Statement::Bind { .. } => " bind".to_owned(),
                Statement::Let(_) => " let".to_owned(),
                Statement::Run(action) => format!(" {}", show(*action)),
            });
            format!("[do{}]", kinds.collect::<String>())
        }
        _ => parsed.sources.text(expr.span).to_owned(),
    }
}

#[test]
fn expressions_group_by_precedence() {
    for (source, expected) in [
        ("a + b * c - d % e", "[a + [b * c] - [d % e]]"),
        ("-2 ^ 2", "[[Negate 2] ^ 2]"),
        ("2 ^ -n ^ 3", "[2 ^ [Negate n] ^ 3]"),
        ("!f << g", "[Not [f << g]]"),
        ("a ++ b :: c +++ d <> e", "[a ++ b :: c +++ [d <> e]]"),
        ("a == b || c >= d && !e", "[[a == b] || [[c >= d] && [Not e]]]"),
        ("x |.f .| y || z >> g", "[[x |. f .| [y || z]] >> g]"),
        ("a<-1", "[a < [Negate 1]]"),
        ("a --b", "[a - [Negate b]]"),
        ("9 - 4 : int32", "[[9 - 4] : _]"),
        ("1 + if a then b else if c then d else e + 2", "[1 + [if*2 [e + 2]]]"),
        ("let a = 1; b(x) : t = 2; in let c = 3 in c : t", "[let*3 [c : _]]"),
        ("f >> fn(x) => x |. g", "[f >> [fn [x |. g]]]"),
        ("A.B.make(1).x.Next(2)()", "[A.B.make steps*5]"),
        ("#{i32.to.float : a -> b}(x)(k)", "[#{i32.to.float : a -> b} steps*2]"),
        ("match { A => 1 [] => f(2) | -1 => 3 { x } = 4 }(x)", "[[match*4] steps*1]"),
        (
            "do { (a, _) : t<b> <- x; a < -b; let c = 1; d = 2; f(c) }",
            "[do bind [a < [Negate b]] let let [f steps*1]]",
        ),
        ("do { f(a<-1) }", "[do [f steps*1]]"),
        ("do { let a = 1; b = 2 in b; _ <- c; }", "[do [let*2 b] bind]"),
    ] {
        let parsed = parse_definitions(&format!("let it = {source}"));
        assert_eq!(grouping(&parsed, constant(&parsed)), expected);
    }
}

#[test]
fn literals_have_their_values() {
    let big = |digits: &str| Literal::BigInteger(Box::new(digits.parse().unwrap()));
    let string = |text: &str| Literal::String(text.into());
    for (source, expected) in [
        ("1_000", Literal::Integer(1000)),
        ("007", Literal::Integer(7)),
        ("0xff", Literal::Integer(255)),
        ("0x1e", Literal::Integer(30)),
        ("0b101", Literal::Integer(5)),
        ("9223372036854775807", Literal::Integer(i64::MAX)),
        ("9223372036854775808", big("9223372036854775808")),
        ("25e-2", Literal::Double(0.25)),
        ("1.5E3", Literal::Double(1500.0)),
        ("0.1f", Literal::Float(0.1)),
        ("2F", Literal::Float(2.0)),
        ("'🦉'", Literal::Char('🦉')),
        (r"'\''", Literal::Char('\'')),
        ("'\"'", Literal::Char('"')),
        (r#""\n\t\r\a\b\f\v\\\"\'""#, string("\n\t\r\x07\x08\x0c\x0b\\\"'")),
        (r#""\27[\027[\x1b[\o33[\ESC[""#, string(&"\x1b[".repeat(5))),
        (r#""\SOH\SO\DEL\NUL\^A\u{1F989}""#, string("\x01\x0e\x7f\0\x01🦉")),
        ("\"a\rb // c\"", string("a\nb // c")),
    ] {
        let parsed = parse_definitions(&format!("let it = {source}"));
        let kind = &parsed.module.arena[constant(&parsed)].kind;
        assert!(matches!(kind, ExprKind::Literal(it) if *it == expected), "{source}: {kind:?}");
    }
}

#[test]
fn every_spelling_of_a_definition_is_accepted() {
    for source in [
        "fun f | 0, _ = 1 | n, m when (n > m) => 2 when (true) = 3 otherwise => 4",
        "fun f : a -> a with (Show<a>, Ordered<a>,) Some(x) => x None => y",
        "fun swap (a, b) => (b, a)",
        "fun f (a, b) : t = a",
        "fun f(x : t,) with Show<t> = x",
        "fun `+`({ n : int32, m | _ }, (a or b) as c : t) = M.`+`(a, b,)",
        "fun unfold(cotype : void, namespace : { | r }) = { | namespace }",
        "let grid : List<List<a>>= [[], [{}],];",
        "let n : a with Numeric(a) = 1",
        "let größe_2 = Ünit",
        "fold f : List<a> -> nat { [] => 0 | _ :: f(@n) => n }",
        "fold f | [] => 0 | @a as b => a",
        "unfold from(n) : Counter { , Current = n, @Next = n + 1, }",
        "cotype Flag = { , Up : bool }",
        "type Opaque",
        "type Tree<a,> = | Leaf | Node(M.Tree<a>, a -> (a, ()))",
        "type alias Row<r> = { a : int32, | r }",
        "cotype Stream<a> = { Head : a, Tail : Stream<a> }",
        "trait T(t) with P<t> { fun a : t; b :: t -> t `+` : t with Show<b> }",
        "trait T<f : * -> *> {}",
        "trait Show<Option<a>> with Show<a> { fun show(x) = x }",
        "instance T<(a, b)> { let a = 1; fun b | x => x fun c() = 2 }",
    ] {
        let parsed = parse_definitions(source);
        assert_eq!(parsed.rendered(), "", "{source}");
        assert_eq!(parsed.module.definitions.len(), 1, "{source}");
    }
}

#[test]
fn imports_and_exports_list_names() {
    let parsed = parse_file(
        "module A . B(T(X), `+`,) { import namespace C.D import E(type F(G), trait H, cotype I, cotype) }",
    );
    assert_eq!(parsed.rendered(), "");
    let module = parsed.module;
    assert_eq!(module.name.unwrap().symbol.as_str(), "A.B");
    let lists = [&module.exports, &module.imports[0].items, &module.imports[1].items];
    let names = lists
        .map(|items| items.iter().flatten().map(|it| it.name.symbol.as_str()).collect::<Vec<_>>());
    assert_eq!(names, [&["T", "+"][..], &[], &["F", "H", "I", "cotype"]]);
}

#[test]
fn the_way_a_file_is_saved_changes_nothing() {
    let text = "module Main {\n  // note\n  let it = \"é\n🦉\"\n}\n";
    let utf16 = |bytes: fn(u16) -> [u8; 2]| {
        format!("\u{FEFF}{text}").encode_utf16().flat_map(bytes).collect()
    };
    let files: [Vec<u8>; 7] = [
        format!("\u{FEFF}{text}").into(),
        format!("#!/usr/bin/env coal\n{text}").into(),
        text.replace('\n', "\r\n").into(),
        text.replace('\n', "\r").into(),
        text.replace("  ", "\t").replace(' ', "\u{A0}").into(),
        utf16(u16::to_le_bytes),
        utf16(u16::to_be_bytes),
    ];
    for file in files {
        let parsed = parse_file(&file);
        let kind = &parsed.module.arena[constant(&parsed)].kind;
        assert!(matches!(kind, ExprKind::Literal(Literal::String(it)) if &**it == "é\n🦉"));
    }
}

#[test]
fn long_chains_are_not_nesting() {
    let count = 3 * NESTING_LIMIT as usize;
    for (link, end) in [
        ("1 + ", "1"),
        ("a :: ", "[]"),
        ("f(1).x |. ", "g"),
        ("let a = 1 in ", "a"),
        ("if a then b else ", "c"),
        ("if a then b else let c = d in ", "e"),
    ] {
        constant(&parse_definitions(&format!("let it = {}{end}", link.repeat(count))));
    }
    let (heads, arrows) = ("_ :: ".repeat(count), "a -> ".repeat(count));
    constant(&parse_definitions(&format!("let it = fn({heads}_ : {arrows}a) => 1")));
}

#[test]
fn nesting_has_a_limit() {
    for (before, open, inner, close) in [
        ("let it = ", "(", "1", ")"),
        ("let it = ", "f(fn(x) => ", "1", ")"),
        ("let it = ", "(match(a) { _ => ", "1", "})"),
        ("let it = ", "do { let a = 1 in ", "1", "}"),
        ("let it = ", "!", "a", ""),
        ("fun f | ", "[", "a", "]"),
        ("fun f | ", "", "a", " as b"),
        ("type alias T = ", "List<", "a", ">"),
    ] {
        let codes = |depth: u32| {
            let (open, close) = (open.repeat(depth as usize), close.repeat(depth as usize));
            let body = if before.starts_with("fun") { " => 1" } else { "" };
            parse_definitions(&format!("{before}{open}{inner}{close}{body}")).codes()
        };
        assert_eq!(codes(NESTING_LIMIT), [""; 0], "{open}");
        assert_eq!(codes(NESTING_LIMIT + 2), ["E0701"], "{open}");
    }
}
