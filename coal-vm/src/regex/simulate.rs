//! Searching by following all paths through the automaton at once, after Thompson and Pike.
//!
//! A *thread* is a state of the automaton, with the offset at which its match began. The threads
//! are kept in order of preference, and a state has at most one. When a thread matches, those after
//! it are dropped. Those before it go on, since one of them may still find a better match.
//!
//! That is what can make finding all matches quadratic. Search `AAAA…` for `A*B|A`: each `A` is a
//! match, but only once the thread for `A*B` has read to the end and failed.
//!
//! So a search hands on the threads that were ahead of its match. They are known to fail, and are
//! *doomed*. The next search keeps them ahead of its own, where they take the place of any new
//! thread that reaches the same state, and it stops as soon as only doomed ones are left. A byte is
//! read again only to doom one more state there, so the time is linear in the text.

use std::mem;
use std::ops::Range;

use regex_automata::nfa::thompson::{NFA, State};
use regex_automata::util::primitives::StateID;

use super::pay_for_steps;
use crate::fuel::Fuel;
use crate::stop::Stop;

/// Fuel is paid whenever this many steps have been taken.
const STEPS_PER_PAYMENT: usize = 4096;

#[derive(Clone, Copy)]
struct Thread {
    state: StateID,
    /// `None` for a doomed thread.
    start: Option<usize>,
}

pub(super) struct Simulation {
    nfa: NFA,
    /// The threads that wait for the current byte, or have matched.
    threads: Vec<Thread>,
    /// Those of the byte before, whose room is used again.
    earlier: Vec<Thread>,
    /// The states that were ahead of the last match, at its end.
    doomed: Vec<StateID>,
    /// For each state, the last round in which a thread reached it. Each byte is a round.
    reached: Vec<u64>,
    round: u64,
    pending: Vec<StateID>,
    steps: usize,
}

/// What a search has found, and the offset up to which it had to read.
pub(super) struct Found {
    pub(super) span: Option<Range<usize>>,
    pub(super) read_to: usize,
}

impl Simulation {
    pub(super) fn new(nfa: NFA) -> Self {
        Self {
            reached: vec![0; nfa.states().len()],
            nfa,
            threads: Vec::new(),
            earlier: Vec::new(),
            doomed: Vec::new(),
            round: 0,
            pending: Vec::new(),
            steps: 0,
        }
    }

    /// The most bytes that it can hold. Each list has a state at most once.
    pub(super) fn memory(&self) -> usize {
        let lists = 2 * (size_of::<Thread>() + size_of::<StateID>());
        self.reached.len() * (size_of::<u64>() + lists)
    }

    /// The first match that starts at `from` or later.
    ///
    /// If the last search here was in the same text, `resumed_at` may give the end of its match.
    pub(super) fn search(
        &mut self,
        text: &str,
        from: usize,
        resumed_at: Option<usize>,
        fuel: &mut Fuel,
    ) -> Result<Found, Stop> {
        (self.round, self.steps) = (self.round + 1, 0);
        self.threads.clear();
        if resumed_at.is_some() {
            for &state in &self.doomed {
                self.reached[state.as_usize()] = self.round;
                self.threads.push(Thread { state, start: None });
            }
        }
        let (mut at, mut span) = (resumed_at.unwrap_or(from), None);
        let may_start = |nfa: &NFA, at| at == 0 || !nfa.is_always_start_anchored();
        loop {
            if span.is_none() && at >= from && text.is_char_boundary(at) {
                self.add(Thread { state: self.nfa.start_anchored(), start: Some(at) }, text, at);
            }
            if let Some(start) = self.take_match() {
                span = Some(start..at);
            }
            // The doomed threads come first.
            let is_alive = self.threads.last().is_some_and(|thread| thread.start.is_some());
            let goes_on = is_alive || span.is_none() && may_start(&self.nfa, at + 1);
            if !goes_on || at == text.len() {
                pay_for_steps(fuel, self.steps + self.threads.len())?;
                return Ok(Found { span, read_to: at });
            }
            self.read(text, at);
            at += 1;
            if self.steps >= STEPS_PER_PAYMENT {
                pay_for_steps(fuel, mem::take(&mut self.steps))?;
            }
        }
    }

    /// If a thread has matched, drops it and those after it, and tells where it began.
    fn take_match(&mut self) -> Option<usize> {
        let has_matched = |it: &Thread| matches!(self.nfa.state(it.state), State::Match { .. });
        let position = self.threads.iter().position(has_matched)?;
        let start = self.threads[position].start;
        self.threads.truncate(position);
        self.doomed.clear();
        self.doomed.extend(self.threads.iter().map(|thread| thread.state));
        start
    }

    /// Moves each thread over the byte at an offset.
    fn read(&mut self, text: &str, at: usize) {
        let byte = text.as_bytes()[at];
        mem::swap(&mut self.threads, &mut self.earlier);
        self.threads.clear();
        self.round += 1;
        self.steps += 1 + self.earlier.len();
        for index in 0..self.earlier.len() {
            let thread = self.earlier[index];
            let next = match self.nfa.state(thread.state) {
                State::ByteRange { trans } => trans.matches_byte(byte).then_some(trans.next),
                State::Sparse(transitions) => transitions.matches_byte(byte),
                State::Dense(transitions) => transitions.matches_byte(byte),
                _ => None,
            };
            if let Some(state) = next {
                self.add(Thread { state, ..thread }, text, at + 1);
            }
        }
    }

    /// Adds a thread for each state that this one can reach without reading, best first.
    fn add(&mut self, thread: Thread, text: &str, at: usize) {
        self.pending.push(thread.state);
        while let Some(state) = self.pending.pop() {
            self.steps += 1;
            if mem::replace(&mut self.reached[state.as_usize()], self.round) == self.round {
                continue;
            }
            match self.nfa.state(state) {
                State::Union { alternates } => self.pending.extend(alternates.iter().rev()),
                State::BinaryUnion { alt1, alt2 } => self.pending.extend([alt2, alt1]),
                State::Capture { next, .. } => self.pending.push(*next),
                State::Look { look, next } => {
                    if self.nfa.look_matcher().matches(*look, text.as_bytes(), at) {
                        self.pending.push(*next);
                    }
                }
                State::Fail => {}
                _ => self.threads.push(Thread { state, ..thread }),
            }
        }
    }
}
