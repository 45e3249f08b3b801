//! Choosing what to say of constraints that fail, or that a `with` clause omits.

use hashbrown::HashSet;

use super::problem::{Problem, Unmet, UseSyntax};
use super::reduce::Failure;
use super::{Owner, Solver, line_of};
use crate::model::tree::{Body, Target, Use};
use crate::model::{
    Constraint, InstanceId, Kind, Need, NoEvidence, Origin, Printer, Program, TraitId, Ty, Type,
    TypeParam,
};
use crate::resolve::builtin_meant_by;
use crate::source::Span;
use crate::syntax::Symbol;

/// A longer text is not quoted as a name, though it may end in one.
const LONGEST_NAME: usize = 100;

/// A use with a need that no instance meets.
pub(super) struct FailedUse {
    /// Its position in [`Body::uses`].
    pub(super) use_index: usize,
    /// The constraint at the use's type arguments, with the place where the use's target asks for
    /// it.
    pub(super) need: Need,
    pub(super) failure: Failure,
}

impl Solver<'_> {
    /// Warns of the needs on annotations' variables that no `with` clause provides for.
    pub(super) fn warn_of_omissions<'n>(
        &mut self,
        body: &Body,
        given: &[Constraint],
        needs: impl IntoIterator<Item = &'n Need>,
    ) {
        if !body.has_errors && body.params.iter().any(|param| param.name.is_some()) {
            let given: Vec<_> =
                given.iter().map(|it| it.substitute(&mut self.program.types, &[])).collect();
            self.warn_unless_implied(&body.params, &self.program.with_ancestors(given), needs);
        }
    }

    pub(super) fn warn_unless_implied<'n>(
        &mut self,
        params: &[TypeParam],
        given: &HashSet<Constraint>,
        needs: impl IntoIterator<Item = &'n Need>,
    ) {
        let mut omitted = Vec::new();
        for need in needs {
            for constraint in self.not_implied(need.constraint, given) {
                let mentioned = self.program.types.params_in(constraint.ty);
                if mentioned.iter().all(|&param| params[param as usize].name.is_some()) {
                    omitted.push(Need { constraint, ..*need });
                }
            }
        }
        let parents = omitted.iter().flat_map(|need| self.program.parents_of(need.constraint));
        let mut implied = self.program.with_ancestors(parents);
        for need in omitted.into_iter().filter(|need| implied.insert(need.constraint)) {
            let constraint = self.show(params, need.constraint);
            let mut names = self
                .program
                .types
                .params_in(need.constraint.ty)
                .into_iter()
                .filter_map(|it| params[it as usize].name);
            let slip = names.find_map(|name| Some((name, builtin_meant_by(name)?)));
            self.diagnostics.push(Problem::Omitted { span: need.span, constraint, slip }.into());
        }
    }

    /// Reports at most one failure for each line. One mistake often makes several uses fail: an
    /// operator, the literals beside it and a function around them. The message goes to the most
    /// telling, which is an operator or a method, else a literal, else any other name.
    pub(super) fn report_failed_uses(&mut self, body: &Body, mut failed_uses: Vec<FailedUse>) {
        if failed_uses.is_empty() {
            return;
        }
        if let Some(Owner::Def(def)) = self.current
            && !self.program.defs[def].is_declared
        {
            self.failed.insert(def);
        }
        failed_uses.sort_by_cached_key(|failed| {
            let used = &body.uses[failed.use_index];
            (!self.is_of_method(used), self.syntax(used) == UseSyntax::Literal)
        });
        // When a `Result` is used as a monad, the monad's value is taken to be its last type
        // argument, which is the error. Any other failure is then a consequence, so only this is
        // reported.
        if let Some(position) =
            failed_uses.iter().position(|failed| self.is_result_as_monad(failed))
        {
            let FailedUse { use_index, need, failure } = failed_uses[position];
            let problem = self.unmet(body, &body.uses[use_index], need, failure.constraint);
            return self.diagnostics.push(problem.into());
        }
        // A definition that has failed may have a type that makes no sense, so the lines that use
        // it count as reported already.
        let is_of_failed =
            |used: &&Use| matches!(used.target, Target::Def(def) if self.failed.contains(&def));
        let mut reported: HashSet<_> = body
            .uses
            .iter()
            .filter(is_of_failed)
            .map(|used| line_of(self.program, used.span))
            .collect();
        for FailedUse { use_index, need, failure } in failed_uses {
            let used = &body.uses[use_index];
            let span = used.span;
            let line = line_of(self.program, span);
            if !reported.insert(line) || (body.has_errors && self.faulty_lines.contains(&line)) {
                continue;
            }
            let problem = match failure.cause {
                None => Problem::Endless(span),
                Some(NoEvidence::Overlap(one, other)) => Problem::Overlap {
                    span,
                    constraint: self.show(&body.params, failure.constraint),
                    instances: [one, other].map(|id| self.program.instances[id].span),
                },
                Some(_) if self.program.has_lost_instances() => continue,
                Some(NoEvidence::OwnEquality(id)) => {
                    self.own_equality(body, span, failure.constraint.ty, id)
                }
                Some(NoEvidence::Missing) => self.unmet(body, used, need, failure.constraint),
            };
            self.diagnostics.push(problem.into());
        }
    }

    fn unmet(&self, body: &Body, used: &Use, need: Need, missing: Constraint) -> Problem {
        let program = &*self.program;
        let mut printer = Printer::new(program, &body.params, &[need.constraint.ty, missing.ty]);
        let is_own = |span: &Span| {
            program.modules.iter().any(|module| module.file == span.file && !module.is_standard)
        };
        let trait_module = &program.modules[program.traits[missing.trait_id].origin.module];
        let has_namesake = has_namesake(program, missing.trait_id);

        Problem::Unmet(Box::new(Unmet {
            span: used.span,
            syntax: self.syntax(used),
            trait_name: program.traits[missing.trait_id].origin.name,
            needed: (need.constraint != missing).then(|| printer.constraint(need.constraint)),
            ty: printer.ty(missing.ty),
            is_function: matches!(program.types[missing.ty], Type::Function(..)),
            standard_name: self.standard_name(missing.ty),
            is_own: is_own_trait_or_type(program, missing),
            is_trait_hidden: has_namesake && trait_module.is_standard,
            trait_module: (has_namesake && !trait_module.is_standard).then_some(trait_module.name),
            source: Some(need.span).filter(|span| !self.is_of_method(used) && is_own(span)),
        }))
    }

    fn own_equality(&self, body: &Body, span: Span, ty: Ty, id: InstanceId) -> Problem {
        let (program, instance) = (&*self.program, &self.program.instances[id]);
        let head = instance.head.ty;
        Problem::OwnEquality {
            span,
            ty: Printer::new(program, &body.params, &[ty]).ty(ty),
            head: Printer::new(program, &instance.params, &[head]).ty(head),
            instance: instance.span,
            is_by_order: instance.head.trait_id == program.known.ordered,
        }
    }

    fn is_result_as_monad(&self, failed: &FailedUse) -> bool {
        let Constraint { trait_id, ty } = failed.failure.constraint;
        self.program.traits[trait_id].param.kind != Kind::Type
            && self.standard_name(ty).is_some_and(|name| name.as_str() == "Result")
    }

    /// A type's name, if it is built in or standard.
    fn standard_name(&self, ty: Ty) -> Option<Symbol> {
        let origin = self.program.data_types[self.program.types.name_of(ty)?].origin;
        self.program.modules[origin.module].is_standard.then_some(origin.name)
    }

    fn is_of_method(&self, used: &Use) -> bool {
        matches!(used.target, Target::Def(def) if self.program.defs[def].is_method())
    }

    /// What sort of syntax a use is. The tree does not record that, so it is told from the source
    /// text.
    fn syntax(&self, used: &Use) -> UseSyntax {
        let (known, text) = (self.program.known, self.program.sources.text(used.span));
        let name = match used.target {
            Target::Def(def) => self.program.defs[def].origin.name.as_str(),
            Target::Local(_) => text,
        };
        match used.target {
            Target::Def(def) if def == known.as_text => UseSyntax::Part,
            _ if text.trim_end_matches('`').ends_with(name)
                && text.len() < LONGEST_NAME
                && !text.contains('(') =>
            {
                UseSyntax::Name(text.trim_matches('`').to_owned())
            }
            Target::Def(_) if name == "bind" => UseSyntax::Statement,
            Target::Def(def) if def == known.negate => UseSyntax::Name("-".to_owned()),
            Target::Def(def) if def == known.compare => UseSyntax::Name(text.to_owned()),
            _ => UseSyntax::Literal,
        }
    }
}

/// Whether the program has another trait of this one's name.
fn has_namesake(program: &Program, id: TraitId) -> bool {
    let mut all = program.order.iter().flat_map(|&module| &program.modules[module].items.traits);
    all.any(|&other| {
        other != id && program.traits[other].origin.name == program.traits[id].origin.name
    })
}

fn is_own_trait_or_type(program: &Program, constraint: Constraint) -> bool {
    let is_own = |origin: Origin| !program.modules[origin.module].is_standard;
    is_own(program.traits[constraint.trait_id].origin)
        || program
            .types
            .name_of(constraint.ty)
            .is_some_and(|id| is_own(program.data_types[id].origin))
}
