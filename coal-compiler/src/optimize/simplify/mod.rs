//! The pass `simplify`: rewrites a function in one go, evaluating what is known and inlining calls
//! on the way. It does most of the optimiser's work, and the other passes mainly bring things into
//! its view.
//!
//! ```text
//! before                                       after
//!
//! function f(x)                                function f(x)
//!     pair = construct(x, 2)                       pair = construct(x, 2)
//!     n = call double(field 1(pair))               y = mul(x, 4)
//!     switch lt(n, 5) | 0 => b1 | _ => b2          return add(y, y)
//!   b1():
//!     return 0
//!   b2():
//!     return add(mul(x, n), mul(x, 4))
//! ```
//!
//! The old blocks are visited in order and copied into a new function, with a table that gives the
//! new atom for each old variable. A statement whose result is known writes nothing, and only adds
//! to the table. Above, the field is 2, and the inlined `double` makes `n` 4. So the switch has one
//! way to go, and the second product is the same as the first. `prune` will drop `pair`.
//!
//! A block that no edge reaches is never copied, and one that a single edge reaches is appended to
//! its predecessor. To inline a call, the callee's blocks are copied in just the same way, with the
//! arguments in its table.

mod branches;
mod operations;

use hashbrown::HashMap;

use super::context::Context;
use super::inlining::Budget;
use super::output::{Edges, Output};
use super::summary::Summary;
use crate::ir::{
    Atom, Atoms, Block, BlockId, Constants, Exit, FuncId, Function, PlaceId, Places, Program, Var,
};

/// Simplifies `draft` as the body of `id`, or else the body that the program has.
pub(super) fn simplify(
    context: &mut Context<'_>,
    id: FuncId,
    draft: Option<&Function>,
    budget: &mut Budget,
) -> Function {
    let Program { functions, constants, places, .. } = context.program;
    let source = draft.unwrap_or(&functions[id.index()]);
    let output = Output::new(source);
    let summaries = &mut context.summaries;
    let repeats = summaries[id.index()].breaks_cycle || source.names(id);
    let mut simplifier = Simplifier {
        functions,
        constants,
        places,
        summaries,
        budget,
        output,
        repeats,
        inlining: vec![id],
    };
    simplifier.copy_body(source, simplifier.output.params(), true, None);
    simplifier.output.finish()
}

struct Simplifier<'a> {
    functions: &'a [Function],
    constants: &'a mut Constants,
    places: &'a mut Places,
    summaries: &'a mut [Summary],
    budget: &'a mut Budget,
    output: Output,
    /// Whether this point is in a loop or a recursive function, so that its calls are likely hot.
    repeats: bool,
    /// The function being simplified, and those being inlined into it.
    inlining: Vec<FuncId>,
}

/// One copy of a function's body, under way.
struct Body<'a> {
    source: &'a Function,
    /// Whether the body's returns leave the output function.
    is_tail: bool,
    /// The place of the call, if the body is being inlined.
    call: Option<PlaceId>,
    /// The last place in the body that was combined with `call`, and the result. Neighbouring
    /// statements mostly have the same place, and can share that.
    last_place: Option<(PlaceId, PlaceId)>,
    /// The atom in the output for each of the body's variables.
    values: Vec<Atom>,
    /// For each of the body's blocks, the edges of the output that wait to go there.
    incoming: Vec<Edges>,
    loops: HashMap<BlockId, Loop>,
    /// The edges that wait to go on after the inlined call.
    returns: Edges,
}

/// A loop whose header has been copied.
struct Loop {
    copy: BlockId,
    /// Which of the header's parameters the copy has.
    kept: Vec<bool>,
}

impl Body<'_> {
    fn bind(&mut self, vars: &[Var], values: Atoms) {
        vars.iter().zip(values).for_each(|(var, value)| self.values[var.index()] = value);
    }
}

