//! Arrays: values that still change in place. These are Baker's version arrays ("Shallow binding
//! makes functional arrays fast", 1991), with a bound on their history.
//!
//! What a program holds is a *version*, an object of three slots. The *newest* version of an array
//! points to the [`Storage`] with its elements. A change writes to that storage and makes a new
//! newest version. The one that was changed becomes an *older* version, which notes what it takes to
//! undo the change:
//!
//! ```text
//! a = [1, 2, 3]         a: newest --------------------------------------> 1 2 3
//! b = set(a, 0, 7)      a: 0 was 1 --> b: newest -----------------------> 7 2 3
//! c = set(b, 2, 9)      a: 0 was 1 --> b: 2 was 3 --> c: newest --------> 7 2 9
//! ```
//!
//! Nothing points from newer to older, so a version that the program has dropped is garbage. To
//! read `a` at 2 is to follow the arrows up to the first note about 2, or else to the storage.
//!
//! Four rules bound the costs:
//!
//! - **The history is short.** Once a storage has seen half as many changes as it has elements, the
//!   next change copies it. That is two elements for each change, and no walk is longer than a copy.
//! - **Reading an older version does not stay slow.** It counts the steps of its walks. When they
//!   pass its length, it gets a storage of its own. To change an older version copies it at once.
//! - **A version that nothing else can see needs no notes.** A new or copied array is *exclusive*,
//!   and a change to it is a plain store. The program says when that ends: before it changes an
//!   array that it will still use, it *shares* it. Bytecode that fails to do so sees the change in
//!   the old array too, but can do no other harm.
//! - **A tiny array has no history.** To copy a few words costs what a note does, and leaves both
//!   versions quick to read. A search that backtracks over a small board depends on that.
//!
//! A version's length never changes, and its storage has room for at least that many elements.
//! Machine code relies on both when it leaves out a check of an index.

use super::storage::{Layout, Storage};
use super::{Header, Heap, ObjectShape};
use crate::stop::Stop;
use crate::value::{Value, Word};

/// The slots of a version.
pub(crate) const SLOTS: usize = 3;
/// The word of a version that points to its storage, or in an older one to the next version.
pub(crate) const NEXT: usize = 1;
/// In the newest version, zero if it is exclusive, and otherwise [`SHARED`] or a multiple of
/// [`ONE_CHANGE`]. In an older one, the index that was changed and the steps of its walks.
pub(crate) const HISTORY: usize = 2;
/// In an older version, the element that was replaced. In the newest, an even word that is the minor
/// collection's to use, and starts at zero.
pub(crate) const REPLACED: usize = 3;

/// The bit of [`HISTORY`] that sharing sets. An older version always has it.
pub(crate) const SHARED: Word = 0b10;
/// What a change adds to [`HISTORY`].
pub(crate) const ONE_CHANGE: Word = 0b100;
/// A history that is this many times the length is full.
pub(crate) const FULL_HISTORY: Word = ONE_CHANGE / 2;

/// Where an older version keeps the lowest bit of a 64-bit number that was replaced. In its own
/// place, that bit would make the number look like a pointer.
pub(crate) const LOW_BIT_SHIFT: u32 = 2;
const STEPS_SHIFT: u32 = 3;
pub(crate) const INDEX_SHIFT: u32 = 32;
const MOST_STEPS: usize = (1 << (INDEX_SHIFT - STEPS_SHIFT)) - 1;

/// An array is tiny if its elements take at most this many bytes.
pub(crate) const TINY_BYTES: usize = 128;

/// The length lies in a header's label. Whole words of bytes keep a storage's room within it too.
pub(crate) const MOST_ELEMENTS: usize = (1 << 32) - size_of::<Word>();

impl Header {
    /// How many shapes from [`ObjectShape::Array`] on are those of versions: a newest and an older
    /// one for each layout. So one comparison tells machine code how to read an element.
    pub(crate) const ARRAY_SHAPES: u8 = 2 * Layout::ALL.len() as u8;

