//! The requests that tell of the program.

use coal_compiler::{Completion, ItemInfo, Sort};
use lsp_types::{
    CompletionItem, DocumentSymbol, DocumentSymbolResponse, Documentation, Hover, HoverContents,
    Location, MarkupContent, MarkupKind, SymbolInformation,
};

use super::Cursor;
use crate::lsp::convert::kinds_of;

impl Cursor<'_> {
    pub(super) fn hover(&self) -> Option<Hover> {
        let found = self.workspace.session.occurrence_at(self.file, self.offset)?;
        let doc = found.doc.map(|doc| format!("\n\n{doc}")).unwrap_or_default();
        let (kind, value) = match self.client.has_markdown_hovers() {
            true => (MarkupKind::Markdown, format!("```coal\n{}\n```{doc}", found.signature)),
            false => (MarkupKind::PlainText, found.signature + &doc),
        };
        let contents = HoverContents::Markup(MarkupContent { kind, value });
        Some(Hover { contents, range: Some(self.range(found.span)) })
    }

    pub(super) fn definition(&self) -> Option<Location> {
        self.location(self.workspace.session.occurrence_at(self.file, self.offset)?.definition?)
    }

    pub(super) fn references(&mut self, with_declaration: bool) -> Vec<Location> {
        self.with_all_files(|this| {
            let session = &this.workspace.session;
            let declaration =
                session.occurrence_at(this.file, this.offset).and_then(|it| it.definition);
            let mut spans = session.references(this.file, this.offset);
            spans.retain(|&span| with_declaration || Some(span) != declaration);
            spans.into_iter().filter_map(|span| this.location(span)).collect()
        })
    }

    pub(super) fn completions(mut self) -> Vec<CompletionItem> {
        let Some(text) = self.workspace.session.text_for_completion(self.file, self.offset) else {
            return Vec::new();
        };
        self.check_with(&text);
        let found = self.workspace.session.completions(self.file, self.offset);
        self.check_as_it_is();
        found.into_iter().map(|it| self.completion(it)).collect()
    }

    fn completion(&self, found: Completion) -> CompletionItem {
        let documentation = found.doc.map(|value| match self.client.has_markdown_completions() {
            true => {
                Documentation::MarkupContent(MarkupContent { kind: MarkupKind::Markdown, value })
            }
            false => Documentation::String(value),
        });
        CompletionItem {
            kind: Some(self.client.completion_kind(kinds_of(found.sort).1)),
            sort_text: Some(format!("{}{}", u8::from(found.sort != Sort::Local), found.name)),
            label: found.name,
            detail: found.ty,
            documentation,
            ..CompletionItem::default()
        }
    }

    pub(super) fn symbols(&self) -> DocumentSymbolResponse {
        let items = self.workspace.session.definitions(self.file);
        if self.client.has_symbol_trees() {
            return DocumentSymbolResponse::Nested(items.iter().map(|it| self.tree(it)).collect());
        }
        let mut list = Vec::new();
        for item in &items {
            list.extend(self.listed(item, None));
            list.extend(item.members.iter().filter_map(|member| self.listed(member, Some(item))));
        }
        DocumentSymbolResponse::Flat(list)
    }

    #[expect(deprecated, reason = "the protocol's type has a deprecated field, and no default")]
    fn tree(&self, item: &ItemInfo) -> DocumentSymbol {
        DocumentSymbol {
            name: item.name.clone(),
            detail: item.ty.clone(),
            kind: self.client.symbol_kind(kinds_of(item.sort).0),
            tags: None,
            deprecated: None,
            range: self.range(item.extent),
            selection_range: self.range(item.span),
            children: Some(item.members.iter().map(|member| self.tree(member)).collect()),
        }
    }

    #[expect(deprecated, reason = "the protocol's type has a deprecated field, and no default")]
    fn listed(&self, item: &ItemInfo, owner: Option<&ItemInfo>) -> Option<SymbolInformation> {
        Some(SymbolInformation {
            name: item.name.clone(),
            kind: self.client.symbol_kind(kinds_of(item.sort).0),
            tags: None,
            deprecated: None,
            location: Location::new(self.documents.uri(&self.path)?, self.range(item.extent)),
            container_name: owner.map(|owner| owner.name.clone()),
        })
    }
}
