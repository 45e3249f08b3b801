//! Diagnostics as values, and their rendering for people and for tools.
//!
//! Each stage has an enum of its problems, and one file that turns them into [`Diagnostic`]s.
//! Codes are stable, and each has a section in `errors.md`:
//!
//! | codes | subject |
//! |---|---|
//! | `E01xx` | source text and syntax |
//! | `E02xx` | modules and names |
//! | `E03xx` | types |
//! | `E04xx` | traits |
//! | `E05xx` | patterns |
//! | `E06xx` | recursion and totality |
//! | `E07xx` | limits |
//! | `H0xxx` | hints |
//! | `W0xxx` | warnings |

mod excerpt;
pub(crate) mod phrase;
mod render;
mod tag;

pub use self::tag::Tag;
use crate::source::Span;

/// How many diagnostics a person is shown. Looking for advice is slow, so later ones get none.
pub(crate) const MOST_SHOWN: usize = 100;

/// Whether a diagnostic rejects the program.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Severity {
    /// The program is rejected.
    Error,
    /// The program is accepted, but probably not what was meant.
    Warning,
    /// The code is legal, but likely a mistake. A hint never fails a build, and is given only
    /// under [`Options::hints`](crate::Options::hints).
    Hint,
}

/// A piece of source that a diagnostic points at.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Label {
    /// The place.
    pub span: Span,
    /// What to say there. May be empty.
    pub message: String,
}

/// An edit that is likely to mend a problem. It follows the file's indentation and line ends.
/// [`FixTrial`](crate::FixTrial) finds out whether the program is then accepted.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Fix {
    /// What the edit does, as an instruction: "import `map` from `List`".
    pub title: String,
    /// The text to replace; empty for an insertion.
    pub span: Span,
    /// The new text.
    pub replacement: String,
}

/// An error, a warning or a hint about a program.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Diagnostic {
    /// Whether the program is rejected.
    pub severity: Severity,
    /// The stable code, such as `E0301`.
    pub code: &'static str,
    /// One line that names the problem.
    pub message: String,
    /// The places involved. The first is where the problem is; the others explain it.
    pub labels: Vec<Label>,
    /// Facts that explain the problem. Each may have several lines.
    pub notes: Vec<String>,
    /// Advice on what to write instead. Each may have several lines.
    pub help: Vec<String>,
    /// Alternative edits, each of which would mend the problem.
    pub fixes: Vec<Fix>,
    pub(crate) tag: Option<Tag>,
}

impl Diagnostic {
    pub(crate) fn error(code: &'static str, message: impl Into<String>) -> Self {
        Self {
            severity: Severity::Error,
            code,
            message: message.into(),
            labels: Vec::new(),
            notes: Vec::new(),
            help: Vec::new(),
            fixes: Vec::new(),
            tag: None,
        }
    }

    pub(crate) fn warning(code: &'static str, message: impl Into<String>) -> Self {
        Self { severity: Severity::Warning, ..Self::error(code, message) }
    }

    pub(crate) fn with_tag(self, tag: Tag) -> Self {
        Self { tag: Some(tag), ..self }
    }

    pub(crate) fn hint(code: &'static str, message: impl Into<String>) -> Self {
        Self { severity: Severity::Hint, ..Self::error(code, message) }
    }

    /// Adds a label. The first one added is the primary one.
    pub(crate) fn with_label(mut self, span: Span, message: impl Into<String>) -> Self {
        self.labels.push(Label { span, message: message.into() });
        self
    }

    pub(crate) fn with_note(mut self, note: impl Into<String>) -> Self {
        self.notes.push(note.into());
        self
    }

    pub(crate) fn with_help(mut self, help: impl Into<String>) -> Self {
        self.help.push(help.into());
        self
    }

    /// Adds a fix. Its title is shown as a line of help, so it needs no `with_help` beside it.
    pub(crate) fn with_fix(
        mut self,
        title: impl Into<String>,
        span: Span,
        replacement: impl Into<String>,
    ) -> Self {
        self.fixes.push(Fix { title: title.into(), span, replacement: replacement.into() });
        self
    }

    /// Offers a hole in place of what stands at `span`.
    pub(crate) fn with_hole(self, span: Span) -> Self {
        self.with_fix("for a value that is not written yet, write the hole `?`", span, "?")
    }

    /// Offers a name to put at `span`, if there is one.
    pub(crate) fn with_similar(self, span: Span, similar: Option<impl std::fmt::Display>) -> Self {
        match similar {
            Some(name) => self.with_fix(format!("did you mean `{name}`?"), span, name.to_string()),
            None => self,
        }
    }

    /// What sort of problem this is, if it is one that tools treat specially.
    pub fn tag(&self) -> Option<Tag> {
        self.tag
    }

    /// Where the problem is, unless it concerns no place in particular.
    pub fn span(&self) -> Option<Span> {
        self.labels.first().map(|label| label.span)
    }

    /// Makes a warning an error, as `--deny-warnings` does. A hint stays as it is.
    pub fn deny_warning(&mut self) {
        if self.severity == Severity::Warning {
            self.severity = Severity::Error;
        }
    }

    /// Whether this rejects the program.
    pub fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }
}
