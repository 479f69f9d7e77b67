/* The interval may be empty. */
data Pair[A, B, p:A -> B -> Bool] = MkPair(a:A, b:{v:B | p a v});

Interval = Pair[Int, Int, {low, high | low < high}];

around = (lambda n. MkPair[Int][Int] n n) as Int -> Interval; /*~ error[unproved-constraint] */
width = (lambda i. case i of MkPair low high ==> high - low) as Interval -> {v:Int | v > 0};

100 / width (around 7);
