//! Runs under `ulimit -v` and `ulimit -d`, where the system refuses memory.

#![cfg(target_os = "linux")]

use std::fs;
use std::path::Path;

use crate::support::Folder;

/// Applies the operation that its input names to integers of about a megabyte. The last one needs
/// more than any limit here allows.
const OPERATIONS: &str = r#"module Main {
  import Coal.Show(show)
  import IO(println, readln)
  import namespace Number
  import namespace String
  fun ones(bits : nat) : bignum = Number.shift_left(bits, 1) - 1
  fun result(name : string) : bignum = match(name) {
    | "product" => ones(8000000) * ones(7000000)
    | "quotient" => ones(16000000) / (ones(9000000) - 77)
    | "gcd" => Number.gcd(ones(8000000), ones(6000000))
    | "power" => 3 ^ 6000000
    | "logic" => Number.bit_and(0 - ones(40000000), 0 - ones(30000000))
    | "print" => Number.nat_to_bignum(String.length(show(ones(6000000))))
    | "parse" => match(Number.parse_bignum(String.repeat(2000000, "7"))) { | Some(n) => n | None => 0 }
    | _ => ones(2000000000) * ones(2000000000)
  }
  fun main() = do { name <- readln(); println(name); println(result(name) % 1000003); }
}"#;

#[test]
fn a_big_operation_gives_its_result_or_a_memory_fault() {
    let folder = Folder::new();
    folder.write("Main.coal", OPERATIONS).run("coalc Main.coal").succeeds();
    // The VM's own code takes addresses too, and more of them in a debug build.
    let code = fs::metadata(Path::new(env!("CARGO_BIN_EXE_coal")).with_file_name("coalvm"));
    let code = code.unwrap().len() >> 20;
    // A chosen limit can leave GMP fewer addresses than the run may use.
    let settings =
        [("-v", "--engine native"), ("-d", "--engine interp"), ("-v", "--max-memory 1G")];
    for name in ["product", "quotient", "gcd", "power", "logic", "print", "parse", "huge"] {
        let run = |limit: &str, mebibytes: u64, flags: &str| {
            let limits = format!("ulimit -c 0; ulimit {limit} {}", (code + mebibytes) << 10);
            folder.run_script(&format!("{limits}; echo {name} | coalvm {flags} Main.coalb"))
        };
        let ample = run("-v", 400, "").ends(if name == "huge" { 70 } else { 0 }, &[]);
        for (limit, flags) in settings {
            for mebibytes in [16, 24, 32, 48] {
                let outcome = run(limit, mebibytes, flags);
                if outcome.status == Some(0) {
                    outcome.prints(&ample.output);
                } else {
                    outcome.ends(70, &["out of memory", "in Main."]).prints(&format!("{name}\n"));
                }
            }
        }
    }
}

#[test]
fn memory_that_is_refused_outside_a_run_is_an_error_too() {
    let folder = Folder::new();
    let script = "ulimit -c 0; ulimit -d 50000; (printf 'module Main {'; yes) | coal fmt -";
    folder.run_script(script).ends(70, &["out of memory"]);
}
