//! Translates a unit of bytecode to Cranelift's form, in one pass over its blocks.
//!
//! Cranelift's own optimiser would take longer than it saves, so the little that pays is done
//! here, by following a [`State`] along each path: checks that earlier ones imply are left out,
//! and allocations share a check of the limit.
//!
//! Values that outlive a call are kept in slots that this module lays out, and are loaded again
//! when they are next used. That tells the collector where the pointers are, and it keeps the
//! stores off the paths that make no call.

mod arrays;
mod barrier;
mod boxes;
mod calls;
mod cases;
mod changes;
mod characters;
mod control;
mod divide;
mod hoist;
mod idioms;
mod integers;
mod numbers;
mod objects;
mod paths;
mod primitives;
mod routines;
mod select;
mod speculation;
mod state;
mod strings;
mod values;

use std::cell::Cell;

use coal_bytecode::{Flow, Function, Instruction, Kind, Module, Primitive};
use cranelift_codegen::cursor::{Cursor, FuncCursor};
use cranelift_codegen::ir::{self, StackSlotData, StackSlotKind};
use hashbrown::{HashMap, HashSet};

pub(super) use calls::FAILED_CHECK;
use calls::{BOXED, Position};
use cases::Match;
use control::{Head, WrongGuess};
pub(super) use objects::word;
use paths::Path;
pub(super) use speculation::{Bets, Snapshot};
use speculation::{Source, Speculation, Wish};
use state::{Fact, State};

use super::convention::{MOST_LIVE, Request, Shared, Slots, Unit};
use super::flow::{Block, BlockId, Graph, Locals, Summary};
use crate::heap::{Header, Heap, ObjectShape, WORD};
use crate::stop::Stop;
use crate::value::{Value, Word};

/// A unit with more instructions than this is left to the interpreter.
const MOST_INSTRUCTIONS: usize = 20_000;

/// So is one that needs more of Cranelift's instructions and arguments of jumps than this.
const LARGEST_TRANSLATION: usize = 60_000;

/// After this many translations of a unit, wishes are no reason for another. Each carries them out
/// of one more loop.
const WISHING_ATTEMPTS: usize = 3;

/// After this many, nothing is guessed about loops any more, so that the next is the last.
const GUESSING_ATTEMPTS: usize = 7;

/// What code may refer to. All of it stays where it is for the whole run.
#[derive(Clone, Copy)]
pub(super) struct Environment<'m, 'a> {
    pub(super) module: &'m Module,
    pub(super) heap: &'a Heap,
    pub(super) constants: &'a [Value],
    pub(super) shared: &'a Shared,
    /// Where values are passed for which there is no register.
    pub(super) buffer: &'a [Cell<Word>],
    /// For each count of arguments from 1, the address that applies a closure of each function.
    pub(super) adapters: &'a [Box<[Cell<usize>]>],
    pub(super) is_metered: bool,
}

/// What is known at a call or a check. Cranelift carries the index of this along as the
/// instruction's source location, which is how it is found again for an address in the code.
pub(super) struct Mark {
    /// The instruction, unless that is a tail call and so leaves no frame in a call stack.
    pub(super) pc: Option<u32>,
    /// The slots that hold values which may move.
    pub(super) roots: Slots,
    /// For a check, what its failure means.
    pub(super) stop: Option<Stop>,
}

/// A way out of a loop that is compiled on its own.
pub(super) struct LoopExit {
    /// Where the interpreter goes on. The loop returns this number.
    pub(super) pc: u32,
    /// The locals whose values are in the transfer buffer.
    pub(super) locals: Vec<u32>,
}

/// What goes with a unit's code.
#[derive(Default)]
pub(super) struct Translation {
    /// What the code calls. The index of an external name is an index into this.
    pub(super) requests: Vec<Request>,
    pub(super) marks: Vec<Mark>,
    /// For a loop, the locals that it expects in the transfer buffer.
    pub(super) inputs: Vec<u32>,
    pub(super) exits: Vec<LoopExit>,
    /// The resumptions that the code may call.
    pub(super) snapshots: Vec<(Unit, Snapshot)>,
}

