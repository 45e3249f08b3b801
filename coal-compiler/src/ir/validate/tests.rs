//! Each test damages a valid program in one way, and expects the validator to name that damage.

use coal_bytecode::Primitive;
use smallvec::smallvec;

use super::{validate_function, validate_program};
use crate::ir::{
    Arm, Atom, Block, BlockId, ConstId, Constant, Exit, Family, FuncId, Function, Op, PlaceId,
    Program, Stmt, Var,
};

const MAIN: FuncId = FuncId(0);
const CHOOSE: FuncId = FuncId(1);
const ABSENT: u32 = 99;

fn var(number: u32) -> Atom {
    Var(number).into()
}

fn choose(program: &mut Program) -> &mut Vec<Block> {
    &mut program.functions[CHOOSE].blocks
}

/// The statement that defines `v1`.
fn sum(program: &mut Program) -> &mut Stmt {
    &mut choose(program)[1].stmts[0]
}

fn assert_rejected(words: &str, damage: impl FnOnce(&mut Program)) {
    let mut program = Program::example();
    damage(&mut program);
    let problem = validate_program(&program).expect_err(words);
    assert!(problem.contains(words), "nothing says {words:?} in:\n{problem}");
}

fn assert_stmt_rejected(words: &str, op: Op, args: &[Atom]) {
    assert_rejected(words, |program| (sum(program).op, sum(program).args) = (op, args.into()));
}

impl Program {
    /// ```text
    /// function main#0()           function choose#1(v0)
    ///     v0 = call choose#1(1)       switch v0 | 0 => b2 | _ => b1
    ///     return v0                 b1():
    ///                                 v1 = add(v0, 1)
    ///                                 jump b3(v1)
    ///                               b2():
    ///                                 jump b3(0)
    ///                               b3(v2):
    ///                                 return v2
    /// ```
    pub(crate) fn example() -> Self {
        let mut program = Self::default();
        let line = crate::ir::Line { definition: "main".into(), file: "Main".into(), number: 1 };
        let place = program.places.add(line);
        let block = |params: &[Var], stmts, exit| Block { params: params.into(), stmts, exit };
        let call = Stmt::new(Var(0), Op::Call(CHOOSE), [Atom::Int(1)], place);
        let main = vec![block(&[], vec![call], Exit::Return(smallvec![var(0)]))];
        let add = Op::Primitive(Primitive::AddI32);
        let sum = Stmt::new(Var(1), add, [var(0), Atom::Int(1)], place);
        let choose = vec![
            block(&[Var(0)], vec![], Exit::branch(var(0), BlockId(1), BlockId(2))),
            block(&[], vec![sum], Exit::Jump(BlockId(3), smallvec![var(1)])),
            block(&[], vec![], Exit::Jump(BlockId(3), smallvec![Atom::Int(0)])),
            block(&[Var(2)], vec![], Exit::Return(smallvec![var(2)])),
        ];
        program.functions = vec![
            Function { name: "main".into(), blocks: main, var_count: 1, result_count: 1 },
            Function { name: "choose".into(), blocks: choose, var_count: 3, result_count: 1 },
        ];
        program
    }
}

#[test]
fn sound_graphs_are_accepted() {
    let mut program = Program::example();
    assert_eq!(validate_program(&program), Ok(()));
    choose(&mut program)[3].exit = Exit::Jump(BlockId(3), smallvec![var(0)]);
    assert_eq!(validate_program(&program), Ok(()));
}

#[test]
fn variables_are_defined_once_and_dominate_their_uses() {
    assert_rejected("v0 is defined twice", |it| sum(it).results[0] = Var(0));
    assert_rejected("v1 is defined twice", |it| choose(it)[3].params[0] = Var(1));
    assert_rejected("beyond the function's count", |it| it.functions[CHOOSE].var_count = 2);
    assert_rejected("v1 is used in b1", |it| sum(it).args[0] = var(1));
    assert_rejected("v2 is used in b1", |it| sum(it).args[0] = var(2));
    assert_rejected("v99 is used in b1", |it| sum(it).args[0] = var(ABSENT));
    assert_rejected("v1 is used in b3", |it| choose(it)[3].exit.operands_mut()[0] = var(1));
}

#[test]
fn edges_keep_the_order_and_pass_what_their_targets_take() {
    let jump = |from: usize, to: u32, args: &'static [Atom]| {
        move |it: &mut Program| choose(it)[from].exit = Exit::Jump(BlockId(to), args.into())
    };
    assert_rejected("no earlier block leads to b2", jump(0, 1, &[]));
    assert_rejected("b99, which does not exist", jump(2, ABSENT, &[]));
    assert_rejected("leads to the entry", jump(2, 0, &[Atom::UNIT]));
    assert_rejected("passes 0 arguments to b3, which takes 1", jump(2, 3, &[]));
    assert_rejected("b1, which does not dominate it", jump(3, 1, &[]));
    assert_rejected("b2 passes 0 arguments to b3", |it| {
        choose(it)[2].exit = Exit::branch(var(0), BlockId(3), BlockId(3));
    });
    assert_rejected("by other than a jump", |it| {
        choose(it)[2].exit = Exit::branch(var(0), BlockId(2), BlockId(2));
    });
}

