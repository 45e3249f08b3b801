//! Entry points for closures, thunks and globals.
//!
//! The machine calls these with boxed values, and in the bytecode a function has one fixed number
//! of captures. A function that is only ever entered that way serves as its own entry point. Any
//! other gets a wrapper, so that its direct calls can still pass bare numbers:
//!
//! ```text
//! before              after
//!
//! call add(1, 2)      call add(1, 2)
//! closure add(1)      closure wrapper(1)
//!
//!                     function wrapper(a, b)
//!                         return call add(a, b)
//! ```
//!
//! A function that is closed over with different numbers of captures gets an entry point for each.

use hashbrown::HashMap;

use crate::ir::{
    Atom, Block, BlockId, Builder, Constant, Exit, FuncId, Function, Op, Program, Reachable, atoms,
};

/// The entry points, each with its number of captures.
#[derive(Debug, Default)]
pub(super) struct Entries(HashMap<FuncId, u32>);

impl Entries {
    pub(super) fn add_to(program: &mut Program) -> Self {
        let reachable = Reachable::freeing_the_rest(program);
        let (uses, is_called) = find_uses(program, &reachable);
        let mut entries = Self::default();
        let mut chosen: HashMap<(FuncId, usize), FuncId> = HashMap::new();
        for (id, captures) in uses {
            chosen.entry((id, captures)).or_insert_with(|| {
                let entry = if is_called[id.index()] || entries.0.contains_key(&id) {
                    program.functions.push(wrapper(id, &program.functions[id]));
                    FuncId::new(program.functions.len() - 1)
                } else {
                    rebind_params(&mut program.functions[id]);
                    id
                };
                entries.0.insert(entry, captures as u32);
                entry
            });
        }
        for &id in &reachable.functions {
            for stmt in program.functions[id].blocks.iter_mut().flat_map(|block| &mut block.stmts) {
                if let Op::Closure(target) | Op::Delay(target) | Op::Global(target) = &mut stmt.op {
                    *target = chosen[&(*target, stmt.args.len())];
                }
            }
        }
        for &id in &reachable.constants {
            program.constants.redirect_closure(id, |target, captures| chosen[&(target, captures)]);
        }
        entries
    }

    pub(super) fn captures(&self, id: FuncId) -> Option<u32> {
        self.0.get(&id).copied()
    }
}

/// Each indirect use of a function with its number of captures, and whether each function is also
/// called directly.
fn find_uses(program: &Program, reachable: &Reachable) -> (Vec<(FuncId, usize)>, Vec<bool>) {
    let mut uses = Vec::new();
    let mut is_called = vec![false; program.functions.len()];
    for stmt in reachable.functions.iter().flat_map(|&id| program.functions[id].stmts()) {
        match stmt.op {
            Op::Call(target) => is_called[target.index()] = true,
            op => uses.extend(op.function().map(|target| (target, stmt.args.len()))),
        }
    }
    for &id in &reachable.constants {
        if let Constant::Closure(target, captures) = &program.constants[id] {
            uses.push((*target, captures.len()));
        }
    }
    (uses, is_called)
}

fn wrapper(id: FuncId, function: &Function) -> Function {
    let mut builder =
        Builder::new(function.name.clone(), function.params().len(), function.first_place());
    let args = atoms(builder.params(BlockId::ENTRY));
    let result = builder.push(Op::Call(id), args);
    builder.exit(Exit::Return([result].into_iter().collect()));
    builder.finish()
}

/// An entry point's parameters are boxed, so each use as a number would unbox again. This passes
/// them on to a second block, whose parameters may be bare, and so they are unboxed once. That
/// gains nothing for a parameter with at most one use in a function without loops.
fn rebind_params(function: &mut Function) {
    let counts = function.use_counts();
    let loops = function.has_loop();
    let mut outer = function.blocks[0].params.clone();
    let (mut inner, mut args) = (Vec::new(), Vec::new());
    for param in outer.iter_mut().filter(|param| loops || counts[param.index()] > 1) {
        inner.push(*param);
        *param = function.fresh_var();
        args.push(Atom::Var(*param));
    }
    if !inner.is_empty() {
        let body = Block { params: inner.into(), ..std::mem::take(&mut function.blocks[0]) };
        let exit = Exit::Jump(function.add_block(body), args.into());
        function.blocks[0] = Block { params: outer, stmts: Vec::new(), exit };
        function.sort_blocks();
    }
}
