//! The pass `split`: passes a tuple or record between blocks as its fields, so that it stays out of
//! the heap. A loop whose state is a tuple then allocates nothing.
//!
//! ```text
//! before                                 after
//!
//!   jump loop(construct(0, 1))             start = construct(0, 1)
//! loop(p):                                 jump loop(field 0(start), field 1(start))
//!   next = construct(field 1(p), x)      loop(a, b):
//!   jump loop(next)                        p = construct(a, b)
//!                                          next = construct(field 1(p), x)
//!                                          jump loop(field 0(next), field 1(next))
//! ```
//!
//! Each jump reads the fields, and each parameter is rebuilt from them at the top of its block.
//! `simplify` then cancels the reads against the constructors, and `prune` drops those. If some
//! path does need the whole tuple, `sink` moves its constructor there.
//!
//! Where one block's parameter is passed on to another's, splitting only one of them would allocate
//! in between. So parameters that flow into one another form a group, and a group is split as a
//! whole or not at all.

use super::definitions::Definitions;
use crate::ir::{Atom, Atoms, Constants, Exit, Function, Op, Stmt, Var, Vars, atoms};

/// More fields than this cost more to pass than to allocate.
pub(super) const MOST_FIELDS: usize = 12;

/// What is known of a group of parameters. Its sources are the values that jumps bring into it from
/// outside. A source is known if it is a constructor in plain view.
#[derive(Clone, Copy, Default)]
struct ParamGroup {
    /// The tag and field count of the known sources.
    layout: Option<(u32, u32)>,
    has_mixed_layouts: bool,
    has_allocated_source: bool,
    has_unknown_source: bool,
    is_read: bool,
    is_product: bool,
    is_used_whole: bool,
    is_in_loop: bool,
}

impl ParamGroup {
    /// The tag and field count to split the group by, if that is safe and pays.
    ///
    /// Reading the fields of an unknown source is safe only if it is a product, since it might
    /// otherwise have another constructor. It pays only if another source's allocation is saved,
    /// and if, outside a loop, the value will not just be built again.
    fn split_layout(self) -> Option<(u32, u32)> {
        let suits_unknown = self.is_product
            && self.has_allocated_source
            && (self.is_in_loop || !self.is_used_whole);
        let pays =
            self.is_read && !self.has_mixed_layouts && (!self.has_unknown_source || suits_unknown);
        self.layout.filter(|layout| pays && layout.1 as usize <= MOST_FIELDS)
    }
}

/// Says whether anything changed.
pub(super) fn split(function: &mut Function, constants: &Constants) -> bool {
    if function.blocks[1..].iter().all(|block| block.params.is_empty()) {
        return false;
    }
    let roots = group_roots(function);
    let groups = survey(function, constants, &roots);
    let group = |param: Var| {
        roots[param.index()].map_or_else(ParamGroup::default, |root| groups[root.index()])
    };
    if !groups.iter().any(|group| group.split_layout().is_some()) {
        return false;
    }
    let place = function.first_place();
    for id in function.block_ids() {
        let Exit::Jump(target, args) = function.blocks[id].exit.clone() else { continue };
        let mut spread = Atoms::new();
        for (arg, param) in args.into_iter().zip(function.blocks[target].params.clone()) {
            match group(param).split_layout() {
                Some((_, count)) => spread.extend(function.push_fields(
                    id,
                    arg,
                    count,
                    group(param).is_product,
                    place,
                )),
                None => spread.push(arg),
            }
        }
        function.blocks[id].exit = Exit::Jump(target, spread);
    }
    for id in function.block_ids() {
        let (mut params, mut rebuilt) = (Vars::new(), Vec::new());
        for param in std::mem::take(&mut function.blocks[id].params) {
            if let Some((tag, count)) = group(param).split_layout() {
                let fields = function.fresh_vars(count as usize);
                rebuilt.push(Stmt::new(param, Op::Construct(tag), atoms(&fields), place));
                params.extend(fields);
            } else {
                params.push(param);
            }
        }
        function.blocks[id].params = params;
        function.blocks[id].stmts.splice(..0, rebuilt);
    }
    true
}

/// Each parameter with each argument that it gets, and whether that comes by a back edge.
fn assignments(function: &Function) -> impl Iterator<Item = (bool, Var, Atom)> {
    let jumps = function.block_ids().filter_map(|id| match &function.blocks[id].exit {
        Exit::Jump(target, args) => Some((*target <= id, &function.blocks[*target].params, args)),
        _ => None,
    });
    jumps.flat_map(|(is_back_edge, params, args)| {
        params.iter().zip(args).map(move |(&param, &arg)| (is_back_edge, param, arg))
    })
}

/// For each parameter of a block other than the entry, the one that stands for its group. This is
/// union-find: each parameter links to another of its group, and the root links to itself.
fn group_roots(function: &Function) -> Vec<Option<Var>> {
    fn find(links: &mut [Option<Var>], mut var: Var) -> Option<Var> {
        loop {
            let parent = links[var.index()]?;
            if parent == var {
                return Some(var);
            }
            links[var.index()] = links[parent.index()];
            var = parent;
        }
    }
    let params = || function.blocks[1..].iter().flat_map(|block| &block.params).copied();
    let mut links = vec![None; function.var_count as usize];
    params().for_each(|param| links[param.index()] = Some(param));
    for (_, param, arg) in assignments(function) {
        if let Some(root) = arg.as_var().and_then(|arg| find(&mut links, arg)) {
            links[root.index()] = find(&mut links, param);
        }
    }
    params().for_each(|param| links[param.index()] = find(&mut links, param));
    links
}

/// What is known of each group, at the index of its root.
fn survey(function: &Function, constants: &Constants, roots: &[Option<Var>]) -> Vec<ParamGroup> {
    let definitions = Definitions::of(function);
    let root = |atom: Atom| roots[atom.as_var()?.index()].map(Var::index);
    let mut groups = vec![ParamGroup::default(); roots.len()];
    for (is_back_edge, param, arg) in assignments(function) {
        let Some(group) = root(param.into()).map(|root| &mut groups[root]) else { continue };
        group.is_in_loop |= is_back_edge;
        match definitions.built(function, constants, arg) {
            Some((Op::Construct(tag), fields)) => {
                let layout = (tag, fields.len() as u32);
                group.has_mixed_layouts |= *group.layout.get_or_insert(layout) != layout;
                group.has_allocated_source |= arg.as_var().is_some();
            }
            _ => group.has_unknown_source |= root(arg).is_none(),
        }
    }
    for block in &function.blocks {
        for stmt in &block.stmts {
            for root in stmt.args.iter().copied().filter_map(root) {
                if let Op::Field { product, .. } = stmt.op {
                    groups[root].is_read = true;
                    groups[root].is_product |= product;
                } else {
                    groups[root].is_used_whole = true;
                }
            }
        }
        if let Exit::Return(results) = &block.exit {
            results
                .iter()
                .copied()
                .filter_map(root)
                .for_each(|root| groups[root].is_used_whole = true);
        }
    }
    groups
}
