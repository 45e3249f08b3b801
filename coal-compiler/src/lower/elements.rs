//! How an array stores its elements, and which type parameters decide that.
//!
//! An array of `double` holds bare numbers, so code that makes or reads one is copied for each
//! *layout* of its element type. A parameter calls for that if the function's type shows it as an
//! element:
//!
//! ```text
//! type Grid<a> = Grid(Array<Array<a>>)
//! fun filled(size : nat, cell : a) : Grid<a>          a copy for each layout of `a`
//! fun pair(item : a) : Array<(a, a)>                  one copy, as a pair is a plain value
//! fun shuffle(items : List<a>) : List<a>              one copy, even if it uses an array inside
//! ```
//!
//! The arrays within `shuffle` hold boxed values, and no other code meets them. Nothing but speed
//! depends on these choices, since every primitive works on every layout.

use std::rc::Rc;

use coal_bytecode::Primitive;
use hashbrown::HashMap;

use crate::ir::{Atom, Constant, Constants};
use crate::model::{Generics, Program, Relevance, Traces, Ty, Type, TypeId};
use crate::stack::guarded;

/// The standard module of arrays, and its type.
const ARRAY: &str = "Array";

/// The numbers are those that `array.replicate` takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ElementLayout {
    Values = 0,
    Bytes = 1,
    I32 = 2,
    I64 = 3,
    F64 = 4,
    /// Arrays, which may then change in place themselves.
    Rows = 5,
}

impl ElementLayout {
    const ALL: [Self; 6] = [Self::Values, Self::Bytes, Self::I32, Self::I64, Self::F64, Self::Rows];

    /// For a type without parameters, or one that [`Self::stand_in`] has given.
    pub(crate) fn of(program: &Program, ty: Ty) -> Self {
        match (ty, &program.types[ty]) {
            // A boxed `float` is the atom of its bits.
            (Ty::INT32 | Ty::CHAR | Ty::FLOAT, _) => Self::I32,
            (Ty::INT64, _) => Self::I64,
            (Ty::DOUBLE, _) => Self::F64,
            (_, Type::Named(TypeId::VOID, marks)) => Self::ALL[marks.len()],
            (_, Type::Named(id, _)) if is_array(program, *id) => Self::Rows,
            (_, Type::Named(id, _)) => {
                let members = &program.data_types[*id].members;
                let is_enumeration = (1..=1 << u8::BITS).contains(&members.len())
                    && members.iter().all(|member| member.fields.is_empty());
                if is_enumeration { Self::Bytes } else { Self::Values }
            }
            _ => Self::Values,
        }
    }

    /// What is put for a type argument of which only this layout matters: `void`, with as many
    /// arguments as the layout's number. A real type would not do, as an instance might single it out.
    pub(crate) fn stand_in(self, program: &mut Program) -> Ty {
        program.types.named(TypeId::VOID, &[Ty::VOID; Self::ALL.len()][..self as usize])
    }

    /// The primitives that read and write an element.
    pub(crate) fn accessors(self) -> (Primitive, Primitive) {
        use Primitive as P;
        match self {
            Self::Values => (P::ArrayGet, P::ArraySet),
            Self::Rows => (P::ArrayGetRow, P::ArraySetRow),
            Self::Bytes => (P::ArrayGetU8, P::ArraySetU8),
            Self::I32 => (P::ArrayGetI32, P::ArraySetI32),
            Self::I64 => (P::ArrayGetI64, P::ArraySetI64),
            Self::F64 => (P::ArrayGetF64, P::ArraySetF64),
        }
    }

    /// Something to fill an array with until its elements are known.
    pub(crate) fn filler(self, constants: &mut Constants) -> Atom {
        match self {
            Self::Values | Self::Rows | Self::Bytes | Self::I32 => Atom::Int(0),
            Self::I64 => constants.intern(Constant::I64(0)),
            Self::F64 => constants.intern(Constant::F64(0)),
        }
    }
}

pub(super) fn is_array(program: &Program, id: TypeId) -> bool {
    let origin = &program.data_types[id].origin;
    origin.name.as_str() == ARRAY && program.modules[origin.module].is_standard
}

/// For each data type that has been looked at, the parameters that it keeps as elements.
#[derive(Debug, Default)]
pub(crate) struct ElementParams(HashMap<TypeId, Rc<[u32]>>);

impl ElementParams {
    pub(crate) fn new(program: &Program) -> Self {
        let ids = (0..program.data_types.len()).map(TypeId::new);
        Self(ids.filter(|&id| is_array(program, id)).map(|id| (id, [0].into())).collect())
    }

    /// Notes in `generics` which of its parameters the type shows as elements.
    pub(crate) fn mark(&mut self, program: &Program, ty: Ty, mut generics: Generics) -> Generics {
        let has_arrays = !self.0.is_empty();
        if has_arrays && generics.relevance.contains(&Relevance::None) {
            for param in self.in_type(program, ty) {
                let position = param.checked_sub(generics.first);
                if let Some(own @ Relevance::None) =
                    position.and_then(|position| generics.relevance.get_mut(position as usize))
                {
                    *own = Relevance::Layout;
                }
            }
        }
        generics
    }

    fn in_type(&mut self, program: &Program, ty: Ty) -> Vec<u32> {
        let types = &program.types;
        let mut elements = Vec::new();
        for part in types.walk(ty, |part| types.has(part, Traces::PARAM)) {
            match &types[part] {
                Type::Named(id, args) => {
                    let positions = self.in_data_type(program, *id);
                    elements.extend(positions.iter().filter_map(|&at| args.get(at as usize)));
                }
                // In `f<a>`, the `f` may be an array.
                Type::Apply(_, args) => elements.extend(args),
                _ => {}
            }
        }
        let param = |&ty| if let Type::Param(param) = types.get(ty) { Some(*param) } else { None };
        elements.into_iter().filter_map(param).collect()
    }

    fn in_data_type(&mut self, program: &Program, id: TypeId) -> Rc<[u32]> {
        if let Some(known) = self.0.get(&id) {
            return known.clone();
        }
        // Where the type mentions itself, that adds nothing.
        self.0.insert(id, [].into());
        let fields = program.data_types[id].members.iter().flat_map(|member| &*member.fields);
        let mut params: Vec<_> =
            fields.flat_map(|&field| guarded(|| self.in_type(program, field))).collect();
        params.sort_unstable();
        params.dedup();
        self.0.entry(id).insert(params.into()).get().clone()
    }
}
