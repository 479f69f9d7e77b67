$ifdef NEVER
let ill_typed : unit = 1 <+> 2
let ill_formed = ) //~ error[syntax]
$endif
