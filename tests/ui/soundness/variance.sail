default Order dec
$include <prelude.sail>

struct plain('a : Type) = { value : 'a, counter : register(int) }
function widen_plain(p : plain(range(0, 3))) -> plain(int) = p

scattered union cell('a : Type)
union clause cell = Held : 'a
function widen_cell(c : cell(range(0, 3))) -> cell(int) = c //~ error[type-mismatch]
outcome touch : cell(range(0, 3)) -> unit = {
  val handle : cell(range(0, 3)) -> unit
  impl emulator(c) = handle(c)
}
function handle_any(c : cell(int)) -> unit = ()
function handle_small(c : cell(range(0, 3))) -> unit = ()
instantiation touch with handle = handle_small
instantiation touch with handle = handle_any //~ error[type-mismatch]
union clause cell = Pointed : register('a)
end cell
