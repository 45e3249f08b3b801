//! The uses in one body, sorted by the `let` whose types they wait for.
//!
//! ```text
//! fun f(x) = let twice(y) = show(y) +++ show(y) in twice(x) +++ twice(true)
//! ```
//!
//! Which `show` runs depends on the type that `twice` is used at, so those uses belong to `twice`.
//! All others, the two of `twice` among them, belong to the definition itself.

use std::cmp::Reverse;
use std::rc::Rc;

use hashbrown::HashMap;

use crate::library::check_on_demand;
use crate::model::tree::{BindingId, Body, Target, Use};
use crate::model::{DefId, Generics, Program};

pub(super) struct Definition {
    pub(super) body: Rc<Body>,
    pub(super) generics: Generics,
    pub(super) is_standard: bool,
    pub(super) lets: HashMap<BindingId, ConstrainedLet>,
    /// The uses that make calls, by the `let` that they belong to.
    pub(super) uses: HashMap<Option<BindingId>, Vec<CallingUse>>,
}

/// A `let` whose code depends on the instances at the types of its uses.
pub(super) struct ConstrainedLet {
    pub(super) generics: Generics,
    /// The innermost other such `let` in whose value it is written.
    pub(super) parent: Option<BindingId>,
    /// How many such `let`s it lies in.
    depth: usize,
}

#[derive(Clone, Copy)]
pub(super) struct CallingUse {
    pub(super) index: usize,
    /// Whether it is the `name` of a `name(@part)`.
    pub(super) is_fold: bool,
}

impl Definition {
    pub(super) fn new(program: &mut Program, def: DefId) -> Self {
        let body = check_on_demand(program, def);
        let lets = constrained_lets(program, &body);
        let params =
            |&id: &BindingId| body.bindings[id].params.clone().map(move |param| (param, id));
        let owners: HashMap<u32, BindingId> = lets.keys().flat_map(params).collect();
        let named_folds = body.named_folds();
        let mut uses: HashMap<_, Vec<_>> = HashMap::new();
        for (index, used) in body.uses.iter().enumerate().filter(|it| !is_shared(program, it.1)) {
            let around = match used.target {
                Target::Def(_) => None,
                Target::Local(local) => {
                    match body.locals[local].binding.and_then(|id| lets.get(&id)) {
                        Some(called) if !used.type_args.is_empty() => called.parent,
                        _ => continue,
                    }
                }
            };
            let mentioned = used.type_args.iter().flat_map(|&arg| program.types.params_in(arg));
            let waits_for = mentioned.filter_map(|param| owners.get(&param).copied()).chain(around);
            let owner = waits_for.max_by_key(|id| lets[id].depth);
            uses.entry(owner)
                .or_default()
                .push(CallingUse { index, is_fold: named_folds.contains(&index) });
        }
        let is_standard = program.modules[program.defs[def].origin.module].is_standard;
        Self { generics: Generics::of_checked(program, def), body, is_standard, lets, uses }
    }
}

/// Whether inference has replaced this use of a definition by an equal, earlier one.
fn is_shared(program: &Program, used: &Use) -> bool {
    matches!(used.target, Target::Def(def)
        if used.type_args.is_empty() && !program.defs[def].scheme.params.is_empty())
}

fn constrained_lets(program: &Program, body: &Body) -> HashMap<BindingId, ConstrainedLet> {
    let mut found = Vec::new();
    for (index, binding) in body.bindings.iter().enumerate() {
        let generics = Generics::of_binding(&program.types, body, binding);
        if generics.have_constraints() {
            found.push((BindingId::new(index), generics, body.exprs[binding.value].span));
        }
    }
    // In the order of the text, a `let` lies in exactly those earlier ones that have not ended.
    found.sort_by_key(|&(_, _, span)| (span.start, Reverse(span.end)));
    let mut open: Vec<(BindingId, u32)> = Vec::new();
    let mut lets = HashMap::new();
    for (id, generics, span) in found {
        while open.pop_if(|&mut (_, end)| end <= span.start).is_some() {}
        let parent = open.last().map(|&(parent, _)| parent);
        lets.insert(id, ConstrainedLet { generics, parent, depth: open.len() });
        open.push((id, span.end));
    }
    lets
}
