//! The exits that choose among constructors and among constants.

use std::cmp::Ordering;

use coal_bytecode::Primitive;

use super::step::Test;
use crate::ir::{Arm, Atom, BlockId, Constant, Exit};
use crate::lower::Lowerer;
use crate::model::{ConstructorId, TypeId};

/// Up to this many constants are tried one by one. More are searched by halving.
const LINEAR_SEARCH: usize = 4;

impl Lowerer<'_> {
    /// Ends the block. The tests are all constructors of one type, or all constants.
    pub(super) fn choose(
        &mut self,
        value: Atom,
        targets: Vec<(Test, BlockId)>,
        default: Option<BlockId>,
    ) {
        let (mut constructors, mut keys) = (Vec::new(), Vec::new());
        for (test, target) in targets {
            match test {
                Test::Constructor(id) => constructors.push((id, target)),
                Test::Key(key) => keys.push((key, target)),
                _ => unreachable!("other tests have no outcomes to choose among"),
            }
        }
        match default {
            Some(default) if constructors.is_empty() => self.choose_key(value, keys, default),
            _ => self.choose_constructor(value, constructors, default),
        }
    }

    fn choose_constructor(
        &mut self,
        value: Atom,
        mut targets: Vec<(ConstructorId, BlockId)>,
        default: Option<BlockId>,
    ) {
        targets.sort_unstable_by_key(|target| target.0.index);
        let owner = targets[0].0.owner;
        if owner == TypeId::NAT {
            let target = |id| targets.iter().find(|target| target.0 == id).map(|target| target.1);
            let [zero, succ] = [ConstructorId::ZERO, ConstructorId::SUCC]
                .map(|id| target(id).or(default).expect("a missing outcome has a default"));
            let origin = self.shared.constants.intern(Constant::Big(0.into()));
            let is_zero = self.out.primitive(Primitive::EqBig, [value, origin]);
            return self.out.exit(Exit::branch(is_zero, zero, succ));
        }
        let arms = targets.iter().map(|&(id, target)| Arm {
            tag: id.index,
            fields: self.program.constructor(id).fields.len() as u32,
            target,
        });
        let arms = arms.collect();
        let exit = self.shared.choice(self.program, owner, value, arms, default);
        self.out.exit(exit);
    }

    fn choose_key(&mut self, value: Atom, mut keys: Vec<(Atom, BlockId)>, default: BlockId) {
        keys.sort_unstable_by(|one, other| self.order_keys(one.0, other.0));
        let small =
            |&(key, target): &_| if let Atom::Int(n) = key { Some((n, target)) } else { None };
        match keys.iter().map(small).collect() {
            Some(cases) => self.out.exit(Exit::Switch { value, cases, default }),
            None => self.search(value, &keys, default),
        }
    }

    fn order_keys(&self, one: Atom, other: Atom) -> Ordering {
        let constants = &self.shared.constants;
        match (one, other) {
            (Atom::Int(one), Atom::Int(other)) => one.cmp(&other),
            (Atom::Const(one), Atom::Const(other)) => match (&constants[one], &constants[other]) {
                (Constant::I64(one), Constant::I64(other)) => one.cmp(other),
                (Constant::Big(one), Constant::Big(other)) => one.cmp(other),
                (Constant::String(one), Constant::String(other)) => one.cmp(other),
                _ => unreachable!("keys are integers or strings, of one type"),
            },
            _ => unreachable!("keys are constants of one type"),
        }
    }

    fn search(&mut self, value: Atom, keys: &[(Atom, BlockId)], default: BlockId) {
        let Atom::Const(first) = keys[0].0 else { unreachable!("small keys get a switch") };
        let (equal, less) = match self.shared.constants[first] {
            Constant::I64(_) => (Primitive::EqI64, Some(Primitive::LtI64)),
            Constant::Big(_) => (Primitive::EqBig, Some(Primitive::LtBig)),
            _ => (Primitive::StringEq, None),
        };
        if keys.len() <= LINEAR_SEARCH {
            for (index, &(key, target)) in keys.iter().enumerate() {
                let next = if index + 1 < keys.len() { self.out.new_block(0) } else { default };
                let is_equal = self.out.primitive(equal, [value, key]);
                self.out.exit(Exit::branch(is_equal, target, next));
                self.out.switch_to(next);
            }
            return;
        }
        let (lower, upper) = keys.split_at(keys.len() / 2);
        let is_lower = if let Some(less) = less {
            self.out.primitive(less, [value, upper[0].0])
        } else {
            let order = self.out.primitive(Primitive::StringCompare, [value, upper[0].0]);
            self.out.primitive(Primitive::LtI32, [order, Atom::Int(0)])
        };
        let halves = [lower, upper].map(|half| (self.out.new_block(0), half));
        self.out.exit(Exit::branch(is_lower, halves[0].0, halves[1].0));
        for (block, half) in halves {
            self.out.switch_to(block);
            self.search(value, half, default);
        }
    }
}
