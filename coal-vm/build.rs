//! Decides how the interpreter passes from one instruction to the next, whether there is a native
//! tier, and how `coalvm` is linked.

use std::env;
use std::path::Path;
use std::process::Command;

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rustc-check-cfg=cfg(sibling_calls, native_tier)");
    let setting = |name| env::var(name).unwrap_or_default();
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
        link_archives(Path::new(&setting("OUT_DIR")));
    }
}

/// Loading GMP and the unwinder as shared libraries is an eighth of the time that a short program
/// takes. So `coalvm` has them built in, if a trial shows that the system's archives allow it.
fn link_archives(folder: &Path) {
    let argument = "-Wl,--whole-archive,-l:libgmp.a,-l:libgcc_eh.a,--no-whole-archive";
    let source = folder.join("trial.c");
    let mut trial = Command::new("cc");
    trial.args(["-fPIE", "-pie", "-o"]).arg(folder.join("trial")).arg(&source).arg(argument);
    let outcome =
        std::fs::write(source, "int main(void) { return 0; }").and_then(|()| trial.output());
    if outcome.is_ok_and(|output| output.status.success()) {
        println!("cargo::rustc-link-arg-bins={argument}");
    }
}
