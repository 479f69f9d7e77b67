//! The rules of refinement typing and inference. The `?` of a program is filled in two ways: the
//! first is accepted, and the second is the near miss.

use super::{accepted, refused, run};

macro_rules! twins {
    ($($test:ident: $program:expr, $right:literal, $wrong:literal => $code:literal;)*) => {$(
        #[test]
        fn $test() {
            let program = $program.concat();
            assert_eq!(run(&[], &program.replace('?', $right)).errors, "");
            refused(&[], &program.replace('?', $wrong), $code);
        }
    )*};
}

const POS: &str = "Pos = {v:Int | v > 0};";
const BOX: &str = "data Box[A, p:A -> Bool] = Box({v:A | p v});";
const ID: &str = "id = (lambda [p:Int -> Bool]. lambda x. x) as All [p:Int -> Bool]. {v:Int | p v} -> {v:Int | p v};";
const PICK: &str = "Even = {v:Int | v % 2 == 0}; pick = lambda X. lambda x:X. lambda y:X. (if true then x else y) as X;";
const NEVER: &str = "never = (letrec f : Int -> {v:Int | false} = lambda x. f x in f);";

twins! {
    // Typing
    r_const:
        ["3 as {v:Int | v == ?};"],
        "3", "4" => "unproved-constraint";
    r_var:
        ["lambda x:Int. lambda y:Int. ? as {v:Int | v == x};"],
        "x", "y" => "unproved-constraint";
    r_abs:
        ["(lambda x:{v:Int | v ? 0}. x) as {v:Int | v > 0} -> Int;"],
        ">=", "<" => "unproved-constraint";
    r_app:
        [POS, "f = (lambda x. x + 1) as x:Int -> {v:Int | v > x}; (f ?) as Pos;"],
        "0", "(-1)" => "unproved-constraint";
    r_if:
        ["lambda x:Int. (if x ? 0 then x else 0 - x) as Nat;"],
        ">", "<" => "unproved-constraint";
    r_if_synthesised:
        [POS, "f = (lambda x. x > 9) as Int -> Bool; lambda x:Int. if x > 0 ? f x then x as Pos else 1;"],
        "&&", "||" => "unproved-constraint";
    r_if_joins_records:
        ["lambda b:Bool. (let r = if b then {n=1, m=2} else {n=?} in r.n) as Nat;"],
        "0", "-1" => "unproved-constraint";
    r_if_joins_functions:
        [POS, "lambda b:Bool. (let f = if b then lambda x:Int. 1 else lambda x:Pos. x in f ?) as Pos;"],
        "1", "0" => "unproved-constraint";
    r_sub:
        ["(5 as {v:Int | v > 4}) as {v:Int | v > ?};"],
        "3", "5" => "unproved-constraint";
    r_let:
        [POS, "(let x = 2 in let y = x - ? in y) as Pos;"],
        "1", "2" => "unproved-constraint";
    r_letrec:
        ["(letrec sum : Int -> Int = lambda n. if n <= 0 then ? else n + sum (n - 1) in sum 4) as Nat;"],
        "0", "-1" => "unproved-constraint";
    r_tabs:
        ["(lambda X. lambda x:X. lambda y:X. ?) as All X. x:X -> X -> {v:X | v == x};"],
        "x", "y" => "unproved-constraint";
    r_tapp:
        [POS, "id = lambda X. lambda x:X. x as X; (id[Int] ?) as Pos;"],
        "1", "0" => "unproved-constraint";
    r_tapp_at_bool:
        ["id = lambda X. lambda x:X. x; (id[Bool] ?) as {v:Bool | v};"],
        "true", "false" => "unproved-constraint";
    r_pabs:
        ["f = lambda [p:Int -> Bool]. lambda x:{v:Int | p v}. (x + ?) as {v:Int | p v};"],
        "0", "1" => "unproved-constraint";
    r_papp:
        [ID, "id [{v | v > 3}] ?;"],
        "4", "3" => "unproved-constraint";
    r_papp_inferred:
        [ID, "(id [_] ?) as {v:Int | v > 3};"],
        "4", "3" => "unproved-constraint";
    r_papp_needs_a_quantifier:
        [ID, "? [{v | v > 3}];"],
        "id", "(id 1)" => "type-mismatch";
    r_con:
        [BOX, "Box[Int] [{v | v > 3}] ?;"],
        "4", "3" => "unproved-constraint";
    r_case:
        [BOX, POS, "lambda b:Box[Int, {v | v > ?}]. (case b of Box x ==> x) as Pos;"],
        "0", "-1" => "unproved-constraint";
    r_case_covers_every_constructor:
        ["data T = A | B(Int); case A of A ==> 0 ?;"],
        "| B n ==> n", "" => "incomplete-match";
    r_case_binds_every_field:
        ["data T = B(Int, Int); case B 1 2 of B ? ==> 0;"],
        "x y", "x" => "bad-pattern";
    r_case_of_a_sum:
        [POS, "lambda s:Pos + Nat. case s of inl x ==> 1 / x | inr y ==> 1 / (y + ?);"],
        "1", "0" => "unproved-constraint";
    r_list:
        [POS, "(head[Int] (cons[Int] 1 (cons[Int] ? nil[Int]))) as Pos;"],
        "2", "0" => "unproved-constraint";
    r_pattern:
        [POS, "let {a=x:Pos, b=y} = {a=?, b=0} in x;"],
        "1", "0" => "unproved-constraint";
    r_divide:
        ["lambda x:Int. x ? 0 && 10 % x == 0;"],
        "!=", ">=" => "unproved-constraint";

    // Subtyping
    sub_base:
        ["lambda X. lambda y:X. lambda z:X. lambda x:{v:X | v == y}. x as {v:X | v == ?};"],
        "y", "z" => "unproved-constraint";
    sub_fun_domain:
        [POS, "lambda f:Nat -> Int. f as ? -> Int;"],
        "Pos", "Int" => "unproved-constraint";
    sub_fun_result:
        ["lambda f:x:Int -> {v:Int | v > x}. f as y:Nat -> {v:Int | v > y + ?};"],
        "0", "1" => "unproved-constraint";
    sub_all:
        ["lambda f:All X. X -> {v:Int | v > 1}. f as All Y. Y -> {v:Int | v > ?};"],
        "0", "2" => "unproved-constraint";
    sub_all_bound:
        [POS, "lambda f:All X<:Nat. X -> X. f as All Y<:?. Y -> Y;"],
        "Pos", "Int" => "unproved-constraint";
    sub_tvar:
        [POS, "lambda X<:?. lambda x:X. 1 / x;"],
        "Pos", "Nat" => "unproved-constraint";
    sub_con_refinement:
        [BOX, "lambda a:Box[Int]. lambda b:Box[Int]. ? as {v:Box[Int] | v == a};"],
        "a", "b" => "unproved-constraint";
    sub_con_type_argument:
        [BOX, POS, "lambda b:Box[?]. b as Box[Nat];"],
        "Pos", "Int" => "unproved-constraint";
    sub_con_predicate_argument:
        [BOX, "lambda b:Box[Int, {v | v > 1}]. b as Box[Int, {v | v > ?}];"],
        "0", "2" => "unproved-constraint";
    sub_pred:
        [ID, "id as All [q:Int -> Bool]. {v:Int | q v && v > 0} -> {v:Int | q v && v > ?};"],
        "0", "1" => "unproved-constraint";

    // Well-formedness
    wf_base:
        ["T = {v:Int | v ? 1};"],
        ">", "+" => "ill-formed-type";
    wf_base_has_no_calls:
        ["f = lambda x:Int. x; n = 1; T = {v:Int | v > ?};"],
        "n", "f 1" => "ill-formed-type";
    wf_fun:
        ["T = x:? -> {v:Int | v > x};"],
        "Int", "Bool" => "ill-formed-type";
    wf_fun_scope:
        ["T = x:Int -> {v:Int | v > ?} -> y:Int -> Int;"],
        "x", "y" => "unknown-name";
    wf_all:
        ["T = All X<:?. {v:X | v > 0};"],
        "Int", "Top" => "ill-formed-type";
    wf_con:
        [BOX, "T = Box[?];"],
        "Int", "Int, Int" => "ill-formed-type";
    wf_pred:
        [BOX, "T = Box[?, {v | v > 0}];"],
        "Int", "Bool" => "ill-formed-type";
    wf_pred_arity:
        [BOX, "T = Box[Int, {? | v > 0}];"],
        "v", "u, v" => "ill-formed-type";
    wf_pred_variable:
        [BOX, "T = All [q:? -> Bool]. Box[Int, q];"],
        "Int", "Bool" => "ill-formed-type";
    wf_pred_true:
        [BOX, "lambda b:Box[Int]. b as Box[Int, {v | ?}];"],
        "true", "v > 0" => "unproved-constraint";
    wf_pred_conjunction:
        ["T = All [p:Int -> Bool]. All [q:Bool -> Bool]. {v:Int | p v && q ?};"],
        "(v > 0)", "v" => "ill-formed-type";

    // Substitution for a predicate. Repeating the left conjunct would lose `v < 9`.
    substitute_conjunction:
        ["f = lambda [p:Int -> Bool]. lambda x:{v:Int | p v && v < 9}. 0; f [{v | v > 0}] ?;"],
        "8", "9" => "unproved-constraint";
    substitute_application:
        ["f = lambda [p:Int -> Int -> Bool]. lambda x:Int. lambda y:{v:Int | p x v}. 0; f [{a, b | a < b}] 1 ?;"],
        "2", "1" => "unproved-constraint";
    substitute_shadowed:
        ["f = lambda [p:Int -> Bool]. lambda [p:Int -> Bool]. lambda x:{v:Int | p v}. 0; f [{v | false}] [{v | v > 0}] ?;"],
        "1", "0" => "unproved-constraint";

    // Predicate templates. `pick` hides its result from everything but a predicate variable.
    inst:
        [ID, POS, "{(id 1) as Pos, (id ?) as {v:Int | v < 0}};"],
        "(-1)", "1" => "unproved-constraint";
    gen_at_let:
        [PICK, "let f = lambda x:Int. lambda y:Int. pick[Int] x ? in {(f 2 4) as Even, f 1 3};"],
        "y", "(y + 1)" => "unproved-constraint";
    gen_at_letrec:
        [PICK, "letrec f : Int -> Int -> Int = lambda n. lambda x. if n <= 0 then x else f (n - 1) ? in {(f 3 4) as Even, f 3 5};"],
        "x", "(x + 1)" => "unproved-constraint";

    // Instantiating here, and not generalising, would leave both calls with one predicate.
    gen_under_a_type_quantifier:
        [PICK, "let f = lambda X. lambda x:Int. pick[Int] x x in {(f[Unit] ?) as Even, f[Unit] 1};"],
        "2", "3" => "unproved-constraint";
    split_base:
        [PICK, "f = lambda x:Int. lambda y:Int. pick[Int] x x; (f ? 1) as Even;"],
        "2", "1" => "unproved-constraint";
    split_fun:
        [PICK, "twice = lambda f:Int -> Int. lambda x:Int. f (f x); (twice (lambda n. n + ?) 0) as Even;"],
        "2", "1" => "unproved-constraint";
    split_con:
        [PICK, "first = lambda xs:List Int. head[Int] xs; (first (cons[Int] ? nil[Int])) as Even;"],
        "2", "1" => "unproved-constraint";
    merge_keeps_the_refinement:
        [PICK, "f = lambda x:Nat. pick[Int] x x; (f ?) as Even;"],
        "2", "(-2)" => "unproved-constraint";

    // Where a rule taken naively would accept a program that goes wrong.
    a_parameter_in_a_domain_is_invariant:
        [POS, "data F[A] = F(A -> Int); lambda f:F[Pos]. f as F[?];"],
        "Pos", "Int" => "unproved-constraint";
    a_compared_parameter_is_invariant:
        ["data P[A] = P(a:A, {v:A | v != a}); lambda x:P[Int]. x as P[?];"],
        "Int", "Top" => "type-mismatch";
    a_negated_predicate_is_invariant:
        ["data N[p:Int -> Bool] = N({v:Int | not (p v)}); lambda n:N[{v | v > 1}]. n as N[{v | v ?}];"],
        ">= 2", "> 0" => "unproved-constraint";
    a_recursive_variable_is_not_yet_a_value:
        ["letrec x : {v:Int | v > ? && v < 4} = 3 in x;"],
        "2", "9" => "unproved-constraint";
    fix_of_a_function_that_assumes_its_argument:
        ["f = lambda x:?. x; if true then 0 else let y = fix f in 0;"],
        "Int -> Int", "{v:Int | false}" => "ill-formed-type";
    a_refinement_survives_instantiation_with_a_function:
        ["f = lambda X. lambda x:{v:X | ?}. 0; f[Int -> Int] (lambda n. n);"],
        "true", "false" => "unproved-constraint";
    an_index_is_lost_at_a_variable_bound:
        ["lambda X. lambda Y<:X. lambda [p:X -> Bool]. lambda y:Y. lambda x:{v:X | p v}. ? as {v:X | p v};"],
        "x", "y" => "unproved-constraint";
    a_function_that_escapes_takes_anything:
        ["letrec f : Int -> Int = lambda x. 1 / ? in f;"],
        "2", "x" => "unproved-constraint";
    facts_end_with_their_function:
        [NEVER, "{lambda x:Int. never x, 1 / ?};"],
        "1", "0" => "unproved-constraint";
    facts_end_with_their_branch:
        [NEVER, "lambda b:Bool. {if b then never 0 else 0, 1 / ?};"],
        "1", "0" => "unproved-constraint";
}

