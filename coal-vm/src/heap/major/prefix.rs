//! Chooses the *prefix*: the part at the start of the old generation that stays where it is.
//!
//! To free one dead word, all that lies above it has to move. So a little garbage is left among the
//! objects of the prefix, and so are [gaps](crate::heap::gaps) that large objects are likely to fill.
//!
//! ```text
//! A A A A x A A A A x x x x x x x B B B B B B x x C x x x D
//!         ^ left    ^ a gap                   ^ the end of the prefix: only C and D move
//! ```

use std::ops::Range;

use super::bitmap::Bitmap;
use crate::heap::gaps::Demand;
use crate::heap::{Share, WORD};

/// The most garbage in the prefix besides its gaps, as a share of what lives there.
const TOLERATED_GARBAGE: Share = Share::one_in(16);

pub(super) struct Prefix {
    /// The first word after it, which is not marked.
    pub(super) end: usize,
    /// The addresses of its gaps.
    pub(super) gaps: Vec<Range<usize>>,
}

impl Prefix {
    pub(super) fn without_garbage(marks: &Bitmap) -> Self {
        Self { end: marks.next_clear(0), gaps: Vec::new() }
    }

    /// The longest prefix whose garbage can be tolerated, when `all_live` words are marked.
    pub(super) fn longest(marks: &Bitmap, all_live: usize, mut demand: Demand) -> Self {
        let Self { mut end, mut gaps } = Self::without_garbage(marks);
        let (mut dead, mut live, mut garbage) = (end, end, 0);
        while garbage <= TOLERATED_GARBAGE.of(all_live)
            && let Some(run) = marks.next_set(dead)
        {
            if demand.takes((run - dead) * WORD) {
                gaps.push(marks.address(dead) as usize..marks.address(run) as usize);
            } else {
                garbage += run - dead;
            }
            dead = marks.next_clear(run);
            live += dead - run;
            if garbage <= TOLERATED_GARBAGE.of(live) {
                end = dead;
            }
        }
        gaps.retain(|gap| gap.start < marks.address(end) as usize);
        Self { end, gaps }
    }
}
