//! Wide records, and the many ways to go through their fields.

use super::{Kind, commas, each, lines, program};

/// A record of `n` fields whose types are fixed.
fn record(n: usize) -> String {
    format!("{{ {} }}", commas(n, "f$ = one"))
}

/// A record of `n` fields that could each be any number.
fn literals(n: usize) -> String {
    format!("{{ {} }}", commas(n, "f$ = 1"))
}

pub(super) const KINDS: &[Kind] = &[
    ("wide-record", |n| {
        program("", &format!("let r = {} in {}", record(n), each(n, "r.f$", " + ")), n)
    }),
    ("wide-generic-record", |n| {
        program(&format!("let r = {}", literals(n)), &each(n, "r.f$", " + "), n)
    }),
    ("wide-local-generic-record", |n| {
        program("", &format!("let r = {} in {}", literals(n), each(n, "r.f$", " + ")), n)
    }),
    ("wide-open-record", |n| {
        program(
            &format!("fun f(r) : int32 = {}", each(n, "r.f$", " + ")),
            &format!("f({})", record(n)),
            n,
        )
    }),
    ("wide-record-pattern", |n| {
        let sum = format!("fun f({{ {} }}) = {}", commas(n, "f$"), each(n, "f$", " + "));
        program(&sum, &format!("f({})", record(n)), n)
    }),
    ("wide-record-derived", |n| {
        let test = "if (r == r && r <= r && show(r) != line) then 1 else 0";
        program("import Coal.Show(show)", &format!("let r = {} in {test}", record(n)), 1)
    }),
    ("let-for-each-label", |n| {
        let lets = lines(n, "let { f$ | _ } = r in");
        program("", &format!("let r = {} in\n{lets} {}", record(n), each(n, "f$", " + ")), n)
    }),
    ("clause-for-each-label", |n| {
        let clauses = format!("fun f\n{} | _ => 1", lines(n, "| { f$ = 0 | _ } => 0"));
        program(&clauses, &format!("f({})", record(n)), 1)
    }),
    ("function-for-each-label", |n| {
        let alias = format!("type alias Wide = {{ {} }}", commas(n, "f$ : int32"));
        let functions = lines(n, "fun g$({ f$ | _ } : Wide) = f$");
        let sum = format!("let r = {} in {}", record(n), each(n, "g$(r)", " + "));
        program(&format!("{alias}\n{functions}"), &sum, n)
    }),
    ("generic-function-for-each-label", |n| {
        let sum = format!("let r = {} in {}", record(n), each(n, "g$(r)", " + "));
        program(&lines(n, "fun g$(r) = r.f$"), &sum, n).or_limit()
    }),
    ("generic-record-in-each-function", |n| {
        let functions = lines(n, "fun g$(x : int32) = x * r.f$");
        program(&format!("let r = {}\n{functions}", literals(n)), &each(n, "g$(one)", " + "), n)
            .or_limit()
    }),
    ("generic-record-passed-on", |n| {
        let lets = lines(n, "let r£ = same(r$) in");
        program("fun same(x) = x", &format!("let r0 = {} in\n{lets} r{n}.f0", literals(n)), 1)
            .or_limit()
    }),
    ("wide-update", |n| {
        let update = format!("{{ r with {} }}", commas(n, "f$ = zero"));
        program("", &format!("let r = {} in {update}.f0 + r.f0", record(n)), 1)
    }),
    ("wide-update-of-an-open-record", |n| {
        let update = format!("fun f(r, x : int32) = {{ r with {} }}", commas(n, "inner.f$ = x"));
        program(&update, &format!("f({{ inner = {} }}, zero).inner.f0", record(n)), 0)
    }),
    ("chain-of-updates", |n| {
        let lets = lines(n, "let r£ = { r$ with a.b = r$.a.b + r$.c } in");
        let first = "{ a = { b = zero, d = line }, c = one }";
        program("", &format!("let r0 = {first} in\n{lets} r{n}.a.b"), n)
    }),
    ("update-for-each-label", |n| {
        let lets = lines(n, "let r£ = { r$ with f$ = zero } in");
        program("", &format!("let r0 = {} in\n{lets} r{n}.f0", record(n)), 0).or_limit()
    }),
    ("wide-shorthand-record", |n| {
        let lets = lines(n, "let f$ = one in");
        program("", &format!("{lets} {{ {} }}.f0", commas(n, "f$")), 1)
    }),
    ("record-extensions", |n| {
        let lets = lines(n, "let r£ = { f$ = one | r$ } in");
        program("", &format!("let r0 = {{ a = one }} in\n{lets} r{n}.a"), 1).or_limit()
    }),
];
