//! Makes a case of every block of Coal in the README and under `docs`.
//!
//! A block marked `coal` must compile, and one marked `coal,error` must be rejected. An `input`
//! and an `output` block after it give what it reads and prints. A block that holds a module other
//! than `Main` can be imported by the blocks after it on its page.

use std::path::Path;

use crate::case::Case;

struct Block<'a> {
    language: &'a str,
    line: usize,
    text: String,
}

pub(crate) fn read(repository: &Path) -> Vec<(String, Case)> {
    let pages = ["README.md", "docs"].map(|name| repository.join(name));
    let pages = pages.iter().flat_map(|path| crate::files(path, "md"));
    let mut all = Vec::new();
    for (path, text) in pages {
        let page = path.strip_prefix(repository).unwrap_or(&path).display();
        all.extend(cases(&text).into_iter().map(|(line, case)| (format!("{page}:{line}"), case)));
    }
    all
}

fn blocks(page: &str) -> Vec<Block<'_>> {
    let mut lines = page.lines().enumerate();
    let mut blocks = Vec::new();
    while let Some((index, line)) = lines.next() {
        let Some((margin, language)) = line.split_once("```").filter(|it| it.0.trim().is_empty())
        else {
            continue;
        };
        let inside = lines.by_ref().map(|(_, line)| line).take_while(|line| line.trim() != "```");
        let text =
            inside.flat_map(|line| [line.strip_prefix(margin).unwrap_or(line), "\n"]).collect();
        blocks.push(Block { language, line: index + 1, text });
    }
    blocks
}

fn cases(page: &str) -> Vec<(usize, Case)> {
    let mut cases: Vec<(usize, Case)> = Vec::new();
    let mut importable = Vec::new();
    let mut is_open = false;
    for Block { language, line, text } in blocks(page) {
        match (language, cases.last_mut().filter(|_| is_open)) {
            ("coal" | "coal,error", _) => {
                let module = module(text);
                let error = (language == "coal,error").then(String::new);
                let modules = [&importable[..], std::slice::from_ref(&module)].concat();
                importable.extend((module.0 != "Main" && error.is_none()).then_some(module));
                cases.push((line, Case { modules, error, ..Case::default() }));
                is_open = true;
            }
            ("input", Some((_, case))) => case.input = text,
            ("output", Some((_, case))) => {
                case.output = Some(text);
                is_open = false;
            }
            ("input" | "output", None) => {
                panic!("the {language} at line {line} follows no program")
            }
            _ => {}
        }
    }
    cases
}

/// The name and the text of the module that a block holds, or whose inside it is.
fn module(text: String) -> (String, String) {
    let header = text.lines().find_map(|line| line.strip_prefix("module "));
    match header.and_then(|header| header.split(['(', '{', ' ']).next()) {
        Some(name) => (name.into(), text),
        None => ("Main".into(), format!("module Main {{\n{text}}}\n")),
    }
}
