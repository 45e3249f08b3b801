//! The pass `thread`: sends a jump past a block that does nothing but pass it on, or test what it
//! brings.
//!
//! Inlining a function that returns an `Option` leaves a block that matches on what its
//! predecessors have just built. Each of them can jump straight to its arm, which saves the test.
//! This is known as case-of-case or jump threading, and it copies no arm.
//!
//! ```text
//! before                                        after
//!
//! b1():                                         b1():
//!   jump b3(construct Some(x))                    jump b5(field 0(construct Some(x)))
//! b2():                                         b2():
//!   jump b3(None)                                 jump b4(None)
//! b3(option):                                   b4(option1):
//!   match option | None => b4 | Some => b5        return 0
//! b4():                                         b5(value):
//!   return 0                                      option2 = construct Some(value)
//! b5():                                           return field 0(option2)
//!   return field 0(option)
//! ```
//!
//! The testing block `b3` no longer dominates its arms, so each arm gets parameters of its own in
//! place of that block's. That works only if every use of them lies under one arm. An arm that only
//! reads fields, as `b5` does, takes the fields instead. `simplify` then cancels both constructors,
//! and no `Some` is ever built.
//!
//! The pass needs `simplify` before it, which gives each arm a block that nothing else leads to.

use hashbrown::HashMap;
use smallvec::SmallVec;

use super::definitions::Definitions;
use crate::ir::{
    Atom, Atoms, Block, BlockId, Constants, Dominators, Exit, Function, Op, PlaceId, Stmt, Var,
    atoms,
};

/// Each arm gets a copy of the testing block's parameters. This bounds arms times parameters.
const MOST_NEW_PARAMS: usize = 4096;

/// Says whether anything changed. Each arm must have one predecessor, as `simplify` leaves it.
pub(super) fn thread(function: &mut Function, constants: &Constants) -> bool {
    let has_changed = bypass_jumps(function) || bypass_tests(function, constants);
    if has_changed {
        function.sort_blocks();
    }
    has_changed
}

/// The blocks without statements where several forward jumps meet, with those jumps' sources.
fn empty_joins(function: &Function) -> Vec<(BlockId, SmallVec<[BlockId; 4]>)> {
    let is_empty = |block: &Block| block.stmts.is_empty() && !block.params.is_empty();
    if !function.blocks[1..].iter().any(is_empty) {
        return Vec::new();
    }
    let mut joins: Vec<_> = function.block_ids().zip(function.predecessors()).collect();
    joins.retain(|(id, sources)| {
        is_empty(&function.blocks[*id])
            && sources.len() > 1
            && sources.iter().all(|source| source < id)
    });
    joins
}

/// Where a block only jumps on, and its parameters have no other use, its predecessors make that
/// jump themselves.
fn bypass_jumps(function: &mut Function) -> bool {
    let mut joins = empty_joins(function);
    joins.retain(|join| matches!(function.blocks[join.0].exit, Exit::Jump(..)));
    if joins.is_empty() {
        return false;
    }
    let mut other_uses = function.use_counts();
    joins.retain(|join| {
        let Block { params, exit, .. } = &function.blocks[join.0];
        let mut passed_on = exit
            .operands()
            .iter()
            .copied()
            .filter_map(Atom::as_var)
            .filter(|var| params.contains(var));
        passed_on.by_ref().for_each(|param| other_uses[param.index()] -= 1);
        params.iter().all(|param| other_uses[param.index()] == 0)
    });
    for (id, sources) in joins.iter().rev() {
        let Block { params, exit, .. } = function.blocks[*id].clone();
        for &source in sources {
            let mut bypass = exit.clone();
            for arg in bypass.operands_mut() {
                if let Some(position) = params.iter().position(|&param| *arg == param.into()) {
                    *arg = function.blocks[source].exit.operands()[position];
                }
            }
            function.blocks[source].exit = bypass;
        }
    }
    !joins.is_empty()
}

/// A block where paths meet, and that does nothing but test one of its parameters.
struct TestingJoin {
    block: BlockId,
    /// The position of that parameter.
    tested: usize,
    /// The predecessors that know the outcome, each with its arm.
    shortcuts: Vec<(BlockId, BlockId)>,
    /// Whether every use of its parameters lies under one arm.
    is_possible: bool,
}

fn bypass_tests(function: &mut Function, constants: &Constants) -> bool {
    let mut tests = find_tests(function, constants);
    if tests.is_empty() {
        return false;
    }
    let dominators = Dominators::of(function);
    let needs_whole = survey_uses(function, &mut tests, &dominators);
    tests.retain(|test| test.is_possible);
    // Each arm's own variable for each parameter, and the testing block that has the parameter.
    let mut copies: HashMap<(BlockId, Var), Var> = HashMap::new();
    let mut owners: HashMap<Var, BlockId> = HashMap::new();
    for test in &tests {
        for param in function.blocks[test.block].params.clone() {
            owners.insert(param, test.block);
            for arm in function.blocks[test.block].exit.targets() {
                copies.entry((arm, param)).or_insert_with(|| function.fresh_var());
            }
        }
    }
    for id in function.block_ids() {
        for operand in function.blocks[id].operands_mut() {
            if let Atom::Var(var) = operand
                && let Some(&owner) = owners.get(var).filter(|&&owner| owner != id)
            {
                *var = copies[&(dominators.child_toward(owner, id), *var)];
            }
        }
    }
    let place = function.first_place();
    for test in &tests {
        rewire(function, test, &copies, &needs_whole, place);
    }
    !tests.is_empty()
}

