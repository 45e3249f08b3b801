//! The fixes that add to a module's imports, or take from them.

use crate::diagnostic::Fix;
use crate::edit::{end_of_line, indentation, mark_after};
use crate::source::{SourceFile, Span};
use crate::syntax::ast;

/// Adds `import what` after a module's other imports, on a line of its own if they have one.
pub(super) fn new_import(file: &SourceFile, syntax: &ast::Module, what: &str) -> Fix {
    let span = syntax.imports_end;
    let neighbour = match syntax.imports.iter().rfind(|it| it.span.end <= span.start) {
        Some(last) => last.span.start,
        None => {
            let rest = &file.text()[end_of_line(file, span).unwrap_or(span).end as usize..];
            (file.text().len() - rest.trim_start().len()) as u32
        }
    };
    let replacement = match indentation(file, neighbour) {
        Some(indent) => format!("\n{indent}import {what}"),
        None => format!(" import {what}"),
    };
    Fix { title: format!("import it: `import {what}`"), span, replacement }
}

/// The edit that adds an entry to the list with which `whole` ends. `last` is its last entry.
pub(super) fn new_entry(
    file: &SourceFile,
    whole: Span,
    last: Option<Span>,
    entry: &str,
) -> (Span, String) {
    let Some(last) = last else {
        return (Span { start: whole.end - 1, ..whole }.before(), entry.to_owned());
    };
    match (indentation(file, last.start), mark_after(file, last, ',')) {
        (None, _) => (last.after(), format!(", {entry}")),
        (Some(indent), Some(comma)) => (comma.after(), format!("\n{indent}{entry},")),
        (Some(indent), None) => {
            let remark = last.after().to(end_of_line(file, last).unwrap_or(last));
            (remark, format!(",{}\n{indent}{entry}", &file.text()[remark.range()]))
        }
    }
}

fn removal(span: Span, replacement: String) -> Fix {
    Fix { title: "remove the import".to_owned(), span, replacement }
}

/// Removes a whole import. If the program would lose instances with it, an empty list stays.
pub(super) fn without_import(
    file: &SourceFile,
    import: &ast::Import,
    brings_instances: bool,
) -> Fix {
    if brings_instances {
        let replacement = format!("import {}()", import.module);
        let title = format!("keep only the instances that it brings: `{replacement}`");
        return Fix { title, span: import.span, replacement };
    }
    let end = mark_after(file, import.span, ';').unwrap_or(import.span);
    removal(import.span.to(end), String::new())
}

/// Removes one of several entries of a list, with one comma and with no comment.
pub(super) fn without_entry(file: &SourceFile, list: &[ast::Item], position: usize) -> Fix {
    let entry = list[position].span;
    let between =
        |first: Span, second: Span| &file.text()[first.after().to(second.before()).range()];
    if let Some(comma) = mark_after(file, entry, ',') {
        return removal(entry.to(comma), between(entry, comma).trim_start().to_owned());
    }
    let comma =
        mark_after(file, list[position - 1].span, ',').expect("entries have commas between");
    let gap = between(comma, entry);
    // A comment in the gap may need the line break after it, to keep the `)` out of it.
    let is_ended = gap.trim().is_empty() || end_of_line(file, entry).is_some();
    removal(comma.to(entry), if is_ended { gap.trim_end() } else { gap }.to_owned())
}