/// Translates a routine: a unit that is no part of any function.
pub(super) fn routine(
    environment: Environment,
    unit: Unit,
    target: &mut ir::Function,
) -> Translation {
    let params = match unit {
        Unit::Surplus { given, .. } | Unit::Partial { given, .. } => 1 + usize::from(given),
        // Three words, and the primitive's index.
        Unit::Primitive => 4,
        Unit::Change(_) | Unit::Aside(_) => 0,
        _ => 1,
    };
    let mut translator = Translator::new(environment, target, &BOXED[..params], &BOXED[..1]);
    if params == 0 {
        translator.cursor.func.signature = calls::preserving_signature(0);
    }
    match unit {
        Unit::Surplus { wanted, given } => translator.surplus_routine(wanted.into(), given.into()),
        Unit::Partial { held, given } => translator.partial_routine(held.into(), given.into()),
        Unit::Primitive => translator.primitive_routine(),
        Unit::Aside(primitive) => translator.aside_routine(primitive),
        Unit::Change(primitive) => translator.change_routine(primitive),
        _ => translator.force_routine(),
    }
    translator.output
}

/// Translates a function, a loop or a resumption. Only the first two can be too large.
pub(super) fn code(
    environment: Environment,
    graph: &Graph,
    unit: Unit,
    bets: &Bets,
    target: &mut ir::Function,
) -> Option<Translation> {
    let mut body = Body::new(graph, unit);
    let Function { params, results, .. } = graph.function;
    let (size, first) = (graph.size(unit.head()), graph.block_at(body.start));
    let is_small = size <= MOST_INSTRUCTIONS && body.live(first).len() <= MOST_LIVE;
    let is_fit = match unit {
        Unit::Resumption { .. } => true,
        // A head that leaves the function at once is no loop.
        Unit::Loop { .. } => is_small && graph.code(first).last()?.flow() != Flow::Leave,
        _ => is_small && params.len() <= MOST_LIVE,
    };
    if !is_fit {
        return None;
    }
    let params = if let Unit::Function(_) = unit { &params[..] } else { &[] };
    let results = if unit.head().is_some() { &[Kind::I32] } else { &results[..] };
    for attempt in 0.. {
        target.clear();
        let mut translator = Translator::new(environment, target, params, results);
        translator.speculation = Speculation::new(unit, size, bets);
        match unit {
            Unit::Function(_) => translator.enter_function(&body),
            Unit::Loop { .. } => translator.enter_loop(&body, first),
            _ => {
                translator.must_succeed = true;
                translator.restore(&bets.snapshots[&unit]);
            }
        }
        let wrong_guesses = translator.body(&mut body)?;
        let has_wishes = attempt < WISHING_ATTEMPTS && body.grant(translator.speculation.wishes);
        if wrong_guesses.is_empty() && !has_wishes {
            return Some(translator.output);
        }
        body.wrong_guesses.extend(wrong_guesses);
        body.guesses_nothing = attempt >= GUESSING_ATTEMPTS;
    }
    None
}

/// The blocks of a unit, and the progress through them.
struct Body<'a> {
    graph: &'a Graph<'a>,
    /// The instruction at which the unit starts. That of a resumption may be inside a block.
    start: u32,
    /// Those that are translated whole, in ascending order.
    blocks: Vec<BlockId>,
    /// The locals that the blocks use. A loop leaves the others in the interpreter's frame.
    mentioned: Locals,
    /// The paths that wait to be joined to a block.
    arrivals: HashMap<BlockId, Vec<Path>>,
    heads: Vec<(BlockId, Head)>,
    /// For each block, how many of the loops in `heads` it is part of.
    loop_depths: HashMap<BlockId, u32>,
    wrong_guesses: HashSet<WrongGuess>,
    guesses_nothing: bool,
    /// What earlier attempts have wished.
    wishes: HashMap<Source, Fact>,
}

impl<'a> Body<'a> {
    fn new(graph: &'a Graph<'a>, unit: Unit) -> Self {
        let mut start = unit.head().unwrap_or(0);
        let mut blocks = match unit.head().map(|pc| graph.block_at(pc)) {
            Some(head) => {
                let body = graph.loop_body(head);
                graph.reachable(&[head], |id| body.binary_search(&id).is_ok())
            }
            None => graph.reachable(&[0], |_| true),
        };
        // A resumption gives back the same locals as the loop that it stands in for.
        let mentioned = Summary::of(graph, &blocks).mentioned;
        if let Unit::Resumption { pc, .. } = unit {
            let (id, block) = (graph.block_at(pc), &graph.blocks[graph.block_at(pc)]);
            let firsts = if block.start == pc { &[id] } else { &block.successors[..] };
            (start, blocks) = (pc, graph.reachable(firsts, |id| blocks.binary_search(&id).is_ok()));
        }
        Self {
            graph,
            start,
            blocks,
            mentioned,
            arrivals: HashMap::new(),
            heads: Vec::new(),
            loop_depths: HashMap::new(),
            wrong_guesses: HashSet::new(),
            guesses_nothing: false,
            wishes: HashMap::new(),
        }
    }

