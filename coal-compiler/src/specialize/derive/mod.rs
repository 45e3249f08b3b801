//! The code of derived instances, for tuples, closed records and data types.

mod compare;
mod hash;
mod json;
mod show;

use smallvec::smallvec;

use super::callee::Callable;
use super::problem::Problem;
use super::record::read_product;
use super::{Contents, GROWTH_LIMIT, Specializer};
use crate::ir::{Arm, Atom, BlockId, Builder, Constant, Exit, FuncId, Op};
use crate::library::VisibleInstances;
use crate::model::{DefId, Known, TraitId, Ty, Type, TypeId, Tys};
use crate::syntax::Symbol;

/// About how large a derived function is, for the size limit.
const STATEMENTS_PER_VARIANT: usize = 4;
const STATEMENTS_PER_FIELD: usize = 2;

/// A function that is generated for a type.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Derived {
    Equal,
    /// `==` for a type that has only its own `compare`.
    EqualByOrder,
    Compare,
    Show,
    /// Appends a value's text to a string.
    Write,
    /// Appends the rest of a list, after its first element.
    WriteTail,
    Hash,
    /// Adds a value to a running hash.
    Mix,
    ToJson,
    FromJson,
}

impl Derived {
    /// The method of a derivable trait.
    pub(super) fn of(known: &Known, trait_id: TraitId) -> Self {
        match trait_id {
            id if id == known.comparable => Self::Equal,
            id if id == known.ordered => Self::Compare,
            id if known.is_hashable(id) => Self::Hash,
            id if known.is_from_json(id) => Self::FromJson,
            id if known.is_json(id) => Self::ToJson,
            _ => Self::Show,
        }
    }

    fn arity(self) -> usize {
        if matches!(self, Self::Show | Self::Hash | Self::ToJson | Self::FromJson) { 1 } else { 2 }
    }
}

/// One form that a type's values take.
struct Variant {
    tag: u32,
    /// `None` for a tuple or a record.
    name: Option<Symbol>,
    fields: Tys,
}

/// Writes one derived function.
struct Deriver<'s, 'a> {
    whole: &'s mut Specializer<'a>,
    out: Builder,
    ty: Ty,
    /// The data type, if it is one.
    owner: Option<TypeId>,
    /// Whether the type has one variant.
    is_product: bool,
}

impl Specializer<'_> {
    pub(super) fn derived(&mut self, derived: Derived, ty: Ty) -> Callable {
        let id = self.derived.get(&(derived, ty)).copied().unwrap_or_else(|| {
            let id = self.queue(Contents::Derived(derived, ty));
            self.derived.insert((derived, ty), id);
            id
        });
        Callable { id, arity: derived.arity(), primitive: None }
    }

    pub(super) fn derive(&mut self, id: FuncId, derived: Derived, ty: Ty) -> Result<(), Problem> {
        let (owner, variants) = self.variants(ty);
        self.spend(
            variants
                .iter()
                .map(|variant| STATEMENTS_PER_VARIANT + STATEMENTS_PER_FIELD * variant.fields.len())
                .sum(),
        )?;
        let place = self.origin.place;
        let out =
            Builder::new(self.output.places.line(place).definition.clone(), derived.arity(), place);
        let params = out.params(BlockId(0));
        let (first, last) = (Atom::Var(params[0]), Atom::Var(params[params.len() - 1]));
        let mut deriver = Deriver { whole: self, out, ty, owner, is_product: variants.len() == 1 };
        match derived {
            Derived::EqualByOrder => deriver.equal_by_order(first, last)?,
            Derived::FromJson => deriver.decode(&variants, first)?,
            _ if variants.is_empty() => deriver.out.exit(Exit::Unreachable),
            Derived::Equal => deriver.equal(&variants, first, last)?,
            Derived::Compare => deriver.compare(&variants, first, last)?,
            Derived::Show => deriver.show(first),
            Derived::Write if owner == Some(TypeId::LIST) => {
                deriver.write_list(&variants, ["[]", "["], first, last)?;
            }
            Derived::WriteTail => deriver.write_list(&variants, ["]", ", "], first, last)?,
            Derived::Write => deriver.write(&variants, first, last)?,
            Derived::Hash => deriver.hash(first),
            Derived::Mix => deriver.mix(&variants, first, last)?,
            Derived::ToJson => deriver.encode(&variants, first)?,
        }
        self.output.functions[id] = deriver.out.finish();
        Ok(())
    }

    fn variants(&mut self, ty: Ty) -> (Option<TypeId>, Vec<Variant>) {
        let program = &mut *self.program;
        let Type::Named(id, args) = program.types[ty].clone() else {
            return (None, vec![Variant { tag: 0, name: None, fields: program.types[ty].parts() }]);
        };
        let members = &program.data_types[id].members;
        if self.declarations.insert(id) {
            let size: usize = members.iter().map(|member| 1 + member.fields.len()).sum();
            self.budget += GROWTH_LIMIT * size;
        }
        let variants = (0..).zip(members).map(|(tag, member)| Variant {
            tag,
            name: Some(member.origin.name),
            fields: member
                .fields
                .iter()
                .map(|&field| program.types.substitute(field, &args))
                .collect(),
        });
        (Some(id), variants.collect())
    }
}

impl Deriver<'_, '_> {
    /// Ends the block with a choice among some variants, and gives the block of each.
    fn choose<'v>(
        &mut self,
        value: Atom,
        variants: impl IntoIterator<Item = &'v Variant>,
        default: Option<BlockId>,
    ) -> Vec<(&'v Variant, BlockId)> {
        let targets: Vec<_> =
            variants.into_iter().map(|variant| (variant, self.out.new_block(0))).collect();
        let arms = targets.iter().map(|&(variant, target)| Arm {
            tag: variant.tag,
            fields: variant.fields.len() as u32,
            target,
        });
        let exit = match self.owner.filter(|_| !self.is_product && !targets.is_empty()) {
            Some(owner) => {
                self.whole.shared.choice(self.whole.program, owner, value, arms.collect(), default)
            }
            None => {
                let only = targets.first().map(|target| target.1).or(default);
                Exit::Jump(only.expect("a choice has an outcome"), smallvec![])
            }
        };
        self.out.exit(exit);
        targets
    }

    fn field(&mut self, value: Atom, variant: &Variant, index: usize) -> Atom {
        let count = variant.fields.len();
        if self.is_product {
            return read_product(&mut self.out, value, index, count);
        }
        self.out
            .push(Op::Field { index: index as u32, count: count as u32, product: false }, [value])
    }

    fn call_method(&mut self, method: DefId, ty: Ty, args: &[Atom]) -> Result<Atom, Problem> {
        let callable = self.whole.callable(method, smallvec![ty], VisibleInstances::All)?;
        Ok(self.whole.call(&mut self.out, callable, args))
    }

    /// Calls a function that adds a value to what has been made of the parts before it.
    fn call_derived(&mut self, derived: Derived, ty: Ty, value: Atom, so_far: Atom) -> Atom {
        let callable = self.whole.derived(derived, ty);
        self.whole.call(&mut self.out, callable, &[value, so_far])
    }

    fn text(&mut self, text: &str) -> Atom {
        self.whole.shared.constants.intern(Constant::String(text.into()))
    }

    fn give(&mut self, result: Atom) {
        self.out.exit(Exit::Return(smallvec![result]));
    }
}
