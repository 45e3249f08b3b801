//! Compiles and runs source in this process, by the road that `coalc` and `coalvm` take.
//!
//! The flow graph is validated after each pass, and Cranelift verifies its input, whatever the
//! options say. Both are off by default in a release build, which is how the tests usually run.

use coal_bytecode::Module;
use coal_compiler::{Diagnostic, Loader, Memory, Sources};
use coal_vm::{Ending, Outcome, Program, System, Vm};

/// What the compiler made of a program.
pub struct Build {
    /// The errors and warnings, as `coalc` prints them.
    pub messages: String,
    /// The bytecode, once encoded, decoded and verified; `None` if there were errors.
    pub program: Option<Program>,
}

/// What a run printed, and how it ended.
pub struct Run {
    /// The standard output.
    pub output: String,
    /// The standard error.
    pub errors: String,
    /// The ending and the statistics.
    pub outcome: Outcome,
}

/// A whole module as it is, or else definitions wrapped in a `Main` that has `IO` as a namespace.
pub fn in_main(source: &str) -> String {
    if source.lines().any(|line| line.starts_with("module ")) {
        source.into()
    } else {
        format!("module Main {{\nimport namespace IO\n{source}\n}}\n")
    }
}

/// Compiles the module `root` and what it imports.
///
/// # Panics
///
/// If a pass breaks the flow graph, if the bytecode does not come back the same from its encoding,
/// or if the verifier refuses it.
pub fn build(sources: &impl Loader, root: &str, options: &coal_compiler::Options) -> Build {
    let mut options = options.clone();
    options.verify_passes = true;
    options.hints = true;
    let compilation = coal_compiler::compile(sources, &[root], &options);
    let messages = rendered(&compilation.diagnostics, &compilation.sources);
    Build { messages, program: compilation.module.as_ref().map(through_a_file) }
}

pub(crate) fn rendered(diagnostics: &[Diagnostic], sources: &Sources) -> String {
    diagnostics.iter().map(|diagnostic| diagnostic.render(sources, false) + "\n").collect()
}

pub(crate) fn through_a_file(module: &Module) -> Program {
    let loaded = Program::load(&coal_bytecode::encode(module));
    let program = loaded.unwrap_or_else(|error| panic!("invalid bytecode: {error}"));
    assert!(program.module() == module, "the bytecode changed in its encoding");
    program
}

/// Runs a program on some input.
///
/// # Panics
///
/// If the program needs a host function, or if Cranelift's verifier refuses the code it is given.
pub fn run(program: &Program, input: &str, mut options: coal_vm::Options) -> Run {
    options.verify_machine_code = true;
    let (mut output, mut errors) = (Vec::new(), Vec::new());
    let mut world = System::new(input.as_bytes(), &mut output, &mut errors);
    let outcome = Vm::new(options).run(program, &mut world).expect("no host function is needed");
    drop(world);
    let [output, errors] =
        [output, errors].map(|bytes| String::from_utf8(bytes).expect("the output is UTF-8"));
    Run { output, errors, outcome }
}

/// What `source` prints with the default options. See [`in_main`] for the forms it may take.
///
/// # Panics
///
/// If the program is rejected or does not run to its end.
pub fn output(source: &str, input: &str) -> String {
    let sources = Memory::default().with("Main", in_main(source));
    let Build { messages, program } = build(&sources, "Main", &Default::default());
    let ran = run(&program.unwrap_or_else(|| panic!("{messages}")), input, Default::default());
    assert_eq!(ran.outcome.ending, Ending::Finished, "after printing {:?}", ran.output);
    ran.output
}
