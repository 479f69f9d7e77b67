// Prints what the functions of `declarations.sail` give, for all their inputs.

function main() -> unit = foreach (i from 0 to 15) {
  let both : bits(4) = get_slice_int(4, i, 0);
  let (a, b) = (both[3 .. 2], both[1 .. 0]);
  print_int("by_alias ", by_alias(a, b));
  print_int("by_range ", by_range(a, b));
  print_int("by_field_type ", by_field_type(a, b));
  print_int("by_order ", by_order(a, b));
  print_int("by_member ", by_member(a, b));
  print_int("by_layout ", by_layout(a, b));
  print_int("by_field ", by_field(a, b));
  print_int("by_whole ", by_whole(a, b));
  print_int("by_parts ", by_parts(a, b));
  print_int("by_let ", by_let(a, b));
  print_int("by_binding ", by_binding(a, b));
  print_int("by_text ", by_text(a, b));
  print_int("by_register ", by_register(a, b));
  print_int("by_loop ", by_loop(a, b))
}
