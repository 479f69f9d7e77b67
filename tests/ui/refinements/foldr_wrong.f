data Seq[A] = Nil | Cons(A, Seq[A]);

/* This skips the step. */
foldr = lambda A. lambda B. lambda [p:Seq[A] -> B -> Bool].
  lambda step:(xs:Seq[A] -> x:A -> {v:B | p xs v} -> {v:B | p (Cons[A] x xs) v}).
  lambda start:{v:B | p Nil[A] v}.
    letrec go : xs:Seq[A] -> {v:B | p xs v} =
      lambda xs. case xs of Nil ==> start | Cons x rest ==> go rest /*~ error[unproved-constraint] */
    in go;
