//! From the leaves of a decision tree to a clause's variables.

use super::row::{Binding, Mode, Row, Source};
use super::{Leaf, Tree};
use crate::ir::{Atom, Exit};
use crate::lower::Lowerer;
use crate::lower::binding::Meaning;
use crate::model::tree::UseId;

impl Lowerer<'_> {
    /// Goes on where one of `leaves` has matched, with the variables of their pattern bound.
    pub(super) fn enter_clause(&mut self, tree: &Tree, leaves: &[Leaf]) {
        if let [leaf] = leaves {
            self.out.switch_to(leaf.block);
            return self.bind_row(tree, &leaf.row);
        }
        let mut joined = Row::new(0, false);
        self.join_leaves(tree, leaves, &mut joined);
        self.bind_row(tree, &joined);
    }

    pub(super) fn bind_row(&mut self, tree: &Tree, row: &Row) {
        for &Binding { local, source, mode } in &row.bindings {
            let value = self.load(tree, source);
            match mode {
                Mode::Plain => self.define(local, value),
                Mode::Folded(name, route) => self.define_result(local, name, route, value),
                Mode::Forced => self.locals[local.index()] = Some(Meaning::Forced(value)),
            }
        }
    }

    /// Goes on in a block that all `leaves` lead to, and adds their bindings to `joined`.
    pub(super) fn join_leaves(&mut self, tree: &Tree, leaves: &[Leaf], joined: &mut Row) {
        let bound: Vec<_> = leaves.iter().map(|leaf| leaf.row.sorted_bindings()).collect();
        let mut common = bound[0].clone();
        for bindings in &bound[1..] {
            for (common, own) in common.iter_mut().zip(bindings) {
                if !self.is_same_mode(common.mode, own.mode) {
                    common.mode = Mode::Forced;
                }
            }
        }
        let join = self.out.new_block(common.len());
        for (leaf, bindings) in leaves.iter().zip(&bound) {
            self.out.switch_to(leaf.block);
            let pairs = bindings.iter().zip(&common);
            let values = pairs.map(|(own, common)| self.pass(tree, *own, common.mode)).collect();
            self.out.exit(Exit::Jump(join, values));
        }
        self.out.switch_to(join);
        for (binding, value) in common.into_iter().zip(self.out.params()) {
            joined.bindings.push(Binding { source: Source::root(0, value), ..binding });
        }
    }

    /// What a leaf hands to a join that binds the name in the mode `wanted`.
    fn pass(&mut self, tree: &Tree, binding: Binding, wanted: Mode) -> Atom {
        let value = self.load(tree, binding.source);
        match (binding.mode, wanted) {
            (Mode::Folded(name, route), Mode::Forced) => self.suspend_result(name, route, value),
            _ => value,
        }
    }

    fn is_same_mode(&self, one: Mode, other: Mode) -> bool {
        let fold = |name: Option<UseId>| {
            name.map(|name| (self.body.uses[name].target, &self.body.uses[name].type_args))
        };
        match (one, other) {
            (Mode::Plain, Mode::Plain) => true,
            (Mode::Folded(one, route), Mode::Folded(other, other_route)) => {
                fold(one) == fold(other) && route == other_route
            }
            _ => false,
        }
    }
}
