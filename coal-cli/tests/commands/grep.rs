//! The example `docs/examples/grep`, as a built program on a tree of files.

use crate::support::Folder;

#[test]
fn the_grep_example_searches_a_tree() {
    let folder = Folder::new();
    folder
        .write("Main.coal", include_str!("../../../docs/examples/grep/Main.coal"))
        .write("notes/a.txt", "one fish\r\ntwo Fish\r\nno\r\n")
        .write("notes/deep/b.txt", "selfish (1+1)")
        .write("notes/picture", b"\xff\0fish");
    folder.run("coalc --total Main.coal -o grep.coalb").succeeds_quietly();
    let grep = |arguments: &str| folder.run(&format!("coalvm grep.coalb {arguments}"));

    for (arguments, expected) in [
        ("fish notes", "notes/a.txt:one fish\nnotes/deep/b.txt:selfish (1+1)\n"),
        ("-inw fish$ notes", "notes/a.txt:1:one fish\nnotes/a.txt:2:two Fish\n"),
        ("-vc fish notes", "notes/a.txt:2\nnotes/deep/b.txt:0\n"),
        ("-lF (1+1) notes", "notes/deep/b.txt\n"),
        ("^no notes/a.txt -n --color=always", "\x1b[32m3\x1b[0m:\x1b[1;31mno\x1b[0m\n"),
    ] {
        grep(arguments).succeeds_quietly().prints(expected);
    }
    grep("whale notes").ends(1, &[]).prints("");
    grep("one absent notes/a.txt")
        .ends(2, &["absent: No such file"])
        .prints("notes/a.txt:one fish\n");
    grep("fish notes/picture").ends(2, &["notes/picture"]);
    grep("-w a(b").ends(2, &["bad pattern: character 2: unclosed group"]).prints("");
    grep("--colour=never a").ends(2, &["did you mean --color?", "grep --help"]).prints("");
    assert!(
        grep("--help")
            .succeeds_quietly()
            .output
            .contains("Usage: grep [OPTIONS] PATTERN [PATH]...")
    );
}
