//! Translates conditional jumps, together with the test that comes before them.

use coal_bytecode::{Instruction, Kind, Primitive};

use super::Translator;
use super::frame::Argument;
use crate::interpreter::dispatch::{Jump, Opcode, opcode};
use crate::interpreter::ops::branch::{
    Compare, Comparing, Goto, IfObject, InRange, Ranging, Testing,
};
use crate::interpreter::ops::{Acc, Float, Imm, Mem};
use crate::value::{self, Word};

/// The jump that follows a test.
#[derive(Clone, Copy)]
struct Branch {
    /// The result of the test that makes it jump.
    when: bool,
    target: usize,
}

impl Branch {
    fn negated(self) -> Self {
        Self { when: !self.when, ..self }
    }
}

const EQUAL: u8 = Primitive::EqI64 as u8;
const LESS: u8 = Primitive::LtI64 as u8;

impl Translator<'_> {
    pub(super) fn jump_on_truth(&mut self, when: bool, target: usize) {
        self.load(0);
        let truth = self.pop(Kind::I32);
        self.emit_range(truth, 0, 0, Branch { when: !when, target });
    }

    /// Translates a primitive and the next instruction as one op, if they are a test and a jump.
    pub(super) fn test_and_jump(&mut self, primitive: Primitive) -> bool {
        use Primitive as P;
        let branch = match self.function.code[self.pc + 1] {
            Instruction::JumpIf(target) => Branch { when: true, target: target as usize },
            Instruction::JumpUnless(target) => Branch { when: false, target: target as usize },
            _ => return false,
        };
        let is_small = |below_top| self.constant(below_top).is_some_and(value::is_small);
        match primitive {
            P::IsBlock => self.jump_if_object(branch),
            P::EqBig if is_small(0) || is_small(1) => self.jump_if_equal(branch),
            P::EqI32 | P::EqI64 => self.jump_if_equal(branch),
            P::NeI32 | P::NeI64 => self.jump_if_equal(branch.negated()),
            P::LtI32 | P::LtI64 => self.jump_if_less(false, branch),
            P::LeI32 | P::LeI64 => self.jump_if_less(true, branch.negated()),
            P::EqF64 => self.compare_doubles::<{ P::EqF64 as u8 }>(branch),
            P::LtF64 => self.compare_doubles::<{ P::LtF64 as u8 }>(branch),
            P::LeF64 => self.compare_doubles::<{ P::LeF64 as u8 }>(branch),
            _ => return false,
        }
        self.pc += 1;
        true
    }

    fn jump_if_object(&mut self, branch: Branch) {
        let (source, is_in_acc) = self.pop_slot(Kind::Any);
        let op = match (branch.when, is_in_acc) {
            (true, true) => opcode::<IfObject<true, Acc>>(),
            (true, false) => opcode::<IfObject<true, Mem>>(),
            (false, true) => opcode::<IfObject<false, Acc>>(),
            (false, false) => opcode::<IfObject<false, Mem>>(),
        };
        self.emit_jump(op, Testing { jump: Jump::UNRESOLVED, source }, branch.target);
    }

    /// Pops the last two arguments, of which at most one is a constant.
    pub(super) fn pop_pair(&mut self, kind: Kind) -> (Argument, Argument) {
        if self.constant(0).is_some() {
            self.load(1);
        }
        let second = self.pop(kind);
        (self.pop(kind), second)
    }

    fn jump_if_equal(&mut self, branch: Branch) {
        match self.pop_pair(Kind::I64) {
            (other, Argument::Imm(word)) | (Argument::Imm(word), other) => {
                self.emit_range(other, word, 0, branch);
            }
            (b, a @ Argument::Acc(_)) | (a, b) => self.compare_integers::<EQUAL>(a, b, branch),
        }
    }

    /// Tests whether the first argument is less than the second, or the other way round.
    fn jump_if_less(&mut self, is_swapped: bool, branch: Branch) {
        let (first, second) = self.pop_pair(Kind::I64);
        let (least, greatest) = (i64::MIN as Word, i64::MAX as Word);
        match if is_swapped { (second, first) } else { (first, second) } {
            (a, Argument::Imm(b)) => {
                self.emit_range(a, b, greatest.wrapping_sub(b), branch.negated())
            }
            (Argument::Imm(a), b) => {
                self.emit_range(b, least, a.wrapping_sub(least), branch.negated())
            }
            (a, b) => self.compare_integers::<LESS>(a, b, branch),
        }
    }

    /// Tests whether an argument in a slot is at most `span` above `first`.
    fn emit_range(&mut self, argument: Argument, first: Word, span: Word, branch: Branch) {
        let (first, span) = match (branch.when, span) {
            (true, Word::MAX) => {
                return self.emit_jump(opcode::<Goto>(), Jump::UNRESOLVED, branch.target);
            }
            (false, Word::MAX) => return,
            (true, _) => (first, span),
            (false, _) => (first.wrapping_add(span + 1), !(span + 1)),
        };
        let op = match argument {
            Argument::Acc(_) => opcode::<InRange<Acc>>(),
            _ => opcode::<InRange<Mem>>(),
        };
        let operands = Ranging { jump: Jump::UNRESOLVED, source: argument.slot(), first, span };
        self.emit_jump(op, operands, branch.target);
    }

    fn compare_integers<const P: u8>(&mut self, a: Argument, b: Argument, branch: Branch) {
        fn select<const P: u8, const WHEN: bool>(a: Argument, b: Argument) -> Opcode<Comparing> {
            match (a, b) {
                (Argument::Acc(_), _) => opcode::<Compare<P, WHEN, Acc, Mem>>(),
                (_, Argument::Acc(_)) => opcode::<Compare<P, WHEN, Mem, Acc>>(),
                _ => opcode::<Compare<P, WHEN, Mem, Mem>>(),
            }
        }
        let op = if branch.when { select::<P, true>(a, b) } else { select::<P, false>(a, b) };
        self.emit_jump(
            op,
            Comparing { jump: Jump::UNRESOLVED, a: a.operand(), b: b.operand() },
            branch.target,
        );
    }

    fn compare_doubles<const P: u8>(&mut self, branch: Branch) {
        fn select<const P: u8, const WHEN: bool>(a: Argument, b: Argument) -> Opcode<Comparing> {
            match (a, b) {
                (Argument::Acc(_), Argument::Imm(_)) => opcode::<Compare<P, WHEN, Float, Imm>>(),
                (Argument::Imm(_), Argument::Acc(_)) => opcode::<Compare<P, WHEN, Imm, Float>>(),
                (Argument::Acc(_), _) => opcode::<Compare<P, WHEN, Float, Mem>>(),
                (_, Argument::Acc(_)) => opcode::<Compare<P, WHEN, Mem, Float>>(),
                (_, Argument::Imm(_)) => opcode::<Compare<P, WHEN, Mem, Imm>>(),
                (Argument::Imm(_), _) => opcode::<Compare<P, WHEN, Imm, Mem>>(),
                _ => opcode::<Compare<P, WHEN, Mem, Mem>>(),
            }
        }
        let (a, b) = self.pop_pair(Kind::F64);
        let op = if branch.when { select::<P, true>(a, b) } else { select::<P, false>(a, b) };
        self.emit_jump(
            op,
            Comparing { jump: Jump::UNRESOLVED, a: a.operand(), b: b.operand() },
            branch.target,
        );
    }
}
