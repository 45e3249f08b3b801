//! The write barrier, in line. It does what `Heap::write_slot` does, but leaves the slot in the
//! heap's inbox.

use coal_bytecode::Kind;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{self, InstBuilder};

use super::Translator;
use super::arrays::FIRST;
use super::values::TRUSTED;
use crate::heap::{Inbox, Layout};
use crate::value::Value;

impl Translator<'_> {
    /// The write barrier for a value that is about to be stored at [`FIRST`] from an address in an
    /// object. `leave_if` is told whether the inbox is full, unless that has been ruled out.
    pub(super) fn note_store(
        &mut self,
        object: ir::Value,
        address: ir::Value,
        value: ir::Value,
        leave_if: impl FnOnce(&mut Self, ir::Value),
    ) {
        let (heap, inbox) = (self.environment.heap, &self.environment.heap.inbox);
        let young_end = self.number(I64, heap.young_end() as i64);
        let is_old = self.cursor.ins().icmp(IntCC::UnsignedGreaterThan, object, young_end);
        let old = self.split(is_old);
        let mut done = vec![self.set_aside()];
        self.take_up(old);
        let is_immediate = self.lacks_bits(value, Value::POINTER_TAG);
        done.push(self.split(is_immediate));
        let points_to_old = self.cursor.ins().icmp(IntCC::UnsignedGreaterThan, value, young_end);
        self.branch_to(points_to_old, &done[1]);
        // An old slot that points to a young object has been noted already.
        let previous = self.cursor.ins().load(I64, TRUSTED, address, FIRST);
        let is_below = self.cursor.ins().icmp(IntCC::UnsignedLessThan, previous, young_end);
        let is_pointer = self.has_bits(previous, Value::POINTER_TAG);
        let is_noted = self.cursor.ins().band(is_below, is_pointer);
        self.branch_to(is_noted, &done[1]);

        let count = self.load_cell(Kind::I64, &inbox.count);
        let is_full = self.cursor.ins().icmp_imm_u(IntCC::Equal, count, Inbox::CAPACITY as i64);
        leave_if(self, is_full);
        let entries = self.number(I64, inbox.entries.as_ptr() as i64);
        let entry = self.element_address(entries, count, Layout::Values);
        let slot = self.cursor.ins().iadd_imm_s(address, i64::from(FIRST));
        self.cursor.ins().store(TRUSTED, slot, entry, 0);
        let count = self.cursor.ins().iadd_imm_u(count, 1);
        self.store_cell(Kind::I64, &inbox.count, count);
        done.push(self.set_aside());
        self.join(done);
    }
}
