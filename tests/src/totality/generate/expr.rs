//! Expressions of a given type.

use std::collections::BTreeMap;

use super::containers::is_opaque;
use super::data::Data;
use super::{Generator, Local};
use crate::totality::code::{Code, code};
use crate::totality::types::{FUNCTION, Name, TUPLE, Type};

/// Makes an expression of a type, whose operands have at most a given depth.
type Rule = fn(&mut Generator, &Type, usize) -> Option<Code>;

/// Each with its usual weight.
pub(super) const RULES: [(usize, Rule); 11] = [
    (8, |this, ty, _| this.local(ty)),
    (2, |this, ty, depth| this.construct(ty, &mut |this, ty| this.expr(ty, depth))),
    (16, |this, ty, depth| this.call_giving(ty, depth)),
    (7, |this, ty, depth| this.after_call(ty, depth)),
    (5, |this, ty, depth| this.with_room()?.take_apart(ty, depth + 1)),
    (4, |this, ty, depth| this.operator(ty, depth)),
    (2, |this, ty, depth| this.with_room()?.fold(ty, depth + 1)),
    (2, |this, ty, depth| this.with_room()?.top_level_fold(ty, depth + 1)),
    (2, |this, ty, depth| this.with_room()?.helper(ty, depth + 1)),
    (1, |this, ty, depth| this.with_room()?.top_level_let(ty, depth + 1)),
    (1, |this, ty, depth| this.with_room()?.generic_let(ty, depth + 1)),
];

/// The plainest value of a type, if it has one that needs no other.
pub(in crate::totality) fn constant(ty: &Type) -> Option<&'static str> {
    Some(match ty.name() {
        "unit" => "()",
        "bool" => "true",
        "int32" => "0",
        "string" => "\"\"",
        "Ordering" => "EqualTo",
        "List" => "[]",
        "Option" => "None",
        _ => return None,
    })
}

