//! Splits printed code into words, so that names can be found and respelled but text is left alone.

/// A word, a quoted literal, the text of an interpolation up to a part, or one other character.
pub(super) struct Token<'a> {
    pub(super) text: &'a str,
    /// Whether it is a word that would need an import if another module declared it. The name of a
    /// method that an instance defines is not.
    pub(super) is_use: bool,
}

pub(super) fn tokens(text: &str) -> Vec<Token<'_>> {
    let is_letter = |c: char| c.is_alphanumeric() || c == '_';
    let (mut tokens, mut start) = (Vec::new(), 0);
    // For each brace that is open, whether it began a part of an interpolation.
    let mut braces = Vec::new();
    while let Some(first) = text[start..].chars().next() {
        let (before, rest) = text.split_at(start);
        let is_text = match first {
            '"' => before.ends_with('$'),
            '}' => braces.pop() == Some(true),
            _ => false,
        };
        let length = match first {
            _ if is_text => quoted_length(rest, &['"', '{']),
            '"' | '\'' => quoted_length(rest, &[first]),
            _ if is_letter(first) => rest.find(|c| !is_letter(c)).unwrap_or(rest.len()),
            _ => first.len_utf8(),
        };
        braces.extend(rest[..length].ends_with('{').then_some(is_text));
        let is_defined =
            first.is_lowercase() && ["fun ", "let "].iter().any(|it| before.ends_with(it));
        let is_use = is_letter(first) && !is_defined;
        tokens.push(Token { text: &rest[..length], is_use });
        start += length;
    }
    tokens
}

/// The length of a text from its opening mark to the first of `ends` that is not in an escape.
fn quoted_length(text: &str, ends: &[char]) -> usize {
    let mut chars = text.char_indices().skip(1);
    while let Some((at, c)) = chars.next() {
        if ends.contains(&c) {
            return at + 1;
        }
        if c == '\\' && chars.next().is_some_and(|(_, escaped)| escaped == 'u') {
            chars.find(|&(_, c)| c == '}');
        }
    }
    unreachable!("a literal is closed")
}
