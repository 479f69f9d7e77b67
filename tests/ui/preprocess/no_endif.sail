$ifdef A //~ error[bad-directive]
$ifdef B
$endif
