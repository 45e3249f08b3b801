//! Simplifies switches and matches, and records what each arm learns.
//!
//! A choice on a known value becomes a jump. Otherwise each arm learns what the value was, so that
//! a second test of it there is decided. A switch on `eq(x, 7)` becomes a switch on `x` itself, so
//! that its arms learn about `x`, and the emitter can make one table of a chain of them.

use coal_bytecode::Primitive;
use hashbrown::HashMap;
use smallvec::SmallVec;

use super::{Body, Simplifier};
use crate::ir::{Arm, Atom, Atoms, BlockId, Exit, Family, Op};
use crate::optimize::arithmetic::is_test;
use crate::optimize::output::Fact;

impl Simplifier<'_> {
    pub(super) fn copy_switch(
        &mut self,
        body: &mut Body<'_>,
        value: Atom,
        cases: &[(i32, BlockId)],
        default: BlockId,
    ) {
        if let Atom::Int(known) = self.output.refine(value) {
            let target = cases.iter().find(|case| case.0 == known).map_or(default, |case| case.1);
            return self.copy_jump(body, target, Atoms::new());
        }
        let excluded = self.output.fact(value);
        let is_possible =
            |case: &(i32, BlockId)| case.1 != default && excluded != Some(Fact::IsNot(case.0));
        let cases: SmallVec<[_; 2]> = cases.iter().copied().filter(is_possible).collect();
        let otherwise = match cases[..] {
            [] => return self.copy_jump(body, default, Atoms::new()),
            [(case @ (0 | 1), target)] if self.is_truth_value(value) => {
                let (when_true, when_false) =
                    if case == 0 { (default, target) } else { (target, default) };
                match self.compared_with_constant(value) {
                    Some((inner, other, true)) => {
                        return self.copy_switch(body, inner, &[(other, when_true)], when_false);
                    }
                    Some((inner, other, false)) => {
                        return self.copy_switch(body, inner, &[(other, when_false)], when_true);
                    }
                    None if case == 1 => {
                        return self.copy_switch(body, value, &[(0, when_false)], when_true);
                    }
                    None => Some(Fact::Is(1)),
                }
            }
            [(case, _)] => Some(Fact::IsNot(case)),
            _ => None,
        };
        let edges = cases.iter().map(|&(case, target)| (target, Some(Fact::Is(case))));
        let exit = Exit::Switch { value, cases: cases.clone(), default };
        self.branch(body, exit, edges.chain([(default, otherwise)]));
    }

    pub(super) fn copy_match(
        &mut self,
        body: &mut Body<'_>,
        value: Atom,
        family: Family,
        arms: &[Arm],
        default: Option<BlockId>,
    ) {
        if let Some(tag) = self.output.tag(self.constants, value) {
            if let Some(target) =
                arms.iter().find(|arm| arm.tag as i32 == tag).map(|arm| arm.target).or(default)
            {
                self.copy_jump(body, target, Atoms::new());
            }
            return;
        }
        let edges = arms.iter().map(|arm| {
            (
                arm.target,
                Some(if arm.fields == 0 {
                    Fact::Is(arm.tag as i32)
                } else {
                    Fact::HasTag(arm.tag)
                }),
            )
        });
        let exit = Exit::Match { value, family, arms: arms.into(), default };
        self.branch(body, exit, edges.chain(default.map(|target| (target, None))));
    }

    /// Ends the current block with `exit`, whose targets are still the source's. Each distinct
    /// target gets a block of its own, which has no other predecessor.
    fn branch(
        &mut self,
        body: &mut Body<'_>,
        mut exit: Exit,
        edges: impl Iterator<Item = (BlockId, Option<Fact>)>,
    ) {
        let tested = exit.operands()[0].as_var();
        let mut arms: HashMap<BlockId, (BlockId, usize)> = HashMap::new();
        for (target, fact) in edges {
            let incoming = &mut body.incoming[target.index()];
            if let Some(&(_, earlier)) = arms.get(&target) {
                incoming[earlier].fact = None;
            } else {
                let edge = self.output.arm(tested.zip(fact));
                arms.insert(target, (edge.from, incoming.len()));
                incoming.push(edge);
            }
        }
        exit.for_each_target_mut(|target| *target = arms[&*target].0);
        self.output.exit(exit);
    }

    fn is_truth_value(&self, value: Atom) -> bool {
        let op = self.output.definition(value).map(|stmt| stmt.op);
        matches!(op, Some(Op::Primitive(primitive)) if is_test(primitive))
    }

    /// Sees a truth value as `x == k` or `x != k`, and says which.
    fn compared_with_constant(&self, value: Atom) -> Option<(Atom, i32, bool)> {
        let stmt = self.output.definition(value)?;
        match (stmt.op, &stmt.args[..]) {
            (Op::Primitive(Primitive::EqI32), &[inner, Atom::Int(other)]) => {
                Some((inner, other, true))
            }
            (Op::Primitive(Primitive::NeI32), &[inner, Atom::Int(other)]) => {
                Some((inner, other, false))
            }
            _ => None,
        }
    }
}
