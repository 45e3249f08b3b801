//! The parser's input: a place in the tokens, with the arena that the nodes go to.

use std::cell::{Cell, OnceCell, RefCell};
use std::iter::{Copied, Enumerate};
use std::slice;

use hashbrown::HashSet;
use nom::error::{ErrorKind, ParseError};

use crate::source::Span;
use crate::syntax::ast::{
    Arena, ExprId, ExprKind, Name, Node, PatternId, PatternKind, TypeId, TypeKind,
};
use crate::syntax::doc_comment::is_doc_comment;
use crate::syntax::problem::Problem;
use crate::syntax::{Kind, Lexed, Symbol, Token};

/// What all parsers of one file share.
pub(super) struct Context<'a> {
    pub(super) text: &'a str,
    pub(super) lexed: &'a Lexed,
    pub(super) arena: RefCell<Arena>,
    /// How many brackets are open.
    pub(super) bracket_depth: Cell<u32>,
    /// How many other constructs are open.
    pub(super) keyword_depth: Cell<u32>,
    /// The offsets of the opening brackets that directly hold a `with`, once they are asked for.
    pub(super) holders_of_with: OnceCell<HashSet<u32>>,
}

impl<'a> Context<'a> {
    pub(super) fn new(text: &'a str, lexed: &'a Lexed) -> Self {
        let (arena, bracket_depth, keyword_depth, holders_of_with) = Default::default();
        Self { text, lexed, arena, bracket_depth, keyword_depth, holders_of_with }
    }
}

/// The tokens that are still to be read. Past them, every token is [`Kind::End`].
#[derive(Clone, Copy)]
pub(super) struct Tokens<'a> {
    pub(super) context: &'a Context<'a>,
    start: u32,
    end: u32,
}

/// Why a parser gave no result.
pub(super) enum Stop {
    /// The next token is not the one asked for. It comes as `nom::Err::Error`, so that `opt` and
    /// `alt` go on to something else.
    Mismatch,
    /// The source is wrong. It comes as `nom::Err::Failure`, so nothing is ever parsed twice.
    Problem(Box<Problem>),
}

pub(super) type Parsed<'a, T> = nom::IResult<Tokens<'a>, T, Stop>;

impl From<Problem> for nom::Err<Stop> {
    fn from(problem: Problem) -> Self {
        nom::Err::Failure(Stop::Problem(Box::new(problem)))
    }
}

impl<'a> Tokens<'a> {
    pub(super) fn new(context: &'a Context<'a>) -> Self {
        Self { context, start: 0, end: context.lexed.tokens.len() as u32 - 1 }
    }

    pub(super) fn peek(self) -> Token {
        self.context.lexed.tokens[self.start as usize]
    }

    pub(super) fn kind(self) -> Kind {
        self.peek().kind
    }

    pub(super) fn is_at(self, kind: impl Into<Kind>) -> bool {
        self.kind() == kind.into()
    }

