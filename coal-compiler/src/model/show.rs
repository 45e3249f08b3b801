//! Types as text, in the names and aliases that the user wrote.

use hashbrown::{HashMap, HashSet};

use super::tree::{Body, LocalId, TypedHole};
use super::{Constraint, DefId, Kind, Need, Private, Program, Ty, Type, TypeId, TypeParam};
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
    /// How many names have been tried for rows, for type constructors and for types.
    tried: [usize; 3],
    /// The open parameters that are shown as such, and not as their defaults.
    kept_open: HashSet<u32>,
    taken: HashSet<&'a str>,
    /// The names that stand for more than one data type here. They are shown with their modules'
    /// paths.
    ambiguous: HashSet<Symbol>,
    private: Option<&'a Private>,
    /// Whether a private type without a public name is `_`. Otherwise it has its own name.
    blanks_private: bool,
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
            tried: [0; 3],
            kept_open: HashSet::new(),
            taken,
            ambiguous,
            private: None,
            blanks_private: false,
            text: String::new(),
        }
    }

    /// Shows public names or meanings in the place of private names, where there are any.
    pub(crate) fn avoiding(self, private: &'a Private) -> Self {
        Self { private: Some(private), ..self }
    }

    /// The same, and shows `_` where there are none.
    pub(crate) fn blanking(self, private: &'a Private) -> Self {
        Self { blanks_private: true, ..self.avoiding(private) }
    }

    /// For a type in a body. What was left open there is shown as its default.
    pub(crate) fn for_body(program: &'a Program, body: &'a Body, ty: Ty) -> Self {
        Self::for_types_in(program, body, &[ty])
    }

    /// The same for several types.
    pub(crate) fn for_types_in(program: &'a Program, body: &'a Body, types: &[Ty]) -> Self {
        Self { body: Some(body), ..Self::new(program, &body.params, types) }
    }

    /// The type that a hole must have, with its constraints. What fills the hole may decide the
    /// parts that are open, so they are not shown as their defaults, here or in the types that are
    /// shown after it. Names are made up afresh for each hole.
    pub(crate) fn hole(&mut self, body: &Body, hole: &TypedHole) -> String {
        let ty = body.exprs[hole.expr].ty;
        (self.invented, self.tried) = Default::default();
        self.kept_open = self.program.types.params_in(ty).into_iter().collect();
        self.ty(ty) + &self.with_clause(&hole.context)
    }

    /// The type of a local, with the constraints that its `let` puts on it.
    pub(crate) fn local(&mut self, body: &Body, id: LocalId) -> String {
        let (local, types) = (&body.locals[id], &self.program.types);
        let mut context = local.binding.map_or(Vec::new(), |it| body.bindings[it].context.clone());
        if !context.is_empty() {
            let mentioned: HashSet<_> = types.params_in(local.ty).into_iter().collect();
            context.retain(|need| {
                types.params_in(need.constraint.ty).iter().all(|it| mentioned.contains(it))
            });
        }
        self.ty(local.ty) + &self.with_clause(&context)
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

    /// The outermost layer of a type, as it is shown.
    fn layer(&self, ty: Ty) -> &'a Type {
        &self.program.types[self.private.map_or(ty, |it| it.reveal(self.program, ty))]
    }

    fn write_layer(&mut self, ty: Ty) {
        let program = self.program;
        match self.layer(ty) {
            Type::Named(id, args) => {
                let origin = program.data_types[*id].origin;
                let synonym = self.private.and_then(|it| it.synonym(*id));
                let is_private = self.private.is_some_and(|it| it.has_type(*id));
                if self.blanks_private && is_private && synonym.is_none() {
                    return self.text.push('_');
                }
                if self.ambiguous.contains(&origin.name) {
                    self.text.extend([program.modules[origin.module].name.as_str(), "."]);
                }
                self.text.push_str(synonym.unwrap_or(origin.name).as_str());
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
                match self.layer(*param) {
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
            && !self.kept_open.contains(&index)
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

    /// The next free name among those usual for the kind: its letters, and then `a1`, `a2` and so on.
    fn invent(&mut self, kind: &Kind) -> String {
        let (letters, tried) = match kind {
            Kind::Row => ("rst", &mut self.tried[0]),
            Kind::Constructor(_) => ("fgh", &mut self.tried[1]),
            Kind::Type | Kind::Var(_) => ("abcde", &mut self.tried[2]),
        };
        loop {
            *tried += 1;
            let name = match letters.get(*tried - 1..*tried) {
                Some(letter) => letter.to_owned(),
                None => format!("{}{}", &letters[..1], *tried - letters.len()),
            };
            if !self.taken.contains(name.as_str()) {
                return name;
            }
        }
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
        self.show_scheme_avoiding(def, &Private::default())
    }

    pub(crate) fn show_scheme_avoiding(&self, def: DefId, private: &Private) -> String {
        let super::Def { scheme, context, .. } = &self.defs[def];
        let mut printer = Printer::new(self, &scheme.params, &[scheme.ty]).avoiding(private);
        printer.ty(scheme.ty) + &printer.with_clause(context)
    }
}
