data Table[d:Int -> Bool] = Table({v:Int | d v} -> Int);

/* A table with fewer keys will not do for one with more. */
inverses = (Table (lambda k. 100 / k)) as Table[{k | k > 0}];
inverses as Table[{k | k >= 0}]; /*~ error[unproved-constraint] */
