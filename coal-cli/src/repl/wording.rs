//! Takes the modules of entries, which the user never wrote, out of what the compiler says.

use coal_compiler::Diagnostic;

use super::context::ENTRY;

/// A text in which `Repl.Entry3.T` is `T/3`. The compiler qualifies a type only to tell it from
/// another of the same name.
pub(super) fn as_typed(text: &str) -> String {
    let mut pieces = text.split(ENTRY);
    let mut typed = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        let (number, rest) = split_while(piece, |it| it.is_ascii_digit());
        let qualified = rest.strip_prefix('.').unwrap_or_default();
        match split_while(qualified, |it| it.is_alphanumeric() || it == '_') {
            ("", _) => typed.extend(["<entry ", number, ">", rest]),
            (name, rest) => typed.extend([name, "/", number, rest]),
        }
    }
    typed
}

fn split_while(text: &str, test: impl Fn(char) -> bool) -> (&str, &str) {
    text.split_at(text.find(|it| !test(it)).unwrap_or(text.len()))
}

pub(super) fn reword(diagnostic: &mut Diagnostic) {
    // An entry cannot be imported: a name of one that is out of scope has been hidden.
    if diagnostic.fixes.extract_if(.., |fix| fix.title.contains(ENTRY)).count() > 0 {
        diagnostic.notes.push("it went out of scope when another type took its type's name".into());
    }
    diagnostic.help.retain(|help| !help.contains(ENTRY));
    let labels = diagnostic.labels.iter_mut().map(|label| &mut label.message);
    let mut has_namesakes = false;
    for text in labels.chain(&mut diagnostic.notes).chain([&mut diagnostic.message]) {
        let typed = as_typed(text);
        has_namesakes |= typed.matches('/').count() > text.matches('/').count();
        *text = typed;
    }
    if has_namesakes {
        let note = "a number after `/` tells definitions of one name apart; the later is higher";
        diagnostic.notes.push(note.into());
    }
}
