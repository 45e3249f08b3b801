//! The formatter on generated programs that also run.

use coal_compiler::Sources;
use coal_tests::{generated_source, output};

fn format(text: &str) -> String {
    let mut sources = Sources::default();
    let file = sources.add("Main.coal", text.as_bytes());
    coal_compiler::format(&sources[file]).unwrap()
}

/// Puts a numbered comment in some of the spaces of a program, on lines without any literal text.
fn sprinkle(source: &str, period: usize) -> (String, usize) {
    let (mut text, mut spaces, mut comments) = (String::new(), 0, 0);
    for line in source.split_inclusive('\n') {
        for word in line.split_inclusive(' ') {
            text += word;
            spaces += 1;
            if spaces % period == 0 && !line.contains(['"', '\'']) {
                let (open, close) = if comments % 2 == 0 { ("//", "\n") } else { ("/*", " */ ") };
                text += &format!("{open} note {comments}.{close}");
                comments += 1;
            }
        }
    }
    (text, comments)
}

#[test]
fn a_formatted_program_has_its_comments_and_prints_the_same() {
    for seed in 0..8 {
        let (source, count) = sprinkle(&generated_source(seed), 3 + 5 * seed as usize);
        let formatted = format(&source);
        let notes = formatted.split(" note ").skip(1).map(|rest| rest.split_once('.').unwrap().0);
        assert!(notes.eq((0..count).map(|number| number.to_string())), "{formatted}");
        assert_eq!(format(&formatted), formatted);
        assert_eq!(output(&formatted, ""), output(&source, ""));
    }
}
