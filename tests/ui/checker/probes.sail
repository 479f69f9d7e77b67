default Order dec
$include <prelude.sail>

val facts : forall 'n, 'n > 2. int('n) -> unit
function facts(n) = {
  _prove(constraint('n > 1));
  _not_prove(constraint('n > 3));
  _prove(constraint('n > 3)); //~ error[unproved-constraint]
  _not_prove(constraint('n > 1)); //~ error[unproved-constraint]
  ()
}
