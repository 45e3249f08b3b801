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
//! reads it, since that is done with it when it returns. [`rows`] has the rules for arrays of arrays.
//!
//! No pass may follow this one, as the order of reads and changes now matters.

mod liveness;
mod plan;
mod roles;
mod rows;

use coal_bytecode::Primitive;

use self::plan::{Sharing, Site};
use self::roles::Roles;
use crate::ir::{Atom, Block, Function, Op, Program, Reachable};

const SHARE: Op = Op::Primitive(Primitive::ArrayShare);
const SHARE_ROW: Op = Op::Primitive(Primitive::ArrayShareRow);

pub(super) fn place_shares(program: &mut Program) {
    if !program.has_arrays {
        return;
    }
    let reachable = &Reachable::of(program);
    reachable.functions.iter().for_each(|&id| drop_shares(&mut program.functions[id]));
    let roles = Roles::of(program, reachable);
    for &id in &reachable.functions {
        let sites = plan::sites(program, id, &roles);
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

fn insert_shares(function: &mut Function, mut sites: Vec<Site>) {
    sites.sort_by_key(|site| (site.block, site.position));
    let fallback = function.first_place();
    for sites in sites.chunk_by(|left, right| left.block == right.block) {
        let id = sites[0].block;
        let Block { params, stmts, mut exit } = std::mem::take(&mut function.blocks[id]);
        let mut sites = sites.iter().peekable();
        let mut share = |function: &mut Function, position, operands: &mut [Atom], place| {
            while let Some(site) = sites.next_if(|site| site.position == position) {
                match site.sharing {
                    Sharing::Operand(at) => {
                        operands[at] = function.push(id, SHARE, [operands[at]], place);
                    }
                    Sharing::Row(at, holder) => {
                        operands[at] =
                            function.push(id, SHARE_ROW, [operands[at], holder.into()], place);
                    }
                    Sharing::Bystander(var) => _ = function.push(id, SHARE, [var.into()], place),
                }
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
