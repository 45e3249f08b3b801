//! Values known at compile time. Equal constants have equal ids.

use hashbrown::HashMap;
use rug::Integer;
use smallvec::SmallVec;

use super::FuncId;
use crate::index::index_type;

index_type!(
    /// An entry of [`Constants`]. A constant's parts have smaller ids than it has.
    ConstId
);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Constant {
    I64(i64),
    /// The bits, so that NaN equals itself and the two zeros differ.
    F32(u32),
    F64(u64),
    /// A `bignum` or a `nat`.
    Big(Integer),
    String(Box<str>),
    /// What [`super::Op::Construct`] makes of constant atoms.
    Block(u32, SmallVec<[super::Atom; 2]>),
    /// What [`super::Op::Closure`] makes of constant atoms.
    Closure(FuncId, SmallVec<[super::Atom; 2]>),
    /// Stands in a parameter or a result for a field that the value at hand does not have. It is of
    /// any kind, and is only ever handed on.
    Absent,
}

#[derive(Debug, Default)]
pub(crate) struct Constants {
    values: Vec<Constant>,
    ids: HashMap<Constant, ConstId>,
}

impl Constants {
    pub(crate) fn intern(&mut self, constant: Constant) -> super::Atom {
        let values = &mut self.values;
        super::Atom::Const(*self.ids.entry(constant).or_insert_with_key(|constant| {
            values.push(constant.clone());
            ConstId::new(values.len() - 1)
        }))
    }

    /// Points a constant closure at another function that does the same. `choose` gets the present
    /// function and the number of captures, and gives the new function.
    pub(crate) fn redirect_closure(
        &mut self,
        id: ConstId,
        choose: impl FnOnce(FuncId, usize) -> FuncId,
    ) {
        if let Constant::Closure(function, captures) = &mut self.values[id.index()] {
            *function = choose(*function, captures.len());
        }
    }

    pub(crate) fn len(&self) -> usize {
        self.values.len()
    }
}

impl std::ops::Index<ConstId> for Constants {
    type Output = Constant;

    fn index(&self, id: ConstId) -> &Constant {
        &self.values[id.index()]
    }
}
