//! The constraints of one body: whose each one is, and the defaults of the types left open.
//!
//! A need that is left after reduction mentions type parameters, and those say who must meet it:
//!
//! ```text
//! fun f(x) =
//!   let twice = fn(y) => y + y in       Numeric on the type of `y`: the `let`'s context
//!   (show(x), show(twice(1)))           Show on the type of `x`: the context of `f`
//! ```
//!
//! The type of `1` is open: it is in neither the type of `f` nor that of a `let`, so no user will
//! ever choose it. It needs `Numeric` and `Show`. *Defaulting* tries each of [`Ty::DEFAULTS`] in
//! turn, and takes the first that meets all its needs, here `int32`. If none does, the type is
//! ambiguous, which is an error unless it is open because of a hole ([`super::typed_holes`]).
//!
//! Uses are checked in the order of the text, and a `let` is not recursive. So a `let`'s context is
//! complete before any use of it is checked.

use hashbrown::HashSet;
use smallvec::SmallVec;

use super::problem::Problem;
use super::report::FailedUse;
use super::{Owner, Solver};
use crate::model::tree::{BindingId, Body, Target, Use};
use crate::model::{Constraint, Kind, LOOKUP_STEPS, Need, Printer, Traces, Ty, Tys};

/// The needs of one body that wait for type parameters, by whose parameters those are.
struct Waiting {
    seen: HashSet<Constraint>,
    /// The `let` that each parameter after the open ones belongs to.
    owners: Vec<BindingId>,
    of_lets: Vec<Vec<Need>>,
    /// For each open parameter, the needs in which it is the first open one.
    of_open: Vec<Vec<Need>>,
    of_scheme: Vec<Need>,
    /// The parameters that a hole leaves open, once they have been asked for.
    left_by_holes: Option<HashSet<u32>>,
}

