// flags: --emit lowered
default Order dec
$include <prelude.sail>

$include <option.sail>

register flags : bits(8)
mapping size : bits(1) <-> {1, 2} = { 0b0 <-> 1, 0b1 <-> 2 }

function set(slot : option(range(0, 7))) -> unit = match slot {
  Some(i) if i > 0 => flags[i] = bitone,
  _ => foreach (i from 0 to 7) flags[i] = bitzero,
}
