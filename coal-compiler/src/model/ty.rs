//! Types, each stored once (hash-consing).
//!
//! A [`Ty`] is an index into [`Types`], and a layer refers to its parts by such indices. Making a
//! type that is already there gives the index that it has. So `((a, a), (a, a))` takes three
//! entries:
//!
//! ```text
//! #1 = a      #2 = (#1, #1)      #3 = (#2, #2)
//! ```
//!
//! A type that repeats its parts is thus a small graph, however long it would be in writing. To
//! keep that gain, every walk over a type must visit each distinct part only once.

use std::cell::Cell;
use std::hash::BuildHasher;
use std::ops::Index;
use std::rc::Rc;

use hashbrown::{DefaultHashBuilder, HashTable};
use smallvec::SmallVec;

use super::TypeId;
use crate::syntax::Symbol;

/// The most distinct parts that one type may have.
pub(crate) const SIZE_LIMIT: usize = 50_000;

/// The steps that finding or visiting a layer counts as, besides one for each of its parts.
///
/// Steps are the unit in which stages limit their work (see `types::Effort`). One step is about one
/// look at one part, and this dearer operation also has to hash the layer.
pub(crate) const LOOKUP_STEPS: usize = 6;
/// The further steps that a new layer counts as. It stays in memory for good, so this weight makes
/// a limit on steps a limit on memory too.
const STORING_STEPS: usize = 24;

/// Room for the types of the prelude and a small program, so that the table seldom has to grow.
const INITIAL_CAPACITY: usize = 1024;

/// A type. Two that mention no alias are equal exactly if their indices are.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Ty(pub(super) u32);

impl Ty {
    /// See [`Type::Error`]. It is also the type of a node that has not been inferred yet.
    pub(crate) const ERROR: Self = Self(0);
    pub(crate) const EMPTY_RECORD: Self = Self(1);
    pub(crate) const UNIT: Self = Self::primitive(TypeId::UNIT);
    pub(crate) const BOOL: Self = Self::primitive(TypeId::BOOL);
    pub(crate) const CHAR: Self = Self::primitive(TypeId::CHAR);
    pub(crate) const STRING: Self = Self::primitive(TypeId::STRING);
    pub(crate) const INT32: Self = Self::primitive(TypeId::INT32);
    pub(crate) const INT64: Self = Self::primitive(TypeId::INT64);
    pub(crate) const BIGNUM: Self = Self::primitive(TypeId::BIGNUM);
    pub(crate) const NAT: Self = Self::primitive(TypeId::NAT);
    pub(crate) const FLOAT: Self = Self::primitive(TypeId::FLOAT);
    pub(crate) const DOUBLE: Self = Self::primitive(TypeId::DOUBLE);
    pub(crate) const VOID: Self = Self::primitive(TypeId::VOID);

    /// A type left open becomes the first of these that meets its constraints.
    pub(crate) const DEFAULTS: [Self; 6] =
        [Self::INT32, Self::INT64, Self::BIGNUM, Self::DOUBLE, Self::NAT, Self::UNIT];

    /// [`Types::default`] stores the primitive types right after the empty record, in their order.
    const fn primitive(id: TypeId) -> Self {
        Self(Self::EMPTY_RECORD.0 + 1 + id.0)
    }
}

pub(crate) type Tys = SmallVec<[Ty; 4]>;

/// Sorted by label. Where a label repeats, the newer field comes first.
pub(crate) type Fields = Rc<[(Symbol, Ty)]>;

/// The outermost layer of a type.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Type {
    /// A primitive, data or codata type, with some or all of its arguments.
    Named(TypeId, Tys),
    /// A parameter or variable of a higher kind, with arguments.
    Apply(Ty, Tys),
    Function(Ty, Ty),
    Tuple(Tys),
    /// The known fields, and a parameter or an unknown for the row of any others. Whatever is put
    /// in place of that row is itself a `Record`, whose fields then join these.
    Record(Fields, Option<Ty>),
    /// A type parameter, by its position among those of the enclosing item or body.
    Param(u32),
    /// An unknown. It exists only while a definition is inferred.
    Var(u32),
    /// An alias with its arguments, and what it stands for. [`Types::get`] sees through it.
    Alias(Symbol, Tys, Ty),
    /// Stands for what was reported as wrong, and fits anywhere.
    Error,
}

