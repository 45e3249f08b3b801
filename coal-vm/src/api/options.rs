//! How a program is run, and within which limits.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

/// What executes the bytecode. Results do not depend on it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum Engine {
    /// Interpret first, and compile what gets hot
    #[default]
    Auto,
    /// Compile nothing
    Interp,
    /// Compile every function to machine code on its first call
    Native,
}

/// The settings of a [`Vm`](crate::Vm). Start from [`Options::default`] and set fields.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// What executes the bytecode.
    pub engine: Engine,
    /// The most bytes that heap and stack may take together. The default is half of the memory
    /// that the process can have.
    pub max_memory: Option<u64>,
    /// The most units of work. A call and a turn of a loop take one each; a primitive takes one
    /// for about 64 bytes that it handles.
    pub fuel: Option<u64>,
    /// Makes any use of files, commands, the environment or host functions a fault.
    pub sandbox: bool,
    /// Fixes the numbers that `random` gives, which otherwise come from the world.
    pub seed: Option<u64>,
    /// What the program gets as its arguments.
    pub arguments: Vec<String>,
    /// A flag that another thread or a signal handler sets to end the run as
    /// [`Ending::Interrupted`](crate::Ending::Interrupted). The VM never clears it.
    pub interrupt: Option<Arc<AtomicBool>>,
    /// How many calls or turns of a loop make a function hot under [`Engine::Auto`].
    pub hot_threshold: Option<u32>,
    /// Collects garbage at every allocation, which is slow and serves to test the VM.
    pub collect_always: bool,
    /// Runs Cranelift's verifier on everything that is compiled to machine code, which is slow and
    /// serves to test the VM. If Cranelift rejects the code, the run panics with its report. A
    /// debug build does this whatever the setting.
    pub verify_machine_code: bool,
}

/// Compiling a function costs about as much as interpreting it this many times.
const HOT_THRESHOLD: u32 = 2000;

impl Options {
    /// How often the interpreter passes a function's entry or a loop's head before that is hot.
    pub(crate) fn countdown(&self) -> Option<u32> {
        match self.engine {
            Engine::Auto if cfg!(native_tier) => Some(self.hot_threshold.unwrap_or(HOT_THRESHOLD)),
            Engine::Native if cfg!(native_tier) => Some(0),
            _ => None,
        }
    }
}
