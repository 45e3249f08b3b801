//! The calls of the standard instances of `FromJson`.
//!
//! `from_json` is measured by its JSON, and not by a value of its trait's type. A derived one hands
//! on smaller JSON. Types cannot show that of a written one, since any code can build JSON. So the
//! program's own are unknown, and the library's are trusted to hand on no larger JSON:
//!
//! ```text
//! type Tree = Node(Set<Tree>)
//!
//! from_json at Tree       -> from_json at Set<Tree>    smaller: derived
//! from_json at Set<Tree>  -> from_json at Tree         no larger: trusted
//! from_json at Set<Tree>  -> compare at Tree           unknown
//! ```

use smallvec::smallvec;

use super::callee::{Callee, MethodCall};
use super::{Change, Search, TooMuchWork};
use crate::check::call_graph::Cause;
use crate::check::cycles::decodes;
use crate::library::VisibleInstances;
use crate::model::{Constraint, DefId, DefKind, Ty};

impl Search<'_> {
    pub(super) fn is_standard_decoder(&self, method: DefId) -> bool {
        let module = self.program.defs[method].origin.module;
        self.program.modules[module].is_standard && decodes(self.program, method)
    }

    /// Adds a call of each method that the instance's context offers. Standard code has no other way
    /// into the program's.
    pub(super) fn add_standard_decoder(
        &mut self,
        node: usize,
        method: DefId,
        instance_args: &[Ty],
        cause: Cause,
    ) -> Result<(), TooMuchWork> {
        let DefKind::Implementation(instance, _) = self.program.defs[method].kind else {
            unreachable!("the method is an instance's")
        };
        self.attribute(node, method);
        let context = self.program.instances[instance].context.iter().map(|need| need.constraint);
        for constraint in self.program.with_ancestors(context) {
            let Constraint { trait_id, ty } =
                constraint.substitute(&mut self.program.types, instance_args);
            let is_decoder = self.program.known.is_from_json(trait_id);
            let change = if is_decoder { Change::NoLarger } else { Change::Unknown };
            for method in self.program.traits[trait_id].methods.clone() {
                self.take_step(cause)?;
                let call =
                    MethodCall { method, args: smallvec![ty], visible: VisibleInstances::All };
                self.add_call(node, Callee::Method(call), change, cause);
            }
        }
        Ok(())
    }
}
