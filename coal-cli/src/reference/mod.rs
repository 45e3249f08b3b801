//! Reference pages in Markdown, made from doc comments and inferred types.

mod markdown;

use coal_compiler::{ItemInfo, LoadedModule, ModuleInfo, Session, Sort};

use self::markdown::{closed, first_sentence, list_item};

/// The first line of every page, by which a page is known to be safe to replace.
pub(crate) const MARK: &str = "<!-- Made by `coal doc` from doc comments. Edit those instead. -->";

const WIDTH: usize = 100;

/// A file's name and its text.
pub(crate) type Page = (String, String);

/// A page for each of the modules of a checked program that `paths` names, and their index.
pub(crate) fn pages(session: &Session, title: &str, paths: &[String]) -> Vec<Page> {
    let mut modules = session.modules();
    modules.retain(|module| paths.iter().any(|path| path == module.path));
    modules.sort_by_key(|module| module.path);
    let mut index = format!("{MARK}\n\n# {title}\n\n| Module | Summary |\n|---|---|\n");
    let mut pages = Vec::new();
    for module in modules {
        let Some(info) = session.describe(module.path) else { continue };
        let summary = first_sentence(info.doc.as_deref().unwrap_or_default()).replace('|', "\\|");
        index += &format!("| [{0}]({0}.md) | {summary} |\n", module.path);
        pages.push((format!("{}.md", module.path), module_page(module, &info)));
    }
    pages.push(("README.md".to_owned(), index));
    pages
}

fn module_page(module: LoadedModule, info: &ModuleInfo) -> String {
    let mut blocks = vec![MARK.to_owned(), format!("# {}", module.path)];
    blocks.extend(info.doc.as_deref().map(closed));
    let is_type = |item: &&ItemInfo| matches!(item.sort, Sort::Type | Sort::Alias);
    let (built_in, declared): (Vec<_>, Vec<_>) =
        info.items.iter().partition(|item| item.span.range().is_empty());
    if !built_in.is_empty() {
        let signatures: Vec<_> = built_in.iter().map(|item| item.signature.as_str()).collect();
        blocks
            .push(format!("## Built into the compiler\n\n```text\n{}\n```", signatures.join("\n")));
    }
    let (types, others): (Vec<_>, Vec<_>) = declared.into_iter().partition(is_type);
    let (traits, values) = others.into_iter().partition(|item| item.sort == Sort::Trait);
    for (heading, items) in [("Types", types), ("Traits", traits), ("Values", values)] {
        if !items.is_empty() {
            blocks.push(format!("## {heading}"));
            blocks.extend(items.into_iter().flat_map(entry));
        }
    }
    let instances: Vec<_> =
        info.instances.iter().map(|item| format!("- {}", code(&item.name))).collect();
    if !instances.is_empty() {
        blocks.extend(["## Instances".to_owned(), instances.join("\n")]);
    }
    blocks.join("\n\n") + "\n"
}

/// An item's heading, declaration and documentation, and that of its members.
fn entry(item: &ItemInfo) -> Vec<String> {
    let declaration = format!("```text\n{}\n```", wrapped(&item.signature));
    let members = item
        .members
        .iter()
        .filter_map(|member| Some(list_item(&code(&member.name), member.doc.as_ref()?)));
    let members = members.collect::<Vec<_>>().join("\n");
    let blocks = [
        format!("### {}", code(&item.name)),
        declaration,
        closed(item.doc.as_deref().unwrap_or_default()),
        members,
    ];
    blocks.into_iter().filter(|block| !block.is_empty()).collect()
}

fn code(text: &str) -> String {
    format!("`{text}`")
}

/// A long declaration has its `with` clause on a line of its own.
fn wrapped(signature: &str) -> String {
    if signature.len() > WIDTH && !signature.contains('\n') {
        signature.replacen(" with (", "\n    with (", 1)
    } else {
        signature.to_owned()
    }
}