impl Generator<'_> {
    pub(super) fn expr(&mut self, ty: &Type, depth: usize) -> Option<Code> {
        if depth == 0 {
            return self.value(ty, 2);
        }
        // With nothing at hand, a call would be at a fixed type, which mostly makes a plain cycle.
        let is_bare = self
            .scope
            .locals
            .iter()
            .all(|it| it.is_opened || constant(&it.ty).is_some() && it.ty.parts().is_empty());
        if is_bare
            && self.chance(80)
            && let Some(value) = self.attempt(|it| it.value(ty, 4))
        {
            return Some(value);
        }
        let mut weights = self.weights.clone();
        while weights.iter().any(|&weight| weight > 0) {
            self.has_attempts().then_some(())?;
            let mut left = self.below(weights.iter().sum());
            let index = weights
                .iter()
                .position(|&weight| left.checked_sub(weight).map(|rest| left = rest).is_none())?;
            weights[index] = 0;
            if let Some(code) = self.attempt(|this| RULES[index].1(this, ty, depth - 1)) {
                return Some(Code::Expression(ty.clone(), Box::new(code)));
            }
        }
        None
    }

    /// The rules that do not use up depth use up room, so that a body stays small.
    fn with_room(&mut self) -> Option<&mut Self> {
        self.room = self.room.checked_sub(1)?;
        Some(self)
    }

    /// An argument is mostly plain, so that the types chosen for a call decide what it does.
    pub(super) fn argument(&mut self, ty: &Type, depth: usize) -> Option<Code> {
        // A value of a variable's type cannot be built, so only a call can make a different one.
        if matches!(ty, Type::Variable(_))
            && self.chance(50)
            && self.has_attempts()
            && let Some(call) = self.attempt(|this| this.call_giving(ty, 0))
        {
            return Some(Code::Expression(ty.clone(), Box::new(call)));
        }
        if (depth == 0 || self.chance(50))
            && let Some(local) = self.local(ty)
        {
            return Some(Code::Expression(ty.clone(), Box::new(local)));
        }
        let depth = if self.chance(50) { depth } else { 0 };
        Some(self.expr(ty, depth)?.annotated(ty))
    }

    /// A value made of locals and constructors, of about this height. It comes from a call only
    /// where there is no other way.
    pub(super) fn value(&mut self, ty: &Type, height: isize) -> Option<Code> {
        if height < -5 || !self.has_attempts() {
            return None;
        }
        let part = &mut |this: &mut Self, ty: &Type| this.value(ty, height - 1);
        let code = self.local(ty).or_else(|| match self.data_of(ty) {
            Some(data) if height <= 0 && !data.is_codata => {
                self.attempt(|this| this.constructor(&data, 0, part))
            }
            _ if height <= 0 && is_opaque(ty) => self.opaque_container(ty, &mut |_, _| None),
            _ => self.attempt(|this| this.construct(ty, part)),
        });
        let is_abstract = matches!(ty, Type::Variable(_)) && height > 0;
        let code = code.or_else(|| {
            let method = self.pick(&self.methods.clone()).filter(|_| is_abstract)?;
            let result = &method.callable.result;
            result.matched(ty).and_then(|_| self.attempt(|this| this.call_giving(ty, 0)))
        })?;
        Some(Code::Expression(ty.clone(), Box::new(code)))
    }

    /// Uses up one of the body's attempts, if there is one left.
    fn has_attempts(&mut self) -> bool {
        self.attempts = self.attempts.saturating_sub(1);
        self.attempts > 0
    }

    fn local(&mut self, ty: &Type) -> Option<Code> {
        Some(self.pick_local(|local| local.ty == *ty)?.name.into())
    }

    /// Builds the outermost layer of a value, and leaves the rest to `part`.
    fn construct(&mut self, ty: &Type, part: &mut Part<Self>) -> Option<Code> {
        if let Some(data) = self.data_of(ty) {
            if data.is_codata {
                return self.unfold(ty, &data, part);
            }
            // The first constructor holds the least, so it is mostly the last resort.
            let count = data.members.len();
            let first = if count > 1 && self.chance(85) { 1 + self.below(count - 1) } else { 0 };
            let mut order = (0..count).map(|step| (first + step) % count);
            return order.find_map(|index| self.attempt(|it| it.constructor(&data, index, part)));
        }
        if let Some((fields, rest)) = ty.as_record() {
            return self.record(fields, rest, part);
        }
        match (ty.name(), &ty.parts()[..]) {
            _ if is_opaque(ty) => self.opaque_container(ty, part),
            (TUPLE, [a, b]) => Some(Code::Arguments(vec![part(self, a)?, part(self, b)?])),
            (FUNCTION, [from, to]) => {
                let param = self.fresh_local(from);
                let head = format!("(fn({}) => ", param.name);
                Some(code![head, self.with_locals(vec![param], |this| part(this, to))?, ")"])
            }
            ("bool", _) if self.chance(30) => Some("false".into()),
            ("int32", _) if self.chance(30) => Some("1".into()),
            _ => constant(ty).map(Code::from),
        }
    }

    fn constructor(&mut self, data: &Data, index: usize, part: &mut Part<Self>) -> Option<Code> {
        let member = &data.members[index];
        let fields = member.fields.iter().map(|field| part(self, field));
        Some(member.applied(fields.collect::<Option<_>>()?))
    }

    /// An open record can only be made by adding fields to another.
    fn record(
        &mut self,
        fields: &BTreeMap<Name, Type>,
        rest: &Option<Name>,
        part: &mut Part<Self>,
    ) -> Option<Code> {
        let can_be_extended = |local: &Local| {
            local.ty.as_record().is_some_and(|(has, other_rest)| {
                other_rest == rest && has.iter().all(|(label, ty)| fields.get(label) == Some(ty))
            })
        };
        let base = if rest.is_some() { Some(self.pick_local(can_be_extended)?) } else { None };
        let given = base.as_ref().and_then(|base| base.ty.as_record()).map(|(has, _)| has);
        let mut added = Vec::new();
        for (label, ty) in
            fields.iter().filter(|it| !given.is_some_and(|has| has.contains_key(it.0)))
        {
            added.push(code![label, " = ", part(self, ty)?]);
        }
        Some(match base {
            Some(base) if added.is_empty() => base.name.into(),
            Some(base) => code!["{ ", Code::Joined(", ", added), " | ", base.name, " }"],
            None => code!["{ ", Code::Joined(", ", added), " }"],
        })
    }

    fn operator(&mut self, ty: &Type, depth: usize) -> Option<Code> {
        let operator = match ty.name() {
            "string" => " +++ ",
            "bool" => [" && ", " || "][self.below(2)],
            _ => return None,
        };
        let depth = depth.max(1);
        // A string that doubled at each of a few dozen calls would end, but not within the fuel.
        let open = if ty.name() == "string" { "String.take(32, " } else { "(" };
        Some(code![open, self.expr(ty, depth)?, operator, self.expr(ty, depth)?, ")"])
    }

    /// Makes any call, and goes on with its result.
    fn after_call(&mut self, ty: &Type, depth: usize) -> Option<Code> {
        let (call, result) = self.any_call(depth)?;
        if result.name() == "bool" {
            let (yes, no) = (self.expr(ty, depth)?, self.expr(ty, depth)?);
            return Some(code!["(if (", call, ") then ", yes, " else ", no, ")"]);
        }
        let local = self.fresh_local(&result);
        let head = format!("(let {} = ", local.name);
        let body = self.with_locals(vec![local], |this| this.expr(ty, depth.max(1)))?;
        Some(code![head, call, " in ", body, ")"])
    }
}

/// Makes a part of a value.
pub(super) type Part<'a, G> = dyn FnMut(&mut G, &Type) -> Option<Code> + 'a;
