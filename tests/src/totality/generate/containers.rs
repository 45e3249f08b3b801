//! The containers that `@*` goes through, and instances that try to turn that into a loop.

use super::Generator;
use super::expr::Part;
use crate::totality::code::{Code, code};
use crate::totality::types::Type;

pub(super) const IMPORTS: &str = "import Coal.Functor(Functor)
import Array(Array)
import Map(Map)
import HashMap(HashMap)
import namespace Array
import namespace Map
import namespace HashMap
import namespace List
import namespace Option
import namespace String";

const CONTAINERS: [&str; 5] = ["List", "Option", "Array", "Map", "HashMap"];

/// The head of an instance of `Functor`, an empty container, and a body for `map(f, xs)`. Some of
/// those give more than they were given.
#[rustfmt::skip]
const FUNCTORS: [(&str, &str, &str); 5] = [
    ("List", "[]", "List.concat_map(fn(x) => [f(x), f(x)], xs)"),
    ("Option", "None", "match(xs) { | Some(x) => Some(f(x)) | None => None }"),
    ("Array", "Array.empty", "Array.reduce(fn(x, all) => Array.push(f(x), Array.push(f(x), all)), Array.empty, xs)"),
    ("Map<int32>", "Map.empty", "Map.reduce(fn(k, x, all) => Map.insert(k + 1, f(x), Map.insert(k, f(x), all)), Map.empty, xs)"),
    ("HashMap<k>", "HashMap.empty", "HashMap.map_with_key(fn(_, x) => f(x), xs)"),
];

/// The type of a container's elements.
pub(super) fn element_of(ty: &Type) -> Option<&Type> {
    ty.parts().pop().filter(|_| CONTAINERS.contains(&ty.name()))
}

/// The same container with other elements.
pub(super) fn refilled(container: &Type, element: &Type) -> Type {
    let mut parts: Vec<_> = container.parts().into_iter().cloned().collect();
    parts.pop();
    parts.push(element.clone());
    Type::named(container.name(), parts)
}

/// Whether it is a container with no constructors to match.
pub(super) fn is_opaque(ty: &Type) -> bool {
    CONTAINERS[2..].contains(&ty.name())
}

/// The elements of such a container, as a list.
pub(super) fn listed(name: &str, ty: &Type) -> Option<(Code, Type)> {
    let element = element_of(ty).filter(|_| is_opaque(ty))?;
    let function = if ty.name() == "Array" { "to_list" } else { "values" };
    Some((code![ty.name(), ".", function, "(", name, ")"], Type::named("List", [element.clone()])))
}

impl Generator<'_> {
    pub(super) fn any_container(&mut self, element: Type) -> Type {
        let name = CONTAINERS[self.below(CONTAINERS.len())];
        let key = name.ends_with("Map").then(|| Type::plain("int32"));
        Type::named(name, Vec::from_iter(key.into_iter().chain([element])))
    }

    /// An array or a map with one element, or else with none.
    pub(super) fn opaque_container(&mut self, ty: &Type, part: &mut Part<Self>) -> Option<Code> {
        let parts = |this: &mut Self| -> Option<Vec<_>> {
            ty.parts().into_iter().map(|ty| part(this, ty)).collect()
        };
        Some(match self.attempt(parts) {
            Some(parts) if ty.name() == "Array" => {
                code!["Array.from_list([", Code::Joined(", ", parts), "])"]
            }
            Some(parts) => code![ty.name(), ".singleton", Code::Arguments(parts)],
            None => code![ty.name(), ".empty"],
        })
    }

    /// Instances whose `map` begins by working out `printed`, which `main` prints too. If `@*` used
    /// one of them on the way there, the program would never end.
    pub(super) fn write_functors(&mut self, printed: &Code) {
        for (head, empty, mapped) in FUNCTORS {
            // The test keeps the work from being dropped.
            let test = code!["show(", printed.clone(), ") == \"?\""];
            let body = code!["if (", test, ") then ", empty, " else ", mapped];
            let name = format!("Functor<{head}>");
            self.add_item(&name, code!["instance ", &name, " {\n  fun map(f, xs) = ", body, "\n}"]);
        }
    }

    /// Whether a constructor holds values of this very type in a container.
    pub(super) fn is_tree(&self, ty: &Type) -> bool {
        let members = self.data_of(ty).filter(|data| !data.is_codata).map(|data| data.members);
        let mut fields = members.into_iter().flatten().flat_map(|member| member.fields);
        fields.any(|field| element_of(&field) == Some(ty))
    }
}
