//! Documentation comments, `/** … */`, and the Markdown in them.
//!
//! A star at the start of a line may be a margin, or Markdown's own:
//!
//! ```text
//! /**                  /** Choices:          /**
//!  * A margin.             * a list          **Emphasis**
//!  */                  */                    */
//! ```
//!
//! Where the star stands tells them apart, so a comment is read together with its column.

use unicode_width::UnicodeWidthStr;

use crate::source::Span;

const LINE_BREAKS: [char; 2] = ['\n', '\r'];

pub(super) fn is_doc_comment(comment: &str) -> bool {
    comment.starts_with("/**") && comment != "/**/"
}

/// A comment of any sort, with its delimiters.
#[derive(Clone, Copy)]
pub(crate) struct Comment<'a> {
    pub(crate) text: &'a str,
    /// The width of what is before it on its first line, if it has further lines.
    pub(crate) column: usize,
}

impl<'a> Comment<'a> {
    pub(crate) fn at(source: &'a str, span: Span) -> Self {
        let text = source[span.range()].trim_end();
        let before = if text.contains(LINE_BREAKS) { &source[..span.start as usize] } else { "" };
        Comment { text, column: before.rsplit(LINE_BREAKS).next().map_or(0, str::width) }
    }

    pub(crate) fn is_doc(self) -> bool {
        is_doc_comment(self.text)
    }

    /// The text of a doc comment: no delimiters, no margin of stars and no common indentation.
    pub(crate) fn markdown(self) -> String {
        let (first, mut others) = self.lines();
        let has_margin = self.has_margin();
        if has_margin {
            others.iter_mut().for_each(|it| *it = it.trim_start().strip_prefix('*').unwrap_or(""));
        }
        let filled = others.iter().filter(|line| !is_blank(line));
        let common = filled.map(|line| indentation(line)).min().unwrap_or(0);
        // All later lines may be a block of code or a nested list, which must stay indented.
        let removed = match common {
            // Text stands one or two spaces after a margin.
            3.. if has_margin => 1,
            _ if has_margin || is_blank(first) => common,
            _ => common.min(self.column + "/**".len() + indentation(first)),
        };
        let others = others.iter().map(|line| if is_blank(line) { "" } else { &line[removed..] });
        let lines: Vec<&str> = std::iter::once(first.trim_start()).chain(others).collect();
        lines.join("\n").trim_start_matches('\n').trim_end().to_owned()
    }

    /// Whether each later line of a doc comment starts with a star that is no part of its text.
    pub(crate) fn has_margin(self) -> bool {
        let (first, others) = self.lines();
        let filled = || others.iter().filter(|line| !is_blank(line));
        if !filled().all(|line| starts_with_lone_star(line)) {
            return false;
        }
        let Some(stars) = filled().map(|line| indentation(line)).min() else { return true };
        // No list has an empty item.
        if stars == self.column + 1 || filled().any(|line| line.trim() == "*") {
            return true;
        }
        let is_over_closer = others.last().is_some_and(|it| is_blank(it) && it.len() == stars);
        let is_under_opener = stars <= self.column + 2;
        let announces_list = first.trim_end().ends_with(':');
        !announces_list
            && (stars <= self.column || is_over_closer && (is_under_opener || is_blank(first)))
    }

    /// The first line between the delimiters of a doc comment, and the others.
    fn lines(self) -> (&'a str, Vec<&'a str>) {
        let mut inside = &self.text["/**".len()..self.text.len().max(5) - "*/".len()];
        // Further stars, as in `/**** Title ****/`, are ornament if they touch no word.
        let (after, is_apart) = (inside.trim_start_matches('*'), char::is_whitespace);
        if after.chars().next().is_none_or(is_apart) {
            inside = after;
        }
        let before = inside.trim_end_matches('*');
        if before.ends_with(is_apart) {
            inside = before;
        }
        let mut lines = inside.split("\r\n").flat_map(|part| part.split(LINE_BREAKS));
        (lines.next().unwrap_or_default(), lines.collect())
    }
}

/// Whether a line starts with a star that cannot begin emphasis.
fn starts_with_lone_star(line: &str) -> bool {
    let rest = line.trim_start().strip_prefix('*');
    rest.is_some_and(|rest| rest.starts_with(char::is_whitespace) || !rest.contains('*'))
}

fn is_blank(line: &str) -> bool {
    line.trim().is_empty()
}

fn indentation(line: &str) -> usize {
    line.len() - line.trim_ascii_start().len()
}
