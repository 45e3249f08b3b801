//! Any bytes as source give either messages or bytecode that verifies.

#![no_main]

use std::cell::RefCell;

use coal_compiler::{Diagnostic, Memory, Options, Session, Sources, format};
use libfuzzer_sys::fuzz_target;

thread_local! {
    /// Kept between inputs, or most of the time would go to the standard library.
    static SESSION: RefCell<Session> = RefCell::default();
}

fuzz_target!(|source: &[u8]| {
    SESSION.with_borrow_mut(|session| compile(session, source));
    if let Some(once) = formatted(source) {
        assert_eq!(formatted(once.as_bytes()), Some(once), "formatting again changes nothing");
    }
});

fn compile(session: &mut Session, source: &[u8]) {
    let options = Options::default();
    let mut diagnostics = session.check(&Memory::default().with("Main", source), &["Main"], &options);
    if !diagnostics.iter().any(Diagnostic::is_error) {
        match session.generate(&options) {
            Ok(module) => drop(coal_bytecode::verify(module).expect("the bytecode is valid")),
            Err(limit) => diagnostics.push(limit),
        }
    }
    for diagnostic in &diagnostics {
        assert!(!diagnostic.render(session.sources(), false).is_empty());
    }
}

fn formatted(source: &[u8]) -> Option<String> {
    let mut sources = Sources::default();
    let file = sources.add("Main.coal", source);
    format(&sources[file]).ok()
}
