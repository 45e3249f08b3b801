//! Methods at a type that only a hole could decide.
//!
//! `size(?)` is accepted although no instance of `Size` can be chosen, and its type is then `void`.
//! The hole usually faults before the method is called. But a method such as `empty : a` needs no
//! value of its type, so each such method is a function that faults too.

use coal_bytecode::Primitive;

use super::Specializer;
use super::callee::Callable;
use super::problem::Problem;
use crate::ir::{Builder, Constant, Exit, Op};
use crate::model::{DefId, NoEvidence, Ty, Type};

impl Specializer<'_> {
    /// Whether the problem is an instance that the type checker has excused because of a hole.
    pub(super) fn is_left_by_hole(&self, problem: &Problem) -> bool {
        let Problem::NoInstance(constraint, NoEvidence::Missing) = problem else { return false };
        let types = &self.program.types;
        types.names_in(constraint.ty).into_iter().any(|id| Some(id) == types.name_of(Ty::VOID))
    }

    pub(super) fn undecided_method(&mut self, method: DefId) -> Callable {
        let def = &self.program.defs[method];
        let result = |&ty: &Ty| match self.program.types.get(ty) {
            Type::Function(_, result) => Some(*result),
            _ => None,
        };
        let arity = std::iter::successors(Some(def.scheme.ty), result).count() - 1;
        let what = format!("`{}` at a type that a hole leaves open", def.origin.name);
        let what = self.shared.constants.intern(Constant::String(what.as_str().into()));
        self.shared.has_escapes = true;

        let (id, place) = (self.reserve(), self.origin.place);
        let mut out = Builder::new(self.output.places.line(place).definition.clone(), arity, place);
        let value = out.push(Op::Primitive(Primitive::Unfinished), [what]);
        out.exit(Exit::Return(smallvec::smallvec![value]));
        self.output.functions[id] = out.finish();
        Callable { id, arity, primitive: None }
    }
}
