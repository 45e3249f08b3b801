//! Any bytes as source give either messages or bytecode that verifies.

#![no_main]

use coal_compiler::{Memory, Options, Severity, Sources, compile, format};
use libfuzzer_sys::fuzz_target;

fuzz_target!(|source: &[u8]| {
    let compilation =
        compile(&Memory::default().with("Main", source), &["Main"], &Options::default());
    for diagnostic in &compilation.diagnostics {
        assert!(!diagnostic.render(&compilation.sources, false).is_empty());
    }
    match compilation.module {
        Some(module) => drop(coal_bytecode::verify(module).expect("the bytecode is valid")),
        None => assert!(compilation.diagnostics.iter().any(|it| it.severity == Severity::Error)),
    }
    if let Some(once) = formatted(source) {
        assert_eq!(formatted(once.as_bytes()), Some(once), "formatting again changes nothing");
    }
});

fn formatted(source: &[u8]) -> Option<String> {
    let mut sources = Sources::default();
    let file = sources.add("Main.coal", source);
    format(&sources[file]).ok()
}
