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

/// For each loop's header, the blocks outside that the loop leads to. A loop's blocks are found by
/// going backward from the jumps to its header, until the header is reached.
fn loop_exits(function: &Function) -> Vec<Vec<BlockId>> {
    let predecessors = function.predecessors();
    let mut exits = vec![Vec::new(); function.blocks.len()];
    // The header of the last loop that each block was found to be in.
    let mut marks = vec![BlockId::ENTRY; function.blocks.len()];
    for header in function.block_ids().skip(1) {
        let back_edges = predecessors[header.index()].iter().filter(|&&source| source >= header);
        let mut pending: Vec<BlockId> = back_edges.copied().collect();
        if pending.is_empty() {
            continue;
        }
        let mut body = vec![header];
        marks[header.index()] = header;
        while let Some(block) = pending.pop() {
            if std::mem::replace(&mut marks[block.index()], header) != header {
                body.push(block);
                pending.extend(&predecessors[block.index()]);
            }
        }
        let targets = body.into_iter().flat_map(|block| function.blocks[block].exit.targets());
        exits[header.index()] = targets.filter(|target| marks[target.index()] != header).collect();
    }
    exits
}