    /// Keeps the strongest wish for each source, and tells whether any is new.
    fn grant(&mut self, wishes: Vec<Wish>) -> bool {
        let mut has_new = false;
        for (source, fact) in wishes {
            let granted = self.wishes.entry(source).or_insert(Fact::Unknown);
            if fact != *granted && fact.implies(*granted) {
                (*granted, has_new) = (fact, true);
            }
        }
        has_new
    }

    fn loop_depth(&self, pc: u32) -> u32 {
        self.loop_depths.get(&self.graph.block_at(pc)).copied().unwrap_or(0)
    }

    fn live(&self, id: BlockId) -> Vec<u32> {
        self.graph.live(id).iter().filter(|&local| self.mentioned.contains(local)).collect()
    }

    fn kind(&self, local: u32) -> Kind {
        self.graph.function.local_kind(local).expect("the code is verified")
    }
}

struct Translator<'a> {
    environment: Environment<'a, 'a>,
    cursor: FuncCursor<'a>,
    /// The slots, as one piece of the frame.
    frame: ir::StackSlot,
    results: &'a [Kind],
    /// No other engine can stand in for this unit, so it may be of any size and has no traps.
    must_succeed: bool,
    speculation: Speculation<'a>,
    state: State,
    pc: u32,
    identities: u32,
    /// The arguments of jumps and the entries of tables, which take time like instructions.
    extras: usize,
    imports: HashMap<Request, ir::FuncRef>,
    /// For each block that a conditional jump of the bytecode leads to, that branch.
    forks: HashMap<ir::Block, ir::Inst>,
    /// The bare number that each of these small integers was made from.
    untagged: HashMap<ir::Value, ir::Value>,
    /// Likewise, each before its tag was added.
    scaled: HashMap<ir::Value, ir::Value>,
    output: Translation,
}

impl<'a> Translator<'a> {
    /// Starts a unit, with its arguments on the stack.
    fn new(
        environment: Environment<'a, 'a>,
        target: &'a mut ir::Function,
        params: &[Kind],
        results: &'a [Kind],
    ) -> Self {
        target.signature = calls::signature(params, results);
        let slots = StackSlotData::new(StackSlotKind::ExplicitSlot, 0, WORD.ilog2() as u8);
        let mut this = Self {
            environment,
            frame: target.create_sized_stack_slot(slots),
            cursor: FuncCursor::new(target),
            results,
            must_succeed: false,
            speculation: Speculation::default(),
            state: State::default(),
            pc: 0,
            identities: 0,
            extras: 0,
            imports: HashMap::new(),
            forks: HashMap::new(),
            untagged: HashMap::new(),
            scaled: HashMap::new(),
            output: Translation::default(),
        };
        let entry = this.new_block();
        this.cursor.goto_bottom(entry);
        let ir::function::FunctionStencil { signature, dfg, .. } = &mut this.cursor.func.stencil;
        let parameter = |param: &ir::AbiParam| dfg.append_block_param(entry, param.value_type);
        let in_registers: Vec<_> = signature.params.iter().map(parameter).collect();
        this.receive(params, &in_registers);
        this
    }

    fn enter_function(&mut self, body: &Body) {
        let params = body.graph.function.params.len() as u32;
        self.state.locals.extend(0..params);
        self.state.retain_locals(|local| body.graph.live(0).contains(local));
        for local in body.live(0).into_iter().filter(|&local| local >= params) {
            match body.kind(local) {
                Kind::Any => self.push_value(Value::ZERO),
                kind => self.push_number(kind, 0),
            }
            self.state.set(local);
        }
        self.spend_fuel();
    }