impl Type {
    /// The types one layer down. Those of an alias are what it stands for and then its arguments.
    pub(crate) fn parts(&self) -> Tys {
        match self {
            Self::Named(_, items) | Self::Tuple(items) => items.clone(),
            Self::Apply(first, rest) | Self::Alias(_, rest, first) => {
                std::iter::once(first).chain(rest).copied().collect()
            }
            Self::Function(from, to) => Tys::from_slice(&[*from, *to]),
            Self::Record(fields, rest) => fields.iter().map(|field| field.1).chain(*rest).collect(),
            Self::Param(_) | Self::Var(_) | Self::Error => Tys::new(),
        }
    }

    /// About the number of its parts.
    pub(super) fn width(&self) -> usize {
        match self {
            Self::Named(_, items)
            | Self::Tuple(items)
            | Self::Apply(_, items)
            | Self::Alias(_, items, _) => items.len(),
            Self::Record(fields, _) => fields.len(),
            _ => 0,
        }
    }

    /// How many fields of a record are hidden by a newer field with the same label.
    ///
    /// A record can gain such fields without end while it stays one layer deep. So that the limits
    /// on depth and size stop that too, each counts as a further layer.
    pub(super) fn hidden_fields(&self) -> usize {
        let Self::Record(fields, _) = self else { return 0 };
        fields.windows(2).filter(|pair| pair[0].0 == pair[1].0).count()
    }
}

/// A set of flags that say whether a type contains, at any depth, a parameter, an unknown, an alias
/// or an error. Each type stores its own, so a walk can skip a part that has nothing for it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Traces(u8);

impl Traces {
    pub(crate) const PARAM: Self = Self(1);
    pub(crate) const VAR: Self = Self(2);
    pub(crate) const ALIAS: Self = Self(4);
    pub(crate) const ERROR: Self = Self(8);

