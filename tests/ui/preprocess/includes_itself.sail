let x = 1
$include "includes_itself.sail" //~ error[limit-exceeded]
