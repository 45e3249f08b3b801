//! Validates statements and constants: what they name exists, and gets the operands that it takes.

use super::{Verdict, require, signature};
use crate::ir::{Atom, ConstId, Constant, FuncId, Function, Op, Program, Stmt};

pub(super) fn check(program: &Program, function: &Function) -> Verdict {
    for stmt in function.stmts() {
        check_stmt(program, stmt)
            .map_err(|problem| format!("`{}` {problem}", program.stmt_text(stmt)))?;
    }
    for operand in function.operands() {
        if let Atom::Const(id) = operand {
            check_constant(program, id)?;
        }
    }
    check_holes(function)
}

fn check_stmt(program: &Program, stmt: &Stmt) -> Verdict {
    require(program.places.contains(stmt.place), || "has a place that does not exist".into())?;
    let given = stmt.args.len();
    let exactly = |wanted: usize| {
        require(given == wanted, || format!("has {given} arguments in place of {wanted}"))
    };
    let has_field = |index: u32, count: u32| {
        require(index < count, || "names a field that its block lacks".into())
    };
    let mut results = 1;
    match stmt.op {
        Op::Primitive(primitive) => exactly(primitive.params().len()),
        Op::Construct(_) => require(given > 0, || "has no fields".into()),
        Op::Field { index, count, .. } => exactly(1).and(has_field(index, count)),
        Op::Closure(callee) => check_closure(program, callee, given),
        Op::Call(callee) => {
            let arity;
            (arity, results) = callee_signature(program, callee)?;
            exactly(arity)
        }
        Op::Apply | Op::Perform => require(given > 1, || "applies to no argument".into()),
        Op::Delay(callee) => require(indirect_arity(program, callee)? == given + 1, || {
            "must give its function all arguments but the last".into()
        }),
        Op::Force | Op::Present => exactly(1),
        Op::Global(callee) => {
            let arity = indirect_arity(program, callee)?;
            require(arity == 0, || "names a function with parameters".into()).and(exactly(0))
        }
        Op::Host(import) => match program.imports.get(import as usize) {
            Some(import) => exactly(import.params.len()),
            None => Err("names an import that does not exist".into()),
        },
        Op::Hole => exactly(0),
        Op::Fill { index, count } => {
            results = 0;
            exactly(2).and(has_field(index, count))
        }
    }?;
    let bound = stmt.results.len();
    require(bound == results, || format!("has {bound} results in place of {results}"))
}

/// Validates one constant, but not the constants that it holds.
pub(super) fn check_constant(program: &Program, id: ConstId) -> Verdict {
    require(id.index() < program.constants.len(), || format!("c{} does not exist", id.0))?;
    let constant = &program.constants[id];
    let is_earlier_constant = |part: &Atom| match *part {
        Atom::Var(_) => false,
        Atom::Int(_) => true,
        Atom::Const(part) => part < id,
    };
    match constant {
        _ if !constant.parts().iter().all(is_earlier_constant) => {
            Err("holds something other than an earlier constant".into())
        }
        Constant::Block(_, fields) => require(!fields.is_empty(), || "has no fields".into()),
        Constant::Closure(callee, captures) => check_closure(program, *callee, captures.len()),
        _ => Ok(()),
    }
    .map_err(|problem| format!("c{} {problem}", id.0))
}

fn check_closure(program: &Program, callee: FuncId, captures: usize) -> Verdict {
    require(captures < indirect_arity(program, callee)?, || {
        "leaves its function no parameter to be applied to".into()
    })
}

fn callee_signature(program: &Program, callee: FuncId) -> Result<(usize, usize), String> {
    let function = program.functions.get(callee.index());
    function.and_then(signature).ok_or_else(|| "names a function that does not exist".into())
}

/// The arity of the function behind a closure, a thunk or a global. Whoever runs one of those
/// expects a single result.
fn indirect_arity(program: &Program, callee: FuncId) -> Result<usize, String> {
    let (arity, results) = callee_signature(program, callee)?;
    require(results == 1, || format!("names a function with {results} results"))?;
    Ok(arity)
}

/// A hole is no value. It can only be put into one new block, for a fill to replace.
fn check_holes(function: &Function) -> Verdict {
    let holes = function.stmts().filter(|stmt| stmt.op == Op::Hole);
    let mut holes = holes.map(|stmt| stmt.results[0]).peekable();
    if holes.peek().is_none() {
        return Ok(());
    }
    let counts = function.use_counts();
    let mut is_field = vec![false; counts.len()];
    for stmt in function.stmts().filter(|stmt| matches!(stmt.op, Op::Construct(_))) {
        let fields = stmt.args.iter().copied().filter_map(Atom::as_var);
        fields.for_each(|field| is_field[field.index()] = true);
    }
    holes.try_for_each(|hole| {
        require(counts[hole.index()] == 1 && is_field[hole.index()], || {
            format!("the hole v{} must be used exactly once, as a field of a new block", hole.0)
        })
    })
}
