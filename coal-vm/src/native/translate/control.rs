//! Jumps, loops, and the ways into and out of a loop that is compiled on its own.
//!
//! A loop's head is translated before the jumps back to it, so its state is a guess: that a local
//! which the loop does not write stays where it is, and that a block, an array or a small integer stays one.
//! Each jump back checks the guess.
//!
//! Say that `n` is known to be a small integer on entry, so the body leaves out that check. If the
//! body then sets `n` to something unknown, the jump back notes a [`WrongGuess`] about `n`. The
//! whole unit is translated again, and this time nothing is assumed about `n` at that head.

use cranelift_codegen::cursor::Cursor;
use cranelift_codegen::ir::types::I32;
use cranelift_codegen::ir::{self, InstBuilder};

use super::hoist::MOST_HOISTED;
use super::speculation::Source;
use super::state::{Fact, Operand, State};
use super::{Body, LoopExit, Translator};
use crate::native::flow::{BlockId, Summary};

/// What was assumed about a local at a loop's head did not hold at a jump back.
#[derive(PartialEq, Eq, Hash)]
pub(super) struct WrongGuess {
    head: BlockId,
    local: u32,
}

/// The start of a loop, and what it expects.
pub(super) struct Head {
    block: ir::Block,
    state: State,
    parameters: Vec<usize>,
    wishes: Vec<(usize, Fact)>,
    /// The positions of the arrays whose length and storage are parameters too.
    hoisted: Vec<usize>,
}

