//! The pass `owners`: lets an array change in place where nothing else can see it.
//!
//! The machine changes an array by a plain store until it has been *shared*, and after that keeps
//! the old version too. The library shares every array that it changes, which is always right. This
//! pass drops all of that, and shares an array only where a second way to reach it may arise:
//!
//! ```text
//! before                                  after
//!
//! a = field 0(state)                      a = field 0(state)
//! b = set(share(a), 0, x)                 b = set(share(a), 0, x)     `state` still has `a`
//! c = set(share(b), 1, y)                 c = set(b, 1, y)            the last use of `b`
//! saved = construct(c, log)               saved = construct(share(c), log)
//! d = set(share(c), 2, z)                 d = set(c, 2, z)
//! ```
//!
//! Being shared is a mark on the array, so one unknown source does not spoil a loop: the marked
//! array is copied after some changes, and the copy is the loop's own.
//!
//! A variable is *changed* if its value may flow into a change, through jumps, calls and returns.
//! The pass keeps this true of each: either its array is marked, or nothing else that is still in
//! use leads to it. Two rules see to that:
//!
//! 1. A value that comes from the heap or from unknown code is shared on its way to a change.
//! 2. A changed variable is shared when it is handed on, if it is used again afterwards.
//!
//! To read an element is not to hand the array on. Nor is it to pass it to a function that only
//! reads it, since that is done with it when it returns.
//!
//! No pass may follow this one, as the order of reads and changes now matters.

mod liveness;
mod roles;

use coal_bytecode::Primitive;
use hashbrown::HashSet;

use self::liveness::Liveness;
use self::roles::{Roles, Use};
use crate::ir::{ArrayAccess, Atom, Block, BlockId, Function, Op, Program, Reachable, Stmt};

const SHARE: Op = Op::Primitive(Primitive::ArrayShare);

pub(super) fn place_shares(program: &mut Program, reachable: &Reachable) {
    let changes = |stmt: &Stmt| stmt.op.array_access() == Some(ArrayAccess::Change);
    if !reachable.functions.iter().any(|&id| program.functions[id].stmts().any(changes)) {
        return;
    }
    reachable.functions.iter().for_each(|&id| drop_shares(&mut program.functions[id]));
    let roles = Roles::of(program, reachable);
    for &id in reachable.functions.iter().filter(|&&id| roles.has_changed(id)) {
        let function = &program.functions[id];
        let liveness = Liveness::of(function, |var| roles.is_changed(id, var));
        let mut sites = Vec::new();
        for block_id in function.block_ids() {
            let block = &function.blocks[block_id];
            let mut used_later = HashSet::new();
            for position in (0..=block.stmts.len()).rev() {
                let mut uses = roles.uses(program, id, block, position);
                // Those that hand it on come last, and so count the reads here as further uses.
                uses.sort_by_key(|&(_, _, how)| how != Use::Read);
                for (operand, var, how) in uses {
                    let is_used_again = !used_later.insert(var) || liveness.outlives(var, block_id);
                    let needs_sharing = match how {
                        Use::Read => false,
                        _ if roles.is_foreign(id, var) => how == Use::Change,
                        Use::HandOn | Use::Change => is_used_again,
                    };
                    if needs_sharing {
                        sites.push((block_id, position, operand));
                    }
                }
            }
        }
        insert_shares(&mut program.functions[id], sites);
    }
}

fn drop_shares(function: &mut Function) {
    if !function.stmts().any(|stmt| stmt.op == SHARE) {
        return;
    }
    let mut originals: Vec<Option<Atom>> = vec![None; function.var_count as usize];
    let restore = |originals: &[Option<Atom>], operand: &mut Atom| {
        *operand = operand.as_var().and_then(|var| originals[var.index()]).unwrap_or(*operand);
    };
    for block in &mut function.blocks {
        block.stmts.retain_mut(|stmt| {
            stmt.args.iter_mut().for_each(|arg| restore(&originals, arg));
            if stmt.op == SHARE {
                originals[stmt.results[0].index()] = Some(stmt.args[0]);
            }
            stmt.op != SHARE
        });
        block.exit.operands_mut().iter_mut().for_each(|operand| restore(&originals, operand));
    }
}

/// A site is an operand of the statement at a position, or of the exit if that is past the last.
fn insert_shares(function: &mut Function, mut sites: Vec<(BlockId, usize, usize)>) {
    sites.sort_unstable();
    let fallback = function.first_place();
    for sites in sites.chunk_by(|left, right| left.0 == right.0) {
        let id = sites[0].0;
        let Block { params, stmts, mut exit } = std::mem::take(&mut function.blocks[id]);
        let mut sites = sites.iter().peekable();
        let mut share = |function: &mut Function, position, operands: &mut [Atom], place| {
            while let Some(&(.., operand)) = sites.next_if(|site| site.1 == position) {
                operands[operand] = function.push(id, SHARE, [operands[operand]], place);
            }
        };
        let (end, last_place) = (stmts.len(), stmts.last().map_or(fallback, |last| last.place));
        for (position, mut stmt) in stmts.into_iter().enumerate() {
            share(function, position, &mut stmt.args, stmt.place);
            function.blocks[id].stmts.push(stmt);
        }
        share(function, end, exit.operands_mut(), last_place);
        (function.blocks[id].params, function.blocks[id].exit) = (params, exit);
    }
}
