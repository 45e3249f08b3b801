//! Many clauses, and long or wide patterns.

use super::{Big, Kind, commas, each, lines, program};

/// A program that applies a function of these clauses to some arguments.
fn clauses(declarations: &str, clauses: &str, args: &str, expected: usize) -> Big {
    program(&format!("{declarations}\nfun f\n{clauses}"), &format!("f({args})"), expected)
}

/// The type `K` of `n` constructors, and `last` to get one that is not known in advance.
fn constructors(n: usize, fields: &str, values: &str) -> String {
    let last = n - 1;
    format!(
        "type K = {}\nfun last(x : int32) = if (x == 0) then K{last}{values} else K0{values}",
        each(n, &format!("K${fields}"), " | ")
    )
}

pub(super) const KINDS: &[Kind] = &[
    ("integer-clauses", |n| {
        clauses(
            "",
            &format!("| (0 : int32) => 0\n{} | _ => 0", lines(n, "| £ => £")),
            &format!("zero + {n}"),
            n,
        )
    }),
    ("generic-integer-clauses", |n| {
        clauses("", &format!("{} | _ => 0", lines(n, "| £ => £")), &format!("zero + {n}"), n)
    }),
    ("nat-clauses", |n| {
        clauses(
            "",
            &format!("| Zero => 0\n{} | Succ(_) => 0", lines(n, "| £ => £")),
            &format!("Nat.pack(zero + {n})"),
            n,
        )
    }),
    ("string-clauses", |n| {
        clauses(
            "",
            &format!("{} | _ => 0", lines(n, "| \"key£\" => £")),
            &format!("line +++ \"key{n}\""),
            n,
        )
    }),
    ("double-clauses", |n| {
        clauses(
            "",
            &format!("{} | _ => 0", lines(n, "| £.5 => £")),
            &format!("if (one > 0) then {n}.5 else 0.0"),
            n,
        )
    }),
    ("guarded-clauses", |n| {
        clauses(
            "",
            &format!("{} | _ => 0", lines(n, "| Some(x) when (x == £) => £")),
            &format!("Some(zero + {n})"),
            n,
        )
    }),
    ("guards", |n| {
        clauses(
            "",
            &format!("| x {} otherwise => 0", lines(n, "when (x == £) => £")),
            &format!("zero + {n}"),
            n,
        )
    }),
    ("alternatives", |n| {
        clauses(
            "",
            &format!("| (0 : int32) or {} => 1 | _ => 0", each(n, "£", " or ")),
            &format!("zero + {n}"),
            1,
        )
    }),
    ("enumeration", |n| clauses(&constructors(n, "", ""), &lines(n, "| K$ => £"), "last(zero)", n)),
    ("constructors-with-fields", |n| {
        clauses(&constructors(n, "(int32)", "(x)"), &lines(n, "| K$(x) => x + £"), "last(zero)", n)
    }),
    ("constructors-derived", |n| {
        let declarations = format!("import Coal.Show(show)\n{}", constructors(n, "(int32)", "(x)"));
        program(
            &declarations,
            "if (last(zero) == last(one) || last(zero) < last(one)) then 0 else size(show(last(one)))",
            5,
        )
    }),
    ("equal-pairs", |n| {
        clauses(
            &constructors(n, "", ""),
            &format!("{} | _, _ => 0", lines(n, "| K$, K$ => £")),
            "last(zero), last(zero)",
            n,
        )
    }),
    ("either-column", |n| {
        clauses(
            &constructors(n, "", ""),
            &lines(n, "| K$, _ => £ | _, K$ => 0"),
            "last(zero), last(zero)",
            n,
        )
    }),
    ("missing-constructors", |n| {
        clauses(&constructors(n, "", ""), "| K0 => 0", "last(zero)", 0).refused("K1")
    }),
    ("missing-last-constructor", |n| {
        clauses(&constructors(n, "", ""), &lines(n - 1, "| K$ => 0"), "last(zero)", 0)
            .refused("E0510")
    }),
    ("unreachable-clauses", |n| clauses("", &lines(n, "| _ => £"), "zero", 1)),
    ("list-pattern", |n| {
        clauses(
            "",
            &format!("| [{}] => {} | _ => 0", commas(n, "a$"), each(n, "a$", " + ")),
            &format!("List.replicate({n}, one)"),
            n,
        )
    }),
    ("cons-pattern", |n| {
        clauses(
            "",
            &format!("| {} :: _ => 1 | _ => 0", each(n, "1", " :: ")),
            &format!("List.replicate({n}, one)"),
            1,
        )
    }),
    ("missing-list-lengths", |n| {
        clauses("", &format!("| [{}] => 0", commas(n, "_")), "[one]", 0).refused("[]")
    }),
    ("wide-tests", |n| {
        let rows =
            format!("| ({}) => 0 | ({}) => 1 | _ => 2", commas(n, "false"), commas(n, "true"));
        clauses("", &rows, &format!("({})", commas(n, "one > 0")), 1)
    }),
    ("wide-alternatives", |n| {
        clauses(
            "",
            &format!("| ({}) => 1 | _ => 0", commas(n, "'a' or 'b'")),
            &format!("({})", commas(n, "'b'")),
            1,
        )
    }),
    ("wide-fold", |n| {
        let fold = format!("| Leaf => 1 | Node({}) => {}", commas(n, "@r$"), each(n, "r$", " + "));
        let tree = format!("type T = Leaf | Node({})\nfold f {fold}", commas(n, "T"));
        program(&tree, &format!("f(Node({}))", commas(n, "Leaf")), n)
    }),
    ("fold-with-many-captures", |n| {
        let tree = format!("type T = Leaf | {}", each(n, "K$(T)", " | "));
        let (lets, clauses) =
            (each(n, "v$ = one + zero * $", ";\n"), lines(n, "| K$(@r) => r + v$"));
        program(&tree, &format!("let {lets} in fold(K0(K1(Leaf))) {{ | Leaf => 0\n{clauses} }}"), 2)
            .or_limit()
    }),
];
