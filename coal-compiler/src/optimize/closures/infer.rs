//! Puts each variable, result and constant of the program in a class, with all that may flow to it or
//! from it, also through the heap and through closures. A function has one class for each parameter,
//! however many types its callers give it.

use std::cell::OnceCell;

use coal_bytecode::{Kind, Primitive as P};
use hashbrown::{HashMap, HashSet};

use super::classes::{Class, Classes, Part, Solution, Sorts};
use super::{Member, arity};
use crate::ir::{
    Atom, BlockId, ConstId, Constant, Exit, Family, FuncId, Nodes, Op, PRODUCT_TAG, Program,
    Reachable, Stmt, Var,
};
use crate::optimize::arms::Arms;

pub(super) struct Inference {
    /// The constants are numbered after these.
    nodes: Nodes,
    solution: Solution,
    sites: Sites,
}

/// Where closures are made and applied.
#[derive(Default)]
struct Sites {
    closures: Vec<(Class, Member)>,
    /// Each with its number of arguments.
    applications: Vec<(Class, usize)>,
    /// The closures that the machine itself may make or apply, when it is given too few arguments
    /// or too many.
    implicit: Vec<Class>,
}

impl Inference {
    pub(super) fn of(program: &Program, reachable: &Reachable) -> Self {
        let nodes = Nodes::new(program, &reachable.functions);
        let classes = Classes::new(nodes.count() + program.constants.len());
        let (sites, id) = (Sites::default(), program.entry);
        let mut solver = Solver { program, nodes: &nodes, classes, sites, id };
        reachable.constants.iter().for_each(|&id| solver.add_constant(id));
        reachable.functions.iter().for_each(|&id| solver.add_function(id));
        let Solver { classes, sites, .. } = solver;
        Self { nodes, solution: classes.solve(), sites }
    }

    /// Nothing for a plain integer.
    pub(super) fn class(&self, function: FuncId, atom: Atom) -> Option<Class> {
        node(&self.nodes, function, atom).map(|node| self.solution.class(node))
    }

    /// The classes whose closures can become constructors, each with its members.
    pub(super) fn closed_classes(&self, program: &Program) -> Vec<(Class, Vec<Member>)> {
        let Self { nodes, solution, sites } = self;
        let mut refused: HashSet<_> = sites.implicit.iter().map(|&it| solution.class(it)).collect();
        let mut counts = HashMap::new();
        for &(node, count) in &sites.applications {
            let class = solution.class(node);
            refused.extend((*counts.entry(class).or_insert(count) != count).then_some(class));
        }
        let mut closures: Vec<_> =
            sites.closures.iter().map(|&(node, member)| (solution.class(node), member)).collect();
        closures.sort_unstable();
        closures.dedup();
        let is_suitable = |&(class, member): &(Class, Member)| {
            let own = nodes.of(member.0);
            let params = program.functions[member.0].params().iter().map(|&it| own.variable(it));
            counts.get(&class) == Some(&arity(program, member))
                && !refused.contains(&class)
                && !solution.is_opaque(class)
                && params.chain(own.results()).all(|node| solution.has_one_type(node as u32))
        };
        let groups = closures.chunk_by(|left, right| left.0 == right.0);
        let closed = groups.filter(|group| group.iter().all(is_suitable));
        closed.map(|group| (group[0].0, group.iter().map(|it| it.1).collect())).collect()
    }
}

fn node(nodes: &Nodes, function: FuncId, atom: Atom) -> Option<Class> {
    match atom {
        Atom::Var(var) => Some(nodes.of(function).variable(var) as u32),
        Atom::Const(id) => Some((nodes.count() + id.index()) as u32),
        Atom::Int(_) => None,
    }
}

struct Solver<'a> {
    program: &'a Program,
    nodes: &'a Nodes,
    classes: Classes,
    sites: Sites,
    /// The function that is being read.
    id: FuncId,
}

