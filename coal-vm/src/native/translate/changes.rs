//! The routines for what an array primitive does not do in line. They preserve all registers.

use coal_bytecode::{Kind, Primitive};
use cranelift_codegen::cursor::Cursor;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{self, InstBuilder};

use super::Translator;
use super::arrays::FIRST;
use super::objects::word;
use super::values::TRUSTED;
use crate::heap::array::{
    FULL_HISTORY, HISTORY, INDEX_SHIFT, LOW_BIT_SHIFT, NEXT, ONE_CHANGE, REPLACED, SHARED, SLOTS,
    TINY_BYTES,
};
use crate::heap::{Header, Inbox, Layout, WORD};
use crate::native::convention::{Request, Unit};
use crate::native::direct;
use crate::primitive::array::layout_of;
use crate::value::Value;

impl Translator<'_> {
    /// The body of [`Unit::Change`]. It does what `Version::change` does, copies a tiny array,
    /// and leaves all other cases to the runtime.
    pub(super) fn change_routine(&mut self, primitive: Primitive) {
        let layout = layout_of(primitive);
        let [array, index, word] = self.buffered_arguments();
        let is_other = self.is_not_newest(array, layout);
        let runtime = self.split_cold(is_other);
        let (length, history) = (self.load_length(array), self.load_word(array, HISTORY));
        let storage = self.load_word(array, NEXT);
        let (capacity, used) = (self.load_capacity(storage, layout), self.history_used(history));
        let next = self.cursor.ins().get_pinned_reg(I64);
        let heap_limit = self.load_cell(Kind::I64, &self.environment.shared.heap_limit);
        let noted = self.load_cell(Kind::I64, &self.environment.heap.inbox.count);
        let most_noted = self.number(I64, (Inbox::CAPACITY - SLOTS) as i64);
        let needs_collection = self.cursor.ins().icmp(IntCC::UnsignedGreaterThan, next, heap_limit);
        self.branch_to(needs_collection, &runtime);
        if layout != Layout::Rows {
            let most = (TINY_BYTES / layout.width()) as i64;
            let is_tiny =
                self.cursor.ins().icmp_imm_u(IntCC::UnsignedLessThanOrEqual, length, most);
            let tiny = self.split(is_tiny);
            self.rejoin(tiny, |this| {
                let is_within = this.cursor.ins().icmp(IntCC::UnsignedLessThan, index, length);
                let is_shared = this.cursor.ins().icmp_imm_u(IntCC::NotEqual, history, 0);
                let is_copied = this.cursor.ins().band(is_within, is_shared);
                let copied = this.split(is_copied);
                this.end_path(copied, |this| {
                    let copy = this.copy_storage(storage, layout, length);
                    let address = this.element_address(copy, index, layout);
                    let element = this.decode_word(layout.kind(), word);
                    this.store_element(address, element, layout);
                    let exclusive = this.number(I64, 0);
                    let changed = this.make_version(copy, layout, length, exclusive);
                    this.answer(changed);
                });
            });
        }
        for (order, value, limit) in [
            (IntCC::UnsignedGreaterThan, index, length),
            (IntCC::UnsignedGreaterThanOrEqual, index, capacity),
            (IntCC::UnsignedGreaterThanOrEqual, used, length),
            (IntCC::UnsignedGreaterThan, noted, most_noted),
        ] {
            let is_past = self.cursor.ins().icmp(order, value, limit);
            self.branch_to(is_past, &runtime);
        }

        let longer_history = self.cursor.ins().iadd_imm_u(history, ONE_CHANGE as i64);
        let new_history = self.cursor.ins().select(history, longer_history, history);
        let end = self.cursor.ins().iadd_imm_u(index, 1);
        let new_length = self.cursor.ins().umax(length, end);
        let changed = self.make_version(storage, layout, new_length, new_history);
        let address = self.element_address(storage, index, layout);
        let shared = self.split(history);
        self.rejoin(shared, |this| {
            let replaced = this.load_element(address, layout);
            this.become_older(array, layout, changed, index, replaced);
        });
        if layout.holds_values() {
            self.note_store(storage, address, word, |_, _| {});
        }
        let element = self.decode_word(layout.kind(), word);
        self.store_element(address, element, layout);
        self.answer(changed);

        self.take_up(runtime);
        self.request(Request::Run(Unit::Aside(primitive)), &[]);
        self.cursor.ins().return_(&[]);
    }

    /// A new storage with the elements of a tiny array that is not empty. The caller has checked
    /// the heap's limit. What follows the elements in their last word is zero in both.
    fn copy_storage(&mut self, storage: ir::Value, layout: Layout, length: ir::Value) -> ir::Value {
        let zero = self.number(I64, 0);
        let exact = self.element_address(zero, length, layout);
        let beyond = self.cursor.ins().iadd_imm_u(exact, WORD as i64 - 1);
        let bytes = self.cursor.ins().band_imm_s(beyond, -(WORD as i64));
        let size =
            self.cursor.ins().ishl_imm_u(bytes, i64::from(Header::SIZE_SHIFT - WORD.ilog2()));
        let header = self.cursor.ins().bor_imm_u(size, Header::new(layout.shape(), 0).0 as i64);
        let start = self.cursor.ins().get_pinned_reg(I64);
        let copy = self.cursor.ins().iadd_imm_u(start, Value::POINTER_TAG as i64);
        self.cursor.ins().store(TRUSTED, header, copy, word(0));
        let last = self.cursor.ins().iadd(start, bytes);
        let end = self.cursor.ins().iadd_imm_u(last, WORD as i64);
        self.cursor.ins().set_pinned_reg(end);

        // A loop from the last word down to the first.
        let (turn, done) = (self.new_block(), self.new_block());
        let offset = self.cursor.func.dfg.append_block_param(turn, I64);
        self.cursor.ins().jump(turn, &[bytes.into()]);
        self.cursor.goto_bottom(turn);
        let [from, to] = [storage, copy].map(|object| self.cursor.ins().iadd(object, offset));
        let elements = self.cursor.ins().load(I64, TRUSTED, from, word(0));
        self.cursor.ins().store(TRUSTED, elements, to, word(0));
        let rest = self.cursor.ins().iadd_imm_s(offset, -(WORD as i64));
        self.cursor.ins().brif(rest, turn, &[rest.into()], done, &[]);
        self.cursor.goto_bottom(done);
        copy
    }

    /// The body of [`Unit::Aside`]. Its call of Rust has it save every register.
    pub(super) fn aside_routine(&mut self, primitive: Primitive) {
        let [array, index, word] = self.buffered_arguments();
        let number = self.number(I64, direct::index_of(primitive) as i64);
        let result = self.call_routine(Unit::Primitive, &[array, index, word, number]);
        self.answer(result);
    }

    fn buffered_arguments(&mut self) -> [ir::Value; 3] {
        std::array::from_fn(|position| {
            self.load_cell(Kind::I64, &self.environment.buffer[position])
        })
    }

    fn answer(&mut self, word: ir::Value) {
        self.store_cell(Kind::Any, &self.environment.shared.answer, word);
        self.cursor.ins().return_(&[]);
    }

    fn become_older(
        &mut self,
        array: ir::Value,
        layout: Layout,
        newer: ir::Value,
        index: ir::Value,
        replaced: ir::Value,
    ) {
        let mut replaced = self.encode_word(layout.kind(), replaced);
        let moved_index = self.cursor.ins().ishl_imm_u(index, i64::from(INDEX_SHIFT));
        let mut history = self.cursor.ins().bor_imm_u(moved_index, SHARED as i64);
        if matches!(layout, Layout::I64 | Layout::F64) {
            let low_bit = self.cursor.ins().band_imm_u(replaced, 1);
            replaced = self.cursor.ins().isub(replaced, low_bit);
            let moved = self.cursor.ins().ishl_imm_u(low_bit, i64::from(LOW_BIT_SHIFT));
            history = self.cursor.ins().bor(history, moved);
        }
        let form = self.number(I32, Header::older(layout, 0).form().into());
        self.cursor.ins().store(TRUSTED, form, array, word(0));
        self.cursor.ins().store(TRUSTED, history, array, word(HISTORY));
        for (position, value) in [(NEXT, newer), (REPLACED, replaced)] {
            let slot = self.cursor.ins().iadd_imm_s(array, i64::from(word(position) - FIRST));
            if position == NEXT || layout.holds_values() {
                self.note_store(array, slot, value, |_, _| {});
            }
            self.cursor.ins().store(TRUSTED, value, slot, FIRST);
        }
    }

    /// A history is full when this reaches the length.
    fn history_used(&mut self, history: ir::Value) -> ir::Value {
        self.cursor.ins().ushr_imm_u(history, i64::from(FULL_HISTORY.ilog2()))
    }
}
