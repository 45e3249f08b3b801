//! Finishing the definition that is being typed, so that its locals and types can be found.
//!
//! The definition is cut off at the cursor, and what is open there is closed with stand-ins:
//!
//! ```text
//! fun f(p) = let n = if (p.            as typed
//! fun f(p) = let n = if (p._name) then _name else _name in _name
//! ```

use super::place::code_before;
use crate::edit::is_in_word;
use crate::session::Session;
use crate::source::{FileId, SourceFile, Sources};
use crate::syntax::ast::{DefinitionKind, Module};
use crate::syntax::{self, Keyword, Kind, Token};

const STAND_IN: &str = "_name";

/// Something that has been begun and not ended.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Open {
    Parenthesis,
    Bracket,
    Brace,
    Interpolation,
    /// The brace of a `do`.
    Block,
    /// A `match` or a `fold`, before its clauses.
    Subject,
    Let,
    If,
    Then,
    Guard,
}

impl Open {
    fn ending(self) -> &'static str {
        match self {
            Self::Parenthesis => ")",
            Self::Bracket => "]",
            Self::Brace => " }",
            Self::Interpolation => "\"",
            Self::Block => "; _name }",
            Self::Subject => " { | _ => _name }",
            Self::Let => " in _name",
            Self::If => " then _name else _name",
            Self::Then => " else _name",
            Self::Guard => " => _name",
        }
    }
}

impl Session {
    /// A text of the file for which [`Self::completions`] knows most at a byte offset, or `None` if
    /// no name can stand there. It is the same up to the offset. After that it has a stand-in if
    /// no name has been begun, and what it takes for the definition there to parse.
    pub fn text_for_completion(&self, file: FileId, offset: u32) -> Option<String> {
        let (source, module) = (&self.program.sources[file], self.program.module_in(file)?);
        code_before(source, offset)?;
        let (before, after) = source.text().split_at_checked(offset as usize)?;
        let rest_of_word = &after[..after.len() - after.trim_start_matches(is_in_word).len()];
        let is_begun = before.ends_with(is_in_word) || !rest_of_word.is_empty();
        let stand_in = if is_begun { "" } else { STAND_IN };
        let whole = format!("{before}{stand_in}{after}");
        if parses_at(&whole, offset) {
            return Some(whole);
        }
        // The start of a name may be a keyword, as `in` is of `index`. The stand-in ends that.
        let rest = ending_at(source, &self.program.modules[module].syntax, offset);
        // The path in `{ r with a.` also lacks its value.
        let finished = ["", " = _name"].map(|value| format!("{before}{STAND_IN}{value}{rest}"));
        Some(finished.into_iter().find(|text| parses_at(text, offset)).unwrap_or(whole))
    }
}

fn parses_at(text: &str, offset: u32) -> bool {
    let mut sources = Sources::default();
    let file = sources.add("", text.as_bytes());
    // The sources drop a byte-order mark.
    let offset = offset.saturating_sub((text.len() - sources[file].text().len()) as u32);
    let definitions = syntax::parse(&sources[file]).0.definitions;
    let current = definitions.iter().rfind(|it| it.span.start <= offset && offset <= it.span.end);
    current.is_some_and(|it| !matches!(it.kind, DefinitionKind::Broken { .. }))
}

/// What closes all that is open at `offset`, followed by the definitions after that place.
fn ending_at(source: &SourceFile, module: &Module, offset: u32) -> String {
    let spans = || module.definitions.iter().map(|definition| definition.span);
    let word = source.text()[..offset as usize].trim_end_matches(is_in_word).len() as u32;
    let start = spans().rfind(|span| span.start < word).unwrap_or(module.imports_end).start;
    let mut tokens = syntax::lex(source).tokens;
    tokens.retain(|token| start <= token.span.start && token.span.end <= word);
    let endings: String = open_after(&tokens).into_iter().rev().map(Open::ending).collect();
    let Some(next) = spans().find(|span| span.start > offset) else { return endings + "\n}" };
    format!("{endings}\n{}", &source.text()[next.start as usize..])
}

/// What is open after the tokens, which start at a definition. The innermost comes last.
fn open_after(tokens: &[Token]) -> Vec<Open> {
    let (mut open, mut previous) = (Vec::new(), Kind::Semicolon);
    for kind in tokens.iter().map(|token| token.kind) {
        // A `let` or a `fold` that starts a definition or a method is no expression.
        let starts_definition = matches!(open[..], [] | [Open::Brace])
            && (previous.can_end_phrase() && previous != Kind::GREATER
                || matches!(previous, Kind::Semicolon | Kind::OpenBrace));
        let mut end = |ended: Open| open.pop_if(|last| *last == ended).is_some();
        match kind {
            Kind::OpenParen => open.push(Open::Parenthesis),
            Kind::OpenQuote => open.push(Open::Interpolation),
            Kind::CloseQuote => _ = end(Open::Interpolation),
            Kind::OpenBracket => open.push(Open::Bracket),
            Kind::OpenBrace if previous == Keyword::Do.into() => open.push(Open::Block),
            Kind::OpenBrace => {
                end(Open::Subject);
                open.push(Open::Brace);
            }
            Kind::CloseParen | Kind::CloseBracket | Kind::CloseBrace => {
                let is_bracket = |it: &Open| {
                    matches!(it, Open::Parenthesis | Open::Bracket | Open::Brace | Open::Block)
                };
                open.truncate(open.iter().rposition(is_bracket).unwrap_or(0));
            }
            Kind::Keyword(Keyword::Let) if !starts_definition => open.push(Open::Let),
            Kind::Keyword(Keyword::Match | Keyword::Fold) if !starts_definition => {
                open.push(Open::Subject);
            }
            Kind::Keyword(Keyword::If) => open.push(Open::If),
            Kind::Keyword(Keyword::When) => open.push(Open::Guard),
            Kind::Keyword(Keyword::Then) => {
                end(Open::If);
                open.push(Open::Then);
            }
            Kind::Keyword(Keyword::Else) => _ = end(Open::Then),
            Kind::Keyword(Keyword::In) => _ = end(Open::Let),
            Kind::FatArrow | Kind::Equals => _ = end(Open::Guard),
            // In a `do`, a `let` without `in` is a statement.
            Kind::Semicolon if open.ends_with(&[Open::Block, Open::Let]) => _ = open.pop(),
            _ => {}
        }
        previous = kind;
    }
    open
}
