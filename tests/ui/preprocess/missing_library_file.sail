$include <prelud.sail> //~ error[bad-directive]
