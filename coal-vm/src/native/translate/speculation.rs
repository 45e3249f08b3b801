//! Code that is written for the common case only, and leaves for other code when that fails.
//!
//! Nearly every `nat` is small, and nearly every array that is read is the newest version. If the
//! other cases rejoined the common one, the translator could learn nothing from a check, and
//! Cranelift would keep values out of registers for the sake of a call that never happens. So such a
//! check is a *bet*. Losing it puts all live values in the transfer buffer, and ends in a tail call
//! of a *resumption*: a unit that does the rest of the function or loop from that instruction on.
//!
//! ```text
//! with a slow path                          with a bet
//!
//! if n is not small: m = slow add(n, 1)     if n is not small: resume at this add
//! else: m = n + 1                           m = n + 1
//! if m is not small: slow less(m, n)        test m < n
//! else: test m < n
//! ```
//!
//! A resumption is compiled when it is first needed. The unit that lost is compiled again then too,
//! and neither bets at that instruction. After a few losses a function makes no bets at all.
//!
//! A loop would check on every turn what could be checked once. So when the body checks a value that
//! comes from the loop's head, it makes a [`Wish`]. The unit is translated again, and this time each
//! jump to that head bets on the fact, unless it is known there. In the same way, a read of an
//! array wishes that the bounds test before it had checked the version and layout along with the shape.

use coal_bytecode::Kind;
use cranelift_codegen::ir::InstBuilder;
use cranelift_codegen::ir::types::I64;
use hashbrown::HashMap;

use super::state::{Fact, Identity, Operand};
use super::values::TRUSTED;
use super::{Body, Translator, calls};
use crate::heap::WORD;
use crate::native::convention::{Request, Unit};
use crate::native::flow::BlockId;
use crate::value::Value;

/// A function that has lost this many bets makes no more.
const MOST_LOSSES: usize = 6;

/// Each bet may need a resumption as large as its unit. These two bound that.
const MOST_BETS: usize = 256;
const LARGEST_BETTING_UNIT: usize = 4000;

/// What a resumption finds in the transfer buffer.
#[derive(Clone)]
pub(in crate::native) struct Snapshot {
    /// The live locals, in ascending order.
    locals: Vec<u32>,
    /// The kind of each of those, and then of each entry of the operand stack.
    kinds: Vec<Kind>,
}

/// What came of the bets in one function so far.
#[derive(Default)]
pub(in crate::native) struct Bets {
    /// The instructions at which one has been lost.
    pub(in crate::native) losses: Vec<u32>,
    pub(in crate::native) snapshots: HashMap<Unit, Snapshot>,
}

/// That a fact should be bet on at an earlier point than the one that needs it.
pub(super) type Wish = (Source, Fact);

/// A point at which a value could be checked.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Source {
    /// A loop's head, and the value's local.
    Head(BlockId, u32),
    /// An instruction that checks anyway that the value is some array.
    ArrayCheck(u32),
}

/// The part of a translator that deals with bets. By default it makes none.
#[derive(Default)]
pub(super) struct Speculation<'a> {
    /// The function, and the loop's head if the unit is a loop, unless the unit makes no bets.
    origin: Option<(u32, Option<u32>)>,
    losses: &'a [u32],
    /// The earliest point at which each of these values could be checked.
    pub(super) sources: HashMap<Identity, Source>,
    pub(super) wishes: Vec<Wish>,
}

impl<'a> Speculation<'a> {
    pub(super) fn new(unit: Unit, size: usize, bets: &'a Bets) -> Self {
        let may_bet = size <= LARGEST_BETTING_UNIT && bets.losses.len() < MOST_LOSSES;
        let origin = unit.function().filter(|_| may_bet).map(|function| (function, unit.head()));
        Self { origin, losses: &bets.losses, ..Self::default() }
    }
}

