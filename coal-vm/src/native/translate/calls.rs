//! Calls and returns, requests to the runtime, and faults.

use coal_bytecode::Kind;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{
    self, AbiParam, ExtFuncData, ExternalName, InstBuilder, Signature, SourceLoc, TrapCode,
    UserExternalName,
};
use cranelift_codegen::isa::CallConv;
use smallvec::SmallVec;

use super::objects::LABEL;
use super::state::{Fact, Operand};
use super::values::{TRUSTED, machine_type};
use super::{Mark, Translator};
use crate::heap::{ObjectShape, WORD};
use crate::native::convention::{Location, MOST_APPLIED, Request, Slots, Unit, locations};
use crate::stop::Stop;

/// The code of a trap that is taken when a check fails.
pub(in crate::native) const FAILED_CHECK: TrapCode = TrapCode::unwrap_user(1);
/// The code of the trap that ends a block after a call that does not return.
const NEVER: TrapCode = TrapCode::unwrap_user(2);

/// The kinds of a closure and its arguments.
pub(super) const BOXED: [Kind; MOST_APPLIED + 1] = [Kind::Any; MOST_APPLIED + 1];

type Values = SmallVec<[ir::Value; 8]>;

/// Whether a call's results come back to this function.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Position {
    Inner,
    Tail,
}

pub(super) fn signature(params: &[Kind], results: &[Kind]) -> Signature {
    let in_registers = |kinds: &[Kind]| {
        let passed = locations(kinds).filter(|&(_, location)| location != Location::Buffer);
        passed.map(|(position, _)| AbiParam::new(machine_type(kinds[position]))).collect()
    };
    let (params, returns) = (in_registers(params), in_registers(results));
    Signature { params, returns, call_conv: CallConv::Tail }
}

/// That of code which takes some words, gives nothing, and leaves every register as it was.
pub(super) fn preserving_signature(words: usize) -> Signature {
    let params = vec![AbiParam::new(I64); words];
    Signature { params, returns: Vec::new(), call_conv: CallConv::PreserveAll }
}

