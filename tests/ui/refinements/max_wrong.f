/* An odd argument, and a result that is neither argument. */
Even = {v:Int | v % 2 == 0};

max = lambda [p:Int -> Bool]. lambda x:{v:Int | p v}. lambda y:{v:Int | p v}.
  (if x > y then x else y) as {v:Int | p v};

(max [{v | v % 2 == 0}] 4 11) as Even; /*~ error[unproved-constraint] */
(max 4 11) as Even; /*~ error[unproved-constraint] */
(max 4 10) as {v:Int | v > 0};

min = lambda x:Int. lambda y:Int. if x < y then x else y - 1;
lambda a:Even. lambda b:Even. (min a (max a b)) as Even; /*~ error[unproved-constraint] */
