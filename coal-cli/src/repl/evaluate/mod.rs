//! What each sort of entry does: the modules that it becomes, and what is printed for it.

mod inspect;
mod load;

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use coal_compiler::outline::{Definitions, Form, Outline};
use coal_compiler::{Diagnostic, ItemInfo, Options, Session, Severity, Tag};
use coal_vm::Program;

use super::context::{Context, ENTRY, MAIN};
use super::input::outline;
use super::scope::quoted;
use super::wording::as_typed;
use super::world::{REPLAY, Runner, SHOW};
use crate::error::{Error, Result};
use crate::terminal;

/// What an entry's module calls its expression.
const VALUE: &str = "repl_value";

pub(super) struct Evaluator {
    context: Context,
    session: Session,
    runner: Runner,
    /// How many entries have been kept.
    kept: usize,
}

impl Evaluator {
    pub(super) fn new(interrupted: Arc<AtomicBool>) -> Result<Evaluator> {
        let (context, runner) = (Context::new()?, Runner::new(interrupted));
        Ok(Evaluator { context, session: Session::default(), runner, kept: 0 })
    }

    pub(super) fn enter(&mut self, text: &str) -> Result<()> {
        let word = text.trim().trim_end_matches("()");
        if matches!(word, "help" | "quit" | "exit") && !self.context.scope.has(word) {
            return Err(Error::Usage("`:quit` leaves, and `:help` lists the commands".to_owned()));
        }
        let (form, outline) = parse(text)?;
        let text = &text[..outline.end];
        self.all_or_nothing(|this| match &form {
            Form::Definitions(definitions) => this.define(text, &outline, definitions),
            Form::Let(names) => this.bind_value(text, &outline, names),
            Form::Bind(names) => this.bind_result(text, &outline, names),
            _ => this.evaluate(text, &outline),
        })
    }

    fn all_or_nothing(&mut self, change: impl FnOnce(&mut Self) -> Result<()>) -> Result<()> {
        let before = self.context.clone();
        change(self).inspect_err(|_| self.context = before)
    }

    /// The module of the entry at hand.
    fn entry(&self) -> String {
        format!("{ENTRY}{}", self.kept + 1)
    }

    fn define(&mut self, text: &str, outline: &Outline, definitions: &Definitions) -> Result<()> {
        let entry = self.entry();
        self.context.wrap(&entry, outline, ["", text, ""]);
        let mut replaced = 0;
        while !definitions.instances.is_empty() && self.remove_earlier_instance(&entry) {
            replaced += 1;
        }
        self.check(&entry)?;
        if replaced > 0 {
            terminal::note("an earlier instance is replaced, also where earlier entries use it");
        }
        for import in &definitions.imports {
            let exports = self.exports(&import.module);
            for (name, members) in &import.items {
                let is_wanted =
                    |member: &String| members.as_ref().is_none_or(|it| it.contains(member));
                if let Some(item) = with_members(&exports).find(|item| item.name == *name) {
                    self.context.scope.add(&import.module, item, is_wanted);
                }
            }
            self.context.permanent.insert(import.module.clone());
            let namespace = import.qualifier.clone().map(|name| (name, import.module.clone()));
            self.context.namespaces.extend(namespace);
        }
        self.keep(&entry, &self.exports(&entry))
    }

    /// A program cannot hold two instances with one head, so here the later takes the place.
    fn remove_earlier_instance(&mut self, entry: &str) -> bool {
        let clashes = self
            .diagnose(entry, &checking())
            .into_iter()
            .filter(|it| it.tag() == Some(Tag::DuplicateInstance));
        let labels = clashes.flat_map(|clash| clash.labels);
        let mut places = labels.filter_map(|label| self.context.locate(&self.session, label.span));
        let earlier = places.find(|(module, _)| *module != entry);
        earlier.is_some_and(|(module, place)| self.context.remove_instance(module, place))
    }

    /// A `let` is a local one, whose names come out in a record.
    fn bind_value(&mut self, text: &str, outline: &Outline, names: &[String]) -> Result<()> {
        let entry = self.entry();
        let (before, after) = (format!("let {VALUE} ="), format!("in {}", record(names)));
        self.context.wrap(&entry, outline, [&before, text, &after]);
        self.check(&entry)?;
        self.unpack(&format!("let repl_names = {VALUE}"), names)
    }

