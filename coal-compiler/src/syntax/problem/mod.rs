//! What can be wrong with source text and its syntax, and the messages that say so.

mod advice;
mod habit;
mod lexical;
mod unexpected;

pub(super) use self::unexpected::{Expected, Unexpected};
use super::{Invalid, NESTING_LIMIT};
use crate::diagnostic::Diagnostic;
use crate::source::{EncodingFault, SourceFile, Span};

#[derive(Debug)]
pub(super) enum Problem {
    Encoding(EncodingFault),
    InvalidToken(Invalid, Span),
    /// A string of several lines that gets the blame for another problem, at the offset `noticed`.
    RunawayString {
        string: Span,
        noticed: u32,
    },
    StrayCommentEnd(Span),
    /// A `}` in the text of the interpolation that `quote` starts.
    StrayBrace {
        brace: Span,
        quote: Span,
    },
    /// A part of an interpolation, and the string in it whose quote was meant to end the whole.
    UnclosedPart {
        brace: Span,
        quote: Span,
    },
    /// A `{{` in an interpolation that starts no record.
    DoubledBrace(Span),
    /// A `\"` in a part of an interpolation.
    EscapedQuote(Span),
    UnknownEscape(Span),
    NotACodePoint(Span),
    NotOneCharacter(Span),
    PrimeInName(Span),
    MalformedNumber(Span),
    Unexpected(Unexpected),
    ReservedWord(Span),
    ChainedComparison {
        first: Span,
        second: Span,
    },
    MixedOperators {
        first: Span,
        second: Span,
    },
    LateImport {
        import: Span,
        definition: Span,
    },
    MissingHeader(Span),
    /// The patterns of two clauses, and how many each has.
    UnevenClauses {
        first: (Span, usize),
        other: (Span, usize),
    },
    DoWithoutResult(Span),
    DoEndsInBind {
        pattern: Span,
        action: Span,
    },
    TopLevelPattern(Span),
    /// `suspect` is a `{` that seems to have taken the module's `}`.
    UnclosedModule {
        opener: Span,
        end: Span,
        suspect: Option<Span>,
    },
    TextAfterModule {
        closer: Span,
        text: Span,
    },
    TooDeep(Span),
}

impl Problem {
    /// Where in the text the problem is.
    pub(super) fn offset(&self) -> u32 {
        match *self {
            Self::Encoding(_) => 0,
            Self::Unexpected(ref unexpected) => unexpected.found.span.start,
            Self::InvalidToken(_, span)
            | Self::RunawayString { string: span, .. }
            | Self::StrayCommentEnd(span)
            | Self::StrayBrace { brace: span, .. }
            | Self::UnclosedPart { quote: span, .. }
            | Self::DoubledBrace(span)
            | Self::EscapedQuote(span)
            | Self::UnknownEscape(span)
            | Self::NotACodePoint(span)
            | Self::NotOneCharacter(span)
            | Self::PrimeInName(span)
            | Self::MalformedNumber(span)
            | Self::ReservedWord(span)
            | Self::ChainedComparison { second: span, .. }
            | Self::MixedOperators { second: span, .. }
            | Self::LateImport { import: span, .. }
            | Self::MissingHeader(span)
            | Self::UnevenClauses { other: (span, _), .. }
            | Self::DoWithoutResult(span)
            | Self::DoEndsInBind { pattern: span, .. }
            | Self::TopLevelPattern(span)
            | Self::UnclosedModule { end: span, .. }
            | Self::TextAfterModule { text: span, .. }
            | Self::TooDeep(span) => span.start,
        }
    }

    /// How far the parser came.
    pub(super) fn reach(&self) -> u32 {
        match *self {
            Self::RunawayString { noticed, .. } => noticed,
            _ => self.offset(),
        }
    }

