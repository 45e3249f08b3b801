//! Type expressions to types, with their kinds checked.

use hashbrown::HashMap;

use super::problem::{NameProblem, TypeProblem};
use super::{Resolver, builtin_meant_by, closest};
use crate::model::{
    AliasId, Constraint, Item, Kind, Need, Rewriter, SIZE_LIMIT, Space, Traces, Ty, Type,
    TypeParam, Tys,
};
use crate::source::Span;
use crate::stack::guarded;
use crate::syntax::Symbol;
use crate::syntax::ast::{self, Name, TypeKind};

/// How many parts all the uses of aliases in one module may expand to. Each alias can double the
/// one before it, so this needs a limit. There is room for twenty types of the largest size.
const BASE_EXPANSION: usize = 20 * SIZE_LIMIT;
/// What each type expression in the module adds to that, so that a module is not refused merely for
/// using an ordinary alias very often.
const EXPANSION_PER_TYPE: usize = 32;

/// The type variables of one declaration. Each stands for the parameter at its position.
#[derive(Default)]
pub(super) struct Variables {
    pub(super) params: Vec<TypeParam>,
    positions: HashMap<Symbol, u32>,
    /// Whether a further name is an error, and not a new variable.
    is_closed: bool,
}

impl Variables {
    /// Starts with `params`, and takes any other name as it comes.
    pub(super) fn open(params: Vec<TypeParam>) -> Self {
        let positions = params.iter().zip(0..).filter_map(|(p, i)| Some((p.name?, i))).collect();
        Self { params, positions, is_closed: false }
    }

    pub(super) fn closed(params: Vec<TypeParam>) -> Self {
        Self { is_closed: true, ..Self::open(params) }
    }
}

/// What a type expression starts with.
enum Head {
    Type(Ty),
    Alias(AliasId),
}

