//! The bodies of the units that belong to no function.

use coal_bytecode::Kind;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{self, InstBuilder};

use super::Translator;
use super::calls::Position;
use super::objects::{LABEL, word};
use super::state::Fact;
use super::values::TRUSTED;
use crate::heap::{Header, ObjectShape};
use crate::native::convention::Request;
use crate::native::direct;
use crate::stop::Stop;
use crate::value::Value;

impl Translator<'_> {
    /// The thunk's adapter marks it as running, once it has read the captures.
    pub(super) fn force_routine(&mut self) {
        let thunk = self.peek(0);
        let is_immediate = self.lacks_bits(thunk, Value::POINTER_TAG);
        self.return_if(is_immediate, |_| thunk);
        let shape = self.load_shape(thunk);
        let is_forced =
            self.cursor.ins().icmp_imm_u(IntCC::Equal, shape, ObjectShape::Forced as i64);
        self.return_if(is_forced, |this| this.load_word(thunk, 1));
        let is_running =
            self.cursor.ins().icmp_imm_u(IntCC::Equal, shape, ObjectShape::Running as i64);
        self.fault_if(is_running, Stop::Cycle);
        let is_other =
            self.cursor.ins().icmp_imm_u(IntCC::NotEqual, shape, ObjectShape::Thunk as i64);
        self.return_if(is_other, |_| thunk);

        // One copy stays, one is applied, and one is the argument.
        self.state.operands.extend([self.state.peek(0); 2]);
        self.call_adapter(1, Position::Inner);
        let (result, thunk) = (self.pop(), self.pop());
        let header = self.number(I64, Header::new(ObjectShape::Forced, 1).0 as i64);
        self.cursor.ins().store(TRUSTED, header, thunk, word(0));
        self.overwrite(thunk, 1, result);
        self.push(Kind::Any, Fact::Unknown, result);
        self.return_results(&[Kind::Any]);
    }

    /// Tries the primitive on this stack first, which mostly works.
    pub(super) fn primitive_routine(&mut self) {
        let shared = self.environment.shared;
        let mut words: Vec<_> = (0..4).map(|_| self.pop()).collect();
        words.reverse();
        words.push(self.number(I64, std::ptr::from_ref(shared) as i64));
        let next = self.cursor.ins().get_pinned_reg(I64);
        self.store_cell(Kind::I64, &shared.next, next);
        let attempt = self.call_rust(direct::compute as *const (), &words, 2);
        let next = self.load_cell(Kind::I64, &shared.next);
        self.cursor.ins().set_pinned_reg(next);
        let failed = self.split_cold(attempt[1]);
        self.push(Kind::I64, Fact::Unknown, attempt[0]);
        self.rejoin(failed, |this| this.ask(Request::Primitive(None), &words[..4], Kind::I64));
        self.return_results(&[Kind::I64]);
    }

    fn return_if(&mut self, condition: ir::Value, result: impl FnOnce(&mut Self) -> ir::Value) {
        let returning = self.split(condition);
        let rest = self.set_aside();
        self.take_up(returning);
        let result = result(self);
        self.cursor.ins().return_(&[result]);
        self.take_up(rest);
    }

    /// The adapter has checked that the closure holds `held` values.
    pub(super) fn partial_routine(&mut self, held: usize, given: usize) {
        let closure = self.peek(given);
        let function = self.cursor.ins().load(I32, TRUSTED, closure, LABEL);
        for position in 1..=held {
            let value = self.load_word(closure, position);
            self.push(Kind::Any, Fact::Unknown, value);
        }
        self.state.operands.remove(0);
        self.state.operands.rotate_right(held);
        self.construct(
            Header::new(ObjectShape::Closure, held + given),
            held + given,
            Fact::Unknown,
        );
        let longer = self.peek(0);
        self.cursor.ins().store(TRUSTED, function, longer, LABEL);
        self.return_results(&[Kind::Any]);
    }

    /// The caller has checked that the closure is one.
    pub(super) fn surplus_routine(&mut self, wanted: usize, given: usize) {
        self.state.learn(self.state.peek(given).identity, Fact::Shaped(ObjectShape::Closure));
        self.apply_first(wanted, given - wanted);
        self.apply(given - wanted, Position::Tail);
    }
}