    pub(crate) const fn or(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

#[derive(Debug)]
struct Entry {
    layer: Type,
    traces: Traces,
    depth: u32,
}

/// All the types of a program.
#[derive(Debug)]
pub(crate) struct Types {
    entries: Vec<Entry>,
    steps: Cell<usize>,
    table: HashTable<(u64, Ty)>,
    hasher: DefaultHashBuilder,
}

impl Default for Types {
    fn default() -> Self {
        let (table, hasher) =
            (HashTable::with_capacity(INITIAL_CAPACITY), DefaultHashBuilder::default());
        let mut types = Self {
            entries: Vec::with_capacity(INITIAL_CAPACITY),
            steps: Cell::new(0),
            table,
            hasher,
        };
        types.intern(Type::Error);
        types.intern(Type::Record(Rc::new([]), None));
        for id in 0..TypeId::LIST.0 {
            types.named(TypeId(id), &[]);
        }
        types
    }
}

impl Index<Ty> for Types {
    type Output = Type;

    /// The outermost layer as it is written, which may be an alias.
    fn index(&self, ty: Ty) -> &Type {
        &self.entries[ty.0 as usize].layer
    }
}

impl Types {
    pub(crate) fn len(&self) -> usize {
        self.entries.len()
    }

    /// A measure of the time and the memory that have gone into making and walking types.
    pub(crate) fn steps(&self) -> usize {
        self.steps.get()
    }

    pub(super) fn count_steps(&self, steps: usize) {
        self.steps.set(self.steps.get() + steps);
    }

    /// The outermost layer that is not an alias.
    pub(crate) fn get(&self, ty: Ty) -> &Type {
        &self[self.unalias(ty)]
    }

    /// The primitive, data or codata type at the outermost layer: `List` for `List<a>`.
    pub(crate) fn name_of(&self, ty: Ty) -> Option<TypeId> {
        if let Type::Named(id, _) = *self.get(ty) { Some(id) } else { None }
    }

    pub(crate) fn unalias(&self, mut ty: Ty) -> Ty {
        while let Type::Alias(_, _, meaning) = self[ty] {
            ty = meaning;
        }
        ty
    }

    /// Whether the type contains any of the `traces`.
    pub(crate) fn has(&self, ty: Ty, traces: Traces) -> bool {
        self.entries[ty.0 as usize].traces.0 & traces.0 != 0
    }

    /// The number of layers on the longest way to a leaf.
    pub(crate) fn depth(&self, ty: Ty) -> u32 {
        self.entries[ty.0 as usize].depth
    }

    /// The type with this outermost layer, which is stored if it is new.
    pub(crate) fn intern(&mut self, layer: Type) -> Ty {
        self.count_steps(LOOKUP_STEPS + layer.width());
        let hash = self.hasher.hash_one(&layer);
        if let Some(&(_, ty)) = self.table.find(hash, |&(_, ty)| self[ty] == layer) {
            return ty;
        }
        let mut traces = match layer {
            Type::Param(_) => Traces::PARAM,
            Type::Var(_) => Traces::VAR,
            Type::Alias(..) => Traces::ALIAS,
            Type::Error => Traces::ERROR,
            _ => Traces::default(),
        };
        let mut depth = 1;
        self.count_steps(STORING_STEPS);
        for part in layer.parts() {
            traces = traces.or(self.entries[part.0 as usize].traces);
            depth = depth.max(self.depth(part).saturating_add(1));
        }
        depth = depth.saturating_add(layer.hidden_fields() as u32);
        let ty = Ty(u32::try_from(self.len()).expect("types number fewer than 2^32"));
        self.entries.push(Entry { layer, traces, depth });
        self.table.insert_unique(hash, (hash, ty), |entry| entry.0);
        ty
    }

    pub(crate) fn param(&mut self, index: u32) -> Ty {
        self.intern(Type::Param(index))
    }

    pub(crate) fn named(&mut self, id: TypeId, args: &[Ty]) -> Ty {
        self.intern(Type::Named(id, Tys::from_slice(args)))
    }

    /// The curried function from `params` to `result`.
    pub(crate) fn function(&mut self, params: &[Ty], result: Ty) -> Ty {
        params.iter().rfold(result, |result, &param| self.intern(Type::Function(param, result)))
    }

    /// Gives a type constructor further arguments.
    pub(crate) fn apply(&mut self, head: Ty, args: &[Ty]) -> Ty {
        let longer = |earlier: &Tys| earlier.iter().chain(args).copied().collect();
        let layer = match self.get(head) {
            _ if args.is_empty() => return head,
            Type::Named(id, earlier) => Type::Named(*id, longer(earlier)),
            Type::Apply(head, earlier) => Type::Apply(*head, longer(earlier)),
            Type::Param(_) | Type::Var(_) => Type::Apply(self.unalias(head), Tys::from_slice(args)),
            _ => Type::Error,
        };
        self.intern(layer)
    }

    /// Splits `T<a, b>` into `T<a>` and `b`.
    pub(crate) fn split_last(&mut self, ty: Ty) -> Option<(Ty, Ty)> {
        let (head, args) = match self.get(ty).clone() {
            Type::Named(id, args) => (self.named(id, &[]), args),
            Type::Apply(head, args) => (head, args),
            _ => return None,
        };
        let (&last, earlier) = args.split_last()?;
        Some((self.apply(head, earlier), last))
    }

    /// The record that extends `rest` with `fields`, which may come in any order.
    pub(crate) fn record(&mut self, mut fields: Vec<(Symbol, Ty)>, mut rest: Option<Ty>) -> Ty {
        if let Some(Type::Record(older, further)) = rest.map(|rest| self.get(rest)) {
            fields.extend_from_slice(older);
            rest = *further;
        }
        fields.sort_by_key(|field| field.0);
        self.intern(Type::Record(fields.into(), rest))
    }
}

/// The position of the newest field with this label.
pub(crate) fn find_field(fields: &[(Symbol, Ty)], label: Symbol) -> Option<usize> {
    let position = fields.partition_point(|field| field.0 < label);
    fields.get(position).is_some_and(|field| field.0 == label).then_some(position)
}
