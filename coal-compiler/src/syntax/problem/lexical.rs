//! Messages about bytes, characters and literals.

use crate::diagnostic::Diagnostic;
use crate::source::{EncodingFault, SIZE_LIMIT, SourceFile, Span};
use crate::syntax::Invalid;

const INTERPOLATION: &str = "a string with values in it is written `$\"{name} has {count + 1}\"`";

pub(super) fn encoding(fault: EncodingFault, file: &SourceFile) -> Diagnostic {
    let start = Span { file: file.id(), start: 0, end: 0 };
    let replaced = |offset: u32| Span {
        start: offset,
        end: offset + char::REPLACEMENT_CHARACTER.len_utf8() as u32,
        ..start
    };
    let (message, span, label) = match fault {
        EncodingFault::NotUtf8 { offset, byte } => (
            "this file is not valid UTF-8",
            replaced(offset),
            format!("the byte 0x{byte:02X} suggests another encoding, such as Latin-1"),
        ),
        EncodingFault::BrokenUtf16 { offset } => {
            ("this file is not valid UTF-16", replaced(offset), "half a character".to_owned())
        }
        EncodingFault::Utf16WithoutMark => (
            "this file's encoding seems to be UTF-16 without a byte-order mark",
            start,
            String::new(),
        ),
        EncodingFault::Utf32 => ("this file's encoding is UTF-32", start, String::new()),
        EncodingFault::Binary => {
            return Diagnostic::error("E0101", "this file is binary data, not UTF-8 source text")
                .with_label(start, "");
        }
        EncodingFault::TooLarge => {
            let message = format!("this file is larger than the limit of {} MiB", SIZE_LIMIT >> 20);
            return Diagnostic::error("E0700", message).with_label(start, "");
        }
    };
    Diagnostic::error("E0101", message)
        .with_label(span, label)
        .with_help("save the file with the encoding UTF-8")
}

pub(super) fn invalid_token(fault: Invalid, span: Span, file: &SourceFile) -> Diagnostic {
    let text = &file.text()[span.range()];
    let first = |length: u32| Span { end: span.start + length, ..span };
    match fault {
        Invalid::Character => stray_character(span, text.chars().next().unwrap_or_default(), file),
        Invalid::ForeignComment => {
            let marker = if text.starts_with('#') { "#" } else { "--" };
            let span = first(marker.len() as u32);
            Diagnostic::error("E0103", format!("`{marker}` does not start a comment in Coal"))
                .with_label(span, "")
                .with_fix("start the comment with `//`", span, "//")
        }
        Invalid::UnclosedString => {
            let diagnostic = Diagnostic::error("E0104", "this string is never closed").with_label(
                first(if text.starts_with('$') { 2 } else { 1 }),
                "the string starts here",
            );
            if text.lines().next().is_some_and(|line| line.contains(['“', '”'])) {
                diagnostic.with_help("a curly quote does not end a string; use a straight `\"`")
            } else {
                diagnostic.with_help("end it with `\"`; a quote inside a string is written `\\\"`")
            }
        }
        Invalid::UnclosedComment => Diagnostic::error("E0105", "this comment is never closed")
            .with_label(first(2), "the comment starts here")
            .with_help("end it with `*/`"),
        Invalid::UnclosedChar => {
            Diagnostic::error("E0107", "this character literal is never closed")
                .with_label(first(1), "")
                .with_help("a character is written `'a'`, and a string `\"text\"`")
        }
        Invalid::Backquote => {
            let quoted = file.text()[span.start as usize + 1..].split(['`', '\n', '\r']).next();
            let help = match quoted.is_some_and(|it| it.contains("${")) {
                true => INTERPOLATION,
                false => "they make a name of an operator, as in reduce(`+`, 0, numbers)",
            };
            Diagnostic::error("E0109", "backquotes must hold an operator")
                .with_label(span, "")
                .with_help(help)
        }
    }
}

fn stray_character(span: Span, found: char, file: &SourceFile) -> Diagnostic {
    let code = format!("U+{:04X}", u32::from(found));
    let error = |message: String| Diagnostic::error("E0102", message).with_label(span, "");
    let unexpected = || error(format!("unexpected character `{found}`"));
    let instead = |plain: &str| unexpected().with_fix(format!("write `{plain}`"), span, plain);
    match found {
        '“' | '”' | '„' => curly_quote(span, ['“', '”', '„'], '"', file),
        '‘' | '’' | '‚' => curly_quote(span, ['‘', '’', '‚'], '\'', file),
        '\0' => error(format!("unexpected null character {code}"))
            .with_help("the file may be binary, or in an encoding other than UTF-8"),
        '\u{AD}' | '\u{200B}'..='\u{200F}' | '\u{202A}'..='\u{202E}' | '\u{2060}'..='\u{2069}' => {
            error(format!("unexpected invisible character {code}")).with_fix("remove it", span, "")
        }
        _ if found.is_control() => {
            error(format!("unexpected control character {code}")).with_fix("remove it", span, "")
        }
        '−' | '–' | '—' => {
            instead("-").with_note(format!("it is the dash {code}, not a minus sign"))
        }
        '×' => instead("*"),
        '÷' => instead("/"),
        '≤' => instead("<="),
        '≥' => instead(">="),
        '≠' => instead("!="),
        '→' => instead("->"),
        '←' => instead("<-"),
        '⇒' => instead("=>"),
        '&' => instead("&&"),
        '\\' => unexpected().with_help("an anonymous function is written `fn(x) => x + 1`"),
        '$' if file.text()[span.end as usize..].starts_with('>') => {
            unexpected().with_help("there is no `<$>`: write `map(f, x)` or `x |. map(f)`")
        }
        '$' if file.text()[span.end as usize..].trim_start().starts_with(['{', '"', '\'']) => {
            unexpected().with_help(INTERPOLATION)
        }
        '$' => unexpected().with_help("`f .| x` applies a function without parentheses"),
        _ if found.is_ascii() => unexpected(),
        _ => error(format!("unexpected character `{found}` ({code})")),
    }
}

