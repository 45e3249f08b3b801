//! One step of a decision tree: a test, and the rows that each outcome leaves.

use std::collections::VecDeque;
use std::mem::discriminant;

use coal_bytecode::Primitive;
use hashbrown::HashMap;

use super::row::{Access, Column, Item, Part, Row, Source};
use super::{Leaf, Tree};
use crate::ir::{self, Atom, BlockId, Constant};
use crate::lower::Lowerer;
use crate::lower::layout::ConstructorLayout;
use crate::lower::template::{Callee, Op, TypedOp};
use crate::model::ConstructorId;
use crate::model::tree::{Literal, PatternKind};
use crate::stack::guarded;

/// What a pattern asks of a value.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Test {
    /// Nothing: it only takes the value apart.
    Product,
    Constructor(ConstructorId),
    /// To be this constant, which excludes all others.
    Key(Atom),
    /// To equal a literal, where that says nothing about other literals.
    Equality,
    Alternatives,
}

/// The rows that one test sorts.
struct Group {
    outcomes: Vec<(Test, VecDeque<Row>)>,
    positions: HashMap<Test, usize>,
    /// The rows that match whatever the outcome, and their total size.
    indifferent: VecDeque<Row>,
    indifferent_size: usize,
}

impl Lowerer<'_> {
    pub(super) fn step(&mut self, tree: &mut Tree, mut rows: VecDeque<Row>, failure: BlockId) {
        while let Some(&item) = rows[0].items.last() {
            match self.test_of(item.part) {
                Test::Alternatives if rows[0].can_split() => self.split_first(&mut rows),
                test @ (Test::Alternatives | Test::Equality) => {
                    return self.test_alone(tree, test, rows, failure);
                }
                test => return self.test_group(tree, test, item, rows, failure),
            }
        }
        let row = rows.pop_front().expect("a task has a row");
        tree.leaves.push(Leaf { block: self.out.block(), row, others: rows, failure });
    }

    fn test_of(&mut self, part: Part) -> Test {
        let pattern = &self.body.patterns[part.id];
        match &pattern.kind {
            PatternKind::Constructor(id, _) if !self.is_product(*id) => Test::Constructor(*id),
            PatternKind::List(heads, _) if part.skip < heads.len() => {
                Test::Constructor(ConstructorId::CONS)
            }
            PatternKind::List(..) => Test::Constructor(ConstructorId::NIL),
            PatternKind::Integer(literal, _) => {
                self.integer_key(&literal.value, pattern.ty).map_or(Test::Equality, Test::Key)
            }
            PatternKind::Literal(Literal::Float(_) | Literal::Double(_)) => Test::Equality,
            PatternKind::Literal(literal) => Test::Key(self.literal(literal)),
            PatternKind::Or(_) => Test::Alternatives,
            _ => Test::Product,
        }
    }

    fn is_product(&self, id: ConstructorId) -> bool {
        self.program.data_types[id.owner].members.len() == 1
    }

    /// Replaces the first row, whose one item is an `or`, by a row for each alternative.
    fn split_first(&self, rows: &mut VecDeque<Row>) {
        let mut row = rows.pop_front().expect("the caller has seen the row");
        let item = row.items.pop().expect("the caller has seen the item");
        for alternative in self.alternatives(&row, item).into_iter().rev() {
            rows.push_front(alternative);
        }
    }

    fn alternatives(&self, base: &Row, item: Item) -> VecDeque<Row> {
        let PatternKind::Or(alternatives) = &self.body.patterns[item.part.id].kind else {
            unreachable!("the item's test is its alternatives")
        };
        let extend = |&alternative: &_| {
            let mut row = base.clone();
            row.add(self.body, item.source, Part::from(alternative));
            row
        };
        alternatives.iter().map(extend).collect()
    }

    /// The block that tries `rows`, and then goes to `failure`.
    fn fallback(&mut self, tree: &mut Tree, rows: VecDeque<Row>, failure: BlockId) -> BlockId {
        if rows.is_empty() {
            return failure;
        }
        let block = self.out.new_block(0);
        self.schedule(tree, block, rows, failure);
        block
    }

    /// Makes a test that concerns the first row only.
    fn test_alone(&mut self, tree: &mut Tree, test: Test, mut rows: VecDeque<Row>, last: BlockId) {
        let mut row = rows.pop_front().expect("a task has a row");
        let item = row.items.pop().expect("the caller has seen the item");
        let failure = self.fallback(tree, rows, last);
        if test == Test::Equality {
            let value = self.load(tree, item.source);
            let is_equal = self.equals_literal(value, item.part);
            self.out.require(is_equal, failure);
        } else {
            let mut inner = Tree::new(1, &tree.tuple);
            (inner.allowance, inner.opened) = (tree.allowance, tree.opened);
            let alternatives = self.alternatives(&Row::new(0, false), item);
            self.schedule(&mut inner, self.out.block(), alternatives, failure);
            guarded(|| self.run_tasks(&mut inner, 0));
            tree.allowance = inner.allowance;
            self.join_leaves(&inner, &inner.leaves, &mut row);
        }
        self.schedule(tree, self.out.block(), [row].into(), failure);
    }

    fn equals_literal(&mut self, value: Atom, part: Part) -> Atom {
        match &self.body.patterns[part.id].kind {
            PatternKind::Integer(literal, equal) => {
                let literal = self.integer(literal);
                self.out.push(Op::Call(Callee::Global(*equal)), [value, literal])
            }
            PatternKind::Literal(literal) => {
                let is_single = matches!(literal, Literal::Float(_));
                let equal = if is_single { Primitive::EqF32 } else { Primitive::EqF64 };
                let literal = self.literal(literal);
                self.out.primitive(equal, [value, literal])
            }
            _ => unreachable!("only literals are tested for equality"),
        }
    }

    /// Makes the first row's test for as many rows as can share it.
    fn test_group(
        &mut self,
        tree: &mut Tree,
        test: Test,
        item: Item,
        mut rows: VecDeque<Row>,
        last: BlockId,
    ) {
        let is_unbuilt = matches!(item.source.access, Access::Tuple);
        let value = if is_unbuilt { Atom::UNIT } else { self.load(tree, item.source) };
        tree.opened += 1;
        let mut group = self.take_group(tree, test, item.source.column, value, &mut rows);
        let failure = self.fallback(tree, rows, last);
        if test == Test::Product {
            return self.schedule(tree, self.out.block(), group.outcomes.remove(0).1, failure);
        }
        let is_complete = matches!(test, Test::Constructor(id)
            if group.outcomes.len() == self.program.data_types[id.owner].members.len());
        let default = (!is_complete).then(|| self.fallback(tree, group.indifferent, failure));
        let targets: Vec<_> = (group.outcomes.into_iter().rev())
            .map(|(test, rows)| (test, self.fallback(tree, rows, failure)))
            .collect();
        self.choose(value, targets, default);
    }

    fn take_group(
        &mut self,
        tree: &mut Tree,
        first: Test,
        column: Column,
        value: Atom,
        rows: &mut VecDeque<Row>,
    ) -> Group {
        let (outcomes, positions, indifferent) = Default::default();
        let mut group = Group { outcomes, positions, indifferent, indifferent_size: 0 };
        // A row without items gains nothing from the test, and hides those after it.
        while let Some(row) = rows.front().filter(|row| !row.is_done()) {
            let found = row
                .items
                .iter()
                .rev()
                .take(tree.allowance + 1)
                .position(|item| item.source.column == column);
            if !tree.spend(found.unwrap_or(row.items.len())) {
                break;
            }
            let Some(index) = found.map(|distance| row.items.len() - 1 - distance) else {
                if !tree.spend(row.size() * group.outcomes.len()) {
                    break;
                }
                group.outcomes.iter_mut().for_each(|outcome| outcome.1.push_back(row.clone()));
                group.indifferent_size += row.size();
                group.indifferent.extend(rows.pop_front());
                continue;
            };
            let test = self.test_of(row.items[index].part);
            if test == Test::Alternatives && row.can_split() {
                self.split_first(rows);
                continue;
            }
            let is_new = !group.positions.contains_key(&test);
            if discriminant(&test) != discriminant(&first)
                || is_new && !tree.spend(group.indifferent_size)
            {
                break;
            }
            if is_new {
                group.positions.insert(test, group.outcomes.len());
                group.outcomes.push((test, group.indifferent.clone()));
            }
            let mut row = rows.pop_front().expect("the loop has seen the row");
            let item = row.items.remove(index);
            self.open(tree, &mut row, item, value);
            group.outcomes[group.positions[&test]].1.push_back(row);
        }
        group
    }

    /// Adds the parts of an item that has passed its test.
    fn open(&mut self, tree: &Tree, row: &mut Row, item: Item, value: Atom) {
        let (body, pattern) = (self.body, &self.body.patterns[item.part.id]);
        let at = |index, holder, access| Source {
            column: Column::Position(tree.opened, index),
            holder,
            access,
        };
        let field = |index: usize, count: usize, product| {
            at(index, value, Access::Field { index: index as u32, count: count as u32, product })
        };
        match &pattern.kind {
            PatternKind::Tuple(parts) => {
                for (index, &part) in parts.iter().enumerate().rev() {
                    let source = match item.source.access {
                        Access::Tuple => at(index, tree.tuple[index], Access::Whole),
                        _ => field(index, parts.len(), true),
                    };
                    row.add(body, source, part.into());
                }
            }
            PatternKind::Constructor(id, parts) => {
                for (index, &part) in parts.iter().enumerate().rev() {
                    let source = match ConstructorLayout::of(self.program, *id) {
                        ConstructorLayout::Erased => at(0, value, Access::Whole),
                        ConstructorLayout::Succ => at(0, value, Access::Predecessor),
                        _ => field(index, parts.len(), self.is_product(*id)),
                    };
                    row.add(body, source, part.into());
                }
            }
            PatternKind::List(heads, _) if item.part.skip < heads.len() => {
                row.add(body, field(1, 2, false), Part { skip: item.part.skip + 1, ..item.part });
                row.add(body, field(0, 2, false), heads[item.part.skip].into());
            }
            PatternKind::Record(fields, rest) => {
                if let Some(rest) = *rest {
                    row.add(body, at(0, value, Access::Rest(item.part.id)), rest.into());
                }
                for field in fields.iter().rev() {
                    let column = Column::Label(tree.opened, field.label);
                    let access = Access::Label(field.label, pattern.ty);
                    row.add(body, Source { column, holder: value, access }, field.value.into());
                }
            }
            _ => {}
        }
    }

    pub(super) fn load(&mut self, tree: &Tree, Source { holder, access, .. }: Source) -> Atom {
        match access {
            Access::Whole => holder,
            Access::Tuple => self.out.plain(ir::Op::Construct(0), tree.tuple.iter().copied()),
            Access::Field { index, count, product } => {
                self.out.plain(ir::Op::Field { index, count, product }, [holder])
            }
            Access::Predecessor => {
                let one = self.shared.constants.intern(Constant::Big(1.into()));
                self.out.primitive(Primitive::SubBig, [holder, one])
            }
            Access::Label(label, ty) => {
                self.out.push(Op::Typed(TypedOp::Select(label), ty), [holder])
            }
            Access::Rest(id) => {
                let pattern = &self.body.patterns[id];
                let PatternKind::Record(fields, _) = &pattern.kind else {
                    unreachable!("only a record has a rest")
                };
                let labels = fields.iter().map(|field| field.label).collect();
                self.out.push(Op::Typed(TypedOp::Restrict(labels), pattern.ty), [holder])
            }
        }
    }
}

impl Tree {
    /// Takes from the allowance. If that is too small it is used up, and the answer is no.
    fn spend(&mut self, cost: usize) -> bool {
        let can_afford = cost <= self.allowance;
        self.allowance = self.allowance.saturating_sub(cost);
        can_afford
    }
}
