//! The requests that give edits.

use std::collections::BTreeMap;

use coal_compiler::{Diagnostic, Fix, FixTrial, Span};
use lsp_types::{
    CodeAction, CodeActionKind, CodeActionOrCommand, Command, DocumentChanges, OneOf,
    OptionalVersionedTextDocumentIdentifier, Position, Range, TextDocumentEdit, TextEdit,
    WorkspaceEdit,
};
use serde_json::json;

use super::Cursor;
use crate::lsp::capabilities::APPLY_FIX;
use crate::lsp::convert;

/// Each fix is tried by a check of the program, so a large selection gets only the first ones.
const MOST_DIAGNOSTICS_FIXED: usize = 32;

impl Cursor<'_> {
    /// The name at the cursor, or why it cannot be given any other.
    pub(super) fn prepare_rename(&mut self) -> Option<Result<Range, String>> {
        let span = self.workspace.session.occurrence_at(self.file, self.offset)?.span;
        let name = self.sources().text(span).to_owned();
        Some(self.rename(&name).map(|_| self.range(span)))
    }

    pub(super) fn rename(&mut self, name: &str) -> Result<WorkspaceEdit, String> {
        self.with_all_files(|this| {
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

    fn workspace_edit(&self, fixes: &[Fix]) -> WorkspaceEdit {
        let mut by_file = BTreeMap::<_, Vec<_>>::new();
        for fix in fixes {
            let edit = TextEdit::new(self.range(fix.span), fix.replacement.clone());
            by_file.entry(fix.span.file).or_default().push(edit);
        }
        let files = by_file.into_iter().filter_map(|(file, edits)| {
            let path = self.workspace.path_of(file)?;
            Some((self.documents.uri(&path)?, self.documents.version(&path), edits))
        });
        if !self.client.has_versioned_edits() {
            return WorkspaceEdit::new(files.map(|(uri, _, edits)| (uri, edits)).collect());
        }
        let versioned = files.map(|(uri, version, edits)| TextDocumentEdit {
            text_document: OptionalVersionedTextDocumentIdentifier { uri, version },
            edits: edits.into_iter().map(OneOf::Left).collect(),
        });
        let document_changes = Some(DocumentChanges::Edits(versioned.collect()));
        WorkspaceEdit { document_changes, ..WorkspaceEdit::default() }
    }

    /// A document that does not parse is left as it is.
    pub(super) fn format(&self) -> Option<Vec<TextEdit>> {
        let source = &self.sources()[self.file];
        let formatted = coal_compiler::format(source).ok()?;
        let whole = Span { file: self.file, start: 0, end: source.text().len() as u32 };
        let edit =
            (formatted != source.text()).then(|| TextEdit::new(self.range(whole), formatted));
        Some(edit.into_iter().collect())
    }

    /// The quick fixes for the text from the cursor to `end`, unless `only` other kinds are wanted.
    pub(super) fn code_actions(
        &mut self,
        end: Position,
        only: Option<&[CodeActionKind]>,
    ) -> Vec<CodeActionOrCommand> {
        let includes_fixes =
            |kind| [&CodeActionKind::QUICKFIX, &CodeActionKind::EMPTY].contains(&kind);
        let is_wanted = only.is_none_or(|kinds| kinds.iter().any(includes_fixes));
        if !is_wanted
            || !(self.client.has_action_literals() || self.client.takes_fixes_as_commands())
        {
            return Vec::new();
        }
        let end = self.documents.encoding.offset(self.sources()[self.file].text(), end);
        let mut actions = Vec::new();
        for (diagnostic, fixes) in self.quick_fixes(end as u32) {
            actions.extend(fixes.iter().map(|fix| self.action(&diagnostic, fix, fixes.len() == 1)));
        }
        actions
    }

    /// The diagnostics that touch the text from the cursor to `end`, with the fixes that work.
    fn quick_fixes(&mut self, end: u32) -> Vec<(Diagnostic, Vec<Fix>)> {
        let is_near =
            |span: Span| span.file == self.file && span.start <= end && self.offset <= span.end;
        let near: Vec<_> = (self.workspace.diagnostics.iter())
            .filter(|it| !it.fixes.is_empty() && it.span().is_some_and(is_near))
            .take(MOST_DIAGNOSTICS_FIXED)
            .cloned()
            .collect();
        if near.is_empty() {
            return Vec::new();
        }
        let trial = FixTrial::new(&self.sources()[self.file], &self.workspace.diagnostics);
        let mut check = |text: &str| {
            self.check_with(text);
            self.workspace.diagnostics.clone()
        };
        let fixes: Vec<_> = near.iter().map(|it| trial.sound_fixes(it, &mut check)).collect();
        self.check_as_it_is();
        near.into_iter().zip(fixes).collect()
    }

    fn action(&self, diagnostic: &Diagnostic, fix: &Fix, is_only: bool) -> CodeActionOrCommand {
        let (title, edit) = (fix.title.clone(), self.workspace_edit(std::slice::from_ref(fix)));
        if !self.client.has_action_literals() {
            return Command::new(title, APPLY_FIX.to_owned(), Some(vec![json!(edit)])).into();
        }
        let mended = convert::diagnostic(diagnostic, |it| self.range(it), |it| self.location(it));
        CodeActionOrCommand::CodeAction(CodeAction {
            title,
            kind: Some(CodeActionKind::QUICKFIX),
            diagnostics: Some(vec![self.client.fit(mended)]),
            edit: Some(edit),
            is_preferred: self.client.has_preferred_actions().then_some(is_only),
            ..CodeAction::default()
        })
    }
}
