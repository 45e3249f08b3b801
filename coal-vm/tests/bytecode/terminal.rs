//! Flushing, sleeping, terminals and time zones: their limits, and what they ask of a world.

use std::io::{self, ErrorKind};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use coal_vm::{Ending, FaultKind, Options, TerminalChange, Vm, World};

use crate::{agreed, check, check_with, fault, fault_with, options, program, within_mebibytes};

const LOAD: &str = "const zone time.zone";
const ZONE: &str = "\nconstant zone string \"Europe/Paris\"";

/// Each primitive that the sandbox allows, with its arguments.
const ALLOWED: [&str; 5] = [
    "io.flush",
    "const.f64 0.0 system.sleep",
    "const.i32 1 terminal.describe",
    "const.i32 1 terminal.change",
    "const.f64 0.0 terminal.read_key",
];

/// Implements the methods of the first release, which note what is written and flushed.
macro_rules! released_methods {
    () => {
        fn write(&mut self, text: &str) -> io::Result<()> {
            self.log.push(text.trim_end().to_owned());
            Ok(())
        }
        fn flush(&mut self) -> io::Result<()> {
            self.log.push("flush".to_owned());
            Ok(())
        }
        fn write_error(&mut self, _: &str) -> io::Result<()> {
            Err(ErrorKind::Other.into())
        }
        fn read_line(&mut self, _: u64) -> io::Result<Vec<u8>> {
            Err(ErrorKind::Other.into())
        }
        fn read_all(&mut self, _: u64) -> io::Result<Vec<u8>> {
            Err(ErrorKind::Other.into())
        }
        fn read_file(&mut self, _: &str, _: u64) -> io::Result<Vec<u8>> {
            Err(ErrorKind::Other.into())
        }
        fn write_file(&mut self, _: &str, _: &str) -> io::Result<()> {
            Err(ErrorKind::Other.into())
        }
        fn append_file(&mut self, _: &str, _: &str) -> io::Result<()> {
            Err(ErrorKind::Other.into())
        }
        fn environment(&mut self, _: &str) -> Option<String> {
            None
        }
        fn random(&mut self) -> f64 {
            0.0
        }
        fn time(&mut self) -> f64 {
            0.0
        }
        fn clock(&mut self) -> f64 {
            0.0
        }
    };
}

#[derive(Default)]
struct Released {
    log: Vec<String>,
}

impl World for Released {
    released_methods!();
}

/// Notes sleeps and changes, and raises a flag in its third sleep.
#[derive(Default)]
struct Noting {
    log: Vec<String>,
    flag: Arc<AtomicBool>,
    sleeps: usize,
}

impl World for Noting {
    released_methods!();

    fn sleep(&mut self, time: Duration) -> io::Result<()> {
        self.log.push(format!("{time:?}"));
        self.sleeps += 1;
        self.flag.store(self.sleeps >= 3, Ordering::Relaxed);
        Ok(())
    }

    fn change_terminal(&mut self, change: TerminalChange) -> io::Result<()> {
        self.log.push(format!("{change:?}"));
        Ok(())
    }
}

fn ending_in(world: &mut dyn World, options: Options, text: &str) -> Ending {
    Vm::new(options).run(&program(text), world).expect("it starts").ending
}

#[test]
fn a_world_with_only_the_released_methods_offers_nothing_new() {
    let text = format!(
        "const.f64 1e300 system.sleep drop  const.i32 1 terminal.describe call say_boxed
        const.i32 3 terminal.change drop  const.f64 1e300 terminal.read_key field 0 2 call say_boxed
        {LOAD} field 0 2 call say  {LOAD} field 1 2 call say_boxed  io.flush drop return {ZONE}"
    );
    let mut world = Released::default();
    assert_eq!(ending_in(&mut world, Options::default(), &text), Ending::Finished);
    assert_eq!(world.log, ["flush", "0", "2", "not supported", "0", "flush", "flush"]);
}

#[test]
fn a_sleep_flushes_first_and_takes_any_number() {
    let longest = format!("{:?}", Duration::MAX);
    for (seconds, slept) in [
        ("const.f64 1.5", "1.5s"),
        ("const.f64 -1.0", "0ns"),
        ("const.f64 0.0 const.f64 0.0 div.f64", "0ns"),
        ("const.f64 1e300", &longest),
        ("const.f64 1.0 const.f64 0.0 div.f64", &longest),
    ] {
        let mut world = Noting::default();
        ending_in(&mut world, Options::default(), &format!("{seconds} system.sleep drop return"));
        assert_eq!(world.log, ["flush", slept, "flush"]);
    }
}

#[test]
fn an_interrupt_ends_a_sleep_and_the_terminal_is_restored() {
    let mut world = Noting::default();
    let options = options(|options| options.interrupt = Some(Arc::clone(&world.flag)));
    let text = "const.i32 1 terminal.change drop  const.f64 1e300 system.sleep drop return";
    assert_eq!(ending_in(&mut world, options, text), Ending::Interrupted);
    assert_eq!(world.log, ["HideCursor", "flush", "50ms", "50ms", "50ms", "flush", "Restore"]);
}

#[test]
fn a_sleep_is_paid_for_by_the_microsecond_before_it_starts() {
    let limited = options(|options| options.fuel = Some(1100));
    check_with(&limited, "const.f64 0.001 system.sleep call say_boxed return", "0");
    for seconds in ["0.0011", "1e300"] {
        let text = format!("const.f64 {seconds} system.sleep drop return");
        assert_eq!(fault_with(&limited, &text).kind, FaultKind::OutOfFuel);
    }
}

#[test]
fn the_sandbox_denies_only_zones_and_each_use_takes_fuel() {
    let within = |fuel| options(|options| (options.sandbox, options.fuel) = (true, Some(fuel)));
    for usage in ALLOWED {
        let text = format!("{usage} drop return");
        check(&text, "");
        check_with(&within(70), &text, "");
        assert_eq!(fault_with(&within(60), &text).kind, FaultKind::OutOfFuel, "{usage}");
    }
    let load = format!("{LOAD} drop return {ZONE}");
    assert_eq!(fault_with(&within(1000), &load).kind, FaultKind::Denied);
    let limited = options(|options| options.fuel = Some(1000));
    assert_eq!(fault_with(&limited, &load).kind, FaultKind::OutOfFuel);
}

#[test]
fn zones_and_keys_count_toward_the_memory_limit() {
    check(&format!("{LOAD} field 0 2 call say return {ZONE}"), "Europe/Paris");
    for usage in [LOAD, "const.f64 0.0 terminal.read_key"] {
        let text = format!("locals any\nmore:\n{usage} get 0 make 1 2 set 0 jump more {ZONE}");
        let options = within_mebibytes(2);
        let ending = crate::run(&program(&text), options, b"").1.ending;
        assert!(matches!(ending, Ending::Fault(it) if it.kind == FaultKind::OutOfMemory));
    }
}

#[test]
fn an_endless_escape_sequence_is_cut() {
    let text = "const.f64 0.0 terminal.read_key field 1 2 string.size call say64 return";
    let input = [&b"\x1b["[..], &[b'1'; 1000]].concat();
    assert_eq!(agreed(&program(text), &Options::default(), &input).0, "32\n");
}

#[test]
fn ill_typed_arguments_are_faults() {
    for (usage, kind) in [
        ("const.i32 3 terminal.describe", FaultKind::OutOfRange),
        ("const.i32 -1 terminal.change", FaultKind::OutOfRange),
        ("const nil time.zone", FaultKind::IllTyped),
    ] {
        assert_eq!(fault(&format!("{usage} drop return")).kind, kind);
    }
}
