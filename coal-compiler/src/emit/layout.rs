//! Orders blocks so that the likely path runs straight on: the blocks of a loop stand together with
//! its exits after them, and the arm for a constructor with fields follows its test.
//!
//! ```text
//! before                                           after
//!
//! header: switch more | 0 => exit | _ => body      header: switch more | 0 => exit | _ => body
//! exit:   return total                             body:   jump header
//! body:   jump header                              exit:   return total
//! ```
//!
//! Both are done by sorting the blocks again, with the unlikely ones deferred: a loop's exits at
//! its header, and the arm for a constructor without fields at its test.

use coal_bytecode::Primitive;

use crate::ir::{BlockId, Exit, Function, Op};

pub(super) fn arrange(function: &mut Function) {
    if function.blocks.len() == 1 {
        return;
    }
    let mut deferred = loop_exits(function);
    for (block, deferred) in function.blocks.iter().zip(&mut deferred) {
        if let Exit::Switch { value, cases, .. } = &block.exit
            && let Some(test) = block.stmts.last()
            && test.op == Op::Primitive(Primitive::IsBlock)
            && *value == test.results[0].into()
        {
            deferred.insert(0, cases[0].1);
        }
    }
    function.sort_blocks_deferring(|block| &deferred[block.index()]);
}

/// For each loop's header, the blocks outside that the loop leads to.
fn loop_exits(function: &Function) -> Vec<Vec<BlockId>> {
    let mut exits = vec![Vec::new(); function.blocks.len()];
    function.for_each_loop(|body, is_inside| {
        let targets = body.iter().flat_map(|&block| function.blocks[block].exit.targets());
        exits[body[0].index()] = targets.filter(|&target| !is_inside(target)).collect();
    });
    exits
}
