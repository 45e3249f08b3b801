//! Holds `docs/architecture.md` to the imports in the source.
//!
//! The page has a table for the compiler and one for the VM. Each row names a module and the modules
//! that it imports, all of which must come in earlier rows. So there can be no cycle.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

type Names = BTreeSet<String>;

fn repository() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..")
}

/// The rows of the first table under a heading: the module, and what its last cell names.
fn documented(heading: &str) -> Vec<(String, Names)> {
    let page = fs::read_to_string(repository().join("docs/architecture.md")).unwrap();
    let (_, section) = page.split_once(heading).unwrap();
    let lines = section.lines().skip_while(|line| !line.starts_with("| `"));
    let quoted = |cell: &str| cell.split('`').skip(1).step_by(2).map(String::from).collect();
    let row = |line: &str| {
        let last_cell = line.rsplit('|').nth(1).unwrap();
        (line.split('`').nth(1).unwrap().to_owned(), quoted(last_cell))
    };
    lines.take_while(|line| line.starts_with('|')).map(row).collect()
}

/// Each top-level module of a crate's library, with the others that its code names.
fn actual(package: &str) -> BTreeMap<String, Names> {
    let mut modules = BTreeMap::new();
    for entry in fs::read_dir(repository().join(package).join("src")).unwrap() {
        let path = entry.unwrap().path();
        let name = path.file_stem().unwrap().to_str().unwrap().to_owned();
        if name != "lib" && name != "bin" {
            let mut imports = imports_below(&path, 1);
            imports.remove(&name);
            modules.insert(name, imports);
        }
    }
    modules
}

/// What a file or a folder imports, tests apart. It is `depth` modules away from the crate's root.
fn imports_below(path: &Path, depth: usize) -> Names {
    if path.file_stem().is_some_and(|name| name == "tests") {
        return Names::new();
    }
    if path.is_dir() {
        let entries = fs::read_dir(path).unwrap().map(|entry| entry.unwrap().path());
        let depth_of = |path: &Path| depth + usize::from(!path.ends_with("mod.rs"));
        return entries.flat_map(|path| imports_below(&path, depth_of(&path))).collect();
    }
    let text = fs::read_to_string(path).unwrap();
    let before_tests = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
    let code: String = before_tests.lines().filter_map(|line| line.split("//").next()).collect();
    let roots = ["crate::".to_owned(), "super::".repeat(depth)];
    roots.iter().flat_map(|root| code.split(root).skip(1)).flat_map(first_segments).collect()
}

/// `a` for the text `a::b; …`, and `a` and `c` for `{a::{b, x}, c}; …`.
fn first_segments(text: &str) -> Vec<String> {
    let word = |text: &str| -> String {
        text.trim_start().chars().take_while(|&c| c.is_alphanumeric() || c == '_').collect()
    };
    let (mut words, mut depth) = (vec![word(text)], 0);
    for (offset, character) in text.char_indices() {
        depth += i32::from(character == '{') - i32::from(character == '}');
        match (depth, character) {
            (0, _) => break,
            (1, '{' | ',') => words.push(word(&text[offset + 1..])),
            _ => {}
        }
    }
    words.retain(|word| !word.is_empty());
    words
}

fn check(package: &str, heading: &str) {
    let mut undocumented = actual(package);
    let mut earlier = Names::new();
    for (module, imports) in documented(heading) {
        assert_eq!(
            undocumented.remove(&module).as_ref(),
            Some(&imports),
            "the imports of `{module}`"
        );
        let above: Vec<_> = imports.difference(&earlier).collect();
        assert!(above.is_empty(), "`{module}` imports {above:?}, which must come before it");
        earlier.insert(module);
    }
    assert!(undocumented.is_empty(), "the page lacks {undocumented:?}");
}

#[test]
fn the_compiler_runs_one_way() {
    check("coal-compiler", "## The compiler");
}

#[test]
fn the_vm_runs_one_way() {
    check("coal-vm", "## The VM");
}
