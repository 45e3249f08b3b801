//! Recognises common slips, and habits from other languages, by the tokens around an error.

use super::{Expected, Unexpected};
use crate::source::Span;
use crate::syntax::construct::Construct;
use crate::syntax::{BinaryOp, Keyword, Kind};

/// What to do about a slip.
pub(super) enum Advice {
    Help(&'static str),
    Replace(Span, String),
    InsertAfterPrevious(&'static str),
    Remove,
}

impl Unexpected {
    pub(super) fn advice(&self, source: &str) -> Option<Advice> {
        self.foreign_operator(source)
            .or_else(|| self.foreign_form(source))
            .or_else(|| self.wrong_token())
            .or_else(|| self.wrong_name(&source[self.found.span.range()]))
            .or_else(|| self.misplaced_construct())
            .or_else(|| self.missing_separator())
    }

    fn construct(&self) -> Option<Construct> {
        self.within.map(|(construct, _)| construct)
    }

    /// Operators of other languages, which are two tokens here.
    fn foreign_operator(&self, source: &str) -> Option<Advice> {
        let pairs = [self.previous.map(|it| (it, self.found)), Some((self.found, self.next))];
        pairs.into_iter().flatten().find_map(|(first, second)| {
            let span = first.span.to(second.span);
            let replace = |text: &str| Advice::Replace(span, text.to_owned());
            Some(match &source[span.range()] {
                "|>" => replace("|."),
                "<|" => replace(".|"),
                "**" => replace("^"),
                "/=" | "!==" => replace("!="),
                "===" => replace("=="),
                ":=" => replace("="),
                ">=" if self.expected == Expected::Expression => {
                    Advice::Help("there is no `>>=`: use a `do` block, or `|. and_then(f)`")
                }
                "<-" => Advice::Help("`<-` starts a statement of a `do` block, after a `;`"),
                "{-" => Advice::Help("a block comment is written `/* ... */`"),
                ".." => {
                    Advice::Help("there is no `..`: see `List.range`, and the pattern `x :: rest`")
                }
                "+=" | "-=" | "*=" => {
                    Advice::Help("values never change: name the new one with `let`")
                }
                _ => return None,
            })
        })
    }

    /// Whole constructs of other languages.
    fn foreign_form(&self, source: &str) -> Option<Advice> {
        let previous = self.previous.map(|token| &source[token.span.range()]);
        Some(Advice::Help(match (self.expected, self.found.kind, self.construct()) {
            _ if matches!(previous, Some("case" | "switch")) && self.follows_phrase() => {
                "to choose by pattern, write `match(value) { | pattern => result | ... }`"
            }
            (_, Kind::Keyword(Keyword::Where), Some(Construct::Header)) => {
                "the definitions go in braces: `module Main { ... }`"
            }
            (_, Kind::Keyword(Keyword::Where), Some(Construct::Trait | Construct::Instance)) => {
                "the methods go in braces: `{ ... }`"
            }
            (_, Kind::Keyword(Keyword::Where), _) => "Coal has no `where`: use `let ... in ...`",
            (Expected::Token("="), Kind::Bar, Some(Construct::Record)) => {
                "to change a field, take it out with a pattern and add it again:\n    \
                 let { x = _ | others } = point in { x = 3 | others }"
            }
            (Expected::EndOf(_), Kind::Equals, _) => {
                "a definition starts with a keyword, as in `let limit = 4` or `fun twice(x) = 2 * x`; \
                 to compare, write `==`"
            }
            _ => return None,
        }))
    }

    /// One mark where another belongs.
    fn wrong_token(&self) -> Option<Advice> {
        let replace = |text: &str| Advice::Replace(self.found.span, text.to_owned());
        Some(match (self.expected, self.found.kind, self.construct()) {
            (Expected::Token("=>"), Kind::Arrow | Kind::Equals, _) => replace("=>"),
            (Expected::Token("=>"), Kind::Keyword(Keyword::If), _) => replace("when"),
            (Expected::Token("=>"), Kind::Bar, _) => replace("or"),
            (Expected::Token("="), Kind::FatArrow | Kind::Operator(BinaryOp::Equal), _)
            | (Expected::Token("="), Kind::Colon, Some(Construct::Record | Construct::Unfold)) => {
                replace("=")
            }
            (Expected::Token("="), Kind::Arrow, Some(Construct::Function))
            | (
                Expected::Token(":"),
                Kind::Equals,
                Some(Construct::RecordType | Construct::Cotype),
            ) => replace(":"),
            (Expected::Token("then"), Kind::Equals, _)
            | (Expected::Closer { .. }, Kind::Equals, Some(Construct::Tuple)) => replace("=="),
            (Expected::Token("in"), Kind::Comma, _)
            | (Expected::Closer { separator: Some(";"), .. }, Kind::Comma, _) => replace(";"),
            (
                Expected::Closer { closer: "]" | "}", separator: Some(","), .. },
                Kind::Semicolon,
                _,
            ) => replace(","),
            (Expected::Closer { separator: Some("|"), .. }, Kind::Comma | Kind::Semicolon, _)
            | (Expected::EndOf(_), Kind::CloseParen | Kind::CloseBracket, _) => Advice::Remove,
            (Expected::Token("then"), kind, _) if kind.is_atom() => {
                Advice::InsertAfterPrevious(" then")
            }
            (Expected::Token("in"), Kind::Keyword(Keyword::Let), _) => {
                Advice::InsertAfterPrevious(" in")
            }
            _ => return None,
        })
    }

    /// A name in the wrong case, or another language's keyword.
    fn wrong_name(&self, text: &str) -> Option<Advice> {
        let replace = |text: &str| Advice::Replace(self.found.span, text.to_owned());
        Some(match (self.expected, self.found.kind, text) {
            (
                Expected::Upper("a constructor"),
                Kind::OpenBrace | Kind::OpenParen | Kind::BuiltinType,
                _,
            ) => Advice::Help("to give a name to an existing type, write `type alias`"),
            (Expected::Upper(_), Kind::Lower, _) => {
                Advice::Help("such a name starts with a capital letter")
            }
            (Expected::Lower(_), Kind::Upper, _) => {
                Advice::Help("such a name starts with a lower-case letter or `_`")
            }
            (Expected::Lower("a field"), ..) if self.previous?.kind == Kind::Dot => Advice::Help(
                "a dot selects a field by name; a fraction is written `1.0`, and a tuple is \
                 taken apart by a pattern",
            ),
            (Expected::Definition, _, "fn" | "def" | "func" | "function") => replace("fun"),
            (Expected::Definition, _, "const" | "val" | "var") => replace("let"),
            (Expected::Definition, _, "data" | "enum") => replace("type"),
            (Expected::Definition, _, "class" | "interface") => replace("trait"),
            (Expected::Definition, _, "impl") => replace("instance"),
            (Expected::Definition, _, "use" | "open") => replace("import"),
            (Expected::Token("else"), _, "elif" | "elsif" | "elseif") => replace("else if"),
            (Expected::Expression, _, "fun") if self.next.kind == Kind::OpenParen => replace("fn"),
            (Expected::Token(_) | Expected::Closer { .. } | Expected::EndOf(_), _, "and") => {
                replace("&&")
            }
            (Expected::Token(_) | Expected::Closer { .. } | Expected::EndOf(_), _, "or") => {
                replace("||")
            }
            _ => return None,
        })
    }

    /// Something that Coal writes in another way, or only elsewhere.
    fn misplaced_construct(&self) -> Option<Advice> {
        use Expected::{Closer, Definition, EndOf, Expression, Token};
        Some(Advice::Help(match (self.expected, self.found.kind, self.construct()) {
            (Token("else"), ..) if !self.follows_phrase_on_its_line() => {
                "every `if` has a value, so it needs an `else`"
            }
            (Token("=>"), Kind::Comma, Some(Construct::Match | Construct::Fold))
            | (Closer { separator: None, .. }, Kind::Comma, Some(Construct::Match)) => {
                "to match several values, make a tuple: `match((a, b)) { | (x, y) => ... }`"
            }
            (Token("=>" | "=") | Closer { .. }, Kind::CONS, _) => {
                "`as` and `:` bind more loosely than `::`, so put parentheses around the head"
            }
            (Token("="), Kind::OpenParen, Some(Construct::Constant)) => {
                "a top-level function is defined with `fun`, not `let`"
            }
            (Token("="), Kind::OpenBrace, Some(Construct::Function)) => {
                "a function's body follows `=`; for a series of actions write `= do { ... }`"
            }
            (Token("="), Kind::Comma | Kind::CloseBrace, Some(Construct::Record)) => {
                "each field needs a value, as in `{ x = x }`; only patterns may leave it out"
            }
            (Token("in"), Kind::Semicolon, _) => {
                "outside a `do` block, a `let` is followed by `in`; a `;` leads to another binding"
            }
            (Token(":"), Kind::OpenParen, Some(Construct::Trait)) => {
                "a trait gives only the types of its methods; their bodies go in an `instance`"
            }
            (Expected::ParametersOrClauses, Kind::Equals, _) => {
                "a constant is defined with `let`, and a function of no arguments as `fun name() = ...`"
            }
            (Expression, Kind::Operator(_), _) if self.next.kind == Kind::CloseParen => {
                "to use an operator as a function, put it in backquotes:\n    reduce(`+`, 0, numbers)"
            }
            (Expression, Kind::Keyword(Keyword::Fun), _) if !self.starts_line => {
                "a local function is written `let name(x) = ... in ...`"
            }
            (Expression, Kind::At, _) => "`@` belongs in the pattern; the body uses the bare name",
            (Expression, Kind::Underscore, _) => "`_` is a pattern only; it has no value",
            (Expected::Type, Kind::OpenBracket, _) => "the type of a list is written `List<a>`",
            (Definition, Kind::Lower, _) if matches!(self.next.kind, Kind::Colon | Kind::CONS) => {
                "a type is part of its definition: `fun name(x : int32) : int32 = ...`"
            }
            (Definition, Kind::Lower, _) if self.next.kind == Kind::Equals => {
                "a constant is defined with `let`, as in `let limit = 4`"
            }
            (Definition, Kind::Lower, _) if self.next.kind == Kind::OpenParen => {
                "a function is defined with `fun`, as in `fun twice(x) = 2 * x`; a call belongs \
                 inside a definition, such as `main`"
            }
            (Definition, ..) => {
                "a definition starts with `fun`, `let`, `type`, `trait`, `instance`, `fold`, \
                 `cotype` or `unfold`"
            }
            (EndOf(_), Kind::Keyword(Keyword::In), _) => {
                "this `in` has no `let`; a top-level `let` takes none"
            }
            (EndOf(_), ..) if self.previous?.kind == Kind::Semicolon => {
                "to run actions one after another, put them in `do { first; second; }`"
            }
            (EndOf(_) | Closer { .. }, Kind::Operator(_), _) => {
                "an annotation `: type` ends its expression, so put parentheses around the two"
            }
            _ => return None,
        }))
    }

    /// Whether `found` could start a phrase, right after another has ended.
    fn follows_phrase(&self) -> bool {
        let kind = self.found.kind;
        let is_keyword_form = [Keyword::If, Keyword::Let, Keyword::Match, Keyword::Fn, Keyword::Do]
            .into_iter()
            .any(|keyword| kind == keyword.into());
        self.previous.is_some_and(|previous| previous.kind.can_end_phrase())
            && (kind.is_atom() || kind.is_opener() || kind == Kind::BuiltinType || is_keyword_form)
    }

    fn follows_phrase_on_its_line(&self) -> bool {
        self.follows_phrase() && !self.starts_line
    }

    /// Two phrases side by side.
    fn missing_separator(&self) -> Option<Advice> {
        if !self.follows_phrase() {
            return None;
        }
        let after_name =
            !self.starts_line && matches!(self.previous?.kind, Kind::Lower | Kind::Upper);
        Some(match self.expected {
            Expected::Token("in") if self.next.kind == Kind::Equals => {
                Advice::InsertAfterPrevious(";")
            }
            Expected::Token("in") if self.starts_line => Advice::InsertAfterPrevious(" in"),
            Expected::Closer { separator: Some(";"), .. } if !after_name => {
                Advice::InsertAfterPrevious(";")
            }
            Expected::Closer { separator: Some(","), .. } if !after_name => {
                Advice::InsertAfterPrevious(",")
            }
            Expected::Closer { .. }
            | Expected::EndOf(_)
            | Expected::Token("=>" | "=" | "in" | "else")
                if after_name =>
            {
                Advice::Help(
                    "arguments go in brackets, with commas between them: `f(x, y)`, `Some(x)`, \
                     `List<a>`",
                )
            }
            Expected::EndOf(_) => Advice::Help(
                "an operator may be missing; to run actions in turn, use `do { first; second; }`",
            ),
            _ => return None,
        })
    }
}
