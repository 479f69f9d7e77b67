/* This is `min`. */
max = lambda A:Ord. lambda x:A. lambda y:A.
  (if x < y then x else y) as {v:A | v >= x && v >= y}; /*~ error[unproved-constraint] */

/* Only a type of the class can be compared, and functions are not in it. */
lambda A. lambda x:A. x < x; /*~ error[type-mismatch] */
(lambda A:Ord. lambda x:A. x < x) [Int -> Int]; /*~ error[type-mismatch] */
