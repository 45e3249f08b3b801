//! What a program declares: types, traits, instances and definitions.

use std::rc::Rc;

use super::tree::Body;
use super::{Kind, ModuleId, Ty, Types};
use crate::index::index_type;
use crate::source::Span;
use crate::syntax::Symbol;

index_type!(
    /// A primitive, data or codata type.
    TypeId for DataType
);
index_type!(
    /// A type alias.
    AliasId for Alias
);
index_type!(
    /// A trait.
    TraitId for Trait
);
index_type!(
    /// A declared instance.
    InstanceId for Instance
);
index_type!(
    /// A top-level value, a trait's method, or an instance's version of one.
    DefId for Def
);

impl TypeId {
    pub(crate) const UNIT: Self = Self(0);
    pub(crate) const BOOL: Self = Self(1);
    pub(crate) const CHAR: Self = Self(2);
    pub(crate) const STRING: Self = Self(3);
    pub(crate) const INT32: Self = Self(4);
    pub(crate) const INT64: Self = Self(5);
    pub(crate) const BIGNUM: Self = Self(6);
    pub(crate) const NAT: Self = Self(7);
    pub(crate) const FLOAT: Self = Self(8);
    pub(crate) const DOUBLE: Self = Self(9);
    pub(crate) const VOID: Self = Self(10);
    /// The last of the built-in types, and the only one with a parameter.
    pub(crate) const LIST: Self = Self(11);
}

/// A constructor, by its position in its type.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct ConstructorId {
    pub(crate) owner: TypeId,
    pub(crate) index: u32,
}

impl ConstructorId {
    pub(crate) const UNIT: Self = Self { owner: TypeId::UNIT, index: 0 };
    pub(crate) const FALSE: Self = Self { owner: TypeId::BOOL, index: 0 };
    pub(crate) const TRUE: Self = Self { owner: TypeId::BOOL, index: 1 };
    pub(crate) const ZERO: Self = Self { owner: TypeId::NAT, index: 0 };
    pub(crate) const SUCC: Self = Self { owner: TypeId::NAT, index: 1 };
    pub(crate) const NIL: Self = Self { owner: TypeId::LIST, index: 0 };
    pub(crate) const CONS: Self = Self { owner: TypeId::LIST, index: 1 };
}

/// What an item is called and where it is declared.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Origin {
    pub(crate) name: Symbol,
    pub(crate) module: ModuleId,
    /// The name in its declaration. Empty for what is built in.
    pub(crate) span: Span,
    /// The `/** … */` comment before the declaration.
    pub(crate) doc: Option<Span>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct TypeParam {
    /// `None` for one that was inferred.
    pub(crate) name: Option<Symbol>,
    pub(crate) kind: Kind,
}

#[derive(Clone, Debug)]
pub(crate) struct DataType {
    pub(crate) origin: Origin,
    pub(crate) params: Vec<TypeParam>,
    /// Whether it is a cotype.
    pub(crate) is_codata: bool,
    /// The constructors, or a cotype's fields. The built-in types have `()`; `false` and `true`;
    /// `Zero` and `Succ`; `[]` and `::`; the others have none.
    pub(crate) members: Vec<Member>,
}

impl DataType {
    pub(crate) fn kind(&self) -> Kind {
        Kind::taking(self.params.iter().map(|param| param.kind.clone()))
    }
}

/// A constructor, or a field of a cotype.
#[derive(Clone, Debug)]
pub(crate) struct Member {
    pub(crate) origin: Origin,
    /// In terms of the type's parameters. A cotype's field has exactly one.
    pub(crate) fields: Rc<[Ty]>,
}

#[derive(Clone, Debug)]
pub(crate) struct Alias {
    pub(crate) origin: Origin,
    pub(crate) params: Vec<TypeParam>,
    pub(crate) meaning: Ty,
    /// The kind of `meaning`.
    pub(crate) kind: Kind,
}

#[derive(Clone, Debug)]
pub(crate) struct Trait {
    pub(crate) origin: Origin,
    pub(crate) param: TypeParam,
    pub(crate) parents: Vec<TraitId>,
    pub(crate) methods: Vec<DefId>,
}

#[derive(Clone, Debug)]
pub(crate) struct Instance {
    pub(crate) module: ModuleId,
    /// The `Trait<type>` of the declaration.
    pub(crate) span: Span,
    pub(crate) params: Vec<TypeParam>,
    /// Mentions no alias.
    pub(crate) head: Constraint,
    /// The constraints of the `with` clause.
    pub(crate) given: Vec<Need>,
    /// The given constraints, and all that its methods and the instances of its trait's parents
    /// need.
    pub(crate) context: Vec<Need>,
    /// In the order of the trait's methods. `None` for one that is missing, which has been
    /// reported.
    pub(crate) methods: Vec<Option<DefId>>,
}

/// `Trait<type>`
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Constraint {
    pub(crate) trait_id: TraitId,
    pub(crate) ty: Ty,
}

impl Constraint {
    pub(crate) fn substitute(self, types: &mut Types, args: &[Ty]) -> Self {
        Self { ty: types.substitute(self.ty, args), ..self }
    }
}

/// A constraint, and a place that asks for it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Need {
    pub(crate) constraint: Constraint,
    pub(crate) span: Span,
}

/// A type that holds for every choice of its parameters, such as `a -> List<a>`.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Scheme {
    pub(crate) params: Vec<TypeParam>,
    pub(crate) ty: Ty,
}

#[derive(Clone, Debug)]
pub(crate) struct Def {
    pub(crate) origin: Origin,
    pub(crate) kind: DefKind,
    pub(crate) scheme: Rc<Scheme>,
    /// Whether annotations give the whole scheme, so that it is known before the body is inferred.
    pub(crate) is_declared: bool,
    /// The constraints on the scheme's parameters. For an instance's method, those on the
    /// instance's parameters are in [`Instance::context`] instead.
    pub(crate) context: Vec<Need>,
    /// Where it is written: the position among the module's definitions, and among the methods
    /// of an instance.
    pub(crate) syntax: (u32, u32),
    /// `None` for a trait's method, and for a standard definition that nothing has needed yet.
    pub(crate) body: Option<Rc<Body>>,
}

impl Def {
    /// Whether it is a trait's method, and not an instance's version of one.
    pub(crate) fn is_method(&self) -> bool {
        matches!(self.kind, DefKind::Method(..))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum DefKind {
    /// `fun`, `let` or `unfold`.
    Value,
    Fold,
    /// A trait's method, by position. It has no body. The first parameter of its scheme is the
    /// trait's.
    Method(TraitId, u32),
    /// An instance's version of a method, by the method's position in the trait. Its scheme has the
    /// instance's parameters first. The method's own follow, without the trait's parameter, whose
    /// place the instance's head has taken.
    Implementation(InstanceId, u32),
}
