//! Streams, files, the sandbox and host functions.

use std::fs;
use std::io::{self, Write};
use std::os::unix::fs::{PermissionsExt, symlink};
use std::path::Path;

use coal_vm::{
    Ending, FaultKind, HostType, HostValue, Integer, LoadError, Options, System, Vm, World,
};

use crate::{agreed, check, check_with, fault_with, options, program, run};

#[test]
fn lines_lose_their_endings_and_bad_bytes_are_replaced() {
    let line = "io.read_line field 0 2 call say ";
    let text =
        format!("{line}{line}{line} io.read_all call say  io.read_line call say_boxed return");
    let output = agreed(&program(&text), &Options::default(), b"one\r\n\n\xfftwo\nthe\nrest").0;
    assert_eq!(output, "one\n\n\u{fffd}two\nthe\nrest\n0\n");
}

#[test]
fn a_byte_order_mark_is_dropped_only_at_the_start_of_the_input() {
    let output = |text: &str, input: &str| {
        agreed(&program(&format!("{text} return")), &Options::default(), input.as_bytes()).0
    };
    let line = "io.read_line field 0 2 call say ";
    assert_eq!(output(&line.repeat(2), "\u{feff}a\n\u{feff}b"), "a\n\u{feff}b\n");
    assert_eq!(output("io.read_all call say", "\u{feff}\u{feff}a\r\n"), "\u{feff}a\r\n\n");
    assert_eq!(output("io.read_line call say_boxed", "\u{feff}"), "0\n");
}

#[test]
fn saved_text_is_the_same_in_every_form_or_is_refused() -> io::Result<()> {
    let folder = tempfile::tempdir()?;
    let path = folder.path().join("file");
    let check = |bytes: &[u8], expected: &str| {
        fs::write(&path, bytes).expect("a file");
        for read in ["io.read_text", "const path io.read_text_file"] {
            let show = "set 0  get 0 field 0 2 call say_boxed  get 0 field 1 2 call say";
            let program = program(&on_file(&path, &format!("locals any\n{read} {show}")));
            assert_eq!(agreed(&program, &Options::default(), bytes).0, expected, "{bytes:?}");
        }
    };
    let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| -> Vec<u8> {
        text.encode_utf16().flat_map(bytes).collect()
    };
    for ending in ["\n", "\r\n", "\r"] {
        let marked = "\u{feff}é\n\n🦉\n".replace('\n', ending);
        let (little, big) = (utf16(&marked, u16::to_le_bytes), utf16(&marked, u16::to_be_bytes));
        for bytes in [&marked.as_bytes()[3..], marked.as_bytes(), &little, &big] {
            check(bytes, "0\né\n\n🦉\n\n");
        }
    }
    let (latin1, unmarked, utf32) = (b"caf\xe9", b"a\0b\0", b"\xff\xfe\0\0a\0\0\0");
    let (odd, half_a_pair) = (b"\xff\xfea", b"\xff\xfe\x3e\xd8");
    for bytes in [&latin1[..], unmarked, utf32, odd, half_a_pair] {
        check(bytes, "2\n\n");
    }
    Ok(())
}

#[test]
fn exit_keeps_the_output_and_the_status() {
    let program = program("const.i32 1 call say32  const.i32 3 system.exit call say return");
    assert_eq!(agreed(&program, &Options::default(), b""), ("1\n".to_owned(), Ending::Exited(3)));
}

#[test]
fn arguments_arrive_in_order() {
    let options = options(|options| options.arguments = vec!["a".to_owned(), "b".to_owned()]);
    check_with(&options, "const newline system.arguments string.join call say return", "a b");
}

#[test]
fn a_seed_fixes_the_random_numbers() {
    let text = "io.random call say_double return";
    check_with(&options(|options| options.seed = Some(0)), text, "0.8833108082136426");
    let unseeded = || run(&program(text), Options::default(), b"").0;
    assert_ne!(unseeded(), unseeded());
}

struct Failing(io::ErrorKind);

