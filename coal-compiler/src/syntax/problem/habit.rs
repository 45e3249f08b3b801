//! Recognises habits from other languages by the tokens around an error.

use super::Expected::{self, Closer, Definition, EndOf, Expression, Pattern, Token};
use super::Unexpected;
use super::advice::Advice;
use crate::syntax::construct::Construct;
use crate::syntax::{self, Keyword, Kind};

const ANONYMOUS_FUNCTION: &str = "an anonymous function is written `fn(x) => x + 1`";
const BLOCK_COMMENT: &str = "a block comment is written `/* ... */`";

impl Unexpected {
    pub(super) fn foreign_habit(&self, source: &str) -> Option<Advice> {
        let previous = self.previous.map_or("", |token| &source[token.span.range()]);
        let found = &source[self.found.span.range()];
        let respelled = (self.foreign_interpolation(previous))
            .or_else(|| self.foreign_operator(source))
            .or_else(|| self.foreign_word(found));
        respelled.or_else(|| {
            let help = self
                .foreign_update(source)
                .or_else(|| self.foreign_definition(previous, found))
                .or_else(|| self.foreign_type())
                .or_else(|| self.foreign_expression(previous, source));
            help.map(Advice::Help)
        })
    }

    /// Other languages use `?` for much, but here it is only ever a whole expression.
    pub(super) fn misplaced_question_mark(&self, source: &str) -> Option<Advice> {
        if self.found.kind != Kind::TypedHole {
            return None;
        }
        let after = &source[self.found.span.start as usize + 1..];
        let has_name = self.found.span.range().len() > 1;
        let follows_hole = self.previous.is_some_and(|it| it.kind == Kind::TypedHole);
        Some(Advice::Help(match self.expected {
            Pattern => "a hole stands for an expression; the pattern for any value is `_`",
            Expected::Type => "a hole stands for an expression; to have a type inferred, omit it",
            _ if !self.is_after_operand() => return None,
            _ if follows_hole && self.touches_previous() => "a hole is one `?`, or `?name`",
            _ if after.starts_with(['?', ':']) => {
                "there is no such operator: `Option.with_default(other, value)` fills in a `None`"
            }
            _ if after.starts_with('.') => {
                "there is no `?.`: to look inside an `Option`, write `x |. map(fn(it) => it.field)`"
            }
            _ if self.touches_previous() && !has_name => {
                "nothing ends in `?`: a value that may be missing is an `Option<a>`, and `match` \
                 takes that or a `Result` apart; `Result.do` stops at the first `Err`"
            }
            // A hole that starts a line and is all of its phrase only lacks a separator before it.
            _ if self.starts_line && (self.next.kind.is_closer() || !after.starts_with(' ')) => {
                return None;
            }
            _ if matches!(self.next.kind, Kind::Comma | Kind::Semicolon) => return None,
            _ if self.next.kind.is_closer() => return None,
            _ => "there is no `a ? b : c`: write `if (a) then b else c`",
        }))
    }

    /// Whether a phrase is complete, so that an operator could have followed.
    fn is_after_operand(&self) -> bool {
        matches!(self.expected, Token(_) | Closer { .. } | EndOf(_))
    }

    /// Whether nothing separates `found` from the token before.
    fn touches_previous(&self) -> bool {
        self.previous.is_some_and(|previous| previous.span.end == self.found.span.start)
    }

    fn foreign_interpolation(&self, previous: &str) -> Option<Advice> {
        let is_in_part = self.construct() == Some(Construct::Interpolation);
        Some(match (self.expected, self.found.kind, previous) {
            (_, Kind::String, "f" | "F" | "s") if self.touches_previous() => {
                Advice::Replace(self.previous?.span, "$".to_owned())
            }
            (Expression, Kind::CloseBrace, "{") if is_in_part => Advice::Help(
                "the value goes between the braces, as in `$\"{count} items\"`; the braces \
                 themselves are `\\{` and `\\}`",
            ),
            (Expected::Type, _, ":") if is_in_part => Advice::Help(
                "a part has no format: call a function, as in `{String.to_fixed(2, price)}` or \
                 `{String.pad_left(8, ' ', name)}`",
            ),
            _ => return None,
        })
    }

