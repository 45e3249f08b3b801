//! Where completion offers names, and which.

use super::Editor;

/// The names on offer at the `$` in some definitions.
fn offered(editor: &mut Editor, marked: &str) -> Vec<String> {
    let imports = "import namespace List\n  import Shop.Stock(price)";
    let text = format!("module Extra {{\n  {imports}\n  {}\n}}\n", marked.replace('$', ""));
    editor.open("Extra", &text).completions("Extra", marked)
}

#[test]
fn nothing_is_offered_in_literals_and_comments() {
    let mut editor = Editor::start();
    for marked in [
        r#"let a = "List.$""#,
        r#"let a = "\" List.$ ""#,
        "let a = \"one\n pri$\"",
        "let a = \"never closed List.$",
        "let a = 'p$'",
        "let a = 1.$",
        "let a = 12$",
        "let a = ?pri$",
        "let a = 1 // List.$",
        "let a = /* List.$ */ 1",
        "/** pri$ */ let a = 1",
        "let a = 1 /* never closed pri$",
    ] {
        assert_eq!(offered(&mut editor, marked), [""; 0], "{marked}");
    }
}

#[test]
fn literals_and_comments_do_not_change_what_follows_them() {
    let mut editor = Editor::start();
    for (marked, name) in [
        (r#"let a = ("//", '"', List.$)"#, "reverse"),
        ("let a = /* \" */ pri$", "price"),
        ("let a = // see import List(\n pri$", "price"),
        ("let a = // as in List.\n pri$", "price"),
        ("import String(length, /* ) */ $)", "intercalate"),
        ("import Shop.Stock(Item(T$))", "Tea"),
    ] {
        assert!(offered(&mut editor, marked).contains(&name.to_owned()), "{marked}");
    }
}

#[test]
fn only_the_locals_in_scope_are_offered() {
    let mut editor = Editor::start();
    for (marked, expected) in [
        ("fun f(v1) = let v2 = v$ in v2", &["v1"][..]),
        ("fun f(v1) = let v2 = 1; v3 = v$; v4 = 1 in v4", &["v1", "v2"]),
        ("fun f(v1) = (let v2 = 1 in v2, v$)", &["v1"]),
        ("fun f(v1) = (fn(v2) => v2)($)", &["v1"]),
        ("fun f(v1) = match(v1) { | Ok(v2) => v2 | Err(v3) => $ }", &["v1", "v3"]),
        ("fun f(v1) = match(v1) { | Ok(v2) => v2 | Err(v3) when (v$", &["v1", "v3"]),
        ("fun f(v1) = do { v2 <- v1; v3 <- v$; v3 }", &["v1", "v2"]),
        ("fun f(v1) = do { v2 <- (fn(v3) => v3)(v1); let v4 = if (v$", &["v1", "v2"]),
        ("fun f(v1) = v1\n  fun g(v2) = [v$\n  fun h(v3) = v3", &["v2"]),
        ("fun f(v1 : { v2 : bool }) = ) v$", &["v1"]),
    ] {
        let mut names = offered(&mut editor, marked);
        names.retain(|name| name.starts_with('v') && name.len() == 2);
        assert_eq!(names, expected, "{marked}");
    }
}

#[test]
fn a_hidden_or_unimported_name_is_not_offered() {
    let mut editor = Editor::start();
    let names = offered(&mut editor, "fun f(price) = pri$");
    assert_eq!(names.iter().filter(|name| *name == "price").count(), 1);
    assert!(!names.iter().any(|name| name == "Tea" || name == "reverse"));
}
