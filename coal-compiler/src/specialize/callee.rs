//! Which function a name stands for at given types, and how it is called.

use coal_bytecode::Primitive;

use super::derive::Derived;
use super::problem::Problem;
use super::{Contents, DEPTH_LIMIT, Specializer};
use crate::ir::{Atom, Builder, Constant, FuncId, Op, are_constant};
use crate::library::VisibleInstances;
use crate::lower::elements::ElementLayout;
use crate::lower::template::Template;
use crate::model::tree::Comparison;
use crate::model::{
    Constraint, DefId, DefKind, Evidence, Generics, Relevance, TraitId, Ty, Type, Tys,
};

/// What stands for a type that does not matter.
pub(super) const ERASED: Ty = Ty::VOID;

/// Erasing the types of this many fields counts toward the size limit as one statement does.
const LABELS_PER_STATEMENT: usize = 8;

/// A top-level function, or without parameters a top-level value.
#[derive(Clone, Copy)]
pub(super) struct Callable {
    pub(super) id: FuncId,
    pub(super) arity: usize,
    /// What does the same as a call with all the arguments.
    pub(super) primitive: Option<Primitive>,
}

/// Gives a function of `arity` parameters, at least one, any number of arguments.
pub(super) fn call_function(out: &mut Builder, id: FuncId, arity: usize, args: &[Atom]) -> Atom {
    let Some((own, further)) = args.split_at_checked(arity) else {
        return out.push(Op::Closure(id), args.iter().copied());
    };
    let result = out.push(Op::Call(id), own.iter().copied());
    apply(out, result, further)
}

fn apply(out: &mut Builder, value: Atom, args: &[Atom]) -> Atom {
    if args.is_empty() { value } else { out.push(Op::Apply, [value].iter().chain(args).copied()) }
}