#[test]
fn generalisation_quantifies_each_class_that_links_an_input_to_an_output() {
    let program = [
        PICK,
        "f = lambda x:Int. lambda y:Int. lambda z:Int. {pick[Int] x x, pick[Int] y 0};",
    ]
    .concat();
    let ty = "All [p:Int->Bool]. x:{v:Int | p v} -> Int -> Int -> {{v:Int | v == x && p v}, Int}";
    accepted(&[], &program, &format!("f : {ty}"));
}

#[test]
fn a_definition_that_gives_no_value_proves_nothing() {
    let ran = run(
        &[],
        "x = head[{v:Int | false}] nil[{v:Int | false}]; 1 / 0;",
    );
    assert_eq!(ran.codes, ["run-time", "unproved-constraint"]);
}

#[test]
fn dump_smt_holds_the_proofs_and_not_the_search() {
    let program = [POS, ID, "lambda n:Nat. (id (n + 1)) as Pos;"].concat();
    let home = crate::harness::folder(&[("a.f", &program)]);
    let ran = crate::harness::keel(home.path())
        .args(["run", "a.f", "--dump-smt", "smt"])
        .run();
    assert_eq!(ran.status, Some(0), "{}", ran.stderr);
    let (mut pending, mut queries) = (vec![home.path().join("smt")], Vec::new());
    while let Some(path) = pending.pop() {
        if path.is_dir() {
            pending.extend(path.read_dir().unwrap().map(|entry| entry.unwrap().path()));
        } else if path
            .extension()
            .is_some_and(|extension| extension == "smt2")
        {
            queries.push(std::fs::read_to_string(path).unwrap());
        }
    }
    assert!((1..10).contains(&queries.len()), "{queries:?}");
    assert!(queries.iter().all(|query| query.contains("(check-sat)")));
}
