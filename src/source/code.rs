//! Diagnostic codes. Their spellings are stable.

macro_rules! codes {
    ($($variant:ident = $text:literal,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Code {
            $($variant,)*
        }

        impl Code {
            pub const ALL: &[Code] = &[$(Code::$variant,)*];

            pub fn as_str(self) -> &'static str {
                match self {
                    $(Code::$variant => $text,)*
                }
            }
        }
    };
}

codes! {
    // Reading
    Syntax = "syntax",
    LimitExceeded = "limit-exceeded",
    BadDirective = "bad-directive",
    BadProject = "bad-project",
    KindMismatch = "kind-mismatch",

    // Declarations
    UnknownName = "unknown-name",
    NotInScope = "not-in-scope",
    Duplicate = "duplicate",
    BadDefinition = "bad-definition",
    BadScattered = "bad-scattered",
    IllFormedType = "ill-formed-type",

    // Bodies
    TypeMismatch = "type-mismatch",
    WidthMismatch = "width-mismatch",
    UnprovedConstraint = "unproved-constraint",
    Undecided = "undecided",
    CannotInfer = "cannot-infer",
    NoOverload = "no-overload",
    ArgumentCount = "argument-count",
    BadField = "bad-field",
    BadPattern = "bad-pattern",
    BadAssignment = "bad-assignment",
    BadUndefined = "bad-undefined",
    UnprovedAssumption = "unproved-assumption",

    // Whole definitions
    IncompleteMatch = "incomplete-match",
    RedundantCase = "redundant-case",
    SideEffect = "side-effect",
    UninitialisedRead = "uninitialised-read",
    NotExecutable = "not-executable",
    BadConfig = "bad-config",
    MisspeltName = "misspelt-name",

    // Optional warnings
    UnusedVariable = "unused-variable",
    UnchangedVar = "unchanged-var",
    Deprecated = "deprecated",

    // Verification
    RefutedProperty = "refuted-property",
    VacuousProperty = "vacuous-property",
    ReachableFault = "reachable-fault",
    PossibleFault = "possible-fault",
    OverlappingEncoding = "overlapping-encoding",
    UnreachableEncoding = "unreachable-encoding",
    BrokenRoundTrip = "broken-round-trip",
    OneWayEncoding = "one-way-encoding",
    UnprintableEncoding = "unprintable-encoding",
    AmbiguousText = "ambiguous-text",
    ChangedBehaviour = "changed-behaviour",

    // The calculi
    Unsupported = "unsupported",
    SubtypingDiverges = "subtyping-diverges",
    StepLimit = "step-limit",
    RunTime = "run-time",
}

impl Code {
    /// The warnings that are given only on request.
    pub const OPTIONAL: &[Code] = &[
        Code::UnusedVariable,
        Code::UnchangedVar,
        Code::Deprecated,
        Code::OneWayEncoding,
        Code::AmbiguousText,
    ];
}

impl std::fmt::Display for Code {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(self.as_str())
    }
}
