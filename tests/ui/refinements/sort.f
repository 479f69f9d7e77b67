/* flags: --show-inferred */
/* A list in which `p` relates each element to every later one. */
data Seq[A, p:A -> A -> Bool] = Nil | Cons(h:A, t:Seq[{v:A | p h v}, p]);

Increasing = Seq[Int, {h, v | h <= v}];

/* Only the shapes of `insert` and `go` are written. */
sort =
  (letrec insert : Int -> Seq[Int] -> Seq[Int] = lambda x. lambda xs.
     case xs of
       Nil ==> Cons[Int] x Nil[Int]
     | Cons y ys ==>
         if x <= y then Cons[Int] x (Cons[Int] y ys) else Cons[Int] y (insert x ys)
   in
   letrec go : Seq[Int] -> Seq[Int] = lambda xs.
     case xs of Nil ==> Nil[Int] | Cons y ys ==> insert y (go ys)
   in go) as Seq[Int] -> Increasing;

sort (Cons[Int] 3 (Cons[Int] 1 (Cons[Int] 2 Nil[Int])));
