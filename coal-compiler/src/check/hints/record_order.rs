//! A derived order on a record whose fields are not declared alphabetically.
//!
//! A record's type does not remember how it was written, so a derived order goes by the labels:
//! `{ year, month, day }` is compared by `day` first. The order may be asked for from afar:
//!
//! ```text
//! sort(entries)                    needs Ordered<Entry>
//!   type Entry = Entry(Date, …)    derived, so it needs Ordered<Date>
//!     type alias Date = { … }      derived, on a record that is not alphabetical
//! ```
//!
//! The constraints of all uses make one graph, in which each leads to those that its instance needs.
//! A search backwards from the records then tells for every use whether it reaches one. So each
//! constraint is looked at once, however many uses share it.
//!
//! A record is let pass if its type is written nowhere, or is also written alphabetically. A module
//! gets one hint for each record, at its first such use.

use hashbrown::HashMap;
use hashbrown::hash_map::Entry;

use super::problem::Problem;
use crate::model::tree::{Body, Target, Use};
use crate::model::{Constraint, DefId, Evidence, ModuleId, Program, Traces, Ty, Type, TypeId, Tys};
use crate::source::Span;
use crate::syntax::Symbol;
use crate::syntax::ast::{self, DefinitionKind, TypeKind};

/// A closed record type as the source has it.
#[derive(Debug)]
pub(crate) struct WrittenRecord {
    labels: Vec<Symbol>,
    span: Span,
    place: Place,
}

/// What a record type is written in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Place {
    Alias,
    DataType,
    Annotation,
}

impl WrittenRecord {
    /// Those of a module that have several fields.
    pub(crate) fn all_in(module: &ast::Module) -> Vec<Self> {
        let place = |span: Span| {
            let around = module.definitions.partition_point(|it| it.span.end < span.end);
            match module.definitions.get(around).map(|it| &it.kind) {
                Some(DefinitionKind::Alias { .. }) => Place::Alias,
                Some(DefinitionKind::Data { .. } | DefinitionKind::Cotype { .. }) => {
                    Place::DataType
                }
                _ => Place::Annotation,
            }
        };
        let record = |ty: &ast::Type| match &ty.kind {
            TypeKind::Record { fields, rest: None } if fields.len() > 1 => {
                let labels = fields.iter().map(|field| field.label.symbol).collect();
                Some(Self { labels, span: ty.span, place: place(ty.span) })
            }
            _ => None,
        };
        module.arena.types.iter().filter_map(record).collect()
    }

    /// Of several with the same labels, the lowest speaks for all: a declaration before an
    /// annotation, and then one that is alphabetical.
    fn rank(&self) -> (bool, bool) {
        (self.place == Place::Annotation, !self.labels.is_sorted())
    }
}

/// The records that are not alphabetical, by their sorted labels.
type Suspects<'r> = HashMap<Vec<Symbol>, &'r WrittenRecord>;

pub(super) fn check<'r>(
    program: &mut Program,
    defs: &[DefId],
    records: impl Iterator<Item = (ModuleId, &'r [WrittenRecord])>,
    problems: &mut Vec<Problem>,
) {
    let suspects = suspects(program, records);
    if suspects.is_empty() {
        return;
    }
    let (mut graph, mut starts) = (Graph::default(), Vec::new());
    for &def in defs {
        let body = program.checked_body(def);
        for used in &body.uses {
            let needs = needs_of(program, &body, used).into_iter();
            starts.extend(needs.map(|constraint| (used.span, graph.node(constraint))));
        }
    }
    let reached = graph.search(program, &suspects);
    let mut found: Vec<_> =
        starts.into_iter().filter_map(|(span, node)| Some((span, reached[node]?))).collect();
    found.sort_by_key(|(span, record)| (span.file, record.span, span.start));
    found.dedup_by_key(|(span, record)| (span.file, record.span));
    problems.extend(found.into_iter().map(|(span, record)| Problem::RecordOrder {
        span,
        labels: record.labels.clone(),
        record: record.span,
    }));
}

