//! The entry for embedders: links a program with the host's functions, and runs it.

use coal_bytecode::{HostImport, HostType};

use crate::api::{HostFunction, HostValue, LoadError, Options, Outcome, Program, World, link};
use crate::driver;
use crate::machine::Outside;

/// Runs programs, under some [`Options`] and with some host functions.
#[derive(Default)]
pub struct Vm<'host> {
    options: Options,
    functions: Vec<HostFunction<'host>>,
}

impl<'host> Vm<'host> {
    /// A VM without host functions.
    pub fn new(options: Options) -> Self {
        Self { options, functions: Vec::new() }
    }

    /// Provides the function that a program calls as `#{name : type}`, in place of an earlier one
    /// of that name. It gets arguments of the types `params`. An `Err`, or a value that is not of
    /// the type `result`, ends the run with a fault.
    pub fn register(
        &mut self,
        name: &str,
        params: &[HostType],
        result: HostType,
        function: impl FnMut(&[HostValue]) -> Result<HostValue, String> + 'host,
    ) -> &mut Self {
        let signature = HostImport { name: name.to_owned(), params: params.to_vec(), result };
        self.functions.retain(|earlier| earlier.signature.name != name);
        self.functions.push(HostFunction { signature, call: Box::new(function) });
        self
    }

    /// Runs a program from its entry point to its end, and flushes the world's output.
    ///
    /// # Errors
    ///
    /// Nothing runs if the program needs a host function that is missing or has another type.
    pub fn run(&mut self, program: &Program, world: &mut dyn World) -> Result<Outcome, LoadError> {
        let imports = link(&program.verified().module().imports, &self.functions)?;
        let functions = &mut self.functions;
        let mut host =
            |import: u32, args: &[HostValue]| (functions[imports[import as usize]].call)(args);
        let outside = Outside::new(world, &mut host, &self.options);
        Ok(driver::run(program.verified(), &self.options, outside))
    }
}
