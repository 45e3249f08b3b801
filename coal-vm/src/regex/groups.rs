//! Finding the groups within a match that is already known.

use std::ops::Range;

use regex_automata::nfa::thompson::NFA;
use regex_automata::nfa::thompson::backtrack::{self, BoundedBacktracker};
use regex_automata::nfa::thompson::pikevm::{self, PikeVM};
use regex_automata::util::primitives::NonMaxUsize;
use regex_automata::{Anchored, Input};

use super::compile::Regex;
use super::pay_for_steps;
use crate::fuel::Fuel;
use crate::heap::{Heap, WORD};
use crate::stop::Stop;

/// Backtracking is the faster way, but its memory grows with the match. So it is for matches that
/// take at most this many steps, and whose record of visited states fits in this many bytes.
const MOST_BACKTRACKING_STEPS: usize = 8192;
const VISITED_BYTES: usize = 64 << 10;

/// What a step may leave on the backtracker's stack.
const STEP_BYTES: usize = 4 * WORD;

/// The offsets of this many groups are copied in the time of a step.
const GROUPS_PER_STEP: usize = 8;

/// The start and the end of each group, the whole match first.
pub(crate) type Slots = [Option<NonMaxUsize>];

pub(super) struct GroupFinder {
    backtracker: BoundedBacktracker,
    visited: Option<backtrack::Cache>,
    pike: PikeVM,
    threads: Option<pikevm::Cache>,
    slots: Box<Slots>,
}

impl GroupFinder {
    pub(super) fn new(nfa: NFA) -> Self {
        const KNOWN: &str = "the tables for `\\b` are there";
        let slots = vec![None; nfa.group_info().slot_len()].into();
        let config = BoundedBacktracker::config().visited_capacity(VISITED_BYTES);
        let backtracker =
            BoundedBacktracker::builder().configure(config).build_from_nfa(nfa.clone());
        let (backtracker, pike) =
            (backtracker.expect(KNOWN), PikeVM::new_from_nfa(nfa).expect(KNOWN));
        Self { backtracker, visited: None, pike, threads: None, slots }
    }

    pub(super) fn memory(&self) -> usize {
        let backtracking = self.visited.as_ref().map_or(0, |_| Self::BACKTRACKING_BYTES);
        backtracking + self.threads.as_ref().map_or(0, pikevm::Cache::memory_usage)
    }

    const BACKTRACKING_BYTES: usize = VISITED_BYTES + MOST_BACKTRACKING_STEPS * STEP_BYTES;
}

impl Regex {
    pub(crate) fn groups(
        &mut self,
        text: &str,
        span: Range<usize>,
        heap: &Heap,
        fuel: &mut Fuel,
    ) -> Result<&Slots, Stop> {
        let GroupFinder { backtracker, visited, pike, threads, slots } = &mut self.group_finder;
        if self.group_names.is_empty() {
            slots.copy_from_slice(&[span.start, span.end].map(NonMaxUsize::new));
            return Ok(slots);
        }
        let (states, steps) = (pike.get_nfa().states().len(), (span.len() + 1) * self.parts);
        pay_for_steps(fuel, steps.saturating_mul(1 + self.group_names.len() / GROUPS_PER_STEP))?;
        let input = Input::new(text).span(span.clone()).anchored(Anchored::Yes);
        slots.fill(None);
        if steps <= MOST_BACKTRACKING_STEPS && span.len() < backtracker.max_haystack_len() {
            // It clears a bit for each state at each offset.
            fuel.spend(states * span.len() / 8)?;
            if visited.is_none() {
                heap.require(GroupFinder::BACKTRACKING_BYTES)?;
            }
            let visited = visited.get_or_insert_with(|| backtracker.create_cache());
            backtracker
                .try_search_slots(visited, &input, slots)
                .expect("the match is short enough");
        } else {
            if threads.is_none() {
                // Each of its two lists of threads has a set of states, and slots for each.
                heap.require_outside(2 * states * (slots.len() + 1) * WORD)?;
            }
            pike.search_slots(threads.get_or_insert_with(|| pike.create_cache()), &input, slots);
        }
        Ok(slots)
    }
}
