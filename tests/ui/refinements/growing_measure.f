/* The law of `same` builds a box, whose laws speak of `same` again. */
data Box = Box(Int);
measure content : Box -> Int = Box x ==> x;
measure same : Box -> {v:Int | content (Box v) == v} = Box x ==> x;
lambda b:{v:Box | same v > 0}. b as {v:Box | same v >= 0};
lambda b:{v:Box | same v >= 0}. b as {v:Box | same v > 0}; /*~ error[unproved-constraint] */