/// The fix straightens the closing quote too, if that is on the same line.
fn curly_quote(span: Span, curly: [char; 3], straight: char, file: &SourceFile) -> Diagnostic {
    let line = file.text()[span.end as usize..].split(['\n', '\r']).next().unwrap_or_default();
    let closer = line.match_indices(curly).next().map_or(0, |(at, quote)| at + quote.len());
    let quoted = Span { end: span.end + closer as u32, ..span };
    let plain = file.text()[quoted.range()].replace(curly, straight.encode_utf8(&mut [0; 4]));
    Diagnostic::error("E0102", "a curly quote stands where a straight quote is needed")
        .with_label(span, "word processors and web pages put these in")
        .with_fix(format!("use straight quotes: `{straight}`"), quoted, plain)
}

pub(super) fn stray_comment_end(span: Span) -> Diagnostic {
    Diagnostic::error("E0105", "this `*/` ends no comment")
        .with_label(span, "")
        .with_note("block comments do not nest: the first `*/` has already ended the comment")
        .with_help("to switch off code that has such a comment, put `//` before each line")
}

pub(super) fn unknown_escape(span: Span, text: &str) -> Diagnostic {
    let mut diagnostic =
        Diagnostic::error("E0106", format!("unknown escape `{}`", text.trim_end()));
    diagnostic.help.extend(match text {
        "\\(" => Some(INTERPOLATION.to_owned()),
        "\\{" | "\\}" => Some("a brace needs its backslash only in `$\"…\"`".to_owned()),
        _ => None,
    });
    diagnostic
        .with_label(span, "")
        .with_note(
            "the escapes are \\n \\t \\r \\a \\b \\f \\v \\\\ \\\" \\', codes such as \\27, \\x1b, \\o33\n\
             and \\u{1F989}, and names such as \\ESC",
        )
        .with_fix("write `\\\\` for a backslash", span.before(), "\\")
}

pub(super) fn stray_brace(brace: Span, quote: Span, file: &SourceFile) -> Diagnostic {
    let diagnostic = Diagnostic::error("E0120", "this `}` closes no part of the interpolation")
        .with_label(brace, "");
    if file.line(quote.start) == file.line(brace.start) {
        return diagnostic.with_fix("write `\\}` for the brace itself", brace, "\\}");
    }
    diagnostic
        .with_label(quote, "the string starts here")
        .with_help("write `\\}` for the brace itself, or add the `\"` that ends the string")
}

pub(super) fn unclosed_part(brace: Span, quote: Span) -> Diagnostic {
    Diagnostic::error("E0120", "this part of the interpolation is not closed")
        .with_label(brace, "the part starts here")
        .with_label(Span { end: quote.start + 1, ..quote }, "so this starts a string inside it")
        .with_help("end the part with `}`, or write `\\{` for the brace itself")
}

pub(super) fn doubled_brace(span: Span) -> Diagnostic {
    Diagnostic::error("E0120", "`{{` is no escape in an interpolation")
        .with_label(span, "this starts a part, and a record in it")
        .with_help("the braces themselves are `\\{` and `\\}`")
}

pub(super) fn escaped_quote(span: Span) -> Diagnostic {
    Diagnostic::error("E0102", "unexpected character `\\`")
        .with_label(span, "")
        .with_help("a part is code, so its strings take plain quotes: `$\"{f(\"text\")}\"`")
}

pub(super) fn not_a_code_point(span: Span) -> Diagnostic {
    Diagnostic::error("E0106", "this escape is not a Unicode character")
        .with_label(span, "")
        .with_note("codes go up to 0x10FFFF, without the surrogates 0xD800 to 0xDFFF")
        .with_help("an escape takes all the digits that follow it; `\\u{1b}` shows where it ends")
}

pub(super) fn not_one_character(span: Span, text: &str) -> Diagnostic {
    let inside = &text[1..text.len() - 1];
    let diagnostic = Diagnostic::error("E0107", "a character literal must hold one character")
        .with_label(span, if inside.is_empty() { "this holds none" } else { "this holds several" });
    if inside.contains('"') {
        diagnostic.with_help("a string is written in double quotes")
    } else {
        diagnostic.with_fix("write a string in double quotes", span, format!("\"{inside}\""))
    }
}

pub(super) fn prime_in_name(span: Span) -> Diagnostic {
    Diagnostic::error("E0107", "a name cannot hold `'`")
        .with_label(span, "this starts a character literal")
        .with_help("names are made of letters, digits and `_`, such as `x2` or `next_x`")
}

pub(super) fn malformed_number(span: Span) -> Diagnostic {
    Diagnostic::error("E0108", "this is not a number")
        .with_label(span, "")
        .with_help("numbers look like `42`, `1_000`, `0xff`, `0b101`, `1.5`, `25e-2` or `1.5f`")
        .with_note("a name cannot start with a digit")
}
