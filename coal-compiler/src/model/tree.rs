//! The typed tree of one definition: `resolve` builds it and `types` fills in its types.
//!
//! Nodes live in the vectors of their [`Body`], and refer to each other by index. A chain of
//! operators, suffixes, bindings, branches or statements is one node with a list, so that a long
//! one does not make the tree deep.
//!
//! A type in the tree may mention [`super::Type::Param`]s, which come in three runs. In
//!
//! ```text
//! fun f(x) = let id = fn(y) => y in (id(x), show(1))
//! ```
//!
//! - parameter 0 is the type of `x`. It belongs to the definition's scheme.
//! - parameter 1 is the type of `1`, which nothing decides. It is in [`Body::open`], and has one of
//!   the [`Body::defaults`].
//! - parameter 2 is the type of `y`. It is in the [`Binding::params`] of the `let`.

use std::ops::Range;
use std::rc::Rc;

use hashbrown::HashSet;
use rug::Integer;
use smallvec::SmallVec;

use super::{Constraint, ConstructorId, DefId, Need, Ty, TypeId, TypeParam};
use crate::index::index_type;
use crate::source::{Sources, Span};
use crate::syntax::Symbol;
use crate::vector::fit;

index_type!(
    /// An entry of [`Body::exprs`].
    ExprId for Expr
);
index_type!(
    /// An entry of [`Body::patterns`].
    PatternId for Pattern
);
index_type!(
    /// An entry of [`Body::locals`].
    LocalId for Local
);
index_type!(
    /// An entry of [`Body::bindings`].
    BindingId for Binding
);
index_type!(
    /// An entry of [`Body::holes`].
    TypedHoleId for TypedHole
);
index_type!(
    /// An entry of [`Body::routes`].
    RouteId for Route
);
index_type!(
    /// An entry of [`Body::uses`].
    UseId for Use
);

#[derive(Clone, Debug, Default)]
pub(crate) struct Body {
    /// The definition's value. `fun` gives a `Lambda` or `Clauses`, a top-level fold a
    /// `FoldFunction`, and `unfold` an `Unfold`.
    pub(crate) root: ExprId,
    pub(crate) exprs: Vec<Expr>,
    pub(crate) patterns: Vec<Pattern>,
    pub(crate) locals: Vec<Local>,
    /// An inner binding comes before the one whose value holds it.
    pub(crate) bindings: Vec<Binding>,
    pub(crate) uses: Vec<Use>,
    pub(crate) routes: Vec<Route>,
    /// In the order of the text.
    pub(crate) holes: Vec<TypedHole>,
    /// The type parameters that nothing decides. They come right after the scheme's.
    pub(crate) open: Range<u32>,
    /// The ground type that each of `open` takes.
    pub(crate) defaults: Vec<Ty>,
    /// All its type parameters: the scheme's, the open ones, and those of each `let`.
    pub(crate) params: Vec<TypeParam>,
    /// The constraints of the definition's `with` clause.
    pub(crate) given: Vec<Constraint>,
    /// Whether an error was reported in it.
    pub(crate) has_errors: bool,
}

impl Body {
    /// Frees spare capacity, since a large program's bodies are most of the compiler's memory.
    pub(crate) fn shrink_to_fit(&mut self) {
        fit(&mut self.exprs);
        fit(&mut self.patterns);
        fit(&mut self.locals);
        fit(&mut self.bindings);
        fit(&mut self.uses);
    }

    pub(crate) fn add_route(&mut self, route: Route) -> RouteId {
        self.routes.push(route);
        RouteId::new(self.routes.len() - 1)
    }

    /// The indices of the uses that are the `name` of a `name(@r)` or a `name(@*r)`.
    pub(crate) fn named_folds(&self) -> hashbrown::HashSet<usize> {
        let name =
            |kind: &_| if let PatternKind::Recurse(_, name, _) = kind { *name } else { None };
        self.patterns.iter().filter_map(|pattern| name(&pattern.kind)).map(UseId::index).collect()
    }

