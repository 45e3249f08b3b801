//! A `let` that is computed at two numeric types, and so may have two values.
//!
//! ```text
//! let half = 7 / 2;           3 at `int32`, and 3.5 at `double`
//!     next = half + 1
//! in (take(half : int32), next * 2.0)
//! ```
//!
//! The uses are visited from the last to the first, so all those of `next` are known when its value
//! is reached. That value uses `half` at a type parameter of `next`, which has by then been given
//! `double`, and hands it on. Two types for each parameter are all that is kept.
//!
//! These are let pass: a function, data that is built of literals, and a `let` whose annotation has
//! a type variable, as it is meant to be generic.

use hashbrown::{HashMap, HashSet};
use smallvec::SmallVec;

use super::problem::Problem;
use crate::check::choices::{Param, choices};
use crate::model::tree::{Body, ExprId, ExprKind, OperatorKind, SuffixKind, Target, Use};
use crate::model::{Constraint, DefId, DefKind, Need, Program, Traces, Ty, Type};
use crate::source::Span;

/// One or two different ground types, each with a use that leads to it.
type Chosen = SmallVec<[(Ty, Span); 2]>;

/// What has type parameters: a definition, or a `let` inside one.
struct Owner<'a> {
    name: Span,
    value: ExprId,
    context: &'a [Need],
}

pub(super) fn check(program: &mut Program, defs: &[DefId], problems: &mut Vec<Problem>) {
    let mut chosen = HashMap::new();
    for &def in defs.iter().rev() {
        follow_uses(program, def, &mut chosen);
    }
    chosen.retain(|_, types| types.len() > 1);
    if chosen.is_empty() {
        return;
    }
    let (mut plain_defs, mut reported) = (HashSet::new(), HashSet::new());
    for &def in defs {
        let body = program.checked_body(def);
        let is_plain = plain_values(program, &body, &plain_defs);
        plain_defs.extend(is_plain[body.root.index()].then_some(def));
        for (param, written) in (0..).zip(&body.params) {
            if let Some(types) = chosen.get(&(def, param))
                && written.name.is_none()
                && let Some(owner) = owner_of(program, def, &body, param)
                && !is_plain[owner.value.index()]
                && is_numeric(program, owner.context, param)
                && reported.insert(owner.name)
            {
                // The later use was met first.
                problems
                    .push(Problem::RepeatedLet { name: owner.name, uses: [types[1], types[0]] });
            }
        }
    }
}

/// Notes the ground types that the uses in a definition give to the program's own parameters.
fn follow_uses(program: &mut Program, def: DefId, chosen: &mut HashMap<Param, Chosen>) {
    let body = program.checked_body(def);
    for used in body.uses.iter().rev().filter(|used| !used.type_args.is_empty()) {
        // The names of one pattern share its parameters, but each depends on only some.
        let matter = match used.target {
            Target::Def(id) if program.modules[program.defs[id].origin.module].is_standard => {
                continue;
            }
            Target::Local(local) if used.type_args.len() > 1 => {
                Some(HashSet::<u32>::from_iter(program.types.params_in(body.locals[local].ty)))
            }
            _ => None,
        };
        for (param, ty) in choices(def, &body, used) {
            if matter.as_ref().is_some_and(|matter| !matter.contains(&param.1)) {
                continue;
            }
            let ty = body.settled(&program.types, ty);
            let types = match program.types[ty] {
                Type::Param(outer) => match chosen.get(&(def, outer)) {
                    Some(types) if types.len() == 1 || is_shared(program, def, outer, used) => {
                        types.clone()
                    }
                    _ => continue,
                },
                _ if program.types.has(ty, Traces::PARAM) => continue,
                _ => smallvec::smallvec![(program.types.substitute(ty, &[]), used.span)],
            };
            let known = chosen.entry(param).or_default();
            for choice in types {
                if known.len() < 2 && known.iter().all(|other| other.0 != choice.0) {
                    known.push(choice);
                }
            }
        }
    }
}

