//! The formatter's place in the source's tokens and comments.
//!
//! The tree says how to lay code out, but the text comes from the tokens, which are copied one by
//! one in their order. Before each, the comments that precede it are written. So no comment can
//! be lost or pass another, wherever it stands.

use super::layout::{Gap, INDENT, Indent, Layout, Role};
use crate::source::Span;
use crate::syntax::ast::Arena;
use crate::syntax::{Comment, Kind, Lexed, Token};

pub(super) struct Formatter<'a> {
    /// The source, with every line ending in LF.
    text: &'a str,
    /// The tokens and comments that are still to be written.
    tokens: &'a [Token],
    comments: &'a [Span],
    pub(super) arena: &'a Arena,
    pub(super) out: Layout<'a>,
}

impl<'a> Formatter<'a> {
    pub(super) fn new(text: &'a str, lexed: &'a Lexed, arena: &'a Arena) -> Self {
        Self {
            text,
            tokens: &lexed.tokens,
            comments: &lexed.comments,
            arena,
            out: Layout::default(),
        }
    }

    pub(super) fn peek(&self) -> Token {
        self.tokens[0]
    }

    pub(super) fn is_at(&self, kind: impl Into<Kind>) -> bool {
        self.peek().kind == kind.into()
    }

    /// Whether the token before `span`, which lies ahead, is of the given kind.
    pub(super) fn follows(&self, kind: Kind, span: Span) -> bool {
        let before = &self.tokens[..self.tokens.partition_point(|it| it.span.start < span.start)];
        before.last().is_some_and(|token| token.kind == kind)
    }

    /// Copies the next token.
    pub(super) fn copy(&mut self) {
        self.respell(&self.text[self.peek().span.range()]);
    }

    /// Copies the tokens up to the end of `span`, with nothing between them.
    pub(super) fn copy_through(&mut self, span: Span) {
        while self.peek().span.start < span.end {
            self.copy();
        }
    }

    /// Copies the text of `span` as it is, with any comments inside it.
    pub(super) fn verbatim(&mut self, span: Span) {
        self.respell(&self.text[span.range()]);
        self.tokens = &self.tokens[self.tokens.partition_point(|it| it.span.start < span.end)..];
        self.comments = &self.comments[self.comments.partition_point(|it| it.start < span.end)..];
    }

    /// Copies the next token, and puts a space after it.
    pub(super) fn word(&mut self) {
        self.copy();
        self.space();
    }

    /// Copies the next token, with a space on each side.
    pub(super) fn infix(&mut self) {
        self.space();
        self.word();
    }

    /// Writes `text` in place of the next token.
    pub(super) fn respell(&mut self, text: &'a str) {
        self.comments();
        self.tokens = &self.tokens[1..];
        self.out.text(text);
    }

    /// Writes `text`, which stands for the next token if that is of the given kind.
    pub(super) fn supply(&mut self, kind: impl Into<Kind>, text: &'a str) {
        self.comments();
        self.discard(kind);
        self.out.text(text);
    }

    /// Passes over the next token if it is of the given kind. Its comments wait for the one after.
    pub(super) fn discard(&mut self, kind: impl Into<Kind>) -> bool {
        let is_there = self.is_at(kind);
        self.tokens = &self.tokens[usize::from(is_there)..];
        is_there
    }

    /// Writes a `,` or a `;` right after the last token, whether or not the source has it. A
    /// comment that starts or ends a line comes after it.
    pub(super) fn terminator(&mut self, kind: Kind, text: &'a str) {
        let is_within_line = |&it: &Span| !self.starts_line(it) && !self.ends_line(it);
        if self.is_at(kind) && self.waiting_comments().iter().all(is_within_line) {
            self.comments();
        }
        self.discard(kind);
        self.out.text(text);
    }

    /// Starts an item with a `,`, after the comments about the item before.
    pub(super) fn leading_comma(&mut self) {
        let before = self.waiting_comments().len();
        self.discard(Kind::Comma);
        let waiting = self.waiting_comments();
        let whole_lines = self.whole_lines(waiting);
        self.write_comments(&waiting[..whole_lines.max(before)], true);
        self.out.text(",");
        self.space();
    }

    /// Writes a comment that would otherwise leave the bracket before it alone on its line.
    pub(super) fn opening_remark(&mut self) {
        if let [first, ..] = *self.waiting_comments()
            && self.starts_line(first)
            && self.ends_line(first)
        {
            self.comments = &self.comments[1..];
            self.out.remark(Comment::at(self.text, first));
            self.out.comment_gap(Gap::Line);
        }
    }

    /// Writes the comments before the next token.
    pub(super) fn comments(&mut self) {
        let kind = self.peek().kind;
        let is_closing =
            kind.is_closer() || matches!(kind, Kind::Comma | Kind::Semicolon | Kind::End);
        self.write_comments(self.waiting_comments(), is_closing);
    }

    /// Writes the comments before a token that closes something, whatever its kind.
    pub(super) fn closing_comments(&mut self) {
        self.write_comments(self.waiting_comments(), true);
    }

