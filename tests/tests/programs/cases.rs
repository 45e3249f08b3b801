//! Reads `.cases` files, whose form `docs/testing.md` describes.

use std::path::Path;

use crate::case::Case;

pub(crate) fn read(folder: &Path) -> Vec<(String, Case)> {
    let mut cases = Vec::new();
    for (path, text) in crate::files(folder, "cases") {
        let topic = path.file_stem().unwrap_or_default().to_string_lossy();
        let named = sections(&text, "=== ").1.into_iter();
        cases.extend(named.map(|(name, body)| (format!("{topic}/{name}"), case(&body))));
    }
    cases
}

/// The text before the first line that starts with `mark`, and each such line's title and text.
fn sections<'a>(text: &'a str, mark: &str) -> (String, Vec<(&'a str, String)>) {
    let (mut start, mut sections) = (String::new(), Vec::<(_, String)>::new());
    for line in text.split_inclusive('\n') {
        match line.strip_prefix(mark) {
            Some(title) => sections.push((title.trim_end(), String::new())),
            None => sections.last_mut().map_or(&mut start, |(_, text)| text).push_str(line),
        }
    }
    (start, sections)
}

fn case(text: &str) -> Case {
    let (main, sections) = sections(text, "--- ");
    let mut case = Case::default();
    for (title, text) in sections {
        match title {
            "stdin" => case.input = text,
            "stdout" => case.output = Some(text),
            "stderr" => case.error_output = Some(text),
            "error" => case.error = Some(text),
            "warning" => case.warning = Some(text),
            "fault" => case.fault = Some(text),
            "status" => case.status = Some(text.trim().parse().expect("a status is a number")),
            "total" => case.is_total = true,
            path => {
                let module =
                    path.strip_suffix(".coal").unwrap_or_else(|| panic!("unknown section {path}"));
                case.modules.push((module.replace('/', "."), text));
            }
        }
    }
    // Without a word to look for, any slip in the case itself would pass for the error.
    let names_error = case.error.as_ref().is_some_and(|words| !words.trim().is_empty());
    assert!(case.output.is_some() || names_error, "nothing is expected of:\n{main}");
    case.modules.push(("Main".into(), coal_tests::in_main(&main)));
    case
}
