/* Structural induction: if `p Nil` holds at the start, and each step takes `p xs` to
   `p (Cons x xs)`, then `p` holds of the whole list. */
data Seq[A] = Nil | Cons(A, Seq[A]);
measure len : All A. Seq[A] -> Nat = Nil ==> 0 | Cons x xs ==> 1 + len xs;

foldr = lambda A. lambda B. lambda [p:Seq[A] -> B -> Bool].
  lambda step:(xs:Seq[A] -> x:A -> {v:B | p xs v} -> {v:B | p (Cons[A] x xs) v}).
  lambda start:{v:B | p Nil[A] v}.
    letrec go : xs:Seq[A] -> {v:B | p xs v} =
      lambda xs. case xs of Nil ==> start | Cons x rest ==> step rest x (go rest)
    in go;

/* The induction hypothesis is inferred in both. */
length = (lambda A. foldr[A][Int] (lambda xs. lambda x. lambda n. n + 1) 0)
  as All A. xs:Seq[A] -> {v:Int | v == len xs};

append = (lambda A. lambda front. lambda back.
    foldr[A][Seq[A]] (lambda xs. lambda x. lambda rest. Cons[A] x rest) back front)
  as All A. front:Seq[A] -> back:Seq[A] -> {v:Seq[A] | len v == len front + len back};

one = Cons[Bool] true Nil[Bool];
(length[Bool] (append[Bool] one one)) as {v:Int | v == 2};
