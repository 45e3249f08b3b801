//! Types that occur left of an arrow in their own definitions, which would allow a loop.
//!
//! With `type Bad = Bad(Bad -> int32)`, the function `fn(Bad(f)) => f(Bad(f))` can be wrapped and
//! applied to itself, and runs for ever without any recursion by name. The arrow may also hide in
//! another type:
//!
//! ```text
//! type Test<a> = Test(a -> bool)
//! type Bad = Bad(Test<Bad>)
//! ```
//!
//! So a walk starts from each type's fields, and carries the worst [`Polarity`] met on its way. The
//! walk through `Test` finds that its parameter `a` is negative. An argument takes on the polarity
//! of the parameter that it is given for, so `Bad` in `Test<Bad>` is negative too. If the walk
//! through `Bad` came first, that argument is walked again once `a` turns out worse.
//!
//! Each type that a walk meets makes an edge, from the type being walked. A negative edge is
//! harmless unless it lies on a cycle, as the one from `Bad` to `Bad` does.

use hashbrown::{HashMap, HashSet};

use super::problem::Problem;
use crate::graph;
use crate::model::{ModuleId, Program, Ty, Type, TypeId};
use crate::source::Span;

#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Polarity {
    #[default]
    Positive,
    /// Under a type variable, which could stand for anything.
    Unknown,
    /// Left of an arrow.
    Negative,
}

/// A part of a field's type.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Occurrence {
    owner: usize,
    ty: Ty,
    polarity: Polarity,
}

#[derive(Default)]
struct Parameter {
    polarity: Polarity,
    arguments: Vec<(Occurrence, Span)>,
}

#[derive(Default)]
struct Walk {
    types: Vec<TypeId>,
    nodes: HashMap<TypeId, usize>,
    edges: Vec<Vec<usize>>,
    /// The edges that are not positive, each with the constructor that it starts in.
    suspects: Vec<(Occurrence, usize, Span)>,
    parameters: HashMap<(usize, usize), Parameter>,
    seen: HashSet<Occurrence>,
    pending: Vec<(Occurrence, Span)>,
}

/// Reports the types of `modules` that refer to themselves with this polarity.
pub(super) fn check(
    program: &Program,
    modules: &[ModuleId],
    polarity: Polarity,
    problems: &mut Vec<Problem>,
) {
    let mut walk = Walk::default();
    for &id in modules.iter().flat_map(|&module| &program.modules[module].items.data_types) {
        walk.node(program, id);
    }
    let own = walk.types.len();
    while let Some((occurrence, span)) = walk.pending.pop() {
        if walk.seen.insert(occurrence) {
            walk.visit(program, occurrence, span);
        }
    }
    walk.suspects.retain(|suspect| suspect.0.polarity == polarity && suspect.0.owner < own);
    if walk.suspects.is_empty() {
        return;
    }
    walk.suspects.sort_by_key(|suspect| suspect.2);
    let mut component = vec![0; walk.types.len()];
    for (number, group) in graph::components(&walk.edges).into_iter().enumerate() {
        group.into_iter().for_each(|node| component[node] = number);
    }
    let mut reported = HashSet::new();
    for &(Occurrence { owner, .. }, target, span) in &walk.suspects {
        if component[owner] == component[target] && reported.insert(component[owner]) {
            let (owner, inner) = (walk.types[owner], walk.types[target]);
            problems.push(Problem::RecursiveType { span, owner, inner, polarity });
        }
    }
}

impl Walk {
    fn node(&mut self, program: &Program, id: TypeId) -> usize {
        *self.nodes.entry(id).or_insert_with(|| {
            let owner = self.types.len();
            self.types.push(id);
            self.edges.push(Vec::new());
            for member in program.data_types[id].members.iter().rev() {
                let start = |&ty| Occurrence { owner, ty, polarity: Polarity::Positive };
                self.pending.extend(member.fields.iter().map(|ty| (start(ty), member.origin.span)));
            }
            owner
        })
    }

    fn visit(&mut self, program: &Program, at: Occurrence, span: Span) {
        let within = |ty, polarity: Polarity| {
            (Occurrence { owner: at.owner, ty, polarity: polarity.max(at.polarity) }, span)
        };
        match program.types.get(at.ty) {
            Type::Named(id, args) => {
                let target = self.node(program, *id);
                self.edges[at.owner].push(target);
                if at.polarity != Polarity::Positive {
                    self.suspects.push((at, target, span));
                }
                for (index, &arg) in args.iter().enumerate() {
                    let parameter = self.parameters.entry((target, index)).or_default();
                    parameter.arguments.push(within(arg, Polarity::Positive));
                    self.pending.push(within(arg, parameter.polarity));
                }
            }
            Type::Param(index) => {
                let parameter = self.parameters.entry((at.owner, *index as usize)).or_default();
                if at.polarity > parameter.polarity {
                    parameter.polarity = at.polarity;
                    self.pending.extend(parameter.arguments.iter().map(|&(argument, span)| {
                        (
                            Occurrence { polarity: argument.polarity.max(at.polarity), ..argument },
                            span,
                        )
                    }));
                }
            }
            Type::Function(from, to) => {
                self.pending.extend([within(*from, Polarity::Negative), within(*to, at.polarity)]);
            }
            Type::Apply(head, args) => {
                self.pending.push(within(*head, at.polarity));
                self.pending.extend(args.iter().map(|&arg| within(arg, Polarity::Unknown)));
            }
            layer => self.pending.extend(layer.parts().iter().map(|&ty| within(ty, at.polarity))),
        }
    }
}