    pub(super) fn to_diagnostic(&self, file: &SourceFile) -> Diagnostic {
        let text = |span: Span| &file.text()[span.range()];
        match *self {
            Self::Encoding(fault) => lexical::encoding(fault, file),
            Self::InvalidToken(fault, span) => lexical::invalid_token(fault, span, file),
            Self::RunawayString { string, .. } => {
                lexical::invalid_token(Invalid::UnclosedString, string, file)
            }
            Self::StrayCommentEnd(span) => lexical::stray_comment_end(span),
            Self::StrayBrace { brace, quote } => lexical::stray_brace(brace, quote, file),
            Self::UnclosedPart { brace, quote } => lexical::unclosed_part(brace, quote),
            Self::DoubledBrace(span) => lexical::doubled_brace(span),
            Self::EscapedQuote(span) => lexical::escaped_quote(span),
            Self::UnknownEscape(span) => lexical::unknown_escape(span, text(span)),
            Self::NotACodePoint(span) => lexical::not_a_code_point(span),
            Self::NotOneCharacter(span) => lexical::not_one_character(span, text(span)),
            Self::PrimeInName(span) => lexical::prime_in_name(span),
            Self::MalformedNumber(span) => lexical::malformed_number(span),
            Self::Unexpected(ref unexpected) => unexpected.to_diagnostic(file.text()),
            Self::ReservedWord(span) => reserved_word(span, text(span)),
            Self::ChainedComparison { first, second } => {
                Diagnostic::error("E0113", "comparisons cannot be chained")
                    .with_label(second, "a second comparison")
                    .with_label(first, "the first")
                    .with_help("join them with `&&`, as in `a < b && b < c`, or add parentheses")
            }
            Self::MixedOperators { first, second } => {
                let (a, b) = (text(first), text(second));
                Diagnostic::error("E0113", format!("`{a}` and `{b}` cannot be mixed"))
                    .with_label(second, "")
                    .with_label(first, "")
                    .with_note("they bind equally tightly, but group in opposite directions")
                    .with_help(format!("add parentheses: `(x {a} y) {b} z` or `x {a} (y {b} z)`"))
            }
            Self::LateImport { import, definition } => {
                Diagnostic::error("E0114", "an import comes after a definition")
                    .with_label(import, "")
                    .with_label(definition.before(), "imports must come before this")
            }
            Self::MissingHeader(span) => missing_header(span, file),
            Self::UnevenClauses { first, other } => {
                Diagnostic::error("E0116", "these clauses have different numbers of patterns")
                    .with_label(other.0, format!("this clause has {}", other.1))
                    .with_label(first.0, format!("the first clause has {}", first.1))
                    .with_help("give each clause one pattern for each parameter; `_` ignores one")
            }
            Self::DoWithoutResult(span) => {
                Diagnostic::error("E0117", "this `do` block does not end with an action")
                    .with_label(span, "an action must follow")
                    .with_help("the last action gives the block its result; `pure(())` gives none")
            }
            Self::DoEndsInBind { pattern, action } => {
                Diagnostic::error("E0117", "this `do` block does not end with an action")
                    .with_label(pattern.to(action), "an action must follow")
                    .with_help("add one that gives the block its result, such as `pure(())`")
                    .with_fix(
                        "remove the pattern and its `<-`, if this action is to be the last",
                        pattern.to(action.before()),
                        "",
                    )
            }
            Self::TopLevelPattern(span) => {
                Diagnostic::error("E0118", "a top-level `let` binds a name, not a pattern")
                    .with_label(span, "expected a name")
                    .with_help("name the whole value, and take it apart where it is used")
            }
            Self::UnclosedModule { opener, end, suspect } => unclosed_module(opener, end, suspect),
            Self::TextAfterModule { closer, text } => {
                Diagnostic::error("E0119", "there is text after the end of the module")
                    .with_label(text, "outside the module")
                    .with_label(closer, "this `}` ends the module")
                    .with_help("a file holds one module; look for a `}` too many")
            }
            Self::TooDeep(span) => Diagnostic::error(
                "E0701",
                format!("this is nested deeper than the limit of {NESTING_LIMIT} levels"),
            )
            .with_label(span, "")
            .with_help("give some of the inner parts names of their own"),
        }
    }
}

fn reserved_word(span: Span, word: &str) -> Diagnostic {
    Diagnostic::error("E0112", format!("`{word}` is a reserved word, and cannot be a name"))
        .with_label(span, "reserved")
        .with_help(format!("choose another name, such as `{word}_`"))
}

fn missing_header(span: Span, file: &SourceFile) -> Diagnostic {
    let stem = std::path::Path::new(file.name()).file_stem().and_then(|stem| stem.to_str());
    let name = stem.filter(|stem| stem.starts_with(char::is_uppercase)).unwrap_or("Main");
    let message = if span.start == span.end {
        "this file holds no module"
    } else {
        "the module header is missing"
    };
    Diagnostic::error("E0115", message)
        .with_label(span, "expected `module`")
        .with_help(format!("put the file's definitions inside `module {name} {{ ... }}`"))
}

fn unclosed_module(opener: Span, end: Span, suspect: Option<Span>) -> Diagnostic {
    let diagnostic = Diagnostic::error("E0111", "the file ends before the module is closed")
        .with_label(end, "expected `}`");
    match suspect {
        Some(brace) => diagnostic.with_label(brace, "by the indentation, this `{` lacks its `}`"),
        None => diagnostic.with_label(opener, "to close this").with_fix("add the `}`", end, "\n}"),
    }
}
