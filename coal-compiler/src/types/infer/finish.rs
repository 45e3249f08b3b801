//! The end of inference: the unknowns that are left become type parameters, and unused locals are
//! reported.
//!
//! The unknowns in the definition's own type are numbered first, and make its scheme. Next come
//! those that nothing has solved and no `let` has generalised, which are the open parameters. Last
//! come those of each `let`. [`crate::model::tree`] has an example. Every type in the body is then
//! rewritten, so no unknown outlives inference.

use std::cell::OnceCell;
use std::ops::Range;
use std::rc::Rc;

use super::ignoring::Ignoring;
use super::problem::Problem;
use super::{Inference, Variable};
use crate::model::tree::{Body, ExprKind, LocalId, PatternKind, Route, Target};
use crate::model::{
    DefId, Program, Replacement, Rewriter, Scheme, Traces, Ty, Type, TypeParam, Types,
};

/// An unused local that holds an action gets a warning of its own. Only this many parts of its type
/// are searched for one, so that many locals of a huge type stay cheap.
const PARTS_SEARCHED: usize = 100;

/// A definition whose tree has been inferred, but whose types still have unknowns.
pub(super) struct Inferred {
    def: DefId,
    body: Body,
    generics: Vec<Vec<u32>>,
    ty: Ty,
}

/// The parameter that each unsolved variable becomes.
pub(super) struct Numbering {
    variables: Vec<Variable>,
    replacements: Vec<Option<Ty>>,
    params: Vec<TypeParam>,
    open: Range<u32>,
    rewriter: Rewriter,
}

impl Inference<'_> {
    pub(super) fn take_inferred(&mut self, ty: Ty) -> Inferred {
        let (body, generics) =
            (std::mem::take(&mut self.current.body), std::mem::take(&mut self.generics));
        Inferred { def: self.current.def, body, generics, ty }
    }

    pub(super) fn finish_declared(&mut self, member: Inferred, params: &[Ty]) {
        let params: Vec<_> = params.iter().map(|&param| self.variable_of(param)).collect();
        let mut numbering = self.number(&params);
        self.store(member, &mut numbering);
    }

    pub(super) fn finish_inferred(&mut self, members: Vec<Inferred>) {
        let mut params = Vec::new();
        for member in &members {
            self.for_each_unsolved(member.ty, |var, _| params.push(var));
        }
        let mut numbering = self.number(&params);
        let params = numbering.params[..numbering.open.start as usize].to_vec();
        let own: Vec<_> =
            (0..numbering.open.start).map(|it| self.program.types.param(it)).collect();
        for mut member in members {
            let ty = numbering.rewrite(&mut self.program.types, member.ty);
            self.program.defs[member.def].scheme = Rc::new(Scheme { params: params.clone(), ty });
            // A use within the group was not instantiated, so it is at the group's own parameters.
            for used in &mut member.body.uses {
                if matches!(used.target, Target::Def(def) if self.group.contains_key(&def)) {
                    used.type_args = own.iter().copied().collect();
                }
            }
            self.store(member, &mut numbering);
        }
    }

    /// Numbers the unknowns in `scheme`, and then the open ones.
    pub(super) fn number(&mut self, scheme: &[u32]) -> Numbering {
        let variables = std::mem::take(&mut self.variables);
        let (count, types) = (variables.len() as u32, &mut self.program.types);
        let mut numbering = Numbering {
            replacements: vec![None; variables.len()],
            variables,
            params: Vec::new(),
            open: 0..0,
            rewriter: Rewriter::new(Traces::VAR),
        };
        numbering.add(types, scheme.iter().copied());
        let is_open = |&var: &u32| {
            let variable = &numbering.variables[var as usize];
            variable.solution.is_none() && variable.generic.is_none()
        };
        let open: Vec<_> = (0..count).filter(is_open).collect();
        numbering.open = numbering.add(types, open);
        numbering
    }

    fn store(&mut self, mut member: Inferred, numbering: &mut Numbering) {
        numbering.apply(self.program, &mut member.body, &member.generics);
        if !member.body.has_errors {
            self.report_unused(&member.body);
        }
        self.program.defs[member.def].body = Some(Rc::new(member.body));
    }

    fn report_unused(&mut self, body: &Body) {
        let mut is_used: Vec<_> = body.locals.iter().map(|local| local.is_seen_by_hole).collect();
        for used in &body.uses {
            if let Target::Local(local) = used.target {
                is_used[local.index()] = true;
            }
        }
        let (io, ignoring) = (self.program.known.io, OnceCell::new());
        // A list or a tuple of actions counts too, but not a function that gives one.
        let types = &self.program.types;
        let is_data = |ty| !matches!(types.get(ty), Type::Function(..));
        let is_action = |ty| {
            types.walk(ty, is_data).take(PARTS_SEARCHED).any(|part| types.name_of(part) == Some(io))
        };
        for (index, local) in body.locals.iter().enumerate().filter(|it| !is_used[it.0]) {
            let (name, span) = (local.name, local.span);
            let is_meant = name.as_str().starts_with('_');
            if (local.binding.is_some() || !is_meant) && is_action(local.ty) {
                self.diagnostics.push(Problem::UnusedAction { name: Some(name), span }.into());
            } else if !is_meant {
                let ignoring = ignoring.get_or_init(|| Ignoring::new(self.program, body));
                let fix = ignoring.fix(LocalId::new(index), name.as_str());
                let template = ignoring.template_with(local);
                self.diagnostics.push(Problem::UnusedLocal { name, span, fix, template }.into());
            }
        }
        for pattern in body.bindings.iter().map(|binding| &body.patterns[binding.pattern]) {
            if matches!(pattern.kind, PatternKind::Wildcard) && is_action(pattern.ty) {
                self.diagnostics
                    .push(Problem::UnusedAction { name: None, span: pattern.span }.into());
            }
        }
    }
}

