//! The REPL.
//!
//! Each entry becomes a module of its own, which imports from earlier ones just the names that it
//! mentions ([`scope`]). So a redefinition leaves earlier definitions as they were, and a line
//! compiles only the entries that it uses. No heap outlives a line: a value is computed again
//! where it is used, and the effects behind `x <- action` are replayed ([`world`]).

mod context;
mod directive;
mod editor;
mod entry;
mod evaluate;
mod input;
mod scope;
mod tape;
mod wording;
mod world;

use std::cell::RefCell;
use std::io::{self, IsTerminal};
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use signal_hook::consts::SIGINT;
use signal_hook::flag;

use self::directive::Directive;
use self::evaluate::Evaluator;
use self::input::{Entries, Piped};
use crate::error::{Error, INTERRUPTED, Result};
use crate::terminal;

pub(crate) fn run(files: &[PathBuf]) -> Result<()> {
    let interrupted = Arc::new(AtomicBool::new(false));
    let evaluator = RefCell::new(Evaluator::new(Arc::clone(&interrupted))?);
    let mut entries = if io::stdin().is_terminal() {
        let version = env!("CARGO_PKG_VERSION");
        terminal::print(format_args!("Coal {version}. Type :help for help, Ctrl-D to leave.\n"))?;
        Entries::new(editor::Editor::new(&evaluator)?)
    } else {
        Entries::new(Piped)
    };
    // Only now, as the editor sets a handler of its own in the place of any other.
    watch_for_ctrl_c(&interrupted).map_err(Error::io("watch for", "Ctrl-C"))?;
    for file in files {
        survive(evaluator.borrow_mut().load_file(file))?;
    }
    while let Some(entry) = entries.next()? {
        interrupted.store(false, Ordering::Relaxed);
        let evaluator = &mut *evaluator.borrow_mut();
        survive(match Directive::parse(&entry) {
            None => evaluator.enter(&entry),
            Some(directive) => directive.and_then(|(it, argument)| it.obey(argument, evaluator)),
        })?;
    }
    Ok(())
}

/// The first Ctrl-C of an entry sets the flag. A second ends the process, as the compiler and one
/// operation on huge numbers never look at it.
fn watch_for_ctrl_c(interrupted: &Arc<AtomicBool>) -> io::Result<()> {
    flag::register_conditional_shutdown(SIGINT, INTERRUPTED.into(), Arc::clone(interrupted))?;
    flag::register(SIGINT, Arc::clone(interrupted)).map(drop)
}

/// Reports an entry's failure. Only `:quit` or the loss of standard output ends the session.
fn survive(outcome: Result<()>) -> Result<()> {
    match outcome {
        Err(end @ Error::Exit(0)) => return Err(end),
        Err(error) => drop(error.report()),
        Ok(()) => {}
    }
    Ok(())
}
