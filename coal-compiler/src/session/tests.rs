//! Checking on demand, which needs a session to load the modules first.

use super::Session;
use crate::library::check_on_demand;
use crate::loader::Memory;
use crate::model::{DefId, ModuleId};
use crate::options::Options;

fn unchecked_defs(session: &Session, module: ModuleId) -> Vec<DefId> {
    let program = &session.program;
    let is_unchecked =
        |id: &DefId| !program.defs[*id].is_method() && program.defs[*id].body.is_none();
    program.modules[module].items.defs.iter().copied().filter(is_unchecked).collect()
}

/// Instances are global, so a body that is right in the whole library could still lack one when
/// only its own module's imports are loaded.
#[test]
fn each_standard_module_can_be_checked_on_demand_with_only_its_imports() {
    let options = Options { check_only: true, ..Options::default() };
    let mut count = 0;
    for (path, _) in coal_stdlib::MODULES {
        let mut session = Session::default();
        assert_eq!(session.check(&Memory::default(), &[path], &options), []);
        for def in unchecked_defs(&session, session.inputs[0]) {
            assert!(!check_on_demand(&mut session.program, def).has_errors);
            count += 1;
        }
    }
    assert!(count > 0, "no body was left for later");
}

#[test]
#[should_panic(expected = "expected `int32`, found `string`")]
fn a_fault_in_a_standard_body_is_shown() {
    let loader = Memory::default().with("Faulty", "module Faulty { let one : int32 = \"one\" }");
    let mut session = Session::default();
    session.load(&loader, ["Faulty"].into_iter());
    let faulty = session.inputs[0];
    session.program.modules[faulty].is_standard = true;
    for module in session.program.order.clone() {
        session.check_module(module, false);
    }
    let one = unchecked_defs(&session, faulty)[0];
    check_on_demand(&mut session.program, one);
}
