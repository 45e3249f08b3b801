//! Finding matches, with fuel for just the bytes that had to be read.
//!
//! The lazy DFA is driven here, byte by byte, because its own search does not tell how far it has
//! read. That offset depends on the expression and the text alone, and not on which states it knows.

use std::ops::Range;

use regex_automata::{Anchored, Input};

use super::compile::{LazyDfa, Regex};
use super::pay_for_steps;
use super::simulate::Found;
use crate::fuel::Fuel;
use crate::stop::Stop;

/// Fuel is paid after at most this many bytes, so that a long search can be stopped.
const BYTES_PER_PAYMENT: usize = 1024;

/// Searches may read beyond their matches by this many times the text's size in all. After that the
/// simulation takes over, which is slower but does not read the same bytes over and over.
const MOST_REREADING: usize = 8;

#[derive(Clone, Copy, PartialEq)]
enum Wanted {
    AnyMatch,
    BestMatch,
}

/// Where a match ends, and the offset up to which the DFA had to read.
struct Ending {
    end: Option<usize>,
    read_to: usize,
}

/// The place that a series of searches has reached in a text.
#[derive(Default)]
pub(crate) struct Cursor {
    /// The earliest start of the next match.
    from: usize,
    /// How many bytes have been read beyond the ends of matches.
    reread: usize,
    /// Once the simulation has taken over, the end of its last match.
    resumed_at: Option<usize>,
}

impl Regex {
    pub(crate) fn is_match(&mut self, text: &str, fuel: &mut Fuel) -> Result<bool, Stop> {
        match self.scan(text, 0, Wanted::AnyMatch, fuel)? {
            Some(ending) => Ok(ending.end.is_some()),
            None => Ok(self.simulation.search(text, 0, None, fuel)?.span.is_some()),
        }
    }

    /// The next match, until there is none. After an empty one, the search skips a character.
    pub(crate) fn next_match(
        &mut self,
        text: &str,
        cursor: &mut Cursor,
        fuel: &mut Fuel,
    ) -> Result<Option<Range<usize>>, Stop> {
        if cursor.from > text.len() {
            return Ok(None);
        }
        let is_simulated = cursor.reread > MOST_REREADING * text.len();
        let quick = if is_simulated { None } else { self.search_by_dfa(text, cursor.from, fuel)? };
        let Found { span, read_to } = match quick {
            Some(found) => found,
            None => self.simulation.search(text, cursor.from, cursor.resumed_at, fuel)?,
        };
        let Some(span) = span else { return Ok(None) };
        cursor.reread += read_to - span.end;
        cursor.resumed_at = is_simulated.then_some(span.end);
        let skipped = || text[span.end..].chars().next().map_or(1, char::len_utf8);
        cursor.from = span.end + if span.is_empty() { skipped() } else { 0 };
        Ok(Some(span))
    }

    /// `None` if either DFA gives up.
    fn search_by_dfa(
        &mut self,
        text: &str,
        from: usize,
        fuel: &mut Fuel,
    ) -> Result<Option<Found>, Stop> {
        let Some(Ending { end, read_to }) = self.scan(text, from, Wanted::BestMatch, fuel)? else {
            return Ok(None);
        };
        let Some(end) = end else { return Ok(Some(Found { span: None, read_to })) };
        let LazyDfa { dfa, states } = &mut self.backward;
        let input = Input::new(text).span(from..end).anchored(Anchored::Yes);
        pay_for_steps(fuel, (end - from) * self.parts)?;
        let start = dfa.try_search_rev(states, &input).ok().flatten();
        Ok(start.map(|start| Found { span: Some(start.offset()..end), read_to }))
    }

    /// Reads forward until no better match can come. `None` if the DFA gives up, or if it finds an
    /// empty match inside a character, as it knows only bytes.
    fn scan(
        &mut self,
        text: &str,
        from: usize,
        wanted: Wanted,
        fuel: &mut Fuel,
    ) -> Result<Option<Ending>, Stop> {
        let LazyDfa { dfa, states } = &mut self.forward;
        let Ok(mut state) = dfa.start_state_forward(states, &Input::new(text).range(from..)) else {
            return Ok(None);
        };
        let (mut at, mut end, mut is_over) = (from, None, false);
        while !is_over && at < text.len() {
            let piece = at..text.len().min(at + BYTES_PER_PAYMENT);
            for &byte in &text.as_bytes()[piece.clone()] {
                state =
                    dfa.next_state(states, state, byte).expect("it may always forget its states");
                at += 1;
                if state.is_tagged() {
                    // A match shows one byte late, since `$` and `\b` depend on that byte.
                    end = if state.is_match() { Some(at - 1) } else { end };
                    let is_enough = wanted == Wanted::AnyMatch && end.is_some();
                    is_over = is_enough || state.is_dead() || state.is_quit();
                    if is_over {
                        break;
                    }
                }
            }
            pay_for_steps(fuel, (at - piece.start) * self.parts)?;
        }
        if !is_over {
            state = dfa.next_eoi_state(states, state).expect("it may always forget its states");
            end = if state.is_match() { Some(at) } else { end };
        }
        let is_sound = !state.is_quit() && end.is_none_or(|end| text.is_char_boundary(end));
        Ok(is_sound.then_some(Ending { end, read_to: at }))
    }
}
