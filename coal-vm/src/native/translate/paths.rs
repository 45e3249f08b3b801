//! Splits and joins paths, which is where the single-assignment form is built.
//!
//! A *path* is one way through the code that is being generated, with the [`State`] that holds on
//! it. Instructions go to the *present* path, and the others are set aside until they are taken up.
//! Where paths join, only what is true on all of them is kept, and a value that they have in
//! different places becomes a parameter of the new block.

use cranelift_codegen::cursor::Cursor;
use cranelift_codegen::ir::{self, BlockArg, InstBuilder};
use smallvec::SmallVec;

use super::Translator;
use super::state::{Operand, State};
use super::values::machine_type;

/// A path that is set aside: a block without its last instruction, and the state at its end.
pub(super) struct Path {
    pub(super) block: ir::Block,
    pub(super) state: State,
}

impl Translator<'_> {
    pub(super) fn new_block(&mut self) -> ir::Block {
        let block = self.cursor.func.dfg.make_block();
        self.cursor.func.layout.append_block(block);
        block
    }

    /// A new block, with the present state.
    pub(super) fn new_path(&mut self) -> (ir::Block, Path) {
        let block = self.new_block();
        (block, Path { block, state: self.state.clone() })
    }

    pub(super) fn present_block(&self) -> ir::Block {
        self.cursor.current_block().expect("there is a present path")
    }

    pub(super) fn set_aside(&mut self) -> Path {
        Path { block: self.present_block(), state: std::mem::take(&mut self.state) }
    }

    pub(super) fn take_up(&mut self, path: Path) {
        self.cursor.goto_bottom(path.block);
        self.state = path.state;
    }

    /// Goes on where `condition` is zero, and gives the path where it is not. Cranelift puts the
    /// code of the first right after the branch, so only the second takes a jump.
    pub(super) fn split(&mut self, condition: ir::Value) -> Path {
        let (block, path) = self.new_path();
        self.branch(condition, block);
        path
    }

    /// Like [`Self::split`], for a path that is seldom taken.
    pub(super) fn split_cold(&mut self, condition: ir::Value) -> Path {
        let path = self.split(condition);
        self.cursor.func.layout.set_cold(path.block);
        path
    }

    /// Adds one more way into a path that has no code yet.
    pub(super) fn branch_to(&mut self, condition: ir::Value, path: &Path) {
        self.branch(condition, path.block);
    }

    fn branch(&mut self, condition: ir::Value, target: ir::Block) {
        let next = self.new_block();
        self.cursor.ins().brif(condition, target, &[], next, &[]);
        self.cursor.goto_bottom(next);
    }

    /// Extends a path that was split off, and joins it with the present one.
    pub(super) fn rejoin(&mut self, path: Path, extend: impl FnOnce(&mut Self)) {
        let present = self.set_aside();
        self.follow(path, extend);
        let other = self.set_aside();
        self.join(vec![present, other]);
    }

    /// Ends a path that was split off, and goes on with the present one.
    pub(super) fn end_path(&mut self, path: Path, end: impl FnOnce(&mut Self)) {
        let present = self.set_aside();
        self.follow(path, end);
        self.take_up(present);
    }

    /// Takes up a path and extends it. The new blocks of a cold path are cold too. Otherwise they
    /// would lie in the way of the common path, which would have to jump over them.
    fn follow(&mut self, path: Path, extend: impl FnOnce(&mut Self)) {
        let is_cold = self.cursor.func.layout.is_cold(path.block);
        let mut last_old = self.cursor.func.layout.last_block().filter(|_| is_cold);
        self.take_up(path);
        extend(self);
        let layout = &mut self.cursor.func.layout;
        while let Some(block) = last_old.and_then(|last| layout.next_block(last)) {
            layout.set_cold(block);
            last_old = Some(block);
        }
    }

    /// Does something that is seldom needed, if `condition` is not zero.
    pub(super) fn detour(&mut self, condition: ir::Value, extend: impl FnOnce(&mut Self)) {
        let path = self.split_cold(condition);
        self.rejoin(path, extend);
    }

    /// Goes on from one or more paths, on which the same locals and as many operands are live.
    pub(super) fn join(&mut self, paths: Vec<Path>) {
        let mut paths = self.remove_forks(paths);
        if paths.len() == 1 {
            return self.take_up(paths.remove(0));
        }
        let (block, mut state) = (self.new_block(), self.common_state(&paths));
        let parameters = self.add_parameters(block, &mut state);
        for path in paths {
            self.take_up(path);
            self.jump(block, &parameters);
        }
        self.take_up(Path { block, state });
    }

    /// What holds on all of the paths.
    pub(super) fn common_state(&mut self, paths: &[Path]) -> State {
        let mut common = paths[0].state.clone();
        for Path { state, .. } in &paths[1..] {
            common.operands.iter_mut().zip(&state.operands).for_each(|(a, b)| self.weaken(a, b));
            common.headroom = common.headroom.min(state.headroom);
            common.has_stack &= state.has_stack;
        }
        common
    }

    /// Keeps of `operand` only what is also true of `other`.
    fn weaken(&mut self, operand: &mut Operand, other: &Operand) {
        fn common<T: PartialEq>(a: Option<T>, b: Option<T>) -> Option<T> {
            a.filter(|a| Some(a) == b.as_ref())
        }
        let fresh = self.fresh(operand.kind, operand.fact.common(other.fact));
        *operand = Operand {
            identity: if operand.identity == other.identity { other } else { &fresh }.identity,
            constant: common(operand.constant, other.constant),
            register: common(operand.register, other.register),
            slot: common(operand.slot, other.slot),
            length: common(operand.length, other.length),
            storage: common(operand.storage, other.storage),
            ..fresh
        };
    }

    /// Makes a parameter of `block` for each value that is nowhere, and gives their positions.
    pub(super) fn add_parameters(&mut self, block: ir::Block, state: &mut State) -> Vec<usize> {
        let mut positions = Vec::new();
        for position in 0..state.operands.len() {
            let operand = state.operands[position];
            if operand.is_nowhere() {
                let ty = machine_type(operand.kind);
                let parameter = self.cursor.func.dfg.append_block_param(block, ty);
                state.update(operand.identity, |copy| copy.register = Some(parameter));
                positions.push(position);
            }
        }
        positions
    }

    /// Ends the present path with a jump that passes the operands at some positions.
    pub(super) fn jump(&mut self, block: ir::Block, positions: &[usize]) {
        let arguments = self.arguments_at(positions);
        self.jump_with(block, &arguments);
    }

    pub(super) fn arguments_at(&mut self, positions: &[usize]) -> SmallVec<[BlockArg; 8]> {
        let argument = |&position: &usize| self.register(self.state.operands[position]).into();
        positions.iter().map(argument).collect()
    }

    pub(super) fn jump_with(&mut self, block: ir::Block, arguments: &[BlockArg]) {
        self.cursor.ins().jump(block, arguments);
        self.extras += arguments.len();
    }
}
