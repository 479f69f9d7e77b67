// flags: --config constraints/machine.json --instantiate lanes=3 --instantiate ports=2
default Order dec
$include <prelude.sail>

type xlen : Int = config xlen
constraint xlen in {16, 32}

type lanes : Int //~ error[bad-config]
constraint mod(lanes, 2) == 0

type ports : Int
constraint ports > 0
