//! The answers to an editor's requests.

use std::path::{Path, PathBuf};

use coal_compiler::{FileId, Fix, ItemInfo, Sort, Sources, Span};
use lsp_server::ErrorCode;
use lsp_types::{
    CodeAction, CodeActionKind, CodeActionParams, CompletionItem, DocumentFormattingParams,
    DocumentSymbol, DocumentSymbolParams, Documentation, Hover, HoverContents, Location, Position,
    ReferenceParams, RenameParams, TextDocumentPositionParams, TextEdit, Uri, WorkspaceEdit,
};
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value;

use super::convert::{self, kinds_of, markdown, offset_of, path_of, range_of};
use super::documents::Documents;
use super::workspace::Workspace;
use super::{Refusal, Server};

/// A place in an open document.
struct Cursor<'a> {
    workspace: &'a mut Workspace,
    documents: &'a Documents,
    path: PathBuf,
    file: FileId,
    offset: u32,
}

fn params<T: DeserializeOwned>(value: Value) -> Result<T, Refusal> {
    serde_json::from_value(value).map_err(|error| (ErrorCode::InvalidParams, error.to_string()))
}

fn result(value: impl Serialize) -> Result<Value, Refusal> {
    serde_json::to_value(value).map_err(|error| (ErrorCode::InternalError, error.to_string()))
}

impl Server {
    /// A request about a document that is not open has the result `null`.
    pub(super) fn answer(&mut self, method: &str, value: Value) -> Result<Value, Refusal> {
        match method {
            "textDocument/hover" => result(self.at(&params(value)?).and_then(|it| it.hover())),
            "textDocument/definition" => {
                result(self.at(&params(value)?).and_then(|it| it.definition()))
            }
            "textDocument/completion" => result(self.at(&params(value)?).map(Cursor::completions)),
            "textDocument/references" => {
                let ReferenceParams { text_document_position, context, .. } = params(value)?;
                result(
                    self.at(&text_document_position)
                        .map(|mut it| it.references(context.include_declaration)),
                )
            }
            "textDocument/rename" => {
                let RenameParams { text_document_position, new_name, .. } = params(value)?;
                let edit =
                    self.at(&text_document_position).map(|mut it| it.rename(&new_name)).transpose();
                result(edit.map_err(|reason| (ErrorCode::RequestFailed, reason))?)
            }
            "textDocument/documentSymbol" => {
                let DocumentSymbolParams { text_document, .. } = params(value)?;
                result(self.cursor(&text_document.uri, Position::default()).map(|it| it.symbols()))
            }
            "textDocument/formatting" => {
                let DocumentFormattingParams { text_document, .. } = params(value)?;
                result(
                    self.cursor(&text_document.uri, Position::default()).and_then(|it| it.format()),
                )
            }
            "textDocument/codeAction" => {
                let CodeActionParams { text_document, range, .. } = params(value)?;
                result(
                    self.cursor(&text_document.uri, range.start)
                        .map(|it| it.quick_fixes(range.end)),
                )
            }
            _ => Err((ErrorCode::MethodNotFound, format!("`{method}` is not supported"))),
        }
    }

    fn at(&mut self, place: &TextDocumentPositionParams) -> Option<Cursor<'_>> {
        self.cursor(&place.text_document.uri, place.position)
    }

    fn cursor(&mut self, uri: &Uri, position: Position) -> Option<Cursor<'_>> {
        let path = path_of(uri)?;
        let workspace = self.workspaces.of(&path)?;
        let file = workspace.file_of(&path)?;
        let offset = offset_of(&workspace.session.sources()[file], position);
        Some(Cursor { workspace, documents: &self.documents, path, file, offset })
    }
}