impl Resolver<'_> {
    /// A type that values can have.
    pub(super) fn value_type(&mut self, id: ast::TypeId, variables: &mut Variables) -> Ty {
        self.convert(id, &Kind::Type, variables)
    }

    pub(super) fn constraints(
        &mut self,
        list: &[ast::Constraint],
        variables: &mut Variables,
    ) -> Vec<Need> {
        list.iter().filter_map(|constraint| self.constraint(constraint, variables)).collect()
    }

    pub(super) fn constraint(
        &mut self,
        constraint: &ast::Constraint,
        variables: &mut Variables,
    ) -> Option<Need> {
        let trait_id = self.lookup_trait(constraint.name)?;
        let kind = self.program.traits[trait_id].param.kind.clone();
        let ty = self.convert(constraint.argument, &kind, variables);
        let ty = self.program.types.substitute(ty, &[]);
        Some(Need { constraint: Constraint { trait_id, ty }, span: constraint.span })
    }

    /// The type that a type expression stands for, which must be of the `wanted` kind. If something
    /// is wrong, that is reported and the result is `Ty::ERROR`.
    pub(super) fn convert(
        &mut self,
        id: ast::TypeId,
        wanted: &Kind,
        variables: &mut Variables,
    ) -> Ty {
        guarded(|| self.convert_layer(id, wanted, variables)).unwrap_or(Ty::ERROR)
    }

    fn convert_layer(
        &mut self,
        id: ast::TypeId,
        wanted: &Kind,
        variables: &mut Variables,
    ) -> Option<Ty> {
        let ast::Type { kind, span } = &self.syntax.arena[id];
        let mut convert_all = |resolver: &mut Self, ids: &[ast::TypeId]| -> Tys {
            ids.iter().map(|&id| resolver.value_type(id, variables)).collect()
        };
        let ty = match kind {
            TypeKind::Parenthesized(inner) => return Some(self.convert(*inner, wanted, variables)),
            TypeKind::Variable(_) | TypeKind::Named(_) => {
                return self.application(id, &[], *span, wanted, variables);
            }
            TypeKind::Apply { head, arguments } => {
                return self.application(*head, arguments, *span, wanted, variables);
            }
            TypeKind::Function { parameters, result } => {
                let params = convert_all(self, parameters);
                let result = self.value_type(*result, variables);
                self.program.types.function(&params, result)
            }
            TypeKind::Tuple(items) => {
                let items = convert_all(self, items);
                self.program.types.intern(Type::Tuple(items))
            }
            TypeKind::Record { fields, rest } => self.record_type(fields, *rest, variables)?,
        };
        self.of_kind(ty, &Kind::Type, wanted, *span)
    }

    /// The type, if it is of the wanted kind. A record type also stands for the row of its fields.
    fn of_kind(&mut self, ty: Ty, found: &Kind, wanted: &Kind, span: Span) -> Option<Ty> {
        match (self.program.types.get(ty), self.kinds.shallow(wanted)) {
            (Type::Record(fields, Some(row)), Kind::Row) if fields.is_empty() => return Some(*row),
            (Type::Record(..), Kind::Row) => return Some(ty),
            _ => {}
        }
        if self.kinds.unify(found, wanted) {
            return Some(ty);
        }
        let text = self.program.sources.text(span).to_owned();
        let is_open = |kind| matches!(self.kinds.shallow(kind), Kind::Var(_));
        let is_endless = is_open(found) || is_open(wanted);
        let (found, wanted) = (self.kinds.settled(found), self.kinds.settled(wanted));
        self.report(match is_endless || found == wanted {
            true => TypeProblem::EndlessKind(span),
            false => TypeProblem::WrongKind { span, text, found, wanted },
        });
        None
    }

    fn record_type(
        &mut self,
        fields: &[ast::Field<ast::TypeId>],
        rest: Option<Name>,
        variables: &mut Variables,
    ) -> Option<Ty> {
        let fields = (fields.iter())
            .map(|field| (field.label.symbol, self.value_type(field.value, variables)))
            .collect();
        let rest = match rest {
            Some(name) => {
                let (row, kind) = self.type_variable(name, variables)?;
                Some(self.of_kind(row, &kind, &Kind::Row, name.span)?)
            }
            None => None,
        };
        Some(self.program.types.record(fields, rest))
    }

    fn type_variable(&mut self, name: Name, variables: &mut Variables) -> Option<(Ty, Kind)> {
        if !variables.positions.contains_key(&name.symbol) {
            if variables.is_closed {
                let similar = (builtin_meant_by(name.symbol).map(Symbol::new))
                    .or_else(|| closest(name.symbol, variables.positions.keys().copied()));
                self.report(TypeProblem::UnboundVariable { name, similar });
                return None;
            }
            variables.positions.insert(name.symbol, variables.params.len() as u32);
            variables.params.push(TypeParam { name: Some(name.symbol), kind: self.kinds.fresh() });
        }
        let position = variables.positions[&name.symbol];
        Some((self.program.types.param(position), variables.params[position as usize].kind.clone()))
    }

    fn head(&mut self, id: ast::TypeId, variables: &mut Variables) -> Option<(Head, Kind)> {
        let path = match self.syntax.arena[id].kind {
            TypeKind::Variable(name) => {
                let (ty, kind) = self.type_variable(name, variables)?;
                return Some((Head::Type(ty), kind));
            }
            TypeKind::Named(path) => path,
            _ => unreachable!("the parser applies only names"),
        };
        match self.lookup(Space::Type, path)? {
            Item::Type(id) => {
                let kind = self.program.data_types[id].kind();
                Some((Head::Type(self.program.types.named(id, &[])), kind))
            }
            Item::Alias(id) if self.program.aliases[id].meaning == Ty::ERROR => {
                self.error_count += 1;
                None
            }
            Item::Alias(id) => {
                let alias = &self.program.aliases[id];
                let params = alias.params.iter().map(|param| &param.kind);
                Some((Head::Alias(id), Kind::taking(params.chain(alias.kind.args()).cloned())))
            }
            _ => {
                self.report(NameProblem::NotAType(path.name));
                None
            }
        }
    }

    /// The type `head<arguments>`. There may be no arguments, or fewer than the head takes.
    fn application(
        &mut self,
        head_id: ast::TypeId,
        arguments: &[ast::TypeId],
        span: Span,
        wanted: &Kind,
        variables: &mut Variables,
    ) -> Option<Ty> {
        let Some((head, kind)) = self.head(head_id, variables) else {
            // The head is wrong, but the arguments may have errors of their own.
            for &argument in arguments {
                let kind = self.kinds.fresh();
                self.convert(argument, &kind, variables);
            }
            return None;
        };
        // This is the first use of a variable with arguments, which tells how many it takes.
        if !arguments.is_empty() && matches!(self.kinds.shallow(&kind), Kind::Var(_)) {
            let mut params: Vec<_> = arguments.iter().map(|_| self.kinds.fresh()).collect();
            params.extend_from_slice(self.kinds.shallow(wanted).args());
            self.kinds.unify(&kind, &Kind::taking(params));
        }
        let kind = self.kinds.shallow(&kind).clone();
        let (takes, given) = (kind.args().len(), arguments.len());
        let name = Symbol::new(self.program.sources.text(self.syntax.arena[head_id].span));
        if given > takes || (given < takes && *self.kinds.shallow(wanted) == Kind::Type) {
            self.report(TypeProblem::ArgumentCount { span, name, takes, given });
            return None;
        }
        let args: Tys = (arguments.iter().zip(kind.args()))
            .map(|(&argument, kind)| self.convert(argument, kind, variables))
            .collect();
        let result = if given == 0 { kind } else { Kind::taking(kind.args()[given..].to_vec()) };
        let ty = match head {
            Head::Type(ty) => self.program.types.apply(ty, &args),
            Head::Alias(id) => self.expand_alias(id, &args, span)?,
        };
        self.of_kind(ty, &result, wanted, span)
    }

    fn expand_alias(&mut self, id: AliasId, args: &[Ty], span: Span) -> Option<Ty> {
        let alias = &self.program.aliases[id];
        let (name, takes, mut meaning) = (alias.origin.name, alias.params.len(), alias.meaning);
        let types = &mut self.program.types;
        if args.len() < takes {
            meaning = types.substitute(meaning, &[]);
        }
        // An alias may lack its last arguments if its meaning ends in just those parameters. With
        // `type alias Parser<a> = State<string, a>`, a bare `Parser` is `State<string>`.
        for position in (args.len() as u32..takes as u32).rev() {
            match types.split_last(meaning) {
                Some((rest, last))
                    if types[last] == Type::Param(position)
                        && !types.params_in(rest).contains(&position) =>
                {
                    meaning = rest;
                }
                _ => {
                    self.report(TypeProblem::ArgumentCount {
                        span,
                        name,
                        takes,
                        given: args.len(),
                    });
                    return None;
                }
            }
        }
        let allowed = BASE_EXPANSION + EXPANSION_PER_TYPE * self.syntax.arena.types.len();
        if self.expansion > allowed || types.has(meaning, Traces::ERROR) {
            self.error_count += 1;
            return None;
        }
        let (own, further) = args.split_at(takes.min(args.len()));
        let mut rewriter = Rewriter::new(Traces::PARAM);
        let meaning = rewriter.replace_params(types, meaning, 0, own);
        self.expansion += rewriter.size();
        if rewriter.size() > SIZE_LIMIT || self.expansion > allowed {
            // This bypasses `is_quiet`. When the annotation is resolved again, the count starts
            // afresh and may not reach the limit here.
            self.diagnostics.push(TypeProblem::TooLarge(span).into());
            // Using up the allowance keeps this to one report.
            self.expansion += allowed;
            self.error_count += 1;
            return None;
        }
        let alias = types.intern(Type::Alias(name, Tys::from_slice(own), meaning));
        Some(types.apply(alias, further))
    }
}
