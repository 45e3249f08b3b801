//! Where statements come from, for the call stack that a fault shows.

use std::rc::Rc;

use crate::index::index_type;

index_type!(
    /// An entry of [`Places`].
    PlaceId
);

/// A place remembers at most this many lines: its own, and those of the calls at which it was
/// inlined. Calls further out are forgotten, which keeps the table linear in the program.
const LONGEST_CHAIN: u8 = 8;

/// A line of source.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Line {
    /// The enclosing definition, as `Module.name`.
    pub(crate) definition: Rc<str>,
    /// The module's path with slashes, as `Shop/Stock.coal`, which is the same on any machine.
    pub(crate) file: Rc<str>,
    pub(crate) number: u32,
}

#[derive(Clone, Copy, Debug)]
enum Place {
    Nowhere,
    Line(u32),
    Inlined { inner: PlaceId, call: PlaceId, length: u8 },
}

#[derive(Debug, Default)]
pub(crate) struct Places {
    lines: Vec<Line>,
    places: Vec<Place>,
}

impl Places {
    pub(crate) fn add(&mut self, line: Line) -> PlaceId {
        self.lines.push(line);
        self.push(Place::Line(self.lines.len() as u32 - 1))
    }

    /// A place for code that should add no line to a call stack.
    pub(crate) fn nowhere(&mut self) -> PlaceId {
        self.push(Place::Nowhere)
    }

    /// The place of a statement from `inner` that has been inlined at `call`.
    pub(crate) fn inlined(&mut self, inner: PlaceId, call: PlaceId) -> PlaceId {
        let length = self.length(inner) + self.length(call);
        if self.length(inner) == 0 {
            call
        } else if length > LONGEST_CHAIN || self.length(call) == 0 {
            inner
        } else {
            self.push(Place::Inlined { inner, call, length })
        }
    }

    pub(crate) fn contains(&self, place: PlaceId) -> bool {
        place.index() < self.places.len()
    }

    /// The innermost line.
    pub(crate) fn line(&self, place: PlaceId) -> &Line {
        match self.places[place.index()] {
            Place::Nowhere => unreachable!("only the optimiser makes code without a line"),
            Place::Line(line) => &self.lines[line as usize],
            Place::Inlined { inner, .. } => self.line(inner),
        }
    }

    /// Shows `visit` the lines that a place stands for, outermost call first.
    pub(crate) fn for_each_line(&self, place: PlaceId, visit: &mut impl FnMut(&Line)) {
        match self.places[place.index()] {
            Place::Nowhere => {}
            Place::Line(line) => visit(&self.lines[line as usize]),
            Place::Inlined { inner, call, .. } => {
                self.for_each_line(call, visit);
                self.for_each_line(inner, visit);
            }
        }
    }

    fn length(&self, place: PlaceId) -> u8 {
        match self.places[place.index()] {
            Place::Nowhere => 0,
            Place::Line(_) => 1,
            Place::Inlined { length, .. } => length,
        }
    }

    fn push(&mut self, place: Place) -> PlaceId {
        self.places.push(place);
        PlaceId::new(self.places.len() - 1)
    }
}
