//! The flow graph as text, for `--emit core`, for dumps, and for the validator's messages.
//!
//! A function may be printed because it is broken, so what it names need not exist.

use std::collections::BTreeSet;
use std::fmt::{self, Display, Formatter};

use super::{
    Atom, ConstId, Constant, Exit, FuncId, Function, Op, Program, Reachable, Reference, Stmt, atoms,
};

/// Stands for the name of a function or import that does not exist.
const UNKNOWN: &str = "?";

impl Display for Program {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        let reachable = Reachable::of(self);
        writeln!(out, "entry {}", self.label(self.entry))?;
        for &id in &reachable.constants {
            self.write_constant(out, id)?;
        }
        for &id in &reachable.functions {
            writeln!(out)?;
            self.write_function(out, id, &self.functions[id])?;
        }
        Ok(())
    }
}

impl Program {
    /// A function's name with its number, since lambdas and copies share their definition's name.
    pub(crate) fn label(&self, id: FuncId) -> String {
        let name = self.functions.get(id.index()).map_or(UNKNOWN, |function| &function.name);
        format!("{name}#{}", id.0)
    }

    /// One body of the function `id`, after the constants that it names.
    pub(crate) fn function_text(&self, id: FuncId, body: &Function) -> String {
        let constant = |reference| match reference {
            Reference::Constant(id) if id.index() < self.constants.len() => Some(id),
            _ => None,
        };
        let constants: BTreeSet<_> = body.references().filter_map(constant).collect();
        let text = fmt::from_fn(|out| {
            constants.iter().try_for_each(|&id| self.write_constant(out, id))?;
            self.write_function(out, id, body)
        });
        text.to_string()
    }

    pub(super) fn stmt_text(&self, Stmt { results, op, args, .. }: &Stmt) -> String {
        let binding = if results.is_empty() { "" } else { " = " };
        format!("{}{binding}{}({})", list(&atoms(results)), self.op(*op), list(args))
    }

    fn write_constant(&self, out: &mut Formatter<'_>, id: ConstId) -> fmt::Result {
        writeln!(out, "c{} = {}", id.0, self.constant(&self.constants[id]))
    }

    fn write_function(&self, out: &mut Formatter<'_>, id: FuncId, body: &Function) -> fmt::Result {
        for (number, block) in body.blocks.iter().enumerate() {
            let params = list(&atoms(&block.params));
            if number == 0 {
                writeln!(out, "function {}({params})", self.label(id))?;
            } else {
                writeln!(out, "  b{number}({params}):")?;
            }
            for stmt in &block.stmts {
                writeln!(out, "    {}", self.stmt_text(stmt))?;
            }
            writeln!(out, "    {}", block.exit)?;
        }
        Ok(())
    }

    fn constant(&self, constant: &Constant) -> String {
        match constant {
            Constant::I64(value) => format!("i64 {value}"),
            Constant::F32(bits) => format!("f32 {:?}", f32::from_bits(*bits)),
            Constant::F64(bits) => format!("f64 {:?}", f64::from_bits(*bits)),
            Constant::Big(value) => format!("big {value}"),
            Constant::Absent => "absent".into(),
            Constant::String(text) => format!("{text:?}"),
            Constant::Block(tag, fields) => format!("construct {tag}({})", list(fields)),
            Constant::Closure(id, captures) => {
                format!("closure {}({})", self.label(*id), list(captures))
            }
        }
    }

    fn op(&self, op: Op) -> String {
        match op {
            Op::Primitive(primitive) => primitive.mnemonic().into(),
            Op::Construct(tag) => format!("construct {tag}"),
            Op::Field { index, count, .. } => format!("field {index}/{count}"),
            Op::Closure(id) => format!("closure {}", self.label(id)),
            Op::Call(id) => format!("call {}", self.label(id)),
            Op::Apply => "apply".into(),
            Op::Perform => "perform".into(),
            Op::Delay(id) => format!("delay {}", self.label(id)),
            Op::Force => "force".into(),
            Op::Global(id) => format!("global {}", self.label(id)),
            Op::Host(import) => {
                let import = self.imports.get(import as usize);
                format!("host {}", import.map_or(UNKNOWN, |import| &import.name))
            }
            Op::Present => "present".into(),
            Op::Hole => "hole".into(),
            Op::Fill { index, count } => format!("fill {index}/{count}"),
        }
    }
}

impl Display for Exit {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Return(results) => write!(out, "return {}", list(results)),
            Self::Jump(target, args) => write!(out, "jump b{}({})", target.0, list(args)),
            Self::Switch { value, cases, default } => {
                write!(out, "switch {value}")?;
                cases
                    .iter()
                    .try_for_each(|(case, target)| write!(out, " | {case} => b{}", target.0))?;
                write!(out, " | _ => b{}", default.0)
            }
            Self::Match { value, arms, default, .. } => {
                write!(out, "match {value}")?;
                for arm in arms {
                    write!(out, " | {}/{} => b{}", arm.tag, arm.fields, arm.target.0)?;
                }
                default.iter().try_for_each(|target| write!(out, " | _ => b{}", target.0))
            }
            Self::Unreachable => write!(out, "unreachable"),
        }
    }
}

impl Display for Atom {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Var(var) => write!(out, "v{}", var.0),
            Self::Int(value) => write!(out, "{value}"),
            Self::Const(id) => write!(out, "c{}", id.0),
        }
    }
}

fn list(atoms: &[Atom]) -> String {
    atoms.iter().map(Atom::to_string).collect::<Vec<_>>().join(", ")
}
