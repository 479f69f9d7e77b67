default Order dec
$include <prelude.sail>

enum size with bytes -> int = { Half => 2, Word } //~ error[bad-definition]

$[no_enum_number_conversions]
enum quiet = Hush

enum mode = User | Machine
let a = mode_of_num(2) //~ error[unproved-constraint]
let b = num_of_quiet(Hush) //~ error[unknown-name]

$[undefined_gen maybe] //~ error[bad-directive]
enum unsure = Perhaps

$[enum_vector taken] //~ error[duplicate]
scattered enum late
enum clause late = Soon
let taken = 1
end late
