//! What went wrong, as data. Failures are cheap, since overload resolution throws most away.

use super::position::FunctionId;
use super::term::Access;
use super::ty::{MAX_TYPE_SIZE, Substitution, Type};
use crate::logic::Term;
use crate::solve::{Obligation, Prover, Purpose, Site, Verdict};
use crate::source::{Code, Name, Span, Symbol};
use std::ops::{Deref, DerefMut};

pub type Checked<T> = Result<T, Failure>;

#[derive(Clone, Debug)]
pub struct Failure(Box<Details>);

#[derive(Clone, Debug)]
pub struct Details {
    pub span: Span,
    pub problem: Problem,
    /// Other places that bear on it.
    pub related: Vec<(Span, Phrase)>,
    pub help: Option<Phrase>,
    /// The definition checks if `help` is followed, so no other advice is wanted.
    pub is_mended: bool,
    /// The declaration of the variable whose type a value did not have.
    pub variable: Option<Name>,
    /// No other expected type or overload could mend it, so none is tried.
    pub is_settled: bool,
}

#[derive(Clone, Debug)]
pub enum Problem {
    /// It follows from a failure that is already reported.
    Broken,
    Unknown {
        name: Symbol,
        space: Space,
        locals: Vec<Symbol>,
    },
    /// The name belongs to a module that is not required, or is private.
    Hidden {
        name: Symbol,
        declared: Span,
        access: Access,
    },
    /// `found` is not a subtype of `expected`: in shape, or for the reason in `unproved`.
    Mismatch {
        found: Type,
        expected: Type,
        unproved: Option<Unproved>,
    },
    Unproved(Unproved),
    /// No candidate takes operands of these shapes. `nearest` fails at operand number `operand`.
    NoOverload {
        name: Symbol,
        operands: Vec<Option<Type>>,
        nearest: FunctionId,
        operand: usize,
        candidates: usize,
    },
    /// A part of a concatenation is no bitvector, or else no vector.
    BadPart {
        found: Type,
        of_bits: bool,
    },
    /// Any other broken rule.
    Rule(Code, Phrase),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Space {
    Value,
    Function,
    Constructor,
    /// The `val` of something being defined.
    Signature,
    Type,
    TypeVariable,
    /// A field of this struct or bitfield.
    Field(Symbol),
}

#[derive(Clone, Debug)]
pub struct Unproved {
    /// What is required, as it was declared.
    pub general: Term,
    /// What the variables of `general` are here.
    pub instance: Substitution,
    pub purpose: Purpose,
    pub verdict: Verdict,
    pub obligation: Obligation,
}

/// Words, with a `{}` for each subject. The front end prints subjects in its own notation.
#[derive(Clone, Debug)]
pub struct Phrase {
    pub text: &'static str,
    pub subjects: Vec<Subject>,
}

#[derive(Clone, Debug)]
pub enum Subject {
    Name(Symbol),
    Type(Type),
    Term(Term),
    Count(usize),
    Text(String),
}

/// `phrase!("`{}` has no field `{}`", ty, name)`
macro_rules! phrase {
    ($text:expr $(, $subject:expr)* $(,)?) => {
        $crate::refine::failure::Phrase { text: $text, subjects: vec![$($subject.clone().into()),*] }
    };
}

/// `failure!(BadField, span, "`{}` has no field `{}`", ty, name)`
macro_rules! failure {
    ($code:ident, $span:expr, $($phrase:tt)*) => {
        $crate::refine::failure::Failure::new(
            $span,
            $crate::refine::failure::Problem::Rule($crate::source::Code::$code, $crate::refine::failure::phrase!($($phrase)*)),
        )
    };
}

pub(super) use {failure, phrase};

impl Failure {
    pub fn new(span: Span, problem: Problem) -> Self {
        Self(Box::new(Details {
            span,
            problem,
            related: Vec::new(),
            help: None,
            is_mended: false,
            variable: None,
            is_settled: false,
        }))
    }

    pub fn settled(mut self) -> Self {
        self.is_settled = true;
        self
    }

    pub fn also(mut self, span: Span, phrase: Phrase) -> Self {
        self.related.push((span, phrase));
        self
    }

    pub fn help(mut self, phrase: Phrase) -> Self {
        self.help = Some(phrase);
        self
    }

    /// The proof that failed, if that is the problem.
    pub fn unproved(&self) -> Option<&Unproved> {
        match &self.problem {
            Problem::Unproved(why) => Some(why),
            Problem::Mismatch { unproved, .. } => unproved.as_ref(),
            _ => None,
        }
    }

    /// Whether all that it lacks is an expected type.
    pub fn wants_context(&self) -> bool {
        matches!(self.problem, Problem::Rule(Code::CannotInfer, _))
    }
}

pub fn too_large(span: Span) -> Failure {
    failure!(
        LimitExceeded,
        span,
        "written out in full, this type has more than {} parts",
        MAX_TYPE_SIZE as usize
    )
}

impl Unproved {
    /// For `general` under `instance`, of which `prover` has just given `verdict`.
    pub fn new(
        general: &Term,
        instance: &Substitution,
        verdict: Verdict,
        prover: &mut Prover<'_>,
        site: Site<'_>,
    ) -> Box<Self> {
        Box::new(Self {
            general: general.clone(),
            instance: instance.clone(),
            purpose: site.purpose,
            verdict,
            obligation: prover.obligation(&instance.term(general), site),
        })
    }
}

impl Deref for Failure {
    type Target = Details;
    fn deref(&self) -> &Details {
        &self.0
    }
}

impl DerefMut for Failure {
    fn deref_mut(&mut self) -> &mut Details {
        &mut self.0
    }
}

macro_rules! subjects {
    ($($from:ty => $make:expr,)*) => {$(
        impl From<$from> for Subject {
            fn from(value: $from) -> Self {
                $make(value)
            }
        }
    )*};
}

subjects! {
    Symbol => Subject::Name,
    Name => |name: Name| Subject::Name(name.symbol),
    Type => Subject::Type,
    Term => Subject::Term,
    usize => Subject::Count,
    String => Subject::Text,
}
