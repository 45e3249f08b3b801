//! Loads an array's length and storage before a loop, instead of at each use in it.
//!
//! ```text
//! loop(i):                         length = a.length; storage = a.storage
//!   if i >= a.length: leave        loop(i, length, storage):
//!   x = a.storage[i]                 if i >= length: leave
//!                                    x = storage[i]
//! ```
//!
//! The two become parameters of the loop's head, and each jump there passes what it has or else
//! loads them. So they are right even if the body replaces the array, or collects and so moves the
//! storage. Where it does neither, Cranelift sees that they never change, and drops the parameters.

use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{self, BlockArg};

use super::Translator;
use super::state::{Operand, State};
use crate::heap::array::NEXT;

/// Each array takes two registers, and more than this would leave too few for the loop's own values.
pub(super) const MOST_HOISTED: usize = 3;

impl Translator<'_> {
    /// Gives a loop's head parameters for the newest versions at some positions of its state.
    pub(super) fn add_hoisted(&mut self, head: ir::Block, state: &mut State, arrays: &[usize]) {
        for &position in arrays {
            let mut parameter = || Some(self.cursor.func.dfg.append_block_param(head, I64));
            let array = &mut state.operands[position];
            (array.length, array.storage) = (parameter(), parameter());
        }
    }

    /// The arguments for those parameters. The arrays are known to be newest versions here.
    pub(super) fn hoisted_arguments(&mut self, arrays: &[usize]) -> Vec<BlockArg> {
        let mut arguments = Vec::new();
        for &position in arrays {
            let array = self.state.operands[position];
            let register = self.register(array);
            let parts = [self.length_of(register, array), self.storage_of(register, array)];
            arguments.extend(parts.map(BlockArg::from));
        }
        arguments
    }

    /// The length of an array, which is in this register.
    pub(super) fn length_of(&mut self, register: ir::Value, array: Operand) -> ir::Value {
        array.length.unwrap_or_else(|| self.load_length(register))
    }

    /// The storage of a newest version, which is in this register.
    pub(super) fn storage_of(&mut self, register: ir::Value, array: Operand) -> ir::Value {
        array.storage.unwrap_or_else(|| self.load_word(register, NEXT))
    }
}
