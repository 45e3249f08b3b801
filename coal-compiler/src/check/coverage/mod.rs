//! Which values clauses miss, and which clauses no value reaches.
//!
//! Both are searches through *matrices*, after Luc Maranget's "Warnings for pattern matching". A
//! matrix has a row for each clause, and a column for each part of the value that is still to be
//! looked at. A step *splits* the first column: each thing that its patterns ask for is an
//! *outcome*, and gives a smaller matrix of the rows that allow it.
//!
//! ```text
//! | None, true      split on the      None:  true        split     true:  (first row, no columns)
//! | Some(_), _      first column                         again     false: (no rows)
//!                                     Some:  _, _
//! ```
//!
//! A matrix without rows is a *gap*, a value that no clause matches: here `None, false`. A first
//! row that has nothing left to ask is reached by some value.
//!
//! A column may leave values *unnamed*, as `true` alone leaves `false`. Only the rows with a
//! wildcard there allow such a value, so it leaves the fewest rows. If there is a gap at all, there
//! is one among the unnamed values; and if a row with a wildcard is reached at all, one of them
//! reaches it. So the named outcomes need not look for either.
//!
//! The problem is NP-hard. No matrix is searched twice, which tames `or` patterns, and a budget
//! ends the search on the rest.

mod matrix;
mod witness;

use std::rc::Rc;

use hashbrown::HashSet;

use self::matrix::{Cell, Row, Split};
use self::witness::{Choice, Trail};
use crate::model::Program;
use crate::model::tree::{Body, PatternId};

/// How many rows the searches of one body may make, besides [`ROWS_PER_PATTERN`] for each pattern.
const BASE_ROWS: usize = 1_000_000;
const ROWS_PER_PATTERN: usize = 20;
/// What a matrix costs however small it is, counted in rows.
const ROWS_PER_MATRIX: usize = 4;
/// How many gaps are listed.
const MOST_GAPS: usize = 32;

/// A clause.
pub(super) struct Line<'a> {
    pub(super) patterns: &'a [PatternId],
    pub(super) is_guarded: bool,
}

/// One or more kinds of value that no clause matches.
pub(super) struct Gaps {
    /// As source, with an example for each literal that is left out.
    pub(super) examples: Vec<String>,
    /// Patterns that together match all of them, and can be written where the clauses are.
    pub(super) patterns: Vec<String>,
    pub(super) has_more: bool,
}

/// The budget has run out.
pub(super) struct TooHard;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Goal {
    FirstGap,
    AllGaps,
    Reached,
}

/// A matrix to search: one outcome of a split, or the values that the split leaves unnamed.
struct Pending {
    split: Rc<Split>,
    outcome: Option<usize>,
    trail: Trail,
}

#[derive(Default)]
struct Findings {
    gaps: Vec<Trail>,
    is_reached: Vec<bool>,
}

pub(super) struct Coverage<'a> {
    program: &'a Program,
    body: &'a Body,
    /// Whether a literal of type `nat` means that many `Succ`s.
    nat_is_standard: bool,
    cells: Vec<Cell>,
    /// Each choice on the way to a matrix, with the one before it.
    choices: Vec<(Choice, Trail)>,
    /// The rows left for the search that accepts or rejects the program, and for the searches that
    /// only improve a message or find a warning. The second sort must not starve the first.
    budgets: [usize; 2],
}

impl<'a> Coverage<'a> {
    pub(super) fn new(program: &'a Program, body: &'a Body, nat_is_standard: bool) -> Self {
        let budget = BASE_ROWS + ROWS_PER_PATTERN * body.patterns.len();
        Self {
            program,
            body,
            nat_is_standard,
            cells: Vec::new(),
            choices: Vec::new(),
            budgets: [budget; 2],
        }
    }

    pub(super) fn gaps(&mut self, lines: &[Line]) -> Result<Option<Gaps>, TooHard> {
        let mut first = Findings::default();
        self.search(lines, Goal::FirstGap, &mut first)?;
        if first.gaps.is_empty() {
            return Ok(None);
        }
        let width = lines[0].patterns.len();
        let fallback = self.describe(&first.gaps, width, true);
        let mut all = Findings::default();
        let has_more =
            self.search(lines, Goal::AllGaps, &mut all).is_err() || all.gaps.len() > MOST_GAPS;
        all.gaps.truncate(MOST_GAPS);
        Ok(Some(if all.gaps.is_empty() {
            fallback
        } else {
            self.describe(&all.gaps, width, has_more)
        }))
    }

