//! Decides how the interpreter passes from one instruction to the next, and whether there is a
//! native tier.

use std::env;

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
}
