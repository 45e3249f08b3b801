//! Rewrites a function so that each carrier of a chosen web is several variables.
//!
//! A value that enters the web is taken apart, by a match if its constructor is not in view. One
//! that is used whole is built again at that use, by a switch on its tag.

use hashbrown::HashMap;
use smallvec::smallvec;

use super::layout::{Layout, Layouts};
use super::webs::Webs;
use crate::ir::{
    Arm, Atom, Atoms, Block, BlockId, Exit, Family, FuncId, Function, Op, PlaceId, Program, Stmt,
    Var, Vars, atoms,
};
use crate::optimize::arms::Arms;
use crate::optimize::definitions::Definitions;

/// Gives the new body, unless nothing changes.
pub(super) fn rewrite(
    program: &Program,
    id: FuncId,
    webs: &Webs,
    layouts: &Layouts,
    absent: Atom,
) -> Option<Function> {
    let (source, own) = (&program.functions[id], webs.nodes.of(id));
    let layout = |node: usize| layouts.get(&webs.of_node(node)?);
    let passes_parts = |stmt: &Stmt| {
        (0..stmt.args.len())
            .any(|at| webs.receiver(program, id, stmt, at).and_then(layout).is_some())
    };
    let mut nodes = own.variables().chain(own.results());
    if !nodes.any(|node| layout(node).is_some()) && !source.stmts().any(passes_parts) {
        return None;
    }
    let output = Function {
        name: source.name.clone(),
        blocks: vec![Block::default(); source.blocks.len()],
        var_count: source.var_count,
        result_count: own.results().map(|node| layout(node).map_or(1, Layout::width)).sum(),
    };
    let mut rewriter = Rewriter {
        program,
        id,
        webs,
        layouts,
        absent,
        source,
        definitions: Definitions::of(source),
        arms: Arms::of(source),
        output,
        visited: BlockId::ENTRY,
        current: BlockId::ENTRY,
        place: source.first_place(),
        parts: HashMap::new(),
        wholes: HashMap::new(),
    };
    source.block_ids().for_each(|block| rewriter.visit(block));
    rewriter.output.sort_blocks();
    Some(rewriter.output)
}

struct Rewriter<'a> {
    program: &'a Program,
    id: FuncId,
    webs: &'a Webs,
    layouts: &'a Layouts,
    absent: Atom,
    source: &'a Function,
    definitions: Definitions,
    arms: Arms,
    /// It has the source's blocks and variables under their old numbers, and more.
    output: Function,
    /// The block of the source that is being rewritten, and the one that is being written for it.
    visited: BlockId,
    current: BlockId,
    place: PlaceId,
    parts: HashMap<Var, Atoms>,
    /// What stands for a variable as a whole, in the source's blocks that the given one dominates.
    wholes: HashMap<Var, (BlockId, Atom)>,
}

impl<'a> Rewriter<'a> {
    fn visit(&mut self, id: BlockId) {
        let block = &self.source.blocks[id];
        (self.visited, self.current) = (id, id);
        self.output.blocks[id].params =
            block.params.iter().flat_map(|&it| self.define(it)).collect();
        block.stmts.iter().for_each(|stmt| self.visit_stmt(stmt));
        let mut operands = Atoms::new();
        for (position, &operand) in block.exit.operands().iter().enumerate() {
            let receiver = self.webs.exit_receiver(self.program, self.id, block, position);
            match (&block.exit, self.parts_of(operand)) {
                (Exit::Match { arms, default, .. }, Some(parts)) => {
                    let cases = arms.iter().map(|arm| (arm.tag, arm.target));
                    self.output.blocks[self.current].exit = switch(parts[0], cases, *default);
                    return;
                }
                _ => operands.extend(self.hand_to(receiver, operand)),
            }
        }
        let mut exit = block.exit.clone();
        match &mut exit {
            Exit::Return(list) | Exit::Jump(_, list) => *list = operands,
            exit => exit.operands_mut().copy_from_slice(&operands),
        }
        self.output.blocks[self.current].exit = exit;
    }