    /// The ways in which other languages change a record's field.
    fn foreign_update(&self, source: &str) -> Option<&'static str> {
        let before = |token: syntax::Token| source[..token.span.start as usize].trim_end();
        let is_assigned = |token: syntax::Token| {
            let after = source[token.span.end as usize..].trim_start();
            token.kind == Kind::Lower && after.starts_with('=') && !after.starts_with("==")
        };
        let (previous, is_complete) = (self.previous?, self.is_after_operand());
        let is_meant = match (self.expected, self.found.kind, self.construct()) {
            // `{ r | x = 1 }`
            (Closer { .. }, Kind::Equals, Some(Construct::Record)) => {
                before(previous).ends_with('|')
            }
            // `{ r.x = 1 }`
            (Token("="), Kind::Dot, Some(Construct::Record)) => is_assigned(self.next),
            // `r.x = 1`
            (EndOf(_) | Closer { separator: Some(";"), .. }, Kind::Equals, _) => {
                before(previous).ends_with('.') && !before(previous).ends_with("|.")
            }
            (Token("=" | "=>" | "(" | "{" | "then"), ..) => false,
            // `r { x = 1 }`
            (_, Kind::OpenBrace, _) => {
                is_complete && previous.kind != Kind::Upper && is_assigned(self.next)
            }
            // `r with { x = 1 }` and `r with x = 1`
            (_, Kind::Keyword(Keyword::With), _) => {
                is_complete && (self.next.kind == Kind::OpenBrace || is_assigned(self.next))
            }
            _ => false,
        };
        is_meant.then_some("a copy of the record `r` with another `x` is `{ r with x = 1 }`")
    }

    /// Operators that are two tokens here.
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
                dotted @ ("+." | "-." | "*." | "/.") if self.next.span.start > span.end => {
                    replace(&dotted[..1])
                }
                ">=" if self.expected == Expression => {
                    Advice::Help("there is no `>>=`: use a `do` block, or `|. and_then(f)`")
                }
                "<-" => Advice::Help("`<-` starts a statement of a `do` block, after a `;`"),
                "{-" => Advice::Help(BLOCK_COMMENT),
                "(*" if self.expected == Definition => Advice::Help(BLOCK_COMMENT),
                ".." => Advice::Help(self.instead_of_two_dots()),
                "+=" | "-=" | "*=" if self.construct() == Some(Construct::Update) => {
                    Advice::Help("the old value is named in full, as in `{ r with x = r.x + 1 }`")
                }
                "+=" | "-=" | "*=" => {
                    Advice::Help("values never change: name the new one with `let`")
                }
                _ => return None,
            })
        })
    }

    fn instead_of_two_dots(&self) -> &'static str {
        match self.construct() {
            Some(Construct::Header | Construct::Import) => {
                "there is no `..`: a type's name brings all its constructors, and \
                 `import namespace List` all of a module"
            }
            Some(Construct::RecordPattern) => "to ignore the other fields, write `{ x | _ }`",
            Some(Construct::Record | Construct::Update) => {
                "to change a field of the record `r`, write `{ r with x = 1 }`; to add one, \
                 `{ x = 1 | r }`"
            }
            Some(Construct::ListPattern) => "the rest of a list is matched by `x :: rest`",
            Some(Construct::ConstructorPattern | Construct::TuplePattern) => {
                "there is no `..`: write `_` for each part that does not matter"
            }
            _ if self.expected == Expression => {
                "there is no spread: `x :: items` puts a value before a list, and `++` joins two"
            }
            _ => "there is no `..`: `List.range(start, count)` makes a list of numbers",
        }
    }

    /// A keyword or a mark that has another spelling here.
    fn foreign_word(&self, found: &str) -> Option<Advice> {
        let ours = match (self.expected, found) {
            (Definition, "fn" | "def" | "func" | "function") => "fun",
            (Definition, "const" | "val" | "var") => "let",
            (Definition, "data" | "enum" | "newtype") => "type",
            (Definition, "class" | "interface") => "trait",
            (Definition, "impl") => "instance",
            (Definition, "use" | "open") => "import",
            (Token("else"), "elif" | "elsif" | "elseif") => "else if",
            (Token("("), "exposing") => return Some(Advice::Remove),
            (Expression, "fun") if self.next.kind == Kind::OpenParen => "fn",
            (_, "and") if self.is_after_operand() => "&&",
            (_, "or") if self.is_after_operand() => "||",
            (_, "mod" | "rem") if self.is_after_operand() => "%",
            (_, "@") if self.is_after_operand() && !self.touches_previous() => "++",
            (_, "!") if self.touches_previous() && self.next.kind == Kind::OpenParen => {
                return Some(Advice::Remove);
            }
            _ => return None,
        };
        Some(Advice::Replace(self.found.span, ours.to_owned()))
    }

    fn foreign_definition(&self, previous: &str, found: &str) -> Option<&'static str> {
        Some(match (self.expected, found, self.construct()) {
            (_, "where", Some(Construct::Header)) => {
                "the definitions go in braces: `module Main { ... }`"
            }
            (_, "where", Some(Construct::Trait | Construct::Instance)) => {
                "the methods go in braces: `{ ... }`"
            }
            (_, "where", _) => "Coal has no `where`: use `let ... in ...`",
            (_, "as" | "qualified", Some(Construct::Import)) => {
                "only a namespace can be renamed: after `import namespace List as L`, write `L.map`"
            }
            (Expected::Upper(_), _, Some(Construct::Import)) if previous == "." => {
                "the names go in parentheses: `import List(map, filter)`"
            }
            (Definition, "struct" | "record", _) => {
                "a record type is named like this: `type alias Point = { x : double, y : double }`"
            }
            (Definition, "pub" | "public" | "private" | "export", _) => {
                "a module exports everything, or what its header lists: `module Shop(count) { ... }`"
            }
            (Definition | EndOf(_), "deriving", _) => {
                "`Comparable`, `Ordered`, `Show`, `Hashable`, `ToJson` and `FromJson` are derived \
                 without being asked for"
            }
            (Token("{"), ":", Some(Construct::Trait)) => {
                "parents are named by `with`: `trait Group<a> with (Monoid<a>) { ... }`"
            }
            (Pattern, "<", Some(Construct::Function)) if self.touches_previous() => {
                "type variables need no declaration: `fun first(x : a, y : b) : a = x`"
            }
            (Closer { .. }, ":", Some(Construct::Data)) => {
                "a constructor's fields have no names, but one may be a record: `Dot({ x : int32 })`"
            }
            (Token("="), ..) if previous == "mut" && self.follows_phrase() => {
                "values never change: name each new one with `let`"
            }
            (Token("="), ..) if previous == "rec" && self.follows_phrase() => {
                "nothing may refer to itself: recursion is written with `fold`"
            }
            (EndOf(_), "=", _) => {
                "a definition starts with a keyword, as in `let limit = 4` or `fun twice(x) = 2 * x`; \
                 to compare, write `==`"
            }
            _ => return None,
        })
    }

    fn foreign_type(&self) -> Option<&'static str> {
        let previous = self.previous.filter(|_| self.is_after_operand() && !self.starts_line)?;
        Some(match (previous.kind, self.found.kind, self.next.kind) {
            // After a constructor, a `(` is never unexpected.
            (Kind::Upper, Kind::OpenParen, _) | (Kind::BuiltinType, Kind::Lower, Kind::Equals) => {
                "a type's arguments follow it in angle brackets: `List<int32>`"
            }
            (Kind::BuiltinType, Kind::STAR, Kind::BuiltinType | Kind::Upper) => {
                "the type of a tuple is written `(int32, string)`"
            }
            _ => return None,
        })
    }

    fn foreign_expression(&self, previous: &str, source: &str) -> Option<&'static str> {
        let rest_of_line = || source[self.found.span.end as usize..].lines().next().unwrap_or("");
        let is_after_operator =
            self.previous.is_some_and(|it| matches!(it.kind, Kind::Operator(_)));
        Some(match (self.expected, self.found.kind, self.construct()) {
            _ if matches!(previous, "case" | "switch") && self.follows_phrase() => {
                "to choose by pattern, write `match(value) { | pattern => result | ... }`"
            }
            _ if matches!(previous, "for" | "while" | "loop") && self.follows_phrase() => {
                "there are no loops: use `fold`, or a function such as `map` or `for_each`"
            }
            _ if previous == "return" && self.follows_phrase() => {
                "a function's body is its result; an action that gives `x` is `pure(x)`"
            }
            (Expected::Lower(_), Kind::Keyword(_), Some(Construct::Record)) if previous == "{" => {
                "braces make a record: write `let x = ... in ...` without them, or `do { ... }`"
            }
            (Token("=>") | Closer { .. }, Kind::At, _) => {
                "to name the whole value too, write `pattern as name`"
            }
            (Closer { closer: "]", .. }, Kind::Bar, _) => {
                "use `map` and `filter` for a comprehension, and `x :: rest` for a list's parts"
            }
            (_, Kind::OpenBracket, _) if self.is_after_operand() && self.touches_previous() => {
                "there is no indexing: see `List.element_at` and `Array.get`; a type's arguments \
                 go in `<>`"
            }
            (EndOf(_) | Closer { .. }, Kind::Keyword(Keyword::As), _) => {
                "there are no casts: see the conversions in `Number`, such as `int32_to_double`"
            }
            (EndOf(_) | Closer { closer: ")", .. }, Kind::FatArrow, _) => ANONYMOUS_FUNCTION,
            (Expression, Kind::Bar, _) if !self.starts_line && previous != "=>" => {
                ANONYMOUS_FUNCTION
            }
            (Expression, Kind::Dot, _) if self.next.kind == Kind::Number => {
                "a fraction starts with a digit: `0.5`"
            }
            (Expression, Kind::Dot, _) if self.next.kind == Kind::Lower => {
                "the function that selects a field is written `fn(record) => record.name`"
            }
            (Expression, Kind::STAR, _) if previous == "(" && rest_of_line().contains("*)") => {
                BLOCK_COMMENT
            }
            (Expression, Kind::Operator(_), Some(Construct::Tuple))
                if previous == "(" && self.next.kind != Kind::CloseParen =>
            {
                "an operator needs both its operands: write `fn(x) => x + 1` for `(+ 1)`"
            }
            (Expression, Kind::CloseParen, Some(Construct::Tuple)) if is_after_operator => {
                "an operator needs both its operands: write `fn(x) => 1 + x` for `(1 +)`"
            }
            _ => return None,
        })
    }
}
