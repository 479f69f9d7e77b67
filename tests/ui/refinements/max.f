/* `max` returns one of its arguments, so it preserves whatever holds of both. */
Even = {v:Int | v % 2 == 0};

max = lambda [p:Int -> Bool]. lambda x:{v:Int | p v}. lambda y:{v:Int | p v}.
  (if x > y then x else y) as {v:Int | p v};

/* The predicate may be given, or left to inference. */
(max [{v | v % 2 == 0}] 4 10) as Even;
(max 4 10) as Even;
(max 4 10) as {v:Int | v > 0};

/* So may the quantifier. */
min = lambda x:Int. lambda y:Int. if x < y then x else y;
lambda a:Even. lambda b:Even. (min a (max a b)) as Even;
