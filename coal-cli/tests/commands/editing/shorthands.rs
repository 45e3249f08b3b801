//! Names in interpolations, in shorthand fields, in updates, and behind an alias or a `do`.

use serde_json::json;

use super::{Editor, column};
use crate::support::assert_holds;

const EXTRA: &str = r#"module Extra {
  import namespace Shop.Stock as S
  import namespace Steps
  let limit = true
  fun label(item : S.Item, count : int32) = $"é {count} for {S.price(item)}"
  fun pack(size : nat) = { size, limit }
  fun move(p : { place : { city : string } }, place) = ({ p with place.city = 'c' }, { p with place })
  let both = Steps.do { a <- 1; a }
}"#;

fn editor() -> Editor {
    let mut editor = Editor::start();
    editor
        .open("Steps", "module Steps { fun bind(value, next) = next(value) }")
        .open("Extra", EXTRA);
    assert_eq!(editor.codes("Extra"), [""; 0]);
    editor
}

#[test]
fn hover_definition_and_references_find_them() {
    let mut editor = editor();
    for (marked, expected) in [
        ("{$count}", "count : int32"),
        ("{S.$price(", "What one item costs."),
        ("{$S.price(", "module Shop.Stock"),
        ("{ $size, limit", "size : nat"),
        ("with $place.city", "place : { city : string }"),
        ("with place.$city", "city : char"),
        ("Steps.$do", "bind"),
    ] {
        assert_holds(&editor.hover("Extra", marked), &[expected]);
    }
    for (marked, file) in
        [("{$S.price(", "Shop/Stock"), ("Steps.$do", "Steps"), ("size, $limit", "Extra")]
    {
        assert_eq!(editor.ask("definition", "Extra", marked, json!({}))["uri"], editor.uri(file));
    }
    for (marked, count) in [("as $S", 3), ("{$count}", 2), ("let $limit", 2), ("Steps.$do", 2)] {
        let context = json!({"context": {"includeDeclaration": true}});
        let found = editor.ask("references", "Extra", marked, context);
        assert_eq!(column(&found, "uri").len(), count, "{marked}");
    }
}

#[test]
fn renaming_keeps_labels_and_qualified_blocks() {
    let mut editor = editor();
    for (marked, name, expected) in [
        ("{$count}", "n", &["n : int32", "é {n} for"][..]),
        ("{ $size, limit", "n", &["pack(n : nat)", "{ size = n, limit }"]),
        ("let $limit", "most", &["{ size, limit = most }"]),
        ("with $place }", "to", &["with place.city", "{ p with place = to }"]),
        ("{$S.price(", "Stock", &["Shop.Stock as Stock", ": Stock.Item", "{Stock.price("]),
    ] {
        let changes = &editor.ask("rename", "Extra", marked, json!({"newName": name}))["changes"];
        assert_holds(&editor.edited("Extra", &changes[editor.uri("Extra")]), expected);
    }
    for (file, marked, name, reason) in [
        ("Extra", "as $S", "Steps", "already"),
        ("Extra", "as $S", "s", "same sort"),
        ("Extra", "Steps.$do", "then_", "`bind`"),
        ("Steps", "fun $bind", "then_", "`bind`"),
    ] {
        let error = editor.try_ask("rename", file, marked, json!({"newName": name})).error.unwrap();
        assert_holds(&error.message, &[reason]);
    }
}

#[test]
fn completion_works_in_parts_and_paths_but_not_in_text() {
    let mut editor = Editor::start();
    let mut offered = |before: &str, after: &str| {
        let head =
            "import namespace Shop.Stock as S\n fun f(p : { at : { x : bool }, id : nat }) =";
        let text = format!("module Extra {{ {head} {before}{after}\n}}\n");
        // The test's own mark for the cursor is `$`, so the piece starts after any other.
        let marked = format!("{}${after}", before.rsplit('$').next().unwrap());
        editor.open("Extra", &text).completions("Extra", &marked)
    };
    for (before, after, expected) in [
        ("$\"a {p.", "} b\"", &["at", "id"][..]),
        ("$\"a {p.at.", "", &["x"]),
        ("$\"import List( {not(p.", "\"", &["at", "id"]),
        ("{ p with ", " }", &["at", "id"]),
        ("{ p with id = 1, a", " = 2 }", &["at", "id"]),
        ("{ p with at.", " }", &["x"]),
        ("$\"p.", "{p}\"", &[]),
        ("$\"{p}", " p\"", &[]),
        ("$\"{p} p", "\"", &[]),
        ("$\"", "\"", &[]),
    ] {
        assert_eq!(offered(before, after), expected, "{before}");
    }
    for (before, after, name) in
        [("$\"{S.", "}\"", "price"), ("$\"a{", "}\"", "p"), ("({ id = 1, ", " })", "p")]
    {
        assert!(offered(before, after).contains(&name.to_owned()), "{before}");
    }
}

#[test]
fn completion_offers_do_for_a_module_with_a_bind() {
    let mut editor = Editor::start();
    for (module, has_do) in [("Result", true), ("List", false)] {
        let text = format!("module Extra {{ import namespace {module} as M\n let a = M.\n}}");
        let offered = editor.open("Extra", &text).completions("Extra", "M.$");
        assert!(offered.contains(&"map".to_owned()), "{module}");
        assert_eq!(offered.contains(&"do".to_owned()), has_do, "{module}");
    }
}