impl Translator<'_> {
    /// Whether to bet at the present instruction, or at the loop's head that it starts.
    pub(super) fn may_bet(&self) -> bool {
        self.may_bet_on_loop() && self.output.snapshots.len() < MOST_BETS
    }

    /// A head that counts on a fact needs a bet at every jump to it, however many there are.
    pub(super) fn may_bet_on_loop(&self) -> bool {
        self.speculation.origin.is_some() && !self.speculation.losses.contains(&self.pc)
    }

    /// Grants a wish about the array on the stack, whose length is about to be read. Such a bet is
    /// lost on an empty array that stands in for a missing row, which is never read from. So a
    /// function makes it only until its first loss.
    pub(super) fn foresee_array(&mut self, body: &Body, depth: usize) {
        let (position, source) = (self.state.below(depth + 1), Source::ArrayCheck(self.pc));
        let Operand { identity, fact, .. } = self.state.operands[position];
        if !fact.implies(Fact::Array) && self.speculation.losses.is_empty() && self.may_bet() {
            self.speculation.sources.entry(identity).or_insert(source);
            if let Some(&wished) = body.wishes.get(&source) {
                self.bet_on(position, wished);
            }
        }
    }

    /// Notes a fact that has just been checked, where a failure leaves this code for good.
    pub(super) fn establish(&mut self, identity: Identity, fact: Fact) {
        self.state.learn(identity, fact);
        let source = self.speculation.sources.get(&identity);
        if let (Some(&source @ Source::Head(..)), Fact::Small | Fact::Array)
        | (Some(&source), Fact::Newest(_)) = (source, fact)
        {
            self.speculation.wishes.push((source, fact));
        }
    }

    /// Bets that the operand at a position is a small integer or an array, unless that is known.
    pub(super) fn bet_on(&mut self, position: usize, fact: Fact) {
        let operand = self.state.operands[position];
        if operand.fact.implies(fact) {
            return;
        }
        let value = self.register(operand);
        let mut lost = None;
        let mut lose_if = |this: &mut Self, condition| match &lost {
            Some(path) => this.branch_to(condition, path),
            None => lost = Some(this.split_cold(condition)),
        };
        if fact != Fact::Small && !operand.fact.implies(Fact::Object) {
            let is_immediate = self.lacks_bits(value, Value::POINTER_TAG);
            lose_if(self, is_immediate);
        }
        let is_other = match fact {
            Fact::Small => self.lacks_tag(Kind::I64, value),
            Fact::Newest(layout) => self.is_not_newest(value, layout),
            _ => self.is_not_array(value),
        };
        lose_if(self, is_other);
        let lost = lost.expect("there has been a check");
        self.end_path(lost, Self::lose_bet);
        self.establish(operand.identity, fact);
    }

    /// Bets on facts when the present instruction is done and has left a result on the stack, so
    /// that the next is in the same block.
    pub(super) fn bet_afterwards(&mut self, facts: &[(usize, Fact)]) {
        self.pc += 1;
        if self.may_bet() {
            facts.iter().for_each(|&(position, fact)| self.bet_on(position, fact));
        }
        self.pc -= 1;
    }

    /// Ends the present path by going on in the resumption for the present instruction.
    pub(super) fn lose_bet(&mut self) {
        let (function, head) = self.speculation.origin.expect("only some units bet");
        let unit = Unit::Resumption { function, head, pc: self.pc };
        let buffer = self.number(I64, self.environment.buffer.as_ptr() as i64);
        for position in 0..self.state.operands.len() {
            let operand = self.state.operands[position];
            let value = self.register(operand);
            // What only this path needs in a register should not be computed before it.
            let value = match operand.kind {
                Kind::Any => self.tag_again(value),
                _ => self.compare_again(value),
            };
            let word = self.encode_word(operand.kind, value);
            self.cursor.ins().store(TRUSTED, word, buffer, (position * WORD) as i32);
        }
        let kinds = self.state.operands.iter().map(|operand: &Operand| operand.kind).collect();
        self.output.snapshots.push((unit, Snapshot { locals: self.state.locals.clone(), kinds }));
        let results = self.results;
        let callee = self.import(Request::Run(unit), || calls::signature(&[], results));
        self.cursor.ins().return_call(callee, &[]);
    }

    /// Starts a resumption.
    pub(super) fn restore(&mut self, Snapshot { locals, kinds }: &Snapshot) {
        for (&kind, cell) in kinds.iter().zip(self.environment.buffer) {
            let value = self.load_cell(kind, cell);
            self.push(kind, Fact::Unknown, value);
        }
        self.state.locals.clone_from(locals);
    }
}
