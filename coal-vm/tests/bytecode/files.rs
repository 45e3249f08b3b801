//! What holds for each primitive on files, commands and bytes of the streams.

use std::io;

use coal_bytecode::{Kind, Primitive};
use coal_vm::{Ending, Engine, FaultKind, Options, Vm, World};

use crate::ill_typed::{DECLARATIONS, VALUES};
use crate::{agreed, check, fault, options, program};

/// `slice` gives the bytes of a string. `report` says `ok`, or an error's kind and words.
const HELPERS: &str = r#"
    constant path string "/dev/null/absent"
    constant ok string "ok"
    function slice (any) -> (any)
        get 0  const.i32 0  bytes.from_text  field 0 1  return
    function say_slice (any) -> ()
        get 0  const.i32 0  bytes.to_text  field 0 1  tail_call say
    function report (any) -> ()
        get 0  tag  jump_if failed  const ok  tail_call say
    failed:
        get 0  field 0 2  call say_boxed  get 0  field 1 2  tail_call say
"#;

/// Each request that needs a permission. On a real system each fails, or only looks.
fn requests() -> Vec<String> {
    let plain = [
        "const.i32 0 file.read",
        "const.i32 1 file.read",
        "const ok call slice const.i32 0 file.write",
        "const ok call slice const.i32 1 file.write",
        "file.open",
        "file.list",
        "const.i32 0 file.info",
        "const.i32 1 file.info",
        "const nil const.i32 6 file.change",
        "const nil const nil const nil const nil make 0 4 const.i32 0 command.run",
        "const nil const nil const nil const nil make 0 4 const.i32 1 command.run",
    ];
    let changes = (0..6).map(|number| format!("const path const.i32 {number} file.change"));
    let queries = (0..4).map(|number| format!("const.i32 {number} file.locate"));
    let all = plain.map(String::from).into_iter().chain(changes).chain(queries);
    all.map(|request| format!("const path {request} call report return {HELPERS}")).collect()
}

/// A world with only the methods that have no default. It keeps the output, and allows nothing else.
#[derive(Default)]
struct Bare(String);

impl World for Bare {
    fn write(&mut self, text: &str) -> io::Result<()> {
        self.0 += text;
        Ok(())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }

    fn write_error(&mut self, _: &str) -> io::Result<()> {
        unreachable!()
    }

    fn read_line(&mut self, _: u64) -> io::Result<Vec<u8>> {
        unreachable!()
    }

    fn read_all(&mut self, _: u64) -> io::Result<Vec<u8>> {
        unreachable!()
    }

    fn read_file(&mut self, _: &str, _: u64) -> io::Result<Vec<u8>> {
        unreachable!()
    }

    fn write_file(&mut self, _: &str, _: &str) -> io::Result<()> {
        unreachable!()
    }

    fn append_file(&mut self, _: &str, _: &str) -> io::Result<()> {
        unreachable!()
    }

    fn environment(&mut self, _: &str) -> Option<String> {
        unreachable!()
    }

    fn random(&mut self) -> f64 {
        unreachable!()
    }

    fn time(&mut self) -> f64 {
        unreachable!()
    }

    fn clock(&mut self) -> f64 {
        unreachable!()
    }
}

fn in_bare_world(text: &str, options: Options) -> (String, Option<FaultKind>) {
    let mut world = Bare::default();
    match Vm::new(options).run(&program(text), &mut world).unwrap().ending {
        Ending::Fault(fault) => (world.0, Some(fault.kind)),
        _ => (world.0, None),
    }
}

#[test]
fn a_world_offers_only_what_it_implements() {
    for text in requests() {
        let outcome = in_bare_world(&text, Options::default());
        assert_eq!(outcome, ("10\nnot supported\n".into(), None), "{text}");
    }
    let writes = [0, 1].map(|to| format!("const ok call slice const.i32 {to} io.write_bytes"));
    for usage in writes.iter().map(String::as_str).chain(["const.i64 1 io.read_bytes"]) {
        let text = format!("{usage} drop return {HELPERS}");
        assert_eq!(in_bare_world(&text, Options::default()).1, Some(FaultKind::Io), "{usage}");
    }
}

#[test]
fn the_sandbox_denies_all_but_the_streams() {
    let sandbox = options(|options| options.sandbox = true);
    for text in requests() {
        assert_eq!(in_bare_world(&text, sandbox.clone()).1, Some(FaultKind::Denied), "{text}");
    }
    let echo = program("const.i64 2 io.read_bytes const.i32 0 io.write_bytes drop return");
    assert_eq!(agreed(&echo, &sandbox, b"abc"), ("ab".into(), Ending::Finished));
}

