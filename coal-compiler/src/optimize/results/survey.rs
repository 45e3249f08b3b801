//! Chooses the webs that are to hold their values in parts.
//!
//! Such a web saves an allocation wherever a new block flows in. It costs one wherever its value is
//! used whole, as when it is stored in a list, and it costs reads wherever a block from elsewhere
//! flows in. So a web is chosen if it saves in a hotter place than any where it has to allocate: a
//! search may thread its state through a million calls, and `main` print it once.

use std::cell::OnceCell;

use hashbrown::{HashMap, HashSet};
use smallvec::SmallVec;

use super::heat::Heat;
use super::layout::{Layout, Layouts};
use super::webs::Webs;
use crate::ir::{
    Atom, BlockId, Constant, Exit, Family, FuncId, Function, Op, PRODUCT_TAG, Program, Stmt, Var,
};
use crate::optimize::arms::Arms;
use crate::optimize::definitions::Definitions;
use crate::optimize::split::MOST_FIELDS;

/// A type with more constructors stays whole.
const MOST_CONSTRUCTORS: u32 = 16;
/// No list of parameters or results grows longer than this.
const LONGEST_LIST: usize = 32;

/// What is known of one web. Each heat is that of the hottest such place.
#[derive(Default)]
struct Web {
    /// The number of fields for each tag that has been seen.
    counts: SmallVec<[Option<u32>; 4]>,
    family: Option<Family>,
    /// The numbers of fields in the reads that do not show which constructor they read from.
    untagged_reads: SmallVec<[u32; 2]>,
    /// Where a block flows in that is made for nothing else.
    saves: Option<u32>,
    /// Where a value flows in whose constructor is not in view.
    takes_apart: Option<u32>,
    /// Where the value is used whole.
    builds: Option<u32>,
    /// Some variable is looked into and not used whole.
    has_reader: bool,
    /// It has a parameter of a function or a loop, so that one value may reach many uses.
    is_carried: bool,
    /// A tail call leads into it, or out of it, and would be a tail call no more.
    has_tail_call_in: bool,
    has_tail_call_out: bool,
    must_stay_whole: bool,
}

impl Web {
    fn add_constructor(&mut self, tag: u32, count: u32) {
        if tag >= MOST_CONSTRUCTORS {
            self.must_stay_whole = true;
            return;
        }
        self.counts.resize(self.counts.len().max(tag as usize + 1), None);
        self.must_stay_whole |= *self.counts[tag as usize].get_or_insert(count) != count;
    }

    fn pays(&self) -> bool {
        // A fresh result that one caller stores costs the same as before, and the others gain.
        let only_moves_allocation =
            self.builds == self.saves && !self.is_carried && self.takes_apart.is_none();
        self.has_reader
            && self.saves.is_some()
            && self.takes_apart <= self.saves
            && (self.builds < self.saves || only_moves_allocation)
    }

    /// A chain of tail calls that passes a web again and again must both enter and leave it. If it
    /// cannot do both, it takes at most one more frame for the web.
    fn keeps_stack_bounded(&self) -> bool {
        !(self.has_tail_call_in && self.has_tail_call_out)
    }

    fn layout(&self) -> Option<Layout> {
        let mut counts: SmallVec<_> = self.counts.iter().map(|count| count.unwrap_or(0)).collect();
        let blocks = counts.iter().filter(|&&count| count > 0).count() as u32;
        if let Some(family) = self.family {
            let constructors = (family.atoms + family.blocks) as usize;
            // A value from elsewhere may have any constructor, so the fields of each must be known.
            if counts.len() > constructors
                || constructors > MOST_CONSTRUCTORS as usize
                || self.takes_apart.is_some() && blocks != family.blocks
            {
                return None;
            }
            counts.resize(constructors, 0);
        } else if counts.len() > 1 || !self.untagged_reads.is_empty() {
            return None;
        }
        let layout = Layout { counts };
        let is_clear = self.untagged_reads.iter().all(|&it| layout.only_tag_with(it).is_some());
        (is_clear && layout.width() <= MOST_FIELDS).then_some(layout)
    }
}

