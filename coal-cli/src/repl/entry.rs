//! An entry while it is being read: which lines belong to it, and when it is finished.

use coal_compiler::outline::Progress;

use super::directive::Directive;
use super::input::outline;

/// An entry of up to this many bytes is parsed after each line. For a longer one that would take
/// quadratic time, so while it is open it is parsed only when it has doubled.
const SHORT: usize = 2000;

pub(super) struct Entry {
    pub(super) text: String,
    progress: Progress,
    /// The brackets, and the string or comment, that are open at its end.
    still_open: String,
    /// Its length when it was last parsed.
    parsed: usize,
}

impl Default for Entry {
    fn default() -> Self {
        let (text, still_open) = Default::default();
        Entry { text, progress: Progress::Complete, still_open, parsed: 0 }
    }
}

impl Entry {
    pub(super) fn is_finished(&self) -> bool {
        self.progress == Progress::Complete && !self.text.is_empty()
    }

    pub(super) fn push(&mut self, line: &str) {
        self.text.extend([if self.text.is_empty() { "" } else { "\n" }, line]);
        if (SHORT..2 * self.parsed).contains(&self.text.len()) && !self.still_open.is_empty() {
            self.still_open = outline(&format!("{}\n{line}", self.still_open)).0.still_open;
            if !self.still_open.is_empty() {
                return;
            }
        }
        let (outline, _) = outline(code(&self.text));
        (self.progress, self.still_open) = (outline.progress, outline.still_open);
        self.parsed = self.text.len();
    }

    /// Whether a line belongs to this entry, which is not finished.
    pub(super) fn takes(&self, line: &str) -> bool {
        let is_in_text = self.still_open.ends_with(['"', '*']);
        let is_command = line.starts_with(':') && matches!(Directive::parse(line), Some(Ok(_)));
        match self.progress {
            _ if is_command && !is_in_text => false,
            Progress::Open => true,
            Progress::Broken => self.looks_continued_by(line) || self.is_mended_by(line),
            _ if line.trim().is_empty() => false,
            Progress::MayContinue => line.starts_with('|') || is_indented(line),
            _ => true,
        }
    }

    /// After a syntax error the closing bracket may never come. But if the entry ended at once, the
    /// rest of a pasted block would run line by line. So the layout says where it ends.
    fn looks_continued_by(&self, line: &str) -> bool {
        let previous = self.text.rsplit_once('\n').map(|(_, last)| last);
        if line.trim().is_empty() {
            return previous.is_some_and(|it| is_indented(it) && !it.trim().is_empty());
        }
        let is_block_flush = previous.is_some_and(|it| !it.is_empty() && !is_indented(it));
        is_block_flush || is_indented(line) || line.starts_with([')', ']', '}', '|', ','])
    }

    /// `(a, _,` is a wrong expression, until a line `b) <- action` shows it to be a pattern.
    fn is_mended_by(&self, line: &str) -> bool {
        let (outline, _) = outline(&format!("{}\n{line}", code(&self.text)));
        outline.form.is_ok() || matches!(outline.progress, Progress::Open | Progress::CutShort)
    }
}

/// The part of an entry that is Coal.
fn code(entry: &str) -> &str {
    match Directive::parse(entry) {
        None => entry,
        Some(Ok((Directive::Type, expression))) => expression,
        Some(_) => "",
    }
}

fn is_indented(line: &str) -> bool {
    line.starts_with([' ', '\t'])
}
