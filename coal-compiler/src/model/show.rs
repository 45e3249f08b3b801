//! Types as text, in the names and aliases that the user wrote.

use hashbrown::{HashMap, HashSet};

use super::tree::Body;
use super::{Constraint, DefId, Kind, Need, Program, Ty, Type, TypeId, TypeParam};
use crate::stack::guarded;
use crate::syntax::Symbol;

/// The text of a type is cut off after about this many bytes. Written out, a type that repeats its
/// parts can be exponentially long.
const LONGEST: usize = 1000;

/// Shows types that share their parameters.
pub(crate) struct Printer<'a> {
    program: &'a Program,
    params: &'a [TypeParam],
    body: Option<&'a Body>,
    /// The names made up for parameters that have none.
    invented: HashMap<u32, String>,
    taken: HashSet<&'a str>,
    /// The names that stand for more than one data type here. They are shown with their modules'
    /// paths.
    ambiguous: HashSet<Symbol>,
    text: String,
}

impl<'a> Printer<'a> {
    /// `types` are all that will be shown.
    pub(crate) fn new(program: &'a Program, params: &'a [TypeParam], types: &[Ty]) -> Self {
        let mut owners = HashMap::<Symbol, TypeId>::new();
        let mut ambiguous = HashSet::new();
        for id in types.iter().flat_map(|&ty| program.types.names_in(ty)) {
            let name = program.data_types[id].origin.name;
            if *owners.entry(name).or_insert(id) != id {
                ambiguous.insert(name);
            }
        }
        let taken = params.iter().filter_map(|param| Some(param.name?.as_str())).collect();
        Self {
            program,
            params,
            body: None,
            invented: HashMap::new(),
            taken,
            ambiguous,
            text: String::new(),
        }
    }

    /// For a type in a body. What was left open there is shown as its default.
    pub(crate) fn for_body(program: &'a Program, body: &'a Body, ty: Ty) -> Self {
        Self { body: Some(body), ..Self::new(program, &body.params, &[ty]) }
    }

    pub(crate) fn ty(&mut self, ty: Ty) -> String {
        self.write(ty);
        let mut text = std::mem::take(&mut self.text);
        if text.len() > LONGEST {
            text.truncate(text.floor_char_boundary(LONGEST));
            text.push('…');
        }
        text
    }

    pub(crate) fn constraint(&mut self, constraint: Constraint) -> String {
        format!(
            "{}<{}>",
            self.program.traits[constraint.trait_id].origin.name,
            self.ty(constraint.ty)
        )
    }

    /// A space and a `with` clause of the constraints that no other one implies, or nothing.
    pub(crate) fn with_clause(&mut self, context: &[Need]) -> String {
        let parents = context.iter().flat_map(|need| self.program.parents_of(need.constraint));
        let mut implied = self.program.with_ancestors(parents);
        let constraints: Vec<_> = (context.iter())
            .filter(|need| implied.insert(need.constraint))
            .map(|need| self.constraint(need.constraint))
            .collect();
        if constraints.is_empty() {
            String::new()
        } else {
            format!(" with ({})", constraints.join(", "))
        }
    }

    fn write(&mut self, ty: Ty) {
        if self.text.len() <= LONGEST {
            guarded(|| self.write_layer(ty));
        }
    }

    fn write_layer(&mut self, ty: Ty) {
        let program = self.program;
        match &program.types[ty] {
            Type::Named(id, args) => {
                let origin = program.data_types[*id].origin;
                if self.ambiguous.contains(&origin.name) {
                    self.text.extend([program.modules[origin.module].name.as_str(), "."]);
                }
                self.text.push_str(origin.name.as_str());
                self.write_list("<", args, ">");
            }
            Type::Alias(name, args, _) => {
                self.text.push_str(name.as_str());
                self.write_list("<", args, ">");
            }
            Type::Apply(head, args) => {
                self.write(*head);
                self.write_list("<", args, ">");
            }
            Type::Function(param, result) => {
                match program.types[*param] {
                    Type::Function(..) => self.write_list("(", &[*param], ")"),
                    _ => self.write(*param),
                }
                self.text.push_str(" -> ");
                self.write(*result);
            }
            Type::Tuple(items) => self.write_list("(", items, ")"),
            Type::Record(fields, rest) => self.write_record(fields, *rest),
            Type::Param(index) => self.write_param(*index),
            Type::Var(_) | Type::Error => self.text.push('_'),
        }
    }

    fn write_list(&mut self, open: &str, items: &[Ty], close: &str) {
        for (position, &item) in items.iter().enumerate() {
            self.text.push_str(if position == 0 { open } else { ", " });
            self.write(item);
        }
        if !items.is_empty() {
            self.text.push_str(close);
        }
    }

    fn write_record(&mut self, fields: &[(Symbol, Ty)], rest: Option<Ty>) {
        self.text.push('{');
        for (position, &(label, ty)) in fields.iter().enumerate() {
            self.text.extend([if position == 0 { " " } else { ", " }, label.as_str(), " : "]);
            self.write(ty);
        }
        if let Some(rest) = rest {
            self.text.push_str(" | ");
            self.write(rest);
        }
        self.text.push_str(if fields.is_empty() && rest.is_none() { "}" } else { " }" });
    }

    fn write_param(&mut self, index: u32) {
        if let Some(body) = self.body
            && body.open.contains(&index)
            && body.params[index as usize].kind == Kind::Type
        {
            return self.write(body.defaults[(index - body.open.start) as usize]);
        }
        let param = self.params.get(index as usize);
        if let Some(name) = param.and_then(|param| param.name) {
            return self.text.push_str(name.as_str());
        }
        if !self.invented.contains_key(&index) {
            let name = self.invent(param.map_or(&Kind::Type, |param| &param.kind));
            self.invented.insert(index, name);
        }
        self.text.push_str(&self.invented[&index]);
    }

    /// The first free name among those usual for the kind.
    fn invent(&self, kind: &Kind) -> String {
        let letters = match kind {
            Kind::Row => "rst",
            Kind::Constructor(_) => "fgh",
            Kind::Type | Kind::Var(_) => "abcde",
        };
        let numbered = (1..).map(|number| format!("{}{number}", &letters[..1]));
        let mut names = letters.chars().map(String::from).chain(numbered);
        let is_free = |name: &String| {
            !self.taken.contains(name.as_str()) && !self.invented.values().any(|used| used == name)
        };
        names.find(is_free).expect("there is no end to them")
    }
}

impl Program {
    /// A definition's type, without its constraints.
    pub(crate) fn show_type_of(&self, def: DefId) -> String {
        let scheme = &self.defs[def].scheme;
        Printer::new(self, &scheme.params, &[scheme.ty]).ty(scheme.ty)
    }

    /// A definition's type, with its constraints.
    pub(crate) fn show_scheme_of(&self, def: DefId) -> String {
        let super::Def { scheme, context, .. } = &self.defs[def];
        let mut printer = Printer::new(self, &scheme.params, &[scheme.ty]);
        printer.ty(scheme.ty) + &printer.with_clause(context)
    }
}
