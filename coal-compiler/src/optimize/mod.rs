//! Makes the flow graph of a whole program smaller and faster.

use crate::ir::Program;

pub(crate) fn optimize(program: &mut Program) {
    crate::ir::validate(program);
}