    fn bind_result(&mut self, text: &str, outline: &Outline, names: &[String]) -> Result<()> {
        let (entry, tape) = (self.entry(), self.runner.next_tape());
        // The first statement settles the monad, so that an error points at the user's action.
        let before =
            format!("import namespace IO as ReplIO let {VALUE} = do {{ ReplIO.return(());");
        let after = format!("; ReplIO.return({}) }}", record(names));
        self.context.wrap(&entry, outline, [&before, text, &after]);
        self.check(&entry)?;
        let program = self.main(VALUE, "pure(())").map_err(|error| self.reject(&error))?;
        self.runner.run(&Program::new(program)?, true)?;
        let replay = format!(
            "import namespace IO
             fun repl_switch(tape : int32) : IO<unit> = Coal.Prelude.bind(IO.return(()), fn(_) =>
               #{{{REPLAY} : int32 -> unit}}(tape)(IO.return))
             let repl_names = IO.__eval_io(do {{
               repl_switch({tape}); repl_result <- {VALUE}; repl_switch(-1); IO.return(repl_result)
             }})"
        );
        self.unpack(&format!("import namespace {} {replay}", Session::PRELUDE), names)
    }

    /// Defines each name as a field of the `repl_names` that `definitions` provide. That takes a
    /// second module, as the entry may use the names that it is about to hide.
    fn unpack(&mut self, definitions: &str, names: &[String]) -> Result<()> {
        let entry = self.entry();
        let module = format!("{entry}.Names");
        let fields: String =
            names.iter().map(|it| format!("\nlet {it} = repl_names.{it}")).collect();
        self.context.generate(&module, format!("import {entry}({VALUE}) {definitions}{fields}"));
        self.check(&module)?;
        let items = self.exports(&module).into_iter().filter(|item| names.contains(&item.name));
        self.keep(&module, &items.collect::<Vec<_>>())
    }

    /// Brings the items of an entry's module into scope, and prints the types of its values.
    fn keep(&mut self, module: &str, items: &[ItemInfo]) -> Result<()> {
        self.kept += 1;
        for item in items {
            self.context.scope.add(module, item, |_| true);
            if let Some(ty) = &item.ty {
                print_typed(&quoted(&item.name), ty)?;
            }
        }
        Ok(())
    }

    /// Checks an expression as the entry's value, and gives its type.
    fn check_expression(&mut self, text: &str, outline: &Outline) -> Result<String> {
        let entry = self.entry();
        self.context.wrap(&entry, outline, [&format!("let {VALUE} ="), text, ""]);
        self.check(&entry)?;
        Ok(self.exports(&entry).pop().and_then(|item| item.ty).unwrap_or_default())
    }

    /// Whether the value is an action, and whether it can be shown, is for the compiler to say: it
    /// is asked for one `main` after another.
    fn evaluate(&mut self, text: &str, outline: &Outline) -> Result<()> {
        let general_type = self.check_expression(text, outline)?;
        let show = format!("#{{{SHOW} : string -> unit}}(show(result))(pure)");
        let is_action = self.check_main(VALUE, "pure(())").is_ok();
        let action = if is_action { VALUE.to_owned() } else { format!("pure({VALUE})") };
        let module = match self.check_main(&action, &show) {
            Ok(()) => self.generate(),
            Err(_) if is_action => self.main(&action, "pure(())"),
            Err(_) => return print_typed(unshown(&general_type), &general_type),
        };
        let program = Program::new(module.map_err(|error| self.reject(&error))?)?;
        // A value with constraints is shown at the type that they default to.
        let is_defaulted = is_action || general_type.contains(" with (");
        let ty = self.type_of_result().filter(|_| is_defaulted).unwrap_or(general_type);
        match self.runner.run(&program, false)? {
            _ if is_action && ty == "unit" => Ok(()),
            Some(value) => print_typed(&value, &ty),
            None => print_typed(unshown(&ty), &ty),
        }
    }

    /// Checks the program that runs `action` and goes on with `rest`, which may use `result`.
    fn check_main(&mut self, action: &str, rest: &str) -> Result<(), Box<Diagnostic>> {
        let imports = format!("import {}({VALUE}) import Coal.Show(show)", self.entry());
        let main = format!("fun main() : IO<unit> = bind({action}, fn(result) => {rest})");
        self.context.generate(MAIN, format!("{imports} {main}"));
        let error = self.diagnose(MAIN, &running()).into_iter().find(Diagnostic::is_error);
        error.map_or(Ok(()), |error| Err(Box::new(error)))
    }

    fn main(&mut self, action: &str, rest: &str) -> Result<coal_bytecode::Module, Box<Diagnostic>> {
        self.check_main(action, rest)?;
        self.generate()
    }

    fn generate(&mut self) -> Result<coal_bytecode::Module, Box<Diagnostic>> {
        self.session.generate(&running()).map_err(Box::new)
    }

    /// The type of `result` in the `main` that was last checked.
    fn type_of_result(&self) -> Option<String> {
        let file = self.file_of(MAIN)?;
        let offset = self.session.sources()[file].text().find("result")?;
        let signature = self.session.occurrence_at(file, offset as u32)?.signature;
        Some(signature.split_once(" : ")?.1.to_owned())
    }

    fn file_of(&self, module: &str) -> Option<coal_compiler::FileId> {
        Some(self.session.modules().into_iter().find(|it| it.path == module)?.file)
    }

    fn exports(&self, module: &str) -> Vec<ItemInfo> {
        self.session.describe(module).map(|module| module.items).unwrap_or_default()
    }

    fn diagnose(&mut self, module: &str, options: &Options) -> Vec<Diagnostic> {
        let modules = self.context.permanent.iter().map(String::as_str).chain([module]);
        self.session.check(&self.context, &modules.collect::<Vec<_>>(), options)
    }

    /// Prints all errors and fails, or else prints the warnings about this module.
    fn check(&mut self, module: &str) -> Result<()> {
        let mut diagnostics = self.diagnose(module, &checking());
        if diagnostics.iter().any(|it| it.tag() == Some(Tag::UnknownName)) {
            // The compiler can suggest only the names that it sees.
            self.context.import_whole_scope(module);
            diagnostics = self.diagnose(module, &checking());
        }
        let (errors, warnings): (Vec<_>, Vec<_>) =
            diagnostics.into_iter().partition(Diagnostic::is_error);
        if !errors.is_empty() {
            errors.iter().for_each(|error| self.context.report(&self.session, error));
            return Err(Error::REPORTED);
        }
        let file = self.file_of(module);
        for warning in warnings.iter().filter(|warning| warning.tag() != Some(Tag::UnusedImport)) {
            // A hint may be about an earlier entry, and arise only from its use in this one.
            let is_hint = warning.severity == Severity::Hint;
            let places = warning.labels.iter().take(if is_hint { usize::MAX } else { 1 });
            if places.map(|label| label.span.file).any(|place| Some(place) == file) {
                self.context.report(&self.session, warning);
            }
        }
        Ok(())
    }

    fn reject(&self, error: &Diagnostic) -> Error {
        self.context.report(&self.session, error);
        Error::REPORTED
    }
}

fn parse(text: &str) -> Result<(Form, Outline)> {
    let (outline, sources) = outline(text);
    match &outline.form {
        Ok(form) => Ok((form.clone(), outline)),
        Err(error) => {
            terminal::diagnostic(error, &sources);
            Err(Error::REPORTED)
        }
    }
}

fn checking() -> Options {
    let mut options = Options::default();
    options.check_only = true;
    options.hints = true;
    options
}

fn running() -> Options {
    let mut options = Options::default();
    options.entry_point = Some(format!("{MAIN}.main"));
    options.hints = true;
    options
}

/// Some items, and then their members.
fn with_members(items: &[ItemInfo]) -> impl Iterator<Item = &ItemInfo> {
    items.iter().chain(items.iter().flat_map(|item| &item.members))
}

fn record(names: &[String]) -> String {
    let fields: Vec<_> = names.iter().map(|name| format!("{name} = {name}")).collect();
    format!("{{{}}}", fields.join(", "))
}

fn print_typed(subject: &str, ty: &str) -> Result<()> {
    terminal::print(format_args!("{subject} : {}\n", as_typed(ty)))
}

/// What stands for a value whose type has no `Show`.
fn unshown(ty: &str) -> &'static str {
    let count = |text: &str, brackets: [char; 3]| text.matches(brackets).count();
    let is_outermost = |(offset, _)| {
        let before = ty[..offset].replace("->", "");
        count(&before, ['(', '{', '<']) == count(&before, [')', '}', '>'])
    };
    if ty.match_indices("->").any(is_outermost) { "<function>" } else { "<value>" }
}
