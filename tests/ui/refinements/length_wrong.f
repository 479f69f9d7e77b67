data Seq[A] = Nil | Cons(A, Seq[A]);
measure len : All A. Seq[A] -> Nat = Nil ==> 0 | Cons x xs ==> 1 + len xs;

/* This forgets the elements of `front`. */
append = (lambda A. lambda front. lambda back.
    letrec go : Seq[A] -> Seq[A] = lambda xs. case xs of Nil ==> back | Cons x rest ==> go rest
    in go front) /*~ error[unproved-constraint] */
  as All A. front:Seq[A] -> back:Seq[A] -> {v:Seq[A] | len v == len front + len back};

first = lambda xs:{v:Seq[Int] | len v > 0}. case xs of Nil ==> 1 / 0 | Cons x rest ==> x;
first Nil[Int]; /*~ error[unproved-constraint] */
