//! Holds each function of the library to the cost that `stdlib/tests/growth.txt` states for it.
//!
//! A line's expression is run on inputs of one size and of ten times that size. Its cost is the fuel
//! of a run that evaluates it, less that of a run which only makes the inputs.

use std::path::Path;

use coal_compiler::{ItemInfo, Memory, Session, Sort};
use coal_stdlib::MODULES;
use coal_tests::{Build, build, run};
use coal_vm::{Ending, Engine, Program};
use libtest_mimic::{Failed, Trial};

const SIZES: [u64; 2] = [2_000, 20_000];

/// Each class, with the least and the most that a cost in it is multiplied by. The least keeps a
/// line from passing because its work was optimised away, or because it claims too little. The most
/// for `n` is over ten, as unrolled recursion saves more calls on some shapes of tree than others.
const CLASSES: [(&str, f64, f64); 6] = [
    ("1", 0.0, 1.0),
    ("log", 0.0, 1.7),
    ("n", 5.0, 12.0),
    ("n*2", 5.0, 20.0),
    ("n*log", 5.0, 16.0),
    ("n*log*log", 5.0, 20.0),
];

/// A cost may be off by this many units, since fuel for bytes is rounded.
const SLACK: f64 = 8.0;

/// Ends a line that has become quadratic or worse.
const MOST_FUEL: u64 = 50_000_000;

/// A function cannot be excused if a parameter's type has one of these words.
const SIZED_TYPES: &str =
    "Array Bytes Check Deque HashMap HashSet List Machine Map PriorityQueue Set bignum nat string";

const HELPERS: &str = "
  // The optimiser cannot see through an array, so the value is worked out.
  fun settle(value : a) : IO<unit> = IO.print(Array.length(Array.from_list([value])))
  fun perform(action : IO<a>) : a = IO.__eval_io(action)
  fun times(count : nat, start : a, step : nat -> a -> a) : a =
    fold(count, 0, start) {
      | Zero => fn(_, state) => state
      | Succ(@go) => fn(round, state) => go(round + 1, step(round, state))
    }
  fun each(count : nat, test : nat -> bool) : nat =
    times(count, 0, fn(round, passed) => if (test(round)) then passed + 1 else passed)
  fun outputs(count : nat, stream : Machine<unit, a>) : List<a> = Codata.Stream.take(count, stream)
  fun sum_of(a : int32, b : int32) : int32 = a + b";

/// A line of a module's section: `name class expression`.
struct Line<'t> {
    name: &'t str,
    class: &'t str,
    expression: &'t str,
}

pub(crate) fn trials(repository: &Path) -> impl Iterator<Item = Trial> {
    let (_, table) = crate::files(&repository.join("stdlib/tests/growth.txt"), "txt").remove(0);
    for heading in table.lines().filter_map(heading_in) {
        let is_known = heading == "inputs" || MODULES.iter().any(|module| module.0 == heading);
        assert!(is_known, "growth.txt has a section `{heading}`, which is no module");
    }
    MODULES.iter().map(move |&(module, _)| {
        let table = table.clone();
        Trial::test(format!("growth/{module}"), move || check(module, &table))
    })
}

fn check(module: &str, table: &str) -> Result<(), Failed> {
    let inputs: Vec<_> = section(table, "inputs").map(first_word).collect();
    let (mut lines, mut excused) = (Vec::new(), Vec::new());
    for (name, rest) in section(table, module).map(first_word) {
        if name == "except" {
            let reasoned = rest.split_once(": ").filter(|(_, reason)| !reason.trim().is_empty());
            excused.extend(reasoned.ok_or(format!("no reason for: {rest}"))?.0.split(' '));
        } else {
            let (class, expression) = first_word(rest);
            lines.push(Line { name, class, expression });
        }
    }
    let exports = exports(module);
    let mut complaints = gaps(&exports, &lines, &excused);

    let sources = Memory::default().with("Main", source(module, &exports, &inputs, &lines));
    let Build { messages, program } = build(&sources, "Main", &Default::default());
    let program = program.ok_or(messages)?;
    for (index, line) in lines.iter().enumerate() {
        if let Err(complaint) = check_line(&program, index, line) {
            complaints.push(format!("{}: {complaint}\n    {}", line.name, line.expression));
        }
    }
    if complaints.is_empty() { Ok(()) } else { Err(complaints.join("\n").into()) }
}

/// What is wrong with a section, unless each function has a line or a reason to have none.
fn gaps(exports: &[ItemInfo], lines: &[Line], excused: &[&str]) -> Vec<String> {
    let mut complaints = Vec::new();
    for item in exports {
        let (name, parameters) = (item.name.trim_matches('`'), parameters(item));
        if excused.contains(&name) {
            if words(parameters).any(|word| SIZED_TYPES.split(' ').any(|it| it == word)) {
                complaints
                    .push(format!("`{name}` takes something with a size, so it needs a line"));
            }
        } else if !parameters.is_empty() && !lines.iter().any(|line| line.name == name) {
            complaints.push(format!("`{name}` has no line, and no reason to have none"));
        }
    }
    let is_exported = |name: &str| exports.iter().any(|item| item.name.trim_matches('`') == name);
    let unknown = excused.iter().filter(|name| !is_exported(name));
    complaints.extend(unknown.map(|name| format!("`{name}` is excused, but is not exported")));
    complaints
}