    /// Gives the guesses that turned out wrong, unless the unit is too large.
    fn body(&mut self, body: &mut Body) -> Option<Vec<WrongGuess>> {
        let first = body.graph.block_at(body.start);
        if body.graph.blocks[first].start == body.start {
            self.go_to(body, body.start);
        } else {
            self.block_from(body, first, body.start)?;
        }
        for id in body.blocks.clone() {
            self.pc = body.graph.blocks[id].start;
            self.arrive(body, id);
            self.block_from(body, id, self.pc)?;
        }
        let wrong_guesses = self.close_loops(body);
        (!self.is_too_large()).then_some(wrong_guesses)
    }

    /// Translates a block's instructions from one of them on.
    fn block_from(&mut self, body: &mut Body, id: BlockId, first: u32) -> Option<()> {
        let (Block { start, end, .. }, code) = (&body.graph.blocks[id], body.graph.code(id));
        let ending = Match::ending(code, *end, &body.graph.function.tables);
        let instructions = (*start..).zip(code).zip(body.graph.deaths(id));
        for ((pc, &instruction), dies) in instructions.skip((first - start) as usize) {
            if self.is_too_large() {
                return None;
            }
            self.pc = pc;
            if let Some(ending) = ending.as_ref().filter(|ending| ending.pc == pc) {
                self.match_tag(body, ending);
                return Some(());
            }
            self.instruction(body, instruction, dies);
        }
        if code.last().is_some_and(|last| last.flow() == Flow::Next) {
            self.go_to(body, *end);
        }
        (!self.is_too_large()).then_some(())
    }

    fn is_too_large(&self) -> bool {
        let size = self.cursor.func.dfg.num_insts() + self.extras;
        self.state.operands.len() > MOST_LIVE || size > LARGEST_TRANSLATION && !self.must_succeed
    }

    /// `dies` says that the local of a `get` or a `set` is dead afterwards.
    fn instruction(&mut self, body: &mut Body, instruction: Instruction, dies: bool) {
        use Instruction as I;
        let (module, function) = (self.environment.module, body.graph.function);
        let captures = |index: u32| module.functions[index as usize].captures as usize;
        let position =
            if instruction.flow() == Flow::Leave { Position::Tail } else { Position::Inner };
        match instruction {
            I::Get(local) => self.state.get(local, dies),
            I::Set(local) if !dies => self.state.set(local),
            I::Set(_) | I::Drop => self.state.discard(1),
            I::ConstI32(number) => self.push_number(Kind::I32, number.into()),
            I::ConstI64(number) => self.push_number(Kind::I64, number),
            I::ConstF32(bits) => self.push_number(Kind::F32, bits.into()),
            I::ConstF64(bits) => self.push_number(Kind::F64, bits as i64),
            I::Const(index) => self.push_value(self.environment.constants[index as usize]),
            I::Hole => self.push_value(Value::HOLE),
            I::Make(tag, count) => {
                let header = Header::labelled(ObjectShape::Block, count as usize, tag);
                self.construct(header, count as usize, Fact::Block(count));
            }
            I::Closure(index) => {
                let header = Header::labelled(ObjectShape::Closure, captures(index), index);
                self.construct(header, captures(index), Fact::Shaped(ObjectShape::Closure));
            }
            I::Thunk(index) => {
                let header = Header::labelled(ObjectShape::Thunk, captures(index).max(1), index);
                self.construct(header, captures(index), Fact::Object);
            }
            I::Field(index, count) => self.field(index, count),
            I::Fill(index, count) => self.fill(index, count),
            I::Force => self.force(),
            I::Global(index) => self.global(index),
            I::Call(index) | I::TailCall(index) => {
                let callee = &module.functions[index as usize];
                self.call(Unit::Function(index), &callee.params, &callee.results, position);
            }
            I::Apply(count) | I::TailApply(count) => self.apply(count as usize, position),
            I::Host(index) => self.call_host(index, module.imports[index as usize].params.len()),
            I::Return => self.return_results(&function.results),
            I::Jump(target) => self.go_to(body, target),
            I::JumpIf(target) => self.branch_if(body, target, self.pc + 1),
            I::JumpUnless(target) => self.branch_if(body, self.pc + 1, target),
            I::Switch(table) => {
                let index = self.pop();
                self.choose(index, &function.tables[table as usize], |this, to| {
                    this.go_to(body, to)
                });
            }
            I::Primitive(primitive @ Primitive::ArrayHas) => {
                self.foresee_array(body, 1);
                self.primitive(primitive);
            }
            I::Primitive(primitive) => self.primitive(primitive),
            _ => self.fault(Stop::Unreachable),
        }
    }
}
