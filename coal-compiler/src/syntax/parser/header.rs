//! A module's header and its imports.

use nom::Parser;
use nom::combinator::opt;
use nom::multi::separated_list1;
use nom::sequence::preceded;

use super::combinator::{PARENS, any_name, expect, joined_name, token, upper};
use super::input::{Parsed, Tokens};
use crate::syntax::ast::{Import, Item, Name};
use crate::syntax::{Keyword, Kind};

/// `module Path(exports) {`
pub(super) fn header(input: Tokens<'_>) -> Parsed<'_, (Name, Option<Vec<Item>>)> {
    let (rest, name) = module_name(input)?;
    let (rest, exports) = match rest.kind() {
        Kind::OpenParen => items.map(Some).parse(rest)?,
        _ => (rest, None),
    };
    let (rest, ()) = expect(Kind::OpenBrace, "{")(rest)?;
    Ok((rest, (name, exports)))
}

pub(super) fn module_name(input: Tokens<'_>) -> Parsed<'_, Name> {
    preceded(expect(Keyword::Module, "module"), module_path).parse(input)
}

pub(super) fn import(input: Tokens<'_>) -> Parsed<'_, Import> {
    let (rest, (module, items)) = match input.advance() {
        rest if rest.text() == "namespace" => {
            module_path.map(|it| (it, None)).parse(rest.advance())
        }
        rest => (module_path, items.map(Some)).parse(rest),
    }?;
    let (rest, alias) = match items {
        None => opt(preceded(token(Keyword::As), upper("a namespace"))).parse(rest)?,
        Some(_) => (rest, None),
    };
    Ok((rest, Import { module, items, alias, span: input.span_to(rest) }))
}

fn module_path(input: Tokens<'_>) -> Parsed<'_, Name> {
    let (rest, _) = separated_list1(token(Kind::Dot), upper("a module")).parse(input)?;
    Ok((rest, joined_name(input, rest)))
}

fn items(input: Tokens<'_>) -> Parsed<'_, Vec<Item>> {
    PARENS.list(input, item)
}

fn item(input: Tokens<'_>) -> Parsed<'_, Item> {
    let has_keyword = input.advance().is_at(Kind::Upper)
        && (input.is_at(Keyword::Type) || input.is_at(Keyword::Trait) || input.text() == "cotype");
    let start = if has_keyword { input.advance() } else { input };
    let is_type = start.is_at(Kind::Upper);
    let (rest, name) = any_name(start)?;
    let (rest, members) = match rest.kind() {
        Kind::OpenParen if is_type => {
            PARENS.list(rest, any_name).map(|(rest, it)| (rest, Some(it)))?
        }
        _ => (rest, None),
    };
    Ok((rest, Item { name, is_type, members, span: input.span_to(rest) }))
}
