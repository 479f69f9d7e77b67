default Order dec
$include <prelude.sail>

enum colour = { Red Green } //~ error[syntax]
union shape = { Dot : unit, Line int } //~ error[syntax]
let (left, right) = (1, 2
register count : int = 0 //~ error[syntax]

function uses(c : colour, s : shape) -> int =
  match (c, s) {
    (Red, Dot()) => left,
    _ => num_of_colour(Green) + right,
  }
