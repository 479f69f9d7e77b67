//! The typing rules of the plain calculi.

super::rules! {
    t_true: "T-True",
        "true;" => "true : Bool",
        "true as Nat;" => "type-mismatch";
    t_false: "T-False",
        "false;" => "false : Bool",
        "false as Unit;" => "type-mismatch";
    t_if: "T-If",
        "if true then 1 else 2;" => "1 : Nat",
        "if 0 then 1 else 2;" => "type-mismatch";
    ta_if: "TA-If",
        "if true then {a=1, b=2} else {b=3, c=4};" => "{a=1, b=2} : {b:Nat}",
        "(if true then {a=1, b=2} else {b=3, c=4}).a;" => "bad-field";
    t_zero: "T-Zero",
        "0;" => "0 : Nat",
        "0 as Bool;" => "type-mismatch";
    t_succ: "T-Succ",
        "succ 2;" => "3 : Nat",
        "succ true;" => "type-mismatch";
    t_pred: "T-Pred",
        "pred 2;" => "1 : Nat",
        "pred unit;" => "type-mismatch";
    t_iszero: "T-IsZero",
        "iszero 2;" => "false : Bool",
        "iszero false;" => "type-mismatch";
    t_var: "T-Var",
        "lambda x:A. x;" => "(lambda x:A. x) : A -> A",
        "lambda x:A. y;" => "unknown-name";
    t_abs: "T-Abs",
        "(lambda x. succ x) as Nat -> Nat;" => "(lambda x. (succ x)) : Nat -> Nat",
        "lambda x. succ x;" => "cannot-infer";
    t_app: "T-App",
        "(lambda x:Nat. x) 1;" => "1 : Nat",
        "(lambda x:Nat. x) true;" => "type-mismatch";
    t_unit: "T-Unit",
        "unit;" => "unit : Unit",
        "unit unit;" => "type-mismatch";
    sequencing: "T-App",
        "(unit; inl 1) as Nat + Bool;" => "inl 1 : Nat+Bool",
        "(0; 1);" => "type-mismatch";
    t_ascribe: "T-Ascribe",
        "T = Nat; 1 as T;" => "1 : T",
        "T = Bool; 1 as T;" => "type-mismatch";
    t_let: "T-Let",
        "let x = 1 in succ x;" => "2 : Nat",
        "let x = true in succ x;" => "type-mismatch";
    t_pair: "T-Pair",
        "{1, true} as Nat * Bool;" => "{1, true} : {Nat, Bool}",
        "{true, 1} as Nat * Bool;" => "type-mismatch";
    t_proj1: "T-Proj",
        "{1, true}.1;" => "1 : Nat",
        "{1, true}.1 as Bool;" => "type-mismatch";
    t_proj2: "T-Proj",
        "{{1, true}, 2}.1.2;" => "true : Bool",
        "{1, true}.3;" => "bad-field";
    t_tuple: "T-Tuple",
        "{1, true, unit};" => "{1, true, unit} : {Nat, Bool, Unit}",
        "{1, true} as {Nat, Bool, Unit};" => "type-mismatch";
    t_rcd: "T-Rcd",
        "{x=true, y=0};" => "{x=true, y=0} : {x:Bool, y:Nat}",
        "{x=true, x=0};" => "duplicate";
    t_proj: "T-Proj",
        "{x=true}.x;" => "true : Bool",
        "true.x;" => "type-mismatch";
    t_inl: "T-Inl",
        "inl 1 as Nat+Bool;" => "inl 1 as Nat+Bool : Nat+Bool",
        "inl true as Nat+Bool;" => "type-mismatch";
    t_inr: "T-Inr",
        "inr true as Nat+Bool;" => "inr true as Nat+Bool : Nat+Bool",
        "inr true as Bool;" => "bad-field";
    t_inl_bare: "T-Inl",
        "(lambda s:Nat+Bool. s) (inl 1);" => "inl 1 : Nat+Bool",
        "inl 1;" => "cannot-infer";
    t_inr_bare: "T-Inr",
        "(lambda s:Nat+Bool. s) (inr (true as Bool));" => "inr true : Nat+Bool",
        "(lambda s:Nat+Bool. s) (inr 1);" => "type-mismatch";
    t_case_sum: "T-Case",
        "case inl 1 as Nat+Bool of inl n ==> iszero n | inr b ==> b;" => "false : Bool",
        "case inl 1 as Nat+Bool of inl n ==> n | inr b ==> succ b;" => "type-mismatch";
    t_variant: "T-Variant",
        "<a=1> as <a:Nat, b:Bool>;" => "<a=1> as <a:Nat, b:Bool> : <a:Nat, b:Bool>",
        "<c=1> as <a:Nat, b:Bool>;" => "bad-field";
    t_variant_bare: "T-Variant",
        "<a=1>;" => "<a=1> : <a:Nat>",
        "(<a=1>) as <a:Bool>;" => "type-mismatch";
    t_case: "T-Case",
        "case <a=1> as <a:Nat, b:Bool> of <a=x> ==> {p=x, q=x} | <b=y> ==> {p=0};" => "{p=1, q=1} : {p:Nat}",
        "case <a=1> as <a:Nat, b:Bool> of <a=x> ==> x;" => "incomplete-match";
    t_fix: "T-Fix",
        "fix (lambda f:Nat->Nat. lambda n:Nat. if iszero n then 0 else f (pred n)) 3;" => "0 : Nat",
        "fix (lambda n:Nat. true);" => "type-mismatch";
    t_fix_has_the_least_type: "T-Fix",
        "(fix (lambda r:Top. {a=0})).a;" => "0 : Nat",
        "(fix (lambda r:Top. {a=r})).a.a;" => "type-mismatch";
    t_tabs_under_a_wider_bound: "SA-All",
        "((lambda X. lambda x. {l = <a=x>}) as All X<:Nat. X -> {l:<a:Nat, b:Bool>}) [Nat] 1;" => "{l=<a=1>} : {l:<a:Nat,b:Bool>}",
        "(lambda X. lambda x:X. succ x) as All X<:Nat. X -> Nat;" => "type-mismatch";
    t_tabs_under_two_bounds: "SA-All",
        "((lambda X. lambda Y<:X. lambda y:Y. y) as All X<:Nat. All Y<:X. Y -> Nat) [Nat] [Nat] 1;" => "1 : Nat",
        "(lambda X<:Nat. lambda x:X. x) as All X. X -> X;" => "type-mismatch";
    letrec: "T-Fix",
        "letrec f:Nat->Nat = lambda n. if iszero n then 0 else succ (succ (f (pred n))) in f 3;" => "6 : Nat",
        "let f = lambda n:Nat. f n in f 3;" => "unknown-name";
    t_nil: "T-Nil",
        "nil[Nat];" => "nil[Nat] : List Nat",
        "nil[Nat] as List Bool;" => "type-mismatch";
    t_cons: "T-Cons",
        "cons[Nat] 1 nil[Nat];" => "cons[Nat] 1 (nil[Nat]) : List Nat",
        "cons[Nat] 1 nil[Bool];" => "type-mismatch";
    t_isnil: "T-IsNil",
        "isnil[Nat] nil[Nat];" => "true : Bool",
        "isnil[Nat] 0;" => "type-mismatch";
    t_head: "T-Head",
        "head[Nat] (cons[Nat] 1 nil[Nat]);" => "1 : Nat",
        "head[Bool] (cons[Nat] 1 nil[Nat]);" => "type-mismatch";
    t_tail: "T-Tail",
        "tail[Nat] (cons[Nat] 1 nil[Nat]);" => "nil[Nat] : List Nat",
        "tail[Nat];" => "argument-count";
    t_string: "T-String",
        r#""a";"# => r#""a" : String"#,
        r#""a" as Float;"# => "type-mismatch";
    t_float: "T-TimesFloat",
        "timesfloat 2.0 60.0;" => "120. : Float",
        "timesfloat 2.0 60;" => "type-mismatch";
    t_sub: "T-Sub",
        "(lambda r:{a:Nat}. r.a) {a=1, b=2};" => "1 : Nat",
        "(lambda r:{a:Nat, b:Nat}. r.a) {a=1};" => "type-mismatch";

    // System F<:
    ty_var: "T-Var",
        "lambda X<:Nat. lambda x:X. x;" => "(lambda X<:Nat. lambda x:X. x) : All X<:Nat. X -> X",
        "lambda X. lambda Y. lambda x:X. x as Y;" => "type-mismatch";
    ty_abs: "T-Abs",
        "lambda X. lambda x:X. {x};" => "(lambda X. lambda x:X. {x}) : All X. X -> {X}",
        "(lambda X. lambda x:X. 0) as All X. X -> X;" => "type-mismatch";
    ty_app: "T-App",
        "lambda F<:Nat->Nat. lambda f:F. f 0;" => "(lambda F<:Nat->Nat. lambda f:F. f 0) : All F<:Nat->Nat. F -> Nat",
        "lambda F. lambda f:F. f 0;" => "type-mismatch";
    ty_tabs: "T-TAbs",
        "lambda X. unit;" => "(lambda X. unit) : All X. Unit",
        "(lambda X. unit) unit;" => "type-mismatch";
    ty_tapp: "T-TApp",
        "(lambda X<:{a:Nat}. lambda x:X. x) [{a:Nat, b:Bool}] {a=1, b=true};" => "{a=1, b=true} : {a:Nat, b:Bool}",
        "(lambda X<:{a:Nat}. lambda x:X. x) [{b:Bool}];" => "type-mismatch";
    ty_tapp_avoids_capture: "T-TApp",
        "K = All A. All B. A -> B -> A; lambda k:K. (lambda B. lambda b:B. k [B] [Nat] b 0) [Bool] true;" => "(lambda k:K. (lambda B. lambda b:B. k [B] [Nat] b 0) [Bool] true) : K -> Bool",
        "K = All A. All B. A -> B -> A; lambda k:K. lambda B. k [B] [Nat] 0;" => "type-mismatch";
    ty_let: "T-Let",
        "let {a=x:Nat} = {a=1, b=2} in x;" => "1 : Nat",
        "let {a=x:Nat} = {b=2} in x;" => "type-mismatch";
    ty_rcd: "T-Rcd",
        "{};" => "{} : {}",
        "{a=succ true};" => "type-mismatch";
    ty_proj: "T-Proj",
        "lambda R<:{a:Nat}. lambda r:R. r.a;" => "(lambda R<:{a:Nat}. lambda r:R. r.a) : All R<:{a:Nat}. R -> Nat",
        "lambda R<:{a:Nat}. lambda r:R. r.b;" => "bad-field";
    ty_sub: "T-Sub",
        "(lambda X<:Nat. lambda x:X. succ x) [Nat] 1;" => "2 : Nat",
        "lambda X<:Nat. 0 as X;" => "type-mismatch";
    pat_var: "T-Let",
        "let x:Top = 1 in x;" => "1 : Top",
        "let x:Top = 1 in succ x;" => "type-mismatch";
    pat_rcd: "T-Let",
        "let {a={x:Nat, y}, b=z} = {b=unit, a={1, true}} in {y, x, z};" => "{true, 1, unit} : {Bool, Nat, Unit}",
        "let {a=x:Nat, b=x:Nat} = {a=1, b=2} in x;" => "duplicate";

    // Contexts and well-formed types. An unbound type name is an opaque base type.
    gok_1: "T-Unit",
        "unit;" => "unit : Unit",
        "x;" => "unknown-name";
    gok_2: "T-Var",
        "lambda x:Nat. lambda x:Bool. x;" => "(lambda x:Nat. lambda x':Bool. x') : Nat -> Bool -> Bool",
        "lambda x:Nat. lambda x:Bool. succ x;" => "type-mismatch";
    gok_3: "T-TAbs",
        "lambda X. lambda x:X. lambda X. x;" => "(lambda X. lambda x:X. lambda X'. x) : All X. X -> (All X'. X)",
        "lambda X. lambda x:X. lambda X. x as X;" => "type-mismatch";
    xing_and_tin: "T-Var",
        "(lambda X<:Nat. lambda x:X. lambda Y. lambda y:Y. succ x) [Nat] 1 [Unit] unit;" => "2 : Nat",
        "{lambda x:Nat. x, x};" => "unknown-name";
    gt_var: "T-TApp",
        "(lambda X. lambda x:X. x) [Nat] 1;" => "1 : Nat",
        "(lambda Y. lambda x:X. x) [Nat] 1;" => "type-mismatch";
    gt_top: "S-Top",
        "1 as Top;" => "1 : Top",
        "1 as Top[Nat];" => "ill-formed-type";
    gt_fun: "T-Abs",
        "lambda f:A -> B -> C. f;" => "(lambda f:A->B->C. f) : (A->B->C) -> A -> B -> C",
        "lambda f:A -> B[C]. f;" => "ill-formed-type";
    gt_forall: "T-TApp",
        "lambda f:All X<:Nat. X. f [Nat];" => "(lambda f:All X<:Nat. X. f [Nat]) : (All X<:Nat. X) -> Nat",
        "lambda f:All X<:X. X. f [Nat];" => "type-mismatch";
    gt_rcd: "T-Abs",
        "lambda r:{a:A, b:B}. r.b;" => "(lambda r:{a:A,b:B}. r.b) : {a:A,b:B} -> B",
        "lambda r:{a:A, a:B}. r;" => "duplicate";
}

#[test]
fn successors_of_a_numeral_print_as_a_numeral() {
    let result = "(lambda x:Nat. {2, (succ (succ x))}) : Nat -> {Nat, Nat}";
    super::accepted(&[], "lambda x:Nat. {succ (succ 0), succ (succ x)};", result);
}

#[test]
fn names_of_list_operations_are_not_reserved() {
    let program =
        "List = All R. R -> R; nil = (lambda R. lambda r:R. r) as List; {head=nil [Nat] 1}.head;";
    super::accepted(&[], program, "1 : Nat");
}

#[test]
fn a_failed_definition_is_reported_once_and_later_statements_run() {
    let ran = super::run(&[], "x = succ true; succ x; y = (1; T = ); y; 2;");
    assert_eq!(ran.codes, ["type-mismatch", "syntax"]);
    assert_eq!(ran.output, "2 : Nat");
}

#[test]
fn a_name_declared_without_a_type_cannot_be_used() {
    super::refused(&[], "y/; y;", "cannot-infer");
    super::refused(&[], "y/; T = {v:Int | y > 1};", "cannot-infer");
}
