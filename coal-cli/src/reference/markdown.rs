//! Fits the Markdown of a doc comment into a page, so that neither changes the other's meaning.

/// A text with the end of a block of code that it leaves open, which would swallow the page.
pub(super) fn closed(text: &str) -> String {
    let mut open = None;
    for line in text.lines() {
        match (open, fence(line)) {
            (None, found) => open = found,
            (Some(start), Some(end)) if end.ends_with(start.trim()) && end == line.trim_end() => {
                open = None
            }
            _ => {}
        }
    }
    open.map_or_else(|| text.to_owned(), |start| format!("{text}\n{start}"))
}

/// An item of a list, with a label and then a text.
pub(super) fn list_item(label: &str, text: &str) -> String {
    let gap = if text.lines().next().is_some_and(starts_block) { "\n\n" } else { " " };
    let whole = format!("{label}:{gap}{}", closed(text));
    let lines = whole.lines().enumerate().map(|(number, line)| match (number, line) {
        (0, _) => format!("- {line}"),
        (_, "") => String::new(),
        _ => format!("  {line}"),
    });
    lines.collect::<Vec<_>>().join("\n")
}

/// The first sentence of the paragraph that a text starts with, after any headings, on one line.
pub(super) fn first_sentence(text: &str) -> String {
    let lines = text.lines().skip_while(|line| line.is_empty() || is_heading(line));
    let lines = lines.enumerate().take_while(|&(number, line)| {
        // Within a paragraph, indentation does not start a block of code.
        !line.is_empty() && !starts_block(if number == 0 { line } else { line.trim_start() })
    });
    let paragraph = lines.map(|(_, line)| line.trim()).collect::<Vec<_>>().join(" ");
    // A full stop inside code, emphasis or a link's text ends no sentence.
    let (mut is_code, mut is_emphasis, mut is_link) = (false, false, false);
    let mut previous = ' ';
    for (at, next) in paragraph.char_indices() {
        match next {
            '`' => is_code = !is_code,
            _ if is_code => {}
            '*' if previous != '*' => is_emphasis = !is_emphasis,
            '[' | ']' => is_link = next == '[',
            ' ' if previous == '.' && !is_emphasis && !is_link => {
                return paragraph[..at].to_owned();
            }
            _ => {}
        }
        previous = next;
    }
    paragraph
}

/// The backquotes or tildes that start or end a block of code, with the spaces before them.
fn fence(line: &str) -> Option<&str> {
    let text = line.trim_start();
    let mark = text.chars().next().filter(|first| matches!(first, '`' | '~'))?;
    let rest = text.trim_start_matches(mark);
    let is_fence = text.len() - rest.len() >= 3 && !rest.contains('`');
    (is_fence && !is_indented_code(line)).then(|| &line[..line.len() - rest.len()])
}

fn is_indented_code(line: &str) -> bool {
    line.starts_with("    ") || line.starts_with('\t')
}

fn is_heading(line: &str) -> bool {
    line.starts_with('#') && line.trim_start_matches('#').starts_with(' ')
}

/// Whether a line starts anything but a paragraph.
fn starts_block(line: &str) -> bool {
    let after_number = line.trim_start_matches(|it: char| it.is_ascii_digit());
    let is_numbered =
        after_number != line && [". ", ") "].iter().any(|it| after_number.starts_with(it));
    let is_marked = ["* ", "- ", "+ ", ">", "|"].iter().any(|mark| line.starts_with(mark));
    is_numbered || is_marked || is_heading(line) || is_indented_code(line) || fence(line).is_some()
}
