//! Code at given types, and the calls that it makes.
//!
//! A *copy* is a definition with a type for each of its parameters, as `specialize` would make it.
//! A local `let` with constraints has copies of its own, one for each choice of types by its uses.
//! Every call is a [`Use`] of some name, so the calls of a copy are its uses at the copy's types.
//! A use counts whether or not a run can get to it.

use std::ops::Index;
use std::rc::Rc;

use hashbrown::HashMap;

use super::callee::{Callee, MethodCall};
use super::definition::{CallingUse, ConstrainedLet, Definition};
use crate::check::call_graph::Cause;
use crate::index::index_type;
use crate::library::VisibleInstances;
use crate::model::tree::{BindingId, Body, Target, Use};
use crate::model::{
    DefId, Generics, Kind, Program, Relevance, Replacement, Rewriter, Traces, Ty, Type, Tys,
};

index_type!(
    /// An entry of [`Copies`].
    CopyId for TypedCopy
);

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct TypedCopy {
    pub(super) def: DefId,
    visible: VisibleInstances,
    /// For a copy of a `let`: which one, and the copy that it is written in.
    local: Option<(BindingId, CopyId)>,
    args: Tys,
    /// Whether one of its types, or of those of the copies around it, has a parameter.
    pub(super) is_abstract: bool,
}

pub(super) struct Call {
    pub(super) callee: Callee,
    pub(super) cause: Cause,
    /// Whether it is a `name(@part)`, which gets a part of the caller's subject.
    pub(super) is_fold: bool,
}

#[derive(Default)]
pub(super) struct Copies {
    all: Vec<TypedCopy>,
    ids: HashMap<TypedCopy, CopyId>,
    definitions: HashMap<DefId, Rc<Definition>>,
    uses_met: usize,
}

impl Index<CopyId> for Copies {
    type Output = TypedCopy;

    fn index(&self, id: CopyId) -> &TypedCopy {
        &self.all[id]
    }
}

/// What stands for a type argument. Only one that a constraint mentions can decide an instance.
pub(super) fn erased(arg: Ty, relevance: Relevance) -> Ty {
    match relevance {
        Relevance::Full => arg,
        Relevance::Labels => Ty::EMPTY_RECORD,
        Relevance::None | Relevance::Layout => Ty::VOID,
    }
}

impl Copies {
    /// How many uses the bodies have that have been looked at.
    pub(super) fn uses_met(&self) -> usize {
        self.uses_met
    }

    /// A copy of one of the program's own definitions. Missing types get stand-ins.
    pub(super) fn of_program(&mut self, program: &mut Program, def: DefId, args: &[Ty]) -> CopyId {
        let params = program.defs[def].scheme.params.iter().skip(args.len());
        let args: Tys = args.iter().copied().chain(params.map(|it| stand_in(&it.kind))).collect();
        self.of(program, def, &args, VisibleInstances::All)
    }

    pub(super) fn of(
        &mut self,
        program: &mut Program,
        def: DefId,
        args: &[Ty],
        visible: VisibleInstances,
    ) -> CopyId {
        let definition = self.definition(program, def);
        let visible = visible.inside(definition.is_standard, &definition.generics);
        let args = erased_all(args, &definition.generics);
        let is_abstract = args.iter().any(|&arg| program.types.has(arg, Traces::PARAM));
        self.intern(TypedCopy { def, visible, local: None, args, is_abstract })
    }

