default Order dec
$include <prelude.sail>

register r : bits(8)

function operators(a : bool, b : bool) -> unit = {
  let _ = a && b; //~ error[syntax]
  let _ = !a; //~ error[syntax]
  let _ = a ? 1 : 2; //~ error[syntax]
  let _ = a or b; //~ error[syntax]
  r += 1; //~ error[syntax]
  r++; //~ error[syntax]
  r = 0XFF; //~ error[syntax]
  if r = 0x00 then (); //~ error[syntax]
}

function compares() -> unit = { r == 0x00; () } //~ error[type-mismatch]

function statements(a : bool) -> unit = {
  int n = 3; //~ error[syntax]
  print_int("", n);
  if (a) { r = 0x00 }; //~ error[syntax]
  for (i = 0; i < 8; i = i + 1) { () }; //~ error[syntax]
  switch (r) { default : () }; //~ error[syntax]
  if a then () elif a then () else (); //~ error[syntax]
  return; //~ error[syntax]
}

function heading(int x) -> int = x //~ error[syntax]
function no_equals() -> int { 1 } //~ error[syntax]
register wide : uint32_t //~ error[unknown-name]
enum level = {Low = 0, High = 1} //~ error[syntax]
#include <option.sail> //~ error[syntax]
