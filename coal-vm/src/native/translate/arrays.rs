//! The primitives on arrays. In line are a read of the newest version and a store to an exclusive
//! one. A routine makes a new version, and the runtime does whatever copies or walks.

use coal_bytecode::{Kind, Primitive};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{self, InstBuilder};

use super::Translator;
use super::objects::{LABEL, word};
use super::primitives::{Attempt, FastResult};
use super::state::Fact;
use super::values::{TRUSTED, machine_type};
use crate::heap::array::{
    FULL_HISTORY, HISTORY, INDEX_SHIFT, LOW_BIT_SHIFT, NEXT, ONE_CHANGE, REPLACED, SHARED, SLOTS,
};
use crate::heap::{Header, Inbox, Layout, ObjectShape, WORD};
use crate::native::convention::{HEADROOM, Request, Unit};
use crate::native::direct;
use crate::primitive::array::layout_of;
use crate::stop::Stop;
use crate::value::Value;

/// The offset from a pointer to a storage's first element.
const FIRST: i32 = word(1);

impl Translator<'_> {
    pub(super) fn array_length(&mut self) {
        self.expect_array(0);
        let array = self.pop();
        let length = self.load_length(array);
        self.push(Kind::I64, Fact::Unknown, length);
    }

    pub(super) fn array_has(&mut self) {
        self.expect_array(1);
        let [array, index] = [1, 0].map(|depth| self.state.peek(depth).identity);
        let (position, version) = (self.pop(), self.pop());
        let length = self.load_length(version);
        let is_within = self.cursor.ins().icmp(IntCC::UnsignedLessThan, position, length);
        let truth = self.cursor.ins().uextend(I32, is_within);
        self.push(Kind::I32, Fact::IsWithin { index, array }, truth);
    }

    /// The operand stays on the stack, and so does all that is known of it.
    pub(super) fn array_share(&mut self) {
        let (value, mut paths) = (self.peek(0), Vec::new());
        if !self.state.peek(0).fact.implies(Fact::Array) {
            let is_immediate = self.lacks_bits(value, Value::POINTER_TAG);
            paths.push(self.split_cold(is_immediate));
            let is_other = self.is_not_array(value);
            self.branch_to(is_other, &paths[0]);
        }
        let history = self.load_word(value, HISTORY);
        let shared = self.cursor.ins().bor_imm_u(history, SHARED as i64);
        self.cursor.ins().store(TRUSTED, shared, value, word(HISTORY));
        paths.push(self.set_aside());
        self.join(paths);
    }

    pub(super) fn array_share_row(&mut self) {
        self.expect_array(0);
        let holder = self.pop();
        let history = self.load_word(holder, HISTORY);
        self.detour(history, Self::array_share);
    }

    pub(super) fn array_get(&mut self, primitive: Primitive) {
        let layout = layout_of(primitive);
        self.expect_array(1);
        let is_bet = self.may_bet();
        let other = self.fast_path(primitive, is_bet, |this, attempt| {
            let (array, index) = this.require_newest(attempt, layout);
            let storage = this.load_word(array, NEXT);
            let address = this.element_address(storage, index, layout);
            (this.load_element(address, layout), Fact::Unknown)
        });
        match other {
            Some(path) if is_bet => self.end_path(path, Self::lose_bet),
            Some(path) => {
                self.rejoin(path, |this| this.call_preserving(Unit::Aside(primitive), primitive));
            }
            None => {}
        }
    }

    pub(super) fn array_set(&mut self, primitive: Primitive) {
        let layout = layout_of(primitive);
        self.expect_array(2);
        let store = |this: &mut Self, attempt: &mut Attempt| -> FastResult {
            let (array, index) = this.require_newest(attempt, layout);
            let history = this.load_word(array, HISTORY);
            let is_shared = this.cursor.ins().icmp_imm_u(IntCC::NotEqual, history, 0);
            this.give_up_if(attempt, is_shared);
            let (storage, (element, operand)) = (this.load_word(array, NEXT), attempt.arguments[2]);
            let address = this.element_address(storage, index, layout);
            if operand.is_root() {
                this.note_store(storage, address, element, |this, is_full| {
                    this.give_up_if(attempt, is_full);
                });
            }
            this.store_element(address, element, layout);
            (array, Fact::Newest(layout))
        };
        let other = self.fast_path(primitive, false, store).expect("the store has conditions");
        self.rejoin(other, |this| {
            this.call_preserving(Unit::Change(primitive), primitive);
            this.state.learn(this.state.peek(0).identity, Fact::Array);
        });
    }

    /// Has [`Unit::Change`] or [`Unit::Aside`] do a primitive.
    fn call_preserving(&mut self, routine: Unit, primitive: Primitive) {
        for (word, cell) in self.pop_words(primitive).into_iter().zip(self.environment.buffer) {
            self.store_cell(Kind::I64, cell, word);
        }
        self.ask(Request::Run(routine), &[], primitive.result());
    }

    /// Gives up unless the first argument is a newest version with this layout, and the second is
    /// within it. Gives those two.
    fn require_newest(&mut self, attempt: &mut Attempt, layout: Layout) -> (ir::Value, ir::Value) {
        let [(array, version), (index, position)] = [0, 1].map(|at| attempt.arguments[at]);
        if position.fact != Fact::Within(version.identity) {
            let length = self.load_length(array);
            let is_outside =
                self.cursor.ins().icmp(IntCC::UnsignedGreaterThanOrEqual, index, length);
            self.give_up_if(attempt, is_outside);
        }
        if version.fact != Fact::Newest(layout) {
            let is_other = self.is_not_newest(array, layout);
            self.give_up_if(attempt, is_other);
            if attempt.is_bet {
                self.establish(version.identity, Fact::Newest(layout));
            }
        }
        (array, index)
    }

    /// The body of [`Unit::Change`]. It does what `Version::change` does, and leaves all other
    /// cases to the runtime.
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
        for (order, value, limit) in [
            (IntCC::UnsignedGreaterThan, index, length),
            (IntCC::UnsignedGreaterThanOrEqual, index, capacity),
            (IntCC::UnsignedGreaterThanOrEqual, used, length),
            (IntCC::UnsignedGreaterThan, next, heap_limit),
            (IntCC::UnsignedGreaterThan, noted, most_noted),
        ] {
            let is_past = self.cursor.ins().icmp(order, value, limit);
            self.branch_to(is_past, &runtime);
        }
        self.state.headroom = HEADROOM;

        let changed = self.make_version(storage, layout, index, length, history);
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

    /// The version that follows one with this length and history, once `index` has been set.
    fn make_version(
        &mut self,
        storage: ir::Value,
        layout: Layout,
        index: ir::Value,
        length: ir::Value,
        history: ir::Value,
    ) -> ir::Value {
        let longer_history = self.cursor.ins().iadd_imm_u(history, ONE_CHANGE as i64);
        let history = self.cursor.ins().select(history, longer_history, history);
        self.push(Kind::Any, Fact::Unknown, storage);
        self.push(Kind::Any, Fact::Unknown, history);
        self.construct(Header::newest(layout, 0), HISTORY, Fact::Array);
        let (version, end) = (self.pop(), self.cursor.ins().iadd_imm_u(index, 1));
        let length = self.cursor.ins().umax(length, end);
        self.cursor.ins().istore32(TRUSTED, length, version, LABEL);
        version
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

    /// The write barrier for a value that is about to be stored at [`FIRST`] from an address in an
    /// object. `leave_if` is told whether the inbox is full, unless that has been ruled out.
    fn note_store(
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

    fn expect_array(&mut self, depth: usize) {
        self.expect_object(depth);
        self.expect(depth, Fact::Array, |this, object| {
            let is_other = this.is_not_array(object);
            this.fault_if(is_other, Stop::IllTyped);
        });
    }

    pub(super) fn is_not_array(&mut self, object: ir::Value) -> ir::Value {
        let shape = self.cursor.ins().uload8(I32, TRUSTED, object, word(0));
        let offset = self.cursor.ins().iadd_imm_s(shape, -(ObjectShape::Array as i64));
        let span = i64::from(Header::ARRAY_SHAPES * ObjectShape::SPACING);
        self.cursor.ins().icmp_imm_u(IntCC::UnsignedGreaterThanOrEqual, offset, span)
    }

    pub(super) fn is_not_newest(&mut self, array: ir::Value, layout: Layout) -> ir::Value {
        let form = self.cursor.ins().load(I32, TRUSTED, array, word(0));
        let newest = i64::from(Header::newest(layout, 0).form());
        self.cursor.ins().icmp_imm_u(IntCC::NotEqual, form, newest)
    }

    fn load_length(&mut self, array: ir::Value) -> ir::Value {
        self.cursor.ins().uload32(TRUSTED, array, LABEL)
    }

    fn load_capacity(&mut self, storage: ir::Value, layout: Layout) -> ir::Value {
        let header = self.load_word(storage, 0);
        let words = self.cursor.ins().ushr_imm_u(header, i64::from(Header::SIZE_SHIFT));
        self.cursor.ins().ishl_imm_u(words, i64::from((WORD / layout.width()).ilog2()))
    }

    /// A history is full when this reaches the length.
    fn history_used(&mut self, history: ir::Value) -> ir::Value {
        self.cursor.ins().ushr_imm_u(history, i64::from(FULL_HISTORY.ilog2()))
    }

    /// The element lies at [`FIRST`] from this.
    fn element_address(&mut self, start: ir::Value, index: ir::Value, layout: Layout) -> ir::Value {
        let offset = match layout.width().ilog2() {
            0 => index,
            shift => self.cursor.ins().ishl_imm_u(index, i64::from(shift)),
        };
        self.cursor.ins().iadd(start, offset)
    }

    fn load_element(&mut self, address: ir::Value, layout: Layout) -> ir::Value {
        match layout {
            Layout::Bytes => self.cursor.ins().uload8(I32, TRUSTED, address, FIRST),
            _ => self.cursor.ins().load(machine_type(layout.kind()), TRUSTED, address, FIRST),
        }
    }

    fn store_element(&mut self, address: ir::Value, element: ir::Value, layout: Layout) {
        match layout {
            Layout::Bytes => self.cursor.ins().istore8(TRUSTED, element, address, FIRST),
            _ => self.cursor.ins().store(TRUSTED, element, address, FIRST),
        };
    }
}
