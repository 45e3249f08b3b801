//! Chooses the primitives for an array, by the layout of its elements.

use coal_bytecode::Primitive;

use super::Specializer;
use crate::ir::{Atom, Builder, Op};
use crate::lower::elements::ElementLayout;
use crate::lower::template::ArrayOp;
use crate::model::Ty;

impl Specializer<'_> {
    pub(super) fn array(
        &mut self,
        out: &mut Builder,
        op: ArrayOp,
        element: Ty,
        args: &[Atom],
    ) -> Atom {
        self.output.has_arrays = true;
        let layout = ElementLayout::of(self.program, element);
        let (get, set) = layout.accessors();
        // A row is shared on its way in and out, until the optimiser shows that it need not be.
        let shared = |out: &mut Builder, element| match layout {
            ElementLayout::Rows => out.push(Op::Primitive(Primitive::ArrayShare), [element]),
            _ => element,
        };
        let value = match op {
            ArrayOp::Get => {
                let element = out.push(Op::Primitive(get), args.iter().copied());
                return shared(out, element);
            }
            ArrayOp::Set => {
                let element = shared(out, args[2]);
                return out.push(Op::Primitive(set), [args[0], args[1], element]);
            }
            ArrayOp::IsFlat => {
                let has_pointers = matches!(layout, ElementLayout::Values | ElementLayout::Rows);
                return Atom::Int((!has_pointers).into());
            }
            ArrayOp::Replicate => args[1],
            ArrayOp::Blank => layout.filler(&mut self.shared.constants),
        };
        let args = [args[0], value, Atom::Int(layout as i32)];
        out.push(Op::Primitive(Primitive::ArrayReplicate), args)
    }
}
