//! The benchmarks on a small input, where every way of running one must print the same, and the
//! workloads on their full input too, where they must print what their peers do.

use std::fs::read_to_string;
use std::path::Path;

use coal_compiler::{Memory, Options};
use coal_tests::{build, run};
use libtest_mimic::Trial;

use crate::case::Case;

/// The input for the program in a file, in tests.
pub(crate) fn small_input(source: &Path) -> String {
    let mut inputs =
        ["small-input", "input.txt"].into_iter().map(|name| source.with_file_name(name));
    inputs.find_map(|path| read_to_string(path).ok()).unwrap_or_else(|| "5\n".into())
}

pub(crate) fn trials(folder: &Path) -> impl Iterator<Item = Trial> + use<> {
    crate::files(folder, "coal").into_iter().map(|(path, text)| {
        Trial::test(format!("benchmarks/{}", name_of(&path)), move || {
            let input = small_input(&path);
            let output = Some(coal_tests::output(&text, &input));
            let modules = vec![("Main".into(), text)];
            // No warning, and no hint.
            let warning = Some(String::new());
            Ok(Case { modules, input, output, warning, ..Case::default() }.check()?)
        })
    })
}

pub(crate) fn full_trials(folder: &Path) -> impl Iterator<Item = Trial> + use<> {
    crate::files(folder, "out").into_iter().map(|(path, expected)| {
        Trial::test(format!("workloads/{}", name_of(&path)), move || {
            let [text, input] =
                ["Main.coal", "input"].map(|it| read_to_string(path.with_file_name(it)));
            let built = build(&Memory::default().with("Main", text?), "Main", &Options::default());
            let program = built.program.ok_or("it was rejected")?;
            let output = run(&program, &input?, coal_vm::Options::default()).output;
            if output == expected { Ok(()) } else { Err(format!("it printed {output:?}").into()) }
        })
    })
}

fn name_of(file: &Path) -> String {
    file.parent().and_then(Path::file_name).unwrap_or_default().to_string_lossy().into_owned()
}