    /// The text of the next token.
    pub(super) fn text(self) -> &'a str {
        &self.context.text[self.peek().span.range()]
    }

    /// The input after the next token.
    pub(super) fn advance(self) -> Self {
        Self { start: self.end.min(self.start + 1), ..self }
    }

    /// The input from the token that was read last.
    pub(super) fn back(self) -> Self {
        Self { start: self.start.saturating_sub(1), ..self }
    }

    /// The input after the next token if that is of the given kind, and otherwise the same.
    pub(super) fn skip(self, kind: impl Into<Kind>) -> Self {
        if self.is_at(kind) { self.advance() } else { self }
    }

    /// This input and each later one, up to the last token.
    pub(super) fn onward(self) -> impl Iterator<Item = Tokens<'a>> {
        (self.start..self.end).map(move |start| Self { start, ..self })
    }

    /// The input from the token that holds the byte at `offset`, or else from the next one.
    pub(super) fn seek(self, offset: u32) -> Self {
        let skipped = self.as_slice().partition_point(|token| token.span.end <= offset);
        nom::Input::take_from(&self, skipped)
    }

    pub(super) fn is_before(self, other: Self) -> bool {
        self.start < other.start
    }

    /// The token that was read last.
    pub(super) fn previous(self) -> Option<Token> {
        Some(self.context.lexed.tokens[(self.start as usize).checked_sub(1)?])
    }

    /// Whether the next two tokens are of these kinds, with nothing between them.
    pub(super) fn is_at_joined(self, first: Kind, second: Kind) -> bool {
        self.is_at(first) && {
            let next = self.advance().peek();
            next.kind == second && next.span.start == self.peek().span.end
        }
    }

    /// The next token's column in bytes, if no token is before it on its line.
    pub(super) fn indentation(self) -> Option<usize> {
        let gap = &self.context.text[self.gap().range()];
        gap.rfind(['\n', '\r']).map(|line_break| gap.len() - line_break - 1)
    }

    /// The space and comments before the next token.
    fn gap(self) -> Span {
        let start = self.previous().map_or(0, |token| token.span.end);
        Span { start, ..self.peek().span.before() }
    }

    /// The last doc comment between the previous token and the next.
    pub(super) fn doc_comment(self) -> Option<Span> {
        let (gap, comments) = (self.gap(), &self.context.lexed.comments);
        let earlier = &comments[..comments.partition_point(|comment| comment.start < gap.end)];
        let mut in_gap = earlier.iter().rev().take_while(|comment| comment.start >= gap.start);
        in_gap.find(|comment| is_doc_comment(&self.context.text[comment.range()])).copied()
    }

    /// The next token as a name.
    pub(super) fn name(self) -> Name {
        let text = self.text();
        let text = if self.is_at(Kind::Backquoted) { text.trim_matches('`') } else { text };
        Name { symbol: Symbol::new(text), span: self.peek().span }
    }

    /// The span of the tokens from here up to `rest`.
    pub(super) fn span_to(self, rest: Self) -> Span {
        let first = self.peek().span;
        rest.previous().map_or(first, |last| first.to(last.span))
    }

    /// Ends the parsing of an expression that runs from here up to `rest`.
    pub(super) fn expr(self, rest: Self, kind: ExprKind) -> (Self, ExprId) {
        let arena = &mut *self.context.arena.borrow_mut();
        (rest, ExprId(push(&mut arena.exprs, kind, self.span_to(rest))))
    }

    /// Ends the parsing of a pattern that runs from here up to `rest`.
    pub(super) fn pattern(self, rest: Self, kind: PatternKind) -> (Self, PatternId) {
        let arena = &mut *self.context.arena.borrow_mut();
        (rest, PatternId(push(&mut arena.patterns, kind, self.span_to(rest))))
    }

    /// Ends the parsing of a type that runs from here up to `rest`.
    pub(super) fn type_(self, rest: Self, kind: TypeKind) -> (Self, TypeId) {
        let arena = &mut *self.context.arena.borrow_mut();
        (rest, TypeId(push(&mut arena.types, kind, self.span_to(rest))))
    }

    fn as_slice(self) -> &'a [Token] {
        &self.context.lexed.tokens[self.start as usize..self.end as usize]
    }
}

fn push<K>(nodes: &mut Vec<Node<K>>, kind: K, span: Span) -> u32 {
    nodes.push(Node { kind, span });
    nodes.len() as u32 - 1
}

impl<'a> ParseError<Tokens<'a>> for Stop {
    fn from_error_kind(_: Tokens<'a>, _: ErrorKind) -> Self {
        Stop::Mismatch
    }

    fn append(_: Tokens<'a>, _: ErrorKind, other: Self) -> Self {
        other
    }
}

impl<'a> nom::Input for Tokens<'a> {
    type Item = Token;
    type Iter = Copied<slice::Iter<'a, Token>>;
    type IterIndices = Enumerate<Self::Iter>;

    fn input_len(&self) -> usize {
        (self.end - self.start) as usize
    }

    fn take(&self, index: usize) -> Self {
        Self { end: self.start + index as u32, ..*self }
    }

    fn take_from(&self, index: usize) -> Self {
        Self { start: self.start + index as u32, ..*self }
    }

    fn take_split(&self, index: usize) -> (Self, Self) {
        (self.take_from(index), self.take(index))
    }

    fn position<P: Fn(Token) -> bool>(&self, predicate: P) -> Option<usize> {
        self.iter_elements().position(predicate)
    }

    fn iter_elements(&self) -> Self::Iter {
        self.as_slice().iter().copied()
    }

    fn iter_indices(&self) -> Self::IterIndices {
        self.iter_elements().enumerate()
    }

    fn slice_index(&self, count: usize) -> Result<usize, nom::Needed> {
        if count <= self.input_len() { Ok(count) } else { Err(nom::Needed::Unknown) }
    }
}