#[test]
fn a_choice_has_one_way_to_go_for_each_value() {
    let matching = |tags: [u32; 2], blocks: u32| {
        move |it: &mut Program| {
            let arm = |(tag, target)| Arm { tag, fields: tag, target: BlockId(target) };
            let arms = tags.into_iter().zip(1..).map(arm).collect();
            let family = Family { atoms: 1, blocks };
            choose(it)[0].exit = Exit::Match { value: var(0), family, arms, default: None };
        }
    };
    assert_rejected("two arms for one constructor", matching([1, 1], 1));
    assert_rejected("a constructor that its type lacks", matching([0, 2], 1));
    assert_rejected("nor a default", matching([0, 1], 2));
    assert_rejected("two cases for one value", |it| {
        let cases = smallvec![(0, BlockId(1)), (0, BlockId(2))];
        choose(it)[0].exit = Exit::Switch { value: var(0), cases, default: BlockId(1) };
    });
}

#[test]
fn operations_get_the_operands_that_they_take() {
    let (one, two) = (&[var(0)], &[var(0), var(0)]);
    assert_stmt_rejected("1 arguments in place of 2", Op::Primitive(Primitive::AddI32), one);
    assert_stmt_rejected("2 arguments in place of 1", Op::Call(CHOOSE), two);
    assert_stmt_rejected("2 arguments in place of 1", Op::Force, two);
    assert_stmt_rejected("has no fields", Op::Construct(0), &[]);
    assert_stmt_rejected("its block lacks", Op::Field { index: 2, count: 2, product: true }, one);
    assert_stmt_rejected("no parameter to be applied to", Op::Closure(CHOOSE), one);
    assert_stmt_rejected("applies to no argument", Op::Apply, one);
    assert_stmt_rejected("all arguments but the last", Op::Delay(CHOOSE), one);
    assert_stmt_rejected("a function with parameters", Op::Global(CHOOSE), &[]);
    assert_stmt_rejected("the hole v1", Op::Hole, &[]);
}

#[test]
fn what_is_named_exists() {
    assert_stmt_rejected("a function that does not exist", Op::Call(FuncId(ABSENT)), &[]);
    assert_stmt_rejected("an import that does not exist", Op::Host(ABSENT), &[]);
    assert_stmt_rejected("c99 does not exist", Op::Force, &[Atom::Const(ConstId(ABSENT))]);
    assert_rejected("a place that does not exist", |it| sum(it).place = PlaceId(ABSENT));
    assert_rejected("the entry point", |it| it.entry = CHOOSE);
}

#[test]
fn results_are_counted_at_returns_and_at_calls() {
    assert_rejected("returns 0 results", |it| choose(it)[3].exit = Exit::Return(smallvec![]));
    assert_rejected("1 results in place of 2", |it| it.functions[CHOOSE].result_count = 2);
    assert_stmt_rejected("1 results in place of 0", Op::Fill { index: 0, count: 1 }, &[var(0); 2]);
    assert_rejected("a function with 2 results", |it| {
        it.functions[CHOOSE].result_count = 2;
        it.functions[MAIN].blocks[0].stmts[0] =
            Stmt::new(Var(0), Op::Closure(CHOOSE), [], PlaceId(0));
    });
}

#[test]
fn constants_are_checked_at_any_depth() {
    let within_a_block = |inner: Constant| {
        move |it: &mut Program| {
            let inner = it.constants.intern(inner);
            sum(it).args[1] = it.constants.intern(Constant::Block(0, smallvec![inner]));
        }
    };
    let full = Constant::Closure(CHOOSE, smallvec![Atom::UNIT]);
    assert_rejected("c0 leaves its function no parameter", within_a_block(full));
    assert_rejected("c0 has no fields", within_a_block(Constant::Block(0, smallvec![])));
    assert_rejected("c0 holds something", within_a_block(Constant::Block(0, smallvec![var(0)])));
}

#[test]
fn a_draft_keeps_the_signature_that_callers_see() {
    let program = Program::example();
    let problem = |draft| validate_function(&program, CHOOSE, draft).unwrap_err();
    assert!(problem(&program.functions[MAIN]).contains("its callers see"));
    assert!(problem(&Function::default()).contains("no blocks"));
}
