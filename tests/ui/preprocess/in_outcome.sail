outcome chosen : 'a -> unit with 'a : Type = {
$ifdef NEVER
$define UNSEEN
  impl emulator(x) = 1
$else
  impl emulator(x) = ()
$endif
}

outcome defining : unit -> unit = {
$define INSIDE //~ error[bad-directive]
}
