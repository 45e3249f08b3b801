//! The order in which definitions are inferred, and the ban on recursion by name.
//!
//! A definition's type must be known before its users are inferred. So this makes a graph with an
//! edge for each mention of one definition in another, and takes its strongly connected components,
//! dependencies first. This is usually called dependency analysis.
//!
//! ```text
//! fun a() = b() + c()      a -> b, a -> c
//! fun b() = c()            b -> c
//! fun c() = 1              the order is c, b, a
//! ```
//!
//! A cycle means recursion. That is allowed only if every edge on the cycle is *structural*: a
//! pattern `name(@r)`, which hands the fold `name` a proper part of the value that is being folded,
//! and so must end. If `c` called `a`, the three would be one component with edges that are not
//! structural, and one such cycle would be reported.

use hashbrown::HashMap;

use super::Resolver;
use super::body::Resolved;
use super::problem::{Call, FoldProblem};
use crate::graph;
use crate::model::tree::{Body, Expr, ExprId, ExprKind, SuffixKind, Target, Use};
use crate::model::{CONTAINERS, DefKind, Program};
use crate::source::Span;

/// One definition of the module naming another.
#[derive(Clone, Copy)]
struct Mention {
    target: usize,
    span: Span,
    /// Whether it is `name(@r)`, which can only go down into the folded value.
    is_structural: bool,
}

impl Resolver<'_> {
    /// Groups the definitions that name each other. Each group comes after those that it names.
    pub(super) fn order(&mut self, bodies: Vec<Resolved>) -> Vec<Vec<Resolved>> {
        let positions: HashMap<_, _> =
            bodies.iter().map(|it| Target::Def(it.def)).zip(0..).collect();
        let mentions: Vec<_> = bodies.iter().map(|it| mentions(&it.body, &positions)).collect();
        let edges: Vec<Vec<_>> =
            mentions.iter().map(|list| list.iter().map(|it| it.target).collect()).collect();
        let defs: Vec<_> = bodies.iter().map(|it| it.def).collect();
        let mut bodies: Vec<_> = bodies.into_iter().map(Some).collect();
        let mut groups = Vec::new();
        for component in graph::components(&edges) {
            let mut group: Vec<_> = component.iter().filter_map(|&at| bodies[at].take()).collect();
            if let Some(cycle) = forbidden_cycle(&component, &mentions, &edges) {
                let call = |(caller, span): (usize, Span)| {
                    let def = &self.program.defs[defs[caller]];
                    let body = &group[component.partition_point(|&at| at < caller)].body;
                    let is_for_each = is_for_each_element(self.program, body, span);
                    Call {
                        caller: def.origin.name,
                        is_fold: def.kind == DefKind::Fold,
                        is_for_each,
                        span,
                    }
                };
                let calls = cycle.into_iter().map(call).collect();
                self.report(FoldProblem::Cycle(calls));
                group.iter_mut().for_each(|resolved| resolved.body.has_errors = true);
            }
            groups.push(group);
        }
        groups
    }
}

fn mentions(body: &Body, positions: &HashMap<Target, usize>) -> Vec<Mention> {
    let structural = body.named_folds();
    let mention = |(index, used): (usize, &Use)| {
        let target = *positions.get(&used.target)?;
        Some(Mention { target, span: used.span, is_structural: structural.contains(&index) })
    };
    body.uses.iter().enumerate().filter_map(mention).collect()
}

/// Whether the name at `span` is, or lies in, a function that is given to `map` or to another of
/// the library's functions over a container.
fn is_for_each_element(program: &Program, body: &Body, span: Span) -> bool {
    let goes_over_elements = |callee: ExprId| {
        let ExprKind::Use(used) = body.exprs[callee].kind else { return false };
        let Target::Def(def) = body.uses[used].target else { return false };
        let origin = program.defs[def].origin;
        let home = &program.modules[origin.module];
        home.is_standard
            && (origin.name.as_str() == "map" || CONTAINERS.contains(&home.name.as_str()))
    };
    let is_function = |&argument: &ExprId| {
        let Expr { kind, span: whole, .. } = &body.exprs[argument];
        whole.contains(span) && matches!(kind, ExprKind::Use(_) | ExprKind::Lambda(..))
    };
    body.exprs.iter().any(|expr| match &expr.kind {
        ExprKind::Suffixes(callee, suffixes) => {
            matches!(&suffixes[0].kind, SuffixKind::Call(arguments) if arguments.iter().any(is_function))
                && goes_over_elements(*callee)
        }
        _ => false,
    })
}

/// A cycle with an edge that is not structural, if the component has one. Gives each definition on
/// it, and the place where it names the next.
fn forbidden_cycle(
    component: &[usize],
    mentions: &[Vec<Mention>],
    edges: &[Vec<usize>],
) -> Option<Vec<(usize, Span)>> {
    let is_member = |node: &usize| component.binary_search(node).is_ok();
    let (start, first) = component.iter().find_map(|&node| {
        let is_forbidden = |it: &&Mention| !it.is_structural && is_member(&it.target);
        Some((node, *mentions[node].iter().find(is_forbidden)?))
    })?;
    let way_back = graph::path(edges, component, first.target, start)?;
    let steps = way_back.windows(2).filter_map(|step| {
        Some((step[0], mentions[step[0]].iter().find(|it| it.target == step[1])?.span))
    });
    Some(std::iter::once((start, first.span)).chain(steps).collect())
}
