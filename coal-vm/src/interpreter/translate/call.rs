//! Translates calls of all sorts, and returns.

use std::ptr;

use coal_bytecode::Kind;

use super::Translator;
use crate::interpreter::dispatch::{Opcode, opcode};
use crate::interpreter::ops::call::{
    Call, CallMany, Calling, Return, ReturnMany, TailCall, TailCallMany,
};
use crate::interpreter::ops::closure::{Apply, ApplyMany, Applying, TailApply};
use crate::interpreter::ops::lazy::{Demanding, Force, Global};
use crate::interpreter::ops::service::{Host, Hosting};
use crate::interpreter::ops::{Acc, Mem};
use crate::interpreter::stack::Link;

impl Translator<'_> {
    pub(super) fn call(&mut self, function: u32) {
        let callee = &self.module.functions[function as usize];
        let (op, needs_arguments_kept) = match callee.params.len() {
            0 => (opcode::<Call<0>>(), false),
            1 => (opcode::<Call<1>>(), false),
            2 => (opcode::<Call<2>>(), false),
            3 => (opcode::<Call<3>>(), false),
            4 => (opcode::<Call<4>>(), false),
            5 => (opcode::<Call<5>>(), false),
            6 => (opcode::<Call<6>>(), false),
            _ => (opcode::<CallMany>(), true),
        };
        let above_arguments = self.frame.top().0 + 1;
        self.transfer(op, function);
        let mut link = self.return_link();
        if needs_arguments_kept {
            link.frame = above_arguments;
        }
        self.receive(link, &callee.results);
    }

    pub(super) fn tail_call(&mut self, function: u32) {
        let op = match self.module.functions[function as usize].params.len() {
            0 => opcode::<TailCall<0>>(),
            1 => opcode::<TailCall<1>>(),
            2 => opcode::<TailCall<2>>(),
            3 => opcode::<TailCall<3>>(),
            4 => opcode::<TailCall<4>>(),
            5 => opcode::<TailCall<5>>(),
            6 => opcode::<TailCall<6>>(),
            _ => opcode::<TailCallMany>(),
        };
        self.transfer(op, function);
    }

    /// Writes an op that passes its arguments to a function.
    fn transfer(&mut self, op: Opcode<Calling>, function: u32) {
        let (count, spare) =
            (self.module.functions[function as usize].params.len(), self.frame.top());
        let args = self.pop_slots(count);
        let entry = self.emit(op, Calling { entry: ptr::null(), count: count as u32, spare });
        self.calls.push((entry, function));
        self.emit_list(&args);
    }

    /// The link for the op that has just been written.
    fn return_link(&mut self) -> Link {
        let link = self.link(self.liveness.after(self.pc));
        self.frame.last_safepoint = self.latest_op;
        link
    }

    /// Ends a calling op, and pushes the results.
    fn receive(&mut self, link: Link, results: &[Kind]) {
        self.code.push(link);
        for &kind in results {
            let operand = self.code.push(self.frame.top());
            let slot = self.push_result(operand, kind);
            self.frame.acc = (results.len() == 1).then_some(slot);
        }
    }

    pub(super) fn apply(&mut self, count: u32) {
        let op = match count {
            1 => opcode::<Apply<1>>(),
            2 => opcode::<Apply<2>>(),
            3 => opcode::<Apply<3>>(),
            4 => opcode::<Apply<4>>(),
            _ => opcode::<ApplyMany<false>>(),
        };
        self.application(op, count);
        let link = self.return_link();
        self.receive(link, &[Kind::Any]);
    }

    pub(super) fn tail_apply(&mut self, count: u32) {
        let op = match count {
            1 => opcode::<TailApply<1>>(),
            2 => opcode::<TailApply<2>>(),
            3 => opcode::<TailApply<3>>(),
            4 => opcode::<TailApply<4>>(),
            _ => opcode::<ApplyMany<true>>(),
        };
        self.application(op, count);
    }

    fn application(&mut self, op: Opcode<Applying>, count: u32) {
        let slots = self.pop_slots(1 + count as usize);
        self.emit(op, Applying { closure: slots[0], count });
        self.emit_list(&slots[1..]);
    }

    pub(super) fn force(&mut self) {
        self.load(0);
        // The thunk stays live, to receive its result.
        let link = self.link(self.liveness.after(self.pc));
        let (thunk, _) = self.pop_slot(Kind::Any);
        self.produce(opcode::<Force>(), Demanding::thunk(self.frame.top(), thunk, link), Kind::Any);
    }

    pub(super) fn global(&mut self, function: u32) {
        let link = self.link(self.liveness.after(self.pc));
        let operands = Demanding::global(self.frame.top(), function, link);
        self.produce(opcode::<Global>(), operands, Kind::Any);
    }

    pub(super) fn host(&mut self, import: u32) {
        let args = self.pop_slots(self.module.imports[import as usize].params.len());
        let operands = Hosting { result: self.frame.top(), safepoint: self.safepoint(), import };
        self.produce(opcode::<Host>(), operands, Kind::Any);
        self.emit_list(&args);
    }

    pub(super) fn leave(&mut self) {
        let results = self.pop_slots(self.function.results.len());
        let op = match results[..] {
            [] => opcode::<Return<0, Mem>>(),
            [result] if self.frame.acc == Some(result) => opcode::<Return<1, Acc>>(),
            [_] => opcode::<Return<1, Mem>>(),
            [_, _] => opcode::<Return<2, Mem>>(),
            [_, _, _] => opcode::<Return<3, Mem>>(),
            [_, _, _, _] => opcode::<Return<4, Mem>>(),
            _ => opcode::<ReturnMany>(),
        };
        self.emit(op, results.len() as u32);
        self.emit_list(&results);
    }
}
