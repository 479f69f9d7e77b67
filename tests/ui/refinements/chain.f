/* The type of a composition keeps the value in the middle, so its result is known exactly. */
compose = lambda A. lambda B. lambda C. lambda [p:B -> C -> Bool]. lambda [q:A -> B -> Bool].
  lambda f:(y:B -> {v:C | p y v}). lambda g:(x:A -> {v:B | q x v}). lambda x:A. f (g x);

plus = lambda n:Int. lambda x:Int. x + n;
double = lambda x:Int. 2 * x;

odd = compose[Int][Int][Int] (plus 1) double;
(compose[Int][Int][Int] (plus 10) odd) as x:Int -> {v:Int | v == 2 * x + 11};
(odd 20) as {v:Int | v == 41};
