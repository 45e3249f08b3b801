//! The benchmarks on a small input, where every way of running one must print the same.

use std::path::Path;

use libtest_mimic::Trial;

use crate::case::Case;

pub(crate) const INPUT: &str = "5\n";

pub(crate) fn trials(folder: &Path) -> impl Iterator<Item = Trial> {
    crate::files(folder, "coal").into_iter().map(|(path, text)| {
        let name = path.parent().and_then(Path::file_name).unwrap_or_default().to_string_lossy();
        Trial::test(format!("benchmarks/{name}"), move || {
            let output = Some(coal_tests::output(&text, INPUT));
            let modules = vec![("Main".into(), text)];
            Ok(Case { modules, input: INPUT.into(), output, ..Case::default() }.check()?)
        })
    })
}