pub(super) fn choose(program: &Program, functions: &[FuncId], webs: &Webs, heat: &Heat) -> Layouts {
    let mut found = HashMap::new();
    for &id in functions {
        let function = &program.functions[id];
        let mut survey = Survey {
            program,
            webs,
            found: &mut found,
            id,
            function,
            definitions: OnceCell::new(),
            arms: OnceCell::new(),
            heat: 0,
            read: Vec::new(),
            used_whole: HashSet::new(),
            new_blocks: Vec::new(),
        };
        for block in function.block_ids() {
            survey.heat = heat.at(id, block);
            survey.visit(block);
        }
        survey.finish();
    }
    let is_chosen = |web: &Web| !web.must_stay_whole && web.keeps_stack_bounded() && web.pays();
    let chosen = found.into_iter().filter(|(_, web)| is_chosen(web));
    let mut layouts: Layouts = chosen.filter_map(|(at, web)| Some((at, web.layout()?))).collect();
    if !layouts.is_empty() {
        functions.iter().for_each(|&id| limit_lists(program, id, webs, &mut layouts));
    }
    layouts
}

/// Gives up the webs that would make one of a function's lists too long.
fn limit_lists(program: &Program, id: FuncId, webs: &Webs, layouts: &mut Layouts) {
    let own = webs.nodes.of(id);
    let mut limit = |nodes: &mut dyn ExactSizeIterator<Item = usize>| {
        let mut room = LONGEST_LIST.saturating_sub(nodes.len());
        for web in nodes.filter_map(|node| webs.of_node(node)) {
            match room.checked_sub(layouts.get(&web).map_or(0, |layout| layout.width() - 1)) {
                Some(left) => room = left,
                None => _ = layouts.remove(&web),
            }
        }
    };
    limit(&mut own.results());
    for block in &program.functions[id].blocks {
        limit(&mut block.params.iter().map(|&param| own.variable(param)));
    }
}

/// The survey of one function.
struct Survey<'a> {
    program: &'a Program,
    webs: &'a Webs,
    found: &'a mut HashMap<usize, Web>,
    id: FuncId,
    function: &'a Function,
    definitions: OnceCell<Definitions>,
    arms: OnceCell<Arms>,
    /// The heat of the present block.
    heat: u32,
    /// The carriers that are looked into, with their webs.
    read: Vec<(Var, usize)>,
    /// The carriers and the new blocks that are used whole.
    used_whole: HashSet<Var>,
    /// The new blocks that flow into a web, with the web and the heat.
    new_blocks: Vec<(Var, usize, u32)>,
}

