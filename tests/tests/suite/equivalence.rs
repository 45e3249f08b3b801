//! Generated programs against the reference evaluator.
//!
//! `COAL_PROGRAMS` sets how many, and `COAL_SEED` the seed of the first.

use std::io::Write;
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::time::Duration;

use coal_tests::{compare_programs, generated_case};

/// Enough for every construct and instruction to occur.
const USUAL_COUNT: u64 = 300;

const MOST_DIFFERENCES: usize = 12;

const PATIENCE: Duration = Duration::from_secs(60);

/// Takes each seed as its turn comes, and prints a program whose turn does not end. The test
/// itself can say nothing while the compiler or the VM hangs.
fn watch() -> Sender<u64> {
    let (sender, seeds) = mpsc::channel();
    std::thread::spawn(move || {
        let mut current = None;
        loop {
            match seeds.recv_timeout(PATIENCE) {
                Ok(seed) => current = Some(seed),
                Err(RecvTimeoutError::Disconnected) => return,
                Err(RecvTimeoutError::Timeout) => {
                    let Some(seed) = current.take() else { continue };
                    let source = generated_case(seed);
                    // Unlike `eprintln!`, this is not held back until the test ends.
                    _ = writeln!(std::io::stderr(), "seed {seed} is taking long:\n{source}");
                }
            }
        }
    });
    sender
}

fn setting(name: &str) -> Option<u64> {
    Some(std::env::var(name).ok()?.parse().unwrap_or_else(|_| panic!("{name} must be a number")))
}

#[test]
fn generated_programs_print_what_the_evaluator_does() {
    let first = setting("COAL_SEED").unwrap_or(0);
    let count = setting("COAL_PROGRAMS").unwrap_or(USUAL_COUNT);
    let watcher = watch();
    let seeds = (first..first + count).inspect(|&seed| {
        _ = watcher.send(seed);
        if seed % 1000 == 0 {
            println!("at seed {seed}");
        }
    });
    let mut differences = 0;
    let coverage = compare_programs(seeds, |account| {
        differences += 1;
        println!("{account}");
        assert!(differences < MOST_DIFFERENCES, "stopping after {differences} differences");
    });
    let everyday = coverage.everyday_programs();
    println!(
        "{coverage}{count} programs, {everyday} with everyday forms, {differences} differences"
    );
    assert_eq!(differences, 0);
    if count >= USUAL_COUNT {
        assert_eq!(coverage.missing(), [""; 0], "these never occurred");
        assert!(everyday * 100 >= count * 90, "too few programs have an everyday form");
    }
}