    /// The positions of the lines that no value reaches.
    pub(super) fn unreachable(&mut self, lines: &[Line]) -> Option<Vec<usize>> {
        if lines.len() == 1 {
            return None;
        }
        let mut found = Findings { is_reached: vec![false; lines.len()], ..Findings::default() };
        self.search(lines, Goal::Reached, &mut found).ok()?;
        Some((0..lines.len()).filter(|&line| !found.is_reached[line]).collect())
    }

    fn search(&mut self, lines: &[Line], goal: Goal, found: &mut Findings) -> Result<(), TooHard> {
        self.cells.clear();
        self.choices.clear();
        let counts = |line: &(usize, &Line)| goal == Goal::Reached || !line.1.is_guarded;
        let rows = lines.iter().enumerate().filter(counts).map(|(at, line)| self.row(at, line));
        let mut matrix = (rows.collect::<Vec<_>>(), Trail::default());
        let (mut pending, mut seen) = (Vec::new(), HashSet::new());
        let mut charged = 0;
        loop {
            let (mut rows, mut trail) = matrix;
            let budget = &mut self.budgets[usize::from(goal != Goal::FirstGap)];
            *budget = budget
                .checked_sub(ROWS_PER_MATRIX + rows.len() + self.cells.len() - charged)
                .ok_or(TooHard)?;
            charged = self.cells.len();
            if rows.is_empty() && goal != Goal::Reached {
                found.gaps.push(trail);
                if goal == Goal::FirstGap || found.gaps.len() > MOST_GAPS {
                    return Ok(());
                }
            } else if settle(&mut rows, goal, &mut found.is_reached) {
                let skipped = matrix::skip_wildcards(&mut rows);
                trail = self.choose(trail, Choice::Any(skipped));
                // Only a search that has branched can come to a matrix again.
                if goal == Goal::AllGaps || pending.is_empty() || seen.insert(rows.clone()) {
                    let split = Rc::new(self.split(rows));
                    let unnamed = (!split.is_complete).then_some(None);
                    let named = if goal == Goal::FirstGap && !split.is_complete {
                        0
                    } else {
                        split.outcomes.len()
                    };
                    // Where constructors cover a type, a literal's values are among theirs.
                    let matters = |&index: &usize| {
                        goal == Goal::Reached
                            || !split.is_complete
                            || !split.outcomes[index].0.is_literal()
                    };
                    let outcomes = (0..named).rev().filter(matters).map(Some).chain(unnamed);
                    pending.extend(outcomes.map(|outcome| Pending {
                        split: split.clone(),
                        outcome,
                        trail,
                    }));
                }
            }
            let Some(Pending { split, outcome, trail }) = pending.pop() else { return Ok(()) };
            if found.gaps.is_empty() {
                self.choices.truncate(trail.0.map_or(0, |last| last + 1));
            }
            let rows = self.outcome(&split, outcome, goal == Goal::Reached);
            matrix = (rows, self.choose(trail, Choice::Split(split, outcome)));
        }
    }

    fn choose(&mut self, trail: Trail, choice: Choice) -> Trail {
        self.choices.push((choice, trail));
        Trail(Some(self.choices.len() - 1))
    }
}

/// Deals with the rows that have nothing left to ask, and says whether to search on.
fn settle(rows: &mut Vec<Row>, goal: Goal, is_reached: &mut [bool]) -> bool {
    if goal != Goal::Reached {
        return !rows.iter().any(Row::is_done);
    }
    let mut done = 0;
    while let Some(row) = rows.get(done).filter(|row| row.is_done()) {
        is_reached[row.line] = true;
        done = if row.is_guarded { done + 1 } else { rows.len() };
    }
    rows.drain(..done);
    let last_wanted = rows.iter().rposition(|row| row.is_wanted && !is_reached[row.line]);
    rows.truncate(last_wanted.map_or(0, |last| last + 1));
    !rows.is_empty()
}
