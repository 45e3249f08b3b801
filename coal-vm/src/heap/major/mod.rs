//! The major collection: marks the old generation and slides it together, in place. It follows a
//! minor collection, whose survivors count as roots.
//!
//! 1. [`mark`]. A [`bitmap`] has a bit for each word, which is set for every word of a live object.
//! 2. [`prefix`]. The oldest objects mostly live on, and stay where they are.
//! 3. [`slide`]. One pass over the other live objects updates their pointers and moves them down.
//!    An object's new position follows from the number of set bits before it.
//!
//! ```text
//! before   A A x x x B B B x C C      x is garbage
//! bitmap   1 1 0 0 0 1 1 1 0 1 1      2 bits are set before B, and 5 before C
//! after    A A B B B C C
//! ```
//!
//! So there is no need for forwarding pointers or for a second space. And since only the bitmap
//! tells where objects are, garbage that stays behind is never read again.

mod bitmap;
mod mark;
mod prefix;
mod slide;

use bitmap::Bitmap;
use mark::Marker;
use prefix::Prefix;
use slide::Slide;

use super::budget::COLLECTION_TABLES;
use super::sizing::Census;
use super::{Header, Heap, Roots, Scope, WORD, slots};
use crate::platform;
use crate::stop::Stop;
use crate::value::{Value, Word};

/// Unless `is_thorough`, a little garbage is left where it is, and so are gaps for large objects.
pub(super) fn collect(
    heap: &mut Heap,
    roots: &mut impl Roots,
    is_thorough: bool,
) -> Result<Census, Stop> {
    let space = heap.old_start..heap.old_top.get();
    if !platform::can_allocate(COLLECTION_TABLES.of(space.len())) {
        return Err(Stop::MemoryRefused);
    }
    let mut marker = Marker::new(Bitmap::new(space), heap.room());
    // SAFETY: roots hold current values.
    visit_roots(heap, roots, &mut |root| unsafe { marker.add_root(*root) });
    let (marks, cards, census) = marker.finish();
    let remembered = heap.remembered.get_mut();
    remembered.retain(|&slot| marks.index(slot as usize).is_none_or(|word| marks.is_set(word)));

    let demand = heap.gaps.get_mut().take_demand();
    let prefix = match is_thorough {
        true => Prefix::without_garbage(&marks),
        false => Prefix::longest(&marks, census.live / WORD, demand),
    };
    let slide = Slide::plan(&marks, prefix.end);
    heap.gaps.get_mut().offer(prefix.gaps);
    heap.old_top.set(slide.top());
    if slide.moves_anything() {
        for slot in remembered {
            *slot = slide.destination(*slot as usize) as *mut Value;
        }
        // SAFETY: each root has been marked and is visited once, and the objects move next.
        visit_roots(heap, roots, &mut |root| unsafe { slide.update(root) });
        // SAFETY: the marks and cards are those of the old generation as it is.
        unsafe { slide.run(&cards) };
    }
    Ok(census)
}

fn visit_roots(heap: &mut Heap, roots: &mut impl Roots, visit: &mut impl FnMut(&mut Value)) {
    roots.visit(Scope::Whole, visit);
    heap.globals.iter().for_each(|global| {
        let mut value = global.get();
        visit(&mut value);
        global.set(value);
    });
    let mut survivor = heap.survivors.start as *mut Word;
    while (survivor as usize) < heap.survivors.end {
        // SAFETY: the minor collection has just laid these objects in a row.
        unsafe {
            slots(survivor).iter_mut().for_each(&mut *visit);
            survivor = survivor.add(1 + Header(*survivor).size());
        }
    }
}