impl Solver<'_> {
    fn add_constant(&mut self, id: ConstId) {
        let own = (self.nodes.count() + id.index()) as u32;
        match &self.program.constants[id] {
            Constant::Block(tag, fields) => self.construct(own, *tag, fields),
            Constant::Closure(function, captures) => self.closure(own, *function, captures),
            _ => {}
        }
    }

    fn add_function(&mut self, id: FuncId) {
        self.id = id;
        let (function, arms) = (&self.program.functions[id], OnceCell::new());
        for block_id in function.block_ids() {
            let block = &function.blocks[block_id];
            let tag_of = |var| arms.get_or_init(|| Arms::of(function)).tag_in(block_id, var);
            block.stmts.iter().for_each(|stmt| self.add_stmt(stmt, tag_of));
            match &block.exit {
                Exit::Return(results) => self.flow(results[0], self.result(id)),
                Exit::Jump(target, args) => self.pass(args, id, *target),
                Exit::Switch { value, .. } => self.use_as(*value, Kind::I32),
                Exit::Match { value, family, arms, .. } => {
                    let class = self.class(*value);
                    self.classes.add_family(class, *family);
                    for arm in arms {
                        match (arm.tag, arm.fields) {
                            (tag, 0) => self.classes.add_integer(class, tag as i32),
                            (tag, count) => {
                                self.classes.part(class, Part::Field { tag, count, index: 0 });
                            }
                        }
                    }
                }
                Exit::Unreachable => {}
            }
        }
    }

    fn add_stmt(&mut self, stmt: &Stmt, tag_of: impl Fn(Var) -> Option<u32>) {
        let (args, result) = (&stmt.args[..], self.class(stmt.results[0].into()));
        match stmt.op {
            Op::Primitive(primitive) => self.primitive(primitive, stmt, result),
            Op::Construct(tag) => self.construct(result, tag, args),
            Op::Field { index, count, product } => {
                let whole = self.class(args[0]);
                if product {
                    self.classes.add_family(whole, Family { atoms: 0, blocks: 1 });
                }
                match if product { Some(PRODUCT_TAG) } else { args[0].as_var().and_then(tag_of) } {
                    Some(tag) => self.link(whole, Part::Field { tag, count, index }, result),
                    None => self.lose_track(stmt),
                }
            }
            Op::Closure(function) => self.closure(result, function, args),
            Op::Call(callee) | Op::Global(callee) => {
                self.pass(args, callee, BlockId::ENTRY);
                self.classes.unify(self.result(callee), result);
            }
            Op::Apply | Op::Perform => {
                let closure = self.class(args[0]);
                self.sites.applications.push((closure, args.len() - 1));
                let given: Vec<_> = args[1..].iter().map(|&arg| self.class(arg)).collect();
                self.signature(closure, &given, result);
            }
            // A thunk is in the class of its value, which may replace it.
            Op::Delay(callee) => {
                let args = [args, &[stmt.results[0].into()]].concat();
                self.pass(&args, callee, BlockId::ENTRY);
                self.classes.unify(self.result(callee), result);
                self.classes.add_sort(result, Sorts::THUNK);
            }
            Op::Force | Op::Present => self.flow(args[0], result),
            Op::Host(_) | Op::Hole | Op::Fill { .. } => self.lose_track(stmt),
        }
    }

    /// Only these primitives of arrays are followed. What any other takes or gives boxed is opaque.
    fn primitive(&mut self, primitive: P, stmt: &Stmt, result: Class) {
        let args = &stmt.args[..];
        let (array, element) = match primitive {
            P::ArrayShare => return self.flow(args[0], result),
            P::ArrayReplicate => (result, Some(self.class(args[1]))),
            P::ArrayLength | P::ArrayHas => (self.class(args[0]), None),
            P::ArrayGet | P::ArrayGetRow | P::ArrayGetU8 => (self.class(args[0]), Some(result)),
            P::ArrayGetI32 | P::ArrayGetI64 | P::ArrayGetF64 => (self.class(args[0]), Some(result)),
            P::ArrayPop
            | P::ArraySet
            | P::ArraySetRow
            | P::ArraySetU8
            | P::ArraySetI32
            | P::ArraySetI64
            | P::ArraySetF64 => {
                self.flow(args[0], result);
                (result, args.get(2).map(|&value| self.class(value)))
            }
            _ => {
                args.iter()
                    .zip(primitive.params())
                    .for_each(|(&arg, &kind)| self.use_as(arg, kind));
                return self.use_as(stmt.results[0].into(), primitive.result());
            }
        };
        let element = element.unwrap_or_else(|| self.classes.fresh());
        self.link(array, Part::Element, element);
        let kinds = primitive.params().iter().copied().chain([primitive.result()]);
        let operands = args.iter().copied().chain([stmt.results[0].into()]).zip(kinds);
        operands.filter(|it| it.1 != Kind::Any).for_each(|(atom, kind)| self.use_as(atom, kind));
    }

    fn construct(&mut self, whole: Class, tag: u32, fields: &[Atom]) {
        for (index, &field) in (0..).zip(fields) {
            let part = Part::Field { tag, count: fields.len() as u32, index };
            let part = self.classes.part(whole, part);
            self.flow(field, part);
        }
    }

    fn closure(&mut self, closure: Class, function: FuncId, captures: &[Atom]) {
        self.sites.closures.push((closure, (function, captures.len())));
        self.pass(captures, function, BlockId::ENTRY);
        let rest = &self.program.functions[function].params()[captures.len()..];
        let rest: Vec<_> =
            rest.iter().map(|&it| self.nodes.of(function).variable(it) as u32).collect();
        self.signature(closure, &rest, self.result(function));
    }

    fn signature(&mut self, mut closure: Class, params: &[Class], result: Class) {
        for (position, &param) in params.iter().enumerate() {
            self.sites.implicit.extend((position > 0).then_some(closure));
            self.link(closure, Part::Argument, param);
            closure = self.classes.part(closure, Part::Result);
        }
        self.classes.unify(closure, result);
    }

    fn lose_track(&mut self, stmt: &Stmt) {
        let results = stmt.results.iter().copied().map(Atom::Var);
        stmt.args.iter().copied().chain(results).for_each(|atom| self.use_as(atom, Kind::Any));
    }

    fn use_as(&mut self, atom: Atom, kind: Kind) {
        if let Some(node) = self.shared_node(atom) {
            self.classes.add_sort(node, sort(kind));
        }
    }

    fn link(&mut self, whole: Class, part: Part, node: Class) {
        let part = self.classes.part(whole, part);
        self.classes.unify(part, node);
    }

    fn pass(&mut self, args: &[Atom], function: FuncId, block: BlockId) {
        for (&arg, &param) in
            args.iter().zip(&self.program.functions[function].blocks[block].params)
        {
            self.flow(arg, self.nodes.of(function).variable(param) as u32);
        }
    }

    fn flow(&mut self, atom: Atom, to: Class) {
        match (self.shared_node(atom), atom) {
            (Some(from), _) => self.classes.unify(from, to),
            (_, Atom::Int(value)) => self.classes.add_integer(to, value),
            (_, Atom::Const(id)) => {
                let kind = match self.program.constants[id] {
                    Constant::I64(_) => Kind::I64,
                    Constant::F32(_) => Kind::F32,
                    Constant::F64(_) => Kind::F64,
                    _ => Kind::Any,
                };
                self.classes.add_sort(to, sort(kind));
            }
            (None, Atom::Var(_)) => unreachable!("a variable has a node"),
        }
    }

    /// Nothing for a constant without parts, as its uses need not be in one class.
    fn shared_node(&self, atom: Atom) -> Option<Class> {
        let is_plain = matches!(atom, Atom::Const(id)
            if !matches!(self.program.constants[id], Constant::Block(..) | Constant::Closure(..)));
        node(self.nodes, self.id, atom).filter(|_| !is_plain)
    }

    fn class(&mut self, atom: Atom) -> Class {
        self.shared_node(atom).unwrap_or_else(|| {
            let class = self.classes.fresh();
            self.flow(atom, class);
            class
        })
    }

    fn result(&self, function: FuncId) -> Class {
        self.nodes.of(function).results().start as u32
    }
}

fn sort(kind: Kind) -> Sorts {
    match kind {
        Kind::Any => Sorts::OPAQUE,
        Kind::I32 => Sorts::I32,
        Kind::I64 => Sorts::I64,
        Kind::F32 => Sorts::F32,
        Kind::F64 => Sorts::F64,
    }
}
