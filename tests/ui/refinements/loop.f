/* flags: --show-inferred */
/* Induction: if `p 0` holds at the start and each round takes `p i` to `p (i + 1)`,
   then `p n` holds at the end. */
repeat = lambda A. lambda [p:Int -> A -> Bool]. lambda n:Nat.
  lambda round:(i:{v:Nat | v < n} -> {v:A | p i v} -> {v:A | p (i + 1) v}).
  lambda start:{v:A | p 0 v}.
    letrec go : i:{v:Nat | v <= n} -> {v:A | p i v} -> {v:A | p n v} =
      lambda i. lambda state. if i < n then go (i + 1) (round i state) else state
    in go 0 start;

/* The invariant is inferred here, */
add = (lambda m. lambda n. repeat[Int] n (lambda i. lambda sum. sum + 1) m)
  as m:Int -> n:Nat -> {v:Int | v == m + n};

/* and given here. */
double = (lambda n. repeat[Int] [{i, v | v == 2 * i}] n (lambda i. lambda sum. sum + 2) 0)
  as n:Nat -> {v:Int | v == n + n};

add 40 (double 1);