impl Write for Failing {
    fn write(&mut self, _: &[u8]) -> io::Result<usize> {
        Err(self.0.into())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[test]
fn a_closed_pipe_ends_quietly_and_a_full_disk_does_not() {
    for text in ["again:\nconst newline call say jump again", "const newline call say return"] {
        let ending = |kind| {
            let mut world = System::new(io::empty(), Failing(kind), io::sink());
            Vm::default().run(&program(text), &mut world).expect("it starts").ending
        };
        assert_eq!(ending(io::ErrorKind::BrokenPipe), Ending::OutputClosed);
        let full = ending(io::ErrorKind::StorageFull);
        assert!(matches!(full, Ending::Fault(fault) if fault.kind == FaultKind::Io));
    }
}

fn on_file(path: &Path, text: &str) -> String {
    format!(
        "{text} return\nconstant path string {:?}\nconstant data string \"ab\"",
        path.display().to_string()
    )
}

#[test]
fn files_are_written_appended_to_and_read() {
    let folder = tempfile::tempdir().expect("a folder");
    let path = folder.path().join("file");
    let status = "const path io.read_file field 0 2 call say_boxed";
    let write = "const path const data io.write_file call say32";
    let append = "const path const data io.append_file call say32";
    check(&on_file(&path, status), "1");
    check(
        &on_file(&path, &format!("{write} {append} const path io.read_file field 1 2 call say")),
        "0 0 abab",
    );
    check(&on_file(&folder.path().join("no/file"), write), "1");
    check(&on_file(folder.path(), &format!("{write} {status}")), "3 3");
    fs::write(&path, b"\xff").expect("a file");
    check(&on_file(&path, status), "2");
    assert_eq!(fs::read_dir(folder.path()).expect("a folder").count(), 1);
}

#[test]
fn replacing_a_file_keeps_its_mode_and_links_to_it() -> io::Result<()> {
    let folder = tempfile::tempdir()?;
    let (file, link) = (folder.path().join("file"), folder.path().join("link"));
    fs::write(&file, "old")?;
    fs::set_permissions(&file, fs::Permissions::from_mode(0o640))?;
    symlink("file", &link)?;
    let reader = fs::File::open(&file)?;
    System::new(io::empty(), io::sink(), io::sink()).write_file(&link.to_string_lossy(), "new")?;
    assert_eq!(
        (fs::read_to_string(&file)?, io::read_to_string(reader)?),
        ("new".into(), "old".into())
    );
    assert_eq!(fs::metadata(&file)?.permissions().mode() & 0o777, 0o640);
    assert!(link.is_symlink());
    Ok(())
}

#[test]
fn the_sandbox_denies_files_and_the_environment() {
    let folder = tempfile::tempdir().expect("a folder");
    let path = folder.path().join("file");
    let sandbox = options(|options| options.sandbox = true);
    for usage in [
        "io.read_file",
        "io.read_text_file",
        "const data io.write_file",
        "const data io.append_file",
        "system.environment",
    ] {
        let fault = fault_with(&sandbox, &on_file(&path, &format!("const path {usage} drop")));
        assert_eq!(fault.kind, FaultKind::Denied);
        assert!(fault.message.ends_with(&format!(": {path:?}")), "{fault}");
    }
    assert!(!path.exists());
}

#[test]
fn a_denial_cuts_a_long_name_and_escapes_it() {
    let path = format!("\u{1b}{}", "é".repeat(1000));
    let text = on_file(Path::new(&path), "const path io.read_file drop");
    assert_eq!(
        fault_with(&options(|options| options.sandbox = true), &text).message,
        format!(r#"the sandbox denies reading a file: "\u{{1b}}{}"..."#, "é".repeat(99))
    );
}

#[test]
fn the_paths_of_the_streams_lead_to_the_streams() -> io::Result<()> {
    let (mut output, mut errors) = (Vec::new(), Vec::new());
    let mut world = System::new(io::empty(), &mut output, &mut errors);
    world.write("a")?;
    for path in ["/dev/stdout", "/dev/stderr"] {
        world.write_file(path, "b")?;
        world.append_file(path, "c")?;
    }
    drop(world);
    assert_eq!((&output[..], &errors[..]), (&b"abc"[..], &b"bc"[..]));
    Ok(())
}

#[test]
fn every_host_type_passes_both_ways() {
    let huge = Integer::from(1) << 100_u32;
    for (name, value) in [
        ("unit", HostValue::Unit),
        ("bool", HostValue::Bool(true)),
        ("char", HostValue::Char('é')),
        ("int32", HostValue::Int32(-1)),
        ("int64", HostValue::Int64(i64::MIN)),
        ("float", HostValue::Float(0.1)),
        ("double", HostValue::Double(1e300)),
        ("bignum", HostValue::Bignum(-huge.clone())),
        ("nat", HostValue::Nat(huge)),
        ("string", HostValue::String("owl".to_owned())),
    ] {
        let program = program(&format!(
            "host give host take drop return
            import give \"give\" () -> {name}
            import take \"take\" ({name}) -> unit"
        ));
        let mut taken = Vec::new();
        Vm::default()
            .register("give", &[], value.host_type(), |_| Ok(value.clone()))
            .register("take", &[value.host_type()], HostType::Unit, |args| {
                taken.extend_from_slice(args);
                Ok(HostValue::Unit)
            })
            .run(&program, &mut System::new(io::empty(), io::sink(), io::sink()))
            .expect("it starts");
        assert_eq!(taken, [value]);
    }
}

#[test]
fn a_host_function_can_be_missing_denied_or_failing() {
    let program = program("host ask drop return\nimport ask \"ask\" () -> int32");
    let attempt = |sandbox, declared, result: Result<HostValue, String>| {
        Vm::new(options(|options| options.sandbox = sandbox))
            .register("ask", &[], declared, |_| result.clone())
            .run(&program, &mut System::new(io::empty(), io::sink(), io::sink()))
            .map(|outcome| match outcome.ending {
                Ending::Fault(fault) => fault.message,
                _ => String::new(),
            })
    };
    let message = |sandbox, result| attempt(sandbox, HostType::Int32, result).expect("it starts");
    assert_eq!(
        message(true, Ok(HostValue::Int32(1))),
        r#"the sandbox denies calling a host function: "ask""#
    );
    assert_eq!(message(false, Err("no".into())), "the host function `ask` failed: no");
    assert!(message(false, Ok(HostValue::Unit)).contains("another type"));
    let mismatched = attempt(false, HostType::Unit, Ok(HostValue::Unit));
    assert!(matches!(mismatched, Err(LoadError::MismatchedHostFunction(_))));
    let missing =
        Vm::default().run(&program, &mut System::new(io::empty(), io::sink(), io::sink()));
    assert!(matches!(missing, Err(LoadError::MissingHostFunction(_))));
}
