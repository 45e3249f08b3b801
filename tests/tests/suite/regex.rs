//! The module `Regex` against Python's `re`, and under the limits of a run.

use std::io::{ErrorKind, Seek, Write};
use std::process::Command;

use coal_compiler::Memory;
use coal_tests::{Run, build, in_main, output, run};
use coal_vm::{Ending, Engine, FaultKind, Program};
use proptest::prelude::RngExt;
use proptest::test_runner::{RngAlgorithm, TestRng};

/// Each line of input has an expression and a text, in which `~` stands for a line break. Both
/// programs print every match with its groups, and the text with the matches in brackets.
const IN_COAL: &str = r#"
    import Coal.Monad(for_each)
    import namespace List
    import namespace Option
    import namespace Regex
    import namespace String
    fun shown(found : Regex.Match) : string =
      let groups = List.map(Option.with_default("-"), found.groups) in
        $"{found.start}:{found.end}:{String.intercalate(",", groups)};"
    fun answer(line : string) : string =
      let (pattern, written) = Option.with_default(("", ""), String.split_once("\t", line));
          text = String.replace("~", "\n", written)
      in
        match(Regex.compile(pattern)) {
          | Ok(regex) =>
              String.concat(List.map(shown, Regex.matches(regex, text)))
                +++ $"{Regex.is_match(regex, text)} {Regex.replace(regex, "[$0]", text)}"
          | Err(message) => message
        }
    fun main() = do {
      input <- IO.read_all();
      String.lines(input) |. for_each(IO.println << String.replace("\n", "~") << answer);
    }"#;

/// After an empty match, `finditer` would look for a longer one at the same place.
const IN_PYTHON: &str = r#"
import re, sys
for line in sys.stdin:
    pattern, text = line.rstrip("\n").replace("~", "\n").split("\t")
    regex, shown, marked, done, at = re.compile(pattern), "", "", 0, 0
    while at <= len(text) and (found := regex.search(text, at)):
        shown += f"{found.start()}:{found.end()}:{','.join(found.groups('-'))};"
        marked += f"{text[done:found.start()]}[{found[0]}]"
        done, at = found.end(), found.end() + (not found[0])
    print(f"{shown}{'true' if shown else 'false'} {marked}{text[done:]}".replace("\n", "~"))
"#;

fn pick<'a>(random: &mut TestRng, choices: &'a str) -> &'a str {
    let choices: Vec<_> = choices.split('\t').collect();
    choices[random.random_range(0..choices.len())]
}

/// An expression, and whether it can match without taking text. Those that can are not repeated,
/// since engines that backtrack have a rule of their own for an empty round.
fn expression(random: &mut TestRng, depth: u32) -> (String, bool) {
    let kind = random.random_range(if depth == 0 { 0..3 } else { 1..11 });
    if kind < 3 {
        let atoms =
            "a\ta\tb\tb\té\tÉ\t🦉\t \t\\n\t.\t\\d\t\\w\t\\W\t\\s\t[ab]\t[^a]\t[b-é]\t[\\d_]";
        let is_edge = random.random_ratio(1, 6);
        return (
            pick(random, if is_edge { "^\t\\b\t\\B\t(?m:^)\t(?m:$)" } else { atoms }).into(),
            is_edge,
        );
    }
    let (left, left_may_be_empty) = expression(random, depth - 1);
    let (right, right_may_be_empty) = expression(random, depth - 1);
    match kind {
        3..6 => (left + &right, left_may_be_empty && right_may_be_empty),
        6 => (format!("(?:{left}|{right})"), left_may_be_empty || right_may_be_empty),
        7..10 if !left_may_be_empty => {
            let (open, count) = (pick(random, "(\t(?:"), pick(random, "*\t+\t?\t{2}\t{1,3}\t{2,}"));
            (format!("{open}{left}){count}{}", pick(random, "\t\t?")), matches!(count, "*" | "?"))
        }
        _ => (format!("{}{left})", pick(random, "(\t(\t(?i:\t(?s:")), left_may_be_empty),
    }
}

