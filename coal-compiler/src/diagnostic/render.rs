//! A diagnostic as text for people, and as JSON for tools.

use annotate_snippets::{Annotation, AnnotationKind, Group, Level, Renderer, Snippet};
use serde_json::{Value, json};

use super::excerpt::{Excerpt, escaped};
use super::{Diagnostic, Label, Severity};
use crate::source::{FileId, Position, SourceFile, Sources, Span};

/// Excerpts are already cut to size, and the renderer is not to cut them again.
const UNLIMITED_WIDTH: usize = 1 << 16;

/// The renderer appends a line and a column to a file's name. It counts them in the excerpt, where
/// text has been cut and escaped, so they can be wrong. We therefore give it a name that ends in
/// the true line and column and this marker, and afterwards drop whatever follows the marker.
const END_OF_PLACE: char = '\u{FFFF}';

impl Diagnostic {
    /// The message with its source excerpts, notes and help, ending in a line break.
    pub fn render(&self, sources: &Sources, colour: bool) -> String {
        let level = match self.severity {
            Severity::Error => Level::ERROR,
            Severity::Warning => Level::WARNING,
            Severity::Hint => Level::INFO.with_name("hint"),
        };
        let mut group =
            Group::with_title(level.primary_title(escaped(&self.message)).id(self.code));
        let mut files: Vec<FileId> = Vec::new();
        for Label { span, .. } in &self.labels {
            if !files.contains(&span.file) {
                files.push(span.file);
                let file = &sources[span.file];
                group = group.element(self.quote(file).path(place(file, span.start)));
            }
        }
        let notes = self.notes.iter().map(|note| (Level::NOTE, note));
        let help = self.help.iter().chain(self.fixes.iter().map(|fix| &fix.title));
        let footers = notes.chain(help.map(|help| (Level::HELP, help))).map(|(level, text)| {
            level.message(text.lines().map(escaped).collect::<Vec<_>>().join("\n"))
        });
        let renderer = if colour { Renderer::styled() } else { Renderer::plain() };
        let text = renderer.term_width(UNLIMITED_WIDTH).render(&[group.elements(footers)]);
        let lines = text.lines().map(|line| line.split(END_OF_PLACE).next().unwrap_or(line));
        lines.flat_map(|line| [line, "\n"]).collect()
    }

    /// The lines of a file that have labels.
    fn quote(&self, file: &SourceFile) -> Snippet<'static, Annotation<'static>> {
        let labels = || self.labels.iter().enumerate().filter(|(_, it)| it.span.file == file.id());
        let excerpt = Excerpt::new(file, labels().map(|(_, label)| label.span));
        let annotations: Vec<_> = labels()
            .map(|(index, label)| {
                let kind =
                    if index == 0 { AnnotationKind::Primary } else { AnnotationKind::Context };
                let message = (!label.message.is_empty()).then(|| escaped(&label.message));
                kind.span(excerpt.range(label.span)).label(message)
            })
            .collect();
        let first_line = excerpt.first_line as usize;
        Snippet::source(excerpt.text).line_start(first_line).annotations(annotations)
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
            Severity::Hint => "hint",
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

fn place(file: &SourceFile, offset: u32) -> String {
    let Position { line, column } = file.position(offset);
    format!("{}:{line}:{column}{END_OF_PLACE}", escaped(file.name()))
}

fn span_to_json(span: Span, sources: &Sources) -> Value {
    let file = &sources[span.file];
    let (start, end) = (file.position(span.start), file.position(span.end));
    json!({
        "file": file.name(),
        "line": start.line,
        "column": start.column,
        "end_line": end.line,
        "end_column": end.column,
        "offset": span.start,
        "end_offset": span.end,
    })
}
