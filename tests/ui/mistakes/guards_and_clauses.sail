default Order dec
$include <prelude.sail>

function sign(n : int) -> int = match n {
  k (if k < 0) => -1, //~ error[syntax]
  1 | 2 => 1, //~ error[syntax]
  _ => 1,
}

val text : bits(1) <-> string
mapping clause text = forwards 0b0 => "no", backwards "no" => 0b0 //~ error[syntax]

type lanes : Int = if config wide then 8 else 2 //~ error[syntax]
