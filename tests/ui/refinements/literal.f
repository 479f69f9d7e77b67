/* The numerals and the arguments of a statement are qualifiers, so a literal is seen to be sorted. */
data Seq[A, p:A -> A -> Bool] = Nil | Cons(h:A, t:Seq[{v:A | p h v}, p]);

Increasing = Seq[Int, {h, v | h <= v}];
Distinct = Seq[Int, {h, v | h != v}];

primes = Cons[Int] 2 (Cons[Int] 3 (Cons[Int] 5 (Cons[Int] 7 Nil[Int])));
primes as Increasing;
(Cons[Int] 20 (Cons[Int] 10 (Cons[Int] 30 Nil[Int]))) as Distinct;
lambda n:Int. (Cons[Int] (n + 1) (Cons[Int] (n + 2) (Cons[Int] (n + 4) Nil[Int]))) as Increasing;