    fn visit_stmt(&mut self, stmt: &Stmt) {
        self.place = stmt.place;
        if let (Op::Field { .. } | Op::Present, [Atom::Var(var)]) = (stmt.op, &stmt.args[..])
            && let Some(layout) = self.layout_of(*var)
        {
            return self.read(stmt, *var, layout);
        }
        let mut args = Atoms::new();
        for (position, &arg) in stmt.args.iter().enumerate() {
            // What may be absent is taken apart only after its `present`, as a result that comes whole.
            let receiver = self.webs.receiver(self.program, self.id, stmt, position);
            args.extend(self.hand_to(receiver.filter(|_| stmt.op != Op::Present), arg));
        }
        let (mut results, mut come_whole) = (Vars::new(), Vars::new());
        for (position, &result) in stmt.results.iter().enumerate() {
            let comes_in_parts = matches!(stmt.op, Op::Call(callee)
                if self.layout(self.webs.nodes.of(callee).results().start + position).is_some());
            if comes_in_parts {
                results.extend(self.define(result));
            } else {
                results.push(result);
                come_whole.push(result);
            }
        }
        self.output.blocks[self.current].stmts.push(Stmt { results, args, ..*stmt });
        for result in come_whole {
            if let Some(layout) = self.layout_of(result) {
                let parts = self.take_apart(result.into(), None, layout);
                self.parts.insert(result, parts);
                self.wholes.insert(result, (self.visited, result.into()));
            }
        }
    }

    /// Rewrites a `field` or a `present` of a variable that is in parts.
    fn read(&mut self, stmt: &Stmt, var: Var, layout: &Layout) {
        let (mut parts, result) = (self.parts[&var].clone(), stmt.results[0]);
        let Op::Field { index, count, .. } = stmt.op else {
            // The fields of a sum may still be absent, and wait for the test of their own tag.
            if !layout.has_tag() {
                parts.iter_mut().for_each(|part| *part = self.push(Op::Present, [*part]));
            }
            self.parts.insert(result, parts);
            return;
        };
        let tag = self.arms.tag_in(self.visited, var).or_else(|| layout.only_tag_with(count));
        let tag = tag.expect("the survey has placed each read");
        let field = self.field(layout, parts[layout.fields(tag)][index as usize]);
        self.wholes.insert(result, (self.visited, field));
    }

    fn field(&mut self, layout: &Layout, part: Atom) -> Atom {
        if layout.has_tag() { self.push(Op::Present, [part]) } else { part }
    }

