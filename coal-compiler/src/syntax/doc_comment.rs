//! Documentation comments: `/** … */`.

pub(super) fn is_doc_comment(comment: &str) -> bool {
    comment.starts_with("/**") && comment != "/**/"
}

/// The Markdown in a doc comment: no delimiters, no margin of `*` and no common indentation.
pub(crate) fn doc_text(comment: &str) -> String {
    let inside = comment.strip_prefix("/**").and_then(|text| text.strip_suffix("*/"));
    let inside = inside.unwrap_or(comment).replace("\r\n", "\n").replace('\r', "\n");
    let mut lines = inside.lines().map(str::trim_end);
    let first = lines.next().unwrap_or_default().trim_start();
    let mut others: Vec<&str> = lines.collect();
    if others.iter().all(|line| line.is_empty() || line.trim_start().starts_with('*')) {
        for line in &mut others {
            *line = line.trim_start().strip_prefix('*').unwrap_or_default();
        }
    }
    let indentation = |line: &&str| line.len() - line.trim_ascii_start().len();
    let margin = others.iter().filter(|line| !line.is_empty()).map(indentation).min().unwrap_or(0);
    let others = others.iter().map(|line| line.get(margin..).unwrap_or_default());
    let lines: Vec<&str> = std::iter::once(first).chain(others).collect();
    lines.join("\n").trim_matches('\n').to_owned()
}
