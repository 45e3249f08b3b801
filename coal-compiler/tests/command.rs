//! Cargo builds a package's binaries only for its own integration tests. This one sees to it that
//! `cargo test` builds `coalc`, whose command line is tested with the others, in `coal-cli`.

use std::process::Command;

#[test]
fn coalc_tells_its_version() {
    let output = Command::new(env!("CARGO_BIN_EXE_coalc")).arg("--version").output().unwrap();
    assert_eq!(output.stdout, concat!("coalc ", env!("CARGO_PKG_VERSION"), "\n").as_bytes());
}
