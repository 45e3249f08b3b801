//! Reads characters, short slices and hashes of a string in line. Ropes are left to the runtime.
//!
//! Some loads here go a few bytes past the string. Those are still within the heap, and are masked.

use coal_bytecode::Kind;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{self, InstBuilder};

use super::Translator;
use super::objects::word;
use super::primitives::{Attempt, FastResult};
use super::state::Fact;
use super::values::{TRUSTED, UNALIGNED};
use crate::fuel::BYTES_PER_UNIT;
use crate::heap::{Header, ObjectShape, WORD, text};
use crate::native::direct;
use crate::stop::Stop;
use crate::value::Value;

/// The bit that is set in every byte of a character outside ASCII.
pub(super) const NOT_ASCII: u8 = 0x80;
/// The least byte that starts a character outside ASCII. The ones below it continue a character.
const FIRST_LEADING_BYTE: i64 = 0xc0;
/// The bits of a character that each further byte holds.
const CONTINUATION_BITS: i64 = 6;

/// The most words of bytes in a slice that is made in line, and all the words that it then takes.
const SHORT_WORDS: usize = 2;
pub(super) const SHORT_SLICE_WORDS: u32 = (text::BYTES + SHORT_WORDS) as u32;

impl Translator<'_> {
    pub(super) fn char_at(&mut self, attempt: &mut Attempt) -> FastResult {
        let (string, offset) = (attempt.arguments[0].0, attempt.arguments[1].0);
        let size = self.load_count(string, text::SIZE);
        let is_outside = self.cursor.ins().icmp(IntCC::UnsignedGreaterThanOrEqual, offset, size);
        self.fault_if(is_outside, Stop::OutOfRange);
        let address = self.address_in_string(attempt, string, offset);
        let byte = self.cursor.ins().uload8(I32, TRUSTED, address, word(0));
        let is_wide = self.has_bits(byte, NOT_ASCII.into());
        let wide = self.split_cold(is_wide);
        self.push(Kind::I32, Fact::Unknown, byte);
        self.rejoin(wide, |this| {
            let is_inside =
                this.cursor.ins().icmp_imm_u(IntCC::UnsignedLessThan, byte, FIRST_LEADING_BYTE);
            this.fault_if(is_inside, Stop::OutOfRange);
            let character = this.decode_utf8(address);
            this.push(Kind::I32, Fact::Unknown, character);
        });
        (self.pop(), Fact::Character)
    }

    /// The character of two to four bytes at an address. It is put together as if it had four, and
    /// what is too much is shifted out: `110xxxxx 10yyyyyy` gives `xxxxx yyyyyy ?????? ??????`.
    fn decode_utf8(&mut self, address: ir::Value) -> ir::Value {
        let stored = self.cursor.ins().load(I32, UNALIGNED, address, word(0));
        let bytes = self.cursor.ins().bswap(stored);
        let inverted = self.cursor.ins().bnot(bytes);
        let width = self.cursor.ins().clz(inverted);
        let all = self.number(I32, 0x7f);
        let (first, mask) =
            (self.cursor.ins().ushr_imm_u(bytes, 24), self.cursor.ins().ushr(all, width));
        let mut bits = self.cursor.ins().band(first, mask);
        for shift in [16, 8, 0] {
            let byte = self.cursor.ins().ushr_imm_u(bytes, shift);
            let payload = self.cursor.ins().band_imm_u(byte, (1 << CONTINUATION_BITS) - 1);
            let earlier = self.cursor.ins().ishl_imm_u(bits, CONTINUATION_BITS);
            bits = self.cursor.ins().bor(earlier, payload);
        }
        let (four, six) = (self.number(I32, 4), self.number(I32, CONTINUATION_BITS));
        let missing = self.cursor.ins().isub(four, width);
        let surplus = self.cursor.ins().imul(missing, six);
        self.cursor.ins().ushr(bits, surplus)
    }

    /// The offset after some characters, in a string where each is one byte.
    pub(super) fn ascii_offset(&mut self, attempt: &mut Attempt) -> FastResult {
        let (string, count) = (attempt.arguments[0].0, attempt.arguments[1].0);
        let [size, length] = [text::SIZE, text::LENGTH].map(|at| self.load_count(string, at));
        let is_wide = self.cursor.ins().icmp(IntCC::NotEqual, size, length);
        self.give_up_if(attempt, is_wide);
        let is_outside = self.cursor.ins().icmp(IntCC::UnsignedGreaterThan, count, size);
        self.give_up_if(attempt, is_outside);
        (count, Fact::Unknown)
    }

    /// A slice of a few bytes of ASCII. The caller has reserved [`SHORT_SLICE_WORDS`]. There is no
    /// branch on the size, as that of the next word in a text cannot be foreseen.
    pub(super) fn short_slice(&mut self, attempt: &mut Attempt) -> FastResult {
        let [string, from, to] = [0, 1, 2].map(|position| attempt.arguments[position].0);
        let (whole, size) = (self.load_count(string, text::SIZE), self.cursor.ins().isub(to, from));
        let longest = self.number(I64, (SHORT_WORDS * WORD) as i64);
        for (value, limit, order) in [
            (from, to, IntCC::UnsignedGreaterThanOrEqual),
            (to, whole, IntCC::UnsignedGreaterThan),
            (size, longest, IntCC::UnsignedGreaterThan),
        ] {
            let is_past = self.cursor.ins().icmp(order, value, limit);
            self.give_up_if(attempt, is_past);
        }
        let address = self.address_in_string(attempt, string, from);
        let one_word = self.number(I64, WORD as i64);
        let in_first = self.cursor.ins().umin(size, one_word);
        let in_second = self.cursor.ins().isub(size, in_first);
        let [first, second] =
            [(0, in_first), (1, in_second)].map(|(at, count)| self.load_bytes(address, at, count));
        let both = self.cursor.ins().bor(first, second);
        let is_wide = self.has_bits(both, u64::from_ne_bytes([NOT_ASCII; WORD]));
        self.give_up_if(attempt, is_wide);

        let rounded = self.cursor.ins().iadd_imm_u(size, (text::BYTES * WORD + WORD - 1) as i64);
        let taken = self.cursor.ins().band_imm_s(rounded, -(WORD as i64));
        let size_field =
            self.cursor.ins().ishl_imm_u(taken, i64::from(Header::SIZE_SHIFT - WORD.ilog2()));
        let less_header = ObjectShape::Text as i64 - (1 << Header::SIZE_SHIFT);
        let header = self.cursor.ins().iadd_imm_s(size_field, less_header);
        let count = self.cursor.ins().ishl_imm_u(size, i64::from(text::COUNT_SHIFT));
        let start = self.cursor.ins().get_pinned_reg(I64);
        for (position, value) in [header, count, count, first, second].into_iter().enumerate() {
            self.cursor.ins().store(TRUSTED, value, start, (position * WORD) as i32);
        }
        let end = self.cursor.ins().iadd(start, taken);
        self.cursor.ins().set_pinned_reg(end);
        let slice = self.cursor.ins().iadd_imm_u(start, Value::POINTER_TAG as i64);
        (slice, Fact::Shaped(ObjectShape::Text))
    }

    pub(super) fn short_hash(&mut self, attempt: &mut Attempt) -> FastResult {
        let string = attempt.arguments[0].0;
        let size = self.load_count(string, text::SIZE);
        let costs_fuel = self.cursor.ins().icmp_imm_u(
            IntCC::UnsignedGreaterThanOrEqual,
            size,
            BYTES_PER_UNIT as i64,
        );
        self.give_up_if(attempt, costs_fuel);
        let first = self.number(I64, word(0).into());
        let bytes = self.address_in_string(attempt, string, first);
        (self.call_rust(direct::hash as *const (), &[bytes, size], 1)[0], Fact::Unknown)
    }

    /// The first `count` bytes, from none to all, of the word at a position from an address.
    fn load_bytes(&mut self, address: ir::Value, position: usize, count: ir::Value) -> ir::Value {
        let loaded = self.cursor.ins().load(I64, UNALIGNED, address, word(position));
        // One shift by a whole word would do nothing.
        let (half, mut beyond) = (self.cursor.ins().ishl_imm_u(count, 2), self.number(I64, -1));
        for _ in 0..2 {
            beyond = self.cursor.ins().ishl(beyond, half);
        }
        self.cursor.ins().band_not(loaded, beyond)
    }

    /// The byte at an offset lies at `word(0)` from this.
    fn address_in_string(
        &mut self,
        attempt: &mut Attempt,
        string: ir::Value,
        offset: ir::Value,
    ) -> ir::Value {
        let shape = self.cursor.ins().uload8(I32, TRUSTED, string, word(0));
        let is_view = self.cursor.ins().icmp_imm_u(IntCC::Equal, shape, ObjectShape::View as i64);
        let view = self.split(is_view);
        let own = self.set_aside();
        self.take_up(view);
        let header = self.load_word(string, 0);
        let is_rope = self.cursor.ins().icmp_imm_u(IntCC::Equal, header, text::rope::ROPE.0 as i64);
        self.give_up_if(attempt, is_rope);
        let owner = self.load_word(string, text::OWNER);
        let start = self.load_count(string, text::OFFSET);
        let shared_bytes = self.cursor.ins().iadd(owner, start);
        self.push(Kind::I64, Fact::Unknown, shared_bytes);
        self.rejoin(own, |this| {
            let own_bytes = this.cursor.ins().iadd_imm_u(string, (text::BYTES * WORD) as i64);
            this.push(Kind::I64, Fact::Unknown, own_bytes);
        });
        let bytes = self.pop();
        self.cursor.ins().iadd(bytes, offset)
    }
}
