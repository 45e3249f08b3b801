//! Top-level functions, constants, folds and unfolds.

use super::pattern::Recursion;
use super::{Depth, FUEL, Generator};
use crate::model::{Clause, Constraint, Definition, Expr, Form, Item, Name};
use crate::model::{Observation, Signature, Type};

const DEPTH: Depth = 3;

/// The constraints that a type variable may have.
const BOUNDS: &[&[&str]] = &[
    &[],
    &[],
    &["Numeric"],
    &["Numeric", "Ordered", "Comparable"],
    &["Modulo", "Numeric", "Divisible", "Comparable"],
    &["Ordered"],
    &["Comparable", "Show"],
    &["Show"],
    &["Semigroup"],
];

impl Generator<'_> {
    pub(super) fn define_all(&mut self) {
        for _ in 0..self.between(1, 3) {
            self.fuel = FUEL;
            let definitions = match self.below(20) {
                0..3 => self.top_level_folds(),
                3..5 => self.constant().map(|constant| vec![constant]),
                5..7 => self.unfold().map(|unfold| vec![unfold]),
                _ => self.top_level_function().map(|function| vec![function]),
            };
            self.rigid.clear();
            self.assumed.clear();
            for definition in definitions.into_iter().flatten() {
                self.callable.push(definition.signature.clone());
                self.items.push(Item::Definition(definition));
            }
        }
    }

    fn constant(&mut self) -> Option<Definition> {
        let mut ty = self.ty(2);
        if !self.has_traces && self.chance(20) {
            ty = Type::variable(&self.fresh("t"));
            self.assumed.push(Constraint::new("Numeric", ty.clone()));
        }
        let form = Form::Constant(self.expr(&ty, DEPTH)?);
        Some(Definition {
            signature: Signature::new(self.fresh("c"), ty, self.assumed.clone()),
            form,
        })
    }

    fn top_level_function(&mut self) -> Option<Definition> {
        let count = self.one_of(&[0, 0, 0, 1, 1, 2]);
        self.rigid = (0..count).map(|_| self.generic_parameter()).collect();
        let mut parameters = self.rigid.clone();
        for _ in 0..self.between(usize::from(count == 0), 3) {
            let ty = self.ty(2);
            parameters.insert(self.below(parameters.len() + 1), ty);
        }
        let result = if self.chance(25) { self.one_of(&parameters) } else { self.ty(2) };
        let ty = Type::function(&parameters, result);
        let signature = Signature::new(self.fresh("f"), ty, self.assumed.clone());
        self.define(signature, parameters.len(), DEPTH)
    }

    /// A type with a new variable in it, whose constraints are assumed from here on.
    fn generic_parameter(&mut self) -> Type {
        let name = self.fresh("t");
        let variable = Type::variable(&name);
        let own_trait = self.pick(self.traits());
        let (bounds, ty) = match (self.below(10), own_trait) {
            (0..2, _) => (Vec::new(), self.record_type(0, Some(name))),
            (2, _) => (vec!["Monad".into()], variable.apply([self.scalar()])),
            (3..7, Some(own)) if own.is_higher_kinded() => {
                (vec![own.name], variable.apply([self.scalar()]))
            }
            (3..7, Some(own)) => (vec![own.name], variable.clone()),
            _ => (self.one_of(BOUNDS).iter().map(|&it| Name::from(it)).collect(), variable.clone()),
        };
        self.assumed.extend(bounds.iter().map(|bound| Constraint::new(bound, variable.clone())));
        ty
    }

    /// A function of `arity` parameters, or a constant if it has none.
    pub(super) fn define(
        &mut self,
        signature: Signature,
        arity: usize,
        depth: Depth,
    ) -> Option<Definition> {
        let (parameters, result) = signature.ty.split(arity);
        let form = match arity {
            0 => Form::Constant(self.expr(&result, depth)?),
            _ if self.chance(25) => {
                let clauses =
                    self.clauses(&parameters, &[], depth, &|it, _| it.body(&result, depth - 1))?;
                Form::Function(clauses.into())
            }
            _ => self.scoped(|it| {
                let patterns = parameters.iter().map(|ty| it.binder(ty)).collect();
                Some(Form::Function([Clause::plain(patterns, it.body(&result, depth)?)].into()))
            })?,
        };
        Some(Definition { signature, form })
    }

    /// A fold, and a second for the lists inside its subject if there are any.
    fn top_level_folds(&mut self) -> Option<Vec<Definition>> {
        let subject = self.foldable_type();
        let (list, result) = (Type::list(subject.clone()), self.ty(1));
        let accumulators = self.accumulators(&result);
        let mut members = vec![(subject.clone(), result.clone())];
        if self.constructors(&subject).iter().any(|(_, fields)| fields.contains(&list)) {
            members.push((list, if self.chance(50) { result } else { Type::list(result) }));
        }
        let recursion = |(subject, result): &(Type, Type)| Recursion {
            subject: subject.clone(),
            fold: Some(self.fresh("f")),
            result: Type::function(&accumulators, result.clone()),
        };
        let mut recursions: Vec<_> = members.iter().map(recursion).collect();
        let mut definitions = Vec::new();
        for (index, (subject, result)) in members.iter().enumerate() {
            // In its own clauses a fold may leave out its name.
            let name = recursions[index].fold.clone()?;
            recursions[index].fold.take_if(|_| self.chance(50));
            let clauses =
                self.fold_clauses(subject, &recursions, &accumulators, result, DEPTH - 1)?;
            recursions[index].fold = Some(name.clone());
            let ty =
                Type::function(std::slice::from_ref(subject), recursions[index].result.clone());
            let signature = Signature::new(name, ty, Vec::new());
            definitions.push(Definition { signature, form: Form::Fold(clauses.into()) });
        }
        Some(definitions)
    }

    /// An unfold, of a new cotype unless there is one already.
    fn unfold(&mut self) -> Option<Definition> {
        let known = self.items.iter().find_map(|item| match item {
            Item::Codata(name, fields) => Some((name.clone(), fields.clone())),
            _ => None,
        });
        let mut seeds = self.several(1, 2, |it| it.ty(0));
        let (name, fields) = known.clone().unwrap_or_else(|| self.cotype());
        let ty = Type::simple(&name);
        seeds.extend(known.is_some().then(|| ty.clone()));
        let form = self.scoped(|it| {
            let parameters = seeds.iter().map(|seed| it.declare("v", seed)).collect();
            let observations = fields.iter().map(|(label, field)| {
                let is_corecursive = *field == ty;
                let value =
                    if is_corecursive { it.next_seeds(&seeds)? } else { it.body(field, 2)? };
                Some(Observation { label: label.clone(), is_corecursive, value })
            });
            Some(Form::Unfold(parameters, observations.collect::<Option<_>>()?))
        })?;
        self.items.extend(known.is_none().then_some(Item::Codata(name, fields)));
        let signature = Signature::new(self.fresh("u"), Type::function(&seeds, ty), Vec::new());
        Some(Definition { signature, form })
    }

    fn cotype(&mut self) -> (Name, Vec<(Name, Type)>) {
        let name = self.fresh("S");
        let mut types = self.several(1, 2, |it| it.ty(1));
        types.extend(self.several(1, 2, |_| Type::simple(&name)));
        (name, types.into_iter().map(|ty| (self.fresh("F"), ty)).collect())
    }

    fn next_seeds(&mut self, seeds: &[Type]) -> Option<Expr> {
        let mut next = seeds.iter().map(|seed| self.body(seed, 2)).collect::<Option<Vec<_>>>()?;
        if next.len() == 1 { next.pop() } else { Some(Expr::tuple(next)) }
    }
}
