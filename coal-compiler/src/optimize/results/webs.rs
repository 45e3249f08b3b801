//! Finds the webs: the sets of parameters and results that flow into one another.
//!
//! A *carrier* is a variable that only gets a value from elsewhere: a parameter, or the result of a
//! call. Each result of a function is one too. Carriers that are joined by a jump, a call or a
//! return are in one web, and all other values are sources that feed a web or uses that drain it.
//!
//! The graph has no types, and a polymorphic function may get a pair from one caller and a number
//! from the next. So a web crosses a call only where the callee's side is *proven* to hold blocks of
//! one type, because the callee builds such a block or looks into one, itself or through its own
//! callees:
//!
//! ```text
//! function swap(pair)                     function twice(f, x)
//!     a, b = fields of pair                   return apply(f, apply(f, x))
//!     return construct(b, a)
//! ```
//!
//! The parameter and the result of `swap` are proven. `x` is not, so a pair that is passed for it
//! leaves its web there.

use crate::ir::{Atom, Block, Constant, Exit, FlowEdge, FuncId, Nodes, Op, Program, Stmt, spread};
use crate::optimize::definitions::Definitions;

/// The link of a node that is not a carrier.
const NO_CARRIER: u32 = u32::MAX;

pub(super) struct Webs {
    pub(super) nodes: Nodes,
    /// Union-find: each carrier links to another of its web, and the root links to itself.
    links: Vec<u32>,
    /// For each root, whether a new block flows into its web. No other web has anything to gain.
    is_candidate: Vec<bool>,
    may_be_absent: Vec<bool>,
}

/// What the functions show of their carriers, before it is put together.
#[derive(Default)]
struct Evidence {
    /// Those that are looked into.
    read: Vec<usize>,
    /// Those that get a block from their own function.
    get_own_block: Vec<usize>,
    get_new_block: Vec<usize>,
    get_absent: Vec<usize>,
    /// How values go from one to another: by a jump or a return, through a `present`, into a call,
    /// and out of one.
    exits: Vec<FlowEdge>,
    guards: Vec<FlowEdge>,
    arguments: Vec<FlowEdge>,
    results: Vec<FlowEdge>,
}

impl Webs {
    /// `is_called` says which functions have only direct calls.
    pub(super) fn of(program: &Program, functions: &[FuncId], is_called: &[bool]) -> Self {
        let nodes = Nodes::new(program, functions);
        let mut webs = Self {
            links: vec![NO_CARRIER; nodes.count()],
            is_candidate: vec![false; nodes.count()],
            may_be_absent: vec![false; nodes.count()],
            nodes,
        };
        let mut evidence = Evidence::default();
        for &id in functions {
            webs.add_carriers(program, id, is_called[id.index()]);
            webs.add_flows(program, id, &mut evidence);
        }
        webs.find_absent(&evidence);
        webs.drop_idle_params(program, functions, &evidence);
        webs.join_all(evidence);
        webs
    }

    pub(super) fn has_candidates(&self) -> bool {
        self.is_candidate.contains(&true)
    }

    /// The number of a node's web, if that is a candidate.
    pub(super) fn of_node(&self, node: usize) -> Option<usize> {
        Some(self.links[node] as usize).filter(|&root| self.is_candidate.get(root) == Some(&true))
    }

    pub(super) fn of_atom(&self, function: FuncId, atom: Atom) -> Option<usize> {
        self.of_node(self.nodes.of(function).variable(atom.as_var()?))
    }

    /// Whether a node is a field of a constructor that an earlier run has taken apart, and no test
    /// has yet shown that the value has that constructor.
    pub(super) fn may_be_absent(&self, node: usize) -> bool {
        self.may_be_absent[node]
    }

    /// The node that gets a statement's operand, if the statement only hands that on.
    pub(super) fn receiver(
        &self,
        program: &Program,
        id: FuncId,
        stmt: &Stmt,
        operand: usize,
    ) -> Option<usize> {
        match stmt.op {
            Op::Call(callee) => {
                Some(self.nodes.of(callee).variable(program.functions[callee].params()[operand]))
            }
            Op::Present => Some(self.nodes.of(id).variable(stmt.results[0])),
            _ => None,
        }
    }

    /// The same for an operand of a block's exit.
    pub(super) fn exit_receiver(
        &self,
        program: &Program,
        id: FuncId,
        block: &Block,
        operand: usize,
    ) -> Option<usize> {
        let own = self.nodes.of(id);
        match block.exit {
            Exit::Jump(target, _) => {
                Some(own.variable(program.functions[id].blocks[target].params[operand]))
            }
            Exit::Return(_) => Some(own.results().start + operand),
            _ => None,
        }
    }

    fn add_carriers(&mut self, program: &Program, id: FuncId, is_called: bool) {
        let (function, own) = (&program.functions[id], self.nodes.of(id));
        let params = function.blocks[usize::from(!is_called)..].iter().flat_map(|it| &it.params);
        let handing_on = function.stmts().filter(|it| matches!(it.op, Op::Call(_) | Op::Present));
        let variables = params.chain(handing_on.flat_map(|stmt| &stmt.results));
        for node in
            variables.map(|&var| own.variable(var)).chain(own.results().filter(|_| is_called))
        {
            self.links[node] = node as u32;
        }
    }

