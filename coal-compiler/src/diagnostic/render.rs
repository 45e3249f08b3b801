//! A diagnostic as text for people, and as JSON for tools.

use annotate_snippets::{AnnotationKind, Element, Group, Level, Origin, Renderer, Snippet};
use serde_json::{Value, json};

use super::excerpt::{Excerpt, escaped};
use super::{Diagnostic, Severity};
use crate::source::{FileId, Sources, Span};

/// Excerpts are already cut to size, and the renderer is not to cut them again.
const UNLIMITED_WIDTH: usize = 1 << 16;

impl Diagnostic {
    /// The message with its source excerpts, notes and help, ending in a line break.
    pub fn render(&self, sources: &Sources, colour: bool) -> String {
        let level = if self.is_error() { Level::ERROR } else { Level::WARNING };
        let mut group =
            Group::with_title(level.primary_title(escaped(&self.message)).id(self.code));
        let mut files: Vec<FileId> = Vec::new();
        for label in &self.labels {
            if !files.contains(&label.span.file) {
                files.push(label.span.file);
                group = group.elements(self.quote(sources, label.span));
            }
        }
        let notes = self.notes.iter().map(|note| (Level::NOTE, note));
        let help = self.help.iter().chain(self.fixes.iter().map(|fix| &fix.title));
        let footers = notes.chain(help.map(|help| (Level::HELP, help))).map(|(level, text)| {
            level.message(text.lines().map(escaped).collect::<Vec<_>>().join("\n"))
        });
        let renderer = if colour { Renderer::styled() } else { Renderer::plain() };
        renderer.term_width(UNLIMITED_WIDTH).render(&[group.elements(footers)]) + "\n"
    }

    /// The place of `first`, and the lines of its file that have labels.
    fn quote(&self, sources: &Sources, first: Span) -> [Element<'static>; 2] {
        let file = &sources[first.file];
        let position = file.position(first.start);
        let origin = Origin::path(escaped(file.name()))
            .line(file.shown_line(position.line) as usize)
            .char_column(position.column as usize);
        let labels = || self.labels.iter().enumerate().filter(|(_, it)| it.span.file == first.file);
        let excerpt = Excerpt::new(file, labels().map(|(_, label)| label.span));
        let annotations: Vec<_> = labels()
            .map(|(index, label)| {
                let kind =
                    if index == 0 { AnnotationKind::Primary } else { AnnotationKind::Context };
                let message = (!label.message.is_empty()).then(|| escaped(&label.message));
                kind.span(excerpt.range(label.span)).label(message)
            })
            .collect();
        let first_line = file.shown_line(excerpt.first_line) as usize;
        let snippet = Snippet::source(excerpt.text).line_start(first_line).annotations(annotations);
        [origin.into(), snippet.into()]
    }

    /// One line of JSON, without a line break. Lines and columns count from 1, columns in code
    /// points; offsets count bytes of the decoded text from 0; ends are exclusive.
    pub fn to_json(&self, sources: &Sources) -> String {
        let labels = self.labels.iter().map(
            |label| json!({ "message": label.message, "span": span_to_json(label.span, sources) }),
        );
        let fixes = self.fixes.iter().map(|fix| {
            let span = span_to_json(fix.span, sources);
            json!({ "title": fix.title, "span": span, "replacement": fix.replacement })
        });
        let severity = match self.severity {
            Severity::Error => "error",
            Severity::Warning => "warning",
        };
        let place = self.span().map_or(Value::Null, |span| span_to_json(span, sources));
        json!({
            "severity": severity,
            "code": self.code,
            "message": self.message,
            "file": place["file"],
            "line": place["line"],
            "column": place["column"],
            "labels": labels.collect::<Value>(),
            "notes": self.notes,
            "help": self.help,
            "fixes": fixes.collect::<Value>(),
            "rendered": self.render(sources, false),
        })
        .to_string()
    }
}

fn span_to_json(span: Span, sources: &Sources) -> Value {
    let file = &sources[span.file];
    let (start, end) = (file.position(span.start), file.position(span.end));
    json!({
        "file": file.name(),
        "line": file.shown_line(start.line),
        "column": start.column,
        "end_line": file.shown_line(end.line),
        "end_column": end.column,
        "offset": span.start,
        "end_offset": span.end,
    })
}
