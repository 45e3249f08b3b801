//! `coal doc` and `coal explain`.

use serde_json::json;

use crate::support::{Folder, assert_holds};

const SHAPES: &str = "
/** Flat things. They have no depth. */
module Main(Shape, Path, Sized, twice) {
  /** A figure. */
  type Shape
    /** No size at all. */
    = Dot
    | Line(int32)
  cotype Path = { /** Where it is. */ Here : Shape
    /** Where it goes. */
    , On : Path, /** Where it was. */ Back : Path }
  trait Sized<a> { /** How large. */ size : a -> int32 }
  instance Sized<Shape> { fun size(_) = hidden }
  /** Double the size. */
  fun twice(thing) = 2 * size(thing)
  let hidden : int32 = 1
}";

#[test]
fn a_page_has_the_exports_with_their_comments_and_inferred_types() {
    let project = Folder::new().project("shapes", json!({}));
    project.write("src/Main.coal", SHAPES).run("coal doc").succeeds();
    assert_holds(
        &project.read(".build/doc/README.md"),
        &["# shapes", "| [Main](Main.md) | Flat things. |"],
    );
    let page = project.read(".build/doc/Main.md");
    assert_holds(
        &page,
        &[
            "type Shape = Dot | Line(int32)\n```\n\nA figure.\n\n- `Dot`: No size at all.",
            "- `Here`: Where it is.\n- `On`: Where it goes.\n- `Back`: Where it was.",
            "- `size`: How large.",
            "fun twice(thing : a) : int32 with (Sized<a>)\n```\n\nDouble the size.",
            "- `Sized<Shape>`",
        ],
    );
    assert!(!page.contains("hidden"));
}

#[test]
fn the_markdown_of_a_comment_keeps_its_meaning_on_the_page() {
    let source = "
/** # Title
    **Slow. Very** slow:
    * one
*/
module Main {
  type Mode
    /** 1. first

        2. second */
    = Fast
  /** ~~~~
      ~~~
      left open */
  let a = true
}";
    let folder = Folder::new();
    folder.write("Main.coal", source).run("coal doc -o out Main.coal").succeeds();
    assert_holds(&folder.read("out/README.md"), &["| **Slow. Very** slow: |\n"]);
    let parts = ["slow:\n* one\n", "- `Fast`:\n\n  1. first\n\n  2. second\n", "left open\n~~~~\n"];
    assert_holds(&folder.read("out/Main.md"), &parts);
}

#[test]
fn nothing_private_is_shown() {
    let source = "module Main(Light(On), Handle, Rows, Sized, Wire(Now), open) {
  import Coal.Show(Show)
  type Light = On(HiddenStep) | /** Hidden. */ HiddenOff
  cotype Wire = { Now : HiddenKey, HiddenNext : Wire }
  type HiddenBox<a> = HiddenBox(a)
  type HiddenRow = HiddenRow
  type alias HiddenStep = int32 -> int32
  type alias HiddenKey = (string, nat)
  type alias Handle<a> = HiddenBox<a>
  type alias Rows = { key : HiddenKey, rows : List<HiddenRow> }
  trait Sized<a> { size : a -> HiddenKey }
  trait HiddenTrait<a> { hidden_method : a }
  instance Sized<HiddenBox<a>> { fun size(_) = hidden }
  instance Sized<List<HiddenRow>> { fun size(_) = hidden }
  instance Show<HiddenRow> { fun show(_) = \"row\" }
  instance HiddenTrait<bool> { let hidden_method = true }
  let hidden : HiddenKey = (\"\", 0)
  fun open(_ : HiddenStep -> bool) = HiddenBox(hidden)
}";
    let folder = Folder::new();
    folder.write("Main.coal", source).run("coal doc -o out Main.coal").succeeds();
    let page = folder.read("out/Main.md");
    assert!(!page.to_lowercase().contains("hidden"), "{page}");
    let parts = [
        "type Light = On(int32 -> int32)\n",
        "type alias Handle<a>\n",
        "type alias Rows = { key : (string, nat), rows : List<_> }\n",
        "fun open(_ : (int32 -> int32) -> bool) : Handle<(string, nat)>\n",
        "## Instances\n\n- `Sized<Handle<a>>`\n",
    ];
    assert_holds(&page, &parts);
}

#[test]
fn only_its_own_pages_are_replaced_or_removed() {
    let folder = Folder::new();
    folder
        .write("Main.coal", SHAPES)
        .write("Old.coal", "module Old {}")
        .write("out/notes.md", "mine");
    folder.run("coal doc -o out Main.coal Old.coal").succeeds();
    let stale = "out/Old.md is out of date\nout/README.md is out of date\n";
    folder.run("coal doc --check -o out Main.coal").ends(1, &[]).prints(stale);
    folder.run("coal doc -o out Main.coal").succeeds();
    assert!(!folder.has("out/Old.md") && folder.has("out/notes.md"));
    folder
        .write("README.md", "mine")
        .run("coal doc -o . Main.coal")
        .ends(1, &["README.md", "not made by"]);
    assert!(folder.read("README.md") == "mine" && !folder.has("Main.md"));
    folder.write("other/README.md/inner", "");
    folder.run("coal doc -o other Main.coal").ends(1, &["cannot read other/README.md"]);
    assert!(!folder.has("other/Main.md"));
}

#[test]
fn a_folder_stands_for_all_its_modules_listed_or_not() {
    let project = Folder::new().project("app", json!({}));
    project.write("src/Shop/Stock.coal", "module Shop.Stock { let count = true }");
    project.run("coal doc src ./src/Main.coal").succeeds();
    assert_holds(&project.read(".build/doc/Shop.Stock.md"), &["let count : bool"]);
    project.write("src/README.coal", "module README {}").run("coal doc src").ends(1, &["index"]);
    project.write("src/Unlisted.coal", "module Unlisted { let x = y }");
    project.run("coal check").succeeds();
    project.run("coal check src").ends(1, &["src/Unlisted.coal:1:27"]);
    project.folder("empty").run("coal check .").ends(2, &["no .coal file"]);
}

#[test]
fn a_wrong_program_gets_its_errors_and_no_pages() {
    let folder = Folder::new();
    folder.write("Main.coal", "module Main { let x = y }");
    folder.run("coal doc Main.coal").ends(1, &["E0209"]);
    assert!(!folder.has(".build"));
}

#[test]
fn the_library_reference_is_up_to_date() {
    let outcome = Folder::run_in_repository("coal doc --std --check -o docs/library");
    let remedy = "cargo run -p coal-cli -- doc --std -o docs/library";
    assert_eq!(outcome.status, Some(0), "{}{}run `{remedy}`", outcome.output, outcome.errors);
}

#[test]
fn explain_prints_one_section() {
    let folder = Folder::new();
    let section = folder.run("coal explain E0601").succeeds().output;
    assert_holds(&section, &["E0601: Explicit recursion\n", "Use a fold.", "\n      fold(n) {\n"]);
    assert!(!section.contains("E0602") && !section.contains("```"));
    folder.run("coal explain e601").succeeds().prints(&section);
    assert_holds(
        &folder.run("coal explain").succeeds().output,
        &["E0101: Wrong", "\nW0201: Unused"],
    );
    folder.run("coal explain E9999").ends(2, &["no code `E9999`"]);
}
