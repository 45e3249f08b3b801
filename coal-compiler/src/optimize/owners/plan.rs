//! Decides where one function must share its arrays.

use hashbrown::HashSet;

use super::liveness::Liveness;
use super::roles::{Roles, Use};
use super::rows::{self, Slot};
use crate::ir::{BlockId, FuncId, Function, Op, Program, Var};
use crate::optimize::definitions::Definitions;

/// Wherever a row may be taken, each borrowed row is looked at. A function with more than this
/// shares its rows as it reads them instead, so that the pass takes linear time.
const MOST_BORROWED: usize = 256;

/// What is shared just before the statement at a position, or the exit if that is past the last.
pub(super) struct Site {
    pub(super) block: BlockId,
    pub(super) position: usize,
    pub(super) sharing: Sharing,
}

pub(super) enum Sharing {
    /// The operand with this number.
    Operand(usize),
    /// That operand, if the array that it was read from is shared.
    Row(usize, Var),
    /// A borrowed row that is used later.
    Bystander(Var),
}

pub(super) fn sites(program: &Program, id: FuncId, roles: &Roles) -> Vec<Site> {
    let function = &program.functions[id];
    let mut is_borrowed = rows::borrowed(function, |var| roles.is_changed(id, var));
    let mut borrowed: Vec<_> =
        (0..is_borrowed.len()).filter(|&index| is_borrowed[index]).map(Var::new).collect();
    if borrowed.is_empty() && !roles.has_changed(id) {
        return Vec::new();
    }
    let (definitions, mut sites) = (Definitions::of(function), Vec::new());
    let is_followed = |var: Var| is_borrowed[var.index()] || roles.is_changed(id, var);
    let liveness = Liveness::of(function, is_followed);
    if borrowed.len() > MOST_BORROWED || !liveness.is_exact() {
        is_borrowed.fill(false);
        sites.extend(borrowed.drain(..).filter_map(|row| {
            let (block, position) = definitions.position(row.into())?;
            Some(Site { block, position: position + 1, sharing: Sharing::Bystander(row) })
        }));
    }
    let is_followed = |var: Var| is_borrowed[var.index()] || roles.is_changed(id, var);
    let planner = Planner { id, function, roles, definitions, liveness, is_borrowed: &is_borrowed };
    for block in function.block_ids() {
        let stmts = &function.blocks[block].stmts;
        let mut used_later = HashSet::new();
        for position in (0..=stmts.len()).rev() {
            let mut uses = roles.uses(program, id, &function.blocks[block], position, is_followed);
            // Those that may take it come last, and so count the others here as further uses.
            uses.sort_by_key(|&(_, _, how)| matches!(how, Use::HandOn | Use::Change));
            let is_call = stmts.get(position).is_some_and(|stmt| matches!(stmt.op, Op::Call(_)));
            let mut may_take = is_call && uses.iter().any(|&(_, _, how)| how == Use::Change);
            let mut taken = Vec::new();
            for (operand, var, how) in uses {
                let is_last = used_later.insert(var) && !planner.liveness.outlives(var, block);
                let sharing = planner.sharing((block, position), operand, var, how, is_last);
                if let Some(Sharing::Row(..)) = sharing {
                    taken.push(var);
                    may_take = true;
                }
                sites.extend(sharing.map(|sharing| Site { block, position, sharing }));
            }
            if may_take {
                // Two rows that are taken at once may be one and the same.
                let others = borrowed.iter().filter(|&&row| taken != [row]);
                let in_use =
                    others.filter(|&&row| planner.is_in_use(row, (block, position), &used_later));
                sites.extend(in_use.map(|&row| Site {
                    block,
                    position,
                    sharing: Sharing::Bystander(row),
                }));
            }
        }
    }
    sites
}

struct Planner<'a> {
    id: FuncId,
    function: &'a Function,
    roles: &'a Roles,
    definitions: Definitions,
    liveness: Liveness,
    is_borrowed: &'a [bool],
}

impl Planner<'_> {
    /// How an operand is shared, if it is. `is_last` says that nothing else uses it from here on.
    fn sharing(
        &self,
        at: (BlockId, usize),
        operand: usize,
        var: Var,
        how: Use,
        is_last: bool,
    ) -> Option<Sharing> {
        let is_needed = match how {
            Use::Read => false,
            // The parameter that gets it borrows it too.
            Use::Rename if self.is_borrowed[var.index()] => false,
            _ if self.is_borrowed[var.index()] => {
                let holder = self.holder_to_take_from(var, at).filter(|_| is_last);
                return Some(
                    holder.map_or(Sharing::Operand(operand), |it| Sharing::Row(operand, it)),
                );
            }
            _ if self.roles.is_foreign(self.id, var) => how == Use::Change,
            Use::Rename | Use::HandOn | Use::Change => !is_last,
        };
        is_needed.then_some(Sharing::Operand(operand))
    }

    fn holder_to_take_from(&self, row: Var, at: (BlockId, usize)) -> Option<Var> {
        let Self { id, function, roles, definitions, liveness, .. } = self;
        let slot = Slot::of(row, function, definitions)?;
        let is_own = roles.is_changed(*id, slot.holder) && !roles.is_foreign(*id, slot.holder);
        (is_own && slot.is_only_overwritten(at, function, definitions, liveness))
            .then_some(slot.holder)
    }

    /// Whether a variable is there before a position, and is used at it or later.
    fn is_in_use(
        &self,
        var: Var,
        (block, position): (BlockId, usize),
        later: &HashSet<Var>,
    ) -> bool {
        let comes_later = |(home, at)| home == block && at >= position;
        (later.contains(&var) || self.liveness.outlives(var, block))
            && !self.definitions.position(var.into()).is_some_and(comes_later)
    }
}
