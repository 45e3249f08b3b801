//! Writes an instance of each trait from what its page in `docs/library` shows, and compiles it.

use std::path::Path;

use coal_compiler::{Memory, Session};
use coal_tests::{Build, build};
use libtest_mimic::{Failed, Trial};

/// A trait as one page declares it.
#[derive(Clone)]
struct Declared {
    module: String,
    name: String,
    parents: Vec<String>,
    /// Each method's name and type.
    methods: Vec<(String, String)>,
    /// Whether its parameter is a type constructor, as in `Functor<f>`.
    is_applied: bool,
}

pub(crate) fn trials(pages: &Path) -> Vec<Trial> {
    let pages = crate::files(pages, "md");
    let all: Vec<_> = pages.iter().flat_map(|(path, text)| declarations(path, text)).collect();
    assert!(!all.is_empty(), "the library's pages declare traits");
    let trial = |declared: &Declared| {
        let (declared, all) = (declared.clone(), all.clone());
        let name = format!("trait-pages/{}/{}", declared.module, declared.name);
        Trial::test(name, move || check(&declared, &all))
    };
    all.iter().map(trial).collect()
}

fn declarations(path: &Path, page: &str) -> Vec<Declared> {
    let module = path.file_stem().expect("a page has a name").to_string_lossy();
    let declaration = |rest: &str| {
        let (head, body) = rest.split_once("\n```")?.0.split_once(" {")?;
        let (name, after) = head.split_once('<')?;
        let (parameter, with) = after.split_once('>')?;
        let parents = with.split(['(', ',']).skip(1).filter_map(|it| it.trim().split('<').next());
        let methods = body.lines().filter_map(|line| line.trim().split_once(" : "));
        Some(Declared {
            module: module.to_string(),
            name: name.into(),
            parents: parents.map(String::from).collect(),
            methods: methods.map(|(name, ty)| (name.into(), ty.into())).collect(),
            is_applied: body.contains(&format!(" {parameter}<")),
        })
    };
    let blocks = page.split("```text\ntrait ").skip(1);
    blocks.map(|rest| declaration(rest).expect("a trait's declaration has this form")).collect()
}

fn check(declared: &Declared, all: &[Declared]) -> Result<(), Failed> {
    let (mut imports, mut instances) = (String::new(), String::new());
    let mut needed = vec![declared];
    while let Some(Declared { module, name, parents, methods, .. }) = needed.pop() {
        if module != Session::PRELUDE {
            imports += &format!("import {module}({name})\n");
        }
        let method = |(name, ty): &(String, String)| match ty.contains("->") {
            true => format!("fun {name}(_) = anything()\n"),
            false => format!("let {name} = anything()\n"),
        };
        let methods: String = methods.iter().map(method).collect();
        instances += &format!("instance {name}<Mine> {{\n{methods}}}\n");
        for parent in parents {
            // A reader looks on the same page first.
            let found = all.iter().filter(|it| it.name == *parent);
            let found = found.min_by_key(|it| it.module != *module);
            needed.push(found.ok_or(format!("no page declares `{parent}`"))?);
        }
    }
    let mine = if declared.is_applied { "Mine<a> = Mine(a)" } else { "Mine = Mine" };
    let source = format!(
        "module Main {{\n{imports}import Runtime(blocking_poll)
        type {mine}
        fun anything() : a = blocking_poll((), fn(_) => None, fn(_) => ())
        {instances}
        fun main() : IO<unit> = pure(())\n}}"
    );
    let sources = Memory::default().with("Main", source);
    let Build { messages, program } = build(&sources, "Main", &Default::default());
    program.map(drop).ok_or(messages.into())
}