    fn layout(&self, node: usize) -> Option<&'a Layout> {
        self.layouts.get(&self.webs.of_node(node)?)
    }

    fn layout_of(&self, var: Var) -> Option<&'a Layout> {
        self.layout(self.webs.nodes.of(self.id).variable(var))
    }

    fn parts_of(&self, atom: Atom) -> Option<&Atoms> {
        self.parts.get(&atom.as_var()?)
    }

    /// The variables that take the place of a carrier.
    fn define(&mut self, var: Var) -> Vars {
        let Some(layout) = self.layout_of(var) else { return smallvec![var] };
        let parts = self.output.fresh_vars(layout.width());
        self.parts.insert(var, atoms(&parts));
        parts
    }

    /// An operand in the form that its receiver wants.
    fn hand_to(&mut self, receiver: Option<usize>, atom: Atom) -> Atoms {
        let Some(layout) = receiver.and_then(|node| self.layout(node)) else {
            return smallvec![self.whole(atom)];
        };
        if let Some(parts) = self.parts_of(atom) {
            return parts.clone();
        }
        if atom == self.absent {
            return self.blank(layout, 0);
        }
        let (tag, whole) =
            (self.definitions.tag(self.source, &self.program.constants, atom), self.whole(atom));
        self.take_apart(whole, tag.map(|tag| tag as u32), layout)
    }

    /// The parts for a tag, with every field absent.
    fn blank(&self, layout: &Layout, tag: u32) -> Atoms {
        let mut parts: Atoms = smallvec![self.absent; layout.width()];
        if layout.has_tag() {
            parts[0] = Atom::Int(tag as i32);
        }
        parts
    }

    fn take_apart(&mut self, value: Atom, tag: Option<u32>, layout: &Layout) -> Atoms {
        let product = !layout.has_tag();
        if let Some(tag) = tag.or(product.then_some(0)) {
            let count = layout.counts[tag as usize];
            let fields = self.output.push_fields(self.current, value, count, product, self.place);
            let mut parts = self.blank(layout, tag);
            parts[layout.fields(tag)].copy_from_slice(&fields);
            return parts;
        }
        let blocks = layout.counts.iter().filter(|&&count| count > 0).count() as u32;
        let family = Family { atoms: layout.counts.len() as u32 - blocks, blocks };
        self.for_each_tag(
            layout,
            layout.width(),
            |this, tag| this.take_apart(value, Some(tag), layout),
            |arms| Exit::Match { value, family, arms: arms.into(), default: None },
        )
    }

    fn whole(&mut self, atom: Atom) -> Atom {
        let Atom::Var(var) = atom else { return atom };
        if let Some(&(block, whole)) = self.wholes.get(&var)
            && self.arms.dominators.dominates(block, self.visited)
        {
            return whole;
        }
        let Some(layout) = self.layout_of(var) else { return atom };
        let parts = self.parts[&var].clone();
        let build = |this: &mut Self, tag: u32| {
            let fields = parts[layout.fields(tag)].iter().map(|&part| this.field(layout, part));
            let fields: Atoms = fields.collect();
            let is_atom = fields.is_empty();
            if is_atom { Atom::Int(tag as i32) } else { this.push(Op::Construct(tag), fields) }
        };
        let whole = match self.arms.tag_in(self.visited, var).or((!layout.has_tag()).then_some(0)) {
            Some(tag) => build(self, tag),
            None => self.for_each_tag(
                layout,
                1,
                |this, tag| smallvec![build(this, tag)],
                |arms| switch(parts[0], arms.iter().map(|arm| (arm.tag, arm.target)), None),
            )[0],
        };
        self.wholes.insert(var, (self.visited, whole));
        whole
    }

    /// Branches by `choose` to an arm for each tag, and goes on where they meet again, with the
    /// `count` values that each brings.
    fn for_each_tag(
        &mut self,
        layout: &Layout,
        count: usize,
        mut write_arm: impl FnMut(&mut Self, u32) -> Atoms,
        choose: impl FnOnce(Vec<Arm>) -> Exit,
    ) -> Atoms {
        let (start, params) = (self.current, self.output.fresh_vars(count));
        let values = atoms(&params);
        let join = self.output.add_block(Block { params, ..Block::default() });
        let mut arms = Vec::new();
        for (tag, &fields) in (0..).zip(&layout.counts) {
            self.current = self.output.add_block(Block::default());
            arms.push(Arm { tag, fields, target: self.current });
            let brought = write_arm(self, tag);
            self.output.blocks[self.current].exit = Exit::Jump(join, brought);
        }
        self.output.blocks[start].exit = choose(arms);
        self.current = join;
        values
    }

    fn push(&mut self, op: Op, args: impl IntoIterator<Item = Atom>) -> Atom {
        self.output.push(self.current, op, args, self.place)
    }
}

/// Without a default, the last case serves as one.
fn switch(
    value: Atom,
    cases: impl Iterator<Item = (u32, BlockId)>,
    default: Option<BlockId>,
) -> Exit {
    let mut cases: Vec<_> = cases.map(|(tag, target)| (tag as i32, target)).collect();
    let default = default.or_else(|| Some(cases.pop()?.1));
    default.map_or(Exit::Unreachable, |default| Exit::Switch {
        value,
        cases: cases.into(),
        default,
    })
}