    /// A type without its outer aliases, or its default if it is a parameter that was left open.
    pub(crate) fn settled(&self, types: &super::Types, ty: Ty) -> Ty {
        match *types.get(ty) {
            super::Type::Param(param) if self.open.contains(&param) => {
                self.defaults[(param - self.open.start) as usize]
            }
            _ => types.unalias(ty),
        }
    }

    /// Where its patterns have the names that they bind.
    pub(crate) fn binding_places<'a>(
        &'a self,
        sources: &'a Sources,
    ) -> impl Iterator<Item = (Span, LocalId)> {
        self.patterns.iter().filter_map(|pattern| {
            let (PatternKind::Bind(id) | PatternKind::As(_, id) | PatternKind::Recurse(id, ..)) =
                pattern.kind
            else {
                return None;
            };
            // The name is the last in its pattern.
            let name = self.locals[id].name.as_str();
            let start = pattern.span.start + sources.text(pattern.span).rfind(name)? as u32;
            Some((Span { start, end: start + name.len() as u32, ..pattern.span }, id))
        })
    }

    /// Where its record patterns have labels. A variable at such a place is short for `x = x`.
    pub(crate) fn pattern_labels(&self) -> HashSet<Span> {
        let fields = self.patterns.iter().flat_map(|pattern| match &pattern.kind {
            PatternKind::Record(fields, _) => &fields[..],
            _ => &[],
        });
        fields.map(|field| field.span).collect()
    }
}

