//! What remains to be done to match one clause.

use smallvec::SmallVec;

use crate::ir::Atom;
use crate::model::tree::{Body, LocalId, PatternId, PatternKind, RouteId, UseId};
use crate::model::{ConstructorId, Ty};
use crate::syntax::Symbol;

/// A row with more bindings than this is not copied for each alternative of an `or`, as the work
/// would be their product.
const MOST_COPIED_BINDINGS: usize = 8;

/// A part of the subject, by which rows recognise that they test the same thing. The number says
/// which opened value it is a part of, and is 0 for the subjects themselves.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Column {
    Position(u32, usize),
    Label(u32, Symbol),
}

/// How to get a part from the value that holds it.
#[derive(Clone, Copy)]
pub(super) enum Access {
    Whole,
    /// The subject's tuple, which has not been built.
    Tuple,
    Field {
        index: u32,
        count: u32,
        product: bool,
    },
    Predecessor,
    Label(Symbol, Ty),
    /// The fields that this record pattern does not name.
    Rest(PatternId),
}

/// A part of the subject that has not been read yet.
#[derive(Clone, Copy)]
pub(super) struct Source {
    pub(super) column: Column,
    pub(super) holder: Atom,
    pub(super) access: Access,
}

impl Source {
    pub(super) const TUPLE: Self =
        Self { column: Column::Position(0, 0), holder: Atom::UNIT, access: Access::Tuple };

    pub(super) fn root(position: usize, value: Atom) -> Self {
        Self { column: Column::Position(0, position), holder: value, access: Access::Whole }
    }
}

/// A pattern; for a list pattern, without its first `skip` elements.
#[derive(Clone, Copy)]
pub(super) struct Part {
    pub(super) id: PatternId,
    pub(super) skip: usize,
}

impl From<PatternId> for Part {
    fn from(id: PatternId) -> Self {
        Self { id, skip: 0 }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Item {
    pub(super) source: Source,
    pub(super) part: Part,
}

#[derive(Clone, Copy)]
pub(super) struct Binding {
    pub(super) local: LocalId,
    pub(super) source: Source,
    pub(super) mode: Mode,
}

/// What a name stands for, given its part of the subject.
#[derive(Clone, Copy)]
pub(super) enum Mode {
    Plain,
    /// `@local`: the result of the fold that it names, or else of the one that it is in. With a
    /// route, it is `@*local`.
    Folded(Option<UseId>, Option<RouteId>),
    /// The part is a value or a thunk, as the alternatives of an `or` bind the name differently.
    Forced,
}

#[derive(Clone)]
pub(super) struct Row {
    pub(super) clause: usize,
    pub(super) is_guarded: bool,
    /// What is still to be tested or taken apart, the next one last.
    pub(super) items: Vec<Item>,
    pub(super) bindings: Vec<Binding>,
}

impl Row {
    pub(super) fn new(clause: usize, is_guarded: bool) -> Self {
        Self { clause, is_guarded, items: Vec::new(), bindings: Vec::new() }
    }

    pub(super) fn is_done(&self) -> bool {
        self.items.is_empty()
    }

    /// What it costs to copy this row.
    pub(super) fn size(&self) -> usize {
        1 + self.items.len() + self.bindings.len()
    }

    /// Whether its alternatives can each be a row without repeating any work.
    pub(super) fn can_split(&self) -> bool {
        self.items.len() == 1 && self.bindings.len() <= MOST_COPIED_BINDINGS && !self.is_guarded
    }

    /// The bindings in an order that all rows of one clause share.
    pub(super) fn sorted_bindings(&self) -> SmallVec<[Binding; 4]> {
        let mut bindings = SmallVec::from_slice(&self.bindings);
        bindings.sort_unstable_by_key(|binding: &Binding| binding.local);
        bindings
    }

    /// Notes the names that a pattern gives to `source`, and makes the rest of it the next item.
    pub(super) fn add(&mut self, body: &Body, source: Source, mut part: Part) {
        let mut name = |local, mode| self.bindings.push(Binding { local, source, mode });
        loop {
            match body.patterns[part.id].kind {
                PatternKind::Wildcard | PatternKind::Constructor(ConstructorId::UNIT, _) => return,
                PatternKind::Bind(local) => return name(local, Mode::Plain),
                PatternKind::Recurse(local, fold, route) => {
                    return name(local, Mode::Folded(fold, route));
                }
                PatternKind::As(inner, local) => {
                    name(local, Mode::Plain);
                    part = inner.into();
                }
                PatternKind::List(ref heads, Some(tail)) if part.skip == heads.len() => {
                    part = tail.into();
                }
                _ => return self.items.push(Item { source, part }),
            }
        }
    }
}
