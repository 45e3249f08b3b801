//! Looks at what each pass did: validates the function that it left, and dumps it on request.

use std::fmt::{self, Display, Formatter};

use super::passes::{Pass, Walk};
use crate::ir::{FuncId, Function, Program, assert_valid, validate_function};

/// What someone who is debugging the optimiser has asked for.
#[derive(Clone, Copy)]
pub(crate) struct Requests<'a> {
    pub(crate) skipped: &'a [Pass],
    pub(crate) dumped: &'a [Pass],
    pub(crate) verify: bool,
}

/// One change that a pass made to one function. It prints as `--dump-pass` shows it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct PassDump {
    /// The pass that made the change.
    pub pass: Pass,
    /// The function, as the flow graph's text names it: `Main.main#3`.
    pub function: String,
    /// The function's flow graph before the pass, unless the pass made the function.
    pub before: Option<String>,
    /// Its flow graph after the pass.
    pub after: String,
}

impl PassDump {
    fn new(
        pass: Pass,
        program: &Program,
        id: FuncId,
        before: Option<&Function>,
        after: &Function,
    ) -> Self {
        let before = before.map(|before| program.function_text(id, before));
        Self { pass, function: program.label(id), before, after: program.function_text(id, after) }
    }
}

impl Display for PassDump {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        let Self { pass, function, before, after } = self;
        match before {
            Some(before) => {
                writeln!(out, "=== {function} before {pass}\n{before}")?;
                writeln!(out, "=== {function} after {pass}\n{after}")
            }
            None => writeln!(out, "=== {function} made by {pass}\n{after}"),
        }
    }
}

pub(super) struct Inspector<'a> {
    requests: Requests<'a>,
    walk: Walk,
    dumps: &'a mut Vec<PassDump>,
    /// The last copy that was made. Most passes change nothing, so it often serves the next too.
    spare: Option<Function>,
}

impl<'a> Inspector<'a> {
    pub(super) fn new(requests: Requests<'a>, walk: Walk, dumps: &'a mut Vec<PassDump>) -> Self {
        Self { requests, walk, dumps, spare: None }
    }

    /// Whether a pass's work will be looked at, so that a copy from before it is worth making.
    pub(super) fn watches(&self, pass: Pass) -> bool {
        self.requests.verify || self.requests.dumped.contains(&pass)
    }

    pub(super) fn copy_of(&mut self, function: &Function) -> Function {
        self.spare.take().filter(|spare| spare == function).unwrap_or_else(|| function.clone())
    }

    /// Takes back what [`Self::copy_of`] gave.
    pub(super) fn keep(&mut self, copy: Function) {
        self.spare = Some(copy);
    }

    /// Looks at the body that a pass has left for the function `id`.
    ///
    /// # Panics
    /// If passes are being verified and the body is broken, which is a bug in that pass.
    pub(super) fn inspect(
        &mut self,
        pass: Pass,
        program: &Program,
        id: FuncId,
        before: Option<&Function>,
        after: &Function,
    ) {
        if self.watches(pass) && before != Some(after) {
            self.verify(pass, program, id, before, after);
            self.dump(pass, program, id, before, after);
        }
    }

    /// Looks at a function that a pass has added to the program.
    pub(super) fn inspect_new(&mut self, pass: Pass, program: &Program, id: FuncId) {
        self.inspect(pass, program, id, None, &program.functions[id]);
    }

    /// Looks at these functions after a pass over the whole program. One that the pass left alone
    /// is validated too, since a function that it calls may have lost a parameter.
    pub(super) fn inspect_all(
        &mut self,
        pass: Pass,
        program: &Program,
        functions: &[FuncId],
        before: &[Function],
    ) {
        for &id in functions {
            let (before, after) = (before.get(id.index()), &program.functions[id]);
            self.verify(pass, program, id, before, after);
            self.dump(pass, program, id, before, after);
        }
    }

    /// Validates what no single function shows: the entry point, and constants within constants.
    pub(super) fn end_walk(&self, program: &Program) {
        if self.requests.verify {
            let stage = match self.walk {
                Walk::First => "the optimiser's first walk",
                Walk::Second => "the optimiser's second walk",
            };
            assert_valid(program, stage);
        }
    }

    fn verify(
        &self,
        pass: Pass,
        program: &Program,
        id: FuncId,
        before: Option<&Function>,
        after: &Function,
    ) {
        if !self.requests.verify {
            return;
        }
        let problem = match validate_function(program, id, after) {
            Err(problem) => problem,
            Ok(()) if self.walk == Walk::First && after.has_loop() => {
                "it has a loop, which the passes of the first walk do not expect".into()
            }
            Ok(()) => return,
        };
        let dump = PassDump::new(pass, program, id, before, after);
        panic!("the pass `{pass}` broke {}: {problem}\n\n{dump}", dump.function);
    }

    fn dump(
        &mut self,
        pass: Pass,
        program: &Program,
        id: FuncId,
        before: Option<&Function>,
        after: &Function,
    ) {
        if self.requests.dumped.contains(&pass) {
            let dump = PassDump::new(pass, program, id, before, after);
            if dump.before.as_ref() != Some(&dump.after) {
                self.dumps.push(dump);
            }
        }
    }
}
