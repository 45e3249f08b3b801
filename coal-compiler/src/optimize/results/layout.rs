//! How the values of one type lie in several variables.

use std::ops::Range;

use hashbrown::HashMap;
use smallvec::SmallVec;

/// The layout of each web that is to change, by the web's number.
pub(super) type Layouts = HashMap<usize, Layout>;

/// The parts are the tag, unless there is only one constructor, and then the fields of each
/// constructor in turn. `Ok(x) | Err(e)` has the parts `tag, x, e`.
#[derive(Clone, Debug, Default)]
pub(super) struct Layout {
    /// The number of fields for each tag.
    pub(super) counts: SmallVec<[u32; 4]>,
}

impl Layout {
    pub(super) fn has_tag(&self) -> bool {
        self.counts.len() > 1
    }

    pub(super) fn width(&self) -> usize {
        self.start(self.counts.len())
    }

    /// Which of the parts are this constructor's fields.
    pub(super) fn fields(&self, tag: u32) -> Range<usize> {
        self.start(tag as usize)..self.start(tag as usize + 1)
    }

    /// The tag of the only constructor with so many fields.
    pub(super) fn only_tag_with(&self, count: u32) -> Option<u32> {
        let mut tags = (0..).zip(&self.counts).filter(|&(_, &own)| own == count);
        tags.next().filter(|_| tags.next().is_none()).map(|(tag, _)| tag)
    }

    fn start(&self, tag: usize) -> usize {
        usize::from(self.has_tag()) + self.counts[..tag].iter().sum::<u32>() as usize
    }
}