/// Whether a use at a parameter that has two types computes one value twice. That is so if the
/// parameter is a function's, and the value is defined outside the function. One inside it is a new
/// value in each call. And if the parameter is that of another value, the hint is about that one.
fn is_shared(program: &Program, def: DefId, param: u32, used: &Use) -> bool {
    let body = program.checked_body(def);
    owner_of(program, def, &body, param).is_some_and(|owner| {
        let function = &body.exprs[owner.value];
        let is_inside = match used.target {
            Target::Local(local) => function.span.contains(body.locals[local].span),
            Target::Def(_) => false,
        };
        matches!(program.types.get(function.ty), Type::Function(..)) && !is_inside
    })
}

fn owner_of<'a>(program: &'a Program, def: DefId, body: &'a Body, param: u32) -> Option<Owner<'a>> {
    let def = &program.defs[def];
    if param < body.open.start {
        let owner = Owner { name: def.origin.span, value: body.root, context: &def.context };
        return (def.kind == DefKind::Value).then_some(owner);
    }
    // The bindings have their parameters in order.
    let binding = body.bindings.get(body.bindings.partition_point(|it| it.params.end <= param))?;
    let name = body.patterns[binding.pattern].span;
    let owner = Owner { name, value: binding.value, context: &binding.context };
    binding.params.contains(&param).then_some(owner)
}

fn is_numeric(program: &Program, context: &[Need], param: u32) -> bool {
    let is_on_param = |it: &Constraint| program.types[it.ty] == Type::Param(param);
    let constraints = context.iter().map(|need| need.constraint).filter(is_on_param);
    program.with_ancestors(constraints).iter().any(|it| it.trait_id == program.known.numeric)
}

/// For each expression, whether it computes nothing that depends on a type: it is a function, a
/// literal, or built of those by constructors. `plain_defs` are the definitions that are so.
fn plain_values(program: &Program, body: &Body, plain_defs: &HashSet<DefId>) -> Vec<bool> {
    let mut is_plain = vec![false; body.exprs.len()];
    // An expression comes after its parts, and after the values of the `let`s that it uses.
    for (index, expr) in body.exprs.iter().enumerate() {
        let one = |part: &ExprId| is_plain[part.index()];
        is_plain[index] = match &expr.kind {
            _ if !program.types.has(expr.ty, Traces::PARAM) => true,
            _ if matches!(program.types.get(expr.ty), Type::Function(..)) => true,
            ExprKind::Integer(_) | ExprKind::Constructor(_) | ExprKind::TypedHole(_) => true,
            ExprKind::Negate(_, operand) => one(operand),
            ExprKind::Tuple(items) | ExprKind::List(items) => items.iter().all(one),
            ExprKind::Record(fields, base) => {
                fields.iter().map(|it| &it.value).chain(base).all(one)
            }
            ExprKind::Update(update) => one(&update.record) && update.values.iter().all(one),
            ExprKind::Operators(_, operands, operators) => {
                operators.iter().all(|it| matches!(it.kind, OperatorKind::Cons))
                    && operands.iter().all(one)
            }
            ExprKind::Suffixes(head, suffixes) => {
                let is_constructor = matches!(body.exprs[*head].kind, ExprKind::Constructor(_));
                suffixes.iter().all(|suffix| match &suffix.kind {
                    SuffixKind::Call(args) => is_constructor && args.iter().all(one),
                    SuffixKind::Select(_) | SuffixKind::Observe(..) => one(head),
                })
            }
            ExprKind::Use(used) => match body.uses[*used].target {
                Target::Def(def) => plain_defs.contains(&def),
                Target::Local(local) => {
                    body.locals[local].binding.is_none_or(|it| one(&body.bindings[it].value))
                }
            },
            _ => false,
        };
    }
    is_plain
}
