//! Decides how the interpreter passes from one instruction to the next, whether there is a native
//! tier, and how `coalvm` is linked. Also writes the Unicode tables for regular expressions.

mod unicode;

use std::path::Path;
use std::process::Command;
use std::{env, fs, io};

fn main() {
    println!("cargo::rerun-if-changed=build");
    println!("cargo::rustc-check-cfg=cfg(sibling_calls, native_tier)");
    let setting = |name| env::var(name).unwrap_or_default();
    fs::write(Path::new(&setting("OUT_DIR")).join("unicode.rs"), unicode::tables())
        .expect("the build's folder can be written");
    // Only the optimiser turns a call in tail position into a jump, and instrumentation can stop it.
    let is_optimised = matches!(setting("OPT_LEVEL").as_str(), "2" | "3");
    let is_known = matches!(setting("CARGO_CFG_TARGET_ARCH").as_str(), "x86_64" | "aarch64");
    let flags = setting("CARGO_ENCODED_RUSTFLAGS");
    let is_instrumented = env::var_os("CARGO_CFG_DEBUG_ASSERTIONS").is_some()
        || ["sanitizer", "instrument", "profile-generate", "opt-level", "sancov"]
            .iter()
            .any(|flag| flags.contains(flag));
    if is_optimised && is_known && !is_instrumented {
        println!("cargo::rustc-cfg=sibling_calls");
    }
    if env::var_os("CARGO_FEATURE_NATIVE").is_some() && setting("CARGO_CFG_TARGET_ARCH") == "x86_64"
    {
        println!("cargo::rustc-cfg=native_tier");
    }
    let is_for_here = setting("HOST") == setting("TARGET");
    if is_optimised && is_for_here && setting("TARGET").ends_with("linux-gnu") && !is_instrumented {
        // After a failure, the usual way of linking still works.
        let _ = link_statically(Path::new(&setting("OUT_DIR")), &flags);
    }
}

/// Loading shared libraries is a quarter of the time that a short program takes. So `coalvm` is a
/// static executable, still placed at a random address, if a trial shows that the system allows it.
///
/// Cargo cannot ask for `crt-static` for one binary. Instead the linker is shown a folder where each
/// shared library is a script that names the archive.
fn link_statically(folder: &Path, flags: &str) -> io::Result<()> {
    let scripts = folder.join("archives");
    fs::create_dir_all(&scripts)?;
    for (library, archives) in [
        ("c", "-l:libc.a -l:libgcc_eh.a -l:libgcc.a"),
        ("gcc_s", "-l:libgcc_eh.a"),
        ("gmp", "-l:libgmp.a"),
        ("m", "-l:libm.a"),
    ] {
        fs::write(scripts.join(format!("lib{library}.so")), format!("GROUP({archives})"))?;
    }
    let plain = vec!["-static-pie".to_owned(), format!("-L{}", scripts.display())];
    // At its start the executable adjusts each pointer in its data. A packed list of those is
    // quicker to go through, but only glibc 2.36 and later can read one.
    let packed = [plain.clone(), vec!["-Wl,-z,pack-relative-relocs".to_owned()]].concat();
    for arguments in [packed, plain] {
        if passes_trial(folder, flags, &arguments)? {
            arguments.iter().for_each(|argument| println!("cargo::rustc-link-arg-bins={argument}"));
            break;
        }
    }
    Ok(())
}

/// Whether a program can be linked with these arguments, and then runs.
fn passes_trial(folder: &Path, flags: &str, arguments: &[String]) -> io::Result<bool> {
    let (source, trial) = (folder.join("trial.rs"), folder.join("trial"));
    fs::write(&source, TRIAL)?;
    let mut rustc = Command::new(env::var_os("RUSTC").unwrap_or("rustc".into()));
    rustc.arg(source).arg("-o").arg(&trial).args(flags.split_terminator('\x1f'));
    rustc.args(env::var("RUSTC_LINKER").map(|linker| format!("-Clinker={linker}")));
    rustc.args(arguments.iter().map(|argument| format!("-Clink-arg={argument}")));
    Ok(rustc.output()?.status.success() && Command::new(trial).output()?.status.success())
}

/// A program that uses each of those libraries.
const TRIAL: &str = r#"
    #[link(name = "gmp")]
    unsafe extern "C" {
        fn __gmpn_popcount(limbs: *const u64, count: isize) -> u64;
    }

    fn main() {
        let bits = unsafe { __gmpn_popcount(&3, 1) };
        assert!((bits as f64).sin() > 0.0 && std::panic::catch_unwind(|| panic!()).is_err());
    }
"#;
