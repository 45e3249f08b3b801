//! Builds the automata for an expression, within the limits and the memory that is left.

use regex_automata::hybrid::dfa::DFA;
use regex_automata::nfa::thompson::{Compiler, Config, NFA, WhichCaptures};
use regex_automata::{MatchKind, hybrid};
use regex_syntax::hir::{Hir, HirKind};

use super::groups::GroupFinder;
use super::limits::{
    LARGEST_AUTOMATON, LONGEST, MOST_PARTS, MOST_RANGES, MOST_STATES_BY_GROUPS, Refusal,
};
use super::simulate::Simulation;
use super::translate::translate;
use crate::heap::{Heap, Share};
use crate::stop::Stop;

/// What the two trees of an expression may take for each byte of its text.
const TREE_BYTES: usize = 512;
/// The most that a named class or a range adds to that, with the other cases of its letters.
const CLASS_BYTES: usize = 32 << 10;
/// What a range takes in a class, with the room to spare around it.
const RANGE_BYTES: usize = 16;
/// The tables that the builder of automata always has.
const BUILDER_BYTES: usize = 512 << 10;
/// Building one automaton may take this share of the memory that is left. It is then copied, and
/// there are two.
const AUTOMATON_IN_ROOM: Share = Share::one_in(6);

/// A lazy DFA forgets its states when they take this many bytes, or this share of the memory limit.
const DFA_BYTES: usize = 1 << 20;
const DFA_IN_BUDGET: Share = Share::one_in(64);

/// So many ranges are handled for a unit of fuel.
const RANGES_PER_UNIT: usize = 8;

/// An expression that is ready to search.
pub(crate) struct Regex {
    pub(super) forward: LazyDfa,
    /// Reads back from a match's end to its start.
    pub(super) backward: LazyDfa,
    pub(super) simulation: Simulation,
    pub(super) group_finder: GroupFinder,
    /// About the most steps that one byte of text can take.
    pub(super) parts: usize,
    /// The names of the groups, which are empty for those that have only a number.
    pub(crate) group_names: Vec<Box<str>>,
    /// The fuel for compiling it.
    pub(crate) cost: usize,
}

/// A deterministic automaton whose states are worked out when they are first needed.
pub(super) struct LazyDfa {
    pub(super) dfa: DFA,
    pub(super) states: hybrid::dfa::Cache,
}

/// Why an expression cannot be used, and the fuel for finding that out.
pub(crate) struct Failure {
    pub(crate) refusal: Refusal,
    pub(crate) cost: usize,
}

impl Regex {
    pub(super) fn compile(pattern: &str, heap: &Heap) -> Result<Result<Self, Failure>, Stop> {
        let size = if pattern.len() > LONGEST { 0 } else { pattern.len() };
        let classes = (pattern[..size].matches(['\\', '-']).count() * CLASS_BYTES)
            .min(MOST_RANGES * RANGE_BYTES);
        heap.require_outside(size * TREE_BYTES + classes + BUILDER_BYTES)?;
        let (tree, ranges) = translate(pattern);
        let cost = size + ranges / RANGES_PER_UNIT;
        let tree = match tree {
            Ok(tree) => tree,
            Err(refusal) => return Ok(Err(Failure { refusal, cost })),
        };
        let room = heap.room().saturating_sub(size * TREE_BYTES + ranges * RANGE_BYTES);
        let allowed = AUTOMATON_IN_ROOM.of(room).min(LARGEST_AUTOMATON);
        let too_large = Failure { refusal: Refusal::TooLarge, cost: cost + MOST_PARTS };
        let parts = parts_in(&tree);
        if parts > MOST_PARTS {
            return Ok(Err(too_large));
        }
        let Some([forward, backward]) = automata(&tree, allowed) else {
            // Whether an expression is refused must not depend on the memory that is left.
            let is_certain = allowed == LARGEST_AUTOMATON;
            return if is_certain { Ok(Err(too_large)) } else { Err(Stop::OutOfMemory) };
        };
        let states = forward.states().len();
        let names = forward.group_info().all_names().skip(1);
        let group_names: Vec<_> = names.map(|(.., name)| name.unwrap_or_default().into()).collect();
        if states * group_names.len() > MOST_STATES_BY_GROUPS {
            return Ok(Err(too_large));
        }
        let capacity = DFA_IN_BUDGET.of(heap.budget()).min(DFA_BYTES);
        Ok(Ok(Self {
            simulation: Simulation::new(forward.clone()),
            group_finder: GroupFinder::new(forward.clone()),
            forward: LazyDfa::new(forward, MatchKind::LeftmostFirst, capacity),
            backward: LazyDfa::new(backward, MatchKind::All, capacity),
            parts,
            group_names,
            cost: cost + states,
        }))
    }

    /// The bytes that it holds.
    pub(super) fn memory(&self) -> usize {
        let dfas = [&self.forward, &self.backward];
        let dfas = dfas.map(|it| it.dfa.get_nfa().memory_usage() + it.memory());
        size_of::<Self>()
            + dfas[0]
            + dfas[1]
            + self.simulation.memory()
            + self.group_finder.memory()
    }

    /// The most bytes that a search can add to that, apart from finding the groups.
    pub(super) fn most_growth(&self) -> usize {
        self.forward.most_growth() + self.backward.most_growth()
    }
}

impl LazyDfa {
    fn new(nfa: NFA, kind: MatchKind, capacity: usize) -> Self {
        // Where it must know whether a character beyond ASCII is a letter, it gives up. Otherwise
        // it never does, however often it has to forget its states.
        let config = DFA::config().match_kind(kind).unicode_word_boundary(true);
        let least = config.get_minimum_cache_capacity(&nfa).expect("it gives up in time");
        let config = config.cache_capacity(capacity.max(least));
        let dfa = DFA::builder().configure(config).build_from_nfa(nfa).expect("it has the room");
        Self { states: dfa.create_cache(), dfa }
    }

    /// It counts the bytes that its vectors use, and they may have as many to spare.
    fn memory(&self) -> usize {
        2 * self.states.memory_usage()
    }

    fn most_growth(&self) -> usize {
        (2 * self.dfa.get_config().get_cache_capacity()).saturating_sub(self.memory())
    }
}

/// The automata that read forward and backward, unless one takes too many bytes.
fn automata(tree: &Hir, allowed: usize) -> Option<[NFA; 2]> {
    let forward = Config::new().nfa_size_limit(Some(allowed));
    let backward = forward.clone().reverse(true).which_captures(WhichCaptures::None);
    let build = |config| Compiler::new().configure(config).build_from_hir(tree).ok();
    Some([build(forward)?, build(backward)?])
}

/// The bytes, classes and operators in an expression once its counted repetitions are written out.
fn parts_in(tree: &Hir) -> usize {
    let inner = tree.kind().subs().iter().map(parts_in).fold(0, usize::saturating_add);
    match tree.kind() {
        HirKind::Literal(literal) => literal.0.len(),
        HirKind::Concat(_) => inner,
        HirKind::Repetition(repetition) => {
            let copies = repetition.max.unwrap_or(repetition.min).max(1) as usize;
            inner.saturating_mul(copies).saturating_add(1)
        }
        _ => inner.saturating_add(1),
    }
}
