//! Core terms: what a front end elaborates to.
//!
//! Operators are calls, kinds are explicit, and sugar is gone. Names and overloads are not yet
//! resolved, because that takes types. A type variable's name keeps its tick (`'n`), and an
//! operator is named by its bare sign (`+`).

use crate::logic::{Int, Op};
use crate::source::{Name, Span, Symbol};

#[derive(Debug, Default)]
pub struct Program {
    pub decls: Vec<Decl>,
    /// Indexed by [`ModuleId`].
    pub modules: Vec<Module>,
    pub dialect: Dialect,
    /// The functions that are only specifications, and may use patterns that cannot be executed.
    pub non_executable: Vec<Symbol>,
    /// The sets of targets that hold the C back end. An `impl` for one of them is what an outcome does.
    pub emulator_targets: Vec<Symbol>,
    /// The abstract types that take their values from the configuration, each with its key.
    pub configured: Vec<(Name, Vec<Symbol>)>,
}

/// The choices on which editions of the language and their flags differ.
#[derive(Clone, Copy, Debug, Default)]
pub struct Dialect {
    /// The rules of Sail 0.20, where `bit` is `bits(1)`.
    pub modern: bool,
    /// Only `var` declares a mutable variable.
    pub strict_var: bool,
    /// A bitvector's width must be proved not negative.
    pub strict_bitvector: bool,
    /// An exponent must be proved not negative.
    pub strict_exponentials: bool,
    pub no_lexp_bounds_check: bool,
    /// String literals have the type `string_literal`.
    pub string_literal_type: bool,
    /// Written for a Sail up to 0.20.1, where any module may name an enum type.
    pub unscoped_enums: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ModuleId(pub u32);

#[derive(Clone, Debug)]
pub struct Module {
    pub name: Name,
    /// Every module whose public names this one may use.
    pub requires: Vec<ModuleId>,
    /// Where its own list of them starts, if it has one.
    pub requires_span: Option<Span>,
    /// Those that the project puts before it, by `requires`, `before` or `after`.
    pub follows: Vec<ModuleId>,
}

/// Who may see a declaration, and what it may see.
#[derive(Clone, Copy, Debug, Default)]
pub struct Access {
    /// `None` outside any module: such names are seen from everywhere.
    pub module: Option<ModuleId>,
    pub private: bool,
    /// The declaration sees into every module.
    pub sees_all: bool,
}

#[derive(Debug)]
pub struct Decl {
    pub kind: DeclKind,
    pub span: Span,
    pub access: Access,
    pub marks: Marks,
}

/// The attributes and directives that mean something after elaboration.
#[derive(Clone, Copy, Debug, Default)]
pub struct Marks {
    /// `verify` must prove this function, or the function of this signature.
    pub property: bool,
    /// `$[invariant]`: a guess at what holds of every state, for `verify` to try.
    pub invariant: bool,
    /// The author has declared the clauses complete (`true`) or incomplete.
    pub complete: Option<bool>,
    /// Whether the type must (`true`) or must not have an `undefined` value.
    pub undefined: Option<bool>,
    /// The type has an `undefined` value, and the author writes its `undefined_` function.
    pub own_undefined: bool,
    /// `$[test]`. Since Sail 0.20, the function must have the type `unit -> unit`.
    pub test: bool,
    /// The front end wrote this declaration, so warnings about it help nobody.
    pub generated: bool,
    /// A register that needs no initial value, whatever its type.
    pub initialized_elsewhere: bool,
    /// It comes from `--splice`, so a definition takes the place of any that came before.
    pub spliced: bool,
}

#[derive(Debug)]
pub enum DeclKind {
    Order(Order),
    /// `kind` is that of `body`, and never `Nat`.
    Synonym {
        name: Name,
        quantifier: Quantifier,
        kind: Kind,
        body: TypeExpr,
    },
    /// An integer or boolean fixed elsewhere. A `Nat` is known not to be negative.
    Abstract {
        name: Name,
        kind: Kind,
    },
    Constraint(TypeExpr),
    Struct {
        name: Name,
        quantifier: Quantifier,
        fields: Vec<(Name, TypeExpr)>,
    },
    /// `open` for a scattered union, whose cases follow.
    Union {
        name: Name,
        quantifier: Quantifier,
        cases: Vec<Case>,
        open: bool,
    },
    /// `payload` is the [`DeclKind::Struct`] of a case written with field names.
    UnionCase {
        union: Name,
        case: Case,
        payload: Option<Box<Decl>>,
    },
    Enum {
        name: Name,
        members: Vec<Name>,
        open: bool,
    },
    EnumMember {
        enumeration: Name,
        member: Name,
    },
    Bitfield {
        name: Name,
        bits: TypeExpr,
        fields: Vec<Bitrange>,
    },
    /// Opens a scattered function or mapping. A signature written with it becomes a `Val`.
    Scattered(Name),
    /// Closes a scattered definition of any sort.
    End(Name),
    Val {
        name: Name,
        scheme: Scheme,
        external: Option<External>,
    },
    Function(Box<Function>),
    FunctionClause {
        name: Name,
        clause: Box<Arm>,
    },
    Mapping {
        name: Name,
        scheme: Option<Scheme>,
        clauses: Vec<MappingClause>,
    },
    MappingClause {
        name: Name,
        clause: Box<MappingClause>,
    },
    Overload {
        name: Name,
        members: Vec<Name>,
    },
    Let {
        pattern: Box<Pattern>,
        value: Box<Expr>,
    },
    Register {
        name: Name,
        ty: TypeExpr,
        initial: Option<Box<Expr>>,
    },
    /// A termination measure, given apart from its function.
    Measure {
        function: Name,
        measure: Box<Arm>,
    },
    Outcome(Box<Outcome>),
    /// Fills an outcome's parameters, and its required functions with the user's.
    Instantiation {
        name: Name,
        arguments: Vec<(Name, TypeExpr)>,
        functions: Vec<(Name, Name)>,
    },
    /// Stands for a definition that could not be read. Uses of these names are not reported.
    Broken(Vec<Symbol>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Order {
    Increasing,
    Decreasing,
}

#[derive(Debug)]
pub struct Case {
    pub name: Name,
    pub payload: TypeExpr,
    /// The constructor's own access, which may differ from its union's.
    pub access: Access,
}

/// A field of a bitfield: slices `(first, last)`, most significant first.
#[derive(Debug)]
pub struct Bitrange {
    pub name: Name,
    pub slices: Vec<(TypeExpr, TypeExpr)>,
}

/// A function that is implemented outside Sail.
#[derive(Clone, Debug)]
pub struct External {
    pub pure: bool,
    /// `(target, name)`, where the target `_` stands for all others.
    pub bindings: Vec<(Symbol, Symbol)>,
}

#[derive(Debug)]
pub struct Function {
    pub name: Name,
    /// Written on the function itself. Without a `Val`, parameter types come from the pattern.
    pub quantifier: Option<Quantifier>,
    pub result: Option<TypeExpr>,
    /// Several parameters are one tuple pattern.
    pub clauses: Vec<Arm>,
    pub measure: Option<Arm>,
}

#[derive(Debug)]
pub struct Outcome {
    pub name: Name,
    pub parameters: Quantifier,
    pub scheme: Scheme,
    pub required: Vec<(Name, Scheme)>,
    pub implementations: Vec<(Name, Arm)>,
}

#[derive(Debug)]
pub struct MappingClause {
    pub kind: MappingClauseKind,
    pub span: Span,
}

#[derive(Debug)]
pub enum MappingClauseKind {
    Both(Side, Side),
    Forwards(Arm),
    Backwards(Arm),
}

#[derive(Debug)]
pub struct Side {
    pub pattern: Pattern,
    pub guard: Option<Expr>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Type,
    Int,
    /// An `Int` that is not negative.
    Nat,
    Bool,
}

#[derive(Clone, Debug, Default)]
pub struct Quantifier {
    pub binders: Vec<(Name, Kind)>,
    pub constraint: Option<TypeExpr>,
}

#[derive(Clone, Debug)]
pub struct Scheme {
    pub quantifier: Quantifier,
    /// At least one. A mapping has exactly one: its left side.
    pub parameters: Vec<TypeExpr>,
    pub result: TypeExpr,
    pub is_mapping: bool,
    pub span: Span,
}

/// A type, a type-level integer or a constraint, as written.
#[derive(Clone, Debug)]
pub struct TypeExpr {
    pub kind: TypeExprKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum TypeExprKind {
    Var(Symbol),
    Int(Int),
    Bool(bool),
    /// A built-in or declared name and its arguments, without any order argument. The built-in
    /// ones: `unit bit bool int nat real string string_literal`, `int(n) atom(n) implicit(n)
    /// itself(n) range(a, b) bool(p) atom_bool(p) bitvector(n) vector(n, t) list(t) register(t)`,
    /// and `float16` to `float128` and `float_rounding_mode`.
    Named(Name, Vec<TypeExpr>),
    /// Arithmetic, comparison and logic, with `div`, `mod`, `abs`, `not`, `if` and `in`.
    Op(Op, Vec<TypeExpr>),
    Tuple(Vec<TypeExpr>),
    /// `{8, 16}` as a type.
    Set(Vec<Int>),
    Exists(Box<Quantifier>, Box<TypeExpr>),
}

#[derive(Clone, Debug)]
pub enum Literal {
    Unit,
    Bool(bool),
    /// `bitzero` or `bitone`.
    Bit(bool),
    Int(Int),
    Bits {
        width: u32,
        value: Int,
    },
    /// Decimal digits, as written.
    Real(Box<str>),
    String(Box<str>),
}

#[derive(Clone, Debug)]
pub struct Expr {
    pub kind: ExprKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum ExprKind {
    Literal(Literal),
    Undefined,
    /// A local, a top-level `let`, a register or an enum member.
    Name(Symbol),
    /// `ref r`
    Reference(Name),
    Ascribe(Box<Expr>, Box<TypeExpr>),
    /// A function, overload, constructor or mapping, with at least one argument: `f()` passes `()`.
    /// Operators, setters, `a @ b` (`append`), `v[a .. b]` (`vector_subrange`),
    /// `[v with a .. b = x]` (`vector_update_subrange`) and `*r` (`__deref`) are all calls.
    Call(Name, Vec<Expr>),
    /// `v[i]`: a bitfield's field, or else a call of `vector_access`.
    Index(Box<[Expr; 2]>),
    /// `[v with i = x]`: a bitfield's field, or else a call of `vector_update`.
    Update(Box<[Expr; 3]>),
    Field(Box<Expr>, Name),
    Tuple(Vec<Expr>),
    Vector(Vec<Expr>),
    /// `[| a, b |]`, or `a :: b :: tail`.
    List(Vec<Expr>, Option<Box<Expr>>),
    Struct(Option<Box<Name>>, Vec<(Name, Expr)>),
    StructUpdate(Box<Expr>, Vec<(Name, Expr)>),
    /// Its value is that of its last statement, if that is an expression, or else `()`.
    /// `let p = e in body` is a block too.
    Block(Vec<Statement>),
    /// Declares its variables if they are new and it is a statement of a block.
    Assign(Box<Place>, Box<Expr>),
    /// A missing `else` is `()`, with the span of the whole `if`.
    If(Box<[Expr; 3]>),
    Match(Box<Match>),
    Try(Box<Expr>, Vec<Arm>),
    Loop(Box<Loop>),
    For(Box<For>),
    Return(Box<Expr>),
    Throw(Box<Expr>),
    Exit(Box<Expr>),
    /// The condition and the message.
    Assert(Box<Expr>, Option<Box<Expr>>),
    /// `sizeof(n)`, or a type variable used as a value.
    SizeOf(Box<TypeExpr>),
    /// `constraint(p)`
    Constraint(Box<TypeExpr>),
    /// `config a.b.c`, where no value is known for it.
    Config(Vec<Symbol>),
    /// A question put to the checker itself. Its value is `()`.
    Probe(Box<Probe>),
    /// A pattern run backwards. No front end writes it.
    Assemble(Assembly, Vec<Expr>),
}

#[derive(Clone, Copy, Debug)]
pub enum Assembly {
    Concat,
    Append,
    /// A variable, and the two ends.
    Slice,
}

#[derive(Clone, Debug)]
pub enum Probe {
    /// `_prove(constraint(p))` when `true`, `_not_prove` when `false`.
    Proves(bool, TypeExpr),
    /// `_check(e : t)` when `true`, `_not_check` when `false`.
    Checks(bool, Expr, TypeExpr),
    /// `_assume(constraint(p))`, for the rest of the block.
    Assume(TypeExpr),
}

#[derive(Clone, Debug)]
pub enum Statement {
    Let(Pattern, Expr),
    Var(Place, Expr),
    Do(Expr),
}

#[derive(Clone, Debug)]
pub struct Match {
    pub scrutinee: Expr,
    pub arms: Vec<Arm>,
    /// The author has declared the arms complete (`true`) or incomplete.
    pub complete: Option<bool>,
}

#[derive(Clone, Debug)]
pub struct Arm {
    pub pattern: Pattern,
    pub guard: Option<Expr>,
    pub body: Expr,
}

#[derive(Clone, Debug)]
pub struct Loop {
    /// `repeat body until condition` rather than `while condition do body`.
    pub until: bool,
    pub condition: Expr,
    pub body: Expr,
    pub measure: Option<Expr>,
}

#[derive(Clone, Debug)]
pub struct For {
    pub variable: Name,
    pub from: Expr,
    pub to: Expr,
    pub step: Expr,
    pub order: Order,
    pub body: Expr,
}

/// What can be assigned to.
#[derive(Clone, Debug)]
pub struct Place {
    pub kind: PlaceKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum PlaceKind {
    Name(Symbol),
    Ascribed(Name, Box<TypeExpr>),
    Deref(Box<Expr>),
    Field(Box<Place>, Name),
    /// An element, or a bitfield's field.
    Index(Box<Place>, Box<Expr>),
    Slice(Box<Place>, Box<[Expr; 2]>),
    Tuple(Vec<Place>),
    Concat(Vec<Place>),
}

#[derive(Clone, Debug)]
pub struct Pattern {
    pub kind: PatternKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum PatternKind {
    Wild,
    Literal(Literal),
    /// A new variable, or an enum member.
    Name(Symbol),
    Ascribe(Box<Pattern>, Box<TypeExpr>),
    /// `p as x`
    As(Box<Pattern>, Name),
    /// `p as int('n)`. The pattern `'n` is `n as 'n`.
    BindTypes(Box<Pattern>, Box<TypePattern>),
    /// A constructor or a mapping. Several arguments are one tuple, and none is `()`.
    Apply(Name, Box<Pattern>),
    Tuple(Vec<Pattern>),
    Vector(Vec<Pattern>),
    Concat(Vec<Pattern>),
    /// `x[first .. last]`, which binds those bits of `x`.
    Slice(Symbol, Box<(Int, Int)>),
    /// `[| a, b |]`, or `a :: b :: tail`.
    List(Vec<Pattern>, Option<Box<Pattern>>),
    /// `a ^ b`, on strings.
    Append(Vec<Pattern>),
    /// `rest` if `_` stands for the other fields.
    Struct {
        name: Option<Box<Name>>,
        fields: Vec<(Name, Pattern)>,
        rest: bool,
    },
}

#[derive(Clone, Debug)]
pub enum TypePattern {
    Wild,
    Var(Name),
    /// A constructor of [`TypeExprKind::Named`], with patterns for its arguments.
    Named(Name, Vec<TypePattern>),
}

impl Pattern {
    /// Visits each name that it may bind. Some of them may turn out to be enum members.
    pub fn each_name(&self, visit: &mut impl FnMut(Name)) {
        match &self.kind {
            PatternKind::Wild | PatternKind::Literal(_) => {}
            PatternKind::Name(symbol) | PatternKind::Slice(symbol, _) => visit(Name {
                symbol: *symbol,
                span: self.span,
            }),
            PatternKind::As(inner, name) => {
                inner.each_name(visit);
                visit(*name);
            }
            PatternKind::Ascribe(inner, _)
            | PatternKind::BindTypes(inner, _)
            | PatternKind::Apply(_, inner) => inner.each_name(visit),
            PatternKind::Tuple(parts)
            | PatternKind::Vector(parts)
            | PatternKind::Concat(parts)
            | PatternKind::Append(parts) => {
                parts.iter().for_each(|part| part.each_name(visit));
            }
            PatternKind::List(parts, tail) => parts
                .iter()
                .chain(tail.as_deref())
                .for_each(|part| part.each_name(visit)),
            PatternKind::Struct { fields, .. } => {
                fields.iter().for_each(|(_, part)| part.each_name(visit))
            }
        }
    }
}
