//! Trying a fix before it is offered.
//!
//! A stage proposes a [`Fix`] from what it sees at one place. Whether a similar name has the right
//! type, or an import leads to a cycle, shows only when the edited program is checked. That check
//! may also call for a further edit, which then becomes part of the fix:
//!
//! ```text
//! putStrLn(a); putStrLn(b)                an unknown name is reported only once
//! println_string(a); putStrLn(b)          so the second is corrected too
//! println_string(a); println_string(b)    and the name that was written is imported
//! ```

use crate::diagnostic::{Diagnostic, Fix, Tag};
use crate::edit::line_ending;
use crate::format::format;
use crate::source::{FileId, SourceFile, Sources, Span};

/// How often the program is checked for the fixes of one diagnostic.
const MOST_CHECKS: usize = 64;

/// A file and its program's diagnostics, against which fixes to that file are tried.
#[derive(Debug)]
#[non_exhaustive]
pub struct FixTrial {
    file: FileId,
    text: String,
    is_formatted: bool,
    errors: Vec<Known>,
}

/// What an error is known by after an edit, which may change its wording: its code, and the empty
/// span at its start.
type Known = (&'static str, Option<Span>);

fn known(error: &Diagnostic) -> Known {
    (error.code, error.span().map(Span::before))
}

/// A text on the way to a mended one.
#[derive(Clone)]
struct Draft {
    text: String,
    /// The program's other errors, at their places in this text.
    others: Vec<Known>,
    /// What the edits so far have written.
    written: Vec<Span>,
}

impl Draft {
    fn apply(&mut self, Fix { span, replacement, .. }: &Fix) {
        self.text.replace_range(span.range(), replacement);
        let end = span.start + replacement.len() as u32;
        let places = self.others.iter_mut().filter_map(|it| it.1.as_mut()).chain(&mut self.written);
        for place in places.filter(|it| it.file == span.file && it.start >= span.end) {
            (place.start, place.end) = (place.start - span.end + end, place.end - span.end + end);
        }
        self.written.push(Span { end, ..*span });
    }

    fn has_written(&self, error: &Diagnostic) -> bool {
        error.span().is_some_and(|span| self.written.iter().any(|it| it.contains(span)))
    }
}

/// The search for the edits that mend one diagnostic.
struct Search<'a> {
    diagnostic: &'a Diagnostic,
    check: &'a mut dyn FnMut(&str) -> Vec<Diagnostic>,
    checks_left: usize,
}

impl Search<'_> {
    /// The text after `fix` and the edits that it calls for. `first` is the fix that is on trial.
    fn mended(&mut self, mut draft: Draft, fix: &Fix, first: &Fix) -> Option<String> {
        self.checks_left = self.checks_left.checked_sub(1)?;
        draft.apply(fix);
        let after = (self.check)(&draft.text);
        let mut errors =
            after.iter().filter(|it| it.is_error() && !draft.others.contains(&known(it)));
        let Some(error) = errors.find(|it| !self.was_hidden(it, &draft)) else {
            return Some(draft.text);
        };
        let is_called_for = |next: &&Fix| match error.tag() {
            // Only an import will do: a name that is similar to a similar name is no correction.
            Some(Tag::UnknownName) if draft.has_written(error) => Some(next.span) != error.span(),
            _ => error.message == self.diagnostic.message && next.title == first.title,
        };
        let in_file = error.fixes.iter().filter(|next| next.span.file == first.span.file);
        let next: Vec<_> = in_file.filter(is_called_for).collect();
        next.into_iter().find_map(|next| self.mended(draft.clone(), next, first))
    }

    /// Whether a new error is a second fault, of which the compiler kept quiet because of the first.
    fn was_hidden(&self, error: &Diagnostic, draft: &Draft) -> bool {
        self.diagnostic.is_error()
            && matches!(error.tag(), Some(Tag::UnknownName | Tag::MissingClauses))
            && error.message != self.diagnostic.message
            && !draft.has_written(error)
    }
}

/// `text` in the standard style, with the line ends and the byte-order mark of `model`.
fn formatted(text: &str, model: &str) -> Option<String> {
    let mut sources = Sources::default();
    let file = sources.add("", text.as_bytes());
    let mark = if model.starts_with('\u{FEFF}') { "\u{FEFF}" } else { "" };
    Some(mark.to_owned() + &format(&sources[file]).ok()?.replace('\n', line_ending(model)))
}

impl FixTrial {
    /// `diagnostics` are those of the whole program that the file is in.
    pub fn new(file: &SourceFile, diagnostics: &[Diagnostic]) -> Self {
        let text = file.text().to_owned();
        let is_formatted = formatted(&text, &text).as_ref() == Some(&text);
        let errors = diagnostics.iter().filter(|it| it.is_error()).map(known).collect();
        Self { file: file.id(), text, is_formatted, errors }
    }

    /// Those of a diagnostic's fixes that mend it and cause no error. If the file is formatted,
    /// they keep it so.
    ///
    /// `check` gives the program's diagnostics for another text of the file, from the same session.
    pub fn sound_fixes(
        &self,
        diagnostic: &Diagnostic,
        mut check: impl FnMut(&str) -> Vec<Diagnostic>,
    ) -> Vec<Fix> {
        let others = self.errors.iter().copied().filter(|&it| it != known(diagnostic)).collect();
        let draft = Draft { text: self.text.clone(), others, written: Vec::new() };
        let mut search = Search { diagnostic, check: &mut check, checks_left: MOST_CHECKS };
        let sound = |fix: &Fix| {
            let mut text = search.mended(draft.clone(), fix, fix)?;
            if self.is_formatted {
                text = formatted(&text, &self.text)?;
            }
            Some(self.fix_that_gives(&text, &fix.title))
        };
        diagnostic.fixes.iter().filter(|fix| fix.span.file == self.file).filter_map(sound).collect()
    }

    /// The smallest edit that turns the file into `text`. It splits no `\r\n`, since an editor has
    /// no position there.
    fn fix_that_gives(&self, text: &str, title: &str) -> Fix {
        let shared = |(old, new): (char, char)| (old == new).then_some(old.len_utf8());
        let mut start: usize = self.text.chars().zip(text.chars()).map_while(shared).sum();
        start -= usize::from(text[..start].ends_with('\r'));
        let (old, new) = (&self.text[start..], &text[start..]);
        let mut kept: usize = old.chars().rev().zip(new.chars().rev()).map_while(shared).sum();
        kept -= usize::from(kept > 0 && old[..old.len() - kept].ends_with('\r'));
        let end = self.text.len() - kept;
        Fix {
            title: title.to_owned(),
            span: Span { file: self.file, start: start as u32, end: end as u32 },
            replacement: new[..new.len() - kept].to_owned(),
        }
    }
}
