//! The pass `closures`: where all the closures that can reach an application are known, makes them
//! the constructors of a new type, and the application a match. This is known as
//! defunctionalisation.
//!
//! ```text
//! before                                 after
//!
//! table = [closure halt(),               table = [0,
//!          closure jump(offset)]                  construct 1(offset)]
//! next = apply(get(table, i), state)     next = call dispatch(get(table, i), state)
//!
//!                                        function dispatch(code, state)
//!                                            match code | 0 => b1 | 1 => b2
//!                                          b1():
//!                                            return call halt(state)
//!                                          b2():
//!                                            return call jump(field 0(code), state)
//! ```
//!
//! The match costs about what the application did, but the calls are direct. So the second walk can
//! inline them, numbers stay bare, and `results` keeps `state` out of the heap. `copies` does better
//! still, but only for a closure in plain view; this follows one through lists, records and arrays.
//!
//! `infer` puts the values that may flow to one place in one class. A class is changed if each of
//! its closures waits for the number of arguments that each application gives, and if they all have
//! one type. Later passes take a use in one arm as proof of a value's type in every arm, which would
//! be wrong for the closures that different callers give to a polymorphic function.

mod classes;
mod infer;

use hashbrown::HashMap;
use smallvec::smallvec;

use self::classes::Class;
use self::infer::Inference;
use crate::ir::{
    Arm, Atom, Atoms, BlockId, Builder, Constant, Exit, Family, FuncId, Function, Op, Program,
    Reachable, atoms,
};

/// A class with more kinds of closure is left alone, as its match would be too large to compile.
const MOST_MEMBERS: usize = 64;

/// A kind of closure: its function, and its number of captures.
type Member = (FuncId, usize);

/// The closures of one class, in the order of their tags, and the function that applies them.
struct Dispatch {
    members: Vec<Member>,
    function: FuncId,
}

pub(super) fn make_calls_direct(program: &mut Program) {
    let reachable = &Reachable::of(program);
    let applies = |function: &Function| function.stmts().any(|stmt| is_application(stmt.op));
    if !reachable.functions.iter().any(|&id| applies(&program.functions[id])) {
        return;
    }
    let inference = Inference::of(program, reachable);
    let mut dispatches = HashMap::new();
    for (class, members) in inference.closed_classes(program) {
        if members.len() <= MOST_MEMBERS {
            let function = FuncId::new(program.functions.len());
            let dispatch = dispatch(program, &members);
            program.functions.push(dispatch);
            dispatches.insert(class, Dispatch { members, function });
        }
    }
    if !dispatches.is_empty() {
        rewrite(program, reachable, &inference, &dispatches);
    }
}

fn is_application(op: Op) -> bool {
    matches!(op, Op::Apply | Op::Perform)
}

/// How many arguments a closure waits for.
fn arity(program: &Program, (function, captures): Member) -> usize {
    program.functions[function].params().len() - captures
}

fn dispatch(program: &mut Program, members: &[Member]) -> Function {
    let name = program.functions[members[0].0].name.clone();
    let mut builder = Builder::new(name, 1 + arity(program, members[0]), program.places.nowhere());
    let params = atoms(builder.params(BlockId::ENTRY));
    let (value, product) = (params[0], members.len() == 1);
    let mut arms = Vec::new();
    for (tag, &(function, captures)) in (0..).zip(members) {
        let (target, count) = (builder.new_block(0), captures as u32);
        arms.push(Arm { tag, fields: count, target });
        builder.switch_to(target);
        let mut args: Atoms = (0..count)
            .map(|index| builder.push(Op::Field { index, count, product }, [value]))
            .collect();
        args.extend_from_slice(&params[1..]);
        let result = builder.push(Op::Call(function), args);
        builder.exit(Exit::Return(smallvec![result]));
    }
    let blocks = arms.iter().filter(|arm| arm.fields > 0).count() as u32;
    let family = Family { atoms: arms.len() as u32 - blocks, blocks };
    builder.switch_to(BlockId::ENTRY);
    builder.exit(match &arms[..] {
        [only] => Exit::Jump(only.target, Atoms::new()),
        [others @ .., last] if blocks == 0 => {
            let cases = others.iter().map(|arm| (arm.tag as i32, arm.target)).collect();
            Exit::Switch { value, cases, default: last.target }
        }
        _ => Exit::Match { value, family, arms: arms.into(), default: None },
    });
    builder.finish()
}

fn rewrite(
    program: &mut Program,
    reachable: &Reachable,
    inference: &Inference,
    dispatches: &HashMap<Class, Dispatch>,
) {
    let tag = |class: Option<Class>, member: Member| {
        let members = &dispatches.get(&class?)?.members;
        members.iter().position(|&other| other == member).map(|tag| tag as u32)
    };
    // A constant comes after its parts, so they have been replaced by the time that it is.
    let mut constants: HashMap<Atom, Atom> = HashMap::new();
    for &id in &reachable.constants {
        let (old, constant) = (Atom::Const(id), &program.constants[id]);
        let parts = || constant.parts().iter().map(|it| *constants.get(it).unwrap_or(it)).collect();
        let new = match *constant {
            Constant::Block(tag, _) => Constant::Block(tag, parts()),
            Constant::Closure(function, ref captures) => {
                match tag(inference.class(program.entry, old), (function, captures.len())) {
                    Some(tag) if captures.is_empty() => {
                        constants.insert(old, Atom::Int(tag as i32));
                        continue;
                    }
                    Some(tag) => Constant::Block(tag, parts()),
                    None => Constant::Closure(function, parts()),
                }
            }
            _ => continue,
        };
        constants.insert(old, program.constants.intern(new));
    }
    for &id in &reachable.functions {
        let mut plain_tags = HashMap::new();
        for block in &mut program.functions[id].blocks {
            block.stmts.retain_mut(|stmt| {
                if let Op::Closure(function) = stmt.op {
                    let (result, captures) = (Atom::Var(stmt.results[0]), stmt.args.len());
                    match tag(inference.class(id, result), (function, captures)) {
                        Some(tag) if captures == 0 => {
                            plain_tags.insert(result, Atom::Int(tag as i32));
                            return false;
                        }
                        Some(tag) => stmt.op = Op::Construct(tag),
                        None => {}
                    }
                } else if is_application(stmt.op)
                    && let Some(found) =
                        inference.class(id, stmt.args[0]).and_then(|it| dispatches.get(&it))
                {
                    stmt.op = Op::Call(found.function);
                }
                true
            });
            for operand in block.operands_mut() {
                *operand = *constants.get(operand).or(plain_tags.get(operand)).unwrap_or(operand);
            }
        }
    }
}
