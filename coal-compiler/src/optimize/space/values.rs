//! What can be told of a value's size. The graph has no types, so this goes by how values are made
//! and used.

use coal_bytecode::{Kind, Primitive};

use crate::ir::{Atom, Exit, FuncId, Function, Op, Var};
use crate::optimize::context::Context;
use crate::optimize::definitions::Definitions;
use crate::optimize::summary::Usage;

/// How many reads of fields are followed back to a parameter.
const LONGEST_CHAIN: usize = 16;

/// For each variable, whether it is known to be a machine number or a count. A count is a `nat`
/// that is matched against `Zero` and `Succ`, which shows as a test and a subtraction.
pub(in crate::optimize) fn numbers(function: &Function, context: &Context<'_>) -> Vec<bool> {
    let mut is_number = vec![false; function.var_count as usize];
    let mut is_tested = is_number.clone();
    let mut mark =
        |atom: Atom| atom.as_var().into_iter().for_each(|var| is_number[var.index()] = true);
    for block in &function.blocks {
        for stmt in &block.stmts {
            match (stmt.op, &stmt.args[..]) {
                (Op::Primitive(Primitive::EqBig), [Atom::Var(var), Atom::Const(_)]) => {
                    is_tested[var.index()] = true;
                    mark(stmt.results[0].into());
                }
                (Op::Primitive(Primitive::SubBig), &[Atom::Var(var), Atom::Const(_)])
                    if is_tested[var.index()] =>
                {
                    mark(var.into());
                    mark(stmt.results[0].into());
                }
                (Op::Primitive(primitive), args) => {
                    let kinds = args.iter().zip(primitive.params());
                    kinds.filter(|(_, kind)| **kind != Kind::Any).for_each(|(&arg, _)| mark(arg));
                    if primitive.result() != Kind::Any
                        || matches!(primitive, Primitive::I32ToBig | Primitive::I64ToBig)
                    {
                        mark(stmt.results[0].into());
                    }
                }
                (Op::Call(callee), args) => {
                    for (position, &arg) in args.iter().enumerate() {
                        if context.summary(callee).usage(position).has(Usage::NUMBER) {
                            mark(arg);
                        }
                    }
                }
                _ => {}
            }
        }
        if let Exit::Switch { value, .. } = block.exit {
            mark(value);
        }
    }
    is_number
}

/// For each parameter, whether every call that the function makes of itself passes one that has the
/// parameter as its [`origin`]. The subject of a fold is steady, and an accumulator is not.
pub(in crate::optimize) fn steady_params(function: &Function, id: FuncId) -> Vec<bool> {
    let mut is_steady = vec![true; function.params().len()];
    let mut definitions = None;
    for call in function.stmts().filter(|stmt| stmt.op == Op::Call(id)) {
        let definitions = definitions.get_or_insert_with(|| Definitions::of(function));
        for (position, (&arg, &param)) in call.args.iter().zip(function.params()).enumerate() {
            is_steady[position] &=
                arg.as_var().is_none() || origin(function, definitions, arg) == Some(param);
        }
    }
    is_steady
}

/// The parameter from which a value comes by reading fields and by adding or subtracting constants.
/// The value is then no larger than that parameter.
pub(super) fn origin(
    function: &Function,
    definitions: &Definitions,
    mut atom: Atom,
) -> Option<Var> {
    for _ in 0..LONGEST_CHAIN {
        let Some(stmt) = definitions.stmt(function, atom) else {
            return atom.as_var().filter(|var| function.params().contains(var));
        };
        atom = match (stmt.op, &stmt.args[..]) {
            (Op::Field { .. }, &[whole])
            | (Op::Primitive(Primitive::AddBig | Primitive::SubBig), &[whole, Atom::Const(_)]) => {
                whole
            }
            _ => return None,
        };
    }
    None
}
