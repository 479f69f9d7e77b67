/* A table whose keys satisfy `d`, and whose entries `r` relates to their keys. `d` stands only in a
   domain, so it is contravariant: a table with more keys will do for one with fewer. */
data Table[A, d:Int -> Bool, r:Int -> A -> Bool] = Table((k:{v:Int | d v}) -> {v:A | r k v});

Digits = Table[Int, {k | 0 <= k && k < 10}, {k, v | v == 2 * k}];
Bits = Table[Int, {k | k == 0 || k == 1}, {k, v | v % 2 == 0}];

doubles = (Table[Int] (lambda k. k + k)) as Digits;
last = lambda t:Bits. case t of Table at ==> at 1;
last doubles;