impl Translator<'_> {
    /// Takes up the paths that lead to a block.
    pub(super) fn arrive(&mut self, body: &mut Body, id: BlockId) {
        let paths = body.arrivals.remove(&id);
        let is_entered = paths.is_some();
        match paths {
            Some(paths) => self.join(paths),
            None => self.state = self.unknown_state(body, id),
        }
        if body.graph.is_loop_head(id) {
            let head = self.open_loop(body, id, is_entered);
            self.cursor.goto_bottom(head.block);
            self.state = head.state.clone();
            body.heads.push((id, head));
            self.spend_fuel();
        }
    }

    /// The state of a loop that only later blocks jump to.
    fn unknown_state(&mut self, body: &Body, id: BlockId) -> State {
        let locals = body.live(id);
        let operands = locals.iter().map(|&l| self.fresh(body.kind(l), Fact::Unknown)).collect();
        State { locals, operands, ..State::default() }
    }

    fn open_loop(&mut self, body: &mut Body, id: BlockId, is_entered: bool) -> Head {
        let blocks = body.graph.loop_body(id);
        let summary = Summary::of(body.graph, &blocks);
        let is_innermost = blocks.iter().all(|&it| it == id || !body.graph.is_loop_head(it));
        blocks.into_iter().for_each(|block| *body.loop_depths.entry(block).or_default() += 1);
        let wishes = self.wishes(body, id);
        if is_entered {
            if summary.has_calls {
                self.check_stack();
            }
            wishes.iter().for_each(|&(position, fact)| self.bet_on(position, fact));
        }
        let is_trusted = |local| {
            let is_refuted = body.wrong_guesses.contains(&WrongGuess { head: id, local });
            is_entered && !is_refuted && !body.guesses_nothing
        };
        let mut state = State { headroom: 0, ..self.state.clone() };
        for (position, local) in state.locals.clone().into_iter().enumerate() {
            let Operand { kind, fact, constant, .. } = self.state.operands[position];
            state.operands[position] = if !is_trusted(local) {
                self.fresh(kind, Fact::Unknown)
            } else if summary.written.contains(local) {
                let fact = fact.lasting();
                let tends_to_last = matches!(fact, Fact::Small | Fact::Block(_) | Fact::Array);
                self.fresh(kind, if tends_to_last { fact } else { Fact::Unknown })
            } else {
                let stays_saved = summary.has_calls || !summary.mentioned.contains(local);
                if stays_saved {
                    self.save(position);
                }
                let slot = self.state.operands[position].slot;
                let register = match constant {
                    None if !stays_saved && !self.state.operands[position].is_root() => {
                        Some(self.register(self.state.operands[position]))
                    }
                    _ => None,
                };
                Operand { constant, slot, register, ..self.fresh(kind, fact.at_loop_head()) }
            };
            let identity = state.operands[position].identity;
            self.speculation.sources.insert(identity, Source::Head(id, local));
        }
        wishes.iter().for_each(|&(position, fact)| state.operands[position].fact = fact);
        let block = self.new_block();
        let parameters = self.add_parameters(block, &mut state);
        let arrays = wishes.iter().filter(|&&(position, fact)| {
            matches!(fact, Fact::Newest(_)) && summary.mentioned.contains(state.locals[position])
        });
        let most = if is_innermost && !summary.has_calls { MOST_HOISTED } else { 0 };
        let hoisted: Vec<_> = arrays.map(|&(position, _)| position).take(most).collect();
        self.add_hoisted(block, &mut state, &hoisted);
        let head = Head { block, state, parameters, wishes, hoisted };
        if is_entered {
            self.jump_to_head(&head);
        }
        head
    }

    /// Ends the present path, on which the head's wishes have been bet on.
    fn jump_to_head(&mut self, head: &Head) {
        let mut arguments = self.arguments_at(&head.parameters);
        arguments.extend(self.hoisted_arguments(&head.hoisted));
        self.jump_with(head.block, &arguments);
    }

    /// The facts that every jump to a head must bet on, each with the position of its local.
    fn wishes(&self, body: &Body, head: BlockId) -> Vec<(usize, Fact)> {
        let locals = self.state.locals.iter().enumerate().filter(|_| self.may_bet_on_loop());
        let wished = |local| body.wishes.get(&Source::Head(head, local));
        locals.filter_map(|(at, &local)| Some((at, *wished(local)?))).collect()
    }

    /// Ends the present path by going to an instruction.
    pub(super) fn go_to(&mut self, body: &mut Body, pc: u32) {
        let id = body.graph.block_at(pc);
        self.state.retain_locals(|local| body.graph.live(id).contains(local));
        if body.blocks.binary_search(&id).is_err() {
            self.leave_loop(pc);
        } else {
            let path = self.set_aside();
            body.arrivals.entry(id).or_default().push(path);
        }
    }

    /// Ends the paths that are left when all blocks are done, which jump back. Gives the wrong
    /// guesses.
    pub(super) fn close_loops(&mut self, body: &mut Body) -> Vec<WrongGuess> {
        let mut wrong_guesses = Vec::new();
        body.loop_depths.clear();
        for (id, head) in std::mem::take(&mut body.heads) {
            self.pc = body.graph.blocks[id].start;
            for path in self.remove_forks(body.arrivals.remove(&id).unwrap_or_default()) {
                self.take_up(path);
                self.close_loop(&head, |local| wrong_guesses.push(WrongGuess { head: id, local }));
            }
        }
        wrong_guesses
    }

    fn close_loop(&mut self, head: &Head, mut refute: impl FnMut(u32)) {
        let Head { state: expected, parameters, wishes, .. } = head;
        wishes.iter().for_each(|&(position, fact)| self.bet_on(position, fact));
        for (position, guess) in expected.operands.iter().enumerate() {
            let actual = self.state.operands[position];
            let is_in_place = parameters.contains(&position)
                || guess.constant.is_none_or(|bits| actual.constant == Some(bits))
                    && guess.slot.is_none_or(|slot| actual.slot == Some(slot))
                    && guess.register.is_none_or(|value| actual.register == Some(value));
            // A wish has just been checked. Its fact may be gone all the same, if another local
            // holds the same value and has a wish that contradicts it.
            let is_wished = wishes.iter().any(|wish| wish.0 == position);
            if !is_in_place || !(is_wished || actual.fact.implies(guess.fact)) {
                refute(expected.locals[position]);
            }
        }
        if expected.has_stack {
            self.check_stack();
        }
        self.jump_to_head(head);
    }

    pub(super) fn branch_if(&mut self, body: &mut Body, when_true: u32, when_false: u32) {
        let condition = self.state.pop();
        let value = self.register(condition);
        let is_likely = matches!(condition.fact, Fact::Likely | Fact::IsWithin { .. });
        let goes_round = body.loop_depth(when_true) > body.loop_depth(when_false);
        // The usual side should need no jump, which is so for the side of a zero.
        let opposite = if is_likely || goes_round { self.negate(value) } else { None };
        let mut taken = match opposite {
            Some(opposite) => {
                let other = if is_likely { self.split_cold(opposite) } else { self.fork(opposite) };
                let taken = self.set_aside();
                self.take_up(other);
                taken
            }
            None => self.fork(value),
        };
        match condition.fact {
            Fact::IsObject(identity) => taken.state.learn(identity, Fact::Object),
            Fact::IsWithin { index, array } => taken.state.learn(index, Fact::Within(array)),
            _ => {}
        }
        self.go_to(body, when_false);
        self.take_up(taken);
        self.go_to(body, when_true);
    }

    /// Takes a loop's live locals from the transfer buffer.
    pub(super) fn enter_loop(&mut self, body: &Body, head: BlockId) {
        for (cell, local) in self.environment.buffer.iter().zip(body.live(head)) {
            let value = self.load_cell(body.kind(local), cell);
            self.push(body.kind(local), Fact::Unknown, value);
            self.state.set(local);
        }
        self.output.inputs = self.state.locals.clone();
    }

    /// Puts the live locals in the transfer buffer, and returns where the interpreter goes on.
    fn leave_loop(&mut self, pc: u32) {
        for (position, cell) in (0..self.state.locals.len()).zip(self.environment.buffer) {
            let operand = self.state.operands[position];
            let value = self.register(operand);
            self.store_cell(operand.kind, cell, value);
        }
        let number = self.number(I32, pc.into());
        self.cursor.ins().return_(&[number]);
        self.output.exits.push(LoopExit { pc, locals: self.state.locals.clone() });
    }
}