    /// Writes the comments that end the line of the last token, and starts a new line. A blank
    /// line in the source is kept.
    pub(super) fn next_line(&mut self) {
        self.remarks();
        let next = self.waiting_comments().first().copied().unwrap_or(self.peek().span);
        self.out.gap(self.gap_before(next).max(Gap::Line));
    }

    /// Writes the comments that end the line of the last token.
    pub(super) fn remarks(&mut self) {
        let waiting = self.waiting_comments();
        self.write_comments(&waiting[..self.remark_count(waiting)], false);
    }

    fn waiting_comments(&self) -> &'a [Span] {
        let next = self.peek().span.start;
        &self.comments[..self.comments.iter().take_while(|it| it.start < next).count()]
    }

    /// How many of some comments come before the last line break among and after them.
    fn whole_lines(&self, comments: &[Span]) -> usize {
        comments.iter().rposition(|&it| self.ends_line(it)).map_or(0, |last| last + 1)
    }

    /// How many of some comments make up the end of the line of the last token.
    fn remark_count(&self, comments: &[Span]) -> usize {
        let mut same_line = comments.iter().take_while(|&&it| !self.starts_line(it));
        let last = same_line.position(|&it| self.ends_line(it));
        last.filter(|_| self.out.takes_remark()).map_or(0, |last| last + 1)
    }

    /// Comments that end a line keep their lines, and any others stick to the next token. But if
    /// that `is_closing`, block comments on the line of the last token stick to that one, and
    /// those on a later line keep theirs.
    fn write_comments(&mut self, comments: &[Span], is_closing: bool) {
        if comments.is_empty() {
            return;
        }
        self.comments = &self.comments[comments.len()..];
        let read = |comment: Span| Comment::at(self.text, comment);
        let is_inline = |&it: &Span| read(it).text.starts_with("/*") && !self.starts_line(it);
        if is_closing && self.out.takes_remark() && comments.iter().all(is_inline) {
            return comments.iter().for_each(|&comment| self.out.aside(read(comment)));
        }
        let remarks = self.remark_count(comments);
        let whole_lines = if is_closing { comments.len() } else { self.whole_lines(comments) };
        for (index, &comment) in comments.iter().enumerate() {
            if index < remarks {
                self.out.remark(read(comment));
            } else {
                if index == remarks && index < whole_lines {
                    self.out.comment_gap(Gap::Line);
                }
                self.out.comment(read(comment));
                self.out.comment_gap(Gap::Space);
            }
            let is_last = index + 1 == comments.len();
            let widest =
                if is_last && (is_closing || index < remarks) { Gap::Line } else { Gap::BlankLine };
            if self.ends_line(comment) || is_last && is_closing {
                self.out.comment_gap(self.gap_after(comment).clamp(Gap::Line, widest));
            }
        }
    }

    fn starts_line(&self, comment: Span) -> bool {
        self.gap_before(comment) >= Gap::Line
    }

    fn ends_line(&self, comment: Span) -> bool {
        self.gap_after(comment) >= Gap::Line
    }

    fn gap_before(&self, span: Span) -> Gap {
        let before = &self.text[..span.start as usize];
        gap_of(&before[before.trim_end().len()..])
    }

    /// The end of the file counts as a line break.
    fn gap_after(&self, span: Span) -> Gap {
        let after = &self.text[span.end as usize..];
        match after.trim_start().len() {
            0 => Gap::Line,
            rest => gap_of(&after[..after.len() - rest]),
        }
    }

    pub(super) fn space(&mut self) {
        self.out.gap(Gap::Space);
    }

    /// A space, or a line break if the group is broken.
    pub(super) fn line(&mut self) {
        self.out.break_or(Gap::Space);
    }

    /// Nothing, or a line break if the group is broken.
    pub(super) fn soft_line(&mut self) {
        self.out.break_or(Gap::None);
    }

    pub(super) fn hard_line(&mut self) {
        self.out.gap(Gap::Line);
    }

    /// A group that starts with the next token, after its comments.
    pub(super) fn group(&mut self, write: impl FnOnce(&mut Self)) {
        self.comments();
        self.fill(write);
    }

    /// A group that starts with a break, which is taken if the rest does not fit on this line.
    pub(super) fn fill(&mut self, write: impl FnOnce(&mut Self)) {
        self.group_as(Role::Plain, write);
    }

    pub(super) fn group_as(&mut self, role: Role, write: impl FnOnce(&mut Self)) {
        self.out.open(role);
        write(self);
        self.out.close();
    }

    pub(super) fn indented(&mut self, write: impl FnOnce(&mut Self)) {
        self.with_margin(Indent::By(INDENT), write);
    }

    /// Later lines start in the column where the first text does.
    pub(super) fn aligned(&mut self, write: impl FnOnce(&mut Self)) {
        self.with_margin(Indent::Align, write);
    }

    pub(super) fn with_margin(&mut self, indent: Indent, write: impl FnOnce(&mut Self)) {
        self.out.indent(indent);
        write(self);
        self.out.dedent();
    }
}

fn gap_of(space: &str) -> Gap {
    match space.matches('\n').take(2).count() {
        0 => Gap::Space,
        1 => Gap::Line,
        _ => Gap::BlankLine,
    }
}
