//! Records: products in the order of their labels, where a newer field precedes one that it hides.
//! A record of one field is that field, and one of none is `()`.
//!
//! So `{ y = 1, x = 2 }` is the block `(2, 1)`, and `{ x = 3 | it }` is `(3, 2, 1)`. Each copy of a
//! function knows all the labels of its records, so reading a field is reading a fixed position.

use super::Specializer;
use super::problem::Problem;
use crate::ir::{Atom, Atoms, Builder, Constant, Op, are_constant};
use crate::model::{Fields, Ty, Type, find_field};
use crate::syntax::Symbol;

/// Copying this many fields that need no reading counts toward the size limit as one statement does.
const KNOWN_FIELDS_PER_STATEMENT: usize = 16;

/// Reads from a tuple, a record or the one constructor of a type.
pub(super) fn read_product(out: &mut Builder, product: Atom, index: usize, count: usize) -> Atom {
    if count == 1 {
        return product;
    }
    out.push(Op::Field { index: index as u32, count: count as u32, product: true }, [product])
}

impl Specializer<'_> {
    pub(super) fn construct(&mut self, out: &mut Builder, tag: u32, fields: &[Atom]) -> Atom {
        if are_constant(fields) {
            return self.shared.constants.intern(Constant::Block(tag, fields.into()));
        }
        out.push(Op::Construct(tag), fields.iter().copied())
    }

    pub(super) fn select(&self, out: &mut Builder, label: Symbol, ty: Ty, record: Atom) -> Atom {
        let fields = self.fields(ty);
        read_product(out, record, position(&fields, label), fields.len())
    }

    /// The record of these labels with all but the last argument, and of that one's fields.
    pub(super) fn extend(
        &mut self,
        out: &mut Builder,
        labels: &[Symbol],
        ty: Ty,
        args: &[Atom],
    ) -> Result<Atom, Problem> {
        let older = self.fields(ty);
        let values = self.take_apart(out, args[labels.len()], older.len())?;
        let newer = labels.iter().copied().zip(args.iter().copied());
        let mut fields: Vec<_> =
            newer.chain(older.iter().map(|field| field.0).zip(values)).collect();
        fields.sort_by_key(|field| field.0);
        Ok(self.record(out, &fields.iter().map(|field| field.1).collect::<Atoms>()))
    }

    /// The last argument, with the others in place of the newest fields of these labels.
    pub(super) fn replace(
        &mut self,
        out: &mut Builder,
        labels: &[Symbol],
        ty: Ty,
        args: &[Atom],
    ) -> Result<Atom, Problem> {
        let (fields, record) = (self.fields(ty), args[labels.len()]);
        let mut values: Vec<_> = match self.known_fields(out, record, fields.len())? {
            Some(known) => known.into_iter().map(Some).collect(),
            None => vec![None; fields.len()],
        };
        for (&label, &value) in labels.iter().zip(args) {
            values[position(&fields, label)] = Some(value);
        }
        let values: Atoms = (values.into_iter().enumerate())
            .map(|(index, it)| it.unwrap_or_else(|| read_product(out, record, index, fields.len())))
            .collect();
        Ok(self.record(out, &values))
    }

    /// A record without the newest field of each of these labels.
    pub(super) fn restrict(
        &mut self,
        out: &mut Builder,
        labels: &[Symbol],
        ty: Ty,
        record: Atom,
    ) -> Result<Atom, Problem> {
        let fields = self.fields(ty);
        let mut is_kept = vec![true; fields.len()];
        for &label in labels {
            is_kept[position(&fields, label)] = false;
        }
        self.spend(fields.len())?;
        let kept = (0..fields.len()).filter(|&index| is_kept[index]);
        let values: Atoms =
            kept.map(|index| read_product(out, record, index, fields.len())).collect();
        Ok(self.record(out, &values))
    }

    /// All the fields of a record.
    fn take_apart(
        &mut self,
        out: &mut Builder,
        record: Atom,
        count: usize,
    ) -> Result<Atoms, Problem> {
        Ok(self.known_fields(out, record, count)?.unwrap_or_else(|| {
            (0..count).map(|index| read_product(out, record, index, count)).collect()
        }))
    }

    /// Counts the cost of copying a record, and gives its fields if they need no reading. Those in
    /// a chain of extensions or updates need none, and cost little.
    fn known_fields(
        &mut self,
        out: &mut Builder,
        record: Atom,
        count: usize,
    ) -> Result<Option<Atoms>, Problem> {
        let known = match record {
            Atom::Const(id) => Some(self.shared.constants[id].parts()),
            _ => out.fields_just_built(record),
        };
        let known = known.filter(|_| count > 1).map(Atoms::from);
        self.spend(if known.is_some() { count / KNOWN_FIELDS_PER_STATEMENT } else { count })?;
        Ok(known)
    }

    fn record(&mut self, out: &mut Builder, values: &[Atom]) -> Atom {
        match values {
            [] => Atom::UNIT,
            [only] => *only,
            _ => self.construct(out, 0, values),
        }
    }

    fn fields(&self, record: Ty) -> Fields {
        match &self.program.types[record] {
            Type::Record(fields, _) => fields.clone(),
            _ => unreachable!("the operand was checked to be a record"),
        }
    }
}

fn position(fields: &Fields, label: Symbol) -> usize {
    find_field(fields, label).expect("the record was checked to have the field")
}
