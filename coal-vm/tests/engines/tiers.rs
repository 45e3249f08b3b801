//! What is compiled and when, and runs that pass back and forth between the engines.

use std::io;

use coal_bytecode::assemble;
use coal_vm::{
    Ending, Engine, FaultKind, HostType, HostValue, Options, Program, Stats, System, Vm,
};

use crate::subject::compare::{Observation, fault, observe, options};

const LIBRARY: &str = "
    function show (i32) -> ()
        get 0  i32.to.i64  format.i64  io.write  drop  return
    function churn (i32) -> ()
    more:
        get 0  box.i32  make 0 1  drop
        get 0  const.i32 1  sub.i32  set 0  get 0  jump_if more
        return
";

/// `REFUSED` in a listing stands for code that keeps its function from being compiled.
fn program(listing: &str) -> Program {
    let too_deep = format!("{}{}", "hole ".repeat(300), "drop ".repeat(300));
    let refused = format!("const.i32 1  jump_if shallow  {too_deep} shallow:");
    let listing = listing.replace("REFUSED", &refused) + LIBRARY;
    Program::new(assemble(&listing).unwrap()).unwrap()
}

/// Runs a listing in the interpreter and with each threshold, and gives what all of them did.
#[track_caller]
fn agreed(listing: &str, mebibytes: u64) -> Observation {
    let program = program(listing);
    let run = |engine, threshold| {
        let mut options = options(engine, None);
        (options.max_memory, options.hot_threshold) = (Some(mebibytes << 20), threshold);
        observe(&program, options)
    };
    let (expected, _) = run(Engine::Interp, None);
    for threshold in [0, 1, 7] {
        let (actual, stats) = run(Engine::Auto, Some(threshold));
        assert_eq!(actual, expected, "with threshold {threshold}");
        assert!(stats.compiled_units > 0);
    }
    expected
}

#[track_caller]
fn check(listing: &str, mebibytes: u64, output: &str) {
    let observation = agreed(listing, mebibytes);
    assert_eq!((observation.output.as_str(), observation.ending), (output, Ending::Finished));
}

#[test]
fn only_what_is_hot_is_compiled() {
    let compiled = |engine, turns: u32| {
        let listing = format!("function main () -> ()  const.i32 {turns}  tail_call churn");
        let (_, Stats { compiled_units, .. }) = observe(&program(&listing), options(engine, None));
        compiled_units
    };
    assert_eq!(compiled(Engine::Auto, 100), 0);
    assert_eq!(compiled(Engine::Auto, 100_000), 1);
    assert_eq!(compiled(Engine::Interp, 100_000), 0);
    assert_eq!(compiled(Engine::Native, 1), 2);
}

#[test]
fn an_inner_loop_is_compiled_only_as_part_of_the_outer() {
    let listing = "function main () -> ()
        locals i32 i32
        const.i32 10000  set 0
        outer:  const.i32 10  set 1
        inner:  get 1  const.i32 1  sub.i32  set 1  get 1  jump_if inner
        get 0  const.i32 1  sub.i32  set 0  get 0  jump_if outer
        return";
    assert_eq!(observe(&program(listing), options(Engine::Auto, None)).1.compiled_units, 1);
}

#[test]
fn tail_calls_between_the_engines_take_no_stack() {
    let listing = "
        function main () -> ()  const.i32 100000  call compiled  tail_call show
        function compiled (i32) -> (i32)  get 0  const.i32 1  sub.i32  tail_call refused
        function refused (i32) -> (i32)
            REFUSED  get 0  jump_unless done  get 0  tail_call compiled
            done:  const.i32 7  return";
    check(listing, 2, "7");
}

#[test]
fn recursion_between_the_engines_keeps_the_roots_of_both() {
    let step = |callee| {
        format!(
            "get 0  jump_if deeper  const.i32 0  return
             deeper:  get 0  box.i32  make 0 1  get 0  const.i32 1  sub.i32  call {callee}  set 0
             const.i32 9  call churn  field 0 1  unbox.i32  get 0  add.i32  return"
        )
    };
    let listing = format!(
        "function main () -> ()  const.i32 20000  call compiled  tail_call show
         function compiled (i32) -> (i32)  {}
         function refused (i32) -> (i32)  REFUSED {}",
        step("refused"),
        step("compiled")
    );
    check(&listing, 64, "200010000");
}

/// Each frame that the recursion returns to gets a young object, and then is buried again.
#[test]
fn a_frame_that_has_run_since_a_collection_is_scanned_again() {
    let listing = "
        function main () -> ()  const.i32 2000  call zigzag  tail_call show
        function zigzag (i32) -> (i32)
            locals i32
            get 0  jump_if deeper  const.i32 100000  call churn  const.i32 0  return
            deeper:  get 0  const.i32 1  sub.i32  call zigzag  set 1
            get 0  const.i32 100  rem.i32  jump_unless dive  get 1  return
            dive:  get 0  box.i32  make 0 1  const.i32 1000  call bury  drop
            field 0 1  unbox.i32  get 1  add.i32  return
        function bury (i32) -> (i32)
            get 0  jump_if deeper  const.i32 100000  call churn  const.i32 0  return
            deeper:  get 0  const.i32 1  sub.i32  call bury  return";
    check(listing, 64, "21000");
}