/// An occurrence of a name, or of an operator or literal that stands for one.
#[derive(Clone, Debug)]
pub(crate) struct Use {
    pub(crate) target: Target,
    /// A type for each parameter of the definition's scheme, or for each of the [`Binding::params`]
    /// of a local that a `let` binds. Empty for any other local.
    ///
    /// Also empty for a repeated use of a value with very many type parameters. Inference points
    /// the expression of such a use at the first one, and leaves this entry behind.
    pub(crate) type_args: SmallVec<[Ty; 2]>,
    pub(crate) span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Target {
    /// A top-level definition or a trait's method.
    Def(DefId),
    Local(LocalId),
}

/// A variable. The sides of an `or` pattern bind the same ones.
#[derive(Clone, Debug)]
pub(crate) struct Local {
    pub(crate) name: Symbol,
    pub(crate) span: Span,
    pub(crate) ty: Ty,
    /// The offset at which its scope ends.
    pub(crate) scope_end: u32,
    /// The `let` that binds it, if one does.
    pub(crate) binding: Option<BindingId>,
    /// Whether it is in scope at a hole, and so may be used once that is filled.
    pub(crate) is_seen_by_hole: bool,
}

/// A `?` or `?name`: an expression that is not written yet. It is called *typed* to tell it from
/// the holes of the flow graph, which are fields of a new block that are set later.
#[derive(Clone, Debug)]
pub(crate) struct TypedHole {
    pub(crate) expr: ExprId,
    /// The locals that its warning lists: the innermost of those in scope, in the order of the text.
    pub(crate) locals: Vec<LocalId>,
    /// How many more are in scope.
    pub(crate) unlisted: usize,
    /// The constraints on the parts of its type that nothing decides.
    pub(crate) context: Vec<Need>,
}

/// One `pattern = value` of a `let`. A local function has a `Lambda` as its value.
#[derive(Clone, Debug)]
pub(crate) struct Binding {
    pub(crate) pattern: PatternId,
    pub(crate) value: ExprId,
    /// The type parameters that it is generalised over. None if the pattern binds no name.
    pub(crate) params: Range<u32>,
    /// The constraints of its `with` clause.
    pub(crate) given: Vec<Constraint>,
    /// All the constraints on its parameters.
    pub(crate) context: Vec<Need>,
}

#[derive(Clone, Debug)]
pub(crate) struct Expr {
    pub(crate) kind: ExprKind,
    pub(crate) ty: Ty,
    pub(crate) span: Span,
}

#[derive(Clone, Debug)]
pub(crate) enum ExprKind {
    Use(UseId),
    /// Also `()`, `true` and `false`. One with fields is a curried function.
    Constructor(ConstructorId),
    /// Never negative.
    Integer(IntegerLiteral),
    Literal(Literal),
    Tuple(Vec<ExprId>),
    List(Vec<ExprId>),
    /// Fields in source order, and the record that they extend.
    Record(Vec<Field<ExprId>>, Option<ExprId>),
    Update(Box<Update>),
    Interpolation(Vec<Piece>),
    /// One or more calls and selections, applied from left to right.
    Suffixes(ExprId, Vec<Suffix>),
    /// The use is of the method `negate`.
    Negate(UseId, ExprId),
    Not(ExprId),
    /// Operators of one associativity, with one operand more than there are operators.
    Operators(Associativity, Box<[ExprId]>, Box<[Operator]>),
    /// Each condition with its result, and the last `else`.
    If(Vec<(ExprId, ExprId)>, ExprId),
    Let(Vec<BindingId>, ExprId),
    /// Has one or more parameters: `fn()` has the pattern `()`.
    Lambda(Box<[PatternId]>, ExprId),
    Match(ExprId, Box<[Clause]>),
    /// A function by clauses, each with the same number of patterns; also `match {…}`.
    Clauses(Box<[Clause]>),
    /// `fold(subject, extra…) {…}`, which applies the fold's result to the extra arguments.
    Fold(ExprId, Box<[ExprId]>, Box<[Clause]>),
    /// A top-level fold: a function of the subject.
    FoldFunction(Box<[Clause]>),
    /// A function from the parameters to a cotype, with the fields in the cotype's order.
    Unfold(Box<[PatternId]>, TypeId, Box<[UnfoldField]>),
    /// The statements before the last, and the last action. If that is written `_ : t <- action`,
    /// also its pattern, for the sake of the annotation. Last, for `M.do`, the function `M.bind`.
    Do(Box<[Statement]>, ExprId, Option<PatternId>, Option<DefId>),
    Foreign(Box<Foreign>),
    TypedHole(TypedHoleId),
    /// Stands for what was reported as wrong. No accepted program has one.
    Error,
}

#[derive(Clone, Debug)]
pub(crate) struct IntegerLiteral {
    pub(crate) value: Integer,
    /// A use of `from_int32`, `from_int64` or `from_bignum`: the first that can take the value.
    pub(crate) convert: UseId,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Literal {
    Float(f32),
    Double(f64),
    Char(char),
    String(Rc<str>),
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Field<T> {
    pub(crate) label: Symbol,
    pub(crate) span: Span,
    pub(crate) value: T,
}

/// `{ record with … }`, with its paths merged into a tree. In `{ r with a.b = 1, c = 2, a.d = 3 }`,
/// level 0 is `r`, with the fields `a` and `c`, and level 1 is `r.a`, with `b` and `d`.
#[derive(Clone, Debug)]
pub(crate) struct Update {
    pub(crate) record: ExprId,
    /// In source order.
    pub(crate) values: Vec<ExprId>,
    /// Each comes after the one that holds it.
    pub(crate) levels: Vec<Level>,
}

/// One of the records that an update copies.
#[derive(Clone, Debug)]
pub(crate) struct Level {
    /// Its type before the update.
    pub(crate) ty: Ty,
    /// The labels in the paths that lead to it.
    pub(crate) mentions: Vec<Span>,
    pub(crate) fields: Vec<Field<NewValue>>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum NewValue {
    /// An entry of [`Update::values`].
    Given(usize),
    /// The copy of an entry of [`Update::levels`].
    Updated(usize),
}

/// A stretch of an interpolation.
#[derive(Clone, Debug)]
pub(crate) enum Piece {
    Text(Rc<str>),
    /// The use is of the function that gives a value's text.
    Part(UseId, ExprId),
}

#[derive(Clone, Debug)]
pub(crate) struct Suffix {
    pub(crate) kind: SuffixKind,
    /// The type of the chain up to and with this suffix.
    pub(crate) ty: Ty,
    pub(crate) span: Span,
}

#[derive(Clone, Debug)]
pub(crate) enum SuffixKind {
    /// One or more arguments: `f()` has the argument `()`.
    Call(Vec<ExprId>),
    Select(Symbol),
    /// A cotype's field, by its position.
    Observe(TypeId, u32),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Associativity {
    Left,
    Right,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Operator {
    pub(crate) kind: OperatorKind,
    pub(crate) span: Span,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum OperatorKind {
    /// Calls the prelude's function or method: `+ - * / % ^ <> ++ +++ == != << >>`.
    Call(UseId),
    /// The use is of the method `compare`.
    Compare(Comparison, UseId),
    Cons,
    And,
    Or,
    /// `argument |. function`
    Pipe,
    /// `function .| argument`
    Apply,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Comparison {
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
}

#[derive(Clone, Debug)]
pub(crate) struct Clause {
    pub(crate) patterns: SmallVec<[PatternId; 1]>,
    /// One or more. If every guard fails, matching goes on with the next clause.
    pub(crate) branches: SmallVec<[Branch; 1]>,
    pub(crate) span: Span,
}

impl Clause {
    /// Whether all its guards can fail.
    pub(crate) fn may_refuse(&self) -> bool {
        self.branches.iter().all(|branch| branch.guard.is_some())
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Branch {
    /// `None` for no guard, `otherwise` and `when (true)`.
    pub(crate) guard: Option<ExprId>,
    pub(crate) value: ExprId,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct UnfoldField {
    /// Whether it is written `@Field = seed`. The field is then what this same unfold gives for
    /// `seed`, at the same type arguments. If the unfold has several parameters, `seed` is a tuple
    /// of them.
    pub(crate) is_seed: bool,
    pub(crate) value: ExprId,
}

#[derive(Clone, Debug)]
pub(crate) enum Statement {
    /// `pattern <- action` or a bare action. The use is of the method `bind`, or of `M.bind`.
    Bind(UseId, Option<PatternId>, ExprId),
    Let(BindingId),
}

/// `#{name : type}(args)`. In a standard module it calls a primitive or an intrinsic. In any other
/// it calls the host, and a continuation follows the arguments.
#[derive(Clone, Debug)]
pub(crate) struct Foreign {
    pub(crate) name: Rc<str>,
    /// The function from the arguments to the result.
    pub(crate) ty: Ty,
    pub(crate) args: Vec<ExprId>,
    pub(crate) continuation: Option<ExprId>,
}

#[derive(Clone, Debug)]
pub(crate) struct Pattern {
    pub(crate) kind: PatternKind,
    /// The type of the matched value. The `_` of `{ a | _ }` may have that of `{}` instead.
    pub(crate) ty: Ty,
    pub(crate) span: Span,
}

#[derive(Clone, Debug)]
pub(crate) enum PatternKind {
    Wildcard,
    Bind(LocalId),
    As(PatternId, LocalId),
    /// `@r`, or `name(@r)` with a use of that top-level fold. `@*r` also has a route.
    Recurse(LocalId, Option<UseId>, Option<RouteId>),
    /// Has a pattern for each field. Also `()`, `true`, `false`, `Zero` and `Succ(p)`.
    Constructor(ConstructorId, Vec<PatternId>),
    /// May be negative. The use is of the method `==`.
    Integer(IntegerLiteral, UseId),
    Literal(Literal),
    Tuple(Vec<PatternId>),
    /// `[a, b]`, or with a tail `a :: b :: tail`.
    List(Vec<PatternId>, Option<PatternId>),
    /// Fields in source order, and a pattern for the record of the other fields.
    Record(Vec<Field<PatternId>>, Option<PatternId>),
    Or(Vec<PatternId>),
}

/// The way from the part that `@*r` matches to the values that it folds, which inference finds.
/// For a `List<(string, Tree)>` it is: each element, then position 1 of 2, then here.
#[derive(Clone, Debug)]
pub(crate) enum Route {
    Here,
    /// The use is of the library's own `map` for the container.
    Elements(UseId, RouteId),
    /// Has an entry for each position, which is `None` if that stays as it is.
    Tuple(Vec<Option<RouteId>>),
    /// The record's type, and those of its fields that hold something to fold.
    Record(Ty, Vec<(Symbol, RouteId)>),
}