#[test]
fn matches_and_groups_are_those_of_python() {
    let random = &mut TestRng::from_seed(RngAlgorithm::ChaCha, &[17; 32]);
    let mut input = String::new();
    for _ in 0..500 {
        let pattern = expression(random, 4).0;
        for letters in ["a\tb", "a\ta\tb\tB\t1\t_\t \t~", "a\tb\té\tÉ\t🦉\t٣\t\u{a0}\t~"] {
            let text: String =
                (0..random.random_range(1..14)).map(|_| pick(random, letters)).collect();
            input += &format!("{pattern}\t{text}\n");
        }
    }
    let mut file = tempfile::tempfile().unwrap();
    file.write_all(input.as_bytes()).and_then(|()| file.rewind()).unwrap();
    let python =
        match Command::new("python3").args(["-Xutf8", "-c", IN_PYTHON]).stdin(file).output() {
            Err(error) if error.kind() == ErrorKind::NotFound => {
                // The test harness would hide what `eprintln` writes.
                return writeln!(std::io::stderr(), "skipped: there is no python3").unwrap();
            }
            ran => ran.unwrap(),
        };
    assert!(python.status.success(), "{}", String::from_utf8_lossy(&python.stderr));
    let (expected, actual) = (String::from_utf8(python.stdout).unwrap(), output(IN_COAL, &input));
    for ((case, expected), actual) in input.lines().zip(expected.lines()).zip(actual.lines()) {
        assert_eq!(actual, expected, "for {case}");
    }
    assert_eq!([&actual, &expected].map(|it| it.lines().count()), [input.lines().count(); 2]);
    assert!(expected.matches("true").count() > 500 && expected.matches("false").count() > 200);
}

/// Each line of input has an expression and a number of letters to count its matches in.
fn counter() -> Program {
    let source = r#"
        import Coal.Monad(for_each)
        import namespace Number
        import namespace Option
        import namespace Regex
        import namespace Result
        import namespace String
        fun answer(line : string) =
          let (pattern, size) = Option.with_default(("", ""), String.split_once(" ", line));
              text = String.repeat(Option.with_default(0, Number.parse_nat(size)), "a")
          in Result.map(fn(regex) => Regex.count(regex, text), Regex.compile(pattern))
        fun main() = do { input <- IO.read_all(); String.lines(input) |. for_each(IO.println << answer); }"#;
    let built =
        build(&Memory::default().with("Main", in_main(source)), "Main", &Default::default());
    built.program.unwrap_or_else(|| panic!("{}", built.messages))
}

fn limited(program: &Program, input: &str, mebibytes: u64, fuel: u64, engine: Engine) -> Run {
    let mut options = coal_vm::Options::default();
    (options.max_memory, options.fuel, options.engine) =
        (Some(mebibytes << 20), Some(fuel), engine);
    run(program, input, options)
}

#[test]
fn neither_results_nor_fuel_depend_on_the_cache() {
    let (program, mut outcomes) = (counter(), Vec::new());
    // The smaller limit holds only a few of these at a time.
    let round: String = (0..20).map(|number| format!("\\w\\w|{number} 9\n")).collect();
    for (mebibytes, engine) in [(4, Engine::Interp), (4, Engine::Native), (256, Engine::Interp)] {
        let ran = limited(&program, &round.repeat(2), mebibytes, 1 << 40, engine);
        assert_eq!(ran.output, "Ok(4)\n".repeat(40), "{:?}", ran.outcome.ending);
        outcomes.push(ran.outcome.stats.fuel_used);
    }
    assert_eq!(outcomes, [outcomes[0]; 3]);
}

#[test]
fn the_limits_of_a_run_hold() {
    let program = counter();
    for (input, mebibytes, fuel, kind) in [
        ("\\w{100} 1", 8, 1 << 40, FaultKind::OutOfMemory),
        ("a 400000", 8, 1 << 40, FaultKind::OutOfMemory),
        ("[ab]{500}c 100000", 256, 100_000, FaultKind::OutOfFuel),
    ] {
        let ending = limited(&program, input, mebibytes, fuel, Engine::Auto).outcome.ending;
        assert!(
            matches!(&ending, Ending::Fault(fault) if fault.kind == kind),
            "{input}: {ending:?}"
        );
    }
    assert_eq!(limited(&program, "\\w{100} 250", 256, 1 << 40, Engine::Auto).output, "Ok(2)\n");
}
