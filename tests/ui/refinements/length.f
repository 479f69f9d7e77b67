/* A measure gives formulas the length of a list. Its result type is proved by induction. */
data Seq[A] = Nil | Cons(A, Seq[A]);
measure len : All A. Seq[A] -> Nat = Nil ==> 0 | Cons x xs ==> 1 + len xs;

/* The type of `go` is inferred. */
append = (lambda A. lambda front. lambda back.
    letrec go : Seq[A] -> Seq[A] = lambda xs. case xs of Nil ==> back | Cons x rest ==> Cons[A] x (go rest)
    in go front)
  as All A. front:Seq[A] -> back:Seq[A] -> {v:Seq[A] | len v == len front + len back};

/* The arm for `Nil` is dead, so it may divide by zero. */
first = lambda xs:{v:Seq[Int] | len v > 0}. case xs of Nil ==> 1 / 0 | Cons x rest ==> x;

lambda xs:Seq[Int]. first (append[Int] xs (Cons[Int] 7 Nil[Int]));
first (append[Int] Nil[Int] (Cons[Int] 7 Nil[Int]));
