//! The reduction rules, seen through `--steps`.

use super::{accepted, refused, run};

/// The term after the first step, and the rules that the step used.
fn first_step(term: &str) -> Option<(String, Vec<String>)> {
    let ran = run(&["--untyped", "--steps"], &format!("{term};"));
    let line = ran
        .output
        .lines()
        .find_map(|line| line.strip_prefix("-> "))?;
    let (term, rules) = line.strip_suffix(']')?.rsplit_once("   [")?;
    Some((
        term.to_owned(),
        rules.split(", ").map(str::to_owned).collect(),
    ))
}

/// `test: rule, term => the next term, a term whose step does not start with the rule;`
macro_rules! steps {
    ($($test:ident: $rule:literal, $term:literal => $next:literal, $miss:literal;)*) => {$(
        #[test]
        fn $test() {
            let (next, rules) = first_step($term).unwrap();
            assert_eq!((&*next, &*rules[0]), ($next, $rule));
            assert!(first_step($miss).is_none_or(|(_, rules)| rules[0] != $rule));
        }
    )*};
}

steps! {
    e_if_true: "E-IfTrue",
        "if true then 1 else 2" => "1",
        "if 0 then 1 else 2";
    e_if_false: "E-IfFalse",
        "if false then 1 else 2" => "2",
        "if true then 1 else 2";
    e_if: "E-If",
        "if iszero 0 then 1 else 2" => "if true then 1 else 2",
        "if true then pred 1 else 2";
    e_succ: "E-Succ",
        "succ (pred 2)" => "2",
        "succ 1";
    e_pred_zero: "E-PredZero",
        "pred 0" => "0",
        "pred 1";
    e_pred_succ: "E-PredSucc",
        "pred (succ 1)" => "1",
        "pred (succ true)";
    e_pred: "E-Pred",
        "pred (pred 2)" => "pred 1",
        "pred (succ 2)";
    e_iszero_zero: "E-IsZeroZero",
        "iszero 0" => "true",
        "iszero false";
    e_iszero_succ: "E-IsZeroSucc",
        "iszero (succ 0)" => "false",
        "iszero (succ false)";
    e_iszero: "E-IsZero",
        "iszero (pred 1)" => "iszero 0",
        "iszero 1";
    e_app1: "E-App1",
        "(lambda x. x) (lambda y. y) (pred 1)" => "(lambda y.y) (pred 1)",
        "(lambda x. x) (pred 1)";
    e_app2: "E-App2",
        "(lambda x. x) (pred 1)" => "(lambda x.x) 0",
        "(succ true) (pred 1)";
    e_app_abs: "E-AppAbs",
        "(lambda x. {x, lambda x. x}) 1" => "{1, lambda x.x}",
        "(lambda x. x) (pred 1)";
    e_ascribe: "E-Ascribe",
        "1 as Nat" => "1",
        "(pred 1) as Nat";
    e_ascribe1: "E-Ascribe1",
        "(pred 1) as Nat" => "0 as Nat",
        "1 as Nat";
    e_let_v: "E-LetV",
        "let x = 1 in {x, x}" => "{1, 1}",
        "let x = pred 1 in x";
    e_let: "E-Let",
        "let x = pred 1 in x" => "let x = 0 in x",
        "let x = 1 in pred 1";
    e_pair_beta1: "E-PairBeta1",
        "{1, 2}.1" => "1",
        "{1, pred 2}.1";
    e_pair_beta2: "E-PairBeta2",
        "{1, 2}.2" => "2",
        "{pred 1, 2}.2";
    e_proj1: "E-Proj",
        "{1, pred 2}.1" => "{1,1}.1",
        "{1, 2}.1";
    e_proj2: "E-Proj",
        "{pred 1, 2}.2" => "{0,2}.2",
        "{1, 2}.2";
    e_pair1: "E-Pair1",
        "{pred 1, pred 2}" => "{0, pred 2}",
        "{1, pred 2}";
    e_pair2: "E-Pair2",
        "{1, pred 2}" => "{1, 1}",
        "{pred 1, pred 2}";
    e_proj_tuple: "E-ProjTuple",
        "{1, 2, 3}.3" => "3",
        "{1, 2, 3}.4";
    e_tuple: "E-Tuple",
        "{1, pred 2, pred 3}" => "{1, 1, pred 3}",
        "{1, succ true, pred 3}";
    e_proj_rcd: "E-ProjRcd",
        "{a=1, b=2}.b" => "2",
        "{a=1}.b";
    e_proj: "E-Proj",
        "{a=pred 1}.a" => "{a=0}.a",
        "{a=1}.a";
    e_rcd: "E-Rcd",
        "{a=1, b=pred 2, c=pred 3}" => "{a=1, b=1, c=pred 3}",
        "{a=lambda x. pred 1}";
    e_case_inl: "E-CaseInl",
        "case inl 1 as Nat+Nat of inl x ==> {x} | inr y ==> y" => "{1}",
        "case inr 1 of inl x ==> x | inr y ==> y";
    e_case_inr: "E-CaseInr",
        "case inr 1 of inl x ==> x | inr y ==> {y}" => "{1}",
        "case inr (pred 1) of inl x ==> x | inr y ==> y";
    e_inl: "E-Inl",
        "inl (pred 1) as Nat+Nat" => "inl 0 as Nat+Nat",
        "inl 1";
    e_inr: "E-Inr",
        "inr (pred 1)" => "inr 0",
        "inl (pred 1)";
    e_case_variant: "E-CaseVariant",
        "case <b=1> of <a=x> ==> x | <b=y> ==> {y}" => "{1}",
        "case <c=1> of <a=x> ==> x";
    e_case: "E-Case",
        "case <a=pred 1> of <a=x> ==> x" => "case <a=0> of <a=x>==>x",
        "case <a=1> of <a=x> ==> pred 1";
    e_variant: "E-Variant",
        "<a=pred 1> as <a:Nat>" => "<a=0> as <a:Nat>",
        "<a=1>";
    e_fix_beta: "E-FixBeta",
        "fix (lambda f. lambda x. f)" => "lambda x. fix (lambda f. lambda x'.f)",
        "fix 0";
    e_fix: "E-Fix",
        "fix ((lambda x. x) (lambda f. 0))" => "fix (lambda f. 0)",
        "fix (lambda f. pred 1)";
    e_cons1: "E-Cons1",
        "cons[Nat] (pred 1) (pred 1)" => "cons[Nat] 0 (pred 1)",
        "cons[Nat] 1 (pred 1)";
    e_cons2: "E-Cons2",
        "cons[Nat] 1 (pred 1)" => "cons[Nat] 1 0",
        "cons[Nat] (pred 1) (pred 1)";
    e_isnil_nil: "E-IsNilNil",
        "isnil[A] nil[B]" => "true",
        "isnil[A] 0";
    e_isnil_cons: "E-IsNilCons",
        "isnil[A] (cons[B] 1 nil[B])" => "false",
        "isnil[A] (cons[B] (pred 1) nil[B])";
    e_isnil: "E-IsNil",
        "isnil[A] (pred 1)" => "isnil[A] 0",
        "isnil[A] nil[A]";
    e_head_cons: "E-HeadCons",
        "head[A] (cons[B] 1 nil[B])" => "1",
        "head[A] (cons[B] 1 (pred 1))";
    e_head: "E-Head",
        "head[A] (pred 1)" => "head[A] 0",
        "head[A] (cons[A] 1 nil[A])";
    e_tail_cons: "E-TailCons",
        "tail[A] (cons[B] 1 nil[B])" => "nil[B]",
        "tail[A] (cons[B] (pred 1) nil[B])";
    e_tail: "E-Tail",
        "tail[A] (pred 1)" => "tail[A] 0",
        "tail[A] (cons[A] 1 nil[A])";
    e_case_data: "E-CaseData",
        "data T = A | B(Int, Int); case B 1 2 of A ==> 0 | B x y ==> {y, x}" => "{2, 1}",
        "data T = B(Int, Int); case B 1 of B x y ==> 0";

    // System F<:
    reduce_app_abs: "E-AppAbs",
        "(lambda x:Top. {x}) (lambda X. 0)" => "{lambda X. 0}",
        "(lambda X. 0) 1";
    reduce_tapp_tabs: "E-TappTabs",
        "(lambda X. lambda x:X. lambda X. lambda y:X. x) [A]" => "lambda x:A. lambda X. lambda y:X. x",
        "(lambda x:A. x) [A]";
    reduce_let_v: "E-LetV",
        "let {a=x:Nat} = {a=1} in x" => "1",
        "let {a=x:Nat} = {a=pred 1} in x";
    reduce_proj_rcd: "E-ProjRcd",
        "{a=lambda X. 0}.a" => "lambda X. 0",
        "{a=1, b=pred 1}.a";
    reduce_ctx_app_fun: "E-App1",
        "(lambda X. lambda x:X. x) [A] 1" => "(lambda x:A.x) 1",
        "(lambda x:A. x) 1";
    reduce_ctx_app_arg: "E-App2",
        "(lambda x:A. x) ((lambda X. 0) [A])" => "(lambda x:A.x) 0",
        "(lambda x:A. x) (lambda X. pred 1)";
    reduce_ctx_type_fun: "E-TApp",
        "(lambda X. lambda Y. 0) [A] [B]" => "(lambda Y. 0) [B]",
        "(lambda X. pred 1) [A]";
    reduce_ctx_record: "E-Rcd",
        "{a=(lambda X. 0) [A]}" => "{a=0}",
        "{a=lambda X. pred 1}";
    reduce_ctx_let_binding: "E-Let",
        "let {a=x:Nat} = {a=pred 1} in x" => "let {a=x:Nat} = {a=0} in x",
        "let {} = {} in pred 1";

    // Without this congruence a well-typed projection would be stuck.
    reduce_ctx_proj: "E-Proj",
        "((lambda X. {a=0}) [A]).a" => "{a=0}.a",
        "{a=0}.a";
    m_var: "E-LetV",
        "let x:Top = {a=1} in {x}" => "{{a=1}}",
        "let x:Top = succ true in x";
    m_rcd: "E-LetV",
        "let {b=y:Nat, a={x}} = {a={1, 2}, b=3, c=4} in {x, y}" => "{1, 3}",
        "let {b=y:Nat} = {a=1} in y";
}

