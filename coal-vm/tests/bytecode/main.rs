//! Runs assembled bytecode, in every engine and also with a collection at every allocation.

mod arrays;
mod bets;
mod calls;
mod command;
mod files;
mod heap;
mod ill_typed;
mod limits;
mod numbers;
mod ropes;
mod strings;
mod terminal;
mod translation;
mod world;

use coal_vm::{Ending, Engine, Fault, Options, Outcome, Program, System, Vm};

/// Functions that every test may call.
const LIBRARY: &str = r#"
    constant nil i32 0
    constant newline string "\n"
    function say (any) -> ()
        get 0  const newline  string.append  io.write  drop  return
    function say32 (i32) -> ()
        get 0  i32.to.i64  tail_call say64
    function say64 (i64) -> ()
        get 0  format.i64  tail_call say
    function say_big (any) -> ()
        get 0  format.big  tail_call say
    function say_double (f64) -> ()
        get 0  format.f64  tail_call say
    function say_boxed (any) -> ()
        get 0  unbox.i32  tail_call say32
    function upto (i32) -> (any)
        locals any
    more:
        get 0  jump_unless done
        get 0  box.i32  get 1  make 1 2  set 1
        get 0  const.i32 1  sub.i32  set 0  jump more
    done:
        get 1  return
    function total (any) -> (i64)
        locals i64
    more:
        get 0  is_block  jump_unless done
        get 1  get 0  field 0 2  unbox.i32  i32.to.i64  add.i64  set 1
        get 0  field 1 2  set 0  jump more
    done:
        get 1  return
"#;

/// The program whose entry has this body, which may be followed by further declarations.
fn program(text: &str) -> Program {
    let source = format!("entry main\n{LIBRARY}\nfunction main () -> ()\n{text}");
    let module = coal_bytecode::assemble(&source).unwrap_or_else(|error| panic!("{error}"));
    Program::load(&coal_bytecode::encode(&module)).unwrap_or_else(|error| panic!("{error}"))
}

fn options(adjust: impl FnOnce(&mut Options)) -> Options {
    let mut options = Options::default();
    adjust(&mut options);
    options
}

fn run(program: &Program, mut options: Options, input: &[u8]) -> (String, Outcome) {
    options.verify_machine_code = true;
    let mut output = Vec::new();
    let outcome = Vm::new(options).run(program, &mut System::new(input, &mut output, Vec::new()));
    (String::from_utf8(output).expect("output is text"), outcome.expect("the program starts"))
}

/// Runs a program in each engine, checks that they agree, and gives its output and its ending.
#[track_caller]
fn agreed(program: &Program, options: &Options, input: &[u8]) -> (String, Ending) {
    let [interpreted, others @ ..] = [Engine::Interp, Engine::Auto, Engine::Native].map(|engine| {
        let mut options = options.clone();
        (options.engine, options.hot_threshold) = (engine, Some(2));
        let (output, outcome) = run(program, options, input);
        let kind = match &outcome.ending {
            Ending::Fault(fault) => Err(fault.kind),
            ending => Ok(ending.clone()),
        };
        ((output, kind, outcome.stats.fuel_used), outcome.ending)
    });
    for other in others {
        assert_eq!(other.0, interpreted.0, "the engines differ");
    }
    (interpreted.0.0, interpreted.1)
}

/// Checks that a program prints these words, one to a line, and finishes.
#[track_caller]
fn check_with(options: &Options, text: &str, words: &str) {
    let (output, ending) = agreed(&program(text), options, b"");
    assert_eq!(
        (output.lines().collect::<Vec<_>>().join(" ").as_str(), ending),
        (words, Ending::Finished)
    );
}

#[track_caller]
fn check(text: &str, words: &str) {
    check_with(&Options::default(), text, words);
    check_with(&options(|options| options.collect_always = true), text, words);
}

#[track_caller]
fn fault_with(options: &Options, text: &str) -> Fault {
    match agreed(&program(text), options, b"").1 {
        Ending::Fault(fault) => fault,
        ending => panic!("{ending:?} instead of a fault in {text}"),
    }
}

#[track_caller]
fn fault(text: &str) -> Fault {
    fault_with(&Options::default(), text)
}

fn within_mebibytes(limit: u64) -> Options {
    options(|options| options.max_memory = Some(limit << 20))
}

/// `count` copies of some text, in which `#` stands for the number of the copy.
fn repeated(count: usize, text: &str) -> String {
    (0..count).map(|index| text.replace('#', &index.to_string()) + " ").collect()
}
