//! The message for a token that the grammar has no place for.

use super::advice::Advice;
use crate::diagnostic::Diagnostic;
use crate::source::Span;
use crate::syntax::construct::Construct;
use crate::syntax::{Keyword, Kind, Token};

/// What the grammar needed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::syntax) enum Expected {
    Token(&'static str),
    /// The end of what `opener` began, or else a separator and more of it.
    Closer {
        opener: Span,
        closer: &'static str,
        separator: Option<&'static str>,
    },
    /// A lower-case name, and what it would name.
    Lower(&'static str),
    /// A capitalised name, and what it would name.
    Upper(&'static str),
    Expression,
    Pattern,
    Type,
    Definition,
    ParametersOrClauses,
    /// The end of a definition, or of an entry at a prompt.
    EndOf(&'static str),
}

#[derive(Debug)]
pub(in crate::syntax) struct Unexpected {
    pub(in crate::syntax) expected: Expected,
    pub(in crate::syntax) previous: Option<Token>,
    pub(in crate::syntax) found: Token,
    pub(in crate::syntax) next: Token,
    /// Whether `found` is the first token of its line.
    pub(in crate::syntax) starts_line: bool,
    /// The smallest construct around the error, and its first token.
    pub(in crate::syntax) within: Option<(Construct, Span)>,
}

/// The longest token that a message spells out.
const LONGEST_QUOTED: usize = 40;

impl Expected {
    fn describe(self) -> String {
        match self {
            Self::Token(token) | Self::Closer { closer: token, separator: None, .. } => {
                format!("`{token}`")
            }
            Self::Closer { closer, separator: Some(separator), .. } => {
                format!("`{separator}` or `{closer}`")
            }
            Self::Lower(role) | Self::Upper(role) => format!("the name of {role}"),
            Self::Expression => "an expression".to_owned(),
            Self::Pattern => "a pattern".to_owned(),
            Self::Type => "a type".to_owned(),
            Self::Definition => "a definition".to_owned(),
            Self::ParametersOrClauses => "parameters or clauses".to_owned(),
            Self::EndOf(whole) => format!("the end of the {whole}"),
        }
    }
}

impl Unexpected {
    pub(super) fn to_diagnostic(&self, source: &str) -> Diagnostic {
        let text = &source[self.found.span.range()];
        let found = match self.found.kind {
            Kind::End => "the end of the file".to_owned(),
            Kind::String => "a string".to_owned(),
            Kind::OpenQuote => "an interpolation".to_owned(),
            Kind::Backquoted => text.to_owned(),
            _ if text.len() > LONGEST_QUOTED => {
                format!("`{}...`", &text[..text.floor_char_boundary(LONGEST_QUOTED)])
            }
            _ => format!("`{text}`"),
        };
        let expected = self.expected.describe();
        let code = if self.leaves_bracket_open() { "E0111" } else { "E0110" };
        let diagnostic = Diagnostic::error(code, format!("expected {expected}, found {found}"));
        let diagnostic = self.label(diagnostic, &expected, &found);
        match (self.advice(source), self.within) {
            (Some(advice), _) => self.advise(diagnostic, advice, &found),
            (None, _) if self.leaves_bracket_open() => diagnostic,
            (None, Some((construct, _))) => {
                let (name, example) = construct.describe();
                let article =
                    if name.trim_matches('`').starts_with(['a', 'i', 'u']) { "an" } else { "a" };
                let example = example.replace('\n', "\n    ");
                diagnostic
                    .with_help(format!("{article} {name} is written like this:\n    {example}"))
            }
            (None, None) => diagnostic,
        }
    }

    fn leaves_bracket_open(&self) -> bool {
        use Keyword::{Else, Fun, In, Instance, Then, Trait, Type};
        let kind = self.found.kind;
        matches!(self.expected, Expected::Closer { .. })
            && (kind.is_closer()
                || matches!(kind, Kind::Keyword(Else | Fun | In | Instance | Then | Trait | Type))
                || matches!(kind, Kind::End | Kind::Semicolon))
    }

    /// Where something is missing at the end of a line, that is the place to show first.
    fn label(&self, diagnostic: Diagnostic, expected: &str, found: &str) -> Diagnostic {
        let is_cut_short = (self.starts_line || self.found.kind == Kind::End)
            && !matches!(self.expected, Expected::Definition | Expected::EndOf(_))
            && (self.found.kind.is_reserved()
                || matches!(self.found.kind, Kind::End | Kind::CloseBrace | Kind::Bar)
                || matches!(self.expected, Expected::Closer { .. } | Expected::Token(_)));
        let diagnostic = match self.previous {
            Some(previous) if is_cut_short => {
                let diagnostic =
                    diagnostic.with_label(previous.span.after(), format!("expected {expected}"));
                if self.found.kind == Kind::End {
                    diagnostic
                } else {
                    diagnostic.with_label(self.found.span, format!("found {found}"))
                }
            }
            _ => diagnostic.with_label(self.found.span, format!("expected {expected}")),
        };
        match (self.expected, self.within) {
            (Expected::Closer { opener, .. }, _) if self.leaves_bracket_open() => {
                diagnostic.with_label(opener, "this is not closed")
            }
            (Expected::Token("then" | "else" | "in"), Some((construct, start))) => {
                diagnostic.with_label(start, format!("in this {}", construct.describe().0))
            }
            _ => diagnostic,
        }
    }

    fn advise(&self, diagnostic: Diagnostic, advice: Advice, found: &str) -> Diagnostic {
        match advice {
            Advice::Help(help) => diagnostic.with_help(help),
            Advice::Replace(span, text) => {
                diagnostic.with_fix(format!("write `{}`", text.trim()), span, text)
            }
            Advice::Hole(span) if self.found.kind == Kind::Underscore => {
                diagnostic.with_note("`_` is a pattern only").with_hole(span)
            }
            Advice::Hole(span) => diagnostic.with_hole(span),
            Advice::InsertAfterPrevious(text) => {
                let place = self.previous.map_or(self.found.span.before(), |it| it.span.after());
                diagnostic.with_fix(format!("add the missing `{}`", text.trim()), place, text)
            }
            Advice::Remove => {
                diagnostic.with_fix(format!("remove the {found}"), self.found.span, "")
            }
        }
    }
}
