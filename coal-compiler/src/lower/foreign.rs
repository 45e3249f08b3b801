//! `#{name : type}(…)`: the library's primitives and intrinsics, and calls of the host.

use coal_bytecode::Primitive;

use super::Lowerer;
use super::binding::Meaning;
use super::call::Head;
use super::function::arity;
use super::template::{ArrayOp, Callee, Op, TypedOp};
use crate::ir::{self, Atom};
use crate::model::tree::{ExprId, ExprKind, Foreign, PatternKind};
use crate::model::{Generics, Type, host_import};

impl Lowerer<'_> {
    pub(super) fn foreign(&mut self, foreign: &Foreign) -> Atom {
        let span = self.out.span;
        match (&*foreign.name, foreign.continuation) {
            ("fix", None) => return self.fix(foreign.args[0]),
            ("delay", None) => {
                let delay = self.thunk(|this, thunk| this.apply(foreign.args[0], &[thunk]));
                return self.out.push(delay, []);
            }
            _ => {}
        }
        let args = self.values(&foreign.args);
        self.out.span = span;
        if let Some(continuation) = foreign.continuation {
            let result = self.call_host(foreign, args);
            let continuation = self.head(continuation);
            return self.call(continuation, &[result]);
        }
        match &*foreign.name {
            "retype" => args[0],
            "perform" => self.out.plain(ir::Op::Perform, [args[0], Atom::UNIT]),
            "escape" => {
                self.shared.has_escapes = true;
                self.out.plain(ir::Op::Perform, [args[0], Atom::UNIT])
            }
            "array.get" => self.array(ArrayOp::Get, foreign, args),
            "array.set" => self.array(ArrayOp::Set, foreign, args),
            "array.replicate" => self.array(ArrayOp::Replicate, foreign, args),
            "array.blank" => self.array(ArrayOp::Blank, foreign, args),
            "array.is_flat" => self.array(ArrayOp::IsFlat, foreign, args),
            "force" => self.out.plain(ir::Op::Force, args),
            name => {
                let primitive =
                    Primitive::from_mnemonic(name).expect("the library names primitives");
                // One without parameters is given `()`.
                let args = args.into_iter().take(primitive.params().len());
                self.out.plain(ir::Op::Primitive(primitive), args)
            }
        }
    }

    fn array(&mut self, op: ArrayOp, foreign: &Foreign, args: ir::Atoms) -> Atom {
        let types = &self.program.types;
        let element = types.walk(foreign.ty, |_| true).find_map(|part| match types.get(part) {
            Type::Named(_, args) => args.first().copied(),
            _ => None,
        });
        let element = element.expect("the library gives it a type with `Array<a>`");
        self.out.push(Op::Typed(TypedOp::Array(op), element), args)
    }

    fn call_host(&mut self, foreign: &Foreign, args: ir::Atoms) -> Atom {
        let import = host_import(&self.program.types, foreign).expect("its types were checked");
        let imports = &mut self.shared.imports;
        let next = imports.len() as u32;
        let index = *imports.entry(import).or_insert(next);
        self.shared.has_escapes = true;
        self.out.plain(ir::Op::Host(index), args)
    }

    /// The function of a lambda's other parameters, which its first parameter names.
    fn fix(&mut self, lambda: ExprId) -> Atom {
        let body = self.body;
        let ExprKind::Lambda(params, inner) = &body.exprs[lambda].kind else {
            unreachable!("the library gives `fix` a lambda")
        };
        let graph = self.graph(arity(body, lambda) - 1, Generics::default(), |this, args| {
            if let PatternKind::Bind(itself) = body.patterns[params[0]].kind {
                this.locals[itself.index()] = Some(Meaning::Function(this.out.cursor.graph, 0));
            }
            this.apply_lambda(&params[1..], *inner, args);
        });
        self.call(Head::Function(Callee::Local(graph, None), None), &[])
    }
}
