$define FINE /* a comment */
$define A /* a comment */ B //~ error[bad-directive]
