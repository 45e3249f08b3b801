//! Recognises common slips by the tokens around an error.

use super::{Expected, Unexpected};
use crate::source::Span;
use crate::syntax::construct::Construct;
use crate::syntax::{BinaryOp, Keyword, Kind};

const NO_COMPUTING_PATTERN: &str =
    "a pattern computes nothing: bind a name, and compare it in a `when`";

/// What to do about a slip.
pub(super) enum Advice {
    Help(&'static str),
    Replace(Span, String),
    /// What stands there is a placeholder, which a hole replaces.
    Hole(Span),
    InsertAfterPrevious(&'static str),
    Remove,
}

impl Unexpected {
    pub(super) fn advice(&self, source: &str) -> Option<Advice> {
        self.misplaced_question_mark(source)
            .or_else(|| self.placeholder(source))
            .or_else(|| self.misplaced_star(source))
            .or_else(|| self.foreign_habit(source))
            .or_else(|| self.wrong_token())
            .or_else(|| self.wrong_name())
            .or_else(|| self.misplaced_construct())
            .or_else(|| self.missing_separator())
    }

    pub(super) fn construct(&self) -> Option<Construct> {
        self.within.map(|(construct, _)| construct)
    }

    /// `_` or `...` where a value is still to be written. The dots of `...items` are a spread.
    fn placeholder(&self, source: &str) -> Option<Advice> {
        let span = self.found.span;
        let length = match (self.expected, source[span.start as usize..].strip_prefix("...")) {
            (Expected::Expression, _) if self.found.kind == Kind::Underscore => 1,
            (Expected::Expression, Some(after)) if !after.starts_with(starts_operand) => 3,
            _ => return None,
        };
        Some(Advice::Hole(Span { end: span.start + length, ..span }))
    }

    /// `*@name` and `@name*`, for `@*name`.
    fn misplaced_star(&self, source: &str) -> Option<Advice> {
        let follows_result = || {
            let name = self.previous.filter(|it| it.kind == Kind::Lower);
            name.is_some_and(|it| source[..it.span.start as usize].ends_with('@'))
        };
        (self.found.kind == Kind::STAR && (self.next.kind == Kind::At || follows_result()))
            .then_some(Advice::Help("the results for a container are bound as `@*name`"))
    }

    /// One mark where another belongs.
    fn wrong_token(&self) -> Option<Advice> {
        let replace = |text: &str| Advice::Replace(self.found.span, text.to_owned());
        Some(match (self.expected, self.found.kind, self.construct()) {
            (Expected::Token("=>"), Kind::Arrow | Kind::Equals, _) => replace("=>"),
            (Expected::Token("=>"), Kind::Keyword(Keyword::If), _) => replace("when"),
            (Expected::Token("=>"), Kind::Bar, _) => replace("or"),
            (Expected::Token("="), Kind::FatArrow | Kind::Operator(BinaryOp::Equal), _)
            | (
                Expected::Token("="),
                Kind::Colon,
                Some(Construct::Record | Construct::Update | Construct::Unfold),
            ) => replace("="),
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
            (Expected::Pattern, Kind::Comma, Some(Construct::Match | Construct::Fold))
                if self.previous?.kind.can_end_phrase() =>
            {
                replace(" |")
            }
            (Expected::Token("then"), kind, _) if kind.is_atom() => {
                Advice::InsertAfterPrevious(" then")
            }
            (Expected::Token("in"), Kind::Keyword(Keyword::Let), _) => {
                Advice::InsertAfterPrevious(" in")
            }
            _ => return None,
        })
    }

    /// A name in the wrong case, or something else in its place.
    fn wrong_name(&self) -> Option<Advice> {
        Some(match (self.expected, self.found.kind) {
            (
                Expected::Upper("a constructor"),
                Kind::OpenBrace | Kind::OpenParen | Kind::BuiltinType,
            ) => Advice::Help("to give a name to an existing type, write `type alias`"),
            (Expected::Upper(_), Kind::Lower) => {
                Advice::Help("such a name starts with a capital letter")
            }
            (Expected::Lower(_), Kind::Upper) => {
                Advice::Help("such a name starts with a lower-case letter or `_`")
            }
            (Expected::Lower("a field"), _) if self.previous?.kind == Kind::Dot => Advice::Help(
                "a dot selects a field by name; a fraction is written `1.0`, and a tuple is \
                 taken apart by a pattern",
            ),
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
            (Token("="), Kind::Comma | Kind::CloseBrace, Some(Construct::Update)) => {
                "a path needs its value, as in `{ r with place.city = city }`"
            }
            (Closer { separator: Some(";"), .. }, Kind::Equals, _) => {
                "`let x = value;` names a value, and `x <- action;` the result of an action"
            }
            (Closer { closer: ">", separator: None, .. }, Kind::Comma, _) => {
                "a trait has one parameter"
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
                "an anonymous function is written `fn(x) => ...`, and a local one \
                 `let name(x) = ... in ...`"
            }
            (Expression, Kind::At, _) => "`@` belongs in the pattern; the body uses the bare name",
            (Expected::Pattern, Kind::OpenQuote, _) => NO_COMPUTING_PATTERN,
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
            (
                Closer { .. },
                Kind::Operator(_),
                Some(
                    Construct::ConstructorPattern
                    | Construct::TuplePattern
                    | Construct::ListPattern
                    | Construct::RecordPattern,
                ),
            ) => NO_COMPUTING_PATTERN,
            (EndOf(_) | Closer { .. }, Kind::Operator(_), _) => {
                "an annotation `: type` ends its expression, so put parentheses around the two"
            }
            _ => return None,
        }))
    }

    /// Whether `found` could start a phrase, right after another has ended.
    pub(super) fn follows_phrase(&self) -> bool {
        let kind = self.found.kind;
        let is_keyword_form = [Keyword::If, Keyword::Let, Keyword::Match, Keyword::Fn, Keyword::Do]
            .into_iter()
            .any(|keyword| kind == keyword.into());
        self.previous.is_some_and(|previous| previous.kind.can_end_phrase())
            && (kind.is_atom()
                || kind.is_opener()
                || matches!(kind, Kind::BuiltinType | Kind::TypedHole)
                || is_keyword_form)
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

fn starts_operand(first: char) -> bool {
    first.is_alphanumeric() || matches!(first, '_' | '(' | '[' | '{')
}