fn check_line(program: &Program, index: usize, line: &Line) -> Result<(), String> {
    if !line.expression.contains(line.name) {
        return Err("the expression does not use it".into());
    }
    let class = CLASSES.iter().find(|class| class.0 == line.class);
    let (class, least, most) = class.ok_or(format!("`{}` is no class", line.class))?;
    let [small, large] = SIZES.map(|size| {
        let [with, without] = [1, 0].map(|times| fuel(program, [index as u64, size, times]));
        Ok::<_, String>(with? as f64 - without? as f64)
    });
    let (small, large) = (small?, large?);
    if (least * small..=most * small + SLACK).contains(&large) {
        return Ok(());
    }
    Err(format!("its fuel goes from {small} to {large}, which is not in the class `{class}`"))
}

fn fuel(program: &Program, input: [u64; 3]) -> Result<u64, String> {
    let mut options = coal_vm::Options::default();
    (options.fuel, options.engine) = (Some(MOST_FUEL), Engine::Interp);
    let outcome = run(program, &input.map(|it| format!("{it}\n")).concat(), options).outcome;
    match outcome.ending {
        Ending::Fault(fault) => Err(fault.to_string()),
        _ => Ok(outcome.stats.fuel_used.expect("fuel is counted where it is limited")),
    }
}

/// A program that reads a line's number, a size, and whether to evaluate the line's expression.
fn source(module: &str, exports: &[ItemInfo], inputs: &[(&str, &str)], lines: &[Line]) -> String {
    let others = MODULES.iter().filter(|it| it.0 != Session::PRELUDE);
    let mut text: String = others.map(|it| format!("import namespace {}\n", it.0)).collect();
    if module != Session::PRELUDE {
        let names: Vec<_> = exports.iter().map(|item| item.name.as_str()).collect();
        let names = names.into_iter().filter(|name| name.starts_with(char::is_lowercase));
        text += &format!("import {module}({})\n", names.collect::<Vec<_>>().join(", "));
    }
    text += HELPERS;
    text.extend(inputs.iter().map(|(name, value)| format!("\nfun make_{name}(n : nat) = {value}")));
    let mut clauses = String::new();
    for (index, Line { expression, .. }) in lines.iter().enumerate() {
        let used = inputs.iter().filter(|input| words(expression).any(|word| word == input.0));
        let made = used.map(|(name, _)| format!("let {name} = make_{name}(n); settle({name}); "));
        let made: String = made.collect();
        let last = format!("if (evaluates) then settle({expression}) else settle(())");
        text += &format!("\nfun line{index}(n : nat, evaluates : bool) = do {{ {made}{last} }}");
        clauses += &format!("| {index} => line{index}(n, evaluates == 1)\n");
    }
    format!(
        "module Main {{\n{text}
        fun read_number() : IO<nat> =
          Coal.Functor.map(Option.with_default(0) << Number.parse_nat, IO.readln())
        fun main() = do {{
          line <- read_number(); n <- read_number(); evaluates <- read_number();
          match(Nat.unpack(line)) {{\n{clauses}| _ => settle((n, evaluates)) }}
        }} }}"
    )
}

/// The functions and methods that a module exports.
fn exports(module: &str) -> Vec<ItemInfo> {
    let mut session = Session::default();
    session.check(&Memory::default(), &[module], &Default::default());
    let items = session.describe(module).expect("the module is a standard one").items;
    let all = items.iter().chain(items.iter().flat_map(|item| &item.members));
    all.filter(|item| matches!(item.sort, Sort::Value | Sort::Method)).cloned().collect()
}

/// The types of a function's parameters. Empty for any other value.
fn parameters(item: &ItemInfo) -> &str {
    item.ty.as_ref().and_then(|ty| ty.rsplit_once(" -> ")).map_or("", |(parameters, _)| parameters)
}

/// The lines under a heading, without the blank ones and the comments.
fn section<'t>(table: &'t str, heading: &str) -> impl Iterator<Item = &'t str> {
    let after = table.lines().skip_while(move |line| heading_in(line) != Some(heading));
    let lines = after.skip(1).take_while(|line| heading_in(line).is_none());
    lines.filter(|line| !line.is_empty() && !line.starts_with('#'))
}

fn heading_in(line: &str) -> Option<&str> {
    line.strip_prefix('[')?.strip_suffix(']')
}

fn first_word(text: &str) -> (&str, &str) {
    let (word, rest) = text.split_once(' ').unwrap_or((text, ""));
    (word, rest.trim_start())
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| !c.is_alphanumeric() && c != '_')
}
