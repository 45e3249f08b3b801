//! Which definition a doc comment belongs to, and what its text is.

use super::{Outcome, parse_definitions, parse_file};
use crate::syntax::Comment;

fn docs(parsed: &Outcome) -> Vec<Option<String>> {
    let comments = parsed.module.definitions.iter().map(|it| it.doc);
    let text = |span: crate::Span| Comment::at(parsed.sources[span.file].text(), span).markdown();
    comments.map(|comment| comment.map(text)).collect()
}

/// Checks each comment at several indentations and with each line ending, and after formatting.
#[track_caller]
fn check(cases: &[(&str, &str)]) {
    for (comment, expected) in cases {
        for line_start in ["\n", "\n  ", "\r\n      ", "\r\t"] {
            let definition = format!("\n{comment}\nlet a = 1").replace('\n', line_start);
            let source = format!("module Main {{{definition}\n}}");
            let parsed = parse_file(&source);
            assert_eq!(docs(&parsed), [Some(expected.to_string())], "{source}");
            let file = parsed.module.definitions[0].span.file;
            let formatted = crate::format::format(&parsed.sources[file]).unwrap();
            assert_eq!(docs(&parse_file(&formatted)), docs(&parsed), "{formatted}");
        }
    }
}

#[test]
fn a_doc_comment_belongs_to_the_next_definition() {
    let parsed = parse_definitions(
        "/** One. */\nlet a = 1\n/* plain */ /**/\nlet b = 2\n\
         /** Three. */\n// aside\nlet c = 3\n/** Four. */ let d = 4",
    );
    let expected = [Some("One."), None, Some("Three."), Some("Four.")];
    assert_eq!(docs(&parsed), expected.map(|doc| doc.map(str::to_owned)));
}

#[test]
fn a_margin_of_stars_is_removed() {
    check(&[
        ("/**\n * a\n *\n * b\n */", "a\n\nb"),
        ("/** a\n *  b */", "a\nb"),
        ("/** Gives:\n * a\n*/", "Gives:\na"),
        ("/**\n* a\n* b\n*/", "a\nb"),
        ("/** a\n  * b\n  */", "a\nb"),
        ("/**\n *a\n\n *b\n **/", "a\n\nb"),
        ("/**\n * **a**\n * * b\n *   * c\n */", "**a**\n* b\n  * c"),
        ("/**** a ****/", "a"),
        ("/***/", ""),
    ]);
}

#[test]
fn the_stars_of_markdown_stay() {
    check(&[
        ("/**\n**a**: b\n*/", "**a**: b"),
        ("/**\n *a* b\n */", "*a* b"),
        ("/** *a* */", "*a*"),
        ("/** a\n    * b\n    * c\n*/", "a\n* b\n* c"),
        ("/** a\n    * b\n      * c */", "a\n* b\n  * c"),
        ("/** a:\n* b\n* c\n*/", "a:\n* b\n* c"),
        ("/**\n  * a\n  * b\n*/", "* a\n* b"),
        ("/**\n a\n * b\n */", "a\n* b"),
    ]);
}

#[test]
fn the_spaces_of_markdown_stay() {
    check(&[
        ("/** a\n    b */", "a\nb"),
        ("/** a\n\n        code\n*/", "a\n\n    code"),
        ("/** a\n *\n *     code\n */", "a\n\n    code"),
        ("/**\n *     code\n */", "    code"),
        ("/** - a\n *   - b */", "- a\n  - b"),
        ("/**\n  ```\n  a\n    * b\n  ```\n*/", "```\na\n  * b\n```"),
        ("/** a  \n    b  */", "a  \nb"),
    ]);
}