fn find_tests(function: &Function, constants: &Constants) -> Vec<TestingJoin> {
    let joins = empty_joins(function);
    let definitions =
        if joins.is_empty() { Definitions::default() } else { Definitions::of(function) };
    let as_test = |(block, sources): (BlockId, SmallVec<[BlockId; 4]>)| {
        let Block { params, exit, .. } = &function.blocks[block];
        let (value, arms, default): (_, HashMap<i32, BlockId>, _) = match exit {
            Exit::Switch { value, cases, default } => {
                (*value, cases.iter().copied().collect(), Some(*default))
            }
            Exit::Match { value, arms, default, .. } => {
                (*value, arms.iter().map(|arm| (arm.tag as i32, arm.target)).collect(), *default)
            }
            _ => return None,
        };
        let tested = params.iter().position(|&param| value == param.into())?;
        let shortcut = |source: BlockId| {
            let tag = definitions.tag(
                function,
                constants,
                function.blocks[source].exit.operands()[tested],
            )?;
            Some((source, arms.get(&tag).copied().or(default)?))
        };
        let shortcuts: Vec<_> = sources.into_iter().filter_map(shortcut).collect();
        let is_worthwhile = !shortcuts.is_empty() && arms.len() * params.len() <= MOST_NEW_PARAMS;
        is_worthwhile.then_some(TestingJoin { block, tested, shortcuts, is_possible: true })
    };
    joins.into_iter().filter_map(as_test).collect()
}

/// Rules out the tests whose parameters are used after their arms have met again, and says of each
/// arm whether it uses the tested value other than to read fields.
fn survey_uses(
    function: &Function,
    tests: &mut [TestingJoin],
    dominators: &Dominators,
) -> Vec<bool> {
    let mut owners: HashMap<Var, usize> = HashMap::new();
    let mut is_arm = vec![false; function.blocks.len()];
    for (number, test) in tests.iter().enumerate() {
        let block = &function.blocks[test.block];
        owners.extend(block.params.iter().map(|&param| (param, number)));
        block.exit.targets().into_iter().for_each(|arm| is_arm[arm.index()] = true);
    }
    let mut needs_whole = vec![false; function.blocks.len()];
    for id in function.block_ids() {
        let block = &function.blocks[id];
        let stmts =
            block.stmts.iter().map(|stmt| (&stmt.args[..], matches!(stmt.op, Op::Field { .. })));
        for (operands, reads_field) in stmts.chain([(block.exit.operands(), false)]) {
            for var in operands.iter().copied().filter_map(Atom::as_var) {
                let Some(test) = owners.get(&var).map(|&number| &mut tests[number]) else {
                    continue;
                };
                if test.block != id {
                    let arm = dominators.child_toward(test.block, id);
                    test.is_possible &= is_arm[arm.index()];
                    needs_whole[arm.index()] |=
                        !reads_field && function.blocks[test.block].params[test.tested] == var;
                }
            }
        }
    }
    needs_whole
}

/// Gives each arm its parameters, and passes them from the test block and from the shortcuts.
fn rewire(
    function: &mut Function,
    test: &TestingJoin,
    copies: &HashMap<(BlockId, Var), Var>,
    needs_whole: &[bool],
    place: PlaceId,
) {
    let Block { params, mut exit, .. } = function.blocks[test.block].clone();
    let mut layouts: HashMap<BlockId, Option<(u32, u32)>> = HashMap::new();
    if let Exit::Match { arms, default, .. } = &exit {
        for arm in arms {
            let is_spread =
                arm.fields > 0 && !needs_whole[arm.target.index()] && Some(arm.target) != *default;
            let layout = is_spread.then_some((arm.tag, arm.fields));
            layouts.entry(arm.target).and_modify(|shared| *shared = None).or_insert(layout);
        }
    }
    let layout = |arm| layouts.get(&arm).copied().flatten();
    let jump = |function: &mut Function, from: BlockId, arm: BlockId, mut args: Atoms| {
        if let Some((_, count)) = layout(arm) {
            let whole = args.remove(test.tested);
            args.extend(function.push_fields(from, whole, count, false, place));
        }
        function.blocks[from].exit = Exit::Jump(arm, args);
    };
    // Only a jump can pass arguments, so the test reaches each arm through a new block that jumps.
    let mut passages: HashMap<BlockId, BlockId> = HashMap::new();
    exit.for_each_target_mut(|target| {
        let arm = *target;
        *target = *passages.entry(arm).or_insert_with(|| {
            function.blocks[arm].params =
                params.iter().map(|&param| copies[&(arm, param)]).collect();
            if let Some((tag, count)) = layout(arm) {
                let fields = function.fresh_vars(count as usize);
                let block = &mut function.blocks[arm];
                let whole = block.params.remove(test.tested);
                block.stmts.insert(0, Stmt::new(whole, Op::Construct(tag), atoms(&fields), place));
                block.params.extend(fields);
            }
            let passage = function.add_block(Block::default());
            jump(function, passage, arm, atoms(&params));
            passage
        });
    });
    function.blocks[test.block].exit = exit;
    for &(source, arm) in &test.shortcuts {
        let args = function.blocks[source].exit.operands().into();
        jump(function, source, arm, args);
    }
}
