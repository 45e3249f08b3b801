//! The example programs, each of which must print its `output.txt` for its `input.txt`, also as
//! Windows saves that.

use std::fs::read_to_string;
use std::path::Path;

use libtest_mimic::Trial;

use crate::case::Case;

/// The lines of the `arguments.txt` beside a program, if there is one. One that starts with `./` is
/// a path from the program's folder.
pub(crate) fn arguments(source: &Path) -> Vec<String> {
    let text = read_to_string(source.with_file_name("arguments.txt")).unwrap_or_default();
    let argument = |line: &str| match line.strip_prefix("./") {
        Some(path) => source.with_file_name(path).display().to_string(),
        None => line.into(),
    };
    text.lines().map(argument).collect()
}

pub(crate) fn trials(folder: &Path) -> impl Iterator<Item = Trial> {
    crate::files(folder, "coal").into_iter().map(|(path, text)| {
        let name = path.parent().and_then(Path::file_name).unwrap_or_default().to_string_lossy();
        Trial::test(format!("examples/{name}"), move || {
            let mut case = Case {
                modules: vec![("Main".into(), text)],
                arguments: arguments(&path),
                input: read_to_string(path.with_file_name("input.txt")).unwrap_or_default(),
                output: Some(read_to_string(path.with_file_name("output.txt"))?),
                warning: Some(String::new()),
                ..Case::default()
            };
            case.check()?;
            case.input = format!("\u{FEFF}{}", case.input.replace('\n', "\r\n"));
            Ok(case.check()?)
        })
    })
}
