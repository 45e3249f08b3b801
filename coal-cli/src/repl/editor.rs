//! Lines from a terminal, with editing, history and completion.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::io;
use std::path::PathBuf;

use rustyline::completion::{Completer, FilenameCompleter, Pair};
use rustyline::error::ReadlineError;
use rustyline::history::FileHistory;
use rustyline::{CompletionType, Config};

use super::directive::Directive;
use super::evaluate::Evaluator;
use super::input::{Line, Lines, outline};
use crate::error::{Error, Result};
use crate::files;

const MOST_HISTORY_LINES: usize = 1000;

pub(super) struct Editor<'a> {
    editor: rustyline::Editor<Completion<'a>, FileHistory>,
    history: Option<PathBuf>,
    /// The lines of a pasted text that are still to come.
    pasted: VecDeque<String>,
}

impl<'a> Editor<'a> {
    pub(super) fn new(evaluator: &'a RefCell<Evaluator>) -> Result<Self> {
        let config = Config::builder().max_history_size(MOST_HISTORY_LINES).map_err(unreadable)?;
        let config = config.auto_add_history(true).completion_type(CompletionType::List).build();
        let mut editor = rustyline::Editor::with_config(config).map_err(unreadable)?;
        editor.set_helper(Some(Completion(evaluator)));
        // History is a convenience: without a place for it, the session works all the same.
        let folder = files::user_folder("XDG_STATE_HOME", ".local/state");
        let history = folder
            .map(|it| it.join("history"))
            .filter(|file| files::create_folder_for(file).is_ok());
        let _ = history.as_ref().map(|file| editor.load_history(file));
        Ok(Editor { editor, history, pasted: VecDeque::new() })
    }
}

impl Lines for Editor<'_> {
    fn read(&mut self, is_continuation: bool) -> Result<Line> {
        if let Some(line) = self.pasted.pop_front() {
            return Ok(Line::Text(line));
        }
        match self.editor.readline(if is_continuation { "  ... " } else { "coal> " }) {
            Ok(text) => {
                let _ = self.history.as_ref().map(|file| self.editor.append_history(file));
                // A pasted text is one entry if it can be, and is otherwise taken line by line.
                if text.contains('\n') && outline(&text).0.form.is_err() {
                    self.pasted.extend(text.lines().map(String::from));
                }
                Ok(Line::Text(self.pasted.pop_front().unwrap_or(text)))
            }
            Err(ReadlineError::Interrupted) => Ok(Line::Cancel),
            Err(ReadlineError::Io(error)) if error.kind() == io::ErrorKind::InvalidData => {
                Ok(Line::Cancel)
            }
            Err(ReadlineError::Eof) => Ok(Line::End),
            Err(error) => Err(unreadable(error)),
        }
    }
}

fn unreadable(error: ReadlineError) -> Error {
    Error::io("read", "the terminal")(io::Error::other(error))
}

struct Completion<'a>(&'a RefCell<Evaluator>);

impl Completer for Completion<'_> {
    type Candidate = Pair;

    fn complete(
        &self,
        line: &str,
        cursor: usize,
        _: &rustyline::Context<'_>,
    ) -> rustyline::Result<(usize, Vec<Pair>)> {
        let before = &line[..cursor];
        let start = before.trim_end_matches(|c: char| c.is_alphanumeric() || c == '_').len();
        let mut names = match Directive::parse(before) {
            Some(_) if before[..start].trim_start() == ":" => {
                Directive::names().map(str::to_owned).collect()
            }
            Some(Ok((Directive::Load, _))) => {
                return FilenameCompleter::new().complete_path(line, cursor);
            }
            Some(Ok((_, argument))) => self.0.borrow_mut().completions(argument),
            Some(Err(_)) => Vec::new(),
            None => self.0.borrow_mut().completions(before),
        };
        names.retain(|name| name.starts_with(&before[start..]));
        names.sort();
        names.dedup();
        let pair = |name: String| Pair { display: name.clone(), replacement: name };
        Ok((start, names.into_iter().map(pair).collect()))
    }
}

impl rustyline::hint::Hinter for Completion<'_> {
    type Hint = String;
}
impl rustyline::highlight::Highlighter for Completion<'_> {}
impl rustyline::validate::Validator for Completion<'_> {}
impl rustyline::Helper for Completion<'_> {}
