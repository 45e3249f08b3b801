//! What a compilation is asked to do, and the command-line flags that ask it.

use clap::builder::{PossibleValuesParser, TypedValueParser};

use crate::diagnostic::phrase::count;
use crate::diagnostic::{Diagnostic, MOST_SHOWN};
use crate::optimize::Pass;
use crate::source::Sources;

/// What to compile, and how.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// The function to run, as `Module.name`. By default it is `Main.main`, or the first module's
    /// `main` in a program without `Main`.
    pub entry_point: Option<String>,
    /// Whether to optimise. On by default.
    pub optimize: bool,
    /// Whether to stop after the checks. The program then needs no entry point.
    pub check_only: bool,
    /// Whether to reject what can escape termination or purity.
    pub total: bool,
    /// Whether warnings are errors.
    pub deny_warnings: bool,
    /// Whether to look for [hints](crate::Severity::Hint). Off by default, as a caller may take every
    /// message that is not an error for a warning.
    pub hints: bool,
    /// Whether to check the standard modules that are used as thoroughly as the program's own.
    pub check_library: bool,
    /// A stage to show as text, in [`crate::Compilation::listing`].
    pub emit: Option<Emit>,
    /// Whether to validate the flow graph after each pass of the optimiser. A broken graph is a bug
    /// in the compiler, and causes a panic that names the pass. On by default in a debug build.
    pub verify_passes: bool,
    /// The passes of the optimiser to leave out. The program means the same without them.
    pub skip_passes: Vec<Pass>,
    /// The passes of the optimiser whose changes to record, in [`crate::Compilation::dumps`].
    pub dump_passes: Vec<Pass>,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            entry_point: None,
            optimize: true,
            check_only: false,
            total: false,
            deny_warnings: false,
            hints: false,
            check_library: false,
            emit: None,
            verify_passes: cfg!(debug_assertions),
            skip_passes: Vec::new(),
            dump_passes: Vec::new(),
        }
    }
}

/// A stage of the compiler that can be shown as text.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum Emit {
    /// The type of each top-level definition.
    Types,
    /// The specialised program, after any optimisation.
    Core,
    /// The bytecode.
    Asm,
}

#[derive(Clone, Copy, Debug, Default, clap::ValueEnum)]
enum Level {
    #[value(name = "0")]
    Off,
    #[default]
    #[value(name = "1", aliases = ["2", "3"])]
    Full,
}

#[derive(Clone, Copy, Debug, Default, clap::ValueEnum)]
enum MessageFormat {
    #[default]
    Human,
    /// One object a line.
    Json,
}

/// The flags of every command that compiles.
#[derive(Clone, Debug, Default, clap::Args)]
#[command(about = None, long_about = None)]
pub struct Flags {
    /// Optimisation level: -O0 turns the optimiser off
    #[arg(short = 'O', value_name = "LEVEL", value_enum, default_value_t)]
    level: Level,
    /// Reject whatever can escape termination or purity
    #[arg(long)]
    total: bool,
    /// Treat warnings as errors
    #[arg(long)]
    deny_warnings: bool,
    /// How to print errors and warnings
    #[arg(long, value_name = "FORMAT", value_enum, default_value_t)]
    message_format: MessageFormat,
    /// Validate the flow graph after each pass of the optimiser
    #[arg(long, hide = true)]
    verify_passes: bool,
    /// Leave out a pass of the optimiser
    #[arg(long, hide = true, value_name = "NAME", value_parser = pass_parser())]
    skip_pass: Vec<Pass>,
    /// Print each function that a pass of the optimiser changes, before and after
    #[arg(long, hide = true, value_name = "NAME", value_parser = pass_parser())]
    dump_pass: Vec<Pass>,
}

/// Reads a pass's name. The message for any other word lists the names.
fn pass_parser() -> impl TypedValueParser<Value = Pass> {
    PossibleValuesParser::new(Pass::all().map(Pass::name))
        .try_map(|name| Pass::named(&name).ok_or("there is no such pass"))
}

impl Flags {
    /// The options that the flags stand for.
    pub fn options(&self) -> Options {
        let Self { level, total, deny_warnings, verify_passes, .. } = *self;
        let default = Options::default();
        Options {
            optimize: matches!(level, Level::Full),
            total,
            deny_warnings,
            verify_passes: verify_passes || default.verify_passes,
            skip_passes: self.skip_pass.clone(),
            dump_passes: self.dump_pass.clone(),
            ..default
        }
    }

    /// The text to print. It is in colour if it goes to a terminal and `NO_COLOR` is not set.
    pub fn report(
        &self,
        diagnostics: &[Diagnostic],
        sources: &Sources,
        is_terminal: bool,
    ) -> String {
        let colour =
            is_terminal && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty());
        if matches!(self.message_format, MessageFormat::Json) {
            return diagnostics.iter().map(|it| it.to_json(sources) + "\n").collect();
        }
        let (shown, others) = diagnostics.split_at(diagnostics.len().min(MOST_SHOWN));
        let mut texts: Vec<_> = shown.iter().map(|it| it.render(sources, colour)).collect();
        if !others.is_empty() {
            texts.push(format!("… and {}\n", count(others.len(), "more message")));
        }
        texts.join("\n")
    }
}
