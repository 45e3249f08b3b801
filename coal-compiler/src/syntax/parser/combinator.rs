//! The small parsers that the grammar is built from.

use nom::Parser;
use nom::combinator::opt;
use nom::sequence::preceded;

use super::input::{Parsed, Stop, Tokens};
use crate::source::Span;
use crate::stack::guarded;
use crate::syntax::ast::{Field, Literal, Name, Path};
use crate::syntax::construct::Construct;
use crate::syntax::problem::{Expected, Problem, Unexpected};
use crate::syntax::{Keyword, Kind, NESTING_LIMIT, Symbol, Token, literal};

/// A token that may be absent.
pub(super) fn token<'a>(kind: impl Into<Kind>) -> impl Fn(Tokens<'a>) -> Parsed<'a, ()> {
    let kind = kind.into();
    move |input| {
        if input.is_at(kind) {
            Ok((input.advance(), ()))
        } else {
            Err(nom::Err::Error(Stop::Mismatch))
        }
    }
}

/// A token that must be there. `spelling` is how a message shows it.
pub(super) fn expect<'a>(
    kind: impl Into<Kind>,
    spelling: &'static str,
) -> impl Fn(Tokens<'a>) -> Parsed<'a, ()> {
    let present = token(kind);
    move |input| present(input).or_else(|_| unexpected(input, Expected::Token(spelling)))
}

/// Fails because the next token is not what the grammar needs.
#[cold]
pub(super) fn unexpected<T>(input: Tokens<'_>, expected: Expected) -> Parsed<'_, T> {
    let found = input.peek();
    let is_name = |it: &Token| matches!(it.kind, Kind::Lower | Kind::Upper);
    let touches_name =
        input.previous().filter(is_name).is_some_and(|it| it.span.end == found.span.start);
    if touches_name && input.text().starts_with('\'') {
        return Err(Problem::PrimeInName(Span { end: found.span.start + 1, ..found.span }).into());
    }
    if let Kind::Invalid(fault) = found.kind {
        return Err(Problem::InvalidToken(fault, found.span).into());
    }
    if is_reserved_word_as_name(input, expected) {
        return Err(Problem::ReservedWord(found.span).into());
    }
    Err(Problem::Unexpected(Unexpected {
        expected,
        previous: input.previous(),
        found,
        next: input.advance().peek(),
        starts_line: input.indentation().is_some(),
        within: None,
    })
    .into())
}

fn is_reserved_word_as_name(input: Tokens<'_>, expected: Expected) -> bool {
    let next = input.advance().kind();
    let is_used_as_name =
        next.is_closer() || matches!(next, Kind::Comma | Kind::Colon | Kind::Equals);
    input.kind().is_reserved()
        && match expected {
            // `{ let ...` is meant as a block.
            Expected::Lower(_) if input.back().is_at(Kind::OpenBrace) => is_used_as_name,
            Expected::Lower(_) => is_used_as_name || input.indentation().is_none(),
            Expected::Pattern | Expected::Expression => {
                is_used_as_name || input.is_at(Kind::BuiltinType)
            }
            _ => false,
        }
}

/// Parses a construct that starts at the next token, one level of nesting deeper.
pub(super) fn within<'a, T>(
    construct: Construct,
    input: Tokens<'a>,
    parse: impl FnOnce(Tokens<'a>) -> Parsed<'a, T>,
) -> Parsed<'a, T> {
    let context = input.context;
    let depth =
        if input.kind().is_opener() { &context.bracket_depth } else { &context.keyword_depth };
    if depth.get() > NESTING_LIMIT {
        return Err(Problem::TooDeep(input.peek().span).into());
    }
    depth.update(|depth| depth + 1);
    let parsed = guarded(|| parse(input));
    depth.update(|depth| depth - 1);
    blame(construct, input, parsed)
}

/// Lets a syntax error mention the construct that starts at `input`, unless it lies in a
/// smaller one.
pub(super) fn blame<'a, T>(
    construct: Construct,
    input: Tokens<'a>,
    mut parsed: Parsed<'a, T>,
) -> Parsed<'a, T> {
    if let Err(nom::Err::Failure(Stop::Problem(problem))) = &mut parsed
        && let Problem::Unexpected(unexpected) = &mut **problem
    {
        unexpected.within.get_or_insert((construct, input.peek().span));
    }
    parsed
}

/// A pair of tokens around a list.
#[derive(Clone, Copy)]
pub(super) struct Brackets {
    open: (Kind, &'static str),
    close: (Kind, &'static str),
}

pub(super) const PARENS: Brackets =
    Brackets { open: (Kind::OpenParen, "("), close: (Kind::CloseParen, ")") };
pub(super) const SQUARE: Brackets =
    Brackets { open: (Kind::OpenBracket, "["), close: (Kind::CloseBracket, "]") };
pub(super) const BRACES: Brackets =
    Brackets { open: (Kind::OpenBrace, "{"), close: (Kind::CloseBrace, "}") };
pub(super) const ANGLES: Brackets =
    Brackets { open: (Kind::LESS, "<"), close: (Kind::GREATER, ">") };

impl Brackets {
    /// The brackets and what `inside` reads between them. `separator` is what could have
    /// continued the inside, for the message if the closing bracket is not there.
    pub(super) fn around<'a, T>(
        self,
        input: Tokens<'a>,
        separator: Option<&'static str>,
        mut inside: impl Parser<Tokens<'a>, Output = T, Error = Stop>,
    ) -> Parsed<'a, T> {
        let (rest, ()) = expect(self.open.0, self.open.1)(input)?;
        let (rest, value) = inside.parse(rest)?;
        if rest.is_at(self.close.0) {
            return Ok((rest.advance(), value));
        }
        let opener = input.peek().span;
        unexpected(rest, Expected::Closer { opener, closer: self.close.1, separator })
    }

