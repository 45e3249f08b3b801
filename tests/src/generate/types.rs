//! Random types, and the declarations of data and codata.

use super::Generator;
use super::blocks::task_of;
use crate::model::{Data, Item, Name, Type};

const SCALARS: &[&str] = &[
    "int32", "int32", "int64", "int64", "bignum", "nat", "float", "double", "double", "bool",
    "char", "string", "unit",
];

/// Few, so that records share labels and extensions hide fields.
const LABELS: &[&str] = &["a", "b", "k", "z"];

/// The most nodes that a type may have and still become part of another.
const LARGEST_PART: usize = 6;

fn size(ty: &Type) -> usize {
    1 + ty.parts().into_iter().map(size).sum::<usize>()
}

pub(super) fn mentions_type(ty: &Type, name: &str) -> bool {
    ty.contains(&|part| part.name() == name)
}

impl Generator<'_> {
    pub(super) fn choose_scalars(&mut self) {
        self.scalars = self.several(1, 2, Self::any_scalar);
        self.scalars.push(Type::simple("int32"));
    }

    pub(super) fn any_scalar(&mut self) -> Type {
        Type::simple(self.one_of(SCALARS))
    }

    pub(super) fn scalar(&mut self) -> Type {
        self.one_of(&self.scalars.clone())
    }

    /// A type that is likely to meet the values in scope.
    pub(super) fn ty(&mut self, depth: u32) -> Type {
        if self.chance(40) {
            let known = self.locals.iter().map(|local| &local.ty).chain(&self.rigid);
            let small: Vec<_> = known.filter(|ty| size(ty) <= LARGEST_PART).cloned().collect();
            if let Some(ty) = self.pick(small) {
                return ty;
            }
        }
        let Some(inner) = depth.checked_sub(1) else { return self.scalar() };
        match self.below(40) {
            0..6 => Type::list(self.ty(inner)),
            6..9 => Type::tuple(self.several(2, 3, |it| it.ty(inner))),
            9..12 => self.record_type(inner, None),
            12..14 => Type::named("Option", [self.ty(inner)]),
            14..17 => Type::function(&self.several(1, 2, |it| it.ty(0)), self.ty(inner)),
            17..25 => self.declared_type(inner).unwrap_or_else(|| self.scalar()),
            25..27 => self.monad().apply([self.ty(inner)]),
            27 => self.library_type(),
            28 => self.collection_type(),
            _ => self.scalar(),
        }
    }

    fn library_type(&mut self) -> Type {
        match self.below(4) {
            0 => Type::named("Array.Array", [self.ty(0)]),
            1 if !self.has_traces => Type::named("Machine", [self.ty(0), self.ty(0)]),
            2 => task_of(Type::named("Result", [self.ty(0), self.ty(0)])),
            _ => Type::named("Result", [self.ty(0), self.ty(0)]),
        }
    }

    pub(super) fn monad(&mut self) -> Type {
        match self.one_of(&["List", "Option", "IO", "IO", "Logged", "State", "State"]) {
            "State" => Type::named("State", [self.scalar()]),
            name => Type::simple(name),
        }
    }

    pub(super) fn label(&mut self) -> Name {
        self.one_of(LABELS).into()
    }

    pub(super) fn record_type(&mut self, depth: u32, row: Option<Name>) -> Type {
        let mut fields = self.several(1, 4, |it| (it.label(), it.ty(depth)));
        fields.sort_by(|a, b| a.0.cmp(&b.0));
        if self.chance(85) {
            fields.dedup_by(|a, b| a.0 == b.0);
        }
        Type::record(fields, row)
    }

    /// One of the program's own data types or cotypes.
    pub(super) fn declared_type(&mut self, depth: u32) -> Option<Type> {
        let declared = self.items.iter().filter_map(|item| match item {
            Item::Data(data) => Some(data.ty.clone()),
            Item::Codata(name, _) => Some(Type::simple(name)),
            _ => None,
        });
        let ty = self.pick(declared.collect::<Vec<_>>())?;
        Some(Type::named(ty.name(), ty.arguments().iter().map(|_| self.ty(depth))))
    }

    /// The constructors of a data type, with the types of their fields.
    pub(super) fn constructors(&self, ty: &Type) -> Vec<(Name, Vec<Type>)> {
        let data = self.data.iter().find(|data| data.ty.name() == ty.name());
        data.map(|data| data.constructors_at(ty)).unwrap_or_default()
    }

    pub(super) fn is_recursive(&self, ty: &Type) -> bool {
        let fields = self.constructors(ty).into_iter().flat_map(|(_, fields)| fields);
        fields.into_iter().any(|field| field.contains(&|part| part == ty))
    }

    /// The fields of a record that are not hidden, or those of a cotype.
    pub(super) fn fields(&self, ty: &Type) -> Vec<(Name, Type)> {
        if let Type::Record(fields, _) = ty {
            let mut visible = fields.to_vec();
            visible.dedup_by(|a, b| a.0 == b.0);
            return visible;
        }
        let declared = self.items.iter().find_map(|item| match item {
            Item::Codata(name, fields) if **name == *ty.name() => Some(fields.clone()),
            _ => None,
        });
        declared.unwrap_or_default()
    }

    pub(super) fn declare_types(&mut self) {
        for _ in 0..self.below(3) {
            let data = self.data_declaration();
            self.data.push(data.clone());
            self.items.push(Item::Data(data.clone()));
            if data.ty.is_ground() && self.chance(20) {
                self.implement_standard_traits(&data.ty);
            }
        }
    }

    fn data_declaration(&mut self) -> Data {
        let parameter = self.chance(35).then(|| Type::variable(&self.fresh("t")));
        let ty = Type::named(&self.fresh("D"), parameter.clone());
        self.rigid.extend(parameter.clone());
        // The first constructor ends the recursion, and gives the parameter its kind.
        let first = [parameter.into_iter().collect(), self.several(0, 2, |it| it.ty(1))].concat();
        let most = self.one_of(&[0, 1, 2, 2, 5]);
        let others =
            self.several(most.min(1), most, |it| it.several(0, 3, |it| it.field_type(&ty)));
        self.rigid.clear();
        let fields = [first].into_iter().chain(others);
        Data { ty, constructors: fields.map(|fields| (self.fresh("K"), fields)).collect() }
    }

    fn field_type(&mut self, own: &Type) -> Type {
        match self.below(24) {
            0..7 => own.clone(),
            7..9 => Type::list(own.clone()),
            9 => Type::named("Option", [own.clone()]),
            10 => Type::tuple([self.ty(0), own.clone()]),
            11 => Type::record(vec![("a".into(), own.clone()), ("z".into(), self.ty(0))], None),
            12..14 => self.ty(1),
            14..19 => self.any_container(own),
            _ => self.ty(0),
        }
    }
}
