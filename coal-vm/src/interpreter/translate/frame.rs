//! What the translator knows about the frame: where the operand stack's entries are, and what the
//! accumulators and some slots hold.
//!
//! Each position of the operand stack has a temporary slot. But `get` and the constants write
//! nothing: their entries just name the local or the constant, for the op that consumes them. And
//! `set` mostly redirects the op that made the entry.

use coal_bytecode::Kind;
use smallvec::SmallVec;

use super::Translator;
use super::liveness::{Locals, TRACKED, only};
use crate::interpreter::dispatch::{Opcode, Slot, opcode};
use crate::interpreter::ops::compute::{Load, Loading, Move, Unary};
use crate::interpreter::stack::{Link, Safepoint, SafepointId, SlotList};
use crate::value::Word;

/// Entries above this depth are always in their temporaries, which bounds every search.
const LAZY_DEPTH: usize = u64::BITS as usize;

/// How many facts about slots are kept.
const MOST_FACTS: usize = 12;

#[derive(Clone, Copy)]
pub(super) enum Place {
    Local(u32),
    Constant(Word),
    /// In its temporary, where an op has put it.
    Computed(Producer),
}

#[derive(Clone, Copy)]
pub(super) struct Producer {
    /// Where the op starts.
    pub(super) op: usize,
    /// Where it has the slot for this result.
    pub(super) operand: usize,
}

#[derive(Clone, Copy)]
pub(super) struct Entry {
    pub(super) place: Place,
    /// Whether it may be a pointer that the collector has to know about.
    is_root: bool,
    /// The roots that have no bit in a safepoint, up to and including this entry.
    others: SlotList,
}

/// What an op has checked about a slot.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Fact {
    Atom,
    Block { fields: u32 },
}

/// An argument of an op.
#[derive(Clone, Copy)]
pub(super) enum Argument {
    /// In a slot.
    Mem(Slot),
    /// In a slot, and in the accumulator for its kind.
    Acc(Slot),
    Imm(Word),
}

impl Argument {
    /// The operand for a [`Source`](crate::interpreter::ops::Source).
    pub(super) fn operand(self) -> u64 {
        match self {
            Self::Mem(slot) | Self::Acc(slot) => slot.0.into(),
            Self::Imm(word) => word,
        }
    }

    /// The slot of an argument that is not immediate.
    pub(super) fn slot(self) -> Slot {
        Slot(self.operand() as u32)
    }
}

#[derive(Default)]
pub(super) struct Frame {
    pub(super) stack: Vec<Entry>,
    /// The number of locals, and so the first temporary.
    pub(super) locals: u32,
    /// The tracked locals of kind `any`.
    pub(super) boxed_locals: Locals,
    /// The other locals of kind `any`.
    pub(super) untracked: SlotList,
    /// For each local, the latest op that reads or writes it.
    pub(super) last_use: Vec<usize>,
    /// The latest op that has a safepoint.
    pub(super) last_safepoint: usize,
    pub(super) acc: Option<Slot>,
    pub(super) float: Option<Slot>,
    facts: SmallVec<[(Slot, Fact); MOST_FACTS]>,
}

impl Frame {
    pub(super) fn temporary(&self, depth: usize) -> Slot {
        Slot(self.locals + depth as u32)
    }

    /// The temporary of the next entry.
    pub(super) fn top(&self) -> Slot {
        self.temporary(self.stack.len())
    }

    pub(super) fn clobber_accumulators(&mut self) {
        (self.acc, self.float) = (None, None);
    }

    /// Forgets all that depends on the path taken.
    pub(super) fn merge_paths(&mut self) {
        self.clobber_accumulators();
        self.facts.clear();
    }

    pub(super) fn knows(&self, slot: Slot, fact: Fact) -> bool {
        self.facts.contains(&(slot, fact))
    }

    pub(super) fn learn(&mut self, slot: Slot, fact: Fact) {
        if self.facts.len() == MOST_FACTS {
            self.facts.remove(0);
        }
        self.facts.push((slot, fact));
    }

    fn overwrite(&mut self, slot: Slot) {
        self.acc.take_if(|held| *held == slot);
        self.float.take_if(|held| *held == slot);
        self.facts.retain(|(known, _)| *known != slot);
    }

    /// Notes that what was meant for a temporary has gone to a local.
    fn redirect(&mut self, temporary: Slot, local: Slot) {
        self.overwrite(local);
        let facts = self.facts.iter_mut().map(|(slot, _)| slot);
        for slot in self.acc.iter_mut().chain(&mut self.float).chain(facts) {
            if *slot == temporary {
                *slot = local;
            }
        }
    }

    fn others(&self) -> SlotList {
        self.stack.last().map_or(self.untracked, |entry| entry.others)
    }
}

