/* flags: --show-inferred */
/* If `g` establishes `q` and `f` then establishes `r`, so does their composition. */
compose = lambda A. lambda B. lambda C.
  lambda [q:A -> B -> Bool]. lambda [r:A -> C -> Bool].
  lambda f:(x:A -> {v:B | q x v} -> {v:C | r x v}).
  lambda g:(x:A -> {v:B | q x v}).
    lambda x:A. f x (g x);

increment = lambda x:Int. x + 1;

plusTwo = (compose[Int][Int][Int] [{x, v | v == x + 1}] [{x, v | v == x + 2}] (lambda _. increment) increment)
  as x:Int -> {v:Int | v == x + 2};

/* Both predicates are inferred. */
above = (compose[Int][Int][Int] (lambda _. increment) increment) as x:Int -> {v:Int | v > x};

plusTwo (above 0);
