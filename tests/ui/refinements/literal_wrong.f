data Seq[A, p:A -> A -> Bool] = Nil | Cons(h:A, t:Seq[{v:A | p h v}, p]);

(Cons[Int] 2 (Cons[Int] 5 (Cons[Int] 3 Nil[Int]))) as Seq[Int, {h, v | h <= v}]; /*~ error[unproved-constraint] */
