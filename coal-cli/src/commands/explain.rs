//! `coal explain`: prints a section of the manual's page on errors.

use crate::error::{Error, Result};
use crate::terminal;

/// A link to `docs/errors.md`. Packaging the crate puts a copy in its place.
const PAGE: &str = include_str!("../../errors.md");

/// What the codes of errors, hints and warnings start with.
const LETTERS: [char; 3] = ['E', 'H', 'W'];

const EXAMPLES: &str = "\
Examples:
  coal explain E0601    Say what the error E0601 means, and how to mend it
  coal explain          List all codes";

/// Explain the code of an error, a warning or a hint
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Explain {
    /// A code from a message, such as E0601
    code: Option<String>,
}

impl Explain {
    pub(super) fn run(self) -> Result<()> {
        let Some(given) = self.code else {
            let titles = sections().flat_map(|section| section.split_inclusive('\n').next());
            return terminal::print(titles.collect::<String>());
        };
        let heading = format!("{}:", normalise(&given));
        match sections().find(|section| section.starts_with(&heading)) {
            Some(section) => terminal::print(plain_text(section)),
            None => Err(Error::Usage(format!(
                "there is no code `{given}`\nhelp: `coal explain` lists the codes"
            ))),
        }
    }
}

/// The sections that explain a code, each starting with it.
fn sections() -> impl Iterator<Item = &'static str> {
    PAGE.split("\n## ")
        .filter(|section| section.strip_prefix(LETTERS).is_some_and(|it| it.starts_with('0')))
}

/// Reads `e601` and `0601` as `E0601`.
fn normalise(code: &str) -> String {
    let code = code.to_uppercase();
    let letter = LETTERS.into_iter().find(|&letter| code.starts_with(letter)).unwrap_or('E');
    format!("{letter}{:0>4}", code.strip_prefix(letter).unwrap_or(&code))
}

/// Markdown for a terminal: examples are indented, and links become their text.
fn plain_text(markdown: &str) -> String {
    let mut text = String::new();
    let mut is_example = false;
    for line in markdown.trim_end().lines() {
        if line.starts_with("```") {
            is_example = !is_example;
            continue;
        }
        if is_example && !line.is_empty() {
            text += "    ";
        }
        text += &if is_example { line.to_owned() } else { without_links(line) };
        text.push('\n');
    }
    text
}

fn without_links(line: &str) -> String {
    let link = line.split_once("](").and_then(|(start, end)| {
        let ((before, label), (_, after)) = (start.rsplit_once('[')?, end.split_once(')')?);
        Some(format!("{before}{label}{}", without_links(after)))
    });
    link.unwrap_or_else(|| line.to_owned())
}
