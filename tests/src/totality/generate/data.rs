//! Data types, cotypes and aliases, which may refer to themselves and to each other.

use std::collections::BTreeMap;

use super::Generator;
use crate::totality::code::{Code, code};
use crate::totality::types::{FUNCTION, Name, RECORD, ROW, TUPLE, Type};

/// How many of [`Generator::data`] are the library's.
const BUILT_IN: usize = 2;

#[derive(Clone)]
pub(super) struct Data {
    pub(super) name: Name,
    pub(super) params: Vec<Name>,
    pub(super) is_codata: bool,
    /// The constructors, of which the first needs no value of this or a later type. For a cotype,
    /// the observations, each with one field.
    pub(super) members: Vec<Member>,
}

#[derive(Clone)]
pub(super) struct Member {
    pub(super) name: Name,
    pub(super) fields: Vec<Type>,
}

impl Data {
    pub(super) fn built_in() -> Vec<Self> {
        let item = Type::variable("a");
        let data = |name: &str, members: [(&str, Vec<Type>); 2]| Self {
            name: name.into(),
            params: vec!["a".into()],
            is_codata: false,
            members: members.map(|(name, fields)| Member { name: name.into(), fields }).into(),
        };
        let cell = vec![item.clone(), Type::named("List", [item.clone()])];
        vec![
            data("List", [("[]", vec![]), ("::", cell)]),
            data("Option", [("None", vec![]), ("Some", vec![item])]),
        ]
    }

    /// The type as its own fields name it.
    fn generic(&self) -> Type {
        Type::Named(self.name.clone(), self.params.iter().map(|it| Type::variable(it)).collect())
    }
}

/// Whether a row is an argument somewhere in `ty`. An alias cannot be for such a type: aliases are
/// resolved before the fields that tell which parameters are rows.
fn gives_row(ty: &Type) -> bool {
    let is_given = |part: &Type| ty.name() != RECORD && matches!(part, Type::Row(..));
    ty.parts().into_iter().any(|part| is_given(part) || gives_row(part))
}

impl Member {
    /// The constructor with its fields, as a declaration, a pattern or a value.
    pub(super) fn applied(&self, fields: Vec<Code>) -> Code {
        match self.name.as_str() {
            "::" => code!["(", Code::Joined(" :: ", fields), ")"],
            name => {
                let field = |(index, code): (usize, Code)| code.part(&format!("{name}.{index}"));
                code![name, Code::Arguments(fields.into_iter().enumerate().map(field).collect())]
            }
        }
    }
}

