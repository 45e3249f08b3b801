//! The compiled expressions of a run, found by their text.

use hashbrown::HashTable;
use rapidhash::v3::rapidhash_v3;

use super::compile::{Failure, Regex};
use crate::heap::{Heap, Share};
use crate::stop::Stop;

/// Expressions are dropped once they take more than this many bytes, or this share of the limit.
const MOST_BYTES: usize = 64 << 20;
const CACHE_IN_BUDGET: Share = Share::one_in(8);

#[derive(Default)]
pub(crate) struct Cache {
    entries: HashTable<Box<Entry>>,
    /// The sum of the entries' bytes, which the heap counts toward the memory limit.
    bytes: usize,
}

struct Entry {
    pattern: Box<str>,
    regex: Regex,
    bytes: usize,
}

impl Cache {
    /// Does something with an expression, which is compiled unless it is at hand.
    pub(crate) fn with<T>(
        &mut self,
        pattern: &str,
        heap: &Heap,
        action: impl FnOnce(&mut Regex) -> Result<T, Stop>,
    ) -> Result<Result<T, Failure>, Stop> {
        let hash = rapidhash_v3(pattern.as_bytes());
        let entry = match self.entries.find_mut(hash, |entry| *entry.pattern == *pattern) {
            Some(entry) => entry,
            None => {
                let regex = match Regex::compile(pattern, heap)? {
                    Ok(regex) => regex,
                    Err(failure) => return Ok(Err(failure)),
                };
                let entry = Box::new(Entry { pattern: pattern.into(), regex, bytes: 0 });
                let rehash = |entry: &Entry| rapidhash_v3(entry.pattern.as_bytes());
                self.entries.insert_unique(hash, entry, |entry| rehash(entry)).into_mut()
            }
        };
        entry.recount(&mut self.bytes, heap);
        let result =
            heap.require(entry.regex.most_growth()).and_then(|()| action(&mut entry.regex));
        entry.recount(&mut self.bytes, heap);
        let allowed = CACHE_IN_BUDGET.of(heap.budget()).min(MOST_BYTES);
        if self.bytes > allowed {
            self.shrink_to(allowed, pattern, heap);
        }
        result.map(Ok)
    }

    /// Drops all expressions, to make room in the heap.
    pub(crate) fn clear(&mut self, heap: &Heap) {
        *self = Self::default();
        heap.set_cached(0);
    }

    /// Drops expressions in the order of their hashes. To drop the least recently used would be
    /// worst for a loop over slightly too many, as each would be gone just before its turn.
    #[cold]
    fn shrink_to(&mut self, allowed: usize, kept: &str, heap: &Heap) {
        self.entries.retain(|entry| {
            let stays = self.bytes <= allowed || *entry.pattern == *kept;
            self.bytes -= if stays { 0 } else { entry.bytes };
            stays
        });
        heap.set_cached(self.bytes);
    }
}

impl Entry {
    fn recount(&mut self, total: &mut usize, heap: &Heap) {
        let bytes = self.pattern.len() + self.regex.memory();
        *total = *total - self.bytes + bytes;
        self.bytes = bytes;
        heap.set_cached(*total);
    }
}