impl Translator<'_> {
    pub(super) fn push(&mut self, place: Place, kind: Kind) {
        let (depth, mut others) = (self.frame.stack.len(), self.frame.others());
        let is_root = kind == Kind::Any && !matches!(place, Place::Constant(_));
        if is_root && depth >= LAZY_DEPTH {
            others = self.safepoints.extend(others, self.frame.top());
        }
        self.frame.stack.push(Entry { place, is_root, others });
        if depth >= LAZY_DEPTH {
            self.compute(depth);
        }
    }

    /// Pushes a result that the latest op writes to the slot at `operand`.
    pub(super) fn push_result(&mut self, operand: usize, kind: Kind) -> Slot {
        let slot = self.frame.top();
        self.frame.overwrite(slot);
        self.push(Place::Computed(Producer { op: self.latest_op, operand }), kind);
        slot
    }

    /// Writes an op whose first operand is [`Frame::top`], and pushes its result.
    pub(super) fn produce<T: Copy>(&mut self, opcode: Opcode<T>, operands: T, kind: Kind) {
        let operand = self.emit(opcode, operands);
        let slot = Some(self.push_result(operand, kind));
        *(if kind == Kind::F64 { &mut self.frame.float } else { &mut self.frame.acc }) = slot;
    }

    /// Puts the entry at a depth in its temporary.
    fn compute(&mut self, depth: usize) {
        let place = self.frame.stack[depth].place;
        if !matches!(place, Place::Computed(_)) {
            let operand = self.copy(self.frame.temporary(depth), place, depth);
            self.frame.stack[depth].place =
                Place::Computed(Producer { op: self.latest_op, operand });
        }
    }

    /// Writes an op that copies an entry to a slot, and gives the position of its operands.
    fn copy(&mut self, result: Slot, place: Place, depth: usize) -> usize {
        self.frame.overwrite(result);
        if let Place::Constant(word) = place {
            return self.emit(opcode::<Load>(), Loading { result, word });
        }
        let source = self.read(place, depth);
        self.emit(opcode::<Move>(), Unary { result, source })
    }

    /// The slot of an entry that is not a constant, for the next op to read.
    fn read(&mut self, place: Place, depth: usize) -> Slot {
        let Place::Local(local) = place else { return self.frame.temporary(depth) };
        self.frame.last_use[local as usize] = self.code.position();
        Slot(local)
    }

    pub(super) fn set_local(&mut self, local: u32) {
        let depth = self.frame.stack.len() - 1;
        for below in 0..depth.min(LAZY_DEPTH) {
            if matches!(self.frame.stack[below].place, Place::Local(named) if named == local) {
                self.compute(below);
            }
        }
        let place = self.frame.stack[depth].place;
        self.frame.stack.truncate(depth);
        let (frame, index) = (&mut self.frame, local as usize);
        match place {
            Place::Local(source) if source == local => {}
            // The op that made the value can write it to the local itself, provided that no later
            // op uses the local's old value or may collect.
            Place::Computed(Producer { op, operand })
                if frame.last_use[index].max(frame.last_safepoint) <= op =>
            {
                self.code.patch(operand, Slot(local));
                frame.redirect(frame.top(), Slot(local));
                frame.last_use[index] = op;
            }
            _ => {
                self.copy(Slot(local), place, depth);
                self.frame.last_use[index] = self.latest_op;
            }
        }
    }

    /// The constant that is this many entries below the top, if it is one.
    pub(super) fn constant(&self, below_top: usize) -> Option<Word> {
        match self.frame.stack[self.frame.stack.len() - 1 - below_top].place {
            Place::Constant(word) => Some(word),
            _ => None,
        }
    }

    /// Puts the entry that is this many below the top in a slot, if it is a constant.
    pub(super) fn load(&mut self, below_top: usize) {
        if self.constant(below_top).is_some() {
            self.compute(self.frame.stack.len() - 1 - below_top);
        }
    }

    /// Pops an argument of some kind for the next op. No other op may come between.
    pub(super) fn pop(&mut self, kind: Kind) -> Argument {
        let place = self.frame.stack.pop().expect("the verifier has checked the stack").place;
        if let Place::Constant(word) = place {
            return Argument::Imm(word);
        }
        let slot = self.read(place, self.frame.stack.len());
        let held = if kind == Kind::F64 { self.frame.float } else { self.frame.acc };
        if held == Some(slot) { Argument::Acc(slot) } else { Argument::Mem(slot) }
    }

    /// Pops an argument as a slot, and tells whether the accumulator for its kind has it too.
    pub(super) fn pop_slot(&mut self, kind: Kind) -> (Slot, bool) {
        self.load(0);
        let argument = self.pop(kind);
        (argument.slot(), matches!(argument, Argument::Acc(_)))
    }

    /// Puts any constants among the top entries in slots.
    pub(super) fn load_all(&mut self, count: usize) {
        (0..count).rev().for_each(|below_top| self.load(below_top));
    }

    /// Pops arguments for the next op as slots, first deepest.
    pub(super) fn pop_slots(&mut self, count: usize) -> SmallVec<[Slot; 8]> {
        self.load_all(count);
        let mut slots: SmallVec<_> = (0..count).map(|_| self.pop_slot(Kind::Any).0).collect();
        slots.reverse();
        slots
    }

    /// For the next op, which may collect: the live values, and the first slot above all live ones.
    pub(super) fn link(&mut self, mut locals: Locals) -> Link {
        let frame = &mut self.frame;
        frame.last_safepoint = self.code.position();
        frame.clobber_accumulators();
        let mut end = if frame.locals > TRACKED { frame.locals } else { 0 };
        let mut temporaries = 0;
        for (depth, entry) in frame.stack.iter().enumerate().take(LAZY_DEPTH) {
            match entry.place {
                Place::Local(local) => locals |= only(local),
                Place::Constant(_) => {}
                Place::Computed(_) => {
                    temporaries |= u64::from(entry.is_root) << depth;
                    end = frame.temporary(depth).0 + 1;
                }
            }
        }
        if frame.stack.len() > LAZY_DEPTH {
            end = frame.top().0;
        }
        let roots = locals & frame.boxed_locals;
        let safepoint = self.safepoints.add(Safepoint {
            locals: [roots as u64, (roots >> u64::BITS) as u64],
            temporaries,
            first_temporary: frame.locals,
            others: frame.others(),
            origin: Some((self.index, self.pc as u32)),
        });
        Link { safepoint, frame: end.max(TRACKED - locals.leading_zeros()) + 1 }
    }

    /// The safepoint of the next op, with the operand stack as it is now.
    pub(super) fn safepoint(&mut self) -> SafepointId {
        self.link(self.liveness.after(self.pc)).safepoint
    }
}