    fn add_flows(&mut self, program: &Program, id: FuncId, evidence: &mut Evidence) {
        let (function, own) = (&program.functions[id], self.nodes.of(id));
        let definitions = Definitions::of(function);
        let carrier = |webs: &Self, atom: Atom| {
            Some(own.variable(atom.as_var()?)).filter(|&node| webs.is_carrier(node))
        };
        // Notes a value that is no carrier, and says whether it is a block.
        let add_source = |evidence: &mut Evidence, atom: Atom, to: usize| {
            if matches!(atom, Atom::Const(id) if program.constants[id] == Constant::Absent) {
                evidence.get_absent.push(to);
            }
            let built = definitions.built(function, &program.constants, atom);
            let is_block = matches!(built, Some((Op::Construct(_), _)));
            evidence.get_new_block.extend((is_block && atom.as_var().is_some()).then_some(to));
            is_block
        };
        for block in &function.blocks {
            for stmt in &block.stmts {
                match stmt.op {
                    Op::Field { .. } => evidence.read.extend(carrier(self, stmt.args[0])),
                    Op::Present => {
                        let to = own.variable(stmt.results[0]);
                        match carrier(self, stmt.args[0]) {
                            Some(from) => evidence.guards.push((from as u32, to as u32)),
                            None => self.links[to] = NO_CARRIER,
                        }
                    }
                    Op::Call(callee) => {
                        let (theirs, params) =
                            (self.nodes.of(callee), program.functions[callee].params());
                        for (&arg, &param) in stmt.args.iter().zip(params) {
                            let to = theirs.variable(param);
                            match carrier(self, arg) {
                                Some(from) => evidence.arguments.push((from as u32, to as u32)),
                                None => _ = add_source(evidence, arg, to),
                            }
                        }
                        for (from, &result) in theirs.results().zip(&stmt.results) {
                            evidence.results.push((from as u32, own.variable(result) as u32));
                        }
                    }
                    _ => {}
                }
            }
            if let Exit::Match { value, .. } = block.exit {
                evidence.read.extend(carrier(self, value));
            }
            for (operand, &atom) in block.exit.operands().iter().enumerate() {
                let receiver = self.exit_receiver(program, id, block, operand);
                let Some(to) = receiver.filter(|&to| self.is_carrier(to)) else { break };
                if let Some(from) = carrier(self, atom) {
                    evidence.exits.push((from as u32, to as u32));
                } else if add_source(evidence, atom, to) {
                    evidence.get_own_block.push(to);
                }
            }
        }
    }

    fn find_absent(&mut self, evidence: &Evidence) {
        let Evidence { get_absent, exits, arguments, results, .. } = evidence;
        if !get_absent.is_empty() {
            get_absent.iter().for_each(|&node| self.may_be_absent[node] = true);
            spread_mark([&exits[..], arguments, results].concat(), &mut self.may_be_absent);
        }
    }

    /// Leaves out each parameter whose value is neither looked into nor returned. It has nothing to
    /// gain, and it may even hold another type at each turn of a loop, if `copies` made it of what a
    /// closure captured.
    fn drop_idle_params(&mut self, program: &Program, functions: &[FuncId], evidence: &Evidence) {
        let backward = |edges: &[&[FlowEdge]]| {
            edges.iter().copied().flatten().map(|&(from, to)| (to, from)).collect()
        };
        let Evidence { read, exits, guards, arguments, .. } = evidence;
        let mut is_needed = vec![false; self.links.len()];
        read.iter().for_each(|&node| is_needed[node] = true);
        spread_mark(backward(&[exits, guards, arguments]), &mut is_needed);
        functions.iter().for_each(|&id| is_needed[self.nodes.of(id).results()].fill(true));
        spread_mark(backward(&[exits, guards]), &mut is_needed);
        for &id in functions {
            let params = program.functions[id].blocks.iter().flat_map(|block| &block.params);
            for node in params.map(|&param| self.nodes.of(id).variable(param)) {
                if !is_needed[node] {
                    self.links[node] = NO_CARRIER;
                }
            }
        }
    }

    /// Joins the carriers within each function, which have one type at any one call. Then spreads
    /// proof from callees to callers, and joins the two sides of each call that has it.
    fn join_all(&mut self, evidence: Evidence) {
        for (from, to) in evidence.exits.into_iter().chain(evidence.guards) {
            if let (Some(from), Some(to)) = (self.root(from as usize), self.root(to as usize)) {
                self.links[from] = to as u32;
            }
        }
        let mut is_proven = vec![false; self.links.len()];
        let proven = evidence.read.into_iter().chain(evidence.get_own_block);
        proven.filter_map(|node| self.root(node)).for_each(|root| is_proven[root] = true);
        let arguments = evidence.arguments.into_iter().map(|(caller, callee)| (callee, caller));
        let roots = |(callee, caller): FlowEdge| {
            Some((self.root(callee as usize)? as u32, self.root(caller as usize)? as u32))
        };
        let crossings: Vec<_> = arguments.chain(evidence.results).filter_map(roots).collect();
        spread_mark(crossings.clone(), &mut is_proven);
        for (callee, caller) in crossings.into_iter().filter(|edge| is_proven[edge.0 as usize]) {
            if let (Some(from), Some(to)) = (self.root(callee as usize), self.root(caller as usize))
            {
                self.links[from] = to as u32;
            }
        }
        for node in 0..self.links.len() {
            self.links[node] = self.root(node).map_or(NO_CARRIER, |root| root as u32);
        }
        for node in evidence.get_new_block {
            if let Some(root) = self.root(node) {
                self.is_candidate[root] = is_proven[root];
            }
        }
    }

    fn is_carrier(&self, node: usize) -> bool {
        self.links[node] != NO_CARRIER
    }

    fn root(&mut self, mut node: usize) -> Option<usize> {
        while self.is_carrier(node) && self.links[node] as usize != node {
            self.links[node] = self.links[self.links[node] as usize];
            node = self.links[node] as usize;
        }
        self.is_carrier(node).then_some(node)
    }
}

fn spread_mark(edges: Vec<FlowEdge>, marks: &mut [bool]) {
    spread(edges, |from, to| marks[from] && !std::mem::replace(&mut marks[to], true));
}