#[test]
fn head_and_tail_of_nil_are_located_errors() {
    for operation in ["head", "tail"] {
        let ran = run(
            &[],
            &format!("f = lambda l:List Nat.\n  {operation}[Nat] l;\nf nil[Nat];"),
        );
        assert_eq!(ran.errors, "a.f:2:3: error[run-time]: the list is empty");
    }
}

#[test]
fn the_untyped_calculus_runs_what_has_no_type() {
    let program = "(lambda x. x x) (lambda y. y);";
    accepted(&["--untyped"], program, "(lambda y. y)");
    refused(&[], program, "cannot-infer");
    refused(&["--untyped"], "1 / 0;", "run-time");
}

#[test]
fn a_free_variable_is_never_captured() {
    accepted(
        &["--untyped"],
        "y/; (lambda x. lambda y. x) (lambda z. y);",
        "(lambda y'. lambda z. y)",
    );
}

#[test]
fn the_step_limit_is_exact() {
    accepted(&["--step-limit", "2"], "pred (pred 2);", "0 : Nat");
    refused(&["--step-limit", "1"], "pred (pred 2);", "step-limit");
}

#[test]
fn division_is_euclidean_as_in_formulas() {
    accepted(
        &["--untyped"],
        "{-7 / 2, -7 % 2, 7 / -2, 7 % -2};",
        "{-4, 1, -3, 1}",
    );
}
