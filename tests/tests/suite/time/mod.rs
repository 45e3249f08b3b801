//! `Time` and `Time.Zone` on generated input: they read back what they write, and agree with Python.

use std::io::{self, Write};
use std::process::Command;

use coal_tests::output;
use proptest::prelude::*;
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;

/// Reads a number `n` from each line, and prints those values made from it that do not come back.
const ROUND_TRIPS: &str = r#"
  import Coal.Monad(for_each)
  import Coal.Show(Show)
  import Time(DateTime, epoch)
  import namespace List
  import namespace Number
  import namespace Option
  import namespace String
  import namespace Time
  import namespace Time.Zone as Zone

  fun check(value : Option<a>, write : a -> string, read : string -> Result<a, Time.Error>) : IO<unit>
      with (Comparable<a>, Show<a>) =
    match(value) {
      | Some(it) when (read(write(it)) == Ok(it)) => IO.print(".")
      | _ => IO.println(value)
    }

  fun check_all(n : bignum) : IO<unit> = do {
    let date = Time.add_days(from_bignum(n % 364_000_000), Time.date_of(Time.to_utc(epoch)));
    let since = Number.modulo(315_569_520_000 * 10 ^ 9, n) - 62_167_219_200 * 10 ^ 9;
    let instant = Time.add(Time.nanoseconds(since), epoch);
    let time = Time.time_of(Time.to_utc(Option.with_default(epoch, instant)));
    let zone = Zone.fixed(Time.seconds(from_bignum(n % 86_400))) |. Option.with_default(Zone.utc);
    check(date, Time.date_to_string, Time.parse_date);
    check(Some(time), Time.time_to_string, Time.parse_time);
    check(bind(date, fn(it) => Some(DateTime(it, time))), Time.date_time_to_string, Time.parse_date_time);
    check(instant, Time.instant_to_string, Time.parse_instant);
    check(instant, Zone.to_string(zone), Time.parse_instant);
    check(Some(Time.nanoseconds(n)), Time.duration_to_string, Time.parse_duration);
  }

  fun main() = do {
    text <- IO.read_all();
    for_each(check_all, List.filter_map(Number.parse_bignum, String.lines(text)))
  }"#;

#[test]
fn what_is_written_reads_back() {
    const CASES: usize = 3000;
    // Of every size, and often a whole number of seconds, minutes or hours.
    let units =
        prop::sample::select(&[1_i128, 1000, 1_000_000_000, 60_000_000_000, 3_600_000_000_000][..]);
    let number = (any::<i128>(), 48..128, units).prop_map(|(n, shift, unit)| (n >> shift) * unit);
    let mut runner = TestRunner::deterministic();
    let line = |_| format!("{}\n", number.new_tree(&mut runner).unwrap().current());
    let input: String = (0..CASES).map(line).collect();
    assert_eq!(output(ROUND_TRIPS, &input), ".".repeat(6 * CASES));
}

#[test]
fn python_gives_the_same_answers() {
    let asked = Command::new("python3").args(["-c", include_str!("peer.py")]).output();
    let Ok(asked) = asked else {
        // Unlike `eprintln!`, this is shown for a test that passes.
        return writeln!(io::stderr(), "skipped the comparison of Time: no python3").unwrap();
    };
    io::stderr().write_all(&asked.stderr).unwrap();
    assert!(asked.status.success());
    let table = String::from_utf8(asked.stdout).unwrap();
    let rows: Vec<_> = table.lines().map(|line| line.split_once(" => ").unwrap()).collect();
    let questions: String = rows.iter().map(|(question, _)| format!("{question}\n")).collect();
    let answers = output(include_str!("Answers.coal"), &questions);
    assert_eq!(answers.lines().count(), rows.len());
    for ((question, expected), answer) in rows.iter().zip(answers.lines()) {
        assert_eq!(answer, *expected, "{question}");
    }
}