impl Solver<'_> {
    /// Sets the defaults and the contexts of the `let`s, and returns the needs of the scheme's
    /// parameters. `granted` is what holds besides the `with` clauses.
    pub(super) fn check_body(&mut self, body: &mut Body, granted: &[Constraint]) -> Vec<Need> {
        self.effort.allow_for(body.exprs.len() + body.patterns.len());
        let owners = body.bindings.iter().enumerate();
        let mut waiting = Waiting {
            seen: HashSet::new(),
            owners: owners
                .flat_map(|(id, it)| it.params.clone().map(move |_| BindingId::new(id)))
                .collect(),
            of_lets: vec![Vec::new(); body.bindings.len()],
            of_open: vec![Vec::new(); body.open.len()],
            of_scheme: Vec::new(),
            left_by_holes: None,
        };
        let mut given = granted.to_vec();
        let root = std::iter::once((&body.given, body.exprs[body.root].span));
        let lets = body.bindings.iter().map(|it| (&it.given, body.patterns[it.pattern].span));
        for (constraints, span) in root.chain(lets) {
            for constraint in constraints {
                let constraint = constraint.substitute(&mut self.program.types, &[]);
                given.push(constraint);
                self.assign(body, &mut waiting, Need { constraint, span });
            }
        }
        let mut failed_uses = Vec::new();
        for use_index in 0..body.uses.len() {
            self.check_use(body, use_index, &mut waiting, &mut failed_uses);
        }
        self.report_failed_uses(body, failed_uses);
        let needs = waiting.of_open.iter().chain(&waiting.of_lets).flatten();
        self.constrain_holes(body, needs.chain(&waiting.of_scheme));
        body.defaults =
            body.open.clone().map(|param| self.pick_default(body, param, &mut waiting)).collect();
        self.warn_of_omissions(body, &given, waiting.of_lets.iter().flatten());
        for (binding, context) in body.bindings.iter_mut().zip(waiting.of_lets) {
            binding.context = context;
        }
        self.warn_of_holes(body);
        waiting.of_scheme
    }

    fn check_use(
        &mut self,
        body: &Body,
        use_index: usize,
        waiting: &mut Waiting,
        failed_uses: &mut Vec<FailedUse>,
    ) {
        let Use { target, ref type_args, span } = body.uses[use_index];
        if type_args.is_empty() || self.is_exhausted() {
            return;
        }
        let (context, first) = match target {
            Target::Def(def) => {
                self.read(Owner::Def(def));
                (&self.program.defs[def].context, 0)
            }
            Target::Local(local) => {
                let Some(binding) = body.locals[local].binding else { return };
                (&waiting.of_lets[binding.index()], body.bindings[binding].params.start)
            }
        };
        let context: SmallVec<[Need; 2]> = context.iter().copied().collect();
        self.effort.add(LOOKUP_STEPS * context.len());
        let types = &mut self.program.types;
        let args: Tys = type_args.iter().map(|&arg| types.substitute(arg, &[])).collect();
        for mut need in context {
            need.constraint.ty =
                self.program.types.replace_params(Traces::PARAM, need.constraint.ty, first, &args);
            match self.reduce(need.constraint) {
                Ok(rest) => rest
                    .into_iter()
                    .for_each(|constraint| self.assign(body, waiting, Need { constraint, span })),
                Err(failure) => failed_uses.push(FailedUse { use_index, need, failure }),
            }
        }
    }

    /// Hands a need to whoever chooses its parameters. If it mentions several sorts, a `let` comes
    /// first, then an open parameter, then the scheme. Once those parameters are chosen, what is
    /// left of the need is handed on again.
    fn assign(&self, body: &Body, waiting: &mut Waiting, need: Need) {
        if self.program.types.has(need.constraint.ty, Traces::ERROR)
            || !waiting.seen.insert(need.constraint)
        {
            return;
        }
        let params = self.program.types.params_in(need.constraint.ty);
        let first_from =
            |start| params.iter().filter_map(|param: &u32| param.checked_sub(start)).min();
        match (first_from(body.open.end), first_from(body.open.start)) {
            (Some(local), _) => waiting.of_lets[waiting.owners[local as usize].index()].push(need),
            (None, Some(open)) => waiting.of_open[open as usize].push(need),
            (None, None) => waiting.of_scheme.push(need),
        }
    }

    /// The first type that meets the needs of an open parameter.
    fn pick_default(&mut self, body: &Body, param: u32, waiting: &mut Waiting) -> Ty {
        let needs = std::mem::take(&mut waiting.of_open[(param - body.open.start) as usize]);
        let candidates: &[Ty] = match body.params[param as usize].kind {
            Kind::Row => &[Ty::EMPTY_RECORD],
            // Nothing can tell which type constructor it is, so any will do.
            Kind::Constructor(_) if needs.is_empty() => &[Ty::VOID],
            Kind::Constructor(_) => &[],
            Kind::Type | Kind::Var(_) => &Ty::DEFAULTS,
        };
        for &candidate in candidates {
            if let Some(rest) = self.reduce_at(&needs, param, candidate) {
                rest.into_iter().for_each(|need| self.assign(body, waiting, need));
                return candidate;
            }
        }
        let left_by_holes = waiting.left_by_holes.get_or_insert_with(|| self.left_by_holes(body));
        let mut params = needs.iter().flat_map(|it| self.program.types.params_in(it.constraint.ty));
        if params.any(|it| body.open.contains(&it) && left_by_holes.contains(&it)) {
            return if body.params[param as usize].kind == Kind::Row {
                Ty::EMPTY_RECORD
            } else {
                Ty::VOID
            };
        }
        if !body.has_errors && !self.program.has_lost_instances() {
            let mut printer = Printer::new(self.program, &body.params, &[]);
            let needs =
                needs.iter().map(|need| (need.span, printer.constraint(need.constraint))).collect();
            self.diagnostics.push(Problem::Ambiguous(needs).into());
        }
        Ty::ERROR
    }

    /// What is left of the needs if the parameter is `ty`, unless one of them then fails.
    fn reduce_at(&mut self, needs: &[Need], param: u32, ty: Ty) -> Option<Vec<Need>> {
        let mut rest = Vec::new();
        for &Need { constraint, span } in needs {
            let ty = self.program.types.replace_params(Traces::PARAM, constraint.ty, param, &[ty]);
            let waiting = self.reduce(Constraint { ty, ..constraint }).ok()?;
            rest.extend(waiting.into_iter().map(|constraint| Need { constraint, span }));
        }
        Some(rest)
    }
}
