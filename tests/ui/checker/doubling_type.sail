default Order dec
$include <prelude.sail>

val twice : forall ('a : Type). 'a -> ('a, 'a)
function grow() -> unit = {
  let a = twice(twice(twice(twice(twice(twice(twice(twice(1))))))));
  let b = twice(twice(twice(twice(twice(twice(twice(a)))))));
  let _c = twice(b); //~ error[limit-exceeded]
  ()
}