impl Survey<'_> {
    fn visit(&mut self, id: BlockId) {
        let Self { program, webs, function, .. } = *self;
        let block = &function.blocks[id];
        for stmt in &block.stmts {
            if let Op::Field { count, product, .. } = stmt.op {
                self.read_field(id, stmt.args[0], count, product);
                continue;
            }
            for (operand, &arg) in stmt.args.iter().enumerate() {
                let receiver = webs.receiver(program, self.id, stmt, operand);
                self.flow(arg, receiver, matches!(stmt.op, Op::Call(_)));
            }
            match stmt.op {
                Op::Call(callee) => self.take_results(callee, stmt),
                Op::Construct(_) => stmt.args.iter().for_each(|&field| self.store(field)),
                _ => {}
            }
        }
        if let Exit::Match { value, family, arms, .. } = &block.exit {
            if let Some(web) = self.look_into(*value) {
                web.must_stay_whole |= *web.family.get_or_insert(*family) != *family;
                arms.iter().for_each(|arm| web.add_constructor(arm.tag, arm.fields));
            }
            return;
        }
        let is_back_edge = matches!(block.exit, Exit::Jump(target, _) if target <= id);
        for (operand, &atom) in block.exit.operands().iter().enumerate() {
            self.flow(atom, webs.exit_receiver(program, self.id, block, operand), is_back_edge);
        }
        if let Some(call) = block.stmts.last().filter(|_| block.makes_tail_call()) {
            self.tail_call(call);
        }
    }

    fn finish(mut self) {
        for (var, web) in std::mem::take(&mut self.read) {
            let is_only_read = !self.used_whole.contains(&var);
            self.web(web).has_reader |= is_only_read;
        }
        for (var, web, heat) in std::mem::take(&mut self.new_blocks) {
            let is_shared = self.used_whole.contains(&var);
            let web = self.web(web);
            let place = if is_shared { &mut web.takes_apart } else { &mut web.saves };
            *place = Some(heat).max(*place);
        }
    }

    fn web(&mut self, number: usize) -> &mut Web {
        self.found.entry(number).or_default()
    }

    fn look_into(&mut self, atom: Atom) -> Option<&mut Web> {
        let web = self.webs.of_atom(self.id, atom)?;
        self.read.push((atom.as_var()?, web));
        Some(self.web(web))
    }

    fn read_field(&mut self, block: BlockId, atom: Atom, count: u32, product: bool) {
        let Some(var) = self.look_into(atom).and(atom.as_var()) else { return };
        let arms = || self.arms.get_or_init(|| Arms::of(self.function));
        let tag = if product { Some(PRODUCT_TAG) } else { arms().tag_in(block, var) };
        let Some(web) = self.webs.of_atom(self.id, atom).map(|web| self.web(web)) else { return };
        match tag {
            Some(tag) => web.add_constructor(tag, count),
            None if web.untagged_reads.contains(&count) => {}
            None => web.untagged_reads.push(count),
        }
        if product {
            let family = Family { atoms: 0, blocks: 1 };
            web.must_stay_whole |= *web.family.get_or_insert(family) != family;
        }
    }

    /// Notes an operand, which goes to the node `receiver` or else is used whole.
    fn flow(&mut self, atom: Atom, receiver: Option<usize>, is_carried: bool) {
        let from = self.webs.of_atom(self.id, atom);
        let Some(to) = receiver.and_then(|node| self.webs.of_node(node)) else {
            let Atom::Var(var) = atom else { return };
            if let Some(from) = from {
                let heat = Some(self.heat);
                let is_unsure = self.webs.may_be_absent(self.webs.nodes.of(self.id).variable(var));
                let web = self.web(from);
                web.builds = web.builds.max(heat);
                web.must_stay_whole |= is_unsure;
            }
            if from.is_some() || self.constructor(atom).is_some() {
                self.used_whole.insert(var);
            }
            return;
        };
        self.web(to).is_carried |= is_carried;
        if from.is_some() {
            return;
        }
        match (atom, self.constructor(atom)) {
            (Atom::Int(tag), _) => self.web(to).add_constructor(tag as u32, 0),
            (_, Some((tag, count))) => {
                self.web(to).add_constructor(tag, count);
                self.new_blocks.extend(atom.as_var().map(|var| (var, to, self.heat)));
            }
            (Atom::Const(id), None) => {
                self.web(to).must_stay_whole |= self.program.constants[id] != Constant::Absent;
            }
            (Atom::Var(var), None) => {
                self.take_apart(self.webs.nodes.of(self.id).variable(var), to)
            }
        }
    }

    fn take_apart(&mut self, source: usize, web: usize) {
        let (heat, is_unsure) = (Some(self.heat), self.webs.may_be_absent(source));
        let web = self.web(web);
        web.takes_apart = web.takes_apart.max(heat);
        web.must_stay_whole |= is_unsure;
    }

    fn take_results(&mut self, callee: FuncId, call: &Stmt) {
        for (from, &result) in self.webs.nodes.of(callee).results().zip(&call.results) {
            if let Some(web) = self.webs.of_atom(self.id, result.into())
                && self.webs.of_node(from).is_none()
            {
                self.take_apart(from, web);
            }
        }
    }

    /// A function that puts a value of its own result's web into a block is building a list or a
    /// tree. That is for `holes`.
    fn store(&mut self, field: Atom) {
        if let Some(web) = self.webs.of_atom(self.id, field)
            && self.webs.nodes.of(self.id).results().any(|it| self.webs.of_node(it) == Some(web))
        {
            self.web(web).must_stay_whole = true;
        }
    }

    fn tail_call(&mut self, call: &Stmt) {
        let webs = self.webs;
        for (position, own) in webs.nodes.of(self.id).results().enumerate() {
            let theirs = match call.op {
                Op::Call(callee) => webs.of_node(webs.nodes.of(callee).results().start + position),
                _ => None,
            };
            match (webs.of_node(own), theirs) {
                (Some(own), None) => self.web(own).has_tail_call_out = true,
                (None, Some(theirs)) => self.web(theirs).has_tail_call_in = true,
                _ => {}
            }
        }
    }

    /// The tag and the number of fields of a block that is in plain view.
    fn constructor(&self, atom: Atom) -> Option<(u32, u32)> {
        let definitions = self.definitions.get_or_init(|| Definitions::of(self.function));
        match definitions.built(self.function, &self.program.constants, atom)? {
            (Op::Construct(tag), fields) => Some((tag, fields.len() as u32)),
            _ => None,
        }
    }
}