    /// The calls that a copy makes. Those in the library's source are blamed on `outer`, the use
    /// in the program's own source that led there.
    pub(super) fn calls(&mut self, program: &mut Program, id: CopyId, outer: Cause) -> Vec<Call> {
        let TypedCopy { def, local, .. } = self.all[id];
        let definition = self.definition(program, def);
        let uses = definition.uses.get(&local.map(|(binding, _)| binding));
        let mut rewriter = Rewriter::new(Traces::PARAM.or(Traces::ALIAS));
        let mut calls = Vec::new();
        for &CallingUse { index, is_fold } in uses.into_iter().flatten() {
            let used = &definition.body.uses[index];
            let mut argument = |leaf: &Type| match *leaf {
                Type::Param(param) => Replacement::With(self.argument(&definition.body, id, param)),
                _ => Replacement::Keep,
            };
            let args: Tys = (used.type_args.iter())
                .map(|&arg| rewriter.rewrite(&mut program.types, arg, &mut argument))
                .collect();
            let callee = self.callee(program, &definition, id, used, args);
            let name = if let Target::Def(name) = used.target { name } else { def };
            let span = if definition.is_standard { outer.span } else { used.span };
            calls.push(Call { callee, cause: Cause { span, name }, is_fold });
        }
        calls
    }

    fn callee(
        &mut self,
        program: &mut Program,
        definition: &Definition,
        user: CopyId,
        used: &Use,
        args: Tys,
    ) -> Callee {
        let TypedCopy { def, mut visible, .. } = self.all[user];
        match used.target {
            Target::Def(name) => {
                if definition.is_standard && visible == VisibleInstances::All {
                    visible = VisibleInstances::of_use(program, &definition.body, name, used);
                }
                if program.defs[name].is_method() {
                    return Callee::Method(MethodCall::new(program, name, args, visible));
                }
                Callee::Code(self.of(program, name, &args, visible))
            }
            Target::Local(local) => {
                let binding =
                    definition.body.locals[local].binding.expect("only a `let` is listed");
                let ConstrainedLet { generics, parent, .. } = &definition.lets[&binding];
                let is_parent = |&id: &CopyId| self.all[id].local.map(|it| it.0) == *parent;
                let outer = self.outward(user).find(is_parent).expect("the `let` is in scope");
                let args = erased_all(&args, generics);
                let is_abstract = self.all[outer].is_abstract
                    || args.iter().any(|&arg| program.types.has(arg, Traces::PARAM));
                let local = Some((binding, outer));
                Callee::Code(self.intern(TypedCopy { def, visible, local, args, is_abstract }))
            }
        }
    }

    /// The type that a parameter of a body has in a copy.
    fn argument(&self, body: &Body, id: CopyId, param: u32) -> Ty {
        if body.open.contains(&param) {
            return body.defaults[(param - body.open.start) as usize];
        }
        let given = self.outward(id).find_map(|id| {
            let TypedCopy { local, args, .. } = &self.all[id];
            let first = local.map_or(0, |(binding, _)| body.bindings[binding].params.start);
            args.get(param.checked_sub(first)? as usize).copied()
        });
        // Any other belongs to a `let` without constraints, and decides no instance.
        given.unwrap_or_else(|| stand_in(&body.params[param as usize].kind))
    }

    /// A copy and those that it is written in, from the inside out.
    fn outward(&self, id: CopyId) -> impl Iterator<Item = CopyId> {
        std::iter::successors(Some(id), |&id| self.all[id].local.map(|(_, outer)| outer))
    }

    fn intern(&mut self, copy: TypedCopy) -> CopyId {
        *self.ids.entry(copy).or_insert_with_key(|copy| {
            self.all.push(copy.clone());
            CopyId::new(self.all.len() - 1)
        })
    }

    fn definition(&mut self, program: &mut Program, def: DefId) -> Rc<Definition> {
        let entry = self.definitions.entry(def).or_insert_with(|| {
            let definition = Definition::new(program, def);
            self.uses_met += definition.body.uses.len();
            Rc::new(definition)
        });
        entry.clone()
    }
}

fn stand_in(kind: &Kind) -> Ty {
    if *kind == Kind::Row { Ty::EMPTY_RECORD } else { Ty::VOID }
}

fn erased_all(args: &[Ty], generics: &Generics) -> Tys {
    args.iter().zip(&generics.relevance).map(|(&arg, &relevance)| erased(arg, relevance)).collect()
}
