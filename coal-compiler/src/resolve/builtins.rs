//! The types that are built into the compiler, and the standard items that it relies on.

use std::rc::Rc;

use super::Resolver;
use crate::model::{
    ConstructorId, DataType, DefId, Hashing, Item, JsonItems, Kind, Known, Member, Origin,
    PRELUDE_ID, Space, TraitId, Ty, TypeId, TypeParam,
};
use crate::source::Span;
use crate::syntax::Symbol;

/// A name, and the types of the fields.
type Constructor<'a> = (&'a str, &'a [Ty]);

impl Resolver<'_> {
    /// Declares the built-in types as the first of the prelude's, and exports them.
    pub(super) fn declare_builtins(&mut self) {
        let element = self.program.types.param(0);
        let list = self.program.types.named(TypeId::LIST, &[element]);
        // In the order of the constants of `TypeId` and `ConstructorId`.
        let types: [(&str, &[Constructor]); _] = [
            ("unit", &[("()", &[])]),
            ("bool", &[("false", &[]), ("true", &[])]),
            ("char", &[]),
            ("string", &[]),
            ("int32", &[]),
            ("int64", &[]),
            ("bignum", &[]),
            ("nat", &[("Zero", &[]), ("Succ", &[Ty::NAT])]),
            ("float", &[]),
            ("double", &[]),
            ("void", &[]),
            ("List", &[("[]", &[]), ("::", &[element, list])]),
        ];
        let origin = |name| Origin {
            name: Symbol::new(name),
            module: PRELUDE_ID,
            span: Span::default(),
            doc: None,
        };
        for (name, constructors) in types {
            let members = (constructors.iter())
                .map(|&(name, fields)| Member { origin: origin(name), fields: Rc::from(fields) })
                .collect();
            let id = TypeId::new(self.program.data_types.len());
            let param = || TypeParam { name: Some(Symbol::new("a")), kind: Kind::Type };
            let params = (id == TypeId::LIST).then(param).into_iter().collect();
            let data = DataType { origin: origin(name), params, is_codata: false, members };
            self.scope_mut().exports.insert((Space::Type, data.origin.name), Item::Type(id));
            self.program.data_types.push(data);
        }
        for id in [ConstructorId::ZERO, ConstructorId::SUCC] {
            let key = (Space::Constructor, self.program.constructor(id).origin.name);
            self.scope_mut().exports.insert(key, Item::Member(id));
        }
    }

    pub(super) fn find_known_items(&mut self) {
        let Item::Type(io) = self.own_item(Space::Type, "IO") else {
            unreachable!("the prelude defines the type IO")
        };
        let trait_named = |name| self.own_trait(name);
        let value = |name| self.own_value(name);
        self.program.known = Known {
            io,
            numeric: trait_named("Numeric"),
            comparable: trait_named("Comparable"),
            ordered: trait_named("Ordered"),
            show: trait_named("Show"),
            from_int32: value("from_int32"),
            from_int64: value("from_int64"),
            from_bignum: value("from_bignum"),
            negate: value("negate"),
            equal: value("=="),
            compare: value("compare"),
            bind: value("bind"),
            functor: trait_named("Functor"),
            as_text: value("as_text"),
            hashing: None,
            json: None,
        };
    }

    pub(super) fn find_hashing(&mut self) {
        let (hashable, mix) = (self.own_trait("Hashable"), self.own_value("mix"));
        self.program.known.hashing = Some(Hashing { hashable, mix });
    }

    pub(super) fn find_json_items(&mut self) {
        let trait_named = |name| self.own_trait(name);
        let value = |name| self.own_value(name);
        self.program.known.json = Some(JsonItems {
            to_json: trait_named("ToJson"),
            from_json: trait_named("FromJson"),
            write_tuple: value("write_tuple"),
            write_record: value("write_record"),
            write_variant: value("write_variant"),
            check_length: value("check_length"),
            check_object: value("check_object"),
            find_variant: value("find_variant"),
            read_item: value("read_item"),
            read_field: value("read_field"),
            read_argument: value("read_argument"),
        });
    }

    /// An item that the standard module at hand is known to define.
    fn own_item(&self, space: Space, name: &str) -> Item {
        self.scope().entries[&(space, Symbol::new(name))].item
    }

    fn own_trait(&self, name: &str) -> TraitId {
        match self.own_item(Space::Type, name) {
            Item::Trait(id) => id,
            _ => unreachable!("the module defines the trait {name}"),
        }
    }

    fn own_value(&self, name: &str) -> DefId {
        match self.own_item(Space::Value, name) {
            Item::Value(id) => id,
            _ => unreachable!("the module defines {name}"),
        }
    }

    /// A function or method that the prelude defines, exported or not.
    pub(super) fn prelude_value(&self, name: &str) -> DefId {
        let entries = &self.program.modules[PRELUDE_ID].scope.entries;
        match entries[&(Space::Value, Symbol::new(name))].item {
            Item::Value(id) => id,
            _ => unreachable!("the prelude defines {name}"),
        }
    }
}