fn suspects<'r>(
    program: &Program,
    records: impl Iterator<Item = (ModuleId, &'r [WrittenRecord])>,
) -> Suspects<'r> {
    let mut suspects = Suspects::new();
    for (module, records) in records {
        // How a package orders the insides of its own types is its own affair.
        let is_own = program.modules[module].package.is_none();
        for record in records.iter().filter(|it| is_own || it.place == Place::Alias) {
            let mut labels = record.labels.clone();
            labels.sort_unstable();
            let best = suspects.entry(labels).or_insert(record);
            if record.rank() < best.rank() {
                *best = record;
            }
        }
    }
    suspects.retain(|_, record| !record.labels.is_sorted());
    suspects
}

/// The constraints that a use must meet, unless its types are sure to hold no record.
fn needs_of(program: &mut Program, body: &Body, used: &Use) -> Vec<Constraint> {
    let Program { types, defs, .. } = program;
    let is_leaf = |&ty: &Ty| match *types.get(ty) {
        Type::Named(id, _) => id.index() < TypeId::LIST.index(),
        Type::Param(_) => true,
        _ => false,
    };
    if used.type_args.iter().all(is_leaf) {
        return Vec::new();
    }
    let (context, first) = match used.target {
        Target::Def(def) => (&defs[def].context, 0),
        Target::Local(local) => match body.locals[local].binding {
            Some(id) => (&body.bindings[id].context, body.bindings[id].params.start),
            None => return Vec::new(),
        },
    };
    if context.is_empty() {
        return Vec::new();
    }
    let args: Tys = used.type_args.iter().map(|&arg| types.substitute(arg, &[])).collect();
    let at_args = |constraint: Constraint| Constraint {
        ty: types.replace_params(Traces::PARAM, constraint.ty, first, &args),
        ..constraint
    };
    context.iter().map(|need| need.constraint).map(at_args).collect()
}

#[derive(Default)]
struct Graph {
    constraints: Vec<Constraint>,
    nodes: HashMap<Constraint, usize>,
    /// For each node, those whose instances need it.
    users: Vec<Vec<usize>>,
}

impl Graph {
    fn node(&mut self, constraint: Constraint) -> usize {
        match self.nodes.entry(constraint) {
            Entry::Occupied(known) => *known.get(),
            Entry::Vacant(new) => {
                self.constraints.push(constraint);
                self.users.push(Vec::new());
                *new.insert(self.users.len() - 1)
            }
        }
    }

    /// For each node, one of the suspects whose derived order it needs. This adds only constraints
    /// that the solver has been through, so it ends.
    fn search<'r>(
        &mut self,
        program: &mut Program,
        suspects: &Suspects<'r>,
    ) -> Vec<Option<&'r WrittenRecord>> {
        let mut reached = Vec::new();
        while let Some(&constraint) = self.constraints.get(reached.len()) {
            let (premises, is_derived) = premises(program, constraint);
            for premise in premises {
                let node = self.node(premise);
                self.users[node].push(reached.len());
            }
            reached.push(match &program.types[constraint.ty] {
                Type::Record(fields, _) if is_derived => {
                    suspects.get(&Vec::from_iter(fields.iter().map(|field| field.0))).copied()
                }
                _ => None,
            });
        }
        let mut pending: Vec<_> = (0..reached.len()).filter(|&it| reached[it].is_some()).collect();
        while let Some(node) = pending.pop() {
            for &user in &self.users[node] {
                if reached[user].is_none() {
                    reached[user] = reached[node];
                    pending.push(user);
                }
            }
        }
        reached
    }
}

/// What the instance for a constraint needs in turn, and whether it is a derived order.
fn premises(program: &mut Program, constraint: Constraint) -> (Vec<Constraint>, bool) {
    // One that waits for its types is in the context of its definition, and comes up again there.
    let waits = match program.types[constraint.ty] {
        Type::Param(_) | Type::Apply(..) | Type::Record(_, Some(_)) => true,
        _ => program.types.has(constraint.ty, Traces::PARAM) && program.may_match_later(constraint),
    };
    match program.evidence(constraint).ok().filter(|_| !waits) {
        Some(Evidence::Declared(id, args)) => {
            let Program { types, instances, .. } = program;
            let context = instances[id].context.iter();
            (context.map(|need| need.constraint.substitute(types, &args)).collect(), false)
        }
        Some(Evidence::Derived) if constraint.trait_id == program.known.ordered => {
            let parts = program.derived_parts(constraint.ty).into_iter();
            (parts.map(|ty| Constraint { ty, ..constraint }).collect(), true)
        }
        _ => (Vec::new(), false),
    }
}