impl Specializer<'_> {
    /// A definition or a method, at types without parameters.
    pub(super) fn callable(
        &mut self,
        def: DefId,
        mut args: Tys,
        visible: VisibleInstances,
    ) -> Result<Callable, Problem> {
        let DefKind::Method(trait_id, index) = self.program.defs[def].kind else {
            let def = super::streams::twin(self.program, def, &mut args);
            return self.copy_of(def, args, visible);
        };
        let key = (def, args.clone(), visible);
        if let Some(&known) = self.callables.get(&key) {
            return Ok(known);
        }
        let ty = args.remove(0);
        let callable = match self.evidence(Constraint { trait_id, ty }, visible) {
            Err(problem) if self.is_left_by_hole(&problem) => self.undecided_method(def),
            Err(problem) => return Err(problem),
            Ok(Evidence::Declared(instance, own)) => {
                let method = self.program.instances[instance].methods[index as usize];
                args.insert_from_slice(0, &own);
                self.copy_of(method.expect("an accepted instance has every method"), args, visible)?
            }
            Ok(Evidence::EqualityByOrder) => self.derived(Derived::EqualByOrder, ty),
            Ok(Evidence::Derived) => self.derived(Derived::of(&self.program.known, trait_id), ty),
        };
        self.callables.insert(key, callable);
        Ok(callable)
    }

    pub(super) fn evidence(
        &mut self,
        constraint: Constraint,
        visible: VisibleInstances,
    ) -> Result<Evidence, Problem> {
        self.limit_depth(constraint.ty)?;
        let evidence = visible.evidence(self.program, constraint);
        evidence.map_err(|why| Problem::NoInstance(constraint, why))
    }

    fn is_standard(&mut self, trait_id: TraitId, ty: Ty, visible: VisibleInstances) -> bool {
        visible != VisibleInstances::All || self.shared.is_standard(self.program, trait_id, ty)
    }

    fn copy_of(
        &mut self,
        def: DefId,
        mut args: Tys,
        visible: VisibleInstances,
    ) -> Result<Callable, Problem> {
        if let Some(&known) = self.sole_copies.get(&def) {
            return Ok(known);
        }
        let definition = self.definition(def);
        self.erase(&definition.generics, &mut args)?;
        let key = (def, args, visible.inside(definition.is_standard, &definition.generics));
        if let Some(&known) = self.callables.get(&key) {
            return Ok(known);
        }
        let arity = definition.template.arity(Template::ROOT);
        let primitive = definition.template.as_primitive();
        let is_sole = !definition.generics.matter();
        let id = self.queue(Contents::Copy(definition, key.1.clone(), key.2));
        let callable = Callable { id, arity, primitive };
        if is_sole {
            self.definitions.remove(&def);
            self.sole_copies.insert(def, callable);
        } else {
            self.callables.insert(key, callable);
        }
        Ok(callable)
    }

    /// Keeps of each type argument only what the code depends on.
    pub(super) fn erase(&mut self, generics: &Generics, args: &mut Tys) -> Result<(), Problem> {
        for (arg, relevance) in args.iter_mut().zip(&generics.relevance) {
            match (relevance, &self.program.types[*arg]) {
                (Relevance::None, _) => *arg = ERASED,
                (Relevance::Layout, _) => {
                    *arg = ElementLayout::of(self.program, *arg).stand_in(self.program);
                }
                (Relevance::Labels, Type::Record(fields, _)) => {
                    let labels: Vec<_> = fields.iter().map(|field| (field.0, ERASED)).collect();
                    self.spend(labels.len() / LABELS_PER_STATEMENT)?;
                    *arg = self.program.types.record(labels, None);
                }
                (Relevance::Labels, _) => *arg = Ty::EMPTY_RECORD,
                (Relevance::Full, _) => self.limit_depth(*arg)?,
            }
        }
        Ok(())
    }

    fn limit_depth(&self, ty: Ty) -> Result<(), Problem> {
        if self.program.types.depth(ty) > DEPTH_LIMIT { Err(Problem::TooDeep) } else { Ok(()) }
    }

    /// Gives `callable` any number of arguments.
    pub(super) fn call(&mut self, out: &mut Builder, callable: Callable, args: &[Atom]) -> Atom {
        let Callable { id, arity, primitive } = callable;
        match primitive {
            Some(op) if args.len() == arity => out.push(Op::Primitive(op), args.iter().copied()),
            _ if arity == 0 => {
                let value = out.push(Op::Global(id), []);
                apply(out, value, args)
            }
            _ if args.len() < arity && are_constant(args) => {
                self.shared.constants.intern(Constant::Closure(id, args.into()))
            }
            _ => call_function(out, id, arity, args),
        }
    }

    /// The constant that a call gives, if it converts a literal to a standard number type.
    pub(super) fn convert_literal(
        &mut self,
        def: DefId,
        types: &[Ty],
        visible: VisibleInstances,
        args: &[Atom],
    ) -> Option<Atom> {
        let known = self.program.known;
        if ![known.from_int32, known.from_int64, known.from_bignum].contains(&def) {
            return None;
        }
        let value = match *args {
            [Atom::Int(small)] => small.into(),
            [Atom::Const(id)] => match &self.shared.constants[id] {
                Constant::I64(large) => (*large).into(),
                Constant::Big(big) => big.clone(),
                _ => return None,
            },
            _ => return None,
        };
        let is_standard = self.is_standard(known.numeric, types[0], visible);
        is_standard.then(|| self.shared.number(types[0], &value)).flatten()
    }

    pub(super) fn compare(
        &mut self,
        out: &mut Builder,
        comparison: Comparison,
        ty: Ty,
        visible: VisibleInstances,
        [left, right]: [Atom; 2],
    ) -> Result<Atom, Problem> {
        let is_strict = matches!(comparison, Comparison::Less | Comparison::Greater);
        let is_ascending = matches!(comparison, Comparison::Less | Comparison::LessOrEqual);
        let ordered = self.program.known.ordered;
        let Some((less, at_most)) =
            orderings(ty).filter(|_| self.is_standard(ordered, ty, visible))
        else {
            let compare =
                self.callable(self.program.known.compare, smallvec::smallvec![ty], visible)?;
            let order = self.call(out, compare, &[left, right]);
            let test = if is_strict { Primitive::EqI32 } else { Primitive::NeI32 };
            let extreme = if is_strict == is_ascending { LESS_THAN } else { GREATER_THAN };
            return Ok(out.push(Op::Primitive(test), [order, extreme]));
        };
        let mut operands = if is_ascending { [left, right] } else { [right, left] };
        if ty == Ty::STRING {
            operands = [out.push(Op::Primitive(Primitive::StringCompare), operands), Atom::Int(0)];
        }
        Ok(out.push(Op::Primitive(if is_strict { less } else { at_most }), operands))
    }
}

/// The constructors of `Ordering`.
pub(super) const LESS_THAN: Atom = Atom::Int(0);
pub(super) const EQUAL_TO: Atom = Atom::Int(1);
pub(super) const GREATER_THAN: Atom = Atom::Int(2);

/// `<` and `<=` at a built-in type. For strings, they apply to the result of comparing them.
fn orderings(ty: Ty) -> Option<(Primitive, Primitive)> {
    match ty {
        Ty::INT32 | Ty::CHAR | Ty::BOOL | Ty::STRING => Some((Primitive::LtI32, Primitive::LeI32)),
        Ty::INT64 => Some((Primitive::LtI64, Primitive::LeI64)),
        Ty::BIGNUM | Ty::NAT => Some((Primitive::LtBig, Primitive::LeBig)),
        Ty::FLOAT => Some((Primitive::LtF32, Primitive::LeF32)),
        Ty::DOUBLE => Some((Primitive::LtF64, Primitive::LeF64)),
        _ => None,
    }
}
