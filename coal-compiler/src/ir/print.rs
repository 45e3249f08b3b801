//! The flow graph as text, for `--emit core`.

use std::fmt::{self, Display, Formatter};

use super::{Atom, Block, Constant, Exit, FuncId, Op, Program, Reachable, Stmt, atoms};

impl Display for Program {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        let reachable = Reachable::of(self);
        writeln!(out, "entry {}", self.label(self.entry))?;
        for &id in &reachable.constants {
            writeln!(out, "c{} = {}", id.0, self.constant(&self.constants[id]))?;
        }
        for &id in &reachable.functions {
            let function = &self.functions[id];
            writeln!(out, "\nfunction {}({})", self.label(id), list(&atoms(function.params())))?;
            for (number, block) in function.blocks.iter().enumerate() {
                if number > 0 {
                    writeln!(out, "  b{number}({}):", list(&atoms(&block.params)))?;
                }
                self.write_block(out, block)?;
            }
        }
        Ok(())
    }
}

impl Program {
    fn label(&self, id: FuncId) -> String {
        format!("{}#{}", self.functions[id].name, id.0)
    }

    fn constant(&self, constant: &Constant) -> String {
        match constant {
            Constant::I64(value) => format!("i64 {value}"),
            Constant::F32(bits) => format!("f32 {:?}", f32::from_bits(*bits)),
            Constant::F64(bits) => format!("f64 {:?}", f64::from_bits(*bits)),
            Constant::Big(value) => format!("big {value}"),
            Constant::String(text) => format!("{text:?}"),
            Constant::Block(tag, fields) => format!("construct {tag}({})", list(fields)),
            Constant::Closure(id, captures) => {
                format!("closure {}({})", self.label(*id), list(captures))
            }
        }
    }

    fn write_block(&self, out: &mut Formatter<'_>, block: &Block) -> fmt::Result {
        for Stmt { results, op, args, .. } in &block.stmts {
            let binding = if results.is_empty() { "" } else { " = " };
            writeln!(
                out,
                "    {}{binding}{}({})",
                list(&atoms(results)),
                self.op(*op),
                list(args)
            )?;
        }
        writeln!(out, "    {}", block.exit)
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
            Op::Host(import) => format!("host {}", self.imports[import as usize].name),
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
