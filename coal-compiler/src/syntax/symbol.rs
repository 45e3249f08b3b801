//! Interned names.

use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::{LazyLock, Mutex, PoisonError};

use hashbrown::HashMap;

/// A name that is copied, tested for equality and hashed as one pointer.
///
/// Each distinct name is stored once for the life of the process, so symbols need no context
/// and outlive any one compilation. They are ordered by their text, the same on every run.
#[derive(Clone, Copy)]
pub(crate) struct Symbol(&'static &'static str);

/// Room for the names of a small program, so that compiling one need not grow the table.
const EXPECTED_SYMBOLS: usize = 1024;

static SYMBOLS: LazyLock<Mutex<HashMap<&'static str, Symbol>>> =
    LazyLock::new(|| Mutex::new(HashMap::with_capacity(EXPECTED_SYMBOLS)));

impl Symbol {
    pub(crate) fn new(text: &str) -> Self {
        let mut symbols = SYMBOLS.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(&symbol) = symbols.get(text) {
            return symbol;
        }
        let text: &'static str = Box::leak(text.into());
        let symbol = Symbol(Box::leak(Box::new(text)));
        symbols.insert(text, symbol);
        symbol
    }

    pub(crate) fn as_str(self) -> &'static str {
        self.0
    }
}

impl PartialEq for Symbol {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self.0, other.0)
    }
}

impl Eq for Symbol {}

impl Hash for Symbol {
    fn hash<H: Hasher>(&self, state: &mut H) {
        std::ptr::hash(self.0, state);
    }
}

impl Ord for Symbol {
    fn cmp(&self, other: &Self) -> Ordering {
        self.as_str().cmp(other.as_str())
    }
}

impl PartialOrd for Symbol {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Display for Symbol {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.as_str())
    }
}

impl fmt::Debug for Symbol {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Debug::fmt(self.as_str(), f)
    }
}