impl Simplifier<'_> {
    /// Copies a body to the output, and gives its results. It gives nothing if no path returns, or
    /// if `is_tail`, in which case the body's returns have become returns of the output function.
    fn copy_body(
        &mut self,
        source: &Function,
        args: Atoms,
        is_tail: bool,
        call: Option<PlaceId>,
    ) -> Option<Atoms> {
        let mut body = Body {
            source,
            is_tail,
            call,
            last_place: None,
            values: vec![Atom::UNIT; source.var_count as usize],
            incoming: source.blocks.iter().map(|_| Edges::new()).collect(),
            loops: HashMap::new(),
            returns: Edges::new(),
        };
        body.incoming[0].push(self.output.leave(args));
        let headers = loop_headers(source);
        let (is_repeated, mut loop_end) = (self.repeats, None);
        for id in source.block_ids() {
            let header = headers.get(&id);
            let varies = header.map(|header| &header.varies[..]);
            loop_end = loop_end.max(header.map(|header| header.last_back_edge));
            let returns = matches!(source.blocks[id].exit, Exit::Return(_));
            self.repeats = is_repeated || Some(id) <= loop_end && !returns;
            let edges = std::mem::take(&mut body.incoming[id.index()]);
            let Some(values) = self.output.merge(edges, varies) else { continue };
            if varies.is_some() {
                let first_param = self.output.current_params().first().copied();
                let is_param =
                    |value: &Atom| first_param.is_some() && value.as_var() >= first_param;
                let kept = values.iter().map(is_param).collect();
                body.loops.insert(id, Loop { copy: self.output.current(), kept });
            }
            body.bind(&source.blocks[id].params, values);
            self.copy_block(&mut body, &source.blocks[id]);
        }
        self.repeats = is_repeated;
        self.output.merge(body.returns, None)
    }

    fn copy_block(&mut self, body: &mut Body<'_>, block: &Block) -> Option<()> {
        let ends_in_tail_call = body.is_tail && block.returned_stmt().is_some();
        for (index, stmt) in block.stmts.iter().enumerate() {
            let is_tail = ends_in_tail_call && index + 1 == block.stmts.len();
            let args = self.values(body, &stmt.args);
            let place = self.place(body, stmt.place);
            let results = self.operation(stmt.op, args, place, is_tail)?;
            body.bind(&stmt.results, results);
        }
        let operands = self.values(body, block.exit.operands());
        match &block.exit {
            Exit::Return(_) => self.copy_return(body, operands),
            Exit::Jump(target, _) => self.copy_jump(body, *target, operands),
            Exit::Switch { cases, default, .. } => {
                self.copy_switch(body, operands[0], cases, *default)
            }
            Exit::Match { family, arms, default, .. } => {
                self.copy_match(body, operands[0], *family, arms, *default);
            }
            Exit::Unreachable => {}
        }
        Some(())
    }

    fn copy_return(&mut self, body: &mut Body<'_>, results: Atoms) {
        if body.is_tail {
            self.output.exit(Exit::Return(results));
        } else {
            body.returns.push(self.output.leave(results));
        }
    }

    fn copy_jump(&mut self, body: &mut Body<'_>, target: BlockId, args: Atoms) {
        let block = &body.source.blocks[target];
        if let Some(entered) = body.loops.get(&target) {
            let kept =
                args.into_iter().zip(&entered.kept).filter_map(|(arg, &kept)| kept.then_some(arg));
            self.output.exit(Exit::Jump(entered.copy, kept.collect()));
        } else if let (Exit::Return(results), []) = (&block.exit, &block.stmts[..]) {
            // Returning at once keeps a call before the jump a tail call.
            body.bind(&block.params, args);
            let results = self.values(body, results);
            self.copy_return(body, results);
        } else {
            body.incoming[target.index()].push(self.output.leave(args));
        }
    }

    fn place(&mut self, body: &mut Body<'_>, own: PlaceId) -> PlaceId {
        match (body.call, body.last_place) {
            (None, _) => own,
            (_, Some((last, moved))) if last == own => moved,
            (Some(call), _) => body.last_place.insert((own, self.places.inlined(own, call))).1,
        }
    }

    fn values(&self, body: &Body<'_>, operands: &[Atom]) -> Atoms {
        let value = |&operand: &Atom| match operand {
            Atom::Var(var) => self.output.refine(body.values[var.index()]),
            constant => constant,
        };
        operands.iter().map(value).collect()
    }
}

struct Header {
    /// Whether some back edge changes each parameter.
    varies: Vec<bool>,
    last_back_edge: BlockId,
}

fn loop_headers(function: &Function) -> HashMap<BlockId, Header> {
    let mut headers = HashMap::new();
    for id in function.block_ids() {
        if let Exit::Jump(header, args) = &function.blocks[id].exit
            && *header <= id
        {
            let known = headers
                .entry(*header)
                .or_insert_with(|| Header { varies: vec![false; args.len()], last_back_edge: id });
            known.last_back_edge = id;
            let params = &function.blocks[*header].params;
            for ((varies, &arg), &param) in known.varies.iter_mut().zip(args).zip(params) {
                *varies |= arg != param.into();
            }
        }
    }
    headers
}
