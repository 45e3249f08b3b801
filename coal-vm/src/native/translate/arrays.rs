//! The primitives on arrays. In line are a read of the newest version, and a change to an exclusive
//! one. The routines in `changes.rs` do the rest.

use coal_bytecode::{Kind, Primitive};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{self, InstBuilder};

use super::Translator;
use super::objects::{LABEL, word};
use super::primitives::Attempt;
use super::state::Fact;
use super::values::{TRUSTED, machine_type};
use crate::heap::array::{HISTORY, SHARED, SLOTS};
use crate::heap::{Header, Layout, ObjectShape, WORD};
use crate::native::convention::{Request, Unit};
use crate::primitive::array::layout_of;
use crate::stop::Stop;
use crate::value::Value;

/// The offset from a pointer to a storage's first element.
pub(super) const FIRST: i32 = word(1);

impl Translator<'_> {
    pub(super) fn array_length(&mut self) {
        self.expect_array(0);
        let (version, array) = (self.state.peek(0), self.pop());
        let length = self.length_of(array, version);
        self.push(Kind::I64, Fact::LengthOf(version.identity), length);
    }

    pub(super) fn array_has(&mut self) {
        self.expect_array(1);
        let [array, index] = [1, 0].map(|depth| self.state.peek(depth).identity);
        let (operand, position, version) = (self.state.peek(1), self.pop(), self.pop());
        let length = self.length_of(version, operand);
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
            let storage = this.storage_of(array, attempt.arguments[0].1);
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
        let (array, index) = (self.state.peek(2), self.state.peek(1));
        let appends = index.fact == Fact::LengthOf(array.identity);
        if appends {
            self.reserve(1 + SLOTS as u32);
        } else if self.may_bet() {
            self.bet_on(self.state.below(3), Fact::Newest(layout));
        }
        let mut newest = self.newest_arrays_below(3);
        newest.retain(|&(at, _)| self.state.operands[at].identity != array.identity);
        newest.push((self.state.below(3), Fact::Newest(layout)));
        let other = self.fast_path(primitive, false, |this, attempt| {
            let changed =
                if appends { this.append(attempt, layout) } else { this.replace(attempt, layout) };
            (changed, Fact::Newest(layout))
        });
        let other = other.expect("both have conditions");
        self.rejoin(other, |this| {
            this.call_preserving(Unit::Change(primitive), primitive);
            this.state.learn(this.state.peek(0).identity, Fact::Array);
            this.bet_afterwards(&newest);
        });
        if index.fact == Fact::Within(array.identity) {
            self.state.update(self.state.peek(0).identity, |changed| changed.length = array.length);
        }
    }

    /// The position of each array that is known to be a newest version, with that fact, but for the
    /// top `count` operands. A call might change them. If one is made only on a slow path, they are
    /// checked again there, so that the fast path keeps the facts.
    pub(super) fn newest_arrays_below(&self, count: usize) -> Vec<(usize, Fact)> {
        let facts = self.state.operands[..self.state.below(count)].iter().map(|it| it.fact);
        facts.enumerate().filter(|(_, fact)| matches!(fact, Fact::Newest(_))).collect()
    }

    /// Replaces an element of an exclusive array, and gives that array.
    fn replace(&mut self, attempt: &mut Attempt, layout: Layout) -> ir::Value {
        let (array, _) = self.require_newest(attempt, layout);
        let storage = self.exclusive_storage(attempt);
        self.store_argument(attempt, storage, layout);
        array
    }

    /// Adds an element to an exclusive array that has room, and gives the longer version.
    fn append(&mut self, attempt: &mut Attempt, layout: Layout) -> ir::Value {
        let [array, length] = [0, 1].map(|at| attempt.arguments[at].0);
        let is_other = self.is_not_newest(array, layout);
        self.give_up_if(attempt, is_other);
        let storage = self.exclusive_storage(attempt);
        let capacity = self.load_capacity(storage, layout);
        let is_full = self.cursor.ins().icmp(IntCC::UnsignedGreaterThanOrEqual, length, capacity);
        self.give_up_if(attempt, is_full);
        self.store_argument(attempt, storage, layout);
        let (longer, history) = (self.cursor.ins().iadd_imm_u(length, 1), self.number(I64, 0));
        self.make_version(storage, layout, longer, history)
    }

    /// Gives up if the first argument, a newest version, has been shared.
    fn exclusive_storage(&mut self, attempt: &mut Attempt) -> ir::Value {
        let (array, version) = attempt.arguments[0];
        let history = self.load_word(array, HISTORY);
        let is_shared = self.cursor.ins().icmp_imm_u(IntCC::NotEqual, history, 0);
        self.give_up_if(attempt, is_shared);
        self.storage_of(array, version)
    }

    /// Stores the third argument at the index that is the second.
    fn store_argument(&mut self, attempt: &mut Attempt, storage: ir::Value, layout: Layout) {
        let (element, operand) = attempt.arguments[2];
        let address = self.element_address(storage, attempt.arguments[1].0, layout);
        if operand.is_root() {
            self.note_store(storage, address, element, |this, is_full| {
                this.give_up_if(attempt, is_full);
            });
        }
        self.store_element(address, element, layout);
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
            let length = self.length_of(array, version);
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

    /// The caller has reserved the room.
    pub(super) fn make_version(
        &mut self,
        storage: ir::Value,
        layout: Layout,
        length: ir::Value,
        history: ir::Value,
    ) -> ir::Value {
        self.push(Kind::Any, Fact::Unknown, storage);
        self.push(Kind::Any, Fact::Unknown, history);
        self.place(Header::newest(layout, 0), HISTORY, Fact::Array);
        let version = self.pop();
        self.cursor.ins().istore32(TRUSTED, length, version, LABEL);
        version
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

    pub(super) fn load_length(&mut self, array: ir::Value) -> ir::Value {
        self.cursor.ins().uload32(TRUSTED, array, LABEL)
    }

    pub(super) fn load_capacity(&mut self, storage: ir::Value, layout: Layout) -> ir::Value {
        let header = self.load_word(storage, 0);
        let words = self.cursor.ins().ushr_imm_u(header, i64::from(Header::SIZE_SHIFT));
        self.cursor.ins().ishl_imm_u(words, i64::from((WORD / layout.width()).ilog2()))
    }

    /// The element lies at [`FIRST`] from this.
    pub(super) fn element_address(
        &mut self,
        start: ir::Value,
        index: ir::Value,
        layout: Layout,
    ) -> ir::Value {
        let offset = match layout.width().ilog2() {
            0 => index,
            shift => self.cursor.ins().ishl_imm_u(index, i64::from(shift)),
        };
        self.cursor.ins().iadd(start, offset)
    }

    pub(super) fn load_element(&mut self, address: ir::Value, layout: Layout) -> ir::Value {
        match layout {
            Layout::Bytes => self.cursor.ins().uload8(I32, TRUSTED, address, FIRST),
            _ => self.cursor.ins().load(machine_type(layout.kind()), TRUSTED, address, FIRST),
        }
    }

    pub(super) fn store_element(&mut self, address: ir::Value, element: ir::Value, layout: Layout) {
        match layout {
            Layout::Bytes => self.cursor.ins().istore8(TRUSTED, element, address, FIRST),
            _ => self.cursor.ins().store(TRUSTED, element, address, FIRST),
        };
    }
}
