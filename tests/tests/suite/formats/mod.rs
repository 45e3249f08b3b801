//! JSON and CSV: they read back what they write, agree with Python, and keep to the limits.

mod csv;
mod json;

use std::io::{ErrorKind, Write};
use std::process::{Command, Stdio};

use coal_compiler::Memory;
use coal_tests::{build, in_main, run};
use coal_vm::{Ending, Engine, FaultKind, Options, Program};
use proptest::prelude::RngExt;
use proptest::test_runner::{RngAlgorithm, TestRng};
use serde_json::Value;

struct Dice(TestRng);

impl Dice {
    fn new() -> Self {
        Self(TestRng::from_seed(RngAlgorithm::ChaCha, &[7; 32]))
    }

    fn below(&mut self, bound: usize) -> usize {
        self.0.random_range(0..bound)
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())]
    }

    /// Fewer than `bound` things.
    fn some<T>(&mut self, bound: usize, mut make: impl FnMut(&mut Self) -> T) -> Vec<T> {
        (0..self.below(bound)).map(|_| make(self)).collect()
    }

    /// A text of awkward characters. One in ten is long enough to be kept as a slice.
    fn text(&mut self) -> String {
        let pieces = [
            "a", "b", "7", " ", ",", ";", "\"", "\\", "\n", "\r", "\t", "\u{1}", "é", "§", "£",
            "🦉", "\u{feff}", "sep=",
        ];
        let bound = if self.below(10) == 0 { 50 } else { 5 };
        self.some(bound, |dice| dice.pick(&pieces)).concat()
    }

    /// The text with one of its characters dropped or replaced, with one more, or cut short.
    fn damage(&mut self, text: &str, strays: &str) -> String {
        let mut chars: Vec<_> = text.chars().collect();
        let stray = self.pick(&strays.chars().collect::<Vec<_>>());
        let at = self.below(chars.len() + 1);
        match self.below(4) {
            0 if at < chars.len() => drop(chars.remove(at)),
            1 if at < chars.len() => chars[at] = stray,
            2 => chars.truncate(at),
            _ => chars.insert(at, stray),
        }
        chars.into_iter().collect()
    }
}

fn compile(source: &str) -> Program {
    let imports = ["Csv", "Json", "List", "Result"].map(|it| format!("import namespace {it}\n"));
    let sources = Memory::default().with("Main", in_main(&(imports.concat() + source)));
    let built = build(&sources, "Main", &Default::default());
    built.program.unwrap_or_else(|| panic!("{}", built.messages))
}

/// What a Coal function gives for each input. Both travel as JSON, which `serde_json` makes and reads.
fn apply(function: &str, inputs: &Value) -> Vec<Value> {
    let main = "fun main() = bind(IO.read_all(), fn(text) => \
                IO.println(Result.result(Json.describe, Json.encode << List.filter_map(Some << each), Json.decode(text))))";
    let ran =
        run(&compile(&format!("{function}\n{main}")), &inputs.to_string(), Options::default());
    assert_eq!(ran.outcome.ending, Ending::Finished);
    serde_json::from_str(&ran.output).unwrap_or_else(|_| panic!("{}", ran.output))
}

/// Runs a script that asserts something of the JSON on its input, if there is a Python.
fn check_with_python(script: &str, input: &Value) {
    let mut python = Command::new("python3");
    let mut child = match python.args(["-X", "utf8", "-c", script]).stdin(Stdio::piped()).spawn() {
        Err(error) if error.kind() == ErrorKind::NotFound => {
            // Unlike `eprintln!`, this is shown although the test passes.
            return std::io::stderr().write_all(b"skipped: there is no python3\n").unwrap();
        }
        child => child.unwrap(),
    };
    child.stdin.take().unwrap().write_all(input.to_string().as_bytes()).unwrap();
    assert!(child.wait().unwrap().success(), "Python disagrees");
}

/// The text is long enough for its values to be made in the old generation.
#[test]
fn reading_a_long_text_keeps_to_the_limits_and_survives_collections() {
    let program = compile(
        "fun main() = bind(IO.read_all(), fn(text) => IO.println((
           Result.result(Json.describe, Json.to_string, Json.parse(text)) == text,
           Result.map(List.length << List.concat, Csv.parse_with(':', text)))))",
    );
    let elements: Vec<_> = (0..12_000).map(|n| format!(r#"[{n},"{n:é>20}",[]]"#)).collect();
    let text = format!("[{}]", elements.join(","));
    let run_with = |engine, fuel, max_memory| {
        let mut options = Options::default();
        (options.engine, options.fuel, options.max_memory) = (engine, Some(fuel), Some(max_memory));
        run(&program, &text, options)
    };
    let [one, other] = [Engine::Interp, Engine::Auto].map(|it| run_with(it, 1 << 40, 1 << 28));
    assert_eq!([one.output, other.output], ["(true, Ok(1))\n"; 2]);
    assert_eq!(one.outcome.stats.fuel_used, other.outcome.stats.fuel_used);
    let fault = |fuel, max_memory| match run_with(Engine::Auto, fuel, max_memory).outcome.ending {
        Ending::Fault(fault) => fault.kind,
        ending => panic!("{ending:?}"),
    };
    assert_eq!(fault(text.len() as u64 / 40, 1 << 28), FaultKind::OutOfFuel);
    assert_eq!(fault(1 << 40, 2 << 20), FaultKind::OutOfMemory);
}