    /// Any number of items, with commas between them and perhaps after the last.
    pub(super) fn list<'a, T>(
        self,
        input: Tokens<'a>,
        item: impl Fn(Tokens<'a>) -> Parsed<'a, T>,
    ) -> Parsed<'a, Vec<T>> {
        self.around(input, Some(","), |rest| separated(rest, &item, |next| next == self.close.0))
    }

    /// The same, with at least one item.
    pub(super) fn list1<'a, T>(
        self,
        input: Tokens<'a>,
        item: impl Fn(Tokens<'a>) -> Parsed<'a, T>,
    ) -> Parsed<'a, Vec<T>> {
        if input.is_at(self.open.0) && input.advance().is_at(self.close.0) {
            item(input.advance())?;
        }
        self.list(input, item)
    }
}

/// Items and commas, up to a token that `ends` them or an item without a comma.
pub(super) fn separated<'a, T>(
    mut input: Tokens<'a>,
    item: impl Fn(Tokens<'a>) -> Parsed<'a, T>,
    ends: impl Fn(Kind) -> bool,
) -> Parsed<'a, Vec<T>> {
    let mut items = Vec::new();
    while !ends(input.kind()) {
        let (rest, value) = item(input)?;
        items.push(value);
        if !rest.is_at(Kind::Comma) {
            return Ok((rest, items));
        }
        input = rest.advance();
    }
    Ok((input, items))
}

/// `{ fields | rest }`, in an expression, a pattern or a type.
pub(super) fn record<'a, T, R>(
    input: Tokens<'a>,
    field: impl Fn(Tokens<'a>) -> Parsed<'a, Field<T>>,
    rest: impl Fn(Tokens<'a>) -> Parsed<'a, R>,
) -> Parsed<'a, (Vec<Field<T>>, Option<R>)> {
    let ends = |next| matches!(next, Kind::Bar | Kind::CloseBrace);
    let fields = |input| separated(input, &field, ends);
    BRACES.around(input, Some(","), (fields, opt(preceded(token(Kind::Bar), rest))))
}

/// A lower-case name or a backquoted operator. `role` says what it would name.
pub(super) fn lower<'a>(role: &'static str) -> impl Fn(Tokens<'a>) -> Parsed<'a, Name> {
    move |input| match input.kind() {
        Kind::Lower | Kind::Backquoted => Ok((input.advance(), input.name())),
        _ => unexpected(input, Expected::Lower(role)),
    }
}

/// A capitalised name. `role` says what it would name.
pub(super) fn upper<'a>(role: &'static str) -> impl Fn(Tokens<'a>) -> Parsed<'a, Name> {
    move |input| match input.kind() {
        Kind::Upper => Ok((input.advance(), input.name())),
        _ => unexpected(input, Expected::Upper(role)),
    }
}

/// The name of a value, a constructor, a type or a trait.
pub(super) fn any_name(input: Tokens<'_>) -> Parsed<'_, Name> {
    match input.kind() {
        Kind::Upper => Ok((input.advance(), input.name())),
        _ => lower("a definition")(input),
    }
}

/// The tokens from `start` up to `end` as one name, without any space between them.
pub(super) fn joined_name(start: Tokens<'_>, end: Tokens<'_>) -> Name {
    if !start.advance().is_before(end) {
        return start.name();
    }
    let text: String =
        start.onward().take_while(|at| at.is_before(end)).map(Tokens::text).collect();
    Name { symbol: Symbol::new(&text), span: start.span_to(end) }
}

/// A name with the path of its module, if it has one. `last` reads the name itself.
pub(super) fn path<'a>(
    input: Tokens<'a>,
    last: impl Fn(Tokens<'a>) -> Parsed<'a, Name>,
) -> Parsed<'a, Path> {
    let (mut module_end, mut rest) = (None, input);
    while rest.is_at(Kind::Upper) && rest.advance().is_at(Kind::Dot) {
        module_end = Some(rest.advance());
        rest = rest.advance().advance();
    }
    let (rest, name) = last(rest)?;
    Ok((rest, Path { module: module_end.map(|end| joined_name(input, end)), name }))
}

/// The literal that is the next token, if it is one. Only a number heeds `is_negative`.
pub(super) fn literal(input: Tokens<'_>, is_negative: bool) -> Parsed<'_, Literal> {
    let (text, span) = (input.text(), input.peek().span);
    let value = match input.kind() {
        Kind::Number => literal::number(text, is_negative).ok_or(Problem::MalformedNumber(span))?,
        Kind::Char => literal::character(text, span)?,
        Kind::String => literal::string(text, span)?,
        Kind::Keyword(Keyword::True) => Literal::Bool(true),
        Kind::Keyword(Keyword::False) => Literal::Bool(false),
        _ => return Err(nom::Err::Error(Stop::Mismatch)),
    };
    Ok((input.advance(), value))
}
