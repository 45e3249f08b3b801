//! Encodes the few x86-64 instructions that stubs and adapters need. They are too small to be
//! worth a run of Cranelift, and some must not disturb any register.

/// A general register, by its number in the encoding.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Register(pub(super) u8);

impl Register {
    pub(super) const RAX: Self = Self(0);
    pub(super) const RCX: Self = Self(1);
    pub(super) const RDX: Self = Self(2);
    pub(super) const RBP: Self = Self(5);
    pub(super) const RSI: Self = Self(6);
    pub(super) const RDI: Self = Self(7);
    pub(super) const R8: Self = Self(8);
    pub(super) const R9: Self = Self(9);
    pub(super) const R10: Self = Self(10);
    pub(super) const R11: Self = Self(11);
    pub(super) const R15: Self = Self(15);
}

/// A register and an offset from it. The register is neither `rsp` nor `r12`.
pub(super) type Address = (Register, i32);

/// The bytes of a jump's or a call's displacement, which is the end of the instruction.
pub(super) const DISPLACEMENT: usize = 4;

/// The displacement that belongs at the address `field` to reach `target`.
pub(super) fn displacement(field: usize, target: usize) -> [u8; DISPLACEMENT] {
    (target.wrapping_sub(field + DISPLACEMENT) as u32).to_le_bytes()
}

/// Each place where the bytes read as a conditional jump, as the offsets of its displacement and
/// its target. Every real one is among them.
pub(super) fn conditional_jumps(code: &[u8]) -> impl Iterator<Item = (usize, usize)> {
    code.array_windows().enumerate().filter_map(|(start, bytes): (_, &[u8; 6])| match *bytes {
        [0x0f, 0x80..=0x8f, ref rest @ ..] => {
            let end = start + bytes.len();
            Some((end - DISPLACEMENT, end.wrapping_add_signed(i32::from_le_bytes(*rest) as isize)))
        }
        _ => None,
    })
}

/// Machine code in the making. A jump or a call gives the offset of its blank displacement.
#[derive(Default)]
pub(super) struct Assembler {
    pub(super) bytes: Vec<u8>,
}

impl Assembler {
    pub(super) fn call(&mut self) -> usize {
        self.relative(&[0xe8])
    }

    pub(super) fn jump(&mut self) -> usize {
        self.relative(&[0xe9])
    }

    pub(super) fn jump_if_unequal(&mut self) -> usize {
        self.relative(&[0x0f, 0x85])
    }

    pub(super) fn call_rax(&mut self) {
        self.bytes.extend([0xff, 0xd0]);
    }

    pub(super) fn jump_through(&mut self, address: Address) {
        self.with_address(false, 0xff, 4, address);
    }

    pub(super) fn push(&mut self, register: Register) {
        self.prefix(false, 0, register);
        self.bytes.push(0x50 | register.0 & 7);
    }

    pub(super) fn push_number(&mut self, number: u32) {
        self.bytes.push(0x68);
        self.bytes.extend(number.to_le_bytes());
    }

    pub(super) fn set(&mut self, register: Register, number: u64) {
        self.prefix(true, 0, register);
        self.bytes.push(0xb8 | register.0 & 7);
        self.bytes.extend(number.to_le_bytes());
    }

    pub(super) fn copy(&mut self, to: Register, from: Register) {
        self.prefix(true, to.0, from);
        self.bytes.extend([0x8b, 0xc0 | (to.0 & 7) << 3 | from.0 & 7]);
    }

    pub(super) fn load(&mut self, register: Register, address: Address) {
        self.with_address(true, 0x8b, register.0, address);
    }

    pub(super) fn store(&mut self, address: Address, register: Register) {
        self.with_address(true, 0x89, register.0, address);
    }

    /// Stores a whole word.
    pub(super) fn store_number(&mut self, address: Address, number: i32) {
        self.with_address(true, 0xc7, 0, address);
        self.bytes.extend(number.to_le_bytes());
    }

    /// Compares 32 bits.
    pub(super) fn compare(&mut self, address: Address, number: u32) {
        self.with_address(false, 0x81, 7, address);
        self.bytes.extend(number.to_le_bytes());
    }

    fn relative(&mut self, opcode: &[u8]) -> usize {
        self.bytes.extend(opcode);
        self.bytes.extend([0; DISPLACEMENT]);
        self.bytes.len() - DISPLACEMENT
    }

    /// `field` is a register's number, or the rest of the opcode.
    fn with_address(&mut self, is_wide: bool, opcode: u8, field: u8, (base, offset): Address) {
        self.prefix(is_wide, field, base);
        let operands = (field & 7) << 3 | base.0 & 7;
        if let Ok(offset) = i8::try_from(offset) {
            self.bytes.extend([opcode, 0x40 | operands, offset.cast_unsigned()]);
        } else {
            self.bytes.extend([opcode, 0x80 | operands]);
            self.bytes.extend(offset.to_le_bytes());
        }
    }

    fn prefix(&mut self, is_wide: bool, field: u8, base: Register) {
        self.bytes.push(0x40 | u8::from(is_wide) << 3 | field >> 3 << 2 | base.0 >> 3);
    }
}
