/* A pair whose second part is related to its first by any predicate. */
data Pair[A, B, p:A -> B -> Bool] = MkPair(a:A, b:{v:B | p a v});

Interval = Pair[Int, Int, {low, high | low < high}];

around = (lambda n. MkPair[Int][Int] (n - 1) (n + 1)) as Int -> Interval;
width = (lambda i. case i of MkPair low high ==> high - low) as Interval -> {v:Int | v > 0};

100 / width (around 7);
