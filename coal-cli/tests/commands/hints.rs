//! Hints are shown, and never fail a build.

use crate::support::Folder;

const MAY_NOT_END: &str = "module Main {
  type Box<r> = Box({ a : int32 | r })
  instance Comparable<Box<r>> { fun `==`(Box(x), Box(y)) = { b = Box(x) | x } == { b = Box(y) | y } }
  fun main() = pure(())
}";

#[test]
fn a_hint_passes_even_where_warnings_are_denied() {
    let folder = Folder::new();
    folder.write("Main.coal", MAY_NOT_END);
    for command in ["coalc", "coal check", "coal run"] {
        folder.run(&format!("{command} --deny-warnings Main.coal")).ends(0, &["hint[H0601]"]);
        folder.run(&format!("{command} --total Main.coal")).ends(1, &["error[E0623]"]);
    }
    folder.run("coalc --message-format json Main.coal").ends(0, &[r#""severity":"hint""#]);
    assert!(folder.run("coal explain h601").succeeds().output.starts_with("H0601: May not end"));
}