impl Numbering {
    /// Gives the next numbers to those of the variables that have none.
    fn add(&mut self, types: &mut Types, variables: impl IntoIterator<Item = u32>) -> Range<u32> {
        let first = self.params.len() as u32;
        for var in variables {
            if self.replacements[var as usize].is_none() {
                self.replacements[var as usize] = Some(types.param(self.params.len() as u32));
                let Variable { rigid, kind, .. } = &self.variables[var as usize];
                self.params.push(TypeParam { name: *rigid, kind: kind.clone() });
            }
        }
        first..self.params.len() as u32
    }

    fn rewrite(&mut self, types: &mut Types, ty: Ty) -> Ty {
        self.rewriter.rewrite(types, ty, &mut |leaf| {
            let Type::Var(var) = *leaf else { return Replacement::Keep };
            match self.variables[var as usize].solution {
                Some(solution) => Replacement::Rewritten(solution),
                None => Replacement::With(self.replacements[var as usize].unwrap_or_default()),
            }
        })
    }

    /// Numbers the parameters of a body's `let`s, and replaces every variable in it.
    pub(super) fn apply(&mut self, program: &mut Program, body: &mut Body, generics: &[Vec<u32>]) {
        let types = &mut program.types;
        self.params.truncate(self.open.end as usize);
        for (binding, generics) in body.bindings.iter_mut().zip(generics) {
            binding.params = self.add(types, generics.iter().copied());
        }
        (body.params, body.open) = (self.params.clone(), self.open.clone());
        let mut settle = |ty: &mut Ty| *ty = self.rewrite(types, *ty);
        for expr in &mut body.exprs {
            settle(&mut expr.ty);
            match &mut expr.kind {
                ExprKind::Suffixes(_, suffixes) => {
                    suffixes.iter_mut().for_each(|it| settle(&mut it.ty))
                }
                ExprKind::Foreign(foreign) => settle(&mut foreign.ty),
                ExprKind::Update(update) => {
                    update.levels.iter_mut().for_each(|level| settle(&mut level.ty))
                }
                _ => {}
            }
        }
        for route in &mut body.routes {
            if let Route::Record(ty, _) = route {
                settle(ty);
            }
        }
        body.patterns.iter_mut().for_each(|pattern| settle(&mut pattern.ty));
        body.locals.iter_mut().for_each(|local| settle(&mut local.ty));
        body.uses.iter_mut().flat_map(|used| &mut used.type_args).for_each(&mut settle);
        let given = body.bindings.iter_mut().flat_map(|binding| &mut binding.given);
        given.chain(&mut body.given).for_each(|constraint| settle(&mut constraint.ty));
    }
}
