compose = lambda A. lambda B. lambda C. lambda [p:B -> C -> Bool]. lambda [q:A -> B -> Bool].
  lambda f:(y:B -> {v:C | p y v}). lambda g:(x:A -> {v:B | q x v}). lambda x:A. f (g x);

/* The order matters. */
(compose[Int][Int][Int] (lambda x. 2 * x) (lambda x. x + 1)) /*~ error[unproved-constraint] */
  as x:Int -> {v:Int | v == 2 * x + 1};
