//! A program with what is expected of it, checked with and without optimisation on both engines.

use coal_compiler::Memory;
use coal_tests::{Build, build, run};
use coal_vm::{Ending, Engine, Program};

#[derive(Default)]
pub(crate) struct Case {
    /// Modules by name. The last is the one to compile.
    pub(crate) modules: Vec<(String, String)>,
    pub(crate) is_total: bool,
    pub(crate) arguments: Vec<String>,
    pub(crate) input: String,
    /// What it prints. Without this, the program is only checked.
    pub(crate) output: Option<String>,
    /// What it writes to standard error, if that matters.
    pub(crate) error_output: Option<String>,
    /// The words of its errors, if it must be rejected.
    pub(crate) error: Option<String>,
    /// The words of its warnings. If they are given and there are none, it must have no warning.
    pub(crate) warning: Option<String>,
    /// The words of the fault that must end its run.
    pub(crate) fault: Option<String>,
    /// What it must give to `System.exit`.
    pub(crate) status: Option<i32>,
}

impl Case {
    pub(crate) fn check(&self) -> Result<(), String> {
        for (level, optimize) in [("-O0", false), ("optimised", true)] {
            let Build { messages, program } = self.build(optimize);
            self.check_messages(&messages)?;
            let Some(program) = program else { break };
            for engine in [Engine::Interp, Engine::Native] {
                self.check_run(&program, engine)
                    .map_err(|why| format!("{level}, {engine:?}: {why}"))?;
            }
        }
        Ok(())
    }

    fn build(&self, optimize: bool) -> Build {
        let mut sources = Memory::default();
        for (module, text) in &self.modules {
            sources.insert(module, text.clone());
        }
        let (root, text) = self.modules.last().expect("a case has a module");
        let mut options = coal_compiler::Options::default();
        options.optimize = optimize;
        options.total = self.is_total;
        options.check_only = self.output.is_none() && !text.contains(" main(");
        build(&sources, root, &options)
    }

    fn check_messages(&self, messages: &str) -> Result<(), String> {
        // A word counts only outside the quoted source.
        let is_quotation =
            |line: &str| line.split_once('|').is_some_and(|(n, _)| n.trim().parse::<u32>().is_ok());
        let said: Vec<_> = messages.lines().filter(|line| !is_quotation(line)).collect();
        let is_rejected = said.iter().any(|line| line.starts_with("error"));
        match (&self.error, &self.warning) {
            (None, _) if is_rejected => Err(format!("it was rejected:\n{messages}")),
            (Some(_), _) if !is_rejected => Err("it was accepted".into()),
            (Some(words), _) => has_words(&said.join("\n"), &format!(".coal: {words}")),
            (None, Some(words)) if words.is_empty() && !said.is_empty() => Err(messages.into()),
            (None, words) => has_words(&said.join("\n"), words.as_deref().unwrap_or_default()),
        }
    }

    fn check_run(&self, program: &Program, engine: Engine) -> Result<(), String> {
        let Some(expected) = &self.output else { return Ok(()) };
        let mut options = coal_vm::Options::default();
        options.engine = engine;
        options.seed = Some(1);
        options.arguments = self.arguments.clone();
        let ran = run(program, &self.input, options);
        match (&ran.outcome.ending, &self.fault) {
            (Ending::Finished, None) if self.status.is_none() => {}
            (&Ending::Exited(status), None) if self.status == Some(status) => {}
            (Ending::Fault(fault), Some(words)) => has_words(&fault.to_string(), words)?,
            (ending, _) => {
                return Err(format!("it ended with {ending:?} after printing\n{}", ran.output));
            }
        }
        if let Some(expected) = self.error_output.as_ref().filter(|it| **it != ran.errors) {
            return Err(format!("its standard error was\n{}instead of\n{expected}", ran.errors));
        }
        if ran.output == *expected {
            Ok(())
        } else {
            Err(format!("it printed\n{}instead of\n{expected}", ran.output))
        }
    }
}

fn has_words(text: &str, words: &str) -> Result<(), String> {
    match words.split_whitespace().find(|word| !text.contains(word)) {
        Some(word) => Err(format!("nothing says {word:?} in:\n{text}")),
        None => Ok(()),
    }
}
