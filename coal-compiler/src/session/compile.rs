//! Takes a checked program the rest of the way: through the optimiser and the emitter.

use coal_bytecode::Module as Bytecode;

use super::Session;
use crate::diagnostic::Diagnostic;
use crate::loader::Loader;
use crate::optimize::{PassDump, Requests};
use crate::options::{Emit, Options};
use crate::source::Sources;
use crate::{emit, ir, optimize};

/// What [`compile`] gives.
#[derive(Debug)]
#[non_exhaustive]
pub struct Compilation {
    /// The files that the diagnostics point into.
    pub sources: Sources,
    /// The errors, or if there are none the warnings.
    pub diagnostics: Vec<Diagnostic>,
    /// The bytecode, unless the program is rejected or only checked.
    pub module: Option<Bytecode>,
    /// The text that [`Options::emit`] asks for, unless the program is rejected.
    pub listing: Option<String>,
    /// What the passes in [`Options::dump_passes`] changed, in the order in which they did.
    pub dumps: Vec<PassDump>,
}

impl Compilation {
    /// Whether the program is rejected.
    pub fn has_errors(&self) -> bool {
        self.diagnostics.iter().any(Diagnostic::is_error)
    }
}

/// Compiles the program that has these modules and all that they import.
///
/// ```
/// use coal_compiler::{Memory, Options, compile};
///
/// let text = "module Main { import IO(println)  fun main() = println(6 * 7) }";
/// let compilation = compile(&Memory::default().with("Main", text), &["Main"], &Options::default());
/// assert!(compilation.module.is_some());
/// ```
pub fn compile(loader: &dyn Loader, modules: &[impl AsRef<str>], options: &Options) -> Compilation {
    let mut session = Session { is_single_use: true, ..Session::default() };
    let diagnostics = session.check(loader, modules, options);
    let sources = session.sources().clone();
    let mut result =
        Compilation { sources, diagnostics, module: None, listing: None, dumps: Vec::new() };
    if !result.has_errors() && options.emit == Some(Emit::Types) {
        result.listing = Some(session.list_types());
    }
    if !result.has_errors() && !options.check_only {
        let graph = session.flow_graph(options);
        // The optimiser can reuse the memory of the trees.
        drop(session);
        match graph {
            Ok(mut graph) => {
                result.dumps = run_optimizer(&mut graph, options);
                let core = (options.emit == Some(Emit::Core)).then(|| graph.to_string());
                let module = emit::emit(graph, options.verify_passes);
                let asm =
                    (options.emit == Some(Emit::Asm)).then(|| coal_bytecode::disassemble(&module));
                (result.listing, result.module) = (result.listing.or(core).or(asm), Some(module));
            }
            Err(diagnostic) => (result.diagnostics, result.listing) = (vec![diagnostic], None),
        }
    }
    if result.has_errors() {
        result.diagnostics.retain(Diagnostic::is_error);
    }
    result
}

fn run_optimizer(graph: &mut ir::Program, options: &Options) -> Vec<PassDump> {
    let verify = options.verify_passes;
    if verify {
        ir::assert_valid(graph, "specialisation");
    }
    let requests = Requests { skipped: &options.skip_passes, dumped: &options.dump_passes, verify };
    if options.optimize { optimize::optimize(graph, requests) } else { Vec::new() }
}

impl Session {
    /// The bytecode of the program as it was last checked.
    ///
    /// # Errors
    /// If that check rejected it, if it has no fit entry point, or if it exceeds a limit.
    pub fn generate(&mut self, options: &Options) -> Result<Bytecode, Diagnostic> {
        self.generate_with_dumps(options).map(|(module, _)| module)
    }

    /// As [`Session::generate`], with what the passes in [`Options::dump_passes`] changed.
    ///
    /// # Errors
    /// Those of [`Session::generate`].
    pub fn generate_with_dumps(
        &mut self,
        options: &Options,
    ) -> Result<(Bytecode, Vec<PassDump>), Diagnostic> {
        let mut graph = self.flow_graph(options)?;
        let dumps = run_optimizer(&mut graph, options);
        Ok((emit::emit(graph, options.verify_passes), dumps))
    }
}
