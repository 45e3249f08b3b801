//! Evaluates what reads an array before what changes it, where the program cannot tell.
//!
//! ```text
//! go(Array.set(i, x, table), sum + total(table))
//! ```
//!
//! From left to right, `total` would read an older version, and `table` could not change in place.
//! So among the arguments of a call and the parts of a tuple or record, those that give an array
//! wait for a later one that gives none, if both mention one variable that holds an array.
//!
//! This needs types, and so it is done here and not by the optimiser. Only a trace, a hole or a
//! host's pure function could show the order. A program with any of those is lowered as it is written.

use hashbrown::{HashMap, HashSet};

use super::Lowerer;
use super::elements::is_array;
use crate::ir::{Atom, Atoms};
use crate::model::tree::{Body, ExprId, ExprKind, LocalId, Target};
use crate::model::{Program, Ty, Type, TypeId};
use crate::stack::guarded;

/// What is known for the whole program. By default nothing is reordered.
#[derive(Debug, Default)]
pub(crate) struct ReadsFirst {
    is_on: bool,
    pub(crate) has_reordered: bool,
    types: HashMap<Ty, bool>,
    data_types: HashMap<TypeId, bool>,
}

/// Where a body mentions the variables that hold arrays, in the order of the text.
pub(super) struct ArrayMentions(Vec<(u32, LocalId)>);

impl ReadsFirst {
    pub(crate) fn new(program: &Program) -> Self {
        let is_on = (0..program.data_types.len()).any(|id| is_array(program, TypeId::new(id)));
        Self { is_on, ..Self::default() }
    }

    pub(super) fn mentions(&mut self, program: &Program, body: &Body) -> ArrayMentions {
        let mut mentions = Vec::new();
        for used in if self.is_on { &body.uses[..] } else { &[] } {
            if let Target::Local(local) = used.target
                && self.holds_array(program, body.locals[local].ty)
            {
                mentions.push((used.span.start, local));
            }
        }
        mentions.sort_unstable_by_key(|mention| mention.0);
        ArrayMentions(mentions)
    }

    fn holds_array(&mut self, program: &Program, ty: Ty) -> bool {
        if let Some(&known) = self.types.get(&ty) {
            return known;
        }
        let layer = program.types.get(ty);
        let holds = guarded(|| match layer {
            Type::Function(..) => false,
            Type::Named(id, _) if self.has_array_field(program, *id) => true,
            _ => layer.parts().into_iter().any(|part| self.holds_array(program, part)),
        });
        self.types.insert(ty, holds);
        holds
    }

    fn has_array_field(&mut self, program: &Program, id: TypeId) -> bool {
        // Where the type mentions itself, that adds nothing.
        if let Err(known) = self.data_types.try_insert(id, false) {
            return *known.entry.get();
        }
        let mut fields = program.data_types[id].members.iter().flat_map(|member| &*member.fields);
        let has = is_array(program, id) || fields.any(|&field| self.holds_array(program, field));
        self.data_types.insert(id, has);
        has
    }
}

impl Lowerer<'_> {
    /// The values of expressions that stand side by side.
    pub(super) fn values(&mut self, exprs: &[ExprId]) -> Atoms {
        let waits = self.waiting(exprs);
        let mut values: Atoms = smallvec::smallvec![Atom::UNIT; exprs.len()];
        for (position, &expr) in exprs.iter().enumerate() {
            if waits.binary_search(&position).is_err() {
                values[position] = self.value(expr);
            }
        }
        for position in waits {
            values[position] = self.value(exprs[position]);
        }
        values
    }

    /// The positions of the expressions that wait for the others, in ascending order.
    fn waiting(&mut self, exprs: &[ExprId]) -> Vec<usize> {
        let mentions = &self.array_mentions.0;
        let mut waits = Vec::new();
        if mentions.is_empty() || exprs.len() < 2 {
            return waits;
        }
        let mut read_later = HashSet::new();
        for (position, &id) in exprs.iter().enumerate().rev() {
            let expr = &self.body.exprs[id];
            // These do no work where they stand.
            if matches!(expr.kind, ExprKind::Use(_) | ExprKind::Lambda(..) | ExprKind::Clauses(_)) {
                continue;
            }
            let first = mentions.partition_point(|mention| mention.0 < expr.span.start);
            let inside = mentions[first..].iter().take_while(|mention| mention.0 < expr.span.end);
            let mut locals = inside.map(|mention| mention.1);
            if !self.shared.reads_first.holds_array(self.program, expr.ty) {
                read_later.extend(locals);
            } else if locals.any(|local| read_later.contains(&local)) {
                waits.push(position);
            }
        }
        self.shared.reads_first.has_reordered |= !waits.is_empty();
        waits.reverse();
        waits
    }
}