impl Cursor<'_> {
    fn sources(&self) -> &Sources {
        self.workspace.session.sources()
    }

    fn location(&self, span: Span) -> Option<Location> {
        self.workspace.location(span, self.documents)
    }

    /// Answers from a check of all files, or of another text of this one, and then checks as usual.
    fn after_check<T>(&mut self, text: Option<String>, answer: impl FnOnce(&mut Self) -> T) -> T {
        let read = |path: &Path| match &text {
            Some(text) if path == self.path => Ok(text.clone().into_bytes()),
            _ => self.documents.read(path),
        };
        self.workspace.check(text.is_none(), read);
        let answer = answer(self);
        self.workspace.check(false, |path| self.documents.read(path));
        answer
    }

    fn hover(&self) -> Option<Hover> {
        let found = self.workspace.session.occurrence_at(self.file, self.offset)?;
        let doc = found.doc.map(|doc| format!("\n\n{doc}")).unwrap_or_default();
        let contents =
            HoverContents::Markup(markdown(format!("```coal\n{}\n```{doc}", found.signature)));
        Some(Hover { contents, range: Some(range_of(self.sources(), found.span)) })
    }

    fn definition(&self) -> Option<Location> {
        self.location(self.workspace.session.occurrence_at(self.file, self.offset)?.definition?)
    }

    fn references(&mut self, with_declaration: bool) -> Vec<Location> {
        self.after_check(None, |this| {
            let session = &this.workspace.session;
            let declaration =
                session.occurrence_at(this.file, this.offset).and_then(|it| it.definition);
            let mut spans = session.references(this.file, this.offset);
            spans.retain(|&span| with_declaration || Some(span) != declaration);
            spans.into_iter().filter_map(|span| this.location(span)).collect()
        })
    }

    fn rename(&mut self, name: &str) -> Result<WorkspaceEdit, String> {
        self.after_check(None, |this| {
            let edits = this.workspace.session.rename(this.file, this.offset, name)?;
            let mut paths = edits.iter().filter_map(|edit| this.workspace.path_of(edit.span.file));
            match paths.find(|path| !this.workspace.owns(path)) {
                Some(path) => Err(format!(
                    "this would change {}, which is not the project's own",
                    path.display()
                )),
                None => Ok(this.workspace_edit(&edits)),
            }
        })
    }

    fn workspace_edit(&self, edits: &[Fix]) -> WorkspaceEdit {
        let mut all = WorkspaceEdit::default();
        for edit in edits {
            let Some(Location { uri, range }) = self.location(edit.span) else { continue };
            let edits = all.changes.get_or_insert_default().entry(uri).or_default();
            edits.push(TextEdit::new(range, edit.replacement.clone()));
        }
        all
    }

    fn completions(mut self) -> Vec<CompletionItem> {
        let (before, after) = self.sources()[self.file].text().split_at(self.offset as usize);
        let repairs = repairs(before, after);
        let ask = |this: &mut Self| this.workspace.session.completions(this.file, this.offset);
        let mut attempts = repairs.into_iter().map(|text| self.after_check(Some(text), ask));
        let found = attempts.find(|found| !found.is_empty()).unwrap_or_default();
        let item = |found: coal_compiler::Completion| CompletionItem {
            kind: Some(kinds_of(found.sort).1),
            sort_text: Some(format!("{}{}", u8::from(found.sort != Sort::Local), found.name)),
            label: found.name,
            detail: found.ty,
            documentation: found.doc.map(|doc| Documentation::MarkupContent(markdown(doc))),
            ..CompletionItem::default()
        };
        found.into_iter().map(item).collect()
    }

    fn symbols(&self) -> Vec<DocumentSymbol> {
        self.workspace
            .session
            .definitions(self.file)
            .into_iter()
            .map(|it| self.symbol(it))
            .collect()
    }

    #[expect(deprecated, reason = "the protocol's type has a deprecated field, and no default")]
    fn symbol(&self, item: ItemInfo) -> DocumentSymbol {
        DocumentSymbol {
            name: item.name,
            detail: item.ty,
            kind: kinds_of(item.sort).0,
            tags: None,
            deprecated: None,
            range: range_of(self.sources(), item.extent),
            selection_range: range_of(self.sources(), item.span),
            children: Some(item.members.into_iter().map(|member| self.symbol(member)).collect()),
        }
    }

    /// A document that does not parse is left as it is.
    fn format(&self) -> Option<Vec<TextEdit>> {
        let source = &self.sources()[self.file];
        let formatted = coal_compiler::format(source).ok()?;
        let whole = Span { file: self.file, start: 0, end: source.text().len() as u32 };
        let edit = (formatted != source.text())
            .then(|| TextEdit::new(range_of(self.sources(), whole), formatted));
        Some(edit.into_iter().collect())
    }

    /// The fixes of the diagnostics that touch the text from the cursor to `end`.
    fn quick_fixes(&self, end: Position) -> Vec<CodeAction> {
        let end = offset_of(&self.sources()[self.file], end);
        let is_near =
            |span: Span| span.file == self.file && span.start <= end && self.offset <= span.end;
        let near = self.workspace.diagnostics.iter().filter(|it| it.span().is_some_and(is_near));
        near.flat_map(|diagnostic| {
            diagnostic.fixes.iter().map(|fix| CodeAction {
                title: fix.title.clone(),
                kind: Some(CodeActionKind::QUICKFIX),
                diagnostics: Some(vec![convert::diagnostic(diagnostic, self.sources(), |it| {
                    self.location(it)
                })]),
                edit: Some(self.workspace_edit(std::slice::from_ref(fix))),
                is_preferred: Some(diagnostic.fixes.len() == 1),
                ..CodeAction::default()
            })
        })
        .collect()
    }
}

/// Texts in which the definition at the cursor may parse, the likelier first: with a stand-in if no
/// name has been begun, and then also with the line's open brackets closed.
fn repairs(before: &str, after: &str) -> [String; 2] {
    let is_in_word = |character: char| character.is_alphanumeric() || character == '_';
    let name =
        if before.ends_with(is_in_word) || after.starts_with(is_in_word) { "" } else { "_name" };
    let mut closers = String::new();
    for character in before.rsplit(['\n', '\r']).next().unwrap_or_default().chars() {
        match "([{".find(character) {
            Some(index) => closers.push_str(&")]}"[index..=index]),
            None if closers.ends_with(character) => closers.truncate(closers.len() - 1),
            None => {}
        }
    }
    let closers: String = closers.chars().rev().collect();
    let later_lines = after.trim_start_matches(|character| !matches!(character, '\n' | '\r'));
    [format!("{before}{name}{after}"), format!("{before}{name}{closers}{later_lines}")]
}