impl Translator<'_> {
    pub(super) fn call(&mut self, unit: Unit, params: &[Kind], results: &[Kind], at: Position) {
        if at == Position::Inner {
            self.check_stack();
        }
        let arguments = self.send(params);
        let callee = self.import(Request::Run(unit), || signature(params, results));
        if at == Position::Tail {
            self.cursor.ins().return_call(callee, &arguments);
        } else {
            self.evict(|_| true);
            let call = self.cursor.ins().call(callee, &arguments);
            self.finish_call(call, results);
        }
    }

    /// Applies a closure. Many arguments are given a few at a time, which comes to the same.
    pub(super) fn apply(&mut self, count: usize, at: Position) {
        self.expect_shape(count, ObjectShape::Closure);
        if count <= MOST_APPLIED {
            return self.call_adapter(count, at);
        }
        let first_mark = self.output.marks.len();
        self.apply_first(MOST_APPLIED, count - MOST_APPLIED);
        self.apply(count - MOST_APPLIED, at);
        if at == Position::Tail {
            self.output.marks[first_mark..].iter_mut().for_each(|mark| mark.pc = None);
        }
    }

    /// Replaces a closure and its `first` arguments, which have `rest` above them, with the result.
    pub(super) fn apply_first(&mut self, first: usize, rest: usize) {
        let start = self.state.below(1 + first + rest);
        self.state.operands[start..].rotate_left(1 + first);
        self.apply(first, Position::Inner);
        self.state.operands[start..].rotate_right(1);
    }

    /// Calls the adapter for the closure or thunk that has `count` arguments above it.
    pub(super) fn call_adapter(&mut self, count: usize, at: Position) {
        if at == Position::Inner {
            self.check_stack();
        }
        let (params, results) = (&BOXED[..=count], &BOXED[..1]);
        let closure = self.peek(count);
        let function = self.cursor.ins().uload32(TRUSTED, closure, LABEL);
        let offset = self.cursor.ins().ishl_imm_u(function, i64::from(WORD.ilog2()));
        let table = self.number(I64, self.environment.adapters[count - 1].as_ptr() as i64);
        let entry = self.cursor.ins().iadd(table, offset);
        let adapter = self.cursor.ins().load(I64, TRUSTED, entry, 0);
        let arguments = self.send(params);
        let signature = self.cursor.func.import_signature(signature(params, results));
        if at == Position::Tail {
            self.cursor.ins().return_call_indirect(signature, adapter, &arguments);
        } else {
            self.evict(|_| true);
            let call = self.cursor.ins().call_indirect(signature, adapter, &arguments);
            self.finish_call(call, results);
        }
    }

    fn finish_call(&mut self, call: ir::Inst, results: &[Kind]) {
        self.mark_safepoint(call);
        let values = Values::from_slice(self.cursor.func.dfg.inst_results(call));
        self.receive(results, &values);
    }

    /// Calls a routine that takes no stack to speak of, with words that are no longer roots.
    pub(super) fn call_routine(&mut self, unit: Unit, words: &[ir::Value]) -> ir::Value {
        let callee =
            self.import(Request::Run(unit), || signature(&BOXED[..words.len()], &BOXED[..1]));
        self.evict(Operand::is_root);
        let arguments: Values = words.iter().rev().copied().collect();
        let call = self.cursor.ins().call(callee, &arguments);
        self.mark_safepoint(call);
        self.cursor.func.dfg.first_result(call)
    }

    /// Calls one of the functions in [`crate::native::direct`].
    pub(super) fn call_rust(
        &mut self,
        function: *const (),
        words: &[ir::Value],
        results: usize,
    ) -> Values {
        let signature = self.cursor.func.import_signature(Signature {
            params: vec![AbiParam::new(I64); words.len()],
            returns: vec![AbiParam::new(I64); results],
            call_conv: CallConv::SystemV,
        });
        let address = self.number(I64, function as i64);
        let call = self.cursor.ins().call_indirect(signature, address, words);
        Values::from_slice(self.cursor.func.dfg.inst_results(call))
    }

    pub(super) fn return_results(&mut self, results: &[Kind]) {
        let values = self.send(results);
        self.cursor.ins().return_(&values);
    }

    /// Pops arguments or results, and gives those that go in registers.
    fn send(&mut self, kinds: &[Kind]) -> Values {
        let mut in_registers = Values::new();
        for (position, location) in locations(kinds) {
            let value = self.pop();
            if location == Location::Buffer {
                self.store_cell(kinds[position], &self.environment.buffer[position], value);
            } else {
                in_registers.push(value);
            }
        }
        in_registers
    }

    /// Pushes arguments or results, given those that came in registers.
    pub(super) fn receive(&mut self, kinds: &[Kind], in_registers: &[ir::Value]) {
        let mut in_registers = in_registers.iter();
        for (position, location) in locations(kinds) {
            let value = match location {
                Location::Buffer => {
                    self.load_cell(kinds[position], &self.environment.buffer[position])
                }
                _ => *in_registers.next().expect("the signature has these kinds"),
            };
            self.push(kinds[position], Fact::Unknown, value);
        }
        let start = self.state.below(kinds.len());
        self.state.operands[start..].reverse();
    }

    pub(super) fn call_host(&mut self, import: u32, count: usize) {
        for cell in self.environment.buffer[..count].iter().rev() {
            let argument = self.pop();
            self.store_cell(Kind::Any, cell, argument);
        }
        self.ask(Request::Host(import), &[], Kind::Any);
    }

    /// Makes a request, and pushes the answer.
    pub(super) fn ask(&mut self, request: Request, words: &[ir::Value], kind: Kind) {
        self.request(request, words);
        let answer = self.load_cell(kind, &self.environment.shared.answer);
        self.push(kind, Fact::Unknown, answer);
    }

    /// Calls on the runtime, which preserves every register. So only what may move is saved.
    pub(super) fn request(&mut self, request: Request, words: &[ir::Value]) {
        let callee = self.import(request, || preserving_signature(words.len()));
        if request.may_collect() {
            self.evict(Operand::is_root);
            let call = self.cursor.ins().call(callee, words);
            self.mark_safepoint(call);
        } else {
            let call = self.cursor.ins().call(callee, words);
            self.mark(call, Slots::default(), None);
        }
    }

    pub(super) fn import(
        &mut self,
        request: Request,
        signature: impl FnOnce() -> Signature,
    ) -> ir::FuncRef {
        *self.imports.entry(request).or_insert_with(|| {
            let function = &mut *self.cursor.func;
            let name = UserExternalName::new(0, self.output.requests.len() as u32);
            self.output.requests.push(request);
            let name = ExternalName::User(function.declare_imported_user_function(name));
            let signature = function.import_signature(signature());
            function.import_function(ExtFuncData {
                name,
                signature,
                colocated: true,
                patchable: false,
            })
        })
    }

    /// Makes sure of the stack for calls. A function that makes none fits in the stack's slack.
    pub(super) fn check_stack(&mut self) {
        if !self.state.has_stack {
            let pointer = self.cursor.ins().get_stack_pointer(I64);
            let limit = self.load_cell(Kind::I64, &self.environment.shared.stack_limit);
            let is_short = self.cursor.ins().icmp(IntCC::UnsignedLessThan, pointer, limit);
            self.detour(is_short, |this| this.request(Request::GrowStack, &[]));
            self.state.has_stack = true;
        }
    }

    pub(super) fn spend_fuel(&mut self) {
        if self.environment.is_metered {
            let cell = &self.environment.shared.fuel;
            let before = self.load_cell(Kind::I64, cell);
            let after = self.cursor.ins().iadd_imm_s(before, -1);
            self.store_cell(Kind::I64, cell, after);
            let is_spent = self.cursor.ins().icmp_imm_s(IntCC::SignedLessThan, after, 0);
            self.detour(is_spent, |this| this.request(Request::Refuel, &[]));
        }
    }

    /// A check that takes no block of its own: the compiler turns the trap into a request.
    pub(super) fn fault_if(&mut self, condition: ir::Value, stop: Stop) {
        if self.must_succeed {
            let failed = self.split_cold(condition);
            return self.end_path(failed, |this| this.fault(stop));
        }
        let trap = self.cursor.ins().trapnz(condition, FAILED_CHECK);
        self.mark(trap, Slots::default(), Some(stop));
    }

    pub(super) fn fault(&mut self, stop: Stop) {
        self.request(Request::Fault(stop), &[]);
        self.cursor.ins().trap(NEVER);
    }

    fn mark_safepoint(&mut self, call: ir::Inst) {
        self.mark(call, self.state.slots(Operand::is_root), None);
        self.state.headroom = 0;
        for operand in &mut self.state.operands {
            (operand.fact, operand.storage) = (operand.fact.lasting(), None);
        }
    }

    fn mark(&mut self, instruction: ir::Inst, roots: Slots, stop: Option<Stop>) {
        self.cursor.func.set_srcloc(instruction, SourceLoc::new(self.output.marks.len() as u32));
        self.output.marks.push(Mark { pc: Some(self.pc), roots, stop });
    }
}