    #[inline(always)]
    pub(crate) const fn newest(layout: Layout, length: usize) -> Self {
        let first = Self::labelled(ObjectShape::Array, SLOTS, length as u32);
        Self(first.0 + (ObjectShape::SPACING * layout as u8) as Word)
    }

    #[inline(always)]
    pub(crate) const fn older(layout: Layout, length: usize) -> Self {
        let newest = Self::newest(layout, length);
        Self(newest.0 + (ObjectShape::SPACING * Layout::ALL.len() as u8) as Word)
    }

    /// Whether the object is a version of an array, and if so, whether it is the newest.
    #[inline(always)]
    pub(super) fn is_newest(self) -> Option<bool> {
        self.array_shape().map(|shape| shape < Layout::ALL.len())
    }

    /// Which of the [`Self::ARRAY_SHAPES`] this is.
    #[inline(always)]
    fn array_shape(self) -> Option<usize> {
        let number = (self.0 as u8).wrapping_sub(ObjectShape::Array as u8) / ObjectShape::SPACING;
        (number < Self::ARRAY_SHAPES).then_some(number.into())
    }
}

/// One version of an array. An element is a word of the layout's kind.
#[derive(Clone, Copy)]
pub(crate) struct Version<'heap> {
    heap: &'heap Heap,
    value: Value,
    pub(crate) length: usize,
    pub(crate) layout: Layout,
}

/// What an older version has in the place of the next one's element.
struct Note {
    index: usize,
    replaced: Word,
}

impl Heap {
    #[inline(always)]
    pub(crate) fn array(&self, value: Value) -> Result<Version<'_>, Stop> {
        let header = self.header(value).ok_or(Stop::IllTyped)?;
        let shape = header.array_shape().ok_or(Stop::IllTyped)?;
        let layout = Layout::ALL[shape % Layout::ALL.len()];
        Ok(Version { heap: self, value, length: header.label() as usize, layout })
    }

    /// Shares a value if it is an array, and gives it back.
    #[inline(always)]
    pub(crate) fn share(&self, value: Value) -> Value {
        self.array(value).into_iter().for_each(Version::share);
        value
    }

    /// Shares a row if the array that holds it has been shared, and gives the row back.
    #[inline(always)]
    pub(crate) fn share_row(&self, row: Value, holder: Value) -> Result<Value, Stop> {
        Ok(if self.array(holder)?.is_shared() { self.share(row) } else { row })
    }

    /// The value as an array, if it is a newest version with this layout.
    #[inline(always)]
    pub(crate) fn newest(&self, value: Value, layout: Layout) -> Option<Version<'_>> {
        let header =
            self.header(value).filter(|it| it.form() == Header::newest(layout, 0).form())?;
        Some(Version { heap: self, value, length: header.label() as usize, layout })
    }
}

impl<'heap> Storage<'heap> {
    /// An exclusive array of the first elements.
    pub(crate) fn into_array(self, length: usize) -> Result<Version<'heap>, Stop> {
        self.new_version(length, 0)
    }

    #[inline]
    fn new_version(self, length: usize, history: Word) -> Result<Version<'heap>, Stop> {
        assert!(length <= self.capacity(), "a storage has room for each of its versions");
        let Self { heap, layout, .. } = self;
        // SAFETY: a history is even, and the storage has this layout and room for this length.
        let value = unsafe {
            heap.object(Header::newest(layout, length), [self.value, Value::from_bits(history)])?
        };
        Ok(Version { heap, value, length, layout })
    }
}

impl<'heap> Version<'heap> {
    pub(crate) fn value(self) -> Value {
        self.value
    }

    /// Says that the program may use this version after it has changed it.
    #[inline(always)]
    pub(crate) fn share(self) {
        self.set_history(self.word(HISTORY) | SHARED);
    }

