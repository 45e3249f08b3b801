//! Between the compiler's terms and the protocol's: places, addresses, sorts and messages.

use std::path::{Path, PathBuf};

use coal_compiler::{Diagnostic, Severity, Sort, SourceFile, Sources, Span, Tag};
use lsp_types::{
    CompletionItemKind, DiagnosticRelatedInformation, DiagnosticSeverity, DiagnosticTag, Location,
    MarkupContent, MarkupKind, NumberOrString, Position, Range, SymbolKind, Uri,
};

use crate::error::Error;

/// The warnings about what is unused, which editors show faded.
const UNUSED: [Tag; 3] = [Tag::UnusedImport, Tag::UnusedLocal, Tag::Unreachable];

/// The byte offset of a position in UTF-16 units. One past the end of its line means that end.
pub(super) fn offset_of(file: &SourceFile, position: Position) -> u32 {
    let Some(line) = file.line_span(position.line.saturating_add(1)) else {
        return file.text().len() as u32;
    };
    let mut units = 0;
    let mut characters = file.text()[line.range()].char_indices();
    let reached = characters.find(|(_, character)| {
        units += character.len_utf16() as u32;
        units > position.character
    });
    reached.map_or(line.end, |(index, _)| line.start + index as u32)
}

pub(super) fn position_of(file: &SourceFile, offset: u32) -> Position {
    let line = file.line(offset);
    let start = file.line_span(line).map_or(offset, |span| span.start);
    let before = file.text().get(start as usize..offset as usize).unwrap_or_default();
    Position::new(line - 1, before.encode_utf16().count() as u32)
}

pub(super) fn range_of(sources: &Sources, span: Span) -> Range {
    Range::new(
        position_of(&sources[span.file], span.start),
        position_of(&sources[span.file], span.end),
    )
}

pub(super) fn path_of(uri: &Uri) -> Option<PathBuf> {
    uri.scheme().filter(|scheme| scheme.eq_lowercase("file"))?;
    let path = uri.path().as_estr().decode().into_string().ok()?;
    // On Windows, a slash comes before the drive's letter.
    Some(PathBuf::from(if cfg!(windows) { path.trim_start_matches('/') } else { &path }))
}

pub(super) fn uri_of(path: &Path) -> Option<Uri> {
    let path = path.to_str()?.replace(std::path::MAIN_SEPARATOR, "/");
    let escape = |byte: u8| match byte {
        b'/' | b'-' | b'.' | b'_' | b'~' => char::from(byte).to_string(),
        _ if byte.is_ascii_alphanumeric() => char::from(byte).to_string(),
        _ => format!("%{byte:02X}"),
    };
    format!("file:///{}", path.trim_start_matches('/').bytes().map(escape).collect::<String>())
        .parse()
        .ok()
}

pub(super) fn markdown(value: String) -> MarkupContent {
    MarkupContent { kind: MarkupKind::Markdown, value }
}

pub(super) fn kinds_of(sort: Sort) -> (SymbolKind, CompletionItemKind) {
    match sort {
        Sort::Value => (SymbolKind::FUNCTION, CompletionItemKind::FUNCTION),
        Sort::Method => (SymbolKind::METHOD, CompletionItemKind::METHOD),
        Sort::Constructor => (SymbolKind::ENUM_MEMBER, CompletionItemKind::ENUM_MEMBER),
        Sort::Field => (SymbolKind::FIELD, CompletionItemKind::FIELD),
        Sort::Type => (SymbolKind::ENUM, CompletionItemKind::ENUM),
        Sort::Alias => (SymbolKind::STRUCT, CompletionItemKind::STRUCT),
        Sort::Trait => (SymbolKind::INTERFACE, CompletionItemKind::INTERFACE),
        Sort::Instance => (SymbolKind::OBJECT, CompletionItemKind::VALUE),
        Sort::Module => (SymbolKind::MODULE, CompletionItemKind::MODULE),
        _ => (SymbolKind::VARIABLE, CompletionItemKind::VARIABLE),
    }
}

/// The message holds all that the terminal would show but the excerpts.
pub(super) fn diagnostic(
    diagnostic: &Diagnostic,
    sources: &Sources,
    locate: impl Fn(Span) -> Option<Location>,
) -> lsp_types::Diagnostic {
    let label = diagnostic.labels.first().map(|label| &label.message).filter(|it| !it.is_empty());
    let notes = diagnostic.notes.iter().map(|note| format!("note: {note}"));
    let help = diagnostic.help.iter().chain(diagnostic.fixes.iter().map(|fix| &fix.title));
    let lines = std::iter::once(&diagnostic.message).chain(label).cloned();
    let lines: Vec<_> =
        lines.chain(notes).chain(help.map(|help| format!("help: {help}"))).collect();
    let related = diagnostic.labels.iter().skip(1).filter_map(|label| {
        Some(DiagnosticRelatedInformation {
            location: locate(label.span)?,
            message: label.message.clone(),
        })
    });
    lsp_types::Diagnostic {
        range: diagnostic.span().map(|span| range_of(sources, span)).unwrap_or_default(),
        severity: Some(match diagnostic.severity {
            Severity::Error => DiagnosticSeverity::ERROR,
            // Editors all but hide the protocol's own hints, and ours point at likely mistakes.
            Severity::Hint => DiagnosticSeverity::INFORMATION,
            _ => DiagnosticSeverity::WARNING,
        }),
        code: Some(NumberOrString::String(diagnostic.code.to_owned())),
        source: Some("coal".to_owned()),
        message: lines.join("\n"),
        related_information: Some(related.collect()),
        tags: diagnostic
            .tag()
            .is_some_and(|tag| UNUSED.contains(&tag))
            .then(|| vec![DiagnosticTag::UNNECESSARY]),
        ..Default::default()
    }
}

/// The `coal.json` that an error is about, and the message to show in it.
pub(super) fn manifest_fault(error: Error) -> Option<(PathBuf, lsp_types::Diagnostic)> {
    let (path, line, message) = match error {
        Error::Syntax { path, line, message, .. } => (path, line as u32, message),
        Error::File { path, message } => (path, 1, message),
        _ => return None,
    };
    let diagnostic = lsp_types::Diagnostic {
        range: Range::new(Position::new(line - 1, 0), Position::new(line, 0)),
        severity: Some(DiagnosticSeverity::ERROR),
        source: Some("coal".to_owned()),
        message,
        ..Default::default()
    };
    Some((path, diagnostic))
}