#[test]
fn a_loop_keeps_the_locals_that_it_does_not_use_and_frees_those_that_it_does() {
    let listing = "function main () -> ()
        locals any any i32 any
        const.i32 42  box.i32  make 0 1  set 0
        hole  make 0 1  set 1
        const.i32 1000000  set 2
        grow:  hole  make 0 1  set 3  get 1  get 3  fill 0 1  get 3  set 1
        get 2  const.i32 1  sub.i32  set 2  get 2  jump_if grow
        get 0  field 0 1  unbox.i32  tail_call show";
    check(listing, 8, "42");
}

#[test]
fn a_call_stack_runs_through_both_engines() {
    let listing = r#"
        name file "Main.coal"
        place in_loop file file 1   place in_refused file file 2   place outer file file 3
        place in_compiled file file 4 in outer
        function main () -> ()
            locals i32
            REFUSED
            again:  get 0  const.i32 1  add.i32  set 0
            at in_loop  get 0  call refused  jump again
        function refused (i32) -> ()  REFUSED  at in_refused  get 0  call compiled  return
        function compiled (i32) -> ()
            get 0  const.i32 50  lt.i32  jump_if fine
            at in_compiled  unreachable
            fine:  return"#;
    let Ending::Fault(fault) = agreed(listing, 8).ending else { panic!("no fault") };
    let lines: Vec<_> = fault.frames.iter().flat_map(|frame| &frame.place).map(|it| it.1).collect();
    assert_eq!(lines, [4, 3, 2, 1]);
}

/// A collection replaces the forced thunk, which was a pointer, with an atom.
#[test]
fn a_test_for_a_pointer_does_not_outlast_a_collection() {
    let listing = "
        function main () -> ()
            locals any
            thunk atom  set 0  get 0  force  drop
            get 0  is_block  jump_unless done
            const.i32 100000  call churn  get 0  field 0 1  drop
            done:  return
        function atom (any) -> (any)  const.i32 5  box.i32  return";
    assert_eq!(fault(&agreed(listing, 8)), Some(FaultKind::IllTyped));
}

#[test]
#[cfg(target_os = "linux")]
fn no_page_is_writable_and_executable() {
    let listing = r#"
        import look "look" () -> unit
        function main () -> ()  host look  drop  return"#;
    let mut options = Options::default();
    (options.engine, options.verify_machine_code) = (Engine::Native, true);
    let mut maps = String::new();
    let look = |_: &[HostValue]| {
        maps = std::fs::read_to_string("/proc/self/maps").unwrap();
        Ok(HostValue::Unit)
    };
    let mut world = System::new(io::empty(), io::sink(), io::sink());
    let outcome = Vm::new(options)
        .register("look", &[], HostType::Unit, look)
        .run(&program(listing), &mut world);
    assert_eq!(outcome.unwrap().stats.compiled_units, 1);
    assert!(maps.contains(" r-xp ") && !maps.contains(" rwx"), "{maps}");
}

#[test]
#[cfg(target_os = "linux")]
#[allow(unsafe_code)]
fn the_interpreter_runs_where_executable_memory_is_refused() {
    use std::os::unix::process::CommandExt;

    let file = tempfile::NamedTempFile::new().unwrap();
    let program = program("function main () -> ()  const.i32 5  tail_call show");
    std::fs::write(&file, coal_bytecode::encode(program.module())).unwrap();
    let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_coalvm"));
    command.args(["--engine=native", "--stats"]).arg(file.path());
    let refuse = || {
        let (flags, unused) =
            (libc::c_ulong::from(libc::PR_MDWE_REFUSE_EXEC_GAIN), 0 as libc::c_ulong);
        // SAFETY: this takes only numbers.
        match unsafe { libc::prctl(libc::PR_SET_MDWE, flags, unused, unused, unused) } {
            0 => Ok(()),
            _ => Err(io::Error::last_os_error()),
        }
    };
    // SAFETY: the closure makes one system call, which is allowed between `fork` and `exec`.
    let run = match unsafe { command.pre_exec(refuse) }.output() {
        // Linux before 6.3 cannot refuse.
        Err(error) if error.kind() == io::ErrorKind::InvalidInput => return,
        run => run.unwrap(),
    };
    assert_eq!((run.status.code(), &run.stdout[..]), (Some(0), &b"5"[..]));
    assert!(String::from_utf8_lossy(&run.stderr).contains("compiled units     0"));
}
