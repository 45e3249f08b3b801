//! Where time zones come from: `TZ`, `TZDIR`, and the database that is built in.

use std::os::unix::fs::symlink;

use crate::support::{Folder, Outcome, assert_holds};

/// Prints noon on a day in July and in January of 2500, in a named zone or else the local one.
const NOONS: &str = r#"module Main {
  import IO(println)
  import namespace List
  import namespace Result
  import namespace System
  import namespace Time
  import namespace Time.Zone as Zone
  fun main() = do {
    names <- System.arguments();
    loaded <- match(names) { | name :: _ => Zone.load(name) | [] => Zone.local() };
    let noons = List.filter_map(Result.to_option << Time.parse_instant, ["2020-07-01T12:00Z", "2500-01-01T12:00Z"]);
    match(loaded) {
      | Ok(zone) => println($"{zone} {List.map(Zone.offset(zone), noons)}")
      | Err(error) => println(Time.describe(error))
    }
  }
}"#;

/// A zone's file in the first version of its format, for a place that is always two hours ahead.
fn zone_file() -> Vec<u8> {
    let counts = [0, 0, 0, 0, 1, 4].map(u32::to_be_bytes).concat();
    [&b"TZif"[..], &[0; 16], &counts, &7200_i32.to_be_bytes(), b"\0\0OWN\0"].concat()
}

fn prepared() -> Folder {
    let folder = Folder::new();
    folder.write("Main.coal", NOONS).run("coalc Main.coal -o main.coalb").succeeds();
    folder.write("zoneinfo/Own/Place", zone_file()).write("outside", zone_file());
    folder.write("zoneinfo/Cut", &zone_file()[..30]).write("zoneinfo/Text", "no zone");
    folder
}

fn noons(folder: &Folder, name: &str, local: &str) -> String {
    let mut command = folder.command(&format!("coalvm main.coalb {name}"));
    let outcome = Outcome::of(command.env("TZDIR", folder.path.join("zoneinfo")).env("TZ", local));
    outcome.succeeds_quietly().output.trim_end().to_owned()
}

#[test]
fn a_name_is_looked_up_in_the_database_and_nowhere_else() {
    let folder = prepared();
    assert_eq!(noons(&folder, "Own/Place", ""), "Own/Place [PT2H, PT2H]");
    assert_eq!(noons(&folder, "Europe/Paris", ""), "Europe/Paris [PT2H, PT1H]");
    folder.write("zoneinfo/Europe/Paris", zone_file());
    assert_eq!(noons(&folder, "Europe/Paris", ""), "Europe/Paris [PT2H, PT2H]");
    let outside = folder.path.join("outside").display().to_string();
    for (name, cause) in [
        ("../outside", "a name has only letters"),
        (&outside, "a name has only letters"),
        ("Own", "there is no such zone"),
        ("Text", "there is no such zone"),
        ("asia/tokyo", "there is no such zone"),
        ("Cut", "its file is damaged"),
    ] {
        assert_holds(&noons(&folder, name, ""), &[name, cause]);
    }
    folder
        .run("coalvm --sandbox main.coalb UTC")
        .ends(70, &["denies loading a time zone: \"UTC\""]);
}

#[test]
fn the_local_zone_is_a_name_a_path_or_a_rule() {
    let folder = prepared();
    symlink(folder.path.join("zoneinfo/Own/Place"), folder.path.join("link")).unwrap();
    let path = |name: &str| format!(":{}", folder.path.join(name).display());
    for (setting, expected) in [
        ("", "UTC [PT0S, PT0S]"),
        (":Asia/Kolkata", "Asia/Kolkata [PT5H30M, PT5H30M]"),
        ("AAA3BBB,M3.2.0,M11.1.0", "AAA3BBB,M3.2.0,M11.1.0 [-PT2H, -PT3H]"),
        (&path("outside"), "Local [PT2H, PT2H]"),
        (&path("link"), "Own/Place [PT2H, PT2H]"),
        (&path("zoneinfo"), "zoneinfo\": it is no zone's file"),
        ("Mars/Olympus", "\"Mars/Olympus\" is neither the name of a zone nor a POSIX rule"),
    ] {
        assert_holds(&noons(&folder, "", setting), &[expected]);
    }
}