#[test]
fn each_request_is_paid_for_before_the_world_hears_of_it() {
    let short = options(|options| options.fuel = Some(50));
    for text in requests() {
        let outcome = in_bare_world(&text, short.clone());
        assert_eq!(outcome, (String::new(), Some(FaultKind::OutOfFuel)), "{text}");
    }
}

#[test]
fn bytes_on_the_streams_keep_to_the_limits() {
    let echo = program("const.i64 9000000 io.read_bytes const.i32 1 io.write_bytes drop return");
    let input = vec![0; 640_000];
    for (fuel, max_memory, expected) in [
        (21_000, 2 << 20, None),
        (15_000, 2 << 20, Some(FaultKind::OutOfFuel)),
        (5_000, 2 << 20, Some(FaultKind::OutOfFuel)),
        (21_000, 1 << 20, Some(FaultKind::OutOfMemory)),
    ] {
        let limits = options(|it| (it.fuel, it.max_memory) = (Some(fuel), Some(max_memory)));
        let kind = match agreed(&echo, &limits, &input).1 {
            Ending::Fault(fault) => Some(fault.kind),
            _ => None,
        };
        assert_eq!(kind, expected, "with {fuel} units and {max_memory} bytes");
    }
}

#[test]
fn no_request_is_upset_by_any_value() {
    let settings = "const nil const nil const nil const nil make 0 4";
    let mut texts = Vec::new();
    for value in VALUES {
        for (primitive, usual) in [
            (Primitive::IoWriteBytes, &["const ok call slice"][..]),
            (Primitive::FileRead, &["const path"]),
            (Primitive::FileWrite, &["const path", "const ok call slice"]),
            (Primitive::FileOpen, &["const path"]),
            (Primitive::FileList, &["const path"]),
            (Primitive::FileInfo, &["const path"]),
            (Primitive::FileChange, &["const path", "const path"]),
            (Primitive::FileLocate, &["const path"]),
            (Primitive::CommandRun, &["const path", settings]),
        ] {
            let number = if primitive.params().contains(&Kind::I32) { "const.i32 3" } else { "" };
            for position in 0..usual.len() {
                let mut args = usual.to_vec();
                args[position] = value;
                texts.push(format!("{} {number} {}", args.join(" "), primitive.mnemonic()));
            }
        }
        for position in 0..4 {
            let mut fields = ["const nil"; 4].map(String::from);
            fields[position] = format!("{value} const nil make 1 2");
            let fields = fields.join(" ");
            texts.push(format!("const path {fields} make 0 4 const.i32 0 command.run"));
        }
    }
    let stress = options(|it| (it.engine, it.collect_always) = (Engine::Interp, true));
    for text in texts {
        let text = format!("{text} drop return {HELPERS} {DECLARATIONS}");
        let fault = in_bare_world(&text, stress.clone()).1;
        assert!(matches!(fault, None | Some(FaultKind::IllTyped)), "{fault:?} in {text}");
    }
}

#[test]
fn numbers_that_stand_for_nothing_are_out_of_range() {
    let within = |start: i64, size: i64| {
        format!(
            "const ok call slice field 0 3 const.i64 {start} box.i64 const.i64 {size} box.i64
             make 0 3 const.i32 0 bytes.to_text"
        )
    };
    let numbers = [
        "const.i64 1 file.read_line",
        "const path const path const.i32 7 file.change",
        "const path const.i32 -1 file.locate",
        "const path const.i32 8 bytes.from_text",
    ];
    let slices = [within(0, 3), within(3, 0), within(-1, 1), within(1, -1)];
    for usage in slices.iter().map(String::as_str).chain(numbers) {
        let kind = fault(&format!("{usage} drop return {HELPERS}")).kind;
        assert_eq!(kind, FaultKind::OutOfRange, "{usage}");
    }
}

#[test]
fn the_room_behind_a_slice_is_given_out_once() {
    let join = |front: &str, back: &str| {
        format!("{front} const {back} call slice const nil make 1 2 make 1 2 bytes.join")
    };
    let text = format!(
        r#"locals any any
        {} set 0  {} set 1  {} call say_slice  get 1 call say_slice  get 0 call say_slice  return
        constant one string "1"
        {HELPERS}"#,
        join("const ok call slice", "ok"),
        join("get 0", "one"),
        join("get 0", "ok"),
    );
    check(&text, "okokok okok1 okok");
}
