//! Chooses the op for a primitive, by where its arguments are.

use coal_bytecode::{Kind, Primitive};

use super::Translator;
use super::frame::Argument;
use crate::interpreter::dispatch::{Opcode, opcode};
use crate::interpreter::ops::compute::{
    Binary, Compute, Divide, Dividing, Evaluate, General, Perform, Quick, Store,
};
use crate::interpreter::ops::{Acc, Float, Imm, Mem, Source, primitive};
use crate::interpreter::stack::SafepointId;
use crate::primitive::number;
use crate::value::{self, Word, to_i32};

impl Translator<'_> {
    pub(super) fn primitive(&mut self, primitive: Primitive) {
        use Primitive as P;
        if self.test_and_jump(primitive) {
            return;
        }
        match primitive {
            P::BoxI32 | P::BoxF32 => {}
            P::UnboxI32 | P::UnboxF32 => self.unbox_atom(),

            P::BoxI64 | P::I64ToBig => self.quick_unary::<{ P::BoxI64 as u8 }, Acc>(primitive),
            P::UnboxI64 => self.quick_unary::<{ P::UnboxI64 as u8 }, Acc>(primitive),
            P::BoxF64 => self.quick_unary::<{ P::BoxF64 as u8 }, Float>(primitive),
            P::UnboxF64 => self.quick_unary::<{ P::UnboxF64 as u8 }, Acc>(primitive),
            P::Tag => self.quick_unary::<{ P::Tag as u8 }, Acc>(primitive),
            P::IsBlock => self.quick_unary::<{ P::IsBlock as u8 }, Acc>(primitive),
            P::I32ToBig => self.quick_unary::<{ P::I32ToBig as u8 }, Acc>(primitive),
            P::BigToI32 => self.quick_unary::<{ P::BigToI32 as u8 }, Acc>(primitive),
            P::BigToI64 | P::BigClampI64 => {
                self.quick_unary::<{ P::BigToI64 as u8 }, Acc>(primitive)
            }
            P::StringSize => self.quick_unary::<{ P::StringSize as u8 }, Acc>(primitive),
            P::StringLength => self.quick_unary::<{ P::StringLength as u8 }, Acc>(primitive),
            P::ArrayLength => self.quick_unary::<{ P::ArrayLength as u8 }, Acc>(primitive),
            P::ArrayShare => self.quick_unary::<{ P::ArrayShare as u8 }, Acc>(primitive),

            P::AddBig => self.quick_binary::<{ P::AddBig as u8 }>(),
            P::SubBig => self.quick_binary::<{ P::SubBig as u8 }>(),
            P::SubNat => self.quick_binary::<{ P::SubNat as u8 }>(),
            P::MulBig => self.quick_binary::<{ P::MulBig as u8 }>(),
            P::DivBig => self.quick_binary::<{ P::DivBig as u8 }>(),
            P::RemBig => self.quick_binary::<{ P::RemBig as u8 }>(),
            P::AndBig => self.quick_binary::<{ P::AndBig as u8 }>(),
            P::EqBig => self.quick_binary::<{ P::EqBig as u8 }>(),
            P::LtBig => self.quick_binary::<{ P::LtBig as u8 }>(),
            P::LeBig => self.quick_binary::<{ P::LeBig as u8 }>(),
            P::StringCharAt => self.quick_binary::<{ P::StringCharAt as u8 }>(),
            P::StringEq => self.quick_binary::<{ P::StringEq as u8 }>(),
            P::StringCompare => self.quick_binary::<{ P::StringCompare as u8 }>(),
            P::ArrayHas => self.quick_binary::<{ P::ArrayHas as u8 }>(),
            P::ArrayGet => self.quick_binary::<{ P::ArrayGet as u8 }>(),
            P::ArrayShareRow => self.quick_binary::<{ P::ArrayShareRow as u8 }>(),
            P::ArrayGetRow => self.quick_binary::<{ P::ArrayGetRow as u8 }>(),
            P::ArrayGetU8 => self.quick_binary::<{ P::ArrayGetU8 as u8 }>(),
            P::ArrayGetI32 => self.quick_binary::<{ P::ArrayGetI32 as u8 }>(),
            P::ArrayGetI64 => self.quick_binary::<{ P::ArrayGetI64 as u8 }>(),
            P::ArrayGetF64 => self.quick_binary::<{ P::ArrayGetF64 as u8 }>(),

            P::ArraySet => self.store::<{ P::ArraySet as u8 }>(),
            P::ArraySetRow => self.store::<{ P::ArraySetRow as u8 }>(),
            P::ArraySetU8 => self.store::<{ P::ArraySetU8 as u8 }>(),
            P::ArraySetI32 => self.store::<{ P::ArraySetI32 as u8 }>(),
            P::ArraySetI64 => self.store::<{ P::ArraySetI64 as u8 }>(),
            P::ArraySetF64 => self.store::<{ P::ArraySetF64 as u8 }>(),

            _ if number::is_numeric(primitive) => self.numeric(primitive),
            _ => self.general(primitive, |_| opcode::<Perform>()),
        }
    }

    /// Where an `i32` and an `i64` take the same steps, they share the op of the latter.
    fn numeric(&mut self, primitive: Primitive) {
        use Primitive as P;
        let last = self.constant(0);
        match (primitive, last) {
            (P::SubI32 | P::SubI64, Some(word)) => {
                self.replace_constant(word.wrapping_neg());
                self.numeric(P::AddI64);
            }
            (P::MulI32, Some(word)) => {
                self.replace_constant(i64::from(to_i32(word)) as Word);
                self.numeric(P::MulI64);
            }
            (P::DivI32, Some(word)) if to_i32(word) >= 2 => self.divide::<false>(to_i32(word)),
            (P::RemI32, Some(word)) if to_i32(word) >= 2 => self.divide::<true>(to_i32(word)),

            (P::AddI32 | P::AddI64, _) => self.commutative::<{ P::AddI64 as u8 }, Acc>(),
            (P::MulI32, _) => self.commutative::<{ P::MulI32 as u8 }, Acc>(),
            (P::MulI64, _) => self.commutative::<{ P::MulI64 as u8 }, Acc>(),
            (P::AndI32 | P::AndI64, _) => self.commutative::<{ P::AndI64 as u8 }, Acc>(),
            (P::OrI32 | P::OrI64, _) => self.commutative::<{ P::OrI64 as u8 }, Acc>(),
            (P::XorI32 | P::XorI64, _) => self.commutative::<{ P::XorI64 as u8 }, Acc>(),
            (P::EqI32 | P::EqI64, _) => self.commutative::<{ P::EqI64 as u8 }, Acc>(),
            (P::NeI32 | P::NeI64, _) => self.commutative::<{ P::NeI64 as u8 }, Acc>(),
            (P::AddF64, _) => self.commutative::<{ P::AddF64 as u8 }, Float>(),
            (P::MulF64, _) => self.commutative::<{ P::MulF64 as u8 }, Float>(),

            (P::SubI32 | P::SubI64, _) => self.ordered::<{ P::SubI64 as u8 }, Acc>(),
            (P::LtI32 | P::LtI64, _) => self.ordered::<{ P::LtI64 as u8 }, Acc>(),
            (P::LeI32 | P::LeI64, _) => self.ordered::<{ P::LeI64 as u8 }, Acc>(),
            (P::DivI32, _) => self.ordered::<{ P::DivI32 as u8 }, Acc>(),
            (P::RemI32, _) => self.ordered::<{ P::RemI32 as u8 }, Acc>(),
            (P::DivI64, _) => self.ordered::<{ P::DivI64 as u8 }, Acc>(),
            (P::RemI64, _) => self.ordered::<{ P::RemI64 as u8 }, Acc>(),
            (P::ShlI32, _) => self.ordered::<{ P::ShlI32 as u8 }, Acc>(),
            (P::ShrI32, _) => self.ordered::<{ P::ShrI32 as u8 }, Acc>(),
            (P::UshrI32, _) => self.ordered::<{ P::UshrI32 as u8 }, Acc>(),
            (P::ShlI64, _) => self.ordered::<{ P::ShlI64 as u8 }, Acc>(),
            (P::ShrI64, _) => self.ordered::<{ P::ShrI64 as u8 }, Acc>(),
            (P::UshrI64, _) => self.ordered::<{ P::UshrI64 as u8 }, Acc>(),
            (P::SubF64, _) => self.ordered::<{ P::SubF64 as u8 }, Float>(),
            (P::DivF64, _) => self.ordered::<{ P::DivF64 as u8 }, Float>(),

            (P::NegF64, _) => self.unary::<{ P::NegF64 as u8 }, Float>(),
            (P::AbsF64, _) => self.unary::<{ P::AbsF64 as u8 }, Float>(),
            (P::SqrtF64, _) => self.unary::<{ P::SqrtF64 as u8 }, Float>(),
            (P::F64ToI32, _) => self.unary::<{ P::F64ToI32 as u8 }, Float>(),
            (P::F64ToI64, _) => self.unary::<{ P::F64ToI64 as u8 }, Float>(),
            (P::I32ToI64, _) => self.unary::<{ P::I32ToI64 as u8 }, Acc>(),
            (P::I64ToI32, _) => self.unary::<{ P::I64ToI32 as u8 }, Acc>(),
            (P::I32ToF64, _) => self.unary::<{ P::I32ToF64 as u8 }, Acc>(),
            (P::I64ToF64, _) => self.unary::<{ P::I64ToF64 as u8 }, Acc>(),
            _ => self.general(primitive, |_| opcode::<Evaluate>()),
        }
    }

    fn replace_constant(&mut self, word: Word) {
        self.frame.stack.pop();
        self.push_constant(word);
    }

    fn divide<const REMAINDER: bool>(&mut self, divisor: i32) {
        self.frame.stack.pop();
        let (dividend, is_in_acc) = self.pop_slot(Kind::I32);
        let op = match is_in_acc {
            true => opcode::<Divide<REMAINDER, Acc>>(),
            false => opcode::<Divide<REMAINDER, Mem>>(),
        };
        self.produce(op, Dividing::new(self.frame.top(), dividend, divisor), Kind::I32);
    }

    /// `R` is the accumulator for the kind of the arguments.
    fn unary<const P: u8, R: Source>(&mut self) {
        self.load(0);
        let a = self.pop(primitive(P).params()[0]);
        let op = match a {
            Argument::Acc(_) => opcode::<Compute<P, R, Imm>>(),
            _ => opcode::<Compute<P, Mem, Imm>>(),
        };
        self.emit_numeric(primitive(P), op, a, Argument::Imm(0));
    }

    fn commutative<const P: u8, R: Source>(&mut self) {
        let (a, b) = match self.pop_pair(primitive(P).params()[0]) {
            (b @ Argument::Imm(_), a) | (b, a @ Argument::Acc(_)) | (a, b) => (a, b),
        };
        self.emit_numeric(primitive(P), variable_first::<P, R>(a, b), a, b);
    }

    fn ordered<const P: u8, R: Source>(&mut self) {
        let (a, b) = self.pop_pair(primitive(P).params()[0]);
        let op = match (a, b) {
            (Argument::Imm(_), _) => opcode::<Compute<P, Imm, Mem>>(),
            (Argument::Mem(_), Argument::Acc(_)) => opcode::<Compute<P, Mem, R>>(),
            _ => variable_first::<P, R>(a, b),
        };
        self.emit_numeric(primitive(P), op, a, b);
    }

    fn emit_numeric(&mut self, primitive: Primitive, op: Opcode<Binary>, a: Argument, b: Argument) {
        let operands = Binary { result: self.frame.top(), a: a.operand(), b: b.operand() };
        self.produce(op, operands, primitive.result());
    }

    /// `P` has the same common case as `primitive`.
    fn quick_unary<const P: u8, R: Source>(&mut self, primitive: Primitive) {
        self.general(primitive, |args| match args[0] {
            Argument::Acc(_) => opcode::<Quick<P, R, Imm>>(),
            _ => opcode::<Quick<P, Mem, Imm>>(),
        });
    }

    fn quick_binary<const P: u8>(&mut self) {
        let takes_integers =
            primitive(P).mnemonic().ends_with(".big") || primitive(P) == Primitive::SubNat;
        if takes_integers && self.constant(0).is_some_and(|word| !value::is_small(word)) {
            self.load(0);
        }
        self.general(primitive(P), |args| match args {
            [Argument::Acc(_), Argument::Imm(_), _] => opcode::<Quick<P, Acc, Imm>>(),
            [_, Argument::Imm(_), _] => opcode::<Quick<P, Mem, Imm>>(),
            [Argument::Acc(_), ..] => opcode::<Quick<P, Acc, Mem>>(),
            _ => opcode::<Quick<P, Mem, Mem>>(),
        });
    }

    fn store<const P: u8>(&mut self) {
        self.general(primitive(P), |_| opcode::<Store<P>>());
    }

    /// Writes an op with [`General`] operands, of which only the second may be immediate.
    fn general(&mut self, primitive: Primitive, select: fn([Argument; 3]) -> Opcode<General>) {
        let kinds = primitive.params();
        for index in (0..kinds.len()).filter(|&index| index != 1) {
            self.load(kinds.len() - 1 - index);
        }
        let mut args = [Argument::Imm(0); 3];
        for (argument, &kind) in args.iter_mut().zip(kinds).rev() {
            *argument = self.pop(kind);
        }
        self.frame.clobber_accumulators();
        let can_collect = !number::is_numeric(primitive);
        let slot = |argument| match argument {
            Argument::Imm(_) => General::IMMEDIATE,
            _ => argument.slot(),
        };
        let operands = General {
            result: self.frame.top(),
            safepoint: if can_collect { self.safepoint() } else { SafepointId::EMPTY },
            opcode: primitive.opcode().into(),
            args: args.map(slot),
            immediate: args[1].operand(),
        };
        self.produce(select(args), operands, primitive.result());
    }
}

/// The op for a first argument that is not immediate, with the second read from its slot if it has
/// one.
fn variable_first<const P: u8, R: Source>(a: Argument, b: Argument) -> Opcode<Binary> {
    match (a, b) {
        (Argument::Acc(_), Argument::Imm(_)) => opcode::<Compute<P, R, Imm>>(),
        (Argument::Acc(_), _) => opcode::<Compute<P, R, Mem>>(),
        (_, Argument::Imm(_)) => opcode::<Compute<P, Mem, Imm>>(),
        _ => opcode::<Compute<P, Mem, Mem>>(),
    }
}