    #[inline(always)]
    pub(crate) fn is_shared(self) -> bool {
        self.word(HISTORY) != 0
    }

    /// The storage, if this is the newest version.
    #[inline(always)]
    pub(crate) fn storage(self) -> Option<Storage<'heap>> {
        let is_newest = self.word(0) as u32 == Header::newest(self.layout, 0).form();
        // SAFETY: the newest version points to a storage of its layout.
        is_newest.then(|| unsafe { Storage::at(self.heap, self.next(), self.layout) })
    }

    /// The storage, if it may be written without a note.
    #[inline(always)]
    pub(crate) fn exclusive_storage(self) -> Option<Storage<'heap>> {
        self.storage().filter(|_| !self.is_shared())
    }

    /// The element at an index within the length, and the number of older versions on the way.
    #[inline]
    pub(crate) fn find(self, index: usize) -> (Word, usize) {
        let (mut version, mut steps) = (self, 0);
        loop {
            if let Some(storage) = version.storage() {
                return (storage.get(index), steps);
            }
            steps += 1;
            match version.note() {
                note if note.index == index => return (note.replaced, steps),
                _ => version = version.newer(),
            }
        }
    }

    /// The number of older versions from this one to the newest.
    pub(crate) fn distance(self) -> usize {
        let newer = |version: &Self| version.storage().is_none().then(|| version.newer());
        std::iter::successors(Some(self), newer).count() - 1
    }

    /// Whether an older version should get a storage of its own, after a walk of some more steps.
    pub(crate) fn is_worth_rebuilding(self, steps: usize) -> bool {
        self.steps() + steps > self.length.min(MOST_STEPS)
    }

    /// Counts a walk from an older version that is not yet worth rebuilding.
    pub(crate) fn count_steps(self, steps: usize) {
        assert!(self.storage().is_none() && !self.is_worth_rebuilding(steps));
        self.set_history(self.word(HISTORY) + ((steps as Word) << STEPS_SHIFT));
    }

    /// Makes the next change to a newest version copy it.
    pub(crate) fn fill_history(self) {
        if self.storage().is_some() {
            self.set_history(SHARED | (self.length as Word * FULL_HISTORY));
        }
    }

    /// Gives an older version a storage of its own.
    pub(crate) fn rebuild(self) -> Result<(), Stop> {
        let storage = self.copy(self.length, self.length)?;
        // One more copy frees the newest version from leaving notes that nobody may need any more.
        self.newest().0.fill_history();
        self.overwrite(
            Header::newest(self.layout, self.length),
            storage.value,
            SHARED,
            Value::ZERO,
        );
        // Versions that are older still lead here, and their walks must not grow.
        self.fill_history();
        Ok(())
    }

    /// The version at the end of the walk from this one, and its storage.
    fn newest(self) -> (Self, Storage<'heap>) {
        let mut version = self;
        loop {
            match version.storage() {
                Some(storage) => return (version, storage),
                None => version = version.newer(),
            }
        }
    }

    /// A new storage with the first `count` elements, and room for `capacity`.
    pub(crate) fn copy(self, count: usize, capacity: usize) -> Result<Storage<'heap>, Stop> {
        let (newest, source) = self.newest();
        let copy = source.copy(count.min(newest.length), capacity)?;
        if newest.value != self.value {
            // Of several notes about one index, the first is the right one.
            let mut is_restored = vec![false; count];
            let mut version = self;
            while version.value != newest.value {
                let Note { index, replaced } = version.note();
                if is_restored.get_mut(index).is_some_and(|it| !std::mem::replace(it, true)) {
                    // SAFETY: this was an element of the storage.
                    unsafe { copy.set(index, replaced) };
                }
                version = version.newer();
            }
        }
        if self.layout == Layout::Rows && self.is_shared() {
            for index in 0..count {
                // SAFETY: this layout holds values.
                self.heap.share(unsafe { Value::from_bits(copy.get(index)) });
            }
        }
        Ok(copy)
    }

    /// Whether to replace an element is to copy a tiny array. Rows are left out, as a copy would
    /// have to share each.
    #[inline]
    pub(crate) fn is_copied_at_once(self) -> bool {
        self.length * self.layout.width() <= TINY_BYTES
            && self.layout != Layout::Rows
            && self.is_shared()
            && self.storage().is_some()
    }

    /// The storage, if this version can be changed at an index without a copy.
    #[inline]
    pub(crate) fn changeable_storage(self, index: usize) -> Option<Storage<'heap>> {
        let history = self.word(HISTORY);
        let has_room = history == 0 || history / FULL_HISTORY < self.length as Word;
        self.storage().filter(|storage| has_room && index < storage.capacity())
    }

    /// The version with another element and perhaps another length, in the storage that
    /// [`Self::changeable_storage`] has given.
    ///
    /// # Safety
    ///
    /// As for [`Storage::set`].
    #[inline]
    pub(crate) unsafe fn change(
        self,
        storage: Storage<'heap>,
        index: usize,
        element: Word,
        length: usize,
    ) -> Result<Self, Stop> {
        let history = self.word(HISTORY);
        // Only this can fail, and so it comes before anything is changed.
        let changed = match history {
            0 if length == self.length => self,
            0 => storage.new_version(length, 0)?,
            _ => storage.new_version(length, history + ONE_CHANGE)?,
        };
        if history != 0 {
            self.become_older(changed, Note { index, replaced: storage.get(index) });
        }
        // SAFETY: as the caller promises.
        unsafe { storage.set(index, element) };
        Ok(changed)
    }

    #[inline]
    fn become_older(self, newer: Self, Note { index, replaced }: Note) {
        let low_bit = if self.layout.holds_values() { 0 } else { replaced & 1 };
        let history = (index as Word) << INDEX_SHIFT | low_bit << LOW_BIT_SHIFT | SHARED;
        // SAFETY: this is a value from the storage, or else an even word.
        let replaced = unsafe { Value::from_bits(replaced - low_bit) };
        self.overwrite(Header::older(self.layout, self.length), newer.value, history, replaced);
    }

    fn note(self) -> Note {
        let history = self.word(HISTORY);
        let low_bit = history >> LOW_BIT_SHIFT & 1;
        Note { index: (history >> INDEX_SHIFT) as usize, replaced: self.word(REPLACED) | low_bit }
    }

    fn steps(self) -> usize {
        (self.word(HISTORY) as u32 >> STEPS_SHIFT) as usize
    }

    /// The version after an older one.
    fn newer(self) -> Self {
        let newer = Self { value: self.next(), ..self };
        Self { length: Header(newer.word(0)).label() as usize, ..newer }
    }

    #[inline(always)]
    fn next(self) -> Value {
        // SAFETY: this slot of a version holds a value.
        unsafe { Value::from_bits(self.word(NEXT)) }
    }

    #[inline(always)]
    fn word(self, position: usize) -> Word {
        debug_assert!(position <= SLOTS);
        // SAFETY: a version has a header and three slots.
        unsafe { *self.value.address().add(position) }
    }

    #[inline(always)]
    fn set_history(self, history: Word) {
        debug_assert!(history.is_multiple_of(2));
        // SAFETY: a version has this slot, and an even word needs no write barrier.
        unsafe { *self.value.address().add(HISTORY) = history };
    }

    #[inline]
    fn overwrite(self, header: Header, next: Value, history: Word, replaced: Value) {
        self.set_history(history);
        // SAFETY: every version has the same size, and these are two of its slots.
        unsafe {
            *self.value.address() = header.0;
            self.heap.write_slot(self.value, NEXT, next);
            self.heap.write_slot(self.value, REPLACED, replaced);
        }
    }
}