impl Generator<'_> {
    /// The declaration of `ty`, with its arguments put into the fields.
    pub(super) fn data_of(&self, ty: &Type) -> Option<Data> {
        let mut data = self.data.iter().find(|data| data.name == ty.name())?.clone();
        let bindings = data.generic().matched(ty)?;
        for field in data.members.iter_mut().flat_map(|member| &mut member.fields) {
            *field = field.substituted(&bindings);
        }
        Some(data)
    }

    pub(super) fn is_own_generic(&self, ty: &Type) -> bool {
        self.data[BUILT_IN..].iter().any(|data| data.name == ty.name() && !data.params.is_empty())
    }

    pub(super) fn names_own_type(&self, ty: &Type) -> bool {
        self.data[BUILT_IN..].iter().any(|data| data.name == ty.name())
            || ty.parts().into_iter().any(|part| self.names_own_type(part))
    }

    /// The generic types come first, and then those without parameters.
    pub(super) fn declare_data(&mut self) {
        let generic = 1 + self.below(2);
        for index in 0..generic + 1 + self.below(2) {
            let count = if index < generic { 1 + usize::from(self.chance(25)) } else { 0 };
            let params = (0..count).map(|_| self.fresh_parameter()).collect();
            let (name, is_codata) = (self.fresh("T"), self.chance(12));
            self.data.push(Data { name, params, is_codata, members: Vec::new() });
        }
        for index in BUILT_IN..self.data.len() {
            self.data[index].members = self.members(index);
            self.write_data(&self.data[index].clone());
        }
    }

    fn fresh_parameter(&mut self) -> Name {
        let prefix = if self.chance(25) { ROW } else { "a" };
        self.fresh(prefix)
    }

    fn members(&mut self, index: usize) -> Vec<Member> {
        let data = self.data[index].clone();
        // Each parameter is used, since that is what gives it its kind.
        let mut uses: Vec<_> = data.params.iter().map(|name| self.holder_of(name)).collect();
        let mut lists = vec![Vec::new()];
        if !uses.is_empty() && self.chance(50) {
            lists[0] = std::mem::take(&mut uses);
        }
        if !uses.is_empty() || lists[0].is_empty() || self.chance(40) {
            for _ in 0..usize::from(uses.is_empty()) + usize::from(self.chance(35)) {
                uses.push(self.field_type(index));
            }
            lists.push(uses);
        }
        if self.chance(20) {
            lists.push(vec![self.field_type(index)]);
        }
        if data.is_codata {
            lists = lists.concat().into_iter().map(|field| vec![field]).collect();
            lists.extend(self.chance(50).then(|| vec![data.generic()]));
        }
        lists.into_iter().map(|fields| Member { name: self.fresh("C"), fields }).collect()
    }

    fn holder_of(&mut self, param: &Name) -> Type {
        let variable = Type::variable(param);
        match variable {
            Type::Row(..) => Type::named(RECORD, [self.row(std::slice::from_ref(param), 0)]),
            _ if self.chance(65) => variable,
            _ => self.wrapped(variable),
        }
    }

    /// A generic type seldom names itself or a later one at new arguments. That may lead to ever
    /// larger types, and the compiler then takes long to reach its limit.
    fn field_type(&mut self, owner: usize) -> Type {
        let data = self.data[owner].clone();
        loop {
            let ty = match self.below(12) {
                0 => data.generic(),
                10.. => self.any_container(data.generic()),
                1..=2 => self.any_type(&data.params, 2),
                _ => self.own_data_type(&data.params, 2),
            };
            if !self.may_grow(&ty, owner) || self.chance(2) {
                return ty;
            }
        }
    }

    fn may_grow(&self, ty: &Type, owner: usize) -> bool {
        let is_later = self.data[owner..].iter().any(|data| data.name == ty.name());
        is_later && !ty.variables().is_empty() && *ty != self.data[owner].generic()
            || ty.parts().into_iter().any(|part| self.may_grow(part, owner))
    }

    /// One of the program's data types, at arguments that may have these variables.
    pub(super) fn own_data_type(&mut self, variables: &[Name], depth: usize) -> Type {
        let choices = self.data[BUILT_IN..].iter().filter(|it| depth > 0 || it.params.is_empty());
        let data = self.pick(&choices.cloned().collect::<Vec<_>>()).expect("one is not generic");
        let args = data.params.iter().map(|param| match Type::variable(param) {
            Type::Row(..) => self.row(variables, depth - 1),
            _ => self.any_type(variables, depth - 1),
        });
        Type::Named(data.name, args.collect())
    }

    pub(super) fn any_type(&mut self, variables: &[Name], depth: usize) -> Type {
        let plain: Vec<_> = variables.iter().filter(|name| !name.starts_with(ROW)).collect();
        match self.below(10) {
            0..=2 if let Some(name) = self.pick(&plain) => Type::variable(name),
            3 => Type::plain(["int32", "string"][self.below(2)]),
            4..=5 if depth > 0 => {
                let inner = self.any_type(variables, depth - 1);
                self.wrapped(inner)
            }
            _ => {
                let depth = if self.chance(30) { depth } else { 0 };
                self.own_data_type(variables, depth)
            }
        }
    }

    /// A row that ends in a row variable among `variables`, if there is one.
    pub(super) fn row(&mut self, variables: &[Name], depth: usize) -> Type {
        let rows: Vec<_> = variables.iter().filter(|it| it.starts_with(ROW)).cloned().collect();
        let mut fields = BTreeMap::new();
        if self.chance(65) {
            let is_plain = !rows.is_empty() && depth == 0;
            let ty = if is_plain { Type::plain("int32") } else { self.any_type(variables, depth) };
            fields.insert(self.fresh("l"), ty);
        }
        Type::Row(fields, self.pick(&rows))
    }

    /// A built-in type that holds `inner`, or now and then a function that takes it.
    pub(super) fn wrapped(&mut self, inner: Type) -> Type {
        let other = Type::plain(["int32", "string"][self.below(2)]);
        match self.below(40) {
            0..4 => self.any_container(inner),
            4..10 => Type::named("List", [inner]),
            10..18 => Type::named("Option", [inner]),
            18..23 => Type::named(TUPLE, [other, inner]),
            23..27 => Type::named(TUPLE, [inner.clone(), inner]),
            27..34 => Type::named(RECORD, [Type::Row([(self.fresh("l"), inner)].into(), None)]),
            34..39 => Type::named(FUNCTION, [Type::plain("unit"), inner]),
            _ => Type::named(FUNCTION, [inner, other]),
        }
    }

    fn write_data(&mut self, data: &Data) {
        let mut members = Vec::new();
        for member in &data.members {
            let mut fields: Vec<_> = member.fields.iter().map(|it| self.field_text(it)).collect();
            let text = if data.is_codata {
                code![&member.name, " : ", fields.remove(0)]
            } else {
                member.applied(fields)
            };
            members.push(text.part(&member.name));
        }
        let head = data.generic();
        let item = if data.is_codata {
            code![format!("cotype {head} = {{ "), Code::Joined(", ", members), " }"]
        } else {
            code![format!("type {head} = "), Code::Joined(" | ", members)]
        };
        self.add_item(&data.name, item);
    }

    /// The type, or a new alias for it.
    fn field_text(&mut self, ty: &Type) -> Code {
        if !self.chance(15) || gives_row(ty) {
            return ty.to_string().into();
        }
        let (name, params) = (self.fresh("A"), ty.variables());
        let alias = Type::Named(name.clone(), params.iter().map(|it| Type::variable(it)).collect());
        self.add_item(&name, format!("type alias {alias} = {ty}").into());
        alias.to_string().into()
    }
}
