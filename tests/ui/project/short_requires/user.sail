function f() -> unit = {
  show(1);
  show(2);
  show(3);
  show(4);
  show(5);
  show(6)
}
