/* `max` for every type in the class `Ord`: it preserves any predicate, and is an upper bound. */
max = lambda A:Ord. lambda [p:A -> Bool]. lambda x:{v:A | p v}. lambda y:{v:A | p v}.
  (if x < y then y else x) as {v:A | p v && v >= x && v >= y};

data Version = Version(Int, Int);

(max[Int] 4 10) as {v:Int | v % 2 == 0};
max[String] "pear" "apple";
max[Version] (Version 1 9) (Version 2 0);

lambda limit:String. lambda a:{v:String | v < limit}. lambda b:{v:String | v < limit}.
  (max[String] a b) as {v:String | a <= v && v < limit};
