// flags: --instantiate flen=48 --instantiate xlen=32
default Order dec
$include <prelude.sail>

type flen : Int = config flen //~ error[bad-config]
constraint flen in {32, 64}

type xlen : Int = config xlen
constraint xlen in {32, 64}
