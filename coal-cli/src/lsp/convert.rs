//! Between the compiler's terms and the protocol's: sorts and messages.

use std::path::PathBuf;

use coal_compiler::{Diagnostic, Severity, Sort, Span, Tag};
use lsp_types::{
    CompletionItemKind, DiagnosticRelatedInformation, DiagnosticSeverity, DiagnosticTag, Location,
    NumberOrString, Position, Range, SymbolKind,
};

use crate::error::Error;

/// The warnings about what is unused, which editors show faded.
const UNUSED: [Tag; 3] = [Tag::UnusedImport, Tag::UnusedLocal, Tag::Unreachable];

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
        Sort::Keyword => (SymbolKind::KEY, CompletionItemKind::KEYWORD),
        _ => (SymbolKind::VARIABLE, CompletionItemKind::VARIABLE),
    }
}

/// The message holds all that the terminal would show but the excerpts.
pub(super) fn diagnostic(
    diagnostic: &Diagnostic,
    range: impl Fn(Span) -> Range,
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
        range: diagnostic.span().map(range).unwrap_or_default(),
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
